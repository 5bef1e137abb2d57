//! Answers the easy questions about Booleans, linear integers and arrays in this process, and passes the rest to Z3.
//!
//! A question to Z3 costs a millisecond or two however easy it is, mostly to build and print the model, and the search
//! asks thousands. Like Z3's answers in a session, these only guide the search.

mod arrays;
mod encode;
mod number;
mod sat;
mod simplex;
#[cfg(test)]
mod tests;

use crate::{
    run::{Stop, Task},
    term::{Answer, Int, Query, Session, Set, Term},
};
use encode::{Form, Meaning, Unsupported};
use hashbrown::{HashMap, HashSet};
use sat::{Lit, Sat};
use simplex::{Simplex, Sum};
use std::{collections::BTreeMap, rc::Rc};

/// About how many steps of the SAT search or of the simplex take a microsecond.
const STEPS_IN_A_MICROSECOND: u64 = 50;
/// A question that takes more steps or more splits of an integer than this is Z3's.
const MOST_STEPS: u64 = 30_000 * STEPS_IN_A_MICROSECOND;
const MOST_SPLITS: usize = 150;
/// The conflicts after which decisions follow the learned clauses.
const EASY_CONFLICTS: usize = 20;

#[derive(Default)]
struct Solver {
    sat: Sat,
    simplex: Simplex,
    meanings: Vec<Meaning>,
    literals: HashMap<(Term, bool), Lit>,
    forms: HashMap<Term, Rc<Form>>,
    sums: HashMap<Sum, usize>,
    /// For each variable of the simplex, its atoms by their limits.
    ladders: HashMap<usize, BTreeMap<Int, Lit>>,
    definitions: HashMap<Term, Lit>,
    /// For each atom about arrays, the reads, writes and constant arrays in it.
    accesses: HashMap<usize, Set<Term>>,
    /// How much of the trail the simplex has been told.
    told: usize,
}

impl Solver {
    fn steps(&self) -> u64 {
        self.sat.work + self.simplex.work
    }

    fn restart(&mut self) {
        self.sat.backtrack(0);
        self.cut_to(self.sat.trail.len());
    }

    fn cut_to(&mut self, length: usize) {
        self.told = self.told.min(length);
        self.simplex.backtrack(length);
    }

    /// Fails with true literals that cannot all hold.
    fn propagate(&mut self) -> Result<(), Vec<Lit>> {
        self.sat.propagate()?;
        while let Some(&literal) = self.sat.trail.get(self.told) {
            if let Meaning::AtMost(variable, limit, above) = &self.meanings[literal.variable()] {
                let is_upper = literal.is_positive();
                self.simplex.bound(self.told, *variable, is_upper, if is_upper { limit } else { above }, literal)?;
            }
            self.told += 1;
        }
        self.simplex.check()
    }

    /// A literal of an open duty; if possible, one that is true already unless something changes.
    fn choose(&self, duty: &[Lit]) -> Option<Lit> {
        let is_free = |literal: &Lit| match &self.meanings[literal.variable()] {
            Meaning::AtMost(variable, limit, _) => (self.simplex.value(*variable) <= *limit) == literal.is_positive(),
            _ => !literal.is_positive(),
        };
        let mut open = duty.iter().copied().filter(|&literal| !self.sat.holds(!literal));
        open.clone().find(is_free).or_else(|| open.next())
    }

