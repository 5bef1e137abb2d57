//! Proofs by instances, for when Z3 cannot find them itself.
//!
//! The instantiator only says which instances to take. Each is built here from the original formula, and each
//! quantifier becomes a Boolean of its own, so Z3 refutes a quantifier-free consequence of what the user wrote.

use super::smt::Smt;
use crate::{
    restrict::{
        Instantiator,
        exact::{Axiom, body_at, not, replaced, signed},
    },
    run::Stop,
    term::{Answer, Op, Oracle, Query, Set, Sort, Term, subterms},
};

/// Formulas without quantifiers that contradict each other.
#[derive(Clone, Debug)]
pub struct GroundProof {
    pub formulas: Vec<Term>,
    /// Each Boolean, and the quantifier that it stands for.
    pub stand_ins: Vec<(Term, Term)>,
}

/// The formula that `axiom` justifies. `None` if it is malformed, or its variable is among `used`.
fn justified(axiom: &Axiom, used: &Set<Term>) -> Option<Term> {
    let implies = |premise: Term, conclusion: Term| Term::new(Op::Implies, vec![premise, conclusion]);
    let is_new = |variable: &Term, about: &Term| {
        variable.is_var() && !used.contains(variable) && !about.subterms().contains(variable)
    };
    // A script says that the elements which it names are distinct, and the sort may have fewer.
    let names_element = |part: &Term| {
        part.as_value().is_some() && part.sort().parts().iter().any(|sort| matches!(sort, Sort::Opaque(_)))
    };
    match axiom {
        Axiom::Instance { quantifier, value } if !value.subterms().iter().any(names_element) => {
            let truth = matches!(quantifier.op(), Op::Forall(_));
            Some(implies(signed(quantifier, truth), signed(&body_at(quantifier, value)?, truth)))
        }
        Axiom::Witness { quantifier, variable } if is_new(variable, quantifier) => {
            let truth = matches!(quantifier.op(), Op::Exists(_));
            Some(implies(signed(quantifier, truth), signed(&body_at(quantifier, variable)?, truth)))
        }
        Axiom::Difference { equation, variable } if is_new(variable, equation) && equation.is_closed() => {
            let (Op::Eq, arrays @ [first, _]) = equation.view() else { return None };
            if first.sort().as_array()?.0 != variable.sort() {
                return None;
            }
            let cells = arrays.iter().map(|array| Term::new(Op::Select, vec![array.clone(), variable.clone()]));
            Some(implies(not(equation), not(&Term::new(Op::Eq, cells.collect()))))
        }
        _ => None,
    }
}

/// `given` and the axioms that are in order, without quantifiers. It is satisfiable if `given` is.
fn ground(given: &[Term], axioms: &[Axiom]) -> GroundProof {
    let mut formulas = given.to_vec();
    let mut used: Set<Term> = subterms(given).into_iter().filter(Term::is_var).collect();
    for axiom in axioms {
        if let Some(formula) = justified(axiom, &used) {
            used.extend(formula.variables());
            formulas.push(formula);
        }
    }
    let mut quantifiers = Set::default();
    let stand_in = |number: usize| Term::fresh("quantifier", number as u64, &Sort::Bool);
    let ground = replaced(&Term::new(Op::And, formulas), &mut |term, _| match term.binder() {
        Some(_) => Some(stand_in(quantifiers.insert_full(term.clone()).0)),
        None if term.has_quantifier() => None,
        None => Some(term.clone()),
    });
    let stand_ins = quantifiers.into_iter().enumerate().map(|(number, it)| (stand_in(number), it)).collect();
    GroundProof { formulas: ground.args().to_vec(), stand_ins }
}

/// The operands of the formula read as one conjunction, or as one disjunction.
fn operands(formula: &Term, is_conjunction: bool) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (vec![(formula.clone(), true)], Set::default(), Vec::new());
    while let Some((term, truth)) = pending.pop() {
        if !seen.insert((term.clone(), truth)) {
            continue;
        }
        match term.view() {
            (Op::Not, [inner]) => pending.push((inner.clone(), !truth)),
            (op @ (Op::And | Op::Or), parts) if (*op == Op::And) == (truth == is_conjunction) => {
                pending.extend(parts.iter().rev().map(|part| (part.clone(), truth)));
            }
            (Op::Implies, [premise, conclusion]) if truth != is_conjunction => {
                pending.extend([(conclusion.clone(), truth), (premise.clone(), !truth)]);
            }
            _ => found.push(signed(&term, truth)),
        }
    }
    found
}

/// Splits the violation by which lemma fails, and refutes each case by instances on its own index terms.
pub fn refute_by_instances(smt: &mut Smt, violation: &Term, effort: u64) -> Result<Option<Vec<GroundProof>>, Stop> {
    let mut parts = operands(violation, true);
    let choice = parts.iter().rposition(|part| part.has_quantifier() && operands(part, false).len() > 1);
    let cases = choice.map_or(vec![Term::bool(true)], |position| operands(&parts.remove(position), false));
    let (mut instantiator, mut proofs) = (Instantiator::exact(), Vec::new());
    // Z3 also shows that the cases cover the violation, so the split needs no trust.
    let uncovered = cases.iter().map(not).chain([violation.clone()]).collect::<Vec<_>>();
    for case in cases.iter().map(Some).chain([None]) {
        let proof = match case {
            Some(case) => {
                let axioms = instantiator.ground(&[&parts[..], std::slice::from_ref(case)].concat(), &[]).axioms;
                ground(&[violation.clone(), case.clone()], &axioms)
            }
            None => ground(&uncovered, &[]),
        };
        if !matches!(smt.check(Query::new(&proof.formulas, effort))?, Answer::Unsat(_)) {
            return Ok(None);
        }
        proofs.push(proof);
    }
    Ok(Some(proofs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        properties::{script, task, z3},
        verify::Pool,
    };

    fn written(text: &str) -> Term {
        let variables = "(declare-var a (Array Int Int))(declare-var i Int)";
        script(&format!("{variables}(assume {text})")).problem().assumptions[0].clone()
    }

    #[test]
    fn instances_prove_a_step_and_not_a_broken_one() {
        let proves = |value: i32| {
            let step = written(&format!(
                "(=> (forall ((k Int)) (=> (< k i) (= (select a k) 0))) \
                 (and (>= i i) (forall ((k Int)) (=> (<= k i) (= (select (store a i {value}) k) 0)))))"
            ));
            refute_by_instances(&mut Smt { pool: &Pool::new(None), task: &task() }, &not(&step), 5000).unwrap()
        };
        assert_eq!(proves(0).map(|proofs| proofs.len()), Some(3));
        assert!(proves(1).is_none());
    }

    #[test]
    fn a_witness_that_is_already_in_use_is_ignored() {
        let (exists, outside) = (written("(exists ((k Int)) (= (select a k) 0))"), written("(= (select a i) 1)"));
        let variable = outside.variables().into_iter().find(Term::is_int).unwrap();
        let proof = ground(&[exists.clone(), outside], &[Axiom::Witness { quantifier: exists, variable }]);
        assert!(matches!(z3(&proof.formulas), Answer::Sat(_)));
    }

    #[test]
    fn one_variable_cannot_witness_two_quantifiers() {
        let both = [0, 1].map(|value| written(&format!("(exists ((k Int)) (= (select a k) {value}))")));
        let axioms =
            both.clone().map(|quantifier| Axiom::Witness { quantifier, variable: Term::fresh("w", 0, &Sort::Int) });
        assert!(matches!(z3(&ground(&both, &axioms).formulas), Answer::Sat(_)));
    }
}
