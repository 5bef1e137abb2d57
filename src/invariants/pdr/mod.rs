//! Property-directed reachability for Horn clauses, in the manner of Spacer (Komuravelli, Gurfinkel and Chaki).
//!
//! Each round blocks the queries at one more level. States that lead to a query are traced back through the clauses
//! by model-based projection, until they are derived or shown underivable. That gives lemmas, which rise from level to
//! level until some are inductive. No question to a solver has a predicate or a quantifier.

mod cells;
mod cube;
mod forward;
mod frames;
mod generalize;
mod hull;
mod loops;
mod obligations;
mod projection;
mod quick;
mod reach;
mod system;
#[cfg(test)]
mod tests;
mod variables;

use crate::{
    problem::Horn,
    run::Stop,
    search::{Context, Standing},
    term::{Evaluator, Map, Op, Set, Sort, Term, subterms},
};
use cube::Cube;
use frames::Frames;
use obligations::{Obligations, Outcome};
use system::{FOREVER, System};

/// The name under which its lemmas are posted.
const SOURCE: &str = "pdr";
/// Its share of the cores where no quantifier seems to be needed.
pub const FULL_SHARE: u64 = 20;
/// An answer of more definitions than this is for a tool, and to tidy it would take longer than to find it.
const MOST_TIDIED: usize = 4;

struct Search<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    system: System<'a>,
    /// The level at which the queries are being blocked.
    level: usize,
    frames: Frames,
    forward: forward::Forward,
    /// It keeps what it has compiled for one round.
    evaluator: Evaluator,
    obligations: Obligations,
    facts: reach::Facts,
    loops: loops::Loops,
    /// The predicates by rank, and then the goal.
    order: Vec<usize>,
    is_recursive: Vec<bool>,
    is_linear: bool,
    loops_over_array: bool,
    /// For each predicate, the integers that only name a place in the program.
    counters: Vec<Vec<Term>>,
    /// For each predicate, the integers that the forward analysis has confined to a few values.
    narrow: Vec<Set<Term>>,
    /// For each shape of literal, how many lemmas have had it.
    activity: Map<Term, usize>,
    /// For each predicate, the cubes that it has blocked.
    history: Vec<Vec<Cube>>,
    conjectured: Set<(usize, Cube)>,
    /// How many postings of the pool have been read.
    postings_read: usize,
    misreadings: usize,
    /// Whether it has claimed its full share of the cores.
    is_promoted: bool,
}

/// Whether the clauses are free of quantifiers and declared sorts, which projection cannot handle.
pub fn applies(horn: &Horn) -> bool {
    let parts = subterms(horn.clauses.iter().flat_map(|clause| clause.terms()));
    let sorts: Set<&Sort> = parts.iter().map(Term::sort).collect();
    parts.iter().all(|part| part.binder().is_none() && !matches!(part.op(), Op::Unknown(..)))
        && sorts.into_iter().flat_map(Sort::parts).all(|sort| !matches!(sort, Sort::Opaque(_)))
}

pub fn search(context: Context, horn: &Horn) -> Result<(), Stop> {
    let mut search = Search::new(context, horn);
    loop {
        search.level += 1;
        search.evaluator = Evaluator::default();
        context.task.note(|| format!("level {}", search.level));
        match search.block_queries()? {
            Outcome::Blocked => {}
            Outcome::Reached(query) => return search.report(query),
            Outcome::Stuck => return Ok(()),
        }
        if !search.is_done() {
            search.draw_lemmas();
            search.propagate()?;
        }
        if search.is_done() {
            return search.propose();
        }
        search.post_lemmas();
    }
}

impl<'a> Search<'a> {
    fn new(context: Context<'a>, horn: &'a Horn) -> Search<'a> {
        let goal = horn.params.len();
        let (forward, evaluator, obligations, facts, loops, activity, conjectured) = Default::default();
        let system = System::new(context, horn);
        let mut counters = horn.program_counters();
        counters.iter_mut().zip(&system.params).for_each(|(own, relevant)| own.retain(|it| relevant.contains(it)));
        counters.push(Vec::new());
        Search {
            context,
            horn,
            system,
            counters,
            narrow: vec![Set::default(); goal + 1],
            level: 0,
            frames: Frames::new(goal + 1),
            forward,
            evaluator,
            obligations,
            facts,
            loops,
            order: horn.in_order().into_iter().chain([goal]).collect(),
            is_recursive: horn.components().is_recursive.into_iter().chain([false]).collect(),
            is_linear: horn.clauses.iter().all(|clause| clause.body.len() <= 1),
            loops_over_array: horn.loops_over_array(),
            activity,
            history: vec![Vec::new(); goal + 1],
            conjectured,
            postings_read: 0,
            misreadings: 0,
            is_promoted: false,
        }
    }

    fn is_done(&self) -> bool {
        self.frames.at(self.system.goal, FOREVER).next().is_some()
    }

    fn propose(&mut self) -> Result<(), Stop> {
        let (context, bodies) = (self.context, self.horn.complete(self.invariants()?));
        self.system.release();
        let effort = 5000 + context.task.work() / 1000;
        if context.spec.has_grammar() || bodies.len() <= MOST_TIDIED {
            return context.propose_terms(&bodies, effort).map(drop);
        }
        context.verifier.propose(&bodies.into_iter().map(Into::into).collect::<Vec<_>>(), effort).map(drop)
    }

    fn report(&mut self, query: usize) -> Result<(), Stop> {
        let Some(derivation) = self.derivation(query)? else { return Ok(()) };
        self.system.release();
        self.context.verifier.trace(derivation.trace(self.horn, &self.loops.found))
    }

    /// What other searches suggest starts at level 0, where everything holds, and rises like any lemma.
    fn draw_lemmas(&mut self) {
        for posting in self.context.lemmas.postings(self.postings_read) {
            self.postings_read += 1;
            let (predicate, lemma) = &posting.fact;
            if posting.source == SOURCE || posting.standing < Standing::Likely || lemma.has_quantifier() {
                continue;
            }
            let lemma = lemma.substitute(&self.horn.aliases[*predicate]);
            let is_usable = lemma.variables().iter().all(|variable| self.system.params[*predicate].contains(variable));
            if is_usable && !lemma.is_true() && self.order.contains(predicate) {
                self.learn(*predicate, Cube::new(lemma.negated().nnf().conjuncts()), 0);
            }
        }
    }

    /// Posts the inductive lemmas as proved, and suggests those that have outlasted a few levels.
    fn post_lemmas(&self) {
        let (mut likely, mut proved) = (Vec::new(), Vec::new());
        for predicate in self.horn.predicates() {
            proved.extend(self.horn.aliases[predicate].iter().map(|(param, value)| (predicate, param.equals(value))));
            // Lemmas about single cells are enough in a small world, and would hide the need for a quantifier.
            let is_general = |lemma: &&frames::Lemma| !self.loops_over_array || !lemma.formula.has_read();
            for lemma in self.frames.at(predicate, self.level + 1).filter(is_general) {
                match lemma.level {
                    FOREVER => proved.push((predicate, lemma.formula.clone())),
                    level if level >= lemma.first_level + 3 => likely.push((predicate, lemma.formula.clone())),
                    _ => {}
                }
            }
        }
        self.context.lemmas.post(likely, SOURCE, Standing::Likely);
        self.context.lemmas.post(proved, SOURCE, Standing::Proved);
    }
}
