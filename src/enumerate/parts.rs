//! Splits only the classes under one node, and leaves the bank as it is.
//!
//! If no smaller term fits the bank's examples, an answer of the present size has a node that fits them, and each of
//! its subterms is as small as its class. So a counterexample need not stop the size: the ties under each fitting
//! node are told apart on the newer examples, and the search goes on from where it was.

use super::{
    columns::{Group, Rows},
    enumerator::Enumerator,
    program::Program,
};
use crate::{problem::Phrase, term::deep};
use hashbrown::HashMap;
use itertools::Itertools;
use std::rc::Rc;

/// The terms of a class that agree on all examples, by one of them.
pub struct Part {
    pub vector: Vec<u64>,
    at: usize,
    rule: usize,
    children: Vec<Rc<Part>>,
}

impl Part {
    pub fn phrase(&self, enumerator: &Enumerator) -> Phrase {
        let children: Vec<Phrase> = self.children.iter().map(|child| deep(|| child.phrase(enumerator))).collect();
        enumerator.language.productions(self.at)[self.rule].build(&children)
    }
}

pub struct Parts {
    rows: Rows,
    programs: HashMap<(usize, usize), Option<Program>>,
    of_class: HashMap<(usize, u32), Rc<[Rc<Part>]>>,
    /// How many more nodes may be evaluated.
    pub budget: u64,
}

impl Parts {
    /// For the bank's examples and newer ones, all in `groups`.
    pub fn new(groups: Vec<Group>, budget: u64) -> Parts {
        Parts { rows: Rows::new(groups), programs: HashMap::new(), of_class: HashMap::new(), budget }
    }

    /// The parts of a node whose children have complete sizes; `None` if the budget runs out.
    pub fn of(&mut self, enumerator: &mut Enumerator, at: usize, node: (usize, &[u32])) -> Option<Vec<Rc<Part>>> {
        let (before, mut parts) = (self.budget, Vec::new());
        enumerator.banks.iter_mut().for_each(|bank| bank.link_ties());
        enumerator.columns.swap_rows(&mut self.rows);
        let done = self.add_node(enumerator, at, node, &mut parts);
        enumerator.columns.swap_rows(&mut self.rows);
        enumerator.counts.reevaluated += before - self.budget;
        enumerator.unpaid += 300 * (before - self.budget);
        done.map(|()| parts)
    }

    fn of_class(&mut self, enumerator: &mut Enumerator, at: usize, class: u32) -> Option<Rc<[Rc<Part>]>> {
        if let Some(known) = self.of_class.get(&(at, class)) {
            return Some(known.clone());
        }
        let (bank, mut parts) = (&enumerator.banks[at], Vec::new());
        let nodes = std::iter::once(bank.classes.get(class)).chain(bank.ties(class).map(|tie| bank.members.get(tie)));
        for (rule, children) in nodes.map(|(rule, children)| (rule, children.to_vec())).collect::<Vec<_>>() {
            self.add_node(enumerator, at, (rule, &children), &mut parts)?;
        }
        Some(self.of_class.entry((at, class)).or_insert(parts.into()).clone())
    }

    fn add_node(
        &mut self,
        enumerator: &mut Enumerator,
        at: usize,
        (rule, children): (usize, &[u32]),
        parts: &mut Vec<Rc<Part>>,
    ) -> Option<()> {
        let production = &enumerator.language.productions(at)[rule];
        let of_child = |(&hole, &child)| deep(|| self.of_class(enumerator, hole, child));
        let choices: Vec<_> = production.holes.iter().zip(children).map(of_child).collect::<Option<_>>()?;
        let Enumerator { columns, worker, .. } = enumerator;
        let program =
            self.programs.entry((at, rule)).or_insert_with(|| Program::compile(&production.template, columns));
        let Some(program) = program else { return Some(()) };
        for chosen in choices.iter().map(|parts| parts.iter()).multi_cartesian_product() {
            self.budget = self.budget.checked_sub(1 + parts.len() as u64 / 64)?;
            let fill = |hole: usize, _, out: &mut Vec<u64>| out.extend(&chosen[hole].vector);
            let (vector, overflowed) = worker.nodes(program, (chosen.len(), 1), columns, fill);
            if overflowed == 0 && parts.iter().all(|part| part.vector != vector) {
                let children = chosen.into_iter().cloned().collect();
                parts.push(Rc::new(Part { vector: vector.to_vec(), at, rule, children }));
            }
        }
        Some(())
    }
}
