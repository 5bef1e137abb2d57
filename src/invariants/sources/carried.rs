//! Seeds carried through a clause: from one of its predicates to another, and back through a turn of a loop.

use super::{
    Role, Seed, Source, Vocabulary,
    reading::{translate, without_stores},
};
use crate::{
    problem::{Application, Clause},
    run::{Stop, Task},
    term::{Linear, Map, Term, Var},
};

/// `components` has the strongly connected component of each predicate.
pub fn carry(all: &mut [Vocabulary], clauses: &[&Clause], components: &[usize], task: &Task) -> Result<(), Stop> {
    let (mut sent, applications) = (Map::default(), clauses.iter().map(|clause| unstepped(clause, components)));
    let clauses: Vec<Vec<Application>> = applications.collect();
    for _ in 0..all.len().min(12) {
        for (number, clause) in clauses.iter().enumerate().rev().chain(clauses.iter().enumerate()) {
            let count = between_predicates(all, clause, number, &mut sent);
            task.spend(3 * count as u64)?;
        }
    }
    Ok(())
}

/// A linear goal survives a turn of the loop if what the turn adds to it is zero, or is not positive. So a goal about
/// sums becomes one about their summands.
pub fn through_a_turn(vocabulary: &mut Vocabulary, clause: &Clause) {
    let Some(head) = clause.head.as_ref().filter(|head| clause.source() == Some(head.predicate)) else { return };
    let goals = vocabulary.seeds.iter().filter(|(goal, seed)| seed.role == Role::Goal && !goal.has_index());
    let forms: Vec<(Linear, bool)> = goals.filter_map(|(goal, _)| Linear::of_comparison(goal)).collect();
    for (form, is_equation) in forms.into_iter().filter(|(form, _)| !form.term().has_read()) {
        let (change, zero) = (head.of(&form.term()).minus(&form.term()), Term::int(0));
        let claim = if is_equation { change.equals(&zero) } else { change.at_most(&zero) };
        if let Some(claim) = translate(&claim, &clause.body[0].view()).filter(Term::has_read) {
            vocabulary.add(claim, Source::Carried.seed(Role::Effect));
        }
    }
}

/// The clause's applications. On a cycle their steps are left out: what holds at one turn likely holds at the next.
fn unstepped(clause: &Clause, components: &[usize]) -> Vec<Application> {
    let own = clause.target().map(|target| components[target]);
    let is_on_cycle = clause.body.iter().any(|premise| Some(components[premise.predicate]) == own);
    clause.applications().map(|it| if is_on_cycle { without_steps(it) } else { it.clone() }).collect()
}

/// The application with `i` for an argument `i + 1`.
fn without_steps(application: &Application) -> Application {
    let plain = |arg: &Term| {
        let (base, _) = arg.split_offset();
        if base.is_var() && !application.args.contains(&base) { base } else { arg.clone() }
    };
    Application { predicate: application.predicate, args: application.args.iter().map(plain).collect() }
}

/// Sends the seeds that are new since `sent` both ways between the predicates of one clause. Returns how many.
fn between_predicates(
    all: &mut [Vocabulary],
    applications: &[Application],
    number: usize,
    sent: &mut Map<[usize; 3], usize>,
) -> usize {
    let mut count = 0;

    // A constant argument makes a seed about one value, and a shifted one a new seed at each turn of a loop.
    let is_plain = |arg: &Term| arg.is_var() || (arg.has_variable() && Linear::of(arg).constant.is_zero());
    for (from, source) in applications.iter().enumerate() {
        let is_fixed = |variable: &Term| matches!(variable.as_var(), Some(Var::Param(at)) if !is_plain(&source.args[*at as usize]));
        for (to, target) in applications.iter().enumerate().filter(|(_, it)| it.predicate != source.predicate) {
            let (seeds, view) = (&all[source.predicate].seeds, target.view());
            let known = sent.insert([number, from, to], seeds.len()).unwrap_or(0);
            let news = seeds.iter().skip(known).filter(|(term, _)| !term.variables().iter().any(is_fixed));
            let moved: Vec<(Term, Seed)> = news
                .filter_map(|(term, seed)| Some((translate(&without_stores(&source.of(term)), &view)?, *seed)))
                .collect();
            count += moved.len();
            moved.into_iter().for_each(|(term, seed)| all[target.predicate].add(term, Source::Carried.seed(seed.role)));
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn a_goal_about_sums_becomes_one_about_their_summands() {
        let sums = "(declare-fun P ((Array Int Int) (Array Int Int) Int Int Int) Bool)
            (assert (forall ((a (Array Int Int)) (b (Array Int Int))) (P a b 0 0 0)))
            (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int) (s Int) (t Int))
              (=> (P a b i s t) (P a b (+ i 1) (+ s (select a i)) (+ t (select b (+ i 1)))))))
            (assert (forall ((a (Array Int Int)) (b (Array Int Int)) (i Int) (s Int) (t Int)) (=> (P a b i s t) (= s t))))";
        let found = seeds(sums, 0, Source::Carried);
        assert!(found.iter().any(|it| it.starts_with("(= ") && it.contains("(select x0 x2)")), "{found:?}");
    }

    #[test]
    fn a_property_goes_round_a_cycle_past_its_steps() {
        let cycle = "(declare-fun P (Int Int) Bool)(declare-fun Q (Int Int) Bool)(assert (P 0 0))(assert (Q 0 5))
            (assert (forall ((x Int) (y Int)) (=> (and (P x y) (P y y)) (Q (+ x 1) (+ y 3)))))
            (assert (forall ((x Int) (y Int)) (=> (and (Q x y) (Q y y)) (P (+ x 1) (+ y 4)))))
            (assert (forall ((x Int) (y Int)) (=> (Q x y) (Q x (+ y 1)))))
            (assert (forall ((x Int) (y Int)) (=> (P x y) (P x (+ y 1)))))
            (assert (forall ((x Int) (y Int)) (=> (Q x y) (<= (* 2 x) y))))";
        assert_has(&seeds(cycle, 0, Source::Carried), "(<= (* 2 x0) x1)");
    }

    #[test]
    fn a_property_of_the_second_loop_reaches_the_first() {
        let loops = "(declare-fun P (Int Int) Bool)(declare-fun Q (Int Int) Bool)(assert (P 0 0))
            (assert (forall ((x Int) (y Int)) (=> (P x y) (P (+ x 1) (+ y 3)))))
            (assert (forall ((x Int) (y Int)) (=> (P x y) (Q y x))))
            (assert (forall ((x Int) (y Int)) (=> (Q y x) (Q (+ y 1) x))))
            (assert (forall ((x Int) (y Int)) (=> (Q y x) (<= (* 2 x) y))))";
        assert_has(&seeds(loops, 0, Source::Carried), "(<= (* 2 x0) x1)");
    }
}
