//! Formulas over leaves to formulas over the user's own sorts.

use super::layout::{Kind, Layout};
use crate::term::{Array, Background, Datatype, Helper, Map, Op, Term, Value, Var, deep, unique};
use hashbrown::HashMap;
use std::sync::Arc;

/// A leaf of a value, in terms of that value.
#[derive(Clone)]
pub enum View {
    Term(Term),
    /// A leaf of a table. It has no term until it has been read at enough `keys`.
    Column {
        array: Term,
        index: Arc<Layout>,
        element: Arc<Layout>,
        leaf: usize,
        keys: Vec<Term>,
    },
}

impl View {
    pub fn term(self) -> Option<Term> {
        if let View::Term(term) = self { Some(term) } else { None }
    }

    fn read(mut self, key: &Term) -> Option<View> {
        match &mut self {
            View::Term(row) => *row = row.select(key),
            View::Column { keys, .. } => keys.push(key.clone()),
        }
        self.settled()
    }

    fn settled(self) -> Option<View> {
        match &self {
            View::Column { array, index, element, leaf, keys } if keys.len() == index.key_sorts().len() => {
                let width = element.leaves.len();
                let cell = array.select(&index.index(&index.cells()[leaf / width], keys)?);
                Some(views(&cell, element)?.swap_remove(leaf % width))
            }
            _ => Some(self),
        }
    }
}

/// The number of a value's constructor. It is a helper so that the simplifier leaves it in one piece.
fn tag_of(term: &Term, datatype: &Datatype) -> Term {
    let (own, last) = (Term::param(0, term.sort()), datatype.constructors().len() - 1);
    let case = |later: Term, number: usize| datatype.constructor(number).test(&own).ite(&Term::int(number), &later);
    let body = (0..last).rev().fold(Term::int(last), case);
    Term::new(
        Op::Call(Arc::new(Helper { name: "|tag".into(), params: vec![term.sort().clone()], body })),
        vec![term.clone()],
    )
}

/// The value whose tag the term is. Flat formulas call no other helper.
fn tagged(term: &Term) -> Option<&Term> {
    if let (Op::Call(_), [value]) = term.view() { Some(value) } else { None }
}

/// The leaves of `term`.
pub fn views(term: &Term, layout: &Layout) -> Option<Vec<View>> {
    match &layout.kind {
        Kind::Whole => Some(vec![View::Term(term.clone())]),
        Kind::Table { index, element } => {
            let (index, element) = (index.clone(), element.clone());
            let column = |leaf| {
                let (array, index, element) = (term.clone(), index.clone(), element.clone());
                View::Column { array, index, element, leaf, keys: Vec::new() }.settled()
            };
            (0..layout.leaves.len()).map(column).collect()
        }
        Kind::Data(datatype, variants) => {
            let mut all = match variants.len() {
                1 => Vec::new(),
                2 => vec![View::Term(datatype.constructor(1).test(term))],
                _ => vec![View::Term(tag_of(term, datatype))],
            };
            for (constructor, fields) in datatype.constructors().zip(variants) {
                for (at, field) in fields.iter().enumerate() {
                    all.extend(deep(|| views(&constructor.select(at, term), field))?);
                }
            }
            Some(all)
        }
    }
}

/// Translates the formulas of one unknown.
pub struct Restorer<'v> {
    /// What each flat parameter stands for.
    params: &'v [View],
    done: HashMap<(Term, Vec<Term>), Option<Term>>,
}

