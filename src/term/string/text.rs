//! Strings as sequences of code points, and their literals.

use std::{fmt, ops::Deref, sync::Arc};

/// SMT-LIB's alphabet includes the surrogates, so a Rust string cannot hold every value.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Text(Arc<[u32]>);

impl Text {
    /// The last code point of the alphabet.
    pub const LAST_CODE: u32 = 0x2ffff;

    /// Reads what stands between the quotes of a literal; `None` if a character is outside the alphabet.
    pub fn from_literal(literal: &str) -> Option<Text> {
        let (mut codes, mut rest) = (Vec::new(), literal);
        while let Some(first) = rest.chars().next() {
            let plain = (first.into(), if rest.starts_with("\"\"") { 2 } else { first.len_utf8() });
            let (code, length) = escape(rest).unwrap_or(plain);
            codes.push(code);
            rest = &rest[length..];
        }
        codes.iter().all(|&code| code <= Text::LAST_CODE).then(|| codes.into())
    }
}

/// The code and the length of the escape that starts `text`. Any other backslash stands for itself.
fn escape(text: &str) -> Option<(u32, usize)> {
    let rest = text.strip_prefix("\\u")?;
    let (digits, length) = match rest.strip_prefix('{') {
        Some(inner) => inner.bytes().take(6).position(|byte| byte == b'}').map(|end| (&inner[..end], end + 4))?,
        None => (rest.get(..4)?, 6),
    };
    let code = u32::from_str_radix(digits, 16).ok()?;
    (!digits.starts_with('+') && code <= Text::LAST_CODE).then_some((code, length))
}

impl Deref for Text {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.0
    }
}

impl From<Vec<u32>> for Text {
    fn from(codes: Vec<u32>) -> Text {
        Text(codes.into())
    }
}

impl From<&[u32]> for Text {
    fn from(codes: &[u32]) -> Text {
        Text(codes.into())
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text(text.chars().map(u32::from).collect())
    }
}

/// The literal, in printable ASCII.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        for (position, &code) in self.iter().enumerate() {
            let starts_escape = code == u32::from('\\') && self.get(position + 1) == Some(&u32::from('u'));
            match char::from_u32(code) {
                Some('"') => f.write_str("\"\"")?,
                Some(plain @ ' '..='~') if !starts_escape => write!(f, "{plain}")?,
                _ => write!(f, "\\u{{{code:x}}}")?,
            }
        }
        f.write_str("\"")
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_follow_the_standard() {
        let cases = [(r"\u{41}\u0042", "AB"), (r#"a""b"#, "a\"b"), (r"\n", "\\n"), (r"\u{}", "\\u{}"), ("é", "é")];
        for (literal, meaning) in cases.into_iter().chain([r"\u{30000}", r"\u41", r"\u{+1}"].map(|it| (it, it))) {
            assert_eq!(Text::from_literal(literal), Some(meaning.into()), "{literal}");
        }
        assert_eq!(Text::from_literal("\u{30000}"), None);
    }

    #[test]
    fn a_printed_string_reads_back() {
        for text in [Text::from("\\u{41}\"\n\\"), Text::from(vec![0, 0xd800, Text::LAST_CODE])] {
            let printed = text.to_string();
            assert_eq!(Text::from_literal(&printed[1..printed.len() - 1]), Some(text));
        }
    }
}
