//! Solving and checking.

use super::{Check, Definition, Expression, Lemma, Outcome, Problem, Report, Solution, Sort, Variable, trace::Trace};
use crate::{
    parse::read_definitions,
    problem::Spec,
    run::{Options, Run, Stop, Task},
    solve::{Finding, assignments, explain, outside_grammar, solve},
    term::Term,
    verify::{Pool, Smt, Verdict, verify},
};
use std::sync::Arc;

/// A fault that is not in the problem.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Z3 is missing or broken. The message says how to install it.
    #[error("{0}")]
    Z3(String),
    /// A file that the options name cannot be used.
    #[error("{0}")]
    File(String),
    /// An argument of the call names nothing, or is a value that its option cannot take.
    #[error("{0}")]
    Argument(String),
}

/// Solves problems. It keeps Z3 running between them, and ends it when dropped.
///
/// ```
/// use std::sync::{Arc, Mutex};
/// use synrg::{Options, Outcome, Problem, Solver};
///
/// let log = Arc::new(Mutex::new(Vec::new()));
/// let mut options = Options::default();
/// let sink = log.clone();
/// options.on_event = Some(Arc::new(move |event| sink.lock().unwrap().push(event.to_string())));
/// let cancel = options.cancel.clone();
/// let solver = Solver::new(options);
///
/// let problem = Problem::parse("f.sl", "(synth-fun f () Int) (constraint (> f 2)) (constraint (< f 1))")?;
/// assert!(matches!(solver.solve(&problem)?.outcome(), Outcome::Infeasible));
/// assert!(!log.lock().unwrap().is_empty());
///
/// std::thread::spawn(move || cancel.cancel()).join().unwrap();
/// assert!(matches!(solver.solve(&problem)?.outcome(), Outcome::Unknown(_)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Solver {
    pub(super) options: Options,
    pub(super) pool: Pool,
}

/// The reason for an outcome that is unknown, or the error if it is worse than that.
pub(super) fn reason(task: &Task, stop: Stop) -> Result<String, Error> {
    match stop {
        Stop::Z3(cause) => Err(Error::Z3(cause)),
        Stop::Output(cause) => Err(Error::File(cause)),
        stop => Ok(task.reason(&stop)),
    }
}

impl Solver {
    /// Starts Z3 at once, so that it warms up while the caller reads the problem.
    pub fn new(options: Options) -> Solver {
        Solver { pool: Pool::new(options.z3.as_deref()), options }
    }

    /// The options for later calls. A change of [`Options::z3`] has no effect.
    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    /// Searches until there is an outcome, the time is up, or the solve is cancelled.
    pub fn solve(&self, problem: &Problem) -> Result<Report, Error> {
        self.solve_next(problem, &[])
    }

    /// As [`Solver::solve`], but for a solution whose text differs from each of `given`.
    pub fn solve_next(&self, problem: &Problem, given: &[Solution]) -> Result<Report, Error> {
        let run = Run::new(self.options.clone());
        let (task, inner) = (run.task("explain"), problem.0.problem());
        let excluded: Vec<Vec<Term>> = given.iter().map(|solution| solution.verified.bodies().to_vec()).collect();
        let found = self
            .pool
            .check_present()
            .and_then(|()| Spec::new(inner))
            .and_then(|spec| Ok((solve(&run, &self.pool, &problem.0, &spec, &excluded)?, spec)));
        let (finding, spec) = match found {
            Ok(found) => found,
            Err(stop) => {
                let reason = reason(&task, stop)?;
                let explanation = self.options.explain.then(|| format!("No answer: {reason}.\n"));
                return Ok(Report::new(Outcome::Unknown(reason), run.stats(), explanation));
            }
        };
        let stats = run.stats();
        let explanation =
            self.options.explain.then(|| explain(&mut Smt { pool: &self.pool, task: &task }, &spec, &finding, &stats));
        let mut report = Report::new(Outcome::Infeasible, stats, explanation);
        match finding {
            Finding::Solution(texts, verified) => {
                let written = texts.into_iter().zip(verified.bodies()).enumerate();
                let definitions =
                    written.map(|(unknown, (text, body))| problem.definition(unknown, text, body)).collect();
                report.outcome = Outcome::Solved(Solution { problem: problem.clone(), definitions, verified });
            }
            Finding::Infeasible(refuted) => {
                report.trace = Some(Arc::new(Trace::new(problem, refuted)));
            }
            Finding::Nothing(reason, progress) => {
                report.outcome = Outcome::Unknown(reason);
                report.lemmas =
                    progress.lemmas.into_iter().map(|(unknown, lemma)| problem.lemma(unknown, lemma)).collect();
            }
        }
        Ok(report)
    }

