//! Goals for integers, bit-vectors and Booleans: the wanted words, and after them the mask of the bits that matter.

use super::{
    arithmetic::{Arithmetic, Packing},
    descent::{Domain, Inverse, Known, Step},
    slices::{MOST_INDEXED, Slices},
};
use crate::{
    enumerate::{bank::Bank, enumerator::Enumerator, goal::Goal, program::hole_number, store::Store},
    problem::Production,
    term::{BvOp, Op, Term, Value},
};

pub struct Masked<'e, 'a> {
    banks: &'e [Bank],
    stores: &'e [Store<'a>],
    slices: Vec<Slices<'e, 'a>>,
    inverses: Vec<Vec<Inverse<Arithmetic>>>,
    packing: Packing,
    /// The mask of a goal that leaves nothing open.
    full: Vec<u64>,
    root: Goal,
}

/// The operator if the sought operand is the first, and if it is the second.
fn operators(op: &Op) -> [Option<Arithmetic>; 2] {
    match op {
        Op::Add | Op::Bv(BvOp::Add) => [Some(Arithmetic::Add); 2],
        Op::Sub | Op::Bv(BvOp::Sub) => [Some(Arithmetic::Sub), Some(Arithmetic::SubFrom)],
        Op::Mul | Op::Bv(BvOp::Mul) => [Some(Arithmetic::Mul); 2],
        Op::And | Op::Bv(BvOp::And) => [Some(Arithmetic::And); 2],
        Op::Or | Op::Bv(BvOp::Or) => [Some(Arithmetic::Or); 2],
        Op::Xor | Op::Bv(BvOp::Xor) => [Some(Arithmetic::Xor); 2],
        Op::Bv(BvOp::Shl) => [Some(Arithmetic::ShiftLeft), None],
        Op::Bv(BvOp::Lshr) => [Some(Arithmetic::ShiftRight), None],
        _ => [None; 2],
    }
}

/// Each way to see the production as an operator, a known operand and the hole of the sought one.
fn views(production: &Production, constant: impl Fn(u64) -> Known) -> Vec<(Arithmetic, Known, usize)> {
    let template = production.template.inlined();
    let known = |term: &Term| match (hole_number(term), term.as_value(), production.holes.len()) {
        (Some(hole), _, 2) => Some(Known::Class { at: production.holes[hole], hole }),
        (_, Some(Value::BitVec(bits)), 1) => Some(constant(bits.to_u64()?)),
        (_, Some(value), 1) => Some(constant(value.to_i64()? as u64)),
        _ => None,
    };
    match template.view() {
        (op, [only]) if production.holes.len() == 1 && hole_number(only).is_some() => match op {
            Op::Not | Op::Bv(BvOp::Not) => vec![(Arithmetic::Xor, constant(u64::MAX), 0)],
            Op::Neg | Op::Bv(BvOp::Neg) => vec![(Arithmetic::SubFrom, constant(0), 0)],
            _ => Vec::new(),
        },
        (op, args @ [first, second]) if first != second => {
            let view = |side: usize| Some((operators(op)[side]?, known(&args[1 - side])?, hole_number(&args[side])?));
            let is_symmetric = op.is_commutative() && matches!(production.holes[..], [a, b] if a == b);
            [1, 0].into_iter().filter_map(view).take(if is_symmetric { 1 } else { 2 }).collect()
        }
        _ => Vec::new(),
    }
}

/// The productions of a nonterminal that can be run backward.
pub fn inverses(enumerator: &Enumerator, at: usize) -> Vec<Inverse<Arithmetic>> {
    let (Store { layout, words, .. }, language, mut found) = (&enumerator.stores[at], enumerator.language, Vec::new());
    let constant = |lane: u64| Known::Constant(vec![Packing::new(*layout).splat(lane); *words]);
    for (rule, (production, about)) in language.productions(at).iter().zip(&language.rules[at]).enumerate() {
        for (op, known, hole) in views(production, constant) {
            found.push(Inverse { rule, weight: about.weight, op, known, sought: production.holes[hole] });
        }
    }
    found
}

