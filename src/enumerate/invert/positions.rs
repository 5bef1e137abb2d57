//! The inverses for integers that index strings: sums, differences and `str.indexof`.

use super::deducer::{Best, Deducer, Numbers, Shape, Solution, Wanted};
use crate::{
    enumerate::texts::position,
    term::{Op, StrOp},
};

/// Known operands of a sum whose other operand is only looked up.
const MOST_SUMMANDS: u32 = 400;
/// Strings that are searched in, and strings that are searched for.
const MOST_HAYSTACKS: usize = 3;
const MOST_NEEDLES: u32 = 40;

type Rows = [Option<Numbers>];

/// The goal of the operand in hole `sought` of a sum or a difference, given the other.
fn moved(op: &Op, sought: usize, rows: &Rows, known: &[u64]) -> Vec<Option<Numbers>> {
    let interval = |known: i64, &(low, high): &(i64, i64)| match (op, sought) {
        (Op::Add, _) => (low.saturating_sub(known), high.saturating_sub(known)),
        (_, 0) => (low.saturating_add(known), high.saturating_add(known)),
        _ => (known.saturating_sub(high), known.saturating_sub(low)),
    };
    let row = |(numbers, &known): (&Option<Numbers>, &u64)| {
        Some(numbers.as_ref()?.iter().map(|it| interval(known as i64, it)).collect())
    };
    rows.iter().zip(known).map(row).collect()
}

/// The starts from which a search for `needle` ends at one of `numbers`.
fn starts(haystack: &[u8], needle: &[u8], numbers: &Numbers) -> Numbers {
    let is_wanted = |number: i64| numbers.iter().any(|&(low, high)| (low..=high).contains(&number));
    let (mut found, mut from) = (Vec::new(), 0);
    while let Some(at) = position(haystack, needle, from) {
        if is_wanted(at as i64) {
            found.push((from as i64, at as i64));
        }
        from = at + 1;
    }
    if is_wanted(-1) {
        found.extend([(i64::MIN, -1), (from as i64, i64::MAX)]);
    }
    found
}

impl Deducer<'_, '_> {
    /// `may_shift` is false right under a sum, where another sum would only repeat larger known operands.
    pub fn solve_numbers(&mut self, at: usize, rows: &Rows, bound: u32, may_shift: bool) -> Option<Solution> {
        self.solve(at, &Wanted::Numbers(rows.to_vec()), bound, |deducer, best| {
            for shape in deducer.shapes.clone().iter().filter(|shape| shape.at == at) {
                match shape.op {
                    Op::Add | Op::Sub if may_shift && shape.holes.len() == 2 => deducer.invert_sum(shape, rows, best),
                    Op::Str(StrOp::IndexOf) => deducer.invert_search(shape, rows, best),
                    _ => {}
                }
            }
        })
    }

    fn invert_sum(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        let is_symmetric = shape.op == Op::Add && shape.holes[0] == shape.holes[1];
        for sought in 0..if is_symmetric { 1 } else { 2 } {
            let (own, other) = (shape.holes[sought], shape.holes[1 - sought]);
            for class in self.small(other, best.bound / 2, MOST_SUMMANDS) {
                let size = self.enumerator.size_of(other, class);
                let left = best.bound.saturating_sub(shape.weight + size);
                if left == 0 || self.is_over() {
                    break;
                }
                let known = self.enumerator.vector(other, class);
                let inner = moved(&shape.op, sought, rows, known);
                // A constant is an offset from something that may itself be deep.
                let is_offset = size <= 3 && known.iter().all(|&lane| lane == known[0] && lane != 0);
                self.work += 80 * rows.len() as u64;
                let found = match is_offset {
                    true => self.solve_numbers(own, &inner, left, false),
                    false => self.look_up(own, &Wanted::Numbers(inner), left).map(|class| self.of_class(own, class)),
                };
                if let Some(found) = found {
                    let known = self.of_class(other, class);
                    best.offer(self.build(shape, &if sought == 0 { [&found, &known] } else { [&known, &found] }));
                }
            }
        }
    }

    fn invert_search(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        let &[haystacks, needles, own] = &shape.holes[..] else { return };
        let is_long = |&class: &u32| (0..rows.len()).any(|row| self.text(haystacks, class, row).len() > 3);
        for haystack in Vec::from_iter(self.small(haystacks, 1, u32::MAX).filter(is_long).take(MOST_HAYSTACKS)) {
            for needle in self.small(needles, 3, MOST_NEEDLES) {
                let used = shape.weight
                    + self.enumerator.size_of(haystacks, haystack)
                    + self.enumerator.size_of(needles, needle);
                let Some(left) = best.bound.checked_sub(used) else { break };
                let row = |(row, numbers): (usize, &Option<Numbers>)| {
                    let Some(numbers) = numbers else { return Some(None) };
                    let part = self.text(needles, needle, row);
                    let found = if part.is_empty() {
                        Vec::new()
                    } else {
                        starts(self.text(haystacks, haystack, row), part, numbers)
                    };
                    (!found.is_empty()).then_some(Some(found))
                };
                let inner: Option<Vec<_>> = rows.iter().enumerate().map(row).collect();
                self.work += 100;
                if let Some(from) = inner.and_then(|inner| self.solve_numbers(own, &inner, left, true)) {
                    let (haystack, needle) = (self.of_class(haystacks, haystack), self.of_class(needles, needle));
                    best.offer(self.build(shape, &[&haystack, &needle, &from]));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_must_start_after_the_occurrence_before() {
        assert_eq!(starts(b"a-b-c-d", b"-", &vec![(3, 3)]), [(2, 3)]);
        assert_eq!(starts(b"a-b", b"-", &vec![(-1, -1)]), [(i64::MIN, -1), (2, i64::MAX)]);
    }
}
