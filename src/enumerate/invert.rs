//! Finds a term with given values by inverting its top operators, so that the largest sizes are never built.
//!
//! `a + x = goal` asks for `x = goal - a`, which is one lookup. `a & x = goal` and `a * x = goal` fix only some bits
//! of `x`, so a goal carries a mask.

use super::{
    bank::Bank,
    grow::Enumerator,
    kernel::{Layout, ones},
};
use crate::{
    problem::Phrase,
    run::{Counts, Stop, Task},
    term::{BvOp, Op, Var},
};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// For each example, the wanted lane and the bits of it that matter.
#[derive(Clone)]
pub struct Goal(pub Vec<(u64, u64)>);

impl Goal {
    /// For each example, whether the term has the wanted bits there.
    #[inline]
    pub fn rows_met(&self, enumerator: &Enumerator, nonterminal: usize, id: u32) -> impl Iterator<Item = bool> {
        let vector = enumerator.vector(nonterminal, id);
        let is_bits = enumerator.columns.layout(enumerator.sort(nonterminal)) == Layout::Bits;
        let lane = move |row: usize| if is_bits { super::bit(vector, row).into() } else { vector[row] };
        self.0.iter().enumerate().map(move |(row, (want, mask))| (lane(row) ^ want) & mask == 0)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Arithmetic {
    Add,
    /// The known operand minus the sought one.
    SubFrom,
    /// The sought operand minus the known one.
    Sub,
    Mul,
    And,
    Or,
    Xor,
}

/// A production seen as an operator on a known operand and a sought one.
#[derive(Clone, Copy)]
struct Inverse {
    rule: usize,
    weight: u32,
    op: Arithmetic,
    /// The known operand's nonterminal and hole, or for a unary operator its constant lane.
    known: Result<(usize, usize), u64>,
    sought: usize,
}

/// The steps from the root down to the term that was looked up.
type Path = Vec<(usize, Inverse, u32)>;

/// The first lanes' lowest bits, lowest first, so that a goal that fixes low bits fixes a prefix.
fn signature(lanes: impl Iterator<Item = u64>) -> u64 {
    let spread = |lane: u64| (0..4).fold(0, |bits, plane| bits | (lane >> plane & 1) << (63 - 16 * plane));
    lanes.take(16).enumerate().fold(0, |bits, (position, lane)| bits | spread(lane) >> position)
}

impl Arithmetic {
    fn apply(self, known: u64, sought: u64) -> u64 {
        match self {
            Arithmetic::Add => known.wrapping_add(sought),
            Arithmetic::SubFrom => known.wrapping_sub(sought),
            Arithmetic::Sub => sought.wrapping_sub(known),
            Arithmetic::Mul => known.wrapping_mul(sought),
            Arithmetic::And => known & sought,
            Arithmetic::Or => known | sought,
            Arithmetic::Xor => known ^ sought,
        }
    }

    /// What the sought operand must be, at least, for the result to match; `None` if nothing will do.
    #[inline]
    fn invert(self, known: u64, (want, mask): (u64, u64), is_int: bool) -> Option<(u64, u64)> {
        // A carry can come from any lower bit, so arithmetic keeps only the mask's low run.
        let low = ones(mask.trailing_ones());
        match self {
            Arithmetic::Add => Some((want.wrapping_sub(known), low)),
            Arithmetic::SubFrom => Some((known.wrapping_sub(want), low)),
            Arithmetic::Sub => Some((want.wrapping_add(known), low)),
            Arithmetic::Xor => Some((want ^ known, mask)),
            Arithmetic::And => (want & mask & !known == 0).then_some((want, mask & known)),
            Arithmetic::Or => (known & mask & !want == 0).then_some((want, mask & !known)),
            Arithmetic::Mul if known & low == 0 => (want & low == 0).then_some((0, 0)),
            Arithmetic::Mul if is_int => {
                ((want as i64).checked_rem(known as i64)? == 0).then(|| ((want as i64 / known as i64) as u64, mask))
            }
            Arithmetic::Mul => {
                let (zeros, odd) = (known.trailing_zeros(), known >> known.trailing_zeros());
                let newton = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
                (want & ones(zeros) == 0).then(|| {
                    (((want & low) >> zeros).wrapping_mul((0..4).fold(odd.wrapping_mul(3) ^ 2, newton)), low >> zeros)
                })
            }
        }
    }
}

fn inverses(enumerator: &Enumerator, at: usize) -> Vec<Inverse> {
    let mut found = Vec::new();
    for (rule, production) in enumerator.language.productions(at).iter().enumerate() {
        let (template, weight) = (production.template.inlined(), enumerator.language.rules[at][rule].weight);
        let holes = template
            .args()
            .iter()
            .map(|arg| if let Some(Var::Hole(hole)) = arg.as_var() { Some(*hole as usize) } else { None });
        let Some(holes) = holes
            .collect::<Option<Vec<_>>>()
            .filter(|holes| crate::term::unique(holes).len() == production.holes.len())
        else {
            continue;
        };
        let (op, mirrored) = match template.op() {
            Op::Add | Op::Bv(BvOp::Add) => (Arithmetic::Add, Arithmetic::Add),
            Op::Sub | Op::Neg | Op::Bv(BvOp::Sub | BvOp::Neg | BvOp::Not) => (Arithmetic::SubFrom, Arithmetic::Sub),
            Op::Mul | Op::Bv(BvOp::Mul) => (Arithmetic::Mul, Arithmetic::Mul),
            Op::Bv(BvOp::And) => (Arithmetic::And, Arithmetic::And),
            Op::Bv(BvOp::Or) => (Arithmetic::Or, Arithmetic::Or),
            Op::Bv(BvOp::Xor) => (Arithmetic::Xor, Arithmetic::Xor),
            _ => continue,
        };
        let mut add = |op, known, sought: usize| {
            found.push(Inverse { rule, weight, op, known, sought: production.holes[sought] })
        };
        match holes[..] {
            [only] if op == Arithmetic::SubFrom => {
                add(op, Err(if *template.op() == Op::Bv(BvOp::Not) { u64::MAX } else { 0 }), only)
            }
            [first, second] if first != second => {
                add(op, Ok((production.holes[first], first)), second);
                if op != mirrored || production.holes[first] != production.holes[second] {
                    add(mirrored, Ok((production.holes[second], second)), first);
                }
            }
            _ => {}
        }
    }
    found
}

pub struct Inverter<'e, 'a> {
    enumerator: &'e Enumerator<'a>,
    start: usize,
    shared: Shared<'e, 'a>,
}

/// What the threads of one search read.
struct Shared<'e, 'a> {
    banks: &'e [Bank<'a>],
    inverses: Vec<Vec<Inverse>>,
    /// Each bank's signatures in order, and the terms that they belong to.
    signatures: Vec<(Vec<u64>, Vec<u32>)>,
    goal: Goal,
    full: u64,
    is_int: bool,
    built: u32,
    task: &'e Task,
    is_done: AtomicBool,
    lookups: AtomicU64,
}

/// Larger banks get no index for masked goals: sorting would cost more than it finds.
const MOST_INDEXED: u32 = 1 << 21;

impl<'e, 'a> Inverter<'e, 'a> {
    /// `None` if the start has no production that can be inverted.
    pub fn new(enumerator: &'e Enumerator<'a>, start: usize, goal: Goal) -> Option<Inverter<'e, 'a>> {
        let (full, is_int) = match enumerator.columns.layout(enumerator.sort(start)) {
            Layout::Int => (u64::MAX, true),
            Layout::Word(width) => (ones(width), false),
            _ => return None,
        };
        let is_alike = |at: usize| enumerator.sort(at) == enumerator.sort(start);
        let inverses: Vec<_> = (0..enumerator.banks.len())
            .map(|at| if is_alike(at) { inverses(enumerator, at) } else { Vec::new() })
            .collect();
        inverses[start].first()?;
        let index = |(at, bank): (usize, &Bank)| {
            let ids = 0..if is_alike(at) { bank.len().min(MOST_INDEXED) } else { 0 };
            let mut pairs: Vec<(u64, u32)> = ids.map(|id| (signature(bank.vector(id).iter().copied()), id)).collect();
            pairs.sort_unstable();
            pairs.into_iter().unzip()
        };
        let (banks, task) = (&enumerator.banks[..], &enumerator.task);
        let goal = Goal(goal.0.into_iter().map(|(want, mask)| (want, mask & full)).collect());
        let (signatures, (is_done, lookups)) = (banks.iter().enumerate().map(index).collect(), Default::default());
        Some(Inverter {
            enumerator,
            start,
            shared: Shared {
                banks,
                inverses,
                signatures,
                goal,
                full,
                is_int,
                built: enumerator.size(),
                task,
                is_done,
                lookups,
            },
        })
    }

