//! A refutation as a sequence of ground steps.

use super::{assignments, premises};
use crate::{
    problem::{Induction, Instance, Problem, Spec},
    term::{Evaluator, Int, Model, Op, Set, Substitution, Term, Value, Var, unique},
    verify::{Choice, Conditional, Refuted},
};
use std::fmt::Write;

/// Of a longer run of steps by one constraint, only this many at each end are shown.
const SHOWN_AT_EACH_END: usize = 3;

/// One instance of a constraint.
pub struct TraceStep {
    pub constraint: usize,
    /// The values of its variables, without those that a long loop leaves unknown.
    pub values: Vec<(Term, Value)>,
    /// What it says of the unknowns.
    pub fact: Term,
    /// How often it is taken. A step that is taken again and again is given as it is in the first turn of its loop.
    pub times: Int,
    /// For the last step of a loop's turn: how many steps the turn has, and the fact after the last turn.
    pub end_of_loop: Option<(usize, Term)>,
}

pub fn trace(spec: &Spec, refuted: &Refuted) -> Vec<TraceStep> {
    steps(spec, (refuted.instances(), refuted.loops(), refuted.model()))
}

fn steps(spec: &Spec, (instances, loops, model): (&[Instance], &[Induction], &Model)) -> Vec<TraceStep> {
    let mut evaluator = Evaluator::default();
    evaluator.load(model, &[]);
    let (mut first_turn, mut unknown) = (Substitution::default(), Set::default());
    for induction in loops {
        first_turn.insert(induction.counter.clone(), Term::int(0));
        for carried in &induction.carried {
            first_turn.insert(carried.current.clone(), carried.first.clone());
            unknown.insert(carried.last.clone());
        }
    }
    // A constant, or `_` for what depends on a value that a loop has carried.
    let mut ground = |term: &Term| match term.variables().iter().any(|variable| unknown.contains(variable)) {
        true => Term::var(Var::Named("_".into()), term.sort()),
        false => Term::constant(evaluator.eval(term)),
    };
    let mut steps = Vec::new();
    for (position, instance) in instances.iter().enumerate() {
        let values: Substitution = instance
            .values
            .iter()
            .map(|(name, value)| (name.clone(), ground(&value.substitute(&first_turn))))
            .collect();
        let induction = loops.iter().find(|induction| induction.turn.contains(&position));
        let times = induction.and_then(|induction| ground(&induction.turns).as_int().cloned()).unwrap_or(Int::ONE);
        let end_of_loop = induction.filter(|induction| induction.turn.end == position + 1).map(|induction| {
            let mut last_turn: Substitution =
                induction.carried.iter().map(|carried| (carried.current.clone(), carried.last.clone())).collect();
            last_turn.insert(induction.counter.clone(), induction.turns.clone());
            let args = induction.state.args().iter().map(|arg| ground(&arg.substitute(&last_turn)));
            (induction.turn.len(), Term::new(induction.state.op().clone(), args.collect()))
        });
        let fact = fact(&spec.simplified[instance.constraint], &values);
        let known = values.into_iter().filter_map(|(name, value)| Some((name, value.as_value()?.clone())));
        steps.push(TraceStep { constraint: instance.constraint, values: known.collect(), fact, times, end_of_loop });
    }
    steps
}

/// What is left without an unknown is something that Z3 has decided; the applications tell the story.
fn fact(constraint: &Term, values: &Substitution) -> Term {
    let ground = constraint.substitute(values);
    let (assumed, parts) = (premises(&ground), ground.nnf().disjuncts());
    let claim = Term::any(parts.into_iter().filter(|part| part.has_unknown() && !assumed.contains(&part.negated())));
    if assumed.is_empty() { claim } else { Term::new(Op::Implies, vec![Term::all(unique(assumed)), claim]) }
}

pub fn write_refutation(spec: &Spec, refuted: &Refuted, text: &mut String) {
    let who = if refuted.by_grammar() { "No term of the grammar" } else { "No function" };
    let _ = writeln!(text, "{who} meets these instances of the constraints together:");
    write_steps(spec.problem, &trace(spec, refuted), text);
}

pub fn write_conditional(spec: &Spec, conditional: &Conditional, text: &mut String) {
    text.push_str("This trace reaches a query:\n");
    write_steps(spec.problem, &steps(spec, conditional.parts()), text);
    text.push_str("It depends on what a model may choose otherwise:\n");
    for choice in &conditional.choices {
        let _ = match choice {
            Choice::Size(sort) => writeln!(text, "  the number of elements of the sort {sort}"),
            Choice::Division(division) if division.is_closed() && !division.has_variable() => {
                writeln!(text, "  the value of {}, a division by zero", spec.problem.show(None, division))
            }
            Choice::Value(term) if term.is_closed() && !term.has_variable() => {
                writeln!(text, "  the value of {}", spec.problem.show(None, term))
            }
            Choice::Value(_) => writeln!(text, "  the value of a selector or of a recursive function"),
            Choice::Division(_) => writeln!(text, "  the value of a division by zero"),
        };
    }
}

fn write_steps(problem: &Problem, steps: &[TraceStep], text: &mut String) {
    let continues = |one: &TraceStep, other: &TraceStep| {
        one.constraint == other.constraint && one.times == other.times && one.end_of_loop.is_none()
    };
    let mut number = 0;
    for run in steps.chunk_by(continues) {
        let hidden = SHOWN_AT_EACH_END..run.len().saturating_sub(SHOWN_AT_EACH_END);
        for (position, step) in run.iter().enumerate() {
            number += 1;
            let label = &problem.constraints[step.constraint].label;
            if hidden.len() > SHOWN_AT_EACH_END && hidden.contains(&position) {
                if position == hidden.start {
                    let _ = writeln!(text, "     … {} more steps by the {label}", hidden.len());
                }
                continue;
            }
            let _ = writeln!(text, "{number:>3}. the {label}: {}", problem.show_infix(None, &step.fact));
            if !step.values.is_empty() {
                let _ = writeln!(text, "     at {}", assignments(problem, step.values.clone()));
            }
            if let Some((length, end)) = step.end_of_loop.as_ref().filter(|_| !step.times.is_one()) {
                let turn = match length {
                    1 => format!("step {number} is"),
                    _ => format!("steps {} to {number} are", number + 1 - length),
                };
                let _ =
                    writeln!(text, "     … {turn} taken {} times, up to {}", step.times, problem.show_infix(None, end));
            }
        }
    }
}
