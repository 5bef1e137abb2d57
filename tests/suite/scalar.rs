//! Horn clauses over scalars: deep bugs, and verdicts that depend on what a model chooses.

use crate::support::*;

#[test]
fn a_long_loop_is_explained_by_its_first_turn_and_its_end() {
    let ran = synrg(&["--explain", &benchmark("horn/late-overflow.smt2")], "");
    assert_eq!(ran.out, "unsat\n");
    assert!(ran.err.contains(" times, up to ") && ran.err.lines().count() < 20, "{}", ran.err);
}

#[test]
fn a_trace_that_a_model_can_rule_out_is_shown_and_not_believed() {
    let table = [
        ("(x Int)", "(= (mod x 0) 3)", "a division by zero"),
        ("(x Key) (y Key)", "(distinct x y)", "the number of elements of the sort Key"),
    ];
    for (variables, guard, cause) in table {
        let text = format!(
            "(set-logic HORN)(declare-sort Key 0)(declare-fun on () Bool)(assert on)
            (assert (forall ({variables}) (=> (and on {guard}) false)))(check-sat)"
        );
        let ran = synrg(&["--explain", "--timeout", "20"], text);
        assert!(ran.out == "unknown\n" && ran.err.contains("on ⇒ false") && ran.err.contains(cause), "{ran:?}");
    }
}

#[test]
fn the_property_directed_search_can_be_switched_off() {
    let has_run = |args: &[&str]| {
        let ran = synrg(&[args, &["-v", &benchmark("horn/chc-constraint.sl")]].concat(), "");
        ran.err.contains("pdr: level")
    };
    assert!(has_run(&[]) && !has_run(&["--without", "pdr"]));
}
