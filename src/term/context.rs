//! Simplification that uses what the enclosing conditions already say.

use super::{Int, Linear, Op, Term, deep};

/// Larger formulas are left as they are: this walk follows the tree, not the shared graph.
const LARGEST: u32 = 20_000;

/// An equivalent term without the tests that an enclosing `ite`, `and` or `or` has decided.
pub fn simplify_in_context(term: &Term) -> Term {
    if term.size() > LARGEST { term.clone() } else { Facts::default().simplify(&term.simplified()) }
}

/// The literals known to hold, each with its linear form if it has one.
#[derive(Default)]
struct Facts(Vec<(Term, Option<(Linear, bool)>)>);

impl Facts {
    fn simplify(&mut self, term: &Term) -> Term {
        if term.is_bool()
            && let Some(truth) = [true, false].into_iter().find(|&truth| self.entails(&term.signed(truth)))
        {
            return Term::bool(truth);
        }
        deep(|| match term.view() {
            (Op::Ite, [test, then, otherwise]) => {
                let test = self.simplify(test);
                let then = self.assuming([test.clone()], then);
                test.ite(&then, &self.assuming([test.negated()], otherwise))
            }
            (op @ (Op::And | Op::Or), args) if args.len() <= 64 => {
                let mut parts = args.to_vec();
                for position in 0..parts.len() {
                    let others = parts.iter().enumerate().filter(|(other, _)| *other != position);
                    parts[position] =
                        self.assuming(others.map(|(_, part)| part.signed(*op == Op::And)), &parts[position]);
                }
                Term::make(op.clone(), with_ends_joined(parts, *op == Op::And))
            }
            (Op::Forall(_) | Op::Exists(_), _) => match term.opened() {
                Some((var, body)) if matches!(term.op(), Op::Forall(_)) => self.simplify(&body).forall(&[var]),
                Some((var, body)) => self.simplify(&body).exists(&[var]),
                None => term.clone(),
            },
            (_, []) => term.clone(),
            (op, args) => Term::make(op.clone(), args.iter().map(|arg| self.simplify(arg)).collect()),
        })
    }

    fn assuming(&mut self, facts: impl IntoIterator<Item = Term>, term: &Term) -> Term {
        let known = self.0.len();
        for fact in facts.into_iter().flat_map(|fact| fact.negation_pushed().conjuncts().into_iter().chain([fact])) {
            let form = Linear::of_comparison(&fact);
            self.0.push((fact, form));
        }
        let result = self.simplify(term);
        self.0.truncate(known);
        result
    }

    fn entails(&self, claim: &Term) -> bool {
        if self.0.iter().any(|(fact, _)| fact == claim) {
            return true;
        }
        match (claim.view(), Linear::of_comparison(claim)) {
            (_, Some((form, false))) => self.bounds(&form),
            ((Op::Not, [inner]), _) => Linear::of_comparison(inner).is_some_and(|(form, _)| {
                self.bounds(&form.clone().shifted(1)) || self.bounds(&form.scaled(&Int::NEG_ONE).shifted(1))
            }),
            _ => false,
        }
    }

    /// Whether one fact alone gives `form ≤ 0`.
    fn bounds(&self, form: &Linear) -> bool {
        let gives = |known: &Linear| known.atoms == form.atoms && known.constant >= form.constant;
        let mut forms = self.0.iter().filter_map(|(_, known)| known.as_ref());
        forms.any(|(known, is_equation)| gives(known) || (*is_equation && gives(&known.clone().scaled(&Int::NEG_ONE))))
    }
}

/// `x ≤ c ∧ x ≠ c` is `x < c`, and likewise for a disjunction, whose operands are read negated.
fn with_ends_joined(mut parts: Vec<Term>, is_conjunction: bool) -> Vec<Term> {
    for position in 0..parts.len() {
        let Some((form, false)) = Linear::of_comparison(&parts[position].signed(is_conjunction)) else { continue };
        let end = form.clone().equal_to_zero().signed(!is_conjunction);
        if let Some(other) = parts.iter().position(|part| *part == end) {
            (parts[position], parts[other]) =
                (form.shifted(1).at_most_zero().signed(is_conjunction), Term::bool(is_conjunction));
        }
    }
    parts
}
