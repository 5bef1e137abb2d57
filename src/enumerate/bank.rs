//! The kept terms of one nonterminal: their vectors in arena pages, and a table that finds a vector.
//!
//! Beyond its values a term costs 8 bytes for its place in a [`Block`], and one table slot of 9 bytes.

use crate::run::Task;
use bumpalo::Bump;
use hashbrown::HashTable;
use std::ops::Range;

const PAGE_WORDS: usize = 4096;

/// The candidates of one production with children from given sizes, numbered in mixed radix.
pub struct Block {
    pub rule: usize,
    pub children: Vec<Range<u32>>,
    /// The terms that were kept of them.
    pub ids: Range<u32>,
}

pub struct Bank<'a> {
    pub words: usize,
    /// A page holds `1 << page_shift` vectors, and after them each one's number in its block.
    page_shift: u32,
    pages: Vec<&'a mut [u64]>,
    len: u32,
    /// 32 bits of hash above a term's number, so that growing the table never touches the vectors.
    table: HashTable<u64>,
    keys: Vec<u64>,
    pub blocks: Vec<Block>,
    /// The terms of each size.
    pub levels: Vec<Range<u32>>,
    /// What it has claimed of the memory cap.
    pub bytes: usize,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

fn slot_hash(entry: &u64) -> u64 {
    spread((entry >> 32) as u32)
}

impl<'a> Bank<'a> {
    pub fn new(words: usize) -> Bank<'a> {
        let mut rng = fastrand::Rng::with_seed(1);
        Bank {
            words,
            page_shift: (PAGE_WORDS / words).max(1).ilog2(),
            pages: Vec::new(),
            len: 0,
            table: HashTable::new(),
            keys: (0..=words).map(|_| rng.u64(..)).collect(),
            blocks: Vec::new(),
            levels: std::iter::once(0..0).collect(),
            bytes: 0,
        }
    }

    pub fn len(&self) -> u32 {
        self.len
    }

    #[inline]
    fn place(&self, id: u32) -> (usize, usize) {
        (id as usize >> self.page_shift, id as usize & ((1 << self.page_shift) - 1))
    }

    #[inline]
    pub fn vector(&self, id: u32) -> &[u64] {
        &self.run(id)[..self.words]
    }

    /// The vectors from `id` to the end of its page.
    #[inline]
    pub fn run(&self, id: u32) -> &[u64] {
        let (page, offset) = self.place(id);
        &self.pages[page][offset * self.words..self.words << self.page_shift]
    }

    /// The production of a term, and its children.
    pub fn derivation(&self, id: u32) -> (usize, Vec<u32>) {
        let block = &self.blocks[self.blocks.partition_point(|block| block.ids.end <= id)];
        let (page, offset) = self.place(id);
        let mut number = self.pages[page][(self.words << self.page_shift) + offset];
        let digit = |range: &Range<u32>| {
            let digit = number % range.len() as u64;
            number /= range.len() as u64;
            range.start + digit as u32
        };
        let mut children: Vec<u32> = block.children.iter().rev().map(digit).collect();
        children.reverse();
        (block.rule, children)
    }

    #[inline]
    pub fn hash(&self, vector: &[u64]) -> u32 {
        let mix = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let ((pairs, rest), (keys, _)) = (vector.as_chunks::<2>(), self.keys.as_chunks::<2>());
        let odd = rest.first().map_or(0, |&last| mix(last ^ self.keys[self.words - 1], self.keys[self.words]));
        let sum = pairs
            .iter()
            .zip(keys)
            .fold(odd, |sum, (pair, key)| sum.wrapping_add(mix(pair[0] ^ key[0], pair[1] ^ key[1])));
        (sum ^ (sum >> 32)) as u32
    }

    /// Starts to load the table's memory for a batch of hashes, so that the misses overlap.
    #[inline]
    pub fn prefetch(&self, hashes: &[u32]) {
        let mask = self.table.num_buckets().wrapping_sub(1);
        if self.table.len() < 1 << 14 {
            return;
        }
        for &hash in hashes {
            // hashbrown shows no addresses, but asking for a bucket reads its control byte.
            if let Some(entry) = self.table.get_bucket(spread(hash) as usize & mask) {
                prefetch(entry);
            }
        }
        for &hash in hashes {
            if let Some(entry) = self.table.find(spread(hash), |entry| (entry >> 32) as u32 == hash) {
                self.vector(*entry as u32).iter().step_by(8).take(4).for_each(prefetch);
            }
        }
    }

    #[inline]
    pub fn find(&self, hash: u32, vector: &[u64]) -> Option<u32> {
        let is_same = |entry: &u64| (entry >> 32) as u32 == hash && self.vector(*entry as u32) == vector;
        self.table.find(spread(hash), is_same).map(|&entry| entry as u32)
    }

    /// Keeps a vector, under `hash` if it is to be found again. `false` if memory has run out.
    #[inline]
    pub fn push(&mut self, hash: Option<u32>, vector: &[u64], number: u64, arena: &'a Bump, task: &Task) -> bool {
        let (page, offset) = self.place(self.len);
        let needs_room = page == self.pages.len() || (hash.is_some() && self.table.len() == self.table.capacity());
        if needs_room && !self.make_room(hash.is_some(), arena, task) {
            return false;
        }
        self.pages[page][offset * self.words..][..self.words].copy_from_slice(vector);
        self.pages[page][(self.words << self.page_shift) + offset] = number;
        if let Some(hash) = hash {
            self.table.insert_unique(spread(hash), u64::from(hash) << 32 | u64::from(self.len), slot_hash);
        }
        self.len += 1;
        true
    }

    pub fn claim(&mut self, bytes: usize, task: &Task) -> bool {
        let is_granted = task.reserve(bytes);
        self.bytes += if is_granted { bytes } else { 0 };
        is_granted
    }

    #[cold]
    fn make_room(&mut self, in_table: bool, arena: &'a Bump, task: &Task) -> bool {
        if self.place(self.len).0 == self.pages.len() {
            let length = (self.words + 1) << self.page_shift;
            if self.len > u32::MAX / 2 || !self.claim(8 * length, task) {
                return false;
            }
            let Ok(page) = arena.try_alloc_slice_fill_copy(length, 0) else { return false };
            self.pages.push(page);
        }
        if in_table && self.table.len() == self.table.capacity() {
            // While it grows, the old table and the new one both exist.
            let (old, peak) = (self.table.allocation_size(), 2 * self.table.allocation_size() + 4096);
            if !self.claim(peak, task) || self.table.try_reserve(self.table.len().max(112), slot_hash).is_err() {
                return false;
            }
            let freed = (old + peak).saturating_sub(self.table.allocation_size());
            self.bytes -= freed;
            task.release(freed);
        }
        true
    }
}

#[inline(always)]
fn prefetch(word: &u64) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that never faults, and SSE is part of x86-64.
    unsafe {
        std::arch::x86_64::_mm_prefetch(std::ptr::from_ref(word).cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = word;
}
