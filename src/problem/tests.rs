use super::*;
use crate::properties::{script, task};

fn horn(text: &str) -> Option<Horn> {
    let script = script(&format!(
        "(synth-fun p ((x Int) (u Int)) Bool)(declare-var x Int)(declare-var y Int)(declare-var u Int){text}"
    ));
    Horn::new(&Spec::new(script.problem()).unwrap(), &task()).unwrap()
}

fn shapes(horn: &Horn) -> Vec<String> {
    let show = |clause: &Clause| {
        format!("{} {:?} {:?}", clause.body.len(), clause.guard, clause.head.as_ref().map(|head| &head.args[0]))
    };
    let mut shapes: Vec<String> = horn.clauses.iter().map(show).collect();
    shapes.sort();
    shapes
}

#[test]
fn clauses_are_recognised_by_meaning() {
    let plain = "(constraint (=> (= x 0) (p x u)))(constraint (=> (and (p x u) (= y (+ x 1))) (p y u)))(constraint (=> (p x u) (>= x 0)))";
    let negated = "(constraint (not (or (and (p x u) (< x 0)) (and (not (p y u)) (= y (+ 1 x)) (p x u)) (and (not (p x u)) (= 0 x)))))";
    for text in [plain, negated] {
        assert_eq!(shapes(&horn(text).unwrap()), ["0 [] Some(0)", "1 [(< x0 0)] None", "1 [] Some((+ x0 1))"]);
    }
}

#[test]
fn an_argument_that_no_guard_depends_on_is_sliced() {
    let horn =
        horn("(constraint (p 0 0))(constraint (=> (p x u) (p (+ x 1) (+ u x))))(constraint (=> (p x u) (>= x 0)))")
            .unwrap();
    assert_eq!(horn.relevant_params(), [[Term::param(0, &Sort::Int)]]);
}

#[test]
fn a_predicate_without_a_loop_is_inlined_and_defined_again() {
    let horn = horn("(constraint (=> (> x 3) (p x (+ x 1))))(constraint (=> (p x u) (> u 0)))").unwrap();
    assert_eq!(horn.predicates().count(), 0);
    assert_eq!(horn.complete(vec![Term::bool(false)])[0].sorted().to_string(), "(and (<= 4 x0) (= x1 (+ x0 1)))");
}

#[test]
fn two_heads_are_not_horn() {
    assert!(horn("(constraint (or (p x u) (p y u)))").is_none());
}

const SECOND: &str = "(synth-fun q ((x Int) (u Int)) Bool)";

#[test]
fn constants_and_equal_arguments_are_propagated_and_defined_again() {
    let text = "(constraint (p x x))(constraint (=> (p x u) (p (+ x 1) (+ u 1))))
        (constraint (=> (and (p x u) (< x u)) (q x 0)))(constraint (=> (q x u) (q (+ x 1) u)))(constraint (=> (q x u) (> x 0)))";
    let horn = horn(&format!("{SECOND}{text}")).unwrap();
    assert_eq!(horn.predicates().count(), 0);
    let bodies = horn.complete(vec![Term::bool(true); 2]);
    assert_eq!(format!("{bodies:?}"), "[(= x1 x0), false]");
}

#[test]
fn choices_become_clauses_only_by_paths() {
    let text = "(constraint (p 0 0))(constraint (=> (and (p x u) (or (= y (+ x 1)) (= y (+ x u)))) (p y x)))
        (constraint (=> (p x u) (>= x 0)))";
    let whole = horn(text).unwrap();
    assert_eq!((whole.clauses.len(), whole.by_paths(&task()).unwrap().clauses.len()), (3, 4));
}

#[test]
fn an_argument_that_is_only_handed_on_is_sliced_even_where_premises_join() {
    let text =
        "(constraint (p 1 u))(constraint (=> (and (p x u) (p y u)) (p (+ x y) u)))(constraint (=> (p x u) (> x 0)))";
    assert_eq!(horn(text).unwrap().relevant_params(), [[Term::param(0, &Sort::Int)]]);
    let counted = text.replace("(p (+ x y) u)", "(p (+ x y) (+ u 1))");
    assert_eq!(horn(&counted).unwrap().relevant_params()[0].len(), 2);
}

#[test]
fn a_program_counter_takes_only_constants() {
    let text =
        "(constraint (p 0 0))(constraint (=> (p x u) (p (+ x 1) (ite (< x 9) 1 u))))(constraint (=> (p x u) (< u x)))";
    assert_eq!(horn(text).unwrap().program_counters(), [[Term::param(1, &Sort::Int)]]);
}

#[test]
fn premises_come_before_their_heads() {
    let text = "(constraint (q 0 0))(constraint (=> (q x u) (q (+ x 1) x)))(constraint (=> (and (q x u) (< y (* 2 x))) (p y (* 3 u))))
        (constraint (=> (p x u) (< x u)))";
    let horn = horn(&format!("{SECOND}{text}")).unwrap();
    assert_eq!((horn.in_order(), horn.components().is_recursive), (vec![1, 0], vec![false, true]));
}
