//! Evaluated candidates enter the bank: as a new class, as a member of one, or not at all.

use super::{
    bank::{Bank, Members},
    enumerator::Enumerator,
    evaluate::Evaluated,
    layout::Layout,
    sweep::{Sweep, Unit},
    table::NO_FINGERPRINT,
};
use crate::run::{Candidate, Counts, Heuristic, Pruning};

/// How many candidates ahead a bucket is prefetched.
const LOOKAHEAD: usize = 24;

/// Adds a unit's nodes to the bank, and tells `keep` the place of each that is new; returns whether one overflowed.
#[inline]
pub fn admit(
    bank: &mut Bank,
    unit: &Unit,
    evaluated: &Evaluated,
    members: Members,
    counts: &mut Counts,
    mut keep: impl FnMut(usize),
) -> bool {
    let (fingerprints, members_from, first) = (&evaluated.fingerprints[..], bank.members_from(members), bank.len());
    let (mut next, mut overflowed) = (0, 0);
    fingerprints.iter().take(LOOKAHEAD).for_each(|&fingerprint| bank.table.prefetch(fingerprint));
    unit.for_each_stretch(|children, count| {
        for candidate in next..next + count {
            if let Some(&later) = fingerprints.get(candidate + LOOKAHEAD) {
                bank.table.prefetch(later);
            }
            if fingerprints[candidate] == NO_FINGERPRINT {
                overflowed += 1;
            } else if bank.admit(fingerprints[candidate], children, members_from) {
                keep(candidate);
            }
            if let Some(child) = children.get_mut(unit.sweep.inner) {
                *child += 1;
            }
        }
        next += count;
    });
    bank.label(unit.sweep.rule, unit.sweep.ranges.len());
    let (built, kept) = (fingerprints.len() as u64, u64::from(bank.len() - first));
    counts.built += built;
    counts.kept += kept;
    counts.pruned_overflow += overflowed;
    counts.pruned_observational += built - kept - overflowed;
    counts.pruned_commutative += unit.len() as u64 - built;
    overflowed > 0
}

impl Enumerator<'_> {
    /// Admission for the switches that researchers set: no pruning, or a heuristic's own.
    pub(super) fn admit_by_heuristic(&mut self, unit: &Unit, evaluated: &Evaluated, members: Members) {
        let (Sweep { at, rule, inner, .. }, options) = (&unit.sweep, self.task.options());
        let (bank, store, rows) = (&mut self.banks[*at], &mut self.stores[*at], self.columns.rows());
        let (prunes, layout, members_from) =
            (options.pruning != Pruning::None, store.layout, bank.members_from(members));
        let rejects = |heuristic: &dyn Heuristic, vector: &[u64]| {
            let lanes = || (0..rows).map(|row| layout.get(vector, row));
            let integers: Vec<i64> =
                if layout == Layout::Int { lanes().map(|it| it as i64).collect() } else { Vec::new() };
            let words: Vec<u64> = if layout == Layout::Bits { vector.to_vec() } else { lanes().collect() };
            let rule = &self.language.rules[*at][*rule];
            !heuristic.keep(&Candidate { rule, size: self.size + 1, integers: &integers, words: &words })
        };
        let (mut candidates, first) =
            (evaluated.fingerprints.iter().zip(evaluated.vectors.chunks(store.words)), bank.len());
        unit.for_each_stretch(|children, count| {
            for (&fingerprint, vector) in candidates.by_ref().take(count) {
                if fingerprint == NO_FINGERPRINT {
                    (self.has_gaps, self.counts.pruned_overflow) = (true, self.counts.pruned_overflow + 1);
                } else if prunes && bank.table.get(fingerprint).is_some() {
                    bank.admit(fingerprint, children, members_from);
                    self.counts.pruned_observational += 1;
                } else if options.heuristic.as_deref().is_some_and(|heuristic| rejects(heuristic, vector)) {
                    (self.has_gaps, self.counts.pruned_heuristic) = (true, self.counts.pruned_heuristic + 1);
                } else if prunes {
                    bank.admit(fingerprint, children, members_from);
                    store.extend(vector);
                } else {
                    bank.admit_unpruned(children);
                    store.extend(vector);
                }
                if let Some(child) = children.get_mut(*inner) {
                    *child += 1;
                }
            }
        });
        bank.label(*rule, unit.sweep.ranges.len());
        self.counts.built += evaluated.fingerprints.len() as u64;
        self.counts.kept += u64::from(bank.len() - first);
        self.counts.pruned_commutative += (unit.len() - evaluated.fingerprints.len()) as u64;
    }
}
