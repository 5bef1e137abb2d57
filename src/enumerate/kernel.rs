//! One operator on a batch of value vectors. The vector instructions are chosen at run time.

use crate::term::{BvOp, Op};

/// The most candidates in a batch: one bit each of an overflow mask.
pub const BATCH: usize = 64;

/// How a vector holds one value for each example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// A bit each; the bits past the last example are zero.
    Bits,
    /// An `i64` each.
    Int,
    /// A bit-vector of this width, at most 64, in a word each.
    Word(u32),
    /// A number that stands for any value.
    Boxed,
}

impl Layout {
    pub fn words(self, rows: usize) -> usize {
        if self == Layout::Bits { rows.div_ceil(64) } else { rows }
    }
}

pub fn bit(bits: &[u64], row: usize) -> bool {
    bits[row / 64] >> (row % 64) & 1 == 1
}

/// A word with its lowest `count` bits set.
pub fn ones(count: u32) -> u64 {
    u64::MAX.checked_shr(64u32.saturating_sub(count)).unwrap_or(0)
}

/// A vector for each candidate of a batch, or with a stride of zero one for all.
#[derive(Clone, Copy, Default)]
pub struct Operand<'a> {
    pub data: &'a [u64],
    pub stride: usize,
}

impl<'a> Operand<'a> {
    pub fn fixed(data: &'a [u64]) -> Operand<'a> {
        Operand { data, stride: 0 }
    }

    #[inline(always)]
    pub fn of(&self, candidate: usize, words: usize) -> &'a [u64] {
        &self.data[candidate * self.stride..][..words]
    }
}

/// Whether [`run`] handles `op` on operands of this layout (for `ite`, that of its branches).
pub fn supports(op: &Op, layout: Layout) -> bool {
    use BvOp::*;
    match (op, layout) {
        (Op::Ite, _) => true,
        (_, Layout::Boxed) => false,
        (Op::Bv(Concat | Repeat(_) | ZeroExtend(_) | SignExtend(_) | RotateLeft(_) | RotateRight(_) | ToNat), _) => {
            false
        }
        (Op::Not | Op::And | Op::Or | Op::Implies | Op::Xor | Op::Eq | Op::Bv(_), _) => true,
        (op, _) => matches!(
            op,
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Mod | Op::Abs | Op::Le | Op::Lt | Op::Ge | Op::Gt
        ),
    }
}

struct Batch<'a> {
    rows: usize,
    args: [Operand<'a>; 3],
    out: &'a mut [u64],
}

