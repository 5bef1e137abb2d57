//! The verifier of a search that sees the problem without its datatypes. It hands each claim to the gate in the
//! user's own sorts.

mod stages;

pub use stages::stages;

use super::Finding;
use crate::{
    problem::{Closure, Contradiction, Flattened, Induction, Phrase, Spec, Trace},
    run::Stop,
    search::{Rejection, Verifier, tidy},
    term::{Answer, Model, Query, Session},
};

/// Milliseconds for values that meet the conditions of a trace, which the search has met once already.
const MODEL_EFFORT: u64 = 2000;

pub struct Unflatten<'a> {
    pub flattened: &'a Flattened,
    pub original: &'a Spec<'a>,
    pub gate: &'a dyn Verifier,
}

impl Unflatten<'_> {
    fn restored(&self, claim: &Trace, model: Option<&Model>) -> Option<Trace> {
        let instances = claim.steps.instances.iter().map(|instance| self.flattened.instance(instance, model));
        let induction =
            |flat: &Induction| Some(Induction { state: self.flattened.application(&flat.state)?, ..flat.clone() });
        let conditions = if model.is_some() { Vec::new() } else { claim.steps.conditions.clone() };
        Some(Trace {
            steps: Contradiction { conditions, instances: instances.collect::<Option<_>>()? },
            loops: claim.loops.iter().map(induction).collect::<Option<_>>()?,
        })
    }
}

impl Verifier for Unflatten<'_> {
    fn ask(&self, query: Query) -> Result<Answer, Stop> {
        self.gate.ask(query)
    }

    fn session(&self) -> Box<dyn Session + '_> {
        self.gate.session()
    }

    fn propose(&self, bodies: &[Phrase], effort: u64) -> Result<Rejection, Stop> {
        let restore = |(unknown, body): (usize, &Phrase)| {
            Some(Phrase::from(tidy(self.original, unknown, &self.flattened.body(unknown, &body.term)?)))
        };
        let Some(restored) = bodies.iter().enumerate().map(restore).collect::<Option<Vec<_>>>() else {
            return Ok(Rejection::Undecided);
        };
        Ok(match self.gate.propose(&restored, effort)? {
            Rejection::Broken(model) => Rejection::Broken(self.flattened.flat_model(&model)),
            undecided => undecided,
        })
    }

    fn trace(&self, claim: Trace) -> Result<(), Stop> {
        let mut restored = self.restored(&claim, None);
        if restored.is_none()
            && claim.loops.is_empty()
            && let Answer::Sat(model) = self.gate.ask(Query::new(&claim.steps.conditions, MODEL_EFFORT))?
        {
            restored = self.restored(&claim, Some(&model));
        }
        restored.map_or(Ok(()), |trace| self.gate.trace(trace))
    }

    /// A problem with grammars is not flattened, so this claim has no table, and is a plain contradiction.
    fn closure(&self, claim: Closure) -> Result<(), Stop> {
        self.contradiction(Contradiction { conditions: Vec::new(), instances: claim.instances })
    }
}

/// The finding, with the lemmas that it reports put in the user's sorts.
pub fn unflattened(mut finding: Finding, flattened: Option<&Flattened>) -> Finding {
    if let (Finding::Nothing(_, progress), Some(flattened)) = (&mut finding, flattened) {
        let restore = |(predicate, lemma): &(usize, _)| Some((*predicate, flattened.body(*predicate, lemma)?));
        progress.lemmas = progress.lemmas.iter().filter_map(restore).collect();
    }
    finding
}
