//! Recognises Horn clauses by meaning: each way to falsify a constraint is one clause.

use super::{Application, Clause, horn::Origins};
use crate::term::{Op, Term, deep, unique};

/// A constraint that takes more clauses than this is not treated as Horn.
const MOST_CLAUSES: usize = 2000;
const MOST_INSTANCES: usize = 4;

/// The clauses that together say the simplified `formula`, or `None` if it is not Horn.
pub fn clausify(constraint: usize, formula: &Term, original: &Term) -> Option<Vec<Clause>> {
    let empty =
        Clause { body: Vec::new(), guard: Vec::new(), head: None, origins: Origins::constraint(constraint, original) };
    let mut pending = vec![(empty, vec![formula.negated()])];
    let mut clauses = Vec::new();
    while let Some((mut clause, mut parts)) = pending.pop() {
        let cases = deep(|| absorb(&mut clause, &mut parts, formula))?;
        if cases.is_empty() {
            clauses.push(clause);
            continue;
        }
        if clauses.len() + pending.len() + cases.len() > MOST_CLAUSES {
            return None;
        }
        pending.extend(cases.into_iter().rev().map(|case| (clause.clone(), [&parts[..], &[case]].concat())));
    }
    Some(clauses)
}

/// Moves conjuncts into the clause until one is a choice with an unknown in it; returns that choice's cases.
fn absorb(clause: &mut Clause, parts: &mut Vec<Term>, whole: &Term) -> Option<Vec<Term>> {
    let application = |term: &Term| match term.view() {
        (Op::Unknown(predicate, _), args) if !args.iter().any(Term::has_unknown) => {
            Some(Application { predicate: *predicate, args: args.to_vec() })
        }
        _ => None,
    };
    while let Some(part) = parts.pop() {
        let part = part.negation_pushed();
        if !part.has_unknown() {
            clause.guard.push(part);
            continue;
        }
        let either =
            |test: &Term, then: Term, otherwise: Term| Some(vec![test.and(&then), test.negated().and(&otherwise)]);
        match part.view() {
            (Op::And, args) => parts.extend(args.iter().rev().cloned()),
            (Op::Exists(sort), _) => parts.push(part.instance(&Term::fresh("witness", part.fingerprint(), sort))),
            (Op::Forall(_), _) => parts.push(instances(&part, whole)?),
            (Op::Or, args) => return Some(args.to_vec()),
            (Op::Ite, [test, then, otherwise]) => return either(test, then.clone(), otherwise.clone()),
            (Op::Eq, [left, right]) if left.is_bool() => return either(left, right.clone(), right.negated()),
            (Op::Not, [inner]) => match inner.view() {
                (Op::Eq, [left, right]) if left.is_bool() => return either(left, right.negated(), right.clone()),
                _ if clause.head.is_none() => clause.head = Some(application(inner)?),
                _ => return None,
            },
            _ => clause.body.push(application(&part)?),
        }
    }
    Some(Vec::new())
}

/// A premise that applies a predicate under ∀, at the indices that `constraint` reads or writes, or else at those that
/// it gives a predicate. A clause with fewer premises demands more, so whatever solves it solves the original.
fn instances(premise: &Term, constraint: &Term) -> Option<Term> {
    let (sort, parts) = (premise.binder()?, constraint.subterms());
    let is_value = |term: &&Term| term.sort() == sort && term.is_closed() && !term.has_unknown();
    let indices = parts.iter().filter(|part| matches!(part.op(), Op::Select | Op::Store)).map(|part| &part.args()[1]);
    let mut values = unique(indices.filter(is_value));
    if values.is_empty() {
        let applications = parts.iter().filter(|part| matches!(part.op(), Op::Unknown(..)));
        values = unique(applications.flat_map(Term::args).filter(is_value));
    }
    let chosen = values.into_iter().take(MOST_INSTANCES).map(|value| premise.instance(value));
    Some(Term::all(chosen))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::script;

    #[test]
    fn a_premise_about_every_cell_is_taken_at_the_cells_that_are_read() {
        let text = "(synth-fun p ((k Int) (v Int)) Bool)(declare-var a (Array Int Int))
            (constraint (=> (forall ((k Int)) (p k (select a k))) (= (select a 0) (select a 5))))";
        let constraint = script(text).problem().constraints[0].formula.clone();
        let found = instances(&constraint.args()[0], &constraint).unwrap();
        assert_eq!(found.to_string(), "(and (f0 0 (select a 0)) (f0 5 (select a 5)))");
    }
}
