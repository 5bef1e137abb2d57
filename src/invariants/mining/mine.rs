//! The lemmas that hold on every sampled state.
//!
//! A claim about one cell is enumerated once, with a bit for each (state, index). Joining it across the cells of
//! a range is then a test that the range's rows lie within the claim's. Each claim keeps its largest ranges.

use super::{
    pieces::Pieces,
    rank::{self, Candidate, Ranked},
    sample::State,
    table::{Shape, Table, spread_by_scalars},
};
use crate::{
    enumerate::{
        Column, Columns, Enumerator, Growth,
        bits::{both, count, is_subset, meet},
    },
    generalize::Lemma,
    invariants::{
        budget::{self, Round},
        sources::{Role, Seed, Source, Vocabulary, fitted},
    },
    run::{Assembler, Stop},
    search::{Context, Leaves, language},
    term::{Op, Set, Sort, Term},
};
use hashbrown::HashSet;
use std::cell::LazyCell;

/// What the prover chooses from for one predicate.
#[derive(Default)]
pub struct Candidates {
    /// The most promising first.
    pub lemmas: Vec<Candidate>,
    /// Scalar literals, each with the reachable states on which it is false, for building disjunctions.
    pub literals: Vec<(Term, Vec<u64>)>,
    /// For each arity, many more states than were mined, to try a lemma on before it is proved.
    pub checks: Vec<Option<Table>>,
    pub variables: Vec<Term>,
}

/// What failed proofs have taught about one predicate.
#[derive(Clone, Default)]
pub struct Feedback {
    /// States that no lemma excluded, and that are taken for reachable.
    pub presumed: Vec<State>,
    pub doubted: HashSet<Lemma>,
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
const LEMMAS_A_CLAIM: usize = 14;

/// In which forms a claim is tried.
#[derive(Clone, Copy)]
struct Trial {
    source: Source,
    cost: u32,
    is_guarded: bool,
    is_negated_too: bool,
    is_ranged: bool,
}

impl Trial {
    fn of_seed(claim: &Term, Seed { role, source }: Seed) -> Trial {
        let cost = rank::stated_cost(role);
        let is_whole = role == Role::Whole;
        let is_compound = matches!(claim.op(), Op::And | Op::Or) || (claim.binder().is_some() && claim.has_index());
        Trial { source, cost, is_guarded: !is_whole, is_negated_too: !is_compound, is_ranged: !is_whole }
    }

    fn of_fitted(atom: &Term) -> Trial {
        let cost = rank::fitted_cost(atom);
        Trial {
            source: Source::Fitted,
            cost,
            is_guarded: cost < rank::FAR_BOUND,
            is_negated_too: false,
            is_ranged: true,
        }
    }
}

pub fn mine(
    context: Context,
    vocabulary: &Vocabulary,
    sampled: &[State],
    feedback: &Feedback,
    is_windowed: bool,
    round: Round,
) -> Result<Candidates, Stop> {
    let Feedback { presumed, doubted } = feedback;
    let mut rng = context.task.rng((round.number << 20 | presumed.len()) as u64);
    let mut states: Vec<&State> = sampled.iter().collect();
    rng.shuffle(&mut states);
    spread_by_scalars(&mut states);
    states.splice(0..0, presumed);
    let rest: Vec<&State> = states.iter().rev().copied().collect();
    let (mut candidates, mut ranked) =
        (Candidates { variables: vocabulary.variables.clone(), ..Candidates::default() }, Vec::new());
    for arity in 0..if context.task.options().assembles(Assembler::Cells) { 3 } else { 1 } {
        let Some(pieces) = Pieces::new(vocabulary, arity, round, context.task.options()) else {
            candidates.checks.push(None);
            continue;
        };
        let rows = round.samples(budget::ROWS[arity]);
        let shape = Shape { arity, bounds: &pieces.bounds, rows, is_windowed };
        let table = Table::new(vocabulary, &states, &shape, 192, &mut rng);
        candidates.checks.push(Some(Table::new(vocabulary, &rest, &Shape { rows: 3 * rows, ..shape }, 0, &mut rng)));
        let mut miner = Miner {
            context,
            arity,
            round,
            reachable: table.reachable,
            regions: Vec::new(),
            guards: Vec::new(),
            seen: HashSet::new(),
            doubted,
            found: Vec::new(),
            literals: &mut candidates.literals,
        };
        miner.run(&pieces, table.columns)?;
        ranked.extend(miner.found);
    }
    candidates.lemmas = rank::best(ranked, round.allows(budget::MINED_LEMMAS));
    if states.is_empty() {
        candidates.lemmas =
            vec![Candidate { lemma: Lemma::excluding(&[]), cost: 0, source: Source::Enumerated.name() }];
    }
    Ok(candidates)
}

struct Miner<'m> {
    context: Context<'m>,
    arity: usize,
    round: Round,
    reachable: Vec<u64>,
    /// The largest first.
    regions: Vec<Region>,
    guards: Vec<Region>,
    /// The claims that were tried, by their rows.
    seen: HashSet<Vec<u64>>,
    /// Lemmas that could not be proved before, and so do not stand in for weaker ones.
    doubted: &'m HashSet<Lemma>,
    found: Vec<Ranked>,
    literals: &'m mut Vec<(Term, Vec<u64>)>,
}

