//! Seeds carried through a clause: from one of its predicates to another, and back through what a loop writes.

use super::{
    Role, Seed, Source, Vocabulary,
    reading::{translate, view, without_stores},
};
use crate::{
    problem::Clause,
    term::{Linear, Map, Op, Term, Var},
};

pub fn carry(all: &mut [Vocabulary], clauses: &[&Clause]) {
    let mut sent = Map::default();
    for _ in 0..all.len().min(12) {
        all.iter_mut().for_each(back_through_writes);
        for (number, clause) in clauses.iter().enumerate().rev().chain(clauses.iter().enumerate()) {
            between_predicates(all, clause, number, &mut sent);
        }
    }
}

/// A goal about a cell that the loop overwrites becomes a goal about what is written there.
fn back_through_writes(vocabulary: &mut Vocabulary) {
    let in_role = |role: Role| vocabulary.seeds.iter().filter(move |(_, seed)| seed.role == role).map(|it| it.0);
    let is_cell = |atom: &&Term| matches!(atom.view(), (Op::Select, [_, index]) if *index == Term::index(0));
    let mut goals = Vec::new();
    for write in in_role(Role::Effect).filter(|write| write.has_index()) {
        let Some((form, true)) = Linear::of_comparison(write) else { continue };
        for cell in form.atoms.keys().filter(is_cell) {
            let Some(value) = form.solve_exactly(cell).filter(Term::has_read) else { continue };
            let about = in_role(Role::Goal).filter(|goal| goal.size() < 20 && goal.contains(cell));
            goals.extend(about.map(|goal| goal.replace(cell, &value)));
        }
    }
    goals.into_iter().take(8).for_each(|goal| vocabulary.add(goal, Source::Carried.seed(Role::Effect)));
}

/// Sends the seeds that are new since `sent` both ways between the predicates of one clause.
fn between_predicates(all: &mut [Vocabulary], clause: &Clause, number: usize, sent: &mut Map<[usize; 3], usize>) {
    // A constant argument makes a seed about one value, and a stepped one a new seed at each turn of a loop.
    let is_plain = |arg: &Term| arg.is_var() || (arg.has_variable() && Linear::of(arg).constant.is_zero());
    for (from, source) in clause.applications().enumerate() {
        let is_fixed = |variable: &Term| matches!(variable.as_var(), Some(Var::Param(at)) if !is_plain(&source.args[*at as usize]));
        for (to, target) in clause.applications().enumerate().filter(|(_, it)| it.predicate != source.predicate) {
            let (seeds, view) = (&all[source.predicate].seeds, view(target));
            let known = sent.insert([number, from, to], seeds.len()).unwrap_or(0);
            let news = seeds.iter().skip(known).filter(|(term, _)| !term.variables().iter().any(is_fixed));
            let moved: Vec<(Term, Seed)> = news
                .filter_map(|(term, seed)| Some((translate(&without_stores(&source.of(term)), &view)?, *seed)))
                .collect();
            moved.into_iter().for_each(|(term, seed)| all[target.predicate].add(term, Source::Carried.seed(seed.role)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn a_goal_about_a_written_cell_becomes_one_about_its_value() {
        let unchecked = COPY.replace("(> (select a i) 0)", "true");
        assert_has(&seeds(&unchecked, 0, Source::Carried), "(< 0 (select x0 k0))");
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
