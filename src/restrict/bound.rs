//! The paper's restriction (Algorithms 1 to 3): guard each index, then expand each quantifier over the cells.

use crate::{
    run::Stop,
    term::{Linear, Op, Set, Term, Value, deep, subterms},
};

/// The most nodes that an expansion may have.
const LARGEST_EXPANSION: u64 = 2_000_000;

/// The first `bound` cells, the cells that the formulas name outright, and those at each offset that they use.
/// A problem about `x[99]` or `a[i + 10]` thus needs no large bound.
pub fn choose_cells(formulas: &[Term], bound: usize) -> Vec<i64> {
    let mut cells: Set<i64> = (0..bound as i64).collect();
    for index in subterms(formulas).iter().filter_map(index_of).filter(|index| index.is_int()).take(64) {
        let form = Linear::of(index);
        match i32::try_from(&form.constant).map(i64::from) {
            Ok(cell) if form.atoms.is_empty() => drop(cells.insert(cell)),
            Ok(offset) if offset.abs() > 1 => cells.extend((0..bound as i64).map(|cell| cell + offset.abs())),
            _ => {}
        }
    }
    cells.sort();
    cells.into_iter().collect()
}

fn index_of(term: &Term) -> Option<&Term> {
    matches!(term.op(), Op::Select | Op::Store).then(|| term.args().get(1)).flatten()
}

/// That each closed integer index in `formula` which `is_mine` picks is one of the cells.
fn indices_in_bounds(formula: &Term, cells: &[i64], is_mine: impl Fn(&Term) -> bool) -> Term {
    let parts = formula.subterms();
    let indices =
        parts.iter().filter_map(index_of).filter(|index| index.is_int() && index.is_closed() && is_mine(index));
    let within = |index: &Term| {
        let runs = cells.chunk_by(|cell, next| cell + 1 == *next);
        Term::any(runs.map(|run| Term::int(run[0]).at_most(index).and(&index.at_most(&Term::int(run[run.len() - 1])))))
    };
    Term::all(indices.map(within))
}

/// The quantifier-free σ^b of one constraint.
pub fn restrict(formula: &Term, cells: &[i64]) -> Result<Term, Stop> {
    let formula = formula.simplified();
    check_size(&formula, cells)?;
    Ok(indices_in_bounds(&formula, cells, |_| true).implies(&unroll(&formula, cells, true)))
}

/// The formula with each quantifier replaced by a conjunction or disjunction over the cells.
pub fn expand(formula: &Term, cells: &[i64]) -> Result<Term, Stop> {
    check_size(formula, cells)?;
    Ok(unroll(formula, cells, false))
}

fn check_size(formula: &Term, cells: &[i64]) -> Result<(), Stop> {
    let mut sizes: hashbrown::HashMap<Term, u64> = hashbrown::HashMap::new();
    let mut total = 0u64;
    // Each node is copied once for each choice of the variables of the quantifiers around it.
    for term in formula.subterms().into_iter().rev() {
        let copies = sizes.get(&term).copied().filter(|_| !term.is_closed()).unwrap_or(1);
        total = total.saturating_add(copies);
        let inner = copies.saturating_mul(term.binder().map_or(1, |sort| Value::domain(sort, cells).len() as u64));
        for arg in term.args() {
            let known = sizes.entry(arg.clone()).or_default();
            *known = inner.max(*known);
        }
    }
    if total > LARGEST_EXPANSION { Err(Stop::TooLarge("the expansion of the quantifiers")) } else { Ok(()) }
}

fn unroll(formula: &Term, cells: &[i64], guard_indices: bool) -> Term {
    formula.rewrite(|term| {
        let (variable, body) = term.opened()?;
        let in_bounds = indices_in_bounds(&body, cells, |index| guard_indices && index.contains(&variable));
        let is_universal = matches!(term.op(), Op::Forall(_));
        // A witness must lie within the cells, so under ∃ the guard is a conjunct and not a premise.
        let guarded = if is_universal { in_bounds.implies(&body) } else { in_bounds.and(&body) };
        let instance = |cell| deep(|| unroll(&guarded.replace(&variable, &Term::constant(cell)), cells, guard_indices));
        let instances = Value::domain(variable.sort(), cells).into_iter().map(instance);
        Some(if is_universal { Term::all(instances) } else { Term::any(instances) })
    })
}
