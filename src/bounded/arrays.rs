//! Symbolic values, with arrays as stores and choices over a constant array.

use super::{gates::Gates, words::Word};
use crate::term::deep;
use hashbrown::{HashMap, HashSet};
use varisat::Lit;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Symbolic {
    /// A Boolean is a word of one bit.
    Word(Word),
    /// A position in [`Tables`].
    Array(usize),
}

#[derive(Clone)]
pub enum Table {
    /// The default, and every index if the index sort is small enough to list.
    Constant(Symbolic, Option<Vec<Symbolic>>),
    Store(usize, Symbolic, Symbolic),
    Choice(Lit, usize, usize),
}

#[derive(Default)]
pub struct Tables {
    pub all: Vec<Table>,
    /// Results by array and index; no index stands for a cell that no store touches.
    reads: HashMap<(usize, Option<Symbolic>), Symbolic>,
}

impl Symbolic {
    pub fn bits(&self) -> &[Lit] {
        if let Symbolic::Word(bits) = self { bits } else { &[] }
    }
}

impl Tables {
    pub fn add(&mut self, table: Table) -> Symbolic {
        self.all.push(table);
        Symbolic::Array(self.all.len() - 1)
    }

    pub fn choose(&mut self, gates: &mut Gates, test: Lit, then: &Symbolic, otherwise: &Symbolic) -> Symbolic {
        match (then, otherwise) {
            (Symbolic::Array(then), Symbolic::Array(otherwise)) => self.add(Table::Choice(test, *then, *otherwise)),
            _ => Symbolic::Word(gates.choose(test, then.bits(), otherwise.bits())),
        }
    }

    pub fn read(&mut self, gates: &mut Gates, array: usize, index: Option<&Symbolic>) -> Symbolic {
        let key = (array, index.cloned());
        if let Some(known) = self.reads.get(&key) {
            return known.clone();
        }
        let result = deep(|| match (self.all[array].clone(), index) {
            (Table::Constant(default, _), _) => default,
            (Table::Store(inner, ..), None) => self.read(gates, inner, None),
            (Table::Store(_, _, value), _) if gates.is_exhausted() => value,
            (Table::Store(inner, written, value), Some(wanted)) => {
                let (hit, older) = (self.equal(gates, &written, wanted), self.read(gates, inner, index));
                self.choose(gates, hit, &value, &older)
            }
            (Table::Choice(test, then, otherwise), _) => {
                let (then, otherwise) = (self.read(gates, then, index), self.read(gates, otherwise, index));
                self.choose(gates, test, &then, &otherwise)
            }
        });
        self.reads.insert(key, result.clone());
        result
    }

    /// Two arrays are equal if they agree wherever either was written, and on the untouched rest.
    pub fn equal(&mut self, gates: &mut Gates, a: &Symbolic, b: &Symbolic) -> Lit {
        let (&Symbolic::Array(a), &Symbolic::Array(b)) = (a, b) else { return gates.equal(a.bits(), b.bits()) };
        let mut all = gates.constant(true);
        for index in self.telling_indices([a, b]) {
            let (left, right) = (self.read(gates, a, index.as_ref()), self.read(gates, b, index.as_ref()));
            let agree = self.equal(gates, &left, &right);
            all = gates.and(all, agree);
        }
        all
    }

    fn telling_indices(&self, arrays: [usize; 2]) -> Vec<Option<Symbolic>> {
        let (mut pending, mut seen, mut indices) = (arrays.to_vec(), HashSet::new(), vec![None]);
        while let Some(array) = pending.pop() {
            match &self.all[array] {
                _ if !seen.insert(array) => {}
                Table::Constant(_, Some(every)) => return every.iter().cloned().map(Some).collect(),
                Table::Constant(..) => {}
                Table::Store(inner, index, _) => {
                    indices.push(Some(index.clone()));
                    pending.push(*inner);
                }
                Table::Choice(_, then, otherwise) => pending.extend([then, otherwise]),
            }
        }
        crate::term::unique(indices)
    }
}
