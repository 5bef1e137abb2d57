//! Terms to their leaves.
//!
//! Each instance of a constraint is an instance of its flat form, so a flat solution gives a true one. The flat form
//! may have more instances: a field of another constructor than the value's, being unspecified, is any value.

use super::{
    back::views,
    layout::{Kind, Layout, Layouts, Leaf, tag_value},
};
use crate::term::{Constructor, DataOp, Map, Op, Term, Value, Var, deep, stable_hash};
use hashbrown::HashMap;
use std::rc::Rc;

/// A quantifier over a tag becomes a case for each value if the cases have no more nodes than this.
const LARGEST_EXPANSION: u64 = 5000;

pub struct Flattener {
    layouts: Layouts,
    done: HashMap<Term, Rc<[Term]>>,
    formulas: HashMap<(Term, bool), Term>,
    /// The integer tags that come from variables, with the number of their constructors.
    tags: Map<Term, usize>,
}

fn in_range(tag: &Term, count: usize) -> Term {
    Term::int(0).at_most(tag).and(&tag.below(&Term::int(count)))
}

fn read(array: &Term, keys: &[Term]) -> Term {
    keys.iter().fold(array.clone(), |row, key| row.select(key))
}

fn written(array: &Term, keys: &[Term], value: &Term) -> Term {
    let Some((key, rest)) = keys.split_first() else { return value.clone() };
    Term::make(Op::Store, vec![array.clone(), key.clone(), written(&array.select(key), rest, value)])
}

fn all_equal(left: &[Term], right: &[Term]) -> Term {
    Term::all(left.iter().zip(right).map(|(left, right)| left.equals(right)))
}

/// The variable for one leaf of a variable.
pub fn leaf_variable(variable: &Term, position: usize, leaf: &Leaf) -> Term {
    match variable.as_var() {
        Some(Var::Named(name)) => {
            let shown = super::super::written_name(name);
            Term::var(Var::Named(format!("{shown}{}|{name}|{position}", leaf.path).into()), &leaf.sort)
        }
        _ => Term::fresh("leaf", stable_hash(&(variable, position)), &leaf.sort),
    }
}

/// Equality of the values, which ignores the fields of other constructors.
fn same(layout: &Layout, left: &[Term], right: &[Term]) -> Term {
    let Kind::Data(_, variants) = &layout.kind else { return all_equal(left, right) };
    let ((tag, ours), (other_tag, theirs)) = (layout.split(left), layout.split(right));
    let mut parts = Vec::from_iter(tag.zip(other_tag).map(|(ours, theirs)| ours.equals(theirs)));
    // A constant tag decides the cases at once.
    let tag = other_tag.filter(|tag| tag.as_value().is_some()).or(tag);
    for (number, fields) in variants.iter().enumerate() {
        let agree = (0..fields.len()).map(|at| deep(|| same(&fields[at], ours[number][at], theirs[number][at])));
        let applies = tag.map_or(Term::bool(true), |tag| tag.equals(&tag_value(number, variants.len())));
        parts.push(applies.implies(&Term::all(agree)));
    }
    Term::all(parts)
}

impl Flattener {
    pub fn new(layouts: Layouts) -> Flattener {
        Flattener { layouts, done: HashMap::new(), formulas: HashMap::new(), tags: Map::default() }
    }

    /// The flat form of a simplified constraint.
    pub fn constraint(&mut self, formula: &Term) -> Option<Term> {
        let flat = self.formula(formula, false)?;
        let ranges = flat.subterms().into_iter().filter_map(|part| Some(in_range(&part, *self.tags.get(&part)?)));
        Some(Term::all(ranges).implies(&flat))
    }

