//! What the examples ask of a term, in forms that are tested on its vector alone.

use super::layout::{Layout, bit, ones};

/// The wanted vector, and the bits of it that matter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub layout: Layout,
    pub rows: usize,
    /// It is zero outside the mask.
    pub want: Vec<u64>,
    pub mask: Vec<u64>,
}

impl Goal {
    /// From the wanted lane of each row; `None` where any will do.
    pub fn new(layout: Layout, lanes: &[Option<u64>]) -> Goal {
        let want = layout.pack(lanes.iter().map(|lane| lane.unwrap_or(0)));
        let mask = layout.pack(lanes.iter().map(|lane| lane.map_or(0, |_| layout.value_mask())));
        Goal { layout, rows: lanes.len(), want, mask }
    }

    /// The wanted lane of a row, if the whole of it matters.
    pub fn lane(&self, row: usize) -> Option<u64> {
        (self.layout.get(&self.mask, row) == self.layout.value_mask()).then(|| self.layout.get(&self.want, row))
    }

    /// The goal for these rows alone.
    pub fn restricted(&self, rows: &[u64]) -> Goal {
        let lane = |row: usize| if bit(rows, row) { self.lane(row) } else { None };
        Goal::new(self.layout, &(0..self.rows).map(lane).collect::<Vec<_>>())
    }

    #[inline]
    pub fn is_met(&self, vector: &[u64]) -> bool {
        vector.iter().zip(&self.want).zip(&self.mask).all(|((word, want), mask)| word & mask == *want)
    }

    /// Sets `rows` to those on which the vector has the wanted bits.
    pub fn rows_met(&self, vector: &[u64], rows: &mut [u64]) {
        let differences = vector.iter().zip(&self.want).zip(&self.mask).map(|((word, want), mask)| word & mask ^ want);
        rows.fill(0);
        match self.layout.lane_bits() {
            1 => rows.iter_mut().zip(differences).for_each(|(rows, difference)| *rows = !difference),
            64 => differences.enumerate().for_each(|(row, it)| rows[row / 64] |= u64::from(it == 0) << (row % 64)),
            _ => {
                for row in 0..self.rows {
                    let [lane, want, mask] = [vector, &self.want, &self.mask].map(|it| self.layout.get(it, row));
                    rows[row / 64] |= u64::from(lane & mask == want) << (row % 64);
                }
            }
        }
        rows[(self.rows - 1) / 64] &= Layout::Bits.last_word(self.rows);
    }
}

/// For each row, the values of a sort of at most six bits that it accepts, a bit each.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choices {
    pub layout: Layout,
    pub accepted: Vec<u64>,
}

impl Choices {
    pub const WIDEST: u32 = 6;

    /// The same as a goal, if each row accepts one value or all.
    pub fn as_goal(&self) -> Option<Goal> {
        let lane = |&accepted: &u64| match u64::from(accepted.count_ones()) {
            1 => Some(Some(accepted.trailing_zeros().into())),
            count => (count > self.layout.value_mask()).then_some(None),
        };
        Some(Goal::new(self.layout, &self.accepted.iter().map(lane).collect::<Option<Vec<_>>>()?))
    }

    #[inline]
    pub fn accepts(&self, vector: &[u64], row: usize) -> bool {
        self.accepted[row] >> self.layout.get(vector, row) & 1 == 1
    }

    #[inline]
    pub fn is_met(&self, vector: &[u64]) -> bool {
        // Eight rows at a time, without a branch that is as often taken as not.
        let eight = |first: usize| {
            (first..self.accepted.len().min(first + 8)).fold(true, |all, row| all & self.accepts(vector, row))
        };
        (0..self.accepted.len()).step_by(8).all(eight)
    }
}

/// A test that is quick enough for every candidate.
#[derive(Clone, Debug)]
pub enum Sieve {
    Goal(Goal),
    Choices(Choices),
}

impl Sieve {
    /// The test on these rows alone.
    pub fn restricted(&self, rows: &[u64]) -> Sieve {
        match self {
            Sieve::Goal(goal) => Sieve::Goal(goal.restricted(rows)),
            Sieve::Choices(Choices { layout, accepted }) => {
                let any = ones(layout.value_mask() as u32 + 1);
                let accepted =
                    (0..accepted.len()).map(|row| if bit(rows, row) { accepted[row] } else { any }).collect();
                Sieve::Choices(Choices { layout: *layout, accepted })
            }
        }
    }

    /// A bit for each of at most 64 vectors that passes.
    pub fn passing(&self, vectors: &[u64]) -> u64 {
        fn passing(vectors: &[u64], words: usize, test: impl Fn(&[u64]) -> bool) -> u64 {
            vectors.chunks_exact(words).enumerate().fold(0, |bits, (at, vector)| bits | u64::from(test(vector)) << at)
        }
        match self {
            Sieve::Goal(goal) => passing(vectors, goal.want.len(), |vector| goal.is_met(vector)),
            Sieve::Choices(it) => passing(vectors, it.layout.words(it.accepted.len()), |vector| it.is_met(vector)),
        }
    }

    /// Sets `rows` to those that accept the vector.
    pub fn rows_met(&self, vector: &[u64], rows: &mut [u64]) {
        match self {
            Sieve::Goal(goal) => goal.rows_met(vector, rows),
            Sieve::Choices(choices) => {
                rows.fill(0);
                for row in 0..choices.accepted.len() {
                    Layout::Bits.put(rows, row, choices.accepts(vector, row).into());
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goal_ignores_the_rows_that_it_leaves_open() {
        for layout in [Layout::Bits, Layout::Word(4), Layout::Int] {
            let (goal, mut rows) = (Goal::new(layout, &[Some(1), None, Some(0)]), [0]);
            let (right, wrong) = (layout.pack([1, 1, 0].into_iter()), layout.pack([1, 0, 1].into_iter()));
            assert_eq!(Sieve::Goal(goal.clone()).passing(&[&wrong[..], &right].concat()), 0b10);
            goal.rows_met(&wrong, &mut rows);
            assert_eq!(rows, [0b011]);
            assert!(goal.restricted(&rows).is_met(&wrong));
        }
    }

    #[test]
    fn choices_accept_any_listed_value() {
        let choices = Choices { layout: Layout::Word(4), accepted: vec![0b0110; 9] };
        assert!(choices.is_met(&choices.layout.pack([1, 2, 1, 2, 1, 2, 1, 2, 2].into_iter())));
        assert!(!choices.is_met(&choices.layout.pack([1, 2, 1, 2, 1, 2, 1, 2, 3].into_iter())));
    }
}
