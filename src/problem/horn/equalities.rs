//! Propagates constants and equal arguments from predicate to predicate, by their spelling alone.
//!
//! Each predicate starts as unreachable. A clause whose premises are reached gives its head's arguments; two
//! parameters stay equal, and one stays a constant, for as long as every such clause agrees.

use super::Horn;
use crate::{
    problem::{
        Application, Clause,
        normalize::{Choices, normalize, propagate},
    },
    run::{Stop, Task},
    term::{Map, Op, Set, Substitution, Term},
};

/// For each parameter, the constant or the first parameter that it equals. `None` for a predicate not yet reached.
type Values = Option<Vec<Term>>;

fn aliases(params: &[Term], values: &[Term]) -> Substitution {
    params.iter().cloned().zip(values.iter().cloned()).filter(|(param, value)| param != value).collect()
}

impl Horn {
    pub(super) fn propagate_equalities(&mut self, task: &Task) -> Result<(), Stop> {
        let mut users = vec![Vec::new(); self.params.len()];
        for (number, clause) in self.clauses.iter().enumerate() {
            clause.body.iter().for_each(|atom| users[atom.predicate].push(number));
        }
        let mut known: Vec<Values> = vec![None; self.params.len()];
        let mut narrowed: Vec<Option<Clause>> = vec![None; self.clauses.len()];
        let mut pending: Set<usize> = (0..self.clauses.len()).rev().collect();
        while let Some(number) = pending.pop() {
            narrowed[number] = self.assuming(&self.clauses[number], &known, task)?;
            let Some(head) = narrowed[number].as_ref().and_then(derived) else { continue };
            let joined = Some(self.joined(&head, &known[head.predicate]));
            if known[head.predicate] != joined {
                known[head.predicate] = joined;
                pending.extend(users[head.predicate].iter().copied());
            }
        }
        for (written, narrowed) in std::mem::take(&mut self.clauses).into_iter().zip(narrowed) {
            let Some(clause) = narrowed else { continue };
            if clause.terms().eq(written.terms()) {
                self.clauses.push(written);
            } else {
                self.clauses.extend(normalize(clause, Choices::Kept, task)?);
            }
        }
        for predicate in self.predicates().collect::<Vec<_>>() {
            let Some(values) = &known[predicate] else {
                self.eliminate(predicate, Term::bool(false));
                continue;
            };
            self.aliases[predicate] = aliases(&self.params[predicate], values);
            let equations = self.aliases[predicate].iter().map(|(param, value)| param.equals(value));
            let rest = Application { predicate, args: self.params[predicate].clone() }.term();
            self.definitions.push((predicate, Term::all(equations.chain([rest]))));
        }
        Ok(())
    }

    /// The clause where its premises meet what is known, unless it cannot apply then.
    fn assuming(&self, clause: &Clause, known: &[Values], task: &Task) -> Result<Option<Clause>, Stop> {
        let (mut narrowed, mut own) = (clause.clone(), Substitution::default());
        for (position, atom) in clause.body.iter().enumerate() {
            let Some(values) = &known[atom.predicate] else { return Ok(None) };
            let aliases = aliases(&self.params[atom.predicate], values);
            if position == 0 {
                own = aliases;
            } else {
                narrowed.guard.extend(aliases.iter().map(|(param, value)| atom.of(&param.equals(value))));
            }
        }
        if own.is_empty() && narrowed.guard.len() == clause.guard.len() {
            return Ok(Some(narrowed));
        }
        narrowed = narrowed.substitute(&own);
        narrowed.body[0] = clause.body[0].clone();
        propagate(narrowed, task)
    }

    /// What both `known` and the arguments of `head` say.
    fn joined(&self, head: &Application, known: &Values) -> Vec<Term> {
        let mut first = Map::<(&Term, &Term), &Term>::default();
        let rows = known.as_ref().unwrap_or(&head.args).iter().zip(&head.args).zip(&self.params[head.predicate]);
        let value = |((old, new), param)| match first.entry((old, new)).or_insert(param) {
            _ if old == new && new.as_value().is_some() => new.clone(),
            param => (*param).clone(),
        };
        rows.map(value).collect()
    }
}

/// The head, with one spelling for the variables that the guard makes equal to each other or to a constant.
fn derived(clause: &Clause) -> Option<Application> {
    let mut head = clause.head.clone()?;
    for fact in &clause.guard {
        let (old, new) = match fact.view() {
            (Op::Var(..), _) => (fact.clone(), Term::bool(true)),
            (Op::Not, [inner]) if inner.is_var() => (inner.clone(), Term::bool(false)),
            (Op::Eq, [left, right]) if left.is_var() && right.args().is_empty() => (left.clone(), right.clone()),
            _ => continue,
        };
        head.args.iter_mut().filter(|arg| **arg == old).for_each(|arg| *arg = new.clone());
    }
    Some(head)
}
