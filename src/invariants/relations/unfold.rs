//! Recursive definitions as uninterpreted functions, with their definitions stated at the calls in sight.
//!
//! Z3 can look for ever for a model of a recursive function. This weaker question is decided at once; `unsat` holds
//! for the real functions too, and a model may not.

use crate::term::{Op, Set, Term, subterms};

/// Unfolding stops at this many calls.
const MOST_CALLS: usize = 600;

/// The definitions at each closed call in `formulas`, and at those that they make in turn, `depth` times.
pub fn definitions(formulas: &[Term], depth: usize) -> Vec<Term> {
    let calls = |terms: &[Term]| {
        let parts = subterms(terms.iter().filter(|term| term.has_recursion()));
        parts.into_iter().filter(|part| matches!(part.op(), Op::Rec(_)) && part.is_closed())
    };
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
