//! A script read command by command, as its bytes arrive.

use super::{
    Effect, InputError, Parsed, Request, Settings,
    decode::Decoder,
    error::line_ends,
    fault,
    horn::{HornReader, Stores},
    scope::Scope,
    sorts::numeral,
    stack::{Level, Stack},
};
use crate::{
    problem::{Format, Problem},
    term::{Sexp, SexpError, SexpReader},
};
use std::sync::Arc;

const MAX_BYTES: usize = 256 << 20;

/// The two languages, in which `declare-fun` means different things.
#[derive(Clone, Copy, PartialEq)]
enum Language {
    Sygus,
    Horn,
}

/// The language that a command belongs to alone.
fn language_of(name: &str) -> Option<Language> {
    match name {
        "synth-fun" | "synth-inv" | "assume" | "constraint" | "inv-constraint" | "chc-constraint" => {
            Some(Language::Sygus)
        }
        "check-synth" | "check-synth-next" => Some(Language::Sygus),
        "declare-rel" | "rule" | "query" => Some(Language::Horn),
        "assert" | "check-sat" | "check-sat-using" | "check-sat-assuming" => Some(Language::Horn),
        _ => None,
    }
}

/// What `reset` forgets, besides the scope.
#[derive(Default)]
struct State {
    stores: Stores,
    stack: Stack,
    language: Option<Language>,
    /// The commands, with their lines, from the first `declare-fun` until the language shows.
    held: Vec<(Sexp, usize)>,
}

#[derive(Default)]
pub struct Script {
    file: String,
    text: String,
    decoder: Decoder,
    reader: SexpReader,
    /// An offset, and the line ends before it.
    counted: (usize, usize),
    is_complete: bool,
    is_too_long: bool,
    is_broken: bool,
    /// A snapshot shares it, until the next command that changes it.
    pub(super) scope: Arc<Scope>,
    state: State,
    pub settings: Settings,
    /// What the last command has yet to report.
    next_effect: Option<Effect>,
    /// Whether a question was asked since the problem last changed.
    is_asked: bool,
    /// The problem of the last question, if `pop` or `reset` has taken it away.
    withdrawn: Option<Arc<Scope>>,
}

impl Script {
    pub fn new(file: &str) -> Script {
        Script { file: file.into(), ..Script::default() }
    }

    pub fn problem(&self) -> &Problem {
        &self.scope.problem
    }

    pub fn declares(&self, name: &str) -> bool {
        self.scope.symbols.contains(name)
    }

    /// A copy that holds the declarations so far, and none of the text.
    pub fn snapshot(&self) -> Script {
        Script { file: self.file.clone(), scope: self.scope.clone(), ..Script::default() }
    }

    /// As [`Script::snapshot`], but not of what is left when a script clears up after its last question.
    pub fn into_last_problem(self) -> Script {
        Script { file: self.file, scope: self.withdrawn.unwrap_or(self.scope), ..Script::default() }
    }

    /// Adds input; `is_last` says that no more will come.
    pub fn feed(&mut self, bytes: &[u8], is_last: bool) {
        self.is_too_long |= self.text.len() + bytes.len() > MAX_BYTES;
        if !self.is_too_long && !self.is_broken {
            self.is_complete = is_last;
            self.decoder.decode(bytes, is_last, &mut self.text);
        }
    }

    /// Commands are read one at a time, since a tree of a whole file takes many times the memory of its text.
    fn next_command(&mut self) -> Option<Parsed<Sexp>> {
        if self.is_broken {
            return None;
        }
        let cause = || format!("the input is longer than the limit of {} MiB", MAX_BYTES >> 20);
        let next = self.reader.next(&self.text, self.is_complete).transpose();
        let next = next.or_else(|| self.is_too_long.then(|| Err(SexpError { at: 0, cause: cause() })));
        self.is_broken = matches!(next, Some(Err(_)));
        next
    }

