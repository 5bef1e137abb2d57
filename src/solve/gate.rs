//! The one way from a strategy to an outcome: print the claim, read the text back, and have Z3 prove that.

use super::Finding;
use crate::{
    parse::{Script, read_definitions},
    problem::{Callees, Closure, Phrase, Problem, Spec, Trace, Unknown},
    run::{Event, Run, Stop, Task},
    search::{Fact, LemmaPool, Rejection, Verifier},
    term::{Answer, Model, Oracle, Query, Session, Term},
    verify::{
        Conditional, Confirmation, Incremental, Pool, Refuted, Smt, Verdict, confirm_closure, confirm_trace, verify,
    },
};
use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

/// How long the search goes on once it has a solution in reserve.
const PATIENCE: Duration = Duration::from_millis(2500);

/// A candidate that Z3 did not accept.
pub struct Attempt {
    pub bodies: Vec<Term>,
    /// The first constraint that was not proved.
    pub constraint: usize,
    /// Values that break it; `None` if Z3 could not tell.
    pub model: Option<Model>,
}

/// What a solve without an answer has to show.
pub struct Progress {
    /// The rejected candidate that came furthest.
    pub best: Option<Attempt>,
    /// Lemmas that the searches proved invariant.
    pub lemmas: Vec<Fact>,
    /// A trace to a query that a model can rule out by what it chooses.
    pub conditional: Option<Box<Conditional>>,
}

#[derive(Default)]
struct Record {
    outcome: Option<Result<Finding, Stop>>,
    /// A solution that is proved, but that others may find hard to confirm.
    reserve: Option<Finding>,
    best: Option<Attempt>,
    conditional: Option<Box<Conditional>>,
    too_large: Option<&'static str>,
}

/// What the strategies of one solve share.
pub struct Ledger<'a> {
    run: &'a Run,
    pool: &'a Pool,
    script: &'a Script,
    spec: &'a Spec<'a>,
    excluded: &'a [Vec<Term>],
    record: Mutex<Record>,
    pub lemmas: LemmaPool,
}

impl<'a> Ledger<'a> {
    pub fn new(
        run: &'a Run,
        pool: &'a Pool,
        script: &'a Script,
        spec: &'a Spec,
        excluded: &'a [Vec<Term>],
    ) -> Ledger<'a> {
        Ledger { run, pool, script, spec, excluded, record: Mutex::default(), lemmas: LemmaPool::default() }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the solve with this outcome, unless it has one.
    fn settle(&self, outcome: Result<Finding, Stop>) -> Stop {
        self.record().outcome.get_or_insert(outcome);
        self.run.finish_within(Duration::ZERO);
        Stop::Over
    }

    /// Takes note of how a strategy ended.
    pub fn conclude(&self, end: Result<(), Stop>) {
        match end {
            Ok(()) | Err(Stop::Over) => {}
            Err(Stop::TooLarge(what)) => self.record().too_large = Some(what),
            Err(fault) => drop(self.settle(Err(fault))),
        }
    }

    pub fn finding(&self, task: &Task) -> Result<Finding, Stop> {
        let Record { outcome, reserve, best, conditional, too_large } = std::mem::take(&mut *self.record());
        let stop = if task.is_over() { Some(Stop::Over) } else { too_large.map(Stop::TooLarge) };
        outcome.filter(|outcome| outcome.is_ok() || reserve.is_none()).or(reserve.map(Ok)).unwrap_or_else(|| {
            let reason = match (&conditional, stop) {
                (Some(_), _) => "whether a query is reachable depends on what a model chooses".into(),
                (None, Some(stop)) => task.reason(&stop),
                (None, None) => "every search that applies has ended".into(),
            };
            Ok(Finding::Nothing(reason, Progress { best, lemmas: self.lemmas.proved(), conditional }))
        })
    }
}

/// The first unknown whose grammar does not derive its body.
pub fn outside_grammar<'p>(problem: &'p Problem, bodies: &[Term]) -> Option<&'p Unknown> {
    let mut callees = Callees::new(problem, bodies.iter().map(Some));
    let is_outside = |(unknown, body): &(&Unknown, &Term)| {
        unknown
            .grammar
            .as_ref()
            .is_some_and(|grammar| callees.grammar(grammar).without_chains().derive(0, body).is_none())
    };
    problem.unknowns.iter().zip(bodies).find(is_outside).map(|(unknown, _)| unknown)
}

/// One strategy's access to Z3.
pub struct Gate<'a> {
    pub ledger: &'a Ledger<'a>,
    pub task: &'a Task,
}

