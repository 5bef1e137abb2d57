//! A problem as a system of Horn clauses, with the predicates that need no search taken out.

mod calls;
mod equalities;
mod inline;
mod origins;
mod slice;
mod steady;

pub use origins::Origins;

use super::{
    Clause, Spec,
    clausify::clausify,
    components::{self, Components},
    normalize::{Choices, normalize},
};
use crate::{
    run::{Stop, Task},
    term::{Set, Sort, Substitution, Term},
};
use std::sync::Arc;

#[derive(Clone)]
pub struct Horn {
    /// The parameters of each predicate.
    pub params: Vec<Vec<Term>>,
    pub clauses: Vec<Clause>,
    /// For each predicate, the parameters that always equal a constant or an earlier parameter. The clauses use that
    /// value in their place.
    pub aliases: Vec<Substitution>,
    /// The clauses as they are written.
    written: Arc<[Clause]>,
    is_eliminated: Vec<bool>,
    /// Whether a cycle led to a query before constants were propagated.
    has_loop: bool,
    /// The back-translation, last step first to apply: a predicate, defined over those that were left at that step.
    definitions: Vec<(usize, Term)>,
}

impl Horn {
    /// The system with each clause kept whole, and no more clauses than were written. `None` if the problem is not a
    /// set of Horn clauses.
    pub fn new(spec: &Spec, task: &Task) -> Result<Option<Horn>, Stop> {
        let unknowns = &spec.problem.unknowns;
        if unknowns.iter().any(|unknown| unknown.result != Sort::Bool) {
            return Ok(None);
        }
        let mut written = Vec::new();
        for (constraint, (formula, original)) in spec.simplified.iter().zip(&spec.formulas).enumerate() {
            let Some(clauses) = clausify(constraint, formula, original) else { return Ok(None) };
            written.extend(clauses);
        }
        let params = unknowns.iter().map(|unknown| Term::params(&unknown.params)).collect();
        let mut horn = Horn::reduced(params, written.into(), Choices::Kept, task)?;
        horn.propagate_equalities(task)?;
        horn.drop_irrelevant();
        Ok(Some(horn))
    }

    /// The same problem with a clause for each path through a clause's choices, which is how lemmas are best read off
    /// it. Predicates keep their numbers and their parameters.
    pub fn by_paths(&self, task: &Task) -> Result<Horn, Stop> {
        Horn::reduced(self.params.clone(), self.written.clone(), Choices::Split, task)
    }

    fn reduced(params: Vec<Vec<Term>>, written: Arc<[Clause]>, choices: Choices, task: &Task) -> Result<Horn, Stop> {
        let mut horn = Horn {
            clauses: written.to_vec(),
            aliases: vec![Substitution::default(); params.len()],
            is_eliminated: vec![false; params.len()],
            definitions: Vec::new(),
            has_loop: false,
            params,
            written,
        };
        horn.drop_irrelevant();
        for clause in std::mem::take(&mut horn.clauses) {
            horn.clauses.extend(normalize(clause, choices, task)?);
        }
        horn.drop_irrelevant();
        horn.inline(choices, task)?;
        horn.has_loop = horn.components().is_recursive.contains(&true);
        let mut seen = Set::default();
        horn.clauses.retain(|clause| seen.insert((clause.body.clone(), clause.guard.clone(), clause.head.clone())));
        Ok(horn)
    }

    /// Definitions of all predicates, from definitions of those that the clauses still mention.
    pub fn complete(&self, mut bodies: Vec<Term>) -> Vec<Term> {
        for (predicate, definition) in self.definitions.iter().rev() {
            bodies[*predicate] = definition.with_unknowns(&bodies).simplified();
        }
        bodies
    }

    /// The predicates that are left to search for.
    pub fn predicates(&self) -> impl Iterator<Item = usize> {
        (0..self.params.len()).filter(|&predicate| !self.is_eliminated[predicate])
    }

    fn eliminate(&mut self, predicate: usize, definition: Term) {
        self.is_eliminated[predicate] = true;
        self.definitions.push((predicate, definition));
    }

    /// The predicates that lead to a query, each after its premises, except where a premise closes a cycle.
    pub fn in_order(&self) -> Vec<usize> {
        components::in_order(&self.clauses, self.params.len())
    }

    pub fn components(&self) -> Components {
        Components::new(&self.clauses, self.params.len())
    }

    pub fn has_loop(&self) -> bool {
        self.has_loop
    }

    /// A predicate that leads to no query can be `true`.
    fn drop_irrelevant(&mut self) {
        let needed: Set<usize> = self.in_order().into_iter().collect();
        self.clauses.retain(|clause| clause.target().is_none_or(|target| needed.contains(&target)));
        for predicate in self.predicates().filter(|predicate| !needed.contains(predicate)).collect::<Vec<_>>() {
            self.eliminate(predicate, Term::bool(true));
        }
    }
}
