//! The lemmas of each predicate, by level.
//!
//! A lemma of level n holds of all that is derived with at most n - 1 turns of any cycles, and it follows by one rule
//! from the lemmas of level n, or n - 1 where a premise closes a cycle. So once no lemma has level n, those above it
//! are inductive.

use super::{
    Search,
    cube::Cube,
    system::{Blocking, FOREVER},
    variables::{HEAD, next},
};
use crate::{
    run::{Event, Stop},
    term::{Answer, Evaluator, Model, Set, Term},
};
use std::rc::Rc;

pub struct Lemma {
    pub cube: Cube,
    pub formula: Term,
    pub level: usize,
    /// The level at which it was learned.
    pub first_level: usize,
    /// When it last rose, as a count of all such events.
    risen: usize,
    /// Why it cannot rise.
    obstacle: Option<Rc<Obstacle>>,
}

/// States in the frames from which a rule leads out of a lemma. It stands until a new lemma excludes one of them.
struct Obstacle {
    /// Each state with its predicate and its level.
    states: Vec<(usize, usize, Model)>,
    found: usize,
}

#[derive(Default)]
pub struct Frames {
    lemmas: Vec<Vec<Lemma>>,
    clock: usize,
}

impl Frames {
    pub fn new(predicates: usize) -> Frames {
        Frames { lemmas: (0..predicates).map(|_| Vec::new()).collect(), clock: 0 }
    }

    /// The lemmas that hold at the level.
    pub fn at(&self, predicate: usize, level: usize) -> impl DoubleEndedIterator<Item = &Lemma> {
        self.lemmas[predicate].iter().filter(move |lemma| lemma.level >= level)
    }

    /// The highest level at which one lemma alone excludes the cube.
    pub fn level_of(&self, predicate: usize, cube: &Cube) -> Option<usize> {
        self.lemmas[predicate].iter().filter(|lemma| lemma.cube.includes(cube)).map(|lemma| lemma.level).max()
    }

    fn stands(&self, obstacle: &Obstacle, evaluator: &mut Evaluator) -> bool {
        obstacle.states.iter().all(|(predicate, level, state)| {
            let mut newer = self.at(*predicate, *level).filter(|lemma| lemma.risen > obstacle.found).peekable();
            if newer.peek().is_some() {
                evaluator.load(state, &[]);
            }
            newer.all(|lemma| evaluator.eval(&lemma.formula).is_true())
        })
    }
}

