//! The sorts of the input language.

use super::quote;
use std::{fmt, sync::Arc};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    BitVec(u32),
    Array(Arc<(Sort, Sort)>),
    /// A sort from `declare-sort`.
    Opaque(Arc<str>),
}

impl Sort {
    pub fn array(index: Sort, element: Sort) -> Sort {
        Sort::Array(Arc::new((index, element)))
    }

    /// The index and element sorts of an array sort.
    pub fn as_array(&self) -> Option<(&Sort, &Sort)> {
        match self {
            Sort::Array(parts) => Some((&parts.0, &parts.1)),
            _ => None,
        }
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Sort::Array(_))
    }

    pub fn width(&self) -> Option<u32> {
        match self {
            Sort::BitVec(width) => Some(*width),
            _ => None,
        }
    }

    /// How many values the sort has, where that is few enough to list.
    pub fn small_cardinality(&self) -> Option<usize> {
        match self {
            Sort::Bool => Some(2),
            Sort::BitVec(width) if *width <= 8 => Some(1 << width),
            _ => None,
        }
    }

    /// This sort and every sort inside it.
    pub fn parts(&self) -> Vec<Sort> {
        let inner = self.as_array().map(|(index, element)| [index.parts(), element.parts()].concat());
        std::iter::once(self.clone()).chain(inner.unwrap_or_default()).collect()
    }

    /// The SMT-LIB spelling, with declared sorts spelled by `opaque`.
    pub fn spell(&self, opaque: &dyn Fn(&str) -> String) -> String {
        match self {
            Sort::Bool => "Bool".into(),
            Sort::Int => "Int".into(),
            Sort::BitVec(width) => format!("(_ BitVec {width})"),
            Sort::Array(parts) => format!("(Array {} {})", parts.0.spell(opaque), parts.1.spell(opaque)),
            Sort::Opaque(name) => opaque(name),
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(&quote))
    }
}
