//! A solver for synthesis problems with arrays and quantifiers, and for Horn clauses.
//!
//! It searches in a world of a few array cells with its own enumerator, and gives an answer only after Z3 has proved
//! it on the original problem. Z3 must be installed; see [`Options::z3`].
//!
//! ```
//! use synrg::{Options, Outcome, Problem, Solver};
//!
//! let problem = Problem::parse("max.sl", "
//!     (synth-fun max ((x Int) (y Int)) Int)
//!     (declare-var x Int)
//!     (declare-var y Int)
//!     (constraint (and (>= (max x y) x) (>= (max x y) y)))
//!     (constraint (or (= (max x y) x) (= (max x y) y)))")?;
//! let report = Solver::new(Options::default()).solve(&problem)?;
//! let Outcome::Solved(solution) = report.outcome() else { panic!("no solution") };
//! assert!(solution.definitions()[0].text().starts_with("(define-fun max"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(missing_docs)]

mod api;
mod bounded;
mod enumerate;
mod functions;
mod generalize;
mod invariants;
mod parse;
mod problem;
#[cfg(any(test, feature = "properties"))]
#[doc(hidden)]
pub mod properties;
mod restrict;
mod run;
mod search;
mod solve;
mod term;
mod verify;

pub use api::{
    Check, Definition, Dialect, Enumerated, Error, Expression, Integer, Lemma, Outcome, Problem, ProblemBuilder,
    Report, Session, Solution, Solver, Sort, Step, TraceStep, Variable, View,
};
pub use parse::{InputError, Request};
pub use problem::Format;
pub use run::{
    Assembler, BoundSchedule, BoundedCheck, Cancel, Candidate, Counts, DefaultGrammar, Event, GrammarFileError,
    Heuristic, Hints, LemmaSource, Options, PartialSolution, Predicate, ProbabilisticGrammar, Probe, Pruning, Rule,
    SourceCounts, Stats, Strategy,
};
