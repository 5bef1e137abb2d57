use super::*;
use crate::{
    problem::{Closure, Contradiction, Instance, Spec, ValueTable},
    properties::{script, task},
    term::{Sort, Term, Value},
};

const PROBLEM: &str = "(synth-fun f ((x Int)) Int ((S Int (0 (+ S x)))))(declare-var x Int)(constraint (>= (f x) 0))(constraint (> (f x) x))";

fn with_z3(test: impl FnOnce(&mut Smt, &Spec)) {
    test(&mut Smt { pool: &Pool::new(None), task: &task() }, &Spec::new(script(PROBLEM).problem()).unwrap());
}

fn at_zero(spec: &Spec) -> Vec<Instance> {
    vec![Instance {
        constraint: 1,
        values: spec.formulas[1].variables().into_iter().map(|x| (x, Term::int(0))).collect(),
    }]
}

#[test]
fn a_wrong_body_is_told_by_the_constraint_that_it_breaks() {
    with_z3(|smt, spec| {
        let x = Term::param(0, &Sort::Int);
        assert!(
            matches!(verify(smt, spec, &[Term::int(5)], 5000), Ok(Verdict::Invalid(1, model)) if model[0] >= Value::int(5))
        );
        assert!(matches!(verify(smt, spec, &[x.offset(1)], 5000), Ok(Verdict::Invalid(0, _))));
        assert!(matches!(
            verify(smt, spec, &[Term::int(0).at_most(&x).ite(&x.offset(1), &Term::int(0))], 5000),
            Ok(Verdict::Valid(_))
        ));
    });
}

#[test]
fn a_false_contradiction_is_not_confirmed() {
    with_z3(|smt, spec| {
        for conditions in [Vec::new(), vec![Term::bool(false)]] {
            assert!(
                confirm_contradiction(smt, spec, Contradiction { conditions, instances: at_zero(spec) }, 5000)
                    .unwrap()
                    .is_none()
            );
        }
    });
}

#[test]
fn a_table_of_values_counts_only_if_it_is_closed() {
    with_z3(|smt, spec| {
        let mut confirms = |value: i64| {
            let table = ValueTable { points: vec![vec![Value::int(0)]], rows: vec![vec![vec![Value::int(value)]]] };
            confirm_closure(smt, spec, Closure { instances: at_zero(spec), tables: vec![Some(table)] }, 5000)
                .unwrap()
                .is_some()
        };
        assert!(confirms(0) && !confirms(-1));
    });
}
