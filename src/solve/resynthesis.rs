//! Synthesis-based generalization: a rejected P* is taken apart, and its predicates become a grammar.

use crate::{
    functions::{Checker, Examples, Flat, Found},
    problem::{Grammar, Production},
    run::Stop,
    search::{Context, Leaves},
    term::{Op, Sort, Term},
};

/// Searches over the predicates of `rejected` for about `work` microseconds.
///
/// Z3 judges each candidate on the unbounded problem. Most are refuted before that, in a world well past `bound`.
pub fn by_synthesis(context: Context, rejected: &[Term], bound: usize, work: u64) -> Result<(), Stop> {
    let mut flat = Flat::new(
        context,
        rejected.iter().enumerate().map(|(unknown, body)| grammar(context, unknown, body)).collect(),
    );
    let mut checker = Checker::at_bound(context, bound + 3)?;
    let (mut examples, deadline) = (Examples::new(context, &checker.cells), context.task.work().saturating_add(work));
    while let Found::Candidate(bodies) = flat.search(&mut examples, deadline)? {
        if !checker.refine(&mut examples, &bodies, 2)? && !checker.submit(&mut examples, &bodies)? {
            flat.ban(&bodies);
            checker.add_random(&mut examples, 1)?;
        }
    }
    Ok(())
}

fn grammar(context: Context, unknown: usize, body: &Term) -> (Grammar, usize) {
    let about = &context.spec.problem.unknowns[unknown];
    let is_predicate =
        |part: &Term| part.is_bool() && part.is_closed() && !matches!(part.op(), Op::And | Op::Or | Op::Const(_));
    let seeds: Vec<Term> = body.subterms().into_iter().filter(is_predicate).chain([body.clone()]).collect();
    let leaves = Leaves { params: Term::params(&about.params), seeds, ..Leaves::default() };
    let (mut grammar, start) = leaves.fit(&context.grammars.generalize, &about.result);
    if let (Some(formulas), Some(integers)) = (grammar.of_sort(&Sort::Bool), grammar.of_sort(&Sort::Int)) {
        grammar.nonterminals[formulas]
            .productions
            .extend(leaves.seeds.iter().flat_map(|seed| range_guarded(seed, integers)));
    }
    (grammar, start)
}

/// The quantifier over `I ≤ k < I`, and over each half of that range.
fn range_guarded(quantifier: &Term, integers: usize) -> Vec<Production> {
    let Some((index, body)) = quantifier.opened().filter(|(index, _)| index.is_int()) else { return Vec::new() };
    let (first, second) = (Term::hole(0, &Sort::Int), Term::hole(1, &Sort::Int));
    let ranges =
        [(first.at_most(&index).and(&index.below(&second)), 2), (index.below(&first), 1), (first.at_most(&index), 1)];
    let guarded = |(range, holes): (Term, usize)| {
        let variable = std::slice::from_ref(&index);
        let template = if matches!(quantifier.op(), Op::Forall(_)) {
            range.implies(&body).forall(variable)
        } else {
            range.and(&body).exists(variable)
        };
        Production { template, holes: vec![integers; holes], text: None }
    };
    ranges.into_iter().map(guarded).collect()
}
