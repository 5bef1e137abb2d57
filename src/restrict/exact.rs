//! Instances of quantifiers as they were written. Helped proofs rest on this file, so nothing here simplifies.

use crate::term::{Op, Term, deep};
use hashbrown::HashMap;

/// A reason for a valid formula. Whoever chooses these is not trusted: the verifier builds the formula itself.
#[derive(Clone, Debug)]
pub enum Axiom {
    /// A true ∀ holds at this value, and a false ∃ fails there.
    Instance { quantifier: Term, value: Term },
    /// A true ∃ holds at this new variable, and a false ∀ fails there.
    Witness { quantifier: Term, variable: Term },
    /// Arrays that differ do so at this new variable.
    Difference { equation: Term, variable: Term },
}

pub fn not(formula: &Term) -> Term {
    Term::new(Op::Not, vec![formula.clone()])
}

/// The formula if `truth`, and else its negation.
pub fn signed(formula: &Term, truth: bool) -> Term {
    if truth { formula.clone() } else { not(formula) }
}

/// Rebuilds `term` with what `replace` gives for its outermost subterms, under that many quantifiers.
pub fn replaced(term: &Term, replace: &mut dyn FnMut(&Term, u32) -> Option<Term>) -> Term {
    fn visit(
        term: &Term,
        depth: u32,
        replace: &mut dyn FnMut(&Term, u32) -> Option<Term>,
        done: &mut HashMap<(Term, u32), Term>,
    ) -> Term {
        if let Some(known) = done.get(&(term.clone(), depth)) {
            return known.clone();
        }
        let result = replace(term, depth).unwrap_or_else(|| {
            let inner = depth + u32::from(term.op().is_quantifier());
            let args = deep(|| term.args().iter().map(|arg| visit(arg, inner, replace, done)).collect());
            Term::new(term.op().clone(), args)
        });
        done.insert((term.clone(), depth), result.clone());
        result
    }
    visit(term, 0, replace, &mut HashMap::new())
}

/// The body of a closed quantifier at a closed value of its sort; `None` for anything else.
pub fn body_at(quantifier: &Term, value: &Term) -> Option<Term> {
    if quantifier.binder() != Some(value.sort()) || !quantifier.is_closed() || !value.is_closed() {
        return None;
    }
    Some(replaced(quantifier.args().first()?, &mut |term, depth| match term.op() {
        _ if term.is_closed() => Some(term.clone()),
        Op::Bound(index, _) if *index == depth => Some(value.clone()),
        _ => None,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{properties::script, term::Sort};

    #[test]
    fn an_instance_keeps_the_written_form_and_the_inner_binder() {
        let text = "(assume (forall ((x Int)) (exists ((y Int)) (>= (+ x 0) y))))";
        let quantifier = script(text).problem().assumptions[0].clone();
        assert_eq!(body_at(&quantifier, &Term::int(1)).unwrap().to_string(), "(exists ((k Int)) (>= (+ 1 0) k))");
        assert_eq!(body_at(&quantifier, &Term::zero(&Sort::Bool)), None);
        assert_eq!(body_at(&quantifier.args()[0], &Term::int(1)), None);
    }
}
