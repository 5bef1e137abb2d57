//! Builds each size from the smaller ones, a little at a time.

use super::{
    bank::{Bank, Members},
    enumerator::{Enumerator, Level},
    memory::Full,
    program::Program,
    sweep::{Plan, Sweep, product, shapes},
    units::{Hit, Watch},
};
use crate::run::{Pruning, Stop};
use std::{ops::Range, time::Instant};

/// Smaller sizes are sure to be needed as operands soon, and would only be evaluated twice.
const STREAM_FROM: u64 = 1 << 18;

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
        let is_kept = !matches!(watch, Watch::HitsAlone(..)) || level.members == Members::All || !self.is_plain();
        if level.plan.next_rule().is_none() && !is_kept {
            self.level = Some(level);
            return Ok(Some(Growth::Stopped));
        }
        if level.plan.next_rule().is_none() {
            self.end_size(&level);
            return self.task.spend(1).map(|()| Some(Growth::Grown));
        }
        let (started, evaluations) = (Instant::now(), self.columns.evaluations);
        level.is_streamed &= !matches!(watch, Watch::Vectors);
        let outcome = match level.is_streamed {
            _ if !is_kept => self.sift_unit(&mut level, watch, hits),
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
}
