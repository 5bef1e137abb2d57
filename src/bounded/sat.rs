//! varisat on a circuit. It gives every variable a value in each call, so it gets only the gates that it is asked about.

use super::gates::{Gate, Gates};
use crate::{
    run::{Counts, Task},
    term::deep,
};
use std::{cell::Cell, io, rc::Rc};
use varisat::{ExtendFormula, Lit, ProofFormat, Solver};

/// How much proof varisat writes in a millisecond, roughly. Counting bytes makes the limit repeatable.
const PROOF_BYTES_A_MILLISECOND: u64 = 3000;
/// Nested conjunctions become one gate of up to this many operands.
const WIDEST_CONJUNCTION: usize = 32;

/// varisat has no time limit, but a failed write of its proof aborts the search.
struct Deadline {
    task: Task,
    bytes_left: Rc<Cell<u64>>,
}

impl io::Write for Deadline {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let left = self.bytes_left.get().checked_sub(bytes.len() as u64).filter(|_| !self.task.is_over());
        self.bytes_left.set(left.unwrap_or(0));
        left.map(|_| bytes.len()).ok_or(io::ErrorKind::TimedOut.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Sat {
    solver: Solver<'static>,
    task: Task,
    bytes_left: Rc<Cell<u64>>,
    /// The solver's literal for each gate that it has.
    literals: Vec<Option<Lit>>,
    variables: u64,
    last_cost: u64,
    model: Vec<bool>,
}

impl Sat {
    pub fn new(task: &Task) -> Sat {
        let (mut solver, bytes_left) = (Solver::new(), Rc::new(Cell::new(u64::MAX)));
        solver.write_proof(Deadline { task: task.clone(), bytes_left: bytes_left.clone() }, ProofFormat::Varisat);
        let (literals, model) = Default::default();
        Sat { solver, task: task.clone(), bytes_left, literals, variables: 0, last_cost: 0, model }
    }

    /// About how many microseconds the last search took.
    pub fn last_cost(&self) -> u64 {
        self.last_cost
    }

    /// How many variables the solver has.
    pub fn size(&self) -> u64 {
        self.variables
    }

    fn known(&self, wire: Lit) -> Option<Lit> {
        Some((*self.literals.get(wire.index())?)? ^ wire.is_negative())
    }

    /// Wires whose conjunction is `wire`.
    fn conjuncts(&self, gates: &Gates, wire: Lit) -> Vec<Lit> {
        let (mut pending, mut found) = (vec![wire], Vec::new());
        while let Some(next) = pending.pop() {
            let has_room = found.len() + pending.len() < WIDEST_CONJUNCTION;
            match gates.list[next.index()] {
                Gate::And(a, b) if next.is_positive() && has_room && self.known(next).is_none() => {
                    pending.extend([a, b]);
                }
                _ => found.push(next),
            }
        }
        found
    }

    fn literal(&mut self, gates: &Gates, wire: Lit) -> Lit {
        if let Some(known) = self.known(wire) {
            return known;
        }
        let gate = gates.list[wire.index()];
        let operands: Vec<Lit> = match gate {
            Gate::And(..) => self.conjuncts(gates, wire.var().positive()),
            _ => gate.operands().collect(),
        };
        let operands: Vec<Lit> = deep(|| operands.into_iter().map(|it| self.literal(gates, it)).collect());
        let out = self.solver.new_lit();
        let mut add = |clauses: &[&[Lit]]| clauses.iter().for_each(|clause| self.solver.add_clause(clause));
        match (gate, &operands[..]) {
            (Gate::True, _) => add(&[&[out]]),
            (Gate::And(..), parts) => {
                parts.iter().for_each(|&part| add(&[&[!out, part]]));
                add(&[&parts.iter().map(|&part| !part).chain([out]).collect::<Vec<_>>()]);
            }
            (Gate::Xor(..), &[a, b]) => add(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]]),
            (Gate::Mux(..), &[test, a, b]) => {
                add(&[&[!test, !a, out], &[!test, a, !out], &[test, !b, out], &[test, b, !out]]);
            }
            _ => {}
        }
        self.variables += 1;
        self.literals.resize(gates.list.len().max(self.literals.len()), None);
        self.literals[wire.index()] = Some(out);
        out ^ wire.is_negative()
    }

