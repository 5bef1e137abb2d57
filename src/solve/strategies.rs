//! Which strategies a problem gets, and how they share the cores.

use super::paper::{by_cases, learn, paper};
use crate::{
    functions,
    invariants::{self, Fit, Quantifiers},
    problem::{Contradiction, Format, Horn, Instance, Spec},
    run::{Assembler, Options, Stop, Strategy},
    search::Context,
};
use std::sync::{Arc, OnceLock};

type Search<'a> = Box<dyn Fn(Context) -> Result<(), Stop> + Sync + 'a>;

pub struct Plan<'a> {
    pub phase: &'static str,
    pub share: u64,
    /// It starts once an earlier search has worked for this many microseconds.
    pub delay: u64,
    pub run: Search<'a>,
}

/// About how many microseconds a search costs before it gets anywhere: it has to start a Z3 of its own.
const START_UP: u64 = 25_000;
/// The searches after these start together.
const STAGGERED: usize = 3;

/// Each search starts a while after the one before it, so a problem that the first finds easy does not pay for the
/// others.
pub fn plan<'a>(spec: &Spec, horn: Option<&'a Horn>, options: &Options) -> Vec<Plan<'a>> {
    let mut plans = searches(spec, horn, options);
    // The searches for invariants take longer to set up on a larger problem.
    let start_up = START_UP + horn.map_or(0, |_| 40 * spec.parts.len().min(5000) as u64);
    let mut delay = 0;
    for position in 1..plans.len() {
        // A search that is less likely to succeed than the next holds it up for less.
        let (before, share) = (plans[position - 1].share, plans[position].share);
        delay += if position <= STAGGERED { start_up * before.min(share) / share } else { 0 };
        plans[position].delay = delay;
    }
    plans
}

fn searches<'a>(spec: &Spec, horn: Option<&'a Horn>, options: &Options) -> Vec<Plan<'a>> {
    let mut plans = Vec::new();
    let mut add = |is_wanted: bool, phase, share, run: Search<'a>| {
        plans.extend(is_wanted.then_some(Plan { phase, share, delay: 0, run }));
    };
    if spec.problem.unknowns.is_empty() {
        add(true, "cases", 1, Box::new(decide));
        return plans;
    }
    if spec.problem.has_callees() {
        add(true, "flat", 1, Box::new(super::theories::stages));
        return plans;
    }
    let has_arrays = spec.problem.unknowns.iter().any(|unknown| unknown.params.iter().any(|sort| sort.is_array()));
    let is_invariant = horn.is_some_and(|horn| horn.has_loop() || spec.problem.format != Format::Sygus);
    let uses_lemmas = horn.is_some() && options.assembles(Assembler::Lemmas);
    let is_left_to_lemmas = is_invariant && uses_lemmas && !spec.has_grammar();
    let splits_cases = !is_invariant && options.assembles(Assembler::Cases);
    let learns = is_invariant && uses_lemmas && options.assembles(Assembler::Learner);
    let universal = |context: Context, horn: &Horn| learn(context, horn, Quantifiers::Universal);
    let alternating = |context: Context, horn: &Horn| learn(context, horn, Quantifiers::Alternating);
    if options.strategy == Strategy::Paper {
        add(splits_cases, "paper", 4, Box::new(by_cases));
        if let Some(horn) = horn {
            add(learns, "paper", 12, Paths { whole: horn, split: Arc::default() }.search(alternating));
        }
        // Expanding a protocol's quantifiers takes the flat search seconds, and it never gets as far as an invariant.
        add(!learns || horn.is_some_and(|horn| invariants::fit(horn) != Fit::Only), "paper", 4, Box::new(paper));
        return plans;
    }
    add(splits_cases, "cases", 4, Box::new(functions::cases));
    add(spec.has_grammar(), "flat", 8, Box::new(functions::flat));
    if let Some(horn) = horn {
        let relates = is_invariant && uses_lemmas && invariants::has_relations(spec);
        add(relates, "relations", 20, Box::new(move |context| invariants::relations(context, horn)));
        let uses_pdr = is_invariant && options.assembles(Assembler::Pdr) && invariants::pdr::applies(horn);
        // Its lemmas have no quantifiers, which a loop over an array mostly needs.
        let share = if spec.has_grammar() {
            2
        } else if horn.loops_over_array() {
            4
        } else {
            invariants::pdr::FULL_SHARE
        };
        add(uses_pdr, "pdr", share, Box::new(move |context| invariants::pdr::search(context, horn)));
        let paths = Paths { whole: horn, split: Arc::default() };
        let fit = if learns && !spec.has_grammar() { invariants::fit(horn) } else { Fit::None };
        add(matches!(fit, Fit::First | Fit::Only), "learner", 24, paths.search(alternating));
        add(fit == Fit::Only, "learner", 24, paths.search(universal));
        if fit == Fit::Only {
            return plans;
        }
        let share = if is_left_to_lemmas { 12 } else { 2 };
        add(uses_lemmas, "lemmas", share, paths.search(|context, horn| invariants::search(context, horn, 0)));
        let has_calls = is_left_to_lemmas && horn.array_contexts().contains(&true);
        add(has_calls, "lemmas", 8, paths.search(invariants::search_locally));
        // The early rounds can lose much time on the wrong lemmas, so a second search starts with richer ones.
        add(is_left_to_lemmas, "lemmas", 8, paths.search(|context, horn| invariants::search(context, horn, 2)));
        add(fit == Fit::Second, "learner", 4, paths.search(alternating));
        add(true, "unroll", 2, paths.search(invariants::unroll));
        add(is_left_to_lemmas, "runs", 2, paths.search(invariants::random_runs));
    }
    let is_small = spec.problem.unknowns.len() <= 2 || !is_left_to_lemmas;
    add(!spec.has_grammar() && is_small, "flat", if is_left_to_lemmas { 1 } else { 4 }, Box::new(functions::flat));
    add(!is_left_to_lemmas && functions::wants_constants(spec), "constants", 2, Box::new(functions::constants));
    let is_quantified_over = spec.parts.iter().any(|part| part.binder().is_some() && part.has_unknown());
    add(is_quantified_over && !is_left_to_lemmas, "guess", 1, Box::new(functions::guess));
    add(has_arrays && !spec.has_grammar() && is_small, "paper", 1, Box::new(paper));
    plans
}

