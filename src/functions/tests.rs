//! Each search by itself, with the real gate.

use super::{cases, constants, flat, guess};
use crate::{
    run::{Options, Probe, Pruning, Stop},
    search::Context,
    solve::{
        Finding,
        testing::{solution_by, with_context},
    },
};
use std::sync::Arc;

const XY: &str = "(declare-var x Int)(declare-var y Int)";

fn body_by(problem: &str, search: fn(Context) -> Result<(), Stop>) -> String {
    solution_by(problem, search).unwrap_or_else(|| panic!("no solution to {problem}"))
}

/// How many nodes the bodies of these definitions and their headers have.
fn words(definitions: &str) -> usize {
    definitions.split(['(', ')', ' ', '\n']).filter(|word| !word.is_empty()).count()
}

#[test]
fn flat_search_finds_an_answer_of_one_size_whether_it_splits_classes_or_restarts() {
    // The first examples do not show what happens near 6, so counterexamples come within a size.
    let problem = format!(
        "(synth-fun f ((x Int) (y Int)) Int ((S Int (x y 1 6 (+ S S) (ite B S S))) (B Bool ((< S S) (= S S))))){XY}
         (constraint (or (= (f x y) (ite (= x 6) (+ y 1) y)) (= (* 3 (f x y)) (+ (* 3 y) 1))))"
    );
    let size = |pruning| {
        let options = Options { pruning, inversion: false, ..Options::default() };
        let Finding::Solution(texts, _) = with_context(&problem, options, flat).1 else { panic!("no solution") };
        words(&texts[0])
    };
    let smallest = words("(define-fun f ((x Int) (y Int)) Int (ite (= x 6) (+ y 1) y))");
    assert_eq!([size(Pruning::Egraph), size(Pruning::Observational)], [smallest; 2]);
}

#[test]
fn flat_search_joins_the_terms_of_several_unknowns() {
    let grammar = "((x Int) (y Int)) Int ((S Int (x y 1 (+ S S))))";
    let problem = format!(
        "(synth-fun f {grammar})(synth-fun g {grammar}){XY}(constraint (= (- (f x y) (g x y)) (- (+ x x) y 1)))"
    );
    let found = body_by(&problem, flat);
    assert!(found.contains("Int (+ x x))") && found.contains("Int (+ y 1))"), "{found}");
}

#[test]
fn flat_search_proves_a_finite_grammar_infeasible() {
    let problem = format!("(synth-fun f ((x Int)) Int ((S Int (x 1 (abs S))))){XY}(constraint (> (f x) x))");
    assert!(matches!(with_context(&problem, Options::default(), flat).1, Finding::Infeasible(_)));
}

#[test]
fn two_results_for_one_point_of_a_long_table_are_a_contradiction() {
    let rows: String = (0..40).map(|x| format!("(constraint (= (f {x}) {}))", x * x * x % 17)).collect();
    let problem = format!("(synth-fun f ((x Int)) Int ((S Int (x 1 (+ S S))))){rows}(constraint (= (f 33) 99))");
    assert!(matches!(with_context(&problem, Options::default(), flat).1, Finding::Infeasible(_)));
}

#[test]
fn a_learning_heuristic_still_reaches_the_answer() {
    let result = |x: i64| if x < 3 { x * x + x } else { x * x * x + x * x + 1 };
    let rows: String = (0..7).map(|x| format!("(constraint (= (f {x}) {}))", result(x))).collect();
    let problem = format!("(synth-fun f ((x Int)) Int ((S Int (x 1 3 (+ S S) (* S S) (ite (< x 3) S S))))){rows}");
    let options = Options { heuristic: Some(Arc::new(Probe::default())), inversion: false, ..Options::default() };
    assert!(matches!(with_context(&problem, options, flat).1, Finding::Solution(..)));
}

#[test]
fn unification_takes_its_values_and_tests_from_the_constraints() {
    let problem = format!(
        "(synth-fun f ((x Int) (y Int)) Int){XY}
         (constraint (=> (< x 1000) (= (f x y) (+ y 77))))(constraint (=> (>= x 1000) (= (f x y) x)))"
    );
    assert!(body_by(&problem, cases).contains("(+ y 77)"));
}

#[test]
fn a_tree_explains_a_long_table_with_few_leaves() {
    let rows: String =
        (0..300).map(|x| format!("(constraint (= (f {x}) {}))", if x < 5 { 1 } else { x + x })).collect();
    let problem = format!("(synth-fun f ((x Int)) Int ((S Int (x 1 5 (+ S S) (ite B S S))) (B Bool ((< S S))))){rows}");
    assert!(body_by(&problem, cases).ends_with("(ite (< x 5) 1 (+ x x)))"));
}

#[test]
fn one_program_is_preferred_to_a_table_of_strings() {
    let problem = r#"(synth-fun f ((s String)) String (
          (S String (s "/" (str.++ S S) (str.substr S I I) (ite B S S)))
          (I Int (0 1 (+ I I) (- I I) (str.len S) (str.indexof S S I))) (B Bool ((= I I)))))
        (constraint (= (f "usr/share/doc") "share/doc/usr"))(constraint (= (f "a/bc") "bc/a"))
        (constraint (= (f "north/west") "west/north"))"#;
    assert!(!body_by(problem, cases).contains("ite"));
}

#[test]
fn an_open_constant_is_solved_for() {
    let problem = format!(
        "(synth-fun f ((x Int)) Int ((S Int (x (Constant Int) (+ S S))))){XY}(constraint (= (* 3 (f x)) (+ (* 3 x) 7011)))"
    );
    assert!(body_by(&problem, constants).contains("2337"));
}

#[test]
fn guesses_are_judged_by_z3_alone() {
    let problem = "(synth-fun f ((x Int)) Int ((S Int (x 1 (+ S S)))))(constraint (exists ((k Int)) (and (> k 500) (= (f k) (+ k 1)))))";
    assert!(body_by(problem, guess).ends_with("(+ x 1))"));
}
