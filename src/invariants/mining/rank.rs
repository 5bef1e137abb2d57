//! The order in which the prover is offered lemmas.

use crate::{
    enumerate::bits::{common, count, remove},
    generalize::Lemma,
};
use hashbrown::HashSet;
use std::cmp::Reverse;

#[derive(Clone)]
pub struct Candidate {
    pub lemma: Lemma,
    pub cost: u32,
    pub source: &'static str,
}

pub struct Ranked {
    pub lemma: Lemma,
    pub cost: u32,
    pub source: &'static str,
    /// The rows of noise on which it is false: the more, the stronger it is.
    pub excluded: Vec<u64>,
}

const MOST_PROMOTED: usize = 8;
/// Costlier lemmas are too often true by chance to be promoted.
const PROMOTABLE: u32 = 6;

/// Revises the costs of the lemmas of one table by how they relate.
pub fn adjust(mut found: Vec<Ranked>, doubted: &HashSet<Lemma>) -> Vec<Ranked> {
    // A few strong lemmas imply most of the others, which would each rule out only a little.
    let mut open = vec![u64::MAX; found.first().map_or(0, |first| first.excluded.len())];
    for _ in 0..MOST_PROMOTED {
        let candidates = found
            .iter_mut()
            .rev()
            .filter(|it| it.cost <= PROMOTABLE && !it.lemma.binders.is_empty() && !doubted.contains(&it.lemma));
        let Some(best) =
            candidates.max_by_key(|it| common(&it.excluded, &open)).filter(|it| common(&it.excluded, &open) >= 4)
        else {
            break;
        };
        remove(&mut open, &best.excluded);
        best.cost = best.cost.min(1 + best.lemma.binders.len() as u32);
    }
    found
}

/// The `most` cheapest lemmas; of equal ones the strongest first.
pub fn best(mut found: Vec<Ranked>, most: usize) -> Vec<Candidate> {
    found.sort_by_cached_key(|ranked| (ranked.cost, Reverse(count(&ranked.excluded))));
    let mut seen = HashSet::new();
    found
        .into_iter()
        .filter(|ranked| seen.insert(ranked.lemma.clone()))
        .map(|ranked| Candidate { cost: ranked.cost, lemma: ranked.lemma, source: ranked.source })
        .take(most)
        .collect()
}
