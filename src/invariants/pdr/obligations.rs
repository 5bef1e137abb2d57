//! Proof obligations: cubes that must be shown underivable, each traced back through a rule until it is blocked or
//! reached.

use super::{
    FULL_SHARE, Search,
    cube::Cube,
    generalize::extrapolated,
    projection::{Implicant, project},
    system::{Blocking, FOREVER, Premise, Rule},
    variables::{over_params, variable},
};
use crate::{
    restrict::Trigger,
    run::Stop,
    term::{Answer, Map, Model, Set, Substitution, Term},
};
use std::{cmp::Reverse, collections::BinaryHeap, rc::Rc};

/// How many obligations a conjecture may lead to, besides two for each level.
const CONJECTURE_BUDGET: usize = 6;
/// Times the square of the level, how often a round tries blocked obligations again. Without a limit it may never end.
const RETRIES: usize = 8;

pub struct Obligation {
    pub predicate: usize,
    pub cube: Cube,
    level: usize,
    depth: usize,
    pub step: Option<Step>,
    /// The conjecture that it comes from, if it does not come from a query.
    conjecture: Option<usize>,
    is_reached: bool,
    /// How many of the predicate's reachability facts are known to miss it.
    facts_tried: usize,
}

/// How the states of an obligation lead to those of its parent.
#[derive(Clone)]
pub struct Step {
    pub parent: usize,
    pub rule: Rc<Rule>,
    /// For each premise that is known to be derivable, its reachability fact.
    facts: Vec<Option<usize>>,
    /// The premise that the obligation is about.
    position: usize,
    /// The path that it takes through the rule, where loops are looked for.
    pub path: Option<usize>,
}

#[derive(Default)]
pub struct Obligations {
    pub all: Vec<Obligation>,
    /// Low levels first, and premises before their heads.
    queue: BinaryHeap<Reverse<(usize, usize, usize, usize)>>,
    /// For each conjecture, how many more obligations it may lead to.
    budgets: Map<usize, usize>,
    retries: usize,
}

/// How the work on one level ended.
pub enum Outcome {
    Blocked,
    /// With the reachability fact of a query.
    Reached(usize),
    /// Z3 could not tell, or gave a model that cannot be read.
    Stuck,
}

