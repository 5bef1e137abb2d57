//! Eliminates a real from a cube: exactly where that is cheap, and else at its greatest lower bound in the model.

use super::Implicant;
use crate::term::{Op, Rational, RealForm, RealOp, Term};

struct Bound {
    end: Term,
    is_upper: bool,
    is_strict: bool,
}

impl Bound {
    fn of(literal: &Term, variable: &Term) -> Option<Bound> {
        let (Op::Real(op @ (RealOp::Le | RealOp::Lt)), [left, right]) = literal.view() else { return None };
        let form = RealForm::difference(left, right);
        let is_upper = *form.atoms.get(variable)? > Rational::ZERO;
        Some(Bound { end: form.solve(variable)?, is_upper, is_strict: *op == RealOp::Lt })
    }
}

fn ordered(low: &Term, high: &Term, is_strict: bool) -> Term {
    if is_strict { low.below(high) } else { low.at_most(high) }
}

impl Implicant<'_> {
    pub(super) fn eliminate_real(&mut self, variable: &Term) {
        let literals = self.literals.iter().filter(|literal| literal.contains(variable));
        let Some(bounds) = literals.map(|literal| Bound::of(literal, variable)).collect::<Option<Vec<_>>>() else {
            return self.substitute_value(variable);
        };
        self.take_with(variable);
        let (upper, mut lower): (Vec<&Bound>, Vec<&Bound>) = bounds.iter().partition(|bound| bound.is_upper);
        if lower.len() * upper.len() > bounds.len() + 2 {
            lower.sort_by_cached_key(|bound| std::cmp::Reverse((self.value(&bound.end), bound.is_strict)));
            for other in lower.split_off(1) {
                self.add(&ordered(&other.end, &lower[0].end, other.is_strict && !lower[0].is_strict));
            }
        }
        for (low, high) in itertools::iproduct!(&lower, &upper) {
            self.add(&ordered(&low.end, &high.end, low.is_strict || high.is_strict));
        }
    }
}
