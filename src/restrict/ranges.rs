//! Restriction by ranges: only inputs for which every quantifier's range lies within the cells.
//!
//! Guarding indices, as the paper does, cuts a quantifier short when its range is long, and so makes examples that
//! the real problem does not have. Leaving such inputs out keeps the examples real.

use super::expand;
use crate::{
    run::Stop,
    term::{Int, Linear, Term},
};

/// The bound that a comparison without reads puts on `variable`: it says `variable < bound`, or the opposite.
pub fn threshold(literal: &Term, variable: &Term) -> Option<(Term, bool)> {
    let (form, false) = Linear::of_comparison(literal).filter(|_| !literal.has_read())? else { return None };
    let is_upper = form.split(variable)?.0 > Int::ZERO;
    Some((form.solve_exactly(variable)?.offset(is_upper.into()), is_upper))
}

/// The quantifier-free formula for the inputs whose ranges end within the longest run of neighbouring `cells`.
pub fn restrict_ranges(formula: &Term, cells: &[i64]) -> Result<Term, Stop> {
    let run = cells.chunk_by(|cell, next| cell + 1 == *next).max_by_key(|run| run.len()).unwrap_or(&[0]);
    let (first, end) = (Term::int(run[0]), Term::int(run[run.len() - 1] + 1));
    let (mut pending, mut within) = (vec![formula.clone()], Vec::new());
    let is_inner = |part: &Term| matches!(part.as_var(), Some(crate::term::Var::Fresh("bound", _)));
    // Nested quantifiers are opened once for each that encloses them, so the walk is cut off.
    for _ in 0..200 {
        let Some(outer) = pending.pop() else { break };
        for (variable, body) in outer.subterms().iter().filter(|part| part.is_closed()).filter_map(Term::opened) {
            let ends =
                body.subterms().into_iter().filter(Term::is_closed).filter_map(|part| threshold(&part, &variable));
            let ends = ends.filter(|(bound, _)| {
                bound.has_variable() && !bound.has_unknown() && !bound.variables().iter().any(is_inner)
            });
            within.extend(ends.map(|(bound, _)| first.at_most(&bound).and(&bound.at_most(&end))));
            pending.push(body);
        }
    }
    Ok(Term::all(within).implies(&expand(formula, cells)?))
}
