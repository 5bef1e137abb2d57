//! The pieces of lemmas with binders: their cells, and the ranges that they can have.

use super::pieces::{Builder, Pieces};
use crate::{
    invariants::{budget, sources::Role},
    restrict::threshold,
    term::{Op, Term, unique},
};

impl Builder<'_> {
    /// The likeliest ends of a range: zero, the counters, their first values, and what the clauses compare an index with.
    fn core_bounds(&self) -> Vec<Term> {
        let compared = self
            .vocabulary
            .seeds
            .keys()
            .flat_map(|seed| [0, 1].map(|symbol| threshold(seed, &Term::index(symbol))))
            .flatten();
        let starts = self.vocabulary.counters.values().flat_map(|counter| counter.starts.iter().cloned());
        let is_relevant =
            |bound: &Term| bound.variables().iter().all(|variable| self.vocabulary.relevant.contains(variable));
        unique(
            [Term::int(0)]
                .into_iter()
                .chain(self.counters())
                .chain(compared.map(|(bound, _)| bound))
                .chain(starts)
                .filter(is_relevant),
        )
    }

    fn ranges(symbol: &Term, bounds: &[Term]) -> [Vec<Term>; 2] {
        [
            bounds.iter().map(|bound| bound.at_most(symbol)).collect(),
            bounds.iter().map(|bound| symbol.below(bound)).collect(),
        ]
    }

    pub fn one_index(&self, cells: &[Term]) -> Pieces {
        let (core, scalars, symbol) = (self.core_bounds(), self.scalars(), &self.symbol);
        let indices = unique(
            cells.iter().map(|cell| cell.args()[1].clone()).filter(|index| index.is_int() && !self.is_addressed(index)),
        );
        // Where each read has got to, and where it began.
        let moving: Vec<Term> = self
            .counters()
            .chain(self.vocabulary.counters.values().flat_map(|counter| counter.starts.iter().cloned()))
            .collect();
        let fronts = moving
            .iter()
            .flat_map(|at| indices.iter().chain([symbol]).map(move |index| index.replace(symbol, at)))
            .flat_map(|front| [front.offset(1), front]);
        let is_relevant = |bound: &Term| {
            !bound.has_read() && bound.variables().iter().all(|variable| self.vocabulary.relevant.contains(variable))
        };
        let further = core
            .iter()
            .flat_map(|bound| [bound.offset(1), bound.offset(-1)])
            .chain(self.variables().filter(Term::is_int))
            .chain(self.counters().map(|counter| counter.offset(2)));
        let bounds: Vec<Term> = unique(
            core.iter().cloned().chain(fronts.filter(is_relevant)).chain(further.filter(|_| self.round.number > 0)),
        )
        .into_iter()
        .take(self.round.allows(budget::RANGE_ENDS))
        .collect();
        let terms = self
            .seeds(1)
            .filter(|(seed, about)| about.role == Role::Term && !seed.sort().is_array() && *seed.op() != Op::Ite)
            .map(|(seed, _)| seed)
            .take(self.round.allows(budget::CELL_TERMS));
        let values = unique(cells.iter().chain([symbol]).chain(&scalars).cloned().chain(terms));
        let variables = || self.variables().filter(Term::is_int);
        let products = variables()
            .chain([symbol.clone()])
            .filter(|_| self.vocabulary.is_nonlinear)
            .map(|factor| factor.times(symbol));
        let integer_cells = || cells.iter().filter(|cell| cell.is_int());
        Pieces {
            leaves: [values.clone(), self.constants(&values)].concat(),
            claims: self.claims(1),
            guards: self.guards(1),
            ranges: Self::ranges(symbol, &bounds).into(),
            core_ranges: Self::ranges(symbol, &bounds[..bounds.len().min(core.len() + 4)])
                .into_iter()
                .flatten()
                .collect(),
            bounds,
            summands: [symbol.clone()]
                .into_iter()
                .chain(variables())
                .chain(products)
                .chain(integer_cells().cloned())
                .take(40)
                .collect(),
            directions: integer_cells()
                .filter(|_| self.round.number > 0)
                .flat_map(|cell| [cell.clone(), cell.minus(symbol)])
                .take(12)
                .collect(),
        }
    }

    pub fn two_indices(&self, cells: &[Term]) -> Pieces {
        let (first, second) = (&self.symbol, &Term::index(1));
        let steps = if self.round.number > 0 { 1..3 } else { 1..2 };
        let moving: Vec<Term> = self
            .core_bounds()
            .into_iter()
            .filter(|bound| self.counters().any(|counter| bound.contains(&counter)))
            .take(4)
            .collect();
        let past = steps.flat_map(|step| moving.iter().map(move |bound| bound.offset(step)));
        let bounds: Vec<Term> =
            unique(self.core_bounds().into_iter().take(7).chain(past)).into_iter().take(11).collect();
        let swapped =
            crate::term::Substitution::from_iter([(first.clone(), second.clone()), (second.clone(), first.clone())]);
        let claims =
            self.claims(2).into_iter().flat_map(|(claim, about)| [(claim.substitute(&swapped), about), (claim, about)]);
        let plain =
            || cells.iter().filter(|cell| cell.args()[1] == *first || self.is_addressed(&cell.args()[1])).take(4);
        let ([lower_first, upper_first], [lower_second, upper_second]) =
            (Self::ranges(first, &bounds), Self::ranges(second, &bounds));
        Pieces {
            leaves: plain().cloned().chain(plain().map(|cell| cell.replace(first, second))).collect(),
            claims: claims.collect(),
            guards: self.guards(2),
            ranges: vec![vec![first.below(second)], lower_first, upper_second, upper_first, lower_second],
            bounds,
            ..Pieces::default()
        }
    }
}
