//! What a node has besides its arguments, in little room.

use super::{Op, Sort};
use std::mem::discriminant;

/// An operator and its result sort. Together they are as large as the rest of a node, so common pairs are shared.
pub enum Head {
    Common(&'static (Op, Sort)),
    /// Variables and numerals are half of a large problem, and need no room for their sort.
    Bool(Box<Op>),
    Int(Box<Op>),
    Other(Box<(Op, Sort)>),
}

#[rustfmt::skip]
static COMMON_HEADS: [(Op, Sort); 19] = [
    (Op::And, Sort::Bool), (Op::Or, Sort::Bool), (Op::Not, Sort::Bool), (Op::Eq, Sort::Bool), (Op::Le, Sort::Bool),
    (Op::Lt, Sort::Bool), (Op::Add, Sort::Int), (Op::Sub, Sort::Int), (Op::Mul, Sort::Int), (Op::Select, Sort::Int),
    (Op::Ite, Sort::Int), (Op::Ite, Sort::Bool), (Op::Implies, Sort::Bool), (Op::Ge, Sort::Bool), (Op::Gt, Sort::Bool),
    (Op::Neg, Sort::Int), (Op::Div, Sort::Int), (Op::Mod, Sort::Int), (Op::Select, Sort::Bool),
];

impl Head {
    pub fn new(op: Op, sort: Sort) -> Head {
        // The common operators and sorts have no fields.
        let is_same = |it: &&(Op, Sort)| discriminant(&it.0) == discriminant(&op) && it.1 == sort;
        match (COMMON_HEADS.iter().find(is_same), sort) {
            (Some(pair), _) => Head::Common(pair),
            (None, Sort::Bool) => Head::Bool(Box::new(op)),
            (None, Sort::Int) => Head::Int(Box::new(op)),
            (None, sort) => Head::Other(Box::new((op, sort))),
        }
    }

    #[inline]
    pub fn op(&self) -> &Op {
        match self {
            Head::Common(pair) => &pair.0,
            Head::Bool(op) | Head::Int(op) => op,
            Head::Other(pair) => &pair.0,
        }
    }

    #[inline]
    pub fn sort(&self) -> &Sort {
        match self {
            Head::Common(pair) => &pair.1,
            Head::Bool(_) => &Sort::Bool,
            Head::Int(_) => &Sort::Int,
            Head::Other(pair) => &pair.1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_back_its_operator_and_its_sort() {
        for op in [Op::Ite, Op::Select, Op::Unknown(3, Sort::Int)] {
            for sort in [Sort::Bool, Sort::Int, Sort::Real] {
                let head = Head::new(op.clone(), sort.clone());
                assert_eq!((head.op(), head.sort()), (&op, &sort));
            }
        }
    }
}
