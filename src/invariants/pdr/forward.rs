//! Invariants that no query points to, found by abstract interpretation beside the backward search.
//!
//! Each predicate has a hull for each value of its control parameters. The solver looks for a state that a rule derives
//! from the hulls and that is outside them, and the hull takes it in. When there is none, the hulls are inductive.

use super::{
    Search,
    cells::named_cells,
    cube::Cube,
    hull::Hull,
    system::{Blocking, FOREVER},
    variables::{HEAD, next},
};
use crate::{
    problem::Clause,
    run::Stop,
    term::{Int, Map, Model, Set, Term, Value, evaluate},
};

/// A predicate with more control states than this has one hull for all.
const MOST_MODES: usize = 100;
const MOST_FLAGS: usize = 8;
const MOST_THRESHOLDS: usize = 12;
/// An index that spans no more than this is taken value by value.
const NARROW: i64 = 8;

#[derive(Default)]
struct Abstraction {
    controls: Vec<Term>,
    /// Terms that the hulls treat as they do parameters.
    cells: Set<Term>,
    /// By the literals that give the controls their values: the hull, and that with the literals as one formula.
    modes: Map<Vec<Term>, (Hull, Term)>,
}

impl Abstraction {
    fn formula(&self) -> Term {
        Term::any(self.modes.values().map(|(_, formula)| formula.clone()))
    }

    fn add(&mut self, mut state: Model, thresholds: &[Int], relational: bool) {
        let cells: Model = self.cells.iter().map(|cell| (cell.clone(), evaluate(cell, &state, &[]))).collect();
        state.extend(cells);
        let literal = |control: &Term| Some(control.equals(&Term::constant(state.shift_remove(control)?)));
        let mode: Vec<Term> = self.controls.iter().filter_map(literal).collect();
        let (hull, formula) =
            self.modes.entry(mode.clone()).or_insert_with(|| (Hull::new(&state, relational), Term::bool(true)));
        hull.add(&state, thresholds);
        *formula = Term::all(mode.into_iter().chain(hull.literals()));
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    /// Equations, congruences and intervals.
    #[default]
    Plain,
    /// The same, also of the cells that the clauses name.
    Cells,
    /// Also bounds on pairs of variables, which take many more states, and slow each later question.
    Relational,
    Over,
}

#[derive(Default)]
pub struct Forward {
    abstractions: Map<usize, Abstraction>,
    /// The predicates whose hulls may lack a state.
    open: Set<usize>,
    thresholds: Vec<Int>,
    stage: Stage,
    /// The microseconds that it has had.
    work: u64,
}

impl Search<'_> {
    /// Gives the analysis its share of the search's work. An easy problem is over before it starts.
    pub(super) fn keep_forward_level(&mut self) -> Result<(), Stop> {
        loop {
            let (start, parts) = match self.forward.stage {
                Stage::Plain => (3000, 2),
                Stage::Cells => (30_000, 2),
                Stage::Relational => (300_000, 4),
                Stage::Over => return Ok(()),
            };
            if start + parts * self.forward.work > self.context.task.work() {
                return Ok(());
            }
            self.step_forward()?;
        }
    }

    /// A few flags, and the program counters.
    fn controls(&self, predicate: usize) -> Vec<Term> {
        let flags: Vec<&Term> = self.system.params[predicate].iter().filter(|param| param.is_bool()).collect();
        let few_flags = if flags.len() <= MOST_FLAGS { flags } else { Vec::new() };
        few_flags.into_iter().chain(&self.counters[predicate]).cloned().collect()
    }

    fn start_forward(&mut self) {
        let predicates = &self.order[..self.order.len() - 1];
        let has_cells = self.forward.stage == Stage::Cells;
        let cells = if has_cells { named_cells(self.horn, &self.system.params) } else { Vec::new() };
        if has_cells && cells.iter().all(Set::is_empty) {
            self.forward.stage = Stage::Relational;
        }
        let abstraction = |&predicate: &usize| {
            let cells = cells.get(predicate).cloned().unwrap_or_default();
            (predicate, Abstraction { controls: self.controls(predicate), cells, modes: Map::default() })
        };
        let constants = self.context.spec.constants();
        let limits = constants.iter().filter_map(Value::as_int).take(MOST_THRESHOLDS).flat_map(|it| [it.clone(), -it]);
        let mut thresholds: Vec<Int> = limits.chain((-2..=2).map(Int::from)).collect();
        thresholds.sort();
        thresholds.dedup();
        let (abstractions, open) = (predicates.iter().map(abstraction).collect(), predicates.iter().copied().collect());
        self.forward = Forward { abstractions, open, thresholds, ..self.forward };
    }

