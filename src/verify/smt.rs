//! Satisfiability questions to Z3.

use super::{
    model::read_value,
    process::{Failure, OPTIONS, Pool, Process, unexpected},
    script::Names,
};
use crate::{
    run::{Counts, Stop, Task},
    term::{Answer, Array, Background, Model, Op, Oracle, Query, Set, Sexp, Term, Value},
};
use std::time::Duration;

/// How Z3 is set up for one question.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Between `push` and `pop`: quickest to start, but without Z3's preprocessing.
    Incremental,
    /// After a `reset`, with these options.
    Fresh(&'static str),
}

/// Time for Z3 to notice its own timeout, and to print a reply, before it is killed.
const GRACE: Duration = Duration::from_millis(400);
/// `reset` keeps options, so those that a fresh question may change are put back.
const DEFAULTS: &str = "(set-option :smt.mbqi true)(set-option :smt.ematching true)";

#[derive(Clone, Copy)]
pub struct Smt<'a> {
    pub pool: &'a Pool,
    pub task: &'a Task,
}

impl Oracle for Smt<'_> {
    fn check(&mut self, query: Query) -> Result<Answer, Stop> {
        // Z3 decides bit-vector arithmetic far better with its preprocessing. A ground formula it only evaluates, in
        // less time than a reset takes.
        let is_open = |formula: &&Term| formula.has_variable() || formula.has_unknown() || formula.has_quantifier();
        let has_words = || {
            let mut open = query.formulas.iter().filter(is_open);
            open.any(|formula| formula.subterms().iter().any(|part| part.sort().width() > Some(8)))
        };
        self.ask(query, if query.tracked.is_empty() && has_words() { Mode::Fresh("") } else { Mode::Incremental })
    }
}

impl Smt<'_> {
    pub fn ask(&self, query: Query, mode: Mode) -> Result<Answer, Stop> {
        self.ask_with(Names::of(query.formulas.iter().chain(query.tracked)), query, mode)
    }

    pub(super) fn ask_with(&self, names: Names, query: Query, mode: Mode) -> Result<Answer, Stop> {
        self.task.spend(0)?;
        let assumed: String = (0..query.tracked.len()).map(|position| format!(" p{position}")).collect();
        let check = if assumed.is_empty() { "(check-sat)".into() } else { format!("(check-sat-assuming ({assumed}))") };
        let script = format!("{}{check}\n", names.assertions(query.formulas, query.tracked));
        self.task.dump("query.smt2", || script.clone())?;
        self.task.count(&Counts { z3_calls: 1, ..Counts::default() });
        let limit = Duration::from_millis(query.effort.clamp(1, 1 << 30));
        let (before, after) = match mode {
            Mode::Incremental => ("(push 1)".into(), "(pop 1)\n".into()),
            Mode::Fresh(options) => (
                format!("(reset)(set-option :produce-unsat-cores false){options}"),
                format!("(reset){DEFAULTS}{OPTIONS}"),
            ),
        };
        let talk = |process: &mut Process| {
            process.send(format!(
                "{before}(set-option :timeout {})\n{script}(set-option :timeout 0)\n",
                limit.as_millis()
            ));
            // Reading the script takes time that Z3 does not count against the limit.
            let reply = process.reply(self.task, limit + GRACE + Duration::from_micros(script.len() as u64))?;
            let answer = match reply.word() {
                Some("sat") => Answer::Sat(self.model(process, &names, query)?),
                Some("unsat") if query.tracked.is_empty() => Answer::Unsat(Vec::new()),
                Some("unsat") => Answer::Unsat(self.core(process, query.tracked.len())?),
                Some("unknown" | "timeout") => Answer::Unknown,
                // Z3 reports a timeout that strikes outside the search as an error.
                _ if reply.to_string().contains("canceled") => return Err(Failure::Late),
                _ => return Err(unexpected(&reply)),
            };
            process.send(after.clone());
            Ok(answer)
        };
        let answer = self.pool.converse(self.task, talk)?.unwrap_or(Answer::Unknown);
        let waited = if matches!(answer, Answer::Unknown) { limit.as_micros() as u64 } else { 0 };
        self.task.spend(700 + script.len() as u64 / 4 + waited)?;
        Ok(answer)
    }

    fn core(&self, process: &mut Process, count: usize) -> Result<Vec<usize>, Failure> {
        process.send("(get-unsat-core)\n".into());
        let reply = process.reply(self.task, GRACE)?;
        let position = |name: &Sexp| name.word()?.strip_prefix('p')?.parse().ok().filter(|&position| position < count);
        let mut core: Vec<usize> =
            reply.list().and_then(|names| names.iter().map(position).collect()).ok_or_else(|| unexpected(&reply))?;
        core.sort_unstable();
        Ok(core)
    }

    /// The value of each term that Z3 writes in a form that we read.
    fn values(&self, process: &mut Process, names: &Names, terms: &[Term]) -> Result<Vec<Option<Value>>, Failure> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let asked: Vec<String> = names.with_printer(|printer| terms.iter().map(|term| printer.print(term)).collect());
        process.send(format!("(get-value ({}))\n", asked.join(" ")));
        let reply = process.reply(self.task, GRACE + Duration::from_micros(100 * terms.len() as u64))?;
        let pairs = reply
            .list()
            .filter(|pairs| pairs.len() == terms.len() && reply.form().is_none())
            .ok_or_else(|| unexpected(&reply))?;
        Ok(pairs.iter().zip(terms).map(|(pair, term)| read_value(pair.list()?.get(1)?, term.sort())).collect())
    }

    fn model(&self, process: &mut Process, names: &Names, query: Query) -> Result<Model, Failure> {
        let variables: Vec<Term> = names.constants.iter().filter(|constant| constant.is_var()).cloned().collect();
        let values = self.values(process, names, &variables)?;
        let mut model: Model =
            variables.iter().zip(values).filter_map(|(variable, value)| Some((variable.clone(), value?))).collect();
        // An array that Z3 gives as a function is read at the indices of the query, and near zero.
        for array in variables.iter().filter(|variable| !model.contains_key(*variable)).collect::<Vec<_>>() {
            let Some((index_sort, element_sort)) = array.sort().as_array() else { continue };
            let parts = crate::term::subterms(query.formulas.iter().chain(query.tracked));
            let used = parts
                .iter()
                .filter(|part| matches!(part.op(), Op::Select | Op::Store))
                .map(|part| part.args()[1].clone());
            let near_zero = (-2..12)
                .filter(|_| !matches!(index_sort, crate::term::Sort::Opaque(_)))
                .map(|cell| Term::constant(Value::nth(index_sort, cell)));
            let scalars = variables.iter().cloned();
            let indices: Set<Term> = used
                .chain(scalars)
                .chain(near_zero)
                .filter(|it| it.sort() == index_sort && it.is_closed() && !it.has_quantifier())
                .collect();
            let asked: Vec<Term> = indices
                .iter()
                .flat_map(|index| [index.clone(), Term::new(Op::Select, vec![array.clone(), index.clone()])])
                .collect();
            let mut table = Array::new(index_sort.clone(), Background::Constant(Value::nth(element_sort, 0)));
            for cell in self.values(process, names, &asked)?.chunks(2) {
                if let [Some(index), Some(element)] = cell {
                    table.set(index.clone(), element.clone());
                }
            }
            model.insert(array.clone(), table.into());
        }
        Ok(model)
    }
}
