//! Bytes to text, piece by piece: UTF-8 or UTF-16 with or without a byte-order mark, and Latin-1 where UTF-8 fails.

use encoding_rs::{Decoder as Inner, DecoderResult, UTF_8, UTF_16BE, UTF_16LE};

#[derive(Default)]
pub struct Decoder {
    inner: Option<Inner>,
    /// The first bytes, until there are enough to tell the encoding.
    start: Vec<u8>,
    /// The last bytes that were consumed, which a malformed sequence may reach back into.
    recent: Vec<u8>,
}

impl Decoder {
    pub fn decode(&mut self, bytes: &[u8], is_last: bool, text: &mut String) {
        let Some(inner) = &mut self.inner else {
            let (first, rest) = bytes.split_at(bytes.len().min(2));
            self.start.extend(first);
            // SyGuS starts with ASCII, so a zero byte among the first two means UTF-16.
            let encoding = match self.start[..] {
                [] | [_] if !is_last => return,
                [0, 1..=127, ..] => UTF_16BE,
                [1..=127, 0, ..] => UTF_16LE,
                _ => UTF_8,
            };
            self.inner = Some(encoding.new_decoder());
            let start = std::mem::take(&mut self.start);
            self.decode(&start, false, text);
            return self.decode(rest, is_last, text);
        };
        let mut rest = bytes;
        loop {
            text.reserve(rest.len() + 16);
            let (result, read) = inner.decode_to_string_without_replacement(rest, text, is_last);
            self.recent.extend(&rest[read.saturating_sub(8)..read]);
            self.recent.drain(..self.recent.len().saturating_sub(8));
            rest = &rest[read..];
            match result {
                DecoderResult::InputEmpty => return,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(bad, after) if inner.encoding() == UTF_8 => {
                    let end = self.recent.len().saturating_sub(after.into());
                    text.extend(self.recent[end.saturating_sub(bad.into())..end].iter().map(|&byte| char::from(byte)));
                }
                DecoderResult::Malformed(..) => text.push(char::REPLACEMENT_CHARACTER),
            }
        }
    }

    pub fn whole(bytes: &[u8]) -> String {
        let mut text = String::new();
        Decoder::default().decode(bytes, true, &mut text);
        text
    }
}
