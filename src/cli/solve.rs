//! The default command: answer each request of a file or of stdin.

use super::{
    Failure,
    args::{FOREVER, SolveArgs, SygusOut},
    limits::{Watchdog, fit_address_space},
    output::{print, read_file, tell, unusable, write_file, write_stats},
    progress::Progress,
};
use serde_json::json;
use std::{
    io::Read,
    path::Path,
    process::ExitCode,
    time::{Duration, Instant},
};
use synrg::{Format, Outcome, Problem, Report, Request, Session, Solution, Solver};

struct Responder<'a> {
    args: &'a SolveArgs,
    solver: Solver,
    watchdog: Watchdog,
    launched: Instant,
    /// When the time for the next request began to run.
    since: Instant,
    /// The solutions since the last `check-synth`.
    given: Vec<Solution>,
    requests: usize,
}

pub fn run(args: &SolveArgs) -> Result<ExitCode, Failure> {
    fit_address_space();
    let now = Instant::now();
    let mut responder = Responder {
        args,
        solver: Solver::new(args.options()?),
        watchdog: Watchdog::start(),
        launched: now,
        since: now,
        given: Vec::new(),
        requests: 0,
    };
    let result = match args.file.as_deref().filter(|path| *path != Path::new("-")) {
        Some(path) => responder.serve_file(path),
        None => responder.serve_stdin(),
    };
    responder.watchdog.set(None);
    result.map(|()| ExitCode::SUCCESS)
}

impl Responder<'_> {
    fn serve_file(&mut self, path: &Path) -> Result<(), Failure> {
        self.arm(Format::Sygus);
        let (bytes, mut session) = (read_file(path)?, Session::new(&path.to_string_lossy()));
        // Until the file is parsed, its last commands are the best guide to the word for giving up.
        let ending = String::from_utf8_lossy(&bytes[bytes.len().saturating_sub(400)..]).into_owned();
        self.arm(if ending.contains("(check-sat") || ending.contains("(query") { Format::Horn } else { Format::Sygus });
        session.feed(&bytes);
        drop(bytes);
        session.finish();
        self.serve(&mut session)?;
        self.conclude(session, path)
    }

    fn serve_stdin(&mut self) -> Result<(), Failure> {
        let (mut session, mut buffer, name) = (Session::new("<stdin>"), vec![0; 1 << 16], Path::new("<stdin>"));
        loop {
            // Waiting for a caller counts only against the limit on the whole run.
            self.watchdog.set(self.end_of_run().map(|end| (end, String::new())));
            let length = match std::io::stdin().read(&mut buffer) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
                read => read.map_err(|error| unusable("read", name, error))?,
            };
            self.since = Instant::now();
            self.arm(Format::Sygus);
            if length == 0 {
                session.finish()
            } else {
                session.feed(&buffer[..length])
            }
            if !self.serve(&mut session)? {
                return Ok(());
            }
            if length == 0 {
                return self.conclude(session, name);
            }
        }
    }

    /// Answers the requests so far; returns whether the script goes on.
    fn serve(&mut self, session: &mut Session) -> Result<bool, Failure> {
        while let Some(request) = session.next_request()? {
            match request {
                Request::Exit => return Ok(false),
                Request::Solve => self.given.clear(),
                _ => {}
            }
            self.answer(session.problem())?;
        }
        Ok(true)
    }

    /// Input that states a problem and never asks is solved all the same.
    fn conclude(&mut self, session: Session, name: &Path) -> Result<(), Failure> {
        let problem = (self.requests == 0).then(|| session.problem());
        // Freeing a huge problem node by node would only delay the exit.
        std::mem::forget(session);
        match problem {
            Some(problem) if problem.unknowns().next().is_some() => self.answer(problem),
            Some(_) => Err(Failure::Input(format!(
                "{}:1:1: there is nothing to solve: no `synth-fun`, predicate or `check-synth`",
                name.display()
            ))),
            None => Ok(()),
        }
    }

    fn end_of_run(&self) -> Option<Instant> {
        self.args
            .cvc5
            .tlimit
            .filter(|&limit| limit > 0)
            .map(|limit| self.launched + Duration::from_millis(limit).min(FOREVER))
    }

    fn deadline(&self) -> Instant {
        let limit = match self.args.cvc5.tlimit_per {
            Some(0) => FOREVER,
            Some(limit) => Duration::from_millis(limit).min(FOREVER),
            None => self.args.prover.timeout,
        };
        self.end_of_run().into_iter().fold(self.since + limit, Instant::min)
    }

    fn arm(&self, format: Format) {
        let late = Outcome::Unknown("the time limit was reached".into());
        self.watchdog.set(Some((self.deadline(), self.render(&late, format, None))));
    }

    fn answer(&mut self, problem: Problem) -> Result<(), Failure> {
        self.requests += 1;
        self.arm(problem.format());
        self.solver.options_mut().timeout = self.deadline().saturating_duration_since(Instant::now());
        let progress = Progress::attach(self.solver.options_mut(), self.args.verbose);
        let report = self.solver.solve_next(&problem, &self.given)?;
        drop(progress);
        self.watchdog.set(None);
        // A caller may read the files as soon as it has the response, but a file that fails must not lose the answer.
        let saved = self.save(&report);
        print(self.render(report.outcome(), problem.format(), Some(&report)))?;
        report.explanation().filter(|_| !self.args.json).into_iter().for_each(tell);
        match report.outcome() {
            Outcome::Solved(solution) => self.given.push(solution.clone()),
            Outcome::Unknown(reason) if self.args.verbose > 0 => tell(reason),
            _ => {}
        }
        self.since = Instant::now();
        saved
    }

    fn save(&self, report: &Report) -> Result<(), Failure> {
        if let (Some(path), Outcome::Solved(solution)) = (&self.args.certificate, report.outcome()) {
            write_file(path, &solution.certificate())?;
        }
        write_stats(self.args.enumeration.stats.as_deref(), report.stats())
    }

    fn render(&self, outcome: &Outcome, format: Format, report: Option<&Report>) -> String {
        let dialect = self.args.dialect;
        let response = outcome.response(format, dialect);
        let (status, definitions, reason) = match outcome {
            Outcome::Solved(solution) => ("solved", solution.definitions(), None),
            Outcome::Unknown(reason) => ("unknown", &[][..], Some(reason)),
            _ => ("infeasible", &[][..], None),
        };
        if self.args.json {
            let definitions: Vec<_> = definitions
                .iter()
                .map(|it| json!({ "name": it.name(), "text": it.text_in(dialect), "infix": it.infix() }))
                .collect();
            let (seconds, explanation) =
                (report.map(|report| report.stats().seconds), report.and_then(Report::explanation));
            let result = json!({
                "version": 1, "status": status, "response": response, "definitions": definitions,
                "reason": reason, "explanation": explanation, "seconds": seconds,
            });
            return format!("{result}\n");
        }
        match self.args.cvc5.sygus_out {
            _ if format != Format::Sygus || !matches!(outcome, Outcome::Solved(_)) => response,
            SygusOut::Status => "feasible\n".into(),
            SygusOut::StatusAndDef => format!("feasible\n{response}"),
            SygusOut::StatusOrDef => definitions.iter().map(|definition| definition.text_in(dialect) + "\n").collect(),
            SygusOut::SygusStandard => response,
        }
    }
}
