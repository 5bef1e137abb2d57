//! Local search for values that satisfy formulas: start at random, then mend what is false.
//! It takes microseconds where the SAT check takes milliseconds, so it goes first.

use super::palette::Palette;
use crate::term::{Evaluator, Int, Op, Term, Value, Var, apply, deep};
use fastrand::Rng;
use hashbrown::HashMap;
use std::rc::Rc;

pub struct Repair {
    pub evaluator: Evaluator,
    pub rng: Rng,
    pub palette: Palette,
    /// Where a universal is made true; the evaluator's own cells, where witnesses are placed, lie within.
    pub wide_cells: Vec<i64>,
    is_free: fn(&Var) -> bool,
    free: HashMap<Term, Rc<[Term]>>,
    bodies: HashMap<Term, Option<(Term, Term)>>,
    /// Mends left for this attempt; a shared formula would otherwise be walked as a tree.
    fuel: u32,
}

impl Repair {
    pub fn new(is_free: fn(&Var) -> bool, palette: Palette, rng: Rng) -> Repair {
        let (evaluator, wide_cells, free, bodies) = Default::default();
        Repair { evaluator, rng, palette, wide_cells, is_free, free, bodies, fuel: 0 }
    }

    fn free_in(&mut self, term: &Term) -> Rc<[Term]> {
        let is_free = |var: &Var| (self.is_free)(var) && !matches!(var, Var::Fresh("bound", _));
        let find = || term.variables().into_iter().filter(|variable| variable.as_var().is_some_and(is_free)).collect();
        self.free.entry(term.clone()).or_insert_with(find).clone()
    }

    pub fn has_free(&mut self, term: &Term) -> bool {
        !self.free_in(term).is_empty()
    }

    pub fn set(&mut self, variable: &Term, value: Value) {
        let slot = self.evaluator.compile(variable);
        self.evaluator.set(slot, value);
    }

    pub fn randomize(&mut self, variables: &[Term]) {
        for variable in variables {
            let value = self.palette.value(variable.sort(), &mut self.rng);
            self.set(variable, value);
        }
    }

    /// Changes free variables so that all of `formulas` hold; `false` if a few passes do not get there.
    pub fn satisfy(&mut self, formulas: &[Term]) -> bool {
        self.fuel = 3000;
        for _ in 0..5 {
            let mut all_hold = true;
            for formula in formulas {
                if !self.evaluator.eval(formula).is_true() || formula.has_quantifier() {
                    if !self.has_free(formula) && !self.evaluator.eval(formula).is_true() {
                        return false;
                    }
                    all_hold &= !self.mend(formula, true);
                }
            }
            if all_hold {
                return true;
            }
        }
        false
    }

