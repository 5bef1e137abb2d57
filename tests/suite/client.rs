//! A program that talks to a solver over pipes.

use crate::support::*;
use std::{
    io::{BufRead, BufReader, Read, Write},
    process::{Child, ChildStdout, Command, Stdio},
};

/// Keeps stdin open and merges stderr into stdout. A missing reply ends in the solver's own time limit, not in a hang.
pub struct Client {
    solver: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    pub fn new(flags: &str) -> Client {
        Client::of(SYNRG, flags)
    }

    pub fn of(program: &str, flags: &str) -> Client {
        let mut command = Command::new("sh");
        command.args(["-c", &format!("exec \"$0\" --option tlimit=120000 {flags} 2>&1"), program]);
        let mut solver =
            command.envs([crate::support::ONE_JOB]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::with_capacity(1 << 16, solver.stdout.take().unwrap());
        Client { solver, output }
    }

    fn send(&mut self, commands: &str) {
        self.solver.stdin.as_mut().unwrap().write_all(commands.as_bytes()).unwrap();
    }

    /// Reads one chunk, as UCLID5 does.
    pub fn ask(&mut self, commands: &str) -> String {
        self.send(commands);
        let mut chunk = vec![0; 1 << 16];
        let length = self.output.read(&mut chunk).unwrap();
        String::from_utf8_lossy(&chunk[..length]).into()
    }

    /// Sends each command only when the one before has its reply, which is one expression, as What4 does.
    pub fn converse(&mut self, dialogue: &[(&str, &str)]) {
        for (command, expected) in dialogue {
            self.send(&format!("{command}\n"));
            let mut reply = String::new();
            while reply.is_empty() || reply.matches('(').count() > reply.matches(')').count() {
                assert!(self.output.read_line(&mut reply).unwrap() > 0, "{command} got only `{reply}`");
            }
            let (start, end) = expected.split_once('…').unwrap_or((expected, expected));
            assert!(squeezed(&reply).starts_with(start) && squeezed(&reply).ends_with(end), "{command} got {reply}");
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.solver.stdin.take());
        let mut rest = String::new();
        self.output.read_to_string(&mut rest).unwrap();
        let status = self.solver.wait().unwrap();
        assert!((status.success() && rest.is_empty()) || std::thread::panicking(), "{status}: {rest}");
    }
}
