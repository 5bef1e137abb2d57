//! The lemmas that the searches of one solve tell each other.
//!
//! A lemma here is a closed formula over its predicate's parameters. Nothing on the board is believed by the gate.

use crate::term::{Map, Term};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A predicate, and a formula over its parameters.
pub type Fact = (usize, Term);

#[derive(Clone, Copy)]
struct Entry {
    source: &'static str,
    is_proved: bool,
}

#[derive(Default)]
pub struct Board(Mutex<Map<Fact, Entry>>);

impl Board {
    fn entries(&self) -> MutexGuard<'_, Map<Fact, Entry>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Offers a lemma that may or may not be invariant.
    pub fn suggest(&self, fact: Fact, source: &'static str) {
        self.entries().entry(fact).or_insert(Entry { source, is_proved: false });
    }

    /// Posts lemmas that are inductive together with those proved before.
    pub fn prove(&self, facts: impl IntoIterator<Item = Fact>, source: &'static str) {
        let mut entries = self.entries();
        for fact in facts {
            entries.entry(fact).or_insert(Entry { source, is_proved: true }).is_proved = true;
        }
    }

    pub fn proved(&self) -> Vec<Fact> {
        self.entries().iter().filter(|(_, entry)| entry.is_proved).map(|(fact, _)| fact.clone()).collect()
    }

    /// Every lemma, proved or not, with its source. The list only grows at its end.
    pub fn candidates(&self) -> Vec<(Fact, &'static str)> {
        self.entries().iter().map(|(fact, entry)| (fact.clone(), entry.source)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suggestion_counts_as_proved_only_once_it_is() {
        let (board, first, second) = (Board::default(), (0, Term::bool(true)), (1, Term::bool(false)));
        board.suggest(first.clone(), "hints");
        board.suggest(second.clone(), "hints");
        assert!(board.proved().is_empty());
        board.prove([second.clone()], "lemmas");
        board.suggest(second.clone(), "other");
        assert_eq!(board.proved(), std::slice::from_ref(&second));
        assert_eq!(board.candidates(), [(first, "hints"), (second, "hints")]);
    }
}
