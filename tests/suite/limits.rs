//! Large and deep input: shared, or refused clearly, but never a crash.

use crate::support::*;
use std::process::Command;

const HEADER: &str = "(synth-fun f ((x Int)) Int)(declare-var x Int)";

#[test]
fn a_long_chain_of_lets_stays_shared() {
    let lets: String = (0..5000).map(|n| format!("(let ((t{} (ite (> t{n} 0) t{n} t{n}))) ", n + 1)).collect();
    let problem = format!("{HEADER}(constraint (let ((t0 x)) {lets}(= (f x) t5000){})", ")".repeat(5001));
    assert!(response(&[], problem).contains("Int x)"));
}

#[test]
fn helpers_that_double_stay_shared_or_are_given_up() {
    let chain = |call: &dyn Fn(usize) -> String| {
        let helpers: String = (0..200).map(|n| format!("(define-fun h{} ((x Int)) Int {})", n + 1, call(n))).collect();
        format!("{HEADER}(define-fun h0 ((x Int)) Int x){helpers}(constraint (= (f x) (h200 x)))")
    };
    assert!(response(&[], chain(&|n| format!("(ite (> x {n}) (h{n} x) (h{n} x))"))).contains("Int x)"));
    let result = response(&["--json"], chain(&|n| format!("(h{n} (h{n} (+ x 1)))")));
    assert!(result.contains("the expansion of the helper functions would not fit"), "{result}");
}

#[test]
fn deep_nesting_is_read_up_to_the_limit() {
    let nested =
        |depth: usize| format!("{HEADER}(constraint {}(= (f x) x){})", "(not ".repeat(depth), ")".repeat(depth));
    assert!(response(&[], nested(20_000)).contains("Int x)"));
    let ran = synrg(&[], nested(300_000));
    assert!(ran.code == Some(1) && ran.err.contains("nest deeper than the limit") && ran.err.len() < 500, "{ran:?}");
}

#[test]
fn an_expansion_that_would_not_fit_is_refused() {
    let binders: String = (0..40).map(|n| format!("(k{n} Int)")).collect();
    let sum: String = (0..40).map(|n| format!(" (select a k{n})")).collect();
    let problem = format!(
        "(synth-fun f () Bool)(declare-var a (Array Int Int))(constraint (or f (exists ({binders}) (= (+{sum}) 1))))"
    );
    assert!(
        response(&["--strategy", "paper", "--json"], problem)
            .contains("the expansion of the quantifiers would not fit")
    );
}

#[test]
fn reaching_the_memory_cap_ends_only_the_growth() {
    let problem = "(synth-fun f ((x Int) (y Int)) Int ((S Int (x y 1 (+ S S) (* S S) (mod S S)))))";
    let ran = synrg(&["enumerate", "-", "--memory", "2M"], problem);
    assert!(ran.code == Some(0) && (500..2048).contains(&ran.out.lines().count()), "{}", ran.out.lines().count());
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_address_space_is_a_refusal() {
    let wide = format!("{HEADER}(constraint (= (f x) (+{})))", " (- x 1)".repeat(2_000_000));
    let limited = |input: &str| {
        run(Command::new("sh").args(["-c", "ulimit -v 200000 && exec \"$0\" enumerate - -n 1", SYNRG]), input)
    };
    assert_eq!(limited(HEADER).out, "x\n");
    let ran = limited(&wide);
    assert!(ran.code == Some(1) && ran.err.contains("out of memory"), "{ran:?}");
}
