//! Finds the classes that have given bits. For each bit of a vector there is a bitset over the classes, so that one
//! instruction tests hundreds of them.

use crate::enumerate::store::Store;
use std::sync::OnceLock;

/// Classes past this many are found by exact goals alone.
pub const MOST_INDEXED: u32 = 1 << 21;
/// The words of a vector that are indexed.
const INDEXED_WORDS: usize = 8;
const CHUNK_WORDS: usize = 32;
const CHUNK: u32 = 64 * CHUNK_WORDS as u32;
/// The most bits that a query looks at; the caller tests what is left.
const MOST_PROBES: usize = 48;

type Slice = [u64; CHUNK_WORDS];

pub struct Slices<'s, 'a> {
    store: &'s Store<'a>,
    /// For each chunk of classes, made when a query first gets there, a slice for each bit.
    chunks: Vec<OnceLock<Vec<Slice>>>,
}

/// Turns 64 words round their diagonal.
fn transpose(words: &mut [u64; 64]) {
    let mut mask = u64::MAX >> 32;
    for step in [32, 16, 8, 4, 2, 1] {
        for pair in words.chunks_exact_mut(2 * step) {
            let (low, high) = pair.split_at_mut(step);
            for (low, high) in low.iter_mut().zip(high) {
                let swapped = (*low >> step ^ *high) & mask;
                (*low, *high) = (*low ^ swapped << step, *high ^ swapped);
            }
        }
        mask ^= mask << (step / 2);
    }
}

impl<'s, 'a> Slices<'s, 'a> {
    /// Indexes the stored classes, or the first `most` of them.
    pub fn new(store: &'s Store<'a>, most: u32) -> Slices<'s, 'a> {
        Slices { store, chunks: (0..store.len().min(most).div_ceil(CHUNK)).map(|_| OnceLock::new()).collect() }
    }

    fn slices(&self, first: u32) -> Vec<Slice> {
        let words = self.store.words.min(INDEXED_WORDS);
        let mut slices = vec![[0; CHUNK_WORDS]; 64 * words];
        for (column, start) in (first..self.store.len().min(first + CHUNK)).step_by(64).enumerate() {
            let mut squares = [[0; 64]; INDEXED_WORDS];
            for (line, class) in (start..self.store.len().min(start + 64)).enumerate() {
                squares.iter_mut().zip(self.store.vector(class)).for_each(|(square, &word)| square[line] = word);
            }
            for (square, slices) in squares.iter_mut().zip(slices.chunks_mut(64)) {
                transpose(square);
                slices.iter_mut().zip(*square).for_each(|(slice, bits)| slice[column] = bits);
            }
        }
        slices
    }

    /// The first class that has `want` under `mask` and that `accept` takes. Its nanoseconds are added to `work`.
    pub fn first(
        &self,
        want: &[u64],
        mask: &[u64],
        work: &mut u64,
        mut accept: impl FnMut(u32) -> bool,
    ) -> Option<u32> {
        let (mut probes, mut count, mut left) = ([(0, 0); MOST_PROBES + INDEXED_WORDS], 0, [0; INDEXED_WORDS]);
        left.iter_mut().zip(mask).for_each(|(left, &mask)| *left = mask);
        *work += 150;
        // Bits of different words are least alike.
        while count < MOST_PROBES && left != [0; INDEXED_WORDS] {
            for (word, left) in left.iter_mut().enumerate().filter(|(_, left)| **left != 0) {
                let bit = left.trailing_zeros() as usize;
                probes[count] = (64 * word + bit, (want[word] >> bit & 1).wrapping_sub(1));
                (count, *left) = (count + 1, *left & (*left - 1));
            }
        }
        for (chunk, first) in self.chunks.iter().zip((0..).step_by(CHUNK as usize)) {
            let matching = matching(chunk.get_or_init(|| self.slices(first)), &probes[..count], work);
            for (mut bits, start) in matching.into_iter().zip((first..).step_by(64)) {
                while bits != 0 && start + bits.trailing_zeros() < self.store.len() {
                    *work += 60;
                    if accept(start + bits.trailing_zeros()) {
                        return Some(start + bits.trailing_zeros());
                    }
                    bits &= bits - 1;
                }
            }
        }
        None
    }
}

/// The classes that pass all probes, each of which is a slice and what to flip it by.
#[multiversion::multiversion(targets("x86_64+avx2", "aarch64+neon"))]
fn matching(slices: &[Slice], probes: &[(usize, u64)], work: &mut u64) -> Slice {
    let mut matching = [u64::MAX; CHUNK_WORDS];
    for probes in probes.chunks(4) {
        for &(bit, flip) in probes {
            matching.iter_mut().zip(&slices[bit]).for_each(|(matching, bits)| *matching &= bits ^ flip);
        }
        *work += 40;
        if matching.iter().fold(0, |any, bits| any | bits) == 0 {
            break;
        }
    }
    matching
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        enumerate::{layout::Layout, memory::Memory},
        run::{Options, Run},
    };

    #[test]
    fn a_query_finds_what_a_scan_finds() {
        let (arena, task) = (bumpalo::Bump::new(), Run::new(Options::default()).task("test"));
        let (mut store, mut rng) = (Store::new(Layout::Int, 3), fastrand::Rng::with_seed(1));
        store.reserve(5000, &mut Memory::new(&arena, &task)).unwrap();
        store.extend(&Vec::from_iter((0..15_000).map(|_| rng.u64(..))));
        let slices = Slices::new(&store, u32::MAX);
        for _ in 0..200 {
            let mask = [0; 3].map(|_| (0..4).fold(u64::MAX, |mask, _| mask & rng.u64(..)));
            let want = mask.map(|mask| mask & rng.u64(..));
            let fits = |&class: &u32| (0..3).all(|word| store.vector(class)[word] & mask[word] == want[word]);
            assert_eq!(slices.first(&want, &mask, &mut 0, |_| true), (0..5000).find(fits));
        }
    }
}
