//! The vector evaluator: a term's value on every example at once.

use super::{kernel::Kernel, lanes::Lanes, layout::Layout, texts::Texts};
use crate::term::{Evaluator, Op, Slot, Sort, StrOp, Term, Value, deep};
use hashbrown::HashMap;
use std::rc::Rc;

pub type Column = Rc<[u64]>;

/// A memo is emptied at this many results.
const LARGEST_MEMO: usize = 1 << 16;

/// One state, and the rows that it gives.
#[derive(Clone, Debug)]
pub struct Group {
    pub values: Rc<[Value]>,
    /// What a quantifier ranges over in this state.
    pub cells: Rc<[i64]>,
    /// One row for each pair of values of the two index symbols.
    pub indices: Vec<[i64; 2]>,
}

impl Group {
    pub fn single(values: Rc<[Value]>, cells: Rc<[i64]>) -> Group {
        Group { values, cells, indices: vec![[0; 2]] }
    }
}

/// Some examples, and what has been computed on them.
pub struct Rows {
    groups: Vec<Group>,
    count: usize,
    known: HashMap<Term, Option<Column>>,
    functions: HashMap<Term, Function>,
}

impl Rows {
    pub fn new(groups: Vec<Group>) -> Rows {
        let count = groups.iter().map(|group| group.indices.len()).sum();
        Rows { groups, count, known: HashMap::new(), functions: HashMap::new() }
    }
}

/// A term without a kernel, compiled for the reference evaluator.
struct Function {
    root: Slot,
    /// The variables that it reads, by position.
    inputs: Vec<(usize, Slot)>,
    indices: [Slot; 2],
    holes: Vec<Slot>,
    /// Results by the lanes in up to three holes, and by the row where that matters. Terms far outnumber values, so
    /// this is the kernel of reals, datatypes, arrays and recursive definitions.
    memo: HashMap<[u64; 4], Option<u64>>,
}

pub struct Columns {
    variables: Vec<Term>,
    rows: Rows,
    pub(super) lanes: Lanes,
    evaluator: Evaluator,
    /// Calls of the reference evaluator, for whoever pays for them.
    pub(super) evaluations: u64,
}

impl Columns {
    /// There must be at least one row. `is_wide` trades speed for integers of any size.
    pub fn new(variables: &[Term], groups: Vec<Group>, is_wide: bool) -> Columns {
        let (rows, lanes) = (Rows::new(groups), Lanes::new(is_wide));
        Columns { variables: variables.to_vec(), rows, lanes, evaluator: Evaluator::default(), evaluations: 0 }
    }

    pub fn rows(&self) -> usize {
        self.rows.count
    }

    pub fn groups(&self) -> &[Group] {
        &self.rows.groups
    }

    pub fn is_wide(&self) -> bool {
        self.lanes.is_wide
    }

    /// Drops the columns computed so far.
    pub fn forget(&mut self) {
        self.rows.known.clear();
    }

    /// Puts other examples in place of these. A lane stands for the same value on both.
    pub fn swap_rows(&mut self, other: &mut Rows) {
        std::mem::swap(&mut self.rows, other);
    }

    pub fn layout(&self, sort: &Sort) -> Layout {
        self.lanes.layout(sort)
    }

    pub fn words(&self, sort: &Sort) -> usize {
        self.layout(sort).words(self.rows())
    }

    pub fn decode(&self, sort: &Sort, vector: &[u64], row: usize) -> Value {
        self.lanes.decode(sort, self.layout(sort).get(vector, row))
    }

    /// The value that a lane stands for.
    pub fn value(&self, sort: &Sort, lane: u64) -> Value {
        self.lanes.decode(sort, lane)
    }

    /// The lane that holds `value`, unless it overflows.
    pub fn encode(&mut self, value: Value) -> Option<u64> {
        self.lanes.encode(value)
    }

    /// The kernel for the top of `term`, if there is one.
    pub(super) fn kernel(&self, term: &Term) -> Option<Kernel> {
        let inputs = [term.args().first()?, term.args().last()?].map(|arg| self.layout(arg.sort()));
        Kernel::new(term.op(), inputs, self.layout(term.sort()), self.rows())
    }

    /// The operator at the top of `term`, if it is one on strings that has a kernel.
    pub(super) fn string_kernel(&self, term: &Term) -> Option<StrOp> {
        match *term.op() {
            Op::Str(op) if Texts::has_kernel(op) && !self.is_wide() => Some(op),
            _ => None,
        }
    }

    /// As [`Kernel::run`], for an operator on strings. All its operands take a word a row.
    pub(super) fn on_strings(&mut self, op: StrOp, [a, b, c]: [&[u64]; 3], out: &mut [u64]) -> u64 {
        let (layout, rows, mut overflowed) = (self.layout(&op.signature().1), self.rows(), 0);
        out.fill(0);
        for (candidate, out) in out.chunks_exact_mut(layout.words(rows)).enumerate() {
            for (row, at) in (candidate * rows..(candidate + 1) * rows).enumerate() {
                match self.lanes.texts.apply(op, [a[at], b[at], c[at]]) {
                    Some(lane) => layout.put(out, row, lane),
                    None => overflowed |= 1 << candidate,
                }
            }
        }
        overflowed
    }

