//! `define-fun-rec` and `define-funs-rec`. Each function is declared as a helper whose body is its call.

use super::TermReader;
use crate::{
    parse::{
        Parsed, fault, list,
        scope::{Scope, Symbol},
        symbol,
    },
    term::{Helper, Recursive, Sexp, Term},
};
use std::sync::Arc;

fn helper(function: &Recursive, body: Term) -> Arc<Helper> {
    Arc::new(Helper { name: function.name().clone(), params: function.params().to_vec(), body })
}

fn call(function: &Recursive) -> Term {
    function.apply(Term::params(function.params()))
}

impl Scope {
    /// `(define-funs-rec heads bodies)`.
    pub fn define_mutually(&mut self, heads: &Sexp, bodies: &Sexp) -> Parsed<()> {
        let (heads, terms) = (list(heads, "a list of signatures")?, list(bodies, "a list of bodies")?);
        if heads.len() != terms.len() {
            return fault(bodies, format!("expected {} bodies, not {}", heads.len(), terms.len()));
        }
        let definition = |(head, body)| match Sexp::list(head) {
            Some([name, params, result]) => Ok([name, params, result, body]),
            _ => fault(head, "expected `(name (parameter …) sort)`"),
        };
        self.define_recursively(&heads.iter().zip(terms).map(definition).collect::<Parsed<Vec<_>>>()?)
    }

    /// Each definition is a name, parameters, a sort and a body.
    pub fn define_recursively(&mut self, definitions: &[[&Sexp; 4]]) -> Parsed<()> {
        let mut declared = Vec::new();
        for (number, [place, params, result, _]) in (self.problem.helpers.len()..).zip(definitions) {
            let (name, params) = (symbol(place, "a name")?, self.sorted_names(params)?);
            let sorts = params.iter().map(|(_, sort)| sort.clone()).collect();
            let function = Recursive::declared(number, name, sorts, self.sorts.read(result)?);
            self.declare(place, name, Symbol::Helper(helper(&function, call(&function))))?;
            declared.push((function, params));
        }
        let mut group = Vec::new();
        for ((function, params), [.., place]) in declared.into_iter().zip(definitions) {
            let body = TermReader::in_function(self, &params).read_as(place, function.result())?;
            // Z3 and cvc5 print plain definitions this way too.
            if definitions.len() == 1 && !body.subterms().iter().any(|part| is_call_of(part, &function)) {
                self.redefine(helper(&function, body));
                return Ok(());
            }
            if body.has_global() || body.has_unknown() {
                return fault(
                    place,
                    "recursive definitions that use a declared variable or an unknown are not supported",
                );
            }
            let body = body.inlined();
            if body.has_call() {
                return fault(place, "the helpers of this recursive definition are too large to expand");
            }
            group.push((function, body));
        }
        Recursive::defined(group).iter().for_each(|function| self.redefine(helper(function, call(function))));
        Ok(())
    }

    fn redefine(&mut self, helper: Arc<Helper>) {
        self.symbols.insert(helper.name.clone(), Symbol::Helper(helper.clone()));
        self.problem.helpers.push(helper);
    }
}

fn is_call_of(term: &Term, function: &Recursive) -> bool {
    matches!(term.op(), crate::term::Op::Call(helper) if helper.name == *function.name())
}
