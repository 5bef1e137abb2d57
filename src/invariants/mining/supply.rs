//! The candidates of one attempt. A predicate is mined only when a proof first asks for its lemmas.

use super::{
    Scaled,
    mine::{self, Candidates, Feedback},
    rank::{self, Candidate},
};
use crate::{
    generalize::Lemma,
    invariants::budget::{self, Round},
    run::Stop,
    search::{Context, Posting},
    term::{Term, quote},
};
use hashbrown::HashMap;

/// What others have posted to the pool, by predicate, with how many of it to take and at what cost.
struct Drawn {
    postings: HashMap<usize, Vec<Posting>>,
    most: usize,
    cost: u32,
}

pub struct Supply<'a> {
    pub context: Context<'a>,
    scaled: &'a Scaled<'a>,
    round: Round,
    drawn: [Drawn; 2],
}

impl<'a> Supply<'a> {
    pub fn new(context: Context<'a>, scaled: &'a Scaled<'a>, round: Round) -> Supply<'a> {
        let sorted = |all: Vec<Posting>, most, cost| {
            let mut postings: HashMap<usize, Vec<Posting>> = HashMap::new();
            for posting in all.into_iter().filter(|posting| posting.source != context.task.phase()) {
                postings.entry(posting.fact.0).or_default().push(posting);
            }
            Drawn { postings, most, cost }
        };
        let (likely, supported) = context.lemmas.drawn();
        let drawn =
            [sorted(likely, budget::LIKELY_LEMMAS, 1), sorted(supported, budget::SUPPORTED_LEMMAS, rank::CHEAP)];
        Supply { context, scaled, round, drawn }
    }

    /// The mined lemmas, with those of the pool among them.
    pub fn candidates(&self, predicate: usize, feedback: &Feedback) -> Result<Candidates, Stop> {
        let Scaled { scale, vocabularies, sampler } = self.scaled;
        let (states, is_windowed) = (sampler.states(predicate), sampler.is_windowed());
        let mut mined = mine::mine(self.context, &vocabularies[predicate], states, feedback, is_windowed, self.round)?;
        let name = quote(&self.context.spec.problem.unknowns[predicate].name);
        self.context.task.note(|| format!("{} lemmas hold on the sampled states of {name}", mined.lemmas.len()));
        for &Drawn { ref postings, most, cost } in &self.drawn {
            let mut taken = Vec::new();
            for &Posting { fact: (_, ref formula), source, .. } in postings.get(&predicate).into_iter().flatten() {
                if taken.len() < most {
                    let lemmas = Lemma::all_of(&scale.apply(formula)).into_iter().map(with_plain_binders);
                    taken.extend(lemmas.map(|lemma| Candidate { lemma, cost, source }));
                }
            }
            let place = mined.lemmas.partition_point(|candidate| candidate.cost <= cost);
            mined.lemmas.splice(place..place, taken);
        }
        Ok(mined)
    }
}

/// The lemma in a form that a table has rows for: with up to two integer binders, or else closed.
fn with_plain_binders(mut lemma: Lemma) -> Lemma {
    lemma.binders.sort();
    if lemma.binders.len() <= 2 && lemma.binders.iter().zip(0..).all(|(binder, at)| *binder == Term::index(at)) {
        return lemma;
    }
    Lemma { binders: Vec::new(), guard: Vec::new(), claim: lemma.formula() }
}
