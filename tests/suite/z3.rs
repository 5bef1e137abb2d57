//! Programs that call Z3 for Horn clauses.

use crate::{client::Client, support::*};
use std::process::Command;

const SAFE: &str = "(set-logic HORN)(declare-fun p (Int) Bool)(assert (forall ((x Int)) (=> (>= x 0) (p x))))
    (assert (forall ((x Int)) (=> (p x) (>= x 0))))";
const MODEL: &str = "(\n(define-fun p ((x0 Int)) Bool ";
/// It is safe, but its invariant is the factorial.
const HARD: &str = "(declare-fun p (Int Int) Bool)(assert (p 0 1))
    (assert (forall ((n Int) (x Int)) (=> (p n x) (p (+ n 1) (* x (+ n 2))))))
    (assert (forall ((n Int) (x Int) (y Int)) (=> (and (p n x) (p n y)) (= x y))))";

fn output(args: &[&str], input: &str) -> String {
    let ran = synrg(args, input);
    assert_eq!((ran.code, &*ran.err), (Some(0), ""), "{ran:?}");
    ran.out
}

#[test]
fn with_any_flag_of_z3_the_answer_is_one_word() {
    let flags =
        ["-in", "-smt2", "-T:90", "-t:90000", "-v:0", "-st", "-nw", "-memory:900", "fp.engine=spacer", "--dialect=z3"];
    for flag in flags {
        assert_eq!(output(&[flag], &format!("{SAFE}(check-sat)")), "sat\n", "{flag}");
    }
    let scratch = Scratch::new();
    let file = scratch.write("n=1.smt2", format!("{SAFE}(check-sat)"));
    assert_eq!(output(&["-smt2", &file, "fp.xform.slice=false"], ""), "sat\n");
    assert!(output(&[&file], "").starts_with(&format!("sat\n{MODEL}")));
    assert_eq!(output(&["-in"], SAFE), "");
}

#[test]
fn the_model_comes_when_it_is_asked_for() {
    for (flag, ending) in
        [("-model", "(check-sat)"), ("dump_models=true", "(check-sat)"), ("-in", "(check-sat)(get-model)")]
    {
        let text = output(&[flag], &format!("{SAFE}{ending}"));
        assert!(text.starts_with(&format!("sat\n{MODEL}")) && text.lines().count() == 4, "{text}");
    }
    assert_eq!(output(&["-model"], &format!("{SAFE}(assert (p (- 1)))(check-sat)")), "unsat\n");
    let rules = "(declare-rel p (Int))(declare-rel e ())(rule (p 1))(rule (=> (p 2) e))";
    assert_eq!(output(&["-in"], &format!("{rules}(query e)")), "unsat\n");
    assert!(
        output(&["-in"], &format!("{rules}(query e :print-certificate true)")).starts_with(&format!("unsat\n{MODEL}"))
    );
}

#[test]
fn what4_gets_its_predicates_as_lambdas() {
    let options = "(set-option :produce-models true)(set-option :pp.decimal true)";
    Client::new("-smt2 -in -t:90000").converse(&[
        (&format!("{options}{SAFE}(check-sat)"), "sat"),
        ("(get-value (p))", "((p (lambda ((x0 Int)) …)))"),
    ]);
}

#[test]
fn each_way_to_set_a_time_limit_gives_unknown() {
    for flag in ["-t:200", "timeout=200", "-T:1"] {
        assert_eq!(output(&[flag], &format!("{HARD}(check-sat)")), "unknown\n", "{flag}");
    }
    Client::new("-in").converse(&[
        (&format!("(set-option :timeout 200)(push){HARD}(check-sat)"), "unknown"),
        ("(get-info :reason-unknown)", "(:reason-unknown \"the time limit was reached\")"),
        (&format!("(pop)(set-option :timeout 0){SAFE}(check-sat)"), "sat"),
    ]);
    assert_eq!(
        output(&["--timeout", "0.2"], &format!("(set-option :timeout 999999999){HARD}(check-sat)")),
        "unknown\n"
    );
}

#[cfg(unix)]
#[test]
fn under_the_name_z3_it_finds_a_real_one_or_none() {
    let (scratch, path) = (Scratch::new(), std::env::var("PATH").unwrap());
    scratch.write("link/other", "");
    scratch.write("wrapper/other", "");
    scratch.write("real/other", "");
    std::os::unix::fs::symlink(SYNRG, scratch.path("link/z3")).unwrap();
    scratch.script("wrapper/z3", &format!("exec '{SYNRG}' \"$@\""));
    scratch.script("real/z3", &format!("PATH='{path}' exec '{}' \"$@\"", z3()));
    let call = |folders: &[&str], args: &[&str]| {
        let folders: Vec<String> = folders.iter().map(|folder| scratch.path(folder)).collect();
        let mut command = Command::new(format!("{}/z3", folders[0]));
        command.args(args).env_remove("SYNRG_Z3").env("XDG_DATA_HOME", scratch.path("")).env("PATH", folders.join(":"));
        run(&mut command, format!("{SAFE}(check-sat)"))
    };
    assert_eq!(call(&["link", "real"], &[]).out, "sat\n");
    assert!(call(&["link"], &["--version"]).out.starts_with("Z3 version 4."));
    for (folder, cause) in [("link", "other than synrg itself"), ("wrapper", "needs a real Z3")] {
        let ran = call(&[folder], &["-in"]);
        assert!(ran.code == Some(3) && ran.out.starts_with("(error ") && ran.err.contains(cause), "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn the_z3_beside_the_program_needs_no_path() {
    let (scratch, path) = (Scratch::new(), std::env::var("PATH").unwrap());
    assert_eq!(run(Command::new("cp").args([SYNRG, &scratch.path("synrg")]), "").code, Some(0));
    scratch.script("z3", &format!("PATH='{path}' exec '{}' \"$@\"", z3()));
    assert_eq!(run(Command::new(scratch.path("synrg")).env_clear(), SUCCESSOR).out, SUCCESSOR_ANSWER);
}
