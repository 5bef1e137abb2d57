//! The enumerator and the function searches, from outside.

use crate::support::*;

#[test]
fn a_probabilistic_grammar_puts_likely_terms_first() {
    let (scratch, problem) = (Scratch::new(), "(synth-fun f ((x Int)) Int ((S Int (x 2 (+ S S) (* S S)))))");
    let weights = scratch.write("weights", "0.5 S x\n0.5 * *\n0.01 S +\n0.01 S 2\n");
    let ran = synrg(&["enumerate", "-", "--limit", "3", "--sizes", "--pcfg", &weights], problem);
    assert_eq!(squeezed(&ran.out), "1 x 3 (* x x) 5 (* x (* x x))", "{ran:?}");
    let ran = synrg(&["enumerate", "-", "--pcfg", &scratch.write("wrong", "0.5 S x\n7 S +\n")], problem);
    assert!(ran.code != Some(0) && ran.err.contains("wrong:2: `7` is not a probability"), "{ran:?}");
}

#[test]
fn probe_changes_the_weights_during_a_search() {
    let flags = ["-v", "--heuristic", "probe", "--without", "cases", "--no-inversion"];
    let ran = synrg(&[&flags[..], &[&benchmark("strings/default-scheme.sl")]].concat(), "");
    assert!(ran.err.contains("the weights are now") && ran.out.contains("define-fun"), "{ran:?}");
}

#[test]
fn lookups_are_counted_apart_from_terms_built() {
    let lookups = |flags: &[&str]| {
        let (scratch, problem) = (Scratch::new(), benchmark("functions/nibble-above.sl"));
        response(&[flags, &["--stats", &scratch.path("stats.json"), &problem]].concat(), "");
        let stats: serde_json::Value = serde_json::from_str(&scratch.read("stats.json")).unwrap();
        stats["rows"].as_array().unwrap().iter().map(|row| row["lookups"].as_u64().unwrap()).sum::<u64>()
    };
    assert!(lookups(&[]) > 0 && lookups(&["--no-inversion"]) == 0);
}
