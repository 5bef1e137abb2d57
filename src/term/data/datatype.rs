//! Datatypes as sorts. One with parameters is a sort of its own for each choice of them.

use super::Constructor;
use crate::term::{Sort, quote, sort::array_cardinality};
use std::{
    cmp::Ordering,
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

/// Compared by identity, so two scripts may give one name different meanings.
#[derive(Clone)]
pub struct Datatype {
    /// Datatypes that may hold each other. They refer to each other by position, so there is no cycle of pointers.
    family: Arc<Family>,
    position: u32,
}

struct Family {
    members: Vec<Layout>,
    facts: Vec<Facts>,
}

/// What declares a datatype.
pub struct Layout {
    /// Unique in its script. It names the datatype for Z3.
    pub number: usize,
    pub kind: DataKind,
    /// The sort as the user would write it.
    pub spelling: String,
    pub variants: Vec<Variant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Declared,
    Tuple,
    /// The indices of an array that has several; they are written side by side.
    Indices,
}

pub struct Variant {
    pub name: Arc<str>,
    /// Whether its arguments leave a parameter of the sort open, so that it is written `(as nil (List Int))`.
    pub is_ambiguous: bool,
    pub fields: Vec<(Arc<str>, FieldSort)>,
}

pub enum FieldSort {
    Known(Sort),
    /// A position in the family.
    Member(usize),
    Array(Box<(FieldSort, FieldSort)>),
}

#[derive(Clone, Copy)]
struct Facts {
    /// The constructor of a smallest value, and that value's size.
    base: usize,
    least_size: u64,
    /// As [`Sort::cardinality`].
    cardinality: Option<u64>,
}

impl FieldSort {
    fn least_size(&self, facts: &[Facts]) -> u64 {
        match self {
            FieldSort::Known(sort) => sort.least_size(),
            FieldSort::Member(position) => facts[*position].least_size,
            FieldSort::Array(parts) => parts.0.least_size(facts).saturating_add(parts.1.least_size(facts)),
        }
    }

    fn cardinality(&self, facts: &[Facts]) -> Option<u64> {
        match self {
            FieldSort::Known(sort) => sort.cardinality(),
            FieldSort::Member(position) => facts[*position].cardinality,
            FieldSort::Array(parts) => array_cardinality(parts.0.cardinality(facts), parts.1.cardinality(facts)),
        }
    }
}

impl Layout {
    fn facts(&self, known: &[Facts]) -> Facts {
        let size = |variant: &Variant| {
            variant.fields.iter().fold(1, |sum: u64, (_, sort)| sum.saturating_add(sort.least_size(known)))
        };
        let count = |variant: &Variant| {
            variant.fields.iter().try_fold(1, |product: u64, (_, sort)| product.checked_mul(sort.cardinality(known)?))
        };
        let (least_size, base) = self.variants.iter().map(size).zip(0..).min().unwrap_or((u64::MAX, 0));
        let cardinality = self.variants.iter().try_fold(0, |sum: u64, variant| sum.checked_add(count(variant)?));
        Facts { base, least_size, cardinality }
    }
}

impl Datatype {
    /// The datatypes of one declaration. Those with no finite value have a [`Sort::least_size`] of `u64::MAX`,
    /// and must not be used.
    pub fn family(members: Vec<Layout>) -> Vec<Datatype> {
        let mut facts = vec![Facts { base: 0, least_size: u64::MAX, cardinality: None }; members.len()];
        // Each pass settles one more member, and those on a cycle stay infinite.
        for _ in 0..members.len() {
            facts = members.iter().map(|member| member.facts(&facts)).collect();
        }
        let family = Arc::new(Family { members, facts });
        (0..family.members.len() as u32).map(|position| Datatype { family: family.clone(), position }).collect()
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.family.members[self.position as usize]
    }

    fn facts(&self) -> &Facts {
        &self.family.facts[self.position as usize]
    }

    pub(super) fn resolve(&self, sort: &FieldSort) -> Sort {
        match sort {
            FieldSort::Known(sort) => sort.clone(),
            FieldSort::Member(at) => Sort::Data(Datatype { family: self.family.clone(), position: *at as u32 }),
            FieldSort::Array(parts) => Sort::array(self.resolve(&parts.0), self.resolve(&parts.1)),
        }
    }

    pub fn kind(&self) -> DataKind {
        self.layout().kind
    }

    pub fn constructors(&self) -> impl ExactSizeIterator<Item = Constructor> {
        (0..self.layout().variants.len()).map(|number| self.constructor(number))
    }

    pub fn constructor(&self, number: usize) -> Constructor {
        Constructor { datatype: self.clone(), number: number as u32 }
    }

    /// The constructor of a smallest value.
    pub fn base(&self) -> Constructor {
        self.constructor(self.facts().base)
    }

    pub(in crate::term) fn least_size(&self) -> u64 {
        self.facts().least_size
    }

    pub(in crate::term) fn cardinality(&self) -> Option<u64> {
        self.facts().cardinality
    }

    /// Whether no constructor has a field.
    pub fn is_enumeration(&self) -> bool {
        self.layout().variants.iter().all(|variant| variant.fields.is_empty())
    }

    /// The sorts of the fields of all constructors.
    pub fn field_sorts(&self) -> Vec<Sort> {
        self.constructors().flat_map(|constructor| constructor.fields()).collect()
    }

    /// Whether a value can hold another of its sort.
    pub fn is_recursive(&self) -> bool {
        Sort::all_parts(self.field_sorts()).contains(&Sort::Data(self.clone()))
    }

    /// A name that is ours, and so collides with none.
    pub fn own_name(&self) -> String {
        format!("D{}", self.layout().number)
    }

    /// The name of the field, as the user's selector.
    pub(super) fn field_name(&self, variant: u32, field: u32) -> String {
        match self.kind() {
            DataKind::Declared => quote(&self.layout().variants[variant as usize].fields[field as usize].0),
            _ => format!("(_ tuple.select {field})"),
        }
    }

    fn key(&self) -> (usize, *const Family) {
        (self.layout().number, Arc::as_ptr(&self.family))
    }
}

impl fmt::Display for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.layout().spelling)
    }
}

impl fmt::Debug for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Datatype {
    fn eq(&self, other: &Datatype) -> bool {
        self.position == other.position && Arc::ptr_eq(&self.family, &other.family)
    }
}

impl Eq for Datatype {}

impl Hash for Datatype {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_usize(self.layout().number);
    }
}

impl Ord for Datatype {
    fn cmp(&self, other: &Datatype) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Datatype {
    fn partial_cmp(&self, other: &Datatype) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
