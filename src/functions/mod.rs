//! Unknowns of any sort, under any constraints: search on examples, and let each failed candidate add one.

mod branch;
mod cases;
mod checker;
mod constants;
mod examples;
mod fitter;
mod flat;
mod matcher;
mod seeds;
mod tree;
mod unify;

pub use cases::cases;
pub use checker::Checker;
pub use constants::{constants, wants_constants};
pub use examples::Examples;
pub use flat::{Flat, Found, flat, guess};
pub use seeds::{grammar_for, leaves};
