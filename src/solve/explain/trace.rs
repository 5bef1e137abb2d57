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
/// A loop of more turns is given as its first turn and its end.
const MOST_LISTED_TURNS: i64 = 4;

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

/// Values for the terms of a trace, as far as it has come.
struct Replay<'s> {
    spec: &'s Spec<'s>,
    evaluator: Evaluator,
    /// What long loops have carried.
    unknown: Set<Term>,
    steps: Vec<TraceStep>,
}

impl Replay<'_> {
    /// A constant, or `?` for a value that is unknown.
    fn ground(&mut self, term: &Term) -> Term {
        if !self.unknown.is_empty() && term.variables().iter().any(|variable| self.unknown.contains(variable)) {
            return Term::var(Var::Named("?".into()), term.sort());
        }
        Term::constant(self.evaluator.eval(term))
    }

    /// Gives variables the values of terms, all at once.
    fn assign<'t>(&mut self, pairs: impl Iterator<Item = (&'t Term, &'t Term)>) {
        for (variable, value) in pairs.map(|(variable, term)| (variable, self.ground(term))).collect::<Vec<_>>() {
            match value.as_value() {
                Some(value) => self.evaluator.load(&Model::from_iter([(variable.clone(), value.clone())]), &[]),
                None => drop(self.unknown.insert(variable.clone())),
            }
        }
    }

    fn take(&mut self, instances: &[Instance], times: &Int) {
        for Instance { constraint, values } in instances {
            let values: Substitution = values.iter().map(|(name, value)| (name.clone(), self.ground(value))).collect();
            let fact = fact(&self.spec.simplified[*constraint], &values);
            let values =
                values.into_iter().filter_map(|(name, value)| Some((name, value.as_value()?.clone()))).collect();
            self.steps.push(TraceStep {
                constraint: *constraint,
                values,
                fact,
                times: times.clone(),
                end_of_loop: None,
            });
        }
    }

    fn take_loop(&mut self, Induction { counter, turns, state, carried, .. }: &Induction, turn: &[Instance]) {
        let times = self.ground(turns).as_int().cloned().unwrap_or(Int::ONE);
        let listed = i64::try_from(&times).ok().filter(|&times| times <= MOST_LISTED_TURNS);
        self.assign(carried.iter().map(|it| (&it.current, &it.first)));
        for number in 0..listed.unwrap_or(1) {
            self.assign([(counter, &Term::int(number))].into_iter());
            self.take(turn, &if listed.is_some() { Int::ONE } else { times.clone() });
            self.assign(carried.iter().map(|it| (&it.current, &it.next)));
        }
        if listed.is_none() {
            self.unknown.extend(carried.iter().map(|it| it.current.clone()));
            self.assign([(counter, turns)].into_iter());
            let end = Term::new(state.op().clone(), state.args().iter().map(|arg| self.ground(arg)).collect());
            if let Some(last) = self.steps.last_mut() {
                last.end_of_loop = Some((turn.len(), end));
            }
        }
        self.assign(carried.iter().map(|it| (&it.last, &it.current)));
    }
}

fn steps(spec: &Spec, (instances, loops, model): (&[Instance], &[Induction], &Model)) -> Vec<TraceStep> {
    let mut replay = Replay { spec, evaluator: Evaluator::default(), unknown: Set::default(), steps: Vec::new() };
    replay.evaluator.load(model, &[]);
    let mut done = 0;
    for induction in loops {
        replay.take(instances.get(done..induction.turn.start).unwrap_or_default(), &Int::ONE);
        replay.take_loop(induction, &instances[induction.turn.clone()]);
        done = induction.turn.end;
    }
    replay.take(&instances[done..], &Int::ONE);
    replay.steps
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
            if let Some((length, end)) = step.end_of_loop.as_ref() {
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
