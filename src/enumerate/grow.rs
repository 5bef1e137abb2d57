//! The enumerator: builds each size from the smaller ones.

use super::{
    bank::{Bank, Block},
    columns::Columns,
    kernel::{BATCH, Layout, Operand},
    language::Language,
    program::Program,
};
use crate::{
    problem::{Phrase, Production},
    run::{Candidate, Counts, Pruning, Stop, Task},
    term::{Sort, Value, deep},
};
use bumpalo::Bump;
use std::{ops::Range, time::Instant};

/// Learning the laws costs about as much as this many candidates, so smaller searches go without.
const LAWS_PAY_FROM: u64 = 1_000_000;
/// What a boxed value is taken to cost.
const BOX_BYTES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Growth {
    /// One more size is complete.
    Grown,
    /// The visitor stopped it within a size; it cannot go on.
    Stopped,
    /// No larger term has new values.
    Exhausted,
    /// The memory cap was reached within a size; it cannot go on.
    Full,
}

/// Sees new terms of a nonterminal, and returns whether to stop.
pub type Visitor<'v> = dyn FnMut(&Enumerator, usize, Range<u32>) -> bool + 'v;

pub struct Enumerator<'a> {
    pub(super) language: &'a Language,
    pub columns: Columns,
    pub(super) task: Task,
    arena: &'a Bump,
    pub(super) banks: Vec<Bank<'a>>,
    programs: Vec<Vec<Option<Program>>>,
    size: u32,
    /// Whether a term was dropped that no kept term stands for.
    has_gaps: bool,
    counts: Counts,
    batch: Vec<u64>,
    counted_boxes: usize,
    /// Nanoseconds of work not yet reported to the task.
    unpaid: u64,
}

impl Drop for Enumerator<'_> {
    fn drop(&mut self) {
        self.task.release_banks(self.bytes());
    }
}