    /// An equation that is assumed holds leaf by leaf, and so defines each leaf.
    fn formula(&mut self, term: &Term, is_assumed: bool) -> Option<Term> {
        if let Some(known) = self.formulas.get(&(term.clone(), is_assumed)) {
            return Some(known.clone());
        }
        let flat = deep(|| match term.view() {
            (Op::Not, [inner]) => Some(self.formula(inner, !is_assumed)?.negated()),
            (op @ (Op::And | Op::Or), args) => {
                let parts = args.iter().map(|arg| self.formula(arg, is_assumed));
                Some(Term::make(op.clone(), parts.collect::<Option<_>>()?))
            }
            (Op::Eq, [left, right]) if is_assumed => Some(all_equal(&self.leaves(left)?, &self.leaves(right)?)),
            _ => self.only(term),
        })?;
        self.formulas.insert((term.clone(), is_assumed), flat.clone());
        Some(flat)
    }

    /// The term with its own sort, over flat variables.
    fn only(&mut self, term: &Term) -> Option<Term> {
        let leaves = self.leaves(term)?;
        self.layouts.of(term.sort()).pack(&leaves)
    }

    pub fn leaves(&mut self, term: &Term) -> Option<Rc<[Term]>> {
        if let Some(known) = self.done.get(term) {
            return Some(known.clone());
        }
        let layout = self.layouts.of(term.sort());
        let leaves: Rc<[Term]> = deep(|| self.spread(term, &layout))?.into();
        if matches!(term.op(), Op::Var(..) | Op::Select) {
            let tags = leaves.iter().zip(&layout.leaves).filter(|(term, _)| term.is_int() && !term.has_unknown());
            self.tags.extend(tags.filter_map(|(term, leaf)| Some((term.clone(), leaf.tag?))));
        }
        self.done.insert(term.clone(), leaves.clone());
        Some(leaves)
    }

    fn spread(&mut self, term: &Term, layout: &Layout) -> Option<Vec<Term>> {
        let operand = self.layouts.of(term.args().first().unwrap_or(term).sort());
        Some(match (term.view(), &layout.kind, &operand.kind) {
            ((Op::Var(..) | Op::Const(_), _), Kind::Whole, _) => vec![term.clone()],
            ((Op::Var(..), _), ..) => {
                layout.leaves.iter().enumerate().map(|(at, leaf)| leaf_variable(term, at, leaf)).collect()
            }
            (_, Kind::Data(..), _) if let Some((constructor, fields)) = term.as_constructed() => {
                self.construct(term, &constructor, &fields)?
            }
            ((Op::Const(Value::Array(array)), _), ..) => {
                let background = Term::constant(array.background().typical().clone());
                let filled = Term::new(Op::ConstArray(array.index_sort().clone()), vec![background]);
                let stored = array.cells().iter().fold(filled, |table, (index, element)| {
                    Term::new(Op::Store, vec![table, Term::constant(index.clone()), Term::constant(element.clone())])
                });
                self.leaves(&stored)?.to_vec()
            }
            ((Op::Forall(_) | Op::Exists(_), _), ..) => vec![self.quantifier(term)?],
            ((Op::Unknown(..), args), ..) => {
                let args = args.iter().map(|arg| self.leaves(arg)).collect::<Option<Vec<_>>>()?;
                vec![Term::new(term.op().clone(), args.concat())]
            }
            ((Op::Eq, [left, right]), ..) => vec![same(&operand, &self.leaves(left)?, &self.leaves(right)?)],
            ((Op::Ite, [test, then, otherwise]), ..) => {
                let (test, then, otherwise) = (self.only(test)?, self.leaves(then)?, self.leaves(otherwise)?);
                then.iter().zip(&*otherwise).map(|(then, otherwise)| test.ite(then, otherwise)).collect()
            }
            ((Op::Data(DataOp::Test(constructor)), [whole]), _, Kind::Data(_, variants)) => {
                vec![self.leaves(whole)?.first()?.equals(&tag_value(constructor.number(), variants.len()))]
            }
            ((Op::Data(DataOp::Select(constructor, field)), [whole]), _, Kind::Data(..)) => {
                operand.split(&self.leaves(whole)?).1[constructor.number()][*field as usize].to_vec()
            }
            ((Op::Select | Op::Store, _), _, Kind::Table { index, element }) => self.access(term, index, element)?,
            ((Op::ConstArray(_), [element]), Kind::Table { index, .. }, _) => {
                let (keys, leaves) = (index.key_sorts(), self.leaves(element)?);
                let filled = |leaf: &Term| {
                    keys.iter().rev().fold(leaf.clone(), |row, key| Term::make(Op::ConstArray(key.clone()), vec![row]))
                };
                index.cells().iter().flat_map(|_| leaves.iter().map(filled)).collect()
            }
            ((op, args), ..) => {
                let whole = Term::make(op.clone(), args.iter().map(|arg| self.only(arg)).collect::<Option<_>>()?);
                views(&whole, layout)?.into_iter().map(|view| Some(view.term()?.inlined())).collect::<Option<_>>()?
            }
        })
    }