impl Batch<'_> {
    /// Applies `lane`, whose second result is not zero on overflow; returns the candidates that overflowed.
    #[inline(always)]
    fn checked(&mut self, words: usize, lane: impl Fn(u64, u64) -> (u64, u64)) -> u64 {
        let mut overflowed = 0;
        for (candidate, out) in self.out.chunks_exact_mut(words).enumerate() {
            let mut flags = 0;
            for ((out, &a), &b) in
                out.iter_mut().zip(self.args[0].of(candidate, words)).zip(self.args[1].of(candidate, words))
            {
                let (value, flag) = lane(a, b);
                (*out, flags) = (value, flags | flag);
            }
            overflowed |= u64::from(flags != 0) << candidate;
        }
        overflowed
    }

    #[inline(always)]
    fn lanes(&mut self, lane: impl Fn(u64, u64) -> u64) -> u64 {
        self.checked(self.rows, |a, b| (lane(a, b), 0))
    }

    #[inline(always)]
    fn integers(&mut self, lane: impl Fn(i64, i64) -> Option<i64>) -> u64 {
        self.checked(self.rows, |a, b| lane(a as i64, b as i64).map_or((0, 1), |value| (value as u64, 0)))
    }

    #[inline(always)]
    fn logic(&mut self, gate: impl Fn(u64, u64) -> u64) -> u64 {
        let words = self.rows.div_ceil(64);
        self.checked(words, |a, b| (gate(a, b), 0));
        let tail = ones((self.rows - 64 * (words - 1)) as u32);
        self.out.chunks_exact_mut(words).for_each(|out| out[words - 1] &= tail);
        0
    }

    #[inline(always)]
    fn compare(&mut self, test: impl Fn(u64, u64) -> bool) -> u64 {
        for (candidate, out) in self.out.chunks_exact_mut(self.rows.div_ceil(64)).enumerate() {
            let (left, right) = (self.args[0].of(candidate, self.rows), self.args[1].of(candidate, self.rows));
            for ((out, left), right) in out.iter_mut().zip(left.chunks(64)).zip(right.chunks(64)) {
                *out = left
                    .iter()
                    .zip(right)
                    .enumerate()
                    .fold(0, |bits, (at, (&a, &b))| bits | u64::from(test(a, b)) << at);
            }
        }
        0
    }

    #[inline(always)]
    fn choose(&mut self, layout: Layout) -> u64 {
        let words = layout.words(self.rows);
        for (candidate, out) in self.out.chunks_exact_mut(words).enumerate() {
            let test = self.args[0].of(candidate, self.rows.div_ceil(64));
            let branches = self.args[1].of(candidate, words).iter().zip(self.args[2].of(candidate, words));
            for (at, (out, (then, otherwise))) in out.iter_mut().zip(branches).enumerate() {
                let mask = if layout == Layout::Bits { test[at] } else { u64::from(bit(test, at)).wrapping_neg() };
                *out = (then & mask) | (otherwise & !mask);
            }
        }
        0
    }

    #[inline(always)]
    fn product(&mut self) -> u64 {
        // Factors that fit 32 bits cannot overflow, and multiply in vector lanes.
        let is_wide = |factor: u64| factor.wrapping_add(1 << 31) >> 32;
        let narrow = |a: u64, b: u64| ((i64::from(a as i32) * i64::from(b as i32)) as u64, is_wide(a) | is_wide(b));
        if self.checked(self.rows, narrow) == 0 { 0 } else { self.integers(i64::checked_mul) }
    }

    #[inline(always)]
    fn word(&mut self, op: BvOp, width: u32) -> u64 {
        let (mask, unused) = (ones(width), 64 - width);
        let signed = |word: u64| ((word << unused) as i64) >> unused;
        match op {
            BvOp::Not => self.lanes(|a, _| !a & mask),
            BvOp::Neg => self.lanes(|a, _| a.wrapping_neg() & mask),
            BvOp::And => self.lanes(|a, b| a & b),
            BvOp::Or => self.lanes(|a, b| a | b),
            BvOp::Xor => self.lanes(|a, b| a ^ b),
            BvOp::Nand => self.lanes(|a, b| !(a & b) & mask),
            BvOp::Nor => self.lanes(|a, b| !(a | b) & mask),
            BvOp::Xnor => self.lanes(|a, b| !(a ^ b) & mask),
            BvOp::Add => self.lanes(|a, b| a.wrapping_add(b) & mask),
            BvOp::Sub => self.lanes(|a, b| a.wrapping_sub(b) & mask),
            BvOp::Mul if width <= 32 => self.lanes(|a, b| (u64::from(a as u32) * u64::from(b as u32)) & mask),
            BvOp::Mul => self.lanes(|a, b| a.wrapping_mul(b) & mask),
            BvOp::Udiv => self.lanes(|a, b| a.checked_div(b).unwrap_or(mask)),
            BvOp::Urem => self.lanes(|a, b| a.checked_rem(b).unwrap_or(a)),
            BvOp::Sdiv => self.lanes(|a, b| match (signed(a), signed(b)) {
                (a, 0) => {
                    if a < 0 {
                        1
                    } else {
                        mask
                    }
                }
                (a, b) => a.wrapping_div(b) as u64 & mask,
            }),
            BvOp::Srem => self.lanes(|a, b| if b == 0 { a } else { signed(a).wrapping_rem(signed(b)) as u64 & mask }),
            BvOp::Smod => self.lanes(|a, b| {
                let rest = if b == 0 { signed(a) } else { signed(a).wrapping_rem(signed(b)) };
                (if rest != 0 && (rest < 0) != (signed(b) < 0) { rest + signed(b) } else { rest }) as u64 & mask
            }),
            BvOp::Shl => self.lanes(|a, b| if b < 64 { (a << b) & mask } else { 0 }),
            BvOp::Lshr => self.lanes(|a, b| if b < 64 { a >> b } else { 0 }),
            BvOp::Ashr => self.lanes(|a, b| (signed(a) >> b.min(63)) as u64 & mask),
            BvOp::Comp => self.lanes(|a, b| u64::from(a == b)),
            BvOp::Extract(high, low) => self.lanes(|a, _| (a >> low) & ones(high - low + 1)),
            BvOp::Ult => self.compare(|a, b| a < b),
            BvOp::Ule => self.compare(|a, b| a <= b),
            BvOp::Ugt => self.compare(|a, b| a > b),
            BvOp::Uge => self.compare(|a, b| a >= b),
            BvOp::Slt => self.compare(|a, b| signed(a) < signed(b)),
            BvOp::Sle => self.compare(|a, b| signed(a) <= signed(b)),
            BvOp::Sgt => self.compare(|a, b| signed(a) > signed(b)),
            BvOp::Sge => self.compare(|a, b| signed(a) >= signed(b)),
            _ => u64::MAX,
        }
    }
}

