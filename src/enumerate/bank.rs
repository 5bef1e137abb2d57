//! One nonterminal's part of the e-graph modulo the examples.
//!
//! A class is a vector of values, and a node is a production with a class in each hole. Classes are numbered in size
//! order. The node that made a class is a smallest one, and represents it; a later node with the same values is a
//! member, which a new example may split off.

use super::{
    memory::{Full, Memory},
    table::Table,
};
use std::ops::Range;

const NO_MEMBER: u32 = u32::MAX;

/// Consecutive nodes of one production.
#[derive(Clone)]
pub struct Block {
    pub rule: usize,
    pub arity: usize,
    pub ids: Range<u32>,
    first_child: usize,
}

/// A list of nodes, at four bytes a child.
#[derive(Default)]
pub struct Nodes {
    blocks: Vec<Block>,
    children: Vec<u32>,
    len: u32,
    /// Where each size ends, from size 0.
    ends: Vec<u32>,
}

impl Nodes {
    pub fn len(&self) -> u32 {
        self.len
    }

    /// The nodes of a complete size.
    pub fn level(&self, size: u32) -> Range<u32> {
        match self.ends.get((size as usize).wrapping_sub(1)..=size as usize) {
            Some(&[start, end]) => start..end,
            _ => 0..0,
        }
    }

    pub fn size_of(&self, id: u32) -> u32 {
        self.ends.partition_point(|&end| end <= id) as u32
    }

    /// The blocks that hold `ids`, cut to them.
    pub fn blocks(&self, ids: Range<u32>) -> impl Iterator<Item = Block> {
        let first = self.blocks.partition_point(|block| block.ids.end <= ids.start);
        let cut = move |block: &Block| {
            let own = block.ids.start.max(ids.start)..block.ids.end.min(ids.end);
            let first_child = block.first_child + (own.start - block.ids.start) as usize * block.arity;
            Block { ids: own, first_child, ..*block }
        };
        self.blocks[first..].iter().map(cut).take_while(|block| !block.ids.is_empty())
    }

    /// The children of the block's nodes, end to end.
    pub fn children(&self, block: &Block) -> &[u32] {
        &self.children[block.first_child..][..block.ids.len() * block.arity]
    }

    /// A node's production and children.
    pub fn get(&self, id: u32) -> (usize, &[u32]) {
        self.blocks(id..id + 1).next().map_or((0, &[]), |block| (block.rule, self.children(&block)))
    }

    #[inline]
    fn push(&mut self, children: &[u32]) {
        match children {
            &[first, second] => self.children.extend([first, second]),
            _ => self.children.extend(children),
        }
        self.len += 1;
    }

    /// Gives the nodes pushed since the last call their production.
    fn label(&mut self, rule: usize, arity: usize) {
        let start = self.blocks.last().map_or(0, |block| block.ids.end);
        match self.blocks.last_mut() {
            _ if start == self.len => {}
            Some(last) if last.rule == rule => last.ids.end = self.len,
            _ => {
                let first_child = self.children.len() - (self.len - start) as usize * arity;
                self.blocks.push(Block { rule, arity, ids: start..self.len, first_child });
            }
        }
    }
}

/// Which nodes with the values of an earlier one stay in the bank.
#[derive(Clone, Copy, PartialEq)]
pub enum Members {
    None,
    /// Those as small as their class, which are all that a smallest answer can use.
    Ties,
    All,
}

#[derive(Default)]
pub struct Bank {
    pub table: Table,
    /// The node that represents each class.
    pub classes: Nodes,
    pub members: Nodes,
    pub class_of_member: Vec<u32>,
    /// The ties of each class as a linked list, which is made on demand.
    first_tie: Vec<u32>,
    next_tie: Vec<u32>,
}

impl Bank {
    pub fn new() -> Bank {
        let mut bank = Bank::default();
        bank.end_size();
        bank
    }

    pub fn len(&self) -> u32 {
        self.classes.len
    }

    /// The first class of the size that is being built.
    pub fn size_start(&self) -> u32 {
        self.classes.ends.last().copied().unwrap_or(0)
    }

    pub fn end_size(&mut self) {
        self.classes.ends.push(self.classes.len);
        self.members.ends.push(self.members.len);
    }

    /// Makes room for `count` more nodes; the size is `expected` to end with that many classes.
    pub fn reserve(&mut self, count: usize, arity: usize, expected: usize, memory: &mut Memory) -> Result<(), Full> {
        if self.classes.len.max(self.members.len) > u32::MAX / 2 {
            return Err(Full);
        }
        memory.reserve(&mut self.classes.children, count * arity)?;
        memory.reserve(&mut self.members.children, count * arity)?;
        memory.reserve(&mut self.class_of_member, count)?;
        self.table.reserve(self.len() as usize + count, expected, memory)
    }

    /// The first class whose members are kept.
    pub fn members_from(&self, members: Members) -> u32 {
        match members {
            Members::None => u32::MAX,
            Members::Ties => self.size_start(),
            Members::All => 0,
        }
    }

    /// Adds a node; returns whether it makes a new class. [`Bank::label`] must follow the last of a production.
    #[inline]
    pub fn admit(&mut self, fingerprint: u64, children: &[u32], members_from: u32) -> bool {
        let Some(class) = self.table.get_or_insert(fingerprint, self.len()) else {
            self.classes.push(children);
            return true;
        };
        if class >= members_from {
            self.members.push(children);
            self.class_of_member.push(class);
        }
        false
    }

    /// Adds a node as a class of its own, whatever its values.
    pub fn admit_unpruned(&mut self, children: &[u32]) {
        self.classes.push(children);
    }

    pub fn label(&mut self, rule: usize, arity: usize) {
        self.classes.label(rule, arity);
        self.members.label(rule, arity);
    }

    /// Makes the ties of all complete sizes known to [`Bank::ties`].
    pub fn link_ties(&mut self) {
        self.first_tie.resize(self.size_start() as usize, NO_MEMBER);
        for size in self.members.size_of(self.next_tie.len() as u32)..self.members.ends.len() as u32 {
            let least = self.classes.level(size).start;
            for member in self.members.level(size) {
                let class = self.class_of_member[member as usize];
                let next = match class >= least {
                    true => std::mem::replace(&mut self.first_tie[class as usize], member),
                    false => NO_MEMBER,
                };
                self.next_tie.push(next);
            }
        }
    }

    /// The members that are as small as the class.
    pub fn ties(&self, class: u32) -> impl Iterator<Item = u32> {
        let linked = |member: u32| (member != NO_MEMBER).then_some(member);
        std::iter::successors(linked(self.first_tie[class as usize]), move |&at| linked(self.next_tie[at as usize]))
    }

    pub fn free(self, memory: &mut Memory) {
        let lists = [&self.classes.children, &self.members.children, &self.class_of_member];
        memory.release(self.table.bytes() + lists.iter().map(|list| list.capacity() * size_of::<u32>()).sum::<usize>());
    }
}
