//! The public API, beyond its documented examples.

use crate::support::*;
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
    Solver::new(Options::default()).solve(&Problem::parse("test", text).unwrap()).unwrap()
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
