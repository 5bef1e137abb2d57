use super::*;
use crate::{
    problem::Carried,
    properties::{script, task, task_with},
    run::Options,
    term::Sort,
    verify::Pool,
};

fn confirm(text: &str, claim: impl FnOnce(&Spec) -> Trace) -> Confirmation {
    let script = script(text);
    let spec = Spec::new(script.problem()).unwrap();
    confirm_trace(&mut Smt { pool: &Pool::new(None), task: &task() }, &spec, claim(&spec), 5000).unwrap()
}

fn instance(spec: &Spec, constraint: usize, values: &[Term]) -> Instance {
    Instance { constraint, values: spec.formulas[constraint].variables().into_iter().zip(values.to_vec()).collect() }
}

/// Whether the query alone, with values left to Z3, is a proof; `None` if it is not even a conditional one.
fn is_unconditional(declarations: &str, variables: &str, guard: &str) -> Option<bool> {
    let text = format!("{declarations}(declare-fun p () Bool)(assert (forall ({variables}) (not {guard})))(check-sat)");
    let claim = |spec: &Spec| {
        let instances = vec![instance(spec, 0, &spec.formulas[0].variables())];
        Contradiction { conditions: vec![spec.simplified[0].negated()], instances }.into()
    };
    match confirm(&text, claim) {
        Confirmation::Proved(_) => Some(true),
        Confirmation::Conditional(_) => Some(false),
        Confirmation::Unconfirmed => None,
    }
}

#[test]
fn a_horn_file_is_refuted_only_for_every_value_of_a_division_by_zero() {
    let table = [
        ("(= (div x 0) 7)", Some(false)),
        ("(and (= y 0) (< (mod x y) 0))", Some(false)),
        ("(= (div x y) 7)", Some(true)),
        ("(and (= y 0) (or (= x 3) (= (div x y) 7)) (= x 3))", Some(true)),
        ("(= (/ (to_real x) 0.0) 7.0)", Some(false)),
        ("(< (mod x 2) 0)", None),
    ];
    for (guard, expected) in table {
        assert_eq!(is_unconditional("", "(x Int) (y Int)", guard), expected, "{guard}");
    }
}

#[test]
fn a_horn_file_is_refuted_only_for_every_size_of_a_sort() {
    let table = [
        ("(distinct x y)", false),
        ("(< (select a x) (select a y))", false),
        ("(forall ((z U)) (= z x))", false),
        ("(< 4 (select a x) (+ (select a y) 1))", true),
    ];
    for (guard, expected) in table {
        let variables = "(x U) (y U) (a (Array U Int))";
        assert_eq!(is_unconditional("(declare-sort U 0)", variables, guard), Some(expected), "{guard}");
    }
}

#[test]
fn a_loop_counts_only_if_its_induction_holds() {
    let text =
        "(declare-fun p (Int) Bool)(assert (p 0))(assert (forall ((t Int)) (=> (and (p t) (< t 1000)) (p (+ t 1)))))
        (assert (forall ((t Int)) (=> (and (p t) (>= t END)) false)))(check-sat)";
    let [counter, current, last] = ["counter", "current", "last"].map(|tag| Term::fresh(tag, 0, &Sort::Int));
    let is_proved = |end: i64, conditions: Vec<Term>, carried: Vec<Carried>| {
        let (before, after) = if carried.is_empty() { (&counter, Term::int(end)) } else { (&current, last.clone()) };
        let claim = |spec: &Spec| {
            let instances = vec![
                instance(spec, 0, &[]),
                instance(spec, 1, std::slice::from_ref(before)),
                instance(spec, 2, &[after]),
            ];
            let state = spec.problem.unknowns[0].apply(0, vec![before.clone()]);
            let loops = vec![Induction { turn: 1..2, counter: counter.clone(), turns: Term::int(end), state, carried }];
            Trace { steps: Contradiction { conditions, instances }, loops }
        };
        matches!(confirm(&text.replace("END", &end.to_string()), claim), Confirmation::Proved(_))
    };
    assert!(is_proved(1000, Vec::new(), Vec::new()));
    assert!(!is_proved(1001, Vec::new(), Vec::new()));
    // Neither the counter nor what the loop leaves behind may be chosen.
    assert!(!is_proved(1001, vec![counter.equals(&Term::int(0))], Vec::new()));
    let unchanged =
        Carried { current: current.clone(), first: Term::int(0), next: current.clone(), last: last.clone() };
    assert!(!is_proved(1001, vec![last.equals(&Term::int(1001))], vec![unchanged]));
}

#[test]
fn an_explained_trace_has_small_values() {
    let mut smt = Smt { pool: &Pool::new(None), task: &task_with(Options { explain: true, ..Options::default() }) };
    let condition = crate::properties::formula("(= (+ (* 1001 i) (* 1000 n)) 1)");
    let mut values: Vec<Value> = witness(&mut smt, &[condition], 5000).unwrap().unwrap().into_values().collect();
    values.sort();
    assert_eq!(values, [Value::int(-1), Value::int(1)]);
}
