//! The proof that a problem has no solution, as data.

use super::{Expression, Integer, Problem};
use crate::{
    problem::Spec,
    solve,
    term::{Term, Value},
    verify::Refuted,
};
use std::sync::OnceLock;

/// One instance of a constraint, in the proof that a problem has no solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceStep {
    /// The constraint's position in the problem, from 0. An `inv-constraint` counts as three.
    pub constraint: usize,
    /// The constraint in words, such as `assert at line 5`.
    pub label: String,
    /// Its variables, by name, with their values. Those that a long loop leaves unknown are missing.
    pub values: Vec<(String, Expression)>,
    /// What it says of the unknowns, such as `(=> (p 0) (p 2))`.
    pub fact: Expression,
    /// How often it is taken. A step of a loop is given as it is in the first turn.
    pub times: Integer,
}

/// The steps are worked out on demand: most callers want only the word, and a trace can be long.
#[derive(Debug)]
pub struct Trace {
    problem: Problem,
    refuted: Refuted,
    steps: OnceLock<Vec<TraceStep>>,
}

impl Trace {
    pub fn new(problem: &Problem, refuted: Refuted) -> Trace {
        Trace { problem: problem.clone(), refuted, steps: OnceLock::new() }
    }

    pub fn steps(&self) -> &[TraceStep] {
        self.steps.get_or_init(|| {
            // The same expansion succeeded when the problem was solved.
            let steps = Spec::new(self.problem.0.problem()).map(|spec| solve::trace(&spec, &self.refuted));
            steps.unwrap_or_default().into_iter().map(|step| self.public(step)).collect()
        })
    }

    fn public(&self, step: solve::TraceStep) -> TraceStep {
        let expression = |term| Expression::new(&self.problem, None, term);
        let named = |(variable, value): (Term, Value)| {
            (expression(variable).variable_name(), expression(Term::constant(value)))
        };
        TraceStep {
            constraint: step.constraint,
            label: self.problem.0.problem().constraints[step.constraint].label.to_string(),
            values: step.values.into_iter().map(named).collect(),
            fact: expression(step.fact),
            times: Integer(step.times),
        }
    }
}
