//! The default command: answer each request of a file or of stdin.

use super::{
    args::SolveArgs,
    clock::Clock,
    failure::{Failure, unusable},
    guard, json,
    memory::fit_address_space,
    output::{print, read_file, tell, write_file, write_stats},
    progress::Progress,
    watchdog::Watchdog,
};
use std::{
    io::{IsTerminal, Read},
    path::Path,
    process::ExitCode,
};
use synrg::{Dialect, Format, Outcome, Problem, Report, Request, Session, Solution, Solver, Step};

const STDIN: &str = "<stdin>";

struct Responder<'a> {
    args: &'a SolveArgs,
    session: Session,
    solver: Solver,
    clock: Clock,
    watchdog: Watchdog,
    /// The solutions since the last `check-synth`.
    given: Vec<Solution>,
    is_asked: bool,
    has_replied: bool,
}

pub fn run(args: &SolveArgs) -> Result<ExitCode, Failure> {
    let result = serve(args);
    if let Err(Failure::Input(cause) | Failure::Z3(cause)) = &result {
        // The failure itself matters more than whether anyone still reads.
        let _ = print_error(args, cause.lines().next().unwrap_or_default());
    }
    result.map(|()| ExitCode::SUCCESS)
}

/// A caller that waits on stdout must hear of an error there.
fn print_error(args: &SolveArgs, cause: &str) -> Result<(), Failure> {
    if args.json || (args.problem_file().is_some() && !args.caller.is_standing_in()) {
        return Ok(());
    }
    print(format!("(error \"{}\")\n", cause.replace('"', "\"\"")))
}

fn serve(args: &SolveArgs) -> Result<(), Failure> {
    // SAFETY: the first threads are the solver's and the watchdog's, below.
    unsafe { guard::refuse_to_be_own_z3() }?;
    let outputs = [("--stats", args.enumeration.stats.as_deref()), ("--certificate", args.certificate.as_deref())];
    guard::check_outputs(&outputs, &args.inputs())?;
    if let Some(folder) = &args.dump {
        guard::check_dump(folder, &args.inputs())?;
    }
    fit_address_space();
    let name = args.problem_file().unwrap_or(Path::new(STDIN));
    let mut session = Session::new(&name.to_string_lossy());
    if std::io::stdout().is_terminal() {
        session.set_option("pp.single_line", "false")?;
    }
    args.caller.apply(&mut session)?;
    let options = args.options()?;
    let mut responder = Responder {
        args,
        session,
        clock: Clock::start(args, &options),
        solver: Solver::new(options),
        watchdog: Watchdog::start(),
        given: Vec::new(),
        is_asked: false,
        has_replied: false,
    };
    let result = if args.problem_file().is_some() { responder.serve_file(name) } else { responder.serve_stdin() };
    responder.watchdog.set(None);
    // Freeing a huge problem node by node would only delay the exit.
    std::mem::forget(responder.session);
    result
}

/// Until the input is parsed, its last commands are the best guide to the word for giving up.
fn likely_format(bytes: &[u8]) -> Format {
    let ending = String::from_utf8_lossy(&bytes[bytes.len().saturating_sub(400)..]);
    if ending.contains("(check-sat") || ending.contains("(query") { Format::Horn } else { Format::Sygus }
}

