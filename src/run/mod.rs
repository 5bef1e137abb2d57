//! What every stage of one solve shares: its options, its clock, its turns on the cores, and its reports.

mod child;
mod event;
mod heuristic;
mod hints;
mod options;
mod stats;
mod task;
mod turns;

pub use child::{die_with_this_thread, kill_group};
pub use event::Event;
pub use heuristic::{Candidate, GrammarFileError, Heuristic, PartialSolution, ProbabilisticGrammar, Probe, Rule};
pub use hints::{Hints, LemmaSource, Predicate};
pub use options::{Assembler, BoundSchedule, BoundedCheck, Cancel, DefaultGrammar, Options, Pruning, Strategy};
pub use stats::{Counts, SourceCounts, Stats};
pub use task::{Run, Stop, Task};
