//! A problem as closed-form formulas, which is what the search and the verifier read.

use super::Problem;
use crate::{
    run::Stop,
    term::{Op, RealOp, Set, Sort, Term, Value, subterms, unique},
};
use itertools::Itertools;
use std::sync::OnceLock;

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
    constants: OnceLock<Vec<Value>>,
    sorts: OnceLock<Vec<Sort>>,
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
        let simplified = Term::substitute_all(&formulas, &Default::default());
        Spec {
            problem,
            parts: subterms(&simplified),
            formulas,
            simplified,
            constants: OnceLock::new(),
            sorts: OnceLock::new(),
        }
    }

    /// The literals of the problem, other than Booleans, arrays and datatypes.
    pub fn constants(&self) -> Vec<Value> {
        let find = || {
            let mut literals = crate::term::constants(&self.formulas);
            // A fraction is written as a division.
            literals.extend(self.parts.iter().filter(|part| part.as_real().is_some()).cloned());
            let is_scalar =
                |value: &&Value| matches!(value, Value::Int(_) | Value::BitVec(_) | Value::Real(_) | Value::String(_));
            literals.iter().filter_map(Term::as_value).filter(is_scalar).cloned().collect()
        };
        self.constants.get_or_init(find).clone()
    }

    /// The sorts of the unknowns and of the terms, and those inside them.
    pub fn sorts(&self) -> Vec<Sort> {
        let signatures =
            self.problem.unknowns.iter().flat_map(|unknown| unknown.params.iter().chain([&unknown.result]));
        let sorts = signatures.chain(self.parts.iter().map(Term::sort)).dedup();
        self.sorts.get_or_init(|| Vec::from_iter(Sort::all_parts(unique(sorts).into_iter().cloned()))).clone()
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
