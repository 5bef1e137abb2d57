//! Terms as circuits in a finite world: each index sort has a list of cells, and an array is a table over them.
//!
//! A declared sort has any size up to its bound, so one world holds all the smaller instances too. A read outside the
//! cells gives nonsense; whoever builds the terms guards the indices.

mod symmetry;
mod terms;

use super::gates::Gates;
use crate::{
    run::Task,
    term::{Map, Sort, Term, Value},
};
use hashbrown::HashMap;
use std::rc::Rc;
use varisat::Lit;

/// The most inputs of one variable.
const LARGEST_INPUT: usize = 1 << 13;

/// Bit-vectors up to this width take all their values.
const WIDEST_WHOLE: usize = 8;

/// A term's value, as wires.
#[derive(Clone)]
pub enum Wires {
    /// A Boolean, a number from its lowest bit, or for an element of a declared sort a wire for each element.
    Word(Rc<[Lit]>),
    /// An array's value at each cell.
    Table(Rc<[Wires]>),
}

impl Wires {
    fn bit(wire: Lit) -> Wires {
        Wires::Word([wire].into())
    }

    fn bits(&self) -> &[Lit] {
        if let Wires::Word(bits) = self { bits } else { &[] }
    }

    fn entries(&self) -> &[Wires] {
        if let Wires::Table(entries) = self { entries } else { &[] }
    }
}

/// The values of variables, and those of the terms that do not depend on a lemma's binders.
pub type Scope = HashMap<Term, Wires>;

/// One value that an index can take.
#[derive(Clone)]
struct Cell {
    wires: Wires,
    /// Whether the instance has this element.
    is_present: Lit,
}

/// The inputs that make up one scalar of a variable.
#[derive(Clone)]
pub struct Input {
    pub sort: Sort,
    pub wires: Vec<Lit>,
}

pub struct Finite {
    pub gates: Gates,
    cells: Map<Sort, Rc<[Cell]>>,
    /// The width of an integer variable. A wide bit-vector is a number of this width, sign-extended.
    bits: usize,
    /// The inputs that choose the size of each declared sort.
    pub sizes: Vec<Lit>,
    /// Steps left for one term: under quantifiers a shared subterm is walked as a tree.
    fuel: u32,
}

/// Whether the sort's values are told apart by name alone.
fn is_named(sort: &Sort) -> bool {
    matches!(sort, Sort::Opaque(_)) || sort.is_enumeration()
}

impl Finite {
    pub fn new(task: &Task, cells: &Map<Sort, Vec<Value>>, bits: usize) -> Finite {
        let mut world = Finite { gates: Gates::new(task), cells: Map::default(), bits, sizes: Vec::new(), fuel: 0 };
        world.gates.allow(u64::MAX);
        for (sort, values) in cells {
            let (mut list, mut is_present) = (Vec::new(), world.gates.constant(true));
            for (position, value) in values.iter().enumerate() {
                let wires = if is_named(sort) {
                    if position > 0 && matches!(sort, Sort::Opaque(_)) {
                        let input = world.gates.input();
                        world.sizes.push(input);
                        is_present = world.gates.and(is_present, input);
                    }
                    Some(Wires::Word((0..values.len()).map(|at| world.gates.constant(at == position)).collect()))
                } else {
                    world.constant(value)
                };
                list.extend(wires.map(|wires| Cell { wires, is_present }));
            }
            world.cells.insert(sort.clone(), list.into());
        }
        world
    }

    fn cells(&self, sort: &Sort) -> Option<Rc<[Cell]>> {
        self.cells.get(sort).cloned()
    }

    pub fn is_present(&self, sort: &Sort, cell: usize) -> Option<Lit> {
        Some(self.cells.get(sort)?.get(cell)?.is_present)
    }

    /// Puts each binder at the cell of that number.
    pub fn bind(&self, binders: &[Term], cells: &[usize], scope: &mut Scope) -> Option<()> {
        for (binder, &cell) in binders.iter().zip(cells) {
            scope.insert(binder.clone(), self.cells.get(binder.sort())?.get(cell)?.wires.clone());
        }
        Some(())
    }

    /// How many inputs a scalar has.
    fn width(&self, sort: &Sort) -> Option<usize> {
        Some(match sort {
            Sort::Bool => 1,
            Sort::Int => self.bits,
            Sort::BitVec(width) if *width as usize <= WIDEST_WHOLE => *width as usize,
            Sort::BitVec(width) => self.bits.min(*width as usize),
            _ => self.cells.get(sort)?.len() - 1,
        })
    }

    /// A new variable, whose inputs are added to `inputs`. Every choice of them is a value of the world.
    pub fn variable(&mut self, sort: &Sort, inputs: &mut Vec<Input>) -> Option<Wires> {
        if inputs.len() > LARGEST_INPUT {
            return None;
        }
        if let Some((index, element)) = sort.as_array() {
            let entries = (0..self.cells.get(index)?.len()).map(|_| self.variable(element, inputs));
            return Some(Wires::Table(entries.collect::<Option<_>>()?));
        }
        let wires: Vec<Lit> = (0..self.width(sort)?).map(|_| self.gates.input()).collect();
        let word = match sort {
            Sort::Bool | Sort::Int => wires.clone(),
            Sort::BitVec(width) => self.gates.sign_extended(&wires, *width as usize),
            _ => self.last_chosen(&wires, &self.cells(sort)?),
        };
        inputs.push(Input { sort: sort.clone(), wires });
        Some(Wires::Word(word.into()))
    }

