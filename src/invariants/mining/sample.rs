//! Reachable states, found by running the clauses on small random inputs.

use super::steps::{Step, is_local, onward, prepare};
use crate::{
    bounded::World,
    invariants::{
        budget::{self, Round},
        counterexamples::Derivation,
        scale::Scale,
    },
    problem::{Clause, Horn},
    restrict::choose_cells,
    run::Stop,
    search::{Context, palette::Palette, repair::Repair},
    term::{Answer, Map, Query, Set, Substitution, Term, Value, Var, stable_hash, subterms},
};
use hashbrown::HashSet;
use std::rc::Rc;

/// A predicate's arguments, followed by the values of the scale's symbols.
#[derive(Clone, Debug)]
pub struct State {
    pub values: Rc<[Value]>,
    /// The cells that the run has touched, and their neighbours.
    pub cells: Rc<[i64]>,
}

/// One state of the current run.
struct Visit {
    predicate: usize,
    values: Rc<[Value]>,
    /// The values of its step's indices.
    indices: Vec<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Runs that reach a query. No state is kept.
    Bugs,
    States,
    /// Also the states of procedures that are called on any arrays. What holds of them all is true of the procedure
    /// itself, and not only of its callers.
    LocalStates,
}

pub struct Sampler<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    scale: Scale,
    steps: Vec<Step>,
    onward: Map<Option<usize>, Vec<usize>>,
    is_linear: bool,
    purpose: Purpose,
    /// The predicates whose arrays may be drawn anew.
    is_loose: Vec<bool>,
    /// Whether the current run has done so, and is no run of the program.
    has_strayed: bool,
    repair: Repair,
    states: Vec<Vec<State>>,
    seen: HashSet<u64>,
    /// Set if a premise is quantified: arrays then mean something only at these cells.
    window: Option<Vec<i64>>,
    visits: Vec<Visit>,
    /// The positions in `visits` of each predicate.
    visits_to: Map<usize, Vec<usize>>,
    derivation: Derivation,
    touched: Set<i64>,
    symbols: Vec<Value>,
    /// Paths to a query that Z3 has been asked about.
    reported: HashSet<u64>,
}

const MOST_STATES: usize = 4000;
const MOST_CELLS: usize = 40;

