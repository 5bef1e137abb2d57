//! Formulas as clauses over bounds and equations of arrays.
//!
//! A gate only implies its formula, so a gate that nothing needs stays unassigned. An `ite`, a quotient and a read are
//! variables, whose definitions a switch turns on as soon as an atom about them is assigned.

use super::{
    Solver,
    number::Number,
    sat::{Duty, Lit},
    simplex::{Sum, combined},
};
use crate::term::{Int, Linear, Op, Set, Sort, Term, deep};
use dashu_int::ops::{DivEuclid, Gcd};
use std::{collections::BTreeMap, rc::Rc};

/// The formula has something other than Booleans, linear integers, and arrays from integers.
#[derive(Clone, Copy, Debug)]
pub struct Unsupported;

/// What a propositional variable stands for.
#[derive(Clone)]
pub enum Meaning {
    /// A gate, a switch, or a Boolean of the problem: false unless it is assigned.
    Plain,
    /// That a variable of the simplex is at most the first number. The second is one more.
    AtMost(usize, Number, Number),
    SameArrays(Term),
}

#[derive(Clone)]
pub struct Form {
    pub sum: Sum,
    pub constant: Int,
}

/// What an atom brings with it.
#[derive(Default)]
struct Needs {
    switches: Set<Lit>,
    /// Reads, writes and constant arrays.
    accesses: Set<Term>,
}

fn is_supported(sort: &Sort) -> bool {
    match sort.as_array() {
        Some((index, element)) => *index == Sort::Int && is_supported(element),
        None => *sort == Sort::Int,
    }
}

impl Solver {
    fn add_variable(&mut self, meaning: Meaning) -> Lit {
        self.meanings.push(meaning);
        self.sat.add_variable()
    }

    /// Adds clauses that give the formula this truth value wherever `condition` is true.
    pub(super) fn require(&mut self, condition: Option<Lit>, formula: &Term, truth: bool) -> Result<(), Unsupported> {
        let cases: Vec<Vec<(Term, bool)>> = match formula.view() {
            (Op::Not, [inner]) => return self.require(condition, inner, !truth),
            (op @ (Op::And | Op::Or), parts) if (*op == Op::And) == truth => {
                return deep(|| parts.iter().try_for_each(|part| self.require_part(condition, part, truth)));
            }
            (Op::And | Op::Or, parts) => vec![parts.iter().map(|part| (part.clone(), truth)).collect()],
            (Op::Ite, [test, then, otherwise]) => {
                vec![
                    vec![(test.clone(), false), (then.clone(), truth)],
                    vec![(test.clone(), true), (otherwise.clone(), truth)],
                ]
            }
            (Op::Eq, [left, right]) if left.is_bool() => {
                [true, false].map(|side| vec![(left.clone(), side), (right.clone(), side != truth)]).into()
            }
            (Op::Eq, [left, right]) if left.is_int() => {
                let halves = [left.at_most(right), right.at_most(left)].map(|half| (half, truth));
                if truth { halves.map(|half| vec![half]).into() } else { vec![halves.into()] }
            }
            _ => vec![vec![(formula.clone(), truth)]],
        };
        for case in cases {
            let mut literals: Vec<Lit> = condition.iter().map(|&condition| !condition).collect();
            for (part, truth) in case {
                literals.push(deep(|| self.literal(&part, truth))?);
            }
            let is_dormant = |it: &&Lit| !it.is_positive() && matches!(self.meanings[it.variable()], Meaning::Plain);
            let duty = literals.iter().find(is_dormant).map_or(Duty::Always, |&literal| Duty::Once(!literal));
            self.sat.add_clause(&literals, duty);
        }
        Ok(())
    }

    /// As [`Solver::require`], but a conjunction that may be shared is encoded once.
    fn require_part(&mut self, condition: Option<Lit>, part: &Term, truth: bool) -> Result<(), Unsupported> {
        let inner = if *part.op() == Op::Not { &part.args()[0] } else { part };
        if *inner.op() != Op::And && !(*inner.op() == Op::Or && (inner == part) != truth) {
            return self.require(condition, part, truth);
        }
        let literals: Vec<Lit> = condition.map(|it| !it).into_iter().chain([self.literal(part, truth)?]).collect();
        self.sat.add_clause(&literals, Duty::Never);
        Ok(())
    }

