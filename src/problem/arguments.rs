//! Arguments that no body from a grammar can depend on.

use super::Unknown;
use crate::term::{Op, Sort, Term, subterms};

/// The positions of the scalar parameters that the unknown's grammar never mentions.
pub fn ignored_params(unknown: &Unknown) -> Vec<usize> {
    let Some(grammar) = unknown.grammar.as_ref().filter(|grammar| !grammar.may_capture) else { return Vec::new() };
    let used = subterms(grammar.nonterminals.iter().flat_map(|it| &it.productions).map(|rule| &rule.template));
    let is_ignored = |&position: &usize| {
        let sort = &unknown.params[position];
        matches!(sort, Sort::Bool | Sort::Int | Sort::Real | Sort::String | Sort::BitVec(_))
            && !used.contains(&Term::param(position, sort))
    };
    (0..unknown.params.len()).filter(is_ignored).collect()
}

/// The formula with zero for each of these arguments of each unknown. It means the same for bodies that ignore them.
pub fn without_arguments(formula: &Term, ignored: &[Vec<usize>]) -> Term {
    formula.rebuilt(|term, mut args| {
        if let Op::Unknown(unknown, _) = term.op() {
            for &position in &ignored[*unknown] {
                args[position] = Term::zero(args[position].sort());
            }
        }
        Term::new(term.op().clone(), args)
    })
}
