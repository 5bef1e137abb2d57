//! What the clauses test and read on their way to a predicate.

use super::{
    Role, Source, Vocabulary,
    reading::{conjuncts, reads, translate, without_stores},
};
use crate::problem::{Application, Clause};

pub fn read(vocabulary: &mut Vocabulary, clause: &Clause, application: &Application) {
    let (view, seed) = (application.view(), Source::Branches.seed(Role::Test));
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
        // The query has the test `i < n` too, and is read first.
        let found = seeds(&COPY.replace("(< i n)", "(< i n) (< i 40)"), 0, Source::Branches);
        assert_has(&found, "(< 0 (select x0 x2))");
        assert_has(&found, "(<= x2 39)");
    }
}
