//! What the queries claim: the property whole, without its range, and atom by atom.

use super::{
    Role, Source, Vocabulary,
    reading::{conjuncts, translate},
};
use crate::{
    generalize::Lemma,
    problem::{Application, Clause},
    restrict::IndexDomain,
    term::Term,
};

pub fn read(vocabulary: &mut Vocabulary, query: &Clause, application: &Application) {
    let (view, guard, seed) = (application.view(), conjuncts(query), Source::Property.seed(Role::Goal));
    vocabulary.add_claim(&Term::all(guard.iter().cloned()).negated().nnf(), &view, seed);
    // What the query says of the parameters alone, where it has other variables too.
    let on_params = Term::any(guard.iter().filter_map(|part| translate(&part.negated(), &view)));
    vocabulary.add(on_params, seed.at_best(Role::Whole));
    guard.iter().for_each(|part| vocabulary.add_formula(part, &view, seed));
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
