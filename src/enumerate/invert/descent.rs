//! The search from the top: choose an operator and its smaller operand, work out the goal of the other operand, and
//! look that up or go on. A [`Domain`] says what a goal is.

use crate::{
    enumerate::{bank::Bank, enumerator::Enumerator, store::Store},
    problem::Phrase,
    run::{Counts, Stop, Task},
    term::deep,
};
use std::{
    ops::RangeInclusive,
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    time::Instant,
};

/// Nanoseconds of work between two looks at the clock.
const PAYMENT: u64 = 100_000;
/// Less work than this, in nanoseconds, is not worth a thread.
const THREADS_PAY_FROM: u64 = 500_000;

pub enum Known {
    /// A class of this nonterminal, in this hole.
    Class { at: usize, hole: usize },
    /// This vector, which is part of the production.
    Constant(Vec<u64>),
}

/// A production seen as an operator on a known operand and a sought one.
pub struct Inverse<Op> {
    pub rule: usize,
    pub weight: u32,
    pub op: Op,
    pub known: Known,
    pub sought: usize,
}

/// A step from the root toward the class that is looked up.
pub struct Step<'s, Op> {
    at: usize,
    pub inverse: &'s Inverse<Op>,
    class: u32,
    pub known: &'s [u64],
}

pub trait Domain: Sync {
    type Op: Sync;

    fn inverses(&self, at: usize) -> &[Inverse<Self::Op>];

    /// Sets `inner` to the goal of the sought operand; returns whether there is one.
    fn subgoal(&self, op: &Self::Op, known: &[u64], goal: &[u64], inner: &mut [u64]) -> bool;

    /// A class that meets the goal at the end of the path. Its nanoseconds are added to `work`.
    fn look_up(&self, at: usize, goal: &[u64], path: &[Step<Self::Op>], work: &mut u64) -> Option<u32>;

    /// Whether two steps in a row can change places.
    fn commute(&self, _outer: &Self::Op, _inner: &Self::Op) -> bool {
        false
    }
}

/// What the threads of one search share.
struct Shared<'s, 'a, D> {
    domain: &'s D,
    banks: &'s [Bank],
    stores: &'s [Store<'a>],
    task: &'s Task,
    /// The largest size that is complete.
    built: u32,
    is_done: AtomicBool,
    /// In nanoseconds.
    work: AtomicU64,
    limit: u64,
    lookups: AtomicU64,
}

/// A term of `start` that meets the goal, and the size at which it was met, within about `micros` of work.
pub fn descend<D: Domain>(
    enumerator: &Enumerator,
    domain: &D,
    (start, goal): (usize, &[u64]),
    sizes: RangeInclusive<u32>,
    micros: u64,
) -> Result<Option<(Phrase, u32)>, Stop> {
    let (Enumerator { banks, stores, task, size: built, .. }, limit) = (enumerator, micros.saturating_mul(1000));
    let (is_done, work, lookups) = Default::default();
    let shared = Shared { domain, banks, stores, task, built: *built, is_done, work, limit, lookups };
    // Where every other size is empty, it is empty further up too.
    let is_odd_only = *built > 2 && (2..=*built).step_by(2).all(|size| enumerator.level(start, size).is_empty());
    for size in sizes.filter(|size| size % 2 == 1 || !is_odd_only) {
        let (before, started) = (shared.work.load(Relaxed), Instant::now());
        if before >= limit {
            break;
        }
        let search = |threads| shared.search(start, goal, size, threads);
        let is_long = before > THREADS_PAY_FROM / 4 && limit - before > THREADS_PAY_FROM;
        let found = if is_long { task.with_idle_cores(search) } else { search(1) };
        let (lookups, seconds) = (shared.lookups.swap(0, Relaxed), started.elapsed().as_secs_f64());
        task.count(&Counts { size: Some(size), lookups, seconds, ..Counts::default() });
        task.spend(0)?;
        let Some((path, at, class)) = found else { continue };
        let mut phrase = enumerator.phrase(at, class);
        for step in path.iter().rev() {
            let mut children = vec![phrase];
            if let Known::Class { at, hole } = step.inverse.known {
                children.insert(hole, enumerator.phrase(at, step.class));
            }
            phrase = enumerator.language.productions(step.at)[step.inverse.rule].build(&children);
        }
        return Ok(Some((phrase, size)));
    }
    Ok(None)
}

/// The steps down, and the nonterminal and the class at their end.
type Found<'s, Op> = (Vec<Step<'s, Op>>, usize, u32);

