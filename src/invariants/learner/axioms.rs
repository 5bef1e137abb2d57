//! What every clause assumes, such as that a relation is a total order. It shapes the world, and is no part of a lemma.

use crate::{
    problem::Clause,
    term::{Set, Term, Var, subterms},
};

/// The quantified conjuncts over parameters that each clause with a premise has, and that no clause can falsify.
pub fn axioms(clauses: &[Clause]) -> Vec<Term> {
    let is_over_params = |part: &Term| part.variables().iter().all(|it| matches!(it.as_var(), Some(Var::Param(_))));
    let Some(first) = clauses.iter().find(|clause| clause.source().is_some()) else { return Vec::new() };
    let mut common: Vec<Term> =
        first.guard.iter().filter(|it| it.has_quantifier() && is_over_params(it)).cloned().collect();
    for clause in clauses {
        let is_assumed = |axiom: &Term| {
            clause.body.is_empty() || (clause.source() == first.source() && clause.guard.contains(axiom))
        };
        let is_kept = |axiom: &Term| clause.head.iter().all(|head| clause.guard.contains(&head.of(axiom)));
        common.retain(|axiom| is_assumed(axiom) && is_kept(axiom));
    }
    common
}

/// The clauses without their axioms, and the parameters that only those mention.
pub fn without_axioms(clauses: &[Clause]) -> (Vec<Clause>, Set<Term>) {
    let (axioms, mut stripped) = (axioms(clauses), clauses.to_vec());
    let mut unused: Set<Term> = subterms(&axioms).into_iter().filter(Term::is_var).collect();
    for clause in &mut stripped {
        let Some(state) = clause.body.first().or(clause.head.as_ref()).cloned() else { continue };
        let own: Vec<Term> = axioms.iter().map(|axiom| state.of(axiom)).collect();
        clause.guard.retain(|part| !own.contains(part));
        let changed = clause.head.iter().flat_map(|head| &head.args).enumerate();
        let changed =
            changed.filter(|(at, arg)| !arg.is_var() || state.args.iter().position(|it| it == *arg) != Some(*at));
        let used = subterms(clause.guard.iter().chain(changed.map(|(_, arg)| arg)));
        unused.retain(|param| !used.contains(&state.of(param)));
    }
    (stripped, unused)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::invariants::sources::testing::with_vocabularies;

    #[test]
    fn a_constant_that_only_an_axiom_mentions_is_unused() {
        let text = "(declare-sort T 0)(synth-fun inv ((le (Array T (Array T Bool))) (top T) (now T) (first T)) Bool)
            (declare-var le (Array T (Array T Bool)))(declare-var top T)(declare-var now T)(declare-var first T)
            (declare-var t T)(assume (forall ((x T)) (select (select le x) top)))
            (constraint (inv le top first first))
            (constraint (=> (and (inv le top now first) (select (select le now) t)) (inv le top t first)))
            (constraint (=> (inv le top now first) (select (select le first) now)))";
        with_vocabularies(text, |_, scale, all| {
            let (clauses, unused) = without_axioms(&scale.clauses);
            assert!(clauses.iter().flat_map(|clause| &clause.guard).all(|part| !part.has_quantifier()));
            assert_eq!(unused.into_iter().collect::<Vec<_>>(), [all[0].variables[1].clone()]);
        });
    }
}
