//! A typed view of the terms in solutions, traces and lemmas.

use super::Problem;
use crate::{
    restrict::exact::body_at,
    term::{self, Int, Op, Term, Value, Var},
};
use std::fmt;

/// The sort of an [`Expression`]. Names from `define-sort` are resolved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// `Bool`.
    Bool,
    /// `Int`.
    Int,
    /// `Real`.
    Real,
    /// `String`.
    String,
    /// `(_ BitVec width)`.
    BitVec(u32),
    /// `(Array index element)`.
    Array(Box<Sort>, Box<Sort>),
    /// A declared sort, a datatype or any other, as SMT-LIB spells it.
    Named(String),
}

impl Sort {
    pub(super) fn of(sort: &term::Sort) -> Sort {
        match sort {
            term::Sort::Bool => Sort::Bool,
            term::Sort::Int => Sort::Int,
            term::Sort::Real => Sort::Real,
            term::Sort::String => Sort::String,
            term::Sort::BitVec(width) => Sort::BitVec(*width),
            term::Sort::Array(parts) => Sort::Array(Sort::of(&parts.0).into(), Sort::of(&parts.1).into()),
            other => Sort::Named(other.to_string()),
        }
    }
}

/// A parameter, or a variable that a quantifier binds. No two in one scope share a name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Variable {
    /// Its name, without bars.
    pub name: String,
    /// Its sort.
    pub sort: Sort,
}

/// An integer of any size. `Display` gives its decimal digits, after a minus sign if it is negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Integer(pub(super) Int);

impl Integer {
    /// The number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        i128::try_from(&self.0).ok()
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A term. [`Expression::view`] takes it apart one level at a time, and `Display` gives its SMT-LIB text.
///
/// `let` is resolved, and chains such as `(< a b c)` are conjunctions. Clones are cheap.
///
/// ```
/// use synrg::{Expression, Options, Outcome, Problem, Solver, View};
///
/// fn evaluate(term: &Expression, x: i128) -> Option<i128> {
///     match term.view() {
///         View::Int(number) => number.to_i128(),
///         View::Variable(variable) if variable.name == "x" => Some(x),
///         View::Apply { operator, arguments } if operator == "+" => arguments.iter().map(|it| evaluate(it, x)).sum(),
///         _ => None,
///     }
/// }
///
/// let problem = Problem::parse("f.sl", "
///     (synth-fun f ((x Int)) Int ((S Int (x 1 (+ S S)))))
///     (declare-var x Int)
///     (constraint (= (f x) (+ (* 2 x) 1)))")?;
/// let report = Solver::new(Options::default()).solve(&problem)?;
/// let Outcome::Solved(solution) = report.outcome() else { panic!("no solution") };
/// assert_eq!(evaluate(solution.definitions()[0].body(), 20), Some(41));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Expression {
    problem: Problem,
    /// The unknown whose parameters it may use.
    unknown: Option<usize>,
    term: Term,
    /// How many names the quantifiers around it have used up.
    binders: usize,
}

/// The top of an [`Expression`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum View {
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(Integer),
    /// A fraction in lowest terms.
    Real {
        /// It carries the sign.
        numerator: Integer,
        /// It is positive.
        denominator: Integer,
    },
    /// A string, as its code points; SMT-LIB's include the surrogates, which `char` lacks.
    String(Vec<u32>),
    /// A bit-vector.
    BitVec {
        /// How many bits it has.
        width: u32,
        /// Its unsigned value.
        value: Integer,
    },
    /// The value of an array.
    Array {
        /// Indices, and what the array holds there.
        cells: Vec<(Expression, Expression)>,
        /// What it holds everywhere else.
        elsewhere: Expression,
    },
    /// An element of a declared sort, by its number.
    Element(u32),
    /// A parameter or a bound variable.
    Variable(Variable),
    /// An operator of a theory, a constructor, a selector or a tester.
    Apply {
        /// As SMT-LIB spells it, such as `+`, `select`, `(_ extract 7 0)` or `(as const (Array Int Int))`.
        operator: String,
        /// The operands, in order.
        arguments: Vec<Expression>,
    },
    /// A function that the problem defines, or one of its unknowns.
    Call {
        /// Its name, without bars.
        function: String,
        /// The arguments, in order.
        arguments: Vec<Expression>,
    },
    /// `∀ variable. body`.
    Forall(Variable, Expression),
    /// `∃ variable. body`.
    Exists(Variable, Expression),
}

