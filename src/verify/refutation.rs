//! Z3's proof that a problem has no solution.
//!
//! The search may build its evidence in any way. What is confirmed here rests on the original constraints alone.

mod choices;
mod induction;
#[cfg(test)]
mod tests;
mod witness;

pub use choices::Choice;

use super::{proof::refute, relations::as_relations, smt::Smt};
use crate::{
    problem::{
        Closure, Contradiction, Format, Grammar, Induction, Instance, Spec, Trace, ValueTable, ignored_params,
        without_arguments,
    },
    restrict::exact::replaced,
    run::Stop,
    term::{Answer, Model, Op, Set, Term, Value, Var},
};
use induction::obligations;
use witness::witness;

/// Only the functions of this module make one.
#[derive(Debug)]
pub struct Refuted {
    instances: Vec<Instance>,
    loops: Vec<Induction>,
    model: Model,
    by_grammar: bool,
}

impl Refuted {
    pub fn instances(&self) -> &[Instance] {
        &self.instances
    }

    /// The runs of instances that stand for many turns of a loop.
    pub fn loops(&self) -> &[Induction] {
        &self.loops
    }

    /// Values for the variables that the instances leave open.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Whether the proof needs the grammars.
    pub fn by_grammar(&self) -> bool {
        self.by_grammar
    }
}

/// A trace that refutes the problem only under some of the readings that a model may choose. It is no outcome.
#[derive(Debug)]
pub struct Conditional {
    trace: Refuted,
    pub choices: Vec<Choice>,
}

impl Conditional {
    /// The instances, the loops among them, and values for their variables.
    pub fn parts(&self) -> (&[Instance], &[Induction], &Model) {
        (&self.trace.instances, &self.trace.loops, &self.trace.model)
    }
}

fn instantiated(spec: &Spec, instance: &Instance) -> Term {
    spec.formulas[instance.constraint].bind(|var| {
        instance.values.iter().find(|(variable, _)| variable.as_var() == Some(var)).map(|(_, value)| value.clone())
    })
}

fn conjunction(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::new(Op::And, parts.into_iter().chain([Term::bool(true)]).collect())
}

pub enum Confirmation {
    Proved(Refuted),
    Conditional(Conditional),
    Unconfirmed,
}

/// The refutation, if Z3 confirms it without a condition.
#[cfg(any(test, feature = "properties"))]
pub fn confirm_contradiction(
    smt: &mut Smt,
    spec: &Spec,
    claim: Contradiction,
    effort: u64,
) -> Result<Option<Refuted>, Stop> {
    Ok(match confirm_trace(smt, spec, claim.into(), effort)? {
        Confirmation::Proved(refuted) => Some(refuted),
        _ => None,
    })
}

/// SMT-LIB leaves the size of a declared sort and the value of `(div x 0)` open. SyGuS constraints must hold under
/// every reading, so one reading refutes them. A model of a Horn file chooses a reading, so all must be refuted.
pub fn confirm_trace(smt: &mut Smt, spec: &Spec, claim: Trace, effort: u64) -> Result<Confirmation, Stop> {
    let Contradiction { conditions, instances } = &claim.steps;
    if conditions.iter().chain(instances.iter().flat_map(|it| it.values.values())).any(Term::has_unknown) {
        return Ok(Confirmation::Unconfirmed);
    }
    let Some(model) = witness(smt, conditions, effort)? else { return Ok(Confirmation::Unconfirmed) };
    let Some(obligations) = obligations(spec, &claim) else { return Ok(Confirmation::Unconfirmed) };
    for obligation in &obligations {
        let together = conjunction(conditions.iter().chain([obligation]).cloned());
        if !is_contradictory(smt, together, effort)? {
            return Ok(Confirmation::Unconfirmed);
        }
    }
    let choices =
        if spec.problem.format == Format::Sygus { Vec::new() } else { choices::among(conditions, &obligations) };
    let independent = match &choices[..] {
        [] => Some(model.clone()),
        _ => choices::independent_witness(smt, &choices, conditions, &obligations, effort)?,
    };
    let refuted = |model| Refuted { instances: claim.steps.instances, loops: claim.loops, model, by_grammar: false };
    Ok(match independent {
        Some(model) => Confirmation::Proved(refuted(model)),
        None => {
            Confirmation::Conditional(Conditional { choices: choices::made(choices, &model), trace: refuted(model) })
        }
    })
}

