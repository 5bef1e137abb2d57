//! A problem as a system of Horn clauses, with the predicates that need no search taken out.

use super::{
    Application, Clause, Spec,
    clausify::clausify,
    normalize::{normalize, propagate},
};
use crate::{
    run::{Stop, Task},
    term::{Set, Sort, Substitution, Term, Var, subterms},
};

#[derive(Clone)]
pub struct Horn {
    /// The parameters of each predicate.
    pub params: Vec<Vec<Term>>,
    pub clauses: Vec<Clause>,
    /// The back-translation: each eliminated predicate in order, defined over those that were left then.
    eliminated: Vec<(usize, Term)>,
}

impl Horn {
    /// `None` if the problem is not a set of Horn clauses.
    pub fn new(spec: &Spec, task: &Task) -> Result<Option<Horn>, Stop> {
        let unknowns = &spec.problem.unknowns;
        if unknowns.iter().any(|unknown| unknown.result != Sort::Bool) {
            return Ok(None);
        }
        let params = unknowns.iter().map(|unknown| Term::params(&unknown.params)).collect();
        let mut horn = Horn { params, clauses: Vec::new(), eliminated: Vec::new() };
        for (constraint, (formula, original)) in spec.simplified.iter().zip(&spec.formulas).enumerate() {
            let Some(clauses) = clausify(constraint, formula, original) else { return Ok(None) };
            for clause in clauses {
                horn.clauses.extend(normalize(clause, task)?);
            }
        }
        horn.drop_irrelevant();
        for predicate in 0..horn.params.len() {
            horn.turn_into_queries(predicate, task)?;
        }
        for predicate in 0..horn.params.len() {
            horn.inline(predicate, task)?;
        }
        let mut seen = Set::default();
        horn.clauses.retain(|clause| seen.insert((clause.body.clone(), clause.guard.clone(), clause.head.clone())));
        Ok(Some(horn))
    }

    /// Definitions of all predicates, from definitions of those that the clauses still mention.
    pub fn complete(&self, mut bodies: Vec<Term>) -> Vec<Term> {
        for (predicate, definition) in self.eliminated.iter().rev() {
            bodies[*predicate] = definition.with_unknowns(&bodies).simplified();
        }
        bodies
    }

    /// The predicates that are left to search for.
    pub fn predicates(&self) -> impl Iterator<Item = usize> {
        (0..self.params.len()).filter(|predicate| self.eliminated.iter().all(|(gone, _)| gone != predicate))
    }

    pub fn has_loop(&self) -> bool {
        self.predicates()
            .any(|predicate| self.needed_by(|clause| clause.target() == Some(predicate)).contains(&predicate))
    }

    /// The predicates from which some derivation leads into the clauses that `is_goal` picks.
    fn needed_by(&self, is_goal: impl Fn(&Clause) -> bool) -> Set<usize> {
        let mut needed = Set::default();
        loop {
            let known = needed.len();
            for clause in &self.clauses {
                if is_goal(clause) || clause.target().is_some_and(|target| needed.contains(&target)) {
                    needed.extend(clause.body.iter().map(|atom| atom.predicate));
                }
            }
            if needed.len() == known {
                return needed;
            }
        }
    }

    /// A predicate that leads to no query can be `true`.
    fn drop_irrelevant(&mut self) {
        let needed = self.needed_by(|clause| clause.head.is_none());
        self.clauses.retain(|clause| clause.target().is_none_or(|target| needed.contains(&target)));
        let unneeded = (0..self.params.len()).filter(|predicate| !needed.contains(predicate));
        self.eliminated.extend(unneeded.map(|predicate| (predicate, Term::bool(true))));
    }

    /// A predicate that is an error by itself must be `false`, and the clauses that derive it are the real queries.
    fn turn_into_queries(&mut self, predicate: usize, task: &Task) -> Result<(), Stop> {
        let is_bare_query = |clause: &&Clause| {
            clause.head.is_none()
                && clause.guard.is_empty()
                && clause.body.len() == 1
                && clause.source() == Some(predicate)
        };
        let Some(query) = self.clauses.iter().find(is_bare_query).cloned() else { return Ok(()) };
        for clause in std::mem::take(&mut self.clauses) {
            match clause.target() {
                _ if clause.body.iter().any(|atom| atom.predicate == predicate) => {}
                Some(target) if target == predicate => self.clauses.extend(resolve(&query, 0, &clause, task)?),
                _ => self.clauses.push(clause),
            }
        }
        self.eliminated.push((predicate, Term::bool(false)));
        Ok(())
    }

    /// Inlines a predicate without a loop, if its definition needs no quantifier and the system stays small.
    fn inline(&mut self, predicate: usize, task: &Task) -> Result<(), Stop> {
        let uses = |clause: &Clause| clause.body.iter().filter(|atom| atom.predicate == predicate).count();
        let (definers, others): (Vec<&Clause>, Vec<&Clause>) =
            self.clauses.iter().partition(|clause| clause.target() == Some(predicate));
        let copies = others
            .iter()
            .map(|&clause| definers.len().saturating_pow(uses(clause) as u32))
            .fold(0, usize::saturating_add);
        let is_gone = self.predicates().all(|left| left != predicate);
        if is_gone || definers.iter().any(|&clause| uses(clause) > 0) || copies > 2 * self.clauses.len() {
            return Ok(());
        }
        let mut cases = Vec::new();
        for definer in &definers {
            let Some(case) = self.derived_states(definer, task)? else { return Ok(()) };
            cases.push(case);
        }
        let (mut pending, mut done): (Vec<Clause>, _) = (others.into_iter().rev().cloned().collect(), Vec::new());
        while let Some(clause) = pending.pop() {
            match clause.body.iter().position(|atom| atom.predicate == predicate) {
                Some(position) => {
                    for definer in &definers {
                        pending.extend(resolve(&clause, position, definer, task)?);
                    }
                }
                None => done.push(clause),
            }
        }
        self.clauses = done;
        self.eliminated.push((predicate, Term::any(cases)));
        Ok(())
    }

