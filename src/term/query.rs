//! The satisfiability question that both the SAT check and Z3 answer.

use super::{Model, Term};
use crate::run::Stop;

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub formulas: &'a [Term],
    /// More formulas; an `Unsat` answer says which of these it needed.
    pub tracked: &'a [Term],
    /// About how many milliseconds the question is worth.
    pub effort: u64,
}

impl<'a> Query<'a> {
    pub fn new(formulas: &'a [Term], effort: u64) -> Query<'a> {
        Query { formulas, tracked: &[], effort }
    }
}

#[derive(Debug)]
pub enum Answer {
    Sat(Model),
    /// With positions in [`Query::tracked`].
    Unsat(Vec<usize>),
    Unknown,
}

pub trait Oracle {
    fn check(&mut self, query: Query) -> Result<Answer, Stop>;
}

/// A series of questions that share what has been asserted, and what the solver has learned from it.
pub trait Session {
    /// Adds a formula to all later questions.
    fn assert(&mut self, formula: &Term);
    /// The query's formulas hold for this question alone. A model has only the `wanted` variables, and lacks one whose
    /// value cannot be read.
    fn check(&mut self, query: Query, wanted: &[Term]) -> Result<Answer, Stop>;
    /// Lets others use the solver. The next question starts again from the assertions.
    fn release(&mut self);
}
