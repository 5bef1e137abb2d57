//! Finds a class by the fingerprint of its values, with one cache line a probe.
//!
//! The table never reads a vector, so a size can be built without storing any. Two vectors with one 64-bit
//! fingerprint would cost the search a term, about once in 3,000 searches of 100 million classes; no claim rests on
//! the bank, since Z3 confirms each. hashbrown keeps tags and entries apart and shows no addresses, so its probe is
//! two misses of which neither can be prefetched.

use super::memory::{Full, Memory, advise_huge_pages};

/// What no vector has as its fingerprint.
pub const NO_FINGERPRINT: u64 = 0;

const SLOTS: usize = 5;
/// The most classes a bucket, on average.
const LOAD: usize = 3;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket {
    fingerprints: [u64; SLOTS],
    classes: [u32; SLOTS],
    len: u32,
}

/// Hashes vectors of one length.
pub struct Fingerprinter {
    keys: Vec<u64>,
}

impl Fingerprinter {
    pub fn new(words: usize) -> Fingerprinter {
        let mut rng = fastrand::Rng::with_seed(1);
        Fingerprinter { keys: (0..words).map(|_| rng.u64(..)).collect() }
    }

    #[inline]
    pub fn of(&self, vector: &[u64]) -> u64 {
        fingerprint(vector, &self.keys)
    }

    /// Appends the fingerprint of each of `vectors`.
    pub fn extend(&self, vectors: &[u64], out: &mut Vec<u64>) {
        fn unrolled<const WORDS: usize>(vectors: &[u64], keys: &[u64], out: &mut Vec<u64>) {
            out.extend(vectors.as_chunks::<WORDS>().0.iter().map(|vector| fingerprint(vector, &keys[..WORDS])));
        }
        match self.keys.len() {
            1 => unrolled::<1>(vectors, &self.keys, out),
            2 => unrolled::<2>(vectors, &self.keys, out),
            4 => unrolled::<4>(vectors, &self.keys, out),
            8 => unrolled::<8>(vectors, &self.keys, out),
            16 => unrolled::<16>(vectors, &self.keys, out),
            words => out.extend(vectors.chunks_exact(words).map(|vector| self.of(vector))),
        }
    }
}

#[inline(always)]
fn fingerprint(vector: &[u64], keys: &[u64]) -> u64 {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let ((pairs, rest), (key_pairs, last_key)) = (vector.as_chunks::<2>(), keys.as_chunks::<2>());
    let mut sum = rest.iter().zip(last_key).map(|(word, key)| (word ^ key).wrapping_mul(ODD)).sum::<u64>();
    for (pair, key) in pairs.iter().zip(key_pairs) {
        let product = u128::from(pair[0] ^ key[0]) * u128::from(pair[1] ^ key[1]);
        sum = sum.wrapping_add(product as u64 ^ (product >> 64) as u64);
    }
    (sum ^ sum >> 32).wrapping_mul(ODD).max(NO_FINGERPRINT + 1)
}

/// Buckets are in the order of their fingerprints, so that growing reads and writes memory in sequence.
#[derive(Default)]
pub struct Table {
    buckets: Vec<Bucket>,
}

impl Table {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    #[inline]
    fn home(&self, fingerprint: u64) -> usize {
        ((u128::from(fingerprint) * self.buckets.len() as u128) >> 64) as usize
    }

