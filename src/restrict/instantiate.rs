//! Restriction to the cells that a formula itself reads: the index set of Bradley, Manna and Sipma, which the
//! paper's small-model argument rests on.
//!
//! Each quantifier becomes a Boolean variable, tied to it by instances and Skolem witnesses. All of those are
//! valid, so if the result is unsatisfiable then so is the input. The converse holds only in easy cases.

use crate::term::{Linear, Map, Op, Set, Sort, Term, Value, unique};
use hashbrown::HashMap;
use std::rc::Rc;

/// An index that only a longer chain of instances brings up is not instantiated on.
const GENERATIONS: u32 = 3;
const MOST_INSTANCES: usize = 1500;

/// A place where a variable is used as an index.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Trigger {
    /// The array variables that the read can reach.
    pub arrays: Vec<Term>,
    /// The variable's value at which the read is of the cell [`Trigger::cell`].
    pub solution: Term,
}

impl Trigger {
    pub fn cell(sort: &Sort) -> Term {
        Term::fresh("cell", 0, sort)
    }

    /// The reads in `body` whose index depends on `variable` and on no other quantified one.
    pub fn all(body: &Term, variable: &Term) -> Vec<Trigger> {
        let trigger = |(array, index): (Term, Term)| {
            let cell = Trigger::cell(index.sort());
            let solution = if index == *variable {
                cell
            } else if index.is_int() {
                Linear::difference(&index, &cell).solve(variable)?
            } else {
                return None;
            };
            Some(Trigger { arrays: Trigger::roots(&array), solution })
        };
        unique(Trigger::accesses(body).into_iter().filter_map(trigger))
    }

    /// The array and the closed index of each read and write.
    pub fn accesses(formula: &Term) -> Vec<(Term, Term)> {
        let access = |term: Term| match term.view() {
            (Op::Select | Op::Store, [array, index, ..]) if index.is_closed() => Some((array.clone(), index.clone())),
            _ => None,
        };
        formula.subterms().into_iter().filter_map(access).collect()
    }

    pub fn roots(array: &Term) -> Vec<Term> {
        let (mut reached, mut next) = (Set::from_iter([array.clone()]), 0);
        while let Some(current) = reached.get_index(next).cloned() {
            next += 1;
            reached.extend(current.args().iter().filter(|arg| arg.sort().is_array()).cloned());
        }
        reached.into_iter().filter(|term| term.args().is_empty()).collect()
    }
}

/// What is known of one quantifier, whatever formula it stands in.
struct Pattern {
    triggers: Vec<Trigger>,
    /// Instances worth trying whatever is read: the ends of its range, and cells that it writes itself.
    fixed: Vec<Term>,
}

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
}

#[derive(Default)]
struct Progress {
    axioms: Set<Term>,
    seen: Set<(Term, bool)>,
    /// Each quantifier in universal use, its generation, and how many reads it has been matched with.
    universals: Vec<(Term, u32, Option<usize>)>,
    reads: Set<(Term, Term)>,
    generations: Map<Term, u32>,
    arrays_alias: bool,
}

fn stand_in(quantifier: &Term) -> Term {
    Term::fresh("holds", quantifier.fingerprint(), &Sort::Bool)
}

