//! Finds a term with given values by inverting its top operators, so that the largest sizes are never built.

mod arithmetic;
mod choices;
mod deducer;
mod descent;
mod masked;
mod positions;
mod slices;
mod strings;

use super::{
    enumerator::Enumerator,
    goal::{Choices, Goal, Sieve},
    layout::Layout,
};
use crate::{
    problem::Phrase,
    run::{Counts, Stop},
};
use choices::SmallSort;
use deducer::{Deducer, Knowledge};
use descent::descend;
use masked::Masked;
use slices::MOST_INDEXED;
use std::ops::RangeInclusive;

/// Below this many microseconds, building the next size is quicker than preparing lookups.
pub const INVERSION_PAYS_FROM: u64 = 300;

/// A term, and the size at which it was met.
type Found = Result<Option<(Phrase, u32)>, Stop>;

pub struct Inverter<'e, 'a> {
    pub enumerator: &'e mut Enumerator<'a>,
    start: usize,
    knowledge: Knowledge,
}

impl<'e, 'a> Inverter<'e, 'a> {
    /// The enumerator must not grow while this lives.
    pub fn new(enumerator: &'e mut Enumerator<'a>, start: usize) -> Inverter<'e, 'a> {
        Inverter { enumerator, start, knowledge: Knowledge::default() }
    }

    /// A term that passes the sieve, within about `micros` of work. Each of `sizes` in turn bounds the operators and
    /// operands that are chosen; what is looked up below them may be larger.
    pub fn search(&mut self, sieve: &Sieve, sizes: RangeInclusive<u32>, micros: u64) -> Found {
        let has_strings =
            self.enumerator.language.active.iter().any(|&at| self.enumerator.stores[at].layout == Layout::Text);
        match sieve {
            Sieve::Choices(choices) => self.by_choices(choices, sizes, micros),
            Sieve::Goal(goal) if has_strings && matches!(goal.layout, Layout::Text | Layout::Int) => {
                self.by_deduction(goal, sizes, micros)
            }
            Sieve::Goal(goal) if !goal.layout.is_interned() => self.by_masks(goal, sizes, micros),
            Sieve::Goal(_) => Ok(None),
        }
    }

    fn store_indexed(&mut self) {
        for &at in &self.enumerator.language.active {
            self.enumerator.store_up_to(at, MOST_INDEXED);
        }
    }

    fn by_masks(&mut self, goal: &Goal, sizes: RangeInclusive<u32>, micros: u64) -> Found {
        if masked::inverses(self.enumerator, self.start).is_empty() {
            return Ok(None);
        }
        self.store_indexed();
        let root = [&goal.want[..], &goal.mask].concat();
        descend(self.enumerator, &Masked::new(self.enumerator, goal.clone()), (self.start, &root), sizes, micros)
    }

    fn by_choices(&mut self, Choices { accepted, .. }: &Choices, sizes: RangeInclusive<u32>, micros: u64) -> Found {
        self.store_indexed();
        descend(
            self.enumerator,
            &SmallSort::new(self.enumerator, self.start, accepted),
            (self.start, accepted),
            sizes,
            micros,
        )
    }

    fn by_deduction(&mut self, goal: &Goal, sizes: RangeInclusive<u32>, micros: u64) -> Found {
        self.store_indexed();
        let (start, rows) = (self.start, Vec::from_iter((0..goal.rows).map(|row| goal.lane(row))));
        let (mut deducer, mut found) = (Deducer::new(self.enumerator, &mut self.knowledge, micros), None);
        // Few choices are open at each step, so this reaches much further than the others. The bound still grows
        // with the bank, or a contorted term would come before the pieces of a plain one are there.
        let bounds = std::iter::successors(Some(sizes.start() + 4), |bound| Some(bound + bound / 3));
        for bound in bounds.take_while(|bound| *bound <= 3 * sizes.end()) {
            found = match goal.layout {
                Layout::Text => deducer.solve_strings(start, &rows, bound),
                _ => deducer.solve_integers(start, &rows, bound),
            };
            if found.is_some() || deducer.is_over() {
                break;
            }
        }
        let found = found.filter(|solution| deducer.column(solution).is_some_and(|column| goal.is_met(&column)));
        let lookups = deducer.lookups;
        self.enumerator.task.count(&Counts { lookups, ..Counts::default() });
        self.enumerator.task.spend(0)?;
        Ok(found.map(|solution| (solution.phrase, *sizes.start())))
    }
}
