//! Z3 as a child process that speaks SMT-LIB, can be killed at a deadline, and never outlives us.

use super::locate::locate;
use crate::{
    run::{Stop, Task},
    term::{Sexp, SexpReader},
};
use std::{
    io::{self, Read, Write},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU32, Ordering::Relaxed},
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    time::{Duration, Instant},
};

const INSTALL_HINT: &str =
    "Install it with `pip install z3-solver` or `apt install z3`, or name it with --z3 or SYNRG_Z3";
/// A question with a known answer: it warms Z3 up, and exposes a program that says `unsat` to everything.
const GREETING: &str = "(push 1)(declare-const x Int)(assert (> x 0))(check-sat)(pop 1)\n";
pub const OPTIONS: &str = "(set-option :produce-models true)(set-option :produce-unsat-cores true)\n";
const GREETING_PATIENCE: Duration = Duration::from_secs(8);
const LONGEST_REPLY: usize = 64 << 20;
/// After this many faults with no good reply between them, Z3 counts as broken.
const MOST_FAULTS: u32 = 4;

/// Why a reply did not come.
pub enum Failure {
    /// The time for the question, or for the whole solve, ran out.
    Late,
    Fault(String),
}

pub struct Process {
    child: Child,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
    text: String,
    is_greeted: bool,
}

fn spawn(executable: &Path) -> io::Result<Child> {
    let mut command = Command::new(executable);
    command.arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    // Half of Z3's start is page faults. With huge pages from glibc it takes 14 ms and not 28.
    if std::env::var_os("GLIBC_TUNABLES").is_none() {
        command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432");
    }
    crate::run::die_with_this_thread(&mut command);
    command.spawn()
}

/// A host that is not a Rust program may let SIGPIPE kill it, and we write to processes that we also kill.
fn block_sigpipe() {
    #[cfg(unix)]
    // SAFETY: the set is initialized before use, and only this thread's mask changes.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, libc::SIGPIPE);
        libc::pthread_sigmask(libc::SIG_BLOCK, &set, std::ptr::null_mut());
    }
}

impl Process {
    fn start(executable: &Path) -> io::Result<Process> {
        let ((input, to_write), (replies, output), (started, child)) =
            (mpsc::channel::<String>(), mpsc::channel(), mpsc::channel());
        let executable = executable.to_path_buf();
        // The child dies with the thread that spawned it, so that must be the thread that reads it to the end.
        let reader = move || {
            let mut spawned = spawn(&executable);
            let stdout = spawned.as_mut().ok().and_then(|child| child.stdout.take());
            let (_, Some(mut stdout)) = (started.send(spawned), stdout) else { return };
            let (mut buffer, mut total) = ([0; 1 << 14], 0usize);
            while let Ok(length @ 1..) = stdout.read(&mut buffer) {
                // A program that floods its output is cut off, and then started again.
                total += length;
                if total > 4 * LONGEST_REPLY || replies.send(buffer[..length].to_vec()).is_err() {
                    break;
                }
            }
        };
        let thread = || std::thread::Builder::new().stack_size(256 << 10);
        thread().spawn(reader)?;
        let mut child = child.recv().map_err(io::Error::other)??;
        // Writing has its own thread too: a Z3 that stops reading must not block us past the deadline.
        let stdin = child.stdin.take();
        let process = Process { child, input, output, text: String::new(), is_greeted: false };
        thread().spawn(move || {
            block_sigpipe();
            stdin.map(|mut stdin| to_write.iter().try_for_each(|text| stdin.write_all(text.as_bytes())))
        })?;
        process.send(format!("{OPTIONS}{GREETING}"));
        Ok(process)
    }

    /// A failed write shows as a missing reply.
    pub fn send(&self, text: String) {
        let _ = self.input.send(text);
    }

