//! Progress reports.

use std::fmt;

/// One step of a solve. `Display` gives the line that `-v` prints.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A phase starts a round.
    #[non_exhaustive]
    Round {
        /// The phase, as named in [`Stats`](crate::Stats).
        phase: &'static str,
        /// How many cells the round's world has.
        bound: usize,
    },
    /// An enumerator starts a size.
    #[non_exhaustive]
    Size {
        /// The phase that enumerates.
        phase: &'static str,
        /// The size that it starts.
        size: u32,
        /// The terms that the whole solve has built so far.
        terms: u64,
    },
    /// P^b: definitions that pass the bounded check.
    Bounded(String),
    /// P*: definitions that go to Z3.
    Candidate(String),
    /// What Z3 said of the last candidate of this phase.
    #[non_exhaustive]
    Verdict {
        /// The phase that proposed it.
        phase: &'static str,
        /// `valid`, `invalid` or `unknown`.
        verdict: &'static str,
    },
    /// A step that only `-vv` shows, such as a lemma being proved or dropped.
    Detail(String),
    /// Anything else worth a line.
    Note(String),
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Event::Round { phase, bound } => write!(f, "{phase}: bound {bound}"),
            Event::Size { phase, size, terms } => write!(f, "{phase}: size {size}, {terms} terms so far"),
            Event::Bounded(text) => write!(f, "P^b: {text}"),
            Event::Candidate(text) => write!(f, "P*: {text}"),
            Event::Verdict { phase, verdict } => write!(f, "{phase}: Z3 says {verdict}"),
            Event::Note(text) | Event::Detail(text) => f.write_str(text),
        }
    }
}
