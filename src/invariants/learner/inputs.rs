//! Random values for the inputs of a circuit, 64 at a time.

use crate::{
    bounded::{Input, Lanes},
    term::{Map, Sort, Value},
};
use fastrand::Rng;

/// Drawing each lane by itself is slow, so each sort has this many ready batches, which are rotated.
const READY: usize = 48;

pub struct Inputs {
    pub rng: Rng,
    ready: Map<Sort, Vec<Vec<u64>>>,
    /// The largest cell.
    top: i64,
    constants: Vec<i64>,
}

impl Inputs {
    pub fn new(rng: Rng, top: i64, constants: &[Value]) -> Inputs {
        let number = |value: &Value| match value {
            Value::BitVec(bits) => i64::try_from(bits.signed()).ok(),
            value => value.to_i64(),
        };
        Inputs { rng, ready: Map::default(), top, constants: constants.iter().filter_map(number).collect() }
    }

    /// Lanes differ in their range, so that in some of them cells are often equal and in others seldom.
    fn number(&mut self, lane: usize) -> i64 {
        match (lane % 8, self.rng.choice(&self.constants)) {
            (0, _) => self.rng.i64(0..=1),
            (1, _) => self.rng.i64(..),
            (2, _) => self.rng.i64(-self.top - 3..=self.top + 3),
            (3 | 4, Some(constant)) if self.rng.bool() => constant.wrapping_add(self.rng.i64(-1..=1)),
            (5 | 6, _) => self.rng.i64(0..=self.top + 1),
            _ => self.rng.i64(-1..=self.top + 2),
        }
    }

    fn batch(&mut self, input: &Input) -> Vec<u64> {
        let mut words = vec![0; input.wires.len()];
        for lane in 0..64 {
            let bits = match input.sort {
                Sort::Bool => i64::from(self.rng.u8(..8) < [4, 2, 4, 6][lane % 4]),
                Sort::Int | Sort::BitVec(_) => self.number(lane),
                // An element has an input of its own, but for the first.
                _ => (1 << self.rng.usize(..=words.len().min(60))) >> 1,
            };
            words
                .iter_mut()
                .zip(0..)
                .for_each(|(word, bit): (_, u32)| *word |= ((bits >> bit.min(63)) as u64 & 1) << lane);
        }
        words
    }

    /// Draws the inputs anew in the lanes `among`.
    pub fn draw(&mut self, inputs: &[Input], among: u64, lanes: &mut Lanes) {
        let mut turn = 0;
        for run in inputs.chunk_by(|a, b| a.sort == b.sort) {
            if !self.ready.contains_key(&run[0].sort) {
                let batches = (0..READY).map(|_| self.batch(&run[0])).collect();
                self.ready.insert(run[0].sort.clone(), batches);
            }
            let ready = &self.ready[&run[0].sort];
            for input in run {
                // Neighbours, such as the cells of one array, mostly share a lane's range.
                turn = if self.rng.u8(..4) == 0 { self.rng.u32(..64) } else { turn + 8 * self.rng.u32(..8) } % 64;
                for (&wire, word) in input.wires.iter().zip(&ready[self.rng.usize(..READY)]) {
                    lanes.mix(wire, word.rotate_left(turn), among);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bounded::Wire;

    #[test]
    fn an_element_is_one_input_at_most_and_other_lanes_stay() {
        let (wires, mut lanes) = ([1, 2].map(|number| Wire::from_index(number, true)), Lanes::default());
        let element = Input { sort: Sort::Opaque("N".into()), wires: wires.to_vec() };
        Inputs::new(Rng::with_seed(0), 2, &[]).draw(&[element], u64::MAX >> 8, &mut lanes);
        let [first, second] = wires.map(|wire| lanes.get(wire));
        assert!(first != 0 && second != 0);
        assert_eq!((first & second, (first | second) >> 56), (0, 0));
    }
}
