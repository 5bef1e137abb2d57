use std::{
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

pub const SYNRG: &str = env!("CARGO_BIN_EXE_synrg");

pub const SUCCESSOR: &str =
    "(synth-fun f ((x Int)) Int)\n(declare-var x Int)\n(constraint (= (f x) (+ x 1)))\n(check-synth)\n";
pub const SUCCESSOR_ANSWER: &str = "(\n(define-fun f ((x Int)) Int (+ x 1))\n)\n";
pub const IMPOSSIBLE: &str = "(synth-fun f () Int)(constraint (< f 0))(constraint (> f 0))(check-synth)\n";
/// It has no solution, and no finite set of instances shows that.
pub const ENDLESS: &str = "(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (and (>= (f x) 0) (< (f (+ x 1)) (f x))))(check-synth)\n";

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn benchmark(name: &str) -> String {
    root().join("benchmarks").join(name).to_str().unwrap().into()
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.into_iter().flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// With one job the same search wins in each run, so a test may look at the answer, the log and the counters. A test
/// that passes `--jobs` may look only at what every search would give.
pub const ONE_JOB: (&str, &str) = ("SYNRG_JOBS", "1");

pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    command.envs([ONE_JOB]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

/// Runs synrg with `input` on stdin.
pub fn synrg(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    run(Command::new(SYNRG).args(args), input)
}

/// The response to a problem, which must come with status 0 and nothing on stderr.
pub fn response(args: &[&str], problem: impl AsRef<[u8]>) -> String {
    let ran = synrg(&[&["--timeout", "90"], args].concat(), problem);
    assert_eq!((ran.code, &*ran.err), (Some(0), ""), "{ran:?}");
    ran.out
}

pub fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        std::fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// An executable shell script. Another process writes it: a handle of ours could leak into a child that another
    /// test is forking, and the script would then be busy.
    pub fn script(&self, name: &str, body: &str) -> String {
        let path = self.path(name);
        let ran = run(
            Command::new("sh").args(["-c", "cat > \"$0\" && chmod +x \"$0\"", &path]),
            format!("#!/bin/sh\n{body}\n"),
        );
        assert_eq!(ran.code, Some(0));
        path
    }
}

/// The real Z3, found as synrg finds it.
pub fn z3() -> String {
    let data =
        std::env::var("XDG_DATA_HOME").unwrap_or_else(|_| std::env::var("HOME").unwrap_or_default() + "/.local/share");
    let set_up = Some(data + "/synrg/z3/bin/z3").filter(|path| Path::new(path).is_file());
    std::env::var("SYNRG_Z3").ok().or(set_up).unwrap_or("z3".into())
}
