//! The small commands.

use super::{
    args::{CheckArgs, Cli, EnumerateArgs},
    failure::Failure,
    guard,
    output::{print, read_file, stdout_failure, write_stats},
};
use clap::CommandFactory;
use std::{io::Write, ops::ControlFlow, path::Path, process::ExitCode};
use synrg::{Check, Options, Problem, Solver};

fn load(path: &Path) -> Result<Problem, Failure> {
    Ok(Problem::parse(&path.to_string_lossy(), read_file(path)?)?)
}

pub fn check(args: &CheckArgs) -> Result<ExitCode, Failure> {
    let solver = Solver::new(args.prover.apply(Options::default()));
    let (line, code) =
        match solver.check(&load(&args.problem)?, &args.answer.to_string_lossy(), read_file(&args.answer)?)? {
            Check::Valid => ("valid".into(), 0),
            Check::Invalid(cause) => (format!("invalid: {cause}"), 1),
            Check::Unconfirmed(cause) => (format!("unconfirmed: {cause}"), 4),
            other => (format!("{other:?}"), 4),
        };
    // A closed stdout must not turn a wrong answer into success.
    print(line + "\n").or_else(|failure| if matches!(failure, Failure::Closed) { Ok(()) } else { Err(failure) })?;
    Ok(ExitCode::from(code))
}

pub fn enumerate(args: &EnumerateArgs) -> Result<ExitCode, Failure> {
    let inputs: Vec<&Path> = args.enumeration.inputs().chain([&*args.file]).collect();
    guard::check_outputs(&[("--stats", args.enumeration.stats.as_deref())], &inputs)?;
    let (problem, mut options) = (load(&args.file)?, args.enumeration.options()?);
    options.timeout = args.timeout;
    let Some(unknown) = problem.unknowns().position(|name| args.function.as_ref().is_none_or(|wanted| wanted == name))
    else {
        return Err(Failure::Usage(format!("{} has no such function to synthesize", args.file.display())));
    };
    let (mut out, mut written, mut count, mut size) = (std::io::BufWriter::new(std::io::stdout().lock()), Ok(()), 0, 0);
    let stats = problem.enumerate(unknown, args.inputs.into(), &options, |term| {
        if args.limit == Some(count) || args.max_size.is_some_and(|largest| term.size() > largest) {
            return ControlFlow::Break(());
        }
        count += 1;
        let line = if args.sizes { format!("{}\t{}", term.size(), term.text()) } else { term.text() };
        // A reader sees each size at once, however long the next one takes.
        let is_new_size = std::mem::replace(&mut size, term.size()) != term.size() || count < 1000;
        written = writeln!(out, "{line}").and_then(|()| if is_new_size { out.flush() } else { Ok(()) });
        if written.is_ok() && args.limit != Some(count) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    // Freeing a huge problem node by node would only delay the exit.
    std::mem::forget(problem);
    write_stats(args.enumeration.stats.as_deref(), &stats)?;
    written.and_then(|()| out.flush()).map_err(stdout_failure)?;
    Ok(ExitCode::SUCCESS)
}

pub fn completions(shell: clap_complete::Shell) -> Result<ExitCode, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "synrg", &mut script);
    print(script).map(|()| ExitCode::SUCCESS)
}

pub fn man() -> Result<ExitCode, Failure> {
    let mut page = Vec::new();
    clap_mangen::Man::new(Cli::command()).render(&mut page).map_err(stdout_failure)?;
    print(page).map(|()| ExitCode::SUCCESS)
}
