//! Reachable states of the bounded world, found by running its circuit on 64 random runs at once.

use super::{
    inputs::Inputs,
    instance::Instance,
    samples::{Batch, Collector, ones},
};
use crate::{
    bounded::{Cone, Lanes, Sat, Wire},
    run::{Stop, Task},
};

/// Draws of a clause's locals before it counts as disabled.
const TRIES: usize = 4;
/// How often a run offers each clause. Short runs give the states near the start, and long ones the rare ones.
const SWEEPS: [usize; 4] = [6, 16, 32, 64];

struct Move {
    guard: Cone,
    head: Cone,
    /// For a start that random inputs seldom meet, values of the guard's inputs from the SAT check.
    solved: Option<Batch>,
}

/// The states that one run visits, by predicate.
pub type Visits = Vec<Vec<Batch>>;

pub enum Sampled {
    States(Visits),
    /// A query is reachable in this world. With one premise a clause, these are the clauses of a short run to it.
    Unsafe(Vec<usize>),
}

/// Runs that are tried for a shorter way to a query, once one has reached it.
const SHORTENING_RUNS: usize = 24;

pub struct Sampler {
    task: Task,
    inputs: Inputs,
    lanes: Lanes,
    moves: Vec<Move>,
    /// The latest state of each predicate, in the lanes that are there now.
    current: Vec<Batch>,
    /// With several premises a clause needs earlier states, so a lane stays at each predicate that it has reached.
    is_linear: bool,
    /// The clauses that the current runs took, each with its lanes.
    taken: Vec<(usize, u64)>,
}

impl Sampler {
    pub fn new(task: &Task, instance: &Instance, predicates: usize, inputs: Inputs) -> Result<Sampler, Stop> {
        let (mut lanes, gates) = (Lanes::default(), &instance.world.gates);
        let mut moves = Vec::new();
        for step in &instance.steps {
            let head = step.head.iter().flat_map(|&head| instance.states[head].wires.iter().copied());
            moves.push(Move { guard: lanes.cone(gates, [step.guard]), head: lanes.cone(gates, head), solved: None });
        }
        let empty = |predicate: usize| Batch { words: vec![0; instance.states[predicate].wires.len()], lanes: 0 };
        let is_linear = instance.steps.iter().all(|step| step.premises.len() <= 1);
        let current = (0..predicates).map(empty).collect();
        let mut sampler = Sampler { task: task.clone(), inputs, lanes, moves, current, is_linear, taken: Vec::new() };
        for number in (0..instance.steps.len()).filter(|&number| instance.steps[number].premises.is_empty()) {
            sampler.draw_globals(instance, u64::MAX);
            if sampler.meet_guard(instance, number, u64::MAX, 1)?.count_ones() < 24 {
                sampler.moves[number].solved = Some(sampler.solve_guard(instance, number)?);
            }
        }
        Ok(sampler)
    }

    fn draw_globals(&mut self, instance: &Instance, among: u64) {
        self.inputs.draw(&instance.globals, among, &mut self.lanes);
        // Most runs have all the elements, since most lemmas need several to be refuted.
        for &size in &instance.world.sizes {
            let rng = &mut self.inputs.rng;
            self.lanes.mix(size, rng.u64(..) | rng.u64(..) | rng.u64(..), among);
        }
    }

    /// A model of the guard in each lane, each as near to random inputs as a few calls get it.
    fn solve_guard(&mut self, instance: &Instance, number: usize) -> Result<Batch, Stop> {
        let (gates, step) = (&instance.world.gates, &instance.steps[number]);
        let wires = self.moves[number].guard.inputs.clone();
        let (mut sat, mut models) = (Sat::new(&self.task), Batch { words: vec![0; wires.len()], lanes: 0 });
        sat.require(gates, step.guard);
        self.draw_globals(instance, u64::MAX);
        self.inputs.draw(&step.locals, u64::MAX, &mut self.lanes);
        for lane in 0..64 {
            let mut wishes: Vec<Wire> =
                wires.iter().map(|&wire| wire ^ (self.lanes.get(wire) >> lane & 1 == 0)).collect();
            let is_size = |wish: &Wire| instance.world.sizes.contains(&wish.var().positive());
            self.inputs.rng.shuffle(&mut wishes);
            wishes.sort_by_key(|wish| !is_size(wish));
            for attempt in 0.. {
                let outcome = sat.solve(gates, &wishes, 200);
                self.task.spend(20 + wires.len() as u64 / 4 + sat.last_cost())?;
                if outcome == Some(true) {
                    break;
                }
                let (Some(false), Some(last)) = (outcome, wishes.iter().rposition(|&wish| sat.in_core(wish))) else {
                    return Ok(models);
                };
                wishes.remove(last);
                if attempt >= 8 {
                    wishes.truncate(last.max(wishes.len() / 2));
                }
            }
            for (word, &wire) in models.words.iter_mut().zip(&wires) {
                *word |= u64::from(sat.value(wire) == Some(true)) << lane;
            }
            models.lanes |= 1 << lane;
        }
        Ok(models)
    }

