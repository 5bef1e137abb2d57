//! The reference evaluator. It is exact, except that a quantifier ranges over the chosen cells.

use super::{Map, Op, Term, Value, apply, deep};
use hashbrown::HashMap;

/// Values of variables. One that is missing counts as zero.
pub type Model = Map<Term, Value>;

/// A term that an [`Evaluator`] has compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot(u32);

/// Gives the value of an unknown, by its number, on arguments.
type Unknowns<'a> = dyn FnMut(usize, &[Value]) -> Value + 'a;

struct Step {
    term: Term,
    args: Box<[Slot]>,
}

/// Evaluates many terms on many states; each closed subterm is computed once a state.
#[derive(Default)]
pub struct Evaluator {
    slots: HashMap<Term, Slot>,
    steps: Vec<Step>,
    memory: Memory,
}

#[derive(Default)]
struct Memory {
    /// Each slot's last value, and the epoch in which it was computed.
    values: Vec<(Value, u64)>,
    epoch: u64,
    /// Changes whenever a quantifier moves on, which outdates the values of open terms.
    scope: u64,
    clock: u64,
    bound: Vec<Value>,
    cells: Vec<i64>,
    /// Quantifier instances left for this evaluation, so that deep nesting cannot stall a search.
    fuel: u32,
}

/// Products past this many bits are cut, so that repeated squaring cannot exhaust memory.
const LARGEST_PRODUCT_BITS: usize = 1 << 16;

/// The value of `term` in `model`, with quantifiers over `cells`.
pub fn evaluate(term: &Term, model: &Model, cells: &[i64]) -> Value {
    let mut evaluator = Evaluator::default();
    evaluator.load(model, cells);
    evaluator.eval(term)
}

impl Evaluator {
    pub fn compile(&mut self, term: &Term) -> Slot {
        if let Some(&slot) = self.slots.get(term) {
            return slot;
        }
        let slot = if let Op::Call(helper) = term.op() {
            deep(|| self.compile(&helper.body.applied(term.args())))
        } else {
            let args = deep(|| term.args().iter().map(|arg| self.compile(arg)).collect());
            let initial = match term.op() {
                Op::Const(value) => (value.clone(), u64::MAX),
                Op::Var(_, sort) => (Value::nth(sort, 0), u64::MAX),
                _ => (Value::Bool(false), 0),
            };
            self.memory.values.push(initial);
            self.steps.push(Step { term: term.clone(), args });
            Slot(self.steps.len() as u32 - 1)
        };
        self.slots.insert(term.clone(), slot);
        slot
    }

    pub fn compile_all(&mut self, terms: &[Term]) -> Vec<Slot> {
        terms.iter().map(|term| self.compile(term)).collect()
    }

    /// Gives a variable its value.
    pub fn set(&mut self, variable: Slot, value: Value) {
        self.memory.values[variable.0 as usize].0 = value;
        self.forget();
    }

    pub fn set_all(&mut self, variables: &[Slot], values: &[Value]) {
        variables.iter().zip(values).for_each(|(&variable, value)| self.set(variable, value.clone()));
    }

    pub fn set_cells(&mut self, cells: &[i64]) {
        cells.clone_into(&mut self.memory.cells);
        self.forget();
    }

    pub fn cells(&self) -> &[i64] {
        &self.memory.cells
    }

    pub fn load(&mut self, model: &Model, cells: &[i64]) {
        for (variable, value) in model {
            let slot = self.compile(variable);
            self.set(slot, value.clone());
        }
        self.set_cells(cells);
    }

    /// Drops remembered values, as is needed when the unknowns change.
    pub fn forget(&mut self) {
        self.memory.clock += 1;
        self.memory.epoch = self.memory.clock;
    }

    pub fn value(&mut self, slot: Slot) -> Value {
        self.value_with(slot, &mut |_, _| Value::Bool(false))
    }

    pub fn value_with(&mut self, slot: Slot, unknowns: &mut Unknowns) -> Value {
        if self.memory.epoch == 0 {
            self.forget();
        }
        self.memory.fuel = 1 << 20;
        self.memory.value(&self.steps, slot, unknowns)
    }

    pub fn eval(&mut self, term: &Term) -> Value {
        let slot = self.compile(term);
        self.value(slot)
    }
}

impl Memory {
    #[inline]
    fn value(&mut self, steps: &[Step], slot: Slot, unknowns: &mut Unknowns) -> Value {
        let step = &steps[slot.0 as usize];
        let (known, stamp) = &self.values[slot.0 as usize];
        let is_closed = step.term.is_closed();
        if (is_closed && *stamp >= self.epoch) || (!is_closed && *stamp == self.scope && *stamp > 0) {
            return known.clone();
        }
        let value = match step.term.size() {
            0..128 => self.compute(steps, step, unknowns),
            _ => deep(|| self.compute(steps, step, unknowns)),
        };
        self.values[slot.0 as usize] = (value.clone(), if is_closed { self.epoch } else { self.scope });
        value
    }

    fn compute(&mut self, steps: &[Step], step: &Step, unknowns: &mut Unknowns) -> Value {
        let mut value = |slot: Slot| self.value(steps, slot, unknowns);
        match (step.term.op(), &*step.args) {
            (Op::And, args) => Value::Bool(args.iter().all(|&arg| value(arg).is_true())),
            (Op::Or, args) => Value::Bool(args.iter().any(|&arg| value(arg).is_true())),
            (Op::Ite, &[test, then, otherwise]) => {
                let branch = if value(test).is_true() { then } else { otherwise };
                value(branch)
            }
            (Op::Bound(index, sort), _) => {
                self.bound.iter().rev().nth(*index as usize).cloned().unwrap_or_else(|| Value::nth(sort, 0))
            }
            (op @ (Op::Forall(sort) | Op::Exists(sort)), &[body]) => {
                let (universal, outer) = (matches!(op, Op::Forall(_)), self.scope);
                let decided = Value::domain(sort, &self.cells).into_iter().any(|element| {
                    self.fuel = self.fuel.saturating_sub(1);
                    self.clock += 1;
                    self.scope = self.clock;
                    self.bound.push(element);
                    let decides = self.fuel == 0 || self.value(steps, body, unknowns).is_true() != universal;
                    self.bound.pop();
                    decides
                });
                self.scope = outer;
                Value::Bool(decided != universal)
            }
            (Op::Unknown(unknown, sort), args) => {
                let args: Vec<Value> = args.iter().map(|&arg| value(arg)).collect();
                Some(unknowns(*unknown, &args)).filter(|result| result.sort() == *sort).unwrap_or(Value::nth(sort, 0))
            }
            (Op::Mul, args) => match apply(&Op::Mul, &args.iter().map(|&arg| value(arg)).collect::<Vec<_>>()) {
                Value::Int(product) if dashu_int::ops::BitTest::bit_len(&product) > LARGEST_PRODUCT_BITS => {
                    Value::Int(product.signum() << LARGEST_PRODUCT_BITS)
                }
                product => product,
            },
            (op, &[only]) => apply(op, &[value(only)]),
            (op, &[left, right]) => apply(op, &[value(left), value(right)]),
            (op, args) => apply(op, &args.iter().map(|&arg| value(arg)).collect::<Vec<_>>()),
        }
    }
}