    /// The lookups made so far, with scans counted by their length.
    pub fn cost(&self) -> u64 {
        self.shared.lookups.load(Relaxed)
    }

    /// A term of at most `size` that meets the goal, unless finding it takes the cost past `limit`.
    pub fn search(&self, size: u32, limit: u64) -> Result<Option<Phrase>, Stop> {
        let (shared, before, started) = (&self.shared, self.cost(), std::time::Instant::now());
        let threads = if limit.saturating_sub(before) > 1 << 20 && before > 1 << 12 {
            shared.task.options().jobs.max(1)
        } else {
            1
        };
        shared.is_done.store(false, Relaxed);
        let start = self.start;
        let run = move |thread: usize| {
            Search {
                shared,
                limit,
                path: Vec::new(),
                spare: Vec::new(),
                vector: Vec::new(),
                unpaid: 0,
                share: (thread, threads),
            }
            .run(start, size)
        };
        let found = std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads)
                .filter_map(|thread| std::thread::Builder::new().spawn_scoped(scope, move || run(thread)).ok())
                .collect();
            helpers.into_iter().fold(run(0), |found, helper| found.or(helper.join().ok().flatten()))
        });
        shared.task.count(&Counts {
            size: Some(size),
            built: self.cost() - before,
            seconds: started.elapsed().as_secs_f64(),
            ..Counts::default()
        });
        shared.task.spend(0)?;
        Ok(found.map(|(path, at, id)| {
            path.into_iter().rev().fold(self.enumerator.phrase(at, id), |sought, (at, inverse, known)| {
                let mut children = vec![sought];
                if let Ok((nonterminal, hole)) = inverse.known {
                    children.insert(hole, self.enumerator.phrase(nonterminal, known));
                }
                self.enumerator.language.productions(at)[inverse.rule].build(&children)
            })
        }))
    }
}

