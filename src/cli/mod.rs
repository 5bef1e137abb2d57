//! Arguments, output and progress. It uses the crate's public API alone.

mod args;
mod bench;
mod callers;
mod clock;
mod failure;
mod guard;
mod json;
mod memory;
mod output;
mod progress;
mod solve;
mod tools;
mod translate;
mod units;
mod watchdog;

pub use memory::Allocator;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;
use std::process::ExitCode;
use translate::Invocation;

pub fn run() -> ExitCode {
    let (code, cause) = match dispatch() {
        Ok(code) => return code,
        Err(Failure::Closed) => return ExitCode::SUCCESS,
        Err(Failure::Input(cause) | Failure::Output(cause)) => (1, cause),
        Err(Failure::Usage(cause)) => (2, cause),
        Err(Failure::Z3(cause)) => (3, cause),
    };
    output::error(&cause);
    ExitCode::from(code)
}

fn dispatch() -> Result<ExitCode, Failure> {
    let cli = match translate::translate(&Cli::command(), std::env::args_os().collect())? {
        Invocation::Arguments(arguments) => Cli::parse_from(arguments),
        Invocation::Version(line) => return output::print(line).map(|()| ExitCode::SUCCESS),
    };
    match cli.command {
        None => solve::run(&cli.solve),
        Some(Command::Check(args)) => tools::check(&args),
        Some(Command::Enumerate(args)) => tools::enumerate(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Report(args)) => bench::merge(&args),
        Some(Command::Completions { shell }) => tools::completions(shell),
        Some(Command::Man) => tools::man(),
    }
}
