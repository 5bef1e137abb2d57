//! Errors in the input, with their place.

use crate::term::SexpError;
use std::fmt;

/// Input that cannot be read. `Display` shows the file, line, column, cause and source line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// The name that the input was given.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub cause: String,
    excerpt: String,
    /// How many characters of the excerpt come before the place.
    lead: usize,
}

/// Generated files have lines of megabytes; this many characters show on each side of the place.
const CONTEXT: usize = 70;

/// How many line ends `text` has, whichever of LF, CRLF and CR it uses.
pub fn line_ends(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}

impl InputError {
    pub(crate) fn at(file: &str, text: &str, at: usize, cause: &str) -> InputError {
        InputError::locate(file, text, SexpError { at, cause: cause.into() })
    }

    pub(super) fn locate(file: &str, text: &str, fault: SexpError) -> InputError {
        let (before, after) = text.split_at_checked(fault.at).unwrap_or((text, ""));
        let start = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let column = start.chars().count() + 1;
        let end = after.chars().take_while(|&c| c != '\n' && c != '\r').take(CONTEXT);
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let excerpt = start.chars().skip((column - 1).saturating_sub(CONTEXT)).chain(end).map(printable).collect();
        let cause = fault.cause.chars().take(500).map(printable).collect();
        InputError {
            file: file.into(),
            line: line_ends(before) + 1,
            column,
            cause,
            excerpt,
            lead: CONTEXT.min(column - 1),
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let InputError { file, line, column, cause, excerpt, lead } = self;
        write!(f, "{file}:{line}:{column}: {cause}\n  {excerpt}\n  {:lead$}^", "")
    }
}

impl std::error::Error for InputError {}
