//! The literals over one list of binders, and their truth on sampled states and cells.
//!
//! A lemma excludes a state if some of the literals that are true of it, at some cells, are true together on no row.

use super::{
    hitting::{self, Bits, has},
    instance::{Grounded, Instance, choices},
    samples::{Batch, Samples, Test, ones},
    widen::wider,
};
use crate::{
    bounded::{Lanes, Wire, rows_of},
    generalize::Lemma,
    term::{Set, Term},
};
use hashbrown::HashMap;
use std::rc::Rc;

/// Rows are drawn from this many batches. They only steer the search: each lemma is tested on all the samples.
const DRAWS: usize = 96;
const MOST_ROWS: usize = 3000;
const MOST_CELL_CHOICES: usize = 48;
/// Sets that the search at one choice of cells may look at.
const FUEL: u64 = 200_000;
const WIDENINGS: usize = 6;
/// What a lemma may cost more for a wider range.
const WIDENING_COST: u32 = 5;

pub struct Literal {
    pub term: Term,
    pub cost: u32,
    pub source: &'static str,
    /// Whether it bounds a binder, and reads nothing.
    pub is_range: bool,
    pub grounded: Rc<Grounded>,
    /// Where its binders stand among the table's.
    pub places: Vec<usize>,
}

pub struct Table {
    predicate: usize,
    pub binders: Vec<Term>,
    /// The cheapest first.
    pub literals: Vec<Literal>,
    costs: Vec<u32>,
    /// Each row, and whether its state is only presumed.
    rows: Vec<(Bits, bool)>,
    /// For a row of a counterexample, the cost up to which it is known to have no lemma.
    hopeless: HashMap<Bits, u32>,
}

/// What a search for a lemma works on.
pub struct Bench<'b> {
    pub instance: &'b mut Instance,
    pub lanes: &'b mut Lanes,
    pub samples: &'b Samples,
    /// The work done, in nanoseconds.
    pub spent: u64,
}

fn distance(truth: &[u64], row: &[u64]) -> u32 {
    truth.iter().zip(row).map(|(truth, row)| (truth & !row).count_ones()).sum()
}

impl Table {
    pub fn new(
        bench: &mut Bench,
        predicate: usize,
        binders: Vec<Term>,
        literals: Vec<Literal>,
        rng: &mut fastrand::Rng,
    ) -> Table {
        let costs = literals.iter().map(|literal| literal.cost).collect();
        let mut table = Table { predicate, binders, literals, costs, rows: Vec::new(), hopeless: HashMap::new() };
        let mut placings: Vec<Vec<usize>> = choices(&bench.instance.sizes(&table.binders).unwrap_or(vec![0])).collect();
        rng.shuffle(&mut placings);
        placings.truncate(MOST_CELL_CHOICES);
        let (reachable, mut rows) = (&bench.samples.batches[..bench.samples.reachable], Set::default());
        let each = (DRAWS / placings.len().max(1)).min(reachable.len());
        for cells in &placings {
            let batches: Vec<&Batch> =
                reachable.iter().cycle().skip(rng.usize(..=reachable.len())).take(each).collect();
            rows.extend(table.rows_at(bench, cells, &batches));
        }
        table.rows = rows.into_iter().map(|row| (row, false)).collect();
        rng.shuffle(&mut table.rows);
        table.rows.truncate(MOST_ROWS);
        table
    }

    fn wires_at(&self, cells: &[usize]) -> impl Iterator<Item = Wire> {
        self.literals.iter().map(|literal| literal.grounded.at(&literal.places, cells))
    }

    /// A row for each state of the batches that has these cells.
    fn rows_at(&self, bench: &mut Bench, cells: &[usize], batches: &[&Batch]) -> Vec<Bits> {
        let (gates, lanes) = (&bench.instance.world.gates, &mut *bench.lanes);
        let (wires, present) =
            (self.wires_at(cells).collect::<Vec<_>>(), bench.instance.presence(&self.binders, cells));
        let cone = lanes.cone(gates, wires.iter().chain(present.iter().flatten()).copied());
        bench.spent += ((20 + 2 * batches.len()) * (cone.len() + 2 * wires.len()) + 5000 * batches.len()) as u64;
        let mut found = Vec::new();
        for batch in batches {
            lanes.set_all(&bench.instance.states[self.predicate].wires, &batch.words);
            lanes.run(&cone);
            let states = present.iter().flatten().fold(batch.lanes, |all, &wire| all & lanes.get(wire));
            let rows = rows_of(&wires.iter().map(|&wire| lanes.get(wire)).collect::<Vec<_>>());
            let width = rows.len() / 64;
            found.extend(ones(states).map(|lane| rows[lane * width..][..width].to_vec()));
        }
        found
    }

    pub fn forget_presumed(&mut self) {
        self.rows.retain(|(_, is_presumed)| !is_presumed);
        self.hopeless.clear();
    }

