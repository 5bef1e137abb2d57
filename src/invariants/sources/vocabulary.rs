//! The seeds of each predicate's lemmas: formulas and terms of the clauses, over its parameters and some binders.

use super::{
    Source, branches, carried,
    counters::{self, Counter},
    property, witnesses, writes,
};
use crate::{
    generalize::{binder, binders_of},
    invariants::scale::Scale,
    problem::{Clause, Horn},
    run::{Options, Stop, Task},
    term::{Map, Op, Substitution, Term, Value, subterms},
};

const MOST_SEEDS: usize = 300;
pub const LARGEST_SEED: u32 = 90;

/// What a seed is to its clause. Earlier kinds make cheaper lemmas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A property, or a part of one.
    Goal,
    /// What a clause writes into a cell or starts a variable with.
    Effect,
    /// A property as it stands, with its range and the loop's exit.
    Whole,
    /// What a clause branches on.
    Test,
    /// A term that is not a formula.
    Term,
}

#[derive(Clone, Copy, Debug)]
pub struct Seed {
    pub role: Role,
    pub source: Source,
}

impl Seed {
    /// The same seed in this role, unless its own is a later one.
    pub fn at_best(self, role: Role) -> Seed {
        Seed { role: role.max(self.role), ..self }
    }
}

impl Source {
    pub fn seed(self, role: Role) -> Seed {
        Seed { role, source: self }
    }
}

#[derive(Default)]
pub struct Vocabulary {
    /// The parameters and then the scale's symbols: what a state gives values to.
    pub variables: Vec<Term>,
    /// Those of them that can matter.
    pub relevant: Vec<Term>,
    pub constants: Vec<Value>,
    pub counters: Map<Term, Counter>,
    pub seeds: Map<Term, Seed>,
    pub is_nonlinear: bool,
}

/// The term with the binders of each sort numbered from zero, in their old order.
fn renumbered(term: Term) -> Term {
    let mut binders = binders_of(&term);
    binders.sort();
    let number = |at: usize| binders[..at].iter().filter(|it| it.sort() == binders[at].sort()).count();
    let moved = binders.iter().enumerate().map(|(at, old)| (old.clone(), binder(number(at), old.sort())));
    let moved: Substitution = moved.filter(|(old, new)| old != new).collect();
    if moved.is_empty() { term } else { term.substitute(&moved) }
}

impl Vocabulary {
    pub fn gather(horn: &Horn, scale: &Scale, is_thorough: bool, task: &Task) -> Result<Vec<Vocabulary>, Stop> {
        let options = task.options();
        let mut all = Vocabulary::without_seeds(horn, scale, is_thorough, options);
        if !options.seeding {
            return Ok(all);
        }
        let mut clauses: Vec<&Clause> = scale.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.head.is_some());
        for clause in &clauses {
            task.spend(clause.guard.len() as u64 * 10)?;
            for application in clause.applications() {
                let own = &mut all[application.predicate];
                match clause.head {
                    None if Source::Property.is_on(options) => property::read(own, clause, application),
                    Some(_) if Source::Branches.is_on(options) => branches::read(own, clause, application),
                    _ => {}
                }
                if Source::Witnesses.is_on(options) {
                    witnesses::read(own, clause, application);
                }
            }
            if let Some(head) = clause.head.as_ref().filter(|_| Source::Writes.is_on(options)) {
                writes::read(&mut all[head.predicate], clause, head);
            }
        }
        for clause in clauses.iter().filter(|_| Source::Carried.is_on(options)) {
            clause.source().into_iter().for_each(|predicate| carried::through_a_turn(&mut all[predicate], clause));
        }
        if Source::Counters.is_on(options) {
            all.iter_mut().for_each(counters::abstract_counters);
        }
        if Source::Carried.is_on(options) {
            carried::carry(&mut all, &clauses, &horn.components().numbers, task)?;
        }
        Ok(all)
    }

    fn without_seeds(horn: &Horn, scale: &Scale, is_thorough: bool, options: &Options) -> Vec<Vocabulary> {
        let is_product = |term: &Term| *term.op() == Op::Mul && term.args().iter().all(Term::has_variable);
        let is_nonlinear = subterms(scale.clauses.iter().flat_map(Clause::terms)).iter().any(is_product);
        // A parameter that no guard depends on can still be a witness, or tie two others together.
        let seeks_witness =
            horn.clauses.iter().any(|clause| clause.head.is_none() && clause.guard.iter().any(Term::has_quantifier));
        let keeps_all = |params: &[Term]| (seeks_witness || is_thorough) && params.len() <= 10;
        let empty = |((params, relevant), counters): ((&Vec<Term>, Vec<Term>), _)| Vocabulary {
            variables: [params.clone(), scale.symbols()].concat(),
            relevant: [if keeps_all(params) { params.clone() } else { relevant }, scale.symbols()].concat(),
            constants: if options.seeding { scale.constants.clone() } else { Vec::new() },
            counters,
            seeds: Map::default(),
            is_nonlinear,
        };
        let counters = counters::counters(horn, &scale.clauses);
        horn.params.iter().zip(horn.relevant_params()).zip(counters).map(empty).collect()
    }

    pub fn add(&mut self, term: Term, seed: Seed) {
        let is_relevant = |variable: &Term| variable.has_index() || self.relevant.contains(variable);
        if self.seeds.len() < MOST_SEEDS
            && term.size() <= LARGEST_SEED
            && term.has_variable()
            && term.variables().iter().all(is_relevant)
        {
            let term = renumbered(term);
            // A quantifier is tried both ways, so ∃ can stand for ∀ too.
            let term = if matches!(term.op(), Op::Forall(_)) { term.negated().nnf() } else { term }.sorted();
            let seed = if term.is_bool() { seed } else { seed.at_best(Role::Term) };
            let known = self.seeds.entry(term).or_insert(seed);
            if seed.role < known.role {
                *known = seed;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        invariants::sources::testing::COPY,
        run::Assembler,
        solve::testing::{horn_of, with_context},
    };

    #[test]
    fn a_source_that_is_switched_off_gives_no_seed() {
        let sources = |without: Vec<Assembler>| {
            let gather = |context: crate::search::Context| {
                let horn = horn_of(context);
                Vocabulary::gather(&horn, &Scale::real(&horn, &[]), false, context.task).unwrap().remove(0)
            };
            let vocabulary = with_context(COPY, Options { without, ..Options::default() }, gather).0;
            vocabulary.seeds.values().map(|seed| seed.source).collect::<Vec<_>>()
        };
        assert!(sources(Vec::new()).contains(&Source::Writes));
        let others = sources(vec![Assembler::Writes]);
        assert!(!others.contains(&Source::Writes) && others.contains(&Source::Property));
    }
}
