//! The productions that can be run backward on a masked goal.

use super::arithmetic::{Arithmetic, Packing};
use crate::{
    enumerate::language::Language,
    problem::Production,
    term::{BvOp, Op, Term, Value, Var},
};

#[derive(Clone, Copy)]
pub enum Known {
    /// A class of this nonterminal, in this hole.
    Class { at: usize, hole: usize },
    /// This word, throughout the vector.
    Constant(u64),
}

/// A production seen as an operator on a known operand and a sought one.
#[derive(Clone, Copy)]
pub struct Inverse {
    pub rule: usize,
    pub weight: u32,
    pub op: Arithmetic,
    pub known: Known,
    pub sought: usize,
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

fn hole_of(term: &Term) -> Option<usize> {
    if let Some(Var::Hole(hole)) = term.as_var() { Some(*hole as usize) } else { None }
}

/// Each way to see the production as an operator, a known operand and the hole of the sought one.
fn views(production: &Production, packing: Packing) -> Vec<(Arithmetic, Known, usize)> {
    let template = production.template.inlined();
    let known = |term: &Term| match (hole_of(term), term.as_value(), production.holes.len()) {
        (Some(hole), _, 2) => Some(Known::Class { at: production.holes[hole], hole }),
        (_, Some(Value::BitVec(bits)), 1) => Some(Known::Constant(packing.splat(bits.to_u64()?))),
        (_, Some(value), 1) => Some(Known::Constant(value.to_i64()? as u64)),
        _ => None,
    };
    match template.view() {
        (op, [only]) if production.holes.len() == 1 && hole_of(only).is_some() => match op {
            Op::Not | Op::Bv(BvOp::Not) => vec![(Arithmetic::Xor, Known::Constant(packing.splat(u64::MAX)), 0)],
            Op::Neg | Op::Bv(BvOp::Neg) => vec![(Arithmetic::SubFrom, Known::Constant(0), 0)],
            _ => Vec::new(),
        },
        (op, args @ [first, second]) if first != second => {
            let view = |side: usize| Some((operators(op)[side]?, known(&args[1 - side])?, hole_of(&args[side])?));
            let is_symmetric = op.is_commutative() && matches!(production.holes[..], [a, b] if a == b);
            [1, 0].into_iter().filter_map(view).take(if is_symmetric { 1 } else { 2 }).collect()
        }
        _ => Vec::new(),
    }
}

pub fn inverses(language: &Language, at: usize, packing: Packing) -> Vec<Inverse> {
    let mut found = Vec::new();
    for (rule, (production, about)) in language.productions(at).iter().zip(&language.rules[at]).enumerate() {
        for (op, known, hole) in views(production, packing) {
            found.push(Inverse { rule, weight: about.weight, op, known, sought: production.holes[hole] });
        }
    }
    found
}