    /// A literal that implies that the formula has this truth value.
    pub(super) fn literal(&mut self, formula: &Term, truth: bool) -> Result<Lit, Unsupported> {
        if let Some(&known) = self.literals.get(&(formula.clone(), truth)) {
            return Ok(known);
        }
        let atom = match formula.view() {
            (Op::Not, [inner]) => return self.literal(inner, !truth),
            (Op::Const(value), _) => self.constant(value.is_true()),
            (Op::Var(..), _) => self.add_variable(Meaning::Plain),
            (Op::Le | Op::Lt, _) => self.comparison(formula)?,
            (Op::Eq, [left, _]) if left.sort().is_array() => {
                let atom = self.add_variable(Meaning::SameArrays(formula.clone()));
                self.attach(atom, formula)?;
                atom
            }
            (Op::Eq, [left, _]) if !left.is_bool() && !left.is_int() => return Err(Unsupported),
            (Op::And | Op::Or | Op::Ite | Op::Eq, _) => {
                let gate = self.add_variable(Meaning::Plain);
                self.require(Some(gate), formula, truth)?;
                if let Some(&opposite) = self.literals.get(&(formula.clone(), !truth)) {
                    self.sat.add_clause(&[!gate, !opposite], Duty::Never);
                }
                self.literals.insert((formula.clone(), truth), gate);
                return Ok(gate);
            }
            _ => return Err(Unsupported),
        };
        self.literals.extend([((formula.clone(), true), atom), ((formula.clone(), false), !atom)]);
        Ok(if truth { atom } else { !atom })
    }

    fn constant(&mut self, truth: bool) -> Lit {
        let literal = self.add_variable(Meaning::Plain);
        self.sat.add_clause(&[if truth { literal } else { !literal }], Duty::Never);
        literal
    }

    fn comparison(&mut self, atom: &Term) -> Result<Lit, Unsupported> {
        let (linear, _) = Linear::of_comparison(atom).ok_or(Unsupported)?;
        let Form { sum, constant } = self.linear(&linear)?;
        let Some((_, first)) = sum.first() else { return Ok(self.constant(constant <= Int::ZERO)) };
        let content = sum.iter().fold(Int::ZERO, |content, (_, factor)| content.gcd(factor.floor()).into());
        let (is_upper, limit) = (first.is_positive(), (-constant).div_euclid(&content));
        let sum = combined(&[], &(&Number::ONE / &Number::from(if is_upper { content } else { -content })), &sum);
        let variable = match &sum[..] {
            [(only, _)] => *only,
            _ => *self.sums.entry(sum).or_insert_with_key(|sum| self.simplex.add_variable(sum.clone())),
        };
        let literal = if is_upper { self.at_most(variable, limit) } else { !self.at_most(variable, -limit - 1) };
        self.attach(literal, atom)?;
        Ok(literal)
    }

    /// The atom for an upper bound, tied to the next weaker and the next stronger one.
    pub(super) fn at_most(&mut self, variable: usize, limit: Int) -> Lit {
        let ladder: &mut BTreeMap<Int, Lit> = self.ladders.entry(variable).or_default();
        if let Some(&known) = ladder.get(&limit) {
            return known;
        }
        let stronger = ladder.range(..&limit).next_back().map(|(_, &literal)| literal);
        let weaker = ladder.range(&limit..).next().map(|(_, &literal)| literal);
        let atom = self.add_variable(Meaning::AtMost(variable, limit.clone().into(), (&limit + Int::ONE).into()));
        self.ladders.entry(variable).or_default().insert(limit, atom);
        stronger.into_iter().for_each(|stronger| self.sat.add_clause(&[!stronger, atom], Duty::Never));
        weaker.into_iter().for_each(|weaker| self.sat.add_clause(&[!atom, weaker], Duty::Never));
        atom
    }

    fn linear(&mut self, linear: &Linear) -> Result<Form, Unsupported> {
        let mut total = Form { sum: Sum::new(), constant: linear.constant.clone() };
        for (atom, factor) in &linear.atoms {
            let form = deep(|| self.form(atom))?;
            total.sum = combined(&total.sum, &factor.clone().into(), &form.sum);
            total.constant += factor * &form.constant;
        }
        Ok(total)
    }

