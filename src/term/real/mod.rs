//! Exact reals: their operators, meaning and spelling.
//!
//! The operators are apart from the integers', so that no rule such as `x < y ⇔ x + 1 ≤ y` can reach a real.

mod form;

pub use form::RealForm;
pub(super) use form::rewritten;

use super::{Int, Op, Sort, Term, Value};
use dashu_int::{UBig, ops::Abs};
use std::sync::Arc;

pub type Rational = dashu_ratio::RBig;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealOp {
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    Abs,
    Le,
    Lt,
    Ge,
    Gt,
    /// `to_real`.
    FromInt,
    /// `to_int`, which rounds down.
    ToInt,
    IsInt,
}

/// The operators that reals and integers spell alike.
#[rustfmt::skip]
const SHARED: [(Op, RealOp); 9] = [
    (Op::Add, RealOp::Add), (Op::Sub, RealOp::Sub), (Op::Neg, RealOp::Neg), (Op::Mul, RealOp::Mul),
    (Op::Abs, RealOp::Abs), (Op::Le, RealOp::Le), (Op::Lt, RealOp::Lt), (Op::Ge, RealOp::Ge), (Op::Gt, RealOp::Gt),
];

impl RealOp {
    pub(super) const NAMED: &[(&str, RealOp)] =
        &[("/", RealOp::Div), ("to_real", RealOp::FromInt), ("to_int", RealOp::ToInt), ("is_int", RealOp::IsInt)];

    /// The operator on reals that is spelled like this one on integers.
    pub fn like(op: &Op) -> Option<RealOp> {
        SHARED.iter().find(|(integer, _)| integer == op).map(|(_, real)| *real)
    }

    /// The operator on integers that is spelled like this one.
    pub fn on_integers(self) -> Option<Op> {
        SHARED.iter().find(|(_, real)| *real == self).map(|(integer, _)| integer.clone())
    }

    pub(super) fn name(self) -> String {
        let own = RealOp::NAMED.iter().find(|(_, op)| *op == self).map(|(name, _)| name.to_string());
        own.or_else(|| Some(self.on_integers()?.name())).unwrap_or_default()
    }

    pub(super) fn result(self) -> Sort {
        match self {
            RealOp::Le | RealOp::Lt | RealOp::Ge | RealOp::Gt | RealOp::IsInt => Sort::Bool,
            RealOp::ToInt => Sort::Int,
            _ => Sort::Real,
        }
    }

    pub(super) fn expects(self, count: usize) -> Vec<Sort> {
        match self {
            RealOp::Add | RealOp::Mul => vec![Sort::Real; count.max(1)],
            RealOp::FromInt => vec![Sort::Int],
            RealOp::Neg | RealOp::Abs | RealOp::ToInt | RealOp::IsInt => vec![Sort::Real],
            _ => vec![Sort::Real; 2],
        }
    }

    /// Division by zero is unspecified; the search reads it as 0.
    pub(super) fn apply(self, args: &[Value]) -> Option<Value> {
        let at = |position: usize| args.get(position)?.as_real();
        let all = || args.iter().filter_map(Value::as_real);
        Some(match self {
            RealOp::Add => Value::real(all().fold(Rational::ZERO, |sum, next| sum + next)),
            RealOp::Mul => Value::real(all().fold(Rational::ONE, |product, next| product * next)),
            RealOp::Sub => Value::real(at(0)? - at(1)?),
            RealOp::Neg => Value::real(-at(0)?),
            RealOp::Abs => Value::real(at(0)?.clone().abs()),
            RealOp::Div if at(1)?.is_zero() => Value::real(0),
            RealOp::Div => Value::real(at(0)? / at(1)?),
            RealOp::Le => Value::Bool(at(0)? <= at(1)?),
            RealOp::Lt => Value::Bool(at(0)? < at(1)?),
            RealOp::Ge => Value::Bool(at(0)? >= at(1)?),
            RealOp::Gt => Value::Bool(at(0)? > at(1)?),
            RealOp::FromInt => Value::real(args.first()?.as_int()?.clone()),
            RealOp::ToInt => Value::Int(at(0)?.floor()),
            RealOp::IsInt => Value::Bool(at(0)?.denominator().is_one()),
        })
    }
}

impl Value {
    pub fn real(number: impl Into<Rational>) -> Value {
        Value::Real(Arc::new(number.into()))
    }

    pub fn as_real(&self) -> Option<&Rational> {
        match self {
            Value::Real(number) => Some(number),
            _ => None,
        }
    }

    /// The value of a numeral or a decimal such as `2.50`, without a sign.
    pub fn decimal(text: &str) -> Option<Value> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|digit| digit.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) {
            return None;
        }
        let digits: Int = format!("{whole}{fraction}").parse().ok()?;
        Some(Value::real(Rational::from_parts(digits, UBig::from(10u8).pow(fraction.len()))))
    }
}

impl Term {
    pub fn real(number: impl Into<Rational>) -> Term {
        Term::constant(Value::real(number))
    }

    pub fn is_real(&self) -> bool {
        *self.sort() == Sort::Real
    }

    pub fn as_real(&self) -> Option<&Rational> {
        self.as_value().and_then(Value::as_real)
    }
}

/// A decimal where a short one is exact, else a quotient.
pub(super) fn spell(number: &Rational) -> String {
    const MOST_PLACES: usize = 12;
    if *number < Rational::ZERO {
        return format!("(- {})", spell(&-number));
    }
    let (numerator, denominator) = (number.numerator(), number.denominator());
    let scale = |places: usize| UBig::from(10u8).pow(places);
    match (1..=MOST_PLACES).find(|&places| (scale(places) % denominator).is_zero()) {
        Some(places) => {
            let digits = (numerator * (scale(places) / denominator)).to_string();
            let padded = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
            let (whole, fraction) = padded.split_at(padded.len() - places);
            format!("{whole}.{fraction}")
        }
        None => format!("(/ {numerator}.0 {denominator}.0)"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fraction(numerator: i64, denominator: u64) -> Rational {
        Rational::from_parts(numerator.into(), denominator.into())
    }

    #[test]
    fn reals_are_spelled_exactly() {
        let cases = [(0, 1, "0.0"), (30, 1, "30.0"), (1, 40, "0.025"), (-5, 2, "(- 2.5)"), (2, 3, "(/ 2.0 3.0)")];
        for (numerator, denominator, text) in cases {
            assert_eq!(spell(&fraction(numerator, denominator)), text);
        }
    }

    #[test]
    fn decimals_are_read_exactly() {
        assert_eq!(Value::decimal("0.10"), Some(Value::real(fraction(1, 10))));
        assert_eq!(Value::decimal("7"), Some(Value::real(7)));
        assert_eq!(["1.", ".5", "1.2.3", "-1.0"].map(Value::decimal), [const { None }; 4]);
    }

    #[test]
    fn to_int_rounds_down() {
        assert_eq!(RealOp::ToInt.apply(&[Value::real(fraction(-1, 2))]), Some(Value::int(-1)));
    }
}
