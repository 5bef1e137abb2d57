//! A problem as closed-form formulas, which is what the search and the verifier read.

use super::Problem;
use crate::{
    run::Stop,
    term::{Op, RealOp, Set, Sort, Term, Value, subterms},
};

/// Helpers that call each other twice double at each level; past this many nodes the expansion is refused.
const LARGEST_EXPANSION: usize = 10_000_000;

pub struct Spec<'p> {
    pub problem: &'p Problem,
    /// For each constraint, `assumptions ⇒ constraint`, with helpers expanded and nothing else changed.
    pub formulas: Vec<Term>,
    /// The same, simplified.
    pub simplified: Vec<Term>,
    /// Every subterm of `simplified`.
    pub parts: Set<Term>,
    constants: Vec<Value>,
    sorts: Vec<Sort>,
}

fn is_nonlinear(term: &Term) -> bool {
    match term.view() {
        (Op::Mul | Op::Real(RealOp::Mul), factors) => factors.iter().filter(|factor| !factor.is_literal()).count() > 1,
        (Op::Div | Op::Mod | Op::Real(RealOp::Div), [_, divisor]) => !divisor.is_literal(),
        _ => false,
    }
}

impl<'p> Spec<'p> {
    pub fn new(problem: &'p Problem) -> Result<Spec<'p>, Stop> {
        let assumed = (!problem.assumptions.is_empty()).then(|| Term::new(Op::And, problem.assumptions.clone()));
        let guarded = problem.constraints.iter().map(|constraint| match &assumed {
            Some(assumed) => Term::new(Op::Implies, vec![assumed.clone(), constraint.formula.clone()]),
            None => constraint.formula.clone(),
        });
        let formulas = Term::inline_helpers(&guarded.collect::<Vec<_>>(), LARGEST_EXPANSION)
            .ok_or(Stop::TooLarge("the expansion of the helper functions"))?;
        Ok(Spec::with_formulas(problem, formulas))
    }

    /// The problem's unknowns under these constraints.
    pub fn with_formulas(problem: &'p Problem, formulas: Vec<Term>) -> Spec<'p> {
        let signatures = problem.unknowns.iter().flat_map(|unknown| unknown.params.iter().chain([&unknown.result]));
        let mut sorts: Set<Sort> = signatures.cloned().collect();
        let (mut simplified, mut parts, mut fractions) = (Vec::new(), Set::default(), Vec::new());
        let (mut literals, mut seen) = (Set::default(), hashbrown::HashSet::new());
        // All is read off a formula while it is in the cache; a later pass over a large problem would miss at each node.
        for (formula, simple) in formulas.iter().zip(Term::each_simplified(&formulas)) {
            formula.add_constants(&mut literals, &mut seen);
            let known = parts.len();
            simple.add_subterms(&mut parts);
            for part in &parts[known..] {
                if !sorts.contains(part.sort()) {
                    sorts.insert(part.sort().clone());
                }
                // A fraction is written as a division.
                if part.as_real().is_some() {
                    fractions.push(part.clone());
                }
            }
            simplified.push(simple);
        }
        drop(seen);
        literals.extend(fractions);
        let is_scalar =
            |value: &&Value| matches!(value, Value::Int(_) | Value::BitVec(_) | Value::Real(_) | Value::String(_));
        let constants = literals.iter().filter_map(Term::as_value).filter(is_scalar).cloned().collect();
        Spec { problem, formulas, simplified, parts, constants, sorts: Vec::from_iter(Sort::all_parts(sorts)) }
    }

    /// The literals of the problem, other than Booleans, arrays and datatypes.
    pub fn constants(&self) -> Vec<Value> {
        self.constants.clone()
    }

    /// The sorts of the unknowns and of the terms, and those inside them.
    pub fn sorts(&self) -> Vec<Sort> {
        self.sorts.clone()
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
