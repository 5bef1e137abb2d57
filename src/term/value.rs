//! Concrete values.

use super::{BitVec, Sort, stable_hash};
use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

pub type Int = dashu_int::IBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(Int),
    BitVec(BitVec),
    Array(Arc<Array>),
    /// A numbered element of a declared sort.
    Opaque(Arc<str>, u32),
}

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
    }

    fn same(&self, other: &Array) -> bool {
        let agree = |index: &Value| self.get(index).same(other.get(index));
        // Stores can cover a finite index sort, and then the backgrounds do not show.
        if self.index.small_cardinality().is_some() {
            return Value::domain(&self.index, &[]).iter().all(agree);
        }
        let same_background = match (&self.background, &other.background) {
            (Background::Constant(a), Background::Constant(b)) => a.same(b),
            (a, b) => a == b,
        };
        same_background && self.cells.iter().chain(&other.cells).all(|(index, _)| agree(index))
    }
}

impl Value {
    pub fn int(number: impl Into<Int>) -> Value {
        Value::Int(number.into())
    }

    /// The value of `sort` that `number` stands for; an array holds it in every cell.
    pub fn nth(sort: &Sort, number: i64) -> Value {
        match sort {
            Sort::Bool => Value::Bool(number & 1 == 1),
            Sort::Int => Value::int(number),
            Sort::BitVec(width) => Value::BitVec(BitVec::new(*width, number)),
            Sort::Array(parts) => Value::constant_array(parts.0.clone(), Value::nth(&parts.1, number)),
            Sort::Opaque(name) => Value::Opaque(name.clone(), number.rem_euclid(Self::OPAQUE_ELEMENTS) as u32),
        }
    }

    /// How many elements a declared sort has in the bounded world.
    pub const OPAQUE_ELEMENTS: i64 = 4;

    pub fn constant_array(index: Sort, element: Value) -> Value {
        Array::new(index, Background::Constant(element)).into()
    }

    /// What a quantifier over `sort` ranges over in the world of `cells`: a small sort whole, else those cells.
    pub fn domain(sort: &Sort, cells: &[i64]) -> Vec<Value> {
        let count = match sort {
            Sort::Opaque(_) => Some(Self::OPAQUE_ELEMENTS),
            _ => sort.small_cardinality().map(|count| count as i64),
        };
        match count {
            Some(count) => (0..count).map(|number| Value::nth(sort, number)).collect(),
            None => cells.iter().map(|&cell| Value::nth(sort, cell)).collect(),
        }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Int(_) => Sort::Int,
            Value::BitVec(bits) => Sort::BitVec(bits.width()),
            Value::Array(array) => Sort::array(array.index.clone(), array.background.typical().sort()),
            Value::Opaque(name, _) => Sort::Opaque(name.clone()),
        }
    }

    /// Equality as the theories define it; `==` compares representations.
    pub fn same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Array(a), Value::Array(b)) => Arc::ptr_eq(a, b) || a.same(b),
            _ => self == other,
        }
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    pub fn as_int(&self) -> Option<&Int> {
        match self {
            Value::Int(number) => Some(number),
            _ => None,
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.as_int().and_then(|number| i64::try_from(number).ok())
    }

    pub fn as_array(&self) -> Option<&Array> {
        match self {
            Value::Array(array) => Some(array),
            _ => None,
        }
    }

    /// The value without noise: an array keeps what it holds at `cells` and is constant elsewhere.
    pub fn settled(&self, cells: &[i64]) -> Value {
        let Value::Array(array) = self else { return self.clone() };
        let mut plain =
            Array::new(array.index.clone(), Background::Constant(array.background.typical().settled(cells)));
        let stored = array.cells.iter().map(|(index, _)| index.clone());
        for index in Value::domain(&array.index, cells).into_iter().chain(stored) {
            plain.set(index.clone(), array.get(&index).settled(cells));
        }
        plain.into()
    }
}

impl From<Array> for Value {
    fn from(array: Array) -> Value {
        Value::Array(Arc::new(array))
    }
}
