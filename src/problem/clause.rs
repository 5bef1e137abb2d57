//! Horn clauses that remember which constraints they are instances of.

use super::horn::Origins;
use crate::term::{Op, Sort, Substitution, Term, deep, subterms};
use hashbrown::HashMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Application {
    pub predicate: usize,
    pub args: Vec<Term>,
}

/// One constraint with a term for each of its variables.
#[derive(Clone, Debug)]
pub struct Instance {
    pub constraint: usize,
    pub values: Substitution,
}

/// `body ∧ guard ⇒ head`, or `⇒ false` for a query.
///
/// Once normalized, the first application of the body has that predicate's own parameters as its arguments, so a
/// lemma about the predicate reads the same inside the clause.
#[derive(Clone, Debug)]
pub struct Clause {
    pub body: Vec<Application>,
    pub guard: Vec<Term>,
    pub head: Option<Application>,
    /// Instances of constraints that together imply the clause.
    pub origins: Origins,
}

impl Application {
    /// How the clause's variables read as its parameters, for those that it passes on unchanged.
    pub fn view(&self) -> Substitution {
        let pairs = self.args.iter().enumerate().rev().filter(|(_, arg)| arg.is_var());
        pairs.map(|(position, arg)| (arg.clone(), Term::param(position, arg.sort()))).collect()
    }

    pub fn term(&self) -> Term {
        Term::new(Op::Unknown(self.predicate, Sort::Bool), self.args.clone())
    }

    /// What a formula over the predicate's parameters says of these arguments.
    pub fn of(&self, formula: &Term) -> Term {
        let params =
            self.args.iter().enumerate().map(|(position, arg)| (Term::param(position, arg.sort()), arg.clone()));
        let changed: Substitution = params.filter(|(param, arg)| param != arg).collect();
        if changed.is_empty() { formula.clone() } else { formula.substitute(&changed) }
    }

    /// That the arguments equal `values`.
    pub fn equations<'a>(&'a self, values: &'a [Term]) -> impl Iterator<Item = Term> + 'a {
        self.args.iter().zip(values).map(|(arg, value)| arg.equals(value))
    }
}

impl Clause {
    pub fn applications(&self) -> impl Iterator<Item = &Application> {
        self.body.iter().chain(&self.head)
    }

    /// The guard and all arguments.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.guard.iter().chain(self.applications().flat_map(|application| &application.args))
    }

    pub fn variables(&self) -> Vec<Term> {
        subterms(self.terms()).into_iter().filter(Term::is_var).collect()
    }

    /// The predicate that the clause leads from.
    pub fn source(&self) -> Option<usize> {
        self.body.first().map(|application| application.predicate)
    }

    pub fn target(&self) -> Option<usize> {
        self.head.as_ref().map(|head| head.predicate)
    }

    /// Replaces subterms in the guard and the arguments, and leaves the origins as they are.
    fn replace(&mut self, map: &Substitution) {
        let mut done = HashMap::new();
        let args = self.body.iter_mut().chain(&mut self.head).flat_map(|application| &mut application.args);
        for term in self.guard.iter_mut().chain(args) {
            *term = replaced(term, map, &mut done);
        }
    }

    pub fn substitute(mut self, map: &Substitution) -> Clause {
        if !map.is_empty() {
            self.replace(map);
            self.origins = self.origins.substituted(map.clone());
        }
        self
    }

    /// The clause with its variables numbered from `first` under `tag`, except those that `kept` maps.
    pub fn renamed(mut self, tag: &'static str, first: u64, mut kept: Substitution) -> Clause {
        for (variable, number) in self.variables().into_iter().zip(first..) {
            kept.entry(variable).or_insert_with_key(|variable| Term::fresh(tag, number, variable.sort()));
        }
        self.replace(&kept);
        self.origins = self.origins.renamed(kept);
        self
    }

    /// The clause with its normal names: the parameters of its first application, and numbered locals.
    pub fn with_local_names(self) -> Clause {
        let params = self.body.iter().take(1).flat_map(|first| &first.args);
        let kept = params.map(|param| (param.clone(), param.clone())).collect();
        self.renamed("local", 0, kept)
    }

    /// A copy that shares no variable with the copy of any other number.
    pub fn copy(&self, number: usize) -> Clause {
        self.clone().renamed("copy", (number as u64) << 32, Substitution::default())
    }

    /// This clause with the application at `position` of its body replaced by the body of `definer`, which must have
    /// its normal names.
    pub fn resolved(&self, position: usize, definer: &Clause) -> Clause {
        let derived = definer.head.as_ref().map_or(&[][..], |head| &head.args);
        let mut bound = Substitution::default();
        for (arg, value) in self.body[position].args.iter().zip(derived).filter(|(arg, _)| arg.is_var()) {
            bound.entry(arg.clone()).or_insert(value.clone());
        }
        let mut user = self.clone().renamed("user", 0, bound);
        let replaced = user.body.remove(position);
        let differing = replaced.args.iter().zip(derived).filter(|(arg, value)| arg != value);
        let equations = differing.map(|(arg, value)| arg.equals(value));
        Clause {
            body: [&definer.body[..], &user.body].concat(),
            guard: definer.guard.iter().cloned().chain(equations).chain(user.guard).collect(),
            head: user.head,
            origins: definer.origins.clone().followed_by(user.origins),
        }
    }
}

/// [`Term::substitute`] for a term that is simplified already, so that what does not change is not built again.
fn replaced(term: &Term, map: &Substitution, done: &mut HashMap<Term, Term>) -> Term {
    if let Some(known) = map.get(term) {
        return known.clone();
    }
    if term.args().is_empty() {
        return term.clone();
    }
    if let Some(known) = done.get(term) {
        return known.clone();
    }
    let args: Vec<Term> = deep(|| term.args().iter().map(|arg| replaced(arg, map, done)).collect());
    let result = if args == term.args() { term.clone() } else { Term::make(term.op().clone(), args) };
    done.insert(term.clone(), result.clone());
    result
}
