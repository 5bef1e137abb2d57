//! The public API, beyond its documented examples.

use crate::{
    splice::{Confirmation, confirm},
    support::*,
};
use std::sync::{Arc, mpsc};
use synrg::{Candidate, Expression, Heuristic, Options, Outcome, Problem, Report, Solver, Sort, View};

#[test]
fn a_running_solve_is_cancelled_from_another_thread() {
    let (mut options, (events, started)) = (Options::default(), mpsc::channel());
    options.on_event = Some(Arc::new(move |_| events.send(()).unwrap_or(())));
    let cancel = options.cancel.clone();
    std::thread::spawn(move || started.recv().map(|()| cancel.cancel()));
    let report = Solver::new(options).solve(&Problem::parse("endless", ENDLESS).unwrap()).unwrap();
    assert!(matches!(report.outcome(), Outcome::Unknown(reason) if reason.contains("cancelled")), "{report:?}");
}

#[test]
fn a_heuristic_that_drops_terms_never_causes_infeasible() {
    struct OnlyLeaves;
    impl Heuristic for OnlyLeaves {
        fn keep(&self, candidate: &Candidate) -> bool {
            candidate.rule.arity == 0
        }
    }
    let builder = Problem::builder().unknown_with_grammar("f", &[], "Int", "((S Int (1 (+ S S))))");
    let (problem, mut options) = (builder.constraint("(= f 2)").build().unwrap(), Options::default());
    options.heuristic = Some(Arc::new(OnlyLeaves));
    options.strategy = synrg::Strategy::Paper;
    options.timeout = std::time::Duration::from_secs(1);
    let report = Solver::new(options).solve(&problem).unwrap();
    assert!(matches!(report.outcome(), Outcome::Unknown(_)), "{report:?}");
    assert!(report.stats().rows.iter().any(|row| row.pruned_heuristic > 0));
}

#[test]
fn a_builders_parts_cannot_add_commands() {
    assert!(Problem::builder().constraint("true) (constraint false").build().is_err());
    assert!(Problem::builder().variable("x| Int) (declare-var |y", "Int").build().is_err());
    assert_eq!(
        Problem::builder().unknown("two words", &[], "Int").build().unwrap().unknowns().next(),
        Some("two words")
    );
}

#[test]
fn enumerating_an_unknown_that_is_not_there_is_an_error() {
    let problem = Problem::parse("f", SUCCESSOR).unwrap();
    let result = problem.enumerate(1, 4, &Options::default(), |_| std::ops::ControlFlow::Break(()));
    assert!(matches!(result, Err(synrg::Error::Argument(cause)) if cause.contains("numbered 1")));
}

fn solved(text: &str) -> Report {
    let mut options = Options::default();
    options.jobs = 1;
    Solver::new(options).solve(&Problem::parse("test", text).unwrap()).unwrap()
}

