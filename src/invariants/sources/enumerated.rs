//! The learner's quantifier-free atoms: reads at every kind of index, guards, and the enumerator's comparisons.

use super::{
    Atom, Classes, Source, Tier, Vocabulary,
    reading::{is_connective, reads},
};
use crate::{
    enumerate::{Enumerator, Growth},
    generalize::{binder, binders_of, next_binder, with_binders_for},
    restrict::{IndexDomain, index_terms, is_ordered},
    run::Stop,
    search::{Context, Leaves, language, palette::random_rows},
    term::{BvOp, Map, Op, Sort, Substitution, Term, Value, subterms, unique},
};
use itertools::Itertools;

/// What a literal adds to a lemma's cost. Two guards make a range, which should cost no more than a claim.
pub const GUARD: u32 = 2;
pub const SEED: u32 = 3;
pub const CLAIM: u32 = 4;
const MOST_LEAVES: usize = 24;
const MOST_SUMS: usize = 250;

/// What atoms of one predicate are built from.
pub struct Terms<'v> {
    pub vocabulary: &'v Vocabulary,
    pub classes: &'v Classes,
    pub predicate: usize,
    /// The sorts that a binder can have.
    pub sorts: &'v [Sort],
    /// The parameters that some loop changes.
    pub changed: Vec<Term>,
}

impl Atom {
    pub fn new(formula: Term, cost: u32, tier: Tier) -> Atom {
        // A lemma about what happens where two numbers are equal is more often an accident.
        let is_equation = *formula.op() == Op::Eq && !is_named(formula.args()[0].sort());
        Atom { formula, costs: [Some(cost), Some(cost + u32::from(is_equation))], tier, source: Source::Enumerated }
    }
}

/// The term with binders that are not those of `other`.
pub fn apart(term: &Term, other: &Term) -> Term {
    let (mut taken, mut renaming) = (binders_of(other), Substitution::default());
    for old in binders_of(term) {
        taken.push(next_binder(&taken, old.sort()));
        renaming.extend(taken.last().map(|new| (old, new.clone())));
    }
    term.substitute(&renaming)
}

fn is_named(sort: &Sort) -> bool {
    matches!(sort, Sort::Opaque(_)) || sort.is_enumeration()
}

/// The constants of an enumeration.
fn values(sort: &Sort) -> Vec<Term> {
    if sort.is_enumeration() { Value::every(sort).into_iter().map(Term::constant).collect() } else { Vec::new() }
}

/// How many indices of the term are not binders. An atom about a constant or a function's value says less.
pub fn extras(term: &Term) -> u32 {
    index_terms(term).iter().filter(|index| index.has_read() || (index.is_closed() && !index.has_index())).count()
        as u32
}

/// A quantified seed as an atom.
fn quantified(seed: Term) -> Atom {
    let parts = seed.subterms();
    if parts.iter().filter_map(Term::binder).any(is_ordered) {
        return Atom::new(seed, CLAIM + 1, Tier::Plain);
    }
    let cost = CLAIM
        + 1
        + parts.iter().filter(|it| it.is_bool() && !is_connective(it) && it.binder().is_none()).count().min(4) as u32;
    // To assume an existential is to have more binders, unless a universal stands inside it.
    let alternates = parts.iter().any(|part| matches!(part.op(), Op::Forall(_)));
    Atom { costs: [Some(cost), alternates.then_some(cost + 1)], ..Atom::new(seed, cost, Tier::Compound) }
}

