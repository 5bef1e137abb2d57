//! Errors in the input, with their place.

use crate::term::SexpError;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::{fmt, ops::Range};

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
    /// The bytes of the excerpt that are at fault: a word, or the one character that starts something longer.
    span: Range<usize>,
}

/// Generated files have lines of megabytes; this many characters show on each side of the place.
const CONTEXT: usize = 70;

/// How many line ends `text` has, whichever of LF, CRLF and CR it uses.
pub fn line_ends(text: &str) -> usize {
    let (bytes, ends) = (text.as_bytes(), memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()));
    ends.filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n')).count()
}

impl InputError {
    pub(crate) fn at(file: &str, text: &str, at: usize, cause: &str) -> InputError {
        InputError::locate(file, text, SexpError { at, cause: cause.into() })
    }

    pub(super) fn locate(file: &str, text: &str, fault: SexpError) -> InputError {
        let (before, after) = text.split_at_checked(fault.at).unwrap_or((text, ""));
        let start = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let column = start.chars().count() + 1;
        let printable = |c: char| if c.is_control() { ' ' } else { c };
        let lead: String = start.chars().skip((column - 1).saturating_sub(CONTEXT)).map(printable).collect();
        let end: String = after.chars().take_while(|&c| c != '\n' && c != '\r').take(CONTEXT).map(printable).collect();
        let word = end.find([' ', '(', ')']).unwrap_or(end.len());
        InputError {
            file: file.into(),
            line: line_ends(before) + 1,
            column,
            cause: fault.cause.chars().take(500).map(printable).collect(),
            span: lead.len()..lead.len() + word.max(end.chars().next().map_or(0, char::len_utf8)),
            excerpt: lead + &end,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let InputError { file, line, column, cause, excerpt, span } = self;
        let source = Snippet::source(excerpt).line_start(*line).annotation(AnnotationKind::Primary.span(span.clone()));
        // The excerpt is cut already, and a character takes at most two columns.
        let renderer = Renderer::plain().term_width(5 * CONTEXT);
        let picture = renderer.render(&[Group::with_level(Level::ERROR).element(source)]);
        write!(f, "{file}:{line}:{column}: {cause}\n{picture}")
    }
}

impl std::error::Error for InputError {}
