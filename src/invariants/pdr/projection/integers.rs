//! Eliminates an integer from a cube: exactly where that is cheap, and else at its tightest bound in the model.

use super::Implicant;
use crate::term::{Int, Linear, Op, Substitution, Term, Value, subterms};
use dashu_int::ops::{Abs, Gcd, RemEuclid};

/// `factor · x + rest`, which a literal says is at most zero, or zero.
struct Bound {
    factor: Int,
    rest: Linear,
    is_equation: bool,
}

impl Bound {
    fn of(literal: &Term, variable: &Term) -> Option<Bound> {
        let (form, is_equation) = Linear::of_comparison(literal)?;
        let (factor, rest) = form.split(variable)?;
        Some(Bound { factor, rest, is_equation })
    }

    /// The literal where `other` is zero.
    fn at_zero_of(&self, other: &Bound) -> Term {
        let mut form = self.rest.clone().scaled(&(&other.factor).abs());
        form.add(&other.rest.term(), &(-&self.factor * other.factor.signum()));
        if self.is_equation { form.equal_to_zero() } else { form.at_most_zero() }
    }
}

/// That `divisor` divides the form, with the form reduced by it.
pub fn divides(divisor: &Int, mut form: Linear) -> Term {
    form.atoms.iter_mut().for_each(|(_, factor)| *factor = (&*factor).rem_euclid(divisor).into());
    form.atoms.retain(|_, factor| !factor.is_zero());
    let remainder = Int::from((-std::mem::take(&mut form.constant)).rem_euclid(divisor));
    Term::make(Op::Mod, vec![form.term(), Term::int(divisor.clone())]).equals(&Term::int(remainder))
}

impl Implicant<'_> {
    pub(super) fn eliminate_integer(&mut self, variable: &Term) {
        let variable = &self.without_divisions(variable);
        let literals = self.take_with(variable);
        let bounds: Vec<Bound> = literals.iter().filter_map(|literal| Bound::of(literal, variable)).collect();
        if bounds.len() < literals.len() {
            // It stands in an index or in a product, so it takes one value: that of a bound which it meets, or its own.
            let number = self.number(variable);
            let ends = bounds.iter().filter(|bound| (&bound.factor).abs().is_one());
            let mut ends = ends.map(|bound| bound.rest.clone().scaled(&-&bound.factor).term());
            let value = ends.find(|end| self.number(end) == number).unwrap_or(Term::int(number));
            return literals.iter().for_each(|literal| self.add(&literal.replace(variable, &value)));
        }
        if let Some(equation) = bounds.iter().filter(|it| it.is_equation).min_by_key(|it| (&it.factor).abs()) {
            return self.solve(equation, &bounds);
        }
        let (upper, lower): (Vec<&Bound>, Vec<&Bound>) = bounds.iter().partition(|bound| bound.factor > Int::ZERO);
        let are_units = |side: &[&Bound]| side.iter().all(|bound| (&bound.factor).abs().is_one());
        if (are_units(&lower) || are_units(&upper)) && lower.len() * upper.len() <= bounds.len() + 2 {
            for (low, high) in itertools::iproduct!(&lower, &upper) {
                self.add(&high.at_zero_of(low));
            }
            return;
        }
        let by_upper = match (are_units(&lower), are_units(&upper)) {
            (false, true) => true,
            (true, false) => false,
            _ => upper.len() < lower.len(),
        };
        // The tightest bound of a side is the one that gives the least room, in steps of the variable.
        let mut room = |bound: &Bound| {
            let (rest, step) = (self.number(&bound.rest.term()), (&bound.factor).abs());
            let slack = Int::from((-&rest).rem_euclid(&step));
            ((-rest - &slack) / step, slack)
        };
        let side = if by_upper { upper } else { lower };
        if let Some(((_, slack), tightest)) = side.into_iter().map(|it| (room(it), it)).min_by_key(|it| it.0.0.clone())
        {
            let mut rest = tightest.rest.clone();
            rest.constant += slack;
            self.solve(&Bound { factor: tightest.factor.clone(), rest, is_equation: true }, &bounds);
        }
    }

    fn solve(&mut self, equation: &Bound, bounds: &[Bound]) {
        self.add(&divides(&(&equation.factor).abs(), equation.rest.clone()));
        bounds.iter().for_each(|bound| self.add(&bound.at_zero_of(equation)));
    }

    /// Writes the variable as `m · y + r`, with its remainder in the model, so that y comes out of each `div` and `mod`
    /// by a constant. Returns y.
    fn without_divisions(&mut self, variable: &Term) -> Term {
        let divisor_of = |part: &Term, variable: &Term| match part.view() {
            (Op::Div | Op::Mod, [dividend, divisor]) => {
                let divisor = divisor.as_int().filter(|divisor| **divisor > Int::ZERO)?.clone();
                Linear::of(dividend).split(variable).map(|(factor, rest)| (divisor, factor, rest))
            }
            _ => None,
        };
        let parts = subterms(self.literals.iter().filter(|literal| literal.contains(variable)));
        let divisions: Vec<_> = parts.iter().filter_map(|part| Some((part, divisor_of(part, variable)?))).collect();
        if divisions.is_empty() {
            return variable.clone();
        }
        let period = divisions.iter().fold(Int::ONE, |period, (_, (divisor, factor, _))| {
            let own = divisor / Int::from(divisor.gcd(factor));
            &period * &own / Int::from((&period).gcd(&own))
        });
        let number = self.number(variable);
        let remainder = Int::from((&number).rem_euclid(&period));
        let multiple = self.name(Value::Int((number - &remainder) / &period));
        let mut map = Substitution::default();
        for (division, (divisor, factor, mut rest)) in divisions {
            rest.constant += &factor * &remainder;
            let reduced = Term::make(division.op().clone(), vec![rest.term(), Term::int(divisor.clone())]);
            let whole = multiple.times(&Term::int(factor * &period / divisor));
            map.insert(division.clone(), if *division.op() == Op::Div { reduced.plus(&whole) } else { reduced });
        }
        map.insert(variable.clone(), multiple.times(&Term::int(period)).plus(&Term::int(remainder)));
        for literal in self.take_with(variable) {
            self.add(&literal.substitute(&map));
        }
        multiple
    }
}
