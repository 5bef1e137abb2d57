//! The cheapest lemma that is false of a counterexample and true of every sample.
//!
//! Some cells of the counterexample are chosen, and a clause about them is found in a table. It is tested and kept with
//! a binder in place of each cell.

use super::table::{Bench, Literal, Table};
use crate::{
    bounded::Lanes,
    generalize::{Lemma, binder, binders_of},
    invariants::sources::{Atom, Source, Tier},
    restrict::is_ordered,
    run::{Stop, Task},
    term::{Map, Op, Sort, Substitution, Term},
};
use hashbrown::HashMap;
use itertools::Itertools;

const MOST_LITERALS: usize = 4000;
const BINDER_COST: u32 = 2;
/// What each index of a cell after the first adds to the cost that a language allows, for its range.
const RANGE_COST: u32 = 4;

/// A class of lemmas.
#[derive(Clone, Copy, Debug)]
pub struct Language {
    pub binders: usize,
    /// What the literals of a lemma may cost together.
    pub cost: u32,
    pub tier: Tier,
}

pub struct Learned {
    pub lemma: Lemma,
    pub cost: u32,
    /// The clause about the counterexample's own cells.
    pub clause: Term,
    /// The source of its dearest literal.
    pub source: &'static str,
}

pub struct Separator {
    task: Task,
    predicate: usize,
    atoms: Vec<Atom>,
    sorts: Vec<Sort>,
    /// The integer or bit-vector binders that the problem's arrays and property call for.
    depth: usize,
    /// Each atom's literals, false and true, with these binders in place of its own.
    placed: HashMap<(usize, Vec<Term>), [Term; 2]>,
    tables: Map<(Vec<Term>, Tier), Table>,
    rng: fastrand::Rng,
}

impl Separator {
    pub fn new(task: &Task, predicate: usize, atoms: Vec<Atom>, sorts: Vec<Sort>, depth: usize) -> Separator {
        let (placed, tables) = Default::default();
        Separator { task: task.clone(), predicate, atoms, sorts, depth, placed, tables, rng: task.rng(11) }
    }

    pub fn forget_presumed(&mut self) {
        self.tables.values_mut().for_each(Table::forget_presumed);
    }

    /// The lists of binders that lemmas of the language have, the shortest first.
    fn signatures(&self, bench: &Bench, language: Language) -> Vec<Vec<Term>> {
        // Each index in a range brings guards with it, so such lemmas get fewer.
        let most_ordered = self.depth.max(language.binders.saturating_sub(2));
        let mut signatures = Vec::new();
        for count in 0..=language.binders.max(self.depth) {
            for sorts in self.sorts.iter().combinations_with_replacement(count) {
                let number = |at: usize| sorts[..at].iter().filter(|sort| **sort == sorts[at]).count();
                let fits = (0..count).all(|at| number(at) < bench.instance.bounds.size(sorts[at]));
                if fits && sorts.iter().filter(|sort| is_ordered(sort)).count() <= most_ordered {
                    signatures.push((0..count).map(|at| binder(number(at), sorts[at])).collect());
                }
            }
        }
        signatures
    }

