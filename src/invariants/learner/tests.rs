use super::*;
use crate::{
    invariants::sources::testing::COPY,
    run::Options,
    solve::testing::{horn_of, solution_by, with_context},
};

fn learned(text: &str) -> Option<String> {
    solution_by(text, |context| learn(context, &horn_of(context), Quantifiers::Alternating, &|_, _| Ok(())))
}

#[test]
fn a_copy_loop_gets_a_range_behind_its_counter() {
    let answer = learned(COPY).unwrap();
    assert!(answer.contains("(forall ((k Int)) (=> (and (<= 0 k) (< k x2))"), "{answer}");
}

#[test]
fn a_grid_gets_one_lemma_for_its_rows_and_none_for_its_diagonal() {
    let answer = learned(include_str!("../../../benchmarks/indices/grid-maximum.smt2")).unwrap();
    assert!(answer.contains("(forall ((k Int) (j Int))") && !answer.contains("(select (select x0 k) k)"), "{answer}");
    assert!(answer.matches("forall").count() <= 2, "{answer}");
}

#[test]
fn a_chosen_value_gets_a_quorum_that_backs_it() {
    let answer = learned(include_str!("../../../benchmarks/protocols/one-round-vote.sl")).unwrap();
    assert!(answer.contains("(exists ((j Quorum)) (forall ((l Node))"), "{answer}");
}

#[test]
fn a_protocol_with_a_bug_is_refuted() {
    let text = include_str!("../../../benchmarks/protocols/one-round-vote.sl");
    let search = |context: Context| learn(context, &horn_of(context), Quantifiers::Universal, &|_, _| Ok(()));
    let finding = with_context(&text.replace("(not (select spent n))", "true"), Options::default(), search).1;
    assert!(matches!(finding, crate::solve::Finding::Infeasible(_)));
}

#[test]
fn the_fit_follows_the_index_sorts() {
    let fit_of = |text| with_context(text, Options::default(), |context| fit(&horn_of(context))).0;
    assert_eq!(fit_of(COPY), Fit::Second);
    assert_eq!(fit_of(include_str!("../../../benchmarks/indices/memset.smt2")), Fit::First);
    assert_eq!(fit_of(include_str!("../../../benchmarks/protocols/no-lost-shard.sl")), Fit::Only);
}
