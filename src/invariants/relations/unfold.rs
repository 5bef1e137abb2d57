//! Recursive definitions as uninterpreted functions, with their definitions stated at the calls in sight.
//!
//! Z3 can look for ever for a model of a recursive function. This weaker question is decided at once; `unsat` holds
//! for the real functions too, and a model may not.

use crate::term::{Op, Set, Substitution, Term, deep, subterms};
use itertools::Itertools;

/// Unfolding stops at this many calls.
const MOST_CALLS: usize = 600;

fn calls(terms: &[Term]) -> impl Iterator<Item = Term> + use<> {
    let parts = subterms(terms.iter().filter(|term| term.has_recursion()));
    parts.into_iter().filter(|part| matches!(part.op(), Op::Rec(_)) && part.is_closed())
}

/// The definitions at each closed call in `formulas`, and at those that they make in turn, `depth` times.
pub fn definitions(formulas: &[Term], depth: usize) -> Vec<Term> {
    let (mut seen, mut equations): (Set<Term>, Vec<Term>) = (calls(formulas).collect(), Vec::new());
    for _ in 0..depth {
        let known = equations.len();
        for call in seen[known..].iter().take(MOST_CALLS.saturating_sub(known)) {
            equations.extend(call.unfolded().map(|body| Term::new(Op::Eq, vec![call.clone(), body])));
        }
        seen.extend(calls(&equations[known..]));
    }
    equations
}

/// The formula, or if it is a universal fact about calls, its instances at the calls in `ground`.
pub fn instances(formula: &Term, ground: &[Term]) -> Term {
    let (mut body, mut variables) = (formula.clone(), Vec::new());
    while let (Op::Forall(_), Some((variable, inner))) = (body.op(), body.opened()) {
        variables.push(variable);
        body = inner;
    }
    let is_trigger = |call: &Term| variables.iter().all(|variable| call.contains(variable));
    let triggers: Vec<Term> = calls(std::slice::from_ref(&body)).filter(is_trigger).collect();
    if variables.is_empty() || triggers.is_empty() {
        return formula.clone();
    }
    let instance = |(call, trigger): (Term, &Term)| {
        let mut values = Substitution::default();
        matches(trigger, &call, &variables, &mut values).then(|| body.substitute(&values))
    };
    Term::all(calls(ground).cartesian_product(&triggers).filter_map(instance))
}

fn matches(pattern: &Term, term: &Term, variables: &[Term], values: &mut Substitution) -> bool {
    if variables.contains(pattern) {
        return pattern.sort() == term.sort() && values.entry(pattern.clone()).or_insert_with(|| term.clone()) == term;
    }
    let mut pairs = pattern.args().iter().zip(term.args());
    pattern.op() == term.op()
        && pattern.args().len() == term.args().len()
        && deep(|| pairs.all(|(pattern, term)| matches(pattern, term, variables, values)))
}

/// The formulas with each recursive function as an unknown, numbered from `first`.
pub fn uninterpreted(formulas: &[Term], first: usize) -> Vec<Term> {
    let parts = subterms(formulas);
    let functions: Set<&Op> = parts.iter().map(Term::op).filter(|op| matches!(op, Op::Rec(_))).collect();
    let replace = |op: &Op| match (op, functions.get_index_of(&op)) {
        (Op::Rec(function), Some(number)) => Op::Unknown(first + number, function.result().clone()),
        _ => op.clone(),
    };
    formulas.iter().map(|it| if it.has_recursion() { it.with_operators(replace) } else { it.clone() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        problem::Spec,
        properties::{script, z3},
        term::Answer,
    };

    #[test]
    fn each_level_of_unfolding_shows_one_more_step() {
        let script = script(
            "(define-fun-rec down ((n Int)) Int (ite (<= n 0) 0 (+ 2 (down (- n 1)))))
            (declare-var n Int)(constraint (=> (= n 1) (= (down n) 2)))",
        );
        let claim = [Spec::new(script.problem()).unwrap().simplified[0].negated()];
        let ask = |depth| z3(&uninterpreted(&[&claim[..], &definitions(&claim, depth)].concat(), 0));
        assert!(matches!((ask(1), ask(2)), (Answer::Sat(_), Answer::Unsat(_))));
    }
}