impl<D: Domain> Shared<'_, '_, D> {
    fn search(&self, start: usize, goal: &[u64], size: u32, threads: usize) -> Option<Found<'_, D::Op>> {
        let run = |thread: usize| {
            let (path, goals) = (Vec::new(), vec![goal.to_vec()]);
            let mut search = Search { shared: self, path, goals, unpaid: 0, lookups: 0, thread, threads };
            let found = search.find(start, size);
            search.pay();
            self.is_done.fetch_or(found.is_some(), Relaxed);
            found.map(|(at, class)| (search.path, at, class))
        };
        std::thread::scope(|scope| {
            let spawn = |thread| std::thread::Builder::new().spawn_scoped(scope, move || run(thread)).ok();
            let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
            helpers.into_iter().fold(run(0), |found, helper| found.or(helper.join().ok().flatten()))
        })
    }
}

struct Search<'s, 'a, D: Domain> {
    shared: &'s Shared<'s, 'a, D>,
    path: Vec<Step<'s, D::Op>>,
    /// The goal at the root, and after each step.
    goals: Vec<Vec<u64>>,
    unpaid: u64,
    lookups: u64,
    /// The threads share out the first known classes on a path.
    thread: usize,
    threads: usize,
}

impl<'s, D: Domain> Search<'s, '_, D> {
    /// Returns whether the search is over.
    fn pay(&mut self) -> bool {
        let Shared { task, work, lookups, is_done, limit, .. } = self.shared;
        let unpaid = std::mem::take(&mut self.unpaid);
        lookups.fetch_add(std::mem::take(&mut self.lookups), Relaxed);
        let is_over = if self.thread == 0 { task.spend(unpaid / 1000).is_err() } else { task.is_over() };
        if work.fetch_add(unpaid, Relaxed) + unpaid > *limit || is_over {
            is_done.store(true, Relaxed);
        }
        is_done.load(Relaxed)
    }

    /// The nonterminal and the class that complete the path.
    fn find(&mut self, at: usize, size: u32) -> Option<(usize, u32)> {
        let (shared, depth) = (self.shared, self.path.len());
        self.lookups += 1;
        if let Some(class) = shared.domain.look_up(at, &self.goals[depth], &self.path, &mut self.unpaid) {
            return Some((at, class));
        }
        if size <= shared.built {
            return None;
        }
        if self.goals.len() == depth + 1 {
            self.goals.push(self.goals[0].clone());
        }
        for inverse in shared.domain.inverses(at).iter().filter(|inverse| size > inverse.weight) {
            let rest = size - inverse.weight;
            let found = deep(|| match &inverse.known {
                Known::Constant(known) => self.step(Step { at, inverse, class: 0, known }, rest),
                Known::Class { at: own, .. } => self.each_class(at, inverse, *own, rest),
            });
            if found.is_some() || shared.is_done.load(Relaxed) {
                return found;
            }
        }
        None
    }

    /// Tries each class of `own` as the known operand, which is the smaller of two that have the size `rest`.
    fn each_class(&mut self, at: usize, inverse: &'s Inverse<D::Op>, own: usize, rest: u32) -> Option<(usize, u32)> {
        let (shared, is_constant) =
            (self.shared, |step: &Step<D::Op>| matches!(step.inverse.known, Known::Constant(_)));
        let (skipped, stride) = if self.path.iter().all(is_constant) { (self.thread, self.threads) } else { (0, 1) };
        let least = match self.path.last() {
            Some(last)
                if [last.at, own, inverse.sought] == [at; 3]
                    && shared.domain.commute(&last.inverse.op, &inverse.op) =>
            {
                last.class
            }
            _ => 0,
        };
        for size in 1..=(rest / 2).min(shared.built) {
            let level = shared.banks[own].classes.level(size);
            for (class, known) in shared.stores[own].vectors(level.start.max(least)..level.end) {
                if stride > 1 && class as usize % stride != skipped {
                    continue;
                }
                if let found @ Some(_) = self.step(Step { at, inverse, class, known }, rest - size) {
                    return found;
                }
                if self.unpaid > PAYMENT && self.pay() {
                    return None;
                }
            }
        }
        None
    }

    #[inline]
    fn step(&mut self, step: Step<'s, D::Op>, size: u32) -> Option<(usize, u32)> {
        let (outer, [inner, ..]) = self.goals.split_at_mut(self.path.len() + 1) else { return None };
        self.unpaid += 8;
        if !self.shared.domain.subgoal(&step.inverse.op, step.known, &outer[outer.len() - 1], inner) {
            return None;
        }
        self.unpaid += 4 * inner.len() as u64;
        // A goal that is already on the path is no nearer.
        if outer.iter().any(|goal| goal[0] == inner[0] && goal == inner) {
            return None;
        }
        let sought = step.inverse.sought;
        self.path.push(step);
        let found = self.find(sought, size);
        if found.is_none() {
            self.path.pop();
        }
        found
    }
}
