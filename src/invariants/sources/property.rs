//! What the queries claim: the property whole, without its range, for any arguments, and atom by atom.

use super::{
    Role, Source, Vocabulary,
    reading::{conjuncts, translate, with_binders},
};
use crate::{
    generalize::{Lemma, binders_of},
    problem::{Application, Clause},
    restrict::{IndexDomain, threshold},
    term::{Linear, Term},
};

pub fn read(vocabulary: &mut Vocabulary, query: &Clause, application: &Application) {
    let (view, guard, seed) = (application.view(), conjuncts(query), Source::Property.seed(Role::Goal));
    let property = Term::all(guard.iter().cloned()).negated().nnf();
    vocabulary.add_claim(&property, &view, seed);
    // What the query says of the parameters alone, where it has other variables too.
    let on_params = Term::any(guard.iter().filter_map(|part| translate(&part.negated(), &view)));
    vocabulary.add(on_params, seed.at_best(Role::Whole));
    guard.iter().for_each(|part| vocabulary.add_formula(part, &view, seed));
    if let Some(claim) = with_binders(&property, &view) {
        let passed = application.args.iter().enumerate().filter(|(_, arg)| arg.is_int() && !arg.is_var());
        let passed = passed.filter_map(|(at, arg)| Some(Term::param(at, arg.sort()).equals(&translate(arg, &view)?)));
        let facts: Vec<Term> = claim.disjuncts().iter().map(Term::negated).chain(passed).collect();
        for_any_arguments(&claim, &facts).into_iter().for_each(|it| vocabulary.add(it, seed.at_best(Role::Whole)));
    }
}

/// The claim about cells with each end of its range put in terms of the parameter that `facts` equate with it. As in
/// any induction, what is asked of one call has to be proved of all.
fn for_any_arguments(claim: &Term, facts: &[Term]) -> Option<Term> {
    let is_scalar = |fact: &&Term| !fact.has_index() && !fact.has_read();
    let equations =
        facts.iter().filter(is_scalar).filter_map(Linear::of_comparison).filter(|(_, is_equation)| *is_equation);
    let zeros: Vec<Term> = equations.map(|(form, _)| form.term()).collect();
    let is_parameter = |end: &Term| end.split_offset().0.is_var();
    let moved = |literal: &Term| {
        let binders = binders_of(literal);
        let [binder] = &binders[..] else { return None };
        let (end, is_upper) = threshold(literal, binder)?;
        let end = zeros.iter().flat_map(|zero| [end.plus(zero), end.minus(zero)]).find(is_parameter)?;
        Some(binder.below(&end).signed(is_upper))
    };
    let literals: Vec<Term> = claim.disjuncts().into_iter().filter(Term::has_index).collect();
    let general: Vec<Term> = literals.iter().map(|literal| moved(literal).unwrap_or(literal.clone())).collect();
    (general != literals).then(|| Term::any(general))
}

/// The lemmas that say just what a query with one premise demands, given that `is_axiom` formulas always hold.
pub fn lemmas_of_query(query: &Clause, mut is_axiom: impl FnMut(&Term) -> bool) -> Vec<Lemma> {
    let ([premise], None) = (&query.body[..], &query.head) else { return Vec::new() };
    let view = premise.view();
    let is_local = |variable: &Term| translate(variable, &view).is_none();
    let guard = query.guard.iter().filter(|part| part.variables().iter().any(is_local) || !is_axiom(part));
    let violation = Term::all(guard.cloned());
    let locals: Vec<Term> = violation.variables().into_iter().filter(is_local).collect();
    match locals.iter().all(|local| IndexDomain::of(local.sort()).is_some()) {
        true => Lemma::all_of(&violation.negated().forall(&locals)),
        false => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn the_property_is_a_seed_with_a_binder_for_its_index() {
        assert_has(&seeds(COPY, 0, Source::Property), "(< 0 (select x1 k0))");
    }

    #[test]
    fn the_property_of_one_call_is_a_seed_for_all_calls() {
        let found = seeds(crate::solve::testing::CLEAR_HALVES, 0, Source::Property);
        assert_has(&found, "(or (< x2 k0) (< k0 x1) (= (select x3 k0) 0))");
    }

    #[test]
    fn a_query_is_a_lemma_without_the_axioms() {
        let guards = |is_axiom: bool| {
            with_vocabularies(COPY, |_, scale, _| {
                let lemmas = scale.clauses.iter().flat_map(|clause| lemmas_of_query(clause, |_| is_axiom));
                lemmas.map(|lemma| (lemma.binders.len(), lemma.guard.len())).collect::<Vec<_>>()
            })
        };
        assert_eq!((guards(false), guards(true)), (vec![(1, 3)], vec![(1, 2)]));
    }
}
