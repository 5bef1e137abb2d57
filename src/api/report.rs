//! What a solve or a check gives back.

use super::{Dialect, Expression, Problem, TraceStep, Variable, trace::Trace};
use crate::{problem::Spec, run::Stats, term::Sexp, verify::Verified};
use std::sync::Arc;

/// How a solve ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Z3 proved these definitions on the original problem.
    Solved(Solution),
    /// Z3 confirmed that no definitions exist; for Horn clauses, that a query is reachable.
    Infeasible,
    /// Neither, for this reason.
    Unknown(String),
}

/// Verified definitions of all unknowns.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) problem: Problem,
    pub(super) definitions: Vec<Definition>,
    pub(super) verified: Verified,
}

/// One `define-fun`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub(super) name: String,
    pub(super) text: String,
    pub(super) infix: String,
    pub(super) parameters: Vec<Variable>,
    pub(super) body: Expression,
}

impl Definition {
    /// The function's name, without bars.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole `define-fun`, with long lines wrapped.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its parameters, in order.
    pub fn parameters(&self) -> &[Variable] {
        &self.parameters
    }

    /// Its body, as it was read back from [`Definition::text`] and proved.
    pub fn body(&self) -> &Expression {
        &self.body
    }

    /// The body as on paper, such as `∀k. 0 ≤ k < i ⇒ a[k] = 0`.
    pub fn infix(&self) -> &str {
        &self.infix
    }

    /// The `define-fun` for a reader of this dialect.
    pub fn text_in(&self, dialect: Dialect) -> String {
        if dialect == Dialect::Uclid5 { self.line_in(dialect) } else { self.text.clone() }
    }

    /// As [`Definition::text_in`], on one line.
    pub fn line_in(&self, dialect: Dialect) -> String {
        fn without_exists(sexp: &Sexp) -> Option<String> {
            let ("exists", [variables, body]) = sexp.form()? else { return None };
            let mut inner = String::new();
            body.write(&mut inner, &mut without_exists);
            Some(format!("(not (forall {variables} (not {inner})))"))
        }
        let Ok(parsed) = Sexp::parse_all(&self.text) else { return self.text.clone() };
        let mut line = String::new();
        for sexp in &parsed {
            sexp.write(&mut line, &mut |part| if dialect == Dialect::Uclid5 { without_exists(part) } else { None });
        }
        line
    }
}

impl Solution {
    /// In the order of the problem's unknowns.
    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    /// A stand-alone SMT-LIB script. Any solver confirms the solution by saying `unsat` to each of its questions.
    pub fn certificate(&self) -> String {
        // The same expansion succeeded when the problem was solved.
        Spec::new(self.problem.0.problem()).map(|spec| self.verified.certificate(&spec)).unwrap_or_default()
    }
}

/// A formula that holds of all that the clauses derive for one predicate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lemma {
    /// The predicate's name, without bars.
    pub predicate: String,
    /// The predicate's parameters.
    pub parameters: Vec<Variable>,
    /// The formula, over those parameters.
    pub formula: Expression,
}

/// The result of one solve.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) outcome: Outcome,
    pub(super) stats: Stats,
    pub(super) explanation: Option<String>,
    pub(super) trace: Option<Arc<Trace>>,
    pub(super) lemmas: Vec<Lemma>,
}

impl Report {
    pub(super) fn new(outcome: Outcome, stats: Stats, explanation: Option<String>) -> Report {
        Report { outcome, stats, explanation, trace: None, lemmas: Vec::new() }
    }

    /// How it ended.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    /// What each phase did.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// After [`Outcome::Infeasible`], the instances that no definitions meet together: for Horn clauses, a derivation
    /// of a query in the order of its steps.
    pub fn trace(&self) -> &[TraceStep] {
        self.trace.as_deref().map_or(&[], Trace::steps)
    }

    /// After [`Outcome::Unknown`], the lemmas that the searches had proved. They were proved on the preprocessed clauses,
    /// and not again on the original problem as a solution is.
    pub fn lemmas(&self) -> &[Lemma] {
        &self.lemmas
    }

    /// With [`Options::explain`](crate::Options::explain): the lemmas that each constraint needs, the instances that
    /// contradict each other, or how far the search came.
    pub fn explanation(&self) -> Option<&str> {
        self.explanation.as_deref()
    }
}

/// What [`Solver::check`](crate::Solver::check) finds of an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Check {
    /// It is within the grammars, and Z3 proved every constraint.
    Valid,
    /// It is wrong, for this reason.
    Invalid(String),
    /// Z3 could not tell.
    Unconfirmed(String),
}
