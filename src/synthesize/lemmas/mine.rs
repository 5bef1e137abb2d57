//! The lemmas that hold on every sampled state.
//!
//! A claim about one cell is enumerated once, with a bit for each (state, index). Joining it across the cells of
//! a range is then a test that the range's rows lie within the claim's. Each claim keeps its largest ranges.

use super::{
    fit,
    lemma::Lemma,
    pieces::Pieces,
    sample::State,
    table::{Shape, Table},
    vocabulary::{Role, Vocabulary},
};
use crate::{
    enumerate::{Column, Columns, Enumerator, Growth},
    run::{Assembler, Stop},
    synthesize::{Context, Leaves, language},
    term::{Set, Sort, Term},
};
use hashbrown::HashSet;

/// What the prover chooses from for one predicate.
#[derive(Default)]
pub struct Pool {
    /// The most promising first.
    pub lemmas: Vec<Lemma>,
    /// Scalar literals, each with the reachable states on which it is false, for building disjunctions.
    pub literals: Vec<(Term, Vec<u64>)>,
    /// For each arity, many more states than were mined, to try a lemma on before it is proved.
    pub checks: Vec<Option<Table>>,
    pub variables: Vec<Term>,
}

/// Literals that hold together on some reachable rows.
#[derive(Clone)]
struct Region {
    literals: Vec<Term>,
    /// Also on the rows of noise.
    rows: Vec<u64>,
    reachable: Vec<u64>,
    count: u32,
}

const MOST_REGIONS: usize = 2500;
const REGIONS_A_CLAIM: usize = 5;

fn both(a: &[u64], b: &[u64]) -> Vec<u64> {
    a.iter().zip(b).map(|(a, b)| a & b).collect()
}

fn count(bits: &[u64]) -> u32 {
    bits.iter().map(|word| word.count_ones()).sum()
}

pub fn mine(
    context: Context,
    vocabulary: &Vocabulary,
    sampled: &[State],
    presumed: &[State],
    is_windowed: bool,
    round: usize,
) -> Result<Pool, Stop> {
    let mut rng = context.task.rng((round << 20 | presumed.len()) as u64);
    let mut states: Vec<&State> = sampled.iter().collect();
    rng.shuffle(&mut states);
    states.splice(0..0, presumed);
    let (mut pool, mut ranked) = (Pool { variables: vocabulary.variables.clone(), ..Pool::default() }, Vec::new());
    for arity in 0..if context.task.options().assembles(Assembler::Cells) { 3 } else { 1 } {
        let Some(pieces) = Pieces::new(vocabulary, arity, round) else {
            pool.checks.push(None);
            continue;
        };
        let rows = [512, 1536, 2560][arity] << round.min(2) / 2;
        let shape = Shape { arity, bounds: &pieces.bounds, rows, is_windowed };
        let table = Table::new(vocabulary, &states, &shape, 192, &mut rng);
        let rest: Vec<&State> = states.iter().rev().copied().collect();
        pool.checks.push(Some(Table::new(vocabulary, &rest, &Shape { rows: 3 * rows, ..shape }, 0, &mut rng)));
        let mut miner = Miner {
            context,
            arity,
            round,
            reachable: table.reachable,
            regions: Vec::new(),
            guards: Vec::new(),
            seen: HashSet::new(),
            found: &mut ranked,
            literals: &mut pool.literals,
        };
        miner.run(&pieces, table.columns)?;
    }
    ranked.sort_by_key(|(rank, _)| *rank);
    let lemmas: Set<Lemma> = ranked.into_iter().map(|(_, lemma)| lemma).take(3000 << round.min(2)).collect();
    pool.lemmas = lemmas.into_iter().collect();
    if states.is_empty() {
        pool.lemmas = vec![Lemma { guard: Vec::new(), claim: Term::bool(false), arity: 0 }];
    }
    Ok(pool)
}

struct Miner<'m> {
    context: Context<'m>,
    arity: usize,
    round: usize,
    reachable: Vec<u64>,
    /// The largest first.
    regions: Vec<Region>,
    guards: Vec<Region>,
    /// The claims that were tried, by their rows.
    seen: HashSet<Vec<u64>>,
    /// Each lemma with its cost, and then how few rows of noise it excludes.
    found: &'m mut Vec<((u32, u32), Lemma)>,
    literals: &'m mut Vec<(Term, Vec<u64>)>,
}

