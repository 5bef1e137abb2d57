//! Large constants, scaled down: a loop to 100000 is sampled as a loop to a small number that varies.
//!
//! Each large constant becomes a symbol. Lemmas speak of the symbol, and get the constant back before any check.

use crate::{
    problem::{Clause, Horn},
    term::{Op, Sort, Substitution, Term, Value, subterms},
};
use fastrand::Rng;

const LARGEST_KEPT: i64 = 20;
const MOST_SYMBOLS: usize = 4;

#[derive(Clone)]
pub struct Scale {
    /// Each symbol and the constant that it stands for, smallest first.
    symbols: Vec<(Term, i64)>,
    /// The clauses over the symbols, in their original order.
    pub clauses: Vec<Clause>,
    /// The problem's constants that stay as they are.
    pub constants: Vec<Value>,
}

impl Scale {
    pub fn real(horn: &Horn, constants: &[Value]) -> Scale {
        Scale { symbols: Vec::new(), clauses: horn.clauses.clone(), constants: constants.to_vec() }
    }

    pub fn down(horn: &Horn, constants: &[Value]) -> Scale {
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
            .filter(|&size| size > LARGEST_KEPT && size < 1 << 60)
            .collect();
        // A constant as the user wrote it makes a better symbol than its neighbour from a normalized comparison.
        large.sort_by_key(|&size| (!constants.contains(&Value::int(size)), size));
        let mut scale = Scale::real(horn, constants);
        for size in large {
            if scale.symbolic(size).is_none() && scale.symbols.len() < MOST_SYMBOLS {
                scale.symbols.push((Term::fresh("scale", scale.symbols.len() as u64, &Sort::Int), size));
            }
        }
        scale.symbols.sort_by_key(|symbol| symbol.1);
        scale.constants = constants
            .iter()
            .filter(|value| value.to_i64().and_then(|number| scale.symbolic(number)).is_none())
            .cloned()
            .collect();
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

    /// `number` as a small multiple of a symbol, give or take two.
    fn symbolic(&self, number: i64) -> Option<Term> {
        let near = |(symbol, size): &(Term, i64)| {
            let factor = [1, -1, 2, -2, 3, 4].into_iter().find(|factor| number.abs_diff(factor * size) <= 2)?;
            Some(Term::int(factor).times(symbol).offset(number - factor * size))
        };
        self.symbols.iter().find_map(near)
    }

    fn apply(&self, term: &Term) -> Term {
        term.rewrite(|part| match part.op() {
            // Factors and divisors stay, so that the clause stays linear.
            Op::Mul | Op::Div | Op::Mod => Some(part.clone()),
            _ => self.symbolic(part.to_i64()?),
        })
    }

    pub fn symbols(&self) -> Vec<Term> {
        self.symbols.iter().map(|(symbol, _)| symbol.clone()).collect()
    }

    pub fn real_values(&self) -> Vec<Value> {
        self.symbols.iter().map(|&(_, size)| Value::int(size)).collect()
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
            &self.symbols.iter().map(|(symbol, size)| (symbol.clone(), Term::int(*size))).collect::<Substitution>(),
        )
    }
}
