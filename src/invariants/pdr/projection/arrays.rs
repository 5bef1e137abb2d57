//! Eliminates an array from a cube: solves an equation for it, or else makes a variable of each cell that is read.

use super::{Implicant, implicant::root};
use crate::term::{Op, Term, Value, subterms};

impl Implicant<'_> {
    pub(super) fn eliminate_array(&mut self, variable: &Term) {
        let comparisons: Vec<Term> =
            self.literals.iter().filter(|it| compared(it, variable).is_some()).cloned().collect();
        for (equation, (written, other)) in comparisons.iter().filter_map(|it| Some((it, compared(it, variable)?))) {
            if *equation.op() == Op::Eq
                && let Some(value) = self.unwritten(variable, written, other)
            {
                return self.substitute(variable, &value);
            }
        }
        for (literal, (left, right)) in comparisons.iter().filter_map(|it| Some((it, compared(it, variable)?))) {
            if *literal.op() == Op::Not
                && let Some(cell) = self.differing_cell(left, right)
            {
                self.literals.shift_remove(literal);
                let index = self.name(cell);
                self.add(&left.select(&index).equals(&right.select(&index)));
            }
        }
        self.name_cells(variable);
        self.substitute_value(variable);
    }

    /// The variable's value, given that the chain of writes to it equals `other`: the old contents become variables.
    fn unwritten(&mut self, variable: &Term, mut written: &Term, other: &Term) -> Option<Term> {
        let mut value = other.clone();
        while let (Op::Store, [inner, index, _]) = written.view() {
            let old = self.value(&inner.select(index));
            value = Term::make(Op::Store, vec![value, index.clone(), self.name(old)]);
            written = inner;
        }
        (!value.contains(variable)).then_some(value)
    }

    fn differing_cell(&mut self, left: &Term, right: &Term) -> Option<Value> {
        let (left, right) = (self.value(left), self.value(right));
        let (left, right) = (left.as_array()?, right.as_array()?);
        let stored: Vec<Value> = left.cells().iter().chain(right.cells()).map(|(index, _)| index.clone()).collect();
        let others = (0..=stored.len() as i64).map(|number| Value::nth(left.index_sort(), number));
        stored.into_iter().chain(others).find(|index| !left.get(index).same(right.get(index)))
    }

    /// Ackermann's reduction, for the one way in which the model makes the indices equal or different.
    fn name_cells(&mut self, variable: &Term) {
        let mut cells: Vec<(Value, Term, Term)> = Vec::new();
        let is_read = |part: &Term| *part.op() == Op::Select && part.args()[0] == *variable;
        // Arguments come first, so a read inside an index is named before the read that it is part of.
        while let Some(read) = subterms(&self.literals).into_iter().find(is_read) {
            let index = &read.args()[1];
            let place = self.value(index);
            let element = match cells.iter().find(|(known, ..)| known.same(&place)).cloned() {
                Some((_, known, element)) => {
                    self.add(&known.equals(index));
                    element
                }
                None => {
                    let value = self.value(&read);
                    let element = self.name(value);
                    cells.push((place, index.clone(), element.clone()));
                    element
                }
            };
            self.substitute(&read, &element);
        }
        cells.sort();
        for (position, (_, index, _)) in cells.iter().enumerate() {
            // Integers are ordered, so it is enough to keep each from the next.
            let later = cells[position + 1..].iter().take(if index.is_int() { 1 } else { usize::MAX });
            later.for_each(|(_, other, _)| self.add(&index.equals(other)));
        }
    }
}

/// The sides of an equation or disequation of arrays, if the first is a chain of writes to the variable.
fn compared<'t>(literal: &'t Term, variable: &Term) -> Option<(&'t Term, &'t Term)> {
    let atom = if *literal.op() == Op::Not { &literal.args()[0] } else { literal };
    let (Op::Eq, [left, right]) = atom.view() else { return None };
    [(left, right), (right, left)].into_iter().find(|(written, _)| root(written) == variable)
}
