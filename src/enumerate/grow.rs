//! Builds each size from the smaller ones: evaluate a unit of candidates, then admit them to the bank in order.
//!
//! Admission alone changes the bank and runs on one thread, so the classes and their numbers do not depend on how
//! many threads evaluate.

use super::{
    admit::admit,
    bank::{Bank, Members},
    enumerator::{Enumerator, Level},
    evaluate::{Evaluated, Operation, Worker},
    goal::Sieve,
    memory::Full,
    program::Program,
    sweep::{Plan, Sweep, Unit, product, shapes},
};
use crate::run::{Pruning, Stop};
use std::{
    ops::Range,
    sync::{Mutex, mpsc},
    time::Instant,
};

/// Smaller sizes are sure to be needed as operands soon, and would only be evaluated twice.
const STREAM_FROM: u64 = 1 << 18;
/// Candidates in a unit that is streamed, and words of vectors in one that is not.
const UNIT: usize = 4096;
/// Units for each start of the helper threads.
const ROUND: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// One more size is complete.
    Grown,
    /// The visitor stopped it within a size.
    Stopped,
    /// No larger term has new values.
    Exhausted,
    /// The memory cap was reached within a size; it cannot go on.
    Full,
}

/// Sees new classes of a nonterminal, and returns whether to stop.
pub type Visitor<'v> = dyn FnMut(&Enumerator, usize, Range<u32>) -> bool + 'v;

/// What the caller needs to see of a size.
#[derive(Clone, Copy)]
pub enum Watch<'w> {
    /// The vector of each new class.
    Vectors,
    /// No vectors, so that a large size can be streamed.
    Terms,
    /// Only the nodes of this nonterminal that pass the sieve.
    Hits(usize, &'w Sieve),
}

/// A node that passed the sieve.
pub struct Hit {
    pub rule: usize,
    pub children: Vec<u32>,
    /// Whether it represents its class.
    pub is_first: bool,
}

