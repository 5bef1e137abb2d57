//! A state from a failed check, and the lemmas that are false of it.

use super::{lemma::Lemma, mine::Pool, sample::State};
use crate::{
    enumerate::{Columns, Group},
    problem::Application,
    restrict::Trigger,
    term::{Evaluator, Map, Set, Term, Value},
};
use hashbrown::HashMap;
use std::rc::Rc;

const MOST_PLACES: usize = 64;
const MOST_PAIRED: usize = 11;

/// The triggers of each claim, worked out once.
#[derive(Default)]
pub struct Triggers(HashMap<Term, Rc<[Trigger]>>);

impl Triggers {
    fn of(&mut self, part: &Term) -> Rc<[Trigger]> {
        let find = || {
            [0, 1]
                .map(Term::index)
                .iter()
                .flat_map(|symbol| Trigger::all(part, symbol))
                .filter(|trigger| !trigger.solution.has_index())
                .collect()
        };
        self.0.entry(part.clone()).or_insert_with(find).clone()
    }
}

/// A model fixes its arrays only at the cells that the query reads, so a lemma is tried only where it reads one.
pub struct Suspect {
    pub state: State,
    /// For each array parameter, the cells that the query reads of it.
    known: Map<Term, Set<i64>>,
    variables: Vec<Term>,
    has_met_quantifier: bool,
    evaluator: Evaluator,
    /// The values of the index symbol that a trigger gives.
    places: HashMap<Trigger, Rc<[i64]>>,
    tables: HashMap<(usize, Vec<i64>), Columns>,
}

impl Suspect {
    /// The arguments of `application` in the model that `model` is loaded with.
    pub fn new(
        application: &Application,
        pool: &Pool,
        symbols: &[Value],
        reads: &Set<(Term, Term)>,
        model: &mut Evaluator,
    ) -> Suspect {
        let values: Rc<[Value]> =
            application.args.iter().map(|arg| model.eval(arg)).chain(symbols.iter().cloned()).collect();
        let mut known: Map<Term, Set<i64>> = Map::default();
        for (arg, param) in application.args.iter().zip(&pool.variables).filter(|(arg, _)| arg.sort().is_array()) {
            let roots = Trigger::roots(arg);
            let cells = reads
                .iter()
                .filter(|(array, _)| roots.contains(array))
                .filter_map(|(_, index)| model.eval(index).to_i64());
            known.insert(param.clone(), cells.collect());
        }
        let cells: Rc<[i64]> = crate::term::unique(known.values().flatten().copied()).into();
        let mut evaluator = Evaluator::default();
        evaluator.load(&pool.variables.iter().cloned().zip(values.iter().cloned()).collect(), &cells);
        Suspect {
            state: State { values, cells },
            known,
            variables: pool.variables.clone(),
            evaluator,
            has_met_quantifier: false,
            places: HashMap::new(),
            tables: HashMap::new(),
        }
    }

    fn places(&mut self, trigger: &Trigger) -> Rc<[i64]> {
        if let Some(known) = self.places.get(trigger) {
            return known.clone();
        }
        let cell = self.evaluator.compile(&Trigger::cell(&crate::term::Sort::Int));
        let cells = trigger.arrays.iter().filter_map(|array| self.known.get(array)).flatten();
        let solve = |&index: &i64| {
            self.evaluator.set(cell, Value::int(index));
            self.evaluator.eval(&trigger.solution).to_i64()
        };
        let places: Rc<[i64]> = cells.filter_map(solve).collect();
        self.places.insert(trigger.clone(), places.clone());
        places
    }

    /// A cell that the query never read can look like a witness by chance. After this call no cell is one.
    /// Returns whether that can change anything.
    pub fn doubt_witnesses(&mut self) -> bool {
        self.tables.retain(|_, _| !self.has_met_quantifier);
        self.state.cells = Rc::from([]);
        self.has_met_quantifier
    }

    pub fn violates(&mut self, lemma: &Lemma, triggers: &mut Triggers) -> bool {
        self.has_met_quantifier |= lemma.claim.has_quantifier();
        let mut places = Vec::new();
        for part in lemma.guard.iter().chain([&lemma.claim]).filter(|part| lemma.arity > 0 && part.has_read()) {
            triggers.of(part).iter().for_each(|trigger| places.extend(self.places(trigger).iter()));
        }
        places.sort_unstable();
        places.dedup();
        let indices: fn(&[i64]) -> Vec<[i64; 2]> = match lemma.arity {
            0 => |_| vec![[0; 2]],
            _ if places.is_empty() => return false,
            1 => |places| places.iter().take(MOST_PLACES).map(|&place| [place, 0]).collect(),
            _ => |places| {
                places
                    .iter()
                    .take(MOST_PAIRED)
                    .flat_map(|&first| places.iter().take(MOST_PAIRED).map(move |&second| [first, second]))
                    .collect()
            },
        };
        let build = |(_, places): &(usize, Vec<i64>)| {
            let group =
                Group { values: self.state.values.clone(), cells: self.state.cells.clone(), indices: indices(places) };
            Columns::new(&self.variables, vec![group], false)
        };
        lemma.is_violated(self.tables.entry((lemma.arity, places)).or_insert_with_key(build))
    }

    /// A short disjunction that every sampled state satisfies and this one does not, chosen greedily.
    pub fn separating_clause(&mut self, pool: &Pool, longest: usize, rng: &mut fastrand::Rng) -> Option<Lemma> {
        let false_here: Vec<&(Term, Vec<u64>)> =
            pool.literals.iter().filter(|(literal, _)| !self.evaluator.eval(literal).is_true()).collect();
        let (mut chosen, mut uncovered) = (Vec::new(), vec![u64::MAX; false_here.first()?.1.len()]);
        while chosen.len() < longest && uncovered.iter().any(|&word| word != 0) {
            let left =
                |bad: &[u64]| bad.iter().zip(&uncovered).map(|(bad, open)| (bad & open).count_ones()).sum::<u32>();
            // Some noise in the first choice lets a later call find another clause for a like state.
            let (literal, bad) = false_here
                .iter()
                .min_by_key(|(_, bad)| left(bad) + if chosen.is_empty() { rng.u32(..=left(bad) / 2) } else { 0 })?;
            uncovered.iter_mut().zip(bad).for_each(|(open, bad)| *open &= bad);
            chosen.push(literal.clone());
        }
        uncovered.iter().all(|&word| word == 0).then(|| Lemma { guard: Vec::new(), claim: Term::any(chosen), arity: 0 })
    }
}
