//! The public face of the crate.

mod problem;
mod report;
mod response;
mod session;
mod solver;
mod terms;
mod values;

pub use problem::{Problem, ProblemBuilder};
pub use report::{Check, Definition, Outcome, Report, Solution};
pub use response::Dialect;
pub use session::{Session, Step};
pub use solver::{Error, Solver};
pub use terms::Enumerated;