    pub fn reply(&mut self, task: &Task, patience: Duration) -> Result<Sexp, Failure> {
        let (start, mut reader) = (Instant::now(), SexpReader::default());
        loop {
            if let Some(reply) = reader
                .next(&self.text, false)
                .map_err(|error| Failure::Fault(format!("its output is garbled: {}", error.cause)))?
            {
                self.text.drain(..reader.position());
                return Ok(reply);
            }
            match self.output.recv_timeout(Duration::from_millis(1)) {
                _ if self.text.len() > LONGEST_REPLY => return Err(Failure::Fault("its output has no end".into())),
                Ok(bytes) => self.text += &String::from_utf8_lossy(&bytes),
                Err(RecvTimeoutError::Timeout) => task.stand_by(),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::Fault("it exited".into())),
            }
            if task.is_over()
                || (start.elapsed() > patience && self.text.trim().is_empty())
                || start.elapsed() > patience.saturating_mul(2)
            {
                return Err(Failure::Late);
            }
        }
    }

    fn greet(&mut self, task: &Task) -> Result<(), Failure> {
        if std::mem::replace(&mut self.is_greeted, true) {
            return Ok(());
        }
        match self.reply(task, GREETING_PATIENCE) {
            Ok(reply) if matches!(reply.word(), Some("sat" | "unknown")) => Ok(()),
            Ok(reply) => Err(unexpected(&reply)),
            Err(Failure::Late) if !task.is_over() => Err(Failure::Fault("it does not answer".into())),
            Err(failure) => Err(failure),
        }
    }
}

pub fn unexpected(reply: &Sexp) -> Failure {
    Failure::Fault(format!(
        "it said `{}`",
        reply.to_string().chars().filter(|c| !c.is_control()).take(200).collect::<String>()
    ))
}

impl Drop for Process {
    fn drop(&mut self) {
        crate::run::kill_group(&mut self.child);
    }
}

/// The idle Z3 processes. Queries leave no state behind, so any phase can take any of them.
pub struct Pool {
    executable: PathBuf,
    idle: Mutex<Vec<Process>>,
    faults: AtomicU32,
}

impl Pool {
    /// Starts one Z3 at once, so that it warms up while the input is read.
    pub fn new(asked: Option<&Path>) -> Pool {
        let executable = locate(asked);
        Pool {
            idle: Mutex::new(Process::start(&executable).into_iter().collect()),
            executable,
            faults: AtomicU32::new(0),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Result<Process, Stop> {
        let idle = self.idle().pop();
        idle.map_or_else(|| Process::start(&self.executable), Ok).map_err(|error| {
            Stop::Z3(format!("cannot run Z3 as `{}`: {error}. {INSTALL_HINT}", self.executable.display()))
        })
    }

    /// Fails if Z3 cannot be started at all.
    pub fn check_present(&self) -> Result<(), Stop> {
        self.take().map(|process| self.idle().push(process))
    }

    /// Holds one conversation. `None` means that it was late, or that Z3 failed and is started again next time.
    pub fn converse<T>(
        &self,
        task: &Task,
        talk: impl Fn(&mut Process) -> Result<T, Failure>,
    ) -> Result<Option<T>, Stop> {
        let mut held = None;
        let result = self.converse_with(&mut held, task, |process, _| talk(process));
        self.idle().extend(held);
        result
    }

    /// Holds one conversation with the process in `held`, and leaves it there if all goes well. `talk` is told whether
    /// the process has just come from the pool.
    pub fn converse_with<T>(
        &self,
        held: &mut Option<Process>,
        task: &Task,
        mut talk: impl FnMut(&mut Process, bool) -> Result<T, Failure>,
    ) -> Result<Option<T>, Stop> {
        for _ in 0..2 {
            let is_new = held.is_none();
            let mut process = held.take().map_or_else(|| self.take(), Ok)?;
            let greeted = process.greet(task);
            let is_mute = greeted.is_err();
            match greeted.and_then(|()| talk(&mut process, is_new)) {
                Ok(result) => {
                    self.faults.store(0, Relaxed);
                    *held = Some(process);
                    return Ok(Some(result));
                }
                Err(Failure::Late) => break,
                Err(Failure::Fault(cause)) => {
                    task.note(|| format!("Z3 failed: {cause}"));
                    if self.faults.fetch_add(1 + u32::from(is_mute), Relaxed) + 2 >= MOST_FAULTS {
                        return Err(Stop::Z3(format!(
                            "Z3 at `{}` is broken: {cause}. {INSTALL_HINT}",
                            self.executable.display()
                        )));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Takes back a process that holds no assertions.
    pub fn give_back(&self, process: Process) {
        self.idle().push(process);
    }
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn writing_to_a_dead_z3_does_not_kill_the_host() {
    // SAFETY: it only sets a signal's disposition.
    let before = unsafe { libc::signal(libc::SIGPIPE, libc::SIG_DFL) };
    let process = Process::start(Path::new("true")).unwrap();
    let has_writer_ended = (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        process.input.send("(check-sat)".into()).is_err()
    });
    // SAFETY: as above.
    unsafe { libc::signal(libc::SIGPIPE, before) };
    assert!(has_writer_ended);
}
