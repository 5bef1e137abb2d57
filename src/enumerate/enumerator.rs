//! The enumerator's state, and what can be read from it. `grow` and `split` change it.

use super::{
    bank::{Bank, Members},
    columns::Columns,
    evaluate::{Evaluated, Worker},
    language::Language,
    memory::{Full, Memory},
    program::Program,
    store::Store,
    sweep::{Plan, product, shapes},
};
use crate::{
    problem::{Phrase, Production},
    run::{Counts, Pruning, Task},
    term::{Sort, Value, deep},
};
use bumpalo::Bump;
use std::ops::Range;

/// The size that is being built.
pub(super) struct Level {
    pub plan: Plan,
    /// The candidates of each nonterminal at the start.
    pub planned: Vec<u64>,
    /// Whether its classes get fingerprints but no vectors, until a later size needs them as operands.
    pub is_streamed: bool,
    pub members: Members,
}

pub struct Enumerator<'a> {
    pub(super) language: &'a Language,
    pub columns: Columns,
    pub(super) task: Task,
    pub(super) memory: Memory<'a>,
    pub(super) banks: Vec<Bank>,
    pub(super) stores: Vec<Store<'a>>,
    pub(super) programs: Vec<Vec<Option<Program>>>,
    pub(super) size: u32,
    pub(super) level: Option<Level>,
    /// Up to this size every node is in the bank, so that a new example splits classes and builds none again.
    pub(super) split_size: u32,
    /// Whether a term was dropped that no kept term stands for.
    pub(super) has_gaps: bool,
    /// Counts that are not yet reported to the task.
    pub(super) counts: Counts,
    pub(super) worker: Worker,
    pub(super) evaluated: Vec<Evaluated>,
    /// The memory claimed for interned values.
    pub(super) interned_bytes: usize,
    /// Nanoseconds of work not yet reported to the task.
    pub(super) unpaid: u64,
}

impl Drop for Enumerator<'_> {
    fn drop(&mut self) {
        self.report();
    }
}

/// Each production of the active nonterminals, compiled for the present rows.
pub(super) fn compile(language: &Language, columns: &mut Columns) -> Vec<Vec<Option<Program>>> {
    let mut programs: Vec<Vec<_>> = language.grammar.nonterminals.iter().map(|_| Vec::new()).collect();
    for &at in &language.active {
        programs[at].extend(language.productions(at).iter().map(|rule| Program::compile(&rule.template, columns)));
    }
    programs
}

