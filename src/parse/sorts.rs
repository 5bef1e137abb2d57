//! Sorts, and the names that a script gives them.

mod datatypes;
mod shape;

use super::{Parsed, fault, list, refuse_unsupported, symbol};
use crate::term::{DataKind, Sexp, Sort};
use datatypes::Member;
use hashbrown::HashMap;
use shape::{Datatypes, LARGEST_SHAPE, Shape};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub const MAX_WIDTH: u32 = 1 << 16;

#[derive(Clone, Default)]
pub struct Sorts {
    /// Each name's number of parameters, and its meaning.
    named: HashMap<Arc<str>, (usize, Shape)>,
    /// Constructors and selectors.
    members: HashMap<Arc<str>, Vec<Member>>,
    datatypes: Arc<Mutex<Datatypes>>,
}

pub fn numeral(sexp: &Sexp) -> Parsed<u32> {
    sexp.word().and_then(|word| word.parse().ok()).map_or_else(|| fault(sexp, "expected a numeral below 2^32"), Ok)
}

pub fn width(sexp: &Sexp) -> Parsed<u32> {
    checked_width(sexp, numeral(sexp)?)
}

pub fn checked_width(place: &Sexp, width: u32) -> Parsed<u32> {
    if (1..=MAX_WIDTH).contains(&width) {
        Ok(width)
    } else {
        fault(place, format!("a bit-vector has 1 to {MAX_WIDTH} bits"))
    }
}

/// The array sort, unless it is too deep.
pub fn array(place: &Sexp, index: Sort, element: Sort) -> Parsed<Sort> {
    fn size(sort: &Sort) -> usize {
        1 + sort.as_array().map_or(0, |(index, element)| size(index) + size(element))
    }
    if index == Sort::Regex || element == Sort::Regex {
        return fault(place, "functions over regular expressions cannot be declared");
    }
    let sort = Sort::array(index, element);
    within_limit(place, size(&sort)).map(|()| sort)
}

fn within_limit(place: &Sexp, size: usize) -> Parsed<()> {
    if size > LARGEST_SHAPE {
        return fault(place, format!("a sort has at most {} arrays, or {LARGEST_SHAPE} parts", LARGEST_SHAPE / 2));
    }
    Ok(())
}

fn parameter_names(params: &Sexp) -> Parsed<Vec<&str>> {
    list(params, "a list of sort parameters")?.iter().map(|param| symbol(param, "a sort parameter")).collect()
}

/// The sort as written, in today's spelling.
pub fn spelling(sexp: &Sexp) -> String {
    let mut text = String::new();
    sexp.write(&mut text, &mut modern_sort);
    text
}

pub fn modern_sort(sexp: &Sexp) -> Option<String> {
    if let Some(("BitVec", [width])) = sexp.form() { Some(format!("(_ BitVec {width})")) } else { None }
}

impl Sorts {
    fn datatypes(&self) -> MutexGuard<'_, Datatypes> {
        self.datatypes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Names a sort that has no parts.
    pub fn alias(&mut self, name: &str, sort: Sort) {
        self.named.insert(name.into(), (0, Shape::Plain(sort)));
    }

    /// `(declare-sort name 0)` without a `meaning`, else `(define-sort name (params) meaning)`.
    pub fn define(&mut self, name: &Sexp, params: Option<&Sexp>, meaning: Option<&Sexp>) -> Parsed<()> {
        let params = params.map_or(Ok(Vec::new()), parameter_names)?;
        let meaning = match meaning {
            Some(meaning) => self.shape(meaning, &params)?,
            None => Shape::Plain(Sort::Opaque(symbol(name, "a sort's name")?.into())),
        };
        self.name(name, params.len(), meaning)
    }

    fn name(&mut self, place: &Sexp, params: usize, meaning: Shape) -> Parsed<()> {
        let name = symbol(place, "a sort's name")?;
        if self.named.contains_key(name) || ["Int", "Bool", "Array"].contains(&name) {
            return fault(place, format!("the sort `{name}` is already defined"));
        }
        self.named.insert(name.into(), (params, meaning));
        Ok(())
    }

    pub fn read(&self, sexp: &Sexp) -> Parsed<Sort> {
        match sexp.word() {
            Some("Int") => Ok(Sort::Int),
            Some("Bool") => Ok(Sort::Bool),
            _ => self.sort_of(sexp, &self.shape(sexp, &[])?),
        }
    }

    fn sort_of(&self, place: &Sexp, shape: &Shape) -> Parsed<Sort> {
        match shape {
            Shape::Plain(sort) => Ok(sort.clone()),
            _ => self.datatypes().sort_of(shape).or_else(|cause| fault(place, cause)),
        }
    }

    /// A sort inside another. Equality would reach it, which regular expressions lack.
    fn part(&self, sexp: &Sexp, params: &[&str]) -> Parsed<Shape> {
        match crate::term::deep(|| self.shape(sexp, params))? {
            Shape::Plain(Sort::Regex) => fault(sexp, "regular expressions inside other sorts are not supported"),
            shape => Ok(shape),
        }
    }

    fn shape(&self, sexp: &Sexp, params: &[&str]) -> Parsed<Shape> {
        let (head, args) = sexp.list().and_then(<[Sexp]>::split_first).unwrap_or((sexp, &[]));
        let parts = |args: &[Sexp]| args.iter().map(|arg| self.part(arg, params)).collect::<Parsed<Vec<_>>>();
        let product = |kind, args| parts(args).map(|parts| self.datatypes().product(kind, parts));
        let shape = match (symbol(head, "a sort")?, args) {
            (name, []) if let Some(position) = params.iter().position(|param| *param == name) => Shape::Param(position),
            (name, _) if let Some((count, meaning)) = self.named.get(name) => match meaning {
                _ if *count == args.len() => meaning.at(&parts(args)?),
                // Before SMT-LIB 2.6, a datatype named itself without its parameters.
                Shape::Data(..) if args.is_empty() && *count == params.len() => meaning.clone(),
                _ => return fault(sexp, format!("the sort `{name}` takes {count} arguments, not {}", args.len())),
            },
            ("Bool", []) => Shape::Plain(Sort::Bool),
            ("Int", []) => Shape::Plain(Sort::Int),
            ("Real", []) => Shape::Plain(Sort::Real),
            ("String", []) => Shape::Plain(Sort::String),
            ("RegLan", []) => Shape::Plain(Sort::Regex),
            ("RegEx", [of]) if of.word() == Some("String") => Shape::Plain(Sort::Regex),
            ("Array", [index, element]) => {
                Shape::Array(Box::new([self.part(index, params)?, self.part(element, params)?]))
            }
            ("Array", [indices @ .., element]) if !indices.is_empty() => {
                Shape::Array(Box::new([product(DataKind::Indices, indices)?, self.part(element, params)?]))
            }
            ("Tuple", _) | ("UnitTuple", []) => product(DataKind::Tuple, args)?,
            ("BitVec", [bits]) => Shape::Plain(Sort::BitVec(width(bits)?)),
            ("_", [name, bits]) if name.word() == Some("BitVec") => Shape::Plain(Sort::BitVec(width(bits)?)),
            (name, _) => {
                let name = if name == "_" { args.first().and_then(Sexp::symbol).unwrap_or(name) } else { name };
                refuse_unsupported(sexp, name)?;
                return fault(sexp, format!("unknown sort `{sexp}`"));
            }
        };
        within_limit(sexp, shape.size()).map(|()| shape)
    }
}