impl Instantiator {
    pub fn ground(&mut self, given: &[Term], premises: &[Term]) -> Ground {
        if self.instances.len() > 200_000 {
            *self = Instantiator::default();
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
        let build = || stand_in(quantifier).signed(truth).implies(&quantifier.instance(value).signed(truth));
        let axiom = self
            .instances
            .entry((quantifier.clone(), if is_universal { value.clone() } else { quantifier.clone() }))
            .or_insert_with(build)
            .clone();
        if progress.seen.insert((axiom.clone(), true)) {
            let ground = crate::term::deep(|| self.absorb(&axiom, generation, progress));
            progress.axioms.extend((!ground.is_true()).then_some(ground));
        }
    }

    fn absorb(&mut self, formula: &Term, generation: u32, progress: &mut Progress) -> Term {
        let known = self.abstractions.entry(formula.clone()).or_insert_with(|| Rc::new(abstraction(formula))).clone();
        for (array, index) in &known.reads {
            progress.generations.entry(index.clone()).or_insert(generation);
            progress.reads.insert((array.clone(), index.clone()));
        }
        for (equation, truth) in &known.array_equations {
            progress.arrays_alias |= truth;
            if let (false, [left, right], Some((index, _))) =
                (truth, equation.args(), equation.args()[0].sort().as_array())
            {
                let cell = Term::fresh("differs", equation.fingerprint(), index);
                let differ = left.select(&cell).equals(&right.select(&cell)).negated();
                let differ = self.absorb(&differ, generation, progress);
                progress.axioms.insert(without_quantifiers(equation).or(&differ));
            }
        }
        for (quantifier, truth) in &known.quantifiers {
            if !progress.seen.insert((stand_in(quantifier), *truth)) {
                continue;
            }
            match quantifier.binder() {
                _ if matches!(quantifier.op(), Op::Forall(_)) == *truth => {
                    progress.universals.push((quantifier.clone(), generation.saturating_sub(1), None))
                }
                Some(sort) => {
                    let witness = Term::fresh("skolem", quantifier.fingerprint(), sort);
                    self.add_instance(quantifier, &witness, false, generation, progress);
                }
                None => {}
            }
        }
        known.formula.clone()
    }
}

fn without_quantifiers(formula: &Term) -> Term {
    formula
        .rewrite(|term| if term.has_quantifier() { term.binder().map(|_| stand_in(term)) } else { Some(term.clone()) })
}

fn abstraction(formula: &Term) -> Abstraction {
    let (mut visited, mut next) = (Set::from_iter([(formula.clone(), true)]), 0);
    while let Some((term, truth)) = visited.get_index(next).cloned() {
        next += 1;
        for (position, arg) in term.args().iter().enumerate().filter(|_| term.binder().is_none()) {
            let truths: &[bool] = match term.op() {
                Op::And | Op::Or => &[truth],
                Op::Not => &[!truth],
                Op::Ite if position > 0 && term.is_bool() => &[truth],
                _ => &[true, false],
            };
            visited.extend(truths.iter().map(|&truth| (arg.clone(), truth)));
        }
    }
    let ground = without_quantifiers(formula);
    let with_roots =
        |(array, index): (Term, Term)| Trigger::roots(&array).into_iter().map(move |root| (root, index.clone()));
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

fn pattern(quantifier: &Term) -> Pattern {
    let Some((variable, body)) = quantifier.opened() else {
        return Pattern { triggers: Vec::new(), fixed: Vec::new() };
    };
    let triggers = Trigger::all(&body, &variable);
    let mut fixed = Vec::new();
    if variable.sort().small_cardinality().is_some_and(|count| count <= 4) {
        fixed.extend(Value::domain(variable.sort(), &[]).into_iter().map(Term::constant));
    }
    let written =
        body.subterms().into_iter().filter(|term| *term.op() == Op::Store).map(|store| store.args()[1].clone());
    for index in written.filter(|index| index.is_closed() && !index.contains(&variable)) {
        let fitting = triggers.iter().filter(|trigger| trigger.solution.sort() == index.sort());
        fixed.extend(fitting.map(|trigger| trigger.solution.replace(&Trigger::cell(index.sort()), &index)));
    }
    // A witness is often an end of its range; an equation names its instance outright.
    let wants_ends = triggers.is_empty() || matches!(quantifier.op(), Op::Exists(_));
    for (form, is_equation) in body.subterms().iter().filter(|term| term.is_closed()).filter_map(Linear::of_comparison)
    {
        if wants_ends || is_equation {
            let outside = (!is_equation && matches!(quantifier.op(), Op::Forall(_))).then(|| form.clone().shifted(-1));
            fixed.extend(outside.iter().chain([&form]).filter_map(|form| form.solve(&variable)));
        }
    }
    if wants_ends && fixed.is_empty() && variable.is_int() {
        fixed.extend(body.subterms().into_iter().filter(|part| part.as_int().is_some()).take(2).chain([Term::int(0)]));
    }
    Pattern { triggers, fixed: unique(fixed) }
}
