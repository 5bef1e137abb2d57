//! The commands that talk to the solver and leave the problem as it is: options, information and `echo`.

use super::{
    Parsed, fault, list,
    scope::{Scope, Symbol},
    terms::TermReader,
};
use crate::term::{Sexp, SexpNode, Term};
use hashbrown::HashMap;

/// What a command asks of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request {
    /// `check-synth`, `check-sat` or `query`.
    Solve,
    /// `check-synth-next`: a solution that was not given before.
    SolveNext,
    /// `exit`.
    Exit,
}

/// What came of a command.
pub enum Effect {
    Request(Request),
    /// The problem changed, so the last solution no longer belongs to it.
    Changed,
    /// It succeeded, and has nothing to say.
    Done,
    Reply(String),
    /// The text of a string literal, with its quotes still doubled.
    Echo(String),
    Model,
    /// The options or the question ask for the model, if there is one.
    ModelIfAny,
    /// `get-value`: each term as it was written, and its meaning.
    Values(Vec<(String, Wanted)>),
    /// Z3's `eval`.
    Value(Wanted),
    ReasonUnknown,
    /// It cannot be answered, but the script can go on.
    Declined(String),
}

pub enum Wanted {
    Term(Term),
    /// The whole of the unknown with this number.
    Function(usize),
}

/// The options that were set, whether or not they have an effect.
#[derive(Default)]
pub struct Settings(HashMap<String, String>);

const SYGUS_OUT: [&str; 4] = ["status", "status-and-def", "status-or-def", "sygus-standard"];

/// One spelling for an option: Z3 takes `_` for `-`, either case, and its old name for the module `fp`.
fn canonical(name: &str) -> String {
    name.trim_start_matches(':').to_ascii_lowercase().replace('_', "-").replace("fixedpoint.", "fp.")
}

impl Settings {
    /// Fails, with the cause, if the option has an effect and cannot take this value.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let name = canonical(name);
        let expected = match &*name {
            "timeout" | "tlimit" | "tlimit-per" if value.parse::<u64>().is_err() => "a number of milliseconds".into(),
            "print-success" | "global-declarations" if value.parse::<bool>().is_err() => "true or false".into(),
            "sygus-out" if !SYGUS_OUT.contains(&value) => format!("one of {}", SYGUS_OUT.join(", ")),
            _ => {
                self.0.insert(name, value.into());
                return Ok(());
            }
        };
        Err(format!("the option `{name}` takes {expected}, not `{value}`"))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let name = canonical(name);
        let default = match &*name {
            "print-success" | "global-declarations" | "produce-proofs" | "produce-unsat-cores" => Some("false"),
            "produce-models" => Some("true"),
            "timeout" | "tlimit" | "tlimit-per" => Some("0"),
            _ => None,
        };
        self.0.get(&name).map(String::as_str).or(default)
    }

    pub fn is_on(&self, name: &str) -> bool {
        self.get(name) == Some("true")
    }

    /// Whether the model is to follow the response to this question, with no `get-model`.
    pub fn wants_model_after(&self, question: &Sexp) -> bool {
        let Some(("query", [_, attributes @ ..])) = question.form() else { return self.is_on("dump-models") };
        ["print-certificate", "print-answer"].into_iter().any(|name| {
            let sets_it = |pair: &[Sexp]| {
                pair[0].word().is_some_and(|key| canonical(key) == name) && pair[1].word() == Some("true")
            };
            self.is_on(&format!("fp.{name}")) || attributes.windows(2).any(sets_it)
        })
    }

    /// Carries out a command that needs nothing of the problem; `None` if it is another.
    pub fn run(&mut self, command: &Sexp) -> Parsed<Option<Effect>> {
        let unsupported = || Effect::Reply("unsupported".into());
        let Some(form) = command.form() else { return Ok(None) };
        Ok(Some(match form {
            ("set-option", [name, value]) if let Some(name) = name.word() => {
                let text = if let SexpNode::Text(text) = &value.node { text.to_string() } else { value.to_string() };
                self.set(name, &text).or_else(|cause| fault(value, cause))?;
                Effect::Done
            }
            ("set-option" | "set-options" | "set-info" | "set-feature", _) => Effect::Done,
            ("get-option", [name]) => match name.word().and_then(|name| self.get(name)) {
                Some(value) if is_one_expression(value) => Effect::Reply(value.into()),
                Some(value) => Effect::Reply(format!("\"{value}\"")),
                None => unsupported(),
            },
            ("get-info", [flag]) => match flag.word() {
                Some(":name") => Effect::Reply("(:name \"synrg\")".into()),
                Some(":version") => Effect::Reply(format!("(:version \"{}\")", env!("CARGO_PKG_VERSION"))),
                Some(":authors") => Effect::Reply("(:authors \"The synrg project\")".into()),
                Some(":error-behavior") => Effect::Reply("(:error-behavior immediate-exit)".into()),
                Some(":reason-unknown") => Effect::ReasonUnknown,
                Some(":assertion-stack-levels") => return Ok(None),
                _ => unsupported(),
            },
            ("echo", [text]) => match &text.node {
                SexpNode::Text(text) => Effect::Echo(text.to_string()),
                _ => return fault(text, "expected a string"),
            },
            ("get-model", _) => Effect::Model,
            ("get-value" | "eval", _) => return Ok(None),
            ("help" | "labels" | "simplify" | "apply" | "display", _) => unsupported(),
            (name, _) if name.starts_with("get-") => unsupported(),
            _ => return Ok(None),
        }))
    }
}

fn is_one_expression(text: &str) -> bool {
    Sexp::parse_all(text).is_ok_and(|parsed| parsed.len() == 1)
}

impl Scope {
    /// Reads the argument of `get-value`.
    pub fn wanted_values(&self, terms: &Sexp) -> Parsed<Vec<(String, Wanted)>> {
        list(terms, "a list of terms")?.iter().map(|term| Ok((term.to_string(), self.wanted(term)?))).collect()
    }

    pub fn wanted(&self, term: &Sexp) -> Parsed<Wanted> {
        match term.symbol().and_then(|name| self.symbols.get(name)) {
            Some(&Symbol::Unknown(number)) if !self.problem.unknowns[number].params.is_empty() => {
                Ok(Wanted::Function(number))
            }
            _ => TermReader::new(self).read(term).map(Wanted::Term),
        }
    }
}
