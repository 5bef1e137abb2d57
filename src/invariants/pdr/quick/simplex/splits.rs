//! From rational values to integers: a test of divisibility on each row, and the places at which to branch.

use super::{Bound, Lit, Number, Simplex, Sum};
use crate::term::Int;
use dashu_int::ops::Gcd;

/// A variable whose bounds are no further apart than this is tried at each of its values.
const NARROW: i64 = 16;

impl Simplex {
    /// Variables, each with a limit that it should be at most or above; none if all values are integers. Fails with
    /// the literals that fix a row's variables, if the others cannot make up an integer.
    pub fn splits(&self) -> Result<Vec<(usize, Int)>, Vec<Lit>> {
        let (mut fractions, mut narrow) = (Vec::new(), Vec::new());
        for (basic, row) in self.rows.iter().filter(|row| !self.variables[row.0].value.is_integer()) {
            narrow.extend(self.check_divisibility(row)?);
            if self.variables[*basic].sum.is_empty() {
                fractions.push((*basic, self.variables[*basic].value.floor()));
            }
        }
        Ok(if narrow.is_empty() { fractions } else { narrow })
    }

    fn narrow_bounds(&self, column: usize) -> Option<(&Bound, &Bound)> {
        let [Some(lower), Some(upper)] = &self.variables[column].bounds else { return None };
        (&upper.value - &lower.value <= Number::Small(NARROW)).then_some((lower, upper))
    }

    /// The lower end of a narrow variable, if the row could fail the test once such variables are fixed.
    fn check_divisibility(&self, row: &Sum) -> Result<Option<(usize, Int)>, Vec<Lit>> {
        let multiple = |one: Int, other: Int| &one * &other / Int::from((&one).gcd(&other));
        let scale = row.iter().map(|entry| entry.1.denominator()).fold(Int::ONE, multiple);
        let (mut divisor, mut constant, scale) = (scale.clone(), Int::ZERO, Number::from(scale));
        let (mut reasons, mut narrow) = (Vec::new(), Vec::new());
        for (column, factor) in row {
            let factor = (factor * &scale).floor();
            match self.narrow_bounds(*column) {
                Some((lower, upper)) if lower.value == upper.value => {
                    constant += factor * lower.value.floor();
                    reasons.extend([lower.reason, upper.reason]);
                }
                Some((lower, _)) => narrow.push((*column, lower.value.floor(), factor)),
                None => divisor = divisor.gcd(factor).into(),
            }
        }
        match narrow.into_iter().find(|(.., factor)| !(factor % &divisor).is_zero()) {
            Some((column, lower, _)) => Ok(Some((column, lower))),
            None if (constant % divisor).is_zero() => Ok(None),
            None => Err(reasons),
        }
    }
}
