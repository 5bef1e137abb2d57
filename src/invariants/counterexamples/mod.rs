//! Derivations of a query: found by unrolling, made short by accelerated loops, and put as a trace for Z3 to confirm.

mod accelerate;
mod derivation;
mod unroll;

pub use accelerate::Loop;
pub use derivation::Derivation;
pub use unroll::unroll;
