//! Houdini on demand: a lemma is proved only once a query, or a lemma that a query needs, has used it.
//!
//! A checker takes one goal on one clause. It starts from the lemmas in use and adds those that are false of each
//! counterexample to induction. If none is, then even all of them would not do, and the goal is dropped as Houdini
//! would drop it. A lemma that has passed all its clauses goes into the pool, for the other searches.
//!
//! The work goes back from the queries by strongly connected component, so that nothing is asked of an earlier loop for
//! the sake of a lemma that a later one does not preserve.

use super::scale::Scale;
use crate::{
    problem::{Clause, Components},
    run::{Event, Stop},
    search::{Context, Fact, Standing},
    term::{Map, Set, Term},
};
use hashbrown::HashMap;

/// A clause's number, and the lemma that it must preserve; none for a query.
pub type Obligation = (usize, Option<Term>);

pub enum Finding {
    Follows(Vec<Fact>),
    /// The goal cannot be had, or is too hard to be worth having.
    Fails,
    /// The checker can go no further.
    Stuck,
}

pub trait Checker {
    /// Whether the obligation follows from some of `assumed`, and if `may_extend` from more lemmas of the checker's.
    fn check(&mut self, obligation: &Obligation, assumed: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop>;
    fn is_alive(&self, fact: &Fact) -> bool;
    fn discard(&mut self, fact: Fact);

    /// The work that has gone into finding candidates, which does not count against the proof.
    fn preparation(&self) -> u64 {
        0
    }
}

pub struct Prover<'a> {
    context: Context<'a>,
    /// The name under which it posts lemmas.
    source: &'static str,
    /// The scale of its clauses, if they are not the real ones.
    scale: Option<&'a Scale>,
    /// The predicate that each clause derives.
    targets: Vec<Option<usize>>,
    /// The earliest component among the predicates of each clause.
    components: Vec<usize>,
    /// The clauses that derive each predicate, and the queries.
    clauses_into: HashMap<Option<usize>, Vec<usize>>,
    /// The facts that each obligation was shown to follow from.
    proofs: Map<Obligation, Vec<Fact>>,
}

/// The conjunction of each predicate's lemmas, the plainest first.
pub fn bodies(facts: &Set<Fact>, predicates: usize) -> Vec<Term> {
    let mut lemmas = vec![Vec::new(); predicates];
    facts.iter().for_each(|(predicate, lemma)| lemmas[*predicate].push(lemma.clone()));
    lemmas.iter_mut().for_each(|own| own.sort_by_key(|lemma| (lemma.binder_depth(), lemma.size())));
    lemmas.into_iter().map(Term::all).collect()
}

impl<'a> Prover<'a> {
    pub fn at_scale(context: Context<'a>, source: &'static str, scale: &'a Scale) -> Prover<'a> {
        Prover { scale: Some(scale), ..Prover::new(context, source, &scale.clauses) }
    }

    pub fn new(context: Context<'a>, source: &'static str, clauses: &[Clause]) -> Prover<'a> {
        let mut order: Vec<usize> = (0..clauses.len()).collect();
        // Starts refute a bad lemma at least cost, and then the loop itself.
        order.sort_by_key(|&at| (!clauses[at].body.is_empty(), clauses[at].source() != clauses[at].target()));
        let mut clauses_into: HashMap<_, Vec<usize>> = HashMap::new();
        order.into_iter().for_each(|number| clauses_into.entry(clauses[number].target()).or_default().push(number));
        let numbers = Components::new(clauses, context.spec.problem.unknowns.len()).numbers;
        let earliest =
            |clause: &Clause| clause.applications().map(|it| numbers[it.predicate]).min().unwrap_or(usize::MAX);
        Prover {
            context,
            source,
            scale: None,
            components: clauses.iter().map(earliest).collect(),
            targets: clauses.iter().map(Clause::target).collect(),
            clauses_into,
            proofs: Map::default(),
        }
    }

    /// Lemmas that are inductive together and exclude the queries, if about `work` microseconds find some.
    pub fn run(&mut self, checker: &mut dyn Checker, work: u64) -> Result<Option<Set<Fact>>, Stop> {
        let deadline = self.context.task.work().saturating_add(work);
        while self.context.task.work() < deadline.saturating_add(checker.preparation()) {
            let (needed, open) = self.survey(checker);
            let Some(obligation) = open else { return self.minimize(checker, needed).map(Some) };
            let finding = checker.check(&obligation, &needed, true)?;
            self.context.task.emit(|| Event::Detail(self.describe(&obligation, &finding)));
            match (finding, self.goal(&obligation)) {
                (Finding::Follows(support), goal) => {
                    self.proofs.insert(obligation, support);
                    goal.into_iter().for_each(|fact| self.post_if_supported(fact));
                }
                (Finding::Fails, Some(fact)) => checker.discard(fact),
                _ => break,
            }
        }
        Ok(None)
    }

