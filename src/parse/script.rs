//! A script read command by command, as its bytes arrive.

use super::{InputError, commands::format_of, decode::Decoder, error::line_ends, scope::Scope};
use crate::{
    problem::{Format, Problem},
    term::{Sexp, SexpError, SexpReader},
};
use std::collections::VecDeque;

const MAX_BYTES: usize = 256 << 20;

/// What a command asks of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// `check-synth`, `check-sat` or `query`.
    Solve,
    /// `check-synth-next`: a solution that was not given before.
    SolveNext,
    /// `exit`.
    Exit,
}

#[derive(Default)]
pub struct Script {
    file: String,
    text: String,
    decoder: Decoder,
    reader: SexpReader,
    pending: VecDeque<Result<Sexp, SexpError>>,
    /// An offset, and the line ends before it.
    counted: (usize, usize),
    is_format_known: bool,
    is_broken: bool,
    pub(super) scope: Scope,
}

impl Script {
    pub fn new(file: &str) -> Script {
        Script { file: file.into(), ..Script::default() }
    }

    pub fn problem(&self) -> &Problem {
        &self.scope.problem
    }

    /// A copy that holds the declarations so far, and none of the text.
    pub fn snapshot(&self) -> Script {
        Script {
            file: self.file.clone(),
            scope: self.scope.clone(),
            is_format_known: self.is_format_known,
            ..Script::default()
        }
    }

    /// Adds input; `is_last` says that no more will come.
    pub fn feed(&mut self, bytes: &[u8], is_last: bool) {
        if self.text.len() + bytes.len() > MAX_BYTES && !self.is_broken {
            self.is_broken = true;
            let cause = format!("the input is longer than the limit of {} MiB", MAX_BYTES >> 20);
            self.pending.push_back(Err(SexpError { at: 0, cause }));
        }
        if self.is_broken {
            return;
        }
        self.decoder.decode(bytes, is_last, &mut self.text);
        while !self.is_broken
            && let Some(next) = self.reader.next(&self.text, is_last).transpose()
        {
            self.is_broken = next.is_err();
            self.pending.push_back(next);
        }
        if !self.is_format_known {
            self.detect_format(is_last);
        }
    }

    /// `declare-fun` means different things in SyGuS and in Horn files, so commands wait until the format shows.
    fn detect_format(&mut self, is_last: bool) {
        let format = self.pending.iter().flatten().find_map(format_of);
        let is_exit = |command: &Sexp| matches!(command.form(), Some(("exit", _)));
        self.scope.problem.format = format.unwrap_or(Format::Sygus);
        self.is_format_known =
            format.is_some() || is_last || self.is_broken || self.pending.iter().flatten().any(is_exit);
    }

    /// Runs commands up to the next request; `None` when the input so far is used up.
    pub fn next_request(&mut self) -> Result<Option<Request>, InputError> {
        while self.is_format_known
            && let Some(command) = self.pending.pop_front()
        {
            let request = command.and_then(|command| {
                self.counted = (command.at, self.counted.1 + line_ends(&self.text[self.counted.0..command.at]));
                self.scope.run(&command, self.counted.1 + 1)
            });
            if let Some(request) = request.map_err(|fault| InputError::locate(&self.file, &self.text, fault))? {
                return Ok(Some(request));
            }
        }
        Ok(None)
    }
}
