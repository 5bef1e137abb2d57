use super::*;
use crate::{
    properties::{formula, z3},
    term::Answer,
};

#[test]
fn the_running_example_at_bound_two() {
    let start = formula("(=> (and (> n 0) (forall ((k Int)) (>= (select a k) 0))) p)");
    assert_eq!(restrict(&start, &[0, 1]), Ok(formula("(=> (and (> n 0) (>= (select a 0) 0) (>= (select a 1) 0)) p)")));
    let end = formula("(not (exists ((k Int)) (< (select a k) 0)))");
    assert_eq!(restrict(&end, &[0, 1]), Ok(formula("(not (or (< (select a 0) 0) (< (select a 1) 0)))")));
}

#[test]
fn a_free_index_is_guarded() {
    assert_eq!(
        restrict(&formula("(= (select a i) 0)"), &[0, 1]),
        Ok(formula("(=> (and (<= 0 i) (<= i 1)) (= (select a i) 0))"))
    );
}

#[test]
fn a_witness_must_lie_within_the_cells() {
    let shifted = |kind| restrict(&formula(&format!("({kind} ((k Int)) (= (select a (+ k 1)) 0))")), &[0, 1]);
    assert_eq!(shifted("exists"), Ok(formula("(= (select a 1) 0)")));
    assert_eq!(shifted("forall"), Ok(formula("(= (select a 1) 0)")));
}

#[test]
fn far_cells_and_offsets_are_chosen() {
    assert_eq!(choose_cells(&[formula("(= (select a 99) 0)")], 2), [0, 1, 99]);
    assert_eq!(choose_cells(&[formula("(= (select a i) (select a (+ i 10)))")], 2), [0, 1, 10, 11]);
}

#[test]
fn ranges_must_end_within_the_cells() {
    let all_zero = formula("(forall ((k Int)) (=> (< k n) (= (select a k) 0)))");
    let expected = formula("(=> (and (<= 0 n) (<= n 1)) (=> (< 0 n) (= (select a 0) 0)))");
    assert_eq!(restrict_ranges(&all_zero, &[0]), Ok(expected));
}

#[test]
fn instances_on_the_index_terms_prove_the_papers_inductive_step() {
    let before = formula("(forall ((k Int)) (=> (< k i) (= (select a k) 0)))");
    let broken =
        |value| formula(&format!("(exists ((k Int)) (and (<= k i) (distinct (select (store a i {value}) k) 0)))"));
    let check = |value| z3(&Instantiator::default().ground(&[before.clone(), broken(value)], &[]).formulas);
    assert!(matches!((check(0), check(1)), (Answer::Unsat(_), Answer::Sat(_))));
}
