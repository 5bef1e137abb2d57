//! Flat search: the smallest terms of the grammars that fit the examples.

use super::{
    cegis::{Banned, Cegis, Check, Checking, Found},
    checker::Checker,
    examples::Examples,
    joint,
    seeds::{grammar_for, leaves},
    single::Single,
};
use crate::{
    enumerate::Language,
    problem::{Grammar, Phrase},
    run::{Heuristic, Rule, Stop},
    search::{Context, language, palette::Palette},
};
use bumpalo::Bump;
use std::rc::Rc;

/// One cache line of the problem's own examples tells nearly all terms apart.
const SAMPLE_WORDS: usize = 8;
/// Microseconds of search before a heuristic first learns.
const FIRST_SPELL: u64 = 2000;

pub struct Flat<'a> {
    context: Context<'a>,
    /// For each unknown, its language and its start.
    languages: Vec<(Language, usize)>,
    banned: Banned,
}

/// Searches the users' grammars, and the general default for unknowns without one.
pub fn flat(context: Context) -> Result<(), Stop> {
    let (flat, is_bounded) = (Flat::general(context), context.spec.has_quantifier());
    for round in 0.. {
        let mut checker = Checker::at_bound(context, context.task.options().bounds.at(round))?;
        let (mut examples, mut rejections) = (Examples::new(context, &checker.cells), 0);
        // On this example many grammars have few values, which makes a short proof if none of them fits.
        checker.add_zero(&mut examples);
        checker.add_sample(&mut examples, SAMPLE_WORDS);
        let deadline = if is_bounded { context.task.work() + (200_000 << round.min(20)) } else { u64::MAX };
        let mut last_check = context.task.work();
        let found = flat.solve(&mut examples, deadline, &mut |examples, bodies| {
            // A candidate that took long to find is worth more examples.
            let was_slow = context.task.work() - std::mem::replace(&mut last_check, context.task.work()) > 2000;
            let wanted = if was_slow {
                8
            } else if examples.models.len() < 4 {
                4
            } else {
                2
            };
            if checker.refine(examples, bodies, wanted)? || checker.submit(examples, bodies)? {
                return Ok(Check::Refuted);
            }
            checker.add_random(examples, 1)?;
            rejections += 1;
            // Many rejections without an example mean that the bounded world is too small.
            Ok(if is_bounded && rejections > round { Check::Taken } else { Check::Banned })
        })?;
        match found {
            Found::Candidate(bodies) => flat.banned.insert(&bodies),
            Found::Nothing if !is_bounded || round > 8 => break,
            Found::Nothing | Found::OutOfWork => {}
        }
    }
    Ok(())
}

/// Gives Z3 each candidate in size order. A witness for an unknown under ∃ may lie outside any bounded world, whose
/// examples then rule out the answer.
pub fn guess(context: Context) -> Result<(), Stop> {
    let (mut examples, mut rng) = (Examples::new(context, &[0, 1, 2]), context.task.rng(5));
    for (unknown, points) in context.spec.problem.unknowns.iter().zip(&mut examples.points) {
        let palette = Palette::new(&context.spec.constants(), 8, &mut rng);
        points.extend(
            (0..24).map(|_| unknown.params.iter().map(|sort| palette.value(sort, &mut rng)).collect::<Rc<[_]>>()),
        );
    }
    let mut check = |_: &mut Examples, bodies: &[Phrase]| context.propose(bodies, 200).map(|_| Check::Banned);
    Flat::general(context).solve(&mut examples, u64::MAX, &mut check).map(drop)
}

impl<'a> Flat<'a> {
    pub fn new(context: Context<'a>, grammars: Vec<(Grammar, usize)>) -> Flat<'a> {
        let languages =
            grammars.iter().map(|(grammar, start)| (language(grammar, &[*start], context.task), *start)).collect();
        Flat { context, languages, banned: Banned::default() }
    }

    fn general(context: Context<'a>) -> Flat<'a> {
        let grammar = |unknown: usize| {
            grammar_for(&context.spec.problem.unknowns[unknown], &context.grammars.general, &leaves(context, unknown))
        };
        Flat::new(context, (0..context.spec.problem.unknowns.len()).map(grammar).collect())
    }

    /// Rules out bodies that were rejected without an example to show for it.
    pub fn ban(&mut self, bodies: &[Phrase]) {
        self.banned.insert(bodies);
    }

    /// The first bodies that fit the examples, unless the task's work passes `deadline` first.
    pub fn search<'e>(&self, examples: &mut Examples<'e>, deadline: u64) -> Result<Found, Stop> {
        self.solve(examples, deadline, &mut |_, _| Ok(Check::Taken))
    }

    /// The first bodies that `check` takes. Unlike calls of [`Flat::search`], it keeps its banks as examples come.
    pub fn solve<'e>(
        &self,
        examples: &mut Examples<'e>,
        deadline: u64,
        check: &mut Checking<'_, 'e>,
    ) -> Result<Found, Stop> {
        let (context, task) = (examples.context, self.context.task);
        let mut cegis = Cegis { context, examples, banned: &self.banned, check, deadline, last_offer: task.work() };
        match (&self.languages[..], &task.options().heuristic) {
            ([(language, start)], Some(heuristic)) if heuristic.learns() => {
                learning(&mut cegis, language, *start, &**heuristic)
            }
            ([(language, start)], _) => Single::new(&mut cegis, language, *start, &Bump::new()).run(),
            (languages, _) => joint::search(&mut cegis, languages),
        }
    }
}

/// Searches for ever longer spells, and after each lets the heuristic weigh the productions anew.
fn learning(cegis: &mut Cegis, first: &Language, start: usize, heuristic: &dyn Heuristic) -> Result<Found, Stop> {
    let (task, deadline, mut spell, mut learned) = (cegis.context.task, cegis.deadline, FIRST_SPELL, None);
    loop {
        let (language, arena) = (learned.as_ref().unwrap_or(first), Bump::new());
        cegis.deadline = deadline.min(task.work().saturating_add(spell));
        let mut search = Single::new(cegis, language, start, &arena);
        match search.run()? {
            Found::OutOfWork if task.work() <= deadline => {}
            found => return Ok(found),
        }
        let rules: Vec<Rule> = language.rules.concat();
        let weights = heuristic.learn(&rules, &search.partial_solutions());
        drop(search);
        if weights.iter().ne(rules.iter().map(|rule| &rule.weight)) {
            task.note(|| format!("the weights are now {weights:?}"));
            learned = Some(language.reweighted(&weights));
        }
        spell = spell.saturating_mul(2);
    }
}
