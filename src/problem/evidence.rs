//! What a search offers to show that a problem has no solution. None of it counts until Z3 has confirmed it.

use super::Instance;
use crate::term::{Term, Value};

/// Instances of constraints that no function meets, for any values that meet `conditions`.
pub struct Contradiction {
    pub conditions: Vec<Term>,
    pub instances: Vec<Instance>,
}

/// For one unknown, some arguments, and for each nonterminal every row of results that its terms can have on them.
pub struct ValueTable {
    pub points: Vec<Vec<Value>>,
    pub rows: Vec<Vec<Vec<Value>>>,
}

/// Instances of constraints that no choice from the grammars meets.
pub struct Closure {
    pub instances: Vec<Instance>,
    /// `None` for an unknown without a grammar, which may be any function.
    pub tables: Vec<Option<ValueTable>>,
}
