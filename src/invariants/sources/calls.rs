//! Calls of recursive definitions on a predicate's parameters: the terms in which its lemmas speak of sums and counts.

use crate::term::{Op, Recursive, Term, unique};
use itertools::Itertools;

/// Up to `most` calls of each function in `formulas`, over `params`. With `shifts`, an integer on which the function
/// recurs may be off by one.
pub fn calls(formulas: &[Term], params: &[Term], shifts: bool, most: usize) -> Vec<Term> {
    let written: Vec<Term> = crate::term::subterms(formulas).into_iter().filter(Term::has_recursion).collect();
    let mut found = Vec::new();
    for (function, body) in Recursive::reached_from(formulas) {
        let (own, op) = (Term::params(function.params()), Op::Rec(function.clone()));
        let inner: Vec<Term> = body.subterms().into_iter().filter(|part| *part.op() == op).collect();
        let choices = own.iter().enumerate().map(|(at, param)| {
            let recurs = inner.iter().any(|call| call.args()[at] != *param);
            let offsets: &[i64] = if shifts && recurs && param.is_int() { &[0, 1, -1] } else { &[0] };
            let fitting = params.iter().filter(|it| it.sort() == param.sort());
            let moved = offsets
                .iter()
                .cartesian_product(fitting)
                .map(|(&by, it)| if by == 0 { it.clone() } else { it.offset(by) });
            let args = written.iter().filter(|call| *call.op() == op).map(|call| &call.args()[at]);
            unique(args.filter(|arg| arg.as_value().is_some()).cloned().chain(moved))
        });
        // One parameter seldom plays two parts, so such calls come last.
        let repeats = |args: &Vec<Term>| args.iter().flat_map(Term::variables).duplicates().count();
        let lists = choices.multi_cartesian_product().take(50 * most).sorted_by_cached_key(repeats);
        found.extend(lists.map(|args| function.apply(args)).filter(Term::has_variable).take(most));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{problem::Spec, properties::script, term::Sort};

    #[test]
    fn only_the_argument_of_the_recursion_is_shifted() {
        let script = script(
            "(define-fun-rec times ((x Int) (n Int)) Int (ite (<= n 0) 0 (+ x (times x (- n 1)))))
            (declare-var y Int)(constraint (= (times 3 y) y))",
        );
        let formulas = Spec::new(script.problem()).unwrap().simplified;
        let found = calls(&formulas, &Term::params(&[Sort::Int, Sort::Bool]), true, 4);
        assert_eq!(format!("{found:?}"), "[(times 3 x0), (times 3 (+ x0 1)), (times 3 (- x0 1)), (times x0 x0)]");
    }
}