    fn pick<'t>(&mut self, parts: &'t [Term]) -> Option<(usize, &'t Term)> {
        let start = self.rng.usize(..parts.len().max(1));
        (0..parts.len())
            .map(|step| (start + step) % parts.len())
            .map(|at| (at, &parts[at]))
            .find(|(_, part)| self.has_free(part))
    }

    /// Moves toward `formula` having the value `want`; returns whether it lacked it.
    fn mend(&mut self, formula: &Term, want: bool) -> bool {
        let needs_all = match formula.op() {
            Op::And | Op::Forall(_) => want,
            Op::Or | Op::Exists(_) => !want,
            _ => false,
        };
        let is_wrong = self.evaluator.eval(formula).is_true() != want;
        if self.fuel == 0 || !(is_wrong || (needs_all && formula.has_quantifier())) {
            return is_wrong;
        }
        self.fuel -= 1;
        deep(|| match formula.view() {
            (Op::Not, [inner]) => self.mend(inner, !want),
            (Op::And | Op::Or, parts) if needs_all => parts.iter().fold(false, |any, part| self.mend(part, want) | any),
            (Op::And | Op::Or, parts) => self.pick(parts).is_none_or(|(_, part)| self.mend(part, want) | true),
            (Op::Ite, [test, then, otherwise]) => {
                let is_then = self.evaluator.eval(test).is_true();
                let branch = if is_then { then } else { otherwise };
                let flips = self.has_free(test) && (!self.has_free(branch) || self.rng.u8(..8) == 0);
                (if flips { self.mend(test, !is_then) } else { self.mend(branch, want) }) | true
            }
            (Op::Forall(_) | Op::Exists(_), _) => self.mend_quantifier(formula, want, needs_all) | is_wrong,
            _ => {
                self.mend_atom(formula, want);
                true
            }
        })
    }

    fn mend_quantifier(&mut self, formula: &Term, want: bool, needs_all: bool) -> bool {
        let Some((variable, body)) = self.bodies.entry(formula.clone()).or_insert_with(|| formula.opened()).clone()
        else {
            return false;
        };
        let mut values =
            Value::domain(variable.sort(), if needs_all { &self.wide_cells } else { self.evaluator.cells() });
        if !needs_all {
            values = self.rng.choice(values).into_iter().collect();
        }
        values.into_iter().fold(false, |any, value| {
            self.set(&variable, value);
            self.mend(&body, want) | any
        })
    }

    fn mend_atom(&mut self, atom: &Term, want: bool) {
        let (Op::Eq | Op::Le | Op::Lt, sides @ [_, _]) = atom.view() else {
            return self.assign(atom, Value::Bool(want));
        };
        let Some((at, side)) = self.pick(sides) else { return };
        let other = self.evaluator.eval(&sides[1 - at]);
        let value = match (atom.op(), other) {
            (Op::Eq, Value::Bool(truth)) => {
                self.mend(side, truth == want);
                return;
            }
            (Op::Eq, other) if want => other,
            (Op::Le | Op::Lt, Value::Int(other)) => {
                let slack = i64::from((*atom.op() == Op::Lt) == want) + [0, 0, 1, 1, 2, 3, 4, 6][self.rng.usize(..8)];
                Value::Int(other + Int::from(if (at == 0) == want { -slack } else { slack }))
            }
            _ => self.palette.value(side.sort(), &mut self.rng),
        };
        self.assign(side, value);
    }

    /// Changes one free variable or cell so that `term` has this value, or at least another one.
    fn assign(&mut self, term: &Term, value: Value) {
        let picked = self.pick(term.args());
        deep(|| match (term.view(), picked, &value) {
            ((Op::Var(..), _), ..) if self.has_free(term) => self.set(term, value.clone()),
            ((Op::Select, [array, index]), ..) if self.has_free(array) => {
                let updated =
                    apply(&Op::Store, &[self.evaluator.eval(array), self.evaluator.eval(index), value.clone()]);
                self.assign(array, updated);
            }
            ((Op::Store, _), Some((0, inner)), _) => self.assign(inner, value.clone()),
            ((Op::Ite, [test, then, otherwise]), Some((1.., _)), _) => {
                let branch = if self.evaluator.eval(test).is_true() { then } else { otherwise };
                self.assign(branch, value.clone());
            }
            ((op @ (Op::Add | Op::Sub | Op::Neg | Op::Mod | Op::Mul), args), Some((at, part)), Value::Int(target)) => {
                let (Value::Int(whole), Value::Int(own)) = (self.evaluator.eval(term), self.evaluator.eval(part))
                else {
                    return;
                };
                let slope = match (op, at) {
                    (Op::Neg, _) | (Op::Sub, 1) => Int::NEG_ONE,
                    (Op::Mul, _) => args[0].as_int().filter(|factor| !factor.is_zero()).cloned().unwrap_or(Int::ONE),
                    _ => Int::ONE,
                };
                self.assign(part, Value::Int(own + (target - whole) / slope));
            }
            _ => {
                let free = self.free_in(term);
                let chosen = self.rng.choice(free.iter().cloned());
                self.randomize(chosen.as_slice());
            }
        });
    }
}