    /// The values of a closed term; `None` if one overflows.
    pub fn column(&mut self, term: &Term) -> Option<Column> {
        if let Some(known) = self.rows.known.get(term) {
            return known.clone();
        }
        let column = self.by_lookup(term).or_else(|| deep(|| self.by_kernel(term))).or_else(|| {
            let mut out = vec![0; self.words(term.sort())];
            (self.by_reference(term, &[], &[], &mut out) == 0).then(|| out.into())
        });
        self.rows.known.insert(term.clone(), column.clone());
        column
    }

    /// The column of a constant or of a variable.
    fn by_lookup(&mut self, term: &Term) -> Option<Column> {
        let (layout, rows) = (self.layout(term.sort()), self.rows());
        if let Some(value) = term.as_value() {
            return Some(layout.pack(std::iter::repeat_n(self.encode(value.clone())?, rows)).into());
        }
        if !term.is_var() || term.has_index() {
            return None;
        }
        let (position, mut lanes) = (self.variables.iter().position(|it| it == term)?, Vec::with_capacity(rows));
        for group in &self.rows.groups {
            lanes.extend(std::iter::repeat_n(self.lanes.encode(group.values[position].clone())?, group.indices.len()));
        }
        Some(layout.pack(lanes.into_iter()).into())
    }

    fn by_kernel(&mut self, term: &Term) -> Option<Column> {
        let (kernel, string_kernel) = (self.kernel(term), self.string_kernel(term));
        if kernel.is_none() && string_kernel.is_none() {
            return None;
        }
        let args: Vec<Column> = term.args().iter().map(|arg| self.column(arg)).collect::<Option<_>>()?;
        let mut step = |parts: [&Column; 3]| {
            let (parts, mut out) = (parts.map(|part| &part[..]), vec![0; self.words(term.sort())]);
            let overflowed = match &kernel {
                Some(kernel) => kernel.run(parts, &mut out, &mut Vec::new()),
                None => self.on_strings(string_kernel?, parts, &mut out),
            };
            (overflowed == 0).then(|| out.into())
        };
        match (term.op(), &args[..]) {
            (Op::And | Op::Or | Op::Add | Op::Mul, [first, rest @ ..]) => {
                rest.iter().try_fold(first.clone(), |all, next| step([&all, next, next]))
            }
            (_, [only]) => step([only; 3]),
            (_, [first, second, ..]) => step([first, second, args.last()?]),
            _ => None,
        }
    }

    fn compile(&mut self, term: &Term, holes: &[Term]) -> Function {
        let (root, used) = (self.evaluator.compile(term), term.subterms());
        let inputs = self.variables.iter().enumerate().filter(|(_, it)| used.contains(*it) || term.has_call());
        Function {
            root,
            inputs: inputs.map(|(position, variable)| (position, self.evaluator.compile(variable))).collect(),
            indices: [0, 1].map(|number| self.evaluator.compile(&Term::index(number))),
            holes: self.evaluator.compile_all(holes),
            memo: HashMap::new(),
        }
    }

    /// As [`Kernel::run`], for any term: `operands` has the vectors for each of its `holes`.
    pub(super) fn by_reference(&mut self, term: &Term, holes: &[Term], operands: &[&[u64]], out: &mut [u64]) -> u64 {
        let mut function = self.rows.functions.remove(term).unwrap_or_else(|| self.compile(term, holes));
        let (layout, words) = (self.layout(term.sort()), self.words(term.sort()));
        let shapes: Vec<_> = holes.iter().map(|hole| (self.layout(hole.sort()), self.words(hole.sort()))).collect();
        let has_cells = term.has_quantifier() || term.has_call();
        let needs_state = has_cells || !function.inputs.is_empty();
        let (mut overflowed, mut row) = (0, 0);
        out.fill(0);
        for (state, group) in self.rows.groups.iter().enumerate() {
            let mut is_loaded = false;
            for indices in &group.indices {
                let place = if term.has_index() { row } else { state * usize::from(needs_state) };
                for (candidate, out) in out.chunks_exact_mut(words).enumerate() {
                    let operand = |hole: usize| shapes[hole].0.get(&operands[hole][candidate * shapes[hole].1..], row);
                    let mut evaluate = || {
                        if !std::mem::replace(&mut is_loaded, true) {
                            for &(position, slot) in &function.inputs {
                                self.evaluator.set(slot, group.values[position].clone());
                            }
                            self.evaluator.set_cells(&group.cells);
                        }
                        if term.has_index() {
                            self.evaluator.set_all(&function.indices, &indices.map(Value::int));
                        }
                        for (hole, &slot) in function.holes.iter().enumerate() {
                            self.evaluator.set(slot, self.lanes.decode(holes[hole].sort(), operand(hole)));
                        }
                        self.evaluations += 1;
                        self.lanes.encode(self.evaluator.value(function.root))
                    };
                    let lane = if holes.len() > 3 || (holes.is_empty() && term.has_index()) {
                        evaluate()
                    } else {
                        let key = std::array::from_fn(|at| if at < holes.len() { operand(at) } else { place as u64 });
                        *function.memo.entry(key).or_insert_with(evaluate)
                    };
                    match lane {
                        Some(lane) => layout.put(out, row, lane),
                        None => overflowed |= 1 << candidate,
                    }
                }
                if holes.is_empty() && function.memo.len() > 1 || function.memo.len() > LARGEST_MEMO {
                    function.memo.clear();
                }
                row += 1;
            }
        }
        if !holes.is_empty() {
            self.rows.functions.insert(term.clone(), function);
        }
        overflowed
    }
}
