//! Well-sorted terms and values, chosen by a fuzzer's bytes.

mod names;
mod theories;

use crate::term::{Array, Background, BitVec, BvOp, Int, Model, Op, Sort, StrOp, Term, Value, Var};

/// What a quantifier ranges over when a generated term is evaluated; generated ranges lie within.
pub const CELLS: [i64; 4] = [-1, 0, 1, 2];

pub struct Generator<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// The bit width of this case's words.
    pub width: u32,
    pub has_quantifiers: bool,
    /// Whether terms go beyond Booleans, integers, words and the plain arrays of them.
    pub has_theories: bool,
    bound: Vec<Term>,
}

impl<'a> Generator<'a> {
    pub fn new(bytes: &'a [u8]) -> Generator<'a> {
        let mut generator =
            Generator { bytes: bytes.iter(), width: 1, has_quantifiers: false, has_theories: false, bound: Vec::new() };
        generator.width = *generator.pick(&[4, 1, 3, 8, 32, 33, 64, 65]);
        generator
    }

    /// Zero once the bytes are used up, so that generation ends.
    pub fn below(&mut self, count: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> &'t T {
        &items[self.below(items.len())]
    }

    pub fn sort(&mut self) -> Sort {
        if self.has_theories && !self.one_in(4) {
            return self.theory_sort();
        }
        let (word, row) = (Sort::BitVec(self.width), Sort::array(Sort::Int, Sort::Int));
        match self.below(12) {
            0..4 => Sort::Int,
            4..6 => Sort::Bool,
            6..9 => word,
            9 => row,
            10 => Sort::array(self.pick(&[Sort::Bool, Sort::BitVec(2), word.clone()]).clone(), word),
            _ => Sort::array(Sort::Int, self.pick(&[Sort::Bool, row]).clone()),
        }
    }

    fn number(&mut self) -> Int {
        let small = Int::from(self.below(9) as i64 - 4);
        let power = Int::ONE << *self.pick(&[31, 32, 62, 63, 64, 100]);
        match self.below(12) {
            9 => small + self.width,
            10 => small + power,
            11 => small - power,
            _ => small,
        }
    }

    pub fn value(&mut self, sort: &Sort) -> Value {
        match sort {
            Sort::Int => Value::Int(self.number()),
            Sort::BitVec(width) if self.one_in(4) => {
                Value::BitVec(BitVec::new(*width, (Int::ONE << (*width as usize - 1)) - self.below(2)))
            }
            Sort::BitVec(width) => Value::BitVec(BitVec::new(*width, self.number())),
            Sort::Array(parts) => {
                let mut array = Array::new(parts.0.clone(), Background::Constant(self.value(&parts.1)));
                (0..self.below(4)).for_each(|_| array.set(self.value(&parts.0), self.value(&parts.1)));
                array.into()
            }
            _ => self.theory_value(sort),
        }
    }

    pub fn model(&mut self, variables: &[Term]) -> Model {
        variables.iter().map(|variable| (variable.clone(), self.value(variable.sort()))).collect()
    }

    fn leaf(&mut self, sort: &Sort) -> Term {
        match (self.below(5), self.bound.clone()) {
            _ if *sort == Sort::Regex => Term::new(Op::Str(StrOp::ToRegex), vec![self.leaf(&Sort::String)]),
            (0, _) => Term::constant(self.value(sort)),
            (1 | 2, bound) if *sort == Sort::Int && !bound.is_empty() => self.pick(&bound).clone(),
            (number, _) => Term::var(Var::Named(format!("{} {}", ["x", "y"][number % 2], sort).into()), sort),
        }
    }

    pub fn term(&mut self, sort: &Sort, depth: u32) -> Term {
        if depth == 0 || self.below(6) == 0 {
            return self.leaf(sort);
        }
        let (op, sorts) = match (self.below(10), sort) {
            (7 | 8, Sort::Bool) if self.has_quantifiers => return self.quantifier(depth),
            (6.., Sort::Bool | Sort::Int) | (1.., Sort::Real | Sort::String | Sort::Data(_)) | (_, Sort::Regex)
                if self.has_theories
                    && let Some(operator) = self.theory_operator(sort) =>
            {
                operator
            }
            (0, _) | (_, Sort::Opaque(_) | Sort::Data(_)) => (Op::Ite, vec![Sort::Bool, sort.clone(), sort.clone()]),
            (1, _) if sort.parts().len() <= 3 => (Op::Select, vec![Sort::array(Sort::Int, sort.clone()), Sort::Int]),
            (2..5, Sort::Array(parts)) => (Op::ConstArray(parts.0.clone()), vec![parts.1.clone()]),
            (_, Sort::Array(parts)) => (Op::Store, vec![sort.clone(), parts.0.clone(), parts.1.clone()]),
            (2..4, Sort::Bool) => (Op::Eq, vec![self.sort(); 2]),
            (_, Sort::BitVec(width)) => self.word_operator(*width),
            _ => self.operator(sort),
        };
        let args = sorts.iter().map(|sort| self.term(sort, depth - 1)).collect();
        Term::new(op, args)
    }

    fn operator(&mut self, result: &Sort) -> (Op, Vec<Sort>) {
        let (word, many) = (Sort::BitVec(self.width), 2 + self.below(2));
        if self.one_in(6) {
            use BvOp::*;
            let op = if *result == Sort::Int { ToNat } else { *self.pick(&[Ult, Ule, Ugt, Uge, Slt, Sle, Sgt, Sge]) };
            return (Op::Bv(op), vec![word; if op == ToNat { 1 } else { 2 }]);
        }
        let choices: &[(Op, usize)] = match (result, self.below(2)) {
            (Sort::Int, _) => {
                &[(Op::Add, many), (Op::Sub, 2), (Op::Mul, 2), (Op::Neg, 1), (Op::Div, 2), (Op::Mod, 2), (Op::Abs, 1)]
            }
            (_, 0) => &[(Op::Le, 2), (Op::Lt, 2), (Op::Ge, 2), (Op::Gt, 2)],
            _ => &[(Op::Not, 1), (Op::And, many), (Op::Or, many), (Op::Implies, 2), (Op::Xor, 2)],
        };
        let (op, arity) = self.pick(choices).clone();
        let operand =
            if matches!(op, Op::Not | Op::And | Op::Or | Op::Implies | Op::Xor) { Sort::Bool } else { Sort::Int };
        (op, vec![operand; arity])
    }

    fn word_operator(&mut self, width: u32) -> (Op, Vec<Sort>) {
        use BvOp::*;
        let (word, amount) = (Sort::BitVec, self.below(70) as u32);
        let (op, sorts) = match self.below(16) {
            0 => (*self.pick(&[Not, Neg, RotateLeft(amount), RotateRight(amount)]), vec![word(width)]),
            1 if width < 100 => (Extract(width - 1 + amount % 3, amount % 3), vec![word(width + 2)]),
            2 if width > 1 => (*self.pick(&[ZeroExtend(1), SignExtend(1)]), vec![word(width - 1)]),
            3 if width > 1 => (Concat, vec![word(1), word(width - 1)]),
            4 if width == 1 => (Comp, vec![word(self.width); 2]),
            4 if width.is_multiple_of(2) => (Repeat(2), vec![word(width / 2)]),
            5 => return (Op::IntToBv(width), vec![Sort::Int]),
            _ => (
                *self.pick(&[
                    And, Or, Xor, Nand, Nor, Xnor, Add, Sub, Mul, Udiv, Urem, Sdiv, Srem, Smod, Shl, Lshr, Ashr,
                ]),
                vec![word(width); 2],
            ),
        };
        (Op::Bv(op), sorts)
    }

    /// A quantifier whose range lies within [`CELLS`], so that evaluating it there is exact.
    pub fn quantifier(&mut self, depth: u32) -> Term {
        let variable = Term::fresh("generated", self.bound.len() as u64, &Sort::Int);
        let [lower, upper] = [self.below(3) as i64 - 1, self.below(3) as i64].map(Term::int);
        let range = lower.at_most(&variable).and(&variable.at_most(&upper));
        self.bound.push(variable.clone());
        let body = self.term(&Sort::Bool, depth - 1);
        self.bound.pop();
        let (join, kind): (Op, fn(Sort) -> Op) =
            if self.one_in(2) { (Op::And, Op::Exists) } else { (Op::Implies, Op::Forall) };
        Term::new(join, vec![range, body]).quantified(kind, &[variable], Term::new)
    }
}

pub fn equation(left: &Term, right: &Term) -> Term {
    Term::new(Op::Eq, vec![left.clone(), right.clone()])
}

pub fn difference(left: &Term, right: &Term) -> Term {
    Term::new(Op::Not, vec![equation(left, right)])
}

/// The term with the model's values in place of its variables, and nothing simplified.
pub fn at_model(term: &Term, model: &Model) -> Term {
    term.bind(|var| {
        model
            .iter()
            .find(|(variable, _)| variable.as_var() == Some(var))
            .map(|(_, value)| Term::constant(value.clone()))
    })
}
