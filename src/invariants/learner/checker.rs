//! Checks of lemmas in the bounded world by varisat. Each counterexample to induction is excluded by a lemma that is
//! known or learned for it, or else taken for reachable.

use super::{
    instance::Instance,
    sampler::Sampler,
    samples::{Batch, Samples, Test},
    separator::{Language, Separator},
    table::Bench,
};
use crate::{
    bounded::{Lanes, Sat, Wire},
    generalize::Lemma,
    invariants::{
        prover::{Checker, Finding, Obligation},
        sources::Source,
    },
    problem::Clause,
    restrict::is_ordered,
    run::{Event, Stop},
    search::{Context, Fact},
    term::{Map, Set, Term, Var},
};

/// Milliseconds for one SAT call. A counterexample to induction seldom takes that long, and a proof often does.
const EFFORT: u64 = 1000;
const MOST_BINDERS: usize = 10;

pub struct Entry {
    pub lemma: Lemma,
    pub source: &'static str,
    /// The ground clause that it was lifted from, if it was learned.
    pub clause: Option<Term>,
    cost: u32,
    test: Test,
    is_alive: bool,
    /// Whether some check has assumed it.
    is_tried: bool,
}

/// varisat with one clause's guard, and the lemmas that its counterexamples have called for.
struct Solver {
    sat: Sat,
    /// After an abort varisat cannot go on.
    is_aborted: bool,
    /// For a premise's position and a fact, the wire that asserts it there.
    switches: Map<(usize, Fact), Wire>,
}

pub struct BoundedInduction<'a> {
    context: Context<'a>,
    clauses: &'a [Clause],
    instance: Instance,
    sampler: Sampler,
    samples: Vec<Samples>,
    separators: Vec<Separator>,
    /// The classes of lemmas that may be learned, in the order in which they are tried.
    pub languages: &'static [Language],
    pub entries: Map<Fact, Entry>,
    solvers: Vec<Option<Solver>>,
    lanes: Lanes,
    /// The circuit's values on a counterexample.
    state: Lanes,
}

