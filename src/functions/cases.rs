//! Case splits: terms that each fit some examples, joined by tests.
//!
//! Unification goes first. Where it does not apply, terms and tests are enumerated and a decision tree joins them.

use super::{
    branch::Branch,
    checker::Checker,
    examples::Examples,
    fitter::Fitter,
    seeds::{grammar_for, leaves, opened},
    tree::{Tree, learn},
    unify::unify,
};
use crate::{
    enumerate::{Enumerator, Growth, Language, bits},
    problem::{Phrase, Production},
    run::Stop,
    search::{Context, express_all, language},
    term::{Op, Set, Term, deep},
};

pub fn cases(context: Context) -> Result<(), Stop> {
    if context.task.options().seeding
        && let Some(bodies) = unify_all(context)?
    {
        context.propose_terms(&bodies, 2000)?;
    }
    let splitters = (0..context.spec.problem.unknowns.len()).map(|unknown| Splitter::new(context, unknown));
    let Some(mut splitters) = splitters.collect::<Result<Option<Vec<_>>, _>>()? else { return Ok(()) };
    for round in 0..if context.spec.has_quantifier() { 24 } else { 4 } {
        let mut checker = Checker::at_bound(context, context.task.options().bounds.at(round))?;
        let mut examples = Examples::new(context, &checker.cells);
        checker.add_random(&mut examples, 24)?;
        let deadline =
            if context.spec.has_quantifier() { context.task.work() + (150_000 << round.min(20)) } else { u64::MAX };
        for turn in 1.. {
            // One example must speak of one result, or a term cannot be said to fit it.
            if examples.residuals.iter().any(|residual| residual.places.len() > 1 || residual.formula.has_unknown()) {
                return Ok(());
            }
            let bodies = splitters.iter_mut().map(|splitter| splitter.assemble(&mut examples, turn, deadline));
            let Some(bodies) = bodies.collect::<Result<Option<Vec<_>>, _>>()? else { break };
            if !checker.refine(&mut examples, &bodies, 4 + turn / 4)? && !checker.submit(&mut examples, &bodies)? {
                break;
            }
        }
    }
    Ok(())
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

/// Builds decision trees for one unknown.
struct Splitter<'a> {
    context: Context<'a>,
    unknown: usize,
    language: Language,
    /// The nonterminals of the leaves and of the tests.
    starts: [usize; 2],
    branch: Branch,
    /// How many candidates a round may enumerate.
    budget: u64,
}

impl<'a> Splitter<'a> {
    /// `None` if the unknown's grammar has no case split.
    fn new(context: Context<'a>, unknown: usize) -> Result<Option<Splitter<'a>>, Stop> {
        let (about, leaves) = (&context.spec.problem.unknowns[unknown], leaves(context, unknown));
        let (mut grammar, start) = grammar_for(about, &context.grammars.cheap, &leaves);
        let whole = grammar.clone();
        let branch = Branch::take(&mut grammar, start);
        let Some(branch) = branch.or_else(|| Branch::plain(&grammar, start).filter(|_| about.grammar.is_none())) else {
            return Ok(None);
        };
        let starts = [start, branch.tests];
        if about.grammar.is_some() {
            let wanted: Vec<(usize, Term)> = leaves
                .seeds
                .iter()
                .filter(|seed| !seed.is_bool() || branch.takes_any_test())
                .map(|seed| (starts[usize::from(seed.is_bool())], seed.clone()))
                .collect();
            for ((at, _), phrase) in wanted.iter().zip(express_all(context, unknown, &whole, &wanted)?) {
                grammar.nonterminals[*at].productions.extend(phrase.map(Production::leaf));
            }
        }
        Ok(Some(Splitter {
            context,
            unknown,
            language: language(&grammar, &starts, context.task),
            starts,
            branch,
            budget: 0,
        }))
    }

    /// A body that fits all examples. Small pieces come first; the more turns have failed, the larger they get.
    fn assemble(&mut self, examples: &mut Examples, turn: usize, deadline: u64) -> Result<Option<Phrase>, Stop> {
        let (task, arena, [start, test_start]) = (self.context.task, bumpalo::Bump::new(), self.starts);
        let mut enumerator = Enumerator::new(&self.language, examples.columns(self.unknown), &arena, task);
        let rows = enumerator.columns.rows();
        let all = bits::first(rows, rows);
        let (mut fitter, mut spent) = (Fitter::new(examples, self.unknown, &mut enumerator.columns), 0);
        let (mut covers, mut terms, mut best): (Set<Vec<u64>>, _, Option<(usize, Phrase)>) =
            (Set::default(), Vec::new(), None);
        self.budget = self.budget.max(30 << (turn / 3).min(10));
        while task.work() < deadline {
            spent += enumerator.next_cost();
            let mut is_over = false;
            let growth = enumerator.grow(&mut |enumerator, nonterminal, ids| {
                for id in ids.filter(|_| nonterminal == start) {
                    is_over |= task.spend(fitter.cost()).is_err() || task.work() > deadline;
                    terms.extend(covers.insert(fitter.cover(enumerator, start, id)).then_some(id));
                }
                is_over
            })?;
            let is_last = growth != Growth::Grown;
            if spent + enumerator.next_cost() <= self.budget && !is_last && !covers.contains(&all) {
                continue;
            }
            let tests: Vec<&[u64]> = enumerator.all(test_start).map(|id| enumerator.vector(test_start, id)).collect();
            let covers: Vec<Vec<u64>> = covers.iter().cloned().collect();
            let tree = learn(&all, &covers, &tests, &mut |words| {
                task.spend(words as u64 / 200).is_ok() && task.work() < deadline
            });
            if let Some(tree) =
                tree.filter(|tree| !terms.is_empty() && best.as_ref().is_none_or(|(leaves, _)| tree.leaves() < *leaves))
            {
                best = Some((tree.leaves(), self.phrase(&tree, &enumerator, &terms)));
            }
            // A tree with a leaf for every few points has only memorized them; larger pieces may explain them.
            let is_memorized = best.as_ref().is_some_and(|(leaves, _)| *leaves > 2 && 6 * leaves > rows)
                && enumerator.next_cost() < 20 * self.budget.max(1000);
            if is_last || (best.is_some() && !is_memorized) {
                break;
            }
            if best.is_none() && spent > 2000 && examples.are_contradictory()? {
                return Ok(None);
            }
        }
        task.spend(0)?;
        Ok(best.map(|(_, phrase)| phrase))
    }

    fn phrase(&self, tree: &Tree, enumerator: &Enumerator, terms: &[u32]) -> Phrase {
        match tree {
            Tree::Leaf(cover) => enumerator.phrase(self.starts[0], terms[*cover]),
            Tree::Branch(test, sides) => {
                let sides = deep(|| sides.each_ref().map(|side| self.phrase(side, enumerator, terms)));
                self.branch.build(enumerator, *test as u32, sides)
            }
        }
    }
}