impl Responder<'_> {
    fn serve_file(&mut self, path: &Path) -> Result<(), Failure> {
        self.arm(Format::Sygus);
        let bytes = read_file(path)?;
        self.arm(likely_format(&bytes));
        self.session.feed(&bytes);
        drop(bytes);
        self.session.finish();
        self.serve_commands()?;
        self.conclude(path)
    }

    fn serve_stdin(&mut self) -> Result<(), Failure> {
        let mut buffer = vec![0; 1 << 16];
        loop {
            self.rest();
            let length = match std::io::stdin().read(&mut buffer) {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
                read => read.map_err(|error| unusable("read", Path::new(STDIN), error))?,
            };
            self.clock.restart_question();
            if length == 0 {
                self.session.finish();
            } else {
                self.arm(likely_format(&buffer[..length]));
                self.session.feed(&buffer[..length]);
            }
            if !self.serve_commands()? {
                return Ok(());
            }
            if length == 0 {
                return self.conclude(Path::new(STDIN));
            }
        }
    }

    /// Runs the commands so far; returns whether the script goes on.
    fn serve_commands(&mut self) -> Result<bool, Failure> {
        while let Some(step) = self.session.next_step(&self.solver)? {
            match step {
                Step::Request(Request::Exit) => {
                    if self.prints_success() {
                        self.reply("success\n")?;
                    }
                    return Ok(false);
                }
                Step::Request(request) => {
                    if request == Request::Solve {
                        self.given.clear();
                    }
                    self.answer(&self.session.problem())?;
                    self.rest();
                }
                Step::Reply(text) => self.reply(&text)?,
                Step::Declined(cause) => print_error(self.args, &cause)?,
                _ => self.reply("unsupported\n")?,
            }
        }
        Ok(true)
    }

    fn prints_success(&self) -> bool {
        self.session.option("print-success") == Some("true")
    }

    fn reply(&mut self, text: &str) -> Result<(), Failure> {
        self.has_replied = true;
        if self.args.json { Ok(()) } else { print(text) }
    }

    /// Input that states a problem and never asks is solved all the same, unless its caller counts the replies.
    fn conclude(&mut self, name: &Path) -> Result<(), Failure> {
        if self.is_asked || self.args.caller.dialect == Dialect::Z3 || self.prints_success() {
            return Ok(());
        }
        let problem = self.session.problem();
        if problem.unknowns().next().is_some() {
            return self.answer(&problem);
        }
        // Callers probe for a solver with an empty input, or with `get-info`.
        if self.has_replied || self.args.caller.is_standing_in() {
            return Ok(());
        }
        let cause = "there is nothing to solve: no `synth-fun`, predicate or `check-synth`";
        Err(Failure::Input(format!("{}:1:1: {cause}", name.display())))
    }

    /// Has the watchdog owe no response, and keep only the limit on the whole run.
    fn rest(&self) {
        self.watchdog.set(self.clock.last_idle_moment(&self.session).map(|moment| (moment, String::new())));
    }

    /// Has the watchdog give up on the next question when its time is over.
    fn arm(&self, format: Format) {
        let (late, dialect) = (Outcome::Unknown("the time limit was reached".into()), self.args.caller.dialect);
        let response = late.response(if dialect == Dialect::Z3 { Format::Horn } else { format }, dialect);
        self.watchdog.set(Some((self.clock.last_moment(&self.session), self.render(&late, response, None))));
    }

    fn answer(&mut self, problem: &Problem) -> Result<(), Failure> {
        self.is_asked = true;
        self.arm(problem.format());
        self.solver.options_mut().timeout = self.clock.time_left(&self.session);
        let progress = Progress::attach(self.solver.options_mut(), self.args.verbose);
        let report = self.solver.solve_next(problem, &self.given)?;
        drop(progress);
        self.watchdog.set(None);
        // A caller may read the files as soon as it has the response, but a file that fails must not lose the answer.
        let saved = self.save(&report);
        let response = self.session.respond(report.outcome());
        print(self.render(report.outcome(), response, Some(&report)))?;
        if let Some(explanation) = report.explanation()
            && !self.args.json
        {
            tell(explanation);
        }
        match report.outcome() {
            Outcome::Solved(solution) => self.given.push(solution.clone()),
            Outcome::Unknown(reason) if self.args.verbose > 0 => tell(reason),
            _ => {}
        }
        self.clock.restart_question();
        saved
    }

    fn save(&self, report: &Report) -> Result<(), Failure> {
        if let (Some(path), Outcome::Solved(solution)) = (&self.args.certificate, report.outcome()) {
            write_file(path, &solution.certificate())?;
        }
        write_stats(self.args.enumeration.stats.as_deref(), report.stats())
    }

    fn render(&self, outcome: &Outcome, response: String, report: Option<&Report>) -> String {
        if self.args.json { json::line(outcome, &response, self.args.caller.dialect, report) } else { response }
    }
}
