//! A Boolean circuit. varisat does no preprocessing, so constants are folded and gates shared here.
//!
//! A wire is a literal whose variable is the number of a gate. Operands always have lower numbers.

use crate::run::Task;
use hashbrown::HashMap;
use varisat::Lit;

const GATES_A_MILLISECOND: usize = 2000;
const MOST_GATES: usize = 2_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    True,
    Input,
    And(Lit, Lit),
    Xor(Lit, Lit),
    Mux(Lit, Lit, Lit),
}

impl Gate {
    pub(super) fn operands(self) -> impl Iterator<Item = Lit> {
        match self {
            Gate::True | Gate::Input => [None; 3],
            Gate::And(a, b) | Gate::Xor(a, b) => [Some(a), Some(b), None],
            Gate::Mux(test, a, b) => [Some(test), Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }
}

pub struct Gates {
    pub(super) list: Vec<Gate>,
    task: Task,
    truth: Lit,
    shared: HashMap<Gate, Lit>,
    limit: usize,
    /// The value of each input in the last model.
    pub(super) model: Vec<bool>,
}

impl Gates {
    pub fn new(task: &Task) -> Gates {
        let (shared, model) = Default::default();
        Gates { list: vec![Gate::True], task: task.clone(), truth: Lit::from_index(0, true), shared, limit: 0, model }
    }

    /// How many gates there are, other than inputs.
    pub fn count(&self) -> usize {
        self.shared.len()
    }

    /// Allows as many more gates as take `effort` milliseconds to make.
    pub fn allow(&mut self, effort: u64) {
        self.limit = self.count().saturating_add(GATES_A_MILLISECOND.saturating_mul(effort as usize)).min(MOST_GATES);
    }

    /// Whether the circuit has outgrown its allowance; gates made since then are meaningless.
    pub fn is_exhausted(&self) -> bool {
        self.count() >= self.limit
    }

    pub fn constant(&self, truth: bool) -> Lit {
        if truth { self.truth } else { !self.truth }
    }

    fn push(&mut self, gate: Gate) -> Lit {
        self.list.push(gate);
        Lit::from_index(self.list.len() - 1, true)
    }

    pub fn input(&mut self) -> Lit {
        self.push(Gate::Input)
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
        let out = self.push(gate);
        self.shared.insert(gate, out);
        out
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a.min(b), a.max(b)) {
            (a, b) if a == self.truth || a == b => b,
            (a, b) if a == !self.truth || a == !b => !self.truth,
            (a, b) if b.is_positive() && matches!(self.list[b.index()], Gate::And(x, y) if x == a || y == a) => b,
            (a, b) => self.gate(Gate::And(a, b)),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        let flip = a.is_negative() != b.is_negative();
        let (a, b) = (a.var().positive(), b.var().positive());
        let wire = match (a.min(b), a.max(b)) {
            (a, b) if a == b => !self.truth,
            (a, b) if a == self.truth => !b,
            (a, b) => self.gate(Gate::Xor(a, b)),
        };
        wire ^ flip
    }

    pub fn mux(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        // The repeated sign bit of a small number in a wide word then costs nothing.
        let branch = |wire: Lit, is_then: bool| match self.list[wire.index()] {
            Gate::Mux(inner, a, b) if inner == test => (if is_then { a } else { b }) ^ wire.is_negative(),
            _ => wire,
        };
        let (then, otherwise) = (branch(then, true), branch(otherwise, false));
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

    /// The value in the last model of an input, or of a few gates on inputs.
    pub fn is_true(&self, wire: Lit) -> bool {
        let value = match self.list[wire.index()] {
            Gate::And(a, b) => self.is_true(a) && self.is_true(b),
            Gate::Xor(a, b) => self.is_true(a) != self.is_true(b),
            Gate::Mux(test, a, b) => self.is_true(if self.is_true(test) { a } else { b }),
            _ => self.model.get(wire.index()).copied().unwrap_or(false),
        };
        value == wire.is_positive()
    }
}
