//! P^b to P*: quantifiers for a bounded answer, first by matching and then by synthesis.

mod syntactic;
#[cfg(test)]
mod tests;

pub use syntactic::generalize;
