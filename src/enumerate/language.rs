//! A grammar made ready for enumeration, with what is learned of it across rounds.

use super::laws::{Laws, Prover};
use crate::{
    problem::{Grammar, Production},
    run::{Rule, Stop, Task},
    term::Term,
};
use std::cell::{Cell, OnceCell};

const HEAVIEST: u32 = 1000;
/// Laws are learned once the work on a language, in microseconds, is to pass what they cost many times over.
const LAWS_PAY_FROM: u64 = 20_000;

pub struct Language {
    /// It has no chain rules.
    pub grammar: Grammar,
    /// The nonterminals that are enumerated.
    pub active: Vec<usize>,
    /// For each production, its description with its final weight.
    pub rules: Vec<Vec<Rule>>,
    laws: OnceCell<Laws>,
    prover: Prover,
    /// The estimated microseconds of all sizes begun, by all enumerators.
    work: Cell<u64>,
}

fn describe(nonterminal: &str, production: &Production) -> Rule {
    let template = &production.template;
    let operator = match (&production.text, template.op()) {
        (Some(text), _) if production.holes.is_empty() => text.concat(),
        (_, crate::term::Op::Forall(_)) => "forall".into(),
        (_, crate::term::Op::Exists(_)) => "exists".into(),
        _ if template.args().is_empty() => template.to_string(),
        (_, op) => op.name(),
    };
    let arity = production.holes.len();
    // A rule without nonterminals, or one that the solver made from the problem, is one piece however large.
    let nodes = if arity == 0 || production.text.is_none() { 1 } else { template.size().saturating_sub(arity as u32) };
    Rule { nonterminal: nonterminal.into(), operator, arity, weight: nodes }
}

impl Language {
    /// The terms that `starts` need of `grammar`. `prover` decides equalities that no rewrite rule gives.
    pub fn new(grammar: &Grammar, starts: &[usize], prover: Prover, task: &Task) -> Language {
        let (grammar, options) = (grammar.without_chains(), task.options());
        let weigh = |mut rule: Rule| {
            rule.weight = options
                .weights
                .iter()
                .rfind(|(name, _)| *name == rule.operator)
                .map_or(rule.weight, |&(_, weight)| weight);
            rule.weight =
                options.heuristic.as_ref().map_or(rule.weight, |heuristic| heuristic.weight(&rule)).clamp(1, HEAVIEST);
            rule
        };
        let rules = grammar
            .nonterminals
            .iter()
            .map(|it| it.productions.iter().map(|rule| weigh(describe(&it.name, rule))).collect())
            .collect();
        Language {
            active: grammar.reachable(starts),
            grammar,
            rules,
            laws: OnceCell::new(),
            prover,
            work: Cell::new(0),
        }
    }

    /// The same terms in another order: `weights` has one for each production, nonterminal by nonterminal.
    pub fn reweighted(&self, weights: &[u32]) -> Language {
        let mut rules = self.rules.clone();
        for (rule, &weight) in rules.iter_mut().flatten().zip(weights) {
            rule.weight = weight.clamp(1, HEAVIEST);
        }
        let (grammar, active) = (self.grammar.clone(), self.active.clone());
        Language { grammar, active, rules, laws: OnceCell::new(), prover: self.prover, work: Cell::new(0) }
    }

    pub fn productions(&self, nonterminal: usize) -> &[Production] {
        &self.grammar.nonterminals[nonterminal].productions
    }

    pub(super) fn has_laws(&self) -> bool {
        self.laws.get().is_some()
    }

    /// Whether each term of the production with the production `inner` in this hole is proved equal to an earlier one.
    pub(super) fn is_redundant(&self, at: usize, rule: usize, hole: usize, inner: usize) -> bool {
        let forbids =
            |laws: &Laws| laws.is_redundant(at, rule, None) || laws.is_redundant(at, rule, Some((hole, inner)));
        self.laws.get().is_some_and(forbids)
    }

    /// Takes note of work to come, and learns the laws if it repays them.
    pub(super) fn expect_work(&self, micros: u64, task: &Task) -> Result<(), Stop> {
        self.work.set(self.work.get().saturating_add(micros));
        if self.work.get() >= LAWS_PAY_FROM { self.learn_laws(task) } else { Ok(()) }
    }

    /// Works out the laws, once for all rounds.
    pub fn learn_laws(&self, task: &Task) -> Result<(), Stop> {
        if self.laws.get().is_none() {
            let _ = self.laws.set(Laws::new(&self.grammar, &self.active, &self.rules, self.prover, task)?);
        }
        Ok(())
    }

    /// Whether the production's two children can change places.
    pub(super) fn is_symmetric(&self, nonterminal: usize, rule: usize) -> bool {
        let production = &self.productions(nonterminal)[rule];
        let is_plainly = production.template.op().is_commutative()
            && production.template.size() == 3
            && production.template.args().iter().all(Term::has_hole);
        matches!(production.holes[..], [first, second] if first == second)
            && (is_plainly || self.laws.get().is_some_and(|laws| laws.is_symmetric(nonterminal, rule)))
    }
}
