//! The search from the top for integers, bit-vectors and Booleans: choose an operator and its smaller operand, work
//! out the goal of the other, and look that up or go on.

use super::{
    arithmetic::{Arithmetic, Packing},
    inverse::{Inverse, Known, inverses},
    slices::Slices,
};
use crate::{
    enumerate::{bank::Bank, enumerator::Enumerator, goal::Goal, store::Store},
    problem::Phrase,
    run::Task,
};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// Classes past this many are found by exact goals alone.
pub const MOST_INDEXED: u32 = 1 << 21;
/// Nanoseconds of work between two looks at the clock.
const PAYMENT: u64 = 100_000;

/// A step from the root toward the class that is looked up: a nonterminal, an inverse and the known class.
type Step = (usize, Inverse, u32);

/// What the threads of one search read.
pub struct Masked<'e, 'a> {
    banks: &'e [Bank],
    stores: &'e [Store<'a>],
    slices: Vec<Slices<'e, 'a>>,
    inverses: Vec<Vec<Inverse>>,
    packing: Packing,
    /// The mask of a goal that leaves nothing open.
    full: Vec<u64>,
    /// The largest size that is complete.
    built: u32,
    task: &'e Task,
    is_done: AtomicBool,
    /// In nanoseconds.
    pub work: AtomicU64,
    pub lookups: AtomicU64,
}

impl<'e, 'a> Masked<'e, 'a> {
    /// `None` if the start has no production that can be inverted.
    pub fn new(enumerator: &'e Enumerator<'a>, start: usize) -> Option<Masked<'e, 'a>> {
        let (layout, stores) = (enumerator.stores[start].layout, &enumerator.stores[..]);
        let packing = Packing::new(layout);
        let inverses_of = |at: usize| match enumerator.sort(at) == enumerator.sort(start) {
            true => inverses(enumerator.language, at, packing),
            false => Vec::new(),
        };
        let inverses: Vec<_> = (0..stores.len()).map(inverses_of).collect();
        (!inverses[start].is_empty()).then(|| Masked {
            banks: &enumerator.banks,
            stores,
            slices: stores.iter().map(|store| Slices::new(store, MOST_INDEXED)).collect(),
            inverses,
            packing,
            full: layout.pack(std::iter::repeat_n(layout.value_mask(), enumerator.columns.rows())),
            built: enumerator.size,
            task: &enumerator.task,
            is_done: AtomicBool::new(false),
            work: AtomicU64::new(0),
            lookups: AtomicU64::new(0),
        })
    }

    /// Searches the terms up to `size` on `threads` threads, until the work passes `limit`.
    pub fn search(
        &self,
        enumerator: &Enumerator,
        (start, goal): (usize, &Goal),
        size: u32,
        limit: u64,
        threads: usize,
    ) -> Option<Phrase> {
        self.is_done.store(false, Relaxed);
        let run = |thread: usize| {
            let mut search = Search {
                shared: self,
                goal,
                limit,
                path: Vec::new(),
                spare: Vec::new(),
                unpaid: 0,
                lookups: 0,
                share: (thread, threads),
            };
            let found = search.find(start, &[&goal.want[..], &goal.mask].concat(), size);
            search.pay();
            self.is_done.fetch_or(found.is_some(), Relaxed);
            Some((search.path, found?))
        };
        let (path, (at, class)) = std::thread::scope(|scope| {
            let spawn = |thread| std::thread::Builder::new().spawn_scoped(scope, move || run(thread)).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            helpers.into_iter().fold(run(0), |found, helper| found.or(helper.join().ok().flatten()))
        })?;
        Some(path.into_iter().rev().fold(enumerator.phrase(at, class), |sought, (at, inverse, known)| {
            let mut children = vec![sought];
            if let Known::Class { at, hole } = inverse.known {
                children.insert(hole, enumerator.phrase(at, known));
            }
            enumerator.language.productions(at)[inverse.rule].build(&children)
        }))
    }

    /// Sets `inner` to the goal of the sought operand; returns whether there is one, and it is another goal.
    /// Here a goal is its wanted words and then its mask.
    #[inline]
    fn subgoal(&self, inverse: &Inverse, class: u32, goal: &[u64], inner: &mut [u64]) -> bool {
        let words = self.full.len();
        let is_inverted = match inverse.known {
            Known::Constant(word) => self.invert(inverse.op, std::iter::repeat_n(word, words), goal, inner),
            Known::Class { at, .. } => {
                self.invert(inverse.op, self.stores[at].vector(class).iter().copied(), goal, inner)
            }
        };
        is_inverted && inner.iter().zip(goal).any(|(inner, outer)| inner != outer)
    }

    #[inline(always)]
    fn invert(&self, op: Arithmetic, known: impl Iterator<Item = u64>, goal: &[u64], inner: &mut [u64]) -> bool {
        let ((want, mask), (inner_want, inner_mask)) =
            (goal.split_at(self.full.len()), inner.split_at_mut(self.full.len()));
        for ((known, (&want, &mask)), inner) in
            known.zip(want.iter().zip(mask)).zip(inner_want.iter_mut().zip(inner_mask))
        {
            let Some(inverted) = self.packing.invert(op, known, (want, mask)) else { return false };
            (*inner.0, *inner.1) = inverted;
        }
        true
    }
}

