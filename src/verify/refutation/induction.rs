//! What Z3 must refute for a trace to count, with an induction for each of its loops.
//!
//! If one turn leads from the state at any counter below `turns` to the state at the next, then the state at 0 leads to
//! the state at `turns`. The predicates are uninterpreted throughout, and a turn is made of original constraints.

use super::{conjunction, instantiated};
use crate::{
    problem::{Carried, Induction, Spec, Trace},
    term::{Op, Set, Term, subterms},
};

/// Formulas that must each contradict the conditions. `None` if the variables of a loop are not its own.
pub fn obligations(spec: &Spec, claim: &Trace) -> Option<Vec<Term>> {
    let instances: Vec<Term> = claim.steps.instances.iter().map(|instance| instantiated(spec, instance)).collect();
    let (mut obligations, mut conclusions) = (Vec::new(), Vec::new());
    // The variables whose values are chosen before the loop at hand runs.
    let mut chosen = subterms(claim.steps.conditions.iter().filter(|_| !claim.loops.is_empty()));
    for induction in &claim.loops {
        let Induction { counter, turns, state, carried, turn } = induction;
        let start = state_at(induction, Term::int(0), |carried| &carried.first);
        chosen.extend(subterms([turns, &start]));
        let varying = || carried.iter().map(|carried| &carried.current).chain([counter]);
        if !(counter.is_int() && turns.is_int() && are_new(varying(), &chosen)) {
            return None;
        }
        chosen.extend(subterms(varying().chain([state]).chain(carried.iter().flat_map(|it| [&it.first, &it.next]))));
        if !are_new(carried.iter().map(|carried| &carried.last), &chosen) {
            return None;
        }
        chosen.extend(carried.iter().map(|carried| carried.last.clone()));
        let following = state_at(induction, Term::new(Op::Add, vec![counter.clone(), Term::int(1)]), |it| &it.next);
        let step = [
            Term::new(Op::Le, vec![Term::int(0), counter.clone()]),
            Term::new(Op::Lt, vec![counter.clone(), turns.clone()]),
            state.clone(),
            Term::new(Op::Not, vec![following]),
        ];
        obligations.push(conjunction(instances.get(turn.clone())?.iter().cloned().chain(step)));
        let premise = conjunction([Term::new(Op::Le, vec![Term::int(0), turns.clone()]), start]);
        conclusions.push(Term::new(Op::Implies, vec![premise, state_at(induction, turns.clone(), |it| &it.last)]));
    }
    let is_outside_loops = |position: usize| claim.loops.iter().all(|it| !it.turn.contains(&position));
    let outside = instances.into_iter().enumerate().filter(|(position, _)| is_outside_loops(*position));
    obligations.push(conjunction(outside.map(|(_, instance)| instance).chain(conclusions)));
    Some(obligations)
}

/// Whether they are distinct variables, and none is `chosen`.
fn are_new<'t>(mut variables: impl Iterator<Item = &'t Term>, chosen: &Set<Term>) -> bool {
    let mut seen = Set::default();
    variables.all(|variable| variable.is_var() && !chosen.contains(variable) && seen.insert(variable))
}

fn state_at(induction: &Induction, counter: Term, value: fn(&Carried) -> &Term) -> Term {
    induction.state.bind(|var| {
        let carried = induction.carried.iter().find(|carried| carried.current.as_var() == Some(var));
        carried.map(value).or((induction.counter.as_var() == Some(var)).then_some(&counter)).cloned()
    })
}
