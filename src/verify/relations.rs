//! Arrays that are only read, as uninterpreted functions. Z3 decides quantifiers far better over those.

use crate::{
    restrict::exact::replaced,
    term::{Op, Set, Sort, Term, deep},
};

/// Numbers that no unknown of a problem has.
const FIRST_FUNCTION: usize = 1 << 40;

/// The variable under a chain of reads that ends in no array, and the indices from the outermost in.
fn full_read(term: &Term) -> Option<(&Term, Vec<&Term>)> {
    let (mut array, mut indices) = (term, Vec::new());
    while let (Op::Select, [inner, index]) = array.view() {
        indices.insert(0, index);
        array = inner;
    }
    (array.is_var() && !indices.is_empty() && !term.sort().is_array()).then_some((array, indices))
}

fn with_functions(formula: &Term, arrays: &Set<Term>) -> Term {
    replaced(formula, &mut |term, _| {
        if !term.has_read() {
            return Some(term.clone());
        }
        let (array, indices) = full_read(term)?;
        let function = Op::Unknown(FIRST_FUNCTION + arrays.get_index_of(array)?, term.sort().clone());
        Some(Term::new(function, indices.iter().map(|index| deep(|| with_functions(index, arrays))).collect()))
    })
}

/// An equisatisfiable formula, if some nested array or array over a declared sort is never used whole.
pub fn as_relations(formula: &Term) -> Option<Term> {
    let is_relation = |variable: &Term| {
        variable
            .sort()
            .as_array()
            .is_some_and(|(index, element)| element.is_array() || matches!(index, Sort::Opaque(_)))
    };
    let mut arrays: Set<Term> = formula.variables().into_iter().filter(is_relation).collect();
    if arrays.is_empty() {
        return None;
    }
    // What is left after every read has gone is used in some other way.
    let used_whole = with_functions(formula, &arrays).subterms();
    arrays.retain(|array| !used_whole.contains(array));
    (!arrays.is_empty()).then(|| with_functions(formula, &arrays))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::script;

    fn translated(text: &str) -> Option<Term> {
        let variables = "(declare-sort N 0)(declare-var r (Array N (Array N Bool)))(declare-var f (Array N N))";
        as_relations(&script(&format!("{variables}(declare-var n N)(assume {text})")).problem().assumptions[0])
    }

    #[test]
    fn only_arrays_that_are_never_used_whole_become_functions() {
        let arrays_left = |text| Some(translated(text)?.variables().iter().filter(|it| it.sort().is_array()).count());
        assert_eq!(arrays_left("(forall ((x N)) (select (select r x) (select f x)))"), Some(0));
        assert_eq!(
            arrays_left("(and (select (select r n) (select f n)) (= (select r n) (select r (select f n))))"),
            Some(1)
        );
        assert_eq!(arrays_left("(= (select f n) (select (store f n n) n))"), None);
    }
}
