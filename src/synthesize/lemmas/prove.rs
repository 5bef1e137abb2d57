//! Houdini on demand: a lemma is proved only once a query, or a lemma that a query needs, has used it.
//!
//! To check a goal on a clause, start from the lemmas in use and add those that are false of each counterexample.
//! If none is, then even the whole pool would not do, and the goal is dropped as Houdini would drop it.

use super::{
    excluders::{Suspect, Triggers},
    lemma::Lemma,
    mine::{Lessons, Pool},
    scale::Scale,
};
use crate::{
    problem::{Clause, Horn},
    restrict::{Ground, Instantiator},
    run::{Event, Stop},
    synthesize::Context,
    term::{Answer, Evaluator, Map, Model, Oracle, Query, Set, Term, Value},
};
use hashbrown::{HashMap, HashSet};

/// A predicate, and a formula over its parameters.
type Fact = (usize, Term);
/// A clause's number, and the lemma that it must preserve; none for a query.
type Obligation = (usize, Option<Term>);

pub struct Prover<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    pools: Vec<Pool>,
    scale: Option<Scale>,
    round: usize,
    /// For each lemma of each pool: whether it is dropped, and its formula once that was needed.
    status: Vec<Vec<(bool, Option<Term>)>>,
    /// Formulas that may be assumed, with their place in the pool if they have one.
    alive: Map<Fact, Option<usize>>,
    dropped: HashSet<Fact>,
    /// The facts that each obligation was shown to follow from.
    proofs: HashMap<Obligation, Vec<Fact>>,
    instantiator: Instantiator,
    triggers: Triggers,
    pub lessons: Vec<Lessons>,
    clauses_left: usize,
    rng: fastrand::Rng,
}

