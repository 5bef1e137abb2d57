//! What the clauses write into a cell, or set a variable to.

use super::{
    Role, Source, Vocabulary,
    reading::{choices, translate, without_stores},
};
use crate::{
    generalize::binder,
    problem::{Application, Clause},
    restrict::IndexDomain,
    term::{Op, Substitution, Term, unique},
};

pub fn read(vocabulary: &mut Vocabulary, clause: &Clause, head: &Application) {
    let is_loop = clause.source() == Some(head.predicate);
    let view = if is_loop { &clause.body[0] } else { head }.view();
    for (position, arg) in head.args.iter().enumerate() {
        let param = Term::param(position, arg.sort());
        read_stores(vocabulary, &param, arg, &view);
        if is_loop && arg.sort().is_array() {
            continue;
        }
        for value in choices(arg).iter().filter_map(|value| translate(value, &view)) {
            let equation = match arg.sort().as_array() {
                Some((index, _)) if IndexDomain::of(index).is_some() => {
                    param.select(&binder(0, index)).equals(&value.select(&binder(0, index)))
                }
                _ => param.equals(&value),
            };
            if !value.contains(&param) {
                vocabulary.add(equation, Source::Writes.seed(if is_loop { Role::Test } else { Role::Effect }));
            }
        }
    }
}

/// Adds that each cell of `place` which `array` writes holds what is written there. A row of a grid is a place too.
fn read_stores(vocabulary: &mut Vocabulary, place: &Term, array: &Term, view: &Substitution) {
    let is_write = |part: &Term| *part.op() == Op::Store && part.sort() == array.sort() && part.is_closed();
    for write in array.subterms().into_iter().filter(is_write).take(20) {
        let Some(index) = translate(&without_stores(&write.args()[1]), view) else { continue };
        let (cell, value) = (place.select(&index), &write.args()[2]);
        if *value.op() == Op::Store {
            read_stores(vocabulary, &cell, value, view);
            continue;
        }
        vocabulary.add(cell.clone(), Source::Writes.seed(Role::Term));
        let value = without_stores(value);
        for value in unique(choices(&value).into_iter().chain([value])).iter().filter_map(|it| translate(it, view)) {
            vocabulary.add(cell.equals(&value), Source::Writes.seed(Role::Effect));
            vocabulary.add(value, Source::Writes.seed(Role::Term));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn a_write_into_a_grid_is_an_equation_for_its_cell() {
        let grid = "(declare-fun P ((Array Int (Array Int Int)) Int Int) Bool)
            (assert (forall ((a (Array Int (Array Int Int))) (i Int)) (P a i 0)))
            (assert (forall ((a (Array Int (Array Int Int))) (i Int) (j Int))
              (=> (P a i j) (P (store a i (store (select a i) j 7)) i (+ j 1)))))
            (assert (forall ((a (Array Int (Array Int Int))) (i Int) (j Int))
              (=> (and (P a i j) (> j i)) (> (select (select a i) 0) 0))))";
        assert_has(&seeds(grid, 0, Source::Writes), "(= (select (select x0 x1) x2) 7)");
    }
}
