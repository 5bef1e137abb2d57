//! Grammars that call earlier unknowns, as SyGuS-IF's `:fwd-decls` allows. Once such a callee has a body, it is a
//! helper like any other.

use super::{Grammar, Problem, Unknown};
use crate::term::{Helper, Op, Set, Term, deep};
use hashbrown::HashMap;
use std::sync::Arc;

/// Puts calls of helpers in place of the unknowns that have bodies, also inside other helpers.
pub struct Callees {
    defined: Vec<Option<Arc<Helper>>>,
    helpers: HashMap<Arc<Helper>, Arc<Helper>>,
}

impl Callees {
    /// Each body may call the unknowns before it.
    pub fn new<'b>(problem: &Problem, bodies: impl IntoIterator<Item = Option<&'b Term>>) -> Callees {
        let mut callees = Callees { defined: Vec::new(), helpers: HashMap::new() };
        for (unknown, body) in problem.unknowns.iter().zip(bodies) {
            let (name, params) = (unknown.name.clone(), unknown.params.clone());
            let helper = body.map(|body| Arc::new(Helper { name, params, body: callees.term(body) }));
            callees.defined.push(helper);
            callees.helpers.clear();
        }
        callees
    }

    pub fn term(&mut self, term: &Term) -> Term {
        if !term.has_unknown() {
            return term.clone();
        }
        term.rebuilt(|part, args| match part.op() {
            Op::Unknown(number, _) if let Some(Some(helper)) = self.defined.get(*number) => {
                Term::new(Op::Call(helper.clone()), args)
            }
            Op::Call(helper) if helper.body.has_unknown() => Term::new(Op::Call(self.helper(helper)), args),
            op => Term::new(op.clone(), args),
        })
    }

    fn helper(&mut self, old: &Arc<Helper>) -> Arc<Helper> {
        if let Some(known) = self.helpers.get(old) {
            return known.clone();
        }
        let body = deep(|| self.term(&old.body));
        let new = Arc::new(Helper { name: old.name.clone(), params: old.params.clone(), body });
        self.helpers.insert(old.clone(), new.clone());
        new
    }

    pub fn grammar(&mut self, grammar: &Grammar) -> Grammar {
        let mut grammar = grammar.clone();
        for rule in grammar.nonterminals.iter_mut().flat_map(|nonterminal| &mut nonterminal.productions) {
            rule.template = self.term(&rule.template);
        }
        grammar
    }
}

impl Unknown {
    /// The unknowns that its grammar calls.
    pub fn callees(&self) -> Set<usize> {
        let rules = self.grammar.iter().flat_map(|grammar| &grammar.nonterminals).flat_map(|it| &it.productions);
        let parts =
            rules.filter(|rule| rule.template.has_unknown()).flat_map(|rule| rule.template.inlined().subterms());
        parts.filter_map(|part| if let Op::Unknown(number, _) = part.op() { Some(*number) } else { None }).collect()
    }
}

impl Problem {
    pub fn has_callees(&self) -> bool {
        self.unknowns.iter().any(|unknown| !unknown.callees().is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::script;

    #[test]
    fn a_callee_is_defined_inside_helpers_too() {
        let script = script(
            "(synth-fun f ((x Int)) Int)(define-fun next ((x Int)) Int (+ (f x) 1))
            (synth-fun g ((x Int)) Int ((S Int ((next x)))))",
        );
        let problem = script.problem();
        assert_eq!(Vec::from_iter(problem.unknowns[1].callees()), [0]);
        let grammar =
            Callees::new(problem, [Some(&Term::int(6))]).grammar(problem.unknowns[1].grammar.as_ref().unwrap());
        let rule = &grammar.nonterminals[0].productions[0].template;
        assert_eq!((rule.to_string().as_str(), rule.inlined().simplified()), ("(next x0)", Term::int(7)));
    }
}
