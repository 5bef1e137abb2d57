//! What every search works with: its context, the default grammars, random inputs, and the wording of answers.

mod express;
mod grammars;
pub mod palette;
mod pool;
pub mod repair;
mod tidy;

pub use express::{express, express_all};
pub use grammars::{Grammars, Leaves, language};
pub use pool::{Fact, LemmaPool, Posting, Standing};
pub use tidy::tidy;

use crate::{
    bounded::{SatCheck, World},
    problem::{Closure, Contradiction, Phrase, Spec, Trace},
    run::{BoundedCheck, Stop, Task},
    term::{Answer, Model, Oracle, Query, Session, Term},
};

/// Why a candidate was not accepted.
pub enum Rejection {
    /// Values on which it breaks a constraint.
    Broken(Model),
    /// Z3 could not tell, or the answer was given before.
    Undecided,
}

/// Z3, as a search sees it. When it accepts a claim the solve has its outcome, and the call fails with
/// [`Stop::Over`].
pub trait Verifier {
    fn ask(&self, query: Query) -> Result<Answer, Stop>;
    /// Offers a body for each unknown, to be checked for about `effort` milliseconds a constraint.
    fn propose(&self, bodies: &[Phrase], effort: u64) -> Result<Rejection, Stop>;
    /// A Z3 that keeps its assertions from question to question.
    fn session(&self) -> Box<dyn Session + '_>;
    fn trace(&self, claim: Trace) -> Result<(), Stop>;
    fn contradiction(&self, claim: Contradiction) -> Result<(), Stop> {
        self.trace(claim.into())
    }
    fn closure(&self, claim: Closure) -> Result<(), Stop>;
}

/// What a strategy works with.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub spec: &'a Spec<'a>,
    pub task: &'a Task,
    pub verifier: &'a dyn Verifier,
    pub grammars: &'a Grammars,
    pub lemmas: &'a LemmaPool,
}

impl Oracle for Context<'_> {
    fn check(&mut self, query: Query) -> Result<Answer, Stop> {
        self.verifier.ask(query)
    }
}

impl<'a> Context<'a> {
    /// The bounded check that the options choose.
    pub fn bounded(&self, world: World) -> Box<dyn Oracle + 'a> {
        match self.task.options().bounded_check {
            BoundedCheck::Sat => Box::new(SatCheck::new(self.task, world)),
            BoundedCheck::Smt => Box::new(*self),
        }
    }

    /// Proposes the bodies, in their readable form where no grammar dictates one.
    pub fn propose(&self, bodies: &[Phrase], effort: u64) -> Result<Rejection, Stop> {
        let readable = |(unknown, body): (usize, &Phrase)| match self.spec.problem.unknowns[unknown].grammar {
            Some(_) => body.clone(),
            None => tidy(self.spec, unknown, &body.term).into(),
        };
        let mut phrases = Vec::new();
        for body in bodies.iter().enumerate() {
            phrases.push(readable(body));
            self.task.spend(0)?;
        }
        self.verifier.propose(&phrases, effort)
    }

    /// Proposes terms, once each is put in the words of its unknown's grammar.
    pub fn propose_terms(&self, bodies: &[Term], effort: u64) -> Result<Rejection, Stop> {
        let mut phrases = Vec::new();
        for (unknown, body) in bodies.iter().enumerate() {
            let Some(phrase) = express(*self, unknown, body)? else { return Ok(Rejection::Undecided) };
            phrases.push(phrase);
        }
        self.propose(&phrases, effort)
    }
}