impl Restorer<'_> {
    pub fn restore(params: &[View], flat: &Term) -> Option<Term> {
        let mut restorer = Restorer { params, done: HashMap::new() };
        Some(restorer.at(&flat.inlined().simplified(), &[])?.inlined().simplified())
    }

    /// The flat `term` read at `keys`, which are already restored.
    fn at(&mut self, term: &Term, keys: &[Term]) -> Option<Term> {
        let key = (term.clone(), keys.to_vec());
        if let Some(known) = self.done.get(&key) {
            return known.clone();
        }
        let restored = deep(|| self.translate(term, keys));
        self.done.insert(key, restored.clone());
        restored
    }

    fn translate(&mut self, term: &Term, keys: &[Term]) -> Option<Term> {
        if !keys.is_empty()
            && let Some(array) = self.at(term, &[])
        {
            return Some(keys.iter().fold(array, |row, key| row.select(key)));
        }
        Some(match (term.view(), keys) {
            ((Op::Var(Var::Param(position), _), _), _) => {
                keys.iter().try_fold(self.params.get(*position as usize)?.clone(), View::read)?.term()?
            }
            ((Op::Select, [array, index]), _) => {
                let index = self.at(index, &[])?;
                self.at(array, &[&[index], keys].concat())?
            }
            ((Op::Store, [array, index, value]), [key, rest @ ..]) => {
                by_cases(&self.at(index, &[])?.equals(key)).ite(&self.at(value, rest)?, &self.at(array, keys)?)
            }
            ((Op::ConstArray(_), [value]), [_, rest @ ..]) => self.at(value, rest)?,
            ((Op::Ite, [test, then, otherwise]), _) => {
                self.at(test, &[])?.ite(&self.at(then, keys)?, &self.at(otherwise, keys)?)
            }
            (_, [_, ..]) => return None,
            ((_, []), _) => term.clone(),
            ((op @ (Op::Forall(_) | Op::Exists(_)), _), _) => {
                let (variable, body) = term.opened()?;
                let body = self.at(&body, &[])?;
                if matches!(op, Op::Forall(_)) { body.forall(&[variable]) } else { body.exists(&[variable]) }
            }
            ((Op::Eq, [left, right]), _) if self.at(left, &[]).is_none() || self.at(right, &[]).is_none() => {
                let cell = Term::fresh("cell", term.fingerprint(), left.sort().as_array()?.0);
                self.at(&left.select(&cell).equals(&right.select(&cell)), &[])?.forall(&[cell])
            }
            ((op, args), _) => {
                by_cases(&Term::make(op.clone(), args.iter().map(|arg| self.at(arg, &[])).collect::<Option<_>>()?))
            }
        })
    }
}

/// An atom about the numbers of constructors, as one about the constructors.
fn by_cases(atom: &Term) -> Term {
    const MOST_TAGS: usize = 2;
    if !atom.is_bool() || !atom.has_call() {
        return atom.clone();
    }
    let tags: Vec<Term> = atom.subterms().into_iter().filter(|it| it.is_closed() && tagged(it).is_some()).collect();
    let Some((tag, value)) = tags.last().and_then(|tag| Some((tag, tagged(tag)?))) else { return atom.clone() };
    let (Some(datatype), true) = (value.sort().as_datatype(), tags.len() <= MOST_TAGS) else { return atom.clone() };
    if let (Op::Eq, [left, right]) = atom.view()
        && let Some((left, right)) = tagged(left).zip(tagged(right))
        && left.sort() == right.sort()
        && datatype.is_enumeration()
    {
        return left.equals(right);
    }
    let mut cases: Map<Term, Vec<usize>> = Map::default();
    for number in 0..datatype.constructors().len() {
        cases.entry(by_cases(&atom.replace(tag, &Term::int(number)))).or_default().push(number);
    }
    Term::any(cases.iter().map(|(rest, numbers)| {
        let (own, others): (Vec<_>, Vec<_>) = datatype.constructors().partition(|it| numbers.contains(&it.number()));
        if own.len() <= others.len() {
            Term::any(own.iter().map(|constructor| constructor.test(value))).and(rest)
        } else {
            Term::all(others.iter().map(|constructor| constructor.test(value).negated())).and(rest)
        }
    }))
}

/// The constant table with these constant leaves. Where nested arrays differ in their backgrounds, it is a guess.
pub fn constant_table(layout: &Layout, leaves: &[Term]) -> Option<Term> {
    let Kind::Table { index, element } = &layout.kind else { return None };
    let depth = index.key_sorts().len();
    let pack = |leaves: Vec<Term>| element.pack_with(&leaves, &constant_table)?.as_value().cloned();
    let background = |leaf: &Term| {
        (0..depth).try_fold(leaf.as_value()?, |row, _| Some(row.as_array()?.background().typical())).cloned()
    };
    let defaults = leaves.iter().take(element.leaves.len()).map(|leaf| background(leaf).map(Term::constant));
    let mut array = Array::new(index.sort.clone(), Background::Constant(pack(defaults.collect::<Option<_>>()?)?));
    for (tags, columns) in index.cells().iter().zip(leaves.chunks(element.leaves.len().max(1))) {
        for keys in unique(columns.iter().filter_map(Term::as_value).flat_map(|column| stored_keys(column, depth))) {
            let cell = columns.iter().map(|column| keys.iter().fold(column.clone(), |row, key| row.select(key)));
            array.set(index.index(tags, &keys)?.as_value()?.clone(), pack(cell.collect())?);
        }
    }
    Some(Term::constant(array.into()))
}

/// The lists of `depth` keys at which nested arrays hold something stored.
fn stored_keys(value: &Value, depth: usize) -> Vec<Vec<Term>> {
    let (Some(array), 1..) = (value.as_array(), depth) else { return vec![Vec::new()] };
    let below = |(key, row): &(Value, Value)| {
        let key = Term::constant(key.clone());
        stored_keys(row, depth - 1).into_iter().map(move |rest| [vec![key.clone()], rest].concat())
    };
    array.cells().iter().flat_map(below).collect()
}