/// Fills `out` with one vector for each candidate; returns a bit for each candidate that overflowed.
/// A unary operator gets its operand twice. `rows` is not zero.
#[multiversion::multiversion(targets("x86_64+avx2+bmi2", "aarch64+neon"))]
pub fn run(op: &Op, layout: Layout, rows: usize, args: [Operand<'_>; 3], out: &mut [u64]) -> u64 {
    let mut batch = Batch { rows, args, out };
    match (op, layout) {
        (Op::Ite, _) => batch.choose(layout),
        (Op::Not, _) => batch.logic(|a, _| !a),
        (Op::And, _) => batch.logic(|a, b| a & b),
        (Op::Or, _) => batch.logic(|a, b| a | b),
        (Op::Implies, _) => batch.logic(|a, b| !a | b),
        (Op::Xor, _) => batch.logic(|a, b| a ^ b),
        (Op::Eq, Layout::Bits) => batch.logic(|a, b| !(a ^ b)),
        (Op::Eq, _) => batch.compare(|a, b| a == b),
        (Op::Add, _) => batch.checked(rows, |a, b| (a.wrapping_add(b), ((a ^ a.wrapping_add(b)) & !(a ^ b)) >> 63)),
        (Op::Sub, _) => batch.checked(rows, |a, b| (a.wrapping_sub(b), ((a ^ a.wrapping_sub(b)) & (a ^ b)) >> 63)),
        (Op::Mul, _) => batch.product(),
        (Op::Neg, _) => batch.integers(|a, _| a.checked_neg()),
        (Op::Abs, _) => batch.integers(|a, _| a.checked_abs()),
        (Op::Div, _) => batch.integers(|a, b| if b == 0 { Some(0) } else { a.checked_div_euclid(b) }),
        (Op::Mod, _) => batch.integers(|a, b| Some(if b == 0 { a } else { a.wrapping_rem_euclid(b) })),
        (Op::Le, _) => batch.compare(|a, b| a as i64 <= b as i64),
        (Op::Lt, _) => batch.compare(|a, b| (a as i64) < b as i64),
        (Op::Ge, _) => batch.compare(|a, b| a as i64 >= b as i64),
        (Op::Gt, _) => batch.compare(|a, b| a as i64 > b as i64),
        (Op::Bv(op), Layout::Word(width)) => batch.word(*op, width),
        _ => u64::MAX,
    }
}
