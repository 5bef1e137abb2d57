//! Z3's proof that definitions meet every constraint of the original problem.

use super::{
    script::Names,
    smt::{Mode, Smt},
};
use crate::{
    problem::Spec,
    restrict::Instantiator,
    run::Stop,
    term::{Answer, Model, Op, Oracle, Query, Term},
};
use std::fmt::Write;

/// Bodies that Z3 proved. Only [`verify`] makes one.
#[derive(Debug)]
pub struct Verified {
    bodies: Vec<Term>,
    needed_help: bool,
}

impl Verified {
    pub fn bodies(&self) -> &[Term] {
        &self.bodies
    }

    /// Whether Z3 proved a constraint only on our instances of its quantifiers, so that another tool may not.
    pub fn needed_help(&self) -> bool {
        self.needed_help
    }
}

#[derive(Debug)]
pub enum Verdict {
    Valid(Verified),
    /// The number of a constraint, and values that break it.
    Invalid(usize, Model),
    /// The number of a constraint on which Z3 could not tell.
    Unknown(usize),
}

impl Verdict {
    pub fn word(&self) -> &'static str {
        match self {
            Verdict::Valid(_) => "valid",
            Verdict::Invalid(..) => "invalid",
            Verdict::Unknown(_) => "unknown",
        }
    }
}

/// Whether Z3 proves the formula for all values of its variables.
pub fn holds(smt: &mut Smt, formula: &Term, effort: u64) -> Result<bool, Stop> {
    Ok(matches!(refute(smt, not(formula.clone()), effort)?, Answer::Unsat(_)))
}

fn not(formula: Term) -> Term {
    Term::new(Op::Not, vec![formula])
}

/// Checks each constraint for about `effort` milliseconds an attempt.
pub fn verify(smt: &mut Smt, spec: &Spec, bodies: &[Term], effort: u64) -> Result<Verdict, Stop> {
    let inlined: Vec<Term> = bodies.iter().map(Term::inlined).collect();
    let claims: Vec<Term> = spec.formulas.iter().map(|formula| formula.with_unknowns(&inlined)).collect();
    if inlined.iter().any(Term::has_call) {
        return Ok(Verdict::Unknown(0));
    }
    // One question settles all the quantifier-free constraints, unless one fails and must be named.
    let plain: Vec<Term> = claims.iter().filter(|claim| !claim.has_quantifier()).cloned().collect();
    let plain_hold = plain.len() > 1
        && matches!(smt.check(Query::new(&[not(Term::new(Op::And, plain))], effort))?, Answer::Unsat(_));
    let mut needed_help = false;
    for (constraint, claim) in claims.into_iter().enumerate().filter(|(_, claim)| claim.has_quantifier() || !plain_hold)
    {
        let (answer, was_helped) = refute_with_help(smt, not(claim), effort)?;
        match answer {
            Answer::Unsat(_) => needed_help |= was_helped,
            Answer::Sat(model) => return Ok(Verdict::Invalid(constraint, model)),
            Answer::Unknown => return Ok(Verdict::Unknown(constraint)),
        }
    }
    Ok(Verdict::Valid(Verified { bodies: bodies.to_vec(), needed_help }))
}

/// Asks plainly first, and then with the kinds of help that Z3 needs on quantifiers.
/// The flag tells whether only our own instances settled it.
fn refute_with_help(smt: &mut Smt, violation: Term, effort: u64) -> Result<(Answer, bool), Stop> {
    let formulas = [violation];
    if !formulas[0].has_quantifier() {
        return match smt.check(Query::new(&formulas, effort))? {
            Answer::Unknown => Ok((smt.ask(Query::new(&formulas, effort), Mode::Fresh(""))?, false)),
            answer => Ok((answer, false)),
        };
    }
    if let answer @ (Answer::Sat(_) | Answer::Unsat(_)) =
        smt.ask(Query::new(&formulas, effort.div_ceil(10)), Mode::Incremental)?
    {
        return Ok((answer, false));
    }
    let holds = holds_by_instances(smt, &formulas[0].simplified(), effort)?;
    for options in ["", "(set-option :smt.mbqi false)", "(set-option :smt.ematching false)"] {
        let effort = if holds { effort.div_ceil(8) } else { effort.div_ceil(3) };
        if let answer @ (Answer::Sat(_) | Answer::Unsat(_)) =
            smt.ask(Query::new(&formulas, effort), Mode::Fresh(options))?
        {
            return Ok((answer, false));
        }
    }
    Ok(if holds { (Answer::Unsat(Vec::new()), true) } else { (Answer::Unknown, false) })
}

pub(super) fn refute(smt: &mut Smt, violation: Term, effort: u64) -> Result<Answer, Stop> {
    Ok(refute_with_help(smt, violation, effort)?.0)
}

/// Splits the violation by which lemma fails, Skolemizes each case, and instantiates it on its index terms.
fn holds_by_instances(smt: &mut Smt, violation: &Term, effort: u64) -> Result<bool, Stop> {
    let mut parts: Vec<Term> = violation.nnf().conjuncts();
    let choice = parts.iter().rposition(|part| *part.op() == Op::Or && part.has_quantifier());
    let cases = choice.map_or(vec![Term::bool(true)], |position| parts.remove(position).disjuncts());
    let mut instantiator = Instantiator::default();
    for case in cases {
        let ground = instantiator.ground(&[&parts[..], &[case]].concat(), &[]);
        if !matches!(smt.check(Query::new(&ground.formulas, effort))?, Answer::Unsat(_)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A script that any SMT solver runs; the answer is right if it says `unsat` once for each constraint.
pub fn certificate(spec: &Spec, bodies: &[Term]) -> String {
    let problem = spec.problem;
    let (bodies, params) = (
        bodies.iter().map(Term::inlined).collect::<Vec<_>>(),
        problem.unknowns.iter().map(|unknown| Term::params(&unknown.params)).collect::<Vec<_>>(),
    );
    let names = Names::of(spec.formulas.iter().chain(&bodies).chain(params.iter().flatten()));
    let comment = |text: &str| format!("; {}\n", text.replace(char::is_control, " "));
    let mut text = comment("The definitions meet the constraints if every check-sat says unsat.");
    text += "(set-logic ALL)\n";
    text += &names.declarations();
    names.with_printer(|printer| {
        for (number, (unknown, body)) in problem.unknowns.iter().zip(&bodies).enumerate() {
            let declared: Vec<String> = params[number]
                .iter()
                .map(|param| format!("({} {})", printer.print(param), printer.sort(param.sort())))
                .collect();
            text += &comment(&unknown.signature());
            let _ = writeln!(
                text,
                "(define-fun f{number} ({}) {} {})",
                declared.join(" "),
                printer.sort(&unknown.result),
                printer.print(body)
            );
        }
        for (constraint, formula) in problem.constraints.iter().zip(&spec.formulas) {
            text += &comment(&constraint.label);
            let _ = writeln!(text, "(push 1)\n(assert (not {}))\n(check-sat)\n(pop 1)", printer.print(formula));
        }
    });
    text
}
