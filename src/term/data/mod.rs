//! Datatypes: constructors, testers and selectors, with their meaning and their names.

mod datatype;

pub use datatype::{DataKind, Datatype, FieldSort, Layout as DataLayout, Variant};

use super::{Compound, Op, Sort, Term, Value, deep, quote, stable_hash};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constructor {
    datatype: Datatype,
    number: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DataOp {
    Construct(Constructor),
    Test(Constructor),
    /// The field at this position. On a value of another constructor its result is unspecified.
    Select(Constructor, u32),
}

impl Constructor {
    fn variant(&self) -> &Variant {
        &self.datatype.layout().variants[self.number()]
    }

    pub fn datatype(&self) -> &Datatype {
        &self.datatype
    }

    pub fn number(&self) -> usize {
        self.number as usize
    }

    pub fn sort(&self) -> Sort {
        Sort::Data(self.datatype.clone())
    }

    pub fn name(&self) -> &str {
        &self.variant().name
    }

    /// Whether its datatype has no other.
    pub fn is_only(&self) -> bool {
        self.datatype.constructors().len() == 1
    }

    pub fn fields(&self) -> Vec<Sort> {
        self.variant().fields.iter().map(|(_, sort)| self.datatype.resolve(sort)).collect()
    }

    pub fn field_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variant().fields.iter().map(|(name, _)| &**name)
    }

    pub fn value(&self, fields: Vec<Value>) -> Value {
        Value::Data(Compound::new(self.clone(), fields))
    }

    pub fn apply(&self, fields: Vec<Term>) -> Term {
        if fields.is_empty() {
            return Term::constant(self.value(Vec::new()));
        }
        Term::make(Op::Data(DataOp::Construct(self.clone())), fields)
    }

    pub fn test(&self, term: &Term) -> Term {
        Term::make(Op::Data(DataOp::Test(self.clone())), vec![term.clone()])
    }

    pub fn selector(&self, field: usize) -> Op {
        Op::Data(DataOp::Select(self.clone(), field as u32))
    }

    pub fn select(&self, field: usize, term: &Term) -> Term {
        Term::make(self.selector(field), vec![term.clone()])
    }

    pub fn own_name(&self) -> String {
        format!("{}c{}", self.datatype.own_name(), self.number)
    }
}

impl DataOp {
    pub(super) fn result(&self) -> Sort {
        match self {
            DataOp::Construct(constructor) => constructor.sort(),
            DataOp::Test(_) => Sort::Bool,
            DataOp::Select(of, field) => of.datatype.resolve(&of.variant().fields[*field as usize].1),
        }
    }

    pub(super) fn expects(&self) -> Vec<Sort> {
        match self {
            DataOp::Construct(constructor) => constructor.fields(),
            DataOp::Test(constructor) | DataOp::Select(constructor, _) => vec![constructor.sort()],
        }
    }

    /// The user's spelling.
    pub(super) fn name(&self) -> String {
        match self {
            DataOp::Construct(it) if it.variant().is_ambiguous => format!("(as {} {})", quote(it.name()), it.datatype),
            DataOp::Construct(constructor) => quote(constructor.name()),
            DataOp::Test(constructor) => format!("(_ is {})", quote(constructor.name())),
            DataOp::Select(constructor, field) => constructor.datatype.field_name(constructor.number, *field),
        }
    }

    /// The spelling that goes with [`Datatype::own_name`].
    pub fn own_name(&self) -> String {
        match self {
            DataOp::Construct(constructor) => constructor.own_name(),
            DataOp::Test(constructor) => format!("(_ is {})", constructor.own_name()),
            DataOp::Select(constructor, field) => format!("{}f{field}", constructor.own_name()),
        }
    }

    pub(super) fn is_unspecified(&self, args: &[Value]) -> bool {
        matches!((self, args), (DataOp::Select(own, _), [Value::Data(data)]) if own != data.head())
    }

