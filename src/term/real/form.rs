//! Real terms as linear combinations, which give sums and comparisons one canonical form.

use super::{Rational, RealOp};
use crate::term::{Int, Op, Term};
use dashu_int::{
    UBig,
    ops::{Abs, BitTest, Gcd},
};
use std::collections::BTreeMap;

/// `constant + Σ coefficient · atom`, with no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RealForm {
    pub atoms: BTreeMap<Term, Rational>,
    pub constant: Rational,
}

/// Longer sums stay opaque, so that a chain of `let`s is not copied at each link.
const LONGEST_SUM: usize = 48;
/// Larger factors are not multiplied in: a chain of products would outgrow memory.
const LARGEST_FACTOR_BITS: usize = 4096;

fn real(op: RealOp, args: Vec<Term>) -> Term {
    Term::new(Op::Real(op), args)
}

fn is_modest(number: &Rational) -> bool {
    number.numerator().bit_len() + number.denominator().bit_len() <= LARGEST_FACTOR_BITS
}

impl RealForm {
    /// The linear form of a simplified term.
    pub fn of(term: &Term) -> RealForm {
        let mut form = RealForm::default();
        form.add(term, &Rational::ONE);
        form
    }

    pub fn difference(left: &Term, right: &Term) -> RealForm {
        let mut form = RealForm::of(left);
        form.add(right, &Rational::NEG_ONE);
        form
    }

    pub fn add(&mut self, term: &Term, factor: &Rational) {
        self.add_within(term, factor, 4);
    }

    /// A canonical sum is at most three operators deep; `depth` stops at what is deeper.
    fn add_within(&mut self, term: &Term, factor: &Rational, depth: u32) {
        match term.view() {
            _ if let Some(number) = term.as_real() => self.constant += factor * number,
            (_, args) if depth == 0 || args.len() > LONGEST_SUM => self.add_atom(term, factor),
            (Op::Real(RealOp::Add), args) => args.iter().for_each(|arg| self.add_within(arg, factor, depth - 1)),
            (Op::Real(RealOp::Neg), [arg]) => self.add_within(arg, &-factor, depth - 1),
            (Op::Real(RealOp::Sub), [left, right]) => {
                self.add_within(left, factor, depth - 1);
                self.add_within(right, &-factor, depth - 1);
            }
            (Op::Real(RealOp::Mul), [first, rest]) if let Some(scale) = first.as_real() => {
                self.add_within(rest, &(factor * scale), depth - 1);
            }
            _ => self.add_atom(term, factor),
        }
    }

    pub fn add_atom(&mut self, atom: &Term, factor: &Rational) {
        let coefficient = self.atoms.entry(atom.clone()).or_default();
        *coefficient += factor;
        if coefficient.is_zero() {
            self.atoms.remove(atom);
        }
    }

    pub fn scaled(mut self, factor: &Rational) -> RealForm {
        self.atoms.values_mut().for_each(|coefficient| *coefficient *= factor);
        self.atoms.retain(|_, coefficient| !coefficient.is_zero());
        self.constant *= factor;
        self
    }

    /// The value of `atom` that makes the form zero, if `atom` occurs, and only linearly.
    pub fn solve(&self, atom: &Term) -> Option<Term> {
        let mut rest = self.clone();
        let coefficient = rest.atoms.remove(atom)?;
        let is_linear = rest.atoms.keys().all(|other| !other.contains(atom));
        is_linear.then(|| rest.scaled(&(Rational::NEG_ONE / coefficient)).term())
    }

    /// The summands with positive coefficients, and those with negative ones, negated.
    fn sides(&self) -> [Vec<Term>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for (atom, coefficient) in &self.atoms {
            let scale = coefficient.clone().abs();
            let summand =
                if scale.is_one() { atom.clone() } else { real(RealOp::Mul, vec![Term::real(scale), atom.clone()]) };
            sides[usize::from(*coefficient < Rational::ZERO)].push(summand);
        }
        sides
    }

    fn sides_with_constant(&self) -> [Vec<Term>; 2] {
        let mut sides = self.sides();
        if !self.constant.is_zero() {
            sides[usize::from(self.constant < Rational::ZERO)].push(Term::real(self.constant.clone().abs()));
        }
        sides
    }

    pub fn term(&self) -> Term {
        if self.atoms.is_empty() {
            return Term::real(self.constant.clone());
        }
        match self.sides_with_constant() {
            [positive, negative] if negative.is_empty() => sum(positive),
            [positive, negative] if positive.is_empty() => real(RealOp::Neg, vec![sum(negative)]),
            sides => real(RealOp::Sub, sides.map(sum).into()),
        }
    }

