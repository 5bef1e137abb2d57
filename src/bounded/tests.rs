use super::*;
use crate::{
    properties::{formula, task},
    term::evaluate,
};

fn check() -> SatCheck {
    SatCheck::new(&task(), World { cells: vec![0, 1], bits: 4 })
}

fn ask(check: &mut SatCheck, text: &str, effort: u64) -> Answer {
    check.check(Query::new(&[formula(text)], effort)).unwrap()
}

#[test]
fn integers_never_wrap() {
    let mut check = check();
    assert!(matches!(ask(&mut check, "(< (* i i i i) 0)", 1000), Answer::Unsat(_)));
    let Answer::Sat(model) = ask(&mut check, "(= (* i n (abs n)) (- 343))", 1000) else { panic!("7 fits four bits") };
    assert!(evaluate(&formula("(= (* i n (abs n)) (- 343))"), &model, &[]).is_true());
}

#[test]
fn arrays_are_equal_by_their_content() {
    let mut check = check();
    assert!(matches!(ask(&mut check, "(distinct (store a i (select a i)) a)", 1000), Answer::Unsat(_)));
    assert!(matches!(ask(&mut check, "(and (= (store a i 1) b) (distinct a b))", 1000), Answer::Sat(_)));
}

#[test]
fn the_core_names_what_was_needed() {
    let (formulas, tracked) = ([formula("(> i 0)")], [formula("p"), formula("(< i 0)")]);
    assert!(
        matches!(check().check(Query { formulas: &formulas, tracked: &tracked, effort: 100 }), Ok(Answer::Unsat(core)) if core == [1])
    );
}

#[test]
fn a_hard_query_is_cut_off_and_the_next_one_works() {
    let mut check = SatCheck::new(&task(), World { cells: Vec::new(), bits: 24 });
    assert!(matches!(ask(&mut check, "(and (> i 1) (> n 1) (= (* i n) 1000000000039))", 10), Answer::Unknown));
    assert!(matches!(ask(&mut check, "(= i 3)", 10), Answer::Sat(_)));
}