struct Search<'s, 'e, 'a> {
    shared: &'s Shared<'e, 'a>,
    limit: u64,
    path: Path,
    spare: Vec<Goal>,
    vector: Vec<u64>,
    unpaid: u64,
    /// This thread's number, and how many there are; they split the root's known operands.
    share: (usize, usize),
}

impl Search<'_, '_, '_> {
    fn run(mut self, start: usize, size: u32) -> Option<(Path, usize, u32)> {
        let found = self.find(start, &self.shared.goal, size);
        self.pay();
        let (at, id) = found?;
        self.shared.is_done.store(true, Relaxed);
        Some((self.path, at, id))
    }

    fn pay(&mut self) {
        let Shared { task, lookups, is_done, .. } = self.shared;
        let unpaid = std::mem::take(&mut self.unpaid);
        let is_over = if self.share.0 == 0 { task.spend(unpaid / 12).is_err() } else { task.is_over() };
        if lookups.fetch_add(unpaid, Relaxed) > self.limit || is_over {
            is_done.store(true, Relaxed);
        }
    }

    fn find(&mut self, at: usize, goal: &Goal, size: u32) -> Option<(usize, u32)> {
        let shared = self.shared;
        if let Some(id) = self.look_up(at, goal) {
            return Some((at, id));
        }
        let mut inner = self.spare.pop().unwrap_or(Goal(Vec::new()));
        for inverse in shared.inverses[at].iter().filter(|inverse| size > shared.built && size > inverse.weight) {
            let rest = size - inverse.weight;
            // The known operand is the smaller one.
            let levels = inverse
                .known
                .map_or(&[][..], |(known, _)| &shared.banks[known].levels[..=(rest / 2).min(shared.built) as usize]);
            let operands = levels.iter().zip(0..).flat_map(|(level, size)| level.clone().map(move |id| (id, size)));
            for (turn, (id, known_size)) in operands.chain(inverse.known.is_err().then_some((0, 0))).enumerate() {
                if self.path.is_empty() && turn % self.share.1 != self.share.0 {
                    continue;
                }
                self.unpaid += 1;
                if self.unpaid > 4096 {
                    self.pay();
                }
                if shared.is_done.load(Relaxed) {
                    return None;
                }
                if shared.subgoal(inverse, id, goal, &mut inner) {
                    self.path.push((at, *inverse, id));
                    if let Some(found) = self.find(inverse.sought, &inner, rest - known_size) {
                        return Some(found);
                    }
                    self.path.pop();
                }
            }
        }
        self.spare.push(inner);
        None
    }

    fn look_up(&mut self, at: usize, goal: &Goal) -> Option<u32> {
        let (shared, bank) = (self.shared, &self.shared.banks[at]);
        if goal.0.iter().all(|&(_, mask)| mask == shared.full) {
            self.vector.clear();
            self.vector.extend(goal.0.iter().map(|&(want, mask)| want & mask));
            return bank.find(bank.hash(&self.vector), &self.vector).filter(|&id| self.reaches_goal(bank.vector(id)));
        }
        let mask = signature(goal.0.iter().map(|lane| lane.1));
        let want = signature(goal.0.iter().map(|lane| lane.0)) & mask;
        // Lanes that the examples lack are zero in every signature, so they count as fixed.
        let prefix = !ones(64 - (mask | !signature(goal.0.iter().map(|_| u64::MAX))).leading_ones());
        let (signatures, ids) = &shared.signatures[at];
        let first = signatures.partition_point(|&signature| signature < want & prefix);
        let count = signatures[first..].partition_point(|&signature| signature & prefix == want & prefix);
        self.unpaid += 2 + count as u64 / 64;
        let mut best = None;
        for (chunk, ids) in signatures[first..first + count].chunks(32).zip(ids[first..].chunks(32)) {
            if chunk.iter().fold(false, |any, signature| any | (signature & mask == want)) {
                let alike = chunk.iter().zip(ids).filter(|(signature, _)| *signature & mask == want).map(|(_, &id)| id);
                self.unpaid += alike.clone().count() as u64 / 4;
                best = alike.filter(|&id| self.reaches_goal(bank.vector(id))).chain(best).min();
            }
        }
        best
    }

    /// Masks lose information, so a match is confirmed by applying the operators on the path.
    fn reaches_goal(&self, vector: &[u64]) -> bool {
        self.shared.goal.0.iter().enumerate().all(|(row, &(want, mask))| {
            let apply = |lane, (_, inverse, id): &(usize, Inverse, u32)| {
                inverse.op.apply(self.shared.known_lane(inverse, *id, row), lane)
            };
            (self.path.iter().rev().fold(vector[row], apply) ^ want) & mask == 0
        })
    }
}

impl Shared<'_, '_> {
    #[inline]
    fn known_lane(&self, inverse: &Inverse, id: u32, row: usize) -> u64 {
        inverse.known.map_or_else(|constant| constant, |(known, _)| self.banks[known].vector(id)[row])
    }

    /// Sets `inner` to the goal of the sought operand; `false` if there is none, or if it is no nearer.
    fn subgoal(&self, inverse: &Inverse, id: u32, goal: &Goal, inner: &mut Goal) -> bool {
        let known = inverse.known.map(|(known, _)| self.banks[known].vector(id));
        inner.0.clear();
        for (row, &lane) in goal.0.iter().enumerate() {
            match inverse.op.invert(known.map_or_else(|constant| constant, |vector| vector[row]), lane, self.is_int) {
                Some((want, mask)) => inner.0.push((want & mask, mask)),
                None => return false,
            }
        }
        inner.0 != goal.0
    }
}