impl Enumerator<'_> {
    /// Builds the next size, or the rest of it.
    pub fn grow(&mut self, visit: &mut Visitor) -> Result<Growth, Stop> {
        self.grow_watching(Watch::Vectors, visit)
    }

    pub fn grow_watching(&mut self, watch: Watch, visit: &mut Visitor) -> Result<Growth, Stop> {
        let mut seen: Vec<u32> = self.banks.iter().map(Bank::len).collect();
        loop {
            if let Some(growth) = self.advance(watch, &mut Vec::new())? {
                return Ok(growth);
            }
            for (at, seen) in seen.iter_mut().enumerate() {
                let new = std::mem::replace(seen, self.banks[at].len())..self.banks[at].len();
                if !new.is_empty() && visit(self, at, new) {
                    return Ok(Growth::Stopped);
                }
            }
        }
    }

    /// Builds a little of the next size and appends to `hits`; or, if none of it is left, says how it ended.
    pub fn advance(&mut self, watch: Watch, hits: &mut Vec<Hit>) -> Result<Option<Growth>, Stop> {
        let mut level = match self.level.take() {
            Some(level) => level,
            None if self.is_exhausted() => return self.task.spend(1).map(|()| Some(Growth::Exhausted)),
            None => self.begin_size(watch, None)?,
        };
        if level.plan.next_rule().is_none() {
            self.end_size(&level);
            return self.task.spend(1).map(|()| Some(Growth::Grown));
        }
        let (started, evaluations) = (Instant::now(), self.columns.evaluations);
        level.is_streamed &= !matches!(watch, Watch::Vectors);
        let outcome = match level.is_streamed {
            true => self.task.clone().with_idle_cores(|threads| self.stream_round(&mut level, watch, threads, hits)),
            false => self.store_unit(&mut level, watch, hits),
        };
        self.level = Some(level);
        self.counts.seconds += started.elapsed().as_secs_f64();
        self.unpaid += 150 * (self.columns.evaluations - evaluations);
        if self.unpaid > 100_000 {
            self.task.spend(std::mem::take(&mut self.unpaid) / 1000)?;
        }
        if self.counts.built > 1 << 22 {
            self.report();
            self.task.start_size(self.size + 1);
        }
        Ok(outcome.err().map(|Full| Growth::Full))
    }

    /// The most candidates of a size whose nodes are all kept. To split a node costs about as much as to build it
    /// again, unless its vector is long or slow.
    pub(super) fn most_split(&self) -> u64 {
        if self.candidate_cost() > 40 { 1 << 16 } else { 1 << 10 }
    }

    /// Plans the next size. With `survivors`, the end of the old classes of each nonterminal and size, it plans only
    /// the candidates that have a split-off class as an operand.
    pub(super) fn begin_size(&mut self, watch: Watch, survivors: Option<&[Vec<u32>]>) -> Result<Level, Stop> {
        let (cost, options) = (self.next_cost(), self.task.options());
        if options.pruning == Pruning::Egraph {
            self.language.expect_work(cost.saturating_mul(self.candidate_cost()) / 1000, &self.task)?;
        }
        if cost >= 10_000 {
            self.task.start_size(self.size + 1);
        }
        let mut plan = Plan::new(self.banks.len());
        for (at, rule, levels) in shapes(self.language, &self.banks, self.size + 1) {
            let is_symmetric = options.pruning != Pruning::None && self.language.is_symmetric(at, rule);
            let is_mirrored = is_symmetric && levels[0] == levels[1];
            if is_symmetric && levels[0].start > levels[1].start {
                self.counts.pruned_commutative += product(&levels);
            } else if self.programs[at][rule].is_some() {
                for ranges in self.unbuilt(&self.language.productions(at)[rule].holes, levels, survivors) {
                    plan.add(self.language, &self.banks, Sweep::new(at, rule, ranges, is_mirrored), &mut self.counts);
                }
            }
        }
        let members = match options.pruning {
            Pruning::Egraph if self.is_plain() && self.split_size == self.size && cost <= self.most_split() => {
                Members::All
            }
            Pruning::Egraph if !matches!(watch, Watch::Terms) => Members::Ties,
            _ => Members::None,
        };
        let is_pure = self.programs.iter().flatten().flatten().all(Program::is_pure);
        let is_streamed = cost >= STREAM_FROM && is_pure && self.is_plain();
        Ok(Level { planned: plan.left.clone(), plan, is_streamed, members })
    }

    /// Whether a candidate is kept exactly if its values are new.
    fn is_plain(&self) -> bool {
        let options = self.task.options();
        options.pruning != Pruning::None && !options.heuristic.as_ref().is_some_and(|it| it.prunes())
    }

    /// The part of a product of levels in which some operand is no survivor, as disjoint products.
    fn unbuilt(
        &self,
        holes: &[usize],
        mut levels: Vec<Range<u32>>,
        survivors: Option<&[Vec<u32>]>,
    ) -> Vec<Vec<Range<u32>>> {
        let Some(survivors) = survivors else { return vec![levels] };
        let mut products = Vec::new();
        for (hole, &at) in holes.iter().enumerate() {
            let Range { start, end } = levels[hole];
            let cut = survivors[at][self.size_of(at, start) as usize];
            levels[hole] = cut..end;
            products.push(levels.clone());
            levels[hole] = start..cut;
        }
        products
    }

    fn end_size(&mut self, level: &Level) {
        self.report();
        self.banks.iter_mut().for_each(Bank::end_size);
        self.size += 1;
        if level.members == Members::All {
            self.split_size = self.size;
        }
    }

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

    fn store_unit(&mut self, level: &mut Level, watch: Watch, hits: &mut Vec<Hit>) -> Result<(), Full> {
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

    /// Helper threads evaluate units while this one admits them, and it evaluates whenever it has to wait.
    fn stream_round(
        &mut self,
        level: &mut Level,
        watch: Watch,
        threads: usize,
        hits: &mut Vec<Hit>,
    ) -> Result<(), Full> {
        let (mut units, mut count) = (Vec::new(), 0);
        while units.len() < if threads > 1 { ROUND } else { 1 }
            && let Some(unit) = level.plan.next_unit(UNIT)
        {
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

impl<'w> Watch<'w> {
    fn sieve(self, nonterminal: usize) -> Option<&'w Sieve> {
        match self {
            Watch::Hits(at, sieve) if at == nonterminal => Some(sieve),
            _ => None,
        }
    }
}
