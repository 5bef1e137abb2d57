//! New examples split the classes of the bank.
//!
//! Size by size, each node is evaluated on the new rows alone. A representative keeps its class; a member that now
//! differs makes a class of its own, and only candidates with such an operand are built. A member that a law proves
//! equal to its class is dropped for good.

use super::{
    bank::{Bank, Block},
    columns::{Columns, Group, Rows},
    enumerator::{Enumerator, compile},
    grow::Growth,
    memory::Full,
    program::Program,
    store::Store,
    units::Watch,
};
use crate::run::Stop;

/// The bank before the split.
struct Ancestry<'a> {
    banks: Vec<Bank>,
    stores: Vec<Store<'a>>,
    rows: usize,
    /// For each old class its new number, unless it overflows on a new row.
    heirs: Vec<Vec<Option<u32>>>,
    new_rows: Rows,
    /// The productions, compiled for the new rows.
    programs: Vec<Vec<Option<Program>>>,
}

impl<'a> Enumerator<'a> {
    /// Appends examples. The bank is then what growing on all of them would have made, up to [`Enumerator::size`],
    /// which falls to the largest size whose nodes were all kept. Class numbers change.
    pub fn refine(&mut self, groups: Vec<Group>) -> Result<(), Stop> {
        let (split_size, rows) = (self.split_size, self.columns.rows());
        if groups.iter().all(|group| group.indices.is_empty()) {
            if self.level.is_some() {
                self.clear();
            }
            return Ok(());
        }
        let (mut all_rows, mut new_rows) = (Rows::new([self.columns.groups(), &groups].concat()), Rows::new(groups));
        self.columns.swap_rows(&mut all_rows);
        self.columns.swap_rows(&mut new_rows);
        let programs = if split_size > 0 { compile(self.language, &mut self.columns) } else { Vec::new() };
        self.columns.swap_rows(&mut new_rows);
        let (banks, stores) = self.start_anew();
        let mut old = Ancestry { heirs: vec![Vec::new(); banks.len()], banks, stores, rows, new_rows, programs };
        let outcome = self.split(&mut old, split_size);
        self.free((old.banks, old.stores));
        if !outcome? {
            self.clear();
        }
        Ok(())
    }

    /// Starts again from size 0, on other examples.
    pub fn restart(&mut self, columns: Columns) {
        self.memory.release(std::mem::take(&mut self.interned_bytes));
        (self.columns, self.has_gaps) = (columns, false);
        self.clear();
    }

    fn clear(&mut self) {
        let old = self.start_anew();
        self.free(old);
    }

    fn free(&mut self, (banks, stores): (Vec<Bank>, Vec<Store<'a>>)) {
        banks.into_iter().for_each(|bank| bank.free(&mut self.memory));
        stores.into_iter().for_each(|store| store.free(&mut self.memory));
    }

    /// Returns whether there was memory for it.
    fn split(&mut self, old: &mut Ancestry, largest: u32) -> Result<bool, Stop> {
        let mut survivors = vec![vec![0]; self.banks.len()];
        while self.size < largest && self.next_cost() <= self.most_split() {
            for (at, survivors) in survivors.iter_mut().enumerate() {
                let Ok(end) = self.inherit_size(old, at) else { return Ok(false) };
                survivors.push(end);
            }
            self.level = Some(self.begin_size(Watch::Vectors, Some(&survivors))?);
            if self.grow(&mut |_, _, _| false)? != Growth::Grown {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Admits the old nodes of the next size; returns where the classes that their representatives kept end.
    fn inherit_size(&mut self, old: &mut Ancestry, at: usize) -> Result<u32, Full> {
        let Bank { classes, members, .. } = &old.banks[at];
        let [classes, members] = [classes, members].map(|it| Vec::from_iter(it.blocks(it.level(self.size + 1))));
        for block in classes {
            old.heirs[at].resize(block.ids.end as usize, None);
            self.inherit(old, at, &block, false)?;
        }
        let end = self.banks[at].len();
        for block in members {
            self.inherit(old, at, &block, true)?;
        }
        self.counts.split += u64::from(self.banks[at].len() - end);
        Ok(end)
    }

    /// The block's nodes that must be evaluated again: the old class of each, and their children by new numbers.
    fn renumbered(&mut self, old: &Ancestry, at: usize, block: &Block, are_members: bool) -> (Vec<u32>, Vec<u32>) {
        let (bank, holes) = (&old.banks[at], &self.language.productions(at)[block.rule].holes);
        let old_children = if are_members { &bank.members } else { &bank.classes }.children(block);
        let (mut classes, mut children) = (Vec::new(), Vec::new());
        for (node, id) in block.ids.clone().enumerate() {
            let own = &old_children[node * block.arity..][..block.arity];
            let is_redundant = |hole: usize| {
                self.language.is_redundant(at, block.rule, hole, old.banks[holes[hole]].classes.get(own[hole]).0)
            };
            if are_members && self.language.has_laws() && (0..block.arity).any(is_redundant) {
                self.counts.pruned_egraph += 1;
                continue;
            }
            children.extend(holes.iter().zip(own).filter_map(|(&hole, &child)| old.heirs[hole][child as usize]));
            if children.len() == (classes.len() + 1) * block.arity {
                classes.push(if are_members { bank.class_of_member[id as usize] } else { id });
            }
            children.truncate(classes.len() * block.arity);
        }
        (classes, children)
    }

    fn inherit(&mut self, old: &mut Ancestry, at: usize, block: &Block, are_members: bool) -> Result<(), Full> {
        let (classes, children) = self.renumbered(old, at, block, are_members);
        let (&Block { rule, arity, .. }, added) = (block, self.columns.rows() - old.rows);
        let (Some(program), holes) = (&old.programs[at][rule], &self.language.productions(at)[rule].holes) else {
            return Ok(());
        };
        let bank = &mut self.banks[at];
        bank.reserve(classes.len(), arity, 0, &mut self.memory)?;
        self.stores[at].reserve(bank.len() as usize + classes.len(), &mut self.memory)?;
        let mut vector = vec![0; self.stores[at].words];
        self.columns.swap_rows(&mut old.new_rows);
        for (first, batch) in (0..).step_by(program.batch).zip(classes.chunks(program.batch)) {
            let (tails, overflowed) =
                self.worker.nodes(program, (arity, batch.len()), &mut self.columns, |hole, node, out| {
                    let store = &self.stores[holes[hole]];
                    store.layout.append_tail(
                        store.vector(children[(first + node) * arity + hole]),
                        old.rows,
                        added,
                        out,
                    );
                });
            self.has_gaps |= overflowed != 0;
            for (node, (&class, tail)) in batch.iter().zip(tails.chunks(program.words)).enumerate() {
                let store = &mut self.stores[at];
                store.layout.join(old.stores[at].vector(class), old.rows, tail, &mut vector);
                let own = &children[(first + node) * arity..][..arity];
                if overflowed >> node & 1 == 0 && bank.admit(store.fingerprinter.of(&vector), own, 0) {
                    store.extend(&vector);
                    if !are_members {
                        old.heirs[at][class as usize] = Some(bank.len() - 1);
                    }
                }
            }
        }
        self.columns.swap_rows(&mut old.new_rows);
        bank.label(rule, arity);
        self.counts.reevaluated += classes.len() as u64;
        self.unpaid += (classes.len() * (40 + vector.len())) as u64;
        Ok(())
    }
}
