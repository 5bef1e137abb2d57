//! `synrg bench` and `synrg report`: solvers over folders of problems.

#[path = "../../run/child.rs"]
mod child;
mod files;
mod plots;
mod report;
mod results;
mod runner;

use super::{
    failure::{Failure, unusable},
    guard::is_named_as_problem,
    output::print,
    units::{bytes, seconds},
};
use clap::Args;
use files::files;
use indicatif::{ProgressBar, ProgressStyle};
use results::{Limits, Log, Row};
use std::{
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

#[derive(Args)]
pub struct BenchArgs {
    /// Problem files, or folders that are searched for .sl, .sy and .smt2 files
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    /// The folder for results.csv and report.html; a run resumes from what it holds
    #[arg(long, short, value_name = "DIR", default_value = "bench-results")]
    out: PathBuf,
    /// A named configuration of synrg, such as 'plain=--pruning none' [default: synrg as it is]
    #[arg(long, value_name = "NAME=ARGUMENTS", value_parser = named)]
    config: Vec<Contestant>,
    /// An outside solver, which gets the file as its last argument, such as 'cvc5=cvc5 --lang sygus2'
    #[arg(long, value_name = "NAME=COMMAND", value_parser = named)]
    solver: Vec<Contestant>,
    /// The wall time of each run
    #[arg(long, short, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The address space of each process: a size such as 512M, or a number of MiB
    #[arg(long, value_name = "SIZE", default_value = "8GiB", value_parser = bytes)]
    memory: u64,
    /// Run only every N-th problem, from the I-th on (1 ≤ I ≤ N)
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// The Z3 executable for synrg and for checking answers
    #[arg(long, value_name = "PATH")]
    z3: Option<PathBuf>,
}

#[derive(Args)]
pub struct ReportArgs {
    /// Result files, or folders that hold them
    #[arg(required = true, value_name = "RESULTS")]
    paths: Vec<PathBuf>,
    /// The folder for the merged results.csv and report.html
    #[arg(long, short, value_name = "DIR", default_value = "bench-results")]
    out: PathBuf,
}

#[derive(Clone)]
struct Contestant {
    name: String,
    words: Vec<String>,
}

/// A contestant that is ready to run.
struct Entry {
    name: String,
    /// The command as the results record it, free of this installation's paths.
    description: String,
    command: Vec<String>,
}

fn named(text: &str) -> Result<Contestant, String> {
    let (name, command) = text
        .split_once('=')
        .filter(|(name, _)| !name.is_empty())
        .ok_or("expected a name, `=`, and then the arguments")?;
    Ok(Contestant { name: name.into(), words: shlex::split(command).ok_or("a quote is not closed")? })
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let parsed = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    parsed.filter(|(index, count)| (1..=*count).contains(index)).ok_or("expected I/N with 1 ≤ I ≤ N".into())
}

impl BenchArgs {
    fn entries(&self) -> Result<Vec<Entry>, Failure> {
        let own = std::env::current_exe()
            .map_err(|error| unusable("find", Path::new("synrg"), error))?
            .to_string_lossy()
            .into_owned();
        let mut base = vec![own, format!("--timeout={}", self.timeout.as_secs_f64())];
        base.extend(self.z3.iter().map(|z3| format!("--z3={}", z3.display())));
        let configured = |name: &str, words: &[String]| Entry {
            name: name.into(),
            description: format!("synrg {}", words.join(" ")).trim().into(),
            command: [&base, words].concat(),
        };
        let mut entries: Vec<Entry> = self.config.iter().map(|it| configured(&it.name, &it.words)).collect();
        if entries.is_empty() && self.solver.iter().all(|it| it.name != "synrg") {
            entries.push(configured("synrg", &[]));
        }
        let outside = |it: &Contestant| Entry {
            name: it.name.clone(),
            description: it.words.join(" "),
            command: it.words.clone(),
        };
        entries.extend(self.solver.iter().map(outside));
        for (at, Entry { name, command, .. }) in entries.iter().enumerate() {
            if command.is_empty() || entries[..at].iter().any(|other| other.name == *name) {
                return Err(Failure::Usage(format!("`{name}` is named twice, or has no command")));
            }
        }
        Ok(entries)
    }

    fn problems(&self) -> Result<Vec<PathBuf>, Failure> {
        let found = self.paths.iter().map(|path| files(path, usize::MAX, is_named_as_problem));
        let mut problems = found.collect::<Result<Vec<_>, _>>()?.concat();
        // One spelling for each path, so that a resumed run and other shards know it again.
        problems
            .iter_mut()
            .for_each(|path| *path = path.components().filter(|part| *part != std::path::Component::CurDir).collect());
        problems.sort();
        problems.dedup();
        if problems.is_empty() {
            return Err(Failure::Input("these folders hold no .sl, .sy or .smt2 file".into()));
        }
        let (index, count) = self.shard.unwrap_or((1, 1));
        Ok(problems.into_iter().skip(index - 1).step_by(count).collect())
    }
}

pub fn run(args: &BenchArgs) -> Result<ExitCode, Failure> {
    let (entries, problems, limits) =
        (args.entries()?, args.problems()?, Limits { time: args.timeout, memory: args.memory });
    let mut log = Log::open(&args.out, args.shard)?;
    let earlier = results::read_all(std::slice::from_ref(&args.out))?;
    let mut pending = Vec::new();
    for problem in &problems {
        for Entry { name, description, command } in &entries {
            let row = Row::planned(name, description, problem, &limits);
            if let Some(other) = earlier.iter().find(|other| other.solver == row.solver && !other.has_settings_of(&row))
            {
                return Err(Failure::Usage(format!(
                    "{} holds results of `{}` with another command or other limits; choose another name or folder",
                    args.out.display(),
                    other.solver
                )));
            }
            if !earlier.iter().any(|other| other.key() == row.key()) {
                pending.push((row, command, problem));
            }
        }
    }
    let mut options = synrg::Options::default();
    (options.z3, options.timeout) = (args.z3.clone(), args.timeout.max(Duration::from_secs(20)));
    let checker = synrg::Solver::new(options);
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {eta} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new((problems.len() * entries.len()) as u64)
        .with_style(style)
        .with_position((problems.len() * entries.len() - pending.len()) as u64);
    for (mut row, command, problem) in pending {
        bar.set_message(format!("{} on {}", row.solver, row.problem));
        runner::run(&mut row, command, problem, &limits, &checker)?;
        log.append(&row)?;
        bar.inc(1);
    }
    bar.finish_and_clear();
    publish(&results::read_all(std::slice::from_ref(&args.out))?, &args.out)
}

pub fn merge(args: &ReportArgs) -> Result<ExitCode, Failure> {
    // What the folder holds already is merged too, so that nothing is lost.
    let sources: Vec<PathBuf> = args.paths.iter().cloned().chain(args.out.is_dir().then(|| args.out.clone())).collect();
    let rows = results::read_all(&sources)?;
    results::write_all(&args.out, &rows)?;
    publish(&rows, &args.out)
}

/// Writes the report and prints the totals; the status is 1 if an answer was wrong.
fn publish(rows: &[Row], folder: &Path) -> Result<ExitCode, Failure> {
    let table = report::Table::new(rows);
    results::replace(&folder.join("report.html"), table.html().as_bytes())?;
    print(table.totals())?;
    Ok(ExitCode::from(u8::from(table.has_wrong_answer())))
}
