//! Integer terms as linear combinations, which give sums and comparisons one canonical form.

use super::{Int, Op, Term};
use dashu_int::ops::{Abs, DivEuclid, Gcd};
use litemap::LiteMap;

/// `constant + Σ coefficient · atom`, with no zero coefficient.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Linear {
    pub atoms: LiteMap<Term, Int>,
    pub constant: Int,
}

/// Longer sums stay opaque, so that a chain of `let`s is not copied at each link.
const LONGEST_SUM: usize = 48;

impl Linear {
    /// The linear form of a simplified term.
    pub fn of(term: &Term) -> Linear {
        let mut linear = Linear::default();
        linear.add(term, &Int::ONE);
        linear
    }

    pub fn difference(left: &Term, right: &Term) -> Linear {
        let mut linear = Linear::of(left);
        linear.add(right, &Int::NEG_ONE);
        linear
    }

    /// For a simplified integer comparison, the form that it says is `≤ 0` (or `= 0`, with `true`).
    pub fn of_comparison(atom: &Term) -> Option<(Linear, bool)> {
        match atom.view() {
            (Op::Le, [left, right]) => Some((Linear::difference(left, right), false)),
            (Op::Lt, [left, right]) => Some((Linear::difference(left, right).shifted(1), false)),
            (Op::Eq, [left, right]) if left.is_int() => Some((Linear::difference(left, right), true)),
            _ => None,
        }
    }

    pub fn add(&mut self, term: &Term, factor: &Int) {
        self.add_within(term, factor, 4);
    }

    /// A canonical sum is at most three operators deep; `depth` stops at what is deeper.
    fn add_within(&mut self, term: &Term, factor: &Int, depth: u32) {
        let is_long = |sum: &Term| sum.args().len() > LONGEST_SUM;
        match term.view() {
            (Op::Const(value), _) => self.constant += factor * value.as_int().unwrap_or(&Int::ZERO),
            _ if depth == 0 || is_long(term) => self.add_atom(term, factor),
            (Op::Add, args) => args.iter().for_each(|arg| self.add_within(arg, factor, depth - 1)),
            (Op::Neg, [arg]) => self.add_within(arg, &-factor, depth - 1),
            (Op::Sub, [left, right]) => {
                self.add_within(left, factor, depth - 1);
                self.add_within(right, &-factor, depth - 1);
            }
            (Op::Mul, [first, rest]) if let Some(scale) = first.as_int() => {
                self.add_within(rest, &(factor * scale), depth - 1);
            }
            _ => self.add_atom(term, factor),
        }
    }

    pub fn add_atom(&mut self, atom: &Term, factor: &Int) {
        if factor.is_zero() {
            return;
        }
        // The atoms of a simplified sum come in order.
        let Some((key, _)) = self.atoms.try_append(atom.clone(), factor.clone()) else { return };
        let coefficient = self.atoms.entry(key).or_default();
        *coefficient += factor;
        if coefficient.is_zero() {
            self.atoms.remove(atom);
        }
    }

    pub fn shifted(mut self, amount: i64) -> Linear {
        self.constant += amount;
        self
    }

    pub fn scaled(mut self, factor: &Int) -> Linear {
        if factor.is_one() {
            return self;
        }
        self.atoms.iter_mut().for_each(|(_, coefficient)| *coefficient *= factor);
        self.atoms.retain(|_, coefficient| !coefficient.is_zero());
        self.constant *= factor;
        self
    }

    /// The greatest common divisor of the coefficients; zero if there are none.
    pub fn content(&self) -> Int {
        if self.atoms.values().any(|coefficient| coefficient.is_one() || *coefficient == Int::NEG_ONE) {
            return Int::ONE;
        }
        self.atoms.values().fold(Int::ZERO, |all, coefficient| Int::from(coefficient.gcd(&all)))
    }

    /// Divides by a positive divisor of the coefficients, rounding the constant down.
    pub fn divided(mut self, divisor: &Int) -> Linear {
        if divisor.is_one() {
            return self;
        }
        self.atoms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
        self.constant = self.constant.div_euclid(divisor);
        self
    }

