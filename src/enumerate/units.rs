//! The work on a unit of candidates: evaluate them, then admit them to the bank in order.
//!
//! Admission alone changes the bank and runs on one thread, so the classes and their numbers do not depend on how
//! many threads evaluate.

use super::{
    admit::admit,
    enumerator::{Enumerator, Level},
    evaluate::{Evaluated, Operation, Worker},
    goal::Sieve,
    memory::Full,
    sweep::{Sweep, Unit},
};
use crate::run::Pruning;
use std::sync::{Mutex, mpsc};

/// Candidates in a unit that is streamed, and words of vectors in one that is not.
const UNIT: usize = 4096;
/// Units for each start of the helper threads.
const ROUND: usize = 48;

/// What the caller needs to see of a size.
#[derive(Clone, Copy)]
pub enum Watch<'w> {
    /// The vector of each new class.
    Vectors,
    /// No vectors, so that a large size can be streamed.
    Terms,
    /// Only the nodes of this nonterminal that pass the sieve.
    Hits(usize, &'w Sieve),
    /// The same, of a size that newer examples will have built again. Unless it can be split, the rest of it is not
    /// kept, and it ends as stopped.
    HitsAlone(usize, &'w Sieve),
}

/// A node that passed the sieve.
pub struct Hit {
    pub rule: usize,
    pub children: Vec<u32>,
    /// Whether it represents its class.
    pub is_first: bool,
}

impl<'w> Watch<'w> {
    fn sieve(self, nonterminal: usize) -> Option<&'w Sieve> {
        match self {
            Watch::Hits(at, sieve) | Watch::HitsAlone(at, sieve) if at == nonterminal => Some(sieve),
            _ => None,
        }
    }
}