    pub fn lemma(&self, chosen: &[usize]) -> Lemma {
        Lemma::excluding(&chosen.iter().map(|&literal| self.literals[literal].term.clone()).collect::<Vec<_>>())
    }

    /// The cheapest literals, within `limit`, that are true at these cells of the state in `state`'s first lane and are
    /// true together on no sample.
    pub fn separate(&mut self, bench: &mut Bench, state: &Lanes, cells: &[usize], limit: u32) -> Option<Vec<usize>> {
        let truth = self.truth(state, cells);
        bench.spent += 100 + 5 * self.literals.len() as u64;
        if self.hopeless.get(&truth).is_some_and(|&tried| tried >= limit) {
            return None;
        }
        let found = self.cheapest(bench, &truth, limit);
        if found.is_none() {
            self.hopeless.insert(truth, limit);
        }
        found
    }

    /// The chosen literals, with their guards replaced by those of the widest range that will do.
    pub fn widened(&mut self, bench: &mut Bench, state: &Lanes, cells: &[usize], chosen: Vec<usize>) -> Vec<usize> {
        let (truth, cost) = (self.truth(state, cells), chosen.iter().map(|&literal| self.costs[literal]).sum::<u32>());
        // A range that is too wide is refuted by a sample, whose row then stops the next try.
        for _ in 0..WIDENINGS {
            let rows: Vec<&Bits> = self.rows.iter().map(|(row, _)| row).collect();
            let is_guard = |literal: usize| self.literals.get(literal).is_some_and(|it| it.is_range);
            bench.spent += 200 * rows.len() as u64;
            let Some(allowed) = wider(&rows, &truth, &chosen, is_guard) else { break };
            if let Some(found) = self.cheapest(bench, &allowed, cost + WIDENING_COST) {
                return found;
            }
        }
        chosen
    }

    fn truth(&self, state: &Lanes, cells: &[usize]) -> Bits {
        let mut truth = vec![0; self.literals.len().div_ceil(64).max(1)];
        self.wires_at(cells).enumerate().for_each(|(at, wire)| truth[at / 64] |= (state.get(wire) & 1) << (at % 64));
        truth
    }

    /// The cheapest of the literals in `truth` that are true together on no sample.
    fn cheapest(&mut self, bench: &mut Bench, truth: &[u64], limit: u32) -> Option<Vec<usize>> {
        // The nearest rows leave the fewest literals to choose from.
        let mut order: Vec<(u32, usize)> = self.rows.iter().map(|(row, _)| distance(truth, row)).zip(0..).collect();
        order.sort_unstable();
        let (mut added, mut fuel_left) = (Vec::new(), FUEL);
        let mut refute = |chosen: &[usize]| {
            let mut known = order.iter().map(|&(_, at)| &self.rows[at].0);
            let row = match known.find(|row| chosen.iter().all(|&literal| has(row, literal))) {
                Some(row) => row.clone(),
                None => {
                    let (row, is_presumed) = self.refuting_row(bench, chosen, truth)?;
                    added.push((row.clone(), is_presumed));
                    row
                }
            };
            Some(truth.iter().zip(&row).map(|(truth, row)| truth & !row).collect())
        };
        let found = hitting::cheapest(&self.costs, limit, &mut fuel_left, &mut refute);
        bench.spent +=
            (FUEL - fuel_left) * (20 + 4 * truth.len() as u64) + (self.rows.len() * (20 + 2 * truth.len())) as u64;
        self.rows.extend(added.into_iter().filter(|(row, _)| row.iter().any(|&word| word != 0)));
        found
    }

    /// A row of some sample on which the chosen literals are all true, and whether that sample is only presumed.
    fn refuting_row(&self, bench: &mut Bench, chosen: &[usize], truth: &[u64]) -> Option<(Bits, bool)> {
        let (lemma, samples) = (self.lemma(chosen), bench.samples);
        // A lemma that cannot be tested is refuted by a row that leaves nothing to choose.
        let Some(test) = Test::new(bench.instance, bench.lanes, self.predicate, &lemma) else {
            return Some((truth.to_vec(), true));
        };
        bench.spent += 3000 + 40 * test.cost();
        for (number, batch) in samples.batches.iter().enumerate() {
            bench.spent += test.cost();
            let Some((cube, states)) = test.violation(bench.instance, bench.lanes, batch) else { continue };
            let cell_of =
                |binder: &Term| lemma.binders.iter().position(|own| own == binder).map_or(0, |at| cube.cells[at]);
            let cells: Vec<usize> = self.binders.iter().map(cell_of).collect();
            let rows = self.rows_at(bench, &cells, &[&Batch { words: batch.words.clone(), lanes: states }]);
            let nearest = rows.into_iter().min_by_key(|row| distance(truth, row));
            return Some((nearest.unwrap_or(truth.to_vec()), number >= samples.reachable));
        }
        None
    }
}
