//! Bounds on linear forms, decided by the simplex method of Dutertre and de Moura.
//!
//! There are thousands of forms, and a question bounds few. So each question starts with an empty tableau and all
//! variables at zero, and a form gets its row only when the current values break one of its bounds.

mod splits;

use super::{number::Number, sat::Lit};

/// A sum of multiples of variables, sorted by variable.
pub type Sum = Vec<(usize, Number)>;

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const FREE_PIVOTS: usize = 40;

#[derive(Clone)]
struct Bound {
    value: Number,
    reason: Lit,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// A form without a row, whose value is not kept.
    Outside,
    Column,
    Row(usize),
}

struct Variable {
    /// What a form stands for; empty for an integer of the problem.
    sum: Sum,
    place: Place,
    value: Number,
    /// The lower bound and the upper one.
    bounds: [Option<Bound>; 2],
}

#[derive(Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    /// Each basic variable, as a sum of columns.
    rows: Vec<(usize, Sum)>,
    /// Each bound's position in the SAT trail, its variable, its side, and the bound that it replaced.
    trail: Vec<(usize, usize, bool, Option<Bound>)>,
    /// How many entries of the trail the current values are known to meet.
    met: usize,
    /// The variables whose value or place has changed since the question began.
    moved: Vec<usize>,
    /// Entries of rows and forms that have been read.
    pub work: u64,
}

fn coefficient(sum: &Sum, variable: usize) -> Option<&Number> {
    sum.binary_search_by_key(&variable, |entry| entry.0).ok().map(|position| &sum[position].1)
}

/// `sum + factor · other`.
pub fn combined(sum: &[(usize, Number)], factor: &Number, other: &[(usize, Number)]) -> Sum {
    let (mut result, mut rest) = (Vec::with_capacity(sum.len() + other.len()), sum.iter().peekable());
    for (variable, scale) in other {
        result.extend(std::iter::from_fn(|| rest.next_if(|own| own.0 < *variable).cloned()));
        let added = factor * scale;
        let total = match rest.next_if(|own| own.0 == *variable) {
            Some(own) => &own.1 + &added,
            None => added,
        };
        if !total.is_zero() {
            result.push((*variable, total));
        }
    }
    result.extend(rest.cloned());
    result
}

impl Simplex {
    /// A form; with an empty sum, an integer.
    pub fn add_variable(&mut self, sum: Sum) -> usize {
        let place = if sum.is_empty() { Place::Column } else { Place::Outside };
        self.variables.push(Variable { sum, place, value: Number::ZERO, bounds: [None, None] });
        self.variables.len() - 1
    }

    pub fn reset(&mut self) {
        self.backtrack(0);
        self.rows.clear();
        for variable in self.moved.drain(..) {
            let variable = &mut self.variables[variable];
            variable.value = Number::ZERO;
            variable.place = if variable.sum.is_empty() { Place::Column } else { Place::Outside };
        }
    }

    /// Forgets the bounds from this position of the SAT trail on.
    pub fn backtrack(&mut self, position: usize) {
        while let Some((_, variable, is_upper, old)) = self.trail.pop_if(|entry| entry.0 >= position) {
            self.variables[variable].bounds[usize::from(is_upper)] = old;
        }
        self.met = self.met.min(self.trail.len());
    }

    pub fn total(&self, sum: &Sum) -> Number {
        sum.iter().fold(Number::ZERO, |total, (variable, factor)| &total + &(factor * &self.variables[*variable].value))
    }

    pub fn value(&self, variable: usize) -> Number {
        let Variable { place, sum, value, .. } = &self.variables[variable];
        if *place == Place::Outside { self.total(sum) } else { value.clone() }
    }

    /// Adds a bound. Fails with the literals of two that cross.
    pub fn bound(
        &mut self,
        position: usize,
        variable: usize,
        is_upper: bool,
        value: &Number,
        reason: Lit,
    ) -> Result<(), Vec<Lit>> {
        let is_within = |other: &Number| if is_upper { other <= value } else { other >= value };
        let own = &mut self.variables[variable];
        match (&own.bounds[usize::from(is_upper)], &own.bounds[usize::from(!is_upper)]) {
            (Some(known), _) if is_within(&known.value) => return Ok(()),
            (_, Some(opposite)) if !is_within(&opposite.value) => return Err(vec![reason, opposite.reason]),
            _ => {}
        }
        let old = own.bounds[usize::from(is_upper)].replace(Bound { value: value.clone(), reason });
        self.trail.push((position, variable, is_upper, old));
        if own.place == Place::Column && !is_within(&own.value) {
            let change = value - &own.value;
            self.shift(variable, &change);
        }
        Ok(())
    }