impl Terms<'_> {
    pub fn scalars(&self, sort: &Sort) -> impl Iterator<Item = Term> {
        self.vocabulary.relevant.iter().filter(move |variable| variable.sort() == sort).cloned()
    }

    pub fn class(&self, term: &Term) -> Option<usize> {
        self.classes.of(self.predicate, term)
    }

    pub fn is_index(&self, term: &Term) -> bool {
        self.sorts.contains(term.sort()) && self.class(term) == Some(self.classes.indices())
    }

    /// Each array read down to a scalar, with up to `most` of its indices taken from `others` and binders for the rest.
    fn reads(&self, others: &[Term], most: usize) -> Vec<Term> {
        let mut partial: Vec<(Term, usize)> =
            self.vocabulary.relevant.iter().filter(|it| it.sort().is_array()).map(|it| (it.clone(), 0)).collect();
        let mut next = 0;
        while let Some((array, used)) = partial.get(next).cloned() {
            next += 1;
            let Some((sort, _)) = array.sort().as_array().filter(|(sort, _)| self.sorts.contains(sort)) else {
                continue;
            };
            partial.push((array.select(&next_binder(&binders_of(&array), sort)), used));
            for index in others.iter().filter(|index| index.sort() == sort && used < most) {
                partial.push((array.select(&apart(index, &array)), used + 1));
            }
        }
        partial.into_iter().map(|(read, _)| read).filter(|read| !read.sort().is_array()).collect()
    }

    pub fn plain_reads(&self) -> Vec<Term> {
        self.reads(&[], 0)
    }

    /// The reads at binders, and at the constants and functions of declared sorts.
    pub fn all_reads(&self, most: usize) -> Vec<Term> {
        let is_element = |term: &Term| is_named(term.sort());
        let variables = self.vocabulary.relevant.iter().filter(|it| is_element(it)).cloned();
        let constants: Vec<Term> = variables.chain(self.sorts.iter().flat_map(values)).collect();
        let functions = self.reads(&constants, 1).into_iter().filter(is_element);
        self.reads(&constants.iter().cloned().chain(functions).collect::<Vec<_>>(), most)
    }

    /// The seeds, and each of them with binders in place of some of the parameters that are its indices.
    pub fn seeds(&self) -> Map<Term, Source> {
        let mut found = Map::default();
        for (seed, about) in self.vocabulary.seeds.iter().filter(|(seed, _)| !seed.sort().is_array()) {
            let seed = if let (Op::Not, [inner]) = seed.view() { inner } else { seed };

            let mut movable = if seed.has_read() { index_terms(seed) } else { seed.variables() };
            movable.retain(|it| it.is_var() && !it.has_index() && is_ordered(it.sort()) && self.is_index(it));
            movable.truncate(if seed.has_quantifier() { 0 } else { 3 });
            for chosen in movable.into_iter().powerset() {
                found.entry(with_binders_for(seed, &chosen)).or_insert(about.source);
            }
        }
        found
    }

    /// Whether some index of the term is a number that no binder moves.
    fn reads_at_number(&self, term: &Term) -> bool {
        let indices = reads(term).map(|read| read.args()[1].clone());
        indices.into_iter().any(|index| is_ordered(index.sort()) && index.has_variable() && !index.has_index())
    }

    /// The seeds as atoms.
    pub fn stated(&self) -> Vec<Atom> {
        let atom = |seed: Term| match seed {
            _ if seed.has_quantifier() => quantified(seed),
            _ if is_connective(&seed) => Atom::new(seed.clone(), SEED + seed.size() / 3, Tier::Compound),
            // The same claim about a binder, with a range of one cell, can be widened.
            _ if self.reads_at_number(&seed) => Atom::new(seed, CLAIM + 2 * GUARD, Tier::Compound),
            _ if seed.subterms().iter().any(|it| is_named(it.sort())) => {
                Atom::new(seed.clone(), CLAIM + extras(&seed), Tier::Plain)
            }
            _ => Atom::new(seed, SEED, Tier::Plain),
        };
        // Over relations a compound seed is a few plain literals, which the learner finds by itself.
        let is_relational = |seed: &Term| is_connective(seed) && !seed.subterms().iter().any(Term::is_int);
        let formulas = self.seeds().into_iter().filter(|(seed, _)| seed.is_bool() && !is_relational(seed));
        formulas.map(|(seed, source)| Atom { source, ..atom(seed) }).collect()
    }

    /// The ends that a range over the sort can have.
    pub fn ends(&self, sort: &Sort) -> Vec<Term> {
        let is_ordered = is_ordered(sort);
        let constants = self.classes.constants(self.classes.indices()).filter(|it| it.sort() == sort).cloned();
        let numbers = [Term::zero(sort)].into_iter().chain(constants).filter(|_| is_ordered);
        unique(numbers.chain(self.scalars(sort).filter(|it| !is_ordered || self.is_index(it))))
    }

    fn guards(&self) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for (sort, domain) in self.sorts.iter().filter_map(|sort| Some((sort, IndexDomain::of(sort)?))) {
            let first = binder(0, sort);
            for end in self.ends(sort).into_iter().chain([binder(1, sort)]) {
                atoms.extend(domain.guards(&first, &end).into_iter().map(|guard| match domain {
                    // That a binder equals something is said better by putting that in its place.
                    IndexDomain::Elements | IndexDomain::Enumeration => {
                        let cost = if end.has_index() { GUARD } else { CLAIM };
                        Atom {
                            costs: [Some(cost), (!end.has_index()).then_some(CLAIM)],
                            ..Atom::new(guard, cost, Tier::Plain)
                        }
                    }
                    _ => Atom::new(guard, GUARD, Tier::Plain),
                }));
            }
        }
        atoms
    }

    /// Flags, relations, and equations between elements of declared sorts.
    fn relations(&self) -> Vec<Atom> {
        let (simple, all) = (self.all_reads(1), self.all_reads(2));
        let tier = |read: &Term| {
            if simple.contains(read) || binders_of(read).len() + extras(read) as usize <= 4 {
                Tier::Plain
            } else {
                Tier::Compound
            }
        };
        let truths = all.iter().filter(|read| read.is_bool()).cloned().chain(self.scalars(&Sort::Bool));
        let mut atoms: Vec<Atom> = truths
            .map(|atom| {
                Atom::new(atom.clone(), CLAIM + extras(&atom), if atom.is_var() { Tier::Plain } else { tier(&atom) })
            })
            .collect();
        // Where an index does not matter, a lemma need not spend a binder on it.
        for read in simple.iter().filter(|read| read.is_bool()) {
            let elements: Vec<Term> = binders_of(read).into_iter().filter(|it| is_named(it.sort())).collect();
            for hidden in elements.into_iter().powerset().skip(1) {
                let cost = CLAIM + extras(read);
                atoms.push(Atom { costs: [None, Some(cost)], ..Atom::new(read.exists(&hidden), cost, Tier::Plain) });
            }
        }
        for sort in unique(simple.iter().chain(&self.vocabulary.relevant).map(Term::sort).filter(|sort| is_named(sort)))
        {
            let functions = simple.iter().filter(|read| read.sort() == sort).cloned();
            let binders = self.sorts.contains(sort).then(|| binder(0, sort));
            let terms: Vec<Term> = functions.chain(self.scalars(sort)).chain(binders).chain(values(sort)).collect();
            for (at, left) in terms.iter().enumerate() {
                for equation in terms[at..].iter().map(|right| left.equals(&apart(right, left))) {
                    let cost = CLAIM
                        + extras(&equation)
                        + u32::from(equation.args().iter().any(Term::is_var) && equation.has_read());
                    if equation.has_read() || !equation.has_index() {
                        atoms.push(Atom::new(equation, cost, Tier::Plain));
                    }
                }
            }
        }
        atoms
    }

    /// The numbers that comparisons are made of, by sort and class.
    pub fn numbers(&self) -> Map<(Sort, Option<usize>), Vec<Term>> {
        let in_seeds = self.seeds().keys().flat_map(reads).collect::<Vec<_>>();
        let binders = self.sorts.iter().map(|sort| binder(0, sort));
        let terms = self.vocabulary.relevant.iter().cloned().chain(self.all_reads(1)).chain(binders).chain(in_seeds);
        let mut groups: Map<_, Vec<Term>> = Map::default();
        for term in terms.filter(|term| matches!(term.sort(), Sort::Int | Sort::BitVec(_))) {
            let term = apart(&term, &Term::bool(true));
            let group = groups.entry((term.sort().clone(), self.class(&term))).or_default();
            if group.len() < MOST_LEAVES && !group.contains(&term) {
                group.push(term);
            }
        }
        groups
    }

    /// The atoms of `lemma.sl` over some numbers of one class, smallest first.
    fn comparisons(&self, context: Context, numbers: &[Term], class: Option<usize>) -> Result<Vec<Atom>, Stop> {
        let Some(sort) = numbers.first().map(Term::sort) else { return Ok(Vec::new()) };
        let own = class.into_iter().flat_map(|class| self.classes.constants(class)).filter(|it| it.sort() == sort);
        let constants = unique([Term::zero(sort)].into_iter().chain(own.take(6).cloned()));
        // The enumerator sees each number as a variable, which keeps arrays out of its examples.
        let leaves: Vec<Term> = (0..numbers.len()).map(|at| Term::param(at, sort)).collect();
        let values: Vec<_> = constants.iter().filter_map(Term::as_value).cloned().collect();
        let columns = random_rows(&leaves, &values, 512, &mut context.task.rng(7));
        let seeds = [leaves, constants].concat();
        let (grammar, start) = Leaves { seeds, ..Leaves::default() }.fit(&context.grammars.lemma, &Sort::Bool);
        let (language, arena) = (language(&grammar, &[start], context.task), bumpalo::Bump::new());
        let mut enumerator = Enumerator::new(&language, columns, &arena, context.task);
        let mut atoms = Vec::new();
        while enumerator.size() < 5 && enumerator.grow(&mut |_, _, _| false)? == Growth::Grown {
            let is_sum = enumerator.size() > 3;
            let shapes = enumerator.level(start, enumerator.size()).map(|id| enumerator.phrase(start, id).term);
            let mut shapes: Vec<Term> = shapes.take(20 * MOST_SUMS).filter(Term::has_variable).collect();
            shapes.sort_by_cached_key(|shape| (*shape.op() != Op::Eq, shape.variables().into_iter().max()));
            let is_word = sort.width().is_some();
            shapes.retain(|shape| {
                !is_sum || !is_word || !shape.subterms().iter().any(|it| *it.op() == Op::Bv(BvOp::And))
            });
            for shape in shapes.iter().take(if is_sum { MOST_SUMS } else { usize::MAX }) {
                atoms.push(comparison(shape, numbers, is_sum));
            }
        }
        Ok(atoms)
    }

    /// Every atom of this source.
    pub fn enumerated(&self, context: Context) -> Result<Vec<Atom>, Stop> {
        let mut atoms = [self.guards(), self.relations()].concat();
        for ((_, class), numbers) in self.numbers() {
            atoms.extend(self.comparisons(context, &numbers, class)?);
            // The grammar has one leaf for a read, and sortedness compares that with itself.
            for read in numbers.iter().filter(|it| it.has_read() && binders_of(it).len() == 1) {
                let guards = IndexDomain::of(read.sort()).map(|domain| domain.guards(read, &apart(read, read)));
                atoms.extend(guards.into_iter().flatten().map(|guard| Atom::new(guard, CLAIM, Tier::Compound)));
            }
        }
        // Words are ordered in the ways that the clauses order them.
        let stated = subterms(self.vocabulary.seeds.keys());
        let is_stated = |strict, weak| stated.iter().any(|part| [Op::Bv(strict), Op::Bv(weak)].contains(part.op()));
        if is_stated(BvOp::Slt, BvOp::Sle) {
            let twins: Vec<Atom> = atoms.iter().filter_map(signed).collect();
            atoms.retain(|atom| is_stated(BvOp::Ult, BvOp::Ule) || signed(atom).is_none());
            atoms.extend(twins);
        }
        Ok(atoms)
    }
}

