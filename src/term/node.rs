//! Hash-consed terms: equal terms are one allocation, so equality and hashing take constant time.
//!
//! Hashes and the order depend on structure alone, never on addresses or on what was built first.

use super::{Int, Op, Sort, Value, Var, stable_hash};
use hashbrown::HashTable;
use std::{
    cmp::Ordering,
    hash::{Hash, Hasher},
    sync::{Arc, Mutex, MutexGuard, PoisonError, Weak},
};

#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    op: Op,
    args: Box<[Term]>,
    sort: Sort,
    hash: u64,
    /// Nodes when written out as a tree; saturates.
    size: u32,
    /// One more than the largest de Bruijn index that no quantifier inside binds.
    loose: u32,
    /// The deepest nesting of quantifiers.
    binders: u32,
    contents: u8,
}

const UNKNOWN: u8 = 1;
const CALL: u8 = 2;
const VARIABLE: u8 = 4;
const INDEX: u8 = 8;
const READ: u8 = 16;
const HOLE: u8 = 32;
const GLOBAL: u8 = 64;
const RECURSION: u8 = 128;

type Shard = HashTable<(u64, Weak<Node>)>;
static SHARDS: [Mutex<Shard>; 16] = [const { Mutex::new(HashTable::new()) }; 16];

fn shard(hash: u64) -> MutexGuard<'static, Shard> {
    SHARDS[(hash >> 40) as usize % SHARDS.len()].lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs one level of a recursion over input, on a fresh stack segment when the current one runs low.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}

impl Drop for Node {
    fn drop(&mut self) {
        // The entry would keep the node's memory. Most nodes die young, while their entry is still in the cache.
        if let Ok(entry) = shard(self.hash).find_entry(self.hash, |entry| std::ptr::eq(entry.1.as_ptr(), self)) {
            entry.remove();
        }
        if self.size > 64 {
            deep(|| drop(std::mem::take(&mut self.args)));
        }
    }
}

impl Node {
    fn new(op: Op, args: Vec<Term>, hash: u64) -> Node {
        let own = match &op {
            Op::Unknown(..) => UNKNOWN,
            Op::Call(helper) => CALL | (helper.body.0.contents & (UNKNOWN | GLOBAL | RECURSION)),
            Op::Rec(_) => RECURSION,
            Op::Var(Var::Index(_), _) => VARIABLE | INDEX,
            Op::Var(Var::Hole(_), _) => VARIABLE | HOLE,
            Op::Var(Var::Named(_), _) => VARIABLE | GLOBAL,
            Op::Var(..) => VARIABLE,
            Op::Select => READ,
            _ => 0,
        };
        let binds = u32::from(op.is_quantifier());
        let largest = |field: fn(&Node) -> u32| args.iter().map(|arg| field(&arg.0)).max().unwrap_or(0);
        Node {
            sort: op.result(&args),
            hash,
            size: args.iter().fold(1, |sum: u32, arg| sum.saturating_add(arg.0.size)),
            loose: if let Op::Bound(index, _) = op { index + 1 } else { largest(|n| n.loose).saturating_sub(binds) },
            binders: largest(|node| node.binders) + binds,
            contents: args.iter().fold(own, |all, arg| all | arg.0.contents),
            op,
            args: args.into(),
        }
    }
}

impl Term {
    /// The application exactly as given. The arguments must be well-sorted.
    pub fn new(op: Op, args: Vec<Term>) -> Term {
        let hash = stable_hash(&(&op, &args));
        // Dropping a node takes the lock, so those that only share the hash must outlive it.
        let mut namesakes = Vec::new();
        let mut table = shard(hash);
        for node in table.iter_hash(hash).filter(|entry| entry.0 == hash).filter_map(|entry| entry.1.upgrade()) {
            if node.op == op && *node.args == *args {
                return Term(node);
            }
            namesakes.push(node);
        }
        let node = Arc::new(Node::new(op, args, hash));
        table.insert_unique(hash, (hash, Arc::downgrade(&node)), |entry| entry.0);
        Term(node)
    }

    /// Whether it has another owner. If not, a walk can come to it only once, and need not remember it.
    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// The operator and the arguments, to match on together.
    pub fn view(&self) -> (&Op, &[Term]) {
        (&self.0.op, &self.0.args)
    }

    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    pub fn size(&self) -> u32 {
        self.0.size
    }

    /// A number that identifies the term in every run, up to hash collisions.
    pub fn fingerprint(&self) -> u64 {
        self.0.hash
    }

    pub(super) fn loose(&self) -> u32 {
        self.0.loose
    }

    /// Whether it mentions no variable of an enclosing quantifier.
    pub fn is_closed(&self) -> bool {
        self.0.loose == 0
    }

    pub fn binder_depth(&self) -> u32 {
        self.0.binders
    }

    pub fn has_quantifier(&self) -> bool {
        self.0.binders > 0
    }

    /// Whether it applies an unknown, also through a helper.
    pub fn has_unknown(&self) -> bool {
        self.0.contents & UNKNOWN != 0
    }

    /// Whether it reads a universal variable of the problem, also through a helper.
    pub fn has_global(&self) -> bool {
        self.0.contents & GLOBAL != 0
    }

    pub fn has_call(&self) -> bool {
        self.0.contents & CALL != 0
    }

    /// Whether it calls a recursive function, also through a helper.
    pub fn has_recursion(&self) -> bool {
        self.0.contents & RECURSION != 0
    }

    pub fn has_variable(&self) -> bool {
        self.0.contents & VARIABLE != 0
    }

    pub fn has_index(&self) -> bool {
        self.0.contents & INDEX != 0
    }

    pub fn has_read(&self) -> bool {
        self.0.contents & READ != 0
    }

    pub fn has_hole(&self) -> bool {
        self.0.contents & HOLE != 0
    }

    pub fn is_bool(&self) -> bool {
        self.0.sort == Sort::Bool
    }

    pub fn is_int(&self) -> bool {
        self.0.sort == Sort::Int
    }

    pub fn is_true(&self) -> bool {
        self.as_value() == Some(&Value::Bool(true))
    }

    pub fn is_false(&self) -> bool {
        self.as_value() == Some(&Value::Bool(false))
    }

    pub fn as_value(&self) -> Option<&Value> {
        match self.op() {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_int(&self) -> Option<&Int> {
        self.as_value().and_then(Value::as_int)
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.as_value().and_then(Value::to_i64)
    }

    pub fn as_var(&self) -> Option<&Var> {
        match self.op() {
            Op::Var(var, _) => Some(var),
            _ => None,
        }
    }

    pub fn is_var(&self) -> bool {
        self.as_var().is_some()
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// Small terms first, and parameters in their declared order.
impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        fn key(term: &Term) -> impl Ord + '_ {
            (term.as_value().is_some(), term.size(), term.as_var(), term.0.hash, Arc::as_ptr(&term.0))
        }
        if self == other { Ordering::Equal } else { key(self).cmp(&key(other)) }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
