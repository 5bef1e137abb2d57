//! S-expressions with their positions: a reader that can resume on more text, and a printer that wraps lines.

use super::deep;
use compact_str::CompactString;
use std::fmt;

/// Deeper input is refused.
pub const MAX_NESTING: usize = 200_000;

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

/// Reads one top-level expression at a time from a text that may still be growing.
#[derive(Default)]
pub struct SexpReader {
    position: usize,
    /// For each open list, its offset and where its items start in `items`.
    open: Vec<(usize, usize)>,
    items: Vec<Sexp>,
}

impl SexpReader {
    /// How many bytes have been read.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Reads on while the tokens are white space, inner parentheses and ASCII words, as nearly all are.
    fn read_plain_tokens(&mut self, text: &str) {
        let (bytes, mut at) = (text.as_bytes(), self.position);
        while let Some(&first) = bytes.get(at) {
            match first {
                b' ' | b'\n' | b'\t' | b'\r' => {}
                b'(' if self.open.len() < MAX_NESTING => self.open.push((at, self.items.len())),
                b')' if let [_, .., (start, first_item)] = self.open[..] => {
                    self.open.pop();
                    let items = self.items.split_off(first_item);
                    self.items.push(Sexp { at: start, node: Node::List(items.into()) });
                }
                _ => {
                    let end = at + bytes[at..].iter().take_while(|&&byte| is_plain(byte)).count();
                    if self.open.is_empty() || end == at || !matches!(bytes.get(end), Some(b' ' | b'\n' | b'(' | b')'))
                    {
                        break;
                    }
                    self.items.push(Sexp { at, node: Node::Word(text[at..end].into()) });
                    at = end;
                    continue;
                }
            }
            at += 1;
        }
        self.position = at;
    }

    /// The next expression, or `None` if the text so far holds no more. `is_whole` says that no more text will come.
    pub fn next(&mut self, text: &str, is_whole: bool) -> Result<Option<Sexp>, SexpError> {
        let fault = |at: usize, cause: &str| Err(SexpError { at, cause: cause.into() });
        loop {
            self.read_plain_tokens(text);
            let (at, rest) = (self.position, &text[self.position..]);
            let Some(first) = rest.chars().next() else {
                return match self.open.first() {
                    Some(&(start, _)) if is_whole => fault(start, "this '(' is never closed"),
                    _ => Ok(None),
                };
            };
            let length = match token_length(first, rest) {
                // The next character may be a second quote, which goes on with the string.
                Some(length) if first == '"' && length == rest.len() && !is_whole => return Ok(None),
                Some(length) => length,
                None if !is_whole => return Ok(None),
                None if first == '|' || first == '"' => return fault(at, &format!("this '{first}' is never closed")),
                None => rest.len(),
            };
            self.position += length;
            let token = &rest[..length];
            let (at, node) = match first {
                _ if first == ';' || is_blank(first) => continue,
                '(' if self.open.len() >= MAX_NESTING => {
                    return fault(at, &format!("parentheses nest deeper than the limit of {MAX_NESTING}"));
                }
                '(' => {
                    self.open.push((at, self.items.len()));
                    continue;
                }
                ')' => match self.open.pop() {
                    Some((start, first_item)) => (start, Node::List(self.items.split_off(first_item).into())),
                    None => return fault(at, "this ')' closes nothing"),
                },
                '|' => (at, Node::Quoted(token[1..length - 1].into())),
                '"' => (at, Node::Text(token[1..length - 1].into())),
                _ => (at, Node::Word(token.into())),
            };
            if self.open.is_empty() {
                return Ok(Some(Sexp { at, node }));
            }
            self.items.push(Sexp { at, node });
        }
    }
}

/// White space, and the marks that editors leave where files were joined or ended.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || c == '\u{feff}' || c == '\u{1a}'
}

/// The length of the token that starts `rest`, or `None` if it runs to the end.
fn token_length(first: char, rest: &str) -> Option<usize> {
    match first {
        '(' | ')' => Some(1),
        ';' => rest.find(['\n', '\r']),
        '|' => rest[1..].find('|').map(|end| end + 2),
        '"' => {
            let mut end = 0;
            // Two quotes in a row stand for one.
            while rest[end..].starts_with('"') {
                end += rest[end + 1..].find('"')? + 2;
            }
            Some(end)
        }
        _ if is_blank(first) => Some(first.len_utf8()),
        _ => rest.find(|c| matches!(c, '(' | ')' | ';' | '|' | '"') || is_blank(c)),
    }
}

/// Whether the byte is an ASCII character that cannot end a word.
fn is_plain(byte: u8) -> bool {
    const PLAIN: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], b'!');
        while byte <= b'~' {
            table[byte as usize] = !matches!(byte, b'"' | b'(' | b')' | b';' | b'|');
            byte += 1;
        }
        table
    };
    PLAIN[usize::from(byte)]
}
