//! One operator on a batch of value vectors. The vector instructions are chosen at run time.
//!
//! Each operand holds the batch's vectors end to end, so that most operators are one flat loop, however short a
//! single vector is.

use super::layout::{Layout, bit, ones};
use crate::term::{BvOp, Op};

/// The most candidates in a batch: one bit each of an overflow mask.
pub const BATCH: usize = 64;

#[derive(Clone)]
pub struct Kernel {
    op: Op,
    /// The layouts of the first and of the last operand.
    inputs: [Layout; 2],
    output: Layout,
    rows: usize,
}

impl Kernel {
    /// `None` if the operator needs the reference evaluator. `rows` is not zero.
    pub fn new(op: &Op, inputs: [Layout; 2], output: Layout, rows: usize) -> Option<Kernel> {
        use Op::*;
        let is_supported = match op {
            Ite => true,
            Eq if inputs[0] == Layout::Text => true,
            _ if inputs.into_iter().chain([output]).any(Layout::is_interned) => false,
            Bv(BvOp::Repeat(_) | BvOp::ToNat) => false,
            Not | And | Or | Implies | Xor | Eq | Bv(_) => true,
            _ => matches!(op, Add | Sub | Neg | Mul | Div | Mod | Abs | Le | Lt | Ge | Gt),
        };
        is_supported.then(|| Kernel { op: op.clone(), inputs, output, rows })
    }

    /// Fills `out` with one vector for each candidate; returns a bit for each candidate that overflowed.
    /// A unary operator gets its operand three times. `flags` is scratch space.
    pub fn run(&self, args: [&[u64]; 3], out: &mut [u64], flags: &mut Vec<u8>) -> u64 {
        let overflowed = dispatch(self, args, out, flags);
        let (words, last_word) = (self.output.words(self.rows), self.output.last_word(self.rows));
        if last_word != u64::MAX {
            for vector in out.chunks_exact_mut(words) {
                vector[words - 1] &= last_word;
            }
        }
        overflowed
    }
}

/// A machine integer that holds one lane.
trait Lane: Copy + Into<u64> {
    const BITS: u64 = 8 * size_of::<Self>() as u64;

    fn truncated(word: u64) -> Self;
}

macro_rules! lane {
    ($($integer:ty)*) => {$(
        impl Lane for $integer {
            #[inline(always)]
            fn truncated(word: u64) -> Self {
                word as $integer
            }
        }
    )*};
}
lane!(u8 u16 u32 u64);

#[inline(always)]
fn lanes<T: Lane>(words: &[u64]) -> &[T] {
    // SAFETY: a lane is an unsigned integer whose size and alignment divide a word's.
    unsafe { std::slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words) / size_of::<T>()) }
}

#[inline(always)]
fn lanes_mut<T: Lane>(words: &mut [u64]) -> &mut [T] {
    // SAFETY: as in `lanes`, and any bits are a valid word.
    unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), size_of_val(words) / size_of::<T>()) }
}

struct Batch<'a> {
    kernel: &'a Kernel,
    args: [&'a [u64]; 3],
    out: &'a mut [u64],
    flags: &'a mut Vec<u8>,
}

