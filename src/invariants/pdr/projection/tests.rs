use super::*;
use crate::{
    properties::{formula, z3},
    term::{Answer, Evaluator, Model, Value, evaluate},
};

fn is_named(variable: &Term, names: &[&str]) -> bool {
    names.contains(&variable.to_string().split('|').find(|part| !part.is_empty()).unwrap())
}

/// The projection onto `kept`, in a model that also meets `hint`.
fn projected(text: &str, hint: &str, kept: &[&str]) -> (Term, Model) {
    let Answer::Sat(model) = z3(&[formula(text), formula(hint)]) else { panic!("no model of {text}") };
    (
        Term::all(project(&[formula(text)], Implicant::new(&model, &mut Evaluator::default()), &|variable| {
            is_named(variable, kept)
        })),
        model,
    )
}

#[test]
fn projections_are_the_expected_case() {
    let table = [
        ("(and (< 3 i) (< i n))", "true", &["n"][..], "(< 4 n)"),
        ("(and (= (* 2 i) n) (< 0 i))", "true", &["n"], "(and (= (mod n 2) 0) (< 0 n))"),
        ("(and (= (mod i 3) 1) (<= n i (+ n 1)))", "(= n 3)", &["n"], "(= (mod n 3) 0)"),
        ("(= n (ite p (abs i) 0))", "(and p (< i 0))", &["n", "p"], "(and p (< 0 n))"),
        ("(< 4 (div n 5) i)", "true", &["n"], "(<= 25 n)"),
        (
            "(and (= b (store a i 7)) (= (select a n) 1))",
            "(< i n)",
            &["b", "i", "n"],
            "(and (< i n) (= (select b i) 7) (= (select b n) 1))",
        ),
        ("(< (select a i) (select a n))", "(< n i)", &["i", "n"], "(< n i)"),
    ];
    for (text, hint, kept, expected) in table {
        let (cube, _) = projected(text, hint, kept);
        let is_expected = matches!(z3(&[cube.equals(&formula(expected)).negated()]), Answer::Unsat(_));
        assert!(is_expected, "{text} gives {cube}");
    }
}

#[test]
fn a_real_between_bounds_orders_them() {
    let [x, low, high] = [0, 1, 2].map(|position| Term::param(position, &Sort::Real));
    let between = [low.below(&x), x.at_most(&high)];
    let Answer::Sat(model) = z3(&between) else { panic!("there is room") };
    assert_eq!(
        project(&between, Implicant::new(&model, &mut Evaluator::default()), &|variable| *variable != x),
        [low.below(&high)]
    );
}

#[test]
fn a_projection_holds_in_the_model_and_each_of_its_states_has_a_witness() {
    let mut rng = fastrand::Rng::with_seed(7);
    let (i, n) = (formula("(< i 0)").variables()[0].clone(), formula("(< n 0)").variables()[0].clone());
    let at = |first: i64, second: i64| -> Model {
        [(i.clone(), Value::int(first)), (n.clone(), Value::int(second))].into_iter().collect()
    };
    for _ in 0..300 {
        let mut atom = || {
            let [a, b, c] = [0; 3].map(|_| Term::int(rng.i64(-4..5)));
            let sum = i.times(&a).plus(&n.times(&b)).plus(&c);
            let divided = |op| Term::make(op, vec![sum.clone(), Term::int(3)]);
            [
                sum.at_most(&c),
                sum.below(&n),
                divided(Op::Mod).equals(&Term::int(1)),
                divided(Op::Div).plus(&i).at_most(&b),
            ][rng.usize(..4)]
            .clone()
        };
        let atoms = [atom(), atom(), atom(), atom()];
        let model = at(rng.i64(-6..7), rng.i64(-6..7));
        let whole = Term::all(atoms.iter().map(|atom| atom.signed(evaluate(atom, &model, &[]).is_true())));
        let cube = Term::all(project(
            std::slice::from_ref(&whole),
            Implicant::new(&model, &mut Evaluator::default()),
            &|variable| *variable == n,
        ));
        assert!(!cube.contains(&i) && evaluate(&cube, &model, &[]).is_true(), "{whole} gives {cube}");
        for value in (-6..7).filter(|&value| evaluate(&cube, &at(0, value), &[]).is_true()) {
            let mut witnesses = (0..200).flat_map(|size| [size, -size]);
            assert!(witnesses.any(|it| evaluate(&whole, &at(it, value), &[]).is_true()), "{whole} gives {cube}");
        }
    }
}
