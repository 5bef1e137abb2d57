//! Horn clauses that remember which constraints they are instances of.

use crate::term::{Op, Sort, Substitution, Term, subterms};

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
    pub origins: Vec<Instance>,
}

impl Application {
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

    fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let args = self.body.iter_mut().chain(&mut self.head).flat_map(|application| &mut application.args);
        self.guard.iter_mut().chain(args).chain(self.origins.iter_mut().flat_map(|origin| origin.values.values_mut()))
    }

    pub fn substitute(mut self, map: &Substitution) -> Clause {
        let terms: Vec<Term> = self.terms_mut().map(|term| term.clone()).collect();
        self.terms_mut().zip(Term::substitute_all(&terms, map)).for_each(|(place, term)| *place = term);
        self
    }

    /// The clause with its variables numbered from `first` under `tag`, except those that `kept` maps.
    pub fn renamed(self, tag: &'static str, first: u64, mut kept: Substitution) -> Clause {
        let in_origins = self.origins.iter().flat_map(|origin| origin.values.values());
        let variables = subterms(self.terms().chain(in_origins)).into_iter().filter(Term::is_var);
        for (variable, number) in variables.zip(first..) {
            let fresh = Term::fresh(tag, number, variable.sort());
            kept.entry(variable).or_insert(fresh);
        }
        self.substitute(&kept)
    }

    /// A copy that shares no variable with the copy of any other number.
    pub fn copy(&self, number: usize) -> Clause {
        self.clone().renamed("copy", (number as u64) << 32, Substitution::default())
    }
}
