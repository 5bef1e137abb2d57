//! Lemmas mined from sampled runs.
//!
//! Each round runs the clauses on small inputs to collect reachable states, keeps the lemmas that all of them satisfy,
//! and then looks among those for a set that is inductive and excludes the queries. Later rounds have more states and
//! richer lemmas.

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
mod table;

use super::{
    budget::{self, Round},
    prover::{Prover, bodies},
    scale::Scale,
    sources::Vocabulary,
};
use crate::{
    bounded::World,
    generalize::{Lemma, with_plain_indices},
    problem::Horn,
    restrict::{Instantiator, choose_cells},
    run::Stop,
    search::{Context, Posting, Standing},
    term::{Oracle, Term, Value, unique},
};
use induction::Induction;
use mine::Candidates;
use rank::Candidate;
pub use runs::random_runs;
use sample::Sampler;
use selector::Selector;

/// The most unproved lemmas of one predicate that other searches are told of at a time.
const MOST_SUGGESTED: usize = 16;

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
}

/// Goes through the rounds `first`, `first + 1`, and so on.
pub fn search(context: Context, horn: &Horn, first: usize) -> Result<(), Stop> {
    let (task, constants) = (context.task, context.spec.constants());
    let simpler = if first == 0 { horn.without_temporaries(task)? } else { None };
    let horn = simpler.as_ref().unwrap_or(horn);
    let build = |scale: Scale| {
        let vocabularies = Vocabulary::gather(horn, &scale, first > 0, task)?;
        Ok::<_, Stop>(Scaled { vocabularies, sampler: Sampler::new(context, horn, &scale, first), scale })
    };
    let mut scales = vec![build(Scale::down(horn, &constants))?];
    let (selector, prover) =
        (Selector::new(task, horn.params.len()), Prover::new(context, task.phase(), &horn.clauses));
    let mut search = Search { context, horn, selector, prover, instantiator: Instantiator::default() };
    for number in first.. {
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
            if attempt < 2 {
                scaled.sampler.collect(round, bound)?;
            }
            let feedback = search.selector.feedback_size();
            search.mine_candidates(scaled, round)?;
            if round.is_quick
                && let Some(world) = bounded_world(&choose_cells(&context.spec.simplified, bound), &constants)
            {
                search.prove(Some(world), round)?;
            }
            search.prove(None, round)?;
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
    fn mine_candidates(&mut self, scaled: &Scaled, round: Round) -> Result<(), Stop> {
        let mut all: Vec<Candidates> = self.horn.params.iter().map(|_| Default::default()).collect();
        for predicate in self.horn.predicates() {
            let (vocabulary, feedback) = (&scaled.vocabularies[predicate], &self.selector.feedback[predicate]);
            let (states, is_windowed) = (scaled.sampler.states(predicate), scaled.sampler.is_windowed());
            all[predicate] = mine::mine(self.context, vocabulary, states, feedback, is_windowed, round)?;
        }
        let count = || all.iter().map(|own| own.lemmas.len()).sum::<usize>();
        self.context.task.note(|| format!("{} lemmas hold on the sampled states", count()));
        self.draw_lemmas(&mut all, &scaled.scale);
        self.selector.refill(all, &scaled.scale, round);
        for predicate in self.horn.predicates() {
            let likely = self.selector.fitted(predicate, MOST_SUGGESTED);
            self.context.lemmas.post(likely, self.context.task.phase(), Standing::Likely);
        }
        Ok(())
    }

    /// Puts what others have posted to the pool among the mined lemmas.
    fn draw_lemmas(&self, all: &mut [Candidates], scale: &Scale) {
        let (likely, supported) = self.context.lemmas.drawn();
        for (postings, most, cost) in
            [(likely, budget::LIKELY_LEMMAS, 1), (supported, budget::SUPPORTED_LEMMAS, rank::CHEAP)]
        {
            let mut drawn = vec![Vec::new(); all.len()];
            for Posting { fact: (predicate, formula), source, .. } in postings {
                if source != self.context.task.phase() && drawn[predicate].len() < most {
                    let lemmas = Lemma::all_of(&scale.apply(&formula)).into_iter().map(with_plain_binders);
                    drawn[predicate].extend(lemmas.map(|lemma| Candidate { lemma, cost, source }));
                }
            }
            for predicate in self.horn.predicates() {
                let lemmas = &mut all[predicate].lemmas;
                let place = lemmas.partition_point(|candidate| candidate.cost <= cost);
                lemmas.splice(place..place, std::mem::take(&mut drawn[predicate]));
            }
        }
    }

    /// Looks for an invariant among the candidates, by the SAT check in `world` or else by Z3, and proposes it.
    fn prove(&mut self, world: Option<World>, round: Round) -> Result<(), Stop> {
        let (context, is_bounded) = (self.context, world.is_some());
        let mut oracle = world.map_or_else(|| Box::new(context) as Box<dyn Oracle>, |world| context.bounded(world));
        let work = round.allows(budget::PROOF_WORK) * self.horn.predicates().count().max(2);
        let (effort, work) = if is_bounded { (3, 15_000) } else { (round.allows(budget::QUESTION_EFFORT), work) };
        let mut induction = Induction {
            task: context.task,
            clauses: &self.horn.clauses,
            selector: &mut self.selector,
            instantiator: &mut self.instantiator,
            oracle: &mut *oracle,
            is_bounded,
            effort: effort as u64,
        };
        let found = self.prover.run(&mut induction, work as u64);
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

/// The lemma in a form that a table has rows for: with up to two integer binders, or else closed.
fn with_plain_binders(mut lemma: Lemma) -> Lemma {
    lemma.binders.sort();
    if lemma.binders.len() <= 2 && lemma.binders.iter().zip(0..).all(|(binder, at)| *binder == Term::index(at)) {
        return lemma;
    }
    Lemma { binders: Vec::new(), guard: Vec::new(), claim: lemma.formula() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        invariants::sources::testing::COPY,
        solve::testing::{horn_of, solution_by},
    };

    #[test]
    fn a_copy_loop_gets_a_lemma_over_the_cells_behind_its_counter() {
        let answer = solution_by(COPY, |context| search(context, &horn_of(context), 0)).unwrap();
        assert!(answer.contains("(forall ((k Int)) (=> (and (<= 0 k) (< k x2))"), "{answer}");
    }
}