impl<'a> BoundedInduction<'a> {
    pub fn new(
        context: Context<'a>,
        clauses: &'a [Clause],
        instance: Instance,
        sampler: Sampler,
        reachable: Vec<Vec<Batch>>,
        separators: Vec<Separator>,
    ) -> BoundedInduction<'a> {
        let samples = reachable.into_iter().map(|batches| Samples { reachable: batches.len(), batches }).collect();
        let (solvers, (entries, lanes, state)) = (clauses.iter().map(|_| None).collect(), Default::default());
        BoundedInduction {
            context,
            clauses,
            instance,
            sampler,
            samples,
            separators,
            languages: &[],
            entries,
            solvers,
            lanes,
            state,
        }
    }

    /// Whether the lemma holds on each sample.
    pub fn admits(&mut self, predicate: usize, lemma: &Lemma) -> bool {
        let test = Test::new(&mut self.instance, &mut self.lanes, predicate, &lemma.miniscoped());
        test.is_some_and(|test| test.holds_on(&self.instance, &mut self.lanes, &self.samples[predicate].batches))
    }

    /// Makes the lemma a candidate, if it holds on each sample.
    pub fn offer(&mut self, predicate: usize, lemma: Lemma, cost: u32, source: &'static str) -> Option<Fact> {
        let fact = (predicate, lemma.formula());
        if !self.entries.contains_key(&fact) {
            let test = Test::new(&mut self.instance, &mut self.lanes, predicate, &lemma.miniscoped())?;
            let is_alive = test.holds_on(&self.instance, &mut self.lanes, &self.samples[predicate].batches);
            self.context.task.count_source(source, |counts| counts.proposed += 1);
            self.entries
                .insert(fact.clone(), Entry { lemma, source, clause: None, cost, test, is_alive, is_tried: false });
        }
        self.is_alive(&fact).then_some(fact)
    }

    /// Takes back what was presumed, which richer lemmas may exclude.
    pub fn forget_presumed(&mut self) {
        self.samples.iter_mut().for_each(|samples| samples.batches.truncate(samples.reachable));
        self.separators.iter_mut().for_each(Separator::forget_presumed);
        for ((predicate, _), entry) in self.entries.iter_mut().filter(|(_, entry)| !entry.is_alive) {
            entry.is_alive = entry.test.holds_on(&self.instance, &mut self.lanes, &self.samples[*predicate].batches);
        }
    }

    /// Adds a state and its successors to the samples. `false` if they reach a query, so that no lemma at hand will do.
    fn presume(&mut self, predicate: usize, state: &Batch, is_reachable: bool) -> Result<bool, Stop> {
        let Some(visits) = self.sampler.successors(&self.instance, predicate, state)? else { return Ok(false) };
        for ((predicate, _), entry) in self.entries.iter_mut().filter(|(_, entry)| entry.is_alive) {
            entry.is_alive = entry.test.holds_on(&self.instance, &mut self.lanes, &visits[*predicate]);
            self.context.task.spend(entry.test.cost() / 400)?;
        }
        for (samples, batches) in self.samples.iter_mut().zip(visits) {
            let place = if is_reachable { samples.reachable } else { samples.batches.len() };
            samples.reachable += if is_reachable { batches.len() } else { 0 };
            samples.batches.splice(place..place, batches);
        }
        Ok(true)
    }

    /// The wire that asserts a fact of a clause's premise.
    fn switch(&mut self, number: usize, solver: &mut Solver, position: usize, fact: &Fact) -> Option<Wire> {
        if let Some(&known) = solver.switches.get(&(position, fact.clone())) {
            return Some(known);
        }
        let (entry, switch) = (self.entries.get_mut(fact)?, self.instance.world.gates.input());
        if !std::mem::replace(&mut entry.is_tried, true) {
            let learner = entry.clause.is_some().then_some(Source::Learner.name());
            for source in learner.into_iter().chain([entry.source]) {
                self.context.task.count_source(source, |counts| counts.tried += 1);
            }
        }
        let state = self.instance.steps[number].premises[position];
        let later = if position > 0 { Some(self.instance.instances(state, &entry.lemma)?) } else { None };
        for cube in later.as_ref().unwrap_or(&entry.test.cubes) {
            solver.sat.forbid(&self.instance.world.gates, &[&cube.wires[..], &[switch]].concat());
        }
        solver.switches.insert((position, fact.clone()), switch);
        Some(switch)
    }

    /// A state of the last model.
    fn model_of(&mut self, sat: &Sat, state: usize) -> Batch {
        let (gates, wires) = (&self.instance.world.gates, &self.instance.states[state].wires);
        let cone = self.lanes.cone(gates, wires.iter().copied());
        cone.inputs.iter().for_each(|&input| self.lanes.set(input, (sat.value(input) == Some(true)).into()));
        self.lanes.run(&cone);
        Batch { words: wires.iter().map(|&wire| self.lanes.get(wire) & 1).collect(), lanes: 1 }
    }

    /// The cheapest candidate that is false of the state, or else a new one.
    fn excluder(&mut self, predicate: usize, state: &Batch) -> Result<Option<Fact>, Stop> {
        let task = self.context.task;
        self.state.set_all(&self.instance.states[predicate].wires, &state.words);
        let mut computed = self.state.run_from(&self.instance.world.gates, 0);
        task.spend((computed / 300 + self.entries.len()) as u64)?;
        let excludes = |(fact, entry): &(&Fact, &Entry)| {
            fact.0 == predicate && entry.is_alive && entry.test.violation_in(&self.state, 1).is_some()
        };
        if let Some((fact, _)) = self.entries.iter().filter(excludes).min_by_key(|(_, entry)| entry.cost) {
            return Ok(Some(fact.clone()));
        }
        for &language in self.languages {
            let mut bench = Bench {
                instance: &mut self.instance,
                lanes: &mut self.lanes,
                samples: &self.samples[predicate],
                spent: 0,
            };
            let separator = &mut self.separators[predicate];
            let Some(learned) = separator.separate(&mut bench, &mut self.state, &mut computed, language)? else {
                continue;
            };
            task.count_source(Source::Learner.name(), |counts| counts.proposed += 1);
            let lemma = self.strengthened(predicate, learned.lemma)?;
            let fact = self.offer(predicate, lemma, learned.cost, learned.source);
            if let Some((fact, entry)) = fact.as_ref().and_then(|fact| Some((fact, self.entries.get_mut(fact)?))) {
                let show = |formula: &Term| self.context.spec.problem.show_infix(Some(predicate), formula);
                task.emit(|| {
                    Event::Detail(format!("learner: {} is lifted to {}", show(&learned.clause), show(&fact.1)))
                });
                entry.clause = Some(learned.clause);
            }
            return Ok(fact);
        }
        Ok(None)
    }

    /// The lemma with as many indices freed, and literals dropped, as the samples allow.
    fn strengthened(&mut self, predicate: usize, mut lemma: Lemma) -> Result<Lemma, Stop> {
        if let [prenex] = &Lemma::all_of(&lemma.formula())[..]
            && prenex.binders.iter().all(|binder| !is_ordered(binder.sort()))
        {
            lemma = prenex.clone();
        }
        while lemma.binders.len() < MOST_BINDERS {
            let variants = lemma.stronger();
            self.context.task.spend(150 * variants.len() as u64)?;
            let Some(stronger) = variants.into_iter().find(|variant| self.admits(predicate, variant)) else { break };
            lemma = stronger;
        }
        Ok(lemma)
    }

    /// The goal as a lemma of the clause's first premise, where the clause only passes on what it mentions.
    fn carried_back(&mut self, clause: &Clause, goal: &Fact) -> Option<Fact> {
        let (source, head, entry) = (clause.source()?, clause.head.as_ref()?, self.entries.get(goal)?);
        let is_passed = |variable: &Term| match variable.as_var() {
            Some(Var::Param(at)) => matches!(head.args[*at as usize].as_var(), Some(Var::Param(_))),
            _ => true,
        };
        if !goal.1.variables().iter().all(is_passed) {
            return None;
        }
        if source == goal.0 && head.of(&goal.1) == goal.1 {
            return Some(goal.clone());
        }
        let cube: Vec<Term> = entry.lemma.cube().iter().map(|literal| head.of(literal)).collect();
        self.offer(source, Lemma::excluding(&cube), entry.cost, entry.source)
    }

    fn solve(&self, solver: &mut Solver, goal: &[Wire], assumed: &[(Wire, Fact)]) -> Result<Option<bool>, Stop> {
        let wires: Vec<Wire> = goal.iter().copied().chain(assumed.iter().map(|it| it.0)).collect();
        let outcome = solver.sat.solve(&self.instance.world.gates, &wires, EFFORT);
        solver.is_aborted = outcome.is_none();
        self.context.task.spend(50 + solver.sat.size() / 8 + solver.sat.last_cost())?;
        Ok(outcome)
    }

    /// The facts of the last refutation, without those outside `in_use` that it can spare: each would need a proof.
    fn support(
        &self,
        solver: &mut Solver,
        goal: &[Wire],
        mut assumed: Vec<(Wire, Fact)>,
        in_use: &Set<Fact>,
    ) -> Result<Vec<Fact>, Stop> {
        let mut core: Vec<(Wire, Fact)> = assumed.iter().filter(|it| solver.sat.in_core(it.0)).cloned().collect();
        assumed.retain(|it| in_use.contains(&it.1) || core.contains(it));
        for doubted in assumed.clone().into_iter().rev().filter(|it| !in_use.contains(&it.1)) {
            let rest: Vec<(Wire, Fact)> = assumed.iter().filter(|it| **it != doubted).cloned().collect();
            if !core.contains(&doubted) {
                assumed = rest;
                continue;
            }
            match self.solve(solver, goal, &rest)? {
                Some(false) => {
                    (core, assumed) = (rest.iter().filter(|it| solver.sat.in_core(it.0)).cloned().collect(), rest)
                }
                Some(true) => {}
                None => break,
            }
        }
        Ok(core.into_iter().map(|it| it.1).collect())
    }

    /// `None` if a circuit outgrew its limit.
    fn decide(
        &mut self,
        (number, goal): (usize, Option<&Fact>),
        solver: &mut Solver,
        in_use: &Set<Fact>,
        may_extend: bool,
    ) -> Result<Option<Finding>, Stop> {
        let (premises, head) = (self.instance.steps[number].premises.clone(), self.instance.steps[number].head);
        let violation = match head.zip(goal.and_then(|goal| self.entries.get(goal))) {
            Some((head, entry)) => self.instance.violation(head, &entry.lemma),
            None => Some(Vec::new()),
        };
        let Some(violation) = violation else { return Ok(None) };
        let mut wanted: Vec<(usize, Fact)> = Vec::new();
        for (position, &premise) in premises.iter().enumerate() {
            let own = in_use.iter().filter(|fact| fact.0 == self.instance.states[premise].predicate);
            wanted.extend(own.map(|fact| (position, fact.clone())));
        }
        loop {
            for (position, fact) in wanted.drain(..) {
                if self.switch(number, solver, position, &fact).is_none() {
                    return Ok(None);
                }
            }
            let is_usable = |fact: &Fact| in_use.contains(fact) || (may_extend && self.is_alive(fact));
            let usable = solver.switches.iter().filter(|((_, fact), _)| is_usable(fact));
            let mut assumed: Vec<(Wire, Fact)> = usable.map(|((_, fact), &wire)| (wire, fact.clone())).collect();
            assumed.sort_by_cached_key(|(_, fact)| (!in_use.contains(fact), self.entries.get(fact).map(|it| it.cost)));
            match self.solve(solver, &violation, &assumed)? {
                // The bounded world gives only hints, so a goal that is hard to refute is left to Z3.
                None if may_extend => {
                    return Ok(Some(Finding::Follows(assumed.into_iter().map(|it| it.1).collect())));
                }
                None => return Ok(None),
                Some(false) => return Ok(Some(Finding::Follows(self.support(solver, &violation, assumed, in_use)?))),
                Some(true) if !may_extend => return Ok(Some(Finding::Fails)),
                Some(true) => {}
            }
            for (position, &premise) in premises.iter().enumerate() {
                let state = self.model_of(&solver.sat, premise);
                let fact = self.excluder(self.instance.states[premise].predicate, &state)?;
                wanted.extend(fact.map(|fact| (position, fact)).filter(|key| !solver.switches.contains_key(key)));
            }
            if wanted.is_empty() {
                let Some(head) = head else { return Ok(Some(Finding::Fails)) };
                let state = self.model_of(&solver.sat, head);
                let is_harmless = self.presume(self.instance.states[head].predicate, &state, premises.is_empty())?;
                return Ok(Some(if is_harmless { Finding::Fails } else { Finding::Stuck }));
            }
        }
    }
}