/// The term in a notation of the test's own, from its typed view alone.
fn walked(term: &Expression) -> String {
    let all = |arguments: Vec<Expression>| arguments.iter().map(walked).collect::<Vec<_>>().join(", ");
    match term.view() {
        View::Bool(truth) => truth.to_string(),
        View::Int(number) => number.to_string(),
        View::Real { numerator, denominator } => format!("{numerator}/{denominator}"),
        View::String(codes) => format!("{codes:?}"),
        View::BitVec { width, value } => format!("{value}u{width}"),
        View::Variable(variable) => variable.name,
        View::Apply { operator, arguments } => format!("{operator}[{}]", all(arguments)),
        View::Call { function, arguments } => format!("{function}({})", all(arguments)),
        View::Forall(variable, body) => format!("all {}: {:?}. {}", variable.name, variable.sort, walked(&body)),
        View::Exists(variable, body) => format!("some {}: {:?}. {}", variable.name, variable.sort, walked(&body)),
        View::Array { cells, elsewhere } => format!("{cells:?} else {elsewhere}"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_body_can_be_walked_with_its_sorts() {
    let cases = [
        (
            "(forall ((i Int)) (exists ((j Bool)) (= j (< (h i) k0))))",
            "all k1: Int. some k2: Bool. =[k2, <[h(k1), k0]]",
        ),
        ("(= ((_ extract 1 0) #xfe) #b10)", "=[(_ extract 1 0)[254u8], 2u2]"),
        ("(let ((t (- 7))) (< t (select a t)))", "<[-7, select[a, -7]]"),
        ("(and (< 0.5 1.0) (= \"a\" \"\"))", "and[<[1/2, 1/1], =[[97], []]]"),
    ];
    for (body, expected) in cases {
        let header = "(define-fun h ((x Int)) Int x)(synth-fun f ((k0 Int) (a (Array Int Int))) Bool";
        let report = solved(&format!("{header} ((S Bool ({body}))))"));
        let Outcome::Solved(solution) = report.outcome() else { panic!("{report:?}") };
        let definition = &solution.definitions()[0];
        assert_eq!((&*walked(definition.body()), definition.body().sort()), (expected, Sort::Bool));
        assert_eq!(definition.parameters()[1].sort, Sort::Array(Sort::Int.into(), Sort::Int.into()));
    }
}

#[test]
fn the_trace_of_a_reachable_query_is_data() {
    let clauses = "(declare-fun p (Int (Array Int Int)) Bool)
        (assert (p 0 ((as const (Array Int Int)) 7)))
        (assert (forall ((n Int) (a (Array Int Int))) (=> (and (p n a) (= n 0)) (p 5 (store a 1 n)))))
        (assert (forall ((m Int) (a (Array Int Int))) (=> (p m a) (< m 5))))";
    let report = solved(clauses);
    let steps: Vec<_> =
        report.trace().iter().map(|step| (step.constraint, &*step.label, step.times.to_i128())).collect();
    assert_eq!(
        steps,
        [(0, "assert at line 2", Some(1)), (1, "assert at line 3", Some(1)), (2, "assert at line 4", Some(1))]
    );
    let mut last: Vec<String> =
        report.trace()[2].values.iter().map(|(name, it)| format!("{name} = {}", walked(it))).collect();
    last.sort();
    assert_eq!(last, ["a = [(1, 0)] else 7", "m = 5"]);

    let result: serde_json::Value = serde_json::from_str(&response(&["--json"], clauses)).unwrap();
    assert_eq!(result["trace"][0]["fact"], "(p 0 ((as const (Array Int Int)) 7))");
    assert!(result["trace"][2]["values"].as_array().unwrap().contains(&serde_json::json!({"name": "m", "value": "5"})));
}

#[test]
fn the_lemmas_of_an_unfinished_search_hold_of_what_is_derived() {
    let rules = "(declare-fun p (Int Int) Bool)(assert (p 0 1))
        (assert (forall ((n Int) (x Int)) (=> (p n x) (p (+ n 1) (* x (+ n 2))))))";
    let queries = "(assert (forall ((n Int) (x Int)) (=> (p n x) (>= n 0))))
        (assert (forall ((n Int) (x Int) (y Int)) (=> (and (p n x) (p n y)) (= x y))))";
    let problem = Problem::parse("factorial", format!("{rules}{queries}")).unwrap();
    let mut solver = Solver::new(Options::default());
    // A slow machine needs longer to prove its first lemma.
    let mut reports = [1, 4, 16, 64].into_iter().map(|seconds| {
        solver.options_mut().timeout = std::time::Duration::from_secs(seconds);
        solver.solve(&problem).unwrap()
    });
    let report = reports.find(|report| !report.lemmas().is_empty()).expect("n ≥ 0 is proved");
    assert!(matches!(report.outcome(), Outcome::Unknown(_)));
    let formulas: Vec<String> = report.lemmas().iter().map(|lemma| lemma.formula.to_string()).collect();
    let answer = format!("((define-fun p ((x0 Int) (x1 Int)) Bool (and {})))", formulas.join(" "));
    let derived = "(declare-fun p (Int Int) Bool)(assert (and (p 0 1) (p 1 2) (p 2 6) (p 3 24)))";
    assert_eq!(confirm(derived, &answer), Confirmation::Proved, "{answer}");
}
