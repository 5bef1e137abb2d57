//! The literals by which a model satisfies a formula.

use crate::term::{Evaluator, Int, Linear, Model, Op, Set, Term, Value, deep};
use dashu_int::ops::Abs;
use hashbrown::{HashMap, HashSet};

/// Literals that hold in one model. None has a read of a write, a disequation of numbers, or an `ite` outside a count.
pub struct Implicant<'e> {
    pub literals: Set<Term>,
    evaluator: &'e mut Evaluator,
    /// The formulas whose truth value the literals imply.
    decided: HashSet<Term>,
    resolved: HashMap<Term, Term>,
    /// The choices that are left as they are.
    pub(super) indicators: HashSet<Term>,
    names: u64,
}

impl<'e> Implicant<'e> {
    pub fn new(model: &Model, evaluator: &'e mut Evaluator) -> Implicant<'e> {
        evaluator.load(model, &[]);
        let (literals, decided, resolved, indicators) = Default::default();
        Implicant { literals, evaluator, decided, resolved, indicators, names: 0 }
    }

    pub fn value(&mut self, term: &Term) -> Value {
        self.evaluator.eval(term)
    }

    pub(super) fn number(&mut self, term: &Term) -> Int {
        self.value(term).as_int().cloned().unwrap_or_default()
    }

    /// A new variable, with this value in the model.
    pub(super) fn name(&mut self, value: Value) -> Term {
        self.names += 1;
        let variable = Term::fresh("projected", self.names, &value.sort());
        let slot = self.evaluator.compile(&variable);
        self.evaluator.set(slot, value);
        variable
    }

    /// Is called when literals have been taken out.
    pub(super) fn forget_formulas(&mut self) {
        self.decided.clear();
        self.resolved.clear();
    }

    /// Adds literals that give the formula the truth value that it has in the model.
    pub fn add(&mut self, formula: &Term) {
        if formula.as_value().is_some() || !self.decided.insert(formula.clone()) {
            return;
        }
        let truth = self.value(formula).is_true();
        deep(|| match formula.view() {
            (op @ (Op::And | Op::Or), parts) if (*op == Op::And) != truth => {
                let reasons: Vec<&Term> = parts.iter().filter(|part| self.value(part).is_true() == truth).collect();
                let cost = |reason: &&Term| {
                    let atom = if *reason.op() == Op::Not { &reason.args()[0] } else { *reason };
                    (!self.decided.contains(atom), atom.size())
                };
                if let Some(reason) = reasons.into_iter().min_by_key(cost) {
                    self.add(reason);
                }
            }
            (Op::And | Op::Or | Op::Not, parts) => parts.iter().for_each(|part| self.add(part)),
            (Op::Eq, sides) if sides[0].is_bool() => sides.iter().for_each(|side| self.add(side)),
            (Op::Ite, [test, then, otherwise]) => {
                let branch = if self.decide(test) { then } else { otherwise };
                self.add(branch);
            }
            _ => match self.with_resolved_parts(formula) {
                atom if atom == *formula => self.add_atom(&atom, truth),
                simpler => self.add(&simpler),
            },
        });
    }

    /// The formula's truth value, which the literals imply from now on.
    fn decide(&mut self, formula: &Term) -> bool {
        self.add(formula);
        self.value(formula).is_true()
    }

    fn add_atom(&mut self, atom: &Term, truth: bool) {
        let literal = match atom.view() {
            (Op::Eq, [left, right]) if (left.is_int() || left.is_real()) && !truth => {
                let is_below = self.value(left) < self.value(right);
                return self.add(&if is_below { left.below(right) } else { right.below(left) });
            }
            (Op::Eq, [left, right]) if left.sort().is_array() && truth && root(left) == root(right) => {
                let written: Vec<Term> = indices(left).chain(indices(right)).cloned().collect();
                return written.iter().for_each(|index| self.add(&left.select(index).equals(&right.select(index))));
            }
            // A remainder stays only where it is compared with a constant.
            (op @ (Op::Le | Op::Lt | Op::Eq), sides)
                if sides.iter().any(has_remainder) && !sides.iter().any(|it| it.as_int().is_some()) =>
            {
                let sides = sides.iter().map(|side| self.without_remainders(side)).collect();
                return self.add(&Term::make(op.clone(), sides));
            }
            _ => atom.signed(truth),
        };
        match without_quotient(&literal) {
            Some(linear) => self.add(&linear),
            None => drop(self.literals.insert(literal)),
        }
    }

    /// A term without choices that equals this one wherever the literals hold.
    pub fn resolve(&mut self, term: &Term) -> Term {
        if term.args().is_empty() || self.indicators.contains(term) {
            return term.clone();
        }
        if let Some(known) = self.resolved.get(term) {
            return known.clone();
        }
        let result = deep(|| match term.view() {
            _ if term.is_bool() => Term::bool(self.decide(term)),
            (Op::Ite, [test, then, otherwise]) => {
                let branch = if self.decide(test) { then } else { otherwise };
                self.resolve(branch)
            }
            (Op::Abs, [inner]) => {
                let is_positive = self.decide(&Term::int(0).at_most(inner));
                self.resolve(&if is_positive { inner.clone() } else { Term::int(0).minus(inner) })
            }
            // Remainders of remainders would pile up, turn after turn.
            (Op::Mod, [dividend, divisor]) if divisor.as_int().is_some() && has_remainder(dividend) => {
                let dividend = self.resolve(dividend);
                let unwrapped = self.without_remainders(&dividend);
                Term::make(Op::Mod, vec![unwrapped, divisor.clone()])
            }
            _ => self.with_resolved_parts(term),
        });
        self.resolved.insert(term.clone(), result.clone());
        result
    }

    /// The sum with each remainder by a positive constant as a difference, for the quotient that it has in the model.
    fn without_remainders(&mut self, sum: &Term) -> Term {
        let mut form = Linear::of(sum);
        let remainders: Vec<_> = form.atoms.clone().into_iter().filter(|(atom, _)| is_remainder(atom)).collect();
        form.atoms.retain(|atom, _| !is_remainder(atom));
        for (remainder, factor) in remainders {
            let (dividend, divisor) = (&remainder.args()[0], &remainder.args()[1]);
            let rest = dividend.minus(&Term::int(self.number(dividend) - self.number(&remainder)));
            self.add(&Term::int(0).at_most(&rest).and(&rest.below(divisor)));
            form.add(&rest, &factor);
        }
        form.term()
    }

    fn with_resolved_parts(&mut self, term: &Term) -> Term {
        let args: Vec<Term> = term.args().iter().map(|arg| self.resolve(arg)).collect();
        if let (Op::Select, [array, index]) = (term.op(), &args[..]) {
            return self.read(array, index);
        }
        if args == term.args() { term.clone() } else { Term::make(term.op().clone(), args) }
    }

    fn read(&mut self, mut array: &Term, index: &Term) -> Term {
        while let (Op::Store, [inner, written, value]) = array.view() {
            if self.decide(&written.equals(index)) {
                return value.clone();
            }
            array = inner;
        }
        let Some(table) = array.as_value().and_then(Value::as_array) else { return array.select(index) };
        for (cell, element) in table.cells() {
            if self.decide(&Term::constant(cell.clone()).equals(index)) {
                return Term::constant(element.clone());
            }
        }
        Term::constant(table.background().typical().clone())
    }
}

fn is_remainder(term: &Term) -> bool {
    *term.op() == Op::Mod && term.args()[1].as_int().is_some_and(|divisor| *divisor > Int::ZERO)
}

fn has_remainder(sum: &Term) -> bool {
    sum.is_int() && sum.size() > 2 && Linear::of(sum).atoms.keys().any(is_remainder)
}

/// The array under a chain of writes.
pub(super) fn root(mut array: &Term) -> &Term {
    while *array.op() == Op::Store {
        array = &array.args()[0];
    }
    array
}

fn indices(array: &Term) -> impl Iterator<Item = &Term> {
    let writes = std::iter::successors(Some(array), |array| array.args().first());
    writes.take_while(|write| *write.op() == Op::Store).map(|write| &write.args()[1])
}

/// A comparison of `(div t m)` with something, for a positive constant m, as comparisons of t.
fn without_quotient(literal: &Term) -> Option<Term> {
    let (form, is_equation) = Linear::of_comparison(literal)?;
    let is_quotient = |atom: &Term| *atom.op() == Op::Div && atom.args()[1].as_int().is_some_and(|it| *it > Int::ZERO);
    let (quotient, sign) = form.atoms.iter().find(|(atom, factor)| is_quotient(atom) && factor.abs().is_one())?;
    let (_, rest) = form.split(quotient)?;
    let (dividend, divisor) = (&quotient.args()[0], &quotient.args()[1]);
    let multiple = rest.scaled(&-sign).term().times(divisor);
    let (at_most, at_least) = (dividend.below(&multiple.plus(divisor)), multiple.at_most(dividend));
    Some(match sign.is_one() {
        _ if is_equation => at_least.and(&at_most),
        true => at_most,
        false => at_least,
    })
}
