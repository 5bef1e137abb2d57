//! Goals for bit-vectors of a few bits: for each row, the set of values that will do. Any operator is inverted
//! exactly, by its table.

use super::{
    descent::{Domain, Inverse, Known, Step},
    slices::MOST_INDEXED,
};
use crate::{
    enumerate::{
        columns::{Columns, Group},
        enumerator::Enumerator,
        layout::{Layout, ones},
        store::Store,
    },
    problem::Production,
    term::{Sort, Term, Value},
};
use std::sync::OnceLock;

const CHUNK_WORDS: usize = 16;
const CHUNK: u32 = 64 * CHUNK_WORDS as u32;
/// The rows that are indexed: those that accept the fewest values.
const INDEXED_ROWS: usize = 24;

/// A bit for each class of a chunk.
type Slice = [u64; CHUNK_WORDS];
/// For each value of the known operand and each result, the set of sought operands that give it.
type Preimages = Vec<u64>;

pub struct SmallSort<'e, 'a> {
    stores: &'e [Store<'a>],
    layout: Layout,
    /// How many values the sort has.
    values: usize,
    inverses: Vec<Vec<Inverse<Preimages>>>,
    indexed_rows: Vec<usize>,
    /// For each nonterminal and chunk of classes, made on demand, a slice for each indexed row and value.
    chunks: Vec<Vec<OnceLock<Vec<Slice>>>>,
}

/// The production's result on each pair of values, if it is a function of one or two operands of this sort alone.
fn table(production: &Production, sort: &Sort, values: usize) -> Option<Vec<usize>> {
    let (template, holes) = (production.template.inlined(), [0, 1].map(|hole| Term::hole(hole, sort)));
    let used = template.variables();
    if used.is_empty() || used.len() != production.holes.len() || !used.iter().all(|variable| holes.contains(variable))
    {
        return None;
    }
    let pair =
        |at: usize| Group::single([at / values, at % values].map(|it| Value::nth(sort, it as i64)).into(), [].into());
    let mut columns = Columns::new(&holes, (0..values * values).map(pair).collect(), false);
    let (column, layout) = (columns.column(&template)?, columns.layout(sort));
    Some((0..values * values).map(|at| layout.get(&column, at) as usize).collect())
}

fn inverses(enumerator: &Enumerator, at: usize, values: usize) -> Vec<Inverse<Preimages>> {
    let (language, mut found) = (enumerator.language, Vec::new());
    for (rule, (production, about)) in language.productions(at).iter().zip(&language.rules[at]).enumerate() {
        let Some(table) = table(production, enumerator.sort(at), values) else { continue };
        let preimages = |sought: usize| {
            let mut preimages = vec![0; values * values];
            for (pair, result) in table.iter().enumerate() {
                let operands = [pair / values, pair % values];
                preimages[operands[1 - sought] * values + result] |= 1 << operands[sought];
            }
            preimages
        };
        let holes = &production.holes;
        let is_symmetric = holes.len() == 2 && holes[0] == holes[1] && preimages(0) == preimages(1);
        for sought in (0..holes.len()).skip(is_symmetric.into()) {
            let known = match holes.get(1 - sought) {
                Some(&at) => Known::Class { at, hole: 1 - sought },
                None => Known::Constant(vec![0; enumerator.stores[at].words]),
            };
            found.push(Inverse { rule, weight: about.weight, op: preimages(sought), known, sought: holes[sought] });
        }
    }
    found
}

impl<'e, 'a> SmallSort<'e, 'a> {
    /// For the sort of `start`, and a goal at the root that accepts these values.
    pub fn new(enumerator: &'e Enumerator<'a>, start: usize, accepted: &[u64]) -> SmallSort<'e, 'a> {
        let (stores, layout) = (&enumerator.stores[..], enumerator.stores[start].layout);
        let values = layout.value_mask() as usize + 1;
        let alike = |at: usize| if stores[at].layout == layout { inverses(enumerator, at, values) } else { Vec::new() };
        let mut indexed_rows: Vec<usize> = (0..accepted.len()).collect();
        indexed_rows.sort_by_key(|&row| accepted[row].count_ones());
        indexed_rows.truncate(INDEXED_ROWS);
        let chunks =
            |store: &Store| (0..store.len().min(MOST_INDEXED).div_ceil(CHUNK)).map(|_| OnceLock::new()).collect();
        let (inverses, chunks) = ((0..stores.len()).map(alike).collect(), stores.iter().map(chunks).collect());
        SmallSort { stores, layout, values, inverses, indexed_rows, chunks }
    }

