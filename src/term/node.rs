//! Hash-consed terms: equal terms are one allocation, so equality and hashing take constant time.
//!
//! Hashes and the order depend on structure alone, never on addresses or on what was built first.

use super::{Int, Op, Sort, Value, Var, head::Head, intern::Interner, stable_hash};
use std::{
    cmp::Ordering,
    hash::{Hash, Hasher},
    sync::{
        Arc,
        atomic::{AtomicU16, Ordering::Relaxed},
    },
};

#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    head: Head,
    args: Box<[Term]>,
    /// The applications whose newest argument this is.
    applications: Interner<Node>,
    /// The serial number of its newest leaf. It only steers where applications are listed, so it may wrap.
    newest: u16,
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

static LEAVES: [Interner<Node>; 16] = [const { Interner::new() }; 16];
static LEAF_COUNT: AtomicU16 = AtomicU16::new(0);

/// Where a term is listed, given its newest argument if it has one.
fn interner(newest: Option<&Term>, hash: u64) -> &Interner<Node> {
    match newest {
        Some(argument) => &argument.0.applications,
        None => &LEAVES[(hash >> 40) as usize % LEAVES.len()],
    }
}

/// A large argument goes before a small one, which many terms may share however new it is.
fn newest(args: &[Term]) -> Option<&Term> {
    args.iter().max_by_key(|arg| (arg.0.size >= 16, arg.0.newest, arg.0.size))
}

/// Runs one level of a recursion over input, on a fresh stack segment when the current one runs low.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}

impl Drop for Node {
    fn drop(&mut self) {
        interner(newest(&self.args), self.hash).forget(self.hash, self);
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
        let sort = op.result(&args);
        Node {
            applications: Interner::new(),
            newest: newest(&args).map_or_else(|| LEAF_COUNT.fetch_add(1, Relaxed), |arg| arg.0.newest),
            hash,
            size: args.iter().fold(1, |sum: u32, arg| sum.saturating_add(arg.0.size)),
            loose: if let Op::Bound(index, _) = op { index + 1 } else { largest(|n| n.loose).saturating_sub(binds) },
            binders: largest(|node| node.binders) + binds,
            contents: args.iter().fold(own, |all, arg| all | arg.0.contents),
            head: Head::new(op, sort),
            args: args.into(),
        }
    }
}

impl Term {
    /// The application exactly as given. The arguments must be well-sorted.
    pub fn new(op: Op, args: Vec<Term>) -> Term {
        let hash = stable_hash(&(&op, &args));
        let is_same = |node: &Node, (op, args): &(Op, Vec<Term>)| *node.args == **args && node.head.op() == op;
        // The new node takes the arguments, among them the one whose list is locked meanwhile.
        let holder = newest(&args).cloned();
        Term(interner(holder.as_ref(), hash).intern(hash, (op, args), is_same, |(op, args)| Node::new(op, args, hash)))
    }

    /// Whether it has another owner. If not, a walk can come to it only once, and need not remember it.
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub fn op(&self) -> &Op {
        self.0.head.op()
    }

    pub fn args(&self) -> &[Term] {
        &self.0.args
    }

    /// The operator and the arguments, to match on together.
    pub fn view(&self) -> (&Op, &[Term]) {
        (self.0.head.op(), &self.0.args)
    }

    pub fn sort(&self) -> &Sort {
        self.0.head.sort()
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
        matches!(self.sort(), Sort::Bool)
    }

    pub fn is_int(&self) -> bool {
        matches!(self.sort(), Sort::Int)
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
        match (self.size(), other.size()) {
            _ if self == other => Ordering::Equal,
            (2.., 2..) if self.0.hash != other.0.hash => (self.size(), self.0.hash).cmp(&(other.size(), other.0.hash)),
            _ => key(self).cmp(&key(other)),
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
