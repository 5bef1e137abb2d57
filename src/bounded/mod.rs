//! The bounded check: bit-blasting, and the SAT solver varisat.
//!
//! Inputs are bounded, and widths grow through operations, so a model is a true model of the formula.
//! `Unsat` says only that no model has small inputs.

mod arrays;
mod blast;
mod finite;
mod gates;
mod sat;
mod simulate;
#[cfg(test)]
mod tests;
mod words;

pub use finite::{Finite, Input, Scope, Wires};
pub use sat::Sat;
pub use simulate::{Cone, Lanes, rows_of, words_of};
pub use varisat::Lit as Wire;

use crate::{
    run::{Stop, Task},
    term::{Answer, Oracle, Query, Term, Value, subterms},
};
use blast::Blaster;

/// How large the inputs may be.
#[derive(Clone, Debug, PartialEq)]
pub struct World {
    /// The cells at which an array variable may differ from its default, and over which a quantifier ranges.
    pub cells: Vec<i64>,
    /// The width of an integer variable, with its sign.
    pub bits: usize,
}

impl World {
    /// A world whose integers reach past the cells and the constants.
    pub fn covering(cells: Vec<i64>, constants: &[Value]) -> World {
        let numbers = constants.iter().filter_map(Value::to_i64).chain(cells.iter().copied());
        let largest = numbers.map(i64::unsigned_abs).max().unwrap_or(0).clamp(3, 1 << 40);
        World { cells, bits: largest.ilog2() as usize + 3 }
    }
}

/// An incremental check: circuits and learned clauses carry over from one query to the next.
pub struct SatCheck {
    task: Task,
    world: World,
    circuit: Option<(Blaster, Sat)>,
    /// The gates that the first query on the circuit took.
    first_gates: usize,
}

/// varisat gives every variable a value in each call, so circuits of old queries must not pile up.
const STALE_GATES: usize = 4000;

impl SatCheck {
    pub fn new(task: &Task, world: World) -> SatCheck {
        SatCheck { task: task.clone(), world, circuit: None, first_gates: 0 }
    }
}

impl Oracle for SatCheck {
    fn check(&mut self, query: Query) -> Result<Answer, Stop> {
        let (mut blaster, mut sat) = (self.circuit.take())
            .unwrap_or_else(|| (Blaster::new(&self.task, self.world.clone()), Sat::new(&self.task)));
        let before = blaster.gates.count();
        blaster.gates.allow(query.effort);
        let all = || query.formulas.iter().chain(query.tracked);
        let literals = all().map(|formula| blaster.literal(formula)).collect::<Option<Vec<_>>>();
        let outcome = literals.as_ref().and_then(|literals| sat.solve(&blaster.gates, literals, query.effort));
        let added = blaster.gates.count() - before;
        self.task.spend(50 + added as u64 + sat.last_cost())?;
        if before == 0 {
            self.first_gates = added;
        }
        let answer = match (outcome, literals) {
            (Some(true), _) => {
                sat.write_model(&mut blaster.gates);
                let variables = subterms(all()).into_iter().filter(Term::is_var);
                Answer::Sat(
                    variables.filter_map(|variable| Some((variable.clone(), blaster.value(&variable)?))).collect(),
                )
            }
            (Some(false), Some(literals)) => {
                let tracked = literals[query.formulas.len()..].iter().enumerate();
                Answer::Unsat(
                    tracked.filter(|(_, literal)| sat.in_core(**literal)).map(|(position, _)| position).collect(),
                )
            }
            // After an abort varisat cannot go on, so the blaster is dropped.
            _ => return Ok(Answer::Unknown),
        };
        self.circuit = (blaster.gates.count() < STALE_GATES + 4 * self.first_gates).then_some((blaster, sat));
        Ok(answer)
    }
}