    /// The positive multiple whose coefficients are integers without a common divisor. There must be an atom.
    fn primitive(self) -> RealForm {
        let (mut divisor, mut multiple) = (UBig::ZERO, UBig::ONE);
        for coefficient in self.atoms.values() {
            divisor = coefficient.numerator().gcd(&Int::from(divisor));
            multiple = &multiple / (&multiple).gcd(coefficient.denominator()) * coefficient.denominator();
        }
        self.scaled(&Rational::from_parts(multiple.into(), divisor))
    }

    fn compared(self, op: Op) -> Term {
        let form = self.primitive();
        let sides = match form.sides() {
            [positive, negative] if negative.is_empty() => [sum(positive), Term::real(-form.constant)],
            [positive, negative] if positive.is_empty() => [Term::real(form.constant), sum(negative)],
            _ => form.sides_with_constant().map(sum),
        };
        Term::new(op, sides.into())
    }

    /// The canonical atom for `self ≤ 0`.
    pub fn at_most_zero(self) -> Term {
        if self.atoms.is_empty() {
            return Term::bool(self.constant <= Rational::ZERO);
        }
        self.compared(Op::Real(RealOp::Le))
    }

    /// The canonical atom for `self < 0`.
    pub fn below_zero(self) -> Term {
        if self.atoms.is_empty() {
            return Term::bool(self.constant < Rational::ZERO);
        }
        self.compared(Op::Real(RealOp::Lt))
    }

    /// The canonical atom for `self = 0`.
    pub fn equal_to_zero(self) -> Term {
        match self.atoms.values().next_back().map(Rational::signum) {
            Some(sign) => self.scaled(&sign).compared(Op::Eq),
            None => Term::bool(self.constant.is_zero()),
        }
    }
}

fn sum(mut summands: Vec<Term>) -> Term {
    if summands.len() == 1 { summands.remove(0) } else { real(RealOp::Add, summands) }
}

/// The canonical form of an application to simplified arguments, where it has one.
pub fn rewritten(op: RealOp, args: &[Term]) -> Option<Term> {
    Some(match (op, args) {
        (RealOp::Le, [left, right]) | (RealOp::Ge, [right, left]) => RealForm::difference(left, right).at_most_zero(),
        (RealOp::Lt, [left, right]) | (RealOp::Gt, [right, left]) => RealForm::difference(left, right).below_zero(),
        (RealOp::Add, _) => {
            let mut sum = RealForm::default();
            args.iter().for_each(|arg| sum.add(arg, &Rational::ONE));
            sum.term()
        }
        (RealOp::Sub, [left, right]) => RealForm::difference(left, right).term(),
        (RealOp::Neg, [inner]) => RealForm::of(inner).scaled(&Rational::NEG_ONE).term(),
        (RealOp::Mul, _) => {
            let (numbers, mut others): (Vec<Term>, _) = args.iter().cloned().partition(|arg| arg.as_value().is_some());
            let factor = numbers.iter().filter_map(Term::as_real).try_fold(Rational::ONE, |product, next| {
                (is_modest(&product) && is_modest(next)).then(|| product * next)
            })?;
            others.sort();
            multiple(&if others.len() > 1 { real(RealOp::Mul, others) } else { others.pop()? }, &factor)?
        }
        (RealOp::Div, [dividend, divisor]) => match divisor.as_real()? {
            zero if zero.is_zero() => return None,
            divisor => multiple(dividend, &(Rational::ONE / divisor))?,
        },
        (RealOp::ToInt, [inner]) if let (Op::Real(RealOp::FromInt), [integer]) = inner.view() => integer.clone(),
        (RealOp::IsInt, [inner]) if *inner.op() == Op::Real(RealOp::FromInt) => Term::bool(true),
        _ => return None,
    })
}

fn multiple(term: &Term, factor: &Rational) -> Option<Term> {
    let form = RealForm::of(term);
    let is_small = form.atoms.values().chain([&form.constant, factor]).all(is_modest);
    is_small.then(|| form.scaled(factor).term())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn multiples_of_a_comparison_are_one_atom() {
        let [x, y] = [0, 1].map(|at| Term::param(at, &Sort::Real));
        let half = |term: &Term| Term::make(Op::Real(RealOp::Div), vec![term.clone(), Term::real(2)]);
        assert_eq!(half(&x).below(&half(&y).plus(&Term::real(1))), x.below(&y.plus(&Term::real(2))));
        assert_eq!(half(&x).equals(&y), y.plus(&y).equals(&x));
    }

    #[test]
    fn a_strict_comparison_stays_strict() {
        let x = Term::param(0, &Sort::Real);
        assert_eq!(x.at_most(&Term::real(0)).negated().to_string(), "(< 0.0 x0)");
    }
}
