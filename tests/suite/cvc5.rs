//! Programs that call cvc5 or CVC4, played by a small client.

use crate::support::*;
use std::{
    io::{Read, Write},
    process::{Child, Command, Stdio},
};

/// Keeps stdin open, merges stderr into stdout and reads one chunk for each question, as UCLID5 does.
struct Client(Child);

impl Client {
    fn new(flags: &str) -> Client {
        let mut command = Command::new("sh");
        Client(
            command
                .args(["-c", &format!("exec \"$0\" {flags} 2>&1"), SYNRG])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        )
    }

    fn ask(&mut self, commands: &str) -> String {
        self.0.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
        let mut chunk = vec![0; 1 << 16];
        let length = self.0.stdout.as_mut().unwrap().read(&mut chunk).unwrap();
        String::from_utf8_lossy(&chunk[..length]).into()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let status = self.0.wait().unwrap();
        assert!(status.success() || std::thread::panicking());
    }
}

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
