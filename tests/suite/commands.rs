//! Checking, certificates, explanations, and the switches for research.

use crate::support::*;
use serde_json::Value;
use std::process::Command;

const DOUBLE: &str =
    "(synth-fun f ((x Int)) Int ((S Int (x 1 (+ S S)))))(declare-var x Int)(constraint (= (f x) (* 2 x)))";

#[test]
fn check_tells_what_is_wrong() {
    let scratch = Scratch::new();
    let problem = scratch.write("double.sl", format!("{DOUBLE}(define-fun late () Int 0)"));
    let cases = [
        ("unsat\n(define-fun f ((y Int)) Int (let ((t y)) (+ t t)))", 0, "valid"),
        ("(define-fun f ((x Int)) Int (* 2 x))", 1, "invalid: the body of `f` is outside its grammar"),
        ("(define-fun f ((x Int)) Int (+ x 1))", 1, "invalid: it breaks the constraint at line 1 at x = "),
        ("(define-fun f ((y Int)) Int (+ x y))", 1, "uses a declared variable"),
        ("(define-fun f ((x Int)) Int late)", 1, "defined after its `synth-fun`"),
        ("(define-fun f ((x Bool)) Int 1)", 1, "the signature must be f ((x Int)) Int"),
        ("fail", 1, "`f` is not defined"),
    ];
    for (answer, code, part) in cases {
        let ran = synrg(&["check", &problem, "-"], answer);
        assert!(ran.code == Some(code) && ran.out.contains(part), "{answer}: {ran:?}");
    }
}

#[test]
fn a_certificate_stands_alone_and_can_fail() {
    let scratch = Scratch::new();
    response(&["--certificate", &scratch.path("proof.smt2"), &benchmark("paper/fill.sl")], "");
    let confirm = |script: &str| run(Command::new(z3()).arg("-in"), script).out;
    let script = scratch.read("proof.smt2");
    assert_eq!(confirm(&script), "unsat\n".repeat(3));
    assert!(
        confirm(&script.replace("(< v", "(> v").replace(" 50)", " 60)").replacen(") 0)", ") 1)", 1))
            .lines()
            .any(|line| line == "sat")
    );
}

#[test]
fn a_file_that_cannot_be_written_does_not_lose_the_answer() {
    let ran = synrg(&["--certificate", "/no/such/folder/proof.smt2"], SUCCESSOR);
    assert!(ran.code == Some(1) && ran.out == SUCCESSOR_ANSWER && ran.err.contains("cannot write /no/such"), "{ran:?}");
}

#[test]
fn explanations_cover_each_outcome() {
    let solved = synrg(&["--explain", &benchmark("paper/fill.sl")], "").err;
    assert!(solved.contains("L1: ∀k. 0 ≤ k < i ⇒ a[k] = 0"), "{solved}");
    assert!(solved.contains("needs no lemma.") && solved.matches("needs L1.").count() == 2, "{solved}");

    let counter = "(synth-inv p ((x Int)))(define-fun pre ((x Int)) Bool (= x 0))(define-fun step ((x Int) (y Int)) Bool (= y (+ x 2)))
        (define-fun post ((x Int)) Bool (< x 3))(inv-constraint p pre step post)";
    let trace = synrg(&["--explain"], counter).err;
    let steps: Vec<&str> = trace.lines().filter_map(|line| line.split_once("line 2: ")).map(|parts| parts.1).collect();
    assert_eq!(steps, ["p(0)", "p(0) ⇒ p(2)", "p(2) ⇒ p(4)", "p(4) ⇒ false"], "{trace}");

    let failed = synrg(&["--explain", "--timeout", "2"], ENDLESS);
    assert!(
        failed.out == "fail\n"
            && failed.err.contains("the time limit was reached")
            && failed.err.contains("flat reached bound"),
        "{failed:?}"
    );
}

#[test]
fn json_keeps_names_as_text() {
    let result: Value =
        serde_json::from_str(&response(&["--json", "--explain"], SUCCESSOR.replace("f ", "|\"f\\| "))).unwrap();
    assert_eq!((&result["status"], &result["definitions"][0]["name"]), (&"solved".into(), &"\"f\\".into()));
    assert_eq!(result["definitions"][0]["infix"], "x + 1");
    assert!(result["explanation"].as_str().unwrap().contains("x + 1"));
}

#[test]
fn enumerate_gives_distinct_terms_in_size_order() {
    let terms = |flags: &[&str]| synrg(&[&["enumerate", "-", "--sizes"], flags].concat(), DOUBLE).out;
    assert_eq!(terms(&["--max-size", "3"]), "1\tx\n1\t1\n3\t(+ x x)\n3\t(+ x 1)\n3\t(+ 1 1)\n");
    assert_eq!(terms(&["--max-size", "3", "--pruning", "none"]).lines().count(), 6);
    assert_eq!(terms(&["-n", "3", "--weight", "1=4"]), "1\tx\n3\t(+ x x)\n4\t1\n");
}

fn counted(flags: &[&str], problem: &str) -> impl Fn(&str) -> u64 + use<> {
    let scratch = Scratch::new();
    let ran = synrg(&[flags, &["--stats", &scratch.path("stats.json")]].concat(), problem);
    assert_eq!(ran.code, Some(0), "{ran:?}");
    let stats: Value = serde_json::from_str(&scratch.read("stats.json")).unwrap();
    assert_eq!(stats["version"], 1);
    move |counter| {
        stats["rows"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|row| row["size"].is_null())
            .map(|row| row[counter].as_u64().unwrap())
            .sum()
    }
}

