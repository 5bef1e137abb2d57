//! Boolean gates on varisat, which does no preprocessing: constants are folded and gates shared here.

use crate::run::Task;
use hashbrown::HashMap;
use std::{cell::Cell, io, rc::Rc};
use varisat::{ExtendFormula, Lit, ProofFormat, Solver};

/// How much proof varisat writes in a millisecond, roughly. Counting bytes makes the limit repeatable.
const PROOF_BYTES_A_MILLISECOND: u64 = 3000;
const GATES_A_MILLISECOND: usize = 2000;
const MOST_GATES: usize = 2_000_000;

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

#[derive(PartialEq, Eq, Hash)]
enum Gate {
    And(Lit, Lit),
    Xor(Lit, Lit),
    Mux(Lit, Lit, Lit),
}

pub struct Gates {
    solver: Solver<'static>,
    task: Task,
    bytes_left: Rc<Cell<u64>>,
    truth: Lit,
    shared: HashMap<Gate, Lit>,
    limit: usize,
    first_count: Option<usize>,
    last_cost: u64,
    model: Vec<bool>,
}

impl Gates {
    pub fn new(task: &Task) -> Gates {
        let (mut solver, bytes_left) = (Solver::new(), Rc::new(Cell::new(u64::MAX)));
        solver.write_proof(Deadline { task: task.clone(), bytes_left: bytes_left.clone() }, ProofFormat::Varisat);
        let truth = solver.new_lit();
        solver.add_clause(&[truth]);
        let (shared, model) = Default::default();
        Gates {
            solver,
            task: task.clone(),
            bytes_left,
            truth,
            shared,
            limit: 0,
            first_count: None,
            last_cost: 0,
            model,
        }
    }

    pub fn count(&self) -> usize {
        self.shared.len()
    }

    /// The gates that the first query took.
    pub fn first_count(&self) -> usize {
        self.first_count.unwrap_or(0)
    }

    /// About how many microseconds the last search took.
    pub fn last_cost(&self) -> u64 {
        self.last_cost
    }

    /// Allows as many more gates as take `effort` milliseconds to make.
    pub fn allow(&mut self, effort: u64) {
        self.limit = (self.count() + GATES_A_MILLISECOND.saturating_mul(effort as usize)).min(MOST_GATES);
        self.last_cost = 0;
    }

    /// Whether the circuit has outgrown its allowance; gates made since then are meaningless.
    pub fn is_exhausted(&self) -> bool {
        self.count() >= self.limit
    }

    pub fn constant(&self, truth: bool) -> Lit {
        if truth { self.truth } else { !self.truth }
    }

    pub fn input(&mut self) -> Lit {
        self.solver.new_lit()
    }

    fn gate(&mut self, gate: Gate) -> Lit {
        if let Some(&known) = self.shared.get(&gate) {
            return known;
        }
        if self.count() % 4096 == 4095 && self.task.is_over() {
            self.limit = 0;
        }
        if self.is_exhausted() {
            return self.truth;
        }
        let out = self.input();
        let mut add = |clauses: &[&[Lit]]| clauses.iter().for_each(|clause| self.solver.add_clause(clause));
        match gate {
            Gate::And(a, b) => add(&[&[!out, a], &[!out, b], &[out, !a, !b]]),
            Gate::Xor(a, b) => add(&[&[!out, a, b], &[!out, !a, !b], &[out, !a, b], &[out, a, !b]]),
            Gate::Mux(test, a, b) => add(&[&[!test, !a, out], &[!test, a, !out], &[test, !b, out], &[test, b, !out]]),
        }
        self.shared.insert(gate, out);
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == self.truth || a == b => b,
            (a, b) if a == !self.truth || a == !b => !self.truth,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let flip = a.is_negative() != b.is_negative();
        let (a, b) = (a.var().positive(), b.var().positive());
        flip_if(
            flip,
            match (a.min(b), a.max(b)) {
                (a, b) if a == b => !self.truth,
                (a, b) if a == self.truth => !b,
                (a, b) => self.gate(Gate::Xor(a, b)),
            },
        )
    }

    pub fn mux(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            then
        } else if [test, then, otherwise].iter().any(|part| part.var() == self.truth.var()) {
            let (taken, skipped) = (self.and(test, then), self.and(!test, otherwise));
            self.or(taken, skipped)
        } else {
            self.gate(Gate::Mux(test, then, otherwise))
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Lit>) -> Lit {
        parts.into_iter().fold(self.truth, |all, part| self.and(all, part))
    }

    /// Whether the assumptions can all hold; `None` past the limit, after which the gates must be dropped.
    pub fn solve(&mut self, assumptions: &[Lit], effort: u64) -> Option<bool> {
        self.first_count.get_or_insert(self.count());
        // A conflict takes longer in a larger circuit, and writes no more.
        let rate = (PROOF_BYTES_A_MILLISECOND * 4000 / (self.count() as u64).max(4000)).max(1);
        let allowance = effort.saturating_mul(rate).saturating_add(1 << 12);
        self.solver.assume(assumptions);
        self.bytes_left.set(allowance);
        let outcome = self.solver.solve().ok();
        self.last_cost = (allowance - self.bytes_left.replace(u64::MAX)).saturating_mul(1000) / rate;
        self.model.clear();
        for literal in outcome.filter(|&found| found).and_then(|_| self.solver.model()).unwrap_or_default() {
            self.model.resize(self.model.len().max(literal.index() + 1), false);
            self.model[literal.index()] = literal.is_positive();
        }
        outcome
    }

    pub fn is_true(&self, literal: Lit) -> bool {
        self.model.get(literal.index()).copied().unwrap_or(false) == literal.is_positive()
    }

    pub fn in_core(&self, literal: Lit) -> bool {
        self.solver.failed_core().is_none_or(|core| core.contains(&literal))
    }
}

fn flip_if(flip: bool, literal: Lit) -> Lit {
    if flip { !literal } else { literal }
}
