//! The instances of constraints that a clause rests on. Only a counterexample needs them, so until then they are kept
//! as the history of the clause.

use crate::problem::Instance;
use crate::term::{Substitution, Term, deep, stable_hash};
use std::{fmt, sync::Arc};

#[derive(Clone, Default)]
pub struct Origins(Option<Arc<Step>>);

enum Step {
    /// The constraint of this number, as it is written.
    Constraint(usize, Term),
    Substituted(Substitution, Origins),
    /// The variables that the map lacks have left the clause, and are no other clause's.
    Renamed(Substitution, Origins),
    Joined(Origins, Origins),
}

/// What the variables of one step stand for in the final clause.
struct Scope {
    values: Substitution,
    /// Tells its unmapped variables from those of other scopes. Those of the outermost stand for themselves.
    number: Option<u64>,
}

impl Scope {
    fn value(&self, term: &Term) -> Term {
        term.rewrite(|part| match self.values.get(part) {
            Some(value) => Some(value.clone()),
            None if !part.has_variable() => Some(part.clone()),
            None if part.is_var() => Some(Term::fresh("hidden", stable_hash(&(self.number?, part)), part.sort())),
            None => None,
        })
    }

    fn composed<'s>(&'s self, map: &'s Substitution) -> impl Iterator<Item = (Term, Term)> + 's {
        map.iter().map(|(variable, value)| (variable.clone(), self.value(value)))
    }
}

impl Origins {
    fn of(step: Step) -> Origins {
        Origins(Some(Arc::new(step)))
    }

    pub fn constraint(number: usize, formula: &Term) -> Origins {
        Origins::of(Step::Constraint(number, formula.clone()))
    }

    pub fn substituted(self, map: Substitution) -> Origins {
        Origins::of(Step::Substituted(map, self))
    }

    /// `map` has every variable that is still in the clause.
    pub fn renamed(self, map: Substitution) -> Origins {
        Origins::of(Step::Renamed(map, self))
    }

    pub fn followed_by(self, later: Origins) -> Origins {
        Origins::of(Step::Joined(self, later))
    }

    /// The instances, over the variables of the clause and others that it leaves free.
    pub fn instances(&self) -> Vec<Instance> {
        let mut instances = Vec::new();
        self.collect(&Scope { values: Substitution::default(), number: None }, &mut 0, &mut instances);
        instances
    }

    fn collect(&self, scope: &Scope, scopes: &mut u64, instances: &mut Vec<Instance>) {
        let Some(step) = &self.0 else { return };
        deep(|| match &**step {
            Step::Constraint(constraint, formula) => {
                let values = formula.variables().into_iter().map(|variable| (variable.clone(), scope.value(&variable)));
                instances.push(Instance { constraint: *constraint, values: values.collect() });
            }
            Step::Substituted(map, inner) => {
                let mut values = scope.values.clone();
                values.extend(scope.composed(map));
                inner.collect(&Scope { values, number: scope.number }, scopes, instances);
            }
            Step::Renamed(map, inner) => {
                *scopes += 1;
                inner.collect(
                    &Scope { values: scope.composed(map).collect(), number: Some(*scopes) },
                    scopes,
                    instances,
                );
            }
            Step::Joined(earlier, later) => {
                earlier.collect(scope, scopes, instances);
                later.collect(scope, scopes, instances);
            }
        });
    }
}

impl Drop for Origins {
    fn drop(&mut self) {
        if let Some(step) = self.0.take().and_then(Arc::into_inner) {
            deep(|| drop(step));
        }
    }
}

impl fmt::Debug for Origins {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instances().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{properties::formula, term::Sort};

    #[test]
    fn copies_share_only_the_variables_that_they_map_alike() {
        let written = formula("(< i n)");
        let (kept, x) = (written.variables()[0].clone(), Term::param(0, &Sort::Int));
        let copy = || Origins::constraint(0, &written).renamed([(kept.clone(), x.clone())].into_iter().collect());
        let both = copy().followed_by(copy().substituted([(x.clone(), x.offset(1))].into_iter().collect()));
        let values: Vec<Substitution> = both.instances().into_iter().map(|instance| instance.values).collect();
        assert_eq!([&values[0][0], &values[1][0]], [&x, &x.offset(1)]);
        assert!(values[0][1].is_var() && values[0][1] != values[1][1]);
    }
}