    fn construct(&mut self, term: &Term, constructor: &Constructor, fields: &[Term]) -> Option<Vec<Term>> {
        let count = constructor.datatype().constructors().len();
        let mut leaves = Vec::from_iter((count > 1).then(|| tag_value(constructor.number(), count)));
        for variant in constructor.datatype().constructors() {
            for (at, sort) in variant.fields().iter().enumerate() {
                let name = || format!("unspecified|{}", stable_hash(&(term, &variant, at)));
                let field = if variant == *constructor {
                    fields[at].clone()
                } else {
                    Term::var(Var::Named(name().into()), sort)
                };
                leaves.extend(self.leaves(&field)?.iter().cloned());
            }
        }
        Some(leaves)
    }

    /// A `select` or a `store` on a table.
    fn access(&mut self, term: &Term, index: &Layout, element: &Layout) -> Option<Vec<Term>> {
        let args = term.args().iter().map(|arg| self.leaves(arg)).collect::<Option<Vec<_>>>()?;
        let ((tags, keys), width) = (index.tags_and_keys(&args[1]), element.leaves.len());
        let hits: Vec<Term> = index.cells().iter().map(|cell| all_equal(&tags, cell)).collect();
        if let Some(value) = args.get(2) {
            let store = |(at, old): (usize, &Term)| hits[at / width].ite(&written(old, &keys, &value[at % width]), old);
            return Some(args[0].iter().enumerate().map(store).collect());
        }
        let select = |leaf: usize| {
            let cases = hits.iter().enumerate().map(|(cell, hit)| (hit, read(&args[0][cell * width + leaf], &keys)));
            cases.rev().fold(None, |later, (hit, value)| Some(later.map_or(value.clone(), |it| hit.ite(&value, &it))))
        };
        (0..width).map(select).collect()
    }

    fn quantifier(&mut self, term: &Term) -> Option<Term> {
        let ((variable, body), is_universal) = (term.opened()?, matches!(term.op(), Op::Forall(_)));
        let (layout, mut flat) = (self.layouts.of(variable.sort()), self.only(&body)?);
        for (variable, leaf) in self.leaves(&variable)?.iter().zip(&layout.leaves).rev() {
            let bound = std::slice::from_ref(variable);
            flat = match leaf.tag {
                Some(count) if count as u64 * u64::from(flat.size()) <= LARGEST_EXPANSION => {
                    let cases = (0..count).map(|number| flat.replace(variable, &tag_value(number, count)));
                    if is_universal { Term::all(cases) } else { Term::any(cases) }
                }
                Some(count @ 3..) if is_universal => in_range(variable, count).implies(&flat).forall(bound),
                Some(count @ 3..) => in_range(variable, count).and(&flat).exists(bound),
                _ if is_universal => flat.forall(bound),
                _ => flat.exists(bound),
            };
        }
        Some(flat)
    }
}
