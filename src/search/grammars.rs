//! The default grammars, and how they are fitted to one unknown.

use crate::{
    bounded::{SatCheck, World},
    enumerate::Language,
    problem::{Family, Grammar},
    run::{Stop, Task},
    term::{Answer, Op, Oracle, Query, Sort, Term, Value},
};

/// The files of `grammars/`, read for the bit widths of one problem.
pub struct Grammars {
    pub cheap: Grammar,
    pub general: Grammar,
    pub template: Grammar,
    pub generalize: Grammar,
    pub lemma: Grammar,
}

/// What the families of a default grammar stand for.
#[derive(Clone, Default)]
pub struct Leaves {
    pub params: Vec<Term>,
    pub constants: Vec<Value>,
    pub seeds: Vec<Term>,
    pub cells: Vec<i64>,
}

const MOST_CONSTANTS: usize = 16;

impl Leaves {
    /// Zero and one, or what the sort has in their place, and the first of the problem's constants.
    pub fn constants_of(&self, sort: &Sort) -> Vec<Term> {
        let own = self.constants.iter().filter(|value| value.sort() == *sort).take(MOST_CONSTANTS).cloned();
        let basic = match sort {
            Sort::Opaque(_) => Vec::new(),
            _ if sort.is_enumeration() => Value::every(sort),
            Sort::Data(_) | Sort::String => vec![Value::nth(sort, 0)],
            _ => vec![Value::nth(sort, 0), Value::nth(sort, 1)],
        };
        crate::term::unique(basic.into_iter().chain(own).map(Term::constant))
    }

    /// The grammar with its families filled in, and the nonterminal to start from for `result`.
    pub fn fit(&self, default: &Grammar, result: &Sort) -> (Grammar, usize) {
        let mut grammar = default.clone();
        grammar.cover(&[&self.params[..], &self.seeds].concat(), result);
        let arrays: Vec<Term> = self.params.iter().filter(|param| param.sort().is_array()).cloned().collect();
        let members = |family, sort: &Sort| {
            let cells = |array: &Term| {
                let indices =
                    array.sort().as_array().map(|(index, _)| Value::domain(index, &self.cells)).unwrap_or_default();
                indices.into_iter().map(|index| array.select(&Term::constant(index))).collect::<Vec<_>>()
            };
            let mut members = match family {
                Family::Constant => self.constants_of(sort),
                Family::Variable => self.params.clone(),
                Family::Seed => self.seeds.clone(),
                Family::Cell => arrays.iter().flat_map(cells).collect(),
                Family::Read => Vec::new(),
            };
            members.retain(|member| member.sort() == sort);
            members
        };
        let start = grammar.of_sort(result).unwrap_or(0);
        (grammar.instantiate(&arrays, members), start)
    }
}

/// The grammar ready for enumeration, with the SAT check to prove its laws.
pub fn language(grammar: &Grammar, starts: &[usize], task: &Task) -> Language {
    fn are_equal(task: &Task, left: &Term, right: &Term) -> Result<bool, Stop> {
        let differ = [Term::new(Op::Not, vec![Term::new(Op::Eq, vec![left.clone(), right.clone()])])];
        // Booleans and bit-vectors are blasted whole, so here the bounded world is the real one.
        Ok(matches!(
            SatCheck::new(task, World::covering(Vec::new(), &[])).check(Query::new(&differ, 1))?,
            Answer::Unsat(_)
        ))
    }
    Language::new(grammar, starts, are_equal, task)
}
