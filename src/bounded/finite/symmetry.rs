//! The elements of a declared sort are interchangeable, and a SAT solver would refute each arrangement of them anew.

use super::{Finite, Wires};
use crate::term::Sort;
use varisat::Lit;

/// Comparing more wires rules out little more.
const LONGEST_COMPARISON: usize = 24;

/// The value with the elements `first` and `first + 1` of the sort `swapped` exchanged.
fn exchanged(value: &Wires, sort: &Sort, swapped: &Sort, first: usize) -> Wires {
    if let Some((index, element)) = sort.as_array() {
        let mut entries: Vec<Wires> = value.entries().iter().map(|it| exchanged(it, element, swapped, first)).collect();
        if index == swapped {
            entries.swap(first, first + 1);
        }
        return Wires::Table(entries.into());
    }
    let mut bits = value.bits().to_vec();
    if sort == swapped {
        bits.swap(first, first + 1);
    }
    Wires::Word(bits.into())
}

fn flatten(value: &Wires, out: &mut Vec<Lit>) {
    out.extend(value.bits());
    value.entries().iter().for_each(|entry| flatten(entry, out));
}

impl Finite {
    /// That exchanging two neighbouring elements does not make the values lexicographically smaller. Every state has a
    /// renaming for which it holds.
    pub fn is_least(&mut self, values: &[(Wires, Sort)]) -> Lit {
        let mut conditions = Vec::new();
        for (sort, cells) in self.cells.clone().iter().filter(|(sort, _)| matches!(sort, Sort::Opaque(_))) {
            for first in 0..cells.len().saturating_sub(1) {
                let (mut own, mut other) = (Vec::new(), Vec::new());
                for (value, of) in values {
                    flatten(value, &mut own);
                    flatten(&exchanged(value, of, sort, first), &mut other);
                }
                let differing = own.into_iter().zip(other).filter(|(a, b)| a != b).take(LONGEST_COMPARISON);
                let mut is_tied = cells[first + 1].is_present;
                for (a, b) in differing {
                    let is_greater = self.gates.and(a, !b);
                    conditions.push(!self.gates.and(is_tied, is_greater));
                    let is_smaller = self.gates.and(!a, b);
                    is_tied = self.gates.and(is_tied, !is_smaller);
                }
            }
        }
        self.gates.all(conditions)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        bounded::Sat,
        properties::task,
        term::{Map, Value},
    };

    #[test]
    fn a_set_keeps_one_arrangement_of_each_size() {
        let nodes = Sort::Opaque("N".into());
        let elements = (0..3).map(|number| Value::Opaque("N".into(), number)).collect();
        let mut world = Finite::new(&task(), &Map::from_iter([(nodes.clone(), elements)]), 4);
        let (sort, mut members) = (Sort::array(nodes, Sort::Bool), Vec::new());
        let set = world.variable(&sort, &mut Vec::new()).unwrap();
        flatten(&set, &mut members);
        let given = [&world.sizes.clone()[..], &[world.is_least(&[(set, sort)])]].concat();
        let is_allowed = |set: &usize| {
            let chosen = members.iter().enumerate().map(|(at, &wire)| wire ^ (set >> at & 1 == 0));
            Sat::new(&task()).solve(&world.gates, &chosen.chain(given.clone()).collect::<Vec<_>>(), 100).unwrap()
        };
        assert_eq!((0..8).filter(is_allowed).collect::<Vec<_>>(), [0b000, 0b100, 0b110, 0b111]);
    }
}