struct Search<'s, 'e, 'a> {
    shared: &'s Masked<'e, 'a>,
    goal: &'s Goal,
    limit: u64,
    path: Vec<Step>,
    spare: Vec<Vec<u64>>,
    unpaid: u64,
    lookups: u64,
    /// This thread's number, and how many there are; they split the root's known operands.
    share: (usize, usize),
}

impl Search<'_, '_, '_> {
    fn pay(&mut self) {
        let Masked { task, work, lookups, is_done, .. } = self.shared;
        let unpaid = std::mem::take(&mut self.unpaid);
        lookups.fetch_add(std::mem::take(&mut self.lookups), Relaxed);
        let is_over = if self.share.0 == 0 { task.spend(unpaid / 1000).is_err() } else { task.is_over() };
        if work.fetch_add(unpaid, Relaxed) + unpaid > self.limit || is_over {
            is_done.store(true, Relaxed);
        }
    }

    /// The nonterminal and the class that complete the path.
    fn find(&mut self, at: usize, goal: &[u64], size: u32) -> Option<(usize, u32)> {
        let shared = self.shared;
        if let Some(class) = self.look_up(at, goal) {
            return Some((at, class));
        }
        if size <= shared.built {
            return None;
        }
        let mut inner = self.spare.pop().unwrap_or_else(|| goal.to_vec());
        for inverse in shared.inverses[at].iter().filter(|inverse| size > inverse.weight) {
            let rest = size - inverse.weight;
            // The known operand is the smaller one.
            let known_sizes = match inverse.known {
                Known::Class { .. } => 1..=(rest / 2).min(shared.built),
                Known::Constant(_) => 0..=0,
            };
            for known_size in known_sizes {
                let classes = match inverse.known {
                    Known::Class { at, .. } => {
                        let level = shared.banks[at].classes.level(known_size);
                        level.start..level.end.min(shared.stores[at].len())
                    }
                    Known::Constant(_) => 0..1,
                };
                // What lies under a unary operator at the root is shared out like the root.
                let is_shared_out =
                    known_size > 0 && self.path.iter().all(|step| matches!(step.1.known, Known::Constant(_)));
                let (skipped, stride) = if is_shared_out { self.share } else { (0, 1) };
                for class in classes.skip(skipped).step_by(stride) {
                    self.unpaid += 8;
                    if self.unpaid > PAYMENT {
                        self.pay();
                    }
                    if shared.is_done.load(Relaxed) {
                        return None;
                    }
                    if shared.subgoal(inverse, class, goal, &mut inner) && !self.undoes(inverse) {
                        self.path.push((at, *inverse, class));
                        if let Some(found) = crate::term::deep(|| self.find(inverse.sought, &inner, rest - known_size))
                        {
                            return Some(found);
                        }
                        self.path.pop();
                    }
                }
            }
        }
        self.spare.push(inner);
        None
    }

    /// Whether the inverse takes back the last step, and so leads to a goal that is on the path.
    fn undoes(&self, inverse: &Inverse) -> bool {
        self.path.last().is_some_and(|(at, last, _)| {
            let is_involution = matches!(inverse.op, Arithmetic::Xor | Arithmetic::SubFrom);
            let is_same = matches!((last.known, inverse.known), (Known::Constant(a), Known::Constant(b)) if a == b);
            is_involution && is_same && last.op == inverse.op && *at == inverse.sought
        })
    }

    fn look_up(&mut self, at: usize, goal: &[u64]) -> Option<u32> {
        let (shared, store) = (self.shared, &self.shared.stores[at]);
        let (want, mask) = goal.split_at(shared.full.len());
        self.lookups += 1;
        self.unpaid += 40 + 3 * want.len() as u64;
        if mask.iter().zip(&shared.full).all(|(mask, full)| mask == full) {
            return shared.banks[at].table.get(store.fingerprinter.of(want)).filter(|_| self.reaches_goal(want));
        }
        let mut work = 30;
        let found = shared.slices[at].first(want, mask, &mut work, |class| self.reaches_goal(store.vector(class)));
        self.unpaid += 8 * work;
        found
    }

    /// Masks lose information, so a match is confirmed by applying the operators on the path.
    fn reaches_goal(&self, vector: &[u64]) -> bool {
        (0..vector.len()).all(|word| {
            let apply = |sought: u64, &(_, inverse, class): &Step| {
                let known = match inverse.known {
                    Known::Class { at, .. } => self.shared.stores[at].vector(class)[word],
                    Known::Constant(word) => word,
                };
                self.shared.packing.apply(inverse.op, known, sought)
            };
            self.path.iter().rev().fold(vector[word], apply) & self.goal.mask[word] == self.goal.want[word]
        })
    }
}
