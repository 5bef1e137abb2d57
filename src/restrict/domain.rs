//! Index domains: for each kind of index sort, the cells of a bounded world and the guards that relate binders.

use crate::term::{BvOp, Map, Op, Set, Sort, Term, Value, deep, unique};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexDomain {
    /// A few integers stand for all, and guards are ranges.
    Integers,
    /// As integers. The cell before zero is the largest word, so a world has addresses that wrap around.
    Words,
    /// A small instance is exact, and the only guard is equality.
    Elements,
    /// Every value is a cell, as for Booleans.
    Enumeration,
}

impl IndexDomain {
    pub fn of(sort: &Sort) -> Option<IndexDomain> {
        match sort {
            Sort::Int => Some(IndexDomain::Integers),
            Sort::BitVec(_) => Some(IndexDomain::Words),
            Sort::Opaque(_) => Some(IndexDomain::Elements),
            _ if *sort == Sort::Bool || sort.is_enumeration() => Some(IndexDomain::Enumeration),
            _ => None,
        }
    }

    /// The atoms that relate two indices. With their negations they make every guard.
    pub fn guards(self, left: &Term, right: &Term) -> Vec<Term> {
        let unsigned_below = |a: &Term, b: &Term| Term::make(Op::Bv(BvOp::Ult), vec![a.clone(), b.clone()]);
        match self {
            IndexDomain::Integers => vec![left.below(right), right.below(left), left.equals(right)],
            IndexDomain::Words => vec![unsigned_below(left, right), unsigned_below(right, left), left.equals(right)],
            IndexDomain::Elements | IndexDomain::Enumeration => vec![left.equals(right)],
        }
    }
}

/// Whether indices of the sort are numbers, which lemmas take in ranges.
pub fn is_ordered(sort: &Sort) -> bool {
    matches!(IndexDomain::of(sort), Some(IndexDomain::Integers | IndexDomain::Words))
}

/// The cells of each index sort.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    pub cells: Map<Sort, Vec<Value>>,
}

/// The terms that `formula` uses as indices, and the operands from which it computes them.
pub fn index_terms(formula: &Term) -> Vec<Term> {
    let accesses = formula.subterms().into_iter().filter(|part| matches!(part.op(), Op::Select | Op::Store));
    let mut pending: Vec<Term> = accesses.filter_map(|access| access.args().get(1).cloned()).collect();
    let mut found: Set<Term> = pending.iter().cloned().collect();
    let mut seen = Set::default();
    while let Some(term) = pending.pop() {
        match term.op() {
            _ if term.as_value().is_some() || !seen.insert(term.clone()) => {}
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Bv(BvOp::Add | BvOp::Sub | BvOp::Mul) => {
                pending.extend(term.args().iter().cloned());
            }
            _ => drop(found.insert(term)),
        }
    }
    found.into_iter().collect()
}

impl Bounds {
    /// Gives a declared sort `size` elements, and any other sort the cells that these numbers stand for.
    pub fn set(&mut self, sort: &Sort, size: usize, numbers: &[i64]) {
        let cells = match sort {
            Sort::Opaque(name) => (0..size as u32).map(|number| Value::Opaque(name.clone(), number)).collect(),
            _ if IndexDomain::of(sort) == Some(IndexDomain::Enumeration) => Value::every(sort),
            _ => unique(numbers.iter().map(|&number| Value::nth(sort, number))),
        };
        self.cells.insert(sort.clone(), cells);
    }

    pub fn size(&self, sort: &Sort) -> usize {
        self.cells.get(sort).map_or(0, Vec::len)
    }

    /// That the index is one of the cells.
    pub fn is_cell(&self, index: &Term) -> Term {
        match self.cells.get(index.sort()) {
            Some(cells) if is_ordered(index.sort()) => {
                let is_at = |cell: &Value| Term::new(Op::Eq, vec![index.clone(), Term::constant(cell.clone())]);
                Term::new(Op::Or, cells.iter().map(is_at).collect())
            }
            _ => Term::bool(true),
        }
    }

    /// That each closed index of `term` is a cell. A lemma's binder is one by construction.
    pub fn in_range(&self, term: &Term) -> Term {
        self.indices_in_range(term, |_| true)
    }

    fn indices_in_range(&self, term: &Term, is_mine: impl Fn(&Term) -> bool) -> Term {
        let is_binder = |index: &Term| index.is_var() && index.has_index();
        let indices = index_terms(term).into_iter().filter(|it| it.is_closed() && !is_binder(it) && is_mine(it));
        Term::all(indices.map(|index| self.is_cell(&index)))
    }

    /// The term with each quantifier confined to the instances that read only cells.
    pub fn guarded(&self, term: &Term) -> Term {
        if !self.cells.keys().any(is_ordered) {
            return term.clone();
        }
        term.rewrite(|part| {
            if !part.has_quantifier() {
                return Some(part.clone());
            }
            let (variable, body) = part.opened()?;
            let in_range = self.indices_in_range(&body, |index| *index != variable && index.contains(&variable));
            let body = deep(|| self.guarded(&body));
            // A witness must lie within the cells, so under ∃ the guard is a conjunct and not a premise.
            Some(match part.op() {
                Op::Forall(_) => in_range.implies(&body).forall(&[variable]),
                _ => in_range.and(&body).exists(&[variable]),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    fn bounds() -> Bounds {
        let mut bounds = Bounds::default();
        bounds.set(&Sort::Int, 2, &[0, 1]);
        bounds
    }

    #[test]
    fn a_base_address_must_be_a_cell_and_so_must_each_address_from_it() {
        let buffer = formula("(forall ((k Int)) (= (select a (+ n k)) 0))");
        assert_eq!(bounds().in_range(&buffer).simplified(), formula("(or (= n 0) (= n 1))"));
        let expected = "(forall ((k Int)) (=> (or (= (+ n k) 0) (= (+ n k) 1)) (= (select a (+ n k)) 0)))";
        assert_eq!(bounds().guarded(&buffer).nnf().sorted(), formula(expected).nnf().sorted());
    }

    #[test]
    fn each_sort_has_its_own_cells() {
        let (mut bounds, nodes) = (bounds(), Sort::Opaque("N".into()));
        bounds.set(&nodes, 5, &[]);
        bounds.set(&Sort::BitVec(1), 0, &[-1, 0, 1, 2]);
        assert_eq!([Sort::Int, nodes, Sort::BitVec(1)].map(|sort| bounds.size(&sort)), [2, 5, 2]);
    }
}
