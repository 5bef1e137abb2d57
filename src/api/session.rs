//! A conversation in SMT-LIB or SyGuS-IF.

use super::{Dialect, Error, Outcome, Problem, Solution, Solver, response::Layout};
use crate::{
    parse::{Effect, InputError, Request, Script},
    problem::Format,
};
use std::sync::Arc;

/// A script that is read command by command, as from a pipe that stays open.
///
/// ```
/// use synrg::{Request, Session};
///
/// let mut session = Session::new("stdin");
/// session.feed(b"(synth-fun f () Int) (constraint (> f 2)) (check-");
/// assert_eq!(session.next_request()?, None);
/// session.feed(b"synth)");
/// assert_eq!(session.next_request()?, Some(Request::Solve));
/// assert_eq!(session.problem().unknowns().count(), 1);
/// # Ok::<(), synrg::InputError>(())
/// ```
///
/// [`Session::next_step`] also gives the replies to `get-model`, `echo` and the other commands that expect one.
///
/// ```
/// use synrg::{Dialect, Options, Request, Session, Solver, Step};
///
/// let (mut session, solver, mut output) = (Session::new("stdin"), Solver::new(Options::default()), String::new());
/// session.set_dialect(Dialect::Z3);
/// session.feed(b"(declare-fun p (Int) Bool) (assert (p 1)) (check-sat) (get-value ((p 1)))");
/// while let Some(step) = session.next_step(&solver)? {
///     match step {
///         Step::Request(Request::Solve) => output += &session.respond(solver.solve(&session.problem())?.outcome()),
///         Step::Reply(text) => output += &text,
///         _ => break,
///     }
/// }
/// assert_eq!(output, "sat\n(((p 1) true))\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Session {
    script: Script,
    dialect: Dialect,
    /// The outcome of the last question, until the problem changes.
    outcome: Option<Outcome>,
    /// Whether the last response held the model, which then serves as the reply to one `get-model`.
    is_model_ahead: bool,
}

/// What a command needs from whoever runs a [`Session`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// A question, whose outcome goes to [`Session::respond`], or `exit`.
    Request(Request),
    /// Whole lines to print.
    Reply(String),
    /// Why a command such as `get-model` has no reply. The script can go on.
    Declined(String),
}

impl Session {
    /// `file` names the input in errors.
    pub fn new(file: &str) -> Session {
        Session { script: Script::new(file), dialect: Dialect::Standard, outcome: None, is_model_ahead: false }
    }

    /// Says whom the replies are for.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        self.dialect = dialect;
    }

    /// Does what `(set-option :name value)` does. Definitions take one line each, unless `pp.single_line` is `false`.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.script.settings.set(name, value).map_err(Error::Argument)
    }

    /// The value of an option, such as `timeout`. Time limits are for the caller to keep.
    pub fn option(&self, name: &str) -> Option<&str> {
        self.script.settings.get(name)
    }

    /// Adds bytes, which may end anywhere.
    pub fn feed(&mut self, bytes: &[u8]) {
        self.script.feed(bytes, false);
    }

    /// Says that no more bytes will come.
    pub fn finish(&mut self) {
        self.script.feed(&[], true);
    }

    /// Runs commands up to the next request, and replies to none; `None` when the bytes so far are used up.
    pub fn next_request(&mut self) -> Result<Option<Request>, InputError> {
        self.outcome = None;
        self.script.next_request()
    }

    /// Runs commands up to the next that needs something; `None` when the bytes so far are used up. The solver decides
    /// the quantifiers of a `get-value`.
    pub fn next_step(&mut self, solver: &Solver) -> Result<Option<Step>, InputError> {
        while let Some(effect) = self.script.next_effect()? {
            if let Some(step) = self.step(effect, solver) {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// The problem that the commands so far state.
    pub fn problem(&self) -> Problem {
        Problem(Arc::new(self.script.snapshot()))
    }

    /// The response to the last question, given its outcome, which later commands can then ask about.
    pub fn respond(&mut self, outcome: &Outcome) -> String {
        let format = self.script.problem().format;
        self.is_model_ahead = self.layout().has_model && format != Format::Sygus;
        self.outcome = Some(outcome.clone());
        self.layout().response(outcome, format)
    }

    fn layout(&self) -> Layout<'_> {
        let usual = Layout::of(self.dialect);
        Layout {
            sygus_out: self.option("sygus-out"),
            // A caller that asks for `success` reads one reply for each command.
            has_model: usual.has_model && !self.script.settings.is_on("print-success"),
            wraps_lines: self.option("pp.single_line") == Some("false"),
            ..usual
        }
    }

    fn step(&mut self, effect: Effect, solver: &Solver) -> Option<Step> {
        let success = self.script.settings.is_on("print-success").then(|| Step::Reply("success\n".into()));
        let is_solved = self.solution().is_ok();
        let line = |text: String| text + "\n";
        let reply = match effect {
            Effect::Request(request) => return Some(Step::Request(request)),
            Effect::Changed => {
                self.outcome = None;
                return success;
            }
            Effect::Done => return success,
            Effect::Reply(text) => Ok(line(text)),
            Effect::Echo(text) if self.dialect == Dialect::Z3 => Ok(line(text.replace("\"\"", "\""))),
            Effect::Echo(text) => Ok(format!("\"{text}\"\n")),
            Effect::ModelIfAny if !is_solved || self.is_model_ahead => return None,
            Effect::Model if is_solved && std::mem::take(&mut self.is_model_ahead) => return None,
            Effect::Model | Effect::ModelIfAny => self.solution().map(|solution| self.layout().model(solution)),
            Effect::Value(wanted) => self.solution().and_then(|solution| solver.value(solution, &wanted)).map(line),
            Effect::Values(wanted) => self.solution().and_then(|solution| solver.values(solution, &wanted)).map(line),
            Effect::ReasonUnknown => {
                let reason = if let Some(Outcome::Unknown(reason)) = &self.outcome { reason } else { "" };
                Ok(format!("(:reason-unknown \"{}\")\n", reason.replace('"', "\"\"")))
            }
            Effect::Declined(cause) => Err(cause),
        };
        Some(reply.map_or_else(Step::Declined, Step::Reply))
    }

    fn solution(&self) -> Result<&Solution, String> {
        match &self.outcome {
            Some(Outcome::Solved(solution)) => Ok(solution),
            _ => Err("model is not available".into()),
        }
    }
}
