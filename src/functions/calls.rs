//! Candidate bodies as functions, for the reference evaluator.

use crate::{
    search::Context,
    term::{Evaluator, Slot, Term, Value},
};

/// Candidate bodies, to be called on any arguments.
pub struct Functions {
    evaluator: Evaluator,
    bodies: Vec<(Vec<Slot>, Slot)>,
}

impl Functions {
    pub fn new(context: Context, bodies: &[Term], cells: &[i64]) -> Functions {
        let mut evaluator = Evaluator::default();
        evaluator.set_cells(cells);
        let unknowns = context.spec.problem.unknowns.iter().zip(bodies);
        let bodies = unknowns
            .map(|(unknown, body)| (evaluator.compile_all(&Term::params(&unknown.params)), evaluator.compile(body)))
            .collect();
        Functions { evaluator, bodies }
    }

    pub fn call(&mut self, unknown: usize, args: &[Value]) -> Value {
        let (params, body) = &self.bodies[unknown];
        self.evaluator.set_all(params, args);
        self.evaluator.value(*body)
    }
}
