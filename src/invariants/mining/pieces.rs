//! What lemmas with a given number of index symbols are made of, in a given round.

use crate::{
    generalize::{binders_of, range_variants},
    invariants::{
        budget::{self, Round},
        sources::{Role, Seed, Source, Vocabulary},
    },
    restrict::threshold,
    run::Options,
    search::Leaves,
    term::{Op, Set, Sort, Term, unique},
};

#[derive(Default)]
pub struct Pieces {
    /// The leaves that the enumerator builds atoms from.
    pub leaves: Vec<Term>,
    /// Claims from the problem.
    pub claims: Vec<(Term, Seed)>,
    /// Literals that a claim may be conditional on.
    pub guards: Vec<Term>,
    /// The terms that an index symbol is compared with.
    pub bounds: Vec<Term>,
    /// A range takes at most one literal from each list.
    pub ranges: Vec<Vec<Term>>,
    /// The literals of the likeliest ranges.
    pub core_ranges: Set<Term>,
    /// Terms to fit linear equations among.
    pub summands: Vec<Term>,
    /// Terms to fit constant bounds to.
    pub directions: Vec<Term>,
}

/// How many binders a seed has, if they are all integers.
fn arity_of(term: &Term) -> Option<usize> {
    let binders = binders_of(term);
    binders.iter().all(Term::is_int).then_some(binders.len())
}

fn pairs<T>(terms: &[T]) -> impl Iterator<Item = (&T, &T)> {
    terms.iter().enumerate().flat_map(|(at, first)| terms[at + 1..].iter().map(move |second| (first, second)))
}

fn both_ways(atoms: impl IntoIterator<Item = Term>) -> Vec<Term> {
    unique(atoms.into_iter().flat_map(|atom| [atom.negated(), atom]))
}

pub struct Builder<'v> {
    pub vocabulary: &'v Vocabulary,
    options: &'v Options,
    pub round: Round,
    pub symbol: Term,
}

impl Pieces {
    /// `None` if the round has no lemmas of this arity.
    pub fn new(vocabulary: &Vocabulary, arity: usize, round: Round, options: &Options) -> Option<Pieces> {
        let builder = Builder { vocabulary, options, round, symbol: Term::index(0) };
        let cells = builder.cells();
        match arity {
            0 => Some(builder.scalar()),
            1 if !cells.is_empty() => Some(builder.one_index(&cells)),
            2 if !cells.is_empty()
                && (round.number >= 3
                    || builder
                        .seeds(2)
                        .any(|(seed, about)| seed.has_read() && (about.role != Role::Effect || round.number >= 2))) =>
            {
                Some(builder.two_indices(&cells))
            }
            _ => None,
        }
    }
}

impl<'v> Builder<'v> {
    pub fn seeds(&self, arity: usize) -> impl Iterator<Item = (Term, Seed)> {
        self.vocabulary
            .seeds
            .iter()
            .filter(move |(seed, _)| arity_of(seed) == Some(arity))
            .map(|(seed, about)| (seed.clone(), *about))
    }

    pub fn variables(&self) -> impl Iterator<Item = Term> {
        self.vocabulary.relevant.iter().filter(|variable| !variable.sort().is_array()).cloned()
    }

    /// The scalar variables, and the cells that the clauses read at them.
    pub fn scalars(&self) -> Vec<Term> {
        let reads =
            self.seeds(0).map(|(seed, _)| seed).filter(|seed| *seed.op() == Op::Select && !seed.sort().is_array());
        unique(self.variables().chain(reads.take(8)))
    }

    pub fn constants(&self, terms: &[Term]) -> Vec<Term> {
        let leaves = Leaves { constants: self.vocabulary.constants.clone(), ..Leaves::default() };
        let sorts = unique(
            terms.iter().map(Term::sort).filter(|sort| matches!(sort, Sort::Int | Sort::Real | Sort::BitVec(_))),
        );
        sorts
            .into_iter()
            .flat_map(|sort| leaves.constants_of(sort).into_iter().take(self.round.allows(budget::CONSTANTS)))
            .collect()
    }

    /// The reads at the first index symbol.
    fn cells(&self) -> Vec<Term> {
        let parts = self.seeds(1).flat_map(|(seed, _)| seed.subterms());
        let used: Vec<Term> = unique(parts.filter(|part| {
            *part.op() == Op::Select && part.has_index() && part.is_closed() && !part.sort().is_array()
        }));
        let is_plain = |array: &&Term| {
            let mut own = used.iter().filter(|cell| cell.args()[0] == **array).peekable();
            array.sort().as_array().is_some_and(|(index, element)| *index == Sort::Int && !element.is_array())
                && (own.peek().is_none() || !own.all(|cell| self.vocabulary.is_addressed(&cell.args()[1])))
        };
        let plain = self.vocabulary.relevant.iter().filter(is_plain).map(|array| array.select(&self.symbol));
        unique(plain.chain(used.iter().cloned())).into_iter().take(24).collect()
    }

