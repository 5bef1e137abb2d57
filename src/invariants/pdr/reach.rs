//! Reachability facts: sets of states that are all derivable. They summarize a procedure from below, as lemmas do from
//! above, so that no call is derived twice.

use super::{
    Search,
    cube::Cube,
    projection::{Implicant, project},
    system::Rule,
    variables::{next, over_params},
};
use crate::{
    invariants::counterexamples::Derivation,
    run::Stop,
    term::{Answer, Evaluator, Map, Model, Set, Term, Value, deep},
};
use std::rc::Rc;

/// A derivation of more steps than this, written as a tree, shares the steps that derive the same state.
const LARGEST_TREE: usize = 60;

struct Fact {
    predicate: usize,
    formula: Term,
    rule: Rc<Rule>,
    premises: Vec<usize>,
    /// The steps of its derivation as a tree; saturates.
    steps: usize,
}

#[derive(Default)]
pub struct Facts {
    all: Vec<Fact>,
    /// For each predicate, its facts that say which states they are.
    by_predicate: Map<usize, Vec<usize>>,
}

impl Facts {
    fn of(&self, predicate: usize) -> &[usize] {
        self.by_predicate.get(&predicate).map_or(&[], Vec::as_slice)
    }

    pub fn count(&self, predicate: usize) -> usize {
        self.of(predicate).len()
    }

    pub fn formula(&self, fact: usize) -> &Term {
        &self.all[fact].formula
    }

    pub fn holding_of(&self, predicate: usize, state: &Model, evaluator: &mut Evaluator) -> Option<usize> {
        if self.count(predicate) == 0 {
            return None;
        }
        evaluator.load(state, &[]);
        self.of(predicate).iter().copied().find(|&fact| evaluator.eval(self.formula(fact)).is_true())
    }

    fn add(&mut self, predicate: usize, formula: Term, rule: &Rc<Rule>, premises: Vec<usize>) -> usize {
        let steps = premises.iter().fold(1, |sum: usize, &premise| sum.saturating_add(self.all[premise].steps));
        self.all.push(Fact { predicate, formula, rule: rule.clone(), premises, steps });
        self.all.len() - 1
    }

    /// A step of a derivation without branches, whose states nobody will ask for.
    pub fn link(&mut self, predicate: usize, rule: &Rc<Rule>, premise: usize) -> usize {
        self.add(predicate, Term::bool(false), rule, vec![premise])
    }

    fn tree(&self, fact: usize, derivation: &mut Derivation) -> usize {
        let premises = deep(|| self.all[fact].premises.iter().map(|&premise| self.tree(premise, derivation)).collect());
        derivation.steps.push((self.all[fact].rule.number, premises));
        derivation.steps.len() - 1
    }
}

impl Search<'_> {
    /// The fact for what the rule derives from these facts, around the model.
    pub(super) fn derive(&mut self, predicate: usize, rule: &Rc<Rule>, premises: Vec<usize>, model: &Model) -> usize {
        if self.is_linear {
            return self.facts.add(predicate, Term::bool(false), rule, premises);
        }
        let (mut formulas, mut model) = (self.premise_facts(rule, &premises), model.clone());
        formulas.extend(rule.guard.iter().cloned());
        self.evaluator.load(&model, &[]);
        let kept: Set<Term> = rule.args.keys().map(next).collect();
        for (variable, arg) in kept.iter().zip(rule.args.values()) {
            model.insert(variable.clone(), self.evaluator.eval(arg));
            formulas.push(variable.equals(arg));
        }
        let literals = project(&formulas, Implicant::new(&model, &mut self.evaluator), &|it| kept.contains(it));
        let formula = Cube::new(literals.iter().map(over_params)).formula();
        self.describe(predicate, || formula.clone(), "derivable states of", self.level);
        let fact = self.facts.add(predicate, formula, rule, premises);
        self.facts.by_predicate.entry(predicate).or_default().push(fact);
        fact
    }

    fn premise_facts(&self, rule: &Rule, facts: &[usize]) -> Vec<Term> {
        rule.premises
            .iter()
            .zip(facts)
            .map(|(&premise, &fact)| self.system.of_premise(premise, self.facts.formula(fact)))
            .collect()
    }

    /// A fact that has a state of the cube, among those after the first `skipped`.
    pub(super) fn fact_within(&mut self, predicate: usize, cube: &Cube, skipped: usize) -> Result<Option<usize>, Stop> {
        let known = Term::any(self.facts.of(predicate)[skipped..].iter().map(|&fact| self.facts.formula(fact).clone()));
        if known.is_false() {
            return Ok(None);
        }
        let wanted = self.system.params[predicate].clone();
        let Answer::Sat(state) = self.system.ask(&[known, cube.formula()], &[], &wanted)? else { return Ok(None) };
        Ok(self.facts.holding_of(predicate, &state, &mut self.evaluator))
    }

    pub(super) fn derivation(&mut self, query: usize) -> Result<Option<Derivation>, Stop> {
        let mut derivation = Derivation::default();
        if self.is_linear || self.facts.all[query].steps <= LARGEST_TREE {
            self.facts.tree(query, &mut derivation);
            return Ok(Some(derivation));
        }
        Ok(self.derive_state(query, Model::default(), &mut Map::default(), &mut derivation)?.map(|_| derivation))
    }

    /// The step that derives one state of a fact.
    fn derive_state(
        &mut self,
        fact: usize,
        state: Model,
        steps: &mut Map<(usize, Vec<Value>), usize>,
        derivation: &mut Derivation,
    ) -> Result<Option<usize>, Stop> {
        let Fact { predicate, rule, premises, .. } = &self.facts.all[fact];
        let (predicate, rule, premises) = (*predicate, rule.clone(), premises.clone());
        let key = (predicate, state.values().cloned().collect());
        if let Some(&step) = steps.get(&key) {
            return Ok(Some(step));
        }
        let mut formulas = self.premise_facts(&rule, &premises);
        formulas.extend(state.into_iter().map(|(param, value)| next(&param).equals(&Term::constant(value))));
        let Answer::Sat(model) = self.system.ask_rule(predicate, &rule, &formulas)? else { return Ok(None) };
        let mut parents = Vec::new();
        for (premise, fact) in rule.premises.iter().zip(premises) {
            // A step without premises costs less than the question that would let it be shared.
            let parent = if self.facts.all[fact].premises.is_empty() {
                Some(self.facts.tree(fact, derivation))
            } else {
                let state = self.system.state(premise.predicate, premise.position, &model);
                deep(|| self.derive_state(fact, state, steps, derivation))?
            };
            let Some(parent) = parent else { return Ok(None) };
            parents.push(parent);
        }
        derivation.steps.push((rule.number, parents));
        steps.insert(key, derivation.steps.len() - 1);
        Ok(Some(derivation.steps.len() - 1))
    }
}