    /// The coefficient of `atom` and the rest, if `atom` occurs, and only linearly.
    pub fn split(&self, atom: &Term) -> Option<(Int, Linear)> {
        let mut rest = self.clone();
        let coefficient = rest.atoms.remove(atom)?;
        rest.atoms.keys().all(|other| !other.contains(atom)).then_some((coefficient, rest))
    }

    /// The value of `atom` that makes the form zero, if its coefficient is 1 or -1.
    pub fn solve_exactly(&self, atom: &Term) -> Option<Term> {
        let (coefficient, rest) = self.split(atom)?;
        (&coefficient).abs().is_one().then(|| rest.scaled(&-coefficient).term())
    }

    /// The value of `atom` that makes the form zero, rounded down.
    pub fn solve(&self, atom: &Term) -> Option<Term> {
        let (coefficient, rest) = self.split(atom)?;
        let numerator = rest.scaled(&-coefficient.signum()).term();
        Some(Term::make(Op::Div, vec![numerator, Term::int(coefficient.abs())]))
    }

    /// The summands with positive coefficients, and those with negative ones, negated.
    fn sides(&self) -> (Vec<Term>, Vec<Term>) {
        let (mut positive, mut negative) = (Vec::new(), Vec::new());
        for (atom, coefficient) in &self.atoms {
            let side = if *coefficient > Int::ZERO { &mut positive } else { &mut negative };
            let scale = coefficient.abs();
            side.push(if scale.is_one() {
                atom.clone()
            } else {
                Term::new(Op::Mul, vec![Term::int(scale), atom.clone()])
            });
        }
        (positive, negative)
    }

    fn with_constant(&self, (mut positive, mut negative): (Vec<Term>, Vec<Term>)) -> (Vec<Term>, Vec<Term>) {
        if !self.constant.is_zero() {
            let side = if self.constant > Int::ZERO { &mut positive } else { &mut negative };
            side.push(Term::int((&self.constant).abs()));
        }
        (positive, negative)
    }

    pub fn term(&self) -> Term {
        if self.atoms.is_empty() {
            return Term::int(self.constant.clone());
        }
        match self.with_constant(self.sides()) {
            (positive, negative) if negative.is_empty() => sum(positive),
            (positive, negative) if positive.is_empty() => Term::new(Op::Neg, vec![sum(negative)]),
            (positive, negative) => Term::new(Op::Sub, vec![sum(positive), sum(negative)]),
        }
    }

    fn compared(&self, op: Op) -> Term {
        let (left, right) = match self.sides() {
            (positive, negative) if negative.is_empty() => (sum(positive), Term::int(-&self.constant)),
            (positive, negative) if positive.is_empty() => (Term::int(self.constant.clone()), sum(negative)),
            sides => {
                let (positive, negative) = self.with_constant(sides);
                (sum(positive), sum(negative))
            }
        };
        Term::new(op, vec![left, right])
    }

    /// The canonical atom for `self ≤ 0`.
    pub fn at_most_zero(self) -> Term {
        if self.atoms.is_empty() {
            return Term::bool(self.constant <= Int::ZERO);
        }
        let content = self.content();
        let reduced =
            if content.is_one() { self } else { self.scaled(&Int::NEG_ONE).divided(&content).scaled(&Int::NEG_ONE) };
        if reduced.constant.is_one() { reduced.shifted(-1).compared(Op::Lt) } else { reduced.compared(Op::Le) }
    }

    /// The canonical atom for `self = 0`.
    pub fn equal_to_zero(self) -> Term {
        let Some(sign) = self.atoms.values().next_back().map(Int::signum) else {
            return Term::bool(self.constant.is_zero());
        };
        let content = self.content();
        if !(&self.constant % &content).is_zero() {
            return Term::bool(false);
        }
        self.divided(&content).scaled(&sign).compared(Op::Eq)
    }
}

fn sum(mut summands: Vec<Term>) -> Term {
    if summands.len() == 1 { summands.remove(0) } else { Term::new(Op::Add, summands) }
}
