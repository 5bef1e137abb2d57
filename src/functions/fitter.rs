//! Which points accept a term's results.

use super::examples::{Examples, Tests};
use crate::{
    enumerate::{Columns, Enumerator, Goal},
    term::Value,
};

pub struct Fitter {
    /// The lane that each point needs, if that is all the residuals say.
    goal: Option<Goal>,
    tests: Tests,
    /// The residuals about each point.
    residuals: Vec<Vec<usize>>,
    /// The answers so far for each point.
    known: Vec<hashbrown::HashMap<Value, bool>>,
}

impl Fitter {
    pub fn new(examples: &Examples, unknown: usize, columns: &mut Columns) -> Fitter {
        let mut residuals = vec![Vec::new(); examples.points[unknown].len()];
        for (number, residual) in examples.residuals.iter().enumerate() {
            residual
                .places
                .iter()
                .filter(|((own, _), _)| *own == unknown)
                .for_each(|((_, point), _)| residuals[*point].push(number));
        }
        Fitter {
            goal: examples.goal(unknown, columns),
            tests: Tests::new(examples),
            known: vec![Default::default(); residuals.len()],
            residuals,
        }
    }

    /// About how many microseconds one cover takes.
    pub fn cost(&self) -> u64 {
        1 + self.residuals.len() as u64 / if self.goal.is_some() { 500 } else { 16 }
    }

    pub fn cover(&mut self, enumerator: &Enumerator, nonterminal: usize, id: u32) -> Vec<u64> {
        let mut cover = vec![0; self.residuals.len().div_ceil(64)];
        if let Some(goal) = &self.goal {
            goal.rows_met(enumerator, nonterminal, id)
                .enumerate()
                .for_each(|(row, fits)| cover[row / 64] |= u64::from(fits) << (row % 64));
            return cover;
        }
        for (row, (residuals, known)) in self.residuals.iter().zip(&mut self.known).enumerate() {
            let value = enumerator.value(nonterminal, id, row);
            let fits = known.get(&value).copied().unwrap_or_else(|| {
                let fits = residuals
                    .iter()
                    .all(|&residual| self.tests.passes(residual, |_| value.clone(), &mut |_, _| value.clone()));
                known.extend((known.len() < 512).then(|| (value.clone(), fits)));
                fits
            });
            cover[row / 64] |= u64::from(fits) << (row % 64);
        }
        cover
    }
}
