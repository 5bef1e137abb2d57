//! Finds a term with given values by inverting its top operators, so that the largest sizes are never built.

mod arithmetic;
mod inverse;
mod masked;
mod slices;

use super::{
    enumerator::Enumerator,
    goal::{Goal, Sieve},
};
use crate::{
    problem::Phrase,
    run::{Counts, Stop},
};
use masked::{MOST_INDEXED, Masked};
use std::{ops::RangeInclusive, sync::atomic::Ordering::Relaxed, time::Instant};

/// Less work than this, in nanoseconds, is not worth a thread.
const THREADS_PAY_FROM: u64 = 500_000;

pub struct Inverter<'e, 'a> {
    enumerator: &'e mut Enumerator<'a>,
    start: usize,
}

impl<'e, 'a> Inverter<'e, 'a> {
    pub fn new(enumerator: &'e mut Enumerator<'a>, start: usize) -> Inverter<'e, 'a> {
        Inverter { enumerator, start }
    }

    /// A term that passes the sieve, within about `micros` of work, and the size at which it was met. Each of `sizes`
    /// in turn bounds the operators and operands that are chosen; what is looked up below them may be larger.
    pub fn search(
        &mut self,
        sieve: &Sieve,
        sizes: RangeInclusive<u32>,
        micros: u64,
    ) -> Result<Option<(Phrase, u32)>, Stop> {
        match sieve {
            Sieve::Goal(goal) if !goal.layout.is_interned() => self.search_masked(goal, sizes, micros),
            _ => Ok(None),
        }
    }

    fn store_indexed(&mut self) {
        for &at in &self.enumerator.language.active {
            self.enumerator.store_up_to(at, MOST_INDEXED);
        }
    }

    fn search_masked(
        &mut self,
        goal: &Goal,
        sizes: RangeInclusive<u32>,
        micros: u64,
    ) -> Result<Option<(Phrase, u32)>, Stop> {
        if Masked::new(self.enumerator, self.start).is_some() {
            self.store_indexed();
        }
        let (enumerator, task, limit) = (&*self.enumerator, &self.enumerator.task, micros.saturating_mul(1000));
        let Some(masked) = Masked::new(enumerator, self.start) else { return Ok(None) };
        // Where every other size is empty, it is empty further up too.
        let is_odd_only = enumerator.size > 2
            && (2..=enumerator.size).step_by(2).all(|size| enumerator.level(self.start, size).is_empty());
        for size in sizes.filter(|size| size % 2 == 1 || !is_odd_only) {
            let (before, started) = (masked.work.load(Relaxed), Instant::now());
            if before >= limit {
                break;
            }
            let search = |threads| masked.search(enumerator, (self.start, goal), size, limit, threads);
            let is_long = before > THREADS_PAY_FROM / 4 && limit - before > THREADS_PAY_FROM;
            let found = if is_long { task.with_idle_cores(search) } else { search(1) };
            let (lookups, seconds) = (masked.lookups.swap(0, Relaxed), started.elapsed().as_secs_f64());
            task.count(&Counts { size: Some(size), lookups, seconds, ..Counts::default() });
            task.spend(0)?;
            if let Some(phrase) = found {
                return Ok(Some((phrase, size)));
            }
        }
        Ok(None)
    }
}
