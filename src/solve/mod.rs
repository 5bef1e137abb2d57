//! The outer loop: runs the strategies that fit a problem in turns, until Z3 accepts one's claim.

mod explain;
mod gate;
mod hints;
mod paper;
mod resynthesis;
mod strategies;
#[cfg(test)]
pub mod testing;
mod theories;

pub use explain::{TraceStep, assignments, explain, trace};
pub use gate::{Progress, outside_grammar};

use crate::{
    parse::Script,
    problem::{Flattened, Grammar, Horn, Inventory, Spec, Unknown},
    run::{DefaultGrammar, Options, Run, Stop},
    search::{Context, Grammars, Leaves, Verifier},
    term::Term,
    verify::{Pool, Refuted, Verified},
};
use gate::{Gate, Ledger};
use std::sync::Arc;
use theories::{Unflatten, unflattened};

/// Recursion over input grows its own stack; this is for what does not depend on input.
const STACK_BYTES: usize = 8 << 20;

pub enum Finding {
    /// The text of each `define-fun`, and the proof of what that text says.
    Solution(Vec<String>, Verified),
    Infeasible(Refuted),
    /// Why the search ended, and how far it came.
    Nothing(String, Progress),
}

/// The grammars of `grammars/`, or in place of those for whole bodies, the user's.
fn default_grammars(inventory: &Inventory, options: &Options) -> Result<Grammars, Stop> {
    let widths: Vec<u32> = inventory.sorts.iter().filter_map(|sort| sort.width()).take(8).collect();
    let read = |file: &str, text: &str, replacement: &Option<DefaultGrammar>| {
        let grammar = replacement.clone().unwrap_or_else(|| DefaultGrammar::unchecked(file, text));
        grammar.for_widths(&widths).map_err(|error| Stop::Output(error.to_string()))
    };
    Ok(Grammars {
        cheap: read("cheap.sl", include_str!("../../grammars/cheap.sl"), &options.grammar)?,
        general: read("general.sl", include_str!("../../grammars/general.sl"), &options.grammar)?,
        template: read("template.sl", include_str!("../../grammars/template.sl"), &options.grammar)?,
        generalize: read("generalize.sl", include_str!("../../grammars/generalize.sl"), &None)?,
        lemma: read("lemma.sl", include_str!("../../grammars/lemma.sl"), &options.lemma_grammar)?,
    })
}

/// Solves the script's problem with a solution that is not among `excluded`.
pub fn solve(
    run: &Arc<Run>,
    pool: &Pool,
    script: &Script,
    spec: &Spec,
    excluded: &[Vec<Term>],
) -> Result<Finding, Stop> {
    let task = run.task("prepare");
    // The searches see the problem without its records; the gate sees it as it was written.
    let (original, flattened) = (spec, Flattened::new(spec));
    let flat_spec = flattened.as_ref().map(|flat| Spec::new(&flat.problem)).transpose()?;
    let spec = flat_spec.as_ref().unwrap_or(original);
    let (grammars, horn) = (default_grammars(&spec.inventory, task.options())?, Horn::new(spec, &task)?);
    task.leave();
    let ledger = Ledger::new(run, pool, script, original, excluded);
    hints::suggest(script, flattened.as_ref(), task.options(), &ledger.lemmas)?;
    let plans = strategies::plan(spec, horn.as_ref(), task.options());
    let tasks: Vec<_> = plans.iter().map(|plan| run.join(plan.phase, plan.share, plan.delay)).collect();
    std::thread::scope(|scope| {
        for (plan, task) in plans.iter().zip(&tasks) {
            let (ledger, grammars, flattened) = (&ledger, &grammars, flattened.as_ref());
            let work = move || {
                let _turn = Leaving(task);
                let gate = &Gate { ledger, task };
                let unflatten = flattened.map(|flattened| Unflatten { flattened, original, gate });
                let verifier = unflatten.as_ref().map_or(gate as &dyn Verifier, |it| it);
                let context = Context { spec, task, verifier, grammars, lemmas: &ledger.lemmas };
                ledger.conclude(task.take_turn(0).and_then(|()| (plan.run)(context)));
            };
            if std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work).is_err() {
                ledger.conclude(Err(Stop::TooLarge("a thread")));
                task.leave();
            }
        }
    });
    Ok(unflattened(ledger.finding(&task)?, flattened.as_ref()))
}

/// Frees a task's turn however its thread ends.
struct Leaving<'t>(&'t crate::run::Task);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.leave();
    }
}

/// The grammar that flat search would use for an unknown, without seeds, and its start.
pub fn grammar_of(unknown: &Unknown, inventory: &Inventory, options: &Options) -> Result<(Grammar, usize), Stop> {
    let leaves =
        Leaves { params: Term::params(&unknown.params), constants: inventory.constants.clone(), ..Leaves::default() };
    Ok(crate::functions::grammar_for(unknown, &default_grammars(inventory, options)?.general, &leaves))
}
