//! Text to S-expressions.

use super::{Node, Sexp, SexpError};

/// Deeper input is refused.
pub const MAX_NESTING: usize = 200_000;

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

    /// Reads on while the tokens are white space, ASCII words and parentheses that end no expression, as nearly all are.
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
                // Any other was read as a plain token.
                '(' => return fault(at, &format!("parentheses nest deeper than the limit of {MAX_NESTING}")),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_reads_the_same_wherever_it_is_cut() {
        let text = "(a(bb c\t|d )|)e;f)\n \"g\"\"(\" h\u{e9}i\u{a0}(() j\"k\")) last";
        let expected = ["(a (bb c |d )|) e \"g\"\"(\" h\u{e9}i (() j \"k\"))", "last"];
        for cut in (0..text.len()).filter(|&cut| text.is_char_boundary(cut)) {
            let (mut reader, mut found) = (SexpReader::default(), Vec::new());
            for (part, is_whole) in [(&text[..cut], false), (text, true)] {
                while let Some(sexp) = reader.next(part, is_whole).unwrap() {
                    found.push(sexp.to_string());
                }
            }
            assert_eq!(found, expected, "cut at {cut}");
        }
    }
}
