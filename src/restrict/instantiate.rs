//! Restriction to the cells that a formula itself reads: the index set of Bradley, Manna and Sipma, which the
//! paper's small-model argument rests on.
//!
//! Each quantifier becomes a Boolean variable, tied to it by instances and Skolem witnesses. All of those are
//! valid, so if the result is unsatisfiable then so is the input. The converse holds only in easy cases.

use super::{
    exact::{self, Axiom},
    trigger::{Pattern, Trigger, pattern},
};
use crate::term::{Map, Op, Set, Sort, Term, unique};
use hashbrown::HashMap;
use std::rc::Rc;

/// An index that only a longer chain of instances brings up is not instantiated on.
const GENERATIONS: u32 = 3;
const MOST_INSTANCES: usize = 1500;

/// A formula with variables for its outermost quantifiers, and what it brings up.
struct Abstraction {
    formula: Term,
    /// Each quantifier, and whether the formula can need it true or false.
    quantifiers: Vec<(Term, bool)>,
    /// Array variable and index.
    reads: Vec<(Term, Term)>,
    /// Equations between arrays, and whether the formula can need them true or false.
    array_equations: Vec<(Term, bool)>,
}

/// Remembers its work, since the queries of one search share most of their parts.
#[derive(Default)]
pub struct Instantiator {
    /// Whether instances keep their written form, so that the verifier meets the same inner quantifiers.
    is_exact: bool,
    /// The quantifiers and array equations met so far; a position here names their variables.
    named: Set<Term>,
    patterns: HashMap<Term, Rc<Pattern>>,
    abstractions: HashMap<Term, Rc<Abstraction>>,
    instances: HashMap<(Term, Term), Term>,
    solutions: HashMap<(Term, Term), Term>,
}

pub struct Ground {
    /// The given formulas, and the instances and witnesses of all quantifiers.
    pub formulas: Vec<Term>,
    /// The premises, in order.
    pub premises: Vec<Term>,
    /// Each array variable and index that is read or written, and whether the given formulas bring it up themselves.
    pub reads: Vec<((Term, Term), bool)>,
    /// The reason for each instance and witness, in order.
    pub axioms: Vec<Axiom>,
}

#[derive(Default)]
struct Progress {
    axioms: Set<Term>,
    reasons: Vec<Axiom>,
    instances: Set<Term>,
    /// The quantifiers and array equations that have been dealt with, each at a truth value.
    seen: Set<(Term, bool)>,
    /// Each quantifier in universal use, its generation, and how many reads it has been matched with.
    universals: Vec<(Term, u32, Option<usize>)>,
    reads: Set<(Term, Term)>,
    generations: Map<Term, u32>,
    arrays_alias: bool,
}

impl Instantiator {
    pub fn exact() -> Instantiator {
        Instantiator { is_exact: true, ..Instantiator::default() }
    }

    fn variable(&mut self, tag: &'static str, about: &Term, sort: &Sort) -> Term {
        Term::fresh(tag, self.named.insert_full(about.clone()).0 as u64, sort)
    }

    fn without_quantifiers(&mut self, formula: &Term) -> Term {
        formula.rewrite(|term| match term.binder() {
            Some(_) => Some(self.variable("holds", term, &Sort::Bool)),
            None if term.has_quantifier() => None,
            None => Some(term.clone()),
        })
    }