    /// What `clause` derives, over the parameters of its head alone, if its locals can all be substituted.
    fn derived_states(&self, clause: &Clause, task: &Task) -> Result<Option<Term>, Stop> {
        let mut apart = clause.copy(0);
        let Some(head) = apart.head.take() else { return Ok(None) };
        apart.guard.extend(head.equations(&self.params[head.predicate]));
        let Some(solved) = propagate(apart, task)? else { return Ok(Some(Term::bool(false))) };
        let states = Term::all(solved.body.iter().map(Application::term).chain(solved.guard));
        Ok(states.variables().iter().all(|var| matches!(var.as_var(), Some(Var::Param(_)))).then_some(states))
    }

    /// The system in which a parameter that every turn of a loop leaves arbitrary is arbitrary from the start, if there
    /// is such a parameter. Front ends make them of temporaries. A solution of it solves this system too.
    pub fn without_temporaries(&self, task: &Task) -> Result<Option<Horn>, Stop> {
        let is_arbitrary = |clause: &Clause, position: usize| {
            let args = clause.head.as_ref().map_or(&[][..], |head| &head.args);
            let others = args.iter().enumerate().filter(|(at, _)| *at != position).map(|(_, arg)| arg);
            let mut used = others.chain(&clause.guard).chain(clause.body.iter().flat_map(|atom| &atom.args));
            args[position].is_var() && !used.any(|term| term.contains(&args[position]))
        };
        let temporaries = |(predicate, params): (usize, &Vec<Term>)| {
            let loops: Vec<&Clause> = self
                .clauses
                .iter()
                .filter(|it| it.source() == Some(predicate) && it.target() == Some(predicate))
                .collect();
            let arbitrary = params
                .iter()
                .enumerate()
                .filter(|(at, _)| !loops.is_empty() && loops.iter().all(|clause| is_arbitrary(clause, *at)));
            arbitrary.map(|(at, param)| (param.clone(), Term::fresh("temporary", at as u64, param.sort()))).collect()
        };
        let temporaries: Vec<Substitution> = self.params.iter().enumerate().map(temporaries).collect();
        if temporaries.iter().all(Substitution::is_empty) {
            return Ok(None);
        }
        let mut clauses = Vec::new();
        for clause in &self.clauses {
            let freed =
                clause.source().map_or(clause.clone(), |source| clause.clone().substitute(&temporaries[source]));
            let body = clause.body.iter().take(1).chain(freed.body.iter().skip(1)).cloned().collect();
            clauses.extend(normalize(Clause { body, ..freed }, task)?);
        }
        Ok(Some(Horn { clauses, ..self.clone() }))
    }

    /// For each predicate, the parameters that can affect a guard. A lemma needs no other, so slicing the rest away
    /// has nothing to translate back.
    pub fn relevant_params(&self) -> Vec<Vec<Term>> {
        let mut relevant: Vec<Vec<bool>> = self.params.iter().map(|params| vec![false; params.len()]).collect();
        loop {
            let before = relevant.clone();
            for clause in &self.clauses {
                let needed_by_head = clause.head.iter().flat_map(|head| head.args.iter().zip(&before[head.predicate]));
                let joined = clause.body.iter().skip(1).flat_map(|atom| &atom.args);
                let used = subterms(
                    clause.guard.iter().chain(joined).chain(needed_by_head.filter(|pair| *pair.1).map(|pair| pair.0)),
                );
                for atom in &clause.body {
                    relevant[atom.predicate]
                        .iter_mut()
                        .zip(&atom.args)
                        .for_each(|(flag, arg)| *flag |= used.contains(arg));
                }
            }
            if relevant == before {
                let keep = |(params, flags): (&Vec<Term>, Vec<bool>)| {
                    params.iter().zip(flags).filter(|pair| pair.1).map(|pair| pair.0.clone()).collect()
                };
                return self.params.iter().zip(relevant).map(keep).collect();
            }
        }
    }
}

/// `user` with the application at `position` of its body replaced by the body of `definer`.
fn resolve(user: &Clause, position: usize, definer: &Clause, task: &Task) -> Result<Vec<Clause>, Stop> {
    let (mut user, mut joined) = (user.clone().renamed("user", 0, Substitution::default()), definer.copy(0));
    let replaced = user.body.remove(position);
    joined.guard.extend(joined.head.iter().flat_map(|head| head.equations(&replaced.args)));
    joined.guard.extend(user.guard);
    joined.body.extend(user.body);
    joined.origins.extend(user.origins);
    normalize(Clause { head: user.head, ..joined }, task)
}
