//! Strings and regular expressions: their operators and meaning.

mod regex;
mod text;

pub use text::Text;

use super::{Compound, Int, Sort, Term, Value};
use regex::Matcher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum StrOp {
    Concat,
    Length,
    At,
    Substring,
    IndexOf,
    Replace,
    ReplaceAll,
    PrefixOf,
    SuffixOf,
    Contains,
    Lt,
    Le,
    IsDigit,
    ToInt,
    FromInt,
    ToCode,
    FromCode,
    InRegex,
    ReplaceRegex,
    ReplaceRegexAll,
    ToRegex,
    Nothing,
    Everything,
    AnyCharacter,
    Range,
    Sequence,
    Union,
    Intersection,
    Difference,
    Complement,
    Star,
    Plus,
    Optional,
    /// Between this many and that many repeats.
    Loop(u32, u32),
}

impl StrOp {
    /// An operator is printed by the first of its names; the later ones are SyGuS 1.0's.
    #[rustfmt::skip]
    pub(super) const NAMED: &[(&str, StrOp)] = {
        use StrOp::*;
        &[
            ("str.++", Concat), ("str.len", Length), ("str.at", At), ("str.substr", Substring),
            ("str.indexof", IndexOf), ("str.replace", Replace), ("str.replace_all", ReplaceAll),
            ("str.prefixof", PrefixOf), ("str.suffixof", SuffixOf), ("str.contains", Contains), ("str.<", Lt),
            ("str.<=", Le), ("str.is_digit", IsDigit), ("str.to_int", ToInt), ("str.from_int", FromInt),
            ("str.to_code", ToCode), ("str.from_code", FromCode), ("str.in_re", InRegex),
            ("str.replace_re", ReplaceRegex), ("str.replace_re_all", ReplaceRegexAll), ("str.to_re", ToRegex),
            ("re.none", Nothing), ("re.all", Everything), ("re.allchar", AnyCharacter), ("re.range", Range),
            ("re.++", Sequence), ("re.union", Union), ("re.inter", Intersection), ("re.diff", Difference),
            ("re.comp", Complement), ("re.*", Star), ("re.+", Plus), ("re.opt", Optional),
            ("str.to.int", ToInt), ("int.to.str", FromInt), ("str.in.re", InRegex), ("str.to.re", ToRegex),
            ("re.nostr", Nothing), ("str.replaceall", ReplaceAll), ("str.code", ToCode),
        ]
    };

    pub(super) fn name(self) -> String {
        match self {
            StrOp::Loop(least, most) => format!("(_ re.loop {least} {most})"),
            _ => StrOp::NAMED.iter().find(|(_, op)| *op == self).map_or("", |(name, _)| name).into(),
        }
    }

    /// Whether more than two operands may be written, and group to the left.
    pub fn is_left_associative(self) -> bool {
        matches!(self, StrOp::Concat | StrOp::Sequence | StrOp::Union | StrOp::Intersection | StrOp::Difference)
    }

    /// The argument sorts and the result sort.
    pub fn signature(self) -> (&'static [Sort], Sort) {
        use Sort::{Bool, Int, Regex, String};
        use StrOp::*;
        match self {
            Concat => (&[String, String], String),
            Length | ToInt | ToCode => (&[String], Int),
            At => (&[String, Int], String),
            Substring => (&[String, Int, Int], String),
            IndexOf => (&[String, String, Int], Int),
            Replace | ReplaceAll => (&[String, String, String], String),
            PrefixOf | SuffixOf | Contains | Lt | Le => (&[String, String], Bool),
            IsDigit => (&[String], Bool),
            FromInt | FromCode => (&[Int], String),
            InRegex => (&[String, Regex], Bool),
            ReplaceRegex | ReplaceRegexAll => (&[String, Regex, String], String),
            ToRegex => (&[String], Regex),
            Nothing | Everything | AnyCharacter => (&[], Regex),
            Range => (&[String, String], Regex),
            Sequence | Union | Intersection | Difference => (&[Regex, Regex], Regex),
            Complement | Star | Plus | Optional | Loop(..) => (&[Regex], Regex),
        }
    }

