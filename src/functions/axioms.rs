//! Assumptions that hold for all values, at the places where a constraint needs them.
//!
//! Restriction keeps an axiom only on a few cells. An example that reads a function elsewhere could break the axiom
//! there, and so rule out the true answer.

use crate::{
    problem::Spec,
    restrict::Trigger,
    term::{Op, Term, unique},
};

const MOST_INSTANCES: usize = 200;

/// The universal conjuncts of the problem's assumptions.
pub fn axioms(spec: &Spec) -> Vec<Term> {
    let conjuncts =
        spec.problem.assumptions.iter().flat_map(|assumption| assumption.inlined().simplified().conjuncts());
    conjuncts.filter(|conjunct| matches!(conjunct.op(), Op::Forall(_))).collect()
}

/// A formula that assumes the axioms, with their instances at the indices that it reads as further assumptions.
pub fn under_instances(axioms: &[Term], formula: &Term) -> Term {
    if axioms.is_empty() {
        return formula.clone();
    }
    let indices = unique(Trigger::accesses(formula).into_iter().map(|(_, index)| index).filter(Term::is_closed));
    let (mut open, mut instances) = (axioms.to_vec(), Vec::new());
    while instances.len() < MOST_INSTANCES
        && let Some(axiom) = open.pop()
    {
        match axiom.op() {
            Op::Forall(sort) => open.extend(indices.iter().filter(|it| it.sort() == sort).map(|it| axiom.instance(it))),
            _ => instances.push(axiom.simplified()),
        }
    }
    Term::all(instances).implies(formula)
}
