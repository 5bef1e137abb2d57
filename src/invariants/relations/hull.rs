//! The affine hull of some points, as equations in reduced row echelon form.

use crate::term::{Op, Rational, RealForm, RealOp, Term, Value};

/// Each equation is a row of coefficients, the first for the constant 1. Its last is its own: no other row has it.
#[derive(Clone)]
pub struct Hull(Vec<Vec<Rational>>);

impl Hull {
    /// The hull of no point, whose equations include `1 = 0`.
    pub fn empty(dimension: usize) -> Hull {
        let unit = |row: usize| (0..=dimension).map(|column| Rational::from(u8::from(row == column))).collect();
        Hull((0..=dimension).map(unit).collect())
    }

    pub fn add(&mut self, point: &[Rational]) {
        let residue = |row: &[Rational]| row[1..].iter().zip(point).fold(row[0].clone(), |sum, (a, x)| sum + a * x);
        // Giving up the first broken equation keeps each later one a definition of its term by earlier terms.
        let Some(first) = self.0.iter().position(|row| !residue(row).is_zero()) else { return };
        let broken = self.0.remove(first);
        let error = residue(&broken);
        for row in &mut self.0[first..] {
            let factor = residue(row) / &error;
            row.iter_mut().zip(&broken).for_each(|(own, theirs)| *own -= &factor * theirs);
        }
    }

    /// The equations, with `terms` as the coordinates.
    pub fn equations(&self, terms: &[Term]) -> Vec<Term> {
        self.0.iter().map(|row| equation(row, terms)).collect()
    }
}

pub fn coordinate(value: &Value) -> Option<Rational> {
    value.as_real().cloned().or_else(|| Some(value.as_int()?.clone().into()))
}

fn equation(row: &[Rational], terms: &[Term]) -> Term {
    let used = || row[1..].iter().zip(terms).filter(|(coefficient, _)| !coefficient.is_zero());
    if used().all(|(_, term)| term.is_int()) {
        let scale = row.iter().fold(Rational::ONE, |scale, it| &scale * (it * &scale).denominator());
        let whole = |number: &Rational| Term::int((number * &scale).floor());
        return used()
            .fold(whole(&row[0]), |sum, (factor, term)| sum.plus(&whole(factor).times(term)))
            .equals(&Term::int(0));
    }
    let mut form = RealForm { constant: row[0].clone(), ..RealForm::default() };
    for (factor, term) in used() {
        form.add(
            &if term.is_int() { Term::make(Op::Real(RealOp::FromInt), vec![term.clone()]) } else { term.clone() },
            factor,
        );
    }
    form.equal_to_zero()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn each_new_direction_costs_one_equation() {
        let (terms, mut hull) = (Term::params(&[Sort::Int, Sort::Int, Sort::Real]), Hull::empty(3));
        assert!(hull.equations(&terms)[0].is_false());
        let mut after = |point: [i64; 3]| {
            hull.add(&point.map(Rational::from));
            hull.equations(&terms)
        };
        assert_eq!(after([0, 1, 5]).len(), 3);
        assert_eq!(after([2, 4, 5]), after([4, 7, 5]));
        let line = terms[1].times(&Term::int(2)).equals(&terms[0].times(&Term::int(3)).offset(2));
        assert_eq!(after([6, 10, 0]), [line]);
    }
}