    /// The lanes of `wanted` for which locals were found that meet the guard.
    fn meet_guard(&mut self, instance: &Instance, number: usize, wanted: u64, tries: usize) -> Result<u64, Stop> {
        let (step, cone, mut met) = (&instance.steps[number], &self.moves[number].guard, 0);
        for _ in 0..if step.locals.is_empty() && !step.premises.is_empty() { 1 } else { tries } {
            self.inputs.draw(&step.locals, !met, &mut self.lanes);
            self.lanes.run(cone);
            self.task.spend(1 + (cone.len() / 300 + step.locals.len() / 30) as u64)?;
            met = self.lanes.get(step.guard) & wanted;
            if met == wanted {
                break;
            }
        }
        Ok(met)
    }

    /// Takes the step in the lanes of `wanted` that can. Returns those lanes.
    fn fire(&mut self, instance: &Instance, number: usize, mut wanted: u64) -> Result<u64, Stop> {
        let step = &instance.steps[number];
        for premise in step.premises.iter().map(|&premise| &instance.states[premise]) {
            wanted &= self.current[premise.predicate].lanes;
        }
        if wanted == 0 {
            return Ok(0);
        }
        for premise in step.premises.iter().rev().map(|&premise| &instance.states[premise]) {
            self.lanes.set_all(&premise.wires, &self.current[premise.predicate].words);
        }
        let tries = if self.moves[number].solved.is_some() { 1 } else { TRIES };
        let mut met = self.meet_guard(instance, number, wanted, tries)?;
        let Move { guard, head, solved } = &self.moves[number];
        if let Some(solved) = solved {
            let turn = self.inputs.rng.u32(..64);
            for (&wire, word) in guard.inputs.iter().zip(&solved.words) {
                self.lanes.mix(wire, word.rotate_left(turn), wanted & !met);
            }
            met |= wanted & solved.lanes.rotate_left(turn);
        }
        self.taken.push((number, met));
        let Some(next) = step.head.map(|state| &instance.states[state]).filter(|_| met != 0) else { return Ok(met) };
        self.lanes.run(head);
        self.task.spend(1 + (head.len() + next.wires.len()) as u64 / 300)?;
        if let (true, Some(&source)) = (self.is_linear, step.premises.first()) {
            self.current[source].lanes &= !met;
        }
        let target = &mut self.current[next.predicate];
        target
            .words
            .iter_mut()
            .zip(&next.wires)
            .for_each(|(word, &wire)| *word = (*word & !met) | (self.lanes.get(wire) & met));
        target.lanes |= met;
        Ok(met)
    }

    /// Runs on from the current states. `None` if a lane reaches a query.
    fn run(&mut self, instance: &Instance, sweeps: usize) -> Result<Option<Visits>, Stop> {
        let mut visits: Visits = self.current.iter().map(|state| vec![state.clone()]).collect();
        let is_offered = |&number: &usize| !instance.steps[number].premises.is_empty();
        // A lane that seldom takes some clause reaches states that fair choices never do.
        let rng = &mut self.inputs.rng;
        let mut order: Vec<(usize, u64)> =
            (0..instance.steps.len()).filter(is_offered).map(|number| (number, rng.u64(..) | rng.u64(..))).collect();
        for _ in 0..sweeps {
            self.inputs.rng.shuffle(&mut order);
            for &(number, eager) in &order {
                let (rng, head) = (&mut self.inputs.rng, instance.steps[number].head);
                let wanted = (rng.u64(..) | rng.u64(..)) & (eager | (rng.u64(..) & rng.u64(..) & rng.u64(..)));
                let moved = self.fire(instance, number, wanted)?;
                match head.map(|head| instance.states[head].predicate) {
                    _ if moved == 0 => {}
                    Some(target) => {
                        visits[target].push(Batch { words: self.current[target].words.clone(), lanes: moved })
                    }
                    None => return Ok(None),
                }
            }
        }
        Ok(Some(visits))
    }

