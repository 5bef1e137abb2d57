//! Arguments, output and progress. It uses the crate's public API alone.

mod args;
mod bench;
mod limits;
mod output;
mod progress;
mod solve;
mod tools;

pub use limits::Allocator;

use args::{Cli, Command};
use clap::Parser;
use std::process::ExitCode;

/// Why a command ends without its result.
pub enum Failure {
    Input(String),
    Usage(String),
    Z3(String),
    /// Nobody reads stdout any more.
    Closed,
}

impl From<synrg::Error> for Failure {
    fn from(error: synrg::Error) -> Failure {
        match error {
            synrg::Error::Z3(cause) => Failure::Z3(cause),
            other => Failure::Input(other.to_string()),
        }
    }
}

impl From<synrg::InputError> for Failure {
    fn from(error: synrg::InputError) -> Failure {
        Failure::Input(error.to_string())
    }
}

pub fn run() -> ExitCode {
    let cli = Cli::parse();
    let result = match cli.command {
        None => solve::run(&cli.solve),
        Some(Command::Check(args)) => tools::check(&args),
        Some(Command::Enumerate(args)) => tools::enumerate(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Report(args)) => bench::merge(&args),
        Some(Command::Completions { shell }) => tools::completions(shell),
        Some(Command::Man) => tools::man(),
    };
    let (code, cause) = match result {
        Ok(code) => return code,
        Err(Failure::Closed) => return ExitCode::SUCCESS,
        Err(Failure::Input(cause)) => (1, cause),
        Err(Failure::Usage(cause)) => (2, cause),
        Err(Failure::Z3(cause)) => (3, cause),
    };
    output::error(&cause);
    ExitCode::from(code)
}
