//! A candidate lemma: for all values of its index symbols, the guard implies the claim.

use crate::{
    enumerate::{Columns, bits},
    term::Term,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub guard: Vec<Term>,
    pub claim: Term,
    /// How many index symbols it has.
    pub arity: usize,
}

impl Lemma {
    pub fn formula(&self) -> Term {
        let symbols: Vec<Term> = (0..self.arity as u32).map(Term::index).collect();
        Term::any(self.guard.iter().map(Term::negated).chain([self.claim.clone()])).forall(&symbols).nnf().sorted()
    }

    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        self.guard.iter().chain([&self.claim])
    }

    pub fn has_read(&self) -> bool {
        self.parts().any(Term::has_read)
    }

    /// The rows on which it is false.
    pub fn violations(&self, columns: &mut Columns) -> Vec<u64> {
        let mut violated = bits::first(columns.rows(), columns.rows());
        for (part, flip) in self.guard.iter().map(|part| (part, 0)).chain([(&self.claim, u64::MAX)]) {
            if violated.iter().all(|&word| word == 0) {
                break;
            }
            match columns.column(part) {
                Some(column) => violated.iter_mut().zip(column.iter()).for_each(|(word, bits)| *word &= bits ^ flip),
                None => violated.fill(0),
            }
        }
        violated
    }

    pub fn is_violated(&self, columns: &mut Columns) -> bool {
        self.violations(columns).iter().any(|&word| word != 0)
    }
}
