//! Concrete values.

use super::{Array, Background, BitVec, Compound, Constructor, Rational, Sort, StrOp, Text, array, data, deep, string};
use dashu_int::ops::BitTest;
use std::sync::Arc;

pub type Int = dashu_int::IBig;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Value {
    Bool(bool),
    Int(Int),
    BitVec(BitVec),
    Array(Arc<Array>),
    /// A numbered element of a declared sort.
    Opaque(Arc<str>, u32),
    Real(Arc<Rational>),
    String(Text),
    Regex(Arc<Compound<StrOp>>),
    Data(Arc<Compound<Constructor>>),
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
            Sort::Real => Value::real(number),
            Sort::String => string::nth(number),
            Sort::Regex => Value::Regex(Compound::new(StrOp::ToRegex, vec![string::nth(number)])),
            Sort::Data(datatype) => data::nth(datatype, number),
        }
    }

    /// Every value of a sort whose [`Sort::cardinality`] is small enough for that.
    pub fn every(sort: &Sort) -> Vec<Value> {
        match sort {
            Sort::Array(parts) => array::every(&parts.0, &parts.1),
            Sort::Data(datatype) => deep(|| data::every(datatype)),
            _ => (0..sort.cardinality().unwrap_or(0)).map(|number| Value::nth(sort, number as i64)).collect(),
        }
    }

    /// How many elements a declared sort has in the bounded world.
    pub const OPAQUE_ELEMENTS: i64 = 4;

    pub fn constant_array(index: Sort, element: Value) -> Value {
        Array::new(index, Background::Constant(element)).into()
    }

    /// What a quantifier over `sort` ranges over in the world of `cells`: a small sort whole, else those cells.
    pub fn domain(sort: &Sort, cells: &[i64]) -> Vec<Value> {
        match sort {
            Sort::Opaque(_) => (0..Self::OPAQUE_ELEMENTS).map(|number| Value::nth(sort, number)).collect(),
            _ if sort.small_cardinality().is_some() => Value::every(sort),
            _ => cells.iter().map(|&cell| Value::nth(sort, cell)).collect(),
        }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Value::Bool(_) => Sort::Bool,
            Value::Int(_) => Sort::Int,
            Value::BitVec(bits) => Sort::BitVec(bits.width()),
            Value::Array(array) => Sort::array(array.index_sort().clone(), array.background().typical().sort()),
            Value::Opaque(name, _) => Sort::Opaque(name.clone()),
            Value::Real(_) => Sort::Real,
            Value::String(_) => Sort::String,
            Value::Regex(_) => Sort::Regex,
            Value::Data(data) => data.head().sort(),
        }
    }

    /// The length of a string, the nodes of a tree or the bits of a fraction: what operators can make grow.
    pub fn weight(&self) -> usize {
        match self {
            Value::Real(number) => number.numerator().bit_len() + number.denominator().bit_len(),
            Value::String(text) => text.len(),
            Value::Regex(regex) => regex.weight(),
            Value::Data(data) => data.weight(),
            Value::Array(array) => {
                let elements = array.cells().iter().map(|(_, element)| element).chain([array.background().typical()]);
                elements.map(Value::weight).fold(0, usize::saturating_add)
            }
            _ => 1,
        }
    }

    /// Equality as the theories define it; `==` compares representations.
    pub fn same(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Array(a), Value::Array(b)) => Arc::ptr_eq(a, b) || a.same(b),
            (Value::Data(a), Value::Data(b)) if !Arc::ptr_eq(a, b) => {
                a.head() == b.head() && deep(|| a.parts().iter().zip(b.parts()).all(|(a, b)| a.same(b)))
            }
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
        let array = match self {
            Value::Array(array) => array,
            Value::Data(data) => {
                return data.head().value(deep(|| data.parts().iter().map(|part| part.settled(cells)).collect()));
            }
            _ => return self.clone(),
        };
        let mut plain =
            Array::new(array.index_sort().clone(), Background::Constant(array.background().typical().settled(cells)));
        let stored = array.cells().iter().map(|(index, _)| index.clone());
        for index in Value::domain(array.index_sort(), cells).into_iter().chain(stored) {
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
