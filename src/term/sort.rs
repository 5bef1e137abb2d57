//! The sorts of the input language.

use super::{DataKind, Datatype, Set, quote};
use std::{fmt, sync::Arc};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sort {
    Bool,
    Int,
    BitVec(u32),
    Array(Arc<(Sort, Sort)>),
    /// A sort from `declare-sort`.
    Opaque(Arc<str>),
    Real,
    String,
    /// `RegLan`. The input cannot compare its terms or put them in other sorts, so its values need no normal form.
    Regex,
    Data(Datatype),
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

    pub fn as_datatype(&self) -> Option<&Datatype> {
        match self {
            Sort::Data(datatype) => Some(datatype),
            _ => None,
        }
    }

    /// Whether it is a datatype whose constructors have no fields.
    pub fn is_enumeration(&self) -> bool {
        self.as_datatype().is_some_and(Datatype::is_enumeration)
    }

    /// Whether it stands for the several indices of an array.
    pub fn is_indices(&self) -> bool {
        self.as_datatype().is_some_and(|datatype| datatype.kind() == DataKind::Indices)
    }

    /// Whether it is a datatype, or an array with one among its indices or elements.
    pub fn holds_datatype(&self) -> bool {
        match self {
            Sort::Array(parts) => parts.0.holds_datatype() || parts.1.holds_datatype(),
            sort => sort.as_datatype().is_some(),
        }
    }

    pub fn width(&self) -> Option<u32> {
        match self {
            Sort::BitVec(width) => Some(*width),
            _ => None,
        }
    }

    /// How many values the sort has. `None` if that is 2^64 or more, or depends on the size of a declared sort.
    pub fn cardinality(&self) -> Option<u64> {
        match self {
            Sort::Bool => Some(2),
            Sort::BitVec(width) => 1u64.checked_shl(*width),
            Sort::Array(parts) => array_cardinality(parts.0.cardinality(), parts.1.cardinality()),
            Sort::Data(datatype) => datatype.cardinality(),
            Sort::Int | Sort::Opaque(_) | Sort::Real | Sort::String | Sort::Regex => None,
        }
    }

    /// How many values the sort has, where that is few enough to list.
    pub fn small_cardinality(&self) -> Option<usize> {
        self.cardinality().filter(|&count| count <= 256).map(|count| count as usize)
    }

    /// About how many nodes its smallest value has; `u64::MAX` if no value is finite.
    pub fn least_size(&self) -> u64 {
        match self {
            Sort::Array(parts) => parts.0.least_size().saturating_add(parts.1.least_size()),
            Sort::Data(datatype) => datatype.least_size(),
            _ => 1,
        }
    }

    /// Whether a declared sort, whose size is open, is among its parts.
    pub fn mentions_opaque(&self) -> bool {
        match self {
            Sort::Array(parts) => parts.0.mentions_opaque() || parts.1.mentions_opaque(),
            Sort::Data(_) => self.parts().iter().any(|part| matches!(part, Sort::Opaque(_))),
            sort => matches!(sort, Sort::Opaque(_)),
        }
    }

    /// This sort and every sort inside it.
    pub fn parts(&self) -> Vec<Sort> {
        Sort::all_parts([self.clone()]).into_iter().collect()
    }

    /// These sorts and every sort inside them.
    pub fn all_parts(sorts: impl IntoIterator<Item = Sort>) -> Set<Sort> {
        let mut found = Set::default();
        for sort in sorts {
            let mut pending = vec![sort];
            while let Some(next) = pending.pop() {
                match &next {
                    _ if !found.insert(next.clone()) => {}
                    Sort::Array(parts) => pending.extend([parts.1.clone(), parts.0.clone()]),
                    Sort::Data(datatype) => pending.extend(datatype.field_sorts().into_iter().rev()),
                    _ => {}
                }
            }
        }
        found
    }

    /// The SMT-LIB spelling, with declared sorts spelled by `opaque`, and datatypes by our names or the user's.
    pub fn spell(&self, opaque: &dyn Fn(&str) -> String, own_names: bool) -> String {
        match self {
            Sort::Bool => "Bool".into(),
            Sort::Int => "Int".into(),
            Sort::BitVec(width) => format!("(_ BitVec {width})"),
            Sort::Array(parts) => {
                format!("(Array {} {})", parts.0.spell(opaque, own_names), parts.1.spell(opaque, own_names))
            }
            Sort::Opaque(name) => opaque(name),
            Sort::Real => "Real".into(),
            Sort::String => "String".into(),
            Sort::Regex => "RegLan".into(),
            Sort::Data(datatype) if own_names => datatype.own_name(),
            Sort::Data(datatype) => datatype.to_string(),
        }
    }
}

pub(super) fn array_cardinality(index: Option<u64>, element: Option<u64>) -> Option<u64> {
    if element == Some(1) { element } else { element?.checked_pow(index?.try_into().ok()?) }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spell(&quote, false))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arrays_over_finite_sorts_are_finite() {
        let pair = Sort::array(Sort::Bool, Sort::Bool);
        assert_eq!(pair.cardinality(), Some(4));
        assert_eq!(Sort::array(pair.clone(), Sort::BitVec(3)).cardinality(), Some(4096));
        assert_eq!(Sort::array(pair, Sort::Int).cardinality(), None);
        assert_eq!(Sort::array(Sort::Opaque("U".into()), Sort::Bool).cardinality(), None);
        assert_eq!(Sort::array(Sort::BitVec(6), Sort::Bool).cardinality(), None);
    }
}