impl<'e, 'a> Masked<'e, 'a> {
    pub fn new(enumerator: &'e Enumerator<'a>, root: Goal) -> Masked<'e, 'a> {
        let (layout, stores) = (root.layout, &enumerator.stores[..]);
        let alike = |at: usize| if stores[at].layout == layout { inverses(enumerator, at) } else { Vec::new() };
        Masked {
            banks: &enumerator.banks,
            stores,
            slices: stores.iter().map(|store| Slices::new(store, MOST_INDEXED)).collect(),
            inverses: (0..stores.len()).map(alike).collect(),
            packing: Packing::new(layout),
            full: layout.pack(std::iter::repeat_n(layout.value_mask(), root.rows)),
            root,
        }
    }

    /// Masks lose information, so a match is confirmed by applying the operators on the path.
    fn reaches_root(&self, vector: &[u64], path: &[Step<Arithmetic>]) -> bool {
        (0..vector.len()).all(|word| {
            let apply = |sought, step: &Step<Arithmetic>| self.packing.apply(step.inverse.op, step.known[word], sought);
            path.iter().rev().fold(vector[word], apply) & self.root.mask[word] == self.root.want[word]
        })
    }

    #[inline(always)]
    fn invert(&self, op: Arithmetic, known: &[u64], goal: &[u64], inner: &mut [u64]) -> bool {
        let words = known.len();
        let (want, mask) = (&goal[..words], &goal[words..2 * words]);
        if !(0..words).all(|word| self.packing.is_possible(op, known[word], (want[word], mask[word]))) {
            return false;
        }
        let (inner_want, inner_mask) = inner[..2 * words].split_at_mut(words);
        for word in 0..words {
            let Some(inverted) = self.packing.invert(op, known[word], (want[word], mask[word])) else { return false };
            (inner_want[word], inner_mask[word]) = inverted;
        }
        true
    }
}

impl Domain for Masked<'_, '_> {
    type Op = Arithmetic;

    fn inverses(&self, at: usize) -> &[Inverse<Arithmetic>] {
        &self.inverses[at]
    }

    #[inline]
    fn subgoal(&self, &op: &Arithmetic, known: &[u64], goal: &[u64], inner: &mut [u64]) -> bool {
        // Each arm compiles to a loop of its own.
        match op {
            Arithmetic::Add => self.invert(Arithmetic::Add, known, goal, inner),
            Arithmetic::Sub => self.invert(Arithmetic::Sub, known, goal, inner),
            Arithmetic::SubFrom => self.invert(Arithmetic::SubFrom, known, goal, inner),
            Arithmetic::And => self.invert(Arithmetic::And, known, goal, inner),
            Arithmetic::Or => self.invert(Arithmetic::Or, known, goal, inner),
            Arithmetic::Xor => self.invert(Arithmetic::Xor, known, goal, inner),
            _ => self.invert(op, known, goal, inner),
        }
    }

    fn look_up(&self, at: usize, goal: &[u64], path: &[Step<Arithmetic>], work: &mut u64) -> Option<u32> {
        let ((want, mask), store) = (goal.split_at(self.full.len()), &self.stores[at]);
        *work += 60;
        if mask == self.full {
            return self.banks[at].table.get(store.fingerprinter.of(want)).filter(|_| self.reaches_root(want, path));
        }
        let is_met = |vector: &[u64]| (0..want.len()).all(|word| vector[word] & mask[word] == want[word]);
        let accept = |class| is_met(store.vector(class)) && self.reaches_root(store.vector(class), path);
        self.slices[at].first(want, mask, work, accept)
    }

    fn commute(&self, outer: &Arithmetic, inner: &Arithmetic) -> bool {
        use Arithmetic::*;
        matches!((outer, inner), (Add | Sub, Add | Sub) | (Mul, Mul) | (And, And) | (Or, Or) | (Xor, Xor))
    }
}
