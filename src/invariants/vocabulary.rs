//! The seeds of each predicate's lemmas: what the clauses test, write and claim, over the predicate's parameters
//! and two index symbols.

use super::{
    counters::{Counter, choices, counters, translate, view},
    quantified::miniscope,
    scale::Scale,
};
use crate::{
    problem::{Application, Clause, Horn},
    restrict::Trigger,
    run::Options,
    term::{Linear, Map, Op, Set, Substitution, Term, Value, Var, unique},
};

const MOST_SEEDS: usize = 300;
const LARGEST_SEED: u32 = 90;

/// Where a seed comes from. Earlier kinds make cheaper lemmas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// A property, or a part of one.
    Goal,
    /// What a clause writes into a cell or starts a variable with.
    Effect,
    /// A property as it stands, with its range and the loop's exit.
    Whole,
    /// What a clause branches on.
    Test,
    /// A term that is not a formula.
    Term,
}

#[derive(Default)]
pub struct Vocabulary {
    /// The parameters and then the scale's symbols: what a state gives values to.
    pub variables: Vec<Term>,
    /// Those of them that can matter.
    pub relevant: Vec<Term>,
    pub constants: Vec<Value>,
    pub counters: Map<Term, Counter>,
    pub seeds: Map<Term, Role>,
    pub is_nonlinear: bool,
}

/// The atoms and the outermost quantifiers of a formula, also those inside its terms.
pub fn atoms(formula: &Term) -> Vec<Term> {
    let (mut reached, mut next) = (Set::from_iter([formula.clone()]), 0);
    while let Some(current) = reached.get_index(next).cloned() {
        next += 1;
        reached.extend(current.args().iter().filter(|_| current.binder().is_none()).cloned());
    }
    let is_connective = |term: &Term| {
        matches!(term.op(), Op::And | Op::Or | Op::Not | Op::Ite | Op::Const(_))
            || (*term.op() == Op::Eq && term.args()[0].is_bool())
    };
    reached.into_iter().filter(|term| term.is_bool() && !is_connective(term)).collect()
}

/// The term with each read going to the array underneath its stores.
fn without_stores(term: &Term) -> Term {
    term.rewrite(|part| match part.op() {
        Op::Store | Op::Ite if part.sort().is_array() => {
            Trigger::roots(part).into_iter().find(|root| root.sort() == part.sort())
        }
        _ => None,
    })
}

/// The formula with index symbols for the variables that `view` lacks, if it has at most two such.
fn with_indices(formula: &Term, view: &Substitution) -> Option<Term> {
    let is_missing = |variable: &Term| {
        !view.contains_key(variable) && !matches!(variable.as_var(), Some(Var::Index(_) | Var::Fresh("scale", _)))
    };
    let missing: Vec<Term> = formula.variables().into_iter().filter(is_missing).collect();
    let free = (0..2).map(Term::index).filter(|symbol| !formula.contains(symbol));
    let mut view = view.clone();
    view.extend(missing.into_iter().filter(Term::is_int).zip(free));
    translate(formula, &view)
}

