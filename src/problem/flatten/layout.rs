//! How a value of each sort is spread over leaves, which are values of plainer sorts.

use crate::term::{Datatype, Map, Set, Sort, Term, deep};
use itertools::Itertools;
use std::sync::Arc;

/// An array indexed by enumerations becomes at most this many cells.
const MOST_CELLS: usize = 64;
/// A sort of more leaves stays whole.
const MOST_LEAVES: usize = 400;

#[derive(Clone)]
pub struct Leaf {
    pub sort: Sort,
    /// If the leaf tells the constructor, how many there are: it is a Bool for two, and else their number.
    pub tag: Option<usize>,
    /// The selectors that lead to it, for messages.
    pub path: String,
}

pub enum Kind {
    /// The value is its own only leaf.
    Whole,
    /// A tag if there are several constructors, and then the fields of all of them.
    Data(Datatype, Vec<Vec<Arc<Layout>>>),
    /// For each choice of the index's tags and each leaf of the element, nested arrays over the index's other leaves.
    Table { index: Arc<Layout>, element: Arc<Layout> },
}

pub struct Layout {
    pub sort: Sort,
    pub kind: Kind,
    pub leaves: Vec<Leaf>,
}

/// The value of a tag for the constructor of this number, out of `count`.
pub fn tag_value(number: usize, count: usize) -> Term {
    if count == 2 { Term::bool(number == 1) } else { Term::int(number) }
}

impl Layout {
    fn whole(sort: &Sort) -> Layout {
        let leaf = Leaf { sort: sort.clone(), tag: None, path: String::new() };
        Layout { sort: sort.clone(), kind: Kind::Whole, leaves: vec![leaf] }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::Whole)
    }

    /// Whether equal values have equal leaves and each leaf is a term of the value, as an index needs.
    fn is_product(&self) -> bool {
        match &self.kind {
            Kind::Whole => true,
            Kind::Data(_, variants) if let [fields] = &variants[..] => fields.iter().all(|field| field.is_product()),
            Kind::Data(datatype, _) => datatype.is_enumeration(),
            Kind::Table { .. } => false,
        }
    }

    /// The tag, and for each constructor the leaves of each field. The layout must be a datatype's.
    pub fn split<'l, T>(&self, leaves: &'l [T]) -> (Option<&'l T>, Vec<Vec<&'l [T]>>) {
        let Kind::Data(_, variants) = &self.kind else { return (None, Vec::new()) };
        let (tag, mut rest) = leaves.split_at(usize::from(variants.len() > 1));
        let mut take = |field: &Arc<Layout>| rest.split_off(..field.leaves.len()).unwrap_or_default();
        (tag.first(), variants.iter().map(|fields| fields.iter().map(&mut take).collect()).collect())
    }

    /// As an index: every choice of values for its tags.
    pub fn cells(&self) -> Vec<Vec<Term>> {
        let values = |count: usize| (0..count).map(move |number| tag_value(number, count));
        self.leaves.iter().filter_map(|leaf| leaf.tag).map(values).multi_cartesian_product().collect()
    }

    /// As an index: the tags among these leaves, and the other leaves.
    pub fn tags_and_keys(&self, leaves: &[Term]) -> (Vec<Term>, Vec<Term>) {
        let side = |is_tag: bool| {
            let fitting = self.leaves.iter().zip(leaves).filter(|(leaf, _)| leaf.tag.is_some() == is_tag);
            fitting.map(|(_, term)| term.clone()).collect()
        };
        (side(true), side(false))
    }

    /// As an index: the sorts of the leaves that are no tags.
    pub fn key_sorts(&self) -> Vec<Sort> {
        self.leaves.iter().filter(|leaf| leaf.tag.is_none()).map(|leaf| leaf.sort.clone()).collect()
    }

    /// As an index: the value with these tags and keys.
    pub fn index(&self, tags: &[Term], keys: &[Term]) -> Option<Term> {
        let (mut tags, mut keys) = (tags.iter(), keys.iter());
        let leaves = self.leaves.iter().map(|leaf| if leaf.tag.is_some() { tags.next() } else { keys.next() }.cloned());
        self.pack(&leaves.collect::<Option<Vec<_>>>()?)
    }

    /// The value with these leaves; `None` if that takes a table, which no term can build from its leaves.
    pub fn pack(&self, leaves: &[Term]) -> Option<Term> {
        self.pack_with(leaves, &|_, _| None)
    }

    /// [`Layout::pack`], with `table` to build the tables.
    pub fn pack_with(&self, leaves: &[Term], table: &dyn Fn(&Layout, &[Term]) -> Option<Term>) -> Option<Term> {
        let (datatype, variants) = match &self.kind {
            Kind::Whole => return leaves.first().cloned(),
            Kind::Table { .. } => return table(self, leaves),
            Kind::Data(datatype, variants) => (datatype, variants),
        };
        let ((tag, parts), mut packed) = (self.split(leaves), None);
        for (number, (fields, parts)) in variants.iter().zip(parts).enumerate().rev() {
            let fields = fields.iter().zip(parts).map(|(field, part)| deep(|| field.pack_with(part, table)));
            let value = datatype.constructor(number).apply(fields.collect::<Option<_>>()?);
            packed = Some(match (tag, packed) {
                (Some(tag), Some(later)) => tag.equals(&tag_value(number, variants.len())).ite(&value, &later),
                _ => value,
            });
        }
        packed
    }
}

