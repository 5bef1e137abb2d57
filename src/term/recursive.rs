//! Recursive definitions. Unlike a helper's, a call of one is never expanded away.

use super::{Op, Set, Sort, Term, subterms};
use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

/// A function of `define-fun-rec` or `define-funs-rec`. Compared by identity.
#[derive(Clone)]
pub struct Recursive {
    signature: Arc<Signature>,
    /// The functions defined together, with their bodies. Inside those bodies it is `None`, or pointers would cycle.
    group: Option<Arc<Vec<(Recursive, Term)>>>,
}

struct Signature {
    number: usize,
    name: Arc<str>,
    params: Vec<Sort>,
    result: Sort,
}

impl Recursive {
    /// The function as the bodies of its group call it. `number` is unique in its script, and names it for Z3.
    pub fn declared(number: usize, name: &str, params: Vec<Sort>, result: Sort) -> Recursive {
        Recursive { signature: Arc::new(Signature { number, name: name.into(), params, result }), group: None }
    }

    /// Gives declared functions their bodies, which are over [`Var::Param`](super::Var::Param) and call no helper.
    pub fn defined(group: Vec<(Recursive, Term)>) -> Vec<Recursive> {
        let group = Arc::new(group);
        group.iter().map(|(member, _)| Recursive { group: Some(group.clone()), ..member.clone() }).collect()
    }

    pub fn name(&self) -> &Arc<str> {
        &self.signature.name
    }

    /// A name that is ours, and so collides with none.
    pub fn own_name(&self) -> String {
        format!("r{}", self.signature.number)
    }

    pub fn params(&self) -> &[Sort] {
        &self.signature.params
    }

    pub fn result(&self) -> &Sort {
        &self.signature.result
    }

    pub fn apply(&self, args: Vec<Term>) -> Term {
        Term::new(Op::Rec(self.clone()), args)
    }

    /// The body, over the parameters and as it was written. Before it is defined, the function is its own body.
    pub fn body(&self) -> Term {
        let mut members = self.group.iter().flat_map(|group| group.iter());
        match members.find(|(member, _)| Arc::ptr_eq(&member.signature, &self.signature)) {
            Some((_, body)) => body.with_operators(|op| match op {
                Op::Rec(callee) if callee.group.is_none() => {
                    Op::Rec(Recursive { group: self.group.clone(), ..callee.clone() })
                }
                op => op.clone(),
            }),
            None => self.apply(Term::params(self.params())),
        }
    }

    /// The functions that `terms` call, directly or not, with their bodies.
    pub fn reached_from<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<(Recursive, Term)> {
        fn callees(parts: Set<Term>) -> impl Iterator<Item = Recursive> {
            parts
                .into_iter()
                .filter_map(|part| if let Op::Rec(callee) = part.op() { Some(callee.clone()) } else { None })
        }
        let mut functions: Set<Recursive> =
            callees(subterms(terms.into_iter().filter(|term| term.has_recursion()))).collect();
        let mut bodies = Vec::new();
        while let Some(function) = functions.get_index(bodies.len()) {
            let body = function.body();
            functions.extend(callees(body.subterms()));
            bodies.push(body);
        }
        functions.into_iter().zip(bodies).collect()
    }
}

impl Term {
    /// The simplified body at this call's arguments, if the term calls a recursive function.
    pub fn unfolded(&self) -> Option<Term> {
        let Op::Rec(function) = self.op() else { return None };
        Some(function.body().applied(self.args()).simplified())
    }
}

impl PartialEq for Recursive {
    fn eq(&self, other: &Recursive) -> bool {
        Arc::ptr_eq(&self.signature, &other.signature) && self.group.is_some() == other.group.is_some()
    }
}

impl Eq for Recursive {}

impl Hash for Recursive {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.signature.name.hash(state);
    }
}

impl fmt::Debug for Recursive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
