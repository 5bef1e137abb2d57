//! Quantified formulas as building blocks: their bodies, and the same formulas over other ranges.

use crate::{
    restrict::{Trigger, solve_index, threshold},
    term::{Op, Substitution, Term, deep},
};

/// The formula in negation normal form, with each quantifier around only what mentions its variable.
pub fn miniscope(formula: &Term) -> Term {
    formula.nnf().rewrite(|part| {
        let (variable, body) = part.opened()?;
        Some(scoped(matches!(part.op(), Op::Forall(_)), &variable, &deep(|| miniscope(&body))))
    })
}

fn scoped(is_universal: bool, variable: &Term, body: &Term) -> Term {
    let bind = |body: &Term| {
        if is_universal {
            body.forall(std::slice::from_ref(variable))
        } else {
            body.exists(std::slice::from_ref(variable))
        }
    };
    match body.view() {
        (op @ (Op::And | Op::Or), parts) if (*op == Op::And) == is_universal => {
            Term::make(op.clone(), parts.iter().map(|part| scoped(is_universal, variable, part)).collect())
        }
        (op @ (Op::And | Op::Or), parts) => {
            let (inside, mut outside): (Vec<Term>, Vec<Term>) =
                parts.iter().cloned().partition(|part| part.contains(variable));
            outside.push(if let [only] = &inside[..] {
                scoped(is_universal, variable, only)
            } else {
                bind(&Term::make(op.clone(), inside))
            });
            Term::make(op.clone(), outside)
        }
        _ => bind(body),
    }
}

/// `∃ j. lower ≤ j < upper ∧ core`, for the core of `quantifier` or of its negation, over its own ends and others.
pub fn range_variants(quantifier: &Term, lowers: &[Term], uppers: &[Term]) -> Vec<Term> {
    let Some((variable, body)) = quantifier.opened().filter(|(variable, _)| variable.is_int()) else {
        return Vec::new();
    };
    let parts = body.signed(matches!(quantifier.op(), Op::Exists(_))).nnf().conjuncts();
    let (range, core): (Vec<Term>, Vec<Term>) =
        parts.into_iter().partition(|part| threshold(part, &variable).is_some());
    let ends = |upper: bool, others: &[Term]| {
        let own =
            range.iter().filter_map(|part| threshold(part, &variable)).find(|end| end.1 == upper).map(|end| end.0);
        crate::term::unique([own].into_iter().chain(others.iter().cloned().map(Some)))
    };
    let mut variants = Vec::new();
    for lower in ends(false, lowers) {
        for upper in ends(true, uppers).into_iter().filter(|upper| upper.is_none() || *upper != lower) {
            let range = lower
                .iter()
                .map(|lower| lower.at_most(&variable))
                .chain(upper.iter().map(|upper| variable.below(upper)));
            variants
                .push(Term::all(range.chain(core.iter().cloned())).exists(std::slice::from_ref(&variable)).sorted());
        }
    }
    variants
}

/// The same formula with each quantified variable shifted or mirrored so that it is by itself the index of a read.
pub fn with_plain_indices(formula: &Term) -> Term {
    formula.rewrite(|part| {
        let (variable, body) = part.opened()?;
        let (body, cell) = (deep(|| with_plain_indices(&body)), Term::fresh("cell", 2, variable.sort()));
        let indices: Vec<Term> = Trigger::accesses(&body).into_iter().map(|(_, index)| index).collect();
        let shifted = indices.iter().filter(|_| !indices.contains(&variable));
        let solutions = shifted.filter_map(|index| Some((index, solve_index(index, &variable, &cell)?)));
        let body = match solutions.min_by_key(|(_, solution)| solution.size()) {
            Some((index, solution)) => {
                let values =
                    [(index.clone(), variable.clone()), (variable.clone(), solution.replace(&cell, &variable))];
                body.substitute(&Substitution::from_iter(values))
            }
            None => body,
        };
        Some(if matches!(part.op(), Op::Forall(_)) { body.forall(&[variable]) } else { body.exists(&[variable]) })
    })
}
