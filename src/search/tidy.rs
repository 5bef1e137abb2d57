//! An answer as a person would write it. What comes out is verified like any candidate.

use crate::{
    problem::Spec,
    restrict::threshold,
    term::{Equalities, Op, Substitution, Term, deep, simplify_in_context, subterms},
};

/// Larger answers are only simplified: nobody reads them, and the e-graph would take long.
const LARGEST_TIDIED: u32 = 400;

pub fn tidy(spec: &Spec, unknown: usize, body: &Term) -> Term {
    let simplified = simplify_in_context(&without_single_points(&body.inlined()));
    if simplified.size() > LARGEST_TIDIED {
        return simplified;
    }
    with_implications(&Equalities::smallest(&with_helpers(spec, unknown, &simplified)), false)
}

/// `∀k. t ≤ k ≤ t ⇒ p(k)` is `p(t)`.
fn without_single_points(body: &Term) -> Term {
    body.rewrite(|part| {
        let (variable, inner) = part.opened()?;
        let is_universal = matches!(part.op(), Op::Forall(_));
        let inner = deep(|| without_single_points(&inner));
        let range: Vec<(Term, bool)> =
            inner.signed(!is_universal).nnf().conjuncts().iter().filter_map(|it| threshold(it, &variable)).collect();
        Some(match range.iter().find(|(lower, is_upper)| !is_upper && range.contains(&(lower.offset(1), true))) {
            Some((point, _)) => inner.replace(&variable, point),
            None if is_universal => inner.forall(&[variable]),
            None => inner.exists(&[variable]),
        })
    })
}

/// Puts back the calls that the constraints make to helpers, where the body holds their whole expansion.
fn with_helpers(spec: &Spec, unknown: usize, body: &Term) -> Term {
    let problem = spec.problem;
    // This walks the whole problem, which many predicates cannot each afford.
    if body.size() == 1 || problem.helpers_for(unknown).next().is_none() {
        return body.clone();
    }
    let params = Term::params(&problem.unknowns[unknown].params);
    let mut calls = Substitution::default();
    let helpers = problem.helpers.iter().take(200).map(|helper| &helper.body);
    let formulas = problem.constraints.iter().map(|constraint| &constraint.formula).chain(helpers);
    let written = subterms(formulas.filter(|formula| formula.has_call()));
    for (_, invocation) in spec.invocations().filter(|(number, _)| *number == unknown).take(4) {
        let renaming: Substitution =
            invocation.args().iter().cloned().zip(params.iter().cloned()).filter(|(arg, _)| arg.is_var()).collect();
        let is_usable = |call: &&Term| matches!(call.op(), Op::Call(helper) if problem.helpers_for(unknown).any(|usable| usable == helper));
        for call in written
            .iter()
            .filter(is_usable)
            .filter(|call| call.is_closed() && !call.has_unknown() && call.size() < 30)
            .take(40)
        {
            let own = call.substitute(&renaming);
            let expansion = simplify_in_context(&own.inlined());
            if call.variables().iter().all(|variable| renaming.contains_key(variable))
                && expansion.size() > own.size() + 3
            {
                calls.extend(own.is_bool().then(|| (expansion.negated().nnf(), own.negated())));
                calls.entry(expansion).or_insert(own);
            }
        }
    }
    body.substitute(&calls)
}

/// Writes a disjunction under ∀ as `range ⇒ claim`, where the range is what reads no cell. Without numbers
/// there are no ranges, and the negated operands are the premise.
fn with_implications(term: &Term, is_under_forall: bool) -> Term {
    let inner = |arg| deep(|| with_implications(arg, matches!(term.op(), Op::Forall(_))));
    let args: Vec<Term> = term.args().iter().map(inner).collect();
    if !(is_under_forall && *term.op() == Op::Or) {
        return Term::new(term.op().clone(), args);
    }
    let is_range = |part: &Term| !part.has_read() && !part.has_quantifier();
    let is_negative = |part: &Term| *part.op() == Op::Not;
    let has_range = term.subterms().iter().any(|part| part.is_int() || part.sort().width().is_some());
    let (range, claim): (Vec<Term>, Vec<Term>) =
        args.iter().cloned().partition(|part| if has_range { is_range(part) } else { is_negative(part) });
    let joined = |op: Op, mut parts: Vec<Term>| if parts.len() == 1 { parts.remove(0) } else { Term::new(op, parts) };
    if range.is_empty() || claim.is_empty() {
        return Term::new(Op::Or, args);
    }
    let mut range: Vec<Term> = range.iter().map(Term::negated).collect();
    // Lower bounds come first, as in `0 ≤ k < i`.
    range.sort_by_key(|bound| (bound.is_closed(), !bound.args().first().is_some_and(Term::is_closed)));
    Term::new(Op::Implies, vec![joined(Op::And, range), joined(Op::Or, claim)])
}
