//! A counterexample to induction, and which lemmas are false of it.

use super::{mine::Candidates, sample::State, table::violations};
use crate::{
    enumerate::{Columns, Group},
    generalize::Lemma,
    problem::Application,
    restrict::{Ground, Trigger},
    term::{Evaluator, Map, Set, Sort, Term, Value, unique},
};
use hashbrown::HashMap;
use std::rc::Rc;

const MOST_ROWS: usize = 128;

/// A model fixes its arrays only at the cells that the query reads, so violations differ in what they show.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reach {
    /// Every cell that the lemma reads is one that the clause or the goal reads itself.
    Central,
    /// Some cell that the lemma reads is one that the query reads.
    Any,
    /// Any lemma about cells counts as violated.
    Blind,
}

/// The triggers of each formula for each index symbol, worked out once.
#[derive(Default)]
pub struct Triggers(HashMap<(Term, u32), Rc<[Trigger]>>);

impl Triggers {
    fn of(&mut self, part: &Term, symbol: u32) -> Rc<[Trigger]> {
        let find = || {
            Trigger::all(part, &Term::index(symbol))
                .into_iter()
                .filter(|trigger| !trigger.solution.has_index())
                .collect()
        };
        self.0.entry((part.clone(), symbol)).or_insert_with(find).clone()
    }
}

pub struct Counterexample {
    pub state: State,
    /// For each array parameter, the cells that the query reads of it, and whether each is central.
    known: Map<Term, Vec<(i64, bool)>>,
    variables: Vec<Term>,
    evaluator: Evaluator,
    /// The values of the index symbol that a trigger gives.
    places: HashMap<(Trigger, Reach), Rc<[i64]>>,
    tables: HashMap<Vec<[i64; 2]>, Columns>,
}

impl Counterexample {
    /// The arguments of `application` in the model that `model` is loaded with.
    pub fn new(
        application: &Application,
        candidates: &Candidates,
        symbols: &[Value],
        ground: &Ground,
        model: &mut Evaluator,
    ) -> Counterexample {
        let values: Rc<[Value]> =
            application.args.iter().map(|arg| model.eval(arg)).chain(symbols.iter().cloned()).collect();
        let mut known = Map::default();
        for (arg, param) in application.args.iter().zip(&candidates.variables).filter(|(arg, _)| arg.sort().is_array())
        {
            let roots = Trigger::roots(arg);
            let reads = ground.reads.iter().filter(|((array, _), _)| roots.contains(array));
            known.insert(
                param.clone(),
                unique(reads.filter_map(|((_, index), is_given)| Some((model.eval(index).to_i64()?, *is_given)))),
            );
        }
        let cells: Rc<[i64]> = unique(known.values().flatten().map(|cell| cell.0)).into();
        let mut evaluator = Evaluator::default();
        evaluator.load(&candidates.variables.iter().cloned().zip(values.iter().cloned()).collect(), &cells);
        Counterexample {
            state: State { values, cells },
            known,
            variables: candidates.variables.clone(),
            evaluator,
            places: HashMap::new(),
            tables: HashMap::new(),
        }
    }

    pub fn has_cells(&self) -> bool {
        !self.state.cells.is_empty()
    }

    fn places(&mut self, trigger: &Trigger, reach: Reach) -> Rc<[i64]> {
        let solve = |(trigger, _): &(Trigger, Reach)| {
            let cell = self.evaluator.compile(&Trigger::cell(&Sort::Int));
            let cells = trigger.arrays.iter().filter_map(|array| self.known.get(array)).flatten();
            let place = |&(index, _): &(i64, bool)| {
                self.evaluator.set(cell, Value::int(index));
                self.evaluator.eval(&trigger.solution).to_i64()
            };
            cells.filter(|(_, is_central)| *is_central || reach != Reach::Central).filter_map(place).collect()
        };
        self.places.entry((trigger.clone(), reach)).or_insert_with_key(solve).clone()
    }

    fn values_of(&mut self, symbol: u32, lemma: &Lemma, reach: Reach, triggers: &mut Triggers) -> Vec<i64> {
        if symbol as usize >= lemma.binders.len() {
            return vec![0];
        }
        let mut each: Vec<Rc<[i64]>> = Vec::new();
        for part in lemma.parts().filter(|part| part.has_read()) {
            each.extend(triggers.of(part, symbol).iter().map(|trigger| self.places(trigger, reach)));
        }
        let is_enough = |place: &i64| reach != Reach::Central || each.iter().all(|places| places.contains(place));
        let mut values: Set<i64> = each.iter().flat_map(|places| places.iter().copied()).filter(is_enough).collect();
        values.truncate(if lemma.binders.len() == 1 { MOST_ROWS } else { MOST_ROWS.isqrt() });
        values.sort();
        values.into_iter().collect()
    }

    pub fn violates(&mut self, lemma: &Lemma, reach: Reach, triggers: &mut Triggers) -> bool {
        if reach == Reach::Blind {
            return lemma.has_read();
        }
        let [firsts, seconds] = [0, 1].map(|symbol| self.values_of(symbol, lemma, reach, triggers));
        let rows: Vec<[i64; 2]> =
            firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second])).collect();
        let build = |rows: &Vec<[i64; 2]>| {
            let group =
                Group { values: self.state.values.clone(), cells: self.state.cells.clone(), indices: rows.clone() };
            Columns::new(&self.variables, vec![group], false)
        };
        !rows.is_empty()
            && violations(lemma, self.tables.entry(rows).or_insert_with_key(build)).iter().any(|&word| word != 0)
    }

    pub fn satisfies(&mut self, literal: &Term) -> bool {
        self.evaluator.eval(literal).is_true()
    }
}
