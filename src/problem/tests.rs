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