impl Search<'_> {
    /// Blocks the queries at the current level.
    pub(super) fn block_queries(&mut self) -> Result<Outcome, Stop> {
        self.obligations = Obligations::default();
        let root = self.oblige(self.system.goal, Cube::default(), self.level, None);
        while let Some(Reverse((.., number))) = self.obligations.queue.pop() {
            let Obligation { conjecture, is_reached, .. } = self.obligations.all[number];
            if is_reached || conjecture.is_some_and(|it| self.obligations.budgets[&it] == 0) {
                continue;
            }
            self.keep_forward_level()?;
            match self.work_on(number)? {
                Some(Outcome::Blocked) if number != root => {}
                Some(Outcome::Stuck) if let Some(conjecture) = conjecture => self.obligations.budgets[&conjecture] = 0,
                Some(outcome) => return Ok(outcome),
                None => {}
            }
        }
        Ok(Outcome::Stuck)
    }

    fn oblige(&mut self, predicate: usize, cube: Cube, level: usize, step: Option<Step>) -> usize {
        self.describe(predicate, || cube.formula(), "an obligation of", level);
        let parent = step.as_ref().map(|step| &self.obligations.all[step.parent]);
        let (depth, conjecture) = parent.map_or((0, None), |parent| (parent.depth + 1, parent.conjecture));
        if let Some(budget) = conjecture.and_then(|it| self.obligations.budgets.get_mut(&it)) {
            *budget = budget.saturating_sub(1);
        }
        let obligation =
            Obligation { predicate, cube, level, depth, step, conjecture, is_reached: false, facts_tried: 0 };
        self.obligations.all.push(obligation);
        self.enqueue(self.obligations.all.len() - 1);
        self.obligations.all.len() - 1
    }

    fn enqueue(&mut self, number: usize) {
        let Obligation { level, predicate, depth, .. } = self.obligations.all[number];
        self.obligations.queue.push(Reverse((level, self.system.ranks[predicate], depth, number)));
    }

    /// `None` if the obligation has led to another.
    fn work_on(&mut self, number: usize) -> Result<Option<Outcome>, Stop> {
        let Obligation { predicate, level, facts_tried, .. } = self.obligations.all[number];
        let cube = self.obligations.all[number].cube.clone();
        if let Some(known) = self.frames.level_of(predicate, &cube).filter(|&known| known >= level) {
            return Ok(Some(self.blocked(number, known)));
        }
        self.obligations.all[number].facts_tried = self.facts.count(predicate);
        if let Some(fact) = self.fact_within(predicate, &cube, facts_tried)? {
            return self.reached(number, fact);
        }
        let wanted = self.system.variables(predicate);
        match self.system.block(predicate, &cube, level, &wanted)? {
            Blocking::Blocked(core, reached) => {
                let (lemma, reached) = self.generalize(predicate, core, level, reached)?;
                self.conjecture(number, &lemma);
                Ok(Some(self.blocked(number, reached)))
            }
            Blocking::Open(model) => {
                let Some(rule) = self.system.fired(predicate, &model) else { return Ok(Some(Outcome::Stuck)) };
                self.enqueue(number);
                match self.follow(number, &rule, vec![None; rule.premises.len()], &model)? {
                    Some(fact) => self.reached(number, fact),
                    None => Ok(self.is_going_round().then_some(Outcome::Stuck)),
                }
            }
            Blocking::Unknown => Ok(Some(Outcome::Stuck)),
        }
    }

    /// Whether the last obligation is excluded already. That takes a model that our evaluator reads otherwise than Z3.
    fn is_going_round(&mut self) -> bool {
        let is_excluded = |last: &Obligation| self.frames.level_of(last.predicate, &last.cube) >= Some(last.level);
        self.misreadings = if self.obligations.all.last().is_some_and(is_excluded) { self.misreadings + 1 } else { 0 };
        self.misreadings > 3
    }

    /// A blocked obligation is tried again one level higher, which finds long derivations early.
    fn blocked(&mut self, number: usize, level: usize) -> Outcome {
        if level < self.level && self.obligations.retries < RETRIES * self.level * self.level {
            self.obligations.retries += 1;
            self.obligations.all[number].level = level + 1;
            self.enqueue(number);
        }
        Outcome::Blocked
    }

    /// Where lemmas differ only in their constants, more of them are likely to come. Tries to block them all at once.
    fn conjecture(&mut self, number: usize, lemma: &Cube) {
        let Obligation { predicate, level, .. } = self.obligations.all[number];
        if !self.is_recursive[predicate] {
            return;
        }
        let history = &mut self.history[predicate];
        let earlier = history.iter().rev().find(|earlier| earlier.has_shape_of(lemma) && *earlier != lemma);
        let guess = earlier.and_then(|earlier| extrapolated(earlier, lemma));
        history.push(lemma.clone());
        let Some(guess) = guess.filter(|guess| !guess.literals().is_empty()) else { return };
        if self.obligations.all[number].conjecture.is_none() && self.conjectured.insert((predicate, guess.clone())) {
            let number = self.oblige(predicate, guess, level, None);
            self.obligations.all[number].conjecture = Some(number);
            self.obligations.budgets.insert(number, CONJECTURE_BUDGET + 2 * self.level);
        }
    }

    /// The model fires the rule into the obligation. Makes an obligation of the first premise that is not known to be
    /// derivable; if there is none, returns the new reachability fact.
    fn follow(
        &mut self,
        number: usize,
        rule: &Rc<Rule>,
        mut facts: Vec<Option<usize>>,
        model: &Model,
    ) -> Result<Option<usize>, Stop> {
        for (premise, fact) in rule.premises.iter().zip(&mut facts).filter(|(_, fact)| fact.is_none()) {
            let state = self.system.state(premise.predicate, premise.position, model);
            *fact = self.facts.holding_of(premise.predicate, &state, &mut self.evaluator);
        }
        let Obligation { predicate, level, .. } = self.obligations.all[number];
        let Some(position) = facts.iter().position(Option::is_none) else {
            return Ok(Some(self.derive(predicate, rule, facts.into_iter().flatten().collect(), model)));
        };
        let premise = rule.premises[position];
        let mut formulas = self.summaries(rule, &facts, level, Some(position));
        formulas.extend(self.obligations.all[number].cube.conjuncts().iter().map(|it| it.substitute(&rule.args)));
        formulas.extend(rule.guard.iter().cloned());
        let kept: Set<Term> = self.system.params[premise.predicate].iter().map(|it| variable(position, it)).collect();
        let literals = project(&formulas, Implicant::new(model, &mut self.evaluator), &|it| kept.contains(it));
        self.context.task.spend(100 + 10 * (formulas.len() + literals.len()) as u64)?;
        let literals = literals.into_iter().map(|it| if position == 0 { it } else { over_params(&it) });
        let literals = self.with_fixed_indices(premise, literals.collect(), model);
        let cube = Cube::over(literals, &self.counters[premise.predicate]);
        let step =
            Step { parent: number, rule: rule.clone(), facts, position, path: self.path(predicate, rule, model) };
        let child = self.oblige(premise.predicate, cube, premise.level(level), Some(step));
        self.accelerate(child)?;
        Ok(None)
    }

    /// Gives each index that has only a few values its value in the model, so that equal cells have one spelling.
    fn with_fixed_indices(&mut self, premise: Premise, literals: Vec<Term>, model: &Model) -> Vec<Term> {
        let narrow = &self.narrow[premise.predicate];
        if narrow.is_empty() || !literals.iter().any(Term::has_read) {
            return literals;
        }
        let indices: Vec<Term> = literals.iter().flat_map(Trigger::accesses).map(|(_, index)| index).collect();
        let used = narrow.iter().filter(|param| indices.iter().any(|index| index.contains(param)));
        let value = |param: &Term| model.get(&variable(premise.position, param)).cloned().map(Term::constant);
        let values: Substitution = used.filter_map(|param| Some((param.clone(), value(param)?))).collect();
        // A loop over a few cells needs no quantifier.
        if !values.is_empty() && !self.is_promoted && !self.context.spec.has_grammar() {
            self.is_promoted = true;
            self.context.task.promote(FULL_SHARE);
        }
        let equations = values.iter().map(|(param, value)| param.equals(value));
        Term::substitute_all(&literals, &values).into_iter().chain(equations).collect()
    }

    /// What is known of the premises: its fact for one that is derivable, and its frame for any other but `skipped`.
    fn summaries(&self, rule: &Rule, facts: &[Option<usize>], level: usize, skipped: Option<usize>) -> Vec<Term> {
        let mut formulas = Vec::new();
        for (&premise, fact) in rule.premises.iter().zip(facts).filter(|(it, _)| Some(it.position) != skipped) {
            let known = match (fact, premise.level(level)) {
                (Some(fact), _) => self.facts.formula(*fact).clone(),
                (None, 0) => Term::bool(false),
                (None, level) => Term::all(self.frames.at(premise.predicate, level).map(|it| it.formula.clone())),
            };
            formulas.push(self.system.of_premise(premise, &known));
        }
        formulas
    }

    /// The fact has a state of the obligation. Goes on with its parent's next premise, or with its parent's parent.
    fn reached(&mut self, mut number: usize, mut fact: usize) -> Result<Option<Outcome>, Stop> {
        loop {
            let obligation = &mut self.obligations.all[number];
            obligation.is_reached = true;
            let Some(Step { parent, rule, mut facts, position, .. }) = obligation.step.clone() else {
                if obligation.conjecture.is_some() {
                    self.obligations.budgets[&number] = 0;
                    return Ok(None);
                }
                return Ok(Some(Outcome::Reached(fact)));
            };
            facts[position] = Some(fact);
            let Obligation { predicate, level, is_reached, .. } = self.obligations.all[parent];
            if is_reached {
                return Ok(None);
            }
            number = parent;
            if self.is_linear {
                // Each state of an obligation leads into its parent, so no question is needed.
                fact = self.facts.link(predicate, &rule, fact);
                continue;
            }
            let mut formulas = self.summaries(&rule, &facts, level, None);
            formulas.push(self.system.of_head(&self.obligations.all[parent].cube.formula()));
            let Answer::Sat(model) = self.system.ask_rule(predicate, &rule, &formulas)? else { return Ok(None) };
            let Some(derived) = self.follow(parent, &rule, facts, &model)? else { return Ok(None) };
            fact = derived;
        }
    }

    /// Levels above the next one would only make more assumptions in each question.
    pub(super) fn capped(&self, level: usize) -> usize {
        if level == FOREVER { level } else { level.min(self.level + 1) }
    }
}
