//! Candidate lemmas from the user. They are tried like any other, and believed only once they are proved.

use std::sync::Arc;

/// A text of `define-fun`s for some of a problem's predicates. Each conjunct of a body is a candidate lemma.
///
/// ```
/// let mut options = synrg::Options::default();
/// options.hints.push(synrg::Hints::new("hints.smt2", "(define-fun inv ((x Int)) Bool (>= x 0))"));
/// ```
#[derive(Clone, Debug)]
pub struct Hints {
    pub(crate) file: Arc<str>,
    pub(crate) content: Arc<[u8]>,
}

impl Hints {
    /// `file` names the text in messages. It is read when a solve starts, in the scope of that problem.
    pub fn new(file: &str, content: impl AsRef<[u8]>) -> Hints {
        Hints { file: file.into(), content: content.as_ref().into() }
    }
}

/// A predicate that a [`LemmaSource`] is asked about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predicate {
    /// Its name, without bars.
    pub name: String,
    /// The name and the sort of each parameter, as SMT-LIB text.
    pub params: Vec<(String, String)>,
}

/// A researcher's own source of candidate lemmas.
///
/// ```
/// use synrg::{LemmaSource, Predicate};
///
/// struct Signs;
///
/// impl LemmaSource for Signs {
///     fn name(&self) -> &'static str {
///         "signs"
///     }
///
///     fn propose(&self, predicate: &Predicate) -> Vec<String> {
///         let integers = predicate.params.iter().filter(|(_, sort)| sort == "Int");
///         integers.map(|(name, _)| format!("(>= {name} 0)")).collect()
///     }
/// }
///
/// let mut options = synrg::Options::default();
/// options.lemma_sources.push(std::sync::Arc::new(Signs));
/// ```
pub trait LemmaSource: Send + Sync {
    /// Its row in [`Stats::sources`](crate::Stats::sources).
    fn name(&self) -> &'static str;

    /// SMT-LIB formulas over the predicate's parameters. It is called once for each predicate, when a solve starts.
    fn propose(&self, predicate: &Predicate) -> Vec<String>;
}