impl Checker for BoundedInduction<'_> {
    fn check(&mut self, (number, goal): &Obligation, assumed: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop> {
        let clause = &self.clauses[*number];
        let goal = clause.target().zip(goal.clone());
        if let Some(fact) = goal.as_ref().and_then(|goal| self.carried_back(clause, goal))
            && Some(&fact) == goal.as_ref()
        {
            return Ok(Finding::Follows(vec![fact]));
        }
        let mut solver = self.solvers[*number].take().unwrap_or_else(|| {
            let mut sat = Sat::new(self.context.task);
            let step = &self.instance.steps[*number];
            [step.guard, step.background].into_iter().for_each(|wire| sat.require(&self.instance.world.gates, wire));
            Solver { sat, is_aborted: false, switches: Map::default() }
        });
        let finding = self.decide((*number, goal.as_ref()), &mut solver, assumed, may_extend)?;
        self.solvers[*number] = (finding.is_some() && !solver.is_aborted).then_some(solver);
        Ok(finding.unwrap_or(Finding::Fails))
    }

    fn is_alive(&self, fact: &Fact) -> bool {
        self.entries.get(fact).is_some_and(|entry| entry.is_alive)
    }

    fn discard(&mut self, fact: Fact) {
        if let Some(entry) = self.entries.get_mut(&fact) {
            entry.is_alive = false;
        }
    }
}
