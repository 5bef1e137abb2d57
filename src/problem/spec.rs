//! A problem as closed-form formulas, which is what the search and the verifier read.

use super::{Inventory, Problem};
use crate::{
    run::Stop,
    term::{Op, RealOp, Set, Sort, Term, Value, subterms},
};

/// Helpers that call each other twice double at each level; past this many nodes the expansion is refused.
const LARGEST_EXPANSION: usize = 10_000_000;

pub struct Spec<'p> {
    pub problem: &'p Problem,
    /// See [`Problem::formulas`].
    pub formulas: Vec<Term>,
    /// The same, simplified.
    pub simplified: Vec<Term>,
    /// Every subterm of `simplified`.
    pub parts: Set<Term>,
    pub inventory: Inventory,
}

fn is_nonlinear(term: &Term) -> bool {
    match term.view() {
        (Op::Mul | Op::Real(RealOp::Mul), factors) => factors.iter().filter(|factor| !factor.is_literal()).count() > 1,
        (Op::Div | Op::Mod | Op::Real(RealOp::Div), [_, divisor]) => !divisor.is_literal(),
        _ => false,
    }
}

impl Problem {
    /// For each constraint, `assumptions ⇒ constraint`, with helpers expanded and nothing else changed.
    pub fn formulas(&self) -> Result<Vec<Term>, Stop> {
        let assumed = (!self.assumptions.is_empty()).then(|| Term::new(Op::And, self.assumptions.clone()));
        let guarded = self.constraints.iter().map(|constraint| match &assumed {
            Some(assumed) => Term::new(Op::Implies, vec![assumed.clone(), constraint.formula.clone()]),
            None => constraint.formula.clone(),
        });
        Term::inline_helpers(&guarded.collect::<Vec<_>>(), LARGEST_EXPANSION)
            .ok_or(Stop::TooLarge("the expansion of the helper functions"))
    }
}

impl<'p> Spec<'p> {
    pub fn new(problem: &'p Problem) -> Result<Spec<'p>, Stop> {
        Ok(Spec::with_formulas(problem, problem.formulas()?))
    }

    /// The problem's unknowns under these constraints.
    pub fn with_formulas(problem: &'p Problem, formulas: Vec<Term>) -> Spec<'p> {
        let (mut simplified, mut parts) = (Vec::new(), Set::default());
        // A formula is walked while it is in the cache; a later pass over a large problem would miss at each node.
        for formula in Term::each_simplified(&formulas) {
            formula.add_subterms(&mut parts);
            simplified.push(formula);
        }
        Spec { problem, inventory: Inventory::new(problem, &formulas), formulas, simplified, parts }
    }

    pub fn constants(&self) -> Vec<Value> {
        self.inventory.constants.clone()
    }

    pub fn sorts(&self) -> Vec<Sort> {
        self.inventory.sorts.clone()
    }

    pub fn has_quantifier(&self) -> bool {
        self.simplified.iter().any(Term::has_quantifier)
    }

    /// Whether bodies multiply variables in a logic that is declared linear, though no constraint or grammar does.
    pub fn leaves_logic(&self, bodies: &[Term]) -> bool {
        let free = bodies.iter().zip(&self.problem.unknowns).filter(|(_, unknown)| unknown.grammar.is_none());
        self.problem.is_linear
            && subterms(free.map(|(body, _)| body)).iter().any(is_nonlinear)
            && !self.parts.iter().any(is_nonlinear)
    }

    pub fn has_grammar(&self) -> bool {
        self.problem.unknowns.iter().any(|unknown| unknown.grammar.is_some())
    }

    /// The applications of unknowns.
    pub fn invocations(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.parts
            .iter()
            .filter_map(|term| if let Op::Unknown(unknown, _) = term.op() { Some((*unknown, term)) } else { None })
    }
}
