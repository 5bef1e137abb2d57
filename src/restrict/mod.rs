//! σ to σ^b: ways to make a quantified formula speak of finitely many cells.

mod bound;
mod domain;
pub mod exact;
mod instantiate;
mod ranges;
#[cfg(test)]
mod tests;
mod trigger;

pub use bound::{choose_cells, expand, restrict};
pub use domain::{Bounds, IndexDomain, index_terms, is_ordered};
pub use instantiate::{Ground, Instantiator};
pub use ranges::{restrict_ranges, threshold};
pub use trigger::{Trigger, solve_index};
