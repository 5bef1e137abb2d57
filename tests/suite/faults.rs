//! A Z3 that misbehaves, played by shell scripts, and a synrg that is killed.
#![cfg(unix)]

use crate::support::*;
use std::{
    io::Write,
    process::{Command, Stdio},
    time::Duration,
};

/// A stand-in that answers the greeting rightly, and each later question with `reply`.
fn answering(reply: &str) -> String {
    format!(
        "first=sat\nwhile read -r line; do case \"$line\" in *check-sat*) if [ -n \"$first\" ]; then echo sat; first=; else {reply}; fi;; esac; done"
    )
}

fn is_only_an_error(output: &str) -> bool {
    output.starts_with("(error ") && output.lines().count() == 1
}

fn with_stand_in(body: &str, timeout: &str) -> Ran {
    let scratch = Scratch::new();
    synrg(&["--timeout", timeout, "--z3", &scratch.script("z3", body)], SUCCESSOR)
}

#[test]
fn a_missing_z3_is_explained() {
    let ran = synrg(&["--z3", "/no/such/z3"], SUCCESSOR);
    assert!(ran.code == Some(3) && is_only_an_error(&ran.out) && ran.err.contains("pip install z3-solver"), "{ran:?}");
    let bare = run(Command::new(SYNRG).env_clear().env("PATH", "/no/such/folder"), SUCCESSOR);
    assert_eq!(bare.code, Some(3));
    assert_eq!(synrg(&["--z3", "/no/such/z3"], "(oops)").code, Some(1));
}

#[test]
fn the_flag_goes_before_the_variable() {
    let solve = |args: &[&str]| run(Command::new(SYNRG).args(args).env("SYNRG_Z3", "/no/such/z3"), SUCCESSOR);
    assert_eq!(solve(&[]).code, Some(3));
    assert_eq!(solve(&["--z3", &z3()]).out, SUCCESSOR_ANSWER);
}

#[test]
fn a_pyenv_shim_is_skipped_when_its_choice_is_clear() {
    let (scratch, path) = (Scratch::new(), std::env::var("PATH").unwrap());
    scratch.write("shims/other", "");
    scratch.script("shims/z3", "exit 1");
    let install = |version: &str| {
        scratch.write(&format!("versions/{version}/bin/python"), "");
        scratch.script(&format!("versions/{version}/bin/z3"), &format!("PATH='{path}' exec '{}' \"$@\"", z3()));
        let mut command = Command::new(SYNRG);
        command.env_remove("SYNRG_Z3").env("XDG_DATA_HOME", scratch.path("")).env("PATH", scratch.path("shims"));
        run(&mut command, SUCCESSOR)
    };
    assert_eq!(install("3.11").out, SUCCESSOR_ANSWER);
    assert_eq!(install("3.12").code, Some(3));
}

#[test]
fn a_broken_z3_proves_nothing() {
    let stand_ins = [
        "exit 1".into(),
        "kill -SEGV $$".into(),
        "echo 'no idea ) what you mean'; cat >/dev/null".into(),
        "yes unsat".into(),
        answering("exit 1"),
        answering("echo '(error \"line 1: bad\")'; echo unsat"),
        answering("echo unsatisfactory"),
    ];
    for body in stand_ins {
        let ran = with_stand_in(&body, "60");
        assert!(ran.code == Some(3) && is_only_an_error(&ran.out) && ran.err.contains("is broken"), "{body}: {ran:?}");
    }
}

#[test]
fn a_z3_that_hangs_or_does_not_know_gives_fail() {
    for body in ["exec sleep 1000".into(), answering("echo unknown"), answering("sleep 1000")] {
        let ran = with_stand_in(&body, "1");
        assert_eq!((ran.code, &*ran.out), (Some(0), "fail\n"), "{body}");
    }
}

#[test]
fn a_z3_that_crashes_once_is_started_again() {
    let body =
        format!("if mkdir \"$0.once\" 2>/dev/null; then {}; else exec '{}' \"$@\"; fi", answering("exit 1"), z3());
    assert_eq!(with_stand_in(&body, "60").out, SUCCESSOR_ANSWER);
}

fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    })
}

#[cfg(target_os = "linux")]
#[test]
fn no_z3_outlives_us() {
    for signal in ["-INT", "-TERM", "-KILL"] {
        let scratch = Scratch::new();
        // It ignores its input, so only a signal can end it.
        let stand_in = scratch.script("z3", "echo $$ > \"$0.pid\"; exec sleep 1000");
        let mut child = Command::new(SYNRG).args(["--z3", &stand_in]).stdin(Stdio::piped()).spawn().unwrap();
        let pid =
            || std::fs::read_to_string(scratch.path("z3.pid")).ok().and_then(|text| text.trim().parse::<u32>().ok());
        assert!(eventually(|| pid().is_some()));
        let is_alive = || {
            std::fs::read_to_string(format!("/proc/{}/stat", pid().unwrap())).is_ok_and(|stat| !stat.contains(") Z "))
        };
        assert!(is_alive());
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        child.wait().unwrap();
        assert!(eventually(|| !is_alive()), "Z3 survived {signal}");
    }
}

#[test]
fn a_closed_stdout_ends_the_run_quietly() {
    let mut child =
        Command::new(SYNRG).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(SUCCESSOR.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}
