//! SynRG's loop for invariants, a clause at a time.
//!
//! The clauses are restricted to a few cells of each index sort. There the prover asks varisat for counterexamples to
//! induction, and each gets the cheapest clause over enumerated atoms that excludes it and no sampled state. A clause is
//! lifted as it is learned, and all its instances join the world. What is inductive there goes to Z3, and if Z3 does
//! not accept it, its lemmas are the first candidates in a larger world.

mod axioms;
mod bounds;
mod checker;
mod definitions;
mod hitting;
mod inputs;
mod instance;
mod sampler;
mod samples;
mod separator;
mod table;
#[cfg(test)]
mod tests;
mod widen;

use super::{
    budget::{self, Round},
    counterexamples::Derivation,
    prover::{Prover, bodies},
    scale::Scale,
    sources::{Classes, Role, Source, Tier, Vocabulary, enumerated::Terms, lemmas_of_query},
};
use crate::{
    generalize::{Lemma, binders_of, with_plain_indices},
    problem::Horn,
    restrict::{IndexDomain, is_ordered},
    run::{Event, Stop},
    search::{Context, Fact, Posting, Standing},
    term::{Set, Sort, Term, unique},
};
use bounds::{World, index_sorts};
use checker::BoundedInduction;
use inputs::Inputs;
use instance::Instance;
use sampler::{Sampled, Sampler};
use separator::{Language, Separator};

/// Which lemmas a learner prefers. An existential that is not needed makes a proof harder, and so does a long clause in
/// the place of one that is, so where there are two cores there is one learner of each kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quantifiers {
    Universal,
    Alternating,
}

const fn language(binders: usize, cost: u32, tier: Tier) -> Language {
    Language { binders, cost, tier }
}

const UNIVERSAL: &[Language] = &[
    language(2, 9, Tier::Plain),
    language(3, 15, Tier::Plain),
    language(4, 19, Tier::Compound),
    language(5, 23, Tier::Compound),
    language(4, 18, Tier::Rich),
    language(6, 28, Tier::Compound),
];
const ALTERNATING: &[Language] = &[
    language(2, 9, Tier::Plain),
    language(3, 15, Tier::Plain),
    language(3, 14, Tier::Rich),
    language(4, 19, Tier::Compound),
    language(4, 20, Tier::Rich),
    language(5, 24, Tier::Rich),
];
/// How many of the languages a learner starts with.
const FIRST_LANGUAGES: usize = 3;

/// What the learner is to a problem, beside the other searches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    /// There is no array, or the circuit would be large.
    None,
    /// Mining has lemmas for these arrays, and is quicker.
    Second,
    /// Some array is nested, or is not indexed by integers.
    First,
    /// There are no numbers, only declared sorts, so the bounded world is exact and no other search has a chance.
    Only,
}

/// The learner samples and enumerates for all predicates before it starts.
const MOST_PREDICATES: usize = 8;

pub fn fit(horn: &Horn) -> Fit {
    let sorts: Vec<&Sort> = horn.predicates().flat_map(|predicate| &horn.params[predicate]).map(Term::sort).collect();
    let parts = unique(sorts.iter().flat_map(|sort| sort.parts()));
    let has_circuit = |sort: &Sort| sort.is_array() || IndexDomain::of(sort).is_some();
    if !parts.iter().any(Sort::is_array) || !parts.iter().all(has_circuit) {
        Fit::None
    } else if !parts.iter().any(is_ordered) && parts.iter().any(|sort| matches!(sort, Sort::Opaque(_))) {
        Fit::Only
    } else if horn.predicates().count() > MOST_PREDICATES {
        Fit::None
    } else if sorts.iter().all(|sort| matches!(index_sorts(sort)[..], [] | [Sort::Int])) {
        Fit::Second
    } else {
        Fit::First
    }
}

struct Learner<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    languages: &'static [Language],
    /// The lemmas that were inductive in earlier worlds.
    earlier: Vec<(usize, Lemma, &'static str)>,
}

/// Gets an invariant that Z3 did not accept, and its bound.
type OnRejection<'a> = &'a dyn Fn(&[Term], usize) -> Result<(), Stop>;

