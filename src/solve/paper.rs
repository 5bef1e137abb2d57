//! SynRG's own loop: restrict to b cells, synthesize flatly, generalize, verify, and else raise b.

use super::resynthesis::by_synthesis;
use crate::{
    functions::{Checker, Examples, Flat, Found, bounded_trees, grammar_for, leaves, tree_rounds},
    generalize::generalize,
    invariants::{self, Fit, Quantifiers},
    problem::{Grammar, Horn, Phrase, Spec},
    restrict::{choose_cells, expand, restrict},
    run::{Assembler, Stop, Strategy},
    search::{Context, Leaves},
    term::{Sort, Term},
};

/// The paper gives its first query 2 s and the one with the template 60 s.
const PUBLISHED_WORK: [u64; 2] = [2_000_000, 60_000_000];
/// A larger world is the likelier cure for a learned invariant, so its repair is brief.
const REPAIR_WORK: u64 = 60_000;

/// The loop with P^b learned a clause at a time. What Z3 rejects goes to generalization by synthesis.
pub fn learn(context: Context, horn: &Horn, quantifiers: Quantifiers) -> Result<(), Stop> {
    // The repair's grammar has ranges and comparisons of integers, and a protocol has no numbers.
    let is_repairable =
        context.spec.problem.unknowns.len() == 1 && !context.spec.has_grammar() && invariants::fit(horn) != Fit::Only;
    let repair = |rejected: &[Term], bound: usize| {
        if !is_repairable {
            return Ok(());
        }
        // To expand a grid's quantifiers can take long, or be too large. Neither ends the learner.
        let task = &context.task.with_budget(4 * REPAIR_WORK);
        match by_synthesis(Context { task, ..context }, rejected, bound, REPAIR_WORK) {
            Err(Stop::Over | Stop::TooLarge(_)) => context.task.spend(0),
            ending => ending,
        }
    };
    invariants::learn(context, horn, quantifiers, &repair)
}

/// The loop with P^b as a decision tree over enumerated terms and tests.
pub fn by_cases(context: Context) -> Result<(), Stop> {
    for (round, work) in tree_rounds() {
        let bound = context.task.options().bounds.at(round);
        let mut checker = Checker::at_bound(context, bound)?;
        // The pieces of the tree come from σ^b too, so none has a quantifier.
        let restricted = Spec::with_formulas(context.spec.problem, checker.formulas.clone());
        let Some(bounded) = bounded_trees(Context { spec: &restricted, ..context }, &mut checker, work)? else {
            continue;
        };
        if context.spec.has_grammar() {
            context.propose(&bounded, 1000 << round.min(6))?;
            continue;
        }
        let general: Vec<Term> = Phrase::meanings(&bounded).iter().map(|it| generalize(it, &checker.cells)).collect();
        context.propose_terms(&general, 1000 << round.min(6))?;
        by_synthesis(context, &general, bound, work)?;
    }
    Ok(())
}

/// The loop with P^b as one term, found by size.
pub fn paper(context: Context) -> Result<(), Stop> {
    let (spec, options) = (context.spec, context.task.options());
    let is_published = options.strategy == Strategy::Paper && !options.assembles(Assembler::Cells);
    for round in 0..1000 {
        let bound = options.bounds.at(round);
        let cells = if is_published { (0..bound as i64).collect() } else { choose_cells(&spec.simplified, bound) };
        let restricted = spec.simplified.iter().map(|formula| restrict(formula, &cells)).collect::<Result<_, _>>()?;
        let mut checker = Checker::new(context, restricted, cells.clone()).patient();
        checker.announce(bound)?;
        // Examples of one bound can rule out the answer at another, so they are not carried over.
        let mut examples = Examples::new(context, &cells);
        let work = if is_published { PUBLISHED_WORK } else { [20_000 << round.min(20), 60_000 << round.min(20)] };
        for (default, work) in [&context.grammars.cheap, &context.grammars.template].into_iter().zip(work) {
            let mut flat = Flat::new(
                context,
                (0..spec.problem.unknowns.len()).map(|unknown| grammar(context, unknown, default, &cells)).collect(),
            );
            let Some(bounded) = solve_bounded(context, &mut flat, &mut checker, &mut examples, work)? else { continue };
            if !spec.has_grammar() {
                let general: Vec<Term> =
                    Phrase::meanings(&bounded).iter().map(|body| generalize(body, &cells)).collect();
                if context.spec.has_quantifier()
                    || general.iter().any(Term::has_quantifier)
                    || spec.sorts().iter().any(Sort::is_array)
                {
                    context.propose_terms(&general, 1000 << round.min(6))?;
                    by_synthesis(context, &general, bound, 2 * work)?;
                }
            }
            break;
        }
    }
    Ok(())
}

/// P^b. Without arrays or quantifiers σ^b is σ, and Z3 supplies the examples that are too large for the SAT check.
fn solve_bounded(
    context: Context,
    flat: &mut Flat,
    checker: &mut Checker,
    examples: &mut Examples,
    work: u64,
) -> Result<Option<Vec<Phrase>>, Stop> {
    let (deadline, spec) = (context.task.work().saturating_add(work), context.spec);
    let is_final = spec.has_grammar() || !(spec.has_quantifier() || spec.sorts().iter().any(Sort::is_array));
    while let Found::Candidate(bodies) = flat.search(examples, deadline)? {
        let is_refuted = checker.refine(examples, &bodies, 1)? || (is_final && checker.submit(examples, &bodies)?);
        if !is_refuted {
            return Ok(Some(bodies));
        }
    }
    Ok(None)
}

fn grammar(context: Context, unknown: usize, default: &Grammar, cells: &[i64]) -> (Grammar, usize) {
    let about = &context.spec.problem.unknowns[unknown];
    let mut leaves = match context.task.options().assembles(Assembler::Cells) {
        true => with_joined_cells(leaves(context, unknown), cells),
        false => Leaves { params: Term::params(&about.params), ..Leaves::default() },
    };
    leaves.cells = cells.to_vec();
    grammar_for(about, default, &leaves)
}

/// Adds each comparison of one cell, joined across the cells by `and` and by `or`, as a single piece.
fn with_joined_cells(mut leaves: Leaves, cells: &[i64]) -> Leaves {
    let index = Term::index(0);
    let is_indexed = |array: &&Term| array.sort().as_array().is_some_and(|(index, _)| *index == Sort::Int);
    let reads: Vec<Term> = leaves.params.iter().filter(is_indexed).take(4).map(|array| array.select(&index)).collect();
    let others =
        [reads.clone(), leaves.params.clone(), leaves.constants_of(&Sort::Int), vec![index.clone(), Term::bool(true)]]
            .concat();
    let pairs = reads.iter().flat_map(|read| {
        others.iter().filter(|other| other.sort() == read.sort()).take(10).map(move |other| (read, other))
    });
    let atoms = pairs.flat_map(|(read, other)| {
        if read.is_int() {
            vec![read.equals(other), read.at_most(other), other.at_most(read)]
        } else {
            vec![read.equals(other)]
        }
    });
    let quantified = atoms
        .flat_map(|atom| [atom.negated(), atom])
        .flat_map(|atom| [Term::forall, Term::exists].map(|bind| bind(&atom, std::slice::from_ref(&index))));
    let seeds = std::mem::take(&mut leaves.seeds).into_iter().chain(quantified);
    leaves.seeds = crate::term::unique(seeds.filter_map(|seed| expand(&seed, cells).ok()));
    leaves
}
