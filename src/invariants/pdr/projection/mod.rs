//! Model-based projection (Komuravelli, Gurfinkel and Chaki): of the cases of `∃ vars. formula`, the one that a model
//! falls in. The result holds in the model and implies the quantified formula, so each of its states has a witness.

mod arrays;
mod implicant;
mod integers;
mod reals;
#[cfg(test)]
mod tests;

pub use implicant::Implicant;
pub use integers::divides;

use crate::term::{Linear, Op, RealForm, Sort, Term, subterms};

/// Literals over the variables that `is_kept` picks, that hold in the model of `cube`.
pub fn project(formulas: &[Term], mut cube: Implicant, is_kept: &dyn Fn(&Term) -> bool) -> Vec<Term> {
    cube.indicators = indicators(formulas).filter(|it| it.variables().iter().all(is_kept)).collect();
    formulas.iter().for_each(|formula| cube.add(formula));
    loop {
        let mut open: Vec<Term> =
            subterms(&cube.literals).into_iter().filter(|it| it.is_var() && !is_kept(it)).collect();
        if open.is_empty() {
            return cube.literals.into_iter().collect();
        }
        // A definition loses nothing. The other steps choose a case, and one for arrays brings up new scalars.
        open.retain(|variable| !cube.substitute_definition(variable));
        let deepest = open.iter().map(|variable| nesting(variable.sort())).max().unwrap_or(0);
        for variable in open.iter().filter(|variable| nesting(variable.sort()) == deepest) {
            match variable {
                _ if cube.substitute_definition(variable) => {}
                _ if variable.sort().is_array() => cube.eliminate_array(variable),
                _ if variable.is_int() => cube.eliminate_integer(variable),
                _ if variable.is_real() => cube.eliminate_real(variable),
                _ => cube.substitute_value(variable),
            }
        }
    }
}

/// The summands of counts: choices between constants, of which a sum has several. Their cases would multiply.
fn indicators(formulas: &[Term]) -> impl Iterator<Item = Term> {
    let is_indicator = |term: &Term| *term.op() == Op::Ite && term.args()[1..].iter().all(|it| it.as_int().is_some());
    let sums = subterms(formulas).into_iter().filter(|part| *part.op() == Op::Add && part.size() > 8);
    let summands =
        sums.map(move |sum| Linear::of(&sum).atoms.keys().filter(|it| is_indicator(it)).cloned().collect::<Vec<_>>());
    summands.filter(|found| found.len() > 1).flatten()
}

fn nesting(sort: &Sort) -> usize {
    sort.as_array().map_or(0, |(index, element)| 1 + nesting(index).max(nesting(element)))
}

impl Implicant<'_> {
    /// Takes out the literals that mention the term.
    fn take_with(&mut self, part: &Term) -> Vec<Term> {
        let taken: Vec<Term> = self.literals.iter().filter(|literal| literal.contains(part)).cloned().collect();
        if !taken.is_empty() {
            self.literals.retain(|literal| !taken.contains(literal));
            self.forget_formulas();
        }
        taken
    }

    /// Replaces a term by one that has the same value in the model.
    fn substitute(&mut self, old: &Term, new: &Term) {
        for literal in self.take_with(old) {
            self.add(&literal.replace(old, new));
        }
    }

    fn substitute_value(&mut self, variable: &Term) {
        let value = Term::constant(self.value(variable));
        self.substitute(variable, &value);
    }

    /// Whether an equation gave the variable's value outright.
    fn substitute_definition(&mut self, variable: &Term) -> bool {
        let solved = |literal: &Term| match literal.view() {
            (Op::Eq, [left, right]) if left.sort() == variable.sort() && literal.contains(variable) => {
                if left.is_int() {
                    return Linear::difference(left, right).solve_exactly(variable);
                }
                if left.is_real() {
                    return RealForm::difference(left, right).solve(variable);
                }
                let other = if left == variable { right } else { left };
                ((left == variable || right == variable) && !other.contains(variable)).then(|| other.clone())
            }
            _ => None,
        };
        let best = self.literals.iter().filter_map(solved).min_by_key(|value| (value.has_read(), value.size()));
        best.map(|value| self.substitute(variable, &value)).is_some()
    }
}
