//! The names that a script has declared.

use super::{Parsed, fault, names::Names, sorts::Sorts};
use crate::{
    problem::Problem,
    term::{Helper, Sexp, Sort, Term},
};
use std::sync::Arc;

/// So many are quicker to compare than to hash.
const FEW_NAMES: usize = 6;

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
    pub symbols: Names<Arc<str>, Symbol>,
}

fn is_linear(logic: &str) -> bool {
    ["LIA", "LRA", "LIRA", "IDL", "RDL"].iter().any(|arithmetic| logic.contains(arithmetic))
}

impl Scope {
    pub fn declare(&mut self, place: &Sexp, name: impl Into<Arc<str>>, symbol: Symbol) -> Parsed<()> {
        let (name, variable) =
            (name.into(), if let Symbol::Variable(term) = &symbol { Some(term.clone()) } else { None });
        match self.symbols.insert(name.clone(), symbol) {
            None => Ok(()),
            Some(Symbol::Variable(old)) if variable.as_ref() == Some(&old) => Ok(()),
            Some(_) => fault(place, format!("`{name}` is already declared")),
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.symbols.contains(name) || !self.sorts.members(name).is_empty()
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
    pub fn sorted_names<'s>(&self, sexp: &'s Sexp) -> Parsed<Vec<(&'s str, Sort)>> {
        let pairs = super::list(sexp, "a list of `(name sort)` pairs")?;
        let (mut declared, mut seen) = (Vec::<(&str, Sort)>::with_capacity(pairs.len()), hashbrown::HashSet::new());
        seen.reserve(if pairs.len() > FEW_NAMES { pairs.len() } else { 0 });
        for pair in pairs {
            let Some([place, sort]) = pair.list() else { return fault(pair, "expected `(name sort)`") };
            let name = super::symbol(place, "a name")?;
            let is_new =
                if pairs.len() > FEW_NAMES { seen.insert(name) } else { declared.iter().all(|it| it.0 != name) };
            if !is_new {
                return fault(place, format!("`{name}` is bound twice"));
            }
            declared.push((name, self.sorts.read(sort)?));
        }
        Ok(declared)
    }
}
