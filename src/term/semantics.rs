//! The meaning of each theory operator. Every other evaluator is tested against this one.

use super::{BitVec, Int, Op, RealOp, Value};
use dashu_int::ops::{Abs, DivEuclid, RemEuclid};

/// Whether SMT-LIB leaves the result open, so that [`apply`] gives only one reading of it.
pub fn is_unspecified(op: &Op, args: &[Value]) -> bool {
    match (op, args) {
        (Op::Div | Op::Mod, [_, Value::Int(divisor)]) => divisor.is_zero(),
        (Op::Real(RealOp::Div), [_, Value::Real(divisor)]) => divisor.is_zero(),
        (Op::Data(op), _) => op.is_unspecified(args),
        _ => false,
    }
}

/// `op` on well-sorted values.
///
/// SMT-LIB leaves integer division by zero open. The search reads `(div x 0)` as 0 and `(mod x 0)` as `x`;
/// Z3 then checks an answer under every reading.
pub fn apply(op: &Op, args: &[Value]) -> Value {
    use Value::{Array, BitVec as Word, Bool, Int as Number};
    let numbers = || args.iter().filter_map(Value::as_int);
    match (op, args) {
        (Op::Const(value), _) => value.clone(),
        (Op::Not, [Bool(a)]) => Bool(!a),
        (Op::And, _) => Bool(args.iter().all(Value::is_true)),
        (Op::Or, _) => Bool(args.iter().any(Value::is_true)),
        (Op::Implies, [Bool(a), Bool(b)]) => Bool(!a | b),
        (Op::Xor, [Bool(a), Bool(b)]) => Bool(a ^ b),
        (Op::Eq, [a, b]) => Bool(a.same(b)),
        (Op::Ite, [test, then, otherwise]) => (if test.is_true() { then } else { otherwise }).clone(),
        (Op::Add, [Number(a), Number(b)]) => Number(a + b),
        (Op::Add, _) => Number(numbers().sum()),
        (Op::Mul, _) => Number(numbers().product()),
        (Op::Sub, [Number(a), Number(b)]) => Number(a - b),
        (Op::Neg, [Number(a)]) => Number(-a),
        (Op::Abs, [Number(a)]) => Number(a.abs()),
        (Op::Div, [Number(a), Number(b)]) => Number(if b.is_zero() { Int::ZERO } else { a.div_euclid(b) }),
        (Op::Mod, [Number(a), Number(b)]) => Number(if b.is_zero() { a.clone() } else { a.rem_euclid(b).into() }),
        (Op::Le, [Number(a), Number(b)]) => Bool(a <= b),
        (Op::Lt, [Number(a), Number(b)]) => Bool(a < b),
        (Op::Ge, [Number(a), Number(b)]) => Bool(a >= b),
        (Op::Gt, [Number(a), Number(b)]) => Bool(a > b),
        (Op::Select, [Array(array), index]) => array.get(index).clone(),
        (Op::Store, [Array(array), index, value]) => {
            let mut updated = super::Array::clone(array);
            updated.set(index.clone(), value.clone());
            updated.into()
        }
        (Op::ConstArray(index), [element]) => Value::constant_array(index.clone(), element.clone()),
        (Op::IntToBv(width), [Number(a)]) => Word(BitVec::new(*width, a.clone())),
        (Op::Bv(op), [Word(a)]) => a.apply(*op, a),
        (Op::Bv(op), [Word(a), Word(b)]) => a.apply(*op, b),
        (Op::Real(op), _) if let Some(value) = op.apply(args) => value,
        (Op::Str(op), _) if let Some(value) = op.apply(args) => value,
        (Op::Data(op), _) if let Some(value) = op.apply(args) => value,
        _ => {
            debug_assert!(false, "{op:?} does not apply to {args:?}");
            Bool(false)
        }
    }
}
