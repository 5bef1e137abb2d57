//! Notices a chain of obligations that goes round the same cycle twice, and adds a rule that takes it any number of
//! times. One obligation then covers all the states that the loop leads into a cube, however many turns away.

use super::{Search, projection::Implicant, system::Rule, variables::place};
use crate::{
    invariants::counterexamples::Loop,
    problem::Clause,
    run::Stop,
    term::{Map, Model, Set, Term},
};

const LONGEST_CYCLE: usize = 12;

#[derive(Default)]
pub struct Loops {
    /// Each path through a clause, by the clause's number, its literals and its head's arguments.
    paths: Map<(usize, Vec<Term>, Vec<Term>), Clause>,
    /// The sorted paths of each cycle that has been tried.
    tried: Set<Vec<usize>>,
    pub found: Vec<Loop>,
}

impl Search<'_> {
    /// The number of the path that the model takes through a rule, if that can be part of a cycle.
    pub(super) fn path(&mut self, head: usize, rule: &Rule, model: &Model) -> Option<usize> {
        let [premise] = rule.premises[..] else { return None };
        if !self.is_recursive[head] || !self.is_recursive[premise.predicate] {
            return None;
        }
        let (mut clause, mut implicant) =
            (self.horn.clauses.get(rule.number)?.clone(), Implicant::new(model, &mut self.evaluator));
        clause.guard.iter().for_each(|part| implicant.add(part));
        let args = &mut clause.head.as_mut()?.args;
        for position in self.system.params[head].iter().map(place) {
            args[position] = implicant.resolve(&args[position]);
        }
        implicant.literals.sort();
        clause.guard = implicant.literals.into_iter().collect();
        Some(self.loops.paths.insert_full((rule.number, clause.guard.clone(), args.clone()), clause).0)
    }

    pub(super) fn accelerate(&mut self, obligation: usize) -> Result<(), Stop> {
        let all = &self.obligations.all;
        let steps = std::iter::successors(all[obligation].step.as_ref(), |step| all[step.parent].step.as_ref());
        let paths: Vec<usize> = steps.map_while(|step| step.path).take(2 * LONGEST_CYCLE).collect();
        let period = (1..=paths.len() / 2).find(|&period| paths[..period] == paths[period..2 * period]);
        let Some(cycle) = period.map(|period| &paths[..period]) else { return Ok(()) };
        // Each attempt costs questions and each rule slows the others, so their number grows only with the level.
        if self.loops.tried.len() > 2 * self.level
            || !self.loops.tried.insert(itertools::sorted(cycle).copied().collect())
        {
            return Ok(());
        }
        let clauses = cycle.iter().map(|&path| self.loops.paths[path].clone());
        let Some(turn) = clauses.reduce(|before, clause| clause.resolved(0, &before).with_local_names()) else {
            return Ok(());
        };
        let predicate = all[obligation].predicate;
        let relevant = self.system.params[predicate].clone();
        let mut ask = |formulas: &[Term], tracked: &[Term], wanted: &[Term]| self.system.ask(formulas, tracked, wanted);
        if let Some(found) = Loop::new(&turn, &relevant, &self.horn.aliases[predicate], &mut ask)? {
            self.describe(predicate, || Term::all(turn.guard), "a loop of", self.level);
            self.system.add_rules(predicate, &[(self.horn.clauses.len() + self.loops.found.len(), &found.clause)]);
            self.loops.found.push(found);
        }
        Ok(())
    }
}
