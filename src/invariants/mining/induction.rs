//! Checks of mined lemmas, with each quantifier instantiated on the cells that the check itself reads.

use super::{selector::Selector, supply::Supply};
use crate::{
    invariants::prover::{Checker, Finding, Obligation},
    problem::Clause,
    restrict::Instantiator,
    run::{Stop, Task},
    search::Fact,
    term::{Answer, Map, Op, Oracle, Query, Set, Term},
};

pub struct Induction<'r> {
    pub task: &'r Task,
    pub clauses: &'r [Clause],
    pub supply: &'r Supply<'r>,
    /// What the mining that the checks asked for has cost.
    pub mining_work: u64,
    pub selector: &'r mut Selector,
    pub instantiator: &'r mut Instantiator,
    pub oracle: &'r mut dyn Oracle,
    /// Whether the oracle sees only the bounded world. It then gets no hard question.
    pub is_bounded: bool,
    /// Milliseconds for one question.
    pub effort: u64,
}

impl Induction<'_> {
    fn mine(&mut self, predicate: usize) -> Result<(), Stop> {
        let before = self.task.work();
        self.selector.stock(predicate, self.supply)?;
        self.mining_work += self.task.work() - before;
        Ok(())
    }
}

impl Checker for Induction<'_> {
    fn preparation(&self) -> u64 {
        self.mining_work
    }

    fn is_alive(&self, fact: &Fact) -> bool {
        self.selector.is_alive(fact)
    }

    fn discard(&mut self, fact: Fact) {
        self.selector.drop_fact(fact);
    }

    fn check(&mut self, (number, goal): &Obligation, assumed: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop> {
        let clause = &self.clauses[*number];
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
            part.has_quantifier() && part.nnf().subterms().iter().any(|it| matches!(it.op(), Op::Forall(_)))
        });
        for attempt in 0..if self.is_bounded { 6 } else { 20 } {
            let ground = self.instantiator.ground(&given, &premises.values().cloned().collect::<Vec<_>>());
            self.task.spend(5 * ground.formulas.len() as u64)?;
            let model = match self.oracle.check(Query {
                formulas: &ground.formulas,
                tracked: &ground.premises,
                effort: self.effort,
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
            // A predicate is mined only if those that already are cannot exclude the counterexample.
            let mut atoms: Vec<_> = clause.body.iter().enumerate().collect();
            atoms.sort_by_key(|(_, atom)| !self.selector.is_stocked(atom.predicate));
            for (position, atom) in atoms {
                if premises.len() > known && !self.selector.is_stocked(atom.predicate) {
                    break;
                }
                self.mine(atom.predicate)?;
                let mut state = self.selector.counterexample(atom, &model, &ground);
                let is_known = |fact: &Fact| premises.contains_key(&(position, fact.clone()));
                // One at a time at first, so that the proof rests on the cheapest lemmas that will do.
                let facts = self.selector.excluders(
                    atom.predicate,
                    &mut state,
                    1 + attempt * 2 / 3,
                    seeks_witness && attempt < 10,
                    &is_known,
                )?;
                premises.extend(facts.into_iter().map(|fact| ((position, fact.clone()), atom.of(&fact.1))));
            }
            if premises.len() == known {
                if let Some(head) = &clause.head {
                    self.mine(head.predicate)?;
                    self.selector.concede(head.predicate, self.selector.counterexample(head, &model, &ground))?;
                }
                return Ok(Finding::Fails);
            }
        }
        Ok(if self.is_bounded { Finding::Stuck } else { Finding::Fails })
    }
}
