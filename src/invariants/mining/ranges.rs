//! The pieces of lemmas with binders: their cells, and the ranges that they can have.

use super::pieces::{Builder, Pieces};
use crate::{
    invariants::{budget, sources::Role},
    term::{Op, Term, unique},
};

impl Builder<'_> {
    fn ranges(symbol: &Term, bounds: &[Term]) -> [Vec<Term>; 2] {
        [
            bounds.iter().map(|bound| bound.at_most(symbol)).collect(),
            bounds.iter().map(|bound| symbol.below(bound)).collect(),
        ]
    }

    pub fn one_index(&self, cells: &[Term]) -> Pieces {
        let (core, scalars, symbol) = (self.vocabulary.ends(), self.scalars(), &self.symbol);
        let indices = unique(cells.iter().map(|cell| cell.args()[1].clone()));
        let mut bounds = [core.clone(), self.summary(|vocabulary| vocabulary.fronts(&indices))].concat();
        if self.round.number > 0 {
            bounds.extend(core.iter().flat_map(|bound| [bound.offset(1), bound.offset(-1)]));
            bounds.extend(self.variables().filter(Term::is_int));
        }
        let bounds: Vec<Term> = unique(bounds).into_iter().take(self.round.allows(budget::RANGE_ENDS)).collect();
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
                .take(budget::SUMMANDS)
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
        let ends = self.vocabulary.ends();
        let moving: Vec<&Term> = ends.iter().filter(|end| self.vocabulary.is_moving(end)).take(4).collect();
        let past = steps.flat_map(|step| moving.iter().map(move |bound| bound.offset(step)));
        let bounds: Vec<Term> = unique(ends.iter().take(7).cloned().chain(past)).into_iter().take(11).collect();
        let swapped =
            crate::term::Substitution::from_iter([(first.clone(), second.clone()), (second.clone(), first.clone())]);
        let claims =
            self.claims(2).into_iter().flat_map(|(claim, about)| [(claim.substitute(&swapped), about), (claim, about)]);
        let plain = || {
            cells
                .iter()
                .filter(|cell| cell.args()[1] == *first || self.vocabulary.is_addressed(&cell.args()[1]))
                .take(4)
        };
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
