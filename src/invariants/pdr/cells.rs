//! The cells that each predicate's parameters can name. Compilers keep variables in memory, so the forward analysis
//! treats these as it does integers.

use crate::{
    problem::{Application, Clause, Horn},
    restrict::Trigger,
    term::{Linear, Set, Substitution, Term},
};

const MOST_CELLS: usize = 8;
/// Passes over the clauses, each of which carries cells one predicate further.
const PASSES: usize = 3;

/// [`Application::view`], and the variables that it passes on with a constant added.
fn view_with_offsets(application: &Application) -> Substitution {
    let mut view = application.view();
    for (position, arg) in application.args.iter().enumerate().rev().filter(|(_, arg)| arg.is_int()) {
        if let [variable] = &arg.variables()[..]
            && let Some(offset) = Linear::difference(arg, variable).term().to_i64()
        {
            view.entry(variable.clone()).or_insert_with(|| Term::param(position, arg.sort()).minus(&Term::int(offset)));
        }
    }
    view
}

/// The integer cells of the application's arrays, at those indices that its parameters can say.
fn cells_at(application: &Application, accesses: &[(Term, Term)]) -> Vec<Term> {
    let (view, mut cells) = (view_with_offsets(application), Vec::new());
    for (position, arg) in application.args.iter().enumerate().filter(|(_, arg)| arg.sort().is_array()) {
        for (array, index) in accesses.iter().filter(|(array, _)| array.sort() == arg.sort()) {
            let is_related = arg.contains(array) || array.contains(arg);
            if is_related && index.variables().iter().all(|variable| view.contains_key(variable)) {
                cells.push(Term::param(position, arg.sort()).select(&index.substitute(&view)));
            }
        }
    }
    cells.retain(Term::is_int);
    cells
}

fn accesses(clause: &Clause, known: &[Set<Term>]) -> Vec<(Term, Term)> {
    let carried = clause.applications().flat_map(|atom| known[atom.predicate].iter().map(|cell| atom.of(cell)));
    let carried: Vec<Term> = carried.collect();
    Trigger::accesses_of_all(clause.terms().chain(&carried))
}

/// For each predicate, cells over its `relevant` parameters.
pub fn named_cells(horn: &Horn, relevant: &[Vec<Term>]) -> Vec<Set<Term>> {
    let mut found = vec![Set::default(); horn.params.len()];
    for clause in horn.clauses.iter().cycle().take(PASSES * horn.clauses.len()) {
        let accesses = accesses(clause, &found);
        for application in clause.applications() {
            let (own, params) = (&mut found[application.predicate], &relevant[application.predicate]);
            let is_relevant = |cell: &Term| cell.variables().iter().all(|variable| params.contains(variable));
            own.extend(cells_at(application, &accesses).into_iter().filter(is_relevant));
            own.truncate(MOST_CELLS);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        run::Options,
        solve::testing::{horn_of, with_context},
    };

    #[test]
    fn a_cell_of_the_start_and_one_of_the_loop_are_named_over_the_parameters() {
        let text = "(declare-fun P ((Array Int Int) Int Int) Bool)
            (assert (forall ((a (Array Int Int)) (p Int)) (P (store a (+ p 9) 0) p 0)))
            (assert (forall ((a (Array Int Int)) (p Int) (i Int)) (=> (and (P a p i) (> (select a i) 0)) (P a p (+ i 1)))))
            (assert (forall ((a (Array Int Int)) (p Int) (i Int)) (=> (P a p i) (<= i (+ p 9)))))";
        let horn = with_context(text, Options::default(), horn_of).0;
        let cells: Vec<String> = named_cells(&horn, &horn.params)[0].iter().map(Term::to_string).collect();
        assert!(
            ["(select x0 (+ x1 9))", "(select x0 x2)"].iter().all(|it| cells.contains(&it.to_string())),
            "{cells:?}"
        );
    }
}