impl Search<'_> {
    /// Records that no state of the cube is derived up to the level.
    pub(super) fn learn(&mut self, predicate: usize, cube: Cube, level: usize) {
        if self.frames.level_of(predicate, &cube).is_some_and(|known| known >= level) {
            return;
        }
        let lemmas = &mut self.frames.lemmas[predicate];
        let (mut formula, mut first_level) = (None, level);
        for weaker in lemmas.extract_if(.., |lemma| lemma.level <= level && cube.includes(&lemma.cube)) {
            self.system.retire_lemma(predicate, &weaker.formula);
            if weaker.cube == cube {
                (formula, first_level) = (Some(weaker.formula), weaker.first_level);
            }
        }
        let formula = formula.unwrap_or_else(|| cube.negation());
        if level > 0 {
            self.system.add_lemma(predicate, &formula, level);
        }
        self.frames.clock += 1;
        lemmas.push(Lemma { cube, formula, level, first_level, risen: self.frames.clock, obstacle: None });
    }

    pub(super) fn describe(&self, predicate: usize, formula: impl FnOnce() -> Term, what: &str, level: usize) {
        let problem = self.context.spec.problem;
        if let Some(unknown) = problem.unknowns.get(predicate) {
            self.context.task.emit(|| {
                let level = if level == FOREVER { "every level".into() } else { format!("level {level}") };
                let shown = problem.show_infix(Some(predicate), &formula());
                Event::Detail(format!("pdr: {what} {} at {level}: {shown}", crate::term::quote(&unknown.name)))
            });
        }
    }

    /// Raises every lemma as far as it goes, up to one above the current level.
    pub(super) fn propagate(&mut self) -> Result<(), Stop> {
        for level in 0..=self.level {
            for predicate in self.order.clone() {
                self.raise(predicate, level)?;
            }
            if level > 0 && self.frames.lemmas.iter().flatten().all(|lemma| lemma.level != level) {
                for predicate in self.order.clone() {
                    let inductive = self.frames.at(predicate, level).filter(|lemma| lemma.level != FOREVER);
                    for cube in inductive.map(|lemma| lemma.cube.clone()).collect::<Vec<_>>() {
                        self.learn(predicate, cube, FOREVER);
                    }
                }
                break;
            }
        }
        Ok(())
    }

    /// Raises the predicate's lemmas of this level together; each counterexample leaves some of them behind.
    pub(super) fn raise(&mut self, predicate: usize, level: usize) -> Result<(), Stop> {
        let is_free =
            |lemma: &&Lemma| lemma.obstacle.as_ref().is_none_or(|it| !self.frames.stands(it, &mut self.evaluator));
        let rising = self.frames.at(predicate, level).filter(|lemma| lemma.level == level).filter(is_free);
        let mut rising: Vec<(Cube, Term)> = rising.map(|lemma| (lemma.cube.clone(), lemma.formula.clone())).collect();
        while !rising.is_empty() {
            let broken = Term::any(rising.iter().map(|(_, lemma)| self.system.of_head(lemma).negated()));
            let mut wanted = self.system.variables(predicate);
            wanted.extend(self.system.params[predicate].iter().map(next));
            let model = match self.system.ask_frames((predicate, &Cube::default(), level + 1), &[broken], &wanted)? {
                Blocking::Open(model) => model,
                Blocking::Blocked(_, reached) => {
                    let reached = self.capped(reached);
                    rising.into_iter().for_each(|(cube, _)| self.learn(predicate, cube, reached));
                    break;
                }
                Blocking::Unknown => break,
            };
            let Some(rule) = self.system.fired(predicate, &model) else { break };
            let states = rule.premises.iter().map(|premise| {
                let state = self.system.state(premise.predicate, premise.position, &model);
                (premise.predicate, premise.level(level + 1), state)
            });
            let obstacle = Rc::new(Obstacle { states: states.collect(), found: self.frames.clock });
            let evaluator = &mut self.evaluator;
            evaluator.load(&self.system.state(predicate, HEAD, &model), &[]);
            let stuck: Set<Term> =
                rising.extract_if(.., |it| !evaluator.eval(&it.1).is_true()).map(|it| it.1).collect();
            if stuck.is_empty() {
                break;
            }
            let lemmas = &mut self.frames.lemmas[predicate];
            for lemma in lemmas.iter_mut().filter(|lemma| stuck.contains(&lemma.formula)) {
                lemma.obstacle = Some(obstacle.clone());
            }
            // A suggestion that is false of a start is false for good.
            lemmas.retain(|lemma| level > 0 || !obstacle.states.is_empty() || !stuck.contains(&lemma.formula));
        }
        Ok(())
    }

    /// The inductive lemmas of each predicate that the queries rest on.
    pub(super) fn invariants(&mut self) -> Result<Vec<Term>, Stop> {
        let proved =
            |predicate| self.frames.at(predicate, FOREVER).map(move |lemma| (predicate, lemma.formula.clone()));
        let all: Vec<(usize, Term)> = self.order.iter().copied().flat_map(proved).collect();
        let needed = if all.len() > self.order.len() { self.support(&all)? } else { None };
        let mut needed = needed.unwrap_or(all);
        needed.sort_by_key(|(_, lemma)| lemma.size());
        let of = |predicate| Term::all(needed.iter().filter(|fact| fact.0 == predicate).map(|fact| fact.1.clone()));
        Ok((0..self.system.goal).map(of).collect())
    }

    /// The lemmas that Z3's cores lead to from the queries.
    fn support(&mut self, all: &[(usize, Term)]) -> Result<Option<Vec<(usize, Term)>>, Stop> {
        let mut needed: Set<usize> = (0..all.len()).filter(|&at| all[at].0 == self.system.goal).collect();
        let mut open: Vec<usize> = needed.iter().copied().collect();
        while let Some(&first) = open.first() {
            let predicate = all[first].0;
            let broken = Term::any(open.extract_if(.., |at| all[*at].0 == predicate).map(|at| all[at].1.negated()));
            let rules = self.system.rules(predicate);
            let is_premise = |at: &usize| rules.iter().flat_map(|it| &it.premises).any(|it| it.predicate == all[*at].0);
            let (known, optional): (Vec<usize>, Vec<usize>) =
                (0..all.len()).filter(is_premise).partition(|at| needed.contains(at));
            let assumed = |at: &usize| self.system.assumption(all[*at].0, &all[*at].1);
            let formula = Term::all(known.iter().map(assumed).chain([self.system.of_head(&broken)]));
            let tracked: Vec<Term> = optional.iter().map(assumed).collect();
            let Answer::Unsat(core) = self.system.ask_without_frames(predicate, formula, &tracked)? else {
                return Ok(None);
            };
            open.extend(core.into_iter().map(|at| optional[at]).filter(|&at| needed.insert(at)));
        }
        Ok(Some(needed.into_iter().map(|at| all[at].clone()).collect()))
    }
}
