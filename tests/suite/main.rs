//! Tests of the product from outside: the command, and the public API.

mod bench;
mod benchmarks;
mod commands;
mod cvc5;
mod enumerator;
mod faults;
mod input;
mod invariants;
mod layout;
mod library;
mod limits;
mod manual;
mod scalar;
mod support;
mod theories;
