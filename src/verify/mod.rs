//! The Z3 process, and the only constructors of a verified answer and of a proof that there is none.

mod certificate;
mod incremental;
mod instances;
mod locate;
mod model;
mod process;
mod proof;
mod refutation;
mod relations;
mod script;
mod smt;
#[cfg(test)]
mod tests;

pub use incremental::Incremental;
#[cfg(any(test, feature = "properties"))]
pub use locate::locate;
pub use process::Pool;
pub use proof::{Verdict, Verified, holds, verify};
#[cfg(any(test, feature = "properties"))]
pub use refutation::confirm_contradiction;
pub use refutation::{Choice, Conditional, Confirmation, Refuted, confirm_closure, confirm_trace};
pub use smt::Smt;
