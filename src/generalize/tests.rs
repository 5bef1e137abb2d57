use super::generalize;
use crate::properties::formula;

#[track_caller]
fn lifts(bounded: &str, bound: i64, general: &str) {
    assert_eq!(
        generalize(&formula(bounded), &(0..bound).collect::<Vec<_>>()).sorted(),
        formula(general).nnf().sorted()
    );
}

#[test]
fn the_running_example() {
    lifts(
        "(and (> (select a 0) 0) (> (select a 1) 0) (> n 0))",
        2,
        "(and (forall ((k Int)) (> (select a k) 0)) (> n 0))",
    );
}

#[test]
fn a_disjunction_stays_one() {
    lifts("(or (= (select a 0) n) p (= (select a 1) n))", 2, "(or p (exists ((k Int)) (= (select a k) n)))");
}

#[test]
fn alternating_quantifiers() {
    lifts(
        "(and (or (= (select a 0) (select b 0)) (= (select a 0) (select b 1))) (or (= (select a 1) (select b 0)) (= (select a 1) (select b 1))))",
        2,
        "(forall ((k Int)) (exists ((j Int)) (= (select a k) (select b j))))",
    );
}

#[test]
fn index_offsets() {
    lifts(
        "(and (< (select a 0) (select a 1)) (< (select a 1) (select a 2)))",
        2,
        "(forall ((k Int)) (< (select a k) (select a (+ k 1))))",
    );
}

#[test]
fn constants_that_follow_the_index() {
    lifts(
        "(and (= (select a 0) 5) (= (select a 1) 6) (= (select a 2) 7))",
        3,
        "(forall ((k Int)) (= (select a k) (+ k 5)))",
    );
    lifts(
        "(and (=> (< 0 i) (= (select a 0) 0)) (=> (< 1 i) (= (select a 1) 0)))",
        2,
        "(forall ((k Int)) (=> (< k i) (= (select a k) 0)))",
    );
}

#[test]
fn order_and_spelling_do_not_matter() {
    lifts(
        "(and (or p (>= (select a 0) n)) (or (not (< (select a 1) n)) p))",
        2,
        "(forall ((k Int)) (or p (<= n (select a k))))",
    );
}

#[test]
fn operands_must_span_the_bound() {
    let two_of_three = "(and (= (select a 0) 0) (= (select a 1) 0))";
    lifts(two_of_three, 3, two_of_three);
}
