//! Lemmas mined from sampled runs.
//!
//! Each round runs the clauses on small inputs to collect reachable states. It then looks for lemmas that are inductive
//! and exclude the queries, among those that all the states satisfy. Later rounds have more states and richer lemmas.

mod counterexample;
mod induction;
mod joins;
mod mine;
mod pieces;
mod ranges;
mod rank;
mod runs;
mod sample;
mod selector;
mod steps;
mod supply;
mod table;

use super::{
    budget::{self, Round},
    prover::{Prover, bodies},
    scale::Scale,
    sources::Vocabulary,
};
use crate::{
    bounded::World,
    generalize::with_plain_indices,
    problem::Horn,
    restrict::{Instantiator, choose_cells},
    run::Stop,
    search::{Context, Standing},
    term::{Oracle, Value, unique},
};
use induction::Induction;
pub use runs::random_runs;
use sample::{Purpose, Sampler};
use selector::Selector;
use std::ops::Range;
use supply::Supply;

/// The clauses at one scale, with what is known of their reachable states.
struct Scaled<'a> {
    scale: Scale,
    vocabularies: Vec<Vocabulary>,
    sampler: Sampler<'a>,
}

struct Search<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    selector: Selector,
    prover: Prover<'a>,
    instantiator: Instantiator,
    /// What the proofs of the last attempt have cost.
    failed_work: u64,
}

/// Goes through the rounds `first`, `first + 1`, and so on.
pub fn search(context: Context, horn: &Horn, first: usize) -> Result<(), Stop> {
    run_rounds(context, horn, first..usize::MAX, Purpose::States)
}

/// Looks for lemmas that hold of each procedure whatever arrays it is called on. Where those will do, they are far fewer
/// and plainer than what is true of the calls that the program makes.
pub fn search_locally(context: Context, horn: &Horn) -> Result<(), Stop> {
    run_rounds(context, horn, 0..budget::LOCAL_ROUNDS, Purpose::LocalStates)
}

fn run_rounds(context: Context, horn: &Horn, rounds: Range<usize>, purpose: Purpose) -> Result<(), Stop> {
    let first = rounds.start;
    let (task, constants) = (context.task, context.spec.constants());
    let simpler = if first == 0 { horn.without_temporaries(task)? } else { None };
    let horn = simpler.as_ref().unwrap_or(horn);
    let build = |scale: Scale| {
        let vocabularies = Vocabulary::gather(horn, &scale, first > 0, task)?;
        Ok::<_, Stop>(Scaled { vocabularies, sampler: Sampler::new(context, horn, &scale, purpose, first), scale })
    };
    let mut scales = vec![build(Scale::down(horn, &constants))?];
    let (selector, prover) =
        (Selector::new(task, horn.params.len()), Prover::new(context, task.phase(), &horn.clauses));
    let mut search = Search { context, horn, selector, prover, instantiator: Instantiator::default(), failed_work: 0 };
    for number in rounds {
        // Scaling is a guess, so every other late round looks at the real constants.
        let is_real = number >= 2 && number % 2 == 0 && !scales[0].scale.is_real();
        if is_real && scales.len() == 1 {
            scales.push(build(Scale::real(horn, &constants))?);
        }
        let (scaled, bound) = (&mut scales[usize::from(is_real)], task.options().bounds.at(number));
        task.start_round(bound);
        search.selector.feedback.iter_mut().for_each(|feedback| feedback.presumed.clear());
        for attempt in 0..3 + number / 2 {
            let round = Round { number, is_quick: number == 0 && attempt == 0 };
            let extra_work = std::mem::take(&mut search.failed_work) / budget::RESAMPLING_DIVISOR;
            if attempt < 2 {
                scaled.sampler.collect(round, bound, extra_work)?;
            }

            let feedback = search.selector.feedback_size();
            search.selector.start_over(&scaled.scale, round);
            let supply = Supply::new(context, scaled, round);

            if round.is_quick
                && let Some(world) = bounded_world(&choose_cells(&context.spec.simplified, bound), &constants)
            {
                search.prove(&supply, Some(world), round)?;
            }
            search.prove(&supply, None, round)?;
            if search.selector.feedback_size() == feedback && !round.is_quick {
                break;
            }
        }
    }
    Ok(())
}

/// A world for the SAT check, if the problem's constants fit one that is small enough to be quick.
fn bounded_world(cells: &[i64], constants: &[Value]) -> Option<World> {
    Some(World::covering(unique([-1, 2].into_iter().chain(cells.iter().copied())), constants))
        .filter(|world| world.bits <= 6)
}

