//! Large constants, scaled down: a loop to 100000 is sampled as a loop to a small number that varies.
//!
//! Each large constant becomes a symbol. Lemmas speak of the symbol, and get the constant back before any check.

use crate::{
    problem::{Clause, Horn},
    term::{BvOp, Op, Sort, Substitution, Term, Value, subterms},
};
use fastrand::Rng;

const LARGEST_KEPT: i64 = 20;
const MOST_SYMBOLS: usize = 4;

#[derive(Clone)]
pub struct Scale {
    /// Each symbol and the constant that it stands for, smallest first.
    symbols: Vec<(Term, i64)>,
    largest_kept: i64,
    /// The clauses over the symbols, in their original order.
    pub clauses: Vec<Clause>,
    /// The problem's constants that stay as they are.
    pub constants: Vec<Value>,
}

/// An integer, or a bit-vector read with its sign.
fn number(value: &Value) -> Option<i64> {
    match value {
        Value::BitVec(bits) => i64::try_from(bits.signed()).ok().filter(|number| number.unsigned_abs() < 1 << 60),
        value => value.to_i64(),
    }
}

impl Scale {
    pub fn real(horn: &Horn, constants: &[Value]) -> Scale {
        Scale {
            symbols: Vec::new(),
            largest_kept: LARGEST_KEPT,
            clauses: horn.clauses.clone(),
            constants: constants.to_vec(),
        }
    }

    /// The scale for mining, which samples integers of any size.
    pub fn down(horn: &Horn, constants: &[Value]) -> Scale {
        Scale::with_symbols(horn, constants, LARGEST_KEPT, false)
    }

    /// The scale for a world of a few cells, in which the bounds of bit-vector counters are symbols too.
    pub fn symbolic_above(horn: &Horn, constants: &[Value], largest_kept: i64) -> Scale {
        Scale::with_symbols(horn, constants, largest_kept, true)
    }

    fn with_symbols(horn: &Horn, constants: &[Value], largest_kept: i64, has_words: bool) -> Scale {
        let relevant = horn.relevant_params();
        let initial = horn.clauses.iter().flat_map(|clause| &clause.head).flat_map(|head| {
            head.args
                .iter()
                .zip(&horn.params[head.predicate])
                .filter(|(arg, param)| arg.as_value().is_some() && relevant[head.predicate].contains(param))
                .map(|pair| pair.0)
        });
        let tested = subterms(horn.clauses.iter().flat_map(|clause| &clause.guard).chain(initial));
        let mut large: Vec<i64> = tested
            .iter()
            .filter_map(|term| term.to_i64()?.checked_abs())
            .filter(|&size| size > largest_kept && size < 1 << 60)
            .collect();
        // A constant as the user wrote it makes a better symbol than its neighbour from a normalized comparison.
        large.sort_by_key(|&size| (!constants.contains(&Value::int(size)), size));
        let mut scale = Scale { largest_kept, ..Scale::real(horn, constants) };
        for size in large {
            if scale.symbolic(&Value::int(size)).is_none() && scale.symbols.len() < MOST_SYMBOLS {
                scale.symbols.push((Term::fresh("scale", scale.symbols.len() as u64, &Sort::Int), size));
            }
        }
        let is_order = |term: &&Term| has_words && matches!(term.op(), Op::Bv(op) if op.is_comparison());
        for value in tested.iter().filter(is_order).flat_map(Term::args).filter_map(Term::as_value) {
            if let Some(size) = number(value).filter(|&size| size > largest_kept)
                && scale.symbolic(value).is_none()
                && scale.symbols.len() < MOST_SYMBOLS
            {
                scale.symbols.push((Term::fresh("scale", scale.symbols.len() as u64, &value.sort()), size));
            }
        }
        scale.symbols.sort_by_key(|symbol| symbol.1);
        scale.constants = constants.iter().filter(|value| scale.symbolic(value).is_none()).cloned().collect();
        let mut clauses = std::mem::take(&mut scale.clauses);
        for clause in clauses.iter_mut().filter(|_| !scale.is_real()) {
            let args = clause.body.iter_mut().chain(&mut clause.head).flat_map(|application| &mut application.args);
            clause.guard.iter_mut().chain(args).for_each(|term| *term = scale.apply(term));
        }
        Scale { clauses, ..scale }
    }