    /// The last present element whose input is true, and else the first, which has no input.
    fn last_chosen(&mut self, inputs: &[Lit], cells: &[Cell]) -> Vec<Lit> {
        let (mut word, mut is_open) = (Vec::new(), self.gates.constant(true));
        for (&input, cell) in inputs.iter().zip(&cells[1..]).rev() {
            let is_wanted = self.gates.and(input, cell.is_present);
            word.push(self.gates.and(is_wanted, is_open));
            is_open = self.gates.and(is_open, !is_wanted);
        }
        word.push(is_open);
        word.reverse();
        word
    }

    /// Adds to `out` the inputs with which a variable has this value. Returns whether there are such inputs.
    pub fn as_inputs(&mut self, value: &Wires, sort: &Sort, out: &mut Vec<Lit>) -> Option<Lit> {
        let mut fits = self.gates.constant(true);
        if let Some((_, element)) = sort.as_array() {
            for entry in value.entries() {
                let entry_fits = self.as_inputs(entry, element, out)?;
                fits = self.gates.and(fits, entry_fits);
            }
        } else if is_named(sort) {
            out.extend(value.bits().iter().skip(1));
        } else {
            let narrow = self.gates.sign_extended(value.bits(), self.width(sort)?);
            fits = self.gates.equal(&narrow, value.bits());
            out.extend(narrow);
        }
        Some(fits)
    }

    fn constant(&mut self, value: &Value) -> Option<Wires> {
        let word = match value {
            Value::Bool(truth) => vec![self.gates.constant(*truth)],
            Value::Int(number) => self.gates.integer(number),
            Value::BitVec(bits) => (0..bits.width()).map(|position| self.gates.constant(bits.bit(position))).collect(),
            Value::Array(array) => {
                let default = self.constant(array.background().typical())?;
                let mut table = self.filled(array.index_sort(), &default)?;
                for (index, element) in array.cells() {
                    let (index, element) = (self.constant(index)?, self.constant(element)?);
                    table = self.stored(&table, &index, &element, array.index_sort())?;
                }
                return Some(table);
            }
            _ if value.sort().is_enumeration() => {
                Value::every(&value.sort()).iter().map(|other| self.gates.constant(other == value)).collect()
            }
            _ => return None,
        };
        Some(Wires::Word(word.into()))
    }

    fn filled(&self, index: &Sort, element: &Wires) -> Option<Wires> {
        Some(Wires::Table(self.cells.get(index)?.iter().map(|_| element.clone()).collect()))
    }

    fn choose(&mut self, test: Lit, then: &Wires, otherwise: &Wires) -> Wires {
        match (then, otherwise) {
            _ if test == self.gates.constant(true) => then.clone(),
            _ if test == self.gates.constant(false) => otherwise.clone(),
            (Wires::Table(then), Wires::Table(otherwise)) => {
                Wires::Table(then.iter().zip(otherwise.iter()).map(|(a, b)| self.choose(test, a, b)).collect())
            }
            _ => Wires::Word(self.gates.choose(test, then.bits(), otherwise.bits()).into()),
        }
    }

    fn equal(&mut self, a: &Wires, b: &Wires, sort: &Sort) -> Option<Lit> {
        let mut parts = Vec::new();
        if let Some((index, element)) = sort.as_array() {
            for ((a, b), cell) in a.entries().iter().zip(b.entries()).zip(self.cells(index)?.iter()) {
                let agree = self.equal(a, b, element)?;
                parts.push(self.gates.or(!cell.is_present, agree));
            }
            Some(self.gates.all(parts))
        } else if is_named(sort) {
            parts.extend(a.bits().iter().zip(b.bits()).map(|(&a, &b)| !self.gates.and(a, b)));
            Some(!self.gates.all(parts))
        } else {
            Some(self.gates.equal(a.bits(), b.bits()))
        }
    }

    /// For each cell, whether the index is that cell.
    fn hits(&mut self, index: &Wires, sort: &Sort) -> Option<Rc<[Lit]>> {
        if let (true, Wires::Word(bits)) = (is_named(sort), index) {
            return Some(bits.clone());
        }
        let cells = self.cells(sort)?;
        if let Some(position) = cells.iter().position(|cell| cell.wires.bits() == index.bits()) {
            return Some((0..cells.len()).map(|at| self.gates.constant(at == position)).collect());
        }
        Some(cells.iter().map(|cell| self.gates.equal(cell.wires.bits(), index.bits())).collect())
    }

    fn read(&mut self, table: &Wires, index: &Wires, sort: &Sort) -> Option<Wires> {
        let hits = self.hits(index, sort)?;
        let mut result = table.entries().first()?.clone();
        for (&hit, entry) in hits.iter().zip(table.entries()).skip(1) {
            result = self.choose(hit, entry, &result);
        }
        Some(result)
    }

    fn stored(&mut self, table: &Wires, index: &Wires, value: &Wires, sort: &Sort) -> Option<Wires> {
        let hits = self.hits(index, sort)?;
        Some(Wires::Table(hits.iter().zip(table.entries()).map(|(&hit, old)| self.choose(hit, value, old)).collect()))
    }

    /// The table with `value` at the nested `indices`, if the condition holds.
    pub fn updated(
        &mut self,
        table: &Wires,
        sort: &Sort,
        indices: &[Wires],
        condition: Lit,
        value: &Wires,
    ) -> Option<Wires> {
        let Some((first, rest)) = indices.split_first() else { return Some(self.choose(condition, value, table)) };
        let (index, element) = sort.as_array()?;
        let mut entries = table.entries().to_vec();
        for (entry, &hit) in entries.iter_mut().zip(self.hits(first, index)?.iter()) {
            let condition = self.gates.and(condition, hit);
            if condition != self.gates.constant(false) {
                *entry = self.updated(entry, element, rest, condition, value)?;
            }
        }
        Some(Wires::Table(entries.into()))
    }
}
