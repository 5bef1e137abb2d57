//! Where lemmas and their parts come from. A source proposes; only the prover believes.
//!
//! There are three mechanisms. `property`, `branches`, `writes` and `carried` take a formula of a clause to the
//! parameters of a predicate, with binders for its indices. `counters`, with its `summary`, and `fitted` sum a loop up
//! by affine relations. `enumerated`, `witnesses` and `disjunctions` put such pieces together, and mining ranks the
//! results by one score.

mod branches;
pub mod calls;
mod carried;
mod classes;
pub mod counters;
pub mod disjunctions;
pub mod enumerated;
pub mod fitted;
mod property;
mod reading;
mod summary;
#[cfg(test)]
pub(super) mod testing;
mod vocabulary;
pub mod witnesses;
mod writes;

pub use classes::Classes;
pub use property::lemmas_of_query;
pub use vocabulary::{Role, Seed, Vocabulary};

use crate::{
    run::{Assembler, Options},
    term::Term,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Property,
    Branches,
    Writes,
    Carried,
    Counters,
    Fitted,
    Enumerated,
    Witnesses,
    Disjunctions,
    Learner,
}

impl Source {
    fn about(self) -> (&'static str, Assembler) {
        match self {
            Source::Property => ("property", Assembler::Property),
            Source::Branches => ("branches", Assembler::Branches),
            Source::Writes => ("writes", Assembler::Writes),
            Source::Carried => ("carried", Assembler::Carried),
            Source::Counters => ("counters", Assembler::Counters),
            Source::Fitted => ("fitted", Assembler::Fitted),
            Source::Enumerated => ("enumerated", Assembler::Enumerated),
            Source::Witnesses => ("witnesses", Assembler::Witnesses),
            Source::Disjunctions => ("disjunctions", Assembler::Disjunctions),
            Source::Learner => ("learner", Assembler::Learner),
        }
    }

    /// Its name in `--without` and in `--stats`.
    pub fn name(self) -> &'static str {
        self.about().0
    }

    pub fn is_on(self, options: &Options) -> bool {
        !options.without.contains(&self.about().1)
    }
}

/// An atom over a predicate's parameters and some binders, which the learner places on a lemma's binders in every way.
#[derive(Clone, Debug)]
pub struct Atom {
    pub formula: Term,
    /// What it adds to the cost of a lemma that is false where the atom is false, and where it is true.
    pub costs: [Option<u32>; 2],
    pub tier: Tier,
    pub source: Source,
}

/// How soon the learner tries an atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tier {
    /// What the clauses say, plain reads, and guards.
    Plain,
    /// Comparisons and reads that no clause makes.
    Compound,
    /// Sums, and existentials that no clause states.
    Rich,
}
