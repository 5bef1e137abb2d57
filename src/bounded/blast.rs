//! Terms to circuits, and models back to values.

use super::{
    World,
    arrays::{Symbolic, Table, Tables},
    gates::Gates,
    words::Word,
};
use crate::{
    run::Task,
    term::{Array, Background, BitVec, DataOp, Int, Op, Sort, Term, Value, deep},
};
use hashbrown::HashMap;
use varisat::Lit;

/// Wider integers make the check give up; it never wraps.
const WIDEST_INTEGER: usize = 2048;
/// The most input bits and cells of one variable; nested arrays multiply them.
const LARGEST_INPUT: usize = 1 << 17;
const OPAQUE_BITS: usize = Value::OPAQUE_ELEMENTS.ilog2() as usize;

/// Whether values of the sort have a circuit.
fn is_blasted(sort: &Sort) -> bool {
    match sort {
        Sort::Array(parts) => is_blasted(&parts.0) && is_blasted(&parts.1),
        Sort::Data(datatype) => datatype.is_enumeration(),
        Sort::Real | Sort::String | Sort::Regex => false,
        Sort::Bool | Sort::Int | Sort::BitVec(_) | Sort::Opaque(_) => true,
    }
}

pub struct Blaster {
    pub gates: Gates,
    tables: Tables,
    world: World,
    done: HashMap<Term, Symbolic>,
}

impl Blaster {
    pub fn new(task: &Task, world: World) -> Blaster {
        Blaster { gates: Gates::new(task), tables: Tables::default(), world, done: HashMap::new() }
    }

    /// The literal of a formula; `None` if it is too large, applies an unknown, or has a sort without a circuit.
    pub fn literal(&mut self, formula: &Term) -> Option<Lit> {
        self.blast(formula)?.bits().first().copied()
    }

    fn blast(&mut self, term: &Term) -> Option<Symbolic> {
        if let Some(known) = self.done.get(term) {
            return Some(known.clone());
        }
        let result = deep(|| self.build(term))?;
        if self.gates.is_exhausted()
            || (term.is_int() && result.bits().len() > WIDEST_INTEGER)
            || self.done.len() > 1 << 20
        {
            return None;
        }
        self.done.insert(term.clone(), result.clone());
        Some(result)
    }

    fn build(&mut self, term: &Term) -> Option<Symbolic> {
        if !is_blasted(term.sort()) {
            return None;
        }
        match term.op() {
            Op::Var(_, sort) => return (self.input_size(sort) <= LARGEST_INPUT).then(|| self.input(sort)),
            Op::Const(value) => return Some(self.constant(&value.settled(&self.world.cells))),
            Op::Call(_) => {
                return Some(term.inlined()).filter(|inlined| inlined != term).and_then(|inlined| self.blast(&inlined));
            }
            Op::Forall(sort) | Op::Exists(sort) => {
                let instances =
                    Value::domain(sort, &self.world.cells).into_iter().map(|cell| term.instance(&Term::constant(cell)));
                return self.blast(&if matches!(term.op(), Op::Forall(_)) {
                    Term::all(instances)
                } else {
                    Term::any(instances)
                });
            }
            _ => {}
        }
        let args: Vec<Symbolic> = term.args().iter().map(|arg| self.blast(arg)).collect::<Option<_>>()?;
        let (gates, tables) = (&mut self.gates, &mut self.tables);
        Some(match (term.op(), &args[..]) {
            (Op::Eq, [a, b]) => Symbolic::Word(vec![tables.equal(gates, a, b)]),
            (Op::Ite, [test, then, otherwise]) => tables.choose(gates, test.bits()[0], then, otherwise),
            (Op::Select, [Symbolic::Array(array), index]) => tables.read(gates, *array, Some(index)),
            (Op::Store, [Symbolic::Array(array), index, value]) => {
                tables.add(Table::Store(*array, index.clone(), value.clone()))
            }
            (Op::Data(DataOp::Test(constructor)), [only]) => {
                let wanted = gates.word(&Int::from(constructor.number()), only.bits().len());
                Symbolic::Word(vec![gates.equal(only.bits(), &wanted)])
            }
            (Op::ConstArray(index), [default]) => self.filled(index, default.clone()),
            (op, _) => Symbolic::Word(scalar(gates, op, &args.iter().map(Symbolic::bits).collect::<Vec<_>>())?),
        })
    }

    fn filled(&mut self, index: &Sort, default: Symbolic) -> Symbolic {
        let every = index
            .small_cardinality()
            .map(|_| Value::domain(index, &[]).iter().map(|value| self.constant(value)).collect());
        self.tables.add(Table::Constant(default, every))
    }

    fn stored(&mut self, array: Symbolic, index: &Value, value: Symbolic) -> Symbolic {
        let (Symbolic::Array(array), index) = (array, self.constant(index)) else { return value };
        self.tables.add(Table::Store(array, index, value))
    }

    fn constant(&mut self, value: &Value) -> Symbolic {
        Symbolic::Word(match value {
            Value::Bool(truth) => vec![self.gates.constant(*truth)],
            Value::Int(number) => self.gates.integer(number),
            Value::BitVec(bits) => (0..bits.width()).map(|position| self.gates.constant(bits.bit(position))).collect(),
            Value::Opaque(_, number) => self.gates.word(&Int::from(*number), OPAQUE_BITS),
            Value::Data(data) => self.gates.word(&Int::from(data.head().number()), self.input_size(&value.sort())),
            Value::Real(_) | Value::String(_) | Value::Regex(_) => Vec::new(),
            Value::Array(array) => {
                let default = self.constant(array.background().typical());
                let filled = self.filled(array.index_sort(), default);
                return array.cells().iter().fold(filled, |table, (index, element)| {
                    let element = self.constant(element);
                    self.stored(table, index, element)
                });
            }
        })
    }

