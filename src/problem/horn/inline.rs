//! Takes predicates out of the system by resolution.

use super::Horn;
use crate::{
    problem::{
        Application, Clause,
        normalize::{Choices, normalize, propagate},
    },
    run::{Stop, Task},
    term::{Substitution, Term, Var, subterms},
};
use std::collections::BTreeSet;

/// Where clauses are kept whole, inlining a predicate may copy this many nodes.
const MOST_COPIED: usize = 400;

/// The clauses, grouped by the one whose place they have taken.
struct Index<'t> {
    groups: Vec<Vec<Clause>>,
    /// For each predicate, the groups that may mention it.
    mentions: Vec<BTreeSet<usize>>,
    count: usize,
    choices: Choices,
    task: &'t Task,
}

fn uses(clause: &Clause, predicate: usize) -> usize {
    clause.body.iter().filter(|atom| atom.predicate == predicate).count()
}

impl Index<'_> {
    fn add(&mut self, group: usize, clause: Clause) {
        for atom in clause.applications() {
            self.mentions[atom.predicate].insert(group);
        }
        self.groups[group].push(clause);
        self.count += 1;
    }

    fn around(&self, predicate: usize) -> impl Iterator<Item = &Clause> {
        self.mentions[predicate].iter().flat_map(|&group| &self.groups[group])
    }

    /// Takes out the clauses of each group that may mention the predicate.
    fn take_around(&mut self, predicate: usize) -> Vec<(usize, Clause)> {
        let mut taken = Vec::new();
        for group in std::mem::take(&mut self.mentions[predicate]) {
            taken.extend(self.groups[group].drain(..).map(|clause| (group, clause)));
        }
        self.count -= taken.len();
        taken
    }

    fn resolve(&self, user: &Clause, position: usize, definer: &Clause) -> Result<Vec<Clause>, Stop> {
        normalize(user.resolved(position, definer), self.choices, self.task)
    }

    /// A predicate that is an error by itself must be `false`, and the clauses that derive it are the real queries.
    fn turn_into_queries(&mut self, predicate: usize) -> Result<Option<Term>, Stop> {
        let is_bare_query = |clause: &&Clause| {
            clause.head.is_none()
                && clause.guard.is_empty()
                && clause.body.len() == 1
                && clause.source() == Some(predicate)
        };
        let Some(query) = self.around(predicate).find(is_bare_query).cloned() else { return Ok(None) };
        for (group, clause) in self.take_around(predicate).into_iter().filter(|(_, it)| uses(it, predicate) == 0) {
            let is_definer = clause.target() == Some(predicate);
            for clause in if is_definer { self.resolve(&query, 0, &clause)? } else { vec![clause] } {
                self.add(group, clause);
            }
        }
        Ok(Some(Term::bool(false)))
    }

    /// Whether the system stays small with these clauses in place of their predicate.
    fn can_afford(&self, predicate: usize, definers: &[Clause], limit: usize) -> bool {
        let users: Vec<usize> = self.around(predicate).map(|it| uses(it, predicate)).filter(|&uses| uses > 0).collect();
        let copies =
            users.iter().map(|&uses| definers.len().saturating_pow(uses as u32)).fold(0, usize::saturating_add);
        if self.choices == Choices::Split {
            return copies <= self.count + users.len() + definers.len() && self.count <= limit;
        }
        let nodes = |clause: &Clause| subterms(clause.terms()).len();
        let more_uses = users.iter().sum::<usize>().saturating_sub(1);
        let mut copied = if more_uses > 0 { more_uses * definers.iter().map(nodes).sum::<usize>() } else { 0 };
        if definers.len() > 1 {
            let users = self.around(predicate).filter(|clause| uses(clause, predicate) > 0);
            copied += (definers.len() - 1) * users.map(nodes).sum::<usize>();
        }
        copies <= users.len() + definers.len() && copied <= MOST_COPIED
    }

    /// Inlines a predicate without a loop, if its definition needs no quantifier. Returns that definition.
    fn inline(&mut self, predicate: usize, params: &[Term], limit: usize) -> Result<Option<Term>, Stop> {
        let definers: Vec<Clause> =
            self.around(predicate).filter(|it| it.target() == Some(predicate)).cloned().collect();
        if definers.iter().any(|clause| uses(clause, predicate) > 0) || !self.can_afford(predicate, &definers, limit) {
            return Ok(None);
        }
        let mut cases = Vec::new();
        for definer in &definers {
            let Some(case) = derived_states(definer, params, self.task)? else { return Ok(None) };
            cases.push(case);
        }
        let mut pending = self.take_around(predicate);
        pending.retain(|(_, clause)| clause.target() != Some(predicate));
        pending.reverse();
        while let Some((group, clause)) = pending.pop() {
            let Some(position) = clause.body.iter().position(|atom| atom.predicate == predicate) else {
                self.add(group, clause);
                continue;
            };
            for definer in &definers {
                pending.extend(self.resolve(&clause, position, definer)?.into_iter().map(|clause| (group, clause)));
            }
        }
        Ok(Some(Term::any(cases)))
    }
}

/// What `clause` derives, over the parameters of its head alone, if its locals can all be substituted.
fn derived_states(clause: &Clause, params: &[Term], task: &Task) -> Result<Option<Term>, Stop> {
    let mut bound = Substitution::default();
    for (arg, param) in clause.head.iter().flat_map(|head| &head.args).zip(params).filter(|(arg, _)| arg.is_var()) {
        bound.entry(arg.clone()).or_insert(param.clone());
    }
    let mut apart = clause.clone().renamed("copy", 0, bound);
    let Some(head) = apart.head.take() else { return Ok(None) };
    apart
        .guard
        .extend(head.args.iter().zip(params).filter(|(arg, param)| arg != param).map(|(arg, it)| arg.equals(it)));
    let Some(solved) = propagate(apart, task)? else { return Ok(Some(Term::bool(false))) };
    let states = Term::all(solved.body.iter().map(Application::term).chain(solved.guard));
    Ok(states.variables().iter().all(|var| matches!(var.as_var(), Some(Var::Param(_)))).then_some(states))
}

impl Horn {
    pub(super) fn inline(&mut self, choices: Choices, task: &Task) -> Result<(), Stop> {
        let order = if choices == Choices::Split { self.predicates().collect() } else { self.in_order() };
        let (groups, mentions) = (vec![Vec::new(); self.clauses.len()], vec![BTreeSet::new(); self.params.len()]);
        let mut index = Index { groups, mentions, count: 0, choices, task };
        self.clauses.drain(..).enumerate().for_each(|(group, clause)| index.add(group, clause));
        // Each step may double the paths, so their growth has a limit of its own.
        let limit = 4 * index.count + 60;
        for &predicate in order.iter().rev() {
            if let Some(definition) = index.turn_into_queries(predicate)? {
                self.eliminate(predicate, definition);
            }
        }
        for predicate in order {
            if !self.is_eliminated[predicate]
                && let Some(definition) = index.inline(predicate, &self.params[predicate], limit)?
            {
                self.eliminate(predicate, definition);
            }
        }
        self.clauses = index.groups.into_iter().flatten().collect();
        Ok(())
    }
}
