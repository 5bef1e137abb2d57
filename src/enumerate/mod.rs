//! A grammar's terms in size order, bottom-up, pruned by their values on examples.
//!
//! For each candidate the hot loop applies one production to its children's value vectors, hashes the result and
//! probes a table. Only a candidate that someone asks for becomes a term.

mod bank;
pub mod bits;
mod columns;
mod grow;
mod invert;
mod kernel;
mod language;
mod laws;
mod program;

pub use columns::{Column, Columns, Group};
pub use grow::{Enumerator, Growth};
pub use invert::{Goal, Inverter};
pub use kernel::bit;
pub use language::Language;