/// The clauses split by paths, which is done only once a search needs it.
struct Paths<'a> {
    whole: &'a Horn,
    split: Arc<OnceLock<Horn>>,
}

impl<'a> Paths<'a> {
    fn search(&self, run: fn(Context, &Horn) -> Result<(), Stop>) -> Search<'a> {
        let (whole, split) = (self.whole, self.split.clone());
        Box::new(move |context| {
            // To wait for another search's result would be to hold a turn that the other may need.
            if split.get().is_none() {
                let _ = split.set(whole.by_paths(context.task)?);
            }
            run(context, split.get().unwrap_or(whole))
        })
    }
}

/// With nothing to synthesize, the constraints hold or they do not.
fn decide(context: Context) -> Result<(), Stop> {
    context.propose(&[], u64::MAX >> 8)?;
    for (constraint, formula) in context.spec.formulas.iter().enumerate() {
        let values = formula.variables().into_iter().map(|variable| (variable.clone(), variable)).collect();
        let instances = vec![Instance { constraint, values }];
        context
            .verifier
            .contradiction(Contradiction { conditions: vec![formula.simplified().negated()], instances })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::{script, task};

    fn first_phases(condition: &str) -> Vec<(&'static str, u64)> {
        let script = script(&format!(
            "(synth-fun p ((a (Array Int Int)) (i Int)) Bool)(declare-var a (Array Int Int))(declare-var i Int)
            (constraint (p a 0))(constraint (=> (and (p a i) {condition}) (p a (+ i 1))))(constraint (=> (p a i) (<= 0 i)))"
        ));
        let spec = Spec::new(script.problem()).unwrap();
        let horn = Horn::new(&spec, &task()).unwrap();
        plan(&spec, horn.as_ref(), &Options::default()).iter().take(2).map(|plan| (plan.phase, plan.delay)).collect()
    }

    #[test]
    fn mining_starts_the_sooner_the_more_a_problem_needs_quantifiers() {
        let (scalar, array) = (first_phases("(< i 9)"), first_phases("(< (select a i) 9)"));
        assert!(
            matches!((&scalar[..], &array[..]), ([("pdr", 0), ("lemmas", late)], [("pdr", 0), ("lemmas", soon)]) if soon < late)
        );
        assert_eq!(first_phases("(forall ((k Int)) (< (select a k) i))")[0], ("lemmas", 0));
    }
}