    /// Requires that the wires are not all true.
    pub fn forbid(&mut self, gates: &Gates, wires: &[Lit]) {
        let clause: Vec<Lit> = wires.iter().map(|&wire| !self.literal(gates, wire)).collect();
        self.solver.add_clause(&clause);
    }

    /// Requires that the wire is true, with plain clauses where its shape allows.
    pub fn require(&mut self, gates: &Gates, wire: Lit) {
        let (mut pending, mut seen) = (vec![wire], hashbrown::HashSet::new());
        while let Some(next) = pending.pop() {
            match gates.list[next.index()] {
                _ if !seen.insert(next) => {}
                Gate::And(a, b) if next.is_positive() => pending.extend([a, b]),
                _ => self.forbid(gates, &self.conjuncts(gates, !next)),
            }
        }
    }

    /// Whether the wires can all be true; `None` past `effort` milliseconds, after which the solver must be dropped.
    pub fn solve(&mut self, gates: &Gates, assumptions: &[Lit], effort: u64) -> Option<bool> {
        self.task.count(&Counts { sat_calls: 1, ..Counts::default() });
        let assumptions: Vec<Lit> = assumptions.iter().map(|&wire| self.literal(gates, wire)).collect();
        // A conflict takes longer in a larger circuit, and writes no more.
        let rate = (PROOF_BYTES_A_MILLISECOND * 4000 / self.variables.max(4000)).max(1);
        let allowance = effort.saturating_mul(rate).saturating_add(1 << 12);
        self.solver.assume(&assumptions);
        self.bytes_left.set(allowance);
        let outcome = self.solver.solve().ok();
        self.last_cost = (allowance - self.bytes_left.replace(u64::MAX)).saturating_mul(1000) / rate;
        self.model.clear();
        if outcome == Some(true) {
            self.model.resize(self.variables as usize, false);
            for literal in self.solver.model().unwrap_or_default() {
                self.model[literal.index()] = literal.is_positive();
            }
        }
        outcome
    }

    /// The wire's value in the last model, if the solver has it.
    pub fn value(&self, wire: Lit) -> Option<bool> {
        let literal = self.known(wire)?;
        Some(*self.model.get(literal.index())? == literal.is_positive())
    }

    /// Gives the circuit's inputs their values in the last model; those that play no part in it are false.
    pub fn write_model(&self, gates: &mut Gates) {
        let value = |gate: usize| gate == 0 || self.value(Lit::from_index(gate, true)) == Some(true);
        gates.model = (0..gates.list.len()).map(value).collect();
    }

    /// Whether the last refutation used this assumption.
    pub fn in_core(&self, wire: Lit) -> bool {
        self.solver.failed_core().is_none_or(|core| self.known(wire).is_some_and(|literal| core.contains(&literal)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::task;

    #[test]
    fn a_core_names_the_assumptions_that_clash_and_a_model_meets_the_rest() {
        let (mut gates, mut sat) = (Gates::new(&task()), Sat::new(&task()));
        gates.allow(1);
        let [a, b, c, unused] = [(); 4].map(|()| gates.input());
        let (differ, both) = (gates.xor(a, b), gates.and(a, b));
        let required = gates.or(differ, c);
        sat.require(&gates, required);
        assert_eq!(sat.solve(&gates, &[unused, both, !c], 100), Some(false));
        assert_eq!([unused, both, !c].map(|wire| sat.in_core(wire)), [false, true, true]);
        assert_eq!(sat.solve(&gates, &[a, !c], 100), Some(true));
        assert_eq!(sat.value(b), Some(false));
    }
}
