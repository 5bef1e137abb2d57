//! One Z3 that keeps its assertions from question to question. Its answers guide a search, and prove no outcome.

use super::{
    model::read_value,
    process::{Failure, Pool, Process, unexpected},
    script::Names,
};
use crate::{
    run::{Counts, Stop, Task},
    term::{Answer, Map, Model, Op, Query, Session, Sexp, Term},
};
use std::{fmt::Write, time::Duration};

/// Time for Z3 to notice its own timeout, and to print a reply, before it is killed.
const GRACE: Duration = Duration::from_millis(400);

pub struct Incremental<'a> {
    pool: &'a Pool,
    task: &'a Task,
    process: Option<Process>,
    names: Names,
    /// The text of each small formula that a question has held; most of them come again.
    texts: Map<Term, String>,
    /// How many literals `p0`, `p1`, … are declared, to stand for tracked formulas.
    proxies: usize,
    /// All declarations and assertions, of which the process has the first `sent` bytes.
    script: String,
    sent: usize,
    /// The time limit that the process has, in milliseconds.
    limit: u64,
}

/// One question as text.
struct Question {
    text: String,
    /// Whether it opens a scope, to be closed once the answer has been read.
    is_scoped: bool,
    assumptions: Vec<String>,
}

impl<'a> Incremental<'a> {
    pub fn new(pool: &'a Pool, task: &'a Task) -> Incremental<'a> {
        let (names, texts, script) = Default::default();
        Incremental { pool, task, process: None, names, texts, proxies: 0, script, sent: 0, limit: 0 }
    }

    /// The formula's text, once its variables are declared.
    fn text(&mut self, formula: &Term) -> String {
        if let Some(known) = self.texts.get(formula) {
            return known.clone();
        }
        self.script += &self.names.declare([formula]);
        let text = self.names.with_printer(|printer| printer.print(formula));
        if formula.size() < 30 && self.texts.len() < 100_000 {
            self.texts.insert(formula.clone(), text.clone());
        }
        text
    }

    fn question(&mut self, query: Query) -> Question {
        let (mut text, mut assumptions, mut proxies) = (String::new(), Vec::new(), 0);
        for formula in query.formulas {
            let _ = write!(text, "(assert {})", self.text(formula));
        }
        for formula in query.tracked {
            let spelled = self.text(formula);
            if formula.is_var() || (*formula.op() == Op::Not && formula.args()[0].is_var()) {
                assumptions.push(spelled);
            } else {
                let _ = write!(text, "(assert (=> p{proxies} {spelled}))");
                assumptions.push(format!("p{proxies}"));
                proxies += 1;
            }
        }
        for proxy in self.proxies..proxies {
            let _ = writeln!(self.script, "(declare-const p{proxy} Bool)");
        }
        self.proxies = self.proxies.max(proxies);
        let is_scoped = !text.is_empty();
        let opening = if is_scoped { "(push 1)" } else { "" };
        Question {
            text: format!("{opening}{text}(check-sat-assuming ({}))\n", assumptions.join(" ")),
            is_scoped,
            assumptions,
        }
    }
}

impl Session for Incremental<'_> {
    fn assert(&mut self, formula: &Term) {
        let text = self.text(formula);
        let _ = writeln!(self.script, "(assert {text})");
    }

    fn check(&mut self, query: Query, wanted: &[Term]) -> Result<Answer, Stop> {
        let task = self.task;
        task.spend(0)?;
        let question = self.question(query);
        let names: Vec<String> = wanted.iter().map(|variable| self.text(variable)).collect();
        task.dump("query.smt2", || format!("{}{}", self.script, question.text))?;
        task.count(&Counts { z3_calls: 1, ..Counts::default() });
        let (effort, mut written) = (query.effort.clamp(1, 1 << 30), 0);
        let talk = |process: &mut Process, is_new: bool| {
            let mut text = String::new();
            if is_new {
                (self.sent, self.limit) = (0, 0);
                text += "(push 1)";
            }
            // A limit that strikes while Z3 reads assertions would lose some.
            if self.script.len() > self.sent + 2000 {
                text += "(set-option :timeout 0)";
                self.limit = 0;
            }
            text += &self.script[std::mem::replace(&mut self.sent, self.script.len())..];
            if std::mem::replace(&mut self.limit, effort) != effort {
                let _ = write!(text, "(set-option :timeout {effort})");
            }
            text += &question.text;
            written += text.len() as u64;
            process.send(text);
            let reply = process.reply(task, Duration::from_millis(effort) + GRACE + Duration::from_micros(written))?;
            let answer = match reply.word() {
                Some("sat") => Answer::Sat(model(process, task, wanted, &names)?),
                Some("unsat") => Answer::Unsat(core(process, task, &question.assumptions)?),
                Some("unknown" | "timeout") => Answer::Unknown,
                _ if reply.to_string().contains("canceled") => return Err(Failure::Late),
                _ => return Err(unexpected(&reply)),
            };
            if question.is_scoped {
                process.send("(pop 1)\n".into());
            }
            Ok(answer)
        };
        let answer = self.pool.converse_with(&mut self.process, task, talk)?.unwrap_or(Answer::Unknown);
        let waited = if matches!(answer, Answer::Unknown) { 1000 * effort } else { 0 };
        task.spend(300 + 20 * wanted.len() as u64 + written / 4 + self.script.len() as u64 / 50 + waited)?;
        Ok(answer)
    }

    fn release(&mut self) {
        if let Some(process) = self.process.take() {
            process.send("(set-option :timeout 0)(pop 1)\n".into());
            self.pool.give_back(process);
        }
    }
}

