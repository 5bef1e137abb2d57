//! Counters of a solve.

use serde::Serialize;

/// What a solve did. It serializes to the JSON that `--stats` writes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The version of the JSON format.
    pub version: u32,
    /// The wall time of the whole solve.
    pub seconds: f64,
    /// The most that one enumerator's banks held when it ended.
    pub bank_bytes: usize,
    /// For each phase, one row without a size for all its work, and one row for each size that it enumerated.
    pub rows: Vec<Counts>,
    /// One row for each source of lemmas that ran.
    pub sources: Vec<SourceCounts>,
}

/// What became of the lemmas of one source.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct SourceCounts {
    /// The source's name, as `--without` takes it.
    pub name: &'static str,
    /// Lemmas that it proposed.
    pub proposed: u64,
    /// Those that reached the prover.
    pub tried: u64,
    /// Those in the answer.
    pub used: u64,
}

/// The work of one phase, whole or at one term size.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// `prepare`, `lemmas`, `unroll`, `cases`, `flat`, `constants`, `guess` or `paper`.
    pub phase: &'static str,
    /// The term size, or `None` for the whole phase.
    pub size: Option<u32>,
    /// The time during which it had a core.
    pub seconds: f64,
    /// The largest bound that it reached.
    pub bound: usize,
    /// Candidates evaluated.
    pub built: u64,
    /// Terms looked up by their values, which were never built.
    pub lookups: u64,
    /// Nodes of the e-graph evaluated again, on newer examples.
    pub reevaluated: u64,
    /// Classes that a new example split off others.
    pub split: u64,
    /// Candidates that were refuted, and so gave examples.
    pub counterexamples: u64,
    /// Candidates added to the bank.
    pub kept: u64,
    /// Dropped because an earlier term has the same values.
    pub pruned_observational: u64,
    /// Never built, by a law from the e-graph.
    pub pruned_egraph: u64,
    /// Never built, as the mirror image of another.
    pub pruned_commutative: u64,
    /// Dropped because a value does not fit 64 bits.
    pub pruned_overflow: u64,
    /// Dropped by the [`Heuristic`](crate::Heuristic).
    pub pruned_heuristic: u64,
    /// Calls of varisat.
    pub sat_calls: u64,
    /// Calls of Z3.
    pub z3_calls: u64,
}

impl Default for Stats {
    fn default() -> Stats {
        Stats { version: 1, seconds: 0.0, bank_bytes: 0, rows: Vec::new(), sources: Vec::new() }
    }
}

impl Stats {
    pub(crate) fn row(&mut self, phase: &'static str, size: Option<u32>) -> &mut Counts {
        let position = self.rows.iter().position(|row| row.phase == phase && row.size == size).unwrap_or_else(|| {
            self.rows.push(Counts { phase, size, ..Counts::default() });
            self.rows.len() - 1
        });
        &mut self.rows[position]
    }

    pub(crate) fn source(&mut self, name: &'static str) -> &mut SourceCounts {
        let position = self.sources.iter().position(|source| source.name == name).unwrap_or_else(|| {
            self.sources.push(SourceCounts { name, ..SourceCounts::default() });
            self.sources.len() - 1
        });
        &mut self.sources[position]
    }

    /// The candidates that all phases evaluated.
    pub fn built(&self) -> u64 {
        self.rows.iter().filter(|row| row.size.is_none()).map(|row| row.built).sum()
    }
}

impl Counts {
    pub(crate) fn add(&mut self, more: &Counts) {
        self.bound = self.bound.max(more.bound);
        self.built += more.built;
        self.lookups += more.lookups;
        self.reevaluated += more.reevaluated;
        self.split += more.split;
        self.counterexamples += more.counterexamples;
        self.kept += more.kept;
        self.pruned_observational += more.pruned_observational;
        self.pruned_egraph += more.pruned_egraph;
        self.pruned_commutative += more.pruned_commutative;
        self.pruned_overflow += more.pruned_overflow;
        self.pruned_heuristic += more.pruned_heuristic;
        self.sat_calls += more.sat_calls;
        self.z3_calls += more.z3_calls;
    }
}
