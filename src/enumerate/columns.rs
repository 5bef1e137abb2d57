//! The vector evaluator: a term's value on every example at once.

use super::kernel::{self, Layout, Operand, bit};
use crate::term::{BitVec, Evaluator, Op, Set, Sort, Term, Value, deep};
use hashbrown::HashMap;
use std::rc::Rc;

pub type Column = Rc<[u64]>;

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

pub struct Columns {
    variables: Vec<Term>,
    groups: Vec<Group>,
    rows: usize,
    /// Whether integers are too large for lanes, and are boxed.
    is_wide: bool,
    boxes: Set<Value>,
    known: HashMap<Term, Option<Column>>,
    evaluator: Evaluator,
}

impl Columns {
    /// There must be at least one row. `is_wide` trades speed for integers of any size.
    pub fn new(variables: &[Term], groups: Vec<Group>, is_wide: bool) -> Columns {
        let rows = groups.iter().map(|group| group.indices.len()).sum();
        let (boxes, known, evaluator) = Default::default();
        Columns { variables: variables.to_vec(), groups, rows, is_wide, boxes, known, evaluator }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn boxes(&self) -> usize {
        self.boxes.len()
    }

    pub fn layout(&self, sort: &Sort) -> Layout {
        match sort {
            Sort::Bool => Layout::Bits,
            Sort::Int if !self.is_wide => Layout::Int,
            Sort::BitVec(width @ ..=64) => Layout::Word(*width),
            _ => Layout::Boxed,
        }
    }

    pub fn words(&self, sort: &Sort) -> usize {
        self.layout(sort).words(self.rows)
    }

    pub fn decode(&self, sort: &Sort, vector: &[u64], row: usize) -> Value {
        match self.layout(sort) {
            Layout::Bits => Value::Bool(bit(vector, row)),
            Layout::Int => Value::int(vector[row] as i64),
            Layout::Word(width) => Value::BitVec(BitVec::new(width, vector[row])),
            Layout::Boxed => self.boxes.get_index(vector[row] as usize).cloned().unwrap_or_else(|| Value::nth(sort, 0)),
        }
    }

    /// The lane that holds `value`, unless it overflows.
    pub fn encode(&mut self, value: Value) -> Option<u64> {
        match (self.layout(&value.sort()), &value) {
            (Layout::Bits, _) => Some(value.is_true().into()),
            (Layout::Int, _) => value.to_i64().map(|number| number as u64),
            (Layout::Word(_), Value::BitVec(bits)) => bits.to_u64(),
            _ => Some(self.boxes.insert_full(value).0 as u64),
        }
    }

    /// The layout that the kernel for the top of `term` works on, if there is one.
    pub(super) fn kernel_layout(&self, term: &Term) -> Option<Layout> {
        let layout = self.layout(term.args().last()?.sort());
        kernel::supports(term.op(), layout).then_some(layout)
    }

    /// The values of a closed term; `None` if one overflows.
    pub fn column(&mut self, term: &Term) -> Option<Column> {
        if let Some(known) = self.known.get(term) {
            return known.clone();
        }
        let column = deep(|| self.by_kernel(term)).or_else(|| {
            let mut out = vec![0; self.words(term.sort())];
            self.row_by_row(term, &[], &mut out).then(|| out.into())
        });
        self.known.insert(term.clone(), column.clone());
        column
    }

    fn by_kernel(&mut self, term: &Term) -> Option<Column> {
        let layout = self.kernel_layout(term)?;
        let args: Vec<Column> = term.args().iter().map(|arg| self.column(arg)).collect::<Option<_>>()?;
        let step = |parts: [&Column; 3]| {
            let mut out = vec![0; self.words(term.sort())];
            (kernel::run(term.op(), layout, self.rows, parts.map(|part| Operand::fixed(part)), &mut out) == 0)
                .then(|| out.into())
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

    /// Evaluates `term` with the reference evaluator, given a vector for each of its holes. `false` on overflow.
    pub(super) fn row_by_row(&mut self, term: &Term, holes: &[(Term, &[u64])], out: &mut [u64]) -> bool {
        let (root, used) = (self.evaluator.compile(term), term.subterms());
        let inputs =
            self.variables.iter().enumerate().filter(|(_, variable)| used.contains(*variable) || term.has_call());
        let inputs: Vec<_> = inputs.map(|(position, variable)| (position, self.evaluator.compile(variable))).collect();
        let indices = [0, 1].map(|number| self.evaluator.compile(&Term::index(number)));
        let hole_slots: Vec<_> = holes.iter().map(|(hole, _)| self.evaluator.compile(hole)).collect();
        let (varies, mut row, mut lane) = (term.has_index() || !holes.is_empty(), 0, 0);
        out.fill(0);
        for group in 0..self.groups.len() {
            inputs
                .iter()
                .for_each(|&(position, slot)| self.evaluator.set(slot, self.groups[group].values[position].clone()));
            if term.has_quantifier() || term.has_call() {
                self.evaluator.set_cells(&self.groups[group].cells);
            }
            for entry in 0..self.groups[group].indices.len() {
                if varies || entry == 0 {
                    indices
                        .iter()
                        .zip(self.groups[group].indices[entry])
                        .for_each(|(&slot, index)| self.evaluator.set(slot, Value::int(index)));
                    for ((hole, vector), &slot) in holes.iter().zip(&hole_slots) {
                        let value = self.decode(hole.sort(), vector, row);
                        self.evaluator.set(slot, value);
                    }
                    let value = self.evaluator.value(root);
                    let Some(encoded) = self.encode(value) else { return false };
                    lane = encoded;
                }
                if term.is_bool() {
                    out[row / 64] |= lane << (row % 64)
                } else {
                    out[row] = lane
                }
                row += 1;
            }
        }
        true
    }
}