/// Learns in ever larger worlds.
pub fn learn(context: Context, horn: &Horn, quantifiers: Quantifiers, on_rejection: OnRejection) -> Result<(), Stop> {
    let (constants, schedule) = (context.spec.constants(), context.task.options().bounds);
    let languages = if quantifiers == Quantifiers::Universal { UNIVERSAL } else { ALTERNATING };
    let mut learner = Learner { context, horn, languages, earlier: Vec::new() };
    let (mut scale, mut number) = (Scale::symbolic_above(horn, &constants, bounds::LARGEST_KEPT), 0);
    while number < 8 {
        let bound = schedule.at(number);
        match learner.in_world(&scale, bound, Round::new(number))? {
            Ending::Rejected(bodies) => on_rejection(&bodies, bound)?,
            Ending::Unproved => {}
            // The problem may be safe only for its own constants.
            Ending::Unsafe if !scale.is_real() => {
                (scale, learner.earlier) = (Scale::real(horn, &constants), Vec::new());
                continue;
            }
            // Z3 has not confirmed this run, but no other search would bring it another.
            Ending::Unsafe if fit(horn) == Fit::Only => {}
            Ending::Unsafe | Ending::NoWorld => break,
        }
        number += 1;
    }
    Ok(())
}

enum Ending {
    Rejected(Vec<Term>),
    Unproved,
    /// A sampled run reached a query.
    Unsafe,
    NoWorld,
}

