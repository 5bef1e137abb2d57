//! How a vector of words holds one value for each example.
//!
//! Lanes are as narrow as the sort allows, and whatever lies past the last lane is zero, so that two vectors are
//! equal exactly when their words are.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// A bit each.
    Bits,
    /// An `i64` each.
    Int,
    /// A bit-vector of this width, at most 64, in the narrowest machine integer that holds it.
    Word(u32),
    /// The number of an interned string.
    Text,
    /// The number of an interned value of any sort.
    Boxed,
}

pub fn bit(bits: &[u64], row: usize) -> bool {
    bits[row / 64] >> (row % 64) & 1 == 1
}

/// A word with its lowest `count` bits set.
#[inline]
pub fn ones(count: u32) -> u64 {
    u64::MAX.checked_shr(64u32.saturating_sub(count)).unwrap_or(0)
}

impl Layout {
    #[inline]
    pub fn lane_bits(self) -> usize {
        match self {
            Layout::Bits => 1,
            // The kernels read narrow lanes in memory order.
            Layout::Word(width) if cfg!(target_endian = "little") => width.next_power_of_two().max(8) as usize,
            _ => 64,
        }
    }

    /// Whether a lane is only the number of a value.
    pub fn is_interned(self) -> bool {
        !matches!(self, Layout::Bits | Layout::Int | Layout::Word(_))
    }

    /// The bits of a lane that a value can set.
    #[inline]
    pub fn value_mask(self) -> u64 {
        match self {
            Layout::Word(width) => ones(width),
            _ => ones(self.lane_bits() as u32),
        }
    }

    #[inline]
    pub fn words(self, rows: usize) -> usize {
        (rows * self.lane_bits()).div_ceil(64)
    }

    /// The bits of the last word that belong to lanes.
    #[inline]
    pub fn last_word(self, rows: usize) -> u64 {
        ones(((rows * self.lane_bits() + 63) % 64 + 1) as u32)
    }

    #[inline]
    pub fn get(self, vector: &[u64], row: usize) -> u64 {
        let place = row * self.lane_bits();
        vector[place / 64] >> (place % 64) & u64::MAX >> (64 - self.lane_bits())
    }

    /// Fills a lane that is zero.
    #[inline]
    pub fn put(self, vector: &mut [u64], row: usize, lane: u64) {
        let place = row * self.lane_bits();
        vector[place / 64] |= lane << (place % 64);
    }

    /// Appends the vector of the last `rows` rows, which follow `skipped` others.
    #[inline]
    pub fn append_tail(self, vector: &[u64], skipped: usize, rows: usize, out: &mut Vec<u64>) {
        let (first, shift) = (skipped * self.lane_bits() / 64, skipped * self.lane_bits() % 64);
        let pair = |at: usize| u128::from(vector[at]) | u128::from(vector.get(at + 1).copied().unwrap_or(0)) << 64;
        out.extend((first..first + self.words(rows)).map(|at| (pair(at) >> shift) as u64));
    }

    /// Sets `out` to the `rows` rows of `head`, and after them those of `tail`.
    #[inline]
    pub fn join(self, head: &[u64], rows: usize, tail: &[u64], out: &mut [u64]) {
        let (first, shift) = (rows * self.lane_bits() / 64, rows * self.lane_bits() % 64);
        out[..head.len()].copy_from_slice(head);
        out[head.len()..].fill(0);
        for (at, &word) in (first..).zip(tail) {
            out[at] |= word << shift;
            if let Some(next) = out.get_mut(at + 1) {
                *next |= (u128::from(word) << shift >> 64) as u64;
            }
        }
    }

    pub fn pack(self, lanes: impl ExactSizeIterator<Item = u64>) -> Vec<u64> {
        let mut vector = vec![0; self.words(lanes.len())];
        for (row, lane) in lanes.enumerate() {
            self.put(&mut vector, row, lane);
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lanes_come_back_as_they_were_packed() {
        for layout in [Layout::Bits, Layout::Word(4), Layout::Word(9), Layout::Word(32), Layout::Int] {
            let lane = |row: usize| (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) & layout.value_mask();
            let vector = layout.pack((0..67).map(lane));
            assert!((0..67).all(|row| layout.get(&vector, row) == lane(row)), "{layout:?}");
            assert_eq!(vector[vector.len() - 1] & !layout.last_word(67), 0);
        }
    }

    #[test]
    fn a_vector_is_its_head_joined_to_its_tail() {
        for layout in [Layout::Bits, Layout::Word(4), Layout::Word(32), Layout::Int] {
            let lane = |row: usize| (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 7 & layout.value_mask();
            let whole = layout.pack((0..140).map(lane));
            for cut in 1..140 {
                let (mut tail, mut joined) = (Vec::new(), vec![u64::MAX; whole.len()]);
                layout.append_tail(&whole, cut, 140 - cut, &mut tail);
                assert_eq!(tail, layout.pack((cut..140).map(lane)));
                layout.join(&layout.pack((0..cut).map(lane)), cut, &tail, &mut joined);
                assert_eq!(joined, whole);
            }
        }
    }

    #[test]
    fn a_narrow_sort_takes_few_words() {
        assert_eq!([4, 8, 9, 32, 33].map(|width| Layout::Word(width).words(16)), [2, 2, 4, 8, 16]);
    }
}
