use crate::{
    run::Options,
    solve::{
        Finding,
        testing::{horn_of, with_context},
    },
    term::{Sort, Term},
};
use std::time::Duration;

/// Each clause is `body => head`, over the integers x, y, z and n, the real r and the array a.
fn problem(predicates: &str, clauses: &[&str]) -> String {
    let variables = "(x Int) (y Int) (z Int) (n Int) (r Real) (a (Array Int Int))";
    let clause = |text: &&str| {
        let (body, head) = text.rsplit_once(" => ").unwrap();
        format!("(assert (forall ({variables}) (=> (and true {body}) {head})))")
    };
    format!("{predicates}{}(check-sat)", clauses.iter().map(clause).collect::<String>())
}

fn finding(predicates: &str, clauses: &[&str]) -> Finding {
    let options = Options { timeout: Duration::from_secs(60), ..Options::default() };
    with_context(&problem(predicates, clauses), options, |context| super::search(context, &horn_of(context))).1
}

const PAIR: &str = "(declare-fun p (Int Int) Bool)";

#[test]
fn safe_systems_get_invariants() {
    let systems: [(&str, &[&str]); 5] = [
        // A sum of two bounds.
        (PAIR, &["(= x 0) => (p x x)", "(p x y) => (p (+ x 1) (+ y 2))", "(p x y) (= x n) (> y (* 2 n)) => false"]),
        // Two phases.
        (
            PAIR,
            &[
                "true => (p 0 5000)",
                "(p x y) => (p (+ x 1) (ite (< x 5000) y (+ y 1)))",
                "(p 10000 y) (distinct y 10000) => false",
            ],
        ),
        // A recursive procedure at one argument.
        (
            PAIR,
            &[
                "(<= n 1) => (p n 1)",
                "(> n 1) (p (- n 1) x) (p (- n 2) y) => (p n (+ x y))",
                "(p 5 x) (distinct x 8) => false",
            ],
        ),
        (
            "(declare-fun p (Real) Bool)",
            &["true => (p 0.0)", "(p r) => (p (+ (/ r 2.0) 0.5))", "(p r) (> r 1.0) => false"],
        ),
        (
            "(declare-fun p ((Array Int Int) Int) Bool)",
            &[
                "(= (select a 0) 3) => (p a 1)",
                "(p a x) => (p (store a x y) (+ x 1))",
                "(p a x) (> (select a 0) 3) => false",
            ],
        ),
    ];
    for (predicates, clauses) in systems {
        assert!(matches!(finding(predicates, clauses), Finding::Solution(..)), "{clauses:?}");
    }
}

#[test]
fn a_bound_that_no_query_points_to_is_found_forwards() {
    // Backwards, the lemmas y + x > 0, y + 2x > 0, … never end.
    let clauses = ["true => (p 1 1)", "(p x y) (<= x z (+ x 1)) => (p z (+ y z))", "(p x y) (< y 1) => false"];
    assert!(matches!(finding(PAIR, &clauses), Finding::Solution(..)));
}

#[test]
fn a_call_is_derived_once_for_each_argument() {
    let clauses =
        ["(<= n 1) => (p n 1)", "(> n 1) (p (- n 1) x) (p (- n 2) y) => (p n (+ x y))", "(p 12 233) => false"];
    let Finding::Infeasible(refuted) = finding(PAIR, &clauses) else { panic!("the query is reachable") };
    assert!(refuted.instances().len() < 30);
}

#[test]
fn a_bug_behind_long_loops_has_a_short_trace() {
    let systems: [(&str, &[&str]); 3] = [
        // The sum has no linear closed form, and no guard depends on it.
        (PAIR, &["true => (p 0 0)", "(p x y) (< x 3000000) => (p (+ x 3) (+ y x))", "(p x y) (>= x 3000000) => false"]),
        (PAIR, &["true => (p 0 0)", "(p x y) => (p (+ x 1) (ite (< x 500000) y (+ y 2)))", "(p x 1000000) => false"]),
        // A turn takes two steps of a program counter.
        (
            PAIR,
            &[
                "true => (p 0 0)",
                "(p 0 y) => (p 1 (+ y 3))",
                "(p 1 y) => (p 0 (- y 1))",
                "(p 0 y) (> y 1000000) => false",
            ],
        ),
    ];
    for (predicates, clauses) in systems {
        let Finding::Infeasible(refuted) = finding(predicates, clauses) else { panic!("{clauses:?}") };
        assert!(!refuted.loops().is_empty() && refuted.instances().len() < 40, "{clauses:?}");
    }
}

#[test]
fn a_suggestion_is_used_only_if_it_is_inductive() {
    let clauses = ["true => (p 0 0)", "(p x y) => (p (+ x 1) (+ y x x 1))", "(p x y) (distinct y (* x x)) => false"];
    let (x, y) = (Term::param(0, &Sort::Int), Term::param(1, &Sort::Int));
    let options = Options { timeout: Duration::from_secs(60), ..Options::default() };
    let (_, finding) = with_context(&problem(PAIR, &clauses), options, |context| {
        let facts = [(0, x.at_most(&Term::int(1))), (0, y.equals(&x.times(&x)))];
        context.lemmas.post(facts, "test", crate::search::Standing::Likely);
        super::search(context, &horn_of(context))
    });
    assert!(matches!(finding, Finding::Solution(..)));
}
