//! One solver on one problem, in its own process, and the check of its answer.

use super::{
    child::{die_with_this_thread, kill_group},
    results::{Limits, Row, Status},
};
use crate::cli::{
    failure::{Failure, unusable},
    output::read_file,
};
use std::{
    io::{self, Read, Seek},
    path::Path,
    process::{Command, ExitStatus, Stdio},
    time::{Duration, Instant},
};
use synrg::{Check, Format, Problem, Solver};

/// Time for a solver that keeps its own limit to say so.
const GRACE: Duration = Duration::from_millis(500);

struct Finished {
    /// `None` if it was killed at the limit.
    status: Option<ExitStatus>,
    time: Duration,
    stdout: String,
    stderr: String,
}

fn execute(words: &[String], problem: &Path, limits: &Limits) -> io::Result<Finished> {
    // Files and not pipes: a solver's stray child could hold a pipe open for ever.
    let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .arg(Path::new(".").join(problem))
        .stdin(Stdio::null())
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?);
    die_with_this_thread(&mut command);
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, setrlimit};
        let bytes = Some(limits.memory);
        let restrict = move || Ok(setrlimit(Resource::As, Rlimit { current: bytes, maximum: bytes })?);
        // SAFETY: the closure neither allocates nor takes a lock.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut command, restrict) };
    }
    let (start, mut child) = (Instant::now(), command.spawn()?);
    let status = loop {
        match child.try_wait()? {
            None if start.elapsed() < limits.time + GRACE => {
                std::thread::sleep(Duration::from_micros(500).max(start.elapsed() / 500))
            }
            status => break status,
        }
    };
    let time = start.elapsed();
    if status.is_none() {
        kill_group(&mut child);
    }
    let text = |file: &mut std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.take(64 << 20).read_to_end(&mut bytes))
            .map(|_| String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok(Finished { status, time, stdout: text(&mut stdout)?, stderr: text(&mut stderr)? })
}

fn brief(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(200).collect()
}

/// Fills in the row's status, time and note.
pub fn run(row: &mut Row, command: &[String], path: &Path, limits: &Limits, checker: &Solver) -> Result<(), Failure> {
    let finished = execute(command, path, limits).map_err(|error| unusable("run", Path::new(&command[0]), error))?;
    row.seconds = (finished.time.min(limits.time).as_secs_f64() * 1e4).round() / 1e4;
    (row.status, row.note) =
        match (finished.status.filter(|_| finished.time < limits.time), Problem::parse(&row.problem, read_file(path)?))
        {
            (None, _) => (Status::Timeout, String::new()),
            (_, Err(error)) => (Status::Error, brief(&error.cause)),
            (Some(status), Ok(problem)) => judge(&problem, &finished, status, checker)?,
        };
    Ok(())
}

fn judge(
    problem: &Problem,
    finished: &Finished,
    status: ExitStatus,
    checker: &Solver,
) -> Result<(Status, String), Failure> {
    let word = finished
        .stdout
        .split(|c: char| c.is_whitespace() || c == '(' || c == ')')
        .find(|word| !word.is_empty())
        .unwrap_or("");
    let (solvable, infeasible) = match problem.format() {
        Format::Horn => ("sat", "unsat"),
        Format::Rules => ("unsat", "sat"),
        _ => ("feasible", "infeasible"),
    };
    Ok(match word {
        _ if word == infeasible => (Status::Infeasible, String::new()),
        "fail" | "unknown" | "timeout" => (Status::Unknown, String::new()),
        _ if finished.stdout.contains("(define-fun") => match checker.check(problem, "answer", &finished.stdout)? {
            Check::Valid => (Status::Solved, String::new()),
            Check::Invalid(cause) => (Status::Wrong, brief(&cause)),
            Check::Unconfirmed(cause) => (Status::Unconfirmed, brief(&cause)),
            _ => (Status::Unconfirmed, String::new()),
        },
        _ if word == solvable => (Status::Unconfirmed, "it gave no definitions".into()),
        _ => (Status::Error, brief(&format!("{status}: {} {}", finished.stderr, finished.stdout))),
    })
}
