//! The names that a script has declared.

use super::{Parsed, fault, sorts::Sorts};
use crate::{
    problem::Problem,
    term::{Helper, Sexp, Sort, Term},
};
use hashbrown::HashMap;
use std::sync::Arc;

#[derive(Clone)]
pub enum Symbol {
    Variable(Term),
    /// A universal function of this many arguments, held as nested arrays: an array is a total function.
    Function(Term, usize),
    Helper(Arc<Helper>),
    Unknown(usize),
}

#[derive(Clone, Default)]
pub struct Scope {
    pub problem: Problem,
    pub sorts: Sorts,
    pub symbols: HashMap<Arc<str>, Symbol>,
}

impl Scope {
    pub fn declare(&mut self, place: &Sexp, name: &str, symbol: Symbol) -> Parsed<()> {
        match (self.symbols.insert(name.into(), symbol.clone()), symbol) {
            (None, _) => Ok(()),
            (Some(Symbol::Variable(old)), Symbol::Variable(new)) if old == new => Ok(()),
            _ => fault(place, format!("`{name}` is already declared")),
        }
    }

    /// Reads `((name sort) …)`.
    pub fn sorted_names(&self, sexp: &Sexp) -> Parsed<Vec<(Arc<str>, Sort)>> {
        let mut seen = hashbrown::HashSet::new();
        let read = |pair| match Sexp::list(pair) {
            Some([name, sort]) => match super::symbol(name, "a name")? {
                text if seen.insert(text) => Ok((text.into(), self.sorts.read(sort)?)),
                text => fault(name, format!("`{text}` is bound twice")),
            },
            _ => fault(pair, "expected `(name sort)`"),
        };
        super::list(sexp, "a list of `(name sort)` pairs")?.iter().map(read).collect()
    }
}