impl Vocabulary {
    pub fn gather(horn: &Horn, scale: &Scale, is_thorough: bool, options: &Options) -> Vec<Vocabulary> {
        let is_product = |term: &Term| *term.op() == Op::Mul && term.args().iter().all(Term::has_variable);
        let is_nonlinear = crate::term::subterms(scale.clauses.iter().flat_map(Clause::terms)).iter().any(is_product);
        // A parameter that no guard depends on can still be a witness, or tie two others together.
        let seeks_witness =
            horn.clauses.iter().any(|clause| clause.head.is_none() && clause.guard.iter().any(Term::has_quantifier));
        let keeps_all = |params: &[Term]| (seeks_witness || is_thorough) && params.len() <= 10;
        let empty = |((params, relevant), counters): ((&Vec<Term>, Vec<Term>), _)| Vocabulary {
            variables: [params.clone(), scale.symbols()].concat(),
            relevant: [if keeps_all(params) { params.clone() } else { relevant }, scale.symbols()].concat(),
            constants: if options.seeding { scale.constants.clone() } else { Vec::new() },
            counters,
            seeds: Map::default(),
            is_nonlinear,
        };
        let mut all: Vec<Vocabulary> = horn
            .params
            .iter()
            .zip(horn.relevant_params())
            .zip(counters(&scale.clauses, horn.params.len()))
            .map(empty)
            .collect();
        if !options.seeding {
            return all;
        }
        let mut clauses: Vec<&Clause> = scale.clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.head.is_some());
        for clause in &clauses {
            for application in clause.applications() {
                all[application.predicate].read_guard(clause, application);
            }
            clause.head.iter().for_each(|head| all[head.predicate].read_head(clause, head));
        }
        all.iter_mut().for_each(Vocabulary::abstract_counters);
        let mut sent = Map::default();
        for _ in 0..horn.params.len().min(12) {
            all.iter_mut().for_each(Vocabulary::weaken_through_writes);
            for (number, clause) in clauses.iter().enumerate().rev().chain(clauses.iter().enumerate()) {
                travel(&mut all, clause, number, &mut sent);
            }
        }
        all
    }

    fn add(&mut self, seed: Term, role: Role) {
        let is_relevant = |variable: &Term| variable.has_index() || self.relevant.contains(variable);
        let seed = if seed.contains(&Term::index(1)) && !seed.contains(&Term::index(0)) {
            seed.replace(&Term::index(1), &Term::index(0))
        } else {
            seed
        };
        if self.seeds.len() < MOST_SEEDS
            && seed.size() <= LARGEST_SEED
            && seed.has_variable()
            && seed.variables().iter().all(is_relevant)
        {
            // A quantifier is tried both ways, so ∃ can stand for ∀ too.
            let seed = if matches!(seed.op(), Op::Forall(_)) { seed.negated().nnf() } else { seed }.sorted();
            let role = if seed.is_bool() { role } else { Role::Term };
            self.seeds.entry(seed).and_modify(|known| *known = role.min(*known)).or_insert(role);
        }
    }

    /// Adds a formula's atoms and reads, and those of the bodies of its quantifiers.
    fn add_parts(&mut self, formula: &Term, view: &Substitution, role: Role) {
        for atom in atoms(formula) {
            let reads = atom.subterms().into_iter().filter(|part| *part.op() == Op::Select && part.is_closed());
            // A local is an index only in a property; elsewhere it is an arbitrary input.
            let read = |term: &Term| if role == Role::Goal { with_indices(term, view) } else { translate(term, view) };
            for part in std::iter::once(atom.clone()).chain(reads) {
                read(&without_stores(&part)).into_iter().for_each(|seed| self.add(seed, role));
            }
            let has_free_index = role == Role::Goal && translate(&atom, view).is_none();
            let symbol = (u32::from(has_free_index)..2).map(Term::index).find(|symbol| !atom.contains(symbol));
            if let Some(symbol) =
                symbol.filter(|symbol| atom.binder() == Some(symbol.sort()) && atom.size() <= LARGEST_SEED)
            {
                let body = atom.instance(&symbol);
                // Inside a property's own quantifier, a body is no claim about all cells.
                let role = role.max(Role::Effect);
                let Some(body) = with_indices(&body, view) else { continue };
                let own: Substitution =
                    self.variables.iter().map(|variable| (variable.clone(), variable.clone())).collect();
                self.add_claim(&body.signed(matches!(atom.op(), Op::Forall(_))).nnf(), &own, role);
                self.add_parts(&body, &own, role);
            }
        }
    }

    /// Adds a disjunction whole, and without the tests that read nothing, which leaves its range open.
    fn add_claim(&mut self, claim: &Term, view: &Substitution, role: Role) {
        let on_cells = Term::any(claim.disjuncts().into_iter().filter(Term::has_read));
        let whole = with_indices(claim, view);
        let on_index = whole.iter().map(|whole| {
            Term::any(
                whole
                    .disjuncts()
                    .into_iter()
                    .filter(|part| part.has_read() || (part.has_index() && !matches!(part.op(), Op::Le | Op::Lt))),
            )
        });
        for seed in with_indices(&on_cells, view).into_iter().chain(on_index) {
            self.add(seed, role);
        }
        whole.into_iter().for_each(|seed| self.add(seed, role.max(Role::Whole)));
    }

    fn read_guard(&mut self, clause: &Clause, application: &Application) {
        let (view, role) = (view(application), if clause.head.is_none() { Role::Goal } else { Role::Test });
        let guard: Vec<Term> = clause
            .guard
            .iter()
            .flat_map(|part| if part.has_quantifier() { miniscope(part).conjuncts() } else { vec![part.clone()] })
            .collect();
        if clause.head.is_none() {
            self.add_claim(&Term::all(guard.iter().cloned()).negated().nnf(), &view, role);
            // What the query says of the parameters alone, where it has other variables too.
            self.add(Term::any(guard.iter().filter_map(|part| translate(&part.negated(), &view))), Role::Whole);
        }
        for part in &guard {
            translate(part, &view).into_iter().for_each(|seed| self.add(seed, role));
            self.add_parts(part, &view, role);
        }
        // What the start says of an arbitrary cell holds of some cell.
        for local in clause
            .variables()
            .into_iter()
            .filter(|local| clause.body.is_empty() && local.is_int() && !view.contains_key(local))
        {
            let params: Vec<Term> =
                application.args.iter().enumerate().map(|(at, arg)| Term::param(at, arg.sort())).collect();
            let passed = params.iter().zip(&application.args).map(|(param, arg)| match arg.view() {
                (Op::Store, [_, index, value]) => param.select(index).equals(value),
                _ => param.equals(arg),
            });
            let facts = guard.iter().cloned().chain(passed);
            let about = Term::all(facts.filter(|part| part.contains(&local)));
            let mut view = view.clone();
            view.extend(params.iter().map(|param| (param.clone(), param.clone())));
            let witnessed = translate(&about.exists(&[local]), &view).filter(|_| about.has_read());
            witnessed.into_iter().for_each(|seed| self.add(seed, Role::Effect));
        }
        for arg in clause.head.iter().flat_map(|head| &head.args) {
            self.add_parts(arg, &view, Role::Test);
            let reads = arg.subterms().into_iter().filter(|part| *part.op() == Op::Select && part.is_closed());
            reads
                .filter_map(|read| translate(&without_stores(&read), &view))
                .for_each(|seed| self.add(seed, Role::Term));
        }
    }

    fn read_head(&mut self, clause: &Clause, head: &Application) {
        let is_loop = clause.source() == Some(head.predicate);
        let view = view(if is_loop { &clause.body[0] } else { head });
        for (position, arg) in head.args.iter().enumerate() {
            let param = Term::param(position, arg.sort());
            let writes = arg
                .subterms()
                .into_iter()
                .filter(|part| *part.op() == Op::Store && part.sort() == arg.sort() && part.is_closed());
            for write in writes.take(20) {
                let Some(cell) = translate(&without_stores(&write.args()[1]), &view).map(|index| param.select(&index))
                else {
                    continue;
                };
                self.add(cell.clone(), Role::Term);
                let value = without_stores(&write.args()[2]);
                for value in unique(choices(&value).into_iter().chain([value]))
                    .iter()
                    .filter_map(|value| translate(value, &view))
                {
                    self.add(cell.equals(&value), Role::Effect);
                    self.add(value, Role::Term);
                }
            }
            for value in choices(arg)
                .iter()
                .filter(|_| !is_loop || !arg.sort().is_array())
                .filter_map(|value| translate(value, &view))
            {
                let equation = match arg.sort().as_array() {
                    Some((index, _)) if index == Term::index(0).sort() => {
                        param.select(&Term::index(0)).equals(&value.select(&Term::index(0)))
                    }
                    _ => param.equals(&value),
                };
                if !value.contains(&param) {
                    self.add(equation, if is_loop { Role::Test } else { Role::Effect });
                }
            }
        }
    }

    /// What holds at the counter's current value is a candidate for all its earlier values.
    fn abstract_counters(&mut self) {
        let symbol = Term::index(0);
        for (seed, role) in self
            .seeds
            .clone()
            .into_iter()
            .filter(|(seed, role)| !seed.has_index() && !seed.has_quantifier() && *role != Role::Whole)
        {
            for (counter, about) in &self.counters.clone() {
                if seed.has_read() && !Trigger::accesses(&seed).iter().any(|(_, index)| index.contains(counter)) {
                    continue;
                }
                let mut earlier = Substitution::from_iter([(counter.clone(), symbol.clone())]);
                // Counters that move in step keep their relation.
                for (other, theirs) in self.counters.iter().filter(|(other, _)| *other != counter) {
                    if let (Some(own), Some(stride), [own_start, ..], [start, ..]) =
                        (about.stride, theirs.stride, &about.starts[..], &theirs.starts[..])
                        && stride.checked_rem(own) == Some(0)
                    {
                        earlier.insert(
                            other.clone(),
                            start.plus(&Term::int(stride / own).times(&symbol.minus(own_start))),
                        );
                    }
                }
                for variant in
                    [seed.substitute(&earlier), seed.replace(counter, &symbol)].into_iter().filter(Term::has_index)
                {
                    self.add(variant.clone(), role);
                    reindexed(&variant).into_iter().for_each(|variant| self.add(variant, role));
                }
            }
        }
    }

    /// A goal about a cell that the loop overwrites becomes a goal about what is written there.
    fn weaken_through_writes(&mut self) {
        let symbol = Term::index(0);
        let mut goals = Vec::new();
        for (write, _) in self.seeds.iter().filter(|(seed, role)| **role == Role::Effect && seed.has_index()) {
            let Some((form, true)) = Linear::of_comparison(write) else { continue };
            let cells =
                form.atoms.keys().filter(|atom| matches!(atom.view(), (Op::Select, [_, index]) if *index == symbol));
            for (cell, value) in
                cells.filter_map(|cell| Some((cell, form.solve_exactly(cell)?))).filter(|(_, value)| value.has_read())
            {
                let about = self
                    .seeds
                    .iter()
                    .filter(|(seed, role)| **role == Role::Goal && seed.size() < 20 && seed.contains(cell));
                goals.extend(about.map(|(goal, _)| goal.replace(cell, &value)));
            }
        }
        goals.into_iter().take(8).for_each(|goal| self.add(goal, Role::Effect));
    }
}

