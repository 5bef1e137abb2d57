//! The parameters that the cycles of clauses only hand on.

use super::{
    Horn,
    slice::{Place, places},
};
use crate::{
    problem::Clause,
    term::{Map, Op, Set, Term, subterms},
};
use petgraph::unionfind::UnionFind;

fn steady_places(cyclic: &[&Clause]) -> Set<Place> {
    let all: Set<Place> = cyclic.iter().flat_map(|clause| places(clause.applications())).map(|it| it.0).collect();
    let (mut classes, changed) = (UnionFind::<usize>::new(all.len() + 1), all.len());
    let number = |place: Place| all.get_index_of(&place).unwrap_or(changed);
    for clause in cyclic {
        let holder: Map<&Term, Place> = places(clause.body.iter()).map(|(place, arg)| (arg, place)).collect();
        for (place, arg) in places(clause.head.iter()) {
            classes.union(number(place), holder.get(arg).map_or(changed, |&it| number(it)));
        }
    }
    all.iter().copied().filter(|&place| !classes.equiv(number(place), changed)).collect()
}

impl Horn {
    /// Whether a cycle reads or writes an array at an index that moves, in a way that can matter to a query. A cell that
    /// stays is just a variable.
    pub fn loops_over_array(&self) -> bool {
        let is_recursive = self.components().is_recursive;
        let is_cyclic = |clause: &&Clause| {
            clause.target().is_some_and(|it| is_recursive[it])
                && clause.body.iter().any(|it| is_recursive[it.predicate])
        };
        let cyclic: Vec<&Clause> = self.clauses.iter().filter(is_cyclic).collect();
        let accesses = |term: &Term| matches!(term.op(), Op::Select | Op::Store);
        if !subterms(cyclic.iter().flat_map(|clause| clause.terms())).iter().any(accesses) {
            return false;
        }
        let (steady, relevant) = (steady_places(&cyclic), self.relevant_params());
        let matters =
            |&((predicate, at), _): &(Place, &Term)| relevant[predicate].contains(&self.params[predicate][at]);
        cyclic.iter().any(|clause| {
            let held = places(clause.applications()).filter(|(place, _)| steady.contains(place));
            let held: Set<&Term> = held.map(|(_, arg)| arg).collect();
            let moves = |index: &Term| index.variables().iter().any(|variable| !held.contains(variable));
            let args = places(clause.applications()).filter(matters).map(|(_, arg)| arg);
            subterms(clause.guard.iter().chain(args)).iter().any(|it| accesses(it) && moves(&it.args()[1]))
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        run::Options,
        solve::testing::{horn_of, with_context},
    };

    #[test]
    fn a_loop_over_one_cell_or_over_cells_that_nothing_tests_is_no_loop_over_an_array() {
        let loops_over_array = |(index, tested): (&str, &str)| {
            let text = format!(
                "(declare-fun P ((Array Int Int) Int Int) Bool)(assert (forall ((a (Array Int Int)) (p Int)) (P a p 0)))
                (assert (forall ((a (Array Int Int)) (p Int) (i Int)) (=> (P a p i) (P (store a {index} i) p (+ i 1)))))
                (assert (forall ((a (Array Int Int)) (p Int) (i Int)) (=> (P a p i) (<= {tested} i))))"
            );
            with_context(&text, Options::default(), horn_of).0.loops_over_array()
        };
        let cases = [("p", "(select a p)"), ("(+ p i)", "(select a p)"), ("(+ p i)", "p")];
        assert_eq!(cases.map(loops_over_array), [false, true, false]);
    }
}
