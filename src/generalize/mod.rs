//! P^b to P*: from ground formulas over cells to quantified ones. It knows none of the searches.

mod lemma;
mod quantified;
mod stronger;
mod syntactic;
#[cfg(test)]
mod tests;

pub use lemma::{Lemma, binder, binders_of, next_binder, with_binders_for};
pub use quantified::{miniscope, range_variants, with_plain_indices};
pub use syntactic::generalize;
