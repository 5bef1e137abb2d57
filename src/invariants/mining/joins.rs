//! The choice of states for the premises of a clause, such that arguments which the premises share agree.
//!
//! With several calls in a body hardly any blind choice does, and the summaries of procedures would get few samples.

use crate::{
    problem::Clause,
    term::{Int, Map, Term, Value},
};

/// The most choices for the premises so far that are taken on to the next.
const MOST_CHOICES: usize = 300;

/// An argument of one premise that is `excess` more than an argument of another.
struct Tie {
    argument: usize,
    other_premise: usize,
    other_argument: usize,
    excess: Int,
}

impl Tie {
    fn holds(&self, own: &[Value], other: &[Value]) -> bool {
        match (&own[self.argument], &other[self.other_argument]) {
            (Value::Int(own), Value::Int(other)) => own - other == self.excess,
            (own, other) => own.same(other),
        }
    }
}

/// The ties of each premise.
pub struct Joins(Vec<Vec<Tie>>);

impl Joins {
    pub fn new(clause: &Clause) -> Joins {
        let mut places: Map<Term, Vec<(usize, usize, Int)>> = Map::default();
        for (premise, application) in clause.body.iter().enumerate() {
            for (argument, term) in application.args.iter().enumerate() {
                let (base, offset) = term.split_offset();
                places.entry(base).or_default().push((premise, argument, offset));
            }
        }
        let mut ties: Vec<Vec<Tie>> = clause.body.iter().map(|_| Vec::new()).collect();
        for group in places.values_mut() {
            group.dedup_by_key(|place| place.0);
            for (premise, argument, offset) in group.iter() {
                for &(other_premise, other_argument, ref other) in group.iter().filter(|it| it.0 != *premise) {
                    ties[*premise].push(Tie {
                        argument: *argument,
                        other_premise,
                        other_argument,
                        excess: offset - other,
                    });
                }
            }
        }
        Joins(ties)
    }

    /// Ways to take one of its `candidates` for each premise. `values` gives the arguments of a candidate.
    pub fn choices<'v>(&self, candidates: &[Vec<usize>], values: impl Fn(usize) -> &'v [Value]) -> Vec<Vec<usize>> {
        let mut order: Vec<usize> = (0..candidates.len()).collect();
        order.sort_by_key(|&premise| candidates[premise].len());
        let mut choices = vec![vec![0; candidates.len()]];
        for (done, &premise) in order.iter().enumerate() {
            let ties: Vec<&Tie> =
                self.0[premise].iter().filter(|tie| order[..done].contains(&tie.other_premise)).collect();
            let mut longer = Vec::new();
            for mut choice in choices {
                for &candidate in &candidates[premise] {
                    if ties.iter().all(|tie| tie.holds(values(candidate), values(choice[tie.other_premise]))) {
                        choice[premise] = candidate;
                        longer.push(choice.clone());
                    }
                }
                if longer.len() >= MOST_CHOICES {
                    break;
                }
            }
            choices = longer;
        }
        choices
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{problem::Application, term::Sort};

    #[test]
    fn a_call_is_joined_only_with_the_states_at_its_argument() {
        let n = Term::param(0, &Sort::Int);
        let body = [n.clone(), n.offset(-1)].map(|arg| Application { predicate: 0, args: vec![arg] }).into();
        let clause = Clause { body, ..crate::invariants::sources::testing::first_clause() };
        let states = [3, 7, 2, 6].map(|number| [Value::int(number)]);
        let choices = Joins::new(&clause).choices(&[vec![0, 1, 2], vec![0, 1, 2, 3]], |state| &states[state]);
        assert_eq!(choices, [[0, 2], [1, 3]]);
    }
}
