//! On small Horn scripts in both formats and their mixtures, our word never contradicts Z3's own.
//!
//! This is the only place where Z3's Horn engine runs, and only as the oracle of a test.

use super::generate::Generator;
use crate::{Dialect, Options, Request, Session, Solver, Step, verify::locate};
use std::{
    io::Write,
    process::{Command, Stdio},
    sync::LazyLock,
    time::Duration,
};

const WORD: &str = "(_ BitVec 2)";
/// Each predicate with its sorts.
const PREDICATES: [(&str, &[&str]); 5] =
    [("p", &["Int"]), ("q", &["Int", "Int"]), ("r", &["U"]), ("w", &[WORD]), ("e", &[])];
const VARIABLES: [(&str, &str); 5] = [("x", "Int"), ("y", "Int"), ("u", "U"), ("v", "U"), ("b", WORD)];
/// It follows each question, so that Z3's output can be cut there.
const MARK: &str = "asked";

struct Writer<'a> {
    generator: Generator<'a>,
    uses_rules: bool,
    /// Whether single commands stray from the format, and from Horn clauses.
    is_mixed: bool,
    /// The two predicates besides `e` that the clauses use; with more, few scripts would derive anything.
    used: [usize; 2],
}

impl Writer<'_> {
    fn strays(&mut self) -> bool {
        self.is_mixed && self.generator.one_in(7)
    }

    fn in_rules(&mut self) -> bool {
        self.uses_rules != self.strays()
    }

    fn argument(&mut self, sort: &str) -> &'static str {
        match sort {
            "Int" if self.strays() => "c",
            "Int" => self.generator.pick::<&str>(&["x", "x", "y", "0", "1", "(+ x 1)"]),
            "U" => self.generator.pick::<&str>(&["u", "v"]),
            _ => self.generator.pick::<&str>(&["b", "#b00", "#b11"]),
        }
    }

    fn application(&mut self) -> String {
        let (name, sorts) = PREDICATES[*self.generator.pick(&self.used)];
        let args: Vec<&str> = sorts.iter().map(|sort| self.argument(sort)).collect();
        format!("({name} {})", args.join(" "))
    }

    fn guard(&mut self) -> String {
        let (left, right) = (self.argument("Int"), self.argument("Int"));
        match self.generator.below(12) {
            0..3 => "true".into(),
            3 | 4 => format!("(= {left} {right})"),
            5 | 6 => format!("(< {left} {right})"),
            7 => "(distinct u v)".into(),
            8 => "(= u v)".into(),
            9 => format!("(= b {})", self.argument(WORD)),
            _ => format!("(= ({} {left} {right}) 2)", self.generator.pick(&["div", "mod"])),
        }
    }

    fn premise(&mut self) -> String {
        let application = self.application();
        if self.strays() { format!("(not {application})") } else { application }
    }

    /// A clause that derives a predicate, or if `is_bad`, one that says which states are bad.
    fn clause(&mut self, is_bad: bool) -> String {
        let is_rule = self.in_rules();
        let count = self.generator.below(2) + usize::from(is_bad);
        let mut body: Vec<String> = (0..count).map(|_| self.premise()).collect();
        body.push(self.guard());
        let head = match is_bad {
            _ if self.strays() => self.guard(),
            true => if self.in_rules() { "e" } else { "false" }.into(),
            false => self.application(),
        };
        let mut formula = format!("(=> (and (<= 0 x 2) (<= 0 y 2) {}) {head})", body.join(" "));
        if is_rule == self.strays() {
            let binders: String = VARIABLES.iter().map(|(name, sort)| format!("({name} {sort})")).collect();
            formula = format!("(forall ({binders}) {formula})");
        }
        format!("({} {formula})\n", if is_rule { "rule" } else { "assert" })
    }

    fn question(&mut self) -> String {
        format!("({})\n(echo \"{MARK}\")\n", if self.in_rules() { "query e" } else { "check-sat" })
    }

    fn script(&mut self) -> String {
        let mut text = String::from("(declare-sort U 0)(declare-const c Int)\n");
        text.extend(VARIABLES.iter().map(|(name, sort)| format!("(declare-var {name} {sort})")));
        for (name, sorts) in PREDICATES {
            let (command, result) = if self.in_rules() { ("declare-rel", "") } else { ("declare-fun", " Bool") };
            text += &format!("\n({command} {name} ({}){result})", sorts.join(" "));
        }
        for _ in 0..1 + self.generator.below(3) {
            text += &self.clause(false);
        }
        let has_level = self.generator.one_in(3);
        if has_level {
            text += &format!("(push 1)\n{}", self.clause(false));
        }
        text += &(self.clause(true) + &self.question());
        if has_level {
            text += self.generator.pick::<&str>(&["(pop 1)\n", "(pop 1)\n", "(reset-assertions)\n"]);
            text += &(self.clause(true) + &self.question());
        }
        text
    }
}

/// Our word for each question, up to the first refusal.
fn our_words(script: &str) -> Vec<String> {
    static SOLVER: LazyLock<Solver> =
        LazyLock::new(|| Solver::new(Options { timeout: Duration::from_millis(400), jobs: 1, ..Options::default() }));
    let (mut session, mut words) = (Session::new("script"), Vec::new());
    session.set_dialect(Dialect::Z3);
    session.feed(script.as_bytes());
    while let Ok(Some(step)) = session.next_step(&SOLVER) {
        if step == Step::Request(Request::Solve) {
            let report = SOLVER.solve(&session.problem()).expect("Z3 runs");
            words.push(session.respond(report.outcome()).trim().to_string());
        }
    }
    words
}

/// Z3's word for each question, up to the first error: after one, it answers for other clauses.
fn words_of_z3(script: &str) -> Vec<String> {
    let mut command = Command::new(locate(None));
    command.args(["-in", "-t:300", "-T:3"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut z3 = command.spawn().expect("Z3 runs");
    z3.stdin.take().expect("it is piped").write_all(script.as_bytes()).expect("Z3 reads");
    let output = String::from_utf8_lossy(&z3.wait_with_output().expect("Z3 ends").stdout).into_owned();
    output.split(MARK).take_while(|part| !part.contains("(error")).map(|part| part.trim().into()).collect()
}

/// The words on which both solvers decided a generated script. It panics where they differ.
pub(super) fn agreed_words(bytes: &[u8]) -> Vec<String> {
    let mut generator = Generator::new(bytes);
    let (uses_rules, is_mixed, used) = (generator.one_in(2), generator.one_in(2), [0; 2].map(|_| generator.below(4)));
    let script = Writer { generator, uses_rules, is_mixed, used }.script();
    let ours = our_words(&script);
    if ours.is_empty() {
        return ours;
    }
    let is_decided = |word: &str| matches!(word, "sat" | "unsat");
    let pairs = ours.into_iter().zip(words_of_z3(&script));
    let (ours, theirs): (Vec<_>, Vec<_>) = pairs.filter(|(own, other)| is_decided(own) && is_decided(other)).unzip();
    assert_eq!(ours, theirs, "we differ from Z3 on\n{script}");
    ours
}

/// Runs a generated script through synrg and through Z3.
pub fn differential(bytes: &[u8]) {
    agreed_words(bytes);
}