/// The layouts of one problem.
#[derive(Clone)]
pub struct Layouts {
    /// The sorts of the arrays that are read or written. Any other is only passed on, and stays whole.
    accessed: Set<Sort>,
    keeps_enumerations: bool,
    known: Map<Sort, Arc<Layout>>,
}

impl Layouts {
    pub fn new(accessed: Set<Sort>, keeps_enumerations: bool) -> Layouts {
        Layouts { accessed, keeps_enumerations, known: Map::default() }
    }

    pub fn of(&mut self, sort: &Sort) -> Arc<Layout> {
        if let Some(known) = self.known.get(sort) {
            return known.clone();
        }
        let spread = deep(|| match sort {
            _ if self.keeps_enumerations && sort.is_enumeration() => None,
            Sort::Data(datatype) if !datatype.is_recursive() => Some(self.data(datatype)),
            Sort::Array(parts) if self.accessed.contains(sort) => self.table(&parts.0, &parts.1),
            _ => None,
        });
        let layout = Arc::new(match spread {
            Some((kind, leaves)) if leaves.len() <= MOST_LEAVES => Layout { sort: sort.clone(), kind, leaves },
            _ => Layout::whole(sort),
        });
        self.known.insert(sort.clone(), layout.clone());
        layout
    }

    fn data(&mut self, datatype: &Datatype) -> (Kind, Vec<Leaf>) {
        let (count, mut leaves, mut variants) = (datatype.constructors().len(), Vec::new(), Vec::new());
        if count > 1 {
            leaves.push(Leaf { sort: tag_value(0, count).sort().clone(), tag: Some(count), path: String::new() });
        }
        for constructor in datatype.constructors() {
            let fields: Vec<_> = constructor.fields().iter().map(|sort| self.of(sort)).collect();
            for (name, field) in constructor.field_names().zip(&fields) {
                let inner = |leaf: &Leaf| Leaf { path: format!(".{name}{}", leaf.path), ..leaf.clone() };
                leaves.extend(field.leaves.iter().map(inner));
            }
            variants.push(fields);
        }
        (Kind::Data(datatype.clone(), variants), leaves)
    }

    fn table(&mut self, index: &Sort, element: &Sort) -> Option<(Kind, Vec<Leaf>)> {
        let (index, element) = (self.of(index), self.of(element));
        let cells = index.leaves.iter().filter_map(|leaf| leaf.tag).fold(1, usize::saturating_mul);
        if (index.is_whole() && element.is_whole()) || !index.is_product() || cells > MOST_CELLS {
            return None;
        }
        let keys = index.key_sorts();
        let column = |(cell, leaf): (usize, &Leaf)| Leaf {
            sort: keys.iter().rev().fold(leaf.sort.clone(), |inner, key| Sort::array(key.clone(), inner)),
            tag: if keys.is_empty() { leaf.tag } else { None },
            path: if cells > 1 { format!(".{cell}{}", leaf.path) } else { leaf.path.clone() },
        };
        let leaves = (0..cells).cartesian_product(&element.leaves).map(column).collect();
        Some((Kind::Table { index, element }, leaves))
    }
}
