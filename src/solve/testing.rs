//! Runs one search by itself, for its unit tests.

use super::{Finding, default_grammars, gate};
use crate::{
    problem::{Horn, Spec},
    properties::script,
    run::{Options, Run, Stop},
    search::Context,
    verify::Pool,
};

/// A recursive procedure, as its summary and then its calling context.
pub const CLEAR_HALVES: &str = include_str!("../../benchmarks/horn/clear-halves.smt2");

/// Gives `test` a context for the problem, with the real gate. Returns its result, and what the gate accepted.
pub fn with_context<T>(text: &str, options: Options, test: impl FnOnce(Context) -> T) -> (T, Finding) {
    let (script, run, pool) = (script(text), Run::new(Options { jobs: 1, ..options }), Pool::new(None));
    let (spec, task) = (Spec::new(script.problem()).unwrap(), run.join("test", 1, 0));
    let grammars = default_grammars(&spec.inventory, task.options()).unwrap();
    let ledger = gate::Ledger::new(&run, &pool, &script, &spec, &[]);
    task.take_turn(0).unwrap();
    let verifier = &gate::Gate { ledger: &ledger, task: &task };
    let result = test(Context { spec: &spec, task: &task, verifier, grammars: &grammars, lemmas: &ledger.lemmas });
    (result, ledger.finding(&task).unwrap())
}

/// The definitions that `search` alone finds, on one line each; `None` if it finds none.
pub fn solution_by(text: &str, search: impl FnOnce(Context) -> Result<(), Stop>) -> Option<String> {
    let options = Options { timeout: std::time::Duration::from_secs(60), ..Options::default() };
    let Finding::Solution(texts, _) = with_context(text, options, search).1 else { return None };
    let one_line = |text: &String| text.split_whitespace().collect::<Vec<_>>().join(" ");
    Some(texts.iter().map(one_line).collect::<Vec<_>>().join("\n"))
}

pub fn horn_of(context: Context) -> Horn {
    Horn::new(context.spec, context.task).unwrap().expect("the problem is a set of Horn clauses")
}
