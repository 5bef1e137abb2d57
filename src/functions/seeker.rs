//! Leaves for a decision tree that are too large to enumerate, sought from the top for a few points at a time.

use crate::{
    enumerate::{Enumerator, Inverter, Layout, Sieve, bit, bits},
    problem::Phrase,
    run::{Stop, Task},
};

pub struct Seeker<'s, 'a> {
    task: &'s Task,
    inverter: Inverter<'s, 'a>,
    sieve: &'s Sieve,
    rows: usize,
}

/// A term, and the points that it fits.
type Leaf = (Phrase, Vec<u64>);

impl<'s, 'a> Seeker<'s, 'a> {
    pub fn new(task: &'s Task, enumerator: &'s mut Enumerator<'a>, start: usize, sieve: &'s Sieve) -> Seeker<'s, 'a> {
        Seeker { task, rows: enumerator.columns.rows(), inverter: Inverter::new(enumerator, start), sieve }
    }

    pub fn cover_of(&mut self, phrase: &Phrase) -> Option<Vec<u64>> {
        let mut cover = bits::first(0, self.rows);
        self.sieve.rows_met(&self.inverter.enumerator.columns.column(&phrase.term.inlined())?, &mut cover);
        Some(cover)
    }

    /// A term that fits these points.
    pub fn seek(&mut self, points: &[u64], micros: u64) -> Result<Option<Leaf>, Stop> {
        let built = self.inverter.enumerator.size();
        let found = self.inverter.search(&self.sieve.restricted(points), built + 1..=3 * built + 2, micros)?;
        Ok(found.and_then(|(phrase, _)| self.cover_of(&phrase).map(|cover| (phrase, cover))))
    }

    /// Terms that together fit as many points as about `micros` of work allow. Each starts from the first open point
    /// of `order`, and takes in every other that some term fits along with those that it has.
    pub fn cover(&mut self, order: &[usize], micros: u64) -> Result<Vec<Phrase>, Stop> {
        let (deadline, each) = (self.task.work().saturating_add(micros), micros / 2 / self.rows.min(16) as u64);
        let (mut open, mut phrases) = (order.to_vec(), Vec::new());
        while !open.is_empty() && self.task.work() < deadline {
            let mut points = bits::first(0, self.rows);
            Layout::Bits.put(&mut points, open.remove(0), 1);
            let Some(mut leaf) = self.seek(&points, each)? else { continue };
            for &row in &open {
                let mut more = points.clone();
                Layout::Bits.put(&mut more, row, 1);
                if !bit(&leaf.1, row) && self.task.work() < deadline {
                    leaf = self.seek(&more, each)?.unwrap_or(leaf);
                }
                if bit(&leaf.1, row) {
                    points = more;
                }
            }
            open.retain(|&row| !bit(&leaf.1, row));
            phrases.push(leaf.0);
        }
        Ok(phrases)
    }
}