#[test]
fn check_derives_a_negated_numeral_from_a_rule_for_negation() {
    let (scratch, header) = (Scratch::new(), "(synth-fun f () Int ((S Int ((- T))) (T Int (0 1 (- 2)))))");
    let problem = scratch.write("negation.sl", header);
    for (body, code) in [("(- 1)", 0), ("(- 0)", 0), ("(- (- 2))", 0), ("2", 1), ("0", 1), ("(- 2)", 1)] {
        let ran = synrg(&["check", &problem, "-"], format!("(define-fun f () Int {body})"));
        assert_eq!(ran.code, Some(code), "{body}: {ran:?}");
    }
}

#[test]
fn each_pruning_mode_prunes_in_its_own_way() {
    let run = |mode, constants: u32| {
        let leaves: String = (0..constants).map(|constant| format!(" {constant}")).collect();
        let problem =
            format!("(synth-fun f ((x Int)) Bool ((B Bool ((<= S S) (>= S S) (= S S))) (S Int (x{leaves}))))");
        counted(&["enumerate", "-", "--inputs", "8", "--pruning", mode], &problem)
    };
    // Laws are learned only for a size with a million candidates.
    let (none, observational, egraph) = (run("none", 5), run("observational", 600), run("egraph", 600));
    assert!(none("built") == none("kept") && none("built") > 0);
    assert!(
        observational("pruned_observational") > 0
            && observational("pruned_commutative") > 0
            && observational("pruned_egraph") == 0
    );
    assert!(egraph("pruned_egraph") > 0 && egraph("built") < observational("built"));
}

#[test]
fn the_bounded_check_is_a_switch() {
    let fill = std::fs::read_to_string(benchmark("invariants/lomuto-partition.sl")).unwrap();
    assert!(counted(&[], &fill)("sat_calls") > 0);
    assert_eq!(counted(&["--bounded-check", "smt"], &fill)("sat_calls"), 0);
}

#[test]
fn assemblers_and_seeding_are_switches() {
    let phases =
        |flags: &[&str], name: &str| synrg(&[flags, &["-v", "--timeout", "1", &benchmark(name)]].concat(), "").err;
    assert!(!phases(&["--without", "lemmas"], "paper/fill.sl").contains("lemmas:"));
    assert!(!phases(&["--without", "cases"], "sketches/median.sl").contains("cases:"));
    assert!(!phases(&["--without", "cells,learner"], "invariants/dutch-flag.sl").contains("says valid"));
    assert!(synrg(&["--bounds", "5", "-v", &benchmark("paper/fill.sl")], "").err.contains("bound 5"));
    assert!(response(&["--no-seeding"], SUCCESSOR).contains("define-fun"));
}

#[test]
fn a_grammar_file_replaces_the_default() {
    let scratch = Scratch::new();
    let file = scratch.write("negations.sl", "(grammar ((I Int)) ((I Int ((Variable Int) (- I)))))");
    assert_eq!(synrg(&["enumerate", "-", "--grammar", &file], SUCCESSOR).out, "x\n(- x)\n");
    let ran = synrg(&["--grammar", &scratch.write("bad.sl", "(grammar ((I Int (nothing))))")], SUCCESSOR);
    assert!(ran.code == Some(1) && ran.err.contains("bad.sl:1:19"), "{ran:?}");
}

#[test]
fn dumps_can_be_read_again() {
    let scratch = Scratch::new();
    let flags = ["--strategy", "paper", "--without", "learner", "--dump", &scratch.path("dump")];
    response(&[&flags[..], &[&benchmark("paper/running-example.sl")]].concat(), "");
    let (problems, queries): (Vec<_>, Vec<_>) =
        files_under(scratch.path("dump").as_ref()).into_iter().partition(|path| path.extension().unwrap() == "sl");
    let bounded = std::fs::read_to_string(&problems[0]).unwrap();
    assert!(!bounded.contains("forall") && response(&[], bounded).contains("define-fun"));
    assert_eq!(run(Command::new(z3()).arg(queries.last().unwrap()), "").out, "unsat\n");
}

#[test]
fn completions_and_the_manual_page_list_the_flags() {
    assert!(synrg(&["completions", "bash"], "").out.contains("--certificate"));
    assert!(synrg(&["man"], "").out.contains(".TH synrg"));
}

#[test]
fn a_hint_is_read_in_the_scope_of_the_problem() {
    let (scratch, problem) = (Scratch::new(), benchmark("paper/fill.sl"));
    let hint =
        |body: &str| scratch.write("hint", format!("(define-fun inv ((a (Array Int Int)) (i Int)) Bool {body})"));
    let answer = response(&["--hint", &hint("(and (< i 0) (>= i 0))"), &problem], "");
    assert_eq!(synrg(&["check", &problem, "-"], answer).out, "valid\n");
    let ran = synrg(&["--hint", &hint("(>= nothing 0)"), &problem], "");
    assert!(ran.code == Some(1) && ran.err.contains("hint:1:") && ran.err.contains("`nothing`"), "{ran:?}");
}
