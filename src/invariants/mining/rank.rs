//! The one score by which mined lemmas are offered to the prover: a cost for the claim and for each condition, and of
//! two lemmas with one cost, the stronger first.

use crate::{
    generalize::Lemma,
    invariants::sources::Role,
    term::{Linear, Term},
};
use hashbrown::HashSet;
use std::cmp::Reverse;

/// Lemmas that cost more are not worth assuming on a hunch.
pub const CHEAP: u32 = 8;
/// The cost of a bound that is usually that of the sampled inputs, and not the program's.
pub const FAR_BOUND: u32 = 14;

#[derive(Clone)]
pub struct Candidate {
    pub lemma: Lemma,
    pub cost: u32,
    pub source: &'static str,
}

pub struct Ranked {
    pub candidate: Candidate,
    /// On how many rows of noise it is false.
    pub strength: u32,
}

pub fn stated_cost(role: Role) -> u32 {
    match role {
        Role::Goal => 0,
        Role::Effect => 2,
        Role::Whole => 3,
        Role::Test | Role::Term => 4,
    }
}

pub fn fitted_cost(atom: &Term) -> u32 {
    match Linear::of_comparison(atom) {
        Some((form, false)) if !(-2..=2).any(|near| form.constant == near.into()) => FAR_BOUND,
        _ => 4,
    }
}

pub fn enumerated_cost(size: u32) -> u32 {
    2 + size
}

/// What a lemma costs beyond its claim. Its range is free, and a test on the index alone only narrows that.
pub fn conditions_cost(binders: usize, conditions: &[Term]) -> u32 {
    let cost = |test: &Term| if test.has_index() && !test.has_read() { 1 } else { 4 };
    binders as u32 + conditions.iter().map(cost).sum::<u32>()
}

/// The first `most` lemmas.
pub fn best(mut found: Vec<Ranked>, most: usize) -> Vec<Candidate> {
    found.sort_by_key(|ranked| (ranked.candidate.cost, Reverse(ranked.strength)));
    let mut seen = HashSet::new();
    found.into_iter().map(|ranked| ranked.candidate).filter(|it| seen.insert(it.lemma.clone())).take(most).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    #[test]
    fn cost_goes_before_strength_and_a_lemma_comes_once() {
        let ranked = |(claim, cost, strength)| {
            let lemma = Lemma::excluding(&[formula(claim).negated()]);
            Ranked { candidate: Candidate { lemma, cost, source: "test" }, strength }
        };
        let found = [("(< i n)", 4, 90), ("(<= 0 i)", 2, 5), ("(= i 0)", 2, 50), ("(= i 0)", 3, 50)].map(ranked);
        let claims: Vec<Term> = best(found.into(), 9).into_iter().map(|it| it.lemma.claim).collect();
        assert_eq!(claims, ["(= i 0)", "(<= 0 i)", "(< i n)"].map(formula));
    }

    #[test]
    fn only_a_bound_far_from_zero_is_doubted() {
        let costs = ["(<= i 1)", "(= i 40)", "(<= i 40)"].map(|atom| fitted_cost(&formula(atom)));
        assert_eq!(costs.map(|cost| cost > CHEAP), [false, false, true]);
    }
}
