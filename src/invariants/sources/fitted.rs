//! Atoms whose coefficients no enumeration would reach, read off the sampled values.

use crate::{
    enumerate::{Column, bit},
    term::{Int, Linear, Term},
};

/// Larger coefficients come from too few rows rather than from the program.
const LARGEST_COEFFICIENT: i128 = 1 << 20;

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

fn rows_of(mask: &[u64]) -> impl Iterator<Item = usize> + Clone {
    (0..64 * mask.len()).filter(|&row| bit(mask, row))
}

/// A basis of the linear equations among `terms` on the rows of `mask`. Each defines a later term by earlier ones.
pub fn equations(terms: &[(Term, Column)], mask: &[u64]) -> Vec<Term> {
    let width = terms.len() + 1;
    let mut basis: Vec<Vec<i128>> =
        (0..width).map(|one| (0..width).map(|at| i128::from(at == one)).collect()).collect();
    let count = rows_of(mask).count();
    // Rows of one state lie together, so a stride reaches many states early.
    let rows: Vec<usize> = rows_of(mask).collect();
    for row in (0..7).flat_map(|start| rows.iter().skip(start).step_by(7)).take(400) {
        let point: Vec<i128> =
            std::iter::once(1).chain(terms.iter().map(|(_, column)| i128::from(column[*row] as i64))).collect();
        if eliminate(&mut basis, &point).is_none() || basis.is_empty() {
            return Vec::new();
        }
    }
    let equation = |coefficients: &Vec<i128>| {
        let mut form = Linear { constant: coefficients[0].into(), ..Linear::default() };
        terms
            .iter()
            .zip(&coefficients[1..])
            .for_each(|((term, _), &coefficient)| form.add(term, &Int::from(coefficient)));
        form.equal_to_zero()
    };
    let is_plausible = |coefficients: &&Vec<i128>| {
        coefficients[1..].iter().all(|it| it.abs() <= LARGEST_COEFFICIENT)
            && coefficients.iter().filter(|&&it| it != 0).count() <= 6.min(count / 2)
    };
    basis.iter().filter(is_plausible).map(equation).collect()
}

/// Keeps the combinations of the basis that `point` satisfies; `None` on overflow.
fn eliminate(basis: &mut Vec<Vec<i128>>, point: &[i128]) -> Option<()> {
    let error = |equation: &[i128]| {
        equation.iter().zip(point).try_fold(0i128, |sum, (a, b)| sum.checked_add(a.checked_mul(*b)?))
    };
    let mut errors: Vec<i128> = basis.iter().map(|equation| error(equation)).collect::<Option<_>>()?;
    let Some(first) = errors.iter().position(|&error| error != 0) else { return Some(()) };
    let (pivot, scale) = (basis.remove(first), errors.remove(first));
    for (equation, error) in basis.iter_mut().zip(errors).filter(|(_, error)| *error != 0) {
        for (own, other) in equation.iter_mut().zip(&pivot) {
            *own = own.checked_mul(scale)?.checked_sub(other.checked_mul(error)?).filter(|&it| it != i128::MIN)?;
        }
        let content = equation.iter().fold(0, |all, &it| gcd(all, it)).max(1);
        equation.iter_mut().for_each(|it| *it /= content);
    }
    Some(())
}

/// The extremes of a term that several rows attain, and its remainder if all rows share one.
pub fn bounds_and_remainder(term: &Term, column: &[u64], mask: &[u64]) -> Vec<Term> {
    let values = rows_of(mask).map(|row| column[row] as i64);
    let (Some(least), Some(most)) = (values.clone().min(), values.clone().max()) else { return Vec::new() };
    let is_common = |extreme: i64| values.clone().filter(|&value| value == extreme).count() >= 3;
    let step =
        values.clone().fold(0, |all, value| if all == 1 { 1 } else { gcd(all, i128::from(value) - i128::from(least)) });
    let remainder =
        i64::try_from(step).ok().filter(|&step| step > 1 && i128::from(most) - i128::from(least) > step.into());
    let atoms = [
        is_common(least).then(|| Term::int(least).at_most(term)),
        is_common(most).then(|| term.at_most(&Term::int(most))),
        remainder.map(|step| term.modulo(step).equals(&Term::int(least.rem_euclid(step)))),
    ];
    atoms.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    fn column(position: usize, value: impl Fn(i64) -> i64) -> (Term, Column) {
        (Term::param(position, &Sort::Int), (0..12).map(|row| value(row) as u64).collect())
    }

    #[test]
    fn an_equation_with_large_coefficients_is_read_off_the_rows() {
        let terms = [column(0, |row| row), column(1, |row| row * row), column(2, |row| 37 * row + 5)];
        let expected = terms[2].0.equals(&Term::int(37).times(&terms[0].0).offset(5));
        assert_eq!(equations(&terms, &[0xfff]), [expected]);
    }

    #[test]
    fn a_bound_needs_several_rows_on_it() {
        let (term, values) = column(0, |row| 3 * (row - 4).max(0) + 1);
        let expected = [Term::int(1).at_most(&term), term.modulo(3).equals(&Term::int(1))];
        assert_eq!(bounds_and_remainder(&term, &values, &[0xfff]), expected);
    }
}