    fn post_if_supported(&self, fact: Fact) {
        if self.obligations(Some(&fact)).all(|obligation| self.proofs.contains_key(&obligation)) {
            let real = self.scale.map_or(fact.1.clone(), |scale| scale.restore(&fact.1));
            self.context.lemmas.post([(fact.0, real)], self.source, Standing::Supported);
        }
    }

    pub fn forget_proofs(&mut self) {
        self.proofs.clear();
    }

    /// The lemmas whose proofs are complete, whether or not they exclude the queries.
    pub fn inductive(&self) -> Set<Fact> {
        let mut facts: Set<Fact> = self.proofs.keys().filter_map(|obligation| self.goal(obligation)).collect();
        loop {
            let is_proved = |obligation: Obligation| {
                self.proofs.get(&obligation).is_some_and(|support| support.iter().all(|fact| facts.contains(fact)))
            };
            let kept: Set<Fact> =
                facts.iter().filter(|fact| self.obligations(Some(fact)).all(is_proved)).cloned().collect();
            if kept.len() == facts.len() {
                return kept;
            }
            facts = kept;
        }
    }

    fn goal(&self, (clause, lemma): &Obligation) -> Option<Fact> {
        self.targets[*clause].zip(lemma.clone())
    }

    fn describe(&self, obligation: &Obligation, finding: &Finding) -> String {
        let show = |(predicate, lemma): &Fact| self.context.spec.problem.show_infix(Some(*predicate), lemma);
        let goal = self.goal(obligation).map_or("the query".into(), |fact| show(&fact));
        let ending = match finding {
            Finding::Follows(facts) => {
                format!("follows from [{}]", facts.iter().map(show).collect::<Vec<_>>().join("; "))
            }
            Finding::Fails => "fails".into(),
            Finding::Stuck => "is undecided".into(),
        };
        format!("{}: on clause {}, {goal} {ending}", self.context.task.phase(), obligation.0)
    }

    fn obligations(&self, goal: Option<&Fact>) -> impl Iterator<Item = Obligation> {
        let clauses = self.clauses_into.get(&goal.map(|fact| fact.0)).into_iter().flatten();
        clauses.map(move |&number| (number, goal.map(|fact| fact.1.clone())))
    }

    /// The facts that the queries rest on so far, and the first of their open obligations in the latest component.
    fn survey(&self, checker: &dyn Checker) -> (Set<Fact>, Option<Obligation>) {
        let (mut needed, mut open, mut next) = (Set::default(), None::<Obligation>, 0);
        let mut goal: Option<Fact> = None;
        loop {
            for obligation in self.obligations(goal.as_ref()) {
                match self.proofs.get(&obligation) {
                    Some(support) if support.iter().all(|fact| checker.is_alive(fact)) => {
                        needed.extend(support.iter().cloned());
                    }
                    _ if open
                        .as_ref()
                        .is_some_and(|first| self.components[first.0] >= self.components[obligation.0]) => {}
                    _ => open = Some(obligation),
                }
            }
            let Some(fact) = needed.get_index(next) else { return (needed, open) };
            (goal, next) = (Some(fact.clone()), next + 1);
        }
    }

