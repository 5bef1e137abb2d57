//! A grammar's terms, as a stream.

use super::{Error, Problem, solver::reason};
use crate::{
    enumerate::{Enumerator, Growth, Watch},
    problem::Inventory,
    run::{Options, Run, Stats, Stop, Task},
    search::{language, palette::random_rows},
    solve::grammar_of,
    term::Term,
};
use std::ops::ControlFlow;

/// One enumerated term. Its text is built only if [`Enumerated::text`] is called.
pub struct Enumerated<'a> {
    size: u32,
    text: &'a dyn Fn() -> String,
}

impl Enumerated<'_> {
    /// The sum of its productions' weights.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// The term in SMT-LIB, as the grammar derives it.
    pub fn text(&self) -> String {
        (self.text)()
    }
}

impl Problem {
    /// Gives `visit` the terms of an unknown's grammar in size order, until it breaks off or they, the time or the
    /// memory run out. Terms count as distinct if they differ on one of `inputs` random inputs. Z3 is not needed.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let problem = synrg::Problem::parse("f.sl", "(synth-fun f ((x Int)) Int ((S Int (x 1 (+ S S)))))")?;
    /// let mut terms = Vec::new();
    /// problem.enumerate(0, 32, &synrg::Options::default(), |term| {
    ///     terms.push(term.text());
    ///     if terms.len() < 5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// })?;
    /// assert_eq!(terms, ["x", "1", "(+ x x)", "(+ x 1)", "(+ 1 1)"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn enumerate(
        &self,
        unknown: usize,
        inputs: usize,
        options: &Options,
        mut visit: impl FnMut(&Enumerated) -> ControlFlow<()>,
    ) -> Result<Stats, Error> {
        let count = self.unknowns().count();
        if unknown >= count {
            return Err(Error::Argument(format!("there is no unknown numbered {unknown}: the problem has {count}")));
        }
        let run = Run::new(options.clone());
        let task = run.task("enumerate");
        if let Err(stop) = self.stream(&task, unknown, inputs.max(1), &mut visit) {
            reason(&task, stop)?;
        }
        task.leave();
        Ok(run.stats())
    }

    fn stream(
        &self,
        task: &Task,
        unknown: usize,
        inputs: usize,
        visit: &mut impl FnMut(&Enumerated) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        let (problem, arena) = (self.0.problem(), bumpalo::Bump::new());
        let inventory = Inventory::new(problem, &problem.formulas()?);
        let (grammar, start) = grammar_of(&problem.unknowns[unknown], &inventory, task.options())?;
        let language = language(&grammar, &[start], task);
        let columns = random_rows(
            &Term::params(&problem.unknowns[unknown].params),
            &inventory.constants,
            inputs,
            &mut task.rng(0),
        );
        let mut enumerator = Enumerator::new(&language, columns, &arena, task);
        let mut pass_on = |enumerator: &Enumerator, nonterminal, mut ids: std::ops::Range<u32>| {
            let text = |id| problem.phrase_text(unknown, &enumerator.phrase(start, id));
            nonterminal == start
                && ids.any(|id| visit(&Enumerated { size: enumerator.size() + 1, text: &|| text(id) }).is_break())
        };
        while enumerator.grow_watching(Watch::Terms, &mut pass_on)? == Growth::Grown {}
        Ok(())
    }
}
