//! The hook for research on enumeration.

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