    /// Drops the lemmas that the others can do without, the largest first, while that is cheap.
    fn minimize(&mut self, checker: &mut dyn Checker, mut needed: Set<Fact>) -> Result<Set<Fact>, Stop> {
        let deadline = self.context.task.work() + 40_000 + self.context.task.work() / 8;
        let mut order: Vec<Fact> = needed.iter().cloned().collect();
        order.sort_by_key(|(_, lemma)| std::cmp::Reverse(lemma.size()));
        'facts: for fact in order {
            let mut rest = needed.clone();
            if !rest.shift_remove(&fact) || self.context.task.work() > deadline {
                continue;
            }
            let mut users: Vec<Obligation> =
                [None].into_iter().chain(rest.iter().map(Some)).flat_map(|goal| self.obligations(goal)).collect();
            users.retain(|obligation| self.proofs.get(obligation).is_some_and(|support| support.contains(&fact)));
            for user in users {
                let Finding::Follows(support) = checker.check(&user, &rest, false)? else { continue 'facts };
                self.proofs.insert(user, support);
            }
            needed = self.survey(checker).0;
        }
        Ok(needed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        run::Options,
        solve::testing::{horn_of, with_context},
    };

    /// Each goal follows from the first of its options whose lemmas are alive. Lemmas are numbers, and the query is 0.
    struct Script {
        options: Vec<(i64, Vec<i64>)>,
        dead: Vec<Fact>,
    }

    fn fact(number: i64) -> Fact {
        (0, Term::int(number))
    }

    impl Checker for Script {
        fn check(&mut self, (_, goal): &Obligation, assumed: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop> {
            let goal = goal.as_ref().and_then(Term::to_i64).unwrap_or(0);
            let is_usable = |&it: &i64| self.is_alive(&fact(it)) && (may_extend || assumed.contains(&fact(it)));
            let option = self.options.iter().find(|(own, needs)| *own == goal && needs.iter().all(is_usable));
            Ok(option.map_or(Finding::Fails, |(_, needs)| Finding::Follows(needs.iter().copied().map(fact).collect())))
        }

        fn is_alive(&self, fact: &Fact) -> bool {
            !self.dead.contains(fact)
        }

        fn discard(&mut self, fact: Fact) {
            self.dead.push(fact);
        }
    }

    /// The lemmas of the invariant, those that are proved, and those in the pool.
    fn prove(options: &[(i64, &[i64])]) -> (Option<Vec<i64>>, Vec<i64>, Vec<i64>) {
        let text = "(declare-fun P (Int) Bool)(assert (P 0))(assert (forall ((x Int)) (=> (P x) (P (+ x 1)))))
                    (assert (forall ((x Int)) (=> (P x) (>= x 0))))";
        let numbers = |facts: Set<Fact>| facts.iter().filter_map(|fact| fact.1.to_i64()).collect::<Vec<_>>();
        let run = |context: Context| {
            let options = options.iter().map(|(goal, needs)| (*goal, needs.to_vec())).collect();
            let mut prover = Prover::new(context, "test", &horn_of(context).clauses);
            let found = prover.run(&mut Script { options, dead: Vec::new() }, u64::MAX).unwrap();
            let posted = context.lemmas.postings(0).into_iter().map(|posting| posting.fact).collect();
            (found.map(numbers), numbers(prover.inductive()), numbers(posted))
        };
        with_context(text, Options::default(), run).0
    }

    #[test]
    fn a_lemma_falls_with_its_support_and_another_takes_its_place() {
        assert_eq!(prove(&[(0, &[1]), (0, &[3]), (1, &[2]), (3, &[4]), (4, &[3])]).0, Some(vec![3, 4]));
    }

    /// Each lemma of the second loop but the third needs the next. It notes the premise of each clause that it gets.
    struct Recorder<'h>(&'h [Clause], Vec<Option<usize>>);

    impl Checker for Recorder<'_> {
        fn check(&mut self, (clause, goal): &Obligation, _: &Set<Fact>, may_extend: bool) -> Result<Finding, Stop> {
            if !may_extend {
                return Ok(Finding::Fails);
            }
            let (source, next) = (self.0[*clause].source(), goal.as_ref().and_then(Term::to_i64).unwrap_or(0) + 1);
            self.1.push(source);
            Ok(Finding::Follows(if source == Some(1) && next <= 3 { vec![(1, Term::int(next))] } else { Vec::new() }))
        }

        fn is_alive(&self, _: &Fact) -> bool {
            true
        }

        fn discard(&mut self, _: Fact) {}
    }

    #[test]
    fn a_loop_preserves_all_its_lemmas_before_an_earlier_one_is_asked_for_any() {
        let text = "(declare-fun P (Int) Bool)(declare-fun Q (Int) Bool)(assert (P 0))
            (assert (forall ((x Int)) (=> (P x) (P (+ x 1)))))(assert (forall ((x Int)) (=> (P x) (Q x))))
            (assert (forall ((x Int)) (=> (Q x) (Q (+ x 2)))))(assert (forall ((x Int)) (=> (Q x) (>= x 0))))";
        let premises = |context: Context| {
            let clauses = horn_of(context).clauses;
            let mut recorder = Recorder(&clauses, Vec::new());
            Prover::new(context, "test", &clauses).run(&mut recorder, u64::MAX).unwrap();
            recorder.1
        };
        assert_eq!(with_context(text, Options::default(), premises).0, [1, 1, 1, 1, 0, 0, 0].map(Some));
    }

    #[test]
    fn a_lemma_that_the_others_can_do_without_is_dropped() {
        assert_eq!(prove(&[(0, &[1, 2]), (0, &[2]), (1, &[1]), (2, &[2])]).0, Some(vec![2]));
    }

    #[test]
    fn a_failed_search_knows_what_it_proved_and_has_posted_what_had_support() {
        assert_eq!(prove(&[(0, &[1, 2]), (1, &[1]), (2, &[3])]), (None, vec![1], vec![1, 2]));
    }
}
