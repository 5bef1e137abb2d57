//! The reference evaluator. It is exact, except that a quantifier ranges over the chosen cells, and that
//! recursion and the growth of values are cut off.

use super::{Map, Op, Recursive, Sort, Term, Value, apply, deep};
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
    /// The same for calls of recursive functions, which need not end.
    calls_left: u32,
    /// Each recursive function's body, with its parameters as bound variables.
    bodies: HashMap<Recursive, Slot>,
}

/// Products past this many bits are cut, so that repeated squaring cannot exhaust memory.
const LARGEST_PRODUCT_BITS: usize = 1 << 16;
/// A string, fraction or tree past this [`Value::weight`] is not made larger.
const LARGEST_WEIGHT: usize = 1 << 13;
const MOST_CALLS: u32 = 1500;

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
        if let Op::Rec(function) = term.op()
            && !self.memory.bodies.contains_key(function)
        {
            self.compile_body(function, slot);
        }
        slot
    }

    fn compile_body(&mut self, function: &Recursive, call: Slot) {
        // Any entry stops the calls in the body from coming here again.
        self.memory.bodies.insert(function.clone(), call);
        let count = function.params().len();
        let bound =
            |(at, sort): (usize, &Sort)| Term::new(Op::Bound((count - 1 - at) as u32, sort.clone()), Vec::new());
        let params: Vec<Term> = function.params().iter().enumerate().map(bound).collect();
        let body = deep(|| self.compile(&function.body().applied(&params)));
        self.memory.bodies.insert(function.clone(), body);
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
        (self.memory.fuel, self.memory.calls_left) = (1 << 20, MOST_CALLS);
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
            (Op::Rec(function), args) => {
                let args: Vec<Value> = args.iter().map(|&arg| value(arg)).collect();
                self.call(steps, function, args, unknowns)
            }
            (op @ (Op::Real(_) | Op::Str(_) | Op::Data(_)), args) => {
                let args: Vec<Value> = args.iter().map(|&arg| value(arg)).collect();
                let may_grow = args.len() > 1 && !step.term.is_bool() && !step.term.is_int();
                if may_grow && args.iter().any(|arg| arg.weight() > LARGEST_WEIGHT) {
                    return Value::nth(step.term.sort(), 0);
                }
                apply(op, &args)
            }
            (op, &[only]) => apply(op, &[value(only)]),
            (op, &[left, right]) => apply(op, &[value(left), value(right)]),
            (op, args) => apply(op, &args.iter().map(|&arg| value(arg)).collect::<Vec<_>>()),
        }
    }

    fn call(&mut self, steps: &[Step], function: &Recursive, args: Vec<Value>, unknowns: &mut Unknowns) -> Value {
        let (Some(&body), 1..) = (self.bodies.get(function), self.calls_left) else {
            return Value::nth(function.result(), 0);
        };
        let (outer, depth) = (self.scope, self.bound.len());
        self.calls_left -= 1;
        self.clock += 1;
        self.scope = self.clock;
        self.bound.extend(args);
        let result = deep(|| self.value(steps, body, unknowns));
        self.bound.truncate(depth);
        self.scope = outer;
        result
    }
}