    pub fn is_real(&self) -> bool {
        self.symbols.is_empty()
    }

    /// A large constant as a small multiple of a symbol, give or take two.
    fn symbolic(&self, value: &Value) -> Option<Term> {
        let number = number(value).filter(|number| number.unsigned_abs() > self.largest_kept.unsigned_abs())?;
        let near = |(symbol, size): &(Term, i64)| {
            if !symbol.is_int() {
                let offset = Term::constant(Value::nth(symbol.sort(), number - size));
                return match number.abs_diff(*size) {
                    0 => Some(symbol.clone()),
                    1 => Some(Term::make(Op::Bv(BvOp::Add), vec![symbol.clone(), offset])),
                    _ => None,
                };
            }
            let factor = [1, -1, 2, -2, 3, 4].into_iter().find(|factor| number.abs_diff(factor * size) <= 2)?;
            Some(Term::int(factor).times(symbol).offset(number - factor * size))
        };
        self.symbols.iter().filter(|(symbol, _)| *symbol.sort() == value.sort()).find_map(near)
    }

    /// The term with symbols for its large constants.
    pub fn apply(&self, term: &Term) -> Term {
        if self.is_real() {
            return term.clone();
        }
        term.rewrite(|part| match part.op() {
            // Factors and divisors stay, so that the clause stays linear.
            Op::Mul | Op::Div | Op::Mod | Op::Bv(BvOp::Mul | BvOp::Udiv | BvOp::Urem) => Some(part.clone()),
            _ => self.symbolic(part.as_value()?),
        })
    }

    pub fn symbols(&self) -> Vec<Term> {
        self.symbols.iter().map(|(symbol, _)| symbol.clone()).collect()
    }

    /// That the symbols are in the order of their constants, and above the constants that stay small.
    pub fn order(&self) -> Term {
        let small = self.constants.iter().filter_map(number).filter(|&it| it <= self.largest_kept).max().unwrap_or(0);
        let ordered = |(at, (symbol, _)): (usize, &(Term, i64))| {
            let before = self.symbols[..at].iter().rev().map(|it| &it.0).find(|it| it.sort() == symbol.sort());
            let before = before.cloned().unwrap_or_else(|| Term::constant(Value::nth(symbol.sort(), small.max(1))));
            Term::make(if symbol.is_int() { Op::Lt } else { Op::Bv(BvOp::Slt) }, vec![before, symbol.clone()])
        };
        Term::all(self.symbols.iter().enumerate().map(ordered))
    }

    pub fn real_values(&self) -> Vec<Value> {
        self.symbols.iter().map(|(symbol, size)| Value::nth(symbol.sort(), *size)).collect()
    }

    /// Small values for the symbols, in their order and above the constants that stay small.
    pub fn small_values(&self, rng: &mut Rng) -> Vec<Value> {
        let mut last = self
            .constants
            .iter()
            .filter_map(Value::to_i64)
            .filter(|&number| number <= LARGEST_KEPT)
            .max()
            .unwrap_or(0)
            .max(1)
            + 1;
        let next = |_| {
            last += rng.i64(1..=5);
            Value::int(last)
        };
        self.symbols.iter().map(next).collect()
    }

    /// The formula with the real constants.
    pub fn restore(&self, formula: &Term) -> Term {
        formula.substitute(
            &self
                .symbols
                .iter()
                .map(|(symbol, size)| (symbol.clone(), Term::constant(Value::nth(symbol.sort(), *size))))
                .collect::<Substitution>(),
        )
    }
}