    /// Each atom of the tier, on the binders in every way and with either sign, the cheapest first.
    fn literals(&mut self, bench: &mut Bench, binders: &[Term], tier: Tier) -> Result<Vec<Literal>, Stop> {
        let mut found: Map<Term, (u32, &'static str)> = Map::default();
        for (number, atom) in self.atoms.iter().enumerate().filter(|(_, atom)| atom.tier <= tier) {
            let own = binders_of(&atom.formula);
            let rows_and_columns = in_one_read(&atom.formula, &own);
            let options = own.iter().map(|it| binders.iter().filter(|binder| binder.sort() == it.sort()).cloned());
            // The diagonal of a grid is a range of it, and no claim of its own.
            let is_fit = |placing: &Vec<Term>| rows_and_columns.iter().all(|&[a, b]| placing[a] != placing[b]);
            for placing in options.multi_cartesian_product().filter(is_fit) {
                let literals = self.placed.entry((number, placing)).or_insert_with_key(|(_, placing)| {
                    bench.spent += 5000;
                    let renaming: Substitution = own.iter().cloned().zip(placing.iter().cloned()).collect();
                    let placed = atom.formula.substitute(&renaming);
                    [placed.negated(), placed]
                });
                for (literal, cost) in
                    literals.iter().zip(atom.costs).filter(|(literal, _)| literal.as_value().is_none())
                {
                    let Some(cost) = cost else { continue };
                    let known = found.entry(literal.clone()).or_insert((cost, atom.source.name()));
                    if cost < known.0 {
                        *known = (cost, atom.source.name());
                    }
                }
            }
        }
        found.sort_by_cached_key(|literal, (cost, _)| (*cost, literal.size()));
        let mut literals = Vec::new();
        for (term, (cost, source)) in found.into_iter().take(MOST_LITERALS) {
            let before = bench.instance.world.gates.count();
            if let Some(grounded) = bench.instance.ground(self.predicate, &term) {
                let is_range = !term.has_read() && grounded.binders.iter().any(|it| is_ordered(it.sort()));
                literals.push(Literal { is_range, places: grounded.places(binders), grounded, term, cost, source });
            }
            self.task.spend(1 + (bench.instance.world.gates.count() - before) as u64 / 4)?;
        }
        Ok(literals)
    }

    /// The cheapest lemma of the language against the state in the first lane of `state`, whose inputs are set and whose
    /// first `computed` gates have been run.
    pub fn separate(
        &mut self,
        bench: &mut Bench,
        state: &mut Lanes,
        computed: &mut usize,
        language: Language,
    ) -> Result<Option<Learned>, Stop> {
        let mut best: Option<Learned> = None;
        let language = Language { cost: language.cost + RANGE_COST * self.depth.saturating_sub(1) as u32, ..language };
        for binders in self.signatures(bench, language) {
            let key = (binders.clone(), language.tier);
            let overhead = BINDER_COST * binders.len() as u32;
            let limit = |best: &Option<Learned>| {
                best.as_ref().map_or(language.cost, |best| language.cost.min(best.cost.saturating_sub(overhead + 1)))
            };
            if best.is_some() && limit(&best) < 3 {
                break;
            }
            if !self.tables.contains_key(&key) {
                let literals = self.literals(bench, &binders, language.tier)?;
                self.tables
                    .insert(key.clone(), Table::new(bench, self.predicate, binders.clone(), literals, &mut self.rng));
            }
            *computed = state.run_from(&bench.instance.world.gates, *computed);
            let table = &mut self.tables[&key];
            for cells in cell_choices(bench, state, &binders) {
                let chosen = table.separate(bench, state, &cells, limit(&best));
                self.task.spend(std::mem::take(&mut bench.spent) / 1000)?;
                let Some(chosen) = chosen else { continue };
                let cost = overhead + chosen.iter().map(|&literal| table.literals[literal].cost).sum::<u32>();
                let has_range = chosen.iter().any(|&literal| table.literals[literal].is_range);
                let mut chosen = if has_range { table.widened(bench, state, &cells, chosen) } else { chosen };
                chosen.sort();
                let lemma = table.lemma(&chosen);
                let own_cells: Vec<usize> = lemma
                    .binders
                    .iter()
                    .filter_map(|own| Some(cells[binders.iter().position(|it| it == own)?]))
                    .collect();
                best = Some(Learned {
                    cost,
                    clause: bench.instance.clause_at(&lemma, &own_cells),
                    source: chosen.last().map_or(Source::Enumerated.name(), |&literal| table.literals[literal].source),
                    lemma: lemma.without_defined_binders(),
                });
            }
        }
        Ok(best)
    }
}

/// The places among `binders` of each two that are numbers and index one cell together.
fn in_one_read(atom: &Term, binders: &[Term]) -> Vec<[usize; 2]> {
    let reads: Vec<Term> = atom.subterms().into_iter().filter(|part| *part.op() == Op::Select).collect();
    let numbers = (0..binders.len()).filter(|&at| is_ordered(binders[at].sort()));
    let are_together = |pair: &[usize; 2]| reads.iter().any(|read| pair.iter().all(|&at| read.contains(&binders[at])));
    numbers.array_combinations().filter(are_together).collect()
}

/// Each choice of the state's cells for the binders. A table has every renaming of a literal, so the cells of one sort
/// need come in one order only, and an element only once.
fn cell_choices(bench: &Bench, state: &Lanes, binders: &[Term]) -> Vec<Vec<usize>> {
    let of_one_sort = |run: &[Term]| {
        let (world, sort) = (&bench.instance.world, run[0].sort());
        let is_present = |&cell: &usize| world.is_present(sort, cell).is_some_and(|wire| state.get(wire) & 1 == 1);
        let cells = (0..bench.instance.bounds.size(sort)).filter(is_present);
        match is_ordered(sort) {
            true => cells.combinations_with_replacement(run.len()).collect::<Vec<_>>(),
            false => cells.combinations(run.len()).collect(),
        }
    };
    let runs = binders.chunk_by(|a, b| a.sort() == b.sort()).map(of_one_sort);
    runs.multi_cartesian_product().map(|parts| parts.concat()).collect()
}
