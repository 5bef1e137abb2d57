//! The public API, beyond its documented examples.

use crate::support::*;
use std::sync::{Arc, mpsc};
use synrg::{Candidate, Heuristic, Options, Outcome, Problem, Solver};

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