impl<'a> Prover<'a> {
    pub fn new(context: Context<'a>, horn: &'a Horn) -> Prover<'a> {
        let (pools, status, alive, dropped, proofs, instantiator, triggers) = Default::default();
        Prover {
            context,
            horn,
            pools,
            scale: None,
            round: 0,
            status,
            alive,
            dropped,
            proofs,
            instantiator,
            triggers,
            lessons: vec![Lessons::default(); horn.params.len()],
            clauses_left: 0,
            rng: context.task.rng(2),
        }
    }

    /// Starts over with new pools. Proofs stay, and count again once their facts are assumed again.
    pub fn restock(&mut self, pools: Vec<Pool>, scale: &Scale, round: usize) {
        self.status = pools.iter().map(|pool| vec![(false, None); pool.lemmas.len()]).collect();
        (self.pools, self.scale, self.round, self.clauses_left) = (pools, Some(scale.clone()), round, 12 * round);
        (self.alive, self.dropped) = Default::default();
    }

    /// Forgets the proofs, as is needed when they came from the bounded check.
    pub fn distrust(&mut self) {
        self.proofs.clear();
    }

    /// Grows whenever mining again could give other pools.
    pub fn lessons_learned(&self) -> usize {
        self.lessons.iter().map(|lessons| lessons.presumed.len() + lessons.doubted.len()).sum()
    }

    /// The lemmas of each predicate, if some of the pools are inductive together and exclude the queries.
    pub fn run(&mut self, oracle: &mut dyn Oracle, work: u64) -> Result<Option<Vec<Term>>, Stop> {
        let deadline = self.context.task.work().saturating_add(work);
        let needed = loop {
            let (needed, open) = self.survey();
            let Some(obligation) = open else { break needed };
            let support = self.check(oracle, &obligation, &needed, true)?;
            self.context.task.emit(|| Event::Detail(self.describe(&obligation, support.as_deref())));
            match (support, &obligation) {
                (Some(support), _) => drop(self.proofs.insert(obligation, support)),
                (None, (clause, Some(lemma))) => {
                    self.drop_fact(&(self.horn.clauses[*clause].target().unwrap_or(0), lemma.clone()))
                }
                (None, (_, None)) => return Ok(None),
            }
            if self.context.task.work() > deadline {
                return Ok(None);
            }
        };
        let mut needed: Vec<Fact> = self.minimize(oracle, needed)?.into_iter().collect();
        needed.sort_by_key(|(_, lemma)| (lemma.binder_depth(), lemma.size()));
        let of =
            |predicate: usize| Term::all(needed.iter().filter(|fact| fact.0 == predicate).map(|fact| fact.1.clone()));
        Ok(Some((0..self.horn.params.len()).map(of).collect()))
    }

    fn describe(&self, (clause, goal): &Obligation, support: Option<&[Fact]>) -> String {
        let show = |(predicate, lemma): &Fact| self.context.spec.problem.show_infix(Some(*predicate), lemma);
        let goal = self.horn.clauses[*clause].target().zip(goal.clone()).map_or("the query".into(), |fact| show(&fact));
        let ending = support.map_or("is not shown".into(), |facts| {
            format!("follows from [{}]", facts.iter().map(show).collect::<Vec<_>>().join("; "))
        });
        format!("lemmas: on clause {clause}, {goal} {ending}")
    }

    fn obligations(&self, goal: Option<&Fact>) -> Vec<Obligation> {
        let mut clauses: Vec<(usize, &Clause)> = self
            .horn
            .clauses
            .iter()
            .enumerate()
            .filter(|(_, clause)| clause.target() == goal.map(|fact| fact.0))
            .collect();
        // Starts refute a bad lemma at least cost, and then the loop itself.
        clauses.sort_by_key(|(_, clause)| (!clause.body.is_empty(), clause.source() != clause.target()));
        clauses.into_iter().map(|(number, _)| (number, goal.map(|fact| fact.1.clone()))).collect()
    }

    /// The facts that the queries rest on so far, and the first obligation among theirs that has no proof.
    fn survey(&self) -> (Set<Fact>, Option<Obligation>) {
        let (mut needed, mut open, mut next) = (Set::default(), None, 0);
        let mut obligations = self.obligations(None);
        loop {
            for obligation in obligations {
                match self
                    .proofs
                    .get(&obligation)
                    .filter(|support| support.iter().all(|fact| self.alive.contains_key(fact)))
                {
                    Some(support) => needed.extend(support.iter().cloned()),
                    None => drop(open.get_or_insert(obligation)),
                }
            }
            let Some(fact) = needed.get_index(next) else { return (needed, open) };
            (obligations, next) = (self.obligations(Some(fact)), next + 1);
        }
    }

    fn drop_fact(&mut self, fact: &Fact) {
        if let Some(Some(position)) = self.alive.shift_remove(fact) {
            self.status[fact.0][position].0 = true;
            self.lessons[fact.0].doubted.insert(self.pools[fact.0].lemmas[position].clone());
        }
        self.dropped.insert(fact.clone());
    }

    /// Drops the lemmas that the others can do without, the largest first, while that is cheap.
    fn minimize(&mut self, oracle: &mut dyn Oracle, mut needed: Set<Fact>) -> Result<Set<Fact>, Stop> {
        let deadline = self.context.task.work() + 40_000 + self.context.task.work() / 8;
        let mut order: Vec<Fact> = needed.iter().cloned().collect();
        order.sort_by_key(|(_, lemma)| std::cmp::Reverse(lemma.size()));
        'facts: for fact in order {
            let mut rest = needed.clone();
            if !rest.shift_remove(&fact) || self.context.task.work() > deadline {
                continue;
            }
            let mut users: Vec<Obligation> =
                [None].into_iter().chain(rest.iter().map(Some)).flat_map(|goal| self.obligations(goal)).collect();
            users.retain(|obligation| self.proofs.get(obligation).is_some_and(|support| support.contains(&fact)));
            for user in users {
                let Some(support) = self.check(oracle, &user, &rest, false)? else { continue 'facts };
                self.proofs.insert(user, support);
            }
            needed = self.survey().0;
        }
        Ok(needed)
    }

    /// The facts that the obligation follows from: some of `assumed`, and if `may_extend` more from the pools.
    fn check(
        &mut self,
        oracle: &mut dyn Oracle,
        (number, goal): &Obligation,
        assumed: &Set<Fact>,
        may_extend: bool,
    ) -> Result<Option<Vec<Fact>>, Stop> {
        let clause = &self.horn.clauses[*number];
        let violation = clause.head.iter().zip(goal).map(|(head, goal)| head.of(goal).negated());
        let given: Vec<Term> = clause.guard.iter().cloned().chain(violation).collect();
        let mut premises: Map<(usize, Fact), Term> = Map::default();
        for (position, atom) in clause.body.iter().enumerate() {
            let facts = assumed.iter().filter(|fact| fact.0 == atom.predicate);
            premises.extend(facts.map(|fact| ((position, fact.clone()), atom.of(&fact.1))));
        }
        // Most lemmas pass most clauses untouched.
        if let Some(((_, fact), _)) = premises.iter().find(|(_, premise)| given.contains(&premise.negated())) {
            return Ok(Some(vec![fact.clone()]));
        }
        if given.iter().any(Term::is_false) {
            return Ok(Some(Vec::new()));
        }
        for attempt in 0..24 {
            let Ground { mut formulas, axioms, reads } =
                self.instantiator.ground(&given.iter().chain(premises.values()).cloned().collect::<Vec<_>>());
            self.context.task.spend(5 * axioms.len() as u64)?;
            let tracked = formulas.split_off(given.len());
            formulas.extend(axioms);
            let model = match oracle.check(Query {
                formulas: &formulas,
                tracked: &tracked,
                effort: 150 << self.round.min(5),
            })? {
                Answer::Unsat(core) => {
                    return Ok(Some(
                        core.into_iter().filter_map(|at| Some(premises.get_index(at)?.0.1.clone())).collect(),
                    ));
                }
                Answer::Sat(model) if may_extend => model,
                _ => return Ok(None),
            };
            let known = premises.len();
            for (position, atom) in clause.body.iter().enumerate() {
                let mut suspect = self.suspect(atom, &model, &reads);
                let is_known = |fact: &Fact| premises.contains_key(&(position, fact.clone()));
                let mut facts = self.excluders(atom.predicate, &mut suspect, 3 + attempt, is_known)?;
                if facts.is_empty() && suspect.doubt_witnesses() {
                    facts = self.excluders(atom.predicate, &mut suspect, 3 + attempt, is_known)?;
                }
                premises.extend(facts.into_iter().map(|fact| ((position, fact.clone()), atom.of(&fact.1))));
            }
            if premises.len() == known {
                if let Some(head) = &clause.head {
                    let suspect = self.suspect(head, &model, &reads);
                    self.concede(head.predicate, suspect)?;
                }
                break;
            }
        }
        Ok(None)
    }

    fn suspect(&self, atom: &crate::problem::Application, model: &Model, reads: &Set<(Term, Term)>) -> Suspect {
        let mut evaluator = Evaluator::default();
        evaluator.load(model, &[]);
        Suspect::new(
            atom,
            &self.pools[atom.predicate],
            &self.scale.as_ref().map(Scale::real_values).unwrap_or_default(),
            reads,
            &mut evaluator,
        )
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

    /// The first `wanted` lemmas that are false of the suspect, or failing that a new disjunction.
    fn excluders(
        &mut self,
        predicate: usize,
        suspect: &mut Suspect,
        wanted: usize,
        is_known: impl Fn(&Fact) -> bool,
    ) -> Result<Vec<Fact>, Stop> {
        let mut found = Vec::new();
        for position in 0..self.status[predicate].len() {
            let (is_dropped, formula) = self.status[predicate][position].clone();
            // Lemmas far down the pool are rarely wanted along with one near its top.
            if found.len() >= wanted || found.first().is_some_and(|(first, _)| position > 4 * first + 200) {
                break;
            }
            if position % 64 == 63 {
                self.context.task.spend(100)?;
            }
            if is_dropped
                || formula.clone().is_some_and(|formula| is_known(&(predicate, formula)))
                || !suspect.violates(&self.pools[predicate].lemmas[position], &mut self.triggers)
            {
                continue;
            }
            let lemma = self.pools[predicate].lemmas[position].clone();
            let fact = (predicate, formula.clone().unwrap_or_else(|| self.formula(&lemma)));
            let is_sound =
                !self.dropped.contains(&fact) && (formula.is_some() || self.survives_checks(predicate, &lemma));
            self.status[predicate][position] = (!is_sound, Some(fact.1.clone()));
            if !is_sound {
                self.lessons[predicate].doubted.insert(lemma);
            } else if !is_known(&fact) {
                self.alive.insert(fact.clone(), Some(position));
                found.push((position, fact));
            }
        }
        if found.is_empty() && self.clauses_left > 0 {
            let clause = suspect.separating_clause(&self.pools[predicate], 2 + self.round.min(4) / 2, &mut self.rng);
            if let Some(lemma) = clause.filter(|lemma| {
                !self.dropped.contains(&(predicate, self.formula(lemma))) && self.survives_checks(predicate, lemma)
            }) {
                self.clauses_left -= 1;
                let fact = (predicate, self.formula(&lemma));
                self.alive.insert(fact.clone(), Some(self.status[predicate].len()));
                self.status[predicate].push((false, Some(fact.1.clone())));
                self.pools[predicate].lemmas.push(lemma);
                return Ok(vec![fact]);
            }
        }
        Ok(found.into_iter().map(|(_, fact)| fact).collect())
    }

    /// The pools cannot exclude this state, so every scalar lemma that is false of it falls too.
    fn concede(&mut self, predicate: usize, mut suspect: Suspect) -> Result<(), Stop> {
        self.context.task.spend(self.status[predicate].len() as u64 / 2)?;
        for position in 0..self.status[predicate].len() {
            let lemma = &self.pools[predicate].lemmas[position];
            // The model says nothing of the cells that the query did not read.
            let is_scalar = lemma.guard.iter().chain([&lemma.claim]).all(|part| !part.has_read());
            if is_scalar && !self.status[predicate][position].0 && suspect.violates(lemma, &mut self.triggers) {
                self.status[predicate][position].0 = true;
                self.status[predicate][position]
                    .1
                    .clone()
                    .into_iter()
                    .for_each(|formula| self.drop_fact(&(predicate, formula)));
            }
        }
        if !suspect.state.values.iter().any(|value| matches!(value, Value::Array(_))) {
            self.lessons[predicate].presumed.push(suspect.state);
        }
        Ok(())
    }
}
