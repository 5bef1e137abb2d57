//! Array values.
//!
//! An array without noise has one representation, so arrays can be the indices of others.

use super::{Sort, Value, stable_hash};
use itertools::Itertools;
use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

/// `cells` is sorted by index and holds only what differs from the background.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Array {
    index: Sort,
    background: Background,
    cells: Vec<(Value, Value)>,
}

/// What an array holds where nothing was stored.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Background {
    Constant(Value),
    /// A pseudo-random choice from a palette that is not empty: an arbitrary input at no cost for its length.
    Noise {
        seed: u64,
        palette: Arc<[Value]>,
    },
}

impl Hash for Background {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Background::Constant(value) => value.hash(state),
            Background::Noise { seed, .. } => seed.hash(state),
        }
    }
}

impl Background {
    fn at(&self, index: &Value) -> &Value {
        match self {
            Background::Constant(value) => value,
            Background::Noise { seed, palette } => {
                let key = index.to_i64().map_or_else(|| stable_hash(index), |number| number as u64);
                &palette[(stable_hash(&(seed, key)) % palette.len() as u64) as usize]
            }
        }
    }

    /// One value that the background takes.
    pub fn typical(&self) -> &Value {
        match self {
            Background::Constant(value) => value,
            Background::Noise { palette, .. } => &palette[0],
        }
    }
}

impl Array {
    pub fn new(index: Sort, background: Background) -> Array {
        Array { index, background, cells: Vec::new() }
    }

    pub fn index_sort(&self) -> &Sort {
        &self.index
    }

    pub fn background(&self) -> &Background {
        &self.background
    }

    pub fn cells(&self) -> &[(Value, Value)] {
        &self.cells
    }

    pub fn get(&self, index: &Value) -> &Value {
        match self.cells.binary_search_by(|(key, _)| key.cmp(index)) {
            Ok(position) => &self.cells[position].1,
            Err(_) => self.background.at(index),
        }
    }

    pub fn set(&mut self, index: Value, value: Value) {
        let is_background = self.background.at(&index).same(&value);
        match (self.cells.binary_search_by(|(key, _)| key.cmp(&index)), is_background) {
            (Ok(position), true) => drop(self.cells.remove(position)),
            (Ok(position), false) => self.cells[position].1 = value,
            (Err(position), false) => self.cells.insert(position, (index, value)),
            (Err(_), true) => {}
        }
        if self.index.cardinality().is_some_and(|count| 2 * self.cells.len() as u64 >= count) {
            self.choose_background();
        }
    }

    /// Over a finite index sort, the background is the most frequent element, and among those the least.
    fn choose_background(&mut self) {
        let Background::Constant(old) = &self.background else { return };
        let table: Vec<(Value, Value)> =
            Value::every(&self.index).into_iter().map(|key| (key.clone(), self.get(&key).clone())).collect();
        let counted = table.iter().map(|(_, element)| element).sorted().dedup_with_count();
        let new = counted.min_by_key(|(count, _)| std::cmp::Reverse(*count)).map_or(old, |(_, it)| it).clone();
        self.cells = table.into_iter().filter(|(_, element)| *element != new).sorted().collect();
        self.background = Background::Constant(new);
    }

    pub(super) fn same(&self, other: &Array) -> bool {
        let agree = |index: &Value| self.get(index).same(other.get(index));
        // Noise has many representations, and over a small index sort they can be told apart.
        if self.index.small_cardinality().is_some() {
            return Value::every(&self.index).iter().all(agree);
        }
        let same_background = match (&self.background, &other.background) {
            (Background::Constant(a), Background::Constant(b)) => a.same(b),
            (a, b) => a == b,
        };
        same_background && self.cells.iter().chain(&other.cells).all(|(index, _)| agree(index))
    }
}

/// Every array from `index` to `element`, where those are few.
pub(super) fn every(index: &Sort, element: &Sort) -> Vec<Value> {
    let elements = Value::every(element);
    let mut arrays = vec![Array::new(index.clone(), Background::Constant(Value::nth(element, 0)))];
    // With one element there is one array, however many the indices.
    for key in if elements.len() > 1 { Value::every(index) } else { Vec::new() } {
        let with = |(array, element): (&Array, &Value)| {
            let mut array = array.clone();
            array.set(key.clone(), element.clone());
            array
        };
        arrays = arrays.iter().cartesian_product(&elements).map(with).collect();
    }
    arrays.into_iter().map(Value::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stores_that_cover_the_index_sort_hide_the_background() {
        for index in [Sort::Bool, Sort::BitVec(9), Sort::array(Sort::Bool, Sort::BitVec(2))] {
            let mut array = Array::new(index.clone(), Background::Constant(Value::int(0)));
            let ones = Value::constant_array(index.clone(), Value::int(1));
            for key in Value::every(&index) {
                assert!(!Value::from(array.clone()).same(&ones));
                array.set(key, Value::int(1));
            }
            assert_eq!(Value::from(array), ones);
        }
    }

    #[test]
    fn a_finite_sort_lists_each_value_once() {
        let sort = Sort::array(Sort::array(Sort::Bool, Sort::Bool), Sort::BitVec(2));
        assert_eq!(Value::every(&sort).into_iter().unique().count(), 256);
    }
}
