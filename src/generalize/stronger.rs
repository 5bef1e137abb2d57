//! Lemmas that say more than a given one, for a search to keep if they too hold.
//!
//! A clause lifted from one counterexample has one binder wherever that had one element, and a constant wherever that
//! happened to have one.

use super::{Lemma, binders_of, next_binder};
use crate::{
    restrict::is_ordered,
    term::{Op, Term},
};

/// The literal with each of its element indices in turn replaced by what `fresh` gives for it.
fn with_one_index_freed(literal: &Term, fresh: &dyn Fn(&Term) -> Option<Term>) -> Vec<Term> {
    match literal.view() {
        (Op::Not, [inner]) => with_one_index_freed(inner, fresh).iter().map(Term::negated).collect(),
        (Op::Select, [array, index]) => {
            let outer = with_one_index_freed(array, fresh).into_iter().map(|array| array.select(index));
            outer.chain(fresh(index).map(|binder| array.select(&binder))).collect()
        }
        _ => Vec::new(),
    }
}

impl Lemma {
    /// The lemma with a constant made a binder, with one index made a binder of its own, or without one literal.
    pub fn stronger(&self) -> Vec<Lemma> {
        let cube = self.cube();
        let is_element = |term: &Term| !term.is_bool() && !term.sort().is_array() && !is_ordered(term.sort());
        let whole = Term::new(Op::And, cube.clone());
        let mut cubes: Vec<Vec<Term>> = Vec::new();
        for constant in whole.variables().iter().filter(|it| is_element(it) && !it.has_index()) {
            let binder = next_binder(&self.binders, constant.sort());
            cubes.push(cube.iter().map(|literal| literal.replace(constant, &binder)).collect());
        }
        let fresh = |index: &Term| is_element(index).then(|| next_binder(&self.binders, index.sort()));
        for (position, literal) in cube.iter().enumerate() {
            let with = |other: Option<Term>| {
                cube[..position]
                    .iter()
                    .cloned()
                    .chain(other)
                    .chain(cube[position + 1..].iter().cloned())
                    .collect::<Vec<_>>()
            };
            // A binder that occurs once is its own already.
            let keeps_binders =
                |freed: &Vec<Term>| binders_of(&Term::new(Op::And, freed.clone())).len() > self.binders.len();
            cubes.extend(with_one_index_freed(literal, &fresh).into_iter().map(Some).map(with).filter(keeps_binders));
            cubes.push(with(None));
        }
        cubes.iter().map(|cube| Lemma::excluding(cube)).collect()
    }

    /// The same lemma with each element binder that only one literal has bound inside that. It has fewer instances.
    pub fn miniscoped(&self) -> Lemma {
        let mut cube = self.cube();
        for binder in self.binders.iter().filter(|binder| !is_ordered(binder.sort())) {
            if let [only] = &mut cube.iter_mut().filter(|literal| literal.contains(binder)).collect::<Vec<_>>()[..] {
                **only = only.exists(std::slice::from_ref(binder));
            }
        }
        Lemma::excluding(&cube)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::script;

    fn lemma(text: &str) -> Lemma {
        let variables = "(declare-sort N 0)(declare-var r (Array N (Array N Bool)))(declare-var c N)";
        Lemma::all_of(&script(&format!("{variables}(assume {text})")).problem().assumptions[0]).remove(0)
    }

    #[test]
    fn a_diagonal_and_a_constant_each_give_way_to_a_binder() {
        let everywhere = lemma("(forall ((x N) (y N)) (not (select (select r x) y)))").formula();
        for special in
            ["(forall ((x N)) (not (select (select r x) x)))", "(forall ((x N)) (not (select (select r x) c)))"]
        {
            assert!(lemma(special).stronger().iter().any(|it| it.formula() == everywhere), "{special}");
        }
    }

    #[test]
    fn a_binder_of_one_literal_moves_inside_it() {
        let chain = lemma("(forall ((x N) (y N) (z N)) (not (and (select (select r x) y) (select (select r y) z))))");
        assert_eq!((chain.binders.len(), chain.miniscoped().binders.len()), (3, 1));
    }
}
