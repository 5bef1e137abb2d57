//! The names that `(! term :named name)` gives.

use super::{
    scope::{Scope, Symbol},
    terms::TermReader,
};
use crate::term::{Sexp, deep};

/// A named term is read once more for each name around it, so names nested deeper than this are not declared.
const MAX_NESTED_NAMES: usize = 16;

impl Scope {
    /// Declares the names in `formula`, so that they stand for their terms from then on. It passes over a name that is
    /// taken, and one under a binder, whose term may be open. Faults are left to whoever reads the formula itself.
    pub fn declare_names(&mut self, formula: &Sexp) {
        self.declare_names_within(formula, MAX_NESTED_NAMES);
    }

    fn declare_names_within(&mut self, formula: &Sexp, levels: usize) {
        match formula.form() {
            Some(("forall" | "exists" | "let" | "match" | "lambda", _)) => {}
            Some(("!", [term, attributes @ ..])) if levels > 0 => {
                self.declare_names_within(term, levels - 1);
                for pair in attributes.windows(2).filter(|pair| pair[0].word() == Some(":named")) {
                    if let Some(name) = pair[1].symbol().filter(|name| !self.symbols.contains(name))
                        && let Ok(meaning) = TermReader::new(self).read(term)
                    {
                        self.symbols.insert(name.into(), Symbol::Variable(meaning));
                    }
                }
            }
            _ => {
                for part in formula.list().into_iter().flatten() {
                    deep(|| self.declare_names_within(part, levels));
                }
            }
        }
    }
}
