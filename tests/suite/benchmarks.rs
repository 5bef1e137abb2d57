//! Every problem in `benchmarks/` has the outcome that its comment expects.

use crate::{
    splice::{Confirmation, confirm},
    support::*,
};

/// The problems run as this many tests, so that they share the cores.
const SHARDS: usize = 4;

fn run_shard(shard: usize) {
    let (mut proved, mut open, mut refuted) = (0, Vec::new(), String::new());
    for file in files_under(&root().join("benchmarks")).iter().skip(shard).step_by(SHARDS) {
        let (text, path) = (std::fs::read_to_string(file).unwrap(), file.to_str().unwrap());
        let expected = text.lines().find_map(|line| line.strip_prefix("; expect: ")).unwrap();
        let result: serde_json::Value = serde_json::from_str(&response(&["--json", path], "")).unwrap();
        assert_eq!(result["status"], expected, "{path}");
        if expected == "solved" {
            let answer = result["response"].as_str().unwrap();
            assert_eq!(synrg(&["check", path, "-"], answer).out, "valid\n", "{path}");
            match confirm(&text, answer) {
                Confirmation::Proved => proved += 1,
                Confirmation::Open => open.push(path.to_string()),
                Confirmation::Refuted(output) => refuted += &format!("{path}: Z3 says\n{output}of\n{answer}"),
            }
        }
    }
    assert!(refuted.is_empty(), "{refuted}");
    assert!(proved > 4 * open.len(), "Z3 alone proves {proved} answers, but not those of {open:?}");
}

macro_rules! shards {
    ($($name:ident: $shard:expr),*) => {
        $(#[test] fn $name() { run_shard($shard) })*
        const _: () = assert!([$($shard),*].len() == SHARDS);
    };
}

shards!(first_quarter: 0, second_quarter: 1, third_quarter: 2, last_quarter: 3);

#[test]
fn several_jobs_come_to_the_same_outcomes() {
    let cases = [
        ("paper/fill.sl", "solved"),
        ("sketches/median.sl", "solved"),
        ("sketches/contradiction.sl", "infeasible"),
        ("grammars/hidden-polynomial.sl", "solved"),
        ("horn/three-loops.smt2", "solved"),
        ("horn/late-overflow.smt2", "infeasible"),
        ("protocols/one-round-vote.sl", "solved"),
    ];
    for (name, expected) in cases {
        let result: serde_json::Value =
            serde_json::from_str(&response(&["--json", "--jobs", "3", &benchmark(name)], "")).unwrap();
        assert_eq!(result["status"], expected, "{name}");
    }
}

#[test]
fn the_published_algorithm_generalizes_the_running_example() {
    let flags = ["--strategy", "paper", "--without", "learner", "-v"];
    let ran = synrg(&[&flags[..], &[&benchmark("paper/running-example.sl")]].concat(), "");
    assert!(ran.out.contains("forall"), "{ran:?}");
    for step in ["paper: bound 2", "P^b: inv = ", "(select a 1)", "P*: inv = ", "paper: Z3 says valid"] {
        assert!(ran.err.contains(step), "{step} in {}", ran.err);
    }
}

#[test]
fn generalization_by_synthesis_adds_the_range_that_matching_cannot() {
    let flags = ["--strategy", "paper", "--without", "lemmas,cases,cells", "--no-seeding", "--bounds", "2:0", "-v"];
    let ran = synrg(&[&flags[..], &[&benchmark("paper/prefix-range.sl")]].concat(), "");
    let verdicts: Vec<&str> = ran.err.lines().filter_map(|line| line.split("Z3 says ").nth(1)).collect();
    assert_eq!((verdicts.first(), verdicts.last()), (Some(&"invalid"), Some(&"valid")), "{ran:?}");
    let ranged = |claim| format!("(forall ((k Int)) (=> (and (<= 0 k) (< k n)) {claim}))");
    let spellings = ["(= (select a k) 0)", "(= 0 (select a k))"].map(ranged);
    assert!(spellings.iter().any(|answer| squeezed(&ran.out).contains(answer)), "{ran:?}");
}

#[test]
fn a_sketch_goes_through_a_bounded_answer_without_quantifiers() {
    let ran = synrg(&["--strategy", "paper", "-v", &benchmark("sketches/median.sl")], "");
    assert!(ran.err.contains("P^b: mid = (ite ") && ran.err.ends_with("paper: Z3 says valid\n"), "{ran:?}");
    let log = synrg(&["--strategy", "paper", "-v", &benchmark("paper/prefix-range.sl")], "").err;
    assert!(log.contains("P^b: ") && log.lines().all(|it| !it.contains("P^b") || !it.contains("forall")), "{log}");
}

#[test]
fn answers_are_short_and_plain() {
    assert_eq!(
        squeezed(&response(&[&benchmark("paper/fill.sl")], "")),
        "( (define-fun inv ((a (Array Int Int)) (i Int)) Bool (forall ((k Int)) (=> (and (<= 0 k) (< k i)) (= (select a k) 0)))) )"
    );
    let upper = response(&[&benchmark("sketches/to-upper.sl")], "");
    assert!(upper.contains("(lower (select s i))"), "{upper}");
    let wrapped = response(&["--option", "pp.single_line=false", &benchmark("invariants/dutch-flag.sl")], "");
    assert!(wrapped.lines().all(|line| line.len() <= 110), "{wrapped}");
}

#[test]
fn horn_responses_use_the_words_of_z3() {
    let word = |name: &str| response(&[&benchmark(name)], "").lines().take(2).collect::<Vec<_>>().join(" ");
    assert_eq!(word("horn/interleave.smt2"), "sat (");
    assert_eq!(word("horn/overlapping-copy.smt2"), "unsat");
    assert_eq!(word("horn/row-sums.smt2"), "unsat (");
    let rules = "(declare-rel p (Int))(declare-rel q ())(declare-rel r ())(declare-var x Int)(rule (p 1))
        (rule (=> (and (p x) (> x 0)) q))(rule (=> (and (p x) (< x 0)) r))(query q)(query r)";
    assert!(response(&[], rules).starts_with("sat\nunsat\n(\n(define-fun p "));
}

#[test]
fn a_front_ends_flags_and_temporaries_are_undone() {
    let clauses = "(declare-rel entry ())(declare-rel loop (Int Int))(declare-rel error ())
        (declare-var i Int)(declare-var j Int)(declare-var t Int)(declare-var junk Int)
        (declare-var test Bool)(declare-var body Bool)(declare-var exit Bool)
        (rule entry)
        (rule (=> (and entry body (=> body (= j 0))) (loop j junk)))
        (rule (=> (and (loop i junk) (= test (< i 100000)) (=> body test) body (=> body (= t (+ i 1))) (= j t)) (loop j (* 2 junk))))
        (rule (=> (and (loop i junk) (= test (< i 100000)) exit (=> exit (not test)) (distinct i 100000)) error))
        (query error)";
    let expected = "unsat ( (define-fun entry () Bool true) (define-fun loop ((x0 Int) (x1 Int)) Bool (<= x0 100000)) (define-fun error () Bool false) )";
    assert_eq!(squeezed(&response(&[], clauses)), expected);
}

#[test]
fn one_job_and_a_seed_give_one_answer() {
    for name in ["invariants/lomuto-partition.sl", "sketches/median.sl", "horn/three-loops.smt2"] {
        let solve = || response(&["--seed", "5", &benchmark(name)], "");
        assert_eq!(solve(), solve());
    }
}
