//! The properties that `fuzz/` explores and that the tests run on seeded bytes. Each panics when it fails.

mod differential;
mod end_to_end;
mod evaluators;
mod generate;
mod horn;
mod parser;
mod pruning;
mod rewriting;
#[cfg(test)]
mod tests;

pub use differential::differential;
pub use end_to_end::end_to_end;
pub use evaluators::evaluators;
pub use horn::horn;
pub use parser::parser;
pub use pruning::pruning;
pub use rewriting::rewriting;

use crate::{
    parse::Script,
    run::{Options, Run, Task},
    term::{Answer, Oracle, Query, Term},
    verify::{Pool, Smt},
};
use std::sync::LazyLock;

pub(crate) fn task() -> Task {
    task_with(Options::default())
}

pub(crate) fn task_with(options: Options) -> Task {
    Run::new(Options { jobs: 1, ..options }).task("test")
}

static POOL: LazyLock<Pool> = LazyLock::new(|| Pool::new(None));

pub(crate) fn z3(formulas: &[Term]) -> Answer {
    Smt { pool: &POOL, task: &task() }.check(Query::new(formulas, 200)).expect("Z3 runs and reads our scripts")
}

/// A script whose commands have all been run.
pub(crate) fn script(text: &str) -> Script {
    let mut script = Script::new("test");
    script.feed(text.as_bytes(), true);
    while script.next_request().unwrap_or_else(|error| panic!("{error}\n{text}")).is_some() {}
    script
}

/// A simplified formula over the arrays `a` and `b`, the integers `i` and `n`, and the Boolean `p`.
#[cfg(test)]
pub(crate) fn formula(text: &str) -> Term {
    let variables =
        "(declare-var a (Array Int Int))(declare-var b (Array Int Int))(declare-var i Int)(declare-var n Int)";
    script(&format!("{variables}(declare-var p Bool)(assume {text})")).problem().assumptions[0].simplified()
}
