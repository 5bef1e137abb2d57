//! The lemmas that the prover may assume, and the choice among them for a given counterexample.

use super::{
    counterexample::{Counterexample, Reach, Triggers},
    mine::{Candidates, Feedback},
    rank::{CHEAP, Candidate},
    supply::Supply,
    table::violations,
};
use crate::{
    generalize::Lemma,
    invariants::{
        budget::{self, Round},
        scale::Scale,
        sources::{Source, disjunctions},
    },
    problem::Application,
    restrict::Ground,
    run::{Stop, Task},
    search::{Fact, Standing},
    term::{Evaluator, Map, Model, Term, Value},
};
use hashbrown::HashSet;
use itertools::Itertools;

/// The most unproved lemmas of one predicate that other searches are told of at a time.
const MOST_SUGGESTED: usize = 16;

#[derive(Clone)]
enum Status {
    Untried,
    /// It has passed the further states, and this is its formula.
    Usable(Term),
    Dropped,
}

pub struct Selector {
    task: Task,
    candidates: Vec<Candidates>,
    status: Vec<Vec<Status>>,
    /// The predicates that have been mined in this attempt.
    stocked: HashSet<usize>,
    scale: Option<Scale>,
    /// The facts that were handed out and not dropped since. They outlast the candidates, and so do their proofs.
    alive: Map<Fact, Candidate>,
    dropped: HashSet<Fact>,
    pub feedback: Vec<Feedback>,
    triggers: Triggers,
    /// How many more disjunctions may be made up, and of how many literals.
    clauses: (usize, usize),
    rng: fastrand::Rng,
}

impl Selector {
    pub fn new(task: &Task, predicates: usize) -> Selector {
        let (stocked, scale, alive, dropped, triggers, clauses) = Default::default();
        Selector {
            task: task.clone(),
            candidates: (0..predicates).map(|_| Candidates::default()).collect(),
            status: vec![Vec::new(); predicates],
            stocked,
            scale,
            alive,
            dropped,
            feedback: vec![Feedback::default(); predicates],
            triggers,
            clauses,
            rng: task.rng(2),
        }
    }

    /// Begins an attempt with no candidates. What was dropped gets another chance, since it may find new support.
    pub fn start_over(&mut self, scale: &Scale, round: Round) {
        let is_on = Source::Disjunctions.is_on(self.task.options());
        let disjunctions = if is_on { round.allows(budget::DISJUNCTIONS) } else { 0 };
        self.clauses = (disjunctions, round.allows(budget::DISJUNCTION_LENGTH));
        self.stocked.drain().for_each(|predicate| self.candidates[predicate] = Candidates::default());
        self.dropped.clear();
        if self.scale.replace(scale.clone()).is_some_and(|old| old.is_real() != scale.is_real()) {
            self.alive.clear();
        }
    }

    pub fn is_stocked(&self, predicate: usize) -> bool {
        self.stocked.contains(&predicate)
    }

    /// Takes the predicate's candidates, once in an attempt. Its earlier facts stay if they pass the new states.
    pub fn stock(&mut self, predicate: usize, supply: &Supply) -> Result<(), Stop> {
        if !self.stocked.insert(predicate) {
            return Ok(());
        }
        let candidates = supply.candidates(predicate, &self.feedback[predicate])?;
        for (source, count) in candidates.lemmas.iter().counts_by(|it| it.source).into_iter().sorted() {
            self.task.count_source(source, |counts| counts.proposed += count as u64);
        }
        self.status[predicate] = vec![Status::Untried; candidates.lemmas.len()];
        self.candidates[predicate] = candidates;
        let mut alive = std::mem::take(&mut self.alive);
        alive.retain(|fact, candidate| fact.0 != predicate || self.survives_checks(predicate, &candidate.lemma));
        self.alive = alive;
        supply.context.lemmas.post(self.fitted(predicate), self.task.phase(), Standing::Likely);
        Ok(())
    }

    /// Grows whenever mining again could give other candidates.
    pub fn feedback_size(&self) -> usize {
        self.feedback.iter().map(|feedback| feedback.presumed.len() + feedback.doubted.len()).sum()
    }

    pub fn is_alive(&self, fact: &Fact) -> bool {
        self.alive.contains_key(fact)
    }

    /// The first unconditional equations and bounds that pass the further states.
    fn fitted(&mut self, predicate: usize) -> Vec<Fact> {
        let is_plain = |it: &&Candidate| {
            it.source == Source::Fitted.name()
                && it.cost <= CHEAP
                && it.lemma.guard.is_empty()
                && it.lemma.binders.is_empty()
        };
        let mut lemmas: Vec<Lemma> = self.candidates[predicate]
            .lemmas
            .iter()
            .filter(is_plain)
            .take(MOST_SUGGESTED)
            .map(|it| it.lemma.clone())
            .collect();
        lemmas.retain(|lemma| self.survives_checks(predicate, lemma));
        lemmas.iter().map(|lemma| (predicate, self.formula(lemma))).collect()
    }