impl Search<'_> {
    /// Looks for an invariant among the candidates, by the SAT check in `world` or else by Z3, and proposes it.
    fn prove(&mut self, supply: &Supply, world: Option<World>, round: Round) -> Result<(), Stop> {
        let (context, is_bounded) = (self.context, world.is_some());
        let mut oracle = world.map_or_else(|| Box::new(context) as Box<dyn Oracle>, |world| context.bounded(world));
        let work = round.allows(budget::PROOF_WORK) * self.horn.predicates().count().max(2);
        let (effort, work) = if is_bounded { (3, 15_000) } else { (round.allows(budget::QUESTION_EFFORT), work) };
        let mut induction = Induction {
            task: context.task,
            clauses: &self.horn.clauses,
            supply,
            mining_work: 0,
            selector: &mut self.selector,
            instantiator: &mut self.instantiator,
            oracle: &mut *oracle,
            is_bounded,
            effort: effort as u64,
        };
        let before = context.task.work();
        let found = self.prover.run(&mut induction, work as u64);
        self.failed_work += context.task.work() - before - induction.mining_work;
        if is_bounded {
            self.prover.forget_proofs();
        } else {
            context.lemmas.post(self.prover.inductive(), context.task.phase(), Standing::Proved);
        }
        let Some(facts) = found? else { return Ok(()) };
        let bodies = self.horn.complete(bodies(&facts, self.horn.params.len()));
        // Z3 matches a quantifier best on a read at its bare variable, but not always.
        let forms = unique([bodies.iter().map(with_plain_indices).collect(), bodies]);
        for source in facts.iter().filter_map(|fact| self.selector.source_of(fact)) {
            context.task.count_source(source, |counts| counts.used += 1);
        }
        for form in forms.iter().take(if is_bounded { 1 } else { 2 }) {
            let effort = if is_bounded { 200 } else { round.allows(budget::VERIFICATION_EFFORT) };
            context.propose_terms(form, effort as u64)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        invariants::sources::testing::COPY,
        run::{Event, Options},
        solve::{
            Finding,
            testing::{CLEAR_HALVES, horn_of, solution_by, with_context},
        },
    };
    use std::sync::{Arc, Mutex};

    #[test]
    fn a_copy_loop_gets_a_lemma_over_the_cells_behind_its_counter() {
        let answer = solution_by(COPY, |context| search(context, &horn_of(context), 0)).unwrap();
        assert!(answer.contains("(forall ((k Int)) (=> (and (<= 0 k) (< k x2))"), "{answer}");
    }

    #[test]
    fn a_loop_whose_lemmas_no_proof_asks_for_is_not_mined() {
        let text = "(declare-fun First (Int) Bool)(declare-fun Second (Int Int) Bool)(assert (First 0))
            (assert (forall ((x Int)) (=> (First x) (First (+ x 3)))))
            (assert (forall ((x Int)) (=> (First x) (Second x 0))))
            (assert (forall ((x Int) (y Int)) (=> (Second x y) (Second (- x 1) (+ y 1)))))
            (assert (forall ((x Int) (y Int)) (=> (Second x y) (>= y 0))))";
        assert_eq!(mined_predicates(text), ["Second"]);
        assert_eq!(mined_predicates(&text.replace("(>= y 0)", "(>= (+ x y) 0)")), ["Second", "First"]);
    }

    fn mined_predicates(text: &str) -> Vec<String> {
        let lines = Arc::new(Mutex::new(Vec::new()));
        let (mut options, log) = (Options::default(), lines.clone());
        options.on_event = Some(Arc::new(move |event: &Event| log.lock().unwrap().push(event.to_string())));
        let finding = with_context(text, options, |context| search(context, &horn_of(context), 0)).1;
        assert!(matches!(finding, Finding::Solution(..)));
        let name = |line: &String| Some(line.split_once("sampled states of ")?.1.to_string());
        unique(lines.lock().unwrap().iter().filter_map(name))
    }

    #[test]
    fn a_procedure_gets_a_summary_that_says_nothing_of_its_callers() {
        let answer = solution_by(CLEAR_HALVES, |context| search_locally(context, &horn_of(context))).unwrap();
        let context = answer.lines().find(|line| line.starts_with("(define-fun call ")).unwrap();
        assert!(!context.contains("select"), "{answer}");
    }
}
