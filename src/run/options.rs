//! The switches of a solve.

use super::{Event, Heuristic, Hints, LemmaSource};
use clap::ValueEnum;
use std::{
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

/// How to solve. Start from [`Options::default`] and set fields.
///
/// ```
/// let mut options = synrg::Options::default();
/// options.timeout = std::time::Duration::from_secs(10);
/// options.pruning = synrg::Pruning::Observational;
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The wall time after which the outcome is `Unknown`. Default: 300 s.
    pub timeout: Duration,
    /// Decides every random choice.
    pub seed: u64,
    /// How many strategies run at once. With 1, a seed gives the same answer each time, unless a time limit cuts in.
    pub jobs: usize,
    /// The most bytes that the enumerators' banks hold together. Default: 4 GiB.
    pub memory: usize,
    /// The Z3 executable. Default: `SYNRG_Z3`, then the one that `scripts/with-z3` set up, then `PATH`.
    pub z3: Option<PathBuf>,
    /// Which algorithms run.
    pub strategy: Strategy,
    /// Which candidates the enumerator drops.
    pub pruning: Pruning,
    /// What looks for counterexamples in the bounded world.
    pub bounded_check: BoundedCheck,
    /// The assemblers that are switched off.
    pub without: Vec<Assembler>,
    /// Whether default grammars get terms and atoms from the problem.
    pub seeding: bool,
    /// Whether the enumerator inverts top operators to look past the sizes that it has built.
    pub inversion: bool,
    /// The bounds that restriction goes through.
    pub bounds: BoundSchedule,
    /// The size that a production adds, by its operator or leaf. Default: its number of nodes; 1 for a leaf.
    pub weights: Vec<(String, u32)>,
    /// Replaces the default grammars for whole bodies: `cheap.sl`, `general.sl` and `template.sl`.
    pub grammar: Option<DefaultGrammar>,
    /// Replaces `lemma.sl`, the grammar of the atoms of lemmas.
    pub lemma_grammar: Option<DefaultGrammar>,
    /// A researcher's own ordering or pruning rule.
    pub heuristic: Option<Arc<dyn Heuristic>>,
    /// Candidate lemmas for invariants.
    pub hints: Vec<Hints>,
    /// A researcher's own sources of candidate lemmas.
    pub lemma_sources: Vec<Arc<dyn LemmaSource>>,
    /// A folder that receives each bounded problem and each Z3 query.
    pub dump: Option<PathBuf>,
    /// Whether to work out [`Report::explanation`](crate::Report::explanation), which costs more Z3 calls.
    pub explain: bool,
    /// Stops the solve from another thread.
    pub cancel: Cancel,
    /// Receives progress, on the threads that search.
    pub on_event: Option<Arc<Listener>>,
}

type Listener = dyn Fn(&Event) + Send + Sync;

impl Default for Options {
    fn default() -> Options {
        Options {
            timeout: Duration::from_secs(300),
            seed: 0,
            jobs: std::thread::available_parallelism().map_or(1, |cores| cores.get().min(4)),
            memory: usize::try_from(4u64 << 30).unwrap_or(usize::MAX / 2),
            z3: None,
            strategy: Strategy::Auto,
            pruning: Pruning::Egraph,
            bounded_check: BoundedCheck::Sat,
            without: Vec::new(),
            seeding: true,
            inversion: true,
            bounds: BoundSchedule::default(),
            weights: Vec::new(),
            grammar: None,
            lemma_grammar: None,
            heuristic: None,
            hints: Vec::new(),
            lemma_sources: Vec::new(),
            dump: None,
            explain: false,
            cancel: Cancel::default(),
            on_event: None,
        }
    }
}

impl Options {
    pub(crate) fn assembles(&self, assembler: Assembler) -> bool {
        !self.without.contains(&assembler)
    }
}

/// A grammar for the unknowns that have none, in the format of the files in `grammars/`.
#[derive(Clone, Debug)]
pub struct DefaultGrammar {
    pub(crate) file: Arc<str>,
    pub(crate) text: Arc<str>,
}

/// Which algorithms run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Strategy {
    /// Every method that fits the problem, in turns
    Auto,
    /// SynRG's loop alone: restrict, synthesize, generalize, verify
    Paper,
}

/// Which candidates the enumerator drops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Pruning {
    /// Keep every term
    None,
    /// Drop a term that agrees with an earlier one on every example
    Observational,
    /// Keep such a term in its class of an e-graph, and split classes where the other mode restarts
    Egraph,
}

/// What looks for counterexamples in the bounded world.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum BoundedCheck {
    /// Bit-blast and ask varisat
    Sat,
    /// Ask Z3
    Smt,
}

/// A way to put enumerated pieces together, or a source of lemmas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Assembler {
    /// Join a predicate on one cell across a range of cells
    Cells,
    /// Join lemmas into an invariant
    Lemmas,
    /// Join terms by case splits
    Cases,
    /// Learn lemmas clause by clause in a bounded world
    Learner,
    /// Learn lemmas from the states that lead to a query, level by level
    Pdr,
    /// Take parts of lemmas from the property
    Property,
    /// Take parts of lemmas from what the clauses test
    Branches,
    /// Take parts of lemmas from what the clauses write
    Writes,
    /// Carry parts of lemmas through the clauses
    Carried,
    /// Put a binder in place of a counter
    Counters,
    /// Fit linear equations, bounds and remainders to sampled states
    Fitted,
    /// Enumerate the atoms of lemmas
    Enumerated,
    /// Make up existentials
    Witnesses,
    /// Make up a disjunction for a single counterexample
    Disjunctions,
}

/// The bounds `first`, `first + step`, … up to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BoundSchedule {
    /// Default: 2.
    pub first: usize,
    /// Default: 1.
    pub step: usize,
    /// Default: 64.
    pub last: usize,
}

impl Default for BoundSchedule {
    fn default() -> BoundSchedule {
        BoundSchedule { first: 2, step: 1, last: 64 }
    }
}

impl BoundSchedule {
    /// The bound of this round; it stays at `last`.
    pub(crate) fn at(&self, round: usize) -> usize {
        self.first.saturating_add(round.saturating_mul(self.step)).min(self.last).max(1)
    }
}

/// A flag that its clones share. A solve whose options hold it ends soon after [`Cancel::cancel`].
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks the solve to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
