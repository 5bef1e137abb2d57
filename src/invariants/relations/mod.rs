//! Linear relations among reals and among calls of recursive definitions, which no bounded world holds.
//!
//! This is Karr's analysis and Houdini in one, driven by counterexamples to induction: each predicate starts with
//! every candidate, and a state that some clause derives takes away those that it breaks.

mod candidates;
mod hull;
mod unfold;

use super::prover::{Checker, Finding, Obligation, Prover, bodies};
use crate::{
    problem::{Clause, Horn, Spec},
    run::Stop,
    search::{Context, Fact, Standing},
    term::{Answer, Op, Query, Set, Sort, Term},
};
use candidates::Candidates;

const ROUNDS: usize = 3;
/// Milliseconds for one question in the first round.
const EFFORT: u64 = 1000;

pub fn has_relations(spec: &Spec) -> bool {
    spec.sorts().contains(&Sort::Real) || spec.simplified.iter().any(Term::has_recursion)
}

struct Relations<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    round: usize,
    candidates: Vec<Candidates>,
}

pub fn relations(context: Context, horn: &Horn) -> Result<(), Stop> {
    for round in 0..ROUNDS {
        let candidates = (0..horn.params.len()).map(|it| Candidates::new(context.spec, horn, it, round)).collect();
        let mut search = Relations { context, horn, round, candidates };
        if !search.saturate()? {
            continue;
        }
        if let Some(needed) = Prover::new(context, context.task.phase(), &horn.clauses).run(&mut search, u64::MAX)? {
            context.propose_terms(&horn.complete(bodies(&needed, horn.params.len())), EFFORT << round)?;
        }
        // A quantified lemma of another search may need them. Those that cost it least are passed on.
        let is_plain = |lemma: &Term| *lemma.op() == Op::Eq || (round == 0 && !lemma.has_recursion());
        for predicate in horn.predicates() {
            let lemmas = search.candidates[predicate].lemmas().into_iter().filter(is_plain);
            context.lemmas.post(lemmas.map(|lemma| (predicate, lemma)), context.task.phase(), Standing::Likely);
        }
    }
    Ok(())
}

impl Relations<'_> {
    fn ask(&self, formulas: &[Term], tracked: &[Term]) -> Result<Answer, Stop> {
        let mut all = [tracked, formulas].concat();
        all.extend(unfold::definitions(&all, self.round.max(1)));
        let all: Vec<Term> =
            all.iter().map(|it| if it.binder().is_some() { unfold::instances(it, &all) } else { it.clone() }).collect();
        let all = unfold::uninterpreted(&all, self.horn.params.len());
        let (tracked, formulas) = all.split_at(tracked.len());
        self.context.verifier.ask(Query { formulas, tracked, effort: EFFORT << self.round })
    }

    /// Weakens the candidates until they are inductive; `false` if Z3 cannot tell.
    fn saturate(&mut self) -> Result<bool, Stop> {
        let clauses = &self.horn.clauses;
        let mut pending: Set<usize> = (0..clauses.len()).rev().collect();
        while let Some(number) = pending.pop() {
            let (clause, Some(head)) = (&clauses[number], &clauses[number].head) else { continue };
            let own = &self.candidates[head.predicate];
            let (before, probes) = (own.lemmas(), own.probes());
            let names: Vec<Term> = probes.iter().zip(0..).map(|(it, at)| Term::fresh("probe", at, it.sort())).collect();
            let mut formulas = clause.guard.clone();
            formulas.extend(self.premises(clause).into_iter().map(|(_, instance)| instance));
            formulas.extend(names.iter().zip(&probes).map(|(name, probe)| name.equals(&head.of(probe))));
            formulas.push(head.of(&Term::all(before.clone())).negated());
            match self.ask(&formulas, &[])? {
                Answer::Unsat(_) => continue,
                Answer::Unknown => return Ok(false),
                Answer::Sat(model) => {
                    let own = &mut self.candidates[head.predicate];
                    own.admit(&names.iter().map(|name| model.get(name)).collect::<Vec<_>>());
                    if own.lemmas() == before {
                        return Ok(false);
                    }
                }
            }
            let uses = |user: &Clause| user.body.iter().any(|atom| atom.predicate == head.predicate);
            pending.extend((0..clauses.len()).filter(|&user| uses(&clauses[user])).chain([number]));
        }
        Ok(true)
    }

    /// Each lemma of the clause's body, and what it says there.
    fn premises(&self, clause: &Clause) -> Vec<(Fact, Term)> {
        let mut premises = Vec::new();
        for atom in &clause.body {
            let lemmas = self.candidates[atom.predicate].lemmas().into_iter();
            premises.extend(lemmas.map(|lemma| ((atom.predicate, lemma.clone()), atom.of(&lemma))));
        }
        premises
    }
}

/// All the candidates are inductive by now, so the prover only picks those that the queries need.
impl Checker for Relations<'_> {
    fn check(&mut self, (number, lemma): &Obligation, assumed: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop> {
        let clause = &self.horn.clauses[*number];
        let broken = clause.head.iter().zip(lemma).map(|(head, lemma)| head.of(lemma).negated());
        let formulas: Vec<Term> = clause.guard.iter().cloned().chain(broken).collect();
        // Lemmas in use come first, and then those that make the plainest answer.
        let tier = |fact: &Fact| match fact.1.op() {
            _ if assumed.contains(fact) => 0,
            Op::Or | Op::Not => 3,
            op if *op != Op::Eq && fact.1.has_recursion() => 2,
            _ => 1,
        };
        for last in 0..if may_extend { 4 } else { 1 } {
            let (facts, tracked): (Vec<_>, Vec<_>) =
                self.premises(clause).into_iter().filter(|it| tier(&it.0) <= last).unzip();
            if let Answer::Unsat(core) = self.ask(&formulas, &tracked)? {
                return Ok(Finding::Follows(core.into_iter().map(|at| facts[at].clone()).collect()));
            }
        }
        Ok(Finding::Stuck)
    }

    fn is_alive(&self, _: &Fact) -> bool {
        true
    }

    fn discard(&mut self, _: Fact) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{horn_of, solution_by};

    fn solved(text: &str) -> Option<String> {
        solution_by(text, |context| relations(context, &horn_of(context)))
    }

    #[test]
    fn a_sum_is_its_definition_at_the_counter() {
        let answer = solved(include_str!("../../../benchmarks/theories/sum.sl")).unwrap();
        assert!(answer.contains("(= s (total a i))") || answer.contains("(= (total a i) s)"), "{answer}");
    }

    #[test]
    fn a_flow_of_reals_keeps_a_weighted_sum() {
        let answer = solved(include_str!("../../../benchmarks/theories/tanks.smt2")).unwrap();
        assert!(answer.contains("22.5"), "{answer}");
    }

    #[test]
    fn a_false_property_gets_no_invariant() {
        assert_eq!(solved(&include_str!("../../../benchmarks/theories/tanks.smt2").replace("5.625", "5.6")), None);
    }
}
