//! Arithmetic circuits. A word lists its bits from the lowest; an integer is a word in two's complement that is
//! made wide enough for each result.

use super::gates::Gates;
use crate::term::{BvOp, Int};
use dashu_int::ops::BitTest;
use varisat::Lit;

pub type Word = Vec<Lit>;

fn inverted(word: &[Lit]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

/// An integer without the repeats of its sign bit.
fn trimmed(mut word: Word) -> Word {
    while matches!(word[..], [.., below, top] if below == top) {
        word.pop();
    }
    word
}

impl Gates {
    pub fn word(&self, number: &Int, width: usize) -> Word {
        (0..width).map(|position| self.constant((number >> position) & Int::ONE == Int::ONE)).collect()
    }

    pub fn integer(&self, number: &Int) -> Word {
        trimmed(self.word(number, number.bit_len() + 2))
    }

    fn sign(&self, word: &[Lit]) -> Lit {
        word.last().copied().unwrap_or(self.constant(false))
    }

    pub fn sign_extended(&self, word: &[Lit], width: usize) -> Word {
        word.iter().copied().chain(std::iter::repeat(self.sign(word))).take(width).collect()
    }

    fn zero_extended(&self, word: &[Lit], width: usize) -> Word {
        word.iter().copied().chain(std::iter::repeat(self.constant(false))).take(width).collect()
    }

    /// Both integers at the width of the wider, plus `extra`.
    fn aligned(&self, a: &[Lit], b: &[Lit], extra: usize) -> (Word, Word) {
        let width = a.len().max(b.len()) + extra;
        (self.sign_extended(a, width), self.sign_extended(b, width))
    }

    fn bitwise(&mut self, a: &[Lit], b: &[Lit], gate: fn(&mut Gates, Lit, Lit) -> Lit) -> Word {
        a.iter().zip(b).map(|(&a, &b)| gate(self, a, b)).collect()
    }

    pub fn choose(&mut self, test: Lit, then: &[Lit], otherwise: &[Lit]) -> Word {
        let (then, otherwise) = self.aligned(then, otherwise, 0);
        then.into_iter().zip(otherwise).map(|(then, otherwise)| self.mux(test, then, otherwise)).collect()
    }

    pub fn equal(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let (a, b) = self.aligned(a, b, 0);
        let differences = self.bitwise(&a, &b, Gates::xor);
        self.all(inverted(&differences))
    }

    fn is_zero(&mut self, word: &[Lit]) -> Lit {
        self.all(inverted(word))
    }

    fn unsigned_below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        a.iter().zip(b).fold(self.constant(false), |below, (&a, &b)| {
            let differ = self.xor(a, b);
            self.mux(differ, b, below)
        })
    }

    pub fn below(&mut self, a: &[Lit], b: &[Lit]) -> Lit {
        let (mut a, mut b) = self.aligned(a, b, 0);
        a.last_mut().into_iter().chain(b.last_mut()).for_each(|sign| *sign = !*sign);
        self.unsigned_below(&a, &b)
    }

    fn wrapping_sum(&mut self, a: &[Lit], b: &[Lit], mut carry: Lit) -> Word {
        let add = |(&a, &b): (&Lit, &Lit)| {
            let differ = self.xor(a, b);
            let bit = self.xor(differ, carry);
            carry = self.mux(differ, carry, a);
            bit
        };
        a.iter().zip(b).map(add).collect()
    }

    fn wrapping_difference(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        self.wrapping_sum(a, &inverted(b), self.constant(true))
    }

    fn negated_if(&mut self, test: Lit, word: &[Lit]) -> Word {
        let flipped: Word = word.iter().map(|&bit| self.xor(bit, test)).collect();
        self.wrapping_sum(&flipped, &self.zero_extended(&[], word.len()), test)
    }

    fn wrapping_product(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let mut total = self.zero_extended(&[], a.len());
        for (position, &bit) in b.iter().enumerate() {
            if bit == self.constant(false) || self.is_exhausted() {
                continue;
            }
            let row: Word = a[..a.len() - position].iter().map(|&own| self.and(own, bit)).collect();
            let high = self.wrapping_sum(&total[position..], &row, self.constant(false));
            total.splice(position.., high);
        }
        total
    }

    /// Long division. By zero it gives all ones and the dividend, as SMT-LIB asks of bit-vectors.
    fn unsigned_division(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Word) {
        let divisor = self.zero_extended(b, b.len() + 1);
        let (mut quotient, mut rest) = (a.to_vec(), self.zero_extended(&[], b.len()));
        for position in (0..a.len()).rev() {
            if self.is_exhausted() {
                break;
            }
            rest.insert(0, a[position]);
            quotient[position] = !self.unsigned_below(&rest, &divisor);
            let reduced = self.wrapping_difference(&rest, &divisor);
            rest = self.choose(quotient[position], &reduced, &rest);
            rest.pop();
        }
        (quotient, rest)
    }

    /// Division that rounds toward zero.
    fn signed_division(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Word) {
        let (a_sign, b_sign) = (self.sign(a), self.sign(b));
        let (a, b) = (self.negated_if(a_sign, a), self.negated_if(b_sign, b));
        let (quotient, rest) = self.unsigned_division(&a, &b);
        let signs_differ = self.xor(a_sign, b_sign);
        (self.negated_if(signs_differ, &quotient), self.negated_if(a_sign, &rest))
    }

    pub fn sum(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let (a, b) = self.aligned(a, b, 1);
        trimmed(self.wrapping_sum(&a, &b, self.constant(false)))
    }

    pub fn difference(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let (a, b) = self.aligned(a, b, 1);
        trimmed(self.wrapping_difference(&a, &b))
    }

    pub fn magnitude(&mut self, a: &[Lit]) -> Word {
        trimmed(self.negated_if(self.sign(a), &self.sign_extended(a, a.len() + 1)))
    }

    pub fn product(&mut self, a: &[Lit], b: &[Lit]) -> Word {
        let (a, b) = self.aligned(a, b, a.len().min(b.len()));
        // Canonical terms put a constant first, and as the multiplier its zero bits cost nothing.
        trimmed(self.wrapping_product(&b, &a))
    }

    /// `div` and `mod`, read for a zero divisor as the reference evaluator reads them.
    pub fn euclidean_division(&mut self, a: &[Lit], b: &[Lit]) -> (Word, Word) {
        let (quotient, rest) =
            self.signed_division(&self.sign_extended(a, a.len() + 1), &self.sign_extended(b, b.len() + 1));
        let (is_short, by_zero) = (self.sign(&rest), self.is_zero(b));
        let (magnitude, direction) = (self.magnitude(b), [self.constant(true), self.sign(b)]);
        let (lowered, raised) = (self.difference(&quotient, &direction), self.sum(&rest, &magnitude));
        let (quotient, rest) = (self.choose(is_short, &lowered, &quotient), self.choose(is_short, &raised, &rest));
        (trimmed(self.choose(by_zero, &[self.constant(false)], &quotient)), trimmed(self.choose(by_zero, a, &rest)))
    }

    fn shifted_right(&mut self, word: &[Lit], amount: &[Lit], fill: Lit) -> Word {
        let mut result = word.to_vec();
        for (stage, &bit) in amount.iter().enumerate() {
            if bit == self.constant(false) || self.is_exhausted() {
                continue;
            }
            let distance = if stage < 31 { 1 << stage } else { word.len() };
            let moved: Word =
                result.iter().copied().skip(distance).chain(std::iter::repeat(fill)).take(word.len()).collect();
            result = self.choose(bit, &moved, &result);
        }
        result
    }

    /// A bit-vector operator; a comparison gives one bit. Unary operators ignore `b`.
    pub fn bit_vector(&mut self, op: BvOp, a: &[Lit], b: &[Lit]) -> Word {
        let (width, zero) = (a.len(), self.constant(false));
        let rotated = |amount: usize| [&a[amount % width..], &a[..amount % width]].concat();
        match op {
            BvOp::Not => inverted(a),
            BvOp::Neg => self.negated_if(!zero, a),
            BvOp::And => self.bitwise(a, b, Gates::and),
            BvOp::Or => self.bitwise(a, b, Gates::or),
            BvOp::Xor => self.bitwise(a, b, Gates::xor),
            BvOp::Nand => inverted(&self.bitwise(a, b, Gates::and)),
            BvOp::Nor => inverted(&self.bitwise(a, b, Gates::or)),
            BvOp::Xnor => inverted(&self.bitwise(a, b, Gates::xor)),
            BvOp::Add => self.wrapping_sum(a, b, zero),
            BvOp::Sub => self.wrapping_difference(a, b),
            BvOp::Mul => self.wrapping_product(a, b),
            BvOp::Udiv => self.unsigned_division(a, b).0,
            BvOp::Urem => self.unsigned_division(a, b).1,
            BvOp::Sdiv => self.signed_division(a, b).0,
            BvOp::Srem => self.signed_division(a, b).1,
            BvOp::Smod => {
                let rest = self.signed_division(a, b).1;
                let (signs_differ, is_exact) = (self.xor(self.sign(a), self.sign(b)), self.is_zero(&rest));
                let (adjust, adjusted) = (self.and(signs_differ, !is_exact), self.wrapping_sum(&rest, b, zero));
                self.choose(adjust, &adjusted, &rest)
            }
            BvOp::Shl => {
                self.shifted_right(&a.iter().rev().copied().collect::<Word>(), b, zero).into_iter().rev().collect()
            }
            BvOp::Lshr => self.shifted_right(a, b, zero),
            BvOp::Ashr => self.shifted_right(a, b, self.sign(a)),
            BvOp::Ult => vec![self.unsigned_below(a, b)],
            BvOp::Ule => vec![!self.unsigned_below(b, a)],
            BvOp::Ugt => vec![self.unsigned_below(b, a)],
            BvOp::Uge => vec![!self.unsigned_below(a, b)],
            BvOp::Slt => vec![self.below(a, b)],
            BvOp::Sle => vec![!self.below(b, a)],
            BvOp::Sgt => vec![self.below(b, a)],
            BvOp::Sge => vec![!self.below(a, b)],
            BvOp::Comp => vec![self.equal(a, b)],
            BvOp::Concat => [b, a].concat(),
            BvOp::Extract(high, low) => a[low as usize..=high as usize].to_vec(),
            BvOp::ZeroExtend(extra) => self.zero_extended(a, width + extra as usize),
            BvOp::SignExtend(extra) => self.sign_extended(a, width + extra as usize),
            BvOp::Repeat(times) => a.repeat(times as usize),
            BvOp::RotateLeft(amount) => rotated(width - amount as usize % width),
            BvOp::RotateRight(amount) => rotated(amount as usize),
            BvOp::ToNat => self.zero_extended(a, width + 1),
        }
    }
}
