//! Text to [`Problem`](crate::problem::Problem), with the place of each error.

mod answer;
mod commands;
mod decode;
mod error;
mod grammar;
mod horn;
mod named;
mod names;
mod scope;
mod script;
mod session;
mod sorts;
mod stack;
mod terms;

pub use answer::read_definitions;
pub use error::InputError;
pub use script::Script;
pub use session::{Effect, Request, Settings, Wanted};

use crate::term::{Sexp, SexpError as Fault};

type Parsed<T> = Result<T, Fault>;

fn fault<T>(place: &Sexp, cause: impl Into<String>) -> Parsed<T> {
    Err(Fault { at: place.at, cause: cause.into() })
}

fn symbol<'s>(sexp: &'s Sexp, role: &str) -> Parsed<&'s str> {
    sexp.symbol().map_or_else(|| fault(sexp, format!("expected {role}")), Ok)
}

fn list<'s>(sexp: &'s Sexp, role: &str) -> Parsed<&'s [Sexp]> {
    sexp.list().map_or_else(|| fault(sexp, format!("expected {role}")), Ok)
}

/// Refuses a name that belongs to a theory that the solver lacks.
fn refuse_unsupported(sexp: &Sexp, name: &str) -> Parsed<()> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
    let feature = match name {
        _ if starts(&["str.", "re."]) => "string operators outside SMT-LIB",
        "^" | "exp" | "sin" | "cos" | "tan" | "sqrt" | "real.pi" => "powers and transcendental functions",
        "FloatingPoint" | "RoundingMode" | "fp" | "to_fp" | "RNE" | "RNA" | "RTP" | "RTN" | "RTZ" => "floats",
        _ if starts(&["fp.", "Float"]) => "floats",
        "declare-codatatype" | "declare-codatatypes" => "codatatypes",
        _ if starts(&["oracle-", "declare-oracle", "declare-correctness"]) => "oracles",
        "Seq" | "Set" | "Bag" => "sequences, sets and bags",
        _ if starts(&["seq.", "set.", "bag."]) => "sequences, sets and bags",
        "lambda" | "->" => "higher-order terms",
        "optimize-synth" | "declare-weight" => "optimization queries",
        _ => return Ok(()),
    };
    fault(sexp, format!("{feature} are not supported: `{name}`"))
}
