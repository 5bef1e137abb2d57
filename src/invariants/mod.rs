//! Invariants as conjunctions of small lemmas.
//!
//! Each round runs the clauses in a bounded world to collect reachable states, keeps the enumerated lemmas that all
//! of them satisfy, and then looks among those for a set that is inductive and excludes the queries. Later rounds
//! have more states and richer lemmas.

mod counterexamples;
mod counters;

mod fit;
mod lemma;
mod mine;
pub mod pdr;
mod pieces;
mod prove;
mod quantified;
mod rank;
mod sample;
mod scale;
mod stock;
mod suspect;
mod table;
mod vocabulary;

pub use counterexamples::unroll;

use crate::{
    bounded::World,
    problem::Horn,
    restrict::{choose_cells, expand},
    run::{Event, Stop},
    search::Context,
    term::{Oracle, Term, Value},
};
use prove::{Limits, Prover};
use sample::Sampler;
use scale::Scale;
use vocabulary::Vocabulary;

/// How much one attempt samples and enumerates.
#[derive(Clone, Copy)]
struct Effort {
    round: usize,
    is_glance: bool,
}

impl Effort {
    /// `amount` for the first round, doubled in each of the next `doublings`.
    fn scale(self, amount: usize, doublings: usize) -> usize {
        if self.is_glance { amount / 3 } else { amount << self.round.min(doublings) }
    }
}

/// The clauses at one scale, with what is known of their reachable states.
struct Model<'a> {
    scale: Scale,
    vocabularies: Vec<Vocabulary>,
    sampler: Sampler<'a>,
}

/// Goes through the rounds `first`, `first + 1`, …; two searches that start apart share nothing but the goal.
pub fn search(context: Context, horn: &Horn, first: usize) -> Result<(), Stop> {
    let (task, constants) = (context.task, context.spec.constants());
    let simpler = if first == 0 { horn.without_temporaries(task)? } else { None };
    let horn = simpler.as_ref().unwrap_or(horn);
    let build = |scale: Scale| Model {
        vocabularies: Vocabulary::gather(horn, &scale, first > 0, task.options()),
        sampler: Sampler::new(context, horn, &scale, first),
        scale,
    };
    let mut models = vec![build(Scale::down(horn, &constants))];
    let mut prover = Prover::new(context, horn);
    for round in first.. {
        // Scaling is a guess, so every other late round looks at the real constants.
        let is_real = round >= 2 && round % 2 == 0 && !models[0].scale.is_real();
        if is_real && models.len() == 1 {
            models.push(build(Scale::real(horn, &constants)));
        }
        let (model, bound) = (&mut models[usize::from(is_real)], task.options().bounds.at(round));
        let cells = choose_cells(&context.spec.simplified, bound);
        task.start_round(bound);
        prover.stock.lessons.iter_mut().for_each(|lessons| lessons.presumed.clear());
        for attempt in 0..3 + round / 2 {
            // Most problems are easy, so the very first attempt makes do with few states.
            let effort = Effort { round, is_glance: round == 0 && attempt == 0 };
            if attempt < 2 {
                model.sampler.collect(effort, bound)?;
            }
            let learned = prover.stock.lessons_learned();
            let mut pools: Vec<mine::Pool> = horn.params.iter().map(|_| Default::default()).collect();
            for predicate in horn.predicates() {
                let (vocabulary, sampler) = (&model.vocabularies[predicate], &model.sampler);
                pools[predicate] = mine::mine(
                    context,
                    vocabulary,
                    sampler.states(predicate),
                    &prover.stock.lessons[predicate],
                    sampler.is_windowed(),
                    effort,
                )?;
            }
            task.note(|| {
                format!(
                    "{} lemmas hold on the sampled states",
                    pools.iter().map(|pool| pool.lemmas.len()).sum::<usize>()
                )
            });
            prover.stock.restock(pools, &model.scale, round);
            let world = bounded_world(&cells, &constants).filter(|_| effort.is_glance);
            let work = (150_000 << round.min(8)) * horn.predicates().count().max(2) as u64;
            for world in world.into_iter().map(Some).chain([None]) {
                let is_bounded = world.is_some();
                let mut oracle =
                    world.map_or_else(|| Box::new(context) as Box<dyn Oracle>, |world| context.bounded(world));
                let (effort, work) = if is_bounded { (3, 15_000) } else { (150 << round.min(5), work) };
                let found = prover.run(&mut Limits { oracle: &mut *oracle, is_bounded, effort, work })?;
                if let Some(bodies) = found.map(|bodies| horn.complete(bodies)) {
                    let unrolled = || {
                        bodies.iter().map(|body| expand(body, &cells).unwrap_or(body.clone())).collect::<Vec<Term>>()
                    };
                    task.emit(|| Event::Bounded(context.spec.problem.summary(&unrolled())));
                    // Z3 matches a quantifier best on a read at its bare variable, but not always.
                    let forms =
                        crate::term::unique([bodies.iter().map(quantified::with_plain_indices).collect(), bodies]);
                    for form in forms.iter().take(if is_bounded { 1 } else { 2 }) {
                        context.propose_terms(form, if is_bounded { 200 } else { 1000 << round.min(6) })?;
                    }
                }
            }
            if prover.stock.lessons_learned() == learned && !effort.is_glance {
                break;
            }
        }
    }
    Ok(())
}

/// A world for the SAT check, if the problem's constants fit one that is small enough to be quick.
fn bounded_world(cells: &[i64], constants: &[Value]) -> Option<World> {
    Some(World::covering(crate::term::unique([-1, 2].into_iter().chain(cells.iter().copied())), constants))
        .filter(|world| world.bits <= 6)
}
