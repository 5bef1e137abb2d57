//! The hook for research on enumeration.

mod probabilistic;
mod probe;

pub use probabilistic::{GrammarFileError, ProbabilisticGrammar};
pub use probe::Probe;

/// Changes the order in which terms are built, or which are kept. Set it as
/// [`Options::heuristic`](crate::Options::heuristic).
///
/// ```
/// use synrg::{Heuristic, Rule};
///
/// /// Tries products late.
/// struct AvoidProducts;
///
/// impl Heuristic for AvoidProducts {
///     fn weight(&self, rule: &Rule) -> u32 {
///         if rule.operator == "*" { 3 } else { rule.weight }
///     }
/// }
///
/// let mut options = synrg::Options::default();
/// options.heuristic = Some(std::sync::Arc::new(AvoidProducts));
/// ```
pub trait Heuristic: Send + Sync {
    /// The size that this production adds to a term; less than 1 counts as 1.
    fn weight(&self, rule: &Rule) -> u32 {
        rule.weight
    }

    /// Whether to keep a term that the built-in pruning kept. A search that lost a term never claims `infeasible`.
    fn keep(&self, _candidate: &Candidate) -> bool {
        true
    }

    /// Whether [`Heuristic::keep`] ever says no. If not, it is never called, and large sizes are built much faster.
    fn prunes(&self) -> bool {
        true
    }

    /// Whether the search by size should pause now and then to call [`Heuristic::learn`].
    fn learns(&self) -> bool {
        false
    }

    /// New weights for `rules`, with which the search starts again. `partial` has the smallest term for each set of
    /// examples that some term fits.
    fn learn(&self, rules: &[Rule], _partial: &[PartialSolution]) -> Vec<u32> {
        rules.iter().map(|rule| rule.weight).collect()
    }
}

/// A term that fits some of the examples, as a [`Heuristic`] sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartialSolution {
    /// The productions that it uses, by their places among the rules.
    pub rules: Vec<usize>,
    /// The share of the examples that it fits, above 0 and at most 1.
    pub fit: f64,
}

/// A production, as a [`Heuristic`] sees it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The name of its nonterminal.
    pub nonterminal: String,
    /// Its outermost operator, or the whole of a leaf.
    pub operator: String,
    /// How many nonterminals it has.
    pub arity: usize,
    /// Its weight without the heuristic.
    pub weight: u32,
}

/// A new term, as a [`Heuristic`] sees it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The production at its root.
    pub rule: &'a Rule,
    /// The sum of its productions' weights.
    pub size: u32,
    /// Its value on each example, for a term of sort Int; else empty.
    pub integers: &'a [i64],
    /// Its values as stored: a bit an example for Bool, a word an example for a bit-vector of up to 64 bits.
    pub words: &'a [u64],
}