    /// The clauses of the shortest run that has just reached a query.
    fn way_to_query(&self) -> Vec<usize> {
        let way = |lane: usize| self.taken.iter().filter(|it| it.1 >> lane & 1 == 1).map(|it| it.0).collect::<Vec<_>>();
        let lanes = self.taken.last().filter(|_| self.is_linear).map_or(0, |last| last.1);
        ones(lanes).map(way).min_by_key(Vec::len).unwrap_or_default()
    }

    fn short_way_to_query(&mut self, instance: &Instance, sweeps: usize) -> Result<Vec<usize>, Stop> {
        let mut ways = vec![self.way_to_query()];
        for _ in 0..SHORTENING_RUNS {
            self.start(instance)?;
            if self.run(instance, sweeps)?.is_none() {
                ways.push(self.way_to_query());
            }
        }
        Ok(ways.into_iter().min_by_key(Vec::len).unwrap_or_default())
    }

    fn start(&mut self, instance: &Instance) -> Result<(), Stop> {
        self.taken.clear();
        self.current.iter_mut().for_each(|state| state.lanes = 0);
        let is_start =
            |&number: &usize| instance.steps[number].premises.is_empty() && instance.steps[number].head.is_some();
        let mut starts: Vec<usize> = (0..instance.steps.len()).filter(is_start).collect();
        self.inputs.rng.shuffle(&mut starts);
        self.draw_globals(instance, u64::MAX);
        let mut waiting = u64::MAX;
        for (position, &number) in starts.iter().enumerate() {
            let share = if position + 1 == starts.len() { u64::MAX } else { self.inputs.rng.u64(..) };
            let started = self.fire(instance, number, waiting & share)?;
            waiting &= if self.is_linear { !started } else { u64::MAX };
        }
        Ok(())
    }

    /// Adds about `most` of the visits of each predicate.
    fn keep(&mut self, visits: Visits, collectors: &mut [Collector], most: usize) {
        for (mut batches, collector) in visits.into_iter().zip(collectors) {
            let enough = collector.count() + most;
            self.inputs.rng.shuffle(&mut batches[1..]);
            for batch in batches.iter().take(4 * most.div_ceil(16)) {
                if collector.count() < enough {
                    collector.add(batch);
                }
            }
        }
    }

    fn batches(&mut self, collectors: Vec<Collector>) -> Visits {
        collectors.into_iter().map(|collector| collector.into_batches(&mut self.inputs.rng)).collect()
    }

    /// Up to about `most` reachable states of each predicate.
    pub fn reachable(&mut self, instance: &Instance, most: usize, work: u64) -> Result<Sampled, Stop> {
        let mut collectors: Vec<Collector> = self.current.iter().map(|_| Collector::default()).collect();
        let deadline = self.task.work() + work;
        for run in 0..96 {
            self.start(instance)?;
            let sweeps = SWEEPS[run % SWEEPS.len()];
            let Some(visits) = self.run(instance, sweeps)? else {
                return self.short_way_to_query(instance, sweeps).map(Sampled::Unsafe);
            };
            self.keep(visits, &mut collectors, most / 24);
            self.task.spend(100)?;
            if run >= 7 && (self.task.work() > deadline || collectors.iter().all(|own| own.count() >= most)) {
                break;
            }
        }
        Ok(Sampled::States(self.batches(collectors)))
    }

    /// The first state of the batch and some that it leads to. `None` if it leads to a query.
    pub fn successors(&mut self, instance: &Instance, predicate: usize, state: &Batch) -> Result<Option<Visits>, Stop> {
        let lane = ones(state.lanes).next().unwrap_or(0);
        self.taken.clear();
        self.current.iter_mut().for_each(|state| state.lanes = 0);
        let words = state.words.iter().map(|word| 0u64.wrapping_sub(word >> lane & 1)).collect();
        self.current[predicate] = Batch { words, lanes: u64::MAX };
        let Some(visits) = self.run(instance, SWEEPS[1])? else { return Ok(None) };
        let mut collectors: Vec<Collector> = self.current.iter().map(|_| Collector::default()).collect();
        self.keep(visits, &mut collectors, 128);
        Ok(Some(self.batches(collectors)))
    }
}
