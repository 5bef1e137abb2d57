//! The invariant searches, from outside.

use crate::support::*;
use std::sync::Arc;
use synrg::{LemmaSource, Options, Outcome, Predicate, Problem, Solver};

/// Its invariant has a square, which none of the searches that stay on can find.
const SQUARES: &str = "(synth-fun inv ((i Int) (s Int)) Bool)(declare-var i Int)(declare-var s Int)
    (constraint (inv 0 0))(constraint (=> (inv i s) (inv (+ i 1) (+ s i i 1))))
    (constraint (=> (inv i s) (distinct s 1000003)))(check-synth)";

fn source_row(stats: &serde_json::Value, name: &str) -> Option<serde_json::Value> {
    stats["sources"].as_array().unwrap().iter().find(|row| row["name"] == name).cloned()
}

fn stats_of(args: &[&str], input: &str) -> (String, serde_json::Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stats.json");
    let out = response(&[&["--stats", path.to_str().unwrap()], args].concat(), input);
    (out, serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap())
}

fn with_hints<T>(text: &str, test: impl FnOnce(&str) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hints.smt2");
    std::fs::write(&path, text).unwrap();
    test(path.to_str().unwrap())
}

#[test]
fn a_true_hint_is_used_and_a_false_one_is_not_believed() {
    let hints = "(define-fun inv ((i Int) (s Int)) Bool (and (< s 5) (= s (* i i))))";
    let (out, stats) = with_hints(hints, |path| stats_of(&["--hint", path, "--without", "pdr,fitted"], SQUARES));
    assert!(out.contains("(* i i)") && !out.contains(" 5)"), "{out}");
    assert_eq!(source_row(&stats, "hints").unwrap()["used"], 1);
}

#[test]
fn a_bad_hint_is_refused_at_its_place() {
    let ran = with_hints("\n(define-fun inv ((i Int) (s Int)) Bool (< t 5))", |path| synrg(&["--hint", path], SQUARES));
    assert!(ran.err.contains("hints.smt2:2:") && !ran.out.contains("define-fun"), "{ran:?}");
}

struct Formula(&'static str);

impl LemmaSource for Formula {
    fn name(&self) -> &'static str {
        "formula"
    }

    fn propose(&self, predicate: &Predicate) -> Vec<String> {
        assert_eq!(predicate.params[1], ("s".into(), "Int".into()));
        vec![self.0.into()]
    }
}

#[test]
fn a_source_of_the_callers_gets_its_row_and_its_text_stays_one_formula() {
    let solve = |formula| {
        let mut options = Options::default();
        options.jobs = 1;
        options.without = vec![synrg::Assembler::Pdr, synrg::Assembler::Fitted];
        options.lemma_sources.push(Arc::new(Formula(formula)));
        Solver::new(options).solve(&Problem::parse("squares", SQUARES).unwrap())
    };
    let report = solve("(= s (* i i))").unwrap();
    assert!(matches!(report.outcome(), Outcome::Solved(_)));
    assert!(report.stats().sources.iter().any(|row| row.name == "formula" && row.used == 1));
    let error = solve("true) (define-fun inv ((i Int) (s Int)) Bool true").err().unwrap();
    assert!(error.to_string().contains("not one expression"), "{error}");
}

#[test]
fn a_source_that_is_switched_off_has_no_row() {
    let fill = benchmark("paper/fill.sl");
    assert!(source_row(&stats_of(&["--without", "pdr", &fill], "").1, "fitted").is_some());
    assert!(source_row(&stats_of(&["--without", "pdr,fitted", &fill], "").1, "fitted").is_none());
}

#[test]
fn only_a_search_that_has_a_bounded_answer_prints_one() {
    let log = |args: &[&str]| synrg(&[&["-v", &benchmark("paper/fill.sl")], args].concat(), "").err;
    let mined = log(&["--without", "learner,pdr"]);
    assert!(mined.contains("lemmas: Z3 says valid") && !mined.contains("P^b"), "{mined}");
    assert!(log(&["--strategy", "paper"]).contains("P^b: inv = "));
}

#[test]
fn a_premise_under_forall_is_a_horn_clause() {
    let text = "(declare-fun at (Int Int Int) Bool)(assert (forall ((k Int) (v Int)) (at 0 k v)))
        (assert (forall ((a (Array Int Int)) (n Int) (j Int))
          (=> (forall ((k Int)) (at n k (select a k))) (at (+ n 1) j (select (store a n n) j)))))
        (assert (forall ((a (Array Int Int)) (n Int))
          (=> (and (forall ((k Int)) (at n k (select a k))) (> n 3)) (= (select a 2) 2))))(check-sat)";
    assert!(response(&[], text).starts_with("sat\n"));
}
