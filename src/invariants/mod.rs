//! Searches for unknown predicates.
//!
//! An invariant is a conjunction of lemmas. The `sources` say what lemmas are made of. `mining` proposes all that hold
//! on sampled runs, and the `learner` makes one for each counterexample in a bounded world. Only the `prover` believes
//! such a lemma, and only the gate an invariant. What one search has support for, the others find in the pool.
//! `pdr` works back from the queries, and `counterexamples` looks for a way to reach one.

mod budget;
mod counterexamples;
mod learner;
mod mining;
pub mod pdr;
mod prover;
mod relations;
mod scale;
mod sources;

pub use counterexamples::unroll;
pub use learner::{Fit, Quantifiers, fit, learn};
pub use mining::{random_runs, search, search_locally};
pub use relations::{has_relations, relations};
