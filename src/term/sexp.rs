//! S-expressions with their positions, and a printer that wraps lines.

mod reader;

pub use reader::SexpReader;

use super::deep;
use compact_str::CompactString;
use std::fmt;

#[derive(Debug)]
pub struct Sexp {
    /// The byte offset of its first character.
    pub at: usize,
    pub node: Node,
}

#[derive(Debug)]
pub enum Node {
    /// A symbol, number or keyword, written without bars.
    Word(CompactString),
    /// What stood between `|` and `|`.
    Quoted(CompactString),
    Text(CompactString),
    List(Box<[Sexp]>),
}

#[derive(Debug)]
pub struct SexpError {
    pub at: usize,
    pub cause: String,
}

impl Drop for Sexp {
    fn drop(&mut self) {
        if let Node::List(items) = &mut self.node {
            deep(|| drop(std::mem::take(items)));
        }
    }
}

impl Sexp {
    pub fn parse_all(text: &str) -> Result<Vec<Sexp>, SexpError> {
        let mut reader = SexpReader::default();
        std::iter::from_fn(|| reader.next(text, true).transpose()).collect()
    }

    pub fn word(&self) -> Option<&str> {
        match &self.node {
            Node::Word(word) => Some(word),
            _ => None,
        }
    }

    /// The name, whether or not it was written between bars.
    pub fn symbol(&self) -> Option<&str> {
        match &self.node {
            Node::Word(name) | Node::Quoted(name) => Some(name),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Sexp]> {
        match &self.node {
            Node::List(items) => Some(items),
            _ => None,
        }
    }

    /// The first word of a list, and the rest.
    pub fn form(&self) -> Option<(&str, &[Sexp])> {
        let (head, rest) = self.list()?.split_first()?;
        Some((head.word()?, rest))
    }

    /// The text on one line, with what `replace` gives in place of the parts that it answers for.
    pub fn write(&self, out: &mut String, replace: &mut dyn FnMut(&Sexp) -> Option<String>) {
        if let Some(text) = replace(self) {
            return out.push_str(&text);
        }
        match &self.node {
            Node::Word(word) => out.push_str(word),
            Node::Quoted(name) => out.push_str(&quote(name)),
            Node::Text(text) => out.push_str(&format!("\"{text}\"")),
            Node::List(items) => {
                out.push('(');
                for (position, item) in items.iter().enumerate() {
                    out.push_str(if position > 0 { " " } else { "" });
                    deep(|| item.write(out, replace));
                }
                out.push(')');
            }
        }
    }

    /// What is left of `room` after the text on one line, if it fits.
    fn fits(&self, room: usize) -> Option<usize> {
        match &self.node {
            Node::Word(word) => room.checked_sub(word.len()),
            Node::Quoted(text) | Node::Text(text) => room.checked_sub(text.len() + 2),
            Node::List(items) => {
                items.iter().try_fold(room.checked_sub(1)?, |room, item| item.fits(room)?.checked_sub(1))
            }
        }
    }

    /// The text with lists broken so that lines stay within `width` where they can.
    pub fn wrapped(&self, width: usize) -> String {
        let mut out = String::new();
        self.wrap(&mut out, 0, width);
        out
    }

    fn wrap(&self, out: &mut String, indent: usize, width: usize) {
        let Some(items) = self.list().filter(|_| self.fits(width.saturating_sub(indent)).is_none()) else {
            return self.write(out, &mut |_| None);
        };
        let on_first_line = match self.form() {
            Some(("define-fun", _)) => 4,
            Some(("forall" | "exists" | "let", _)) => 2,
            Some(("ite" | "=>", [test, ..])) if test.fits(width.saturating_sub(indent + 5)).is_some() => 2,
            _ => 1,
        };
        // Indentation stops growing, so that a deep term's text stays linear in its size.
        let inner = (indent + 2).min(width / 2);
        out.push('(');
        for (position, item) in items.iter().enumerate() {
            if position < on_first_line {
                out.push_str(if position > 0 { " " } else { "" });
                item.write(out, &mut |_| None);
            } else {
                out.push('\n');
                out.extend(std::iter::repeat_n(' ', inner));
                deep(|| item.wrap(out, inner, width));
            }
        }
        out.push(')');
    }
}

impl fmt::Display for Sexp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(&mut text, &mut |_| None);
        f.write_str(&text)
    }
}

/// The reserved words of SMT-LIB and of SyGuS-IF, which count the names of commands among them.
#[rustfmt::skip]
fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "let" | "forall" | "exists" | "lambda" | "match" | "par" | "as" | "_" | "!" | "BINARY" | "DECIMAL"
            | "HEXADECIMAL" | "NUMERAL" | "STRING" | "Constant" | "Variable" | "assert" | "assume" | "check-sat"
            | "check-sat-assuming" | "check-synth" | "check-synth-next" | "chc-constraint" | "constraint"
            | "declare-codatatype" | "declare-codatatypes" | "declare-const" | "declare-datatype"
            | "declare-datatypes" | "declare-fun" | "declare-heap" | "declare-oracle-fun" | "declare-pool"
            | "declare-sort" | "declare-sort-parameter" | "declare-var" | "declare-weight" | "define-const"
            | "define-fun" | "define-fun-rec" | "define-funs-rec" | "define-sort" | "echo" | "exit" | "find-synth"
            | "get-assertions" | "get-assignment" | "get-info" | "get-model" | "get-option" | "get-proof"
            | "get-unsat-assumptions" | "get-unsat-core" | "get-value" | "include" | "inv-constraint"
            | "optimize-synth" | "pop" | "push" | "reset" | "reset-assertions" | "set-feature" | "set-info"
            | "set-logic" | "set-option" | "simplify" | "synth-fun" | "synth-inv"
    )
}

/// `name` as an SMT-LIB symbol, between bars if it needs them.
pub fn quote(name: &str) -> String {
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let is_numeric = name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    if name.is_empty() || is_numeric || !name.chars().all(is_simple) || is_reserved(name) {
        format!("|{name}|")
    } else {
        name.to_string()
    }
}
