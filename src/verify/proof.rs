//! Z3's proof that definitions meet every constraint of the original problem.

use super::{
    instances::{GroundProof, refute_by_instances},
    relations::as_relations,
    script::Names,
    smt::{Mode, Smt},
};
use crate::{
    problem::Spec,
    run::Stop,
    term::{Answer, Model, Op, Oracle, Query, Term},
};

/// Bodies that Z3 proved. Only [`verify`] makes one.
#[derive(Clone, Debug)]
pub struct Verified {
    bodies: Vec<Term>,
    /// The constraints that Z3 proved only on our instances, with those.
    pub(super) helped: Vec<(usize, Vec<GroundProof>)>,
}

impl Verified {
    pub fn bodies(&self) -> &[Term] {
        &self.bodies
    }

    /// Whether Z3 proved a constraint only on our instances of its quantifiers, so that another tool may not.
    pub fn needed_help(&self) -> bool {
        !self.helped.is_empty()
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

/// Whether the constraints are examples, and Z3 proves them with each body defined once and not copied into each.
fn holds_on_examples(smt: &Smt, spec: &Spec, bodies: &[Term], effort: u64) -> Result<bool, Stop> {
    if spec.formulas.len() < 2 || spec.formulas.iter().any(|formula| formula.has_variable() || formula.has_quantifier())
    {
        return Ok(false);
    }
    let violation = [not(Term::new(Op::And, spec.formulas.clone()))];
    let mut names = Names::of(&violation);
    for (unknown, body) in spec.problem.unknowns.iter().zip(bodies) {
        names.define(Term::params(&unknown.params), body);
    }
    Ok(matches!(smt.ask_with(names, Query::new(&violation, effort), Mode::Incremental)?, Answer::Unsat(_)))
}

/// Checks each constraint for about `effort` milliseconds an attempt.
pub fn verify(smt: &mut Smt, spec: &Spec, bodies: &[Term], effort: u64) -> Result<Verdict, Stop> {
    let inlined: Vec<Term> = bodies.iter().map(Term::inlined).collect();
    if inlined.iter().any(Term::has_call) {
        return Ok(Verdict::Unknown(0));
    }
    if holds_on_examples(smt, spec, &inlined, effort)? {
        return Ok(Verdict::Valid(Verified { bodies: bodies.to_vec(), helped: Vec::new() }));
    }
    let claims: Vec<Term> = spec.formulas.iter().map(|formula| formula.with_unknowns(&inlined)).collect();
    // One question settles a few quantifier-free constraints. On many at once, Z3 is slower than on each in turn.
    let mut is_settled = Vec::new();
    for group in claims.chunks(3) {
        let plain: Vec<Term> = group.iter().filter(|claim| !claim.has_quantifier()).cloned().collect();
        let plain_hold = plain.len() > 1
            && matches!(smt.check(Query::new(&[not(Term::new(Op::And, plain))], effort))?, Answer::Unsat(_));
        is_settled.extend(group.iter().map(|claim| plain_hold && !claim.has_quantifier()));
    }
    let mut helped = Vec::new();
    for (constraint, claim) in claims.into_iter().enumerate().filter(|(constraint, _)| !is_settled[*constraint]) {
        let (answer, instances) = refute_with_help(smt, not(claim), effort)?;
        match answer {
            Answer::Unsat(_) => helped.extend(instances.map(|proofs| (constraint, proofs))),
            Answer::Sat(model) => return Ok(Verdict::Invalid(constraint, model)),
            Answer::Unknown => return Ok(Verdict::Unknown(constraint)),
        }
    }
    Ok(Verdict::Valid(Verified { bodies: bodies.to_vec(), helped }))
}

/// Asks plainly first, and then with the kinds of help that Z3 needs on quantifiers.
/// The instances come with the answer if only they settled it.
fn refute_with_help(smt: &mut Smt, violation: Term, effort: u64) -> Result<(Answer, Option<Vec<GroundProof>>), Stop> {
    let formulas = [violation];
    if !formulas[0].has_quantifier() {
        return match smt.check(Query::new(&formulas, effort))? {
            Answer::Unknown => Ok((smt.ask(Query::new(&formulas, effort), Mode::Fresh(""))?, None)),
            answer => Ok((answer, None)),
        };
    }
    let relational = as_relations(&formulas[0]).map(|formula| [formula]);
    // Over relations Z3's own instantiation is nearly complete, and ours is not.
    let first = relational.as_ref().map_or(Query::new(&formulas, effort.div_ceil(10)), |it| Query::new(it, effort));
    match smt.ask(first, Mode::Incremental)? {
        Answer::Unknown => {}
        // A model of the relations has no values for the arrays.
        Answer::Sat(partial) if relational.is_some() => {
            let whole = smt.ask(Query::new(&formulas, effort.div_ceil(50)), Mode::Incremental)?;
            return Ok((if let Answer::Sat(_) = whole { whole } else { Answer::Sat(partial) }, None));
        }
        answer => return Ok((answer, None)),
    }
    let instances = refute_by_instances(smt, &formulas[0], effort)?;
    let effort = if instances.is_some() { effort.div_ceil(8) } else { effort.div_ceil(3) };
    for options in ["", "(set-option :smt.mbqi false)", "(set-option :smt.ematching false)"] {
        let query = Query::new(relational.as_ref().unwrap_or(&formulas), effort);
        if let answer @ (Answer::Sat(_) | Answer::Unsat(_)) = smt.ask(query, Mode::Fresh(options))? {
            return Ok((answer, None));
        }
    }
    Ok((if instances.is_some() { Answer::Unsat(Vec::new()) } else { Answer::Unknown }, instances))
}

pub(super) fn refute(smt: &mut Smt, violation: Term, effort: u64) -> Result<Answer, Stop> {
    Ok(refute_with_help(smt, violation, effort)?.0)
}
