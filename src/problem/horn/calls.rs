//! The predicates that say with which arguments a procedure is called.

use super::Horn;
use crate::{
    problem::{Application, Clause},
    term::Term,
};

impl Horn {
    /// For each predicate, whether it is a calling context that gets an array which the program has worked on. A context
    /// stands as a premise beside the procedure's summary, which has all its arguments and cannot be derived as soon.
    pub fn array_contexts(&self) -> Vec<bool> {
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        let has_array = |call: &&Application| call.args.iter().any(|arg| arg.sort().is_array());
        for clause in &self.clauses {
            for call in clause.body.iter().filter(has_array) {
                let covers = |other: &&Application| call.args.iter().all(|arg| other.args.contains(arg));
                pairs.extend(clause.body.iter().filter(covers).map(|other| (call.predicate, other.predicate)));
            }
        }
        pairs.retain(|(context, summary)| context != summary);
        let mut is_context = vec![false; self.params.len()];
        if !pairs.is_empty() {
            let heights = self.heights();
            pairs.into_iter().for_each(|(context, summary)| is_context[context] |= heights[context] < heights[summary]);
        }
        let is_new = |arg: &Term, clause: &Clause| {
            arg.sort().is_array()
                && !clause.body.iter().any(|call| is_context[call.predicate] && call.args.contains(arg))
        };
        let mut gets_new_array = vec![false; self.params.len()];
        for clause in self.clauses.iter().filter(|clause| !clause.body.is_empty()) {
            if let Some(head) = clause.head.as_ref().filter(|head| is_context[head.predicate]) {
                gets_new_array[head.predicate] |= head.args.iter().any(|arg| is_new(arg, clause));
            }
        }
        gets_new_array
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
