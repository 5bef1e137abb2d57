//! Sorts, hash-consed terms, values, the reference evaluator, simplification and printing.
//!
//! Booleans, integers and arrays are the core. Each of `real`, `string`, `data` and `recursive` adds one family of
//! operators, with its sorts, meaning, rewriting and names.

mod array;
mod bitvec;
mod build;
mod compound;
mod context;
mod data;
mod declare;
mod egraph;
mod eval;
mod head;
mod infix;
mod intern;
mod linear;
mod node;
mod op;
mod print;
mod query;
mod real;
mod recursive;
mod rules;
mod semantics;
mod sexp;
mod simplify;
mod sort;
mod string;
mod value;
mod walk;

pub use array::{Array, Background};
pub use bitvec::BitVec;
pub use compound::Compound;
pub use context::simplify_in_context;
pub use data::{Constructor, DataKind, DataLayout, DataOp, Datatype, FieldSort, Variant};
pub use egraph::Equalities;
pub use eval::{Evaluator, Model, Slot, evaluate};
pub use infix::infix;
pub use linear::Linear;
pub use node::{Term, deep};
pub use op::{BvOp, Helper, Op, Var};
pub use print::Printer;
pub use query::{Answer, Oracle, Query, Session};
pub use real::{Rational, RealForm, RealOp};
pub use recursive::Recursive;
pub use semantics::{apply, is_unspecified};
pub use sexp::{Node as SexpNode, Sexp, SexpError, SexpReader, quote};
pub use sort::Sort;
pub use string::{StrOp, Text};
pub use value::{Int, Value};
pub use walk::{Substitution, subterms};

/// A map that iterates in insertion order, so that a seed decides every choice.
pub type Map<K, V> = indexmap::IndexMap<K, V, foldhash::fast::FixedState>;
/// A set that iterates in insertion order.
pub type Set<T> = indexmap::IndexSet<T, foldhash::fast::FixedState>;

/// A hash that is the same in every run.
pub fn stable_hash(value: &impl std::hash::Hash) -> u64 {
    std::hash::BuildHasher::hash_one(&foldhash::quality::FixedState::default(), value)
}

/// The items without repeats, in their order.
pub fn unique<T: std::hash::Hash + Eq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().collect::<Set<T>>().into_iter().collect()
}