    pub fn ground(&mut self, given: &[Term], premises: &[Term]) -> Ground {
        if self.instances.len() > 200_000 {
            *self = Instantiator { is_exact: self.is_exact, ..Instantiator::default() };
        }
        let mut progress = Progress::default();
        let mut formulas: Vec<Term> = given.iter().map(|formula| self.absorb(formula, 0, &mut progress)).collect();
        let own_reads = progress.reads.len();
        let premises = premises.iter().map(|formula| self.absorb(formula, 0, &mut progress)).collect();
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            let mut next = 0;
            while let Some((quantifier, born, matched)) = progress.universals.get(next).cloned() {
                progress.universals[next].2 = Some(progress.reads.len());
                next += 1;
                for (value, generation) in self.matches(&quantifier, matched, &progress) {
                    if generation < GENERATIONS && progress.axioms.len() < MOST_INSTANCES {
                        is_growing = true;
                        self.add_instance(&quantifier, &value, true, born.max(generation + 1), &mut progress);
                    }
                }
            }
        }
        formulas.extend(progress.axioms);
        Ground {
            formulas,
            premises,
            axioms: progress.reasons,
            reads: progress.reads.into_iter().zip(0..).map(|(read, at)| (read, at < own_reads)).collect(),
        }
    }

    /// The values for `quantifier` that the reads after the first `matched` suggest, with their generations.
    fn matches(&mut self, quantifier: &Term, matched: Option<usize>, progress: &Progress) -> Vec<(Term, u32)> {
        let pattern = self.patterns.entry(quantifier.clone()).or_insert_with(|| Rc::new(pattern(quantifier))).clone();
        let mut values: Vec<(Term, u32)> =
            pattern.fixed.iter().filter(|_| matched.is_none()).map(|value| (value.clone(), GENERATIONS - 2)).collect();
        for (array, index) in progress.reads.iter().skip(matched.unwrap_or(0)) {
            let generation = progress.generations.get(index).copied().unwrap_or(0);
            if pattern.triggers.is_empty() && quantifier.binder() == Some(index.sort()) {
                values.push((index.clone(), generation));
            }
            for trigger in
                pattern.triggers.iter().filter(|trigger| progress.arrays_alias || trigger.arrays.contains(array))
            {
                if trigger.solution.sort() == index.sort() {
                    let solve = || trigger.solution.replace(&Trigger::cell(index.sort()), index);
                    values.push((
                        self.solutions.entry((trigger.solution.clone(), index.clone())).or_insert_with(solve).clone(),
                        generation,
                    ));
                }
            }
        }
        values
    }

    fn add_instance(
        &mut self,
        quantifier: &Term,
        value: &Term,
        is_universal: bool,
        generation: u32,
        progress: &mut Progress,
    ) {
        let truth = matches!(quantifier.op(), Op::Forall(_)) == is_universal;
        let key = (quantifier.clone(), if is_universal { value.clone() } else { quantifier.clone() });
        let axiom = self.instances.get(&key).cloned().unwrap_or_else(|| {
            let premise = self.variable("holds", quantifier, &Sort::Bool).signed(truth);
            let axiom = match self.is_exact.then(|| exact::body_at(quantifier, value)).flatten() {
                Some(body) => Term::new(Op::Implies, vec![premise, exact::signed(&body, truth)]),
                None => premise.implies(&quantifier.instance(value).signed(truth)),
            };
            self.instances.insert(key, axiom.clone());
            axiom
        });
        if progress.instances.insert(axiom.clone()) {
            let (quantifier, value) = (quantifier.clone(), value.clone());
            progress.reasons.push(match is_universal {
                true => Axiom::Instance { quantifier, value },
                false => Axiom::Witness { quantifier, variable: value },
            });
            let ground = crate::term::deep(|| self.absorb(&axiom, generation, progress));
            progress.axioms.extend((!ground.is_true()).then_some(ground));
        }
    }

    fn absorb(&mut self, formula: &Term, generation: u32, progress: &mut Progress) -> Term {
        let known = self.abstractions.get(formula).cloned().unwrap_or_else(|| {
            let known = Rc::new(abstraction(formula, self.without_quantifiers(formula), self.is_exact));
            self.abstractions.insert(formula.clone(), known.clone());
            known
        });
        for (array, index) in &known.reads {
            progress.generations.entry(index.clone()).or_insert(generation);
            progress.reads.insert((array.clone(), index.clone()));
        }
        for (equation, truth) in &known.array_equations {
            progress.arrays_alias |= truth;
            if let (false, [left, right], Some((index, _))) =
                (truth, equation.args(), equation.args()[0].sort().as_array())
                && progress.seen.insert((equation.clone(), false))
            {
                let cell = self.variable("differs", equation, index);
                progress.reasons.push(Axiom::Difference { equation: equation.clone(), variable: cell.clone() });
                let differ = left.select(&cell).equals(&right.select(&cell)).negated();
                let differ = self.absorb(&differ, generation, progress);
                progress.axioms.insert(self.without_quantifiers(equation).or(&differ));
            }
        }
        for (quantifier, truth) in &known.quantifiers {
            if !progress.seen.insert((quantifier.clone(), *truth)) {
                continue;
            }
            match quantifier.binder() {
                _ if matches!(quantifier.op(), Op::Forall(_)) == *truth => {
                    progress.universals.push((quantifier.clone(), generation.saturating_sub(1), None))
                }
                Some(sort) => {
                    let witness = self.variable("skolem", quantifier, sort);
                    self.add_instance(quantifier, &witness, false, generation, progress);
                }
                None => {}
            }
        }
        known.formula.clone()
    }
}

fn abstraction(formula: &Term, ground: Term, is_exact: bool) -> Abstraction {
    let (mut visited, mut next) = (Set::from_iter([(formula.clone(), true)]), 0);
    while let Some((term, truth)) = visited.get_index(next).cloned() {
        next += 1;
        for (position, arg) in term.args().iter().enumerate().filter(|_| term.binder().is_none()) {
            let truths: &[bool] = match term.op() {
                Op::And | Op::Or => &[truth],
                Op::Not => &[!truth],
                Op::Implies => &[truth == (position > 0)],
                Op::Ite if position > 0 && term.is_bool() => &[truth],
                _ => &[true, false],
            };
            visited.extend(truths.iter().map(|&truth| (arg.clone(), truth)));
        }
    }
    let with_roots = |(array, index): (Term, Term)| {
        // Any term will do as a value, and two spellings of one index would double the instances.
        let index = if is_exact { index.simplified() } else { index };
        Trigger::roots(&array).into_iter().map(move |root| (root, index.clone()))
    };
    let compares_arrays = |term: &Term| *term.op() == Op::Eq && term.args()[0].sort().is_array();
    Abstraction {
        reads: unique(
            Trigger::accesses(formula).into_iter().filter(|(array, _)| array.is_closed()).flat_map(with_roots),
        ),
        formula: ground,
        quantifiers: visited.iter().filter(|(term, _)| term.binder().is_some()).cloned().collect(),
        array_equations: visited.into_iter().filter(|(term, _)| compares_arrays(term)).collect(),
    }
}
