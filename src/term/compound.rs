//! Values that are trees: those of datatypes, and regular expressions.

use super::{Value, deep, stable_hash};
use std::{
    cmp::Ordering,
    hash::{Hash, Hasher},
    sync::Arc,
};

/// A head over values. Parts are shared, so the size and the hash are kept rather than walked for.
#[derive(Debug)]
pub struct Compound<H> {
    head: H,
    parts: Box<[Value]>,
    weight: usize,
    hash: u64,
}

impl<H: Hash> Compound<H> {
    pub fn new(head: H, parts: Vec<Value>) -> Arc<Compound<H>> {
        let weight = parts.iter().fold(1, |sum: usize, part| sum.saturating_add(part.weight()));
        Arc::new(Compound { hash: stable_hash(&(&head, &parts)), head, parts: parts.into(), weight })
    }
}

impl<H> Compound<H> {
    pub fn head(&self) -> &H {
        &self.head
    }

    pub fn parts(&self) -> &[Value] {
        &self.parts
    }

    pub(super) fn weight(&self) -> usize {
        self.weight
    }
}

impl<H> Drop for Compound<H> {
    fn drop(&mut self) {
        if self.weight > 64 {
            deep(|| drop(std::mem::take(&mut self.parts)));
        }
    }
}

impl<H: Eq> PartialEq for Compound<H> {
    fn eq(&self, other: &Self) -> bool {
        self.hash == other.hash && self.head == other.head && deep(|| self.parts == other.parts)
    }
}

impl<H: Eq> Eq for Compound<H> {}

impl<H> Hash for Compound<H> {
    fn hash<S: Hasher>(&self, state: &mut S) {
        state.write_u64(self.hash);
    }
}

impl<H: Ord> Ord for Compound<H> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.head.cmp(&other.head).then_with(|| deep(|| self.parts.cmp(&other.parts)))
    }
}

impl<H: Ord> PartialOrd for Compound<H> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
