//! What each parameter is for: a temporary, a program counter, or nothing that a search need look at.

use super::Horn;
use crate::{
    problem::{
        Application, Clause,
        normalize::{Choices, normalize},
    },
    run::{Stop, Task},
    term::{Map, Op, Set, Substitution, Term, subterms},
};
use petgraph::unionfind::UnionFind;

/// A predicate, and a position among its parameters.
pub type Place = (usize, usize);

pub(super) fn places<'c>(atoms: impl Iterator<Item = &'c Application>) -> impl Iterator<Item = (Place, &'c Term)> {
    atoms.flat_map(|atom| atom.args.iter().enumerate().map(|(position, arg)| ((atom.predicate, position), arg)))
}

impl Horn {
    /// The system in which a parameter that every turn of a loop leaves arbitrary is arbitrary from the start, if there
    /// is such a parameter. Front ends make them of temporaries. A solution of it solves this system too.
    pub fn without_temporaries(&self, task: &Task) -> Result<Option<Horn>, Stop> {
        let is_arbitrary = |clause: &Clause, position: usize| {
            let args = clause.head.as_ref().map_or(&[][..], |head| &head.args);
            let others = args.iter().enumerate().filter(|(at, _)| *at != position).map(|(_, arg)| arg);
            let mut used = others.chain(&clause.guard).chain(clause.body.iter().flat_map(|atom| &atom.args));
            args[position].is_var() && !used.any(|term| term.contains(&args[position]))
        };
        let temporaries = |(predicate, params): (usize, &Vec<Term>)| {
            let loops: Vec<&Clause> = self
                .clauses
                .iter()
                .filter(|it| it.source() == Some(predicate) && it.target() == Some(predicate))
                .collect();
            let arbitrary = params
                .iter()
                .enumerate()
                .filter(|(at, _)| !loops.is_empty() && loops.iter().all(|clause| is_arbitrary(clause, *at)));
            arbitrary.map(|(at, param)| (param.clone(), Term::fresh("temporary", at as u64, param.sort()))).collect()
        };
        let temporaries: Vec<Substitution> = self.params.iter().enumerate().map(temporaries).collect();
        if temporaries.iter().all(Substitution::is_empty) {
            return Ok(None);
        }
        let mut clauses = Vec::new();
        for clause in &self.clauses {
            let freed =
                clause.source().map_or(clause.clone(), |source| clause.clone().substitute(&temporaries[source]));
            let body = clause.body.iter().take(1).chain(freed.body.iter().skip(1)).cloned().collect();
            clauses.extend(normalize(Clause { body, ..freed }, Choices::Split, task)?);
        }
        Ok(Some(Horn { clauses, ..self.clone() }))
    }

    /// For each predicate, the parameters that can affect whether a clause applies. A lemma needs no other, so slicing
    /// the rest away has nothing to translate back.
    pub fn relevant_params(&self) -> Vec<Vec<Term>> {
        let tested: Vec<Set<Term>> = self.clauses.iter().map(|clause| subterms(&clause.guard)).collect();
        let inert = self.inert_places(&tested);
        let (mut relevant, mut sources) = (Set::<Place>::default(), Map::<Place, Vec<Place>>::default());
        for (clause, mut tested) in self.clauses.iter().zip(tested) {
            // A premise tests an argument that is no variable, or that another argument repeats.
            let mut holder = Map::<&Term, Place>::default();
            for (place, arg) in places(clause.body.iter()).filter(|(place, _)| !inert.contains(place)) {
                if !arg.is_var() || holder.insert(arg, place).is_some() {
                    tested.extend(arg.subterms());
                }
            }
            relevant
                .extend(places(clause.body.iter()).filter(|(_, arg)| tested.contains(*arg)).map(|(place, _)| place));
            for (place, arg) in places(clause.head.iter()) {
                let from = arg.variables().into_iter().filter_map(|variable| holder.get(&variable).copied());
                sources.entry(place).or_default().extend(from);
            }
        }
        let mut next = 0;
        while let Some(place) = relevant.get_index(next).copied() {
            relevant.extend(sources.get(&place).into_iter().flatten().copied());
            next += 1;
        }
        let keep = |(predicate, params): (usize, &Vec<Term>)| {
            let kept = params.iter().enumerate().filter(|(position, _)| relevant.contains(&(predicate, *position)));
            kept.map(|(_, param)| param.clone()).collect()
        };
        self.params.iter().enumerate().map(keep).collect()
    }

    /// For each predicate, the integers whose every value is a constant of some head, of which there are several.
    pub fn program_counters(&self) -> Vec<Vec<Term>> {
        let all: Set<Place> = self.clauses.iter().flat_map(|it| places(it.applications())).map(|it| it.0).collect();
        let (mut classes, mut constants) = (UnionFind::<usize>::new(all.len() + 1), Set::default());
        let (number, computed) = (|place: Place| all.get_index_of(&place).unwrap_or(0), all.len());
        for clause in &self.clauses {
            let holder: Map<&Term, Place> = places(clause.body.iter()).map(|(place, arg)| (arg, place)).collect();
            for (place, arg) in places(clause.head.iter()).filter(|(_, arg)| arg.is_int()) {
                let (mut values, mut next) = (Set::from_iter([arg]), 0);
                while let Some(&value) = values.get_index(next) {
                    match value.view() {
                        (Op::Ite, [_, then, otherwise]) => values.extend([then, otherwise]),
                        (Op::Const(_), _) => drop(constants.insert((number(place), value))),
                        _ => drop(classes.union(number(place), holder.get(value).map_or(computed, |&it| number(it)))),
                    }
                    next += 1;
                }
            }
        }
        let mut values = Map::<usize, Set<&Term>>::default();
        for (place, constant) in constants {
            values.entry(classes.find(place)).or_default().insert(constant);
        }
        let mut counters = vec![Vec::new(); self.params.len()];
        for (own, &(predicate, position)) in all.iter().enumerate().filter(|(own, _)| !classes.equiv(*own, computed)) {
            if values.get(&classes.find(own)).is_some_and(|values| values.len() > 1) {
                counters[predicate].push(self.params[predicate][position].clone());
            }
        }
        counters
    }

    /// The places whose values are only ever handed on. One value in all of them meets every join of two premises.
    fn inert_places(&self, tested: &[Set<Term>]) -> Set<Place> {
        let all: Set<Place> = self.clauses.iter().flat_map(|it| places(it.applications())).map(|it| it.0).collect();
        let (mut classes, computed) = (UnionFind::<usize>::new(all.len() + 1), all.len());
        for (clause, tested) in self.clauses.iter().zip(tested) {
            let operands = subterms(places(clause.applications()).map(|(_, arg)| arg).filter(|arg| !arg.is_var()));
            let mut holder = Map::<&Term, usize>::default();
            for (place, arg) in places(clause.applications()) {
                let own = all.get_index_of(&place).unwrap_or(computed);
                let is_computed = tested.contains(arg) || operands.contains(arg);
                classes.union(own, if is_computed { computed } else { *holder.entry(arg).or_insert(own) });
            }
        }
        all.into_iter().enumerate().filter(|(own, _)| !classes.equiv(*own, computed)).map(|(_, place)| place).collect()
    }
}