    pub fn source_of(&self, fact: &Fact) -> Option<&'static str> {
        Some(self.alive.get(fact)?.source)
    }

    pub fn drop_fact(&mut self, fact: Fact) {
        self.feedback[fact.0].doubted.extend(self.alive.shift_remove(&fact).map(|it| it.lemma));
        self.dropped.insert(fact);
    }

    /// The arguments of `atom` in a model of `ground`.
    pub fn counterexample(&self, atom: &Application, model: &Model, ground: &Ground) -> Counterexample {
        let mut evaluator = Evaluator::default();
        evaluator.load(model, &[]);
        let symbols = self.scale.as_ref().map(Scale::real_values).unwrap_or_default();
        Counterexample::new(atom, &self.candidates[atom.predicate], &symbols, ground, &mut evaluator)
    }

    fn formula(&self, lemma: &Lemma) -> Term {
        self.scale.as_ref().map_or(lemma.formula(), |scale| scale.restore(&lemma.formula()))
    }

    /// Whether the lemma also holds on the states that mining left out.
    fn survives_checks(&mut self, predicate: usize, lemma: &Lemma) -> bool {
        let Some(Some(table)) = self.candidates[predicate].checks.get_mut(lemma.binders.len()) else { return true };
        violations(lemma, &mut table.columns)
            .iter()
            .zip(&table.reachable)
            .all(|(violated, reachable)| violated & reachable == 0)
    }

    /// The lemma as a fact that may be assumed, unless it was dropped or fails on a further state.
    fn hand_out(&mut self, predicate: usize, candidate: &Candidate) -> Option<Fact> {
        let lemma = &candidate.lemma;
        let fact = (predicate, self.formula(lemma));
        if self.dropped.contains(&fact) {
            return None;
        }
        if !self.alive.contains_key(&fact) && !self.survives_checks(predicate, lemma) {
            self.feedback[predicate].doubted.insert(lemma.clone());
            return None;
        }
        if self.alive.insert(fact.clone(), candidate.clone()).is_none() {
            self.task.count_source(candidate.source, |counts| counts.tried += 1);
        }
        Some(fact)
    }

    /// Up to `wanted` facts that would rule the state out, by the strongest evidence that gives any.
    /// With `is_partial`, the model only approximates a quantifier, and may hide a violation.
    pub fn excluders(
        &mut self,
        predicate: usize,
        failure: &mut Counterexample,
        wanted: usize,
        is_partial: bool,
        is_known: &dyn Fn(&Fact) -> bool,
    ) -> Result<Vec<Fact>, Stop> {
        for reach in [Reach::Central, Reach::Any]
            .into_iter()
            .skip(usize::from(!failure.has_cells()))
            .chain(is_partial.then_some(Reach::Blind))
        {
            let found =
                self.scan(predicate, failure, reach, if reach == Reach::Blind { 6 } else { wanted }, is_known)?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        if self.clauses.0 == 0 {
            return Ok(Vec::new());
        }
        let false_here: Vec<_> =
            self.candidates[predicate].literals.iter().filter(|it| !failure.satisfies(&it.0)).collect();
        let Some(lemma) = disjunctions::separating(&false_here, self.clauses.1, &mut self.rng) else {
            return Ok(Vec::new());
        };
        let source = Source::Disjunctions.name();
        self.task.count_source(source, |counts| counts.proposed += 1);
        let fact = self.hand_out(predicate, &Candidate { lemma, cost: 0, source }).filter(|fact| !is_known(fact));
        self.clauses.0 -= usize::from(fact.is_some());
        Ok(fact.into_iter().collect())
    }

    fn scan(
        &mut self,
        predicate: usize,
        failure: &mut Counterexample,
        reach: Reach,
        wanted: usize,
        is_known: &dyn Fn(&Fact) -> bool,
    ) -> Result<Vec<Fact>, Stop> {
        let (mut found, mut first) = (Vec::new(), None);
        for position in 0..self.status[predicate].len() {
            let candidate @ Candidate { cost, lemma, .. } = &self.candidates[predicate].lemmas[position];
            // Lemmas far down the list are rarely wanted along with one near its top.
            let is_far =
                first.is_some_and(|first| position > 4 * first + 200) || (reach == Reach::Blind && position > 150);
            if found.len() >= wanted || is_far || (reach != Reach::Any && *cost > CHEAP) {
                break;
            }
            if position % 64 == 63 {
                self.task.spend(100)?;
            }
            let is_open = match &self.status[predicate][position] {
                Status::Untried => true,
                Status::Usable(formula) => !is_known(&(predicate, formula.clone())),
                Status::Dropped => false,
            };
            if is_open && failure.violates(lemma, reach, &mut self.triggers) {
                let fact = self.hand_out(predicate, &candidate.clone());
                self.status[predicate][position] =
                    fact.as_ref().map_or(Status::Dropped, |fact| Status::Usable(fact.1.clone()));
                if let Some(fact) = fact.filter(|fact| !is_known(fact)) {
                    first.get_or_insert(position);
                    found.push(fact);
                }
            }
        }
        Ok(found)
    }

    /// The candidates cannot exclude this state, so every scalar lemma that is false of it falls too.
    pub fn concede(&mut self, predicate: usize, mut failure: Counterexample) -> Result<(), Stop> {
        self.task.spend(self.status[predicate].len() as u64 / 2)?;
        // The model says nothing of the cells that the query did not read.
        let mut falls = |lemma: &Lemma| !lemma.has_read() && failure.violates(lemma, Reach::Any, &mut self.triggers);
        for (Candidate { lemma, .. }, status) in
            self.candidates[predicate].lemmas.iter().zip(&mut self.status[predicate])
        {
            if !matches!(status, Status::Dropped) && falls(lemma) {
                *status = Status::Dropped;
            }
        }
        let fallen: Vec<Fact> = self
            .alive
            .iter()
            .filter(|(fact, it)| fact.0 == predicate && falls(&it.lemma))
            .map(|(fact, _)| fact.clone())
            .collect();
        fallen.into_iter().for_each(|fact| self.drop_fact(fact));
        if !failure.state.values.iter().any(|value| matches!(value, Value::Array(_))) {
            self.feedback[predicate].presumed.push(failure.state);
        }
        Ok(())
    }
}