impl Gate<'_> {
    fn smt(&self) -> Smt<'_> {
        Smt { pool: self.ledger.pool, task: self.task }
    }

    fn accept(&self, refuted: Option<Refuted>) -> Result<(), Stop> {
        self.task.note(|| {
            format!("Z3 {} that there is no solution", if refuted.is_some() { "confirms" } else { "does not confirm" })
        });
        refuted.map_or(Ok(()), |refuted| Err(self.ledger.settle(Ok(Finding::Infeasible(refuted)))))
    }
}

impl Verifier for Gate<'_> {
    fn ask(&self, query: Query) -> Result<Answer, Stop> {
        self.smt().check(query)
    }

    fn propose(&self, phrases: &[Phrase], effort: u64) -> Result<Rejection, Stop> {
        let Ledger { script, spec, excluded, .. } = *self.ledger;
        let texts: Vec<String> =
            phrases.iter().enumerate().map(|(unknown, body)| spec.problem.definition(unknown, body)).collect();
        let bodies = match read_definitions(script, "candidate", texts.join("\n").as_bytes()) {
            Ok(bodies) if !excluded.contains(&bodies) => bodies,
            Ok(_) => return Ok(Rejection::Undecided),
            Err(error) => {
                self.task.note(|| format!("a candidate cannot be written in this problem's scope: {}", error.cause));
                return Ok(Rejection::Undecided);
            }
        };
        if let Some(unknown) = outside_grammar(spec.problem, &bodies) {
            self.task.note(|| format!("a candidate for `{}` is outside its grammar", unknown.name));
            return Ok(Rejection::Undecided);
        }
        self.task.emit(|| Event::Candidate(spec.problem.summary(&bodies)));
        let verdict = verify(&mut self.smt(), spec, &bodies, effort)?;
        self.task.emit(|| Event::Verdict { phase: self.task.phase(), verdict: verdict.word() });
        let (constraint, model) = match verdict {
            Verdict::Valid(verified) if verified.needed_help() || spec.leaves_logic(&bodies) => {
                let flaw = if verified.needed_help() {
                    "Z3 needed instances of the quantifiers"
                } else {
                    "the logic is linear"
                };
                self.task.note(|| format!("{flaw}; looking briefly for a plainer solution"));
                self.ledger.record().reserve.get_or_insert(Finding::Solution(texts, verified));
                self.ledger.run.finish_within(PATIENCE.min(self.task.time_left() / 2));
                return Ok(Rejection::Undecided);
            }
            Verdict::Valid(verified) => return Err(self.ledger.settle(Ok(Finding::Solution(texts, verified)))),
            Verdict::Invalid(constraint, model) => (constraint, Some(model)),
            Verdict::Unknown(constraint) => (constraint, None),
        };
        let best = &mut self.ledger.record().best;
        if best.as_ref().is_none_or(|best| (best.model.is_none(), best.constraint) <= (model.is_none(), constraint)) {
            *best = Some(Attempt { bodies, constraint, model: model.clone() });
        }
        Ok(model.map_or(Rejection::Undecided, Rejection::Broken))
    }

    fn session(&self) -> Box<dyn Session + '_> {
        Box::new(Incremental::new(self.ledger.pool, self.task))
    }

    fn trace(&self, claim: Trace) -> Result<(), Stop> {
        // Most claims from the bounded world are false, so Z3's time for one grows only with the search's.
        let effort = 100 + 20 * claim.steps.instances.len() as u64 + self.task.work() / 4000;
        match confirm_trace(&mut self.smt(), self.ledger.spec, claim, effort)? {
            Confirmation::Proved(refuted) => self.accept(Some(refuted)),
            Confirmation::Unconfirmed => self.accept(None),
            // No solution holds under every choice now, so all that is left to find is a trace that needs none.
            Confirmation::Conditional(conditional) => {
                self.ledger.record().conditional.get_or_insert(Box::new(conditional));
                self.ledger.run.finish_within(PATIENCE);
                Ok(())
            }
        }
    }

    fn closure(&self, claim: Closure) -> Result<(), Stop> {
        self.accept(confirm_closure(
            &mut self.smt(),
            self.ledger.spec,
            claim,
            self.task.time_left().as_millis().min(1 << 30) as u64 / 2,
        )?)
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        solve::testing::solution_by,
        term::{Sort, Term},
    };

    #[test]
    fn a_right_body_passes_only_if_the_grammar_derives_it() {
        let problem = "(synth-fun f ((x Int)) Int ((S Int (x 0 (+ S S)))))(declare-var x Int)(constraint (>= (f x) x))";
        let offer =
            |body: Term| solution_by(problem, |context| context.verifier.propose(&[body.into()], 5000).map(drop));
        let x = Term::param(0, &Sort::Int);
        assert_eq!(offer(x.offset(1)), None);
        assert_eq!(offer(x).as_deref(), Some("(define-fun f ((x Int)) Int x)"));
    }
}
