//! Why an outcome is what it is, in words and formulas.

mod trace;

pub use trace::{TraceStep, trace};

use super::{Finding, Progress};
use crate::{
    problem::{Problem, Spec},
    run::{Stats, Stop},
    term::{Op, Term, Value},
    verify::{Smt, holds},
};
use std::fmt::Write;

/// How long Z3 may take to tell whether a constraint can do without one lemma.
const EFFORT: u64 = 400;
const MOST_LEMMAS: usize = 60;

pub fn explain(smt: &mut Smt, spec: &Spec, finding: &Finding, stats: &Stats) -> String {
    let mut text = String::new();
    match finding {
        Finding::Solution(_, verified) => {
            if solution(smt, spec, verified.bodies(), &mut text).is_err() {
                text += "Time ran out before each constraint was looked at.\n";
            }
        }
        Finding::Infeasible(refuted) => trace::write_refutation(spec, refuted, &mut text),
        Finding::Nothing(reason, Progress { conditional: Some(conditional), .. }) => {
            let _ = writeln!(text, "No answer: {reason}.");
            trace::write_conditional(spec, conditional, &mut text);
        }
        Finding::Nothing(reason, progress) => failure(spec.problem, reason, progress, stats, &mut text),
    }
    text
}

fn head(problem: &Problem, unknown: usize) -> String {
    let about = &problem.unknowns[unknown];
    problem.show_infix(Some(unknown), &about.apply(unknown, Term::params(&about.params)))
}

fn solution(smt: &mut Smt, spec: &Spec, bodies: &[Term], text: &mut String) -> Result<(), Stop> {
    let problem = spec.problem;
    let mut lemmas: Vec<(usize, Term)> = Vec::new();
    for (unknown, body) in bodies.iter().enumerate() {
        if !body.is_bool() || body.is_true() {
            let _ = writeln!(text, "{} = {}", head(problem, unknown), problem.show_infix(Some(unknown), body));
            continue;
        }
        let _ = writeln!(text, "{} is the conjunction of", head(problem, unknown));
        for lemma in body.conjuncts() {
            let _ = writeln!(text, "  L{}: {}", lemmas.len() + 1, problem.show_infix(Some(unknown), &lemma));
            lemmas.push((unknown, lemma));
        }
    }
    let inlined: Vec<Term> = bodies.iter().map(Term::inlined).collect();
    for (constraint, formula) in
        problem.constraints.iter().zip(&spec.simplified).filter(|_| (1..=MOST_LEMMAS).contains(&lemmas.len()))
    {
        let premises = premises(formula);
        let is_assumed = |lemma: &usize| {
            premises
                .iter()
                .any(|premise| matches!(premise.op(), Op::Unknown(unknown, _) if *unknown == lemmas[*lemma].0))
        };
        let mut needed: Vec<usize> = (0..lemmas.len()).filter(is_assumed).collect();
        for lemma in needed.clone().into_iter().rev() {
            let weaker = |premise: &Term| {
                let kept = needed.iter().filter(|&&other| other != lemma).map(|&other| &lemmas[other]);
                let own =
                    kept.filter(|(unknown, _)| matches!(premise.op(), Op::Unknown(applied, _) if applied == unknown));
                (premise.clone(), Term::all(own.map(|(_, lemma)| lemma.inlined().applied(premise.args()))))
            };
            if holds(smt, &formula.substitute(&premises.iter().map(weaker).collect()).with_unknowns(&inlined), EFFORT)?
            {
                needed.retain(|&other| other != lemma);
            }
        }
        let names: Vec<String> = needed.iter().map(|lemma| format!("L{}", lemma + 1)).collect();
        let _ = writeln!(
            text,
            "The {} needs {}.",
            constraint.label,
            if names.is_empty() { "no lemma".into() } else { names.join(", ") }
        );
    }
    Ok(())
}

/// The applications of unknowns that a simplified constraint assumes.
fn premises(formula: &Term) -> Vec<Term> {
    let negated =
        formula.nnf().subterms().into_iter().filter(|part| *part.op() == Op::Not).map(|part| part.args()[0].clone());
    negated.filter(|part| matches!(part.op(), Op::Unknown(..)) && part.is_closed()).collect()
}

pub fn assignments(problem: &Problem, values: impl IntoIterator<Item = (Term, Value)>) -> String {
    let show = |(variable, value): (Term, Value)| {
        format!("{} = {}", problem.show_infix(None, &variable), problem.show_infix(None, &Term::constant(value)))
    };
    values.into_iter().map(show).collect::<Vec<_>>().join(", ")
}

fn failure(problem: &Problem, reason: &str, progress: &Progress, stats: &Stats, text: &mut String) {
    let _ = writeln!(text, "No answer: {reason}.");
    for row in stats.rows.iter().filter(|row| row.size.is_none() && row.bound > 0) {
        let size = stats
            .rows
            .iter()
            .filter(|other| other.phase == row.phase)
            .filter_map(|other| other.size)
            .max()
            .unwrap_or(0);
        let _ = writeln!(
            text,
            "  {} reached bound {} and size {size}: {} terms, {} SAT and {} Z3 calls",
            row.phase, row.bound, row.built, row.sat_calls, row.z3_calls
        );
    }
    if !progress.lemmas.is_empty() {
        text.push_str("These lemmas hold of every reachable state:\n");
    }
    for (unknown, lemma) in progress.lemmas.iter().take(MOST_LEMMAS) {
        let _ = writeln!(text, "  {}: {}", head(problem, *unknown), problem.show_infix(Some(*unknown), lemma));
    }
    let Some(best) = &progress.best else { return text.push_str("No candidate passed the bounded check.\n") };
    text.push_str("The best candidate was\n");
    for (unknown, body) in best.bodies.iter().enumerate() {
        let _ = writeln!(text, "  {} = {}", head(problem, unknown), problem.show_infix(Some(unknown), body));
    }
    let label = problem.constraints.get(best.constraint).map_or("constraints".into(), |it| it.label.to_string());
    let _ = match &best.model {
        Some(model) => writeln!(text, "It breaks the {label} at {}.", assignments(problem, model.clone())),
        None => writeln!(text, "Z3 could not tell whether it meets the {label}."),
    };
}