    fn input_size(&self, sort: &Sort) -> usize {
        match sort {
            Sort::Bool => 1,
            Sort::Int => self.world.bits,
            Sort::BitVec(width) => *width as usize,
            Sort::Opaque(_) => OPAQUE_BITS,
            Sort::Data(datatype) => datatype.constructors().len().ilog2() as usize + 1,
            Sort::Real | Sort::String | Sort::Regex => 0,
            Sort::Array(parts) => self.input_size(&parts.1).saturating_mul(1 + self.free_cells(&parts.0).len()),
        }
    }

    fn free_cells(&self, index: &Sort) -> Vec<Value> {
        let mut cells = crate::term::unique(Value::domain(index, &self.world.cells));
        cells.truncate(self.world.cells.len().max(16));
        cells
    }

    fn input(&mut self, sort: &Sort) -> Symbolic {
        let Some((index, element)) = sort.as_array() else {
            let bits: Word = (0..self.input_size(sort)).map(|_| self.gates.input()).collect();
            return Symbolic::Word(match sort {
                Sort::Data(datatype) => self.clamped(bits, datatype.constructors().len()),
                _ => bits,
            });
        };
        let default = self.input(element);
        let filled = self.filled(index, default);
        self.free_cells(index).iter().fold(filled, |table, cell| {
            let element = self.input(element);
            self.stored(table, cell, element)
        })
    }

    /// The number if it is below `count`, else zero.
    fn clamped(&mut self, mut bits: Word, count: usize) -> Word {
        let (limit, zero) = (self.gates.integer(&count.into()), self.gates.word(&Int::ZERO, bits.len()));
        bits.push(self.gates.constant(false));
        let fits = self.gates.below(&bits, &limit);
        self.gates.choose(fits, &bits[..zero.len()], &zero)
    }

    /// The value of a variable in the last model.
    pub fn value(&self, variable: &Term) -> Option<Value> {
        self.decode(self.done.get(variable)?, variable.sort())
    }

    fn decode(&self, symbolic: &Symbolic, sort: &Sort) -> Option<Value> {
        let number =
            symbolic.bits().iter().rev().fold(Int::ZERO, |high, &bit| (high << 1) + u8::from(self.gates.is_true(bit)));
        Some(match (sort, symbolic) {
            (Sort::Array(parts), &Symbolic::Array(mut table)) => {
                let mut cells = Vec::new();
                while let Table::Store(inner, index, element) = &self.tables.all[table] {
                    cells.push((self.decode(index, &parts.0)?, self.decode(element, &parts.1)?));
                    table = *inner;
                }
                let Table::Constant(default, _) = &self.tables.all[table] else { return None };
                let mut array = Array::new(parts.0.clone(), Background::Constant(self.decode(default, &parts.1)?));
                cells.into_iter().for_each(|(index, element)| array.set(index, element));
                array.into()
            }
            (Sort::Int, _) => Value::Int(BitVec::new(symbolic.bits().len() as u32, number).signed()),
            (Sort::BitVec(width), _) => Value::BitVec(BitVec::new(*width, number)),
            _ => Value::nth(sort, i64::try_from(number).ok()?),
        })
    }
}

pub(super) fn scalar(gates: &mut Gates, op: &Op, args: &[&[Lit]]) -> Option<Word> {
    let mut fold = |combine: fn(&mut Gates, &[Lit], &[Lit]) -> Word| {
        let (first, rest) = args.split_first()?;
        rest.iter().try_fold(first.to_vec(), |all, next| {
            (all.len().max(next.len()) <= WIDEST_INTEGER).then(|| combine(gates, &all, next))
        })
    };
    Some(match (op, args) {
        (Op::Add, _) => fold(Gates::sum)?,
        (Op::Mul, _) => fold(Gates::product)?,
        (Op::Sub, _) => fold(Gates::difference)?,
        (Op::Not, [[a]]) => vec![!*a],
        (Op::And, _) => vec![gates.all(args.iter().map(|arg| arg[0]))],
        (Op::Or, _) => vec![!gates.all(args.iter().map(|arg| !arg[0]))],
        (Op::Implies, [[a], [b]]) => vec![gates.or(!*a, *b)],
        (Op::Xor, [[a], [b]]) => vec![gates.xor(*a, *b)],
        (Op::Neg, [a]) => gates.difference(&[gates.constant(false)], a),
        (Op::Abs, [a]) => gates.magnitude(a),
        (Op::Div, [a, b]) => gates.euclidean_division(a, b).0,
        (Op::Mod, [a, b]) => gates.euclidean_division(a, b).1,
        (Op::Lt, [a, b]) | (Op::Gt, [b, a]) => vec![gates.below(a, b)],
        (Op::Le, [a, b]) | (Op::Ge, [b, a]) => vec![!gates.below(b, a)],
        (Op::IntToBv(width), [a]) => gates.sign_extended(a, *width as usize),
        (Op::Bv(op), [a]) => gates.bit_vector(*op, a, a),
        (Op::Bv(op), [a, b]) => gates.bit_vector(*op, a, b),
        _ => return None,
    })
}
