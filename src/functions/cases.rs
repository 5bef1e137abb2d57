//! Case splits: terms that each fit some examples, joined by tests.
//!
//! Unification goes first. Where it does not apply, terms and tests are enumerated and a decision tree joins them.

use super::{
    checker::Checker,
    examples::Examples,
    seeds::opened,
    splitter::{Pieces, Splitter},
    unify::unify,
};
use crate::{
    problem::{Phrase, Production, Unknown},
    run::Stop,
    search::Context,
    term::{Op, Sort, Term},
};

/// A tree needs examples for each of its leaves, so it starts from more than a single term does.
const SAMPLE_WORDS: usize = 32;

pub fn cases(context: Context) -> Result<(), Stop> {
    let (spec, task) = (context.spec, context.task);
    // All that unification makes of examples is a table, which is the last resort.
    let is_by_example = !spec.parts.iter().any(|part| part.is_var() || part.binder().is_some());
    let has_trees_first = is_by_example && spec.has_grammar();
    if !has_trees_first {
        by_unification(context)?;
    }
    if let Some(pieces) = all_pieces(context)? {
        let patience = if has_trees_first { task.work() + 2_000_000 } else { u64::MAX };
        by_trees(context, &pieces, patience)?;
        if has_trees_first && task.work() >= patience {
            by_unification(context)?;
            return by_trees(context, &pieces, u64::MAX);
        }
    }
    if has_trees_first && spec.problem.unknowns.iter().all(can_choose) { by_unification(context) } else { Ok(()) }
}

/// Whether the unknown's grammar has any means to spell a choice.
fn can_choose(unknown: &Unknown) -> bool {
    let has_choice = |rule: &Production| rule.template.inlined().subterms().iter().any(|part| *part.op() == Op::Ite);
    let Some(grammar) = &unknown.grammar else { return true };
    unknown.result == Sort::Bool || grammar.nonterminals.iter().flat_map(|it| &it.productions).any(has_choice)
}

fn by_unification(context: Context) -> Result<(), Stop> {
    if context.task.options().seeding
        && let Some(bodies) = unify_all(context)?
    {
        context.propose_terms(&bodies, 2000)?;
    }
    Ok(())
}

fn by_trees(context: Context, pieces: &[Pieces], last_deadline: u64) -> Result<(), Stop> {
    let (is_bounded, task) = (context.spec.has_quantifier(), context.task);
    for (round, work) in tree_rounds().take(if is_bounded { usize::MAX } else { 4 }) {
        let mut checker = Checker::at_bound(context, task.options().bounds.at(round))?;
        let deadline = if is_bounded { task.work() + work } else { last_deadline };
        if let Trees::NotPointwise = trees(context, pieces, &mut checker, deadline, Checker::submit)? {
            return Ok(());
        }
        if task.work() >= last_deadline {
            break;
        }
    }
    Ok(())
}

/// The number of each world in which trees are sought, and the microseconds of work for it.
pub fn tree_rounds() -> impl Iterator<Item = (usize, u64)> {
    (0..24).map(|round| (round, 150_000 << round))
}

/// Trees that the bounded check cannot refute, if about `work` microseconds find some.
pub fn bounded_trees(context: Context, checker: &mut Checker, work: u64) -> Result<Option<Vec<Phrase>>, Stop> {
    let Some(pieces) = all_pieces(context)? else { return Ok(None) };
    Ok(match trees(context, &pieces, checker, context.task.work() + work, |_, _, _| Ok(false))? {
        Trees::Unrefuted(bodies) => Some(bodies),
        Trees::Unfinished | Trees::NotPointwise => None,
    })
}

fn all_pieces(context: Context) -> Result<Option<Vec<Pieces>>, Stop> {
    (0..context.spec.problem.unknowns.len()).map(|unknown| Pieces::new(context, unknown)).collect()
}

enum Trees {
    Unrefuted(Vec<Phrase>),
    Unfinished,
    /// A constraint ties the results at several points together.
    NotPointwise,
}

/// Adds examples until neither the bounded check nor `refutes` has one.
fn trees<'a>(
    context: Context,
    pieces: &[Pieces],
    checker: &mut Checker<'a>,
    deadline: u64,
    refutes: fn(&mut Checker<'a>, &mut Examples, &[Phrase]) -> Result<bool, Stop>,
) -> Result<Trees, Stop> {
    let (mut examples, arena) = (Examples::new(context, &checker.cells), bumpalo::Bump::new());
    checker.add_random(&mut examples, 24)?;
    checker.add_sample(&mut examples, SAMPLE_WORDS);
    let mut splitters: Vec<Splitter> =
        pieces.iter().map(|it| Splitter::new(context, it, &mut examples, &arena)).collect();
    let mut turn = 0;
    while examples.residuals.iter().all(|residual| residual.is_pointwise()) {
        turn += 1;
        let bodies = splitters.iter_mut().map(|splitter| splitter.assemble(&mut examples, turn, deadline));
        let Some(bodies) = bodies.collect::<Result<Option<Vec<_>>, _>>()? else { return Ok(Trees::Unfinished) };
        if !checker.refine(&mut examples, &bodies, 4 + turn / 4)? && !refutes(checker, &mut examples, &bodies)? {
            return Ok(Trees::Unrefuted(bodies));
        }
    }
    Ok(Trees::NotPointwise)
}

/// Unifies one unknown at a time, each under the conjuncts that wait for no later one.
fn unify_all(context: Context) -> Result<Option<Vec<Term>>, Stop> {
    let unknowns = &context.spec.problem.unknowns;
    let mut bodies: Vec<Term> =
        unknowns.iter().enumerate().map(|(number, it)| it.apply(number, Term::params(&it.params))).collect();
    let mut conjuncts: Vec<Term> = opened(context.spec).iter().flat_map(Term::conjuncts).collect();
    let mut open: Vec<usize> = (0..unknowns.len()).collect();
    while !open.is_empty() {
        let is_about = |conjunct: &Term, unknown: usize| {
            conjunct.has_unknown()
                && conjunct
                    .subterms()
                    .iter()
                    .all(|part| !matches!(part.op(), Op::Unknown(other, _) if *other != unknown))
        };
        let unknown =
            open.remove(open.iter().position(|&unknown| conjuncts.iter().any(|it| is_about(it, unknown))).unwrap_or(0));
        let (own, others): (Vec<Term>, Vec<Term>) =
            conjuncts.into_iter().partition(|conjunct| is_about(conjunct, unknown));
        let Some(body) = unify(context, unknown, &own)? else { return Ok(None) };
        bodies[unknown] = body;
        conjuncts =
            others.iter().flat_map(|conjunct| conjunct.with_unknowns(&bodies).simplified().conjuncts()).collect();
    }
    Ok(Some(bodies))
}