/// An array that is an argument of an unknown cannot become a function, so each application is a flag at first.
fn is_contradictory(smt: &mut Smt, formula: Term, effort: u64) -> Result<bool, Stop> {
    let flagged = formula.has_quantifier().then(|| with_flags(&formula)).filter(|it| as_relations(it).is_some());
    for attempt in flagged.into_iter().chain([formula]) {
        if let Answer::Unsat(_) = refute(smt, attempt, effort)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The formula with a new variable for each closed application of an unknown. It has a model if `formula` has.
fn with_flags(formula: &Term) -> Term {
    let mut applications = Set::default();
    replaced(formula, &mut |term, _| match term.op() {
        _ if !term.has_unknown() => Some(term.clone()),
        Op::Unknown(..) if term.is_closed() => {
            Some(Term::fresh("application", applications.insert_full(term.clone()).0 as u64, term.sort()))
        }
        _ => None,
    })
}

/// That `terms` equal one of the rows.
fn among(terms: &[Term], rows: &[Vec<Value>]) -> Term {
    Term::any(
        rows.iter().map(|row| {
            Term::all(terms.iter().zip(row).map(|(term, value)| term.equals(&Term::constant(value.clone()))))
        }),
    )
}

/// The ways in which a production could lead out of the table; by induction, it holds every term if there is none.
fn escapes(grammar: &Grammar, table: &ValueTable) -> Option<Vec<Term>> {
    let mut escapes = Vec::new();
    let grammar = grammar.without_chains();
    for at in grammar.reachable(&[0]) {
        let nonterminal = &grammar.nonterminals[at];
        if nonterminal.has_any_constant() || grammar.may_capture {
            return None;
        }
        for rule in &nonterminal.productions {
            let child = |hole: usize, point: usize| {
                Term::fresh(
                    "child",
                    (hole * table.points.len() + point) as u64,
                    &grammar.nonterminals[rule.holes[hole]].sort,
                )
            };
            let children = |hole: usize| (0..table.points.len()).map(|point| child(hole, point)).collect::<Vec<_>>();
            let result = |(point, args): (usize, &Vec<Value>)| {
                rule.template.inlined().bind(|var| match var {
                    Var::Param(position) => args.get(*position as usize).cloned().map(Term::constant),
                    Var::Hole(hole) => Some(child(*hole as usize, point)),
                    _ => None,
                })
            };
            let results: Vec<Term> = table.points.iter().enumerate().map(result).collect();
            let inputs = rule
                .holes
                .iter()
                .enumerate()
                .map(|(hole, &inner)| Some(among(&children(hole), table.rows.get(inner)?)));
            escapes.push(conjunction(
                inputs.chain([Some(among(&results, table.rows.get(at)?).negated())]).collect::<Option<Vec<_>>>()?,
            ));
        }
    }
    Some(escapes)
}

pub fn confirm_closure(smt: &mut Smt, spec: &Spec, claim: Closure, effort: u64) -> Result<Option<Refuted>, Stop> {
    let ignored: Vec<Vec<usize>> = spec.problem.unknowns.iter().map(ignored_params).collect();
    let instance = |instance: &Instance| without_arguments(&instantiated(spec, instance), &ignored);
    let mut together: Vec<Term> = claim.instances.iter().map(instance).collect();
    if spec.problem.format != Format::Sygus && choices::assumes_size(&together) {
        return Ok(None);
    }
    let mut impossible = Vec::new();
    for (number, (unknown, table)) in spec.problem.unknowns.iter().zip(&claim.tables).enumerate() {
        let (Some(grammar), Some(table)) = (&unknown.grammar, table) else { continue };
        let (Some(escapes), Some(rows)) = (escapes(grammar, table), table.rows.first()) else { return Ok(None) };
        impossible.extend(escapes);
        let results: Vec<Term> = table
            .points
            .iter()
            .map(|args| unknown.apply(number, args.iter().cloned().map(Term::constant).collect()))
            .collect();
        together.push(among(&results, rows));
    }
    for formula in std::iter::once(conjunction(together)).chain(impossible) {
        if !matches!(refute(smt, formula, effort)?, Answer::Unsat(_)) {
            return Ok(None);
        }
    }
    Ok(Some(Refuted { instances: claim.instances, loops: Vec::new(), model: Model::default(), by_grammar: true }))
}