impl<'a> Enumerator<'a> {
    pub fn new(language: &'a Language, mut columns: Columns, arena: &'a Bump, task: &Task) -> Enumerator<'a> {
        let nonterminals = &language.grammar.nonterminals;
        let mut compile = |at: usize| {
            language.productions(at).iter().map(|rule| Program::compile(&rule.template, &mut columns)).collect()
        };
        let programs: Vec<Vec<_>> = (0..nonterminals.len())
            .map(|at| if language.active.contains(&at) { compile(at) } else { Vec::new() })
            .collect();
        Enumerator {
            banks: nonterminals.iter().map(|nonterminal| Bank::new(columns.words(&nonterminal.sort))).collect(),
            has_gaps: programs.iter().flatten().any(Option::is_none),
            language,
            columns,
            task: task.clone(),
            arena,
            programs,
            size: 0,
            counts: Counts::default(),
            batch: Vec::new(),
            counted_boxes: 0,
            unpaid: 0,
        }
    }

    /// The largest size that is complete.
    pub fn size(&self) -> u32 {
        self.size
    }

    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// The memory that the banks hold.
    pub fn bytes(&self) -> usize {
        self.banks.iter().map(|bank| bank.bytes).sum()
    }

    pub fn sort(&self, nonterminal: usize) -> &Sort {
        &self.language.grammar.nonterminals[nonterminal].sort
    }

    /// The kept terms, which are numbered in size order.
    pub fn all(&self, nonterminal: usize) -> Range<u32> {
        0..self.banks[nonterminal].len()
    }

    pub fn level(&self, nonterminal: usize, size: u32) -> Range<u32> {
        self.banks[nonterminal].levels.get(size as usize).cloned().unwrap_or(0..0)
    }

    pub fn vector(&self, nonterminal: usize, id: u32) -> &[u64] {
        self.banks[nonterminal].vector(id)
    }

    /// The kept term with these values.
    pub fn find(&self, nonterminal: usize, vector: &[u64]) -> Option<u32> {
        self.banks[nonterminal].find(self.banks[nonterminal].hash(vector), vector)
    }

    pub fn value(&self, nonterminal: usize, id: u32, row: usize) -> Value {
        self.columns.decode(self.sort(nonterminal), self.vector(nonterminal, id), row)
    }

    pub fn phrase(&self, nonterminal: usize, id: u32) -> Phrase {
        self.phrase_with(nonterminal, id, &mut |_| None)
    }

    /// What fills the holes of the term's top production.
    pub fn operands(&self, nonterminal: usize, id: u32) -> Vec<Phrase> {
        let (rule, children) = self.banks[nonterminal].derivation(id);
        let holes = &self.language.productions(nonterminal)[rule].holes;
        holes.iter().zip(children).map(|(&hole, child)| self.phrase(hole, child)).collect()
    }

    /// The phrase, with what `replace` gives in place of the productions that it answers for, from left to right.
    pub fn phrase_with(
        &self,
        nonterminal: usize,
        id: u32,
        replace: &mut dyn FnMut(&Production) -> Option<Phrase>,
    ) -> Phrase {
        let (rule, children) = self.banks[nonterminal].derivation(id);
        let production = &self.language.productions(nonterminal)[rule];
        replace(production).unwrap_or_else(|| {
            let phrases = production
                .holes
                .iter()
                .zip(children)
                .map(|(&hole, child)| deep(|| self.phrase_with(hole, child, replace)));
            production.build(&phrases.collect::<Vec<_>>())
        })
    }

    /// Each way to give these holes terms whose sizes add up to `total`.
    fn splits(&self, holes: &[usize], total: u32) -> Vec<Vec<Range<u32>>> {
        let Some((&first, rest)) = holes.split_first() else {
            return if total == 0 { vec![Vec::new()] } else { Vec::new() };
        };
        let sizes = if rest.is_empty() { total } else { 1 }..=total.saturating_sub(rest.len() as u32);
        let levels = sizes.map(|size| (size, self.level(first, size))).filter(|(_, level)| !level.is_empty());
        let with_rest = |(size, level): (u32, Range<u32>)| {
            self.splits(rest, total - size)
                .into_iter()
                .map(move |others| std::iter::once(level.clone()).chain(others).collect())
        };
        levels.flat_map(with_rest).take(1 << 16).collect()
    }

    /// The nonterminal, production and children of each block of the next size.
    fn next_blocks(&self) -> Vec<(usize, usize, Vec<Range<u32>>)> {
        let mut blocks = Vec::new();
        for &at in &self.language.active {
            for (rule, (production, about)) in
                self.language.productions(at).iter().zip(&self.language.rules[at]).enumerate()
            {
                let splits = (self.size + 1).checked_sub(about.weight).map(|rest| self.splits(&production.holes, rest));
                blocks.extend(splits.into_iter().flatten().map(|children| (at, rule, children)));
            }
        }
        blocks
    }

    /// How many candidates the next size has, before pruning.
    pub fn next_cost(&self) -> u64 {
        self.next_blocks().iter().map(|(_, _, children)| candidates(children)).fold(0, u64::saturating_add)
    }

    fn is_exhausted(&self) -> bool {
        let largest = |at: usize| self.banks[at].levels.iter().rposition(|level| !level.is_empty()).unwrap_or(0) as u32;
        self.language.active.iter().all(|&at| {
            let rules = self.language.productions(at).iter().zip(&self.language.rules[at]);
            rules.into_iter().all(|(rule, about)| {
                about.weight + rule.holes.iter().map(|&hole| largest(hole)).sum::<u32>() <= self.size
            })
        })
    }

    /// Builds the next size.
    pub fn grow(&mut self, visit: &mut Visitor) -> Result<Growth, Stop> {
        self.task.spend(1)?;
        if self.is_exhausted() {
            return Ok(Growth::Exhausted);
        }
        let (started, firsts) = (Instant::now(), self.banks.iter().map(Bank::len).collect::<Vec<_>>());
        let cost = self.next_cost();
        if self.task.options().pruning == Pruning::Egraph && cost >= LAWS_PAY_FROM {
            self.language.learn_laws(&self.task)?;
        }
        if cost >= 10_000 {
            self.task.start_size(self.size + 1);
        }
        let mut outcome = Ok(None);
        for (at, rule, children) in self.next_blocks() {
            outcome = self.build_block(at, rule, children, visit);
            if outcome != Ok(None) {
                break;
            }
        }
        self.counts.seconds = started.elapsed().as_secs_f64();
        self.report();
        if let Some(end) = outcome? {
            return Ok(end);
        }
        self.banks.iter_mut().zip(firsts).for_each(|(bank, first)| bank.levels.push(first..bank.len()));
        self.size += 1;
        Ok(Growth::Grown)
    }

    fn report(&mut self) {
        if self.counts.built > 0 {
            self.task.count(&Counts { size: Some(self.size + 1), ..std::mem::take(&mut self.counts) });
        }
    }

    /// The parts of `level` whose top production no law forbids in this hole.
    fn allowed(&self, at: usize, rule: usize, hole: usize, level: &Range<u32>) -> Vec<Range<u32>> {
        let Some(laws) = self.language.laws() else { return vec![level.clone()] };
        let blocks = &self.banks[self.language.productions(at)[rule].holes[hole]].blocks;
        let within = blocks[blocks.partition_point(|block| block.ids.end <= level.start)..]
            .iter()
            .take_while(|block| block.ids.start < level.end);
        let mut parts: Vec<Range<u32>> = Vec::new();
        for block in within.filter(|block| {
            !laws.is_redundant(at, rule, None) && !laws.is_redundant(at, rule, Some((hole, block.rule)))
        }) {
            match parts.last_mut() {
                Some(last) if last.end == block.ids.start => last.end = block.ids.end,
                _ => parts.push(block.ids.clone()),
            }
        }
        parts
    }

    fn build_block(
        &mut self,
        at: usize,
        rule: usize,
        children: Vec<Range<u32>>,
        visit: &mut Visitor,
    ) -> Result<Option<Growth>, Stop> {
        let (total, first) = (candidates(&children), self.banks[at].len());
        let is_symmetric = self.task.options().pruning != Pruning::None && self.language.is_symmetric(at, rule);
        if is_symmetric && children[0].start > children[1].start {
            self.counts.pruned_commutative += total;
            return Ok(None);
        }
        if total == u64::MAX {
            return Ok(Some(Growth::Full));
        }
        let allowed: Vec<Vec<Range<u32>>> =
            children.iter().enumerate().map(|(hole, level)| self.allowed(at, rule, hole, level)).collect();
        self.counts.pruned_egraph += total
            - allowed.iter().map(|parts| parts.iter().map(|part| part.len() as u64).sum::<u64>()).product::<u64>();
        // The longest range of children runs in the inner loop, so that batches are full.
        let inner = (0..children.len()).max_by_key(|&hole| children[hole].len());
        let strides = (0..children.len()).map(|hole| candidates(&children[hole + 1..])).collect();
        self.banks[at].blocks.push(Block { rule, children: children.clone(), ids: first..first });
        let sweep = Sweep {
            at,
            rule,
            is_mirrored: is_symmetric && children[0] == children[1],
            inner,
            allowed,
            children,
            strides,
        };
        self.sweep(&sweep, &mut Vec::new(), visit)
    }

    /// Fixes the children one after another, but for the inner one.
    fn sweep(&mut self, sweep: &Sweep, chosen: &mut Vec<u32>, visit: &mut Visitor) -> Result<Option<Growth>, Stop> {
        let Some(parts) = sweep.allowed.get(chosen.len()) else { return self.inner_loop(sweep, chosen, visit) };
        let is_inner = sweep.inner == Some(chosen.len());
        for id in parts.iter().cloned().flatten().take(if is_inner { 1 } else { usize::MAX }) {
            chosen.push(id);
            let end = deep(|| self.sweep(sweep, chosen, visit))?;
            chosen.pop();
            if end.is_some() {
                return Ok(end);
            }
        }
        Ok(None)
    }

    fn inner_loop(&mut self, sweep: &Sweep, chosen: &mut [u32], visit: &mut Visitor) -> Result<Option<Growth>, Stop> {
        let Some(inner) = sweep.inner else { return self.batch(sweep, chosen, 1, visit).map(|(_, end)| end) };
        for part in &sweep.allowed[inner] {
            let mut next = if sweep.is_mirrored { chosen[0].clamp(part.start, part.end) } else { part.start };
            self.counts.pruned_commutative += u64::from(next - part.start);
            while next < part.end {
                chosen[inner] = next;
                match self.batch(sweep, chosen, (part.end - next) as usize, visit)? {
                    (count, None) => next += count as u32,
                    (_, end) => return Ok(end),
                }
            }
        }
        Ok(None)
    }

    /// Builds up to `wanted` candidates, from `chosen` on along the inner hole; returns how many.
    fn batch(
        &mut self,
        sweep: &Sweep,
        chosen: &[u32],
        wanted: usize,
        visit: &mut Visitor,
    ) -> Result<(usize, Option<Growth>), Stop> {
        let Sweep { at, rule, .. } = *sweep;
        let Some(program) = &mut self.programs[at][rule] else { return Ok((wanted, None)) };
        let (holes, mut count) = (&self.language.productions(at)[rule].holes, wanted.min(program.batch));
        let (mut few, mut many) = ([Operand::default(); 4], Vec::new());
        let operands = few.get_mut(..holes.len()).unwrap_or_else(|| {
            many.resize(holes.len(), Operand::default());
            &mut many
        });
        let mut number = 0;
        for (hole, operand) in operands.iter_mut().enumerate() {
            let bank = &self.banks[holes[hole]];
            *operand = Operand::fixed(bank.run(chosen[hole]));
            if sweep.inner == Some(hole) {
                (operand.stride, count) = (bank.words, count.min(operand.data.len() / bank.words));
            }
            number += u64::from(chosen[hole] - sweep.children[hole].start) * sweep.strides[hole];
        }
        let overflowed = program.run(operands, count, &mut self.columns, &mut self.batch);
        let nanoseconds = count * (30 + self.columns.rows() * if program.is_slow() { 100 } else { 1 });
        let first = self.banks[at].len();
        let has_room = self.keep_new(sweep, overflowed, number);
        let kept = first..self.banks[at].len();
        if let Some(block) = self.banks[at].blocks.last_mut() {
            block.ids.end = kept.end;
        }
        self.counts.kept += kept.len() as u64;
        self.counts.built += count as u64;
        if !kept.is_empty() && visit(self, at, kept) {
            return Ok((count, Some(Growth::Stopped)));
        }
        self.unpaid += nanoseconds as u64;
        if self.unpaid > 200_000 {
            self.task.spend(std::mem::take(&mut self.unpaid) / 1000)?;
            if self.counts.built > 1 << 21 {
                self.report();
                self.task.start_size(self.size + 1);
            }
        }
        Ok((count, (!has_room).then_some(Growth::Full)))
    }

    /// Adds the batch's new vectors to the bank; `false` if memory ran out.
    fn keep_new(&mut self, sweep: &Sweep, overflowed: u64, first_number: u64) -> bool {
        let is_int = self.columns.layout(self.sort(sweep.at)) == Layout::Int;
        let (bank, options) = (&mut self.banks[sweep.at], self.task.options());
        let (prunes, stride) = (options.pruning != Pruning::None, sweep.inner.map_or(0, |inner| sweep.strides[inner]));
        let mut hashes = [0; BATCH];
        hashes.iter_mut().zip(self.batch.chunks_exact(bank.words)).for_each(|(hash, vector)| *hash = bank.hash(vector));
        bank.prefetch(&hashes[..self.batch.len() / bank.words]);
        for (candidate, (vector, &hash)) in self.batch.chunks_exact(bank.words).zip(&hashes).enumerate() {
            let is_unwanted = |heuristic: &std::sync::Arc<dyn crate::run::Heuristic>| {
                let integers: Vec<i64> = vector.iter().filter(|_| is_int).map(|&lane| lane as i64).collect();
                !heuristic.keep(&Candidate {
                    rule: &self.language.rules[sweep.at][sweep.rule],
                    size: self.size + 1,
                    integers: &integers,
                    words: vector,
                })
            };
            if overflowed >> candidate & 1 == 1 {
                (self.has_gaps, self.counts.pruned_overflow) = (true, self.counts.pruned_overflow + 1);
            } else if prunes && bank.find(hash, vector).is_some() {
                self.counts.pruned_observational += 1;
            } else if options.heuristic.as_ref().is_some_and(is_unwanted) {
                (self.has_gaps, self.counts.pruned_heuristic) = (true, self.counts.pruned_heuristic + 1);
            } else if !bank.push(
                prunes.then_some(hash),
                vector,
                first_number + candidate as u64 * stride,
                self.arena,
                &self.task,
            ) {
                return false;
            }
        }
        let new_boxes = self.columns.boxes() - std::mem::replace(&mut self.counted_boxes, self.columns.boxes());
        new_boxes == 0 || bank.claim(new_boxes * BOX_BYTES, &self.task)
    }
}

/// How one block is gone through.
struct Sweep {
    at: usize,
    rule: usize,
    children: Vec<Range<u32>>,
    allowed: Vec<Vec<Range<u32>>>,
    /// What a step in each hole adds to a candidate's number.
    strides: Vec<u64>,
    inner: Option<usize>,
    /// Both children come from one level and can change places, so the second starts at the first.
    is_mirrored: bool,
}

fn candidates(children: &[Range<u32>]) -> u64 {
    children.iter().fold(1, |product, range| product.saturating_mul(range.len() as u64))
}
