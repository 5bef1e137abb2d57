//! The loop that every search by size is in: it offers candidates, and each refuted one adds examples.

use super::examples::Examples;
use crate::{
    enumerate::Enumerator,
    problem::{Closure, Phrase, ValueTable},
    run::{Counts, Stop},
    search::Context,
    term::{Term, Value, unique},
};
use hashbrown::HashSet;
use std::cell::RefCell;

/// Past this many values in all, Z3 is not asked to confirm that a grammar has no others.
const LARGEST_CLOSURE: usize = 200_000;
/// A search that takes longer than this, in microseconds, may be a search for nothing.
const DOUBT_AFTER: u64 = 5000;

pub enum Found {
    Candidate(Vec<Phrase>),
    /// The grammars hold nothing that fits, or memory ran out.
    Nothing,
    OutOfWork,
}

/// What becomes of a candidate that fits the examples.
#[derive(Clone, Copy, PartialEq)]
pub enum Check {
    /// The search ends with it.
    Taken,
    /// The examples have grown, and rule it out.
    Refuted,
    /// It is not wanted, but there is no example to show for it.
    Banned,
}

pub type Checking<'c, 'a> = dyn FnMut(&mut Examples<'a>, &[Phrase]) -> Result<Check, Stop> + 'c;

#[derive(Default)]
pub struct Banned(RefCell<HashSet<Vec<Term>>>);

impl Banned {
    fn key(bodies: &[Phrase]) -> Vec<Term> {
        bodies.iter().map(|body| body.term.clone()).collect()
    }

    pub fn insert(&self, bodies: &[Phrase]) {
        self.0.borrow_mut().insert(Banned::key(bodies));
    }

    pub fn contains(&self, bodies: &[Phrase]) -> bool {
        self.0.borrow().contains(&Banned::key(bodies))
    }
}

pub struct Cegis<'c, 'a> {
    pub context: Context<'a>,
    pub examples: &'c mut Examples<'a>,
    pub banned: &'c Banned,
    pub check: &'c mut Checking<'c, 'a>,
    /// The task's work at which the search ends.
    pub deadline: u64,
    /// The task's work at the last candidate.
    pub last_offer: u64,
}

impl Cegis<'_, '_> {
    pub fn offer(&mut self, bodies: &[Phrase]) -> Result<Check, Stop> {
        if self.banned.contains(bodies) {
            return Ok(Check::Banned);
        }
        let check = (self.check)(self.examples, bodies)?;
        match check {
            Check::Banned => self.banned.insert(bodies),
            Check::Refuted => self.context.task.count(&Counts { counterexamples: 1, ..Counts::default() }),
            Check::Taken => {}
        }
        self.last_offer = self.context.task.work();
        Ok(check)
    }

    /// The work after which [`Cegis::end`] has something to say.
    pub fn next_doubt(&self) -> u64 {
        if self.examples.are_questioned() { self.deadline } else { self.deadline.min(self.last_offer + DOUBT_AFTER) }
    }

    /// Why the search cannot go on, if so. `is_satisfiable` says that some function is known to fit the examples.
    pub fn end(&mut self, is_satisfiable: bool) -> Result<Option<Found>, Stop> {
        let work = self.context.task.work();
        if !is_satisfiable && work > self.next_doubt() && self.examples.are_contradictory()? {
            return Ok(Some(Found::Nothing));
        }
        Ok((work > self.deadline).then_some(Found::OutOfWork))
    }

    /// Ends a search in which nothing fits. Z3 is offered the values of each user's grammar that has no others.
    pub fn give_up(&mut self, tables: Vec<Option<ValueTable>>) -> Result<Found, Stop> {
        if !self.examples.are_contradictory()? && tables.iter().any(Option::is_some) {
            let instances = self.examples.instances(&self.examples.residuals);
            self.context.verifier.closure(Closure { instances, tables })?;
        }
        Ok(Found::Nothing)
    }

    /// The values at some points of all terms of an unknown's grammar, from an enumerator that is exhausted.
    pub fn value_table(
        &self,
        (unknown, start): (usize, usize),
        enumerator: &mut Enumerator,
        rows: &[usize],
    ) -> Option<ValueTable> {
        let nonterminals = 0..self.context.spec.problem.unknowns[unknown].grammar.as_ref()?.nonterminals.len();
        let classes = nonterminals.clone().map(|at| enumerator.all(at).len()).sum::<usize>();
        if enumerator.has_gaps()
            || classes > LARGEST_CLOSURE
            || !nonterminals.clone().all(|at| enumerator.store_up_to(at, u32::MAX))
        {
            return None;
        }
        let values = |at, id| rows.iter().map(|&row| enumerator.value(at, id, row)).collect::<Vec<Value>>();
        let sources = nonterminals.map(|at| if at == 0 { start } else { at });
        let table: Vec<_> = sources.map(|at| unique(enumerator.all(at).map(|id| values(at, id)))).collect();
        let points = rows.iter().map(|&row| self.examples.points[unknown][row].to_vec()).collect();
        let size = table.iter().map(Vec::len).sum::<usize>() * rows.len();
        (size <= LARGEST_CLOSURE).then_some(ValueTable { points, rows: table })
    }
}
