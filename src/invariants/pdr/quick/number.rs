//! Exact rationals that cost a machine word as long as they are small integers, as nearly all in a tableau are.

use crate::term::{Int, Rational};
use std::{cmp::Ordering, ops};

/// A value that fits `Small` is never `Large`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    Small(i64),
    Large(Box<Rational>),
}

use Number::{Large, Small};

impl Number {
    pub const ZERO: Number = Small(0);
    pub const ONE: Number = Small(1);

    fn rational(&self) -> Rational {
        match self {
            Small(number) => Rational::from(*number),
            Large(number) => (**number).clone(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0))
    }

    pub fn is_positive(&self) -> bool {
        match self {
            Small(number) => *number > 0,
            Large(number) => *number.numerator() > Int::ZERO,
        }
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    pub fn is_integer(&self) -> bool {
        match self {
            Small(_) => true,
            Large(number) => number.denominator().is_one(),
        }
    }

    pub fn floor(&self) -> Int {
        match self {
            Small(number) => Int::from(*number),
            Large(number) => number.floor(),
        }
    }

    pub fn denominator(&self) -> Int {
        match self {
            Small(_) => Int::ONE,
            Large(number) => number.denominator().clone().into(),
        }
    }
}

impl From<Rational> for Number {
    fn from(number: Rational) -> Number {
        match i64::try_from(number.numerator()) {
            Ok(small) if number.denominator().is_one() => Small(small),
            _ => Large(Box::new(number)),
        }
    }
}

impl From<Int> for Number {
    fn from(number: Int) -> Number {
        i64::try_from(&number).map_or_else(|_| Large(Box::new(number.into())), Small)
    }
}

fn exact_quotient(dividend: i64, divisor: i64) -> Option<i64> {
    if dividend.checked_rem(divisor)? == 0 { dividend.checked_div(divisor) } else { None }
}

macro_rules! operator {
    ($name:ident, $method:ident, $small:expr) => {
        impl ops::$name for &Number {
            type Output = Number;

            #[inline]
            fn $method(self, other: &Number) -> Number {
                match (self, other) {
                    (Small(left), Small(right)) if let Some(result) = $small(*left, *right) => Small(result),
                    _ => ops::$name::$method(self.rational(), other.rational()).into(),
                }
            }
        }
    };
}

operator!(Add, add, i64::checked_add);
operator!(Sub, sub, i64::checked_sub);
operator!(Mul, mul, i64::checked_mul);
operator!(Div, div, exact_quotient);

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Small(left), Small(right)) => left.cmp(right),
            (Large(left), Large(right)) => left.cmp(right),
            (Small(_), Large(right)) => self.rational().cmp(right),
            (Large(left), Small(_)) => (**left).cmp(&other.rational()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_leave_and_enter_the_word_exactly() {
        let (largest, third) = (Small(i64::MAX), &Small(-1) / &Small(3));
        assert_eq!(&(&largest * &largest) / &largest, largest);
        assert_eq!((&third * &Small(6), third.floor(), third.is_integer()), (Small(-2), Int::NEG_ONE, false));
        assert!(&Small(i64::MIN) / &Small(-1) > largest && third < Number::ZERO);
    }
}