/// The shape with its numbers put in. The binders of a sum are shared; those of two sides are placed freely.
fn comparison(shape: &Term, numbers: &[Term], is_sum: bool) -> Atom {
    let (mut values, mut so_far) = (Substitution::default(), Vec::new());
    for (at, number) in numbers.iter().enumerate() {
        let leaf = Term::param(at, number.sort());
        if shape.contains(&leaf) {
            let number = if is_sum { number.clone() } else { apart(number, &Term::new(Op::And, so_far.clone())) };
            so_far.push(number.equals(&Term::zero(number.sort())));
            values.insert(leaf, number);
        }
    }
    let formula = shape.substitute(&values);
    let is_fixed_read =
        |number: &Term| reads(number).any(|read| is_ordered(read.args()[1].sort()) && !read.args()[1].has_index());
    if is_sum {
        Atom::new(formula, CLAIM + 2, Tier::Rich)
    } else if values.values().any(is_fixed_read) {
        Atom::new(formula, CLAIM + 2 * GUARD, Tier::Compound)
    } else if binders_of(&formula).len() > 1 {
        Atom::new(formula, CLAIM, Tier::Compound)
    } else {
        Atom::new(formula, CLAIM, Tier::Plain)
    }
}

/// The signed twin of an unsigned comparison.
fn signed(atom: &Atom) -> Option<Atom> {
    let op = match atom.formula.op() {
        Op::Bv(BvOp::Ult) => BvOp::Slt,
        Op::Bv(BvOp::Ule) => BvOp::Sle,
        _ => return None,
    };
    Some(Atom { formula: Term::make(Op::Bv(op), atom.formula.args().to_vec()), ..atom.clone() })
}