    /// Asks one question.
    fn step_forward(&mut self) -> Result<(), Stop> {
        let stage = self.forward.stage;
        if self.forward.abstractions.is_empty() {
            self.start_forward();
        }
        // A stage with nothing to do was skipped, and the next may not be due yet.
        if self.forward.stage != stage {
            return Ok(());
        }
        let Some(predicate) = self.forward.open.iter().copied().min_by_key(|&it| self.system.ranks[it]) else {
            self.learn_hulls();
            return Ok(());
        };
        let before = self.context.task.work();
        let premises: Set<usize> =
            self.system.rules(predicate).iter().flat_map(|it| &it.premises).map(|it| it.predicate).collect();
        let known = |predicate: usize| self.forward.abstractions[&predicate].formula();
        let mut formulas: Vec<Term> = premises.into_iter().map(|it| self.system.assumption(it, &known(it))).collect();
        formulas.push(self.system.of_head(&known(predicate)).negated());
        let wanted: Vec<Term> = self.system.params[predicate].iter().map(next).collect();
        match self.system.ask_frames((predicate, &Cube::default(), FOREVER), &formulas, &wanted)? {
            Blocking::Blocked(..) => drop(self.forward.open.shift_remove(&predicate)),
            Blocking::Open(model) => self.take_in(predicate, self.system.state(predicate, HEAD, &model)),
            Blocking::Unknown => self.forward.stage = Stage::Over,
        }
        self.context.task.spend(20 * wanted.len() as u64)?;
        self.forward.work += self.context.task.work() - before;
        Ok(())
    }

    fn take_in(&mut self, predicate: usize, state: Model) {
        let Forward { abstractions, thresholds, open, stage, .. } = &mut self.forward;
        let abstraction = &mut abstractions[&predicate];
        let before = abstraction.formula();
        abstraction.add(state, thresholds, *stage == Stage::Relational);
        // A state that changes nothing has a value that could not be read.
        if abstraction.formula() == before {
            *stage = Stage::Over;
        }
        if abstraction.modes.len() > MOST_MODES {
            *abstraction = Abstraction::default();
        }
        let users = self.horn.clauses.iter().filter(|clause| clause.body.iter().any(|it| it.predicate == predicate));
        open.extend(users.filter_map(Clause::target));
    }

    fn learn_hulls(&mut self) {
        self.forward.stage = match self.forward.stage {
            Stage::Plain => Stage::Cells,
            Stage::Cells => Stage::Relational,
            Stage::Relational | Stage::Over => Stage::Over,
        };
        for (predicate, abstraction) in std::mem::take(&mut self.forward.abstractions) {
            self.describe(predicate, || abstraction.formula(), "the hull of", FOREVER);
            let is_narrow = |param: &&Term| abstraction.modes.values().all(|(hull, _)| hull.confines(param, NARROW));
            self.narrow[predicate].extend(self.system.params[predicate].iter().filter(is_narrow).cloned());
            let modes = Term::any(abstraction.modes.keys().map(|mode| Term::all(mode.clone())));
            let mut cubes = vec![Cube::new([modes.negated()])];
            for (mode, (hull, _)) in abstraction.modes {
                let outside = |literal: Term| {
                    Cube::over(mode.iter().cloned().chain([literal.negated()]), &self.counters[predicate])
                };
                cubes.extend(hull.literals().into_iter().map(outside));
            }
            cubes.retain(|cube| !cube.terms().any(|literal| literal.is_false()));
            for cube in cubes {
                self.learn(predicate, cube, FOREVER);
            }
        }
    }
}