    #[inline]
    pub fn prefetch(&self, fingerprint: u64) {
        let bucket = self.buckets.as_ptr().wrapping_add(self.home(fingerprint));
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is a hint that never faults, and SSE is part of x86-64.
        unsafe {
            std::arch::x86_64::_mm_prefetch(bucket.cast(), std::arch::x86_64::_MM_HINT_T0);
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = bucket;
    }

    /// The bucket that has the fingerprint or would take it, and the class if it has it. The table is not empty.
    #[inline]
    fn probe(&self, fingerprint: u64) -> (usize, Option<u32>) {
        let mut place = self.home(fingerprint);
        loop {
            let bucket = &self.buckets[place];
            let hits = (0..SLOTS).fold(0u32, |hits, at| hits | u32::from(bucket.fingerprints[at] == fingerprint) << at);
            if hits != 0 {
                return (place, Some(bucket.classes[hits.trailing_zeros() as usize]));
            }
            if (bucket.len as usize) < SLOTS {
                return (place, None);
            }
            place = if place + 1 == self.buckets.len() { 0 } else { place + 1 };
        }
    }

    #[inline]
    pub fn get(&self, fingerprint: u64) -> Option<u32> {
        if self.buckets.is_empty() { None } else { self.probe(fingerprint).1 }
    }

    /// The class that has the fingerprint; if there is none, `new` gets it. Room must have been reserved.
    #[inline]
    pub fn get_or_insert(&mut self, fingerprint: u64, new: u32) -> Option<u32> {
        let (place, found) = self.probe(fingerprint);
        if found.is_none() {
            self.buckets[place].push(fingerprint, new);
        }
        found
    }

    pub fn has_room(&self, classes: usize) -> bool {
        classes <= self.buckets.len() * LOAD
    }

    /// Makes room for `needed` classes in all, and if that takes growing, for some of the `expected`.
    pub fn reserve(&mut self, needed: usize, expected: usize, memory: &mut Memory) -> Result<(), Full> {
        if self.has_room(needed) {
            return Ok(());
        }
        let generous = expected.clamp(needed + needed / 2, 6 * needed);
        self.resize(generous / LOAD + 16, memory).or_else(|_| self.resize((needed + needed / 4) / LOAD + 1, memory))
    }

    fn resize(&mut self, count: usize, memory: &mut Memory) -> Result<(), Full> {
        let (bytes, mut buckets) = (count * size_of::<Bucket>(), Vec::<Bucket>::new());
        memory.claim(bytes)?;
        if buckets.try_reserve_exact(count).is_err() {
            memory.release(bytes);
            return Err(Full);
        }
        advise_huge_pages(buckets.as_mut_ptr().cast(), bytes);
        buckets.resize(count, Bucket::default());
        memory.release(self.bytes());
        for old in std::mem::replace(&mut self.buckets, buckets) {
            for (&fingerprint, &class) in old.fingerprints.iter().zip(&old.classes).take(old.len as usize) {
                let mut place = self.home(fingerprint);
                while self.buckets[place].len as usize == SLOTS {
                    place = (place + 1) % count;
                }
                self.buckets[place].push(fingerprint, class);
            }
        }
        Ok(())
    }
}

impl Bucket {
    #[inline]
    fn push(&mut self, fingerprint: u64, class: u32) {
        (self.fingerprints[self.len as usize], self.classes[self.len as usize]) = (fingerprint, class);
        self.len += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::{Options, Run};

    #[test]
    fn classes_are_found_after_the_table_has_grown() {
        let (arena, task) = (bumpalo::Bump::new(), Run::new(Options::default()).task("test"));
        let (mut table, mut memory, hash) = (Table::default(), Memory::new(&arena, &task), Fingerprinter::new(3));
        let of = |class: u32| hash.of(&[(class % 7).into(), (class / 7 % 100).into(), (class / 700).into()]);
        for class in 0..20_000 {
            table.reserve(class as usize + 1, 0, &mut memory).unwrap();
            assert_eq!(table.get_or_insert(of(class), class), None);
        }
        assert!((0..20_000).all(|class| table.get(of(class)) == Some(class)));
        assert_eq!(table.get(of(20_000)), None);
    }

    #[test]
    fn a_batch_has_the_fingerprints_of_its_vectors() {
        for words in 1..18 {
            let (hash, vectors) = (Fingerprinter::new(words), Vec::from_iter(0..3 * words as u64));
            let mut batch = Vec::new();
            hash.extend(&vectors, &mut batch);
            assert_eq!(batch, vectors.chunks(words).map(|vector| hash.of(vector)).collect::<Vec<_>>());
        }
    }
}
