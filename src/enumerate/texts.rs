//! Interned strings, and the kernels of their operators.
//!
//! Strings lie end to end in one buffer, a byte a character: ASCII stands for itself, and the other bytes are handed
//! out to other characters as they appear.

use crate::term::{Set, StrOp, Text};
use hashbrown::HashTable;
use std::hash::BuildHasher;

/// The number of the empty string.
pub const EMPTY: u64 = 0;
/// How many characters beyond ASCII there is room for.
pub const OTHER_CHARACTERS: usize = 128;

pub struct Texts {
    bytes: Vec<u8>,
    /// Where each string starts, and after the last one where it ends.
    starts: Vec<usize>,
    /// 32 bits of a string's hash above its number, so that growing the table reads no string.
    table: HashTable<u64>,
    alphabet: Set<u32>,
    /// Of those that came from outside. A kernel's result that is far longer counts as an overflow.
    longest: usize,
}

impl Default for Texts {
    fn default() -> Texts {
        Texts { bytes: Vec::new(), starts: vec![0, 0], table: HashTable::new(), alphabet: Set::default(), longest: 0 }
    }
}

fn spread(entry: u64) -> u64 {
    (entry >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The first place at or after `from` where `part` occurs.
#[inline]
pub fn position(whole: &[u8], part: &[u8], from: usize) -> Option<usize> {
    let last = whole.len().checked_sub(part.len())?;
    let Some((first, rest)) = part.split_first() else { return (from <= last).then_some(from) };
    (from..last + 1).find(|&at| whole[at] == *first && (rest.is_empty() || whole[at + 1..].starts_with(rest)))
}

impl Texts {
    pub fn bytes(&self) -> usize {
        self.bytes.capacity() + size_of::<usize>() * self.starts.capacity() + self.table.allocation_size()
    }

    #[inline]
    fn span(&self, text: u64) -> std::ops::Range<usize> {
        self.starts[text as usize]..self.starts[text as usize + 1]
    }

    #[inline]
    pub fn get(&self, text: u64) -> &[u8] {
        &self.bytes[self.span(text)]
    }

    /// The number of a string, or else the high half of its entry in the table.
    #[inline]
    fn search(&self, bytes: &[u8]) -> Result<u64, u64> {
        if bytes.is_empty() {
            return Ok(EMPTY);
        }
        let key = foldhash::fast::FixedState::default().hash_one(bytes) << 32;
        let is_same = |&entry: &u64| entry >> 32 == key >> 32 && self.get(entry ^ key) == bytes;
        self.table.find(spread(key), is_same).map(|entry| entry ^ key).ok_or(key)
    }

    /// The number of a string that is interned.
    pub fn find(&self, bytes: &[u8]) -> Option<u64> {
        self.search(bytes).ok()
    }

    /// Interns what was appended after the last string.
    #[inline]
    fn finish(&mut self) -> u64 {
        let (new, start) = (self.starts.len() as u64 - 1, self.starts[self.starts.len() - 1]);
        match self.search(&self.bytes[start..]) {
            Ok(known) => {
                self.bytes.truncate(start);
                known
            }
            Err(key) => {
                self.table.insert_unique(spread(key), key | new, |&entry| spread(entry));
                self.starts.push(self.bytes.len());
                new
            }
        }
    }

    pub fn intern(&mut self, bytes: &[u8]) -> u64 {
        self.bytes.extend(bytes);
        self.finish()
    }

    /// `None` if the alphabet is full.
    pub fn encode(&mut self, text: &Text) -> Option<u64> {
        let byte = |&code: &u32| {
            u8::try_from(if code < 128 { code as usize } else { 128 + self.alphabet.insert_full(code).0 }).ok()
        };
        let bytes: Vec<u8> = text.iter().map(byte).collect::<Option<_>>()?;
        self.longest = self.longest.max(bytes.len());
        Some(self.intern(&bytes))
    }

    pub fn decode(&self, text: u64) -> Text {
        let code = |&byte: &u8| if byte < 128 { byte.into() } else { self.alphabet[usize::from(byte) - 128] };
        self.get(text).iter().map(code).collect::<Vec<u32>>().into()
    }

    pub fn has_kernel(op: StrOp) -> bool {
        use StrOp::*;
        matches!(
            op,
            Concat | Length | At | Substring | IndexOf | Replace | PrefixOf | SuffixOf | Contains | ToInt | FromInt
        )
    }

    /// The operator on one lane of each operand; `None` on overflow.
    #[inline]
    pub fn apply(&mut self, op: StrOp, [a, b, c]: [u64; 3]) -> Option<u64> {
        Some(match op {
            StrOp::Concat if a == EMPTY || b == EMPTY => a.max(b),
            StrOp::Concat => self.join([self.span(a), self.span(b), 0..0])?,
            StrOp::Length => self.span(a).len() as u64,
            StrOp::At => self.substring(a, b as i64, 1),
            StrOp::Substring => self.substring(a, b as i64, c as i64),
            StrOp::IndexOf if (c as i64) < 0 => u64::MAX,
            StrOp::IndexOf => position(self.get(a), self.get(b), c as usize).map_or(u64::MAX, |at| at as u64),
            StrOp::Replace if b == c => a,
            StrOp::Replace if a == b => c,
            StrOp::Replace => match (position(self.get(a), self.get(b), 0), self.span(a)) {
                (Some(at), whole) => {
                    let (before, after) = (whole.start + at, whole.start + at + self.span(b).len());
                    self.join([whole.start..before, self.span(c), after..whole.end])?
                }
                (None, _) => a,
            },
            StrOp::PrefixOf => self.get(b).starts_with(self.get(a)).into(),
            StrOp::SuffixOf => self.get(b).ends_with(self.get(a)).into(),
            StrOp::Contains => position(self.get(a), self.get(b), 0).is_some().into(),
            StrOp::ToInt if a == EMPTY || !self.get(a).iter().all(u8::is_ascii_digit) => u64::MAX,
            StrOp::ToInt => {
                let append = |number: i64, digit: &u8| number.checked_mul(10)?.checked_add(i64::from(digit - b'0'));
                self.get(a).iter().try_fold(0, append)? as u64
            }
            StrOp::FromInt if (a as i64) < 0 => EMPTY,
            StrOp::FromInt => self.intern(a.to_string().as_bytes()),
            _ => return None,
        })
    }

    #[inline]
    fn join(&mut self, parts: [std::ops::Range<usize>; 3]) -> Option<u64> {
        if parts.iter().map(ExactSizeIterator::len).sum::<usize>() > 256 + 8 * self.longest {
            return None;
        }
        parts.into_iter().for_each(|part| self.bytes.extend_from_within(part));
        Some(self.finish())
    }

    #[inline]
    fn substring(&mut self, text: u64, start: i64, length: i64) -> u64 {
        let whole = self.span(text);
        if start < 0 || start >= whole.len() as i64 || length <= 0 {
            return EMPTY;
        }
        if start == 0 && length >= whole.len() as i64 {
            return text;
        }
        let first = whole.start + start as usize;
        self.bytes.extend_from_within(first..first + length.min((whole.end - first) as i64) as usize);
        self.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        enumerate::lanes::Lanes,
        term::{Op, Sort, Value, apply},
    };

    #[test]
    fn each_kernel_agrees_with_the_reference_evaluator() {
        use StrOp::*;
        let (mut lanes, mut rng) = (Lanes::new(false), fastrand::Rng::with_seed(1));
        for op in
            [Concat, Length, At, Substring, IndexOf, Replace, PrefixOf, SuffixOf, Contains, ToInt, FromInt].repeat(500)
        {
            let mut random = |sort: &Sort| match sort {
                Sort::Int => Value::int([i64::MIN, -1, 0, 1, 2, 3, 4, 17, i64::MAX][rng.usize(..9)]),
                _ => Value::string(Vec::from_iter((0..rng.usize(..5)).map(|_| [48, 49, 97, 0x4e2d][rng.usize(..4)]))),
            };
            let args: Vec<Value> = op.signature().0.iter().map(&mut random).collect();
            let operands = std::array::from_fn(|at| lanes.encode(args[at.min(args.len() - 1)].clone()).unwrap());
            let lane = lanes.texts.apply(op, operands).unwrap();
            assert_eq!(lanes.decode(&op.signature().1, lane), apply(&Op::Str(op), &args), "{op:?} {args:?}");
        }
    }

    #[test]
    fn a_string_has_one_number_until_the_alphabet_is_full() {
        let mut texts = Texts::default();
        assert_eq!(texts.encode(&"né".into()), texts.encode(&"né".into()));
        assert_eq!(texts.encode(&Vec::from_iter(1000..1000 + OTHER_CHARACTERS as u32).into()), None);
    }
}
