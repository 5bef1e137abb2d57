//! What a guard forces the cells of an array to be, as `∀k. a'[k] = e` does.
//!
//! With those values in place of free inputs, a step can be sampled by evaluating it. The guard is still asserted, and
//! each definition follows from it, so the step stays the same.

use crate::{
    generalize::{binders_of, next_binder},
    term::{Linear, Op, Term, deep},
};

/// For all values of the binders that meet the condition, the cell at `indices` holds `value`.
#[derive(Debug)]
pub struct Definition {
    pub binders: Vec<Term>,
    pub condition: Term,
    pub indices: Vec<Term>,
    pub value: Term,
}

/// The definitions of `array` in a formula in negation normal form. They mention none of `undefined`, which holds it.
pub fn definitions(formula: &Term, array: &Term, undefined: &[Term]) -> Vec<Definition> {
    let mut finder = Finder { array, undefined, found: Vec::new(), fuel: 2000 };
    finder.visit(formula, &Term::bool(true));
    finder.found
}

struct Finder<'t> {
    array: &'t Term,
    undefined: &'t [Term],
    found: Vec<Definition>,
    /// A shared formula is walked as a tree.
    fuel: u32,
}

impl Finder<'_> {
    fn is_known(&self, term: &Term) -> bool {
        !self.undefined.iter().any(|array| term.contains(array))
    }

    fn visit(&mut self, formula: &Term, condition: &Term) {
        if self.fuel == 0 || !formula.contains(self.array) || !self.is_known(condition) {
            return;
        }
        self.fuel -= 1;
        deep(|| match formula.view() {
            (Op::And, parts) => parts.iter().for_each(|part| self.visit(part, condition)),
            (Op::Or, parts) => {
                let (own, others): (Vec<Term>, Vec<Term>) =
                    parts.iter().cloned().partition(|it| it.contains(self.array));
                if let [only] = &own[..] {
                    self.visit(only, &condition.and(&Term::any(others).negated()));
                }
            }
            (Op::Ite, [test, then, otherwise]) => {
                self.visit(then, &condition.and(test));
                self.visit(otherwise, &condition.and(&test.negated()));
            }
            (Op::Forall(sort), _) => {
                let taken = [binders_of(formula), binders_of(condition)].concat();
                self.visit(&formula.instance(&next_binder(&taken, sort)), condition);
            }
            (Op::Not, [inner]) => match inner.view() {
                (Op::Eq, [left, right]) if left.is_bool() => self.equate(left, &right.negated(), condition),
                _ => self.define(inner, Term::bool(false), condition),
            },
            (Op::Eq, [left, right]) if left.is_int() => {
                let form = Linear::difference(left, right);
                for (cell, value) in form.atoms.keys().filter_map(|cell| Some((cell, form.solve_exactly(cell)?))) {
                    self.define(cell, value, condition);
                }
            }
            (Op::Eq, [left, right]) => self.equate(left, right, condition),
            _ => self.define(formula, Term::bool(true), condition),
        });
    }

    fn equate(&mut self, left: &Term, right: &Term, condition: &Term) {
        for (cell, value) in [(left, right), (right, left)] {
            match cell.view() {
                (Op::Not, [inner]) => self.define(inner, value.negated(), condition),
                _ => self.define(cell, value.clone(), condition),
            }
        }
    }

    fn define(&mut self, cell: &Term, value: Term, condition: &Term) {
        let (mut array, mut indices) = (cell, Vec::new());
        while let (Op::Select, [inner, index]) = array.view() {
            indices.insert(0, index.clone());
            array = inner;
        }
        if array == self.array && indices.iter().chain([&value]).all(|term| self.is_known(term)) {
            let binders = [cell, &value, condition].into_iter().flat_map(binders_of);
            let binders = crate::term::unique(binders);
            self.found.push(Definition { binders, condition: condition.clone(), indices, value });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    fn of_b(text: &str) -> Vec<String> {
        let array = formula("(= (select b 0) 0)").variables().remove(0);
        let found = definitions(&formula(text).nnf(), &array, std::slice::from_ref(&array));
        found.iter().map(|it| format!("{} => {:?} := {}", it.condition, it.indices, it.value)).collect()
    }

    #[test]
    fn each_branch_of_a_pointwise_step_defines_its_cells() {
        let step = "(forall ((k Int)) (ite (< k i) (= (select b k) 7) (= (select b k) (select a k))))";
        assert_eq!(of_b(step), ["(< k0 i) => [k0] := 7", "(<= i k0) => [k0] := (select a k0)"]);
    }

    #[test]
    fn a_relation_among_the_arrays_own_cells_defines_nothing() {
        assert!(of_b("(forall ((k Int)) (= (select b k) (select b (+ k 1))))").is_empty());
        assert!(of_b("(or (= (select b 0) 1) (= (select b 1) 1))").is_empty());
    }
}
