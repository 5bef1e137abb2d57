//! The lemmas that the prover may assume, and the choice among them for a given counterexample.

use super::{
    lemma::Lemma,
    mine::{Lessons, Pool},
    scale::Scale,
    suspect::{Reach, Suspect, Triggers},
};
use crate::{
    problem::Application,
    restrict::Ground,
    run::{Stop, Task},
    term::{Evaluator, Map, Model, Term, Value},
};
use hashbrown::HashSet;

/// A predicate, and a formula over its parameters.
pub type Fact = (usize, Term);

#[derive(Clone)]
enum Status {
    Untried,
    /// It has passed the further states, and this is its formula.
    Usable(Term),
    Dropped,
}

pub struct Stock {
    task: Task,
    pools: Vec<Pool>,
    status: Vec<Vec<Status>>,
    scale: Option<Scale>,
    /// The facts that were handed out and not dropped since. They outlast the pools, and so do their proofs.
    alive: Map<Fact, Lemma>,
    dropped: HashSet<Fact>,
    pub lessons: Vec<Lessons>,
    triggers: Triggers,
    /// How many more disjunctions may be made up, and of how many literals.
    clauses: (usize, usize),
    rng: fastrand::Rng,
}

/// Lemmas that cost more are not worth assuming on a hunch.
const CHEAP: u32 = 8;

impl Stock {
    pub fn new(task: &Task, predicates: usize) -> Stock {
        let (pools, status, scale, alive, dropped, triggers, clauses) = Default::default();
        Stock {
            task: task.clone(),
            pools,
            status,
            scale,
            alive,
            dropped,
            lessons: vec![Lessons::default(); predicates],
            triggers,
            clauses,
            rng: task.rng(2),
        }
    }

    /// Takes new pools. What was dropped gets another chance, since it may find new support.
    pub fn restock(&mut self, pools: Vec<Pool>, scale: &Scale, round: usize) {
        self.status = pools.iter().map(|pool| vec![Status::Untried; pool.lemmas.len()]).collect();
        (self.pools, self.clauses) = (pools, (12 * round, 2 + round.min(4) / 2));
        self.dropped.clear();
        let is_same_scale = self.scale.replace(scale.clone()).is_some_and(|old| old.is_real() == scale.is_real());
        for (fact, lemma) in std::mem::take(&mut self.alive) {
            if is_same_scale && self.survives_checks(fact.0, &lemma) {
                self.alive.insert(fact, lemma);
            }
        }
    }

    /// Grows whenever mining again could give other pools.
    pub fn lessons_learned(&self) -> usize {
        self.lessons.iter().map(|lessons| lessons.presumed.len() + lessons.doubted.len()).sum()
    }

    pub fn is_alive(&self, fact: &Fact) -> bool {
        self.alive.contains_key(fact)
    }

    pub fn drop_fact(&mut self, fact: Fact) {
        self.lessons[fact.0].doubted.extend(self.alive.shift_remove(&fact));
        self.dropped.insert(fact);
    }

    /// The arguments of `atom` in a model of `ground`.
    pub fn suspect(&self, atom: &Application, model: &Model, ground: &Ground) -> Suspect {
        let mut evaluator = Evaluator::default();
        evaluator.load(model, &[]);
        let symbols = self.scale.as_ref().map(Scale::real_values).unwrap_or_default();
        Suspect::new(atom, &self.pools[atom.predicate], &symbols, ground, &mut evaluator)
    }

    fn formula(&self, lemma: &Lemma) -> Term {
        self.scale.as_ref().map_or(lemma.formula(), |scale| scale.restore(&lemma.formula()))
    }

    /// Whether the lemma also holds on the states that mining left out.
    fn survives_checks(&mut self, predicate: usize, lemma: &Lemma) -> bool {
        let Some(Some(table)) = self.pools[predicate].checks.get_mut(lemma.arity) else { return true };
        lemma
            .violations(&mut table.columns)
            .iter()
            .zip(&table.reachable)
            .all(|(violated, reachable)| violated & reachable == 0)
    }

    /// The lemma as a fact that may be assumed, unless it was dropped or fails on a further state.
    fn hand_out(&mut self, predicate: usize, lemma: &Lemma) -> Option<Fact> {
        let fact = (predicate, self.formula(lemma));
        if self.dropped.contains(&fact) {
            return None;
        }
        if !self.alive.contains_key(&fact) && !self.survives_checks(predicate, lemma) {
            self.lessons[predicate].doubted.insert(lemma.clone());
            return None;
        }
        self.alive.insert(fact.clone(), lemma.clone());
        Some(fact)
    }

    /// Up to `wanted` facts that would rule the suspect out, by the strongest evidence that gives any.
    /// With `is_partial`, the model only approximates a quantifier, and may hide a violation.
    pub fn excluders(
        &mut self,
        predicate: usize,
        suspect: &mut Suspect,
        wanted: usize,
        is_partial: bool,
        is_known: &dyn Fn(&Fact) -> bool,
    ) -> Result<Vec<Fact>, Stop> {
        for reach in [Reach::Central, Reach::Any]
            .into_iter()
            .skip(usize::from(!suspect.has_cells()))
            .chain(is_partial.then_some(Reach::Blind))
        {
            let found =
                self.scan(predicate, suspect, reach, if reach == Reach::Blind { 6 } else { wanted }, is_known)?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let clause = (self.clauses.0 > 0)
            .then(|| suspect.separating_clause(&self.pools[predicate], self.clauses.1, &mut self.rng))
            .flatten();
        let fact = clause.and_then(|lemma| self.hand_out(predicate, &lemma)).filter(|fact| !is_known(fact));
        self.clauses.0 -= usize::from(fact.is_some());
        Ok(fact.into_iter().collect())
    }

    fn scan(
        &mut self,
        predicate: usize,
        suspect: &mut Suspect,
        reach: Reach,
        wanted: usize,
        is_known: &dyn Fn(&Fact) -> bool,
    ) -> Result<Vec<Fact>, Stop> {
        let (mut found, mut first) = (Vec::new(), None);
        for position in 0..self.status[predicate].len() {
            let (cost, lemma) = &self.pools[predicate].lemmas[position];
            // Lemmas far down the pool are rarely wanted along with one near its top.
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
            if is_open && suspect.violates(lemma, reach, &mut self.triggers) {
                let fact = self.hand_out(predicate, &lemma.clone());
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

    /// The pools cannot exclude this state, so every scalar lemma that is false of it falls too.
    pub fn concede(&mut self, predicate: usize, mut suspect: Suspect) -> Result<(), Stop> {
        self.task.spend(self.status[predicate].len() as u64 / 2)?;
        // The model says nothing of the cells that the query did not read.
        let mut falls = |lemma: &Lemma| !lemma.has_read() && suspect.violates(lemma, Reach::Any, &mut self.triggers);
        for ((_, lemma), status) in self.pools[predicate].lemmas.iter().zip(&mut self.status[predicate]) {
            if !matches!(status, Status::Dropped) && falls(lemma) {
                *status = Status::Dropped;
            }
        }
        let fallen: Vec<Fact> = self
            .alive
            .iter()
            .filter(|(fact, lemma)| fact.0 == predicate && falls(lemma))
            .map(|(fact, _)| fact.clone())
            .collect();
        fallen.into_iter().for_each(|fact| self.drop_fact(fact));
        if !suspect.state.values.iter().any(|value| matches!(value, Value::Array(_))) {
            self.lessons[predicate].presumed.push(suspect.state);
        }
        Ok(())
    }
}
