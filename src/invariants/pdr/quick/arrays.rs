//! Arrays by lemmas on demand (Brummayer and Biere): reads are free variables until a model shows two that must agree
//! and do not.
//!
//! Two arrays agree at an index if a path of true equations, and of writes to other indices, joins them.

use super::{Solver, encode::Meaning};
use crate::term::{Array, Background, Int, Map, Op, Set, Sort, Term, Value, deep};

/// A link between two arrays.
#[derive(Clone)]
enum Link {
    Equation(Term),
    /// They differ at most at this index, which has this value.
    Write(Term, Int),
    Spelling,
}

/// What a model of the bounds says of the arrays.
#[derive(Default)]
pub struct Arrays {
    links: Map<Term, Vec<(Term, Link)>>,
    /// For each value of an index: arrays, indices with that value, and what the arrays hold there.
    reads: Map<Int, Vec<[Term; 3]>>,
    constants: Vec<Term>,
    different: Vec<Term>,
    cells: Map<Term, Vec<(Int, Term)>>,
    backgrounds: Map<Term, Term>,
}

/// A constant array as writes to an array that is the same everywhere.
pub fn spelled_out(constant: &Term) -> Option<Term> {
    let array = constant.as_value()?.as_array()?;
    let plain = Term::new(Op::ConstArray(Sort::Int), vec![Term::constant(array.background().typical().clone())]);
    let write = |inner, (index, element): &(Value, Value)| {
        Term::new(Op::Store, vec![inner, Term::constant(index.clone()), Term::constant(element.clone())])
    };
    Some(array.cells().iter().fold(plain, write))
}

impl Arrays {
    fn link(&mut self, one: &Term, other: &Term, link: Link) {
        self.links.entry(one.clone()).or_default().push((other.clone(), link.clone()));
        self.links.entry(other.clone()).or_default().push((one.clone(), link));
    }

    /// The arrays that agree with `start` at the index, or nearly everywhere; each with the one before it on a path.
    fn joined(&self, start: &Term, index: Option<&Int>) -> Map<Term, Option<(usize, Link)>> {
        let (mut reached, mut next) = (Map::from_iter([(start.clone(), None)]), 0);
        while let Some((array, _)) = reached.get_index(next) {
            for (other, link) in self.links.get(array).into_iter().flatten() {
                if !matches!(link, Link::Write(_, place) if Some(place) == index) && !reached.contains_key(other) {
                    reached.insert(other.clone(), Some((next, link.clone())));
                }
            }
            next += 1;
        }
        reached
    }
}

/// The ways in which the path to `end` could fail to carry the cell at `index`.
fn breaks(paths: &Map<Term, Option<(usize, Link)>>, end: &Term, index: Option<&Term>) -> Vec<Term> {
    let steps = std::iter::successors(paths[end].as_ref(), |(before, _)| paths[*before].as_ref());
    let broken = |(_, link): &(usize, Link)| match link {
        Link::Equation(equation) => Some(equation.negated()),
        Link::Write(written, _) => index.map(|index| written.equals(index)),
        Link::Spelling => None,
    };
    steps.filter_map(broken).collect()
}

impl Solver {
    pub(super) fn number(&self, term: &Term) -> Int {
        self.forms.get(term).map_or(Int::ZERO, |form| self.simplex.total(&form.sum).floor() + &form.constant)
    }

    pub(super) fn value(&self, arrays: &Arrays, term: &Term) -> Value {
        match term.sort().as_array() {
            _ if let Some(value) = term.as_value() => value.clone(),
            Some((index, element)) => deep(|| {
                let background =
                    arrays.backgrounds.get(term).map_or(Value::nth(element, 0), |it| self.value(arrays, it));
                let mut array = Array::new(index.clone(), Background::Constant(background));
                for (place, element) in arrays.cells.get(term).into_iter().flatten() {
                    array.set(Value::Int(place.clone()), self.value(arrays, element));
                }
                array.into()
            }),
            None if term.is_bool() => {
                Value::Bool(self.literals.get(&(term.clone(), true)).is_some_and(|&literal| self.sat.holds(literal)))
            }
            None => Value::Int(self.number(term)),
        }
    }

