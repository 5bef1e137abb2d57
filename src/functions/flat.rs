//! Flat search: the smallest terms of the grammars that fit the examples.

use super::{
    checker::Checker,
    examples::Examples,
    matcher::Matcher,
    seeds::{grammar_for, leaves},
};
use crate::{
    enumerate::{Enumerator, Growth, Language},
    problem::{Closure, Grammar, Phrase, ValueTable},
    run::Stop,
    search::{Context, language, palette::Palette},
    term::{Term, Value},
};
use bumpalo::Bump;
use hashbrown::HashSet;
use std::rc::Rc;

/// Past this many values in all, Z3 is not asked to confirm that a grammar has no others.
const LARGEST_CLOSURE: usize = 200_000;

pub enum Found {
    Candidate(Vec<Phrase>),
    /// The grammars hold nothing that fits, or memory ran out.
    Nothing,
    OutOfWork,
}

pub struct Flat<'a> {
    pub(super) context: Context<'a>,
    /// For each unknown, its language and its start.
    pub(super) languages: Vec<(Language, usize)>,
    /// Candidates that were rejected without an example to show for it.
    banned: HashSet<Vec<Term>>,
}

/// Searches the users' grammars, and the general default for unknowns without one.
pub fn flat(context: Context) -> Result<(), Stop> {
    let mut flat = Flat::general(context);
    let is_bounded = context.spec.has_quantifier();
    for round in 0.. {
        let mut checker = Checker::at_bound(context, context.task.options().bounds.at(round))?;
        let mut examples = Examples::new(context, &checker.cells);
        // On this example many grammars have few values, which makes a short proof if none of them fits.
        checker.add_zero(&mut examples);
        let (deadline, mut rejections) =
            (if is_bounded { context.task.work() + (200_000 << round.min(20)) } else { u64::MAX }, 0);
        while !is_bounded || rejections <= round {
            match flat.search(&mut examples, deadline)? {
                Found::Candidate(bodies) => {
                    let wanted = if examples.models.len() < 4 { 4 } else { 2 };
                    if !checker.refine(&mut examples, &bodies, wanted)? && !checker.submit(&mut examples, &bodies)? {
                        flat.ban(&bodies);
                        checker.add_random(&mut examples, 1)?;
                        rejections += 1;
                    }
                }
                Found::Nothing if !is_bounded || round > 8 => return Ok(()),
                Found::Nothing | Found::OutOfWork => break,
            }
        }
    }
    Ok(())
}

/// Gives Z3 each candidate in size order. A witness for an unknown under ∃ may lie outside any bounded world, whose
/// examples then rule out the answer.
pub fn guess(context: Context) -> Result<(), Stop> {
    let (mut flat, mut examples, mut rng) =
        (Flat::general(context), Examples::new(context, &[0, 1, 2]), context.task.rng(5));
    for (unknown, points) in context.spec.problem.unknowns.iter().zip(&mut examples.points) {
        let palette = Palette::new(&context.spec.constants(), 8, &mut rng);
        points.extend(
            (0..24).map(|_| unknown.params.iter().map(|sort| palette.value(sort, &mut rng)).collect::<Rc<[_]>>()),
        );
    }
    while let Found::Candidate(bodies) = flat.search(&mut examples, u64::MAX)? {
        context.propose(&bodies, 200)?;
        flat.ban(&bodies);
    }
    Ok(())
}

