//! The public face of the crate.

mod problem;
mod report;
mod solver;
mod terms;

pub use problem::{Problem, ProblemBuilder, Session};
pub use report::{Check, Definition, Dialect, Outcome, Report, Solution};
pub use solver::{Error, Solver};
pub use terms::Enumerated;
