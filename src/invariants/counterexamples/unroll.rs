//! Counterexamples to Horn clauses: derivations of a query, found by unrolling to a growing depth.

use super::Derivation;
use crate::{
    bounded::World,
    problem::{Clause, Horn},
    restrict::choose_cells,
    run::Stop,
    search::Context,
    term::{Answer, Model, Query, Set, Sort, Term, Value},
};

const DEEPEST: usize = 400;

fn numbered(tag: &'static str, depth: usize, item: usize, part: usize, sort: &Sort) -> Term {
    Term::fresh(tag, (depth as u64) << 44 | (item as u64) << 20 | part as u64, sort)
}

fn fires(depth: usize, clause: usize) -> Term {
    numbered("fires", depth, clause, 0, &Sort::Bool)
}

fn state(horn: &Horn, depth: usize, predicate: usize) -> Vec<Term> {
    horn.params[predicate]
        .iter()
        .enumerate()
        .map(|(at, param)| numbered("state", depth, predicate, at, param.sort()))
        .collect()
}

/// That one of `clauses` which derives `target` fires at this depth.
fn derived(horn: &Horn, clauses: &[usize], depth: usize, target: Option<usize>) -> Term {
    Term::any(
        clauses.iter().filter(|&&clause| horn.clauses[clause].target() == target).map(|&clause| fires(depth, clause)),
    )
}

/// Looks for a derivation of each depth in turn: in the bounded world, and then with Z3.
pub fn unroll(context: Context, horn: &Horn) -> Result<(), Stop> {
    let world = World::covering(choose_cells(&context.spec.simplified, 4), &context.spec.constants());
    let (mut bounded, mut layers, mut formulas) = (Some(context.bounded(world)), Vec::<Vec<usize>>::new(), Vec::new());
    let is_linear = horn.clauses.iter().all(|clause| clause.body.len() <= 1);
    for depth in 0..DEEPEST {
        let before = layers.last().cloned().unwrap_or_default();
        let reached: Set<usize> = before.iter().filter_map(|&clause| horn.clauses[clause].target()).collect();
        // With several premises, facts must be at hand at every depth.
        let can_fire = |clause: &Clause| {
            clause.body.iter().all(|atom| reached.contains(&atom.predicate))
                && (depth == 0 || !clause.body.is_empty() || !is_linear)
        };
        let layer: Vec<usize> = (0..horn.clauses.len()).filter(|&clause| can_fire(&horn.clauses[clause])).collect();
        if layer.is_empty() {
            break;
        }
        for &number in &layer {
            let copy = horn.clauses[number].copy(depth * horn.clauses.len() + number);
            let mut parts = copy.guard;
            for atom in &copy.body {
                parts.push(derived(horn, &before, depth - 1, Some(atom.predicate)));
                parts.extend(atom.equations(&state(horn, depth - 1, atom.predicate)));
            }
            parts.extend(
                copy.head
                    .iter()
                    .flat_map(|head| head.equations(&state(horn, depth, head.predicate)).collect::<Vec<_>>()),
            );
            formulas.push((horn.clauses[number].head.is_some(), fires(depth, number).implies(&Term::all(parts))));
            context.task.spend(100)?;
        }
        let goal = derived(horn, &layer, depth, None);
        layers.push(layer);
        let question: Vec<Term> = formulas.iter().map(|(_, formula)| formula.clone()).chain([goal.clone()]).collect();
        formulas.retain(|(is_step, _)| *is_step);
        for use_z3 in [false, true].into_iter().filter(|_| !goal.is_false()) {
            let answer = match &mut bounded {
                _ if use_z3 => context.verifier.ask(Query::new(&question, 100 + 20 * depth as u64))?,
                Some(bounded) => bounded.check(Query::new(&question, 20))?,
                None => continue,
            };
            match answer {
                Answer::Sat(model) => {
                    context.verifier.contradiction(read_derivation(horn, &layers, &model).contradiction(horn))?
                }
                Answer::Unknown => bounded = None,
                Answer::Unsat(_) => {}
            }
        }
    }
    Ok(())
}

/// Every clause that fires in the model becomes a step; [`Derivation::contradiction`] keeps those that count.
fn read_derivation(horn: &Horn, layers: &[Vec<usize>], model: &Model) -> Derivation {
    let (mut derivation, mut before) = (Derivation::default(), Vec::<(Option<usize>, usize)>::new());
    for (depth, layer) in layers.iter().enumerate() {
        let mut here = Vec::new();
        for &number in layer.iter().filter(|&&clause| model.get(&fires(depth, clause)).is_some_and(Value::is_true)) {
            let clause = &horn.clauses[number];
            let parent =
                |predicate| before.iter().find(|(target, _)| *target == Some(predicate)).map(|&(_, step)| step);
            let parents = clause.body.iter().map(|atom| parent(atom.predicate)).collect::<Option<Vec<_>>>();
            if let Some(parents) = parents.filter(|_| clause.head.is_none() == (depth + 1 == layers.len())) {
                here.push((clause.target(), derivation.steps.len()));
                derivation.steps.push((number, parents));
            }
        }
        before = here;
    }
    derivation
}