    fn check(&mut self, query: Query, wanted: &[Term]) -> Result<Answer, Unsupported> {
        self.restart();
        self.simplex.reset();
        self.told = 0;
        let formulas = query.formulas.iter().chain(query.tracked);
        let mut assumed = formulas.map(|formula| self.literal(formula, true)).collect::<Result<Vec<Lit>, _>>()?;
        let (deadline, first_learned) = (self.steps() + MOST_STEPS, self.sat.clause_count());
        let (mut conflicts, mut splits) = (0, 0);
        while self.steps() < deadline && splits < MOST_SPLITS && !self.sat.is_inconsistent {
            let conflict = match self.propagate() {
                Err(conflict) => conflict,
                Ok(()) if let Some(&literal) = assumed.get(self.sat.level()) => {
                    if self.sat.holds(!literal) {
                        let mut core = self.sat.decisions_behind(!literal);
                        core.push(literal);
                        let tracked = &assumed[query.formulas.len()..][..query.tracked.len()];
                        return Ok(Answer::Unsat(
                            (0..tracked.len()).filter(|&at| core.contains(&tracked[at])).collect(),
                        ));
                    }
                    self.sat.decide(literal);
                    continue;
                }
                Ok(()) if let Some(duty) = self.sat.open_duty() => {
                    let recent = if conflicts > EASY_CONFLICTS { self.sat.recent_literal(first_learned) } else { None };
                    let Some(literal) = recent.or_else(|| self.choose(&duty)) else { break };
                    self.sat.decide(literal);
                    continue;
                }
                Ok(()) => match self.simplex.splits() {
                    Err(conflict) => conflict,
                    Ok(places) if !places.is_empty() => {
                        let (variable, floor) = places[splits % places.len()].clone();
                        // Towards zero, since away from it the splits may never end.
                        let is_down = floor >= Int::ZERO;
                        let atom = self.at_most(variable, floor);
                        self.sat.decide(if is_down { atom } else { !atom });
                        splits += 1;
                        continue;
                    }
                    Ok(_) => {
                        let (arrays, lemmas) = self.check_arrays();
                        if lemmas.is_empty() {
                            return Ok(Answer::Sat(
                                wanted.iter().map(|it| (it.clone(), self.value(&arrays, it))).collect(),
                            ));
                        }
                        // A lemma is assumed, not asserted, so that its reads do not burden later questions.
                        self.sat.work += 500 * (1 + lemmas.len() as u64);
                        self.restart();
                        for lemma in lemmas {
                            assumed.push(self.literal(&Term::any(lemma), true)?);
                        }
                        continue;
                    }
                },
            };
            conflicts += 1;
            self.sat.work += 50;
            let length = self.sat.learn(conflict);
            self.cut_to(length);
        }
        Ok(if self.sat.is_inconsistent { Answer::Unsat(Vec::new()) } else { Answer::Unknown })
    }
}

pub struct Quick<'a> {
    task: &'a Task,
    z3: Box<dyn Session + 'a>,
    assertions: Vec<Term>,
    /// Assertions that others imply.
    retired: HashSet<Term>,
    /// `None` once a formula was beyond it.
    solver: Option<Solver>,
    /// How many assertions the solver has, and how many Z3 has.
    encoded: usize,
    sent: usize,
    /// The number of clauses at which those that old questions have left behind are cleared away.
    crowded: usize,
    /// It doubles with each question that the solver gives up on, and so many are then passed on at once.
    distrust: usize,
    skipping: usize,
}

impl<'a> Quick<'a> {
    pub fn new(task: &'a Task, z3: Box<dyn Session + 'a>) -> Quick<'a> {
        let (assertions, retired, solver) = (Vec::new(), HashSet::new(), Some(Solver::default()));
        Quick { task, z3, assertions, retired, solver, encoded: 0, sent: 0, crowded: 0, distrust: 0, skipping: 0 }
    }

    /// Says that an assertion is implied by the others, and need not be kept.
    pub fn retire(&mut self, formula: Term) {
        self.retired.insert(formula);
    }

    fn try_here(&mut self, query: Query, wanted: &[Term]) -> Result<Answer, Stop> {
        let Some(solver) = &mut self.solver else { return Ok(Answer::Unknown) };
        let is_renewed = solver.sat.clause_count() >= self.crowded;
        if is_renewed {
            (*solver, self.encoded) = (Solver::default(), 0);
        }
        let before = (solver.steps(), solver.sat.clause_count());
        solver.restart();
        let unread = &self.assertions[std::mem::replace(&mut self.encoded, self.assertions.len())..];
        let asserted = unread
            .iter()
            .filter(|it| !self.retired.contains(*it))
            .try_for_each(|formula| solver.require(None, formula, true));
        if is_renewed {
            self.crowded = 2 * solver.sat.clause_count() + 2000;
        }
        let answer = asserted.and_then(|()| solver.check(query, wanted));
        let micros =
            (solver.steps() - before.0) / STEPS_IN_A_MICROSECOND + (solver.sat.clause_count() - before.1) as u64;
        if answer.is_err() {
            self.solver = None;
        }
        self.task.spend(50 + micros)?;
        Ok(answer.unwrap_or(Answer::Unknown))
    }
}

impl Session for Quick<'_> {
    fn assert(&mut self, formula: &Term) {
        self.retired.remove(formula);
        self.assertions.push(formula.clone());
    }

    fn check(&mut self, query: Query, wanted: &[Term]) -> Result<Answer, Stop> {
        if self.skipping > 0 {
            self.skipping -= 1;
        } else if let answer @ (Answer::Sat(_) | Answer::Unsat(_)) = self.try_here(query, wanted)? {
            self.distrust = self.distrust.saturating_sub(1);
            return Ok(answer);
        } else {
            (self.skipping, self.distrust) = (self.distrust, (2 * self.distrust + 1).min(64));
        }
        let unsent = &self.assertions[std::mem::replace(&mut self.sent, self.assertions.len())..];
        unsent.iter().filter(|it| !self.retired.contains(*it)).for_each(|formula| self.z3.assert(formula));
        self.z3.check(query, wanted)
    }

    fn release(&mut self) {
        self.z3.release();
    }
}
