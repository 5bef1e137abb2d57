//! Solving and checking.

use super::{Check, Definition, Outcome, Problem, Report, Solution};
use crate::{
    parse::read_definitions,
    problem::Spec,
    run::{Options, Run, Stop, Task},
    solve::{Finding, assignments, explain, solve},
    term::Term,
    verify::{Pool, Smt, Verdict, verify},
};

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
        let excluded: Vec<Vec<Term>> = given.iter().map(|solution| solution.bodies.clone()).collect();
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
                return Ok(Report { outcome: Outcome::Unknown(reason), stats: run.stats(), explanation });
            }
        };
        let stats = run.stats();
        let explanation =
            self.options.explain.then(|| explain(&mut Smt { pool: &self.pool, task: &task }, &spec, &finding, &stats));
        let outcome = match finding {
            Finding::Solution(texts, verified) => {
                let bodies = verified.bodies().to_vec();
                let define = |(unknown, text): (usize, String)| Definition {
                    name: inner.unknowns[unknown].name.to_string(),
                    text,
                    infix: inner.show_infix(Some(unknown), &bodies[unknown]),
                };
                Outcome::Solved(Solution {
                    problem: problem.clone(),
                    definitions: texts.into_iter().enumerate().map(define).collect(),
                    bodies,
                })
            }
            Finding::Infeasible(_) => Outcome::Infeasible,
            Finding::Nothing(reason, _) => Outcome::Unknown(reason),
        };
        Ok(Report { outcome, stats, explanation })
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
        let is_outside = |(unknown, body): &(&crate::problem::Unknown, &Term)| {
            unknown.grammar.as_ref().is_some_and(|grammar| grammar.without_chains().derive(0, body).is_none())
        };
        if let Some((unknown, _)) = inner.unknowns.iter().zip(&bodies).find(is_outside) {
            return Ok(Check::Invalid(format!("the body of `{}` is outside its grammar", unknown.name)));
        }
        let effort = (self.options.timeout.as_millis() / 4).min(1 << 30) as u64;
        let label = |constraint: usize| inner.constraints.get(constraint).map_or("constraints", |it| &it.label);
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
