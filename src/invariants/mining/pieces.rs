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
    term::{Linear, Op, Set, Sort, Term, unique},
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

impl Builder<'_> {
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

    pub fn counters(&self) -> impl Iterator<Item = Term> {
        self.vocabulary.counters.keys().filter(|counter| self.vocabulary.relevant.contains(counter)).cloned()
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

    /// Whether the index is the symbol plus a base address.
    pub fn is_addressed(&self, index: &Term) -> bool {
        index.is_int()
            && Linear::of(index).split(&self.symbol).is_some_and(|(slope, rest)| {
                slope.is_one()
                    && !rest.atoms.is_empty()
                    && !self.counters().any(|counter| rest.term().contains(&counter))
            })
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
                && (own.peek().is_none() || !own.all(|cell| self.is_addressed(&cell.args()[1])))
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
        let lowers: Vec<Term> =
            [Term::int(0)].into_iter().chain(self.counters().filter(|_| arity == 0 || self.round.number > 0)).collect();
        let uppers: Vec<Term> =
            self.counters().chain((arity == 1 && self.round.number > 0).then(|| self.symbol.offset(1))).collect();
        let variants = quantifiers.iter().take(6).flat_map(|quantifier| range_variants(quantifier, &lowers, &uppers));
        claims.extend(
            unique(variants)
                .into_iter()
                .take(self.round.allows(budget::WITNESS_RANGES))
                .map(|variant| (variant, Source::Witnesses.seed(Role::Effect))),
        );
        claims
    }

    /// The tests of the clauses, and each flag.
    pub fn guards(&self, arity: usize) -> Vec<Term> {
        let is_atom = |seed: &Term| seed.is_bool() && !matches!(seed.op(), Op::And | Op::Or);
        let is_range = |seed: &Term| arity > 0 && threshold(seed, &self.symbol).is_some();
        let of_arity =
            |arity: usize| self.seeds(arity).filter(|(seed, _)| is_atom(seed) && !is_range(seed)).map(|(seed, _)| seed);
        let strides = self.vocabulary.counters.values().filter(|_| arity == 1).filter_map(|counter| {
            let stride = counter.stride?.checked_abs().filter(|stride| *stride > 1)?;
            Some(self.symbol.minus(counter.starts.first()?).modulo(stride).equals(&Term::int(0)))
        });
        let at_start =
            self.vocabulary.counters.iter().filter_map(|(counter, about)| Some(counter.equals(about.starts.first()?)));
        // A range has one bound on each side, so a loop's phases need their thresholds as guards.
        let phases =
            self.seeds(1).filter(|_| arity == 1).filter_map(|(seed, _)| Some(threshold(&seed, &self.symbol)?.0));
        let phases = unique(phases.filter(|bound| {
            !self.counters().any(|counter| bound.contains(&counter)) && bound.to_i64().is_none_or(|it| it > 1)
        }));
        let phases = phases.into_iter().take(4).map(|bound| self.symbol.below(&bound));
        let own = of_arity(arity).filter(|_| arity == 1).take(self.round.allows(budget::CELL_GUARDS));
        let scalar = of_arity(0)
            .filter(|seed| arity == 0 || !seed.has_read() || self.round.number > 1)
            .chain(at_start)
            .take(self.round.allows(budget::SCALAR_GUARDS));
        // A loop that stops at a cell reaches an index only if its test has held at each one up to there.
        let stops = self.seeds(1).filter(|(seed, about)| {
            arity == 1
                && self.round.number > 0
                && about.role <= Role::Test
                && is_atom(seed)
                && seed.has_read()
                && seed.size() <= 6
                && !seed.has_quantifier()
        });
        let earlier = Term::index(1);
        let up_to_here = Term::int(0).at_most(&earlier).and(&earlier.at_most(&self.symbol));
        let reached = both_ways(stops.take(2).map(|(test, _)| test)).into_iter().map(|test| {
            up_to_here.implies(&test.replace(&self.symbol, &earlier)).forall(std::slice::from_ref(&earlier))
        });
        both_ways(self.variables().filter(Term::is_bool).chain(strides).chain(phases).chain(own).chain(scalar))
            .into_iter()
            .chain(reached)
            .collect()
    }

    /// For two counters and a step of each, the combination that those steps leave unchanged.
    fn balances(&self) -> Vec<Term> {
        let steps = self.counters().flat_map(|counter| {
            self.vocabulary.counters[&counter].steps.iter().map(move |&step| (counter.clone(), step))
        });
        let steps: Vec<(Term, i64)> = steps.take(10).collect();
        let balance = |((a, own), (b, other)): (&(Term, i64), &(Term, i64))| {
            (a != b).then(|| Term::int(*other).times(a).minus(&Term::int(*own).times(b)))
        };
        pairs(&steps).filter_map(balance).collect()
    }

    fn scalar(&self) -> Pieces {
        let scalars = self.scalars();
        let integers: Vec<Term> = scalars.iter().filter(|term| term.is_int()).cloned().collect();
        let variables: Vec<Term> = self.variables().filter(Term::is_int).collect();
        let is_quadratic = (self.vocabulary.is_nonlinear || self.round.number >= 3) && variables.len() <= 6;
        let products =
            pairs(&variables).chain(variables.iter().zip(&variables)).filter(|_| is_quadratic).map(|(a, b)| a.times(b));
        let combined =
            pairs(&integers).take(self.round.allows(budget::FITTED_PAIRS)).flat_map(|(a, b)| [a.minus(b), a.plus(b)]);
        let (terms, guards) =
            (self.seeds(0).filter(|(_, about)| about.role == Role::Term).map(|(seed, _)| seed), self.guards(0));
        let sides = self
            .seeds(0)
            .filter(|(seed, _)| Linear::of_comparison(seed).is_some())
            .flat_map(|(seed, _)| seed.args().to_vec());
        let compound = terms
            .chain(sides)
            .filter(|term| !term.sort().is_array() && term.size() > 1)
            .take(self.round.allows(budget::SCALAR_TERMS));
        Pieces {
            leaves: unique(scalars.iter().cloned().chain(self.constants(&scalars)).chain(compound)),
            claims: self.claims(0),
            ranges: vec![guards.iter().take(if self.round.number > 1 { 24 } else { 0 }).cloned().collect()],
            guards,
            summands: integers.iter().cloned().chain(products).take(40).collect(),
            directions: unique(integers.iter().cloned().chain(combined).chain(self.balances())),
            ..Pieces::default()
        }
    }
}