    pub(super) fn apply(self, args: &[Value]) -> Option<Value> {
        let text = |position: usize| args.get(position)?.as_text().map(|text| &**text);
        let number = |position: usize| args.get(position)?.as_int();
        Some(match self {
            StrOp::Concat => Value::string([text(0)?, text(1)?].concat()),
            StrOp::Length => Value::int(text(0)?.len()),
            StrOp::At => Value::string(substring(text(0)?, number(1)?, &Int::ONE)),
            StrOp::Substring => Value::string(substring(text(0)?, number(1)?, number(2)?)),
            StrOp::IndexOf => {
                let (whole, part) = (text(0)?, text(1)?);
                let found = usize::try_from(number(2)?).ok().and_then(|from| find(whole, part, from));
                found.map_or(Value::int(-1), Value::int)
            }
            StrOp::Replace | StrOp::ReplaceAll => {
                let (whole, part, all) = (text(0)?, text(1)?, self == StrOp::ReplaceAll);
                let next = |from| find(whole, part, from).map(|start| (start, start + part.len()));
                if all && part.is_empty() { args[0].clone() } else { replaced(whole, text(2)?, all, next) }
            }
            StrOp::PrefixOf => Value::Bool(text(1)?.starts_with(text(0)?)),
            StrOp::SuffixOf => Value::Bool(text(1)?.ends_with(text(0)?)),
            StrOp::Contains => Value::Bool(find(text(0)?, text(1)?, 0).is_some()),
            StrOp::Lt => Value::Bool(text(0)? < text(1)?),
            StrOp::Le => Value::Bool(text(0)? <= text(1)?),
            StrOp::IsDigit => Value::Bool(matches!(text(0)?, [only] if digit(*only).is_some())),
            StrOp::ToInt => {
                let digits: Option<String> = text(0)?.iter().map(|&code| digit(code)).collect();
                Value::Int(digits.and_then(|digits| digits.parse().ok()).unwrap_or(Int::NEG_ONE))
            }
            StrOp::FromInt if *number(0)? < Int::ZERO => Value::string(""),
            StrOp::FromInt => Value::string(number(0)?.to_string().as_str()),
            StrOp::ToCode => Value::int(if let [only] = text(0)? { i64::from(*only) } else { -1 }),
            StrOp::FromCode => {
                Value::string(Vec::from_iter(u32::try_from(number(0)?).ok().filter(|&code| code <= Text::LAST_CODE)))
            }
            StrOp::InRegex => Value::Bool(Matcher::new(text(0)?).matches(args.get(1)?)),
            StrOp::ReplaceRegex | StrOp::ReplaceRegexAll => {
                let (mut matcher, regex, all) = (Matcher::new(text(0)?), args.get(1)?, self == StrOp::ReplaceRegexAll);
                replaced(text(0)?, text(2)?, all, |from| matcher.first_match(regex, from, usize::from(all)))
            }
            _ => Value::Regex(Compound::new(self, args.to_vec())),
        })
    }
}

fn digit(code: u32) -> Option<char> {
    char::from_u32(code).filter(char::is_ascii_digit)
}

fn substring<'t>(whole: &'t [u32], start: &Int, length: &Int) -> &'t [u32] {
    let rest = usize::try_from(start).ok().and_then(|start| whole.get(start..)).unwrap_or_default();
    if *length <= Int::ZERO { &[] } else { &rest[..usize::try_from(length).unwrap_or(usize::MAX).min(rest.len())] }
}

fn find(whole: &[u32], part: &[u32], from: usize) -> Option<usize> {
    (from..=whole.len().checked_sub(part.len())?).find(|&start| whole[start..].starts_with(part))
}

/// `whole` with `new` in place of the first span that `next` finds, or of `all`, which must then not be empty.
fn replaced(whole: &[u32], new: &[u32], all: bool, mut next: impl FnMut(usize) -> Option<(usize, usize)>) -> Value {
    let (mut codes, mut from) = (Vec::new(), 0);
    while let Some((start, end)) = next(from) {
        codes.extend(whole[from..start].iter().chain(new));
        from = end;
        if !all {
            break;
        }
    }
    codes.extend(&whole[from..]);
    Value::string(codes)
}

impl Value {
    pub fn string(text: impl Into<Text>) -> Value {
        Value::String(text.into())
    }

    pub fn as_text(&self) -> Option<&Text> {
        match self {
            Value::String(text) => Some(text),
            _ => None,
        }
    }
}

impl Term {
    pub fn string(text: impl Into<Text>) -> Term {
        Term::constant(Value::string(text))
    }
}

/// The string that `number` stands for: `""`, `"a"`, `"b"`, `"aa"` and so on.
pub(super) fn nth(number: i64) -> Value {
    let (mut codes, mut rest) = (Vec::new(), number.unsigned_abs());
    while rest > 0 {
        codes.push(u32::from('a') + ((rest - 1) % 2) as u32);
        rest = (rest - 1) / 2;
    }
    Value::string(codes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_are_total_as_the_standard_says() {
        let (s, n) = (|text: &str| Value::string(text), |number: i64| Value::int(number));
        let cases = [
            (StrOp::Substring, vec![s("abc"), n(1), n(9)], s("bc")),
            (StrOp::Substring, vec![s("abc"), n(-1), n(2)], s("")),
            (StrOp::At, vec![s("abc"), n(3)], s("")),
            (StrOp::IndexOf, vec![s("abc"), s(""), n(3)], n(3)),
            (StrOp::IndexOf, vec![s("abc"), s(""), n(4)], n(-1)),
            (StrOp::Replace, vec![s("abc"), s(""), s("x")], s("xabc")),
            (StrOp::ReplaceAll, vec![s("abc"), s(""), s("x")], s("abc")),
            (StrOp::ReplaceAll, vec![s("aaa"), s("aa"), s("x")], s("xa")),
            (StrOp::ToInt, vec![s("007")], n(7)),
            (StrOp::ToInt, vec![s("-7")], n(-1)),
            (StrOp::ToInt, vec![s("")], n(-1)),
            (StrOp::FromInt, vec![n(-7)], s("")),
            (StrOp::FromCode, vec![n(0x30000)], s("")),
        ];
        for (op, args, result) in cases {
            assert_eq!(op.apply(&args), Some(result), "{op:?} {args:?}");
        }
    }
}
