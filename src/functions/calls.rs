//! Candidate bodies as functions, for the reference evaluator.

use crate::{
    search::Context,
    term::{Evaluator, Slot, Term, Value},
};

/// The evaluator is kept for this many candidates, which share most of their subterms.
const MOST_DEFINED: usize = 4096;

/// Candidate bodies, to be called on any arguments.
pub struct Functions {
    evaluator: Evaluator,
    bodies: Vec<(Vec<Slot>, Slot)>,
    defined: usize,
}

impl Functions {
    pub fn new(context: Context, bodies: &[Term], cells: &[i64]) -> Functions {
        let mut functions = Functions { evaluator: Evaluator::default(), bodies: Vec::new(), defined: 0 };
        functions.evaluator.set_cells(cells);
        functions.define(context, bodies);
        functions
    }

    /// Puts other bodies in place of these.
    pub fn define(&mut self, context: Context, bodies: &[Term]) {
        if self.defined == MOST_DEFINED {
            *self = Functions::new(context, &[], self.evaluator.cells());
        }
        self.defined += 1;
        self.bodies.clear();
        for (unknown, body) in context.spec.problem.unknowns.iter().zip(bodies) {
            self.bodies
                .push((self.evaluator.compile_all(&Term::params(&unknown.params)), self.evaluator.compile(body)));
        }
    }

    pub fn call(&mut self, unknown: usize, args: &[Value]) -> Value {
        let (params, body) = &self.bodies[unknown];
        self.evaluator.set_all(params, args);
        self.evaluator.value(*body)
    }
}
