//! Clauses in the form in which the sampler runs them.

use super::joins::Joins;
use crate::{
    problem::{Application, Clause},
    restrict::Trigger,
    term::{Map, Term, Var, unique},
};

/// A clause prepared for running. The applications after the first get their arguments through `slots`.
pub struct Step {
    pub guard: Vec<Term>,
    pub locals: Vec<Term>,
    pub slots: Vec<Vec<Term>>,
    pub joins: Joins,
    /// How many parts at the start of the guard have no local.
    pub tests_on_state: usize,
    pub indices: Vec<Term>,
    /// How often the SAT check may still be asked when local search fails.
    pub sat_credit: u32,
}

pub fn prepare(clause: &Clause) -> Step {
    let join = |(position, atom): (usize, &Application)| {
        atom.args
            .iter()
            .enumerate()
            .map(|(at, arg)| Term::fresh("join", (position << 16 | at) as u64, arg.sort()))
            .collect::<Vec<_>>()
    };
    let slots: Vec<Vec<Term>> = clause.body.iter().enumerate().skip(1).map(join).collect();
    let equations = clause.body.iter().skip(1).zip(&slots).flat_map(|(atom, join)| atom.equations(join));
    let mut guard: Vec<Term> = equations.chain(clause.guard.iter().cloned()).collect();
    // Tests on the state alone rule a clause out before any local is drawn.
    guard.sort_by_key(|part| part.variables().iter().any(is_local));
    let indices = clause.terms().flat_map(Trigger::accesses).map(|(_, index)| index).filter(Term::is_int);
    let locals = clause.variables().into_iter().filter(is_local).collect();
    let tests_on_state = guard.partition_point(|part| !part.variables().iter().any(is_local));
    Step { guard, locals, slots, joins: Joins::new(clause), tests_on_state, indices: unique(indices), sat_credit: 0 }
}

/// The clauses that have each predicate as a premise, and under `None` the starts.
pub fn onward(clauses: &[Clause]) -> Map<Option<usize>, Vec<usize>> {
    let mut onward: Map<Option<usize>, Vec<usize>> = Map::default();
    for (number, clause) in clauses.iter().enumerate() {
        let premises = clause.body.iter().map(|atom| Some(atom.predicate));
        for source in unique(premises.chain([clause.source()])) {
            onward.entry(source).or_default().push(number);
        }
    }
    onward
}

pub fn is_local(variable: &Term) -> bool {
    matches!(variable.as_var(), Some(Var::Fresh("local", _)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::invariants::sources::testing::{COPY, with_vocabularies};

    #[test]
    fn a_state_is_tried_only_on_the_clauses_that_start_from_its_predicate() {
        let onward = with_vocabularies(COPY, |_, scale, _| onward(&scale.clauses));
        assert_eq!(Vec::from_iter(onward), [(None, vec![0]), (Some(0), vec![1, 2])]);
    }
}
