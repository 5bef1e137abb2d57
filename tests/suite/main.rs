//! Tests of the product from outside: the command, and the public API.

mod bench;
mod benchmarks;
mod client;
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
mod outputs;
mod released;
mod scalar;
mod sessions;
mod splice;
mod support;
mod theories;
mod z3;