    pub fn claims(&self, arity: usize) -> Vec<(Term, Seed)> {
        let mut claims: Vec<(Term, Seed)> = self.seeds(arity).filter(|(seed, _)| seed.is_bool()).collect();
        claims.sort_by_key(|(_, about)| about.role);
        if !Source::Witnesses.is_on(self.options) {
            return claims;
        }
        let quantifiers: Vec<Term> =
            claims.iter().map(|(claim, _)| claim.clone()).filter(|claim| claim.binder().is_some()).collect();
        let lowers: Vec<Term> = [Term::int(0)]
            .into_iter()
            .chain(self.vocabulary.moving().filter(|_| arity == 0 || self.round.number > 0))
            .collect();
        let uppers: Vec<Term> = self
            .vocabulary
            .moving()
            .chain((arity == 1 && self.round.number > 0).then(|| self.symbol.offset(1)))
            .collect();
        let variants = quantifiers.iter().take(6).flat_map(|quantifier| range_variants(quantifier, &lowers, &uppers));
        claims.extend(
            unique(variants)
                .into_iter()
                .take(self.round.allows(budget::WITNESS_RANGES))
                .map(|variant| (variant, Source::Witnesses.seed(Role::Effect))),
        );
        claims
    }

    /// What the summary of the loops gives, unless that is switched off.
    pub fn summary<T: IntoIterator<Item = Term>>(&self, part: impl FnOnce(&'v Vocabulary) -> T) -> Vec<Term> {
        if Source::Counters.is_on(self.options) { part(self.vocabulary).into_iter().collect() } else { Vec::new() }
    }

    /// The tests of the clauses with this many binders, other than the ends of ranges.
    fn tests(&self, arity: usize) -> impl Iterator<Item = Term> {
        let is_atom = |seed: &Term| seed.is_bool() && !matches!(seed.op(), Op::And | Op::Or);
        self.seeds(arity)
            .map(|(seed, _)| seed)
            .filter(move |seed| is_atom(seed) && threshold(seed, &self.symbol).is_none())
    }

    /// Each flag, the tests of the clauses, and with one binder, that the loops have been at it.
    pub fn guards(&self, arity: usize) -> Vec<Term> {
        let mut tests: Vec<Term> = self.variables().filter(Term::is_bool).collect();
        if arity == 1 {
            tests.extend(self.summary(Vocabulary::on_stride));
            tests.extend(self.tests(1).take(self.round.allows(budget::CELL_GUARDS)));
        }
        let scalar = self.tests(0).filter(|test| arity == 0 || !test.has_read() || self.round.number > 1);
        tests.extend(scalar.take(self.round.allows(budget::SCALAR_GUARDS)));
        let mut guards = both_ways(tests);
        if arity == 1 && self.round.number > 0 {
            guards.extend(self.summary(Vocabulary::before_stop));
        }
        guards
    }

    fn scalar(&self) -> Pieces {
        let scalars = self.scalars();
        let integers: Vec<Term> = scalars.iter().filter(|term| term.is_int()).cloned().collect();
        let variables: Vec<Term> = self.variables().filter(Term::is_int).collect();
        let mut summands = integers.clone();
        if (self.vocabulary.is_nonlinear || self.round.number >= 3) && variables.len() <= 6 {
            summands.extend(pairs(&variables).chain(variables.iter().zip(&variables)).map(|(a, b)| a.times(b)));
        }
        summands.truncate(budget::SUMMANDS);
        let combined =
            pairs(&integers).take(self.round.allows(budget::FITTED_PAIRS)).flat_map(|(a, b)| [a.minus(b), a.plus(b)]);
        let terms = self.seeds(0).filter(|(_, about)| about.role == Role::Term).map(|(seed, _)| seed);
        let compound = terms
            .filter(|term| !term.sort().is_array() && term.size() > 1)
            .take(self.round.allows(budget::SCALAR_TERMS));
        let guards = self.guards(0);
        Pieces {
            leaves: unique(scalars.iter().cloned().chain(self.constants(&scalars)).chain(compound)),
            claims: self.claims(0),
            ranges: vec![guards.iter().take(self.round.allows(budget::SECOND_GUARDS)).cloned().collect()],
            guards,
            summands,
            directions: unique(integers.iter().cloned().chain(combined)),
            ..Pieces::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        invariants::sources::testing::{COPY, with_vocabularies},
        run::Assembler,
    };

    #[test]
    fn the_summary_of_a_loop_gives_guards_unless_it_is_switched_off() {
        let has_stride = |without: Vec<Assembler>| {
            with_vocabularies(&COPY.replace("(+ i 1)", "(+ i 2)"), |_, _, all| {
                let pieces =
                    Pieces::new(&all[0], 1, Round::new(0), &Options { without, ..Options::default() }).unwrap();
                pieces.guards.iter().any(|guard| guard.to_string() == "(= (mod k0 2) 0)")
            })
        };
        assert!(has_stride(Vec::new()) && !has_stride(vec![Assembler::Counters]));
    }
}