impl Miner<'_> {
    fn run(&mut self, pieces: &Pieces, mut columns: Columns) -> Result<(), Stop> {
        let task = self.context.task;
        self.regions = self.combine(&pieces.ranges, &mut columns);
        self.guards = self.combine(std::slice::from_ref(&pieces.guards), &mut columns);
        self.guards.retain(|guard| !guard.literals.is_empty() && guard.count < count(&self.reachable));
        let seeds = pieces.claims.iter().map(|(claim, seed)| (claim.clone(), Trial::of_seed(claim, *seed)));
        let fitted = self.fitted(pieces, &mut columns).into_iter().map(|atom| (atom.clone(), Trial::of_fitted(&atom)));
        for (claim, trial) in seeds.chain(fitted).collect::<Vec<_>>() {
            task.spend(if claim.has_quantifier() { columns.rows() as u64 / 2 } else { 20 })?;
            if let Some(column) = columns.column(&claim) {
                // A seed is tried even where the rows cannot tell it from another claim.
                self.seen.insert(column.to_vec());
                self.try_claim(&column, trial, || claim.clone());
            }
        }
        if Source::Enumerated.is_on(task.options()) { self.enumerate(pieces, columns) } else { Ok(()) }
    }

    /// Tries each atom of `lemma.sl` over the leaves.
    fn enumerate(&mut self, pieces: &Pieces, columns: Columns) -> Result<(), Stop> {
        let task = self.context.task;
        let (grammar, start) =
            Leaves { seeds: pieces.leaves.clone(), ..Leaves::default() }.fit(&self.context.grammars.lemma, &Sort::Bool);
        let (language, arena) = (language(&grammar, &[start], task), bumpalo::Bump::new());
        let mut enumerator = Enumerator::new(&language, columns, &arena, task);
        let most = self.round.allows(budget::CLAIM_CANDIDATES) as u64;
        while enumerator.size() < self.round.allows(budget::CLAIM_SIZE) as u32
            && (enumerator.size() < 3 || enumerator.next_cost() < most)
        {
            let growth = enumerator.grow(&mut |_, _, _| false)?;
            let size = enumerator.size();
            for id in enumerator.level(start, size).filter(|_| growth == Growth::Grown) {
                let is_guarded = size <= 3 && self.round.number > self.arity;
                task.spend(1 + (self.regions.len() * if is_guarded { self.guards.len() } else { 1 }) as u64 / 100)?;
                if self.seen.insert(enumerator.vector(start, id).to_vec()) {
                    let trial = Trial {
                        source: Source::Enumerated,
                        cost: rank::enumerated_cost(size),
                        is_guarded,
                        is_negated_too: true,
                        is_ranged: true,
                    };
                    self.try_claim(enumerator.vector(start, id), trial, || {
                        enumerator.phrase(start, id).term.simplified()
                    });
                }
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
        if !Source::Fitted.is_on(self.context.task.options()) {
            return Vec::new();
        }
        let mut with_columns = |terms: &[Term]| {
            terms.iter().filter_map(|term| Some((term.clone(), columns.column(term)?))).collect::<Vec<_>>()
        };
        let (summands, directions) = (with_columns(&pieces.summands), with_columns(&pieces.directions));
        let is_core = |region: &&Region| region.literals.iter().all(|literal| pieces.core_ranges.contains(literal));
        let guards = self.guards.iter().filter(|_| self.arity == 0 && self.round.number > 0);
        let mut atoms = Set::default();
        for region in self.regions.iter().filter(is_core).take(self.round.allows(budget::FITTED_REGIONS)).chain(guards)
        {
            atoms.extend(fitted::equations(&summands, &region.reachable));
            if region.literals.len() == 2 * self.arity {
                atoms.extend(
                    directions
                        .iter()
                        .flat_map(|(term, column)| fitted::bounds_and_remainder(term, column, &region.reachable)),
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
    fn try_claim(&mut self, column: &[u64], trial: Trial, build: impl Fn() -> Term) {
        let term = LazyCell::new(|| Some(build()).filter(|claim| self.fits_arity(claim)));
        let (mut lemmas, mut literals) = (Vec::new(), Vec::new());
        for positive in [true, false].into_iter().take(1 + usize::from(trial.is_negated_too)) {
            let claim = LazyCell::new(|| term.as_ref().map(|term| term.signed(positive)));
            let false_rows: Vec<u64> = column.iter().map(|&word| if positive { !word } else { word }).collect();
            let bad = both(&false_rows, &self.reachable);
            if self.arity == 0 && trial.cost <= 5 && self.round.number > 0 {
                literals.extend(claim.clone().map(|claim| (claim, bad.clone())));
            }
            // A guard that implies the claim even on noise makes a lemma that says nothing.
            let is_guarded = trial.is_guarded && count(&bad) > 0;
            let guards = self.guards.iter().filter(|guard| is_guarded && meet(&guard.rows, &false_rows));
            let (mut kept, first) = (Vec::new(), lemmas.len());
            for guard in [None].into_iter().chain(guards.map(Some)) {
                for region in self.clear_regions(&bad, guard, trial.is_ranged) {
                    let rows =
                        guard.map_or(region.reachable.clone(), |guard| both(&region.reachable, &guard.reachable));
                    // A range that is open on one side may hold by luck, so it does not stand in for a closed one.
                    let is_closed = region.literals.len() >= 2 * self.arity.min(1);
                    let covers = |(larger, is_its_closed): &(Vec<u64>, bool)| {
                        (*is_its_closed || !is_closed) && is_subset(&rows, larger)
                    };
                    // A claim that is true on a few rows by chance would only keep the prover busy.
                    let least = if guard.is_some() && self.arity > 0 { 10 } else { 1 + 3 * self.arity as u32 };
                    if kept.iter().any(covers) || count(&rows) < least {
                        continue;
                    }
                    let Some(claim) = &*claim else { return };
                    let ranked = self.lemma(claim, region, guard, &false_rows, trial);
                    if !self.doubted.contains(&ranked.candidate.lemma) {
                        kept.push((rows, is_closed));
                    }
                    lemmas.push(ranked);
                    if lemmas.len() >= first + LEMMAS_A_CLAIM {
                        break;
                    }
                }
                if lemmas.len() >= first + LEMMAS_A_CLAIM {
                    break;
                }
            }
        }
        self.found.extend(lemmas);
        self.literals.extend(literals);
    }

    /// The regions that avoid `bad` under `guard`, largest first.
    fn clear_regions(&self, bad: &[u64], guard: Option<&Region>, is_ranged: bool) -> impl Iterator<Item = &Region> {
        let within = guard.map_or(&self.reachable, |guard| &guard.reachable);
        let bad: Vec<(usize, u64)> =
            bad.iter().zip(within).map(|(bad, within)| bad & within).enumerate().filter(|word| word.1 != 0).collect();
        let regions =
            self.regions.iter().take(if is_ranged && (!bad.is_empty() || self.arity > 0) { usize::MAX } else { 1 });
        regions.filter(move |region| bad.iter().all(|&(word, bits)| region.reachable[word] & bits == 0))
    }

    fn lemma(&self, claim: &Term, region: &Region, guard: Option<&Region>, false_rows: &[u64], trial: Trial) -> Ranked {
        let noise = self.reachable.iter().take_while(|&&word| word == u64::MAX).count();
        let excluded = both(&both(&region.rows[noise..], &false_rows[noise..]), &guard.unwrap_or(region).rows[noise..]);
        let literals: Vec<Term> =
            region.literals.iter().chain(guard.into_iter().flat_map(|guard| &guard.literals)).cloned().collect();
        let conditions = if self.arity == 0 { &literals[..] } else { &literals[region.literals.len()..] };
        let cost = trial.cost + rank::conditions_cost(self.arity, conditions);
        let binders = (0..self.arity as u32).map(Term::index).collect();
        let lemma = Lemma { binders, guard: literals, claim: claim.clone() };
        Ranked { candidate: Candidate { lemma, cost, source: trial.source.name() }, strength: count(&excluded) }
    }
}
