//! Bit-vector values of any width, with SMT-LIB's results for division by zero and long shifts.

use super::{BvOp, Int, Value};
use dashu_int::{
    UBig,
    ops::{BitTest, RemEuclid},
};
use std::fmt;

/// `bits` is below `2^width`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BitVec {
    width: u32,
    bits: UBig,
}

impl BitVec {
    /// `number` modulo `2^width`.
    pub fn new(width: u32, number: impl Into<Int>) -> BitVec {
        let mask = (UBig::ONE << width as usize) - UBig::ONE;
        let bits: UBig = number.into() & mask;
        BitVec { width, bits }
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn bit(&self, position: u32) -> bool {
        self.bits.bit(position as usize)
    }

    pub fn unsigned(&self) -> Int {
        self.bits.clone().into()
    }

    pub fn signed(&self) -> Int {
        if self.is_negative() { self.unsigned() - (Int::ONE << self.width as usize) } else { self.unsigned() }
    }

    pub fn to_u64(&self) -> Option<u64> {
        u64::try_from(&self.bits).ok()
    }

    fn is_negative(&self) -> bool {
        self.bit(self.width - 1)
    }

    fn shift_amount(&self) -> usize {
        self.to_u64().map_or(self.width, |amount| amount.min(self.width.into()) as u32) as usize
    }

    fn rotated_left(&self, amount: u32) -> Int {
        (self.unsigned() << amount as usize) | (self.unsigned() >> (self.width - amount) as usize)
    }

    /// `op` on this value and `other`, which unary operators ignore.
    pub fn apply(&self, op: BvOp, other: &BitVec) -> Value {
        let (a, b, width) = (self.unsigned(), other.unsigned(), self.width);
        let sized = |width: u32, number: Int| Value::BitVec(BitVec::new(width, number));
        let word = |number: Int| sized(width, number);
        match op {
            BvOp::Not => word(!a),
            BvOp::Neg => word(-a),
            BvOp::And => word(a & b),
            BvOp::Or => word(a | b),
            BvOp::Xor => word(a ^ b),
            BvOp::Nand => word(!(a & b)),
            BvOp::Nor => word(!(a | b)),
            BvOp::Xnor => word(!(a ^ b)),
            BvOp::Add => word(a + b),
            BvOp::Sub => word(a - b),
            BvOp::Mul => word(a * b),
            BvOp::Udiv if b.is_zero() => word(Int::NEG_ONE),
            BvOp::Sdiv if b.is_zero() => word(if self.is_negative() { Int::ONE } else { Int::NEG_ONE }),
            BvOp::Urem | BvOp::Srem | BvOp::Smod if b.is_zero() => word(a),
            BvOp::Udiv => word(a / b),
            BvOp::Urem => word(a % b),
            BvOp::Sdiv => word(self.signed() / other.signed()),
            BvOp::Srem => word(self.signed() % other.signed()),
            BvOp::Smod => {
                let rest = Int::from(self.signed().rem_euclid(other.signed()));
                word(if other.is_negative() && !rest.is_zero() { rest + other.signed() } else { rest })
            }
            BvOp::Shl => word(a << other.shift_amount()),
            BvOp::Lshr => word(a >> other.shift_amount()),
            BvOp::Ashr => word(self.signed() >> other.shift_amount()),
            BvOp::Ult => Value::Bool(a < b),
            BvOp::Ule => Value::Bool(a <= b),
            BvOp::Ugt => Value::Bool(a > b),
            BvOp::Uge => Value::Bool(a >= b),
            BvOp::Slt => Value::Bool(self.signed() < other.signed()),
            BvOp::Sle => Value::Bool(self.signed() <= other.signed()),
            BvOp::Sgt => Value::Bool(self.signed() > other.signed()),
            BvOp::Sge => Value::Bool(self.signed() >= other.signed()),
            BvOp::Comp => sized(1, Int::from(a == b)),
            BvOp::Concat => sized(width + other.width, (a << other.width as usize) | b),
            BvOp::Extract(high, low) => sized(high - low + 1, a >> low as usize),
            BvOp::ZeroExtend(extra) => sized(width + extra, a),
            BvOp::SignExtend(extra) => sized(width + extra, self.signed()),
            BvOp::Repeat(times) => {
                sized(width * times, (0..times).fold(Int::ZERO, |all, _| (all << width as usize) | &a))
            }
            BvOp::RotateLeft(amount) => word(self.rotated_left(amount % width)),
            BvOp::RotateRight(amount) => word(self.rotated_left((width - amount % width) % width)),
            BvOp::ToNat => Value::Int(a),
        }
    }
}

impl fmt::Display for BitVec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.width as usize;
        match width % 4 {
            0 => write!(f, "#x{:0digits$x}", self.bits, digits = width / 4),
            _ => write!(f, "#b{:0width$b}", self.bits),
        }
    }
}
