//! A grammar made ready for enumeration, with what is learned of it across rounds.

use super::laws::{Laws, Prover};
use crate::{
    problem::{Grammar, Production},
    run::{Rule, Stop, Task},
    term::Term,
};
use std::cell::OnceCell;

pub struct Language {
    /// It has no chain rules.
    pub grammar: Grammar,
    /// The nonterminals that are enumerated.
    pub active: Vec<usize>,
    /// For each production, its description with its final weight.
    pub rules: Vec<Vec<Rule>>,
    laws: OnceCell<Laws>,
    prover: Prover,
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
                options.heuristic.as_ref().map_or(rule.weight, |heuristic| heuristic.weight(&rule)).clamp(1, 1000);
            rule
        };
        let rules = grammar
            .nonterminals
            .iter()
            .map(|it| it.productions.iter().map(|rule| weigh(describe(&it.name, rule))).collect())
            .collect();
        Language { active: grammar.reachable(starts), grammar, rules, laws: OnceCell::new(), prover }
    }

    pub fn productions(&self, nonterminal: usize) -> &[Production] {
        &self.grammar.nonterminals[nonterminal].productions
    }

    pub(super) fn laws(&self) -> Option<&Laws> {
        self.laws.get()
    }

    /// Works out the laws, once for all rounds.
    pub fn learn_laws(&self, task: &Task) -> Result<(), Stop> {
        if self.laws.get().is_none() {
            let _ = self.laws.set(Laws::new(self, self.prover, task)?);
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
            && (is_plainly || self.laws().is_some_and(|laws| laws.is_symmetric(nonterminal, rule)))
    }
}