    pub(super) fn apply(&self, args: &[Value]) -> Option<Value> {
        match (self, args) {
            (DataOp::Construct(constructor), _) => Some(constructor.value(args.to_vec())),
            (DataOp::Test(constructor), [Value::Data(data)]) => Some(Value::Bool(constructor == data.head())),
            // An odd value, so that the search does not take `(head x)` for `(ite ((_ is nil) x) 0 (head x))`.
            _ if self.is_unspecified(args) => {
                Some(Value::nth(&self.result(), 101 + (stable_hash(&(self, args)) % 400) as i64))
            }
            (DataOp::Select(_, field), [Value::Data(data)]) => data.parts().get(*field as usize).cloned(),
            _ => None,
        }
    }

    /// The simplified application to simplified arguments, where a rule applies.
    pub(super) fn rewritten(&self, args: &[Term]) -> Option<Term> {
        match (self, args) {
            (DataOp::Test(constructor), _) if constructor.is_only() => Some(Term::bool(true)),
            (DataOp::Test(own), [only]) if own.field_names().len() == 0 => Some(only.equals(&own.apply(Vec::new()))),
            (DataOp::Test(own), [only]) => Some(Term::bool(only.as_constructed()?.0 == *own)),
            (DataOp::Select(own, field), [only]) => match only.as_constructed()? {
                (constructor, mut fields) if constructor == *own => Some(fields.swap_remove(*field as usize)),
                _ => None,
            },
            (DataOp::Construct(own), [first, ..]) if own.is_only() => {
                let whole = first.args().first()?;
                let is_field = |(at, arg): (usize, &Term)| *arg.op() == own.selector(at) && arg.args()[0] == *whole;
                args.iter().enumerate().all(is_field).then(|| whole.clone())
            }
            _ => None,
        }
    }
}

impl Term {
    /// The constructor and the fields, if the term is an application of one or a value.
    pub fn as_constructed(&self) -> Option<(Constructor, Vec<Term>)> {
        match self.op() {
            Op::Data(DataOp::Construct(constructor)) => Some((constructor.clone(), self.args().to_vec())),
            Op::Const(Value::Data(data)) => {
                Some((data.head().clone(), data.parts().iter().cloned().map(Term::constant).collect()))
            }
            _ => None,
        }
    }
}

/// An equation between two constructed terms, as one between their fields.
pub(super) fn equality(left: &Term, right: &Term) -> Option<Term> {
    // Shared fields could make the comparison exponential in the size of the input.
    const LARGEST: u32 = 10_000;
    let ((one, ours), (other, theirs)) = (left.as_constructed()?, right.as_constructed()?);
    if one != other {
        return Some(Term::bool(false));
    }
    let fields = || Term::all(ours.iter().zip(&theirs).map(|(ours, theirs)| ours.equals(theirs)));
    (left.size().min(right.size()) <= LARGEST).then(|| deep(fields))
}

/// The value that `number` stands for; 0 gives a smallest one.
pub(super) fn nth(datatype: &Datatype, number: i64) -> Value {
    let count = datatype.constructors().len() as i64;
    let constructor =
        datatype.constructor(((datatype.base().number() as i64 + number % count).rem_euclid(count)) as usize);
    // Halving for each further inner datatype keeps a tree's size near its number.
    let mut inner = number % 512 / count;
    let field = |sort: &Sort| {
        if !sort.holds_datatype() {
            return Value::nth(sort, number / count);
        }
        let value = deep(|| Value::nth(sort, inner));
        inner /= 2;
        value
    };
    constructor.value(constructor.fields().iter().map(field).collect())
}

/// Every value of a datatype that has few.
pub(super) fn every(datatype: &Datatype) -> Vec<Value> {
    let of = |constructor: Constructor| {
        let choices: Vec<Vec<Value>> = constructor.fields().iter().map(Value::every).collect();
        itertools::Itertools::multi_cartesian_product(choices.into_iter()).map(move |fields| constructor.value(fields))
    };
    datatype.constructors().flat_map(of).collect()
}
