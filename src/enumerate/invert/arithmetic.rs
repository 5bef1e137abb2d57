//! Operators on packed lanes, forward and backward.
//!
//! `a + x = goal` asks for `x = goal - a`. `a & x = goal` and `a * x = goal` fix only some bits of `x`, so a goal
//! carries a mask.

use crate::enumerate::layout::{Layout, ones};

/// An operator on a known operand and a sought one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arithmetic {
    Add,
    /// The known operand minus the sought one.
    SubFrom,
    /// The sought operand minus the known one.
    Sub,
    Mul,
    And,
    Or,
    Xor,
    /// The sought operand is shifted by the known one.
    ShiftLeft,
    ShiftRight,
}

/// The wanted bits of a word, and the mask of those that matter.
pub type Wanted = (u64, u64);

/// The lanes of one word.
#[derive(Clone, Copy)]
pub struct Packing {
    layout: Layout,
    /// The lowest and the highest bit of each lane.
    lowest: u64,
    highest: u64,
}

impl Packing {
    pub fn new(layout: Layout) -> Packing {
        let lowest = u64::MAX / ones(layout.lane_bits() as u32);
        Packing { layout, lowest, highest: lowest << (layout.lane_bits() - 1) }
    }

    /// A word with this value in each lane.
    pub fn splat(self, lane: u64) -> u64 {
        self.lowest * (lane & self.layout.value_mask())
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        ((a & !self.highest) + (b & !self.highest)) ^ (a ^ b) & self.highest
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        ((a | self.highest) - (b & !self.highest)) ^ (a ^ !b) & self.highest
    }

    /// A carry can come from any lower bit, so arithmetic keeps only the low run of each lane's mask.
    #[inline(always)]
    fn low_run(self, mask: u64) -> u64 {
        mask & !self.add(mask, self.lowest)
    }

    #[inline(always)]
    fn each_lane(self, words: [u64; 3], apply: impl Fn([u64; 3]) -> Option<Wanted>) -> Option<Wanted> {
        let (mut result, value_mask) = ((0, 0), self.layout.value_mask());
        for shift in (0..64).step_by(self.layout.lane_bits()) {
            let (want, mask) = apply(words.map(|word| word >> shift & value_mask))?;
            result = (result.0 | (want & value_mask) << shift, result.1 | (mask & value_mask) << shift);
        }
        Some(result)
    }

    /// The result, which may have stray bits above a lane's value.
    pub fn apply(self, op: Arithmetic, known: u64, sought: u64) -> u64 {
        let each = |apply: fn(u64, u64) -> u64| {
            self.each_lane([known, sought, 0], |[known, sought, _]| Some((apply(known, sought), 0)))
                .map_or(0, |it| it.0)
        };
        match op {
            Arithmetic::Add => self.add(known, sought),
            Arithmetic::SubFrom => self.sub(known, sought),
            Arithmetic::Sub => self.sub(sought, known),
            Arithmetic::And => known & sought,
            Arithmetic::Or => known | sought,
            Arithmetic::Xor => known ^ sought,
            Arithmetic::Mul => each(u64::wrapping_mul),
            Arithmetic::ShiftLeft => each(|known, sought| left(sought, known)),
            Arithmetic::ShiftRight => each(|known, sought| right(sought, known)),
        }
    }

    /// A test that rules out most known operands before any work on them.
    #[inline(always)]
    pub fn is_possible(self, op: Arithmetic, known: u64, (want, mask): Wanted) -> bool {
        match op {
            Arithmetic::And => want & !known == 0,
            Arithmetic::Or => known & mask & !want == 0,
            // A product has at least the trailing zeros of a factor.
            Arithmetic::Mul => want & self.sub(known, self.lowest) & !known == 0,
            _ => true,
        }
    }

    /// What the sought operand must be, at least, for the result to match; `None` if nothing will do.
    /// It must be [`Packing::is_possible`].
    #[inline(always)]
    pub fn invert(self, op: Arithmetic, known: u64, (want, mask): Wanted) -> Option<Wanted> {
        let value_mask = self.layout.value_mask();
        let (want, mask) = match op {
            Arithmetic::Add => (self.sub(want, known), self.low_run(mask)),
            Arithmetic::SubFrom => (self.sub(known, want), self.low_run(mask)),
            Arithmetic::Sub => (self.add(want, known), self.low_run(mask)),
            Arithmetic::Xor => (want ^ known, mask),
            Arithmetic::And => (want, mask & known),
            Arithmetic::Or => (want, mask & !known),
            Arithmetic::Mul if self.layout == Layout::Int => exact_quotient(known, (want, mask))?,
            Arithmetic::Mul => self.each_lane([known, want, self.low_run(mask)], modular_quotient)?,
            Arithmetic::ShiftLeft => self.each_lane([known, want, mask], |[amount, want, mask]| {
                (want & !left(u64::MAX, amount) == 0).then(|| (right(want, amount), right(mask, amount)))
            })?,
            Arithmetic::ShiftRight => self.each_lane([known, want, mask], |[amount, want, mask]| {
                (want & !right(value_mask, amount) == 0).then(|| (left(want, amount), left(mask, amount)))
            })?,
        };
        Some((want & mask, mask))
    }
}

fn left(word: u64, amount: u64) -> u64 {
    if amount < 64 { word << amount } else { 0 }
}

fn right(word: u64, amount: u64) -> u64 {
    if amount < 64 { word >> amount } else { 0 }
}

#[inline]
fn exact_quotient(known: u64, (want, mask): Wanted) -> Option<Wanted> {
    if known & mask == 0 {
        return (want == 0).then_some((0, 0));
    }
    ((want as i64).checked_rem(known as i64)? == 0).then(|| ((want as i64 / known as i64) as u64, mask))
}

#[inline]
fn modular_quotient([known, want, low]: [u64; 3]) -> Option<Wanted> {
    if known & low == 0 {
        return (want & low == 0).then_some((0, 0));
    }
    let (zeros, odd) = (known.trailing_zeros(), known >> known.trailing_zeros());
    // Each step of Newton's method doubles the correct bits of the inverse, from five.
    let step = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
    Some((((want & low) >> zeros).wrapping_mul((0..4).fold(odd.wrapping_mul(3) ^ 2, step)), low >> zeros))
}

#[cfg(test)]
mod tests {
    use super::{Arithmetic::*, *};

    #[test]
    fn the_true_operand_meets_the_inverted_goal() {
        let mut rng = fastrand::Rng::with_seed(1);
        for packing in [4, 8, 13, 32, 64].map(|width| Packing::new(Layout::Word(width))) {
            for op in [Add, SubFrom, Sub, Mul, And, Or, Xor, ShiftLeft, ShiftRight].repeat(200) {
                let values = packing.splat(u64::MAX);
                let known = rng.u64(..) & if rng.bool() { values } else { packing.splat(7) };
                let (sought, mask) = (rng.u64(..) & values, if rng.bool() { values } else { rng.u64(..) & values });
                let goal = (packing.apply(op, known, sought) & mask, mask);
                let inverted = packing.invert(op, known, goal);
                assert!(packing.is_possible(op, known, goal));
                assert!(inverted.is_some_and(|(want, mask)| sought & mask == want), "{op:?} {known:x} {sought:x}");
            }
        }
    }
}
