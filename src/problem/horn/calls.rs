//! The predicates that say with which arguments a procedure is called.

use super::Horn;
use crate::term::{Set, Term};
use itertools::Itertools;
use std::cell::LazyCell;

impl Horn {
    /// For each predicate, whether it is a calling context that gets an array which the program has worked on.
    pub fn array_contexts(&self) -> Vec<bool> {
        let (contexts, mut gets_new_array) = (self.calling_contexts(), vec![false; self.params.len()]);
        for clause in self.clauses.iter().filter(|clause| !clause.body.is_empty()) {
            let Some(head) = clause.head.as_ref().filter(|head| contexts.contains(&head.predicate)) else { continue };
            let is_handed_on =
                |arg: &Term| clause.body.iter().any(|it| contexts.contains(&it.predicate) && it.args.contains(arg));
            gets_new_array[head.predicate] |= head.args.iter().any(|arg| arg.sort().is_array() && !is_handed_on(arg));
        }
        gets_new_array
    }

    /// A context stands as a premise beside the procedure's summary, which has all its arguments and cannot be derived as
    /// soon.
    fn calling_contexts(&self) -> Set<usize> {
        let (heights, mut contexts) = (LazyCell::new(|| self.heights()), Set::default());
        for (call, summary) in self.clauses.iter().flat_map(|clause| clause.body.iter().cartesian_product(&clause.body))
        {
            if call.predicate != summary.predicate
                && call.args.iter().all(|arg| summary.args.contains(arg))
                && heights[call.predicate] < heights[summary.predicate]
            {
                contexts.insert(call.predicate);
            }
        }
        contexts
    }

    /// The height of each predicate's lowest derivation, with the guards ignored.
    fn heights(&self) -> Vec<usize> {
        let mut heights = vec![usize::MAX; self.params.len()];
        for height in 0..self.params.len() {
            let ready =
                self.clauses.iter().filter(|clause| clause.body.iter().all(|it| heights[it.predicate] < height));
            let new: Vec<usize> =
                ready.filter_map(|clause| clause.target()).filter(|&it| heights[it] > height).collect();
            if new.is_empty() {
                break;
            }
            new.into_iter().for_each(|predicate| heights[predicate] = height);
        }
        heights
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        run::Options,
        solve::testing::{CLEAR_HALVES, horn_of, with_context},
    };

    #[test]
    fn a_calling_context_is_told_from_its_summary() {
        assert_eq!(with_context(CLEAR_HALVES, Options::default(), horn_of).0.array_contexts(), [false, true]);
    }
}
