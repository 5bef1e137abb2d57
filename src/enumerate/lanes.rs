//! Values as lanes, and back. What does not fit a lane is interned, and its number stands for it.

use super::{layout::Layout, texts::Texts};
use crate::term::{BitVec, Set, Sort, Value};

/// What an interned value is taken to cost.
const BOX_BYTES: usize = 256;

#[derive(Default)]
pub struct Lanes {
    /// Whether integers or alphabets are too large for lanes, so that integers and strings are boxed.
    pub is_wide: bool,
    boxes: Set<Value>,
    pub texts: Texts,
}

impl Lanes {
    pub fn new(is_wide: bool) -> Lanes {
        Lanes { is_wide, ..Lanes::default() }
    }

    /// The memory that the interned values hold.
    pub fn bytes(&self) -> usize {
        self.boxes.len() * BOX_BYTES + self.texts.bytes()
    }

    pub fn layout(&self, sort: &Sort) -> Layout {
        match sort {
            Sort::Bool => Layout::Bits,
            Sort::Int if !self.is_wide => Layout::Int,
            Sort::String if !self.is_wide => Layout::Text,
            Sort::BitVec(width @ ..=64) => Layout::Word(*width),
            _ => Layout::Boxed,
        }
    }

    pub fn decode(&self, sort: &Sort, lane: u64) -> Value {
        match self.layout(sort) {
            Layout::Bits => Value::Bool(lane == 1),
            Layout::Int => Value::int(lane as i64),
            Layout::Word(width) => Value::BitVec(BitVec::new(width, lane)),
            Layout::Text => Value::String(self.texts.decode(lane)),
            Layout::Boxed => self.boxes.get_index(lane as usize).cloned().unwrap_or_else(|| Value::nth(sort, 0)),
        }
    }

    /// The lane that holds `value`, unless it overflows.
    pub fn encode(&mut self, value: Value) -> Option<u64> {
        match &value {
            Value::Bool(truth) => Some((*truth).into()),
            Value::Int(_) if !self.is_wide => value.to_i64().map(|number| number as u64),
            Value::String(text) if !self.is_wide => self.texts.encode(text),
            Value::BitVec(bits) if bits.width() <= 64 => bits.to_u64(),
            _ => Some(self.boxes.insert_full(value).0 as u64),
        }
    }
}