    fn shift(&mut self, column: usize, change: &Number) {
        self.variables[column].value = &self.variables[column].value + change;
        for (basic, sum) in &self.rows {
            if let Some(factor) = coefficient(sum, column) {
                self.variables[*basic].value = &self.variables[*basic].value + &(factor * change);
            }
        }
        self.moved.push(column);
        self.work += self.rows.len() as u64;
        self.met = 0;
    }

    /// The bound that the variable breaks, and whether it is the upper one.
    fn broken(&self, variable: usize) -> Option<(Bound, bool)> {
        let value = self.value(variable);
        match &self.variables[variable].bounds {
            [Some(lower), _] if value < lower.value => Some((lower.clone(), false)),
            [_, Some(upper)] if value > upper.value => Some((upper.clone(), true)),
            _ => None,
        }
    }

    /// Finds values within all bounds. Fails with the literals of bounds that have none.
    pub fn check(&mut self) -> Result<(), Vec<Lit>> {
        let mut pivots = 0;
        while let Some(&(_, variable, ..)) = self.trail.get(self.met) {
            self.work += 1;
            if self.variables[variable].place == Place::Column || self.broken(variable).is_none() {
                self.met += 1;
                continue;
            }
            if self.variables[variable].place == Place::Outside {
                self.add_row(variable);
            }
            while let Some((basic, (bound, is_upper))) =
                self.rows.iter().filter_map(|row| Some((row.0, self.broken(row.0)?))).min_by_key(|broken| broken.0)
            {
                pivots += 1;
                self.repair(basic, &bound, is_upper, pivots > FREE_PIVOTS)?;
            }
        }
        Ok(())
    }

    fn add_row(&mut self, form: usize) {
        let mut row = Sum::new();
        for (variable, factor) in &self.variables[form].sum {
            row = match self.variables[*variable].place {
                Place::Row(number) => combined(&row, factor, &self.rows[number].1),
                _ => combined(&row, factor, &[(*variable, Number::ONE)]),
            };
        }
        self.variables[form].value = self.value(form);
        self.variables[form].place = Place::Row(self.rows.len());
        self.rows.push((form, row));
        self.moved.push(form);
    }

    /// Brings a basic variable to its bound, by a pivot with a column that has room.
    fn repair(&mut self, basic: usize, bound: &Bound, is_upper: bool, by_bland: bool) -> Result<(), Vec<Lit>> {
        let Place::Row(number) = self.variables[basic].place else { return Ok(()) };
        let stop = |(column, factor): &(usize, Number)| {
            let Variable { bounds, value, .. } = &self.variables[*column];
            bounds[usize::from(factor.is_positive() != is_upper)].as_ref().filter(|bound| bound.value == *value)
        };
        // A unit keeps the values integers, and a column without bounds never has to be repaired itself.
        let cost = |(column, factor): &&(usize, Number)| match by_bland {
            true => (false, 0),
            false => (!factor.is_unit(), self.variables[*column].bounds.iter().flatten().count()),
        };
        let row = &self.rows[number].1;
        let Some((column, factor)) = row.iter().filter(|entry| stop(entry).is_none()).min_by_key(cost).cloned() else {
            return Err(row.iter().filter_map(stop).chain([bound]).map(|bound| bound.reason).collect());
        };
        self.shift(column, &(&(&bound.value - &self.variables[basic].value) / &factor));
        // The row as a sum that is zero, scaled so that adding it takes the column out of another.
        let zero = combined(&self.rows[number].1, &Number::Small(-1), &[(basic, Number::ONE)]);
        let zero = combined(&[], &(&Number::Small(-1) / &factor), &zero);
        for (_, sum) in self.rows.iter_mut() {
            if let Some(factor) = coefficient(sum, column) {
                *sum = combined(sum, factor, &zero);
                self.work += 2 * sum.len() as u64;
            }
        }
        self.rows[number] = (column, combined(&zero, &Number::ONE, &[(column, Number::ONE)]));
        (self.variables[basic].place, self.variables[column].place) = (Place::Column, Place::Row(number));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conflict_names_the_bounds_that_cause_it() {
        let mut simplex = Simplex::default();
        let [x, y, z] = [0; 3].map(|_| simplex.add_variable(Sum::new()));
        let sum = simplex.add_variable(vec![(x, Number::ONE), (y, Number::Small(2))]);
        let bounds = [(sum, false, 10), (z, true, -1), (x, true, 3), (y, true, 3)];
        for (position, (variable, is_upper, value)) in bounds.into_iter().enumerate() {
            assert!(simplex.check().is_ok());
            simplex.bound(position, variable, is_upper, &Number::Small(value), Lit::of(position)).unwrap();
        }
        let mut conflict = simplex.check().unwrap_err();
        conflict.sort();
        assert_eq!(conflict, [0, 2, 3].map(Lit::of));
        simplex.backtrack(3);
        assert!(simplex.check().is_ok() && simplex.value(sum) >= Number::Small(10));
    }
}