impl Expression {
    pub(super) fn new(problem: &Problem, unknown: Option<usize>, term: Term) -> Expression {
        Expression { problem: problem.clone(), unknown, term, binders: 0 }
    }

    /// Its sort.
    pub fn sort(&self) -> Sort {
        Sort::of(self.term.sort())
    }

    /// The term as on paper, such as `∀k. 0 ≤ k < i ⇒ a[k] = 0`.
    pub fn infix(&self) -> String {
        self.problem.0.problem().show_infix(self.unknown, &self.term)
    }

    /// What it is, with its parts.
    pub fn view(&self) -> View {
        let problem = self.problem.0.problem();
        let arguments = || self.term.args().iter().map(|arg| self.part(arg.clone())).collect();
        let call = |name: &str| View::Call { function: name.into(), arguments: arguments() };
        match self.term.op() {
            Op::Const(value) => self.value(value),
            Op::Var(..) => View::Variable(Variable { name: self.variable_name(), sort: self.sort() }),
            Op::Forall(sort) => self.open(sort, View::Forall),
            Op::Exists(sort) => self.open(sort, View::Exists),
            Op::Call(helper) => call(&helper.name),
            Op::Rec(function) => call(function.name()),
            Op::Unknown(number, _) => call(&problem.unknowns[*number].name),
            Op::ConstArray(_) => {
                View::Apply { operator: format!("(as const {})", self.term.sort()), arguments: arguments() }
            }
            op => View::Apply { operator: op.name(), arguments: arguments() },
        }
    }

    fn part(&self, term: Term) -> Expression {
        Expression { term, problem: self.problem.clone(), ..*self }
    }

    fn parameters(&self) -> &[std::sync::Arc<str>] {
        self.unknown.map_or(&[], |unknown| &self.problem.0.problem().unknowns[unknown].param_names)
    }

    pub(super) fn variable_name(&self) -> String {
        match self.term.as_var() {
            Some(Var::Param(position)) if let Some(name) = self.parameters().get(*position as usize) => {
                name.to_string()
            }
            Some(Var::Named(name)) => crate::problem::written_name(name).into(),
            _ => self.term.plain_name(),
        }
    }

    fn open(&self, sort: &term::Sort, quantifier: fn(Variable, Expression) -> View) -> View {
        let is_taken = |name: &str| self.parameters().iter().any(|it| **it == *name) || self.problem.0.declares(name);
        let mut binders = self.binders;
        while is_taken(&format!("k{binders}")) {
            binders += 1;
        }
        let name = format!("k{binders}");
        let variable = Term::var(Var::Named(name.as_str().into()), sort);
        // Each quantifier around it has been opened, so this one is closed and has a body.
        let body = body_at(&self.term, &variable).unwrap_or(self.term.clone());
        quantifier(Variable { name, sort: Sort::of(sort) }, Expression { binders: binders + 1, ..self.part(body) })
    }

    fn value(&self, value: &Value) -> View {
        let part = |value: &Value| self.part(Term::constant(value.clone()));
        let apply = |operator, parts: &[Value]| View::Apply { operator, arguments: parts.iter().map(part).collect() };
        match value {
            Value::Bool(truth) => View::Bool(*truth),
            Value::Int(number) => View::Int(Integer(number.clone())),
            Value::Real(fraction) => View::Real {
                numerator: Integer(fraction.numerator().clone()),
                denominator: Integer(fraction.denominator().clone().into()),
            },
            Value::String(text) => View::String(text.to_vec()),
            Value::BitVec(bits) => View::BitVec { width: bits.width(), value: Integer(bits.unsigned()) },
            Value::Array(array) => View::Array {
                cells: array.cells().iter().map(|(index, element)| (part(index), part(element))).collect(),
                elsewhere: part(array.background().typical()),
            },
            Value::Opaque(_, number) => View::Element(*number),
            Value::Regex(regex) => apply(Op::Str(*regex.head()).name(), regex.parts()),
            Value::Data(data) => apply(term::quote(data.head().name()), data.parts()),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.problem.0.problem().show(self.unknown, &self.term))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
