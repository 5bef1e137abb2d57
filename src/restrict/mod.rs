//! σ to σ^b: ways to make a quantified formula speak of finitely many cells.

mod bound;
mod instantiate;
mod ranges;
#[cfg(test)]
mod tests;

pub use bound::{choose_cells, expand, restrict};
pub use instantiate::{Ground, Instantiator, Trigger};
pub use ranges::{restrict_ranges, threshold};
