//! How large the bounded world is for each sort.

use crate::{
    invariants::{scale::Scale, sources::Classes},
    problem::Clause,
    restrict::{Bounds, IndexDomain, choose_cells},
    term::{Op, Set, Sort, Term, Value, subterms, unique},
};

/// A sort stops growing when some array would have more cells than this.
const LARGEST_TABLE: usize = 1300;
/// Constants up to this stay as they are, and the cells reach past them. Larger ones become symbols.
pub const LARGEST_KEPT: i64 = 4;

pub struct World {
    pub bounds: Bounds,
    /// The width of an integer.
    pub bits: usize,
    /// The largest integer cell.
    pub top: i64,
    /// The sorts that lemmas quantify over.
    pub binder_sorts: Vec<Sort>,
}

/// The index sorts of an array sort, from the outermost in.
pub fn index_sorts(sort: &Sort) -> Vec<Sort> {
    std::iter::successors(sort.as_array(), |(_, element)| element.as_array()).map(|(index, _)| index.clone()).collect()
}

/// How many constants of the sort some start says are different.
fn distinct_constants(clauses: &[Clause], sort: &Sort) -> usize {
    let in_clause = |clause: &Clause| {
        let unequal = clause.guard.iter().filter(|part| *part.op() == Op::Not).map(|part| &part.args()[0]);
        let sides = unequal.filter(|it| *it.op() == Op::Eq).flat_map(Term::args);
        unique(sides.filter(|side| side.sort() == sort)).len()
    };
    clauses.iter().filter(|clause| clause.body.is_empty()).map(in_clause).max().unwrap_or(0)
}

/// How many elements a sort needs beyond the bound: one for a relation among three of them, or one for each constant.
fn elements_in_play(sort: &Sort, arrays: &[Vec<Sort>], params: &[Vec<Term>]) -> usize {
    let places = arrays.iter().map(|indices| indices.iter().filter(|index| *index == sort).count()).max().unwrap_or(0);
    let constants = params.iter().map(|own| own.iter().filter(|param| param.sort() == sort).count()).max().unwrap_or(0);
    // An order on a sort with constants has room for a few steps past them.
    usize::from(places >= 3).max(constants.min(places).min(2))
}

fn magnitude(value: &Value) -> Option<u64> {
    match value {
        Value::BitVec(bits) if bits.width() > 8 => i64::try_from(bits.signed()).ok(),
        value => value.to_i64(),
    }
    .map(i64::unsigned_abs)
}

/// The world of this bound; `None` if some index sort has no domain.
pub fn world(scale: &Scale, classes: &Classes, params: &[Vec<Term>], bound: usize) -> Option<World> {
    let terms: Vec<Term> =
        scale.clauses.iter().flat_map(Clause::terms).chain(params.iter().flatten()).cloned().collect();
    let parts = subterms(&terms);
    let arrays: Vec<Vec<Sort>> = unique(parts.iter().map(Term::sort)).into_iter().map(index_sorts).collect();
    let is_named = |sort: &Sort| matches!(sort, Sort::Opaque(_)) || sort.is_enumeration();
    let mut sorts: Set<Sort> = arrays.iter().flatten().chain(parts.iter().filter_map(Term::binder)).cloned().collect();
    sorts.extend(unique(parts.iter().map(Term::sort)).into_iter().flat_map(Sort::parts).filter(is_named));
    if sorts.iter().any(|sort| IndexDomain::of(sort).is_none()) {
        return None;
    }
    // A counter must be able to pass each constant that it meets, and each symbol that stands for one.
    let met = classes.constants(classes.indices()).filter_map(|it| magnitude(it.as_value()?));
    let kept = met.filter(|&size| size <= 3 * LARGEST_KEPT as u64).max().unwrap_or(0) as usize;
    let symbols = scale.symbols().iter().filter(|it| classes.of(0, it) == Some(classes.indices())).count();
    let top = (bound + usize::from(arrays.iter().all(|indices| indices.len() <= 1))).max(kept.max(1) + symbols) as i64;
    let cells: Vec<i64> = [-1].into_iter().chain(choose_cells(&terms, top as usize + 1)).collect();
    let mut bounds = Bounds::default();
    // The signed and the unsigned order of words differ only with two that are negative.
    let words = [&[-2], &cells[..]].concat();
    for sort in &sorts {
        let rank = arrays.iter().filter(|indices| indices.contains(sort)).map(Vec::len).max().unwrap_or(1) as u32;
        let wanted = bound + 1 + elements_in_play(sort, &arrays, params);
        let size = (1..=wanted).rev().find(|size| size.saturating_pow(rank) <= LARGEST_TABLE).unwrap_or(1);
        let numbers = if sort.width().is_some() && rank == 1 { &words } else { &cells };
        bounds.set(sort, size.max(distinct_constants(&scale.clauses, sort)), numbers);
    }
    // A function may be one to one.
    for (from, to) in parts.iter().filter_map(|part| part.sort().as_array()) {
        if matches!((from, to), (Sort::Opaque(_), Sort::Opaque(_)))
            && bounds.size(to) < bounds.size(from).min(bound + 2)
        {
            bounds.set(to, bound + 2, &cells);
        }
    }
    let constants = parts.iter().filter_map(Term::as_value).filter_map(magnitude);
    let largest = constants.chain(cells.iter().map(|cell| cell.unsigned_abs() + 1)).max().unwrap_or(1).max(4);
    let own = unique(params.iter().flatten().flat_map(|param| index_sorts(param.sort())));
    let binder_sorts = own.into_iter().filter(|sort| *sort != Sort::Bool).collect();
    Some(World { bounds, bits: largest.ilog2() as usize + 3, top, binder_sorts })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::invariants::sources::testing::with_vocabularies;

    #[test]
    fn a_sort_has_room_for_its_distinct_constants_and_only_index_sorts_get_binders() {
        let text = "(declare-sort N 0)(declare-sort S 0)(declare-fun P ((Array N S) S S S S) Bool)
            (assert (forall ((f (Array N S)) (a S) (b S) (c S) (d S)) (=> (distinct a b c d) (P f a b c d))))
            (assert (forall ((f (Array N S)) (a S) (b S) (c S) (d S) (n N)) (=> (P f a b c d) (P (store f n a) a b c d))))
            (assert (forall ((f (Array N S)) (a S) (b S) (c S) (d S)) (=> (P f a b c d) (distinct a b))))";
        with_vocabularies(text, |_, scale, all| {
            let world = world(scale, &Classes::new(&scale.clauses), &[all[0].variables.clone()], 2).unwrap();
            let [nodes, states] = ["N", "S"].map(|name| Sort::Opaque(name.into()));
            assert_eq!((world.bounds.size(&nodes), world.bounds.size(&states)), (3, 4));
            assert_eq!(world.binder_sorts, [nodes]);
        });
    }
}
