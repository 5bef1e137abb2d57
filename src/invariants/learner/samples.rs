//! Sets of states, 64 to a batch, and the test of a lemma on them.

use super::instance::{GroundCube, Instance};
use crate::{
    bounded::{Cone, Lanes, rows_of, words_of},
    generalize::Lemma,
    term::stable_hash,
};
use hashbrown::HashSet;

/// A word for each wire of a state, with a state in each lane of `lanes`.
#[derive(Clone)]
pub struct Batch {
    pub words: Vec<u64>,
    pub lanes: u64,
}

/// The positions of the ones of a word.
pub fn ones(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let position = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(position)
    })
}

/// Distinct states on their way into batches.
#[derive(Default)]
pub struct Collector {
    seen: HashSet<u64>,
    rows: Vec<Box<[u64]>>,
    wires: usize,
}

impl Collector {
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn add(&mut self, batch: &Batch) {
        self.wires = batch.words.len();
        let rows = rows_of(&batch.words);
        let width = rows.len() / 64;
        for row in ones(batch.lanes).map(|lane| &rows[lane * width..][..width]) {
            if self.seen.insert(stable_hash(&row)) {
                self.rows.push(row.into());
            }
        }
    }

    /// The states in random order, so that each batch is a fair sample.
    pub fn into_batches(mut self, rng: &mut fastrand::Rng) -> Vec<Batch> {
        rng.shuffle(&mut self.rows);
        let batch =
            |rows: &[Box<[u64]>]| Batch { words: words_of(rows, self.wires), lanes: u64::MAX >> (64 - rows.len()) };
        self.rows.chunks(64).map(batch).collect()
    }
}

/// The states of one predicate that every lemma must admit.
#[derive(Default)]
pub struct Samples {
    pub batches: Vec<Batch>,
    /// The batches before this are reachable. The others are presumed so, because no lemma at hand excludes them.
    pub reachable: usize,
}

/// A lemma's instances on the state of its predicate.
pub struct Test {
    pub cubes: Vec<GroundCube>,
    cone: Cone,
    predicate: usize,
}

impl Test {
    pub fn new(instance: &mut Instance, lanes: &mut Lanes, predicate: usize, lemma: &Lemma) -> Option<Test> {
        let cubes = instance.instances(predicate, lemma)?;
        let cone = lanes.cone(&instance.world.gates, cubes.iter().flat_map(|cube| cube.wires.iter().copied()));
        Some(Test { cubes, cone, predicate })
    }

    /// About how many nanoseconds one batch takes.
    pub fn cost(&self) -> u64 {
        (200 + 2 * self.cone.len() + 4 * self.cubes.len()) as u64
    }

    /// An instance that is false of some states of the batch, and those states.
    pub fn violation(&self, instance: &Instance, lanes: &mut Lanes, batch: &Batch) -> Option<(&GroundCube, u64)> {
        lanes.set_all(&instance.states[self.predicate].wires, &batch.words);
        lanes.run(&self.cone);
        self.violation_in(lanes, batch.lanes)
    }

    /// As [`Test::violation`], where the circuit has been run already.
    pub fn violation_in(&self, lanes: &Lanes, among: u64) -> Option<(&GroundCube, u64)> {
        self.cubes.iter().find_map(|cube| {
            let states = cube.wires.iter().fold(among, |all, &wire| all & lanes.get(wire));
            (states != 0).then_some((cube, states))
        })
    }

    pub fn holds_on(&self, instance: &Instance, lanes: &mut Lanes, batches: &[Batch]) -> bool {
        batches.iter().all(|batch| self.violation(instance, lanes, batch).is_none())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_is_kept_once_and_only_from_a_lane_in_use() {
        let mut collector = Collector::default();
        collector.add(&Batch { words: vec![0b1011, 0b1100], lanes: 0b0111 });
        let batches = collector.into_batches(&mut fastrand::Rng::with_seed(0));
        assert_eq!((batches.len(), batches[0].lanes), (1, 0b11));
        assert_eq!(batches[0].words[0] ^ batches[0].words[1], 0b11);
    }
}