    /// Runs commands up to the next request; `None` when the input so far is used up.
    pub fn next_request(&mut self) -> Result<Option<Request>, InputError> {
        while let Some(effect) = self.next_effect()? {
            if let Effect::Request(request) = effect {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }

    /// Runs the next command; `None` when the input so far is used up.
    pub fn next_effect(&mut self) -> Result<Option<Effect>, InputError> {
        if let Some(effect) = self.next_effect.take() {
            return Ok(Some(effect));
        }
        let effect = match self.next_command() {
            Some(command) => command.and_then(|command| self.run(command)).map(Some),
            None if self.is_complete => self.release_held().map(|()| None),
            None => Ok(None),
        };
        effect.map_err(|fault| InputError::locate(&self.file, &self.text, fault))
    }

    fn run(&mut self, command: Sexp) -> Parsed<Effect> {
        self.counted = (command.at, self.counted.1 + line_ends(&self.text[self.counted.0..command.at]));
        let line = self.counted.1 + 1;
        if let Some(effect) = self.settings.run(&command)? {
            return Ok(effect);
        }
        let (name, args) = command.form().unwrap_or(("", &[]));
        match (self.state.language, language_of(name)) {
            (Some(known), Some(own)) if known != own => {
                let kind = if known == Language::Sygus { "a SyGuS problem" } else { "a file of Horn clauses" };
                return fault(&command, format!("`{name}` cannot stand in {kind}"));
            }
            (None, Some(own)) => self.choose(own)?,
            _ => {}
        }
        let declined = |fault: SexpError| Effect::Declined(fault.cause);
        match (name, args) {
            ("exit", []) => self.release_held().map(|()| Effect::Request(Request::Exit)),
            ("get-value", [terms]) => Ok(self.scope.wanted_values(terms).map_or_else(declined, Effect::Values)),
            ("eval", [term, ..]) => Ok(self.scope.wanted(term).map_or_else(declined, Effect::Value)),
            ("get-info", _) if !self.state.held.is_empty() => Ok(Effect::Reply("unsupported".into())),
            ("get-info", _) => Ok(Effect::Reply(format!("(:assertion-stack-levels {})", self.state.stack.depth()))),
            ("reset", []) => {
                self.withdraw();
                (self.scope, self.state) = Default::default();
                Ok(Effect::Changed)
            }
            ("check-synth", []) => Ok(self.ask(Request::Solve)),
            ("check-synth-next", []) => Ok(self.ask(Request::SolveNext)),
            ("check-sat" | "check-sat-using" | "check-sat-assuming" | "query", _) => {
                self.change(&command, line)?;
                self.next_effect = self.settings.wants_model_after(&command).then_some(Effect::ModelIfAny);
                Ok(self.ask(Request::Solve))
            }
            _ if self.must_hold(name) => {
                self.state.held.push((command, line));
                Ok(Effect::Changed)
            }
            _ => self.change(&command, line).map(|()| Effect::Changed),
        }
    }

    fn must_hold(&self, name: &str) -> bool {
        self.state.language.is_none()
            && (matches!(name, "declare-fun" | "declare-const") || !self.state.held.is_empty())
    }

    fn choose(&mut self, language: Language) -> Parsed<()> {
        self.state.language = Some(language);
        Arc::make_mut(&mut self.scope).problem.format =
            if language == Language::Sygus { Format::Sygus } else { Format::Horn };
        std::mem::take(&mut self.state.held).into_iter().try_for_each(|(command, line)| self.change(&command, line))
    }

    /// Runs the commands that wait for the language, when they can wait no longer.
    fn release_held(&mut self) -> Parsed<()> {
        if self.state.held.is_empty() { Ok(()) } else { self.choose(Language::Sygus) }
    }

    fn ask(&mut self, request: Request) -> Effect {
        (self.is_asked, self.withdrawn) = (true, None);
        Effect::Request(request)
    }

    fn withdraw(&mut self) {
        if std::mem::take(&mut self.is_asked) {
            self.withdrawn = Some(self.scope.clone());
        }
    }

    /// Carries out a command that changes the problem.
    fn change(&mut self, command: &Sexp, line: usize) -> Parsed<()> {
        let is_horn = self.state.language == Some(Language::Horn);
        let times = |args: &[Sexp]| args.first().map_or(Ok(1), numeral);
        match command.form() {
            Some(("push", args @ ([] | [_]))) => self.state.stack.push(&self.scope, &self.state.stores, times(args)?),
            Some(("pop", args @ ([] | [_]))) => self.pop(command, times(args)?.into())?,
            Some(("reset-assertions", [])) => {
                self.withdraw();
                // Z3 keeps its declarations and its levels; cvc5 follows the standard.
                if is_horn {
                    self.state.stack.forget_assertions();
                } else {
                    self.state.stack = Stack::default();
                }
                let keeps_declarations = is_horn || self.settings.is_on("global-declarations");
                Level::default().restore(Arc::make_mut(&mut self.scope), &mut self.state.stores, keeps_declarations);
            }
            form => {
                self.is_asked = false;
                let (scope, stores) = (Arc::make_mut(&mut self.scope), &mut self.state.stores);
                if let Some(("assert" | "rule" | "constraint" | "assume", [formula, ..])) = form {
                    scope.declare_names(formula);
                }
                if self.state.language != Some(Language::Sygus) {
                    stores.note(command);
                }
                if is_horn {
                    HornReader { scope, stores, command, line }.run()?;
                } else {
                    scope.run(command, line)?;
                }
            }
        }
        Ok(())
    }

    fn pop(&mut self, command: &Sexp, times: u64) -> Parsed<()> {
        let depth = self.state.stack.depth();
        if times > depth {
            return fault(command, format!("`pop` asks for {times} of the levels, but `push` has made {depth}"));
        }
        if let Some(saved) = self.state.stack.pop(times) {
            self.withdraw();
            saved.restore(
                Arc::make_mut(&mut self.scope),
                &mut self.state.stores,
                self.settings.is_on("global-declarations"),
            );
        }
        Ok(())
    }
}
