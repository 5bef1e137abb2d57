//! A problem as closed-form formulas, which is what the search and the verifier read.

use super::Problem;
use crate::{
    run::Stop,
    term::{Op, Set, Sort, Term, Value, subterms, unique},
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
        let simplified = Term::substitute_all(&formulas, &Default::default());
        Ok(Spec { problem, parts: subterms(&simplified), formulas, simplified })
    }

    /// The literals of the problem, other than Booleans, arrays and datatypes.
    pub fn constants(&self) -> Vec<Value> {
        // A fraction is written as a division.
        let fractions = self.parts.iter().filter(|part| part.is_real()).cloned();
        let values = subterms(&self.formulas).into_iter().chain(fractions).filter_map(|term| term.as_value().cloned());
        let values = unique(values).into_iter();
        values
            .filter(|value| matches!(value, Value::Int(_) | Value::BitVec(_) | Value::Real(_) | Value::String(_)))
            .collect()
    }

    /// The sorts of the unknowns and of the terms, and those inside them.
    pub fn sorts(&self) -> Vec<Sort> {
        let signatures =
            self.problem.unknowns.iter().flat_map(|unknown| unknown.params.iter().chain([&unknown.result]));
        Sort::all_parts(unique(signatures.chain(self.parts.iter().map(Term::sort))).into_iter().cloned())
            .into_iter()
            .collect()
    }

    pub fn has_quantifier(&self) -> bool {
        self.simplified.iter().any(Term::has_quantifier)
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
