//! Houdini on demand: a lemma is proved only once a query, or a lemma that a query needs, has used it.
//!
//! To check a goal on a clause, start from the lemmas in use and add those that are false of each counterexample.
//! If none is, then even the whole pool would not do, and the goal is dropped as Houdini would drop it.

use super::stock::{Fact, Stock};
use crate::{
    problem::{Clause, Horn},
    restrict::Instantiator,
    run::{Event, Stop},
    search::Context,
    term::{Answer, Map, Oracle, Query, Set, Term},
};
use hashbrown::HashMap;

/// A clause's number, and the lemma that it must preserve; none for a query.
type Obligation = (usize, Option<Term>);

/// Who answers the checks of one run, and how much the run may take.
pub struct Limits<'o> {
    pub oracle: &'o mut dyn Oracle,
    /// Whether the oracle sees only the bounded world. It then gets no hard question, and its proofs are not kept.
    pub is_bounded: bool,
    /// Milliseconds for one question.
    pub effort: u64,
    /// Microseconds for the run.
    pub work: u64,
}

enum Finding {
    Follows(Vec<Fact>),
    Fails,
    Undecided,
}

pub struct Prover<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    pub stock: Stock,
    /// The facts that each obligation was shown to follow from.
    proofs: HashMap<Obligation, Vec<Fact>>,
    instantiator: Instantiator,
}

impl<'a> Prover<'a> {
    pub fn new(context: Context<'a>, horn: &'a Horn) -> Prover<'a> {
        Prover {
            context,
            horn,
            stock: Stock::new(context.task, horn.params.len()),
            proofs: HashMap::new(),
            instantiator: Instantiator::default(),
        }
    }

    /// The lemmas of each predicate, if some of the pools are inductive together and exclude the queries.
    pub fn run(&mut self, limits: &mut Limits) -> Result<Option<Vec<Term>>, Stop> {
        let needed = self.prove(limits)?.map(|needed| self.minimize(limits, needed)).transpose()?;
        if limits.is_bounded {
            self.proofs.clear();
        }
        Ok(needed.map(|mut needed| {
            needed.sort_by_key(|(_, lemma)| (lemma.binder_depth(), lemma.size()));
            let of = |predicate: usize| {
                Term::all(needed.iter().filter(|fact| fact.0 == predicate).map(|fact| fact.1.clone()))
            };
            (0..self.horn.params.len()).map(of).collect()
        }))
    }

    fn prove(&mut self, limits: &mut Limits) -> Result<Option<Set<Fact>>, Stop> {
        let deadline = self.context.task.work().saturating_add(limits.work);
        while self.context.task.work() < deadline {
            let (needed, open) = self.survey();
            let Some(obligation) = open else { return Ok(Some(needed)) };
            let finding = self.check(limits, &obligation, &needed, true)?;
            self.context.task.emit(|| Event::Detail(self.describe(&obligation, &finding)));
            match (finding, self.horn.clauses[obligation.0].target().zip(obligation.1.clone())) {
                (Finding::Follows(support), _) => drop(self.proofs.insert(obligation, support)),
                (Finding::Undecided, _) if limits.is_bounded => break,
                (_, Some(fact)) => self.stock.drop_fact(fact),
                (_, None) => break,
            }
        }
        Ok(None)
    }

    fn describe(&self, (clause, goal): &Obligation, finding: &Finding) -> String {
        let show = |(predicate, lemma): &Fact| self.context.spec.problem.show_infix(Some(*predicate), lemma);
        let goal = self.horn.clauses[*clause].target().zip(goal.clone()).map_or("the query".into(), |fact| show(&fact));
        let ending = match finding {
            Finding::Follows(facts) => {
                format!("follows from [{}]", facts.iter().map(show).collect::<Vec<_>>().join("; "))
            }
            Finding::Fails => "fails".into(),
            Finding::Undecided => "is undecided".into(),
        };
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
                    .filter(|support| support.iter().all(|fact| self.stock.is_alive(fact)))
                {
                    Some(support) => needed.extend(support.iter().cloned()),
                    None => drop(open.get_or_insert(obligation)),
                }
            }
            let Some(fact) = needed.get_index(next) else { return (needed, open) };
            (obligations, next) = (self.obligations(Some(fact)), next + 1);
        }
    }

    /// Drops the lemmas that the others can do without, the largest first, while that is cheap.
    fn minimize(&mut self, limits: &mut Limits, mut needed: Set<Fact>) -> Result<Set<Fact>, Stop> {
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
                let Finding::Follows(support) = self.check(limits, &user, &rest, false)? else { continue 'facts };
                self.proofs.insert(user, support);
            }
            needed = self.survey().0;
        }
        Ok(needed)
    }

    /// Whether the obligation follows from some of `assumed`, and if `may_extend` from more facts of the stock.
    fn check(
        &mut self,
        limits: &mut Limits,
        (number, goal): &Obligation,
        assumed: &Set<Fact>,
        may_extend: bool,
    ) -> Result<Finding, Stop> {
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
            return Ok(Finding::Follows(vec![fact.clone()]));
        }
        if given.iter().any(Term::is_false) {
            return Ok(Finding::Follows(Vec::new()));
        }
        // A witness that is sought stays a quantifier; one that is given becomes a constant.
        let seeks_witness = given.iter().any(|part| {
            part.has_quantifier()
                && part.nnf().subterms().iter().any(|it| matches!(it.op(), crate::term::Op::Forall(_)))
        });
        for attempt in 0..if limits.is_bounded { 6 } else { 20 } {
            let ground = self.instantiator.ground(&given, &premises.values().cloned().collect::<Vec<_>>());
            self.context.task.spend(5 * ground.formulas.len() as u64)?;
            let model = match limits.oracle.check(Query {
                formulas: &ground.formulas,
                tracked: &ground.premises,
                effort: limits.effort,
            })? {
                Answer::Unsat(core) => {
                    return Ok(Finding::Follows(
                        core.into_iter().filter_map(|at| Some(premises.get_index(at)?.0.1.clone())).collect(),
                    ));
                }
                Answer::Sat(model) if may_extend => model,
                _ => break,
            };
            let known = premises.len();
            for (position, atom) in clause.body.iter().enumerate() {
                let mut suspect = self.stock.suspect(atom, &model, &ground);
                let is_known = |fact: &Fact| premises.contains_key(&(position, fact.clone()));
                // One at a time at first, so that the proof rests on the cheapest lemmas that will do.
                let facts = self.stock.excluders(
                    atom.predicate,
                    &mut suspect,
                    1 + attempt * 2 / 3,
                    seeks_witness && attempt < 10,
                    &is_known,
                )?;
                premises.extend(facts.into_iter().map(|fact| ((position, fact.clone()), atom.of(&fact.1))));
            }
            if premises.len() == known {
                if let Some(head) = &clause.head {
                    self.stock.concede(head.predicate, self.stock.suspect(head, &model, &ground))?;
                }
                return Ok(Finding::Fails);
            }
        }
        Ok(Finding::Undecided)
    }
}
