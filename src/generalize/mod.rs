//! P^b to P*: quantifiers for a bounded answer, first by matching and then by synthesis.

mod search;
mod syntactic;
#[cfg(test)]
mod tests;

pub use search::by_synthesis;
pub use syntactic::generalize;
