//! What a search offers to show that a problem has no solution. None of it counts until Z3 has confirmed it.

use super::Instance;
use crate::term::{Term, Value};
use std::ops::Range;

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

/// A contradiction in which some runs of instances stand for any number of turns of a loop.
pub struct Trace {
    pub steps: Contradiction,
    /// In the order of their instances.
    pub loops: Vec<Induction>,
}

/// That a predicate holds after `turns` turns of a loop if it holds before them.
#[derive(Clone, Debug)]
pub struct Induction {
    /// The positions of the instances that make the turn numbered `counter`.
    pub turn: Range<usize>,
    pub counter: Term,
    pub turns: Term,
    /// The predicate's application before the turn numbered `counter`.
    pub state: Term,
    pub carried: Vec<Carried>,
}

/// A value that a loop changes without a closed form. The induction shows only that it has some value at the end.
#[derive(Clone, Debug)]
pub struct Carried {
    /// The variable that stands for it in the state and in the instances of a turn.
    pub current: Term,
    pub first: Term,
    pub next: Term,
    /// The variable that stands for it after the loop. No condition may mention it.
    pub last: Term,
}

impl From<Contradiction> for Trace {
    fn from(steps: Contradiction) -> Trace {
        Trace { steps, loops: Vec::new() }
    }
}