impl<'a> Sampler<'a> {
    pub fn new(context: Context<'a>, horn: &'a Horn, scale: &Scale, purpose: Purpose, stream: usize) -> Sampler<'a> {
        let mut rng = context.task.rng(stream as u64);
        let repair = Repair::new(|var| matches!(var, Var::Fresh("local", _)), Palette::new(&[], 4, &mut rng), rng);
        let (seen, window, visits, visits_to, derivation, touched, symbols, reported) = Default::default();
        let (steps, states) = (scale.clauses.iter().map(prepare).collect(), vec![Vec::new(); horn.params.len()]);
        Sampler {
            context,
            horn,
            scale: scale.clone(),
            onward: onward(&scale.clauses),
            is_linear: scale.clauses.iter().all(|clause| clause.body.len() <= 1),
            purpose,
            is_loose: if purpose == Purpose::LocalStates {
                horn.array_contexts()
            } else {
                vec![false; horn.params.len()]
            },
            has_strayed: false,
            steps,
            repair,
            states,
            seen,
            window,
            visits,
            visits_to,
            derivation,
            touched,
            symbols,
            reported,
        }
    }

    pub fn states(&self, predicate: usize) -> &[State] {
        &self.states[predicate]
    }

    /// Whether arrays mean something only at each state's cells.
    pub fn is_windowed(&self) -> bool {
        self.window.is_some()
    }

    /// Adds the states of some runs, with inputs that reach a little past `bound`. It does at least `least_work`.
    pub fn collect(&mut self, round: Round, bound: usize, least_work: u64) -> Result<(), Stop> {
        let premises =
            || self.scale.clauses.iter().filter(|clause| clause.head.is_some()).flat_map(|clause| &clause.guard);
        if premises().any(Term::has_quantifier) {
            let terms: Vec<Term> = self.scale.clauses.iter().flat_map(Clause::terms).cloned().collect();
            let cells = crate::term::unique([-1].into_iter().chain(choose_cells(&terms, bound.min(8) + 4)));
            let offsets = subterms(&terms)
                .iter()
                .filter_map(Term::to_i64)
                .filter(|offset| (1..=16).contains(offset))
                .chain([1, 2])
                .collect::<Set<_>>();
            let around = |&cell: &i64| {
                offsets.iter().take(4).flat_map(move |offset| [cell + offset, cell - offset]).chain([cell])
            };
            self.repair.wide_cells = crate::term::unique(cells.iter().flat_map(around));
            self.window = Some(cells);
        }
        self.steps.iter_mut().for_each(|step| step.sat_credit = round.allows(budget::GUARD_CALLS) as u32);
        let (predicates, task) = (self.horn.predicates().count().max(1), self.context.task);
        let factor = if self.window.is_some() { 3 } else { 1 };
        let deadline = task.work() + (factor * round.samples(budget::SAMPLING_WORK) * predicates) as u64;
        let (earliest_end, runs) = (task.work() + least_work, factor * round.samples(budget::RUNS));
        for run in 0.. {
            // Most runs are short, which keeps tables dense; a few are long, to pass the problem's thresholds.
            let is_long = run % 8 == 7;
            let longest = if is_long { round.allows(budget::LONG_RUN) } else { self.repair.rng.usize(8..24) };
            task.spend(1)?;
            self.run(bound.min(24) as i64 + if is_long { 10 } else { 4 }, longest * predicates)?;
            let is_enough = run + 1 >= runs || (task.work() > deadline && run >= 12);
            if is_enough && task.work() > earliest_end {
                break;
            }
        }
        Ok(())
    }

    /// One run of at most `longest` steps, with inputs of about the size of `reach`.
    pub fn run(&mut self, reach: i64, longest: usize) -> Result<(), Stop> {
        // Runs at the real scale end early, but they refute what holds only for small constants.
        let is_real = self.window.is_none() && self.repair.rng.u8(..6) == 0;
        self.symbols = if is_real { self.scale.real_values() } else { self.scale.small_values(&mut self.repair.rng) };
        self.repair.palette =
            Palette::new(&[&self.scale.constants[..], &self.symbols].concat(), reach, &mut self.repair.rng);
        self.scale
            .symbols()
            .iter()
            .zip(&self.symbols)
            .for_each(|(symbol, value)| self.repair.set(symbol, value.clone()));
        (self.visits, self.visits_to, self.derivation, self.touched, self.has_strayed) = Default::default();
        // A run that favours the same clauses throughout reaches states that fair choices never do.
        let is_biased = self.repair.rng.u8(..4) == 0;
        self.onward.values_mut().for_each(|clauses| self.repair.rng.shuffle(clauses));
        let is_linear = self.is_linear;
        // With several premises a run is a tree: where it is stuck, it goes back to an earlier state or to a start.
        let (mut current, mut earlier) = (None, vec![None; if is_linear { 0 } else { 2 }]);
        while self.visits.len() < longest {
            let order = self.onward.entry(current.map(|visit: usize| self.visits[visit].predicate)).or_default();
            if !is_biased || self.repair.rng.u8(..8) == 0 {
                self.repair.rng.shuffle(order);
            }
            let order = order.clone();
            let cells = self.cells();
            // Each step lists the cells, and a write copies its array. On a long run that is most of the work.
            self.context.task.spend(cells.len() as u64 / 16)?;
            self.repair.evaluator.set_cells(&cells);
            if self.window.is_none() {
                cells.clone_into(&mut self.repair.wide_cells);
            }
            let mut next = None;
            for &clause in &order {
                let is_query = self.scale.clauses[clause].head.is_none();
                if is_query {
                    self.fire(clause, current)?;
                } else if next.is_none() && self.fire(clause, current)? {
                    next = Some(self.visits.len() - 1);
                }
            }
            earlier.extend(current.filter(|_| !is_linear && next.is_some()).map(Some));
            let Some(resumed) = next.map(Some).or_else(|| earlier.pop()) else { break };
            current = resumed;
        }
        Ok(())
    }

    fn cells(&self) -> Vec<i64> {
        self.window.clone().unwrap_or_else(|| {
            let top =
                self.touched.iter().copied().filter(|&cell| cell < MOST_CELLS as i64 / 2).max().unwrap_or(0).max(2);
            crate::term::unique((-1..=top + 1).chain(self.touched.iter().copied()))
        })
    }

    /// Visits for the clause's premises that meet its guard, one of them `current`.
    fn premises(&mut self, number: usize, current: Option<usize>) -> Result<Option<Vec<usize>>, Stop> {
        let body = self.scale.clauses[number].body.iter().map(|atom| atom.predicate).collect::<Vec<_>>();
        let positions =
            (0..body.len()).filter(|&at| current.is_some_and(|visit| self.visits[visit].predicate == body[at]));
        let own = self.repair.rng.choice(positions.collect::<Vec<_>>());

        // The latest states come first: they are the likeliest for a call to return to.
        let partners =
            |at: usize| self.visits_to.get(&body[at]).into_iter().flatten().rev().take(24).copied().collect();
        let choices: Vec<Vec<usize>> = (0..body.len())
            .map(|at| if Some(at) == own { current.into_iter().collect() } else { partners(at) })
            .collect();
        self.context.task.spend(choices.iter().skip(1).map(Vec::len).sum::<usize>() as u64 / 8)?;
        for parents in self.steps[number].joins.choices(&choices, |visit| &self.visits[visit].values) {
            for (at, &parent) in parents.iter().enumerate() {
                let variables =
                    if at == 0 { &self.scale.clauses[number].body[0].args } else { &self.steps[number].slots[at - 1] };
                variables
                    .iter()
                    .zip(self.visits[parent].values.iter())
                    .for_each(|(variable, value)| self.repair.set(variable, value.clone()));
            }
            if self.meet_guard(number)? {
                return Ok(Some(parents));
            }
        }
        Ok(None)
    }

    /// Tries the clause on the visit `current`, or as a start if there is none.
    fn fire(&mut self, number: usize, current: Option<usize>) -> Result<bool, Stop> {
        let Some(parents) = self.premises(number, current)? else { return Ok(false) };
        let indices: Vec<i64> =
            self.steps[number].indices.iter().filter_map(|index| self.repair.evaluator.eval(index).to_i64()).collect();
        if self.window.as_ref().is_some_and(|window| indices.iter().any(|index| !window.contains(index))) {
            return Ok(false);
        }
        let Some(head) = &self.scale.clauses[number].head else {
            // A cell that the query reads may be the witness that it missed.
            self.repair.evaluator.set_cells(&[self.cells(), indices].concat());
            let is_real = self.steps[number].guard.iter().all(|part| self.repair.evaluator.eval(part).is_true());
            return if is_real && !self.has_strayed { self.report(number, parents).map(|()| true) } else { Ok(false) };
        };
        let strays = self.is_loose[head.predicate] && !parents.is_empty() && self.repair.rng.u8(..4) == 0;
        self.has_strayed |= strays;
        let value = |arg: &Term| match strays && arg.sort().is_array() {
            true => self.repair.palette.value(arg.sort(), &mut self.repair.rng),
            false => self.repair.evaluator.eval(arg),
        };
        let values: Rc<[Value]> = head.args.iter().map(value).chain(self.symbols.iter().cloned()).collect();
        let is_huge = |value: &Value| {
            value.as_int().is_some() && value.to_i64().is_none_or(|number| number.unsigned_abs() > 1 << 40)
        };
        let stands_still = self
            .visits
            .iter()
            .rev()
            .take(if self.is_linear { 1 } else { 100 })
            .any(|visit| visit.predicate == head.predicate && visit.values == values);
        if stands_still || (current.is_some() && values.iter().any(is_huge) && self.visits.len() > 4) {
            return Ok(false);
        }
        if self.purpose != Purpose::Bugs || self.touched.len() < MOST_CELLS {
            self.touched.extend(indices.iter().copied().filter(|index| index.unsigned_abs() < 1 << 40));
        }
        self.visits_to.entry(head.predicate).or_default().push(self.visits.len());
        self.visits.push(Visit { predicate: head.predicate, values: values.clone(), indices });
        self.record(head.predicate, values);
        self.derivation.steps.push((number, parents));
        Ok(true)
    }

    fn record(&mut self, predicate: usize, values: Rc<[Value]>) {
        // Long runs would crowd out the variety of the short ones.
        let is_thinned = self.visits.len() > 40
            && self.touched.len() > MOST_CELLS
            && self.repair.rng.usize(..self.visits.len()) > 40;
        if is_thinned || self.purpose == Purpose::Bugs || !self.seen.insert(stable_hash(&(predicate, &values))) {
            return;
        }
        let (state, states) = (State { values, cells: self.cells().into() }, &mut self.states[predicate]);
        if states.len() < MOST_STATES {
            states.push(state)
        } else {
            states[self.repair.rng.usize(..MOST_STATES)] = state
        }
    }

    /// Finds locals that meet the guard, by local search and failing that by the bounded check.
    fn meet_guard(&mut self, number: usize) -> Result<bool, Stop> {
        let step = &self.steps[number];
        self.context.task.spend(1 + step.locals.len() as u64 / 2 + if self.window.is_some() { 25 } else { 0 })?;
        let on_state = step.tests_on_state;
        if !step.guard[..on_state].iter().all(|part| self.repair.evaluator.eval(part).is_true()) {
            return Ok(false);
        }
        let is_query = self.scale.clauses[number].head.is_none();
        if is_query && self.repair.rng.u8(..4) > 0 {
            return Ok(false);
        }
        for _ in 0..if is_query { 1 } else { 3 } {
            self.repair.randomize(&step.locals);
            self.context.task.spend((step.guard.len() - on_state) as u64)?;
            if self.repair.satisfy(&step.guard[on_state..]) {
                return Ok(true);
            }
        }
        if is_query || step.sat_credit == 0 || !step.slots.is_empty() {
            return Ok(false);
        }
        let is_met = self.solve_guard(number)?;
        // Calls that pay off are not held against the clause.
        self.steps[number].sat_credit -= u32::from(!is_met);
        Ok(is_met)
    }

    fn solve_guard(&mut self, number: usize) -> Result<bool, Stop> {
        let (step, cells) = (&self.steps[number], self.repair.wide_cells.clone());
        let known = subterms(&step.guard).into_iter().filter(|part| part.is_var() && !is_local(part));
        let state: Substitution = known
            .map(|variable| (variable.clone(), Term::constant(self.repair.evaluator.eval(&variable).settled(&cells))))
            .collect();
        let guard = Term::substitute_all(&step.guard, &state);
        // The solver's first guess is always zero; keeping drawn values where it can makes the states vary.
        let scalars = step.locals.iter().filter(|local| !local.sort().is_array());
        let mut wishes: Vec<Term> = scalars
            .map(|local| local.equals(&Term::constant(self.repair.palette.value(local.sort(), &mut self.repair.rng))))
            .collect();
        let constants: Vec<Value> =
            subterms(guard.iter().chain(&wishes)).iter().filter_map(Term::as_value).cloned().collect();
        let mut oracle = self.context.bounded(World::covering(cells, &constants));
        for tries_left in (0..6).rev() {
            match oracle.check(Query { formulas: &guard, tracked: &wishes, effort: 20 })? {
                Answer::Sat(model) => {
                    model.into_iter().for_each(|(local, value)| self.repair.set(&local, value));
                    return Ok(true);
                }
                Answer::Unsat(core) if !core.is_empty() && tries_left > 1 => {
                    core.into_iter().rev().for_each(|position| drop(wishes.remove(position)))
                }
                Answer::Unsat(core) if !core.is_empty() => wishes.clear(),
                _ => break,
            }
        }
        Ok(false)
    }

    /// That each index has the value that it had in the run. On a long run Z3 is slow to work out which are equal.
    fn indices_taken(&self) -> Map<usize, Vec<Term>> {
        let mut hints = Map::default();
        for (step, (visit, (clause, _))) in self.visits.iter().zip(&self.derivation.steps).enumerate() {
            let indices = &self.steps[*clause].indices;
            if indices.len() == visit.indices.len() {
                let taken = indices.iter().zip(&visit.indices).filter(|(index, _)| index.is_closed());
                hints.insert(step, taken.map(|(index, &value)| index.equals(&Term::int(value))).collect());
            }
        }
        hints
    }

    /// A run has reached a query. That proves nothing in the bounded world, so Z3 tries its path on the real clauses.
    fn report(&mut self, query: usize, parents: Vec<usize>) -> Result<(), Stop> {
        self.derivation.steps.push((query, parents));
        let is_new = self.reported.len() < 8 + self.context.task.work() as usize / 200_000
            && self.reported.insert(stable_hash(&self.derivation.steps));
        if is_new && self.purpose == Purpose::Bugs {
            self.derivation.hints = self.indices_taken();
        }
        let claim = is_new.then(|| self.derivation.contradiction(self.horn));
        self.derivation.steps.pop();
        claim.map_or(Ok(()), |claim| self.context.verifier.contradiction(claim))
    }
}