#[cfg(test)]
pub(super) mod tests {
    use super::{super::testing::*, *};

    pub const VOTES: &str = "(declare-sort N 0)(declare-sort Q 0)
        (synth-fun inv ((member (Array N (Array Q Bool))) (voted (Array N Bool)) (next (Array N N)) (first N)) Bool)
        (declare-var m (Array N (Array Q Bool)))(declare-var v (Array N Bool))(declare-var s (Array N N))
        (declare-var f N)(declare-var q Q)(constraint (inv m ((as const (Array N Bool)) false) s f))
        (constraint (=> (and (inv m v s f) (forall ((n N)) (=> (select (select m n) q) (select v n))))
                        (inv m (store v (select s f) true) s f)))
        (constraint (=> (inv m v s f) (not (select v f))))";

    pub fn atoms(text: &str, make: impl Fn(Context, &Terms) -> Vec<Atom>) -> Vec<String> {
        with_vocabularies(text, |context, scale, all| {
            let sorts: Vec<Sort> =
                context.spec.sorts().into_iter().filter(|it| matches!(it, Sort::Int | Sort::Opaque(_))).collect();
            let terms = Terms {
                vocabulary: &all[0],
                classes: &Classes::new(&scale.clauses),
                predicate: 0,
                sorts: &sorts,
                changed: vec![all[0].variables[1].clone()],
            };
            make(context, &terms).iter().map(|atom| atom.formula.to_string()).collect()
        })
    }

    #[test]
    fn relations_are_read_at_binders_constants_and_functions() {
        let found = atoms(VOTES, |context, terms| terms.enumerated(context).unwrap());
        for atom in ["(select x1 k0)", "(select x1 x3)", "(select x1 (select x2 k0))", "(= x3 (select x2 k0))"] {
            assert_has(&found, atom);
        }
    }

    #[test]
    fn cells_are_compared_with_cells_and_not_with_counters() {
        let found = atoms(COPY, |context, terms| terms.enumerated(context).unwrap());
        assert_has(&found, "(< k0 x2)");
        assert_has(&found, "(<= (select x0 k0) (select x1 k1))");
        assert!(!found.iter().any(|atom| atom.contains("(select x0 k0)") && atom.contains("x3")));
    }
}
