//! Problems: parsed whole, or built piece by piece.

use crate::{
    parse::{InputError, Request, Script},
    problem::Format,
    term::{Sexp, quote},
};
use std::sync::Arc;

/// A sort-checked problem in any of the input formats. Clones are cheap.
#[derive(Clone)]
pub struct Problem(pub(super) Arc<Script>);

impl Problem {
    /// Reads every command of a file; `file` names it in errors. The format is told by the content. If `pop`
    /// or `reset` follows the last question, the problem is the one that it asked about.
    ///
    /// ```
    /// let error = synrg::Problem::parse("bad.sl", "(constraint (> x 0))").err().expect("x is not declared");
    /// assert_eq!((error.line, error.column), (1, 16));
    /// ```
    pub fn parse(file: &str, content: impl AsRef<[u8]>) -> Result<Problem, InputError> {
        let mut script = Script::new(file);
        script.feed(content.as_ref(), true);
        drop(content);
        while script.next_request()?.is_some_and(|request| request != Request::Exit) {}
        Ok(Problem(Arc::new(script.into_last_problem())))
    }

    /// Starts a SyGuS problem that is built from parts.
    pub fn builder() -> ProblemBuilder {
        ProblemBuilder::default()
    }

    /// The format that it was written in.
    pub fn format(&self) -> Format {
        self.0.problem().format
    }

    /// The names of the functions that an answer defines, in order.
    pub fn unknowns(&self) -> impl Iterator<Item = &str> {
        self.0.problem().unknowns.iter().map(|unknown| &*unknown.name)
    }
}

impl std::fmt::Debug for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Problem")
            .field("format", &self.format())
            .field("unknowns", &self.unknowns().collect::<Vec<_>>())
            .finish()
    }
}

/// Builds a SyGuS problem. Names are taken as they are; sorts and terms are SMT-LIB text, one expression each.
///
/// ```
/// let problem = synrg::Problem::builder()
///     .unknown("next", &[("x", "Int")], "Int")
///     .variable("x", "Int")
///     .constraint("(> (next x) x)")
///     .build()?;
/// assert_eq!(problem.unknowns().collect::<Vec<_>>(), ["next"]);
/// # Ok::<(), synrg::InputError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ProblemBuilder {
    text: String,
    /// Where the first part stands that is not one expression.
    fault: Option<usize>,
}

impl ProblemBuilder {
    /// Adds a command, whose `parts` the caller wrote: each must be one expression, so that it cannot end the command.
    fn command(mut self, parts: &[&str], command: String) -> ProblemBuilder {
        if parts.iter().any(|part| {
            !Sexp::parse_all(&format!("({part})"))
                .is_ok_and(|all| matches!(&all[..], [one] if one.list().is_some_and(|items| items.len() == 1)))
        }) {
            self.fault.get_or_insert(self.text.len());
        }
        self.text += &command;
        self.text.push('\n');
        self
    }

    fn function(self, keyword: &str, name: &str, params: &[(&str, &str)], rest: &[&str]) -> ProblemBuilder {
        let names: Vec<String> = params.iter().map(|param| quote(param.0)).chain([quote(name)]).collect();
        let declared: Vec<String> =
            names.iter().zip(params).map(|(name, (_, sort))| format!("({name} {sort})")).collect();
        let parts: Vec<&str> = names
            .iter()
            .map(String::as_str)
            .chain(params.iter().map(|param| param.1))
            .chain(rest.iter().copied())
            .collect();
        self.command(&parts, format!("({keyword} {} ({}) {})", quote(name), declared.join(" "), rest.join(" ")))
    }

    /// A function to synthesize, with `(name, sort)` parameters.
    pub fn unknown(self, name: &str, params: &[(&str, &str)], sort: &str) -> ProblemBuilder {
        self.function("synth-fun", name, params, &[sort])
    }

    /// A function to synthesize from a grammar, such as `((S Int (x 1 (+ S S))))`.
    pub fn unknown_with_grammar(self, name: &str, params: &[(&str, &str)], sort: &str, rules: &str) -> ProblemBuilder {
        self.function("synth-fun", name, params, &[sort, rules])
    }

    /// A helper function.
    pub fn define(self, name: &str, params: &[(&str, &str)], sort: &str, body: &str) -> ProblemBuilder {
        self.function("define-fun", name, params, &[sort, body])
    }

    /// A universal variable.
    pub fn variable(self, name: &str, sort: &str) -> ProblemBuilder {
        self.command(&[&quote(name), sort], format!("(declare-var {} {sort})", quote(name)))
    }

    /// A formula under which the constraints must hold.
    pub fn assume(self, formula: &str) -> ProblemBuilder {
        self.command(&[formula], format!("(assume {formula})"))
    }

    /// A formula that the answer must meet for all values of the variables.
    pub fn constraint(self, formula: &str) -> ProblemBuilder {
        self.command(&[formula], format!("(constraint {formula})"))
    }

    /// Checks the parts. An error's line counts the calls, as long as each part has one line.
    pub fn build(self) -> Result<Problem, InputError> {
        match self.fault {
            Some(at) => {
                Err(InputError::at("builder", &self.text, at, "each name, sort and term must be one expression"))
            }
            None => Problem::parse("builder", self.text),
        }
    }
}
