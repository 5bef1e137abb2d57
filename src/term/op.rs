//! Operators, their SMT-LIB names and their sorts.

use super::{DataOp, RealOp, Recursive, Sort, StrOp, Term, Value};
use hashbrown::HashMap;
use std::{
    hash::{Hash, Hasher},
    sync::{Arc, LazyLock},
};

/// A free variable. Separate kinds keep our variables from ever colliding with a user's.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// A parameter of the function that the term defines.
    Param(u32),
    /// A universal variable of the problem.
    Named(Arc<str>),
    /// The place of a nonterminal in a production.
    Hole(u32),
    /// An index symbol of a lemma.
    Index(u32),
    /// Made by the stage that the tag names.
    Fresh(&'static str, u64),
}

/// A `define-fun`, with its body over [`Var::Param`]. Compared by identity.
#[derive(Debug)]
pub struct Helper {
    pub name: Arc<str>,
    pub params: Vec<Sort>,
    pub body: Term,
}

impl PartialEq for Helper {
    fn eq(&self, other: &Helper) -> bool {
        self.name == other.name && self.body == other.body && self.params == other.params
    }
}

impl Eq for Helper {}

impl Hash for Helper {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.name, &self.body).hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Var(Var, Sort),
    /// A de Bruijn index: 0 is the nearest quantifier's variable.
    Bound(u32, Sort),
    Const(Value),
    /// The problem's unknown of this number, and its result sort.
    Unknown(usize, Sort),
    Call(Arc<Helper>),
    Forall(Sort),
    Exists(Sort),
    Not,
    And,
    Or,
    Implies,
    Xor,
    Eq,
    Ite,
    Add,
    Sub,
    Neg,
    Mul,
    Div,
    Mod,
    Abs,
    Le,
    Lt,
    Ge,
    Gt,
    Select,
    Store,
    /// `(as const …)`, with the index sort.
    ConstArray(Sort),
    IntToBv(u32),
    Bv(BvOp),
    Real(RealOp),
    Str(StrOp),
    Data(DataOp),
    Rec(Recursive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BvOp {
    Not,
    Neg,
    And,
    Or,
    Xor,
    Nand,
    Nor,
    Xnor,
    Add,
    Sub,
    Mul,
    Udiv,
    Urem,
    Sdiv,
    Srem,
    Smod,
    Shl,
    Lshr,
    Ashr,
    Ult,
    Ule,
    Ugt,
    Uge,
    Slt,
    Sle,
    Sgt,
    Sge,
    Comp,
    Concat,
    Extract(u32, u32),
    ZeroExtend(u32),
    SignExtend(u32),
    Repeat(u32),
    RotateLeft(u32),
    RotateRight(u32),
    ToNat,
}

impl BvOp {
    pub fn is_comparison(self) -> bool {
        use BvOp::*;
        matches!(self, Ult | Ule | Ugt | Uge | Slt | Sle | Sgt | Sge)
    }

    fn is_unary(self) -> bool {
        use BvOp::*;
        matches!(self, Not | Neg | ToNat | Extract(..) | ZeroExtend(_) | SignExtend(_) | Repeat(_))
            || matches!(self, RotateLeft(_) | RotateRight(_))
    }

    fn result(self, first: u32, last: u32) -> Sort {
        match self {
            _ if self.is_comparison() => Sort::Bool,
            BvOp::ToNat => Sort::Int,
            BvOp::Comp => Sort::BitVec(1),
            BvOp::Concat => Sort::BitVec(first.saturating_add(last)),
            BvOp::Extract(high, low) => Sort::BitVec(high.saturating_sub(low).saturating_add(1)),
            BvOp::ZeroExtend(extra) | BvOp::SignExtend(extra) => Sort::BitVec(first.saturating_add(extra)),
            BvOp::Repeat(times) => Sort::BitVec(first.saturating_mul(times)),
            _ => Sort::BitVec(first),
        }
    }
}

impl Op {
    /// Every operator of the core and of bit-vectors that is written as a plain symbol.
    #[rustfmt::skip]
    pub const NAMED: &[(&str, Op)] = &[
        ("not", Op::Not), ("and", Op::And), ("or", Op::Or), ("=>", Op::Implies), ("xor", Op::Xor), ("=", Op::Eq),
        ("ite", Op::Ite), ("+", Op::Add), ("-", Op::Sub), ("-", Op::Neg), ("*", Op::Mul), ("div", Op::Div),
        ("mod", Op::Mod), ("abs", Op::Abs), ("<=", Op::Le), ("<", Op::Lt), (">=", Op::Ge), (">", Op::Gt),
        ("select", Op::Select), ("store", Op::Store),
        ("bvnot", Op::Bv(BvOp::Not)), ("bvneg", Op::Bv(BvOp::Neg)), ("bvand", Op::Bv(BvOp::And)),
        ("bvor", Op::Bv(BvOp::Or)), ("bvxor", Op::Bv(BvOp::Xor)), ("bvnand", Op::Bv(BvOp::Nand)),
        ("bvnor", Op::Bv(BvOp::Nor)), ("bvxnor", Op::Bv(BvOp::Xnor)), ("bvadd", Op::Bv(BvOp::Add)),
        ("bvsub", Op::Bv(BvOp::Sub)), ("bvmul", Op::Bv(BvOp::Mul)), ("bvudiv", Op::Bv(BvOp::Udiv)),
        ("bvurem", Op::Bv(BvOp::Urem)), ("bvsdiv", Op::Bv(BvOp::Sdiv)), ("bvsrem", Op::Bv(BvOp::Srem)),
        ("bvsmod", Op::Bv(BvOp::Smod)), ("bvshl", Op::Bv(BvOp::Shl)), ("bvlshr", Op::Bv(BvOp::Lshr)),
        ("bvashr", Op::Bv(BvOp::Ashr)), ("bvult", Op::Bv(BvOp::Ult)), ("bvule", Op::Bv(BvOp::Ule)),
        ("bvugt", Op::Bv(BvOp::Ugt)), ("bvuge", Op::Bv(BvOp::Uge)), ("bvslt", Op::Bv(BvOp::Slt)),
        ("bvsle", Op::Bv(BvOp::Sle)), ("bvsgt", Op::Bv(BvOp::Sgt)), ("bvsge", Op::Bv(BvOp::Sge)),
        ("bvcomp", Op::Bv(BvOp::Comp)), ("concat", Op::Bv(BvOp::Concat)), ("bv2nat", Op::Bv(BvOp::ToNat)),
    ];

    /// [`Op::named`] for the operators that most of any file consists of, without a table.
    #[inline]
    pub fn common(name: &str) -> Option<Op> {
        Some(match name.as_bytes() {
            b"not" => Op::Not,
            b"and" => Op::And,
            b"or" => Op::Or,
            b"=>" => Op::Implies,
            b"=" => Op::Eq,
            b"ite" => Op::Ite,
            b"+" => Op::Add,
            b"-" => Op::Sub,
            b"*" => Op::Mul,
            b"div" => Op::Div,
            b"mod" => Op::Mod,
            b"<=" => Op::Le,
            b"<" => Op::Lt,
            b">=" => Op::Ge,
            b">" => Op::Gt,
            b"select" => Op::Select,
            b"store" => Op::Store,
            _ => return None,
        })
    }

    /// The operator of this name. Where integers and reals share one it is the integers', and `-` is binary.
    pub fn named(name: &str) -> Option<Op> {
        static BY_NAME: LazyLock<HashMap<&str, Op>> = LazyLock::new(|| {
            let reals = RealOp::NAMED.iter().map(|&(name, op)| (name, Op::Real(op)));
            let strings = StrOp::NAMED.iter().map(|&(name, op)| (name, Op::Str(op)));
            Op::NAMED.iter().filter(|(_, op)| *op != Op::Neg).cloned().chain(reals).chain(strings).collect()
        });
        BY_NAME.get(name).cloned()
    }

    /// The spelling of a theory operator that needs no sort in its name.
    pub fn name(&self) -> String {
        match self {
            Op::IntToBv(width) => format!("(_ int2bv {width})"),
            Op::Bv(BvOp::Extract(high, low)) => format!("(_ extract {high} {low})"),
            Op::Bv(BvOp::ZeroExtend(extra)) => format!("(_ zero_extend {extra})"),
            Op::Bv(BvOp::SignExtend(extra)) => format!("(_ sign_extend {extra})"),
            Op::Bv(BvOp::Repeat(times)) => format!("(_ repeat {times})"),
            Op::Bv(BvOp::RotateLeft(amount)) => format!("(_ rotate_left {amount})"),
            Op::Bv(BvOp::RotateRight(amount)) => format!("(_ rotate_right {amount})"),
            Op::Call(helper) => helper.name.to_string(),
            Op::Real(op) => op.name(),
            Op::Str(op) => op.name(),
            Op::Data(op) => op.name(),
            Op::Rec(function) => super::quote(function.name()),
            _ => Op::NAMED.iter().find(|(_, op)| op == self).map_or("", |(name, _)| name).to_string(),
        }
    }

    pub fn is_quantifier(&self) -> bool {
        matches!(self, Op::Forall(_) | Op::Exists(_))
    }

    pub fn is_commutative(&self) -> bool {
        use BvOp::*;
        matches!(self, Op::And | Op::Or | Op::Xor | Op::Eq | Op::Add | Op::Mul)
            || matches!(self, Op::Bv(And | Or | Xor | Nand | Nor | Xnor | Add | Mul | Comp))
            || matches!(self, Op::Real(RealOp::Add | RealOp::Mul) | Op::Str(StrOp::Union | StrOp::Intersection))
    }

    /// The sort of an application whose arguments are well-sorted.
    pub(super) fn result(&self, args: &[Term]) -> Sort {
        let sort_of = |arg: Option<&Term>| arg.map_or(Sort::Bool, |arg| arg.sort().clone());
        let (first, last) = (args.first(), args.last());
        match self {
            Op::Var(_, sort) | Op::Bound(_, sort) | Op::Unknown(_, sort) => sort.clone(),
            Op::Const(value) => value.sort(),
            Op::Call(helper) => helper.body.sort().clone(),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Mod | Op::Abs => Sort::Int,
            Op::Ite => sort_of(last),
            Op::Store => sort_of(first),
            Op::Select => sort_of(first).as_array().map_or(Sort::Bool, |(_, element)| element.clone()),
            Op::ConstArray(index) => Sort::array(index.clone(), sort_of(first)),
            Op::IntToBv(width) => Sort::BitVec(*width),
            Op::Bv(op) => op.result(sort_of(first).width().unwrap_or(1), sort_of(last).width().unwrap_or(1)),
            Op::Real(op) => op.result(),
            Op::Str(op) => op.signature().1,
            Op::Data(op) => op.result(),
            Op::Rec(function) => function.result().clone(),
            _ => Sort::Bool,
        }
    }

    /// The argument sorts that a theory operator needs, given those that it got; or the kind that it needs first.
    pub fn expects(&self, got: &[Sort]) -> Result<Vec<Sort>, &'static str> {
        let at = |position: usize| got.get(position).cloned().unwrap_or(Sort::Bool);
        let word = |position: usize| at(position).width().map(Sort::BitVec).ok_or("bit-vector arguments");
        let array = || at(0).as_array().map(|(i, e)| (i.clone(), e.clone())).ok_or("an array as its first argument");
        Ok(match self {
            Op::Not => vec![Sort::Bool],
            Op::And | Op::Or => vec![Sort::Bool; got.len()],
            Op::Implies | Op::Xor => vec![Sort::Bool; 2],
            Op::Eq if at(0) == Sort::Regex => return Err("operands other than regular expressions"),
            Op::Eq => vec![at(0); 2],
            Op::Ite => vec![Sort::Bool, at(1), at(1)],
            Op::Add | Op::Mul => vec![Sort::Int; got.len().max(1)],
            Op::Neg | Op::Abs | Op::IntToBv(_) => vec![Sort::Int],
            Op::Sub | Op::Div | Op::Mod | Op::Le | Op::Lt | Op::Ge | Op::Gt => vec![Sort::Int; 2],
            Op::Select => vec![at(0), array()?.0],
            Op::Store => vec![at(0), array()?.0, array()?.1],
            Op::Bv(BvOp::Concat) => vec![word(0)?, word(1)?],
            Op::Bv(BvOp::Extract(high, low)) if low > high || Some(*high) >= word(0)?.width() => {
                return Err("indices with low ≤ high < width");
            }
            Op::Bv(op) => vec![word(0)?; if op.is_unary() { 1 } else { 2 }],
            Op::Call(helper) => helper.params.clone(),
            Op::Real(op) => op.expects(got.len()),
            Op::Str(op) => op.signature().0.to_vec(),
            Op::Data(op) => op.expects(),
            Op::Rec(function) => function.params().to_vec(),
            _ => got.to_vec(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_common_operator_is_the_one_of_its_name() {
        let common: Vec<_> = Op::NAMED.iter().filter_map(|(name, _)| Some((name, Op::common(name)?))).collect();
        assert!(common.len() > 10 && common.iter().all(|(name, op)| Op::named(name).as_ref() == Some(op)));
    }
}