    /// Checks anyone's response to `problem`: signatures, scopes, grammars and constraints. `file` names it in messages.
    ///
    /// ```
    /// use synrg::{Check, Options, Problem, Solver};
    ///
    /// let problem = Problem::parse("f.sl", "(synth-fun f () Int) (constraint (> f 2))")?;
    /// let solver = Solver::new(Options::default());
    /// assert_eq!(solver.check(&problem, "answer", "(define-fun f () Int 3)")?, Check::Valid);
    /// assert!(matches!(solver.check(&problem, "answer", "(define-fun f () Int 2)")?, Check::Invalid(_)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check(&self, problem: &Problem, file: &str, response: impl AsRef<[u8]>) -> Result<Check, Error> {
        let (task, inner) = (Run::new(self.options.clone()).task("check"), problem.0.problem());
        let bodies = match read_definitions(&problem.0, file, response.as_ref()) {
            Ok(bodies) => bodies,
            Err(error) => return Ok(Check::Invalid(error.to_string())),
        };
        if let Some(unknown) = outside_grammar(inner, &bodies) {
            return Ok(Check::Invalid(format!("the body of `{}` is outside its grammar", unknown.name)));
        }
        let effort = (self.options.timeout.as_millis() / 4).min(1 << 30) as u64;
        let label = |constraint: usize| {
            inner.constraints.get(constraint).map_or("constraints".into(), |it| it.label.to_string())
        };
        Ok(
            match Spec::new(inner)
                .and_then(|spec| verify(&mut Smt { pool: &self.pool, task: &task }, &spec, &bodies, effort))
            {
                Ok(Verdict::Valid(_)) => Check::Valid,
                Ok(Verdict::Invalid(constraint, model)) if model.is_empty() => {
                    Check::Invalid(format!("it breaks the {}", label(constraint)))
                }
                Ok(Verdict::Invalid(constraint, model)) => {
                    Check::Invalid(format!("it breaks the {} at {}", label(constraint), assignments(inner, model)))
                }
                Ok(Verdict::Unknown(constraint)) => {
                    Check::Unconfirmed(format!("Z3 cannot tell whether it meets the {}", label(constraint)))
                }
                Err(stop) => Check::Unconfirmed(reason(&task, stop)?),
            },
        )
    }
}

/// The public forms of what a solve finds.
impl Problem {
    fn parameters(&self, unknown: usize) -> Vec<Variable> {
        let about = &self.0.problem().unknowns[unknown];
        let params = about.param_names.iter().zip(&about.params);
        params.map(|(name, sort)| Variable { name: name.to_string(), sort: Sort::of(sort) }).collect()
    }

    fn definition(&self, unknown: usize, text: String, body: &Term) -> Definition {
        let (name, body) =
            (&self.0.problem().unknowns[unknown].name, Expression::new(self, Some(unknown), body.clone()));
        Definition { name: name.to_string(), text, infix: body.infix(), parameters: self.parameters(unknown), body }
    }

    fn lemma(&self, unknown: usize, formula: Term) -> Lemma {
        Lemma {
            predicate: self.0.problem().unknowns[unknown].name.to_string(),
            parameters: self.parameters(unknown),
            formula: Expression::new(self, Some(unknown), formula),
        }
    }
}