impl Batch<'_> {
    #[inline(always)]
    fn map<T: Lane>(&mut self, apply: impl Fn(u64, u64) -> u64) -> u64 {
        let operands = lanes::<T>(self.args[0]).iter().zip(lanes::<T>(self.args[1]));
        for (out, (&a, &b)) in lanes_mut::<T>(self.out).iter_mut().zip(operands) {
            *out = T::truncated(apply(a.into(), b.into()));
        }
        0
    }

    /// Applies `apply`, whose second result is not zero on overflow; returns whether it ever is.
    #[inline(always)]
    fn map_overflows(&mut self, apply: impl Fn(u64, u64) -> (u64, u64)) -> bool {
        let mut flags = 0;
        for (out, (&a, &b)) in self.out.iter_mut().zip(self.args[0].iter().zip(self.args[1])) {
            let (value, flag) = apply(a, b);
            (*out, flags) = (value, flags | flag);
        }
        flags != 0
    }

    #[inline(always)]
    fn checked(&mut self, apply: impl Fn(i64, i64) -> Option<i64>) -> u64 {
        let mut overflowed = 0;
        for (place, (out, (&a, &b))) in self.out.iter_mut().zip(self.args[0].iter().zip(self.args[1])).enumerate() {
            match apply(a as i64, b as i64) {
                Some(value) => *out = value as u64,
                None => overflowed |= 1 << (place / self.kernel.rows),
            }
        }
        overflowed
    }

    /// `quick` runs in vector lanes, and flags what may have overflowed; only then is `exact` needed.
    #[inline(always)]
    fn arithmetic(&mut self, quick: impl Fn(u64, u64) -> (u64, u64), exact: impl Fn(i64, i64) -> Option<i64>) -> u64 {
        if self.map_overflows(quick) { self.checked(exact) } else { 0 }
    }

    #[inline(always)]
    fn compare<T: Lane>(&mut self, test: impl Fn(u64, u64) -> bool) -> u64 {
        let Kernel { inputs, rows, .. } = *self.kernel;
        let (words, stride) = (rows.div_ceil(64), inputs[0].words(rows) * 8 / size_of::<T>());
        let count = self.out.len() / words * stride;
        self.flags.resize(count + 8, 0);
        let operands = lanes::<T>(self.args[0]).iter().zip(lanes::<T>(self.args[1]));
        for (flag, (&a, &b)) in self.flags[..count].iter_mut().zip(operands) {
            *flag = test(a.into(), b.into()).into();
        }
        for (candidate, out) in self.out.chunks_exact_mut(words).enumerate() {
            let (eights, _) = self.flags[candidate * stride..][..rows.next_multiple_of(8)].as_chunks::<8>();
            for (out, eights) in out.iter_mut().zip(eights.chunks(8)) {
                // The product gathers the lowest bit of each byte in the highest byte.
                let gathered = |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
                *out = eights.iter().rev().fold(0, |bits, eight| bits << 8 | gathered(eight));
            }
        }
        0
    }

    #[inline(always)]
    fn choose<T: Lane>(&mut self) -> u64 {
        let Kernel { output, rows, .. } = *self.kernel;
        let (words, [tests, thens, otherwises]) = (output.words(rows), self.args);
        let branches = thens.chunks_exact(words).zip(otherwises.chunks_exact(words));
        let operands = tests.chunks_exact(rows.div_ceil(64)).zip(branches);
        for (out, (test, (then, otherwise))) in self.out.chunks_exact_mut(words).zip(operands) {
            let branches = lanes::<T>(then).iter().zip(lanes::<T>(otherwise));
            for (row, (out, (&then, &otherwise))) in lanes_mut::<T>(out).iter_mut().zip(branches).enumerate() {
                let mask = u64::from(bit(test, row)).wrapping_neg();
                *out = T::truncated(then.into() & mask | otherwise.into() & !mask);
            }
        }
        0
    }

    /// For an operator whose result may have other lanes than its operands.
    #[inline(always)]
    fn convert(&mut self, apply: impl Fn(u64, u64) -> u64) -> u64 {
        let Kernel { inputs: [first, last], output, rows, .. } = *self.kernel;
        let operands = self.args[0].chunks_exact(first.words(rows)).zip(self.args[1].chunks_exact(last.words(rows)));
        self.out.fill(0);
        for (out, (a, b)) in self.out.chunks_exact_mut(output.words(rows)).zip(operands) {
            for row in 0..rows {
                output.put(out, row, apply(first.get(a, row), last.get(b, row)) & output.value_mask());
            }
        }
        0
    }

    #[inline(always)]
    fn logic(&mut self) -> u64 {
        match self.kernel.op {
            Op::Not => self.map::<u64>(|a, _| !a),
            Op::And => self.map::<u64>(|a, b| a & b),
            Op::Or => self.map::<u64>(|a, b| a | b),
            Op::Implies => self.map::<u64>(|a, b| !a | b),
            Op::Xor => self.map::<u64>(|a, b| a ^ b),
            Op::Eq => self.map::<u64>(|a, b| !(a ^ b)),
            _ => {
                let [tests, thens, otherwises] = self.args;
                for (((out, test), then), otherwise) in self.out.iter_mut().zip(tests).zip(thens).zip(otherwises) {
                    *out = test & then | !test & otherwise;
                }
                0
            }
        }
    }

    #[inline(always)]
    fn integer(&mut self) -> u64 {
        let sum = |a: u64, b: u64| (a.wrapping_add(b), ((a ^ a.wrapping_add(b)) & !(a ^ b)) >> 63);
        let difference = |a: u64, b: u64| (a.wrapping_sub(b), ((a ^ a.wrapping_sub(b)) & (a ^ b)) >> 63);
        // Factors that fit 32 bits cannot overflow.
        let is_wide = |factor: u64| factor.wrapping_add(1 << 31) >> 32;
        let product = |a: u64, b: u64| ((i64::from(a as i32) * i64::from(b as i32)) as u64, is_wide(a) | is_wide(b));
        match self.kernel.op {
            Op::Add => self.arithmetic(sum, i64::checked_add),
            Op::Sub => self.arithmetic(difference, i64::checked_sub),
            Op::Mul => self.arithmetic(product, i64::checked_mul),
            Op::Neg => self.checked(|a, _| a.checked_neg()),
            Op::Abs => self.checked(|a, _| a.checked_abs()),
            Op::Div => self.checked(|a, b| if b == 0 { Some(0) } else { a.checked_div_euclid(b) }),
            Op::Mod => self.checked(|a, b| Some(if b == 0 { a } else { a.wrapping_rem_euclid(b) })),
            Op::Le => self.compare::<u64>(|a, b| a as i64 <= b as i64),
            Op::Lt => self.compare::<u64>(|a, b| (a as i64) < b as i64),
            Op::Ge => self.compare::<u64>(|a, b| a as i64 >= b as i64),
            Op::Gt => self.compare::<u64>(|a, b| a as i64 > b as i64),
            Op::Eq => self.compare::<u64>(|a, b| a == b),
            _ => self.choose::<u64>(),
        }
    }

    #[inline(always)]
    fn word<T: Lane>(&mut self, width: u32) -> u64 {
        let op = match self.kernel.op {
            Op::Bv(op) => op,
            Op::Eq => return self.compare::<T>(|a, b| a == b),
            _ => return self.choose::<T>(),
        };
        // Constants of the lane's own type let the compiler keep the arithmetic narrow.
        let [mask, sign]: [u64; 2] = [ones(width), 1 << (width - 1)].map(|constant| T::truncated(constant).into());
        let signed = |word: u64| (word ^ sign).wrapping_sub(sign) as i64;
        let rotated = |word: u64, left: u32| word << left | word.checked_shr(width - left).unwrap_or(0);
        match op {
            BvOp::Not => self.map::<T>(|a, _| !a & mask),
            BvOp::Neg => self.map::<T>(|a, _| a.wrapping_neg() & mask),
            BvOp::And => self.map::<u64>(|a, b| a & b),
            BvOp::Or => self.map::<u64>(|a, b| a | b),
            BvOp::Xor => self.map::<u64>(|a, b| a ^ b),
            BvOp::Nand => self.map::<T>(|a, b| !(a & b) & mask),
            BvOp::Nor => self.map::<T>(|a, b| !(a | b) & mask),
            BvOp::Xnor => self.map::<T>(|a, b| !(a ^ b) & mask),
            BvOp::Add => self.map::<T>(|a, b| a.wrapping_add(b) & mask),
            BvOp::Sub => self.map::<T>(|a, b| a.wrapping_sub(b) & mask),
            BvOp::Mul => self.map::<T>(|a, b| a.wrapping_mul(b) & mask),
            BvOp::Udiv => self.map::<T>(|a, b| a.checked_div(b).unwrap_or(mask)),
            BvOp::Urem => self.map::<T>(|a, b| a.checked_rem(b).unwrap_or(a)),
            BvOp::Sdiv => self.map::<T>(|a, b| signed_quotient(signed(a), signed(b)) as u64 & mask),
            BvOp::Srem => self.map::<T>(|a, b| signed_remainder(signed(a), signed(b)) as u64 & mask),
            BvOp::Smod => self.map::<T>(|a, b| signed_modulus(signed(a), signed(b)) as u64 & mask),
            BvOp::Shl => self.map::<T>(|a, b| if b < T::BITS { a << (b % T::BITS) & mask } else { 0 }),
            BvOp::Lshr => self.map::<T>(|a, b| if b < T::BITS { a >> (b % T::BITS) } else { 0 }),
            BvOp::Ashr => self.map::<T>(|a, b| (signed(a) >> b.min(63)) as u64 & mask),
            BvOp::Ult => self.compare::<T>(|a, b| a < b),
            BvOp::Ule => self.compare::<T>(|a, b| a <= b),
            BvOp::Ugt => self.compare::<T>(|a, b| a > b),
            BvOp::Uge => self.compare::<T>(|a, b| a >= b),
            BvOp::Slt => self.compare::<T>(|a, b| a ^ sign < b ^ sign),
            BvOp::Sle => self.compare::<T>(|a, b| a ^ sign <= b ^ sign),
            BvOp::Sgt => self.compare::<T>(|a, b| a ^ sign > b ^ sign),
            BvOp::Sge => self.compare::<T>(|a, b| a ^ sign >= b ^ sign),
            BvOp::RotateLeft(amount) => self.map::<T>(|a, _| rotated(a, amount % width) & mask),
            BvOp::RotateRight(amount) => self.map::<T>(|a, _| rotated(a, (width - amount % width) % width) & mask),
            BvOp::Comp => self.convert(|a, b| u64::from(a == b)),
            BvOp::Extract(_, low) => self.convert(|a, _| a >> low),
            BvOp::Concat => self.convert(|a, b| a << width | b),
            BvOp::ZeroExtend(_) => self.convert(|a, _| a),
            BvOp::SignExtend(_) => self.convert(|a, _| signed(a) as u64),
            _ => u64::MAX,
        }
    }
}

fn signed_quotient(a: i64, b: i64) -> i64 {
    match b {
        0 if a < 0 => 1,
        0 => -1,
        _ => a.wrapping_div(b),
    }
}

fn signed_remainder(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { a.wrapping_rem(b) }
}

fn signed_modulus(a: i64, b: i64) -> i64 {
    let rest = signed_remainder(a, b);
    if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi2", "aarch64+neon"))]
fn dispatch(kernel: &Kernel, args: [&[u64]; 3], out: &mut [u64], flags: &mut Vec<u8>) -> u64 {
    let (mut batch, layout) = (Batch { kernel, args, out, flags }, kernel.inputs[1]);
    match (layout, layout.lane_bits()) {
        (Layout::Bits, _) => batch.logic(),
        (Layout::Word(width), 8) => batch.word::<u8>(width),
        (Layout::Word(width), 16) => batch.word::<u16>(width),
        (Layout::Word(width), 32) => batch.word::<u32>(width),
        (Layout::Word(width), _) => batch.word::<u64>(width),
        _ => batch.integer(),
    }
}
