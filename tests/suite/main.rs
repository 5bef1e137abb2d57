//! Tests of the product from outside: the command, and the public API.

mod bench;
mod benchmarks;
mod commands;
mod cvc5;
mod faults;
mod input;
mod layout;
mod library;
mod limits;
mod manual;
mod support;
