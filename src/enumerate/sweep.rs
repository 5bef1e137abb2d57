//! The candidates of one size, cut into units of work.

use super::{bank::Bank, language::Language};
use crate::run::Counts;
use itertools::Itertools;
use std::{collections::VecDeque, ops::Range};

/// The most classes in the inner hole of a sweep, so that their vectors stay cached while the other holes vary.
const TILE: u32 = 2048;
/// The most ways to share a size among the holes of one production.
const MOST_SHARES: usize = 1 << 16;

/// The candidates of one production with a range of classes in each hole, numbered with the inner hole fastest.
#[derive(Clone)]
pub struct Sweep {
    pub at: usize,
    pub rule: usize,
    pub ranges: Vec<Range<u32>>,
    pub inner: usize,
    /// The two children can change places and have one size, so the second starts at the first.
    is_mirrored: bool,
}

/// A part of a sweep.
pub struct Unit {
    pub sweep: Sweep,
    pub numbers: Range<u64>,
}

pub fn product(ranges: &[Range<u32>]) -> u64 {
    ranges.iter().fold(1, |product, range| product.saturating_mul(range.len() as u64))
}

impl Unit {
    pub fn len(&self) -> usize {
        (self.numbers.end - self.numbers.start) as usize
    }

    /// Visits each stretch of candidates that differ in the inner hole alone, as its first children and its length.
    #[inline]
    pub fn for_each_stretch(&self, mut visit: impl FnMut(&mut [u32], usize)) {
        let Sweep { ranges, inner, is_mirrored, .. } = &self.sweep;
        let Some(along) = ranges.get(*inner) else { return visit(&mut [], 1) };
        let (length, mut children, mut number) = (along.len() as u64, vec![0; ranges.len()], self.numbers.start);
        while number < self.numbers.end {
            let mut outer = number / length;
            for (hole, range) in ranges.iter().enumerate().rev().filter(|(hole, _)| hole != inner) {
                children[hole] = range.start + (outer % range.len() as u64) as u32;
                outer /= range.len() as u64;
            }
            let first = along.start + (number % length) as u32;
            let end = first + u64::from(along.end - first).min(self.numbers.end - number) as u32;
            children[*inner] = if *is_mirrored { first.max(children[0]) } else { first };
            if let Some(count @ 1..) = end.checked_sub(children[*inner]) {
                visit(&mut children, count as usize);
            }
            number += u64::from(end - first);
        }
    }
}

/// Each way to give these holes classes whose sizes add up to `total`.
fn shares(banks: &[Bank], holes: &[usize], total: u32) -> Vec<Vec<Range<u32>>> {
    let Some((&first, rest)) = holes.split_first() else {
        return if total == 0 { vec![Vec::new()] } else { Vec::new() };
    };
    let mut found = Vec::new();
    for size in if rest.is_empty() { total } else { 1 }..=total.saturating_sub(rest.len() as u32) {
        let level = banks[first].classes.level(size);
        if level.is_empty() || found.len() >= MOST_SHARES {
            continue;
        }
        for mut others in shares(banks, rest, total - size) {
            others.insert(0, level.clone());
            found.push(others);
        }
    }
    found
}

/// The nonterminal, the production and the children's levels of all candidates of a size.
pub fn shapes(language: &Language, banks: &[Bank], size: u32) -> Vec<(usize, usize, Vec<Range<u32>>)> {
    let mut found = Vec::new();
    for &at in &language.active {
        for (rule, production) in language.productions(at).iter().enumerate() {
            if let Some(rest) = size.checked_sub(language.rules[at][rule].weight) {
                found.extend(shares(banks, &production.holes, rest).into_iter().map(|levels| (at, rule, levels)));
            }
        }
    }
    found
}

/// What is left to build of a size.
#[derive(Default)]
pub struct Plan {
    /// Sweeps that are not yet cut into tiles.
    sweeps: VecDeque<Sweep>,
    /// The tile in hand, and the number of its next candidate.
    tile: Option<(Sweep, u64)>,
    /// The candidates left, for each nonterminal.
    pub left: Vec<u64>,
}

impl Plan {
    pub fn new(nonterminals: usize) -> Plan {
        Plan { left: vec![0; nonterminals], ..Plan::default() }
    }

    /// Adds the candidates of a production over `ranges` that no law forbids, and counts the others.
    pub fn add(&mut self, language: &Language, banks: &[Bank], sweep: Sweep, counts: &mut Counts) {
        let allowed = |hole: usize| allowed(language, banks, &sweep, hole);
        let mut skipped = product(&sweep.ranges);
        for ranges in (0..sweep.ranges.len()).map(allowed).multi_cartesian_product() {
            skipped = skipped.saturating_sub(product(&ranges));
            self.left[sweep.at] = self.left[sweep.at].saturating_add(product(&ranges));
            // The longest range runs in the inner loop, so that batches are full.
            let longest = ranges.iter().position_max_by_key(|range| range.len()).unwrap_or(0);
            self.sweeps.push_back(Sweep { inner: if sweep.is_mirrored { 1 } else { longest }, ranges, ..sweep });
        }
        counts.pruned_egraph = counts.pruned_egraph.saturating_add(skipped);
    }

    /// The nonterminal and the production of the next unit.
    pub fn next_rule(&self) -> Option<(usize, usize)> {
        self.tile.as_ref().map(|(tile, _)| tile).or(self.sweeps.front()).map(|sweep| (sweep.at, sweep.rule))
    }

    /// The next unit, of at most `most` candidates.
    pub fn next_unit(&mut self, most: usize) -> Option<Unit> {
        let (sweep, start) = self.tile.take().or_else(|| Some((self.next_tile()?, 0)))?;
        let end = product(&sweep.ranges).min(start + most as u64);
        if end < product(&sweep.ranges) {
            self.tile = Some((sweep.clone(), end));
        }
        self.left[sweep.at] = self.left[sweep.at].saturating_sub(end - start);
        Some(Unit { sweep, numbers: start..end })
    }

    fn next_tile(&mut self) -> Option<Sweep> {
        let mut tile = self.sweeps.pop_front()?;
        if let Some(along) = tile.ranges.get(tile.inner).filter(|along| along.len() > TILE as usize) {
            let (cut, mut rest) = (along.start + TILE, tile.clone());
            (tile.ranges[rest.inner].end, rest.ranges[tile.inner].start) = (cut, cut);
            self.sweeps.push_front(rest);
        }
        Some(tile)
    }
}

impl Sweep {
    pub fn new(at: usize, rule: usize, ranges: Vec<Range<u32>>, is_mirrored: bool) -> Sweep {
        Sweep { at, rule, ranges, inner: 0, is_mirrored }
    }
}

/// The parts of a hole's range whose top production no law forbids there.
fn allowed(language: &Language, banks: &[Bank], sweep: &Sweep, hole: usize) -> Vec<Range<u32>> {
    let (&Sweep { at, rule, .. }, range) = (sweep, sweep.ranges[hole].clone());
    let mut parts: Vec<Range<u32>> = Vec::new();
    for block in banks[language.productions(at)[rule].holes[hole]].classes.blocks(range) {
        match parts.last_mut() {
            _ if language.is_redundant(at, rule, hole, block.rule) => {}
            Some(last) if last.end == block.ids.start => last.end = block.ids.end,
            _ => parts.push(block.ids),
        }
    }
    parts
}