impl<'a> Flat<'a> {
    pub fn new(context: Context<'a>, grammars: Vec<(Grammar, usize)>) -> Flat<'a> {
        let languages =
            grammars.iter().map(|(grammar, start)| (language(grammar, &[*start], context.task), *start)).collect();
        Flat { context, languages, banned: HashSet::new() }
    }

    fn general(context: Context<'a>) -> Flat<'a> {
        let grammar = |unknown: usize| {
            grammar_for(&context.spec.problem.unknowns[unknown], &context.grammars.general, &leaves(context, unknown))
        };
        Flat::new(context, (0..context.spec.problem.unknowns.len()).map(grammar).collect())
    }

    pub fn ban(&mut self, bodies: &[Phrase]) {
        self.banned.insert(bodies.iter().map(|body| body.term.clone()).collect());
    }

    pub(super) fn is_banned(&self, bodies: &[Phrase]) -> bool {
        !self.banned.is_empty()
            && self.banned.contains(&bodies.iter().map(|body| body.term.clone()).collect::<Vec<_>>())
    }

    /// The first bodies that fit the examples, unless the task's work passes `deadline` first.
    pub fn search(&self, examples: &mut Examples, deadline: u64) -> Result<Found, Stop> {
        let found = self.enumerate(examples, self.context.task.work().saturating_add(5000).min(deadline))?;
        // A search that is not quick may be a search for nothing.
        if matches!(found, Found::Candidate(_)) {
            Ok(found)
        } else if examples.are_contradictory()? {
            Ok(Found::Nothing)
        } else if matches!(found, Found::OutOfWork) {
            self.enumerate(examples, deadline)
        } else {
            Ok(found)
        }
    }

    fn enumerate(&self, examples: &mut Examples, deadline: u64) -> Result<Found, Stop> {
        let (task, arena) = (self.context.task, Bump::new());
        let mut enumerators: Vec<Enumerator> = (0..self.languages.len())
            .map(|unknown| Enumerator::new(&self.languages[unknown].0, examples.columns(unknown), &arena, task))
            .collect();
        let mut matcher = Matcher::new(self, examples, &mut enumerators, deadline);
        if examples.residuals.iter().any(|residual| residual.formula.is_false()) {
            return Ok(Found::Nothing);
        }
        let mut ends = vec![Growth::Grown; enumerators.len()];
        loop {
            let growing = (0..enumerators.len()).filter(|&unknown| ends[unknown] == Growth::Grown);
            let Some(unknown) =
                growing.min_by_key(|&unknown| (matcher.has_term_for(unknown), enumerators[unknown].size()))
            else {
                break;
            };
            let (enumerator, start) = (&mut enumerators[unknown], self.languages[unknown].1);
            if let Some(body) = matcher.look_ahead(enumerator, enumerator.next_cost())? {
                return Ok(Found::Candidate(vec![body]));
            }
            ends[unknown] = enumerator.grow(&mut |enumerator, nonterminal, mut ids| {
                (nonterminal == start && ids.any(|id| matcher.visit(unknown, enumerator, id))) || task.work() > deadline
            })?;
            if let Some(bodies) = matcher.found.take() {
                return Ok(Found::Candidate(bodies));
            }
            task.spend(0)?;
            if task.work() > deadline {
                return Ok(Found::OutOfWork);
            }
            if ends[unknown] != Growth::Grown && !matcher.has_term_for(unknown) {
                break;
            }
        }
        if let ([Growth::Full], [enumerator]) = (&ends[..], &enumerators[..]) {
            task.note(|| "the memory cap is reached; only lookups go on".into());
            return Ok(matcher
                .look_ahead(enumerator, u64::MAX)?
                .map_or(Found::Nothing, |body| Found::Candidate(vec![body])));
        }
        self.claim_closure(examples, &enumerators, &ends)?;
        Ok(Found::Nothing)
    }

    /// Offers Z3 the values of each user's grammar that has no more of them.
    fn claim_closure(&self, examples: &Examples, enumerators: &[Enumerator], ends: &[Growth]) -> Result<(), Stop> {
        let table = |(unknown, enumerator): (usize, &Enumerator)| {
            let nonterminals = 0..self.context.spec.problem.unknowns[unknown].grammar.as_ref()?.nonterminals.len();
            let points: Vec<Vec<Value>> = examples.points[unknown].iter().map(|point| point.to_vec()).collect();
            let size = nonterminals.clone().map(|at| enumerator.all(at).len()).sum::<usize>() * points.len();
            let rows = |at| {
                crate::term::unique(
                    enumerator
                        .all(at)
                        .map(|id| (0..points.len()).map(|row| enumerator.value(at, id, row)).collect::<Vec<_>>()),
                )
            };
            let is_closed = ends[unknown] == Growth::Exhausted && !enumerator.has_gaps() && size <= LARGEST_CLOSURE;
            is_closed.then(|| nonterminals.map(rows).collect()).map(|rows| ValueTable { points: points.clone(), rows })
        };
        let tables: Vec<_> = enumerators.iter().enumerate().map(table).collect();
        if tables.iter().any(Option::is_some) {
            self.context.verifier.closure(Closure { instances: examples.instances(&examples.residuals), tables })?;
        }
        Ok(())
    }
}