impl Drop for Incremental<'_> {
    fn drop(&mut self) {
        self.release();
    }
}

fn core(process: &mut Process, task: &Task, assumptions: &[String]) -> Result<Vec<usize>, Failure> {
    if assumptions.is_empty() {
        return Ok(Vec::new());
    }
    process.send("(get-unsat-core)\n".into());
    let reply = process.reply(task, GRACE)?;
    let position = |literal: &Sexp| {
        let text = literal.to_string();
        assumptions.iter().position(|assumed| *assumed == text)
    };
    let core = reply.list().and_then(|literals| literals.iter().map(position).collect::<Option<Vec<_>>>());
    let mut core = core.ok_or_else(|| late_or_unexpected(&reply))?;
    core.sort_unstable();
    Ok(core)
}

fn model(process: &mut Process, task: &Task, wanted: &[Term], names: &[String]) -> Result<Model, Failure> {
    if wanted.is_empty() {
        return Ok(Model::default());
    }
    process.send(format!("(get-value ({}))\n", names.join(" ")));
    let reply = process.reply(task, GRACE + Duration::from_micros(100 * wanted.len() as u64))?;
    let pairs = reply.list().filter(|pairs| pairs.len() == wanted.len() && reply.form().is_none());
    let value =
        |(variable, pair): (&Term, &Sexp)| Some((variable.clone(), read_value(pair.list()?.get(1)?, variable.sort())?));
    Ok(wanted.iter().zip(pairs.ok_or_else(|| late_or_unexpected(&reply))?).filter_map(value).collect())
}

/// A time limit that strikes just as Z3 answers leaves it without a model or a core.
fn late_or_unexpected(reply: &Sexp) -> Failure {
    let text = reply.to_string();
    if text.contains("canceled") || text.contains("not available") { Failure::Late } else { unexpected(reply) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        properties::{formula, task},
        term::{Oracle, Value},
        verify::Smt,
    };

    #[test]
    fn assertions_stay_and_the_formulas_of_a_question_do_not() {
        let (pool, task) = (Pool::new(None), task());
        let mut session = Incremental::new(&pool, &task);
        session.assert(&formula("(=> p (< 3 i 5))"));
        let (wanted, tracked) = (formula("(< i 0)").variables(), ["(< n 0)", "p", "(< 9 i)"].map(formula));
        let answer = session.check(Query { formulas: &[], tracked: &tracked, effort: 5000 }, &wanted);
        assert!(matches!(answer, Ok(Answer::Unsat(core)) if core == [1, 2]));
        let answer = session.check(Query::new(&[formula("p")], 5000), &wanted);
        assert!(matches!(answer, Ok(Answer::Sat(model)) if model[0] == Value::int(4)));
    }

    #[test]
    fn a_released_process_is_clean_and_the_session_goes_on() {
        let (pool, task) = (Pool::new(None), task());
        let mut session = Incremental::new(&pool, &task);
        session.assert(&formula("(< i i)"));
        for _ in 0..2 {
            assert!(matches!(session.check(Query::new(&[], 5000), &[]), Ok(Answer::Unsat(_))));
            session.release();
            let answer = Smt { pool: &pool, task: &task }.check(Query::new(&[formula("(< i n)")], 5000));
            assert!(matches!(answer, Ok(Answer::Sat(_))));
        }
    }
}
