//! What the tests of the sources share.

use super::*;
use crate::{
    invariants::scale::Scale,
    search::Context,
    solve::testing::{horn_of, with_context},
};

/// A loop that copies the positive cells of `x0` to `x1`, with `x2` as its counter and `x3` as its end.
pub const COPY: &str = "(declare-fun P ((Array Int Int) (Array Int Int) Int Int) Bool)
        (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (n Int)) (P a b 0 n)))
        (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int) (n Int))
          (=> (and (P a b i n) (< i n) (> (select a i) 0)) (P a (store b i (select a i)) (+ i 1) n))))
        (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int) (n Int) (j Int))
          (=> (and (P a b i n) (>= i n) (<= 0 j) (< j n)) (>= (select b j) 1))))";

pub fn with_vocabularies<T>(text: &str, test: impl FnOnce(Context, &Scale, Vec<Vocabulary>) -> T) -> T {
    let run = |context: Context| {
        let horn = horn_of(context);
        let scale = Scale::real(&horn, &context.spec.constants());
        test(context, &scale, Vocabulary::gather(&horn, &scale, false, context.task).unwrap())
    };
    with_context(text, Options::default(), run).0
}

/// The seeds that the source gives the predicate, as text.
pub fn seeds(text: &str, predicate: usize, source: Source) -> Vec<String> {
    with_vocabularies(text, |_, _, all| {
        all[predicate].seeds.iter().filter(|it| it.1.source == source).map(|it| it.0.to_string()).collect()
    })
}

#[track_caller]
pub fn assert_has(found: &[String], wanted: &str) {
    assert!(found.iter().any(|it| it == wanted), "{wanted} is not among {found:#?}");
}

/// The start of [`COPY`].
pub fn first_clause() -> crate::problem::Clause {
    with_vocabularies(COPY, |_, scale, _| scale.clauses[0].clone())
}