impl Miner<'_> {
    fn run(&mut self, pieces: &Pieces, mut columns: Columns) -> Result<(), Stop> {
        let task = self.context.task;
        self.regions = self.combine(&pieces.ranges, &mut columns);
        self.guards = self.combine(std::slice::from_ref(&pieces.guards), &mut columns);
        self.guards.retain(|guard| !guard.literals.is_empty() && guard.count < count(&self.reachable));
        let fitted = self.fitted(pieces, &mut columns).into_iter().map(|atom| (atom, Role::Test));
        for (claim, role) in pieces.claims.iter().cloned().chain(fitted) {
            task.spend(if claim.has_quantifier() { columns.rows() as u64 / 2 } else { 20 })?;
            if let Some(column) = columns.column(&claim) {
                // A seed is tried even where the rows cannot tell it from another claim.
                self.try_claim(&column, 2 * role as u32, true, false, || claim.clone());
            }
        }
        let (grammar, start) =
            Leaves { seeds: pieces.leaves.clone(), ..Leaves::default() }.fit(&self.context.grammars.lemma, &Sort::Bool);
        let (language, arena) = (language(&grammar, &[start], task), bumpalo::Bump::new());
        let mut enumerator = Enumerator::new(&language, columns, &arena, task);
        let budget = 1500u64 << (3 * self.round).min(6);
        while enumerator.size() < 3 + 2 * self.round.min(2) as u32
            && (enumerator.size() < 3 || enumerator.next_cost() < budget)
        {
            let growth = enumerator.grow(&mut |_, _, _| false)?;
            let size = enumerator.size();
            for id in enumerator.level(start, size).filter(|_| growth == Growth::Grown) {
                let is_guarded = size <= 3 && self.round > self.arity;
                task.spend(1 + (self.regions.len() * if is_guarded { self.guards.len() } else { 1 }) as u64 / 100)?;
                self.try_claim(enumerator.vector(start, id), 2 + size, is_guarded, true, || {
                    enumerator.phrase(start, id).term.simplified()
                });
            }
            if growth != Growth::Grown {
                break;
            }
        }
        Ok(())
    }

    /// The distinct regions that take at most one literal from each slot.
    fn combine(&self, slots: &[Vec<Term>], columns: &mut Columns) -> Vec<Region> {
        let everything = Region {
            literals: Vec::new(),
            rows: vec![u64::MAX; self.reachable.len()],
            reachable: self.reachable.clone(),
            count: count(&self.reachable),
        };
        let (mut seen, mut regions) = (Set::from_iter([self.reachable.clone()]), vec![everything]);
        for slot in slots {
            let literals: Vec<(&Term, Column)> =
                slot.iter().filter_map(|literal| Some((literal, columns.column(literal)?))).collect();
            for base in 0..regions.len() {
                for (literal, column) in &literals {
                    let reachable = both(&regions[base].reachable, column);
                    if regions.len() < MOST_REGIONS && count(&reachable) > 0 && seen.insert(reachable.clone()) {
                        let literals = regions[base].literals.iter().chain([*literal]).cloned().collect();
                        regions.push(Region {
                            literals,
                            rows: both(&regions[base].rows, column),
                            count: count(&reachable),
                            reachable,
                        });
                    }
                }
            }
        }
        regions.sort_by_key(|region| std::cmp::Reverse(region.count));
        regions
    }

    /// Equations, bounds and remainders that the rows of some region satisfy.
    fn fitted(&self, pieces: &Pieces, columns: &mut Columns) -> Vec<Term> {
        let mut with_columns = |terms: &[Term]| {
            terms.iter().filter_map(|term| Some((term.clone(), columns.column(term)?))).collect::<Vec<_>>()
        };
        let (summands, directions) = (with_columns(&pieces.summands), with_columns(&pieces.directions));
        let is_core = |region: &&Region| region.literals.iter().all(|literal| pieces.core_ranges.contains(literal));
        let guards = self.guards.iter().filter(|_| self.arity == 0 && self.round > 0);
        let mut atoms = Set::default();
        for region in self.regions.iter().filter(is_core).take(12 << self.round.min(2)).chain(guards) {
            atoms.extend(fit::equations(&summands, &region.reachable));
            if region.literals.len() == 2 * self.arity {
                atoms.extend(
                    directions
                        .iter()
                        .flat_map(|(term, column)| fit::bounds_and_remainder(term, column, &region.reachable)),
                );
            }
        }
        atoms.into_iter().filter(|atom| self.fits_arity(atom)).take(400).collect()
    }

    /// Whether the claim is about cells at each of the index symbols.
    fn fits_arity(&self, claim: &Term) -> bool {
        claim.has_variable()
            && (self.arity == 0 || claim.has_read())
            && (0..self.arity as u32).all(|symbol| claim.contains(&Term::index(symbol)))
    }

    /// Adds the lemmas for a claim and for its negation. The term is built only if there is one.
    fn try_claim(&mut self, column: &[u64], cost: u32, is_guarded: bool, skips_known: bool, build: impl Fn() -> Term) {
        if !self.seen.insert(column.to_vec()) && skips_known {
            return;
        }
        let term = std::cell::LazyCell::new(|| Some(build()).filter(|claim| self.fits_arity(claim)));
        let mut lemmas = Vec::new();
        let mut literals = Vec::new();
        for positive in [true, false] {
            let false_rows: Vec<u64> = column.iter().map(|&word| if positive { !word } else { word }).collect();
            let bad = both(&false_rows, &self.reachable);
            if self.arity == 0
                && cost <= 5
                && self.round > 0
                && let Some(claim) = &*term
            {
                literals.push((claim.signed(positive), bad.clone()));
            }
            let (mut kept, mut guarded) = (Vec::new(), 0);
            for guard in
                [None].into_iter().chain(self.guards.iter().filter(|_| is_guarded && count(&bad) > 0).map(Some))
            {
                // A guard that implies the claim even on noise makes a lemma that says nothing.
                if guard.is_some_and(|guard| count(&both(&guard.rows, &false_rows)) == 0)
                    || guarded > 2 * REGIONS_A_CLAIM
                {
                    continue;
                }
                for region in self.largest_regions(&bad, guard, &mut kept) {
                    let Some(claim) = &*term else { return };
                    let claim = claim.signed(positive);
                    let excluded = both(&region.rows, &false_rows);
                    let excluded = count(&guard.map_or(excluded.clone(), |guard| both(&excluded, &guard.rows)));
                    let guard_literals: Vec<Term> = region
                        .literals
                        .iter()
                        .chain(guard.into_iter().flat_map(|guard| &guard.literals))
                        .cloned()
                        .collect();
                    let conditions =
                        if self.arity == 0 { guard_literals.len() as u32 } else { u32::from(guard.is_some()) };
                    let is_disequation =
                        matches!(claim.view(), (crate::term::Op::Not, [inner]) if *inner.op() == crate::term::Op::Eq);
                    let cost =
                        cost + 4 * conditions + self.arity as u32 + if is_disequation && cost > 0 { 3 } else { 0 };
                    guarded += usize::from(guard.is_some());
                    lemmas
                        .push(((cost, u32::MAX - excluded), Lemma { guard: guard_literals, claim, arity: self.arity }));
                }
            }
        }
        self.found.extend(lemmas);
        self.literals.extend(literals);
    }

    /// The regions that avoid `bad` under `guard`, and add rows to those in `kept`.
    fn largest_regions(&self, bad: &[u64], guard: Option<&Region>, kept: &mut Vec<Vec<u64>>) -> Vec<&Region> {
        let within = guard.map_or(&self.reachable, |guard| &guard.reachable);
        let bad: Vec<(usize, u64)> =
            bad.iter().zip(within).map(|(bad, within)| bad & within).enumerate().filter(|word| word.1 != 0).collect();
        // A claim that is true by chance on a few rows would only keep the prover busy.
        let least = if guard.is_some() && self.arity > 0 { 10 } else { 1 + 3 * self.arity as u32 };
        let mut found = Vec::new();
        for region in
            self.regions.iter().filter(|region| bad.iter().all(|&(word, bits)| region.reachable[word] & bits == 0))
        {
            let rows = || region.reachable.iter().zip(within).map(|(own, within)| own & within);
            if !kept.iter().any(|larger| rows().zip(larger).all(|(own, larger)| own & !larger == 0))
                && rows().map(u64::count_ones).sum::<u32>() >= least
            {
                kept.push(rows().collect());
                found.push(region);
            }
            if found.len() == REGIONS_A_CLAIM || (bad.is_empty() && !found.is_empty()) {
                break;
            }
        }
        found
    }
}
