//! The public face of the crate.

mod dialect;
mod expression;
mod problem;
mod report;
mod response;
mod session;
mod solver;
mod terms;
mod trace;
mod values;

pub use dialect::Dialect;
pub use expression::{Expression, Integer, Sort, Variable, View};
pub use problem::{Problem, ProblemBuilder};
pub use report::{Check, Definition, Lemma, Outcome, Report, Solution};
pub use session::{Session, Step};
pub use solver::{Error, Solver};
pub use terms::Enumerated;
pub use trace::TraceStep;
