//! Programs that call cvc5 or CVC4, played by a small client.

use crate::{client::Client, support::*};

#[test]
fn each_question_is_answered_while_stdin_stays_open() {
    let mut client = Client::new("-");
    let answer = |body: &str| format!("(\n(define-fun f () Int {body})\n)\n");
    assert_eq!(client.ask("(synth-fun f () Int ((S Int (1 2 3))))(constraint (> f 1))(check-synth)"), answer("2"));
    assert_eq!(client.ask("(check-synth-next)"), answer("3"));
    assert_eq!(client.ask("(check-synth-next)"), "fail\n");
    assert_eq!(client.ask("(constraint (> f 2))\n(check-synth)"), answer("3"));
    assert_eq!(client.ask("(constraint (> f 3))\n(check-synth)"), "infeasible\n");
}

#[test]
fn the_next_solution_differs_also_without_a_grammar() {
    let mut client = Client::new("");
    let first = client.ask("(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (> (f x) x))(check-synth)");
    let second = client.ask("(check-synth-next)");
    assert!(first != second && second.contains("define-fun"), "{first}{second}");
}

#[test]
fn the_flags_of_callers_are_accepted_and_kept_out_of_the_short_help() {
    for flags in [
        "--lang sygus2 --sygus --strings-exp --fp-exp",
        "--lang=sygus --force-logic=ALL --tlimit=0 --tlimit-per 0",
        "--lang sygus1",
    ] {
        assert_eq!(Client::new(flags).ask(SUCCESSOR), SUCCESSOR_ANSWER);
    }
    assert!(!synrg(&["-h"], "").out.contains("tlimit") && synrg(&["--help"], "").out.contains("--tlimit-per"));
}

#[test]
fn time_limits_are_in_milliseconds() {
    let mut client = Client::new("--tlimit-per 300");
    assert_eq!(client.ask(ENDLESS), "fail\n");
    assert_eq!(client.ask("(check-synth)"), "fail\n");
    assert_eq!(response(&["--tlimit=300"], ENDLESS), "fail\n");
}

#[test]
fn output_modes_are_those_of_cvc5() {
    let cases = [
        ("status", "feasible\n".to_string()),
        ("status-and-def", format!("feasible\n{SUCCESSOR_ANSWER}")),
        ("status-or-def", "(define-fun f ((x Int)) Int (+ x 1))\n".into()),
        ("sygus-standard", SUCCESSOR_ANSWER.into()),
    ];
    for (mode, expected) in cases {
        assert_eq!(response(&["--sygus-out", mode], SUCCESSOR), expected);
        assert_eq!(response(&["--sygus-out", mode], IMPOSSIBLE), "infeasible\n");
    }
}

#[test]
fn uclid5_sees_neither_exists_nor_infeasible() {
    let path = benchmark("paper/swap.sl");
    let answer = Client::new("--dialect uclid5").ask(&std::fs::read_to_string(&path).unwrap());
    assert!(!answer.contains("exists") && answer.contains("(not (forall"), "{answer}");
    assert_eq!(synrg(&["check", &path, "-"], answer).out, "valid\n");
    assert_eq!(Client::new("--dialect uclid5").ask(IMPOSSIBLE), "fail\n");
}

#[test]
fn tuning_options_have_no_effect_and_a_misspelt_flag_is_an_error() {
    let flags = "-qq --quiet -m -s 3 --verbosity=0 --sygus-si=all --sygus-si all --no-sygus-pbe --output=sygus -o sygus \
        --sygus-enum=fast --no-incremental --sygus-add-const-grammar --check-synth-sol --dag-thresh=0 --lang smt2";
    assert_eq!(Client::new(flags).ask(SUCCESSOR), SUCCESSOR_ANSWER);
    for flag in ["--sygus-ou=status", "--timeot=5", "--no-seedin", "--no-sygus-si", "--parse-only"] {
        assert_eq!(synrg(&[flag], SUCCESSOR).code, Some(2), "{flag}");
    }
}

#[test]
fn the_second_line_is_the_whole_answer() {
    let answer = response(&["--lang=sygus2", &benchmark("paper/fill.sl")], "");
    let lines: Vec<&str> = answer.lines().collect();
    assert!(lines.len() == 3 && lines[1].len() > 100 && lines[1].starts_with("(define-fun inv"), "{answer}");
}

#[test]
fn options_in_the_file_are_honoured() {
    assert_eq!(response(&[], format!("(set-option :sygus-out status){SUCCESSOR}")), "feasible\n");
    for option in ["tlimit", "tlimit-per"] {
        let ran = synrg(&[], format!("(set-option :{option} 200){ENDLESS}"));
        assert_eq!((ran.code, &*ran.out), (Some(0), "fail\n"));
    }
}

#[test]
fn cvc4_says_unsat_or_unknown() {
    let definition = "(define-fun f ((x Int)) Int (+ x 1))\n";
    let cases = [
        ("--lang=sygus", format!("unsat\n{definition}")),
        ("--sygus-out=status", "unsat\n".into()),
        ("--sygus-out=status-or-def", definition.into()),
    ];
    for (flag, expected) in cases {
        assert_eq!(response(&["--dialect", "cvc4", flag], SUCCESSOR), expected);
        assert_eq!(response(&["--dialect", "cvc4", flag], IMPOSSIBLE), "unknown\n");
    }
}

#[test]
fn a_probe_with_no_input_succeeds() {
    for dialect in ["standard", "cvc4", "cvc5", "uclid5", "z3"] {
        assert_eq!(response(&["--dialect", dialect, "--sygus-out=status-or-def", "--lang", "sygus"], ""), "");
    }
}

#[cfg(unix)]
#[test]
fn a_link_chooses_the_dialect() {
    let scratch = Scratch::new();
    for (name, word, version) in [("cvc4", "unknown\n", "This is CVC4"), ("cvc5", "infeasible\n", "This is cvc5")] {
        std::os::unix::fs::symlink(SYNRG, scratch.path(name)).unwrap();
        assert_eq!(Client::of(&scratch.path(name), "--stats").ask(IMPOSSIBLE), word);
        assert!(run(std::process::Command::new(scratch.path(name)).arg("--version"), "").out.starts_with(version));
    }
}

#[test]
fn what4_sees_no_negated_variable() {
    let problem =
        "(set-logic ALL)(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (= (+ x (f x)) 0))(check-synth)";
    Client::new("--sygus --lang sygus2 --strings-exp --fp-exp")
        .converse(&[(problem, "( (define-fun f ((x Int)) Int (- 0 x)) )")]);
}

#[test]
fn suslik_gets_definitions_that_it_can_wrap_as_a_model() {
    let goal = |relation: &str| {
        format!(
            "(set-logic ALL)(synth-fun target_v ((a Int) (b Int) ) Int ((Start Int (0 a b ))))
             (declare-var a Int)(declare-var b Int)(constraint (=> true ({relation} (target_v a b) b)))(check-synth)"
        )
    };
    let flags = ["--dialect=cvc4", "--sygus-out=status-or-def", "--lang", "sygus"];
    assert_eq!(response(&flags, goal("=")), "(define-fun target_v ((a Int) (b Int)) Int b)\n");
    assert_eq!(response(&flags, goal("<")), "unknown\n");
}