    /// An integer term over the variables of the simplex.
    fn form(&mut self, term: &Term) -> Result<Rc<Form>, Unsupported> {
        if let Some(known) = self.forms.get(term) {
            return Ok(known.clone());
        }
        let form = match term.view() {
            (Op::Div | Op::Mod, [_, divisor]) if divisor.as_int().is_none_or(|it| *it <= Int::ZERO) => {
                return Err(Unsupported);
            }
            (Op::Var(..) | Op::Ite | Op::Select | Op::Div | Op::Abs, _) => {
                Form { sum: vec![(self.simplex.add_variable(Sum::new()), Number::ONE)], constant: Int::ZERO }
            }
            (Op::Mod, [dividend, divisor]) => self.linear(&Linear::of(&remainder(dividend, divisor)))?,
            (Op::Add, parts) => {
                let mut linear = Linear::default();
                parts.iter().for_each(|part| linear.add(part, &Int::ONE));
                self.linear(&linear)?
            }
            _ => match Linear::of(term) {
                linear if linear.atoms.contains_key(term) => return Err(Unsupported),
                linear => self.linear(&linear)?,
            },
        };
        Ok(self.forms.entry(term.clone()).or_insert(Rc::new(form)).clone())
    }

    /// Makes either value of the atom turn on the definitions of what it mentions.
    fn attach(&mut self, atom: Lit, formula: &Term) -> Result<(), Unsupported> {
        let (mut needs, mut seen) = (Needs::default(), Set::default());
        let mut pending: Vec<Term> = formula.args().to_vec();
        while let Some(term) = pending.pop() {
            if !is_supported(term.sort()) {
                return Err(Unsupported);
            }
            if !seen.insert(term.clone()) {
                continue;
            }
            match term.view() {
                (Op::Ite | Op::Div | Op::Abs, _) => drop(needs.switches.insert(self.definition(&term)?)),
                (Op::Mod, [dividend, divisor]) => pending.push(remainder(dividend, divisor)),
                (Op::Const(_), _) if term.sort().is_array() => {
                    needs.accesses.insert(term.clone());
                    pending.extend(super::arrays::spelled_out(&term));
                }
                (Op::Select | Op::Store | Op::ConstArray(_), args) => {
                    needs.accesses.insert(term.clone());
                    pending.extend(args.iter().cloned());
                    args.iter().chain([&term]).filter(|it| it.is_int()).try_for_each(|it| self.form(it).map(drop))?;
                }
                (Op::Var(..) | Op::Const(_) | Op::Add | Op::Sub | Op::Neg | Op::Mul, args) => {
                    pending.extend_from_slice(args)
                }
                _ => return Err(Unsupported),
            }
        }
        for switch in needs.switches {
            [atom, !atom].into_iter().for_each(|value| self.sat.add_clause(&[!value, switch], Duty::Never));
        }
        if !needs.accesses.is_empty() {
            self.accesses.entry(atom.variable()).or_default().extend(needs.accesses);
        }
        Ok(())
    }

    /// The switch for what an `ite`, a quotient or an absolute value is.
    fn definition(&mut self, term: &Term) -> Result<Lit, Unsupported> {
        if let Some(&known) = self.definitions.get(term) {
            return Ok(known);
        }
        let switch = self.add_variable(Meaning::Plain);
        self.definitions.insert(term.clone(), switch);
        // The simplifier knows what the term means, and would reduce its definition to `true`.
        let (is, zero) = (|value: &Term| Term::new(Op::Eq, vec![term.clone(), value.clone()]), Term::int(0));
        let meaning = match term.view() {
            (Op::Ite, [test, then, otherwise]) => test.ite(&is(then), &is(otherwise)),
            (Op::Abs, [inner]) => zero.at_most(inner).ite(&is(inner), &is(&zero.minus(inner))),
            (_, [dividend, divisor]) => {
                let rest = dividend.minus(&term.times(divisor));
                zero.at_most(&rest).and(&rest.below(divisor))
            }
            _ => return Err(Unsupported),
        };
        deep(|| self.require(Some(switch), &meaning, true))?;
        Ok(switch)
    }
}

fn remainder(dividend: &Term, divisor: &Term) -> Term {
    dividend.minus(&Term::make(Op::Div, vec![dividend.clone(), divisor.clone()]).times(divisor))
}