impl Learner<'_> {
    fn in_world(&mut self, scale: &Scale, bound: usize, round: Round) -> Result<Ending, Stop> {
        let (context, task, params) = (self.context, self.context.task, &self.horn.params);
        let classes = Classes::new(&scale.clauses);
        let Some(world) = bounds::world(scale, &classes, params, bound) else { return Ok(Ending::NoWorld) };
        let Some(instance) = Instance::new(task, scale, params, world.bounds.clone(), world.bits) else {
            return Ok(Ending::NoWorld);
        };
        task.spend(instance.world.gates.count() as u64 / 2)?;
        task.start_round(bound);
        let inputs = Inputs::new(task.rng(bound as u64), world.top, &scale.constants);
        let mut sampler = Sampler::new(task, &instance, params.len(), inputs)?;
        let (most, work) = (round.allows(budget::LEARNER_STATES), round.allows(budget::LEARNER_SAMPLING_WORK));
        let reachable = match sampler.reachable(&instance, most, work as u64)? {
            Sampled::States(reachable) => reachable,
            Sampled::Unsafe(clauses) => return self.report(&clauses).map(|()| Ending::Unsafe),
        };
        task.note(|| {
            format!("{} states are sampled", reachable.iter().flatten().map(|it| it.lanes.count_ones()).sum::<u32>())
        });
        let separators = self.separators(scale, &classes, &world)?;
        let mut induction = BoundedInduction::new(context, &scale.clauses, instance, sampler, reachable, separators);
        let mut prover = Prover::at_scale(context, Source::Learner.name(), scale);
        let deadline = task.work() + round.allows(budget::LEARNER_WORK) as u64;
        for count in FIRST_LANGUAGES..=self.languages.len() {
            induction.languages = &self.languages[..count];
            induction.forget_presumed();
            self.offer_candidates(&mut induction, scale);
            if let Some(facts) = prover.run(&mut induction, deadline.saturating_sub(task.work()))? {
                // Z3 is slow to refute a quantified invariant, so one that is new to this world gets a short try.
                let is_old = facts.iter().all(|fact| self.earlier.iter().any(|it| (it.0, it.1.formula()) == *fact));
                let effort =
                    round.allows(if is_old { budget::VERIFICATION_EFFORT } else { budget::FIRST_VERIFICATION_EFFORT });
                self.remember(&induction, &facts);
                return self.propose(&induction, &facts, scale, effort as u64).map(Ending::Rejected);
            }
            task.note(|| format!("{count} classes of lemmas give no invariant"));
        }
        self.remember(&induction, &prover.inductive());
        Ok(Ending::Unproved)
    }

    /// A run has reached a query. That proves nothing in the bounded world, so Z3 tries its clauses on the real problem.
    fn report(&self, clauses: &[usize]) -> Result<(), Stop> {
        self.context.task.note(|| "a query is reachable in the bounded world".into());
        if clauses.is_empty() {
            return Ok(());
        }
        let steps =
            clauses.iter().enumerate().map(|(step, &clause)| (clause, step.checked_sub(1).into_iter().collect()));
        let derivation = Derivation { steps: steps.collect(), ..Derivation::default() };
        self.context.verifier.contradiction(derivation.contradiction(self.horn))
    }

    fn separators(&self, scale: &Scale, classes: &Classes, world: &World) -> Result<Vec<Separator>, Stop> {
        let (task, mut separators) = (self.context.task, Vec::new());
        let options = task.options();
        let searched: Set<usize> = self.horn.predicates().collect();
        let ((clauses, unused), mut stated) = (axioms::without_axioms(&scale.clauses), scale.clone());
        stated.clauses = clauses;
        for (predicate, vocabulary) in Vocabulary::gather(self.horn, &stated, true, task)?.iter_mut().enumerate() {
            vocabulary.relevant.retain(|param| !unused.contains(param));
            let loops =
                scale.clauses.iter().filter(|clause| clause.source() == Some(predicate)).flat_map(|it| &it.head);
            let pairs = loops
                .filter(|head| head.predicate == predicate)
                .flat_map(|head| head.args.iter().zip(&vocabulary.variables));
            let changed = pairs.filter(|(arg, param)| arg != param).map(|(_, param)| param.clone()).collect();
            let terms = Terms { vocabulary, classes, predicate, sorts: &world.binder_sorts, changed };
            let mut atoms = Vec::new();
            if searched.contains(&predicate) {
                atoms = terms.stated();
                if Source::Enumerated.is_on(options) {
                    atoms.extend(terms.enumerated(self.context)?);
                }
                if Source::Witnesses.is_on(options) {
                    atoms.extend(terms.existentials());
                }
            }
            task.spend(10 * atoms.len() as u64)?;
            separators.push(Separator::new(task, predicate, atoms, world.binder_sorts.clone(), depth(vocabulary)));
        }
        Ok(separators)
    }

    /// Offers the lemmas of earlier worlds and of the pool, and the property itself.
    fn offer_candidates(&self, induction: &mut BoundedInduction, scale: &Scale) {
        let options = self.context.task.options();
        for (predicate, lemma, source) in &self.earlier {
            induction.offer(*predicate, lemma.clone(), 4, source);
        }
        let (likely, supported) = self.context.lemmas.drawn();
        offer_postings(induction, scale, likely.iter().take(budget::LIKELY_LEMMAS), 8);
        for query in scale.clauses.iter().filter(|_| options.seeding && Source::Property.is_on(options)) {
            let Some(predicate) = query.source() else { continue };
            let is_axiom = |part: &Term| induction.admits(predicate, &Lemma::excluding(&[part.negated()]));
            for lemma in lemmas_of_query(query, is_axiom) {
                induction.offer(predicate, lemma, 12, Source::Property.name());
            }
        }
        offer_postings(induction, scale, supported.iter().take(budget::SUPPORTED_LEMMAS), 16);
    }

    fn remember(&mut self, induction: &BoundedInduction, facts: &Set<Fact>) {
        let entries = facts.iter().filter_map(|fact| Some((fact.0, induction.entries.get(fact)?)));
        self.earlier = entries.map(|(predicate, entry)| (predicate, entry.lemma.clone(), entry.source)).collect();
    }

    /// Gives Z3 an invariant of the bounded world. Returns its definitions if the solve goes on.
    fn propose(
        &self,
        induction: &BoundedInduction,
        facts: &Set<Fact>,
        scale: &Scale,
        effort: u64,
    ) -> Result<Vec<Term>, Stop> {
        let (context, predicates) = (self.context, self.horn.params.len());
        let mut clauses = Set::default();
        for (fact, entry) in facts.iter().filter_map(|fact| Some((fact, induction.entries.get(fact)?))) {
            context.task.count_source(entry.source, |counts| counts.used += 1);
            if let Some(clause) = &entry.clause {
                context.task.count_source(Source::Learner.name(), |counts| counts.used += 1);
                clauses.insert((fact.0, scale.restore(clause)));
            }
        }
        if !clauses.is_empty() {
            context.task.emit(|| Event::Bounded(context.spec.problem.summary(&bodies(&clauses, predicates))));
        }
        let real: Set<Fact> = facts.iter().map(|(predicate, lemma)| (*predicate, scale.restore(lemma))).collect();
        context.lemmas.post(real.iter().cloned(), Source::Learner.name(), Standing::Likely);
        let bodies = self.horn.complete(bodies(&real, predicates));
        for form in unique([bodies.iter().map(with_plain_indices).collect(), bodies.clone()]) {
            context.propose_terms(&form, effort)?;
        }
        Ok(bodies)
    }
}

fn offer_postings<'p>(
    induction: &mut BoundedInduction,
    scale: &Scale,
    postings: impl Iterator<Item = &'p Posting>,
    cost: u32,
) {
    for Posting { fact: (predicate, formula), source, .. } in postings {
        for lemma in Lemma::all_of(&scale.apply(formula)) {
            induction.offer(*predicate, lemma, cost, source);
        }
    }
}

/// The most integer or bit-vector indices that one cell, or one claim of the property, has.
fn depth(vocabulary: &Vocabulary) -> usize {
    let ranks = vocabulary.relevant.iter().map(|it| index_sorts(it.sort()).iter().filter(|it| is_ordered(it)).count());
    let goals = vocabulary.seeds.iter().filter(|(_, seed)| seed.role == Role::Goal);
    let arities = goals.map(|(goal, _)| binders_of(goal).iter().filter(|it| is_ordered(it.sort())).count());
    ranks.chain(arities).max().unwrap_or(0)
}
