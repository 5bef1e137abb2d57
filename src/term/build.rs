//! Constructors that read like the mathematics. All but the leaves simplify as they build.

use super::{DataOp, Int, Linear, Op, RealOp, Sort, Term, Value, Var};

impl Term {
    pub fn constant(value: Value) -> Term {
        Term::new(Op::Const(value), Vec::new())
    }

    pub fn bool(truth: bool) -> Term {
        Term::constant(Value::Bool(truth))
    }

    pub fn int(number: impl Into<Int>) -> Term {
        Term::constant(Value::int(number))
    }

    /// Zero, `false`, or the array that is full of them.
    pub fn zero(sort: &Sort) -> Term {
        Term::constant(Value::nth(sort, 0))
    }

    pub fn var(var: Var, sort: &Sort) -> Term {
        Term::new(Op::Var(var, sort.clone()), Vec::new())
    }

    pub fn param(position: usize, sort: &Sort) -> Term {
        Term::var(Var::Param(position as u32), sort)
    }

    pub fn params(sorts: &[Sort]) -> Vec<Term> {
        sorts.iter().enumerate().map(|(position, sort)| Term::param(position, sort)).collect()
    }

    pub fn hole(position: usize, sort: &Sort) -> Term {
        Term::var(Var::Hole(position as u32), sort)
    }

    pub fn index(number: u32) -> Term {
        Term::var(Var::Index(number), &Sort::Int)
    }

    pub fn fresh(tag: &'static str, number: u64, sort: &Sort) -> Term {
        Term::var(Var::Fresh(tag, number), sort)
    }

    pub fn all(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::make(Op::And, parts.into_iter().collect())
    }

    pub fn any(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::make(Op::Or, parts.into_iter().collect())
    }

    /// The term without the number that it adds, and that number: `i` and 1 for `i + 1`.
    pub fn split_offset(&self) -> (Term, Int) {
        let offset = if self.is_int() { Linear::of(self).constant } else { Int::ZERO };
        (if offset.is_zero() { self.clone() } else { self.minus(&Term::int(offset.clone())) }, offset)
    }

    fn binary(&self, op: Op, other: &Term) -> Term {
        Term::make(op, vec![self.clone(), other.clone()])
    }

    /// `op` as written for integers, or its like for reals.
    fn arithmetic(&self, op: Op, other: &Term) -> Term {
        let real = if self.is_real() { RealOp::like(&op) } else { None };
        self.binary(real.map_or(op, Op::Real), other)
    }

    pub fn negated(&self) -> Term {
        Term::make(Op::Not, vec![self.clone()])
    }

    /// The term itself if `positive`, else its negation.
    pub fn signed(&self, positive: bool) -> Term {
        if positive { self.clone() } else { self.negated() }
    }

    pub fn and(&self, other: &Term) -> Term {
        self.binary(Op::And, other)
    }

    pub fn or(&self, other: &Term) -> Term {
        self.binary(Op::Or, other)
    }

    pub fn implies(&self, other: &Term) -> Term {
        self.binary(Op::Implies, other)
    }

    pub fn equals(&self, other: &Term) -> Term {
        self.binary(Op::Eq, other)
    }

    pub fn at_most(&self, other: &Term) -> Term {
        self.arithmetic(Op::Le, other)
    }

    pub fn below(&self, other: &Term) -> Term {
        self.arithmetic(Op::Lt, other)
    }

    pub fn plus(&self, other: &Term) -> Term {
        self.arithmetic(Op::Add, other)
    }

    pub fn offset(&self, amount: i64) -> Term {
        self.plus(&if self.is_real() { Term::real(amount) } else { Term::int(amount) })
    }

    pub fn minus(&self, other: &Term) -> Term {
        self.arithmetic(Op::Sub, other)
    }

    pub fn times(&self, other: &Term) -> Term {
        self.arithmetic(Op::Mul, other)
    }

    pub fn modulo(&self, divisor: i64) -> Term {
        self.binary(Op::Mod, &Term::int(divisor))
    }

    pub fn select(&self, index: &Term) -> Term {
        self.binary(Op::Select, index)
    }

    pub fn ite(&self, then: &Term, otherwise: &Term) -> Term {
        Term::make(Op::Ite, vec![self.clone(), then.clone(), otherwise.clone()])
    }

    /// `∀ vars. self`, where the variables occur free in `self`.
    pub fn forall(&self, vars: &[Term]) -> Term {
        self.quantified(Op::Forall, vars, Term::make)
    }

    /// `∃ vars. self`, where the variables occur free in `self`.
    pub fn exists(&self, vars: &[Term]) -> Term {
        self.quantified(Op::Exists, vars, Term::make)
    }

    /// Whether it is a value as text must write one, such as `(- (/ 1 3))` or `(cons 1 nil)`.
    pub fn is_literal(&self) -> bool {
        self.subterms().iter().all(|part| match part.view() {
            (Op::Real(RealOp::Div), [left, right]) => {
                left.args().len() < 2 && right.as_real().is_some_and(|divisor| !divisor.is_zero())
            }
            (Op::Real(RealOp::Neg), [inner]) => inner.op() != part.op(),
            (Op::Str(op), _) => op.signature().1 == Sort::Regex,
            (op, _) => matches!(op, Op::Const(_) | Op::ConstArray(_) | Op::Store | Op::Data(DataOp::Construct(_))),
        })
    }

    /// The operands of a conjunction; any other formula is its own only conjunct.
    pub fn conjuncts(&self) -> Vec<Term> {
        self.operands(&Op::And, self.is_true())
    }

    pub fn disjuncts(&self) -> Vec<Term> {
        self.operands(&Op::Or, self.is_false())
    }

    fn operands(&self, op: &Op, is_unit: bool) -> Vec<Term> {
        match self.op() {
            own if own == op => self.args().to_vec(),
            _ if is_unit => Vec::new(),
            _ => vec![self.clone()],
        }
    }
}
