//! A circuit run on 64 inputs at once, one in each bit of a word.

use super::gates::{Gate, Gates};
use varisat::Lit;

/// The gates that some wires depend on, operands first.
#[derive(Default)]
pub struct Cone {
    /// Each gate's number, and the gate as a choice, so that running it takes no branch.
    gates: Vec<(u32, [Lit; 3])>,
    pub inputs: Vec<Lit>,
}

impl Cone {
    pub fn len(&self) -> usize {
        self.gates.len()
    }
}

/// A word for each gate.
#[derive(Default)]
pub struct Lanes {
    words: Vec<u64>,
    /// The last walk that reached each gate.
    visits: Vec<u32>,
    walks: u32,
}

/// A test and the wires that it chooses between; `None` for an input or the constant.
fn as_choice(gate: Gate) -> Option<[Lit; 3]> {
    match gate {
        Gate::True | Gate::Input => None,
        Gate::And(a, b) => Some([a, b, a]),
        Gate::Xor(a, b) => Some([a, !b, b]),
        Gate::Mux(test, a, b) => Some([test, a, b]),
    }
}

impl Lanes {
    fn make_room(&mut self, gates: &Gates) {
        self.words.resize(gates.list.len().max(self.words.len()), 0);
        self.words[0] = u64::MAX;
    }

    pub fn cone(&mut self, gates: &Gates, wires: impl IntoIterator<Item = Lit>) -> Cone {
        self.make_room(gates);
        self.visits.resize(gates.list.len(), 0);
        self.walks += 1;
        let mut cone = Cone::default();
        let mut pending: Vec<(usize, bool)> = wires.into_iter().map(|wire| (wire.index(), false)).collect();
        while let Some((number, is_expanded)) = pending.pop() {
            if is_expanded {
                cone.gates.extend(as_choice(gates.list[number]).map(|choice| (number as u32, choice)));
            } else if std::mem::replace(&mut self.visits[number], self.walks) != self.walks {
                match gates.list[number] {
                    Gate::True => {}
                    Gate::Input => cone.inputs.push(Lit::from_index(number, true)),
                    gate => {
                        pending.push((number, true));
                        pending.extend(gate.operands().map(|operand| (operand.index(), false)));
                    }
                }
            }
        }
        cone
    }

    /// The value of a wire of a cone that was run.
    #[inline]
    pub fn get(&self, wire: Lit) -> u64 {
        self.words[wire.index()] ^ 0u64.wrapping_sub(wire.is_negative().into())
    }

    #[inline]
    pub fn set(&mut self, input: Lit, word: u64) {
        if self.words.len() <= input.index() {
            self.words.resize(input.index() + 1, 0);
        }
        self.words[input.index()] = word;
    }

    /// Sets an input in the lanes `among` alone.
    #[inline]
    pub fn mix(&mut self, input: Lit, word: u64, among: u64) {
        let old = self.words.get(input.index()).copied().unwrap_or(0);
        self.set(input, (word & among) | (old & !among));
    }

    pub fn set_all(&mut self, inputs: &[Lit], words: &[u64]) {
        inputs.iter().zip(words).for_each(|(&input, &word)| self.set(input, word));
    }

    #[inline(always)]
    fn compute(&mut self, number: usize, [test, then, otherwise]: [Lit; 3]) {
        let test = self.get(test);
        self.words[number] = (test & self.get(then)) | (!test & self.get(otherwise));
    }

    pub fn run(&mut self, cone: &Cone) {
        cone.gates.iter().for_each(|&(number, choice)| self.compute(number as usize, choice));
    }

    /// Runs the gates from number `first` on. Returns the number to go on from once the circuit has grown.
    pub fn run_from(&mut self, gates: &Gates, first: usize) -> usize {
        self.make_room(gates);
        for (number, &gate) in gates.list.iter().enumerate().skip(first) {
            as_choice(gate).into_iter().for_each(|choice| self.compute(number, choice));
        }
        gates.list.len()
    }
}

/// Swaps rows and columns of a square of bits.
fn transpose(square: &mut [u64; 64]) {
    let (mut width, mut mask) = (32, u64::MAX >> 32);
    while width > 0 {
        for start in (0..64).step_by(2 * width) {
            for row in start..start + width {
                let swapped = ((square[row] >> width) ^ square[row + width]) & mask;
                square[row] ^= swapped << width;
                square[row + width] ^= swapped;
            }
        }
        width /= 2;
        mask ^= mask << width;
    }
}

/// From a word for each wire to 64 rows one after another, each with a bit for each wire.
pub fn rows_of(words: &[u64]) -> Vec<u64> {
    let width = words.len().div_ceil(64).max(1);
    let mut rows = vec![0; 64 * width];
    for (block, chunk) in words.chunks(64).enumerate() {
        let mut square = [0; 64];
        square[..chunk.len()].copy_from_slice(chunk);
        transpose(&mut square);
        square.iter().enumerate().for_each(|(lane, &bits)| rows[lane * width + block] = bits);
    }
    rows
}

/// The inverse of [`rows_of`], for up to 64 rows.
pub fn words_of(rows: &[Box<[u64]>], wires: usize) -> Vec<u64> {
    let mut words = Vec::with_capacity(wires + 64);
    for block in 0..wires.div_ceil(64) {
        let mut square = [0; 64];
        square.iter_mut().zip(rows).for_each(|(place, row)| *place = row[block]);
        transpose(&mut square);
        words.extend(square);
    }
    words.truncate(wires);
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_and_words_are_each_others_transpose() {
        let mut rng = fastrand::Rng::with_seed(1);
        let words: Vec<u64> = (0..100).map(|_| rng.u64(..)).collect();
        let rows: Vec<Box<[u64]>> = rows_of(&words).chunks(2).map(Box::from).collect();
        assert_eq!(rows[5][1] >> 6 & 1, words[70] >> 5 & 1);
        assert_eq!(words_of(&rows, 100), words);
    }

    #[test]
    fn a_cone_computes_each_lane() {
        let (mut gates, mut lanes) = (Gates::new(&crate::properties::task()), Lanes::default());
        gates.allow(1);
        let inputs = [(); 3].map(|()| gates.input());
        let differ = gates.xor(inputs[1], !inputs[2]);
        let out = gates.mux(inputs[0], differ, inputs[2]);
        let cone = lanes.cone(&gates, [out]);
        lanes.set_all(&inputs, &[0b1111_0000, 0b1100_1100, 0b1010_1010]);
        lanes.run(&cone);
        assert_eq!(lanes.get(out) & 0xff, 0b1001_1010);
    }
}