/// The same claim with the symbol moved, so that a shifted or mirrored read becomes a plain one.
fn reindexed(seed: &Term) -> Vec<Term> {
    let (symbol, cell) = (Term::index(0), Term::index(1));
    let solve = |(_, index): (Term, Term)| {
        let (slope, rest) = Linear::of(&index).split(&symbol).filter(|_| index.is_int() && index != symbol)?;
        let solution = Linear::difference(&index, &cell)
            .solve_exactly(&symbol)
            .filter(|_| rest.atoms.is_empty() || !slope.is_one())?;
        Some(seed.replace(&symbol, &solution.replace(&cell, &symbol)))
    };
    Trigger::accesses(seed).into_iter().filter_map(solve).collect()
}

/// Sends the seeds that are new since `sent` both ways between the predicates of one clause.
fn travel(all: &mut [Vocabulary], clause: &Clause, number: usize, sent: &mut Map<(usize, usize, usize), usize>) {
    for (from, source) in clause.applications().enumerate() {
        for (to, target) in clause.applications().enumerate().filter(|(_, target)| target.predicate != source.predicate)
        {
            let (known, view) =
                (sent.insert((number, from, to), all[source.predicate].seeds.len()).unwrap_or(0), view(target));
            // A constant argument makes a seed about one value, and a stepped one a new seed at each turn of a loop.
            let is_plain = |arg: &Term| arg.is_var() || (arg.has_variable() && Linear::of(arg).constant.is_zero());
            let is_fixed = |variable: &Term| matches!(variable.as_var(), Some(Var::Param(at)) if !is_plain(&source.args[*at as usize]));
            let news = all[source.predicate]
                .seeds
                .iter()
                .skip(known)
                .filter(|(seed, _)| !seed.variables().iter().any(is_fixed));
            let moved: Vec<(Term, Role)> = news
                .filter_map(|(seed, role)| Some((translate(&without_stores(&source.of(seed)), &view)?, *role)))
                .collect();
            moved.into_iter().for_each(|(seed, role)| all[target.predicate].add(seed, role));
        }
    }
}