    fn slices(&self, store: &Store, first: u32) -> Vec<Slice> {
        let mut slices = vec![[0; CHUNK_WORDS]; self.indexed_rows.len() * self.values];
        for (place, (_, vector)) in store.vectors(first..first + CHUNK).enumerate() {
            for (slices, &row) in slices.chunks_mut(self.values).zip(&self.indexed_rows) {
                slices[self.layout.get(vector, row) as usize][place / 64] |= 1 << (place % 64);
            }
        }
        slices
    }
}

/// The classes that have an accepted value in each probed row. A probe is the row's first slice and those values.
#[multiversion::multiversion(targets("x86_64+avx2+bmi2", "aarch64+neon"))]
fn matching(slices: &[Slice], probes: &[(usize, u64)], values: u32, work: &mut u64) -> Slice {
    let mut matching = [u64::MAX; CHUNK_WORDS];
    for &(first, accepted) in probes {
        let is_most = 2 * accepted.count_ones() > values;
        let (mut left, mut union) = (if is_most { accepted ^ ones(values) } else { accepted }, [0; CHUNK_WORDS]);
        *work += 4 + 4 * u64::from(left.count_ones());
        while left != 0 {
            let slice = &slices[first + left.trailing_zeros() as usize];
            (0..CHUNK_WORDS).for_each(|word| union[word] |= slice[word]);
            left &= left - 1;
        }
        (0..CHUNK_WORDS).for_each(|word| matching[word] &= union[word] ^ u64::from(is_most).wrapping_neg());
        if matching == [0; CHUNK_WORDS] {
            break;
        }
    }
    matching
}

impl Domain for SmallSort<'_, '_> {
    type Op = Preimages;

    fn inverses(&self, at: usize) -> &[Inverse<Preimages>] {
        &self.inverses[at]
    }

    fn subgoal(&self, preimages: &Preimages, known: &[u64], goal: &[u64], inner: &mut [u64]) -> bool {
        for (row, (&accepted, inner)) in goal.iter().zip(inner).enumerate() {
            let preimages = &preimages[self.layout.get(known, row) as usize * self.values..][..self.values];
            *inner = (0..self.values)
                .fold(0, |set, result| set | preimages[result] & (accepted >> result & 1).wrapping_neg());
            if *inner == 0 {
                return false;
            }
        }
        true
    }

    fn look_up(&self, at: usize, goal: &[u64], _: &[Step<Preimages>], work: &mut u64) -> Option<u32> {
        let store = &self.stores[at];
        let mut probes: Vec<_> =
            self.indexed_rows.iter().enumerate().map(|(at, &row)| (at * self.values, goal[row])).collect();
        probes.sort_unstable_by_key(|(_, accepted)| accepted.count_ones());
        *work += 300 + 10 * goal.len() as u64;
        for (chunk, first) in self.chunks[at].iter().zip((0..).step_by(CHUNK as usize)) {
            let matching = matching(chunk.get_or_init(|| self.slices(store, first)), &probes, self.values as u32, work);
            for (bits, start) in matching.into_iter().zip((first..).step_by(64)) {
                for class in
                    crate::enumerate::bits::members(bits).map(|bit| start + bit as u32).filter(|&it| it < store.len())
                {
                    let vector = store.vector(class);
                    *work += 40;
                    if goal.iter().enumerate().all(|(row, accepted)| accepted >> self.layout.get(vector, row) & 1 == 1)
                    {
                        return Some(class);
                    }
                }
            }
        }
        None
    }
}
