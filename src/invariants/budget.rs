//! What each round of the lemma searches may spend. Work is in estimated microseconds, and effort in milliseconds.
//!
//! Most problems fall in round 0, so it is lean; later rounds double what the hard ones run short of.

/// An amount for each round; the last one stays.
pub type Schedule = &'static [usize];

/// Work for the sampled runs of each predicate, and their number. Three times as much goes to quantified premises.
pub const SAMPLING_WORK: Schedule = &[2000, 4000, 8000, 16_000, 32_000, 64_000];
pub const RUNS: Schedule = &[150, 300, 600, 1200, 2400];
/// A failed proof earns its work, divided by this, for more runs: a state refutes a lemma far more cheaply than Z3 does.
pub const RESAMPLING_DIVISOR: u64 = 8;
/// Steps of the few long runs, which must pass the problem's thresholds.
pub const LONG_RUN: Schedule = &[60, 120, 240, 480, 960, 1920];
/// Fruitless SAT calls for one guard that local search cannot meet.
pub const GUARD_CALLS: Schedule = &[2, 4, 8, 16, 32, 64];
/// Rows of a mining table, by its number of binders: enough that few claims hold by chance.
pub const ROWS: [Schedule; 3] = [&[512, 512, 1024], &[1536, 1536, 3072], &[2560, 2560, 5120]];
/// Leaves, guards and terms to fit. Each multiplies the claims or the regions that they are tried on.
pub const CONSTANTS: Schedule = &[8, 16];
pub const SCALAR_TERMS: Schedule = &[4, 8, 16];
pub const CELL_TERMS: Schedule = &[6, 12, 24];
pub const SCALAR_GUARDS: Schedule = &[10, 20, 40];
pub const SECOND_GUARDS: Schedule = &[0, 0, 24];
pub const CELL_GUARDS: Schedule = &[8, 16, 32];
pub const RANGE_ENDS: Schedule = &[28, 36, 44, 52];
pub const WITNESS_RANGES: Schedule = &[24, 48, 96];
pub const FITTED_PAIRS: Schedule = &[30, 60, 120, 240];
pub const FITTED_REGIONS: Schedule = &[12, 24, 48];
/// Terms of one fitted equation, whose work grows with their square.
pub const SUMMANDS: usize = 40;
/// The size of enumerated claims, and the candidates that a size past 3 may take.
pub const CLAIM_SIZE: Schedule = &[3, 5, 7];
pub const CLAIM_CANDIDATES: Schedule = &[1500, 12_000, 96_000];
/// Mined lemmas of one predicate; each counterexample may scan them all.
pub const MINED_LEMMAS: Schedule = &[3000, 6000, 12_000];
/// Disjunctions made up for single counterexamples, and their length. They often hold by chance.
pub const DISJUNCTIONS: Schedule = &[0, 12, 24, 36, 48, 60, 72, 84, 96];
pub const DISJUNCTION_LENGTH: Schedule = &[2, 2, 3, 3, 4];
/// Work for the prover on each predicate, and Z3's effort on one of its questions.
pub const PROOF_WORK: Schedule =
    &[150_000, 300_000, 600_000, 1_200_000, 2_400_000, 4_800_000, 9_600_000, 19_200_000, 38_400_000];
pub const QUESTION_EFFORT: Schedule = &[150, 300, 600, 1200, 2400, 4800];
/// Z3's effort on each constraint of a whole invariant.
pub const VERIFICATION_EFFORT: Schedule = &[1000, 2000, 4000, 8000, 16_000, 32_000, 64_000];
/// The same, for an invariant that has been inductive in one bounded world only.
pub const FIRST_VERIFICATION_EFFORT: Schedule = &[800, 1600, 3200, 6400];
/// States that the learner samples for each predicate, and the work for that. Each that it lacks costs a failed proof.
pub const LEARNER_STATES: Schedule = &[12_000, 24_000, 48_000];
pub const LEARNER_SAMPLING_WORK: Schedule = &[100_000, 200_000, 400_000];
/// Work for the learner in one world, before it tries a larger one.
pub const LEARNER_WORK: Schedule = &[2_500_000, 5_000_000, 10_000_000, 40_000_000];

/// The rounds in which procedures are sampled on any arrays. If those fail, a procedure likely relies on its callers.
pub const LOCAL_ROUNDS: usize = 2;

/// What a search draws from the pool, of the first likely lemmas and of the latest supported ones. It tests each on its
/// own samples.
pub const LIKELY_LEMMAS: usize = 200;
pub const SUPPORTED_LEMMAS: usize = 100;

/// Which attempt of a search this is.
#[derive(Clone, Copy)]
pub struct Round {
    pub number: usize,
    /// The very first attempt makes do with a third of the states.
    pub is_quick: bool,
}

impl Round {
    pub fn new(number: usize) -> Round {
        Round { number, is_quick: false }
    }

    pub fn allows(self, schedule: Schedule) -> usize {
        schedule.get(self.number).or(schedule.last()).copied().unwrap_or(0)
    }

    /// [`Round::allows`], for an amount of sampling.
    pub fn samples(self, schedule: Schedule) -> usize {
        self.allows(schedule) / if self.is_quick { 3 } else { 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_stays_at_its_last_amount() {
        assert_eq!([0, 1, 50].map(|number| Round::new(number).allows(CONSTANTS)), [8, 16, 16]);
        assert_eq!(Round { number: 0, is_quick: true }.samples(RUNS), 50);
    }
}
