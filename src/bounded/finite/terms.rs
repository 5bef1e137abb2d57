//! The circuit of a term.

use super::{Finite, Scope, Wires};
use crate::{
    bounded::blast::scalar,
    term::{Op, Term, deep},
};
use varisat::Lit;

/// Wider integers make the world give up; they never wrap.
const WIDEST_INTEGER: usize = 256;

impl Finite {
    /// The wire of a formula; `None` if it is too large, or uses a theory that has no circuits.
    pub fn formula(&mut self, formula: &Term, scope: &mut Scope) -> Option<Lit> {
        self.term(formula, scope)?.bits().first().copied()
    }

    pub fn term(&mut self, term: &Term, scope: &mut Scope) -> Option<Wires> {
        self.fuel = 1 << 22;
        self.value(term, scope, &mut Vec::new()).filter(|_| !self.gates.is_exhausted())
    }

    fn value(&mut self, term: &Term, scope: &mut Scope, bound: &mut Vec<Wires>) -> Option<Wires> {
        let is_fixed = term.is_closed() && !term.has_index();
        if (is_fixed || term.is_var())
            && let Some(known) = scope.get(term)
        {
            return Some(known.clone());
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let result = match term.size() {
            0..64 => self.build(term, scope, bound),
            _ => deep(|| self.build(term, scope, bound)),
        }?;
        if term.is_int() && result.bits().len() > WIDEST_INTEGER {
            return None;
        }
        if is_fixed {
            scope.insert(term.clone(), result.clone());
        }
        Some(result)
    }

    fn build(&mut self, term: &Term, scope: &mut Scope, bound: &mut Vec<Wires>) -> Option<Wires> {
        match term.view() {
            (Op::Const(value), _) => return self.constant(value),
            (Op::Bound(index, _), _) => return bound.iter().rev().nth(*index as usize).cloned(),
            (op @ (Op::Forall(sort) | Op::Exists(sort)), [body]) => {
                let (is_existential, mut all) = (matches!(op, Op::Exists(_)), self.gates.constant(true));
                for cell in self.cells(sort)?.iter() {
                    bound.push(cell.wires.clone());
                    let instance = *self.value(body, scope, bound)?.bits().first()?;
                    bound.pop();
                    let is_met = self.gates.or(!cell.is_present, instance ^ is_existential);
                    all = self.gates.and(all, is_met);
                }
                return Some(Wires::bit(all ^ is_existential));
            }
            _ => {}
        }
        let args: Vec<Wires> = term.args().iter().map(|arg| self.value(arg, scope, bound)).collect::<Option<_>>()?;
        let second_sort = || term.args().get(1).map(Term::sort);
        Some(match (term.op(), &args[..]) {
            (Op::Eq, [a, b]) => Wires::bit(self.equal(a, b, second_sort()?)?),
            (Op::Ite, [test, then, otherwise]) => self.choose(*test.bits().first()?, then, otherwise),
            (Op::Select, [table, index]) => self.read(table, index, second_sort()?)?,
            (Op::Store, [table, index, value]) => self.stored(table, index, value, second_sort()?)?,
            (Op::ConstArray(index), [element]) => self.filled(index, element)?,
            (op, _) => {
                Wires::Word(scalar(&mut self.gates, op, &args.iter().map(Wires::bits).collect::<Vec<_>>())?.into())
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        bounded::Sat,
        properties::{script, task},
        term::{Map, Sort, Value},
    };

    fn is_satisfiable(text: &str, size: u32) -> bool {
        let variables = "(declare-sort N 0)(declare-var f (Array N N))(declare-var g (Array N N))(declare-var n N)";
        let formula = script(&format!("{variables}(assume {text})")).problem().assumptions[0].simplified();
        let elements = (0..size).map(|number| Value::Opaque("N".into(), number)).collect();
        let mut world = Finite::new(&task(), &Map::from_iter([(Sort::Opaque("N".into()), elements)]), 4);
        let mut scope = Scope::new();
        for variable in formula.variables() {
            scope.insert(variable.clone(), world.variable(variable.sort(), &mut Vec::new()).unwrap());
        }
        let wire = world.formula(&formula, &mut scope).unwrap();
        Sat::new(&task()).solve(&world.gates, &[wire], 1000).unwrap()
    }

    #[test]
    fn a_world_holds_each_size_up_to_its_bound() {
        let three = "(distinct n (select f n) (select f (select f n)))";
        assert!(is_satisfiable(three, 3) && !is_satisfiable(three, 2));
        assert!(is_satisfiable("(forall ((x N)) (= x n))", 3));
    }

    #[test]
    fn absent_elements_are_no_values_and_no_indices() {
        assert!(!is_satisfiable("(and (forall ((x N)) (= x n)) (distinct (select f n) n))", 3));
        assert!(!is_satisfiable("(and (forall ((x N)) (= (select f x) (select g x))) (distinct f g))", 3));
    }
}
