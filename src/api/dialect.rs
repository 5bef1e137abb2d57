//! The readers that responses are written for.

/// The reader that a response is written for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// SyGuS-IF 2.1, and for Horn clauses the model right after the word
    #[default]
    Standard,
    /// UCLID5: no `exists`, and `fail` for `infeasible`
    Uclid5,
    /// cvc5: SyGuS-IF 2.1, and a model only when it is asked for
    Cvc5,
    /// CVC4: `unsat` and bare definitions, or `unknown`
    Cvc4,
    /// Z3: one word, and a model only when it is asked for
    Z3,
}