    fn assigned_arrays(&self) -> Arrays {
        let (mut arrays, mut accesses) = (Arrays::default(), Set::<&Term>::default());
        for literal in &self.sat.trail {
            accesses.extend(self.accesses.get(&literal.variable()).into_iter().flatten());
            match &self.meanings[literal.variable()] {
                Meaning::SameArrays(equation) if literal.is_positive() => {
                    arrays.link(&equation.args()[0], &equation.args()[1], Link::Equation(equation.clone()));
                }
                Meaning::SameArrays(equation) => arrays.different.push(equation.clone()),
                _ => {}
            }
        }
        for access in accesses {
            let read = match access.view() {
                (Op::Select, [array, index]) => [array, index, access],
                (Op::Store, [inner, index, element]) => {
                    arrays.link(access, inner, Link::Write(index.clone(), self.number(index)));
                    [access, index, element]
                }
                _ => {
                    match spelled_out(access) {
                        Some(spelled) => arrays.link(access, &spelled, Link::Spelling),
                        None => arrays.constants.push(access.clone()),
                    }
                    continue;
                }
            };
            arrays.reads.entry(self.number(read[1])).or_default().push(read.map(Term::clone));
        }
        arrays
    }

    /// Whether the model has the two equal. For arrays that takes a true equation.
    fn agree(&self, one: &Term, other: &Term) -> bool {
        if one.is_int() {
            return self.number(one) == self.number(other);
        }
        let equation = one.equals(other);
        equation.is_true() || self.literals.get(&(equation, true)).is_some_and(|&literal| self.sat.holds(literal))
    }

    /// The arrays of the model, and the lemmas that it breaks.
    pub(super) fn check_arrays(&self) -> (Arrays, Vec<Vec<Term>>) {
        let (mut arrays, mut lemmas) = (self.assigned_arrays(), Vec::new());
        for (place, mut reads) in std::mem::take(&mut arrays.reads) {
            while let Some([array, index, element]) = reads.pop() {
                let paths = arrays.joined(&array, Some(&place));
                let others = reads.extract_if(.., |read| paths.contains_key(&read[0]));
                let constants = arrays.constants.iter().filter(|constant| paths.contains_key(*constant));
                for [end, same, held] in others.chain(constants.map(|it| [it, &index, &it.args()[0]].map(Term::clone)))
                {
                    if !self.agree(&element, &held) {
                        let claim = vec![index.equals(&same).negated(), element.equals(&held)];
                        lemmas.push([claim, breaks(&paths, &end, Some(&index))].concat());
                    }
                }
                paths
                    .into_keys()
                    .for_each(|it| arrays.cells.entry(it).or_default().push((place.clone(), element.clone())));
            }
        }
        while let Some(constant) = arrays.constants.pop() {
            let (paths, element) = (arrays.joined(&constant, None), &constant.args()[0]);
            for other in arrays.constants.extract_if(.., |other| paths.contains_key(other)) {
                if !self.agree(element, &other.args()[0]) {
                    lemmas.push([vec![element.equals(&other.args()[0])], breaks(&paths, &other, None)].concat());
                }
            }
            arrays.backgrounds.extend(paths.into_keys().map(|array| (array, element.clone())));
        }
        for equation in arrays.different.iter().filter(|_| lemmas.is_empty()).collect::<Vec<_>>() {
            let [left, right] = [0, 1].map(|side| &equation.args()[side]);
            if self.value(&arrays, left).same(&self.value(&arrays, right)) {
                let cell = Term::fresh("differs", equation.fingerprint(), &Sort::Int);
                lemmas.push(vec![equation.clone(), left.select(&cell).equals(&right.select(&cell)).negated()]);
            }
        }
        (arrays, lemmas)
    }
}
