//! Sorts, and the names that `define-sort` and `declare-sort` give them.

use super::{Parsed, fault, list, refuse_unsupported, symbol};
use crate::term::{Sexp, Sort};
use hashbrown::HashMap;
use std::sync::Arc;

pub const MAX_WIDTH: u32 = 1 << 16;
/// The most array constructors in one sort.
const MAX_ARRAYS: usize = 64;

#[derive(Clone, Default)]
pub struct Sorts {
    /// Each name's parameters, and its meaning with those as opaque sorts.
    named: HashMap<Arc<str>, (Vec<Sort>, Sort)>,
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
    within_limit(place, Sort::array(index, element))
}

fn within_limit(place: &Sexp, sort: Sort) -> Parsed<Sort> {
    if sort.parts().len() > 2 * MAX_ARRAYS {
        fault(place, format!("a sort has at most {MAX_ARRAYS} arrays"))
    } else {
        Ok(sort)
    }
}

fn replaced(sort: &Sort, params: &[Sort], args: &[Sort]) -> Sort {
    match (params.iter().position(|param| param == sort), sort.as_array()) {
        (Some(position), _) => args[position].clone(),
        (_, Some((index, element))) => Sort::array(replaced(index, params, args), replaced(element, params, args)),
        _ => sort.clone(),
    }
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
    pub fn alias(&mut self, name: &str, sort: Sort) {
        self.named.insert(name.into(), (Vec::new(), sort));
    }

    /// `(declare-sort name 0)` without a `meaning`, else `(define-sort name (params) meaning)`.
    pub fn define(&mut self, name: &Sexp, params: Option<&Sexp>, meaning: Option<&Sexp>) -> Parsed<()> {
        let text = symbol(name, "a sort's name")?;
        if self.named.contains_key(text) || ["Int", "Bool", "Array"].contains(&text) {
            return fault(name, format!("the sort `{text}` is already defined"));
        }
        let params = params.map_or(Ok(&[][..]), |params| list(params, "a list of sort parameters"))?;
        let params: Vec<&str> = params.iter().map(|param| symbol(param, "a sort parameter")).collect::<Parsed<_>>()?;
        let meaning = meaning.map_or(Ok(Sort::Opaque(text.into())), |meaning| self.read_with(meaning, &params))?;
        self.named.insert(text.into(), (params.iter().map(|param| parameter(param)).collect(), meaning));
        Ok(())
    }

    pub fn read(&self, sexp: &Sexp) -> Parsed<Sort> {
        self.read_with(sexp, &[])
    }

    fn read_with(&self, sexp: &Sexp, params: &[&str]) -> Parsed<Sort> {
        let (head, args) = sexp.list().and_then(<[Sexp]>::split_first).unwrap_or((sexp, &[]));
        let read = |arg| crate::term::deep(|| self.read_with(arg, params));
        match (symbol(head, "a sort")?, args) {
            (name, []) if params.contains(&name) => Ok(parameter(name)),
            (name, _) if let Some((params, meaning)) = self.named.get(name) => {
                if params.len() != args.len() {
                    return fault(
                        sexp,
                        format!("the sort `{name}` takes {} arguments, not {}", params.len(), args.len()),
                    );
                }
                within_limit(sexp, replaced(meaning, params, &args.iter().map(read).collect::<Parsed<Vec<_>>>()?))
            }
            ("Bool", []) => Ok(Sort::Bool),
            ("Int", []) => Ok(Sort::Int),
            ("Array", [index, element]) => array(sexp, read(index)?, read(element)?),
            ("BitVec", [bits]) => Ok(Sort::BitVec(width(bits)?)),
            ("_", [name, bits]) if name.word() == Some("BitVec") => Ok(Sort::BitVec(width(bits)?)),
            (name, _) => {
                let name = if name == "_" { args.first().and_then(Sexp::symbol).unwrap_or(name) } else { name };
                refuse_unsupported(sexp, name)?;
                fault(sexp, format!("unknown sort `{sexp}`"))
            }
        }
    }
}

/// The bar keeps a parameter apart from a declared sort of its name.
fn parameter(name: &str) -> Sort {
    Sort::Opaque(format!("|{name}").into())
}
