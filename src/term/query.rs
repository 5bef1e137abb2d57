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