impl<'a> Enumerator<'a> {
    pub fn new(language: &'a Language, columns: Columns, arena: &'a Bump, task: &Task) -> Enumerator<'a> {
        let mut enumerator = Enumerator {
            language,
            columns,
            task: task.clone(),
            memory: Memory::new(arena, task),
            banks: Vec::new(),
            stores: Vec::new(),
            programs: Vec::new(),
            size: 0,
            level: None,
            split_size: 0,
            has_gaps: false,
            counts: Counts::default(),
            worker: Worker::default(),
            evaluated: Vec::new(),
            interned_bytes: 0,
            unpaid: 0,
        };
        enumerator.start_anew();
        enumerator
    }

    /// Makes empty banks for the present rows, and returns those that there were.
    pub(super) fn start_anew(&mut self) -> (Vec<Bank>, Vec<Store<'a>>) {
        self.report();
        let nonterminals = &self.language.grammar.nonterminals;
        let stores = nonterminals.iter().map(|it| Store::new(self.columns.layout(&it.sort), self.columns.rows()));
        let old_stores = std::mem::replace(&mut self.stores, stores.collect());
        self.programs = compile(self.language, &mut self.columns);
        self.has_gaps |= self.programs.iter().flatten().any(Option::is_none);
        (self.size, self.split_size, self.level) = (0, 0, None);
        (std::mem::replace(&mut self.banks, nonterminals.iter().map(|_| Bank::new()).collect()), old_stores)
    }

    pub(super) fn report(&mut self) {
        if self.counts.built + self.counts.reevaluated > 0 {
            self.task.count(&Counts { size: Some(self.size + 1), ..std::mem::take(&mut self.counts) });
        }
    }

    pub fn language(&self) -> &'a Language {
        self.language
    }

    /// The largest size that is complete.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Whether a candidate is kept exactly if its values are new.
    pub(super) fn is_plain(&self) -> bool {
        let options = self.task.options();
        options.pruning != Pruning::None && !options.heuristic.as_ref().is_some_and(|it| it.prunes())
    }

    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    pub fn sort(&self, nonterminal: usize) -> &Sort {
        &self.language.grammar.nonterminals[nonterminal].sort
    }

    /// The classes, which are numbered in size order.
    pub fn all(&self, nonterminal: usize) -> Range<u32> {
        0..self.banks[nonterminal].len()
    }

    /// The classes whose vectors are at hand: all, unless a size was streamed.
    pub fn stored(&self, nonterminal: usize) -> Range<u32> {
        0..self.stores[nonterminal].len()
    }

    pub fn level(&self, nonterminal: usize, size: u32) -> Range<u32> {
        self.banks[nonterminal].classes.level(size)
    }

    pub fn size_of(&self, nonterminal: usize, id: u32) -> u32 {
        self.banks[nonterminal].classes.size_of(id)
    }

    #[inline]
    pub fn vector(&self, nonterminal: usize, id: u32) -> &[u64] {
        self.stores[nonterminal].vector(id)
    }

    /// The class with these values.
    pub fn find(&self, nonterminal: usize, vector: &[u64]) -> Option<u32> {
        self.banks[nonterminal].table.get(self.stores[nonterminal].fingerprinter.of(vector))
    }

    pub fn value(&self, nonterminal: usize, id: u32, row: usize) -> Value {
        self.columns.decode(self.sort(nonterminal), self.vector(nonterminal, id), row)
    }

    /// The production and the children of the node that represents a class.
    pub fn derivation(&self, nonterminal: usize, id: u32) -> (usize, &[u32]) {
        self.banks[nonterminal].classes.get(id)
    }

    /// The nodes that are kept besides those that represent classes.
    pub fn members(&self, nonterminal: usize) -> Range<u32> {
        0..self.banks[nonterminal].members.len()
    }

    /// The class of a member, and its production and children.
    pub fn member(&self, nonterminal: usize, member: u32) -> (u32, (usize, &[u32])) {
        let bank = &self.banks[nonterminal];
        (bank.class_of_member[member as usize], bank.members.get(member))
    }

    /// How many nodes the e-graph has.
    pub fn nodes(&self) -> u64 {
        self.banks.iter().map(|bank| u64::from(bank.len()) + u64::from(bank.members.len())).sum()
    }

    /// The productions in a class's term, numbered through all nonterminals.
    pub fn rules_used(&self, nonterminal: usize, id: u32) -> Vec<usize> {
        let (mut open, mut used) = (vec![(nonterminal, id)], Vec::new());
        while let Some((at, id)) = open.pop() {
            let (rule, children) = self.derivation(at, id);
            used.push(self.language.rules[..at].iter().map(Vec::len).sum::<usize>() + rule);
            open.extend(self.language.productions(at)[rule].holes.iter().copied().zip(children.iter().copied()));
        }
        crate::term::unique(used)
    }

    pub fn phrase(&self, nonterminal: usize, id: u32) -> Phrase {
        self.phrase_with(nonterminal, id, &mut |_| None)
    }

    /// The phrases of a node's children.
    pub fn operands(&self, nonterminal: usize, (rule, children): (usize, &[u32])) -> Vec<Phrase> {
        let holes = &self.language.productions(nonterminal)[rule].holes;
        holes.iter().zip(children).map(|(&hole, &child)| self.phrase(hole, child)).collect()
    }

    /// The phrase, with what `replace` gives in place of the productions that it answers for, from left to right.
    pub fn phrase_with(
        &self,
        nonterminal: usize,
        id: u32,
        replace: &mut dyn FnMut(&Production) -> Option<Phrase>,
    ) -> Phrase {
        let (rule, children) = self.derivation(nonterminal, id);
        let production = &self.language.productions(nonterminal)[rule];
        replace(production).unwrap_or_else(|| {
            let operand = |(&hole, &child)| deep(|| self.phrase_with(hole, child, replace));
            production.build(&production.holes.iter().zip(children).map(operand).collect::<Vec<_>>())
        })
    }

    /// How many candidates the next size has, before pruning.
    pub fn next_cost(&self) -> u64 {
        let shapes = shapes(self.language, &self.banks, self.size + 1);
        shapes.iter().map(|(_, _, levels)| product(levels)).fold(0, u64::saturating_add)
    }

    /// About how many nanoseconds a candidate takes.
    pub fn candidate_cost(&self) -> u64 {
        let cost = |program: &Program| if program.is_pure() { program.words } else { 15 * self.columns.rows() };
        25 + self.programs.iter().flatten().flatten().map(cost).max().unwrap_or(0) as u64
    }

    pub(super) fn is_exhausted(&self) -> bool {
        let largest = |at: usize| self.banks[at].len().checked_sub(1).map_or(0, |last| self.size_of(at, last));
        self.language.active.iter().all(|&at| {
            let mut rules = self.language.productions(at).iter().zip(&self.language.rules[at]);
            rules.all(|(rule, about)| {
                about.weight + rule.holes.iter().map(|&hole| largest(hole)).sum::<u32>() <= self.size
            })
        })
    }

    /// Computes the vectors of streamed classes, up to `end`; returns whether there was memory for them.
    pub fn store_up_to(&mut self, nonterminal: usize, end: u32) -> bool {
        self.restore(nonterminal, end.min(self.banks[nonterminal].len())).is_ok()
    }

    pub(super) fn restore(&mut self, at: usize, end: u32) -> Result<(), Full> {
        if end <= self.stores[at].len() {
            return Ok(());
        }
        self.stores[at].reserve(end as usize, &mut self.memory)?;
        for block in self.banks[at].classes.blocks(self.stores[at].len()..end).collect::<Vec<_>>() {
            let holes = &self.language.productions(at)[block.rule].holes;
            for (hole, &inner) in holes.iter().enumerate() {
                let last =
                    self.banks[at].classes.children(&block).iter().skip(hole).step_by(block.arity).max().copied();
                deep(|| self.restore(inner, last.map_or(0, |last| last + 1)))?;
            }
            let Some(program) = &self.programs[at][block.rule] else { continue };
            let children = self.banks[at].classes.children(&block);
            for first in (0..block.ids.len()).step_by(program.batch) {
                let count = program.batch.min(block.ids.len() - first);
                let (vectors, _) =
                    self.worker.nodes(program, (block.arity, count), &mut self.columns, |hole, node, out| {
                        out.extend(self.stores[holes[hole]].vector(children[(first + node) * block.arity + hole]));
                    });
                self.stores[at].extend(vectors);
            }
            self.unpaid += (block.ids.len() * (15 + program.words)) as u64;
        }
        Ok(())
    }
}
