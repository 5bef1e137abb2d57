//! What the clauses test and read on their way to a predicate.

use super::{
    Role, Source, Vocabulary,
    reading::{conjuncts, reads, translate, view, without_stores},
};
use crate::problem::{Application, Clause};

pub fn read(vocabulary: &mut Vocabulary, clause: &Clause, application: &Application) {
    let (view, seed) = (view(application), Source::Branches.seed(Role::Test));
    conjuncts(clause).iter().for_each(|part| vocabulary.add_formula(part, &view, seed));
    for arg in clause.head.iter().flat_map(|head| &head.args) {
        vocabulary.add_parts(arg, &view, seed);
        for read in reads(arg).filter_map(|read| translate(&without_stores(&read), &view)) {
            vocabulary.add(read, seed.at_best(Role::Term));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn a_loops_tests_are_seeds() {
        let found = seeds(COPY, 0, Source::Branches);
        assert_has(&found, "(< 0 (select x0 x2))");
        assert_has(&found, "(< 0 (select x0 x2))");
    }
}