impl Enumerator<'_> {
    /// Makes room for `count` nodes of the unit's nonterminal, and has its operands at hand.
    fn prepare(&mut self, unit: &Unit, count: usize, level: &Level) -> Result<(), Full> {
        let Sweep { at, rule, ranges, .. } = &unit.sweep;
        for (&inner, range) in self.language.productions(*at)[*rule].holes.iter().zip(ranges) {
            self.restore(inner, range.end)?;
        }
        let bank = &mut self.banks[*at];
        let (done, left) = (level.planned[*at] - level.plan.left[*at], level.plan.left[*at]);
        let kept_share = f64::from(bank.len() - bank.size_start() + 1) / (done + 1) as f64;
        let expected = (f64::from(bank.len()) + kept_share.max(0.2) * left as f64) as usize;
        bank.reserve(count, ranges.len(), expected, &mut self.memory)
    }

    pub(super) fn store_unit(&mut self, level: &mut Level, watch: Watch, hits: &mut Vec<Hit>) -> Result<(), Full> {
        let Some((at, rule)) = level.plan.next_rule() else { return Ok(()) };
        let Some(unit) = level.plan.next_unit((UNIT / self.stores[at].words).clamp(4, 1024)) else { return Ok(()) };
        self.prepare(&unit, unit.len(), level)?;
        self.restore(at, self.banks[at].len())?;
        self.stores[at].reserve(self.banks[at].len() as usize + unit.len(), &mut self.memory)?;
        let Some(program) = &self.programs[at][rule] else { return Ok(()) };
        let operation = Operation { program, holes: &self.language.productions(at)[rule].holes, stores: &self.stores };
        let mut evaluated = self.evaluated.pop().unwrap_or_default();
        self.worker.unit(operation, &unit, (false, watch.sieve(at)), Some(&mut self.columns), &mut evaluated);
        let lane_cost = if program.is_pure() { program.words } else { 15 * self.columns.rows() };
        self.unpaid += 500 + (evaluated.fingerprints.len() * (25 + lane_cost)) as u64;
        if self.is_plain() {
            let (store, vectors) = (&mut self.stores[at], &evaluated.vectors);
            let keep = |candidate: usize| store.extend(&vectors[candidate * store.words..][..store.words]);
            self.has_gaps |= admit(&mut self.banks[at], &unit, &evaluated, level.members, &mut self.counts, keep);
        } else {
            self.admit_by_heuristic(&unit, &evaluated, level.members);
        }
        self.note_hits(&unit, &mut evaluated, hits);
        self.evaluated.push(evaluated);
        let interned = self.columns.lanes.bytes();
        self.memory.claim(interned.saturating_sub(self.interned_bytes))?;
        self.interned_bytes = self.interned_bytes.max(interned);
        Ok(())
    }

    /// Evaluates a unit for its hits, and admits nothing.
    pub(super) fn sift_unit(&mut self, level: &mut Level, watch: Watch, hits: &mut Vec<Hit>) -> Result<(), Full> {
        let Some(unit) = level.plan.next_unit(UNIT) else { return Ok(()) };
        let (Sweep { at, rule, .. }, mut evaluated) = (unit.sweep.clone(), Evaluated::default());
        let Some(sieve) = watch.sieve(at) else { return Ok(()) };
        self.prepare(&unit, 0, level)?;
        let Some(program) = &self.programs[at][rule] else { return Ok(()) };
        let operation = Operation { program, holes: &self.language.productions(at)[rule].holes, stores: &self.stores };
        self.worker.unit(operation, &unit, (true, Some(sieve)), Some(&mut self.columns), &mut evaluated);
        self.counts.built += evaluated.fingerprints.len() as u64;
        self.unpaid += evaluated.fingerprints.len() as u64 * (self.candidate_cost() - 15);
        hits.extend(evaluated.hits.into_iter().map(|(_, children)| Hit { rule, children, is_first: false }));
        Ok(())
    }

    /// Helper threads evaluate units while this one admits them, and it evaluates whenever it has to wait.
    pub(super) fn stream_round(
        &mut self,
        level: &mut Level,
        watch: Watch,
        threads: usize,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Full> {
        let (mut units, mut count) = (Vec::new(), 0);
        while units.len() < if threads > 1 { ROUND } else { 1 } {
            // A table grows only once the caller has seen all that came before, since that may end the search.
            let Some(bank) = level.plan.next_rule().map(|(at, _)| &self.banks[at]) else { break };
            if !units.is_empty() && !bank.table.has_room(bank.len() as usize + count + UNIT) {
                break;
            }
            let Some(unit) = level.plan.next_unit(UNIT) else { break };
            count += unit.len();
            self.prepare(&unit, count, level)?;
            units.push(unit);
        }
        let mut results = std::mem::take(&mut self.evaluated);
        results.resize_with(results.len().max(units.len()), Evaluated::default);
        let operation = |unit: &Unit| {
            let Sweep { at, rule, .. } = unit.sweep;
            let holes = &self.language.productions(at)[rule].holes;
            Some(Operation { program: self.programs[at][rule].as_ref()?, holes, stores: &self.stores })
        };
        let operations: Vec<_> = units.iter().filter_map(operation).collect();
        let (jobs, (sender, receiver)) = (Mutex::new(results.iter_mut().zip(0..units.len())), mpsc::channel());
        let evaluate_next = |worker: &mut Worker| {
            let (out, number) = jobs.lock().ok()?.next()?;
            worker.unit(operations[number], &units[number], (true, watch.sieve(units[number].sweep.at)), None, out);
            Some((number, &*out))
        };
        std::thread::scope(|scope| {
            for sender in vec![sender; threads].into_iter().skip(1) {
                let help = move || {
                    let mut worker = Worker::default();
                    while evaluate_next(&mut worker).is_some_and(|done| sender.send(done).is_ok()) {}
                };
                // Without a helper this thread does its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, help);
            }
            let mut ready = vec![None; units.len()];
            for (number, unit) in units.iter().enumerate() {
                while ready[number].is_none() {
                    let done = receiver.try_recv().ok().or_else(|| evaluate_next(&mut self.worker));
                    let Some((done, evaluated)) = done.or_else(|| receiver.recv().ok()) else { return };
                    ready[done] = Some(evaluated);
                }
                let (Some(evaluated), bank) = (ready[number], &mut self.banks[unit.sweep.at]) else { return };
                self.has_gaps |= admit(bank, unit, evaluated, level.members, &mut self.counts, |_| {});
                self.unpaid += (evaluated.fingerprints.len() * (20 + operations[number].program.words)) as u64;
            }
        });
        drop(receiver);
        for (unit, evaluated) in units.iter().zip(&mut results) {
            self.note_hits(unit, evaluated, hits);
        }
        self.evaluated = results;
        Ok(())
    }

    fn note_hits(&self, unit: &Unit, evaluated: &mut Evaluated, hits: &mut Vec<Hit>) {
        let (bank, rule) = (&self.banks[unit.sweep.at], unit.sweep.rule);
        for (fingerprint, children) in evaluated.hits.drain(..) {
            let is_first = match bank.table.get(fingerprint) {
                _ if self.task.options().pruning == Pruning::None => true,
                Some(class) => bank.classes.get(class) == (rule, &children),
                None => continue,
            };
            hits.push(Hit { rule, children, is_first });
        }
    }
}
