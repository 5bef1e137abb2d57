//! The one pool of lemmas of a solve. Hints, the prover and the searches post to it, and each search draws from it.
//!
//! A lemma here is a closed formula over its predicate's parameters. A search proves for itself what it takes, and the
//! gate believes none of it.

use crate::term::{Map, Term};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A predicate, and a formula over its parameters.
pub type Fact = (usize, Term);

/// What speaks for a lemma, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// Each clause preserves it, given lemmas that may yet fall.
    Supported,
    /// A user or a search expects it in the invariant.
    Likely,
    /// It is inductive together with the other proved lemmas.
    Proved,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Posting {
    pub fact: Fact,
    pub source: &'static str,
    pub standing: Standing,
}

#[derive(Default)]
struct Contents {
    standings: Map<Fact, Standing>,
    /// A lemma is here once for being supported, and once for being likely or proved.
    postings: Vec<Posting>,
}

#[derive(Default)]
pub struct LemmaPool(Mutex<Contents>);

impl LemmaPool {
    fn contents(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds lemmas, or raises their standing. Those that are proved together must come in one call.
    pub fn post(&self, facts: impl IntoIterator<Item = Fact>, source: &'static str, standing: Standing) {
        let mut contents = self.contents();
        for fact in facts {
            let before = contents.standings.get(&fact).copied();
            if before >= Some(standing) {
                continue;
            }
            contents.standings.insert(fact.clone(), standing);
            if before < Some(Standing::Likely) {
                contents.postings.push(Posting { fact, source, standing });
            }
        }
    }

    pub fn proved(&self) -> Vec<Fact> {
        let contents = self.contents();
        contents.standings.iter().filter(|it| *it.1 == Standing::Proved).map(|it| it.0.clone()).collect()
    }

    /// The likely and proved lemmas, the earliest first; and the supported ones, the latest first.
    pub fn drawn(&self) -> (Vec<Posting>, Vec<Posting>) {
        let (likely, mut supported): (Vec<_>, Vec<_>) =
            self.postings(0).into_iter().partition(|posting| posting.standing >= Standing::Likely);
        supported.reverse();
        (likely, supported)
    }

    /// The postings after the first `read`.
    pub fn postings(&self, read: usize) -> Vec<Posting> {
        self.contents().postings.iter().skip(read).cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lemma_counts_as_proved_only_once_it_is_and_stays_so() {
        let (pool, first, second) = (LemmaPool::default(), (0, Term::bool(true)), (1, Term::bool(false)));
        pool.post([first, second.clone()], "hints", Standing::Likely);
        assert!(pool.proved().is_empty());
        pool.post([second.clone()], "lemmas", Standing::Proved);
        pool.post([second.clone()], "learner", Standing::Likely);
        assert_eq!(pool.proved(), [second]);
        assert_eq!(pool.postings(0).iter().map(|it| it.source).collect::<Vec<_>>(), ["hints", "hints"]);
    }

    #[test]
    fn a_reader_hears_again_of_a_supported_lemma_that_becomes_likely() {
        let (pool, fact) = (LemmaPool::default(), (0, Term::bool(true)));
        pool.post([fact.clone(), fact.clone()], "learner", Standing::Supported);
        pool.post([fact.clone()], "lemmas", Standing::Likely);
        assert_eq!(pool.postings(1), [Posting { fact, source: "lemmas", standing: Standing::Likely }]);
    }
}
