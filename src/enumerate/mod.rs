//! A grammar's terms in size order, bottom-up, in an e-graph modulo the examples.
//!
//! For each candidate the hot loop applies one production to its children's value vectors, takes a fingerprint of the
//! result and probes a table. Only a candidate that someone asks for becomes a term. docs/enumerator.md has the design.

mod admit;
mod bank;
pub mod bits;
mod columns;
mod enumerator;
mod evaluate;
mod goal;
mod grow;
mod invert;
mod kernel;
mod lanes;
mod language;
mod laws;
mod layout;
mod memory;
mod parts;
mod program;
mod split;
mod store;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod texts;
mod units;

pub use columns::{Column, Columns, Group};
pub use enumerator::Enumerator;
pub use goal::{Choices, Goal, Sieve};
pub use grow::Growth;
pub use invert::{INVERSION_PAYS_FROM, Inverter};
pub use language::Language;
pub use layout::{Layout, bit};
pub use parts::Parts;
pub use texts::OTHER_CHARACTERS;
pub use units::{Hit, Watch};
