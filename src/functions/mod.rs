//! Unknowns of any sort, under any constraints: search on examples, and let each failed candidate add one.

mod axioms;
mod branch;
mod calls;
mod cases;
mod cegis;
mod checker;
mod constants;
mod examples;
mod flat;
mod joint;
mod requirement;
mod residuals;
mod seeds;
mod seeker;
mod single;
mod splitter;
mod table;
#[cfg(test)]
mod tests;
mod tree;
mod unify;

pub use cases::{bounded_trees, cases, tree_rounds};
pub use cegis::Found;
pub use checker::Checker;
pub use constants::{constants, wants_constants};
pub use examples::Examples;
pub use flat::{Flat, flat, guess};
pub use seeds::{grammar_for, leaves};
