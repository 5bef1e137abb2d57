//! The literals and the sorts of a problem, which its default grammars are made from.

use super::Problem;
use crate::term::{Set, Sort, Term, Value, deep};
use hashbrown::HashSet;

pub struct Inventory {
    /// The literals in their order, other than Booleans, arrays and datatypes.
    pub constants: Vec<Value>,
    /// The sorts of the unknowns and of the terms, and those inside them.
    pub sorts: Vec<Sort>,
}

/// A term of this size is quicker to walk again than to remember.
const SMALL: u32 = 8;

#[derive(Default)]
struct Walk<'t> {
    literals: Set<&'t Term>,
    /// The largest terms that are made of reals alone, since a fraction is written as a division.
    fractions: Vec<Term>,
    sorts: Set<&'t Sort>,
    /// Whether `sorts` has these two, which nearly every term is of.
    has_booleans: bool,
    has_integers: bool,
    seen: HashSet<&'t Term>,
}

impl<'t> Walk<'t> {
    fn visit(&mut self, term: &'t Term, is_in_fraction: bool) {
        let is_known = match term.sort() {
            Sort::Bool => std::mem::replace(&mut self.has_booleans, true),
            Sort::Int => std::mem::replace(&mut self.has_integers, true),
            _ => false,
        };
        if !is_known {
            self.sorts.insert(term.sort());
        }
        if term.as_value().is_some() {
            self.literals.insert(term);
        }
        if term.args().is_empty() || (term.size() > SMALL && term.is_shared() && !self.seen.insert(term)) {
            return;
        }
        let is_fraction = !term.has_variable() && term.is_real() && term.is_closed() && !term.has_unknown();
        if is_fraction && !is_in_fraction {
            self.fractions.push(term.clone());
        }
        let mut visit_args = || term.args().iter().for_each(|arg| self.visit(arg, is_fraction));
        if term.size() > SMALL { deep(visit_args) } else { visit_args() }
    }
}

impl Inventory {
    /// `formulas` are the problem's, with helpers expanded.
    pub fn new(problem: &Problem, formulas: &[Term]) -> Inventory {
        let mut walk = Walk::default();
        walk.sorts.extend(problem.unknowns.iter().flat_map(|unknown| unknown.params.iter().chain([&unknown.result])));
        formulas.iter().for_each(|formula| walk.visit(formula, false));
        let fractions: Vec<Term> = Term::each_simplified(&walk.fractions).collect();
        let mut literals = walk.literals;
        literals.extend(&fractions);
        let is_scalar =
            |value: &&Value| matches!(value, Value::Int(_) | Value::BitVec(_) | Value::Real(_) | Value::String(_));
        let constants = literals.into_iter().filter_map(Term::as_value).filter(is_scalar).cloned().collect();
        Inventory { constants, sorts: Vec::from_iter(Sort::all_parts(walk.sorts.into_iter().cloned())) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::script;

    #[test]
    fn literals_come_in_order_with_fractions_last_and_sorts_with_their_parts() {
        let script = script(
            "(synth-fun f ((a (Array String Int))) Real)(declare-var a (Array String Int))
            (constraint (or (> (f a) (/ 1.0 4.0)) (= (select a \"k\") 7) false))",
        );
        let inventory = Inventory::new(script.problem(), &script.problem().formulas().unwrap());
        let texts: Vec<String> = inventory.constants.iter().map(|it| Term::constant(it.clone()).to_string()).collect();
        assert_eq!(texts, ["1.0", "4.0", "\"k\"", "7", "0.25"]);
        assert!([Sort::String, Sort::Int, Sort::Real, Sort::Bool].iter().all(|sort| inventory.sorts.contains(sort)));
    }
}
