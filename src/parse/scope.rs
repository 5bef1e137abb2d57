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

fn is_linear(logic: &str) -> bool {
    ["LIA", "LRA", "LIRA", "IDL", "RDL"].iter().any(|arithmetic| logic.contains(arithmetic))
}

impl Scope {
    pub fn declare(&mut self, place: &Sexp, name: impl Into<Arc<str>>, symbol: Symbol) -> Parsed<()> {
        let name = name.into();
        match (self.symbols.insert(name.clone(), symbol.clone()), symbol) {
            (None, _) => Ok(()),
            (Some(Symbol::Variable(old)), Symbol::Variable(new)) if old == new => Ok(()),
            _ => fault(place, format!("`{name}` is already declared")),
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.symbols.contains_key(name) || !self.sorts.members(name).is_empty()
    }

    pub fn arity(&self, symbol: &Symbol) -> usize {
        match symbol {
            Symbol::Variable(_) => 0,
            Symbol::Function(_, arity) => *arity,
            Symbol::Helper(helper) => helper.params.len(),
            Symbol::Unknown(number) => self.problem.unknowns[*number].params.len(),
        }
    }

    /// Carries out a command that belongs to one theory, or names the logic; `false` if it is no such command.
    pub fn run_theory_command(&mut self, name: &str, args: &[Sexp]) -> Parsed<bool> {
        match (name, args) {
            ("set-logic", [logic]) => self.problem.is_linear = logic.symbol().is_some_and(is_linear),
            ("declare-datatype", [name, body]) => self.sorts.declare_datatype(name, body)?,
            ("declare-datatypes", [heads, bodies]) => self.sorts.declare_datatypes(heads, bodies)?,
            ("define-fun-rec", [name, params, result, body]) => {
                self.define_recursively(&[[name, params, result, body]])?
            }
            ("define-funs-rec", [heads, bodies]) => self.define_mutually(heads, bodies)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Reads `((name sort) …)`.
    pub fn sorted_names(&self, sexp: &Sexp) -> Parsed<Vec<(Arc<str>, Sort)>> {
        let mut seen = hashbrown::HashSet::with_capacity(sexp.list().map_or(0, <[Sexp]>::len));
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
