//! Sets of rows, a bit each.

use super::layout::ones;

/// The first `count` rows, in as many words as `rows` take.
pub fn first(count: usize, rows: usize) -> Vec<u64> {
    (0..rows.div_ceil(64)).map(|word| ones(count.saturating_sub(64 * word).min(64) as u32)).collect()
}

/// The places of the bits that are set in a word, lowest first.
pub fn members(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        lowest
    })
}

pub fn count(rows: &[u64]) -> u32 {
    rows.iter().map(|word| word.count_ones()).sum()
}

/// How many rows are in both.
pub fn common(a: &[u64], b: &[u64]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones()).sum()
}

pub fn both(a: &[u64], b: &[u64]) -> Vec<u64> {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

pub fn meet(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

pub fn is_subset(part: &[u64], whole: &[u64]) -> bool {
    part.iter().zip(whole).all(|(part, whole)| part & !whole == 0)
}

pub fn remove(rows: &mut [u64], removed: &[u64]) {
    rows.iter_mut().zip(removed).for_each(|(rows, removed)| *rows &= !removed);
}
