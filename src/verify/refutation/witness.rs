//! Values that meet the conditions of a trace; small ones, if a user is going to read them.

use crate::{
    run::Stop,
    term::{Answer, Model, Op, Oracle, Query, Term, subterms},
    verify::Smt,
};

/// Each integer is asked to stay within the first of these that it can.
const LIMITS: [i64; 6] = [1, 3, 10, 100, 10_000, 10_000_000];
const MOST_QUESTIONS: usize = 60;

pub fn witness(smt: &mut Smt, conditions: &[Term], effort: u64) -> Result<Option<Model>, Stop> {
    let Answer::Sat(model) = smt.check(Query::new(conditions, effort))? else { return Ok(None) };
    if !smt.task.options().explain {
        return Ok(Some(model));
    }
    let is_input = |term: &Term| term.is_int() && term.is_closed() && (term.is_var() || *term.op() == Op::Select);
    let mut wishes: Vec<(Term, usize)> = subterms(conditions).into_iter().filter(is_input).map(|it| (it, 0)).collect();
    for _ in 0..MOST_QUESTIONS {
        let within = |(input, rung): &(Term, usize)| {
            Term::int(-LIMITS[*rung]).at_most(input).and(&input.at_most(&Term::int(LIMITS[*rung])))
        };
        let tracked: Vec<Term> = wishes.iter().map(within).collect();
        match smt.check(Query { formulas: conditions, tracked: &tracked, effort })? {
            Answer::Sat(smaller) => return Ok(Some(smaller)),
            Answer::Unsat(core) if !core.is_empty() => core.into_iter().for_each(|position| wishes[position].1 += 1),
            _ => break,
        }
        wishes.retain(|(_, rung)| *rung < LIMITS.len());
    }
    Ok(Some(model))
}
