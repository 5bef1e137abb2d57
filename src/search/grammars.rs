//! The default grammars, and how they are fitted to one unknown.

use crate::{
    bounded::{SatCheck, World},
    enumerate::Language,
    problem::{Family, Grammar, Nonterminal, Production},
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
    /// Zero, one, and the first of the problem's constants.
    pub fn constants_of(&self, sort: &Sort) -> Vec<Term> {
        let own = self.constants.iter().filter(|value| value.sort() == *sort).take(MOST_CONSTANTS).cloned();
        let basic =
            [0, 1].into_iter().filter(|_| !matches!(sort, Sort::Opaque(_))).map(|number| Value::nth(sort, number));
        crate::term::unique(basic.chain(own).map(Term::constant))
    }

    /// The grammar with its families filled in, and the nonterminal to start from for `result`.
    pub fn fit(&self, default: &Grammar, result: &Sort) -> (Grammar, usize) {
        let mut grammar = default.clone();
        let sorts = self.params.iter().chain(&self.seeds).map(Term::sort).chain([result]).flat_map(Sort::parts);
        for sort in crate::term::unique(sorts).iter().filter(|sort| !sort.is_array() || *sort == result) {
            add_sort(&mut grammar, sort);
        }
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

/// Gives a sort that the grammar lacks a nonterminal, with the operators that every sort has.
fn add_sort(grammar: &mut Grammar, sort: &Sort) {
    if grammar.of_sort(sort).is_some() {
        return;
    }
    let (own, families) =
        (grammar.nonterminals.len(), vec![Family::Variable, Family::Seed, Family::Read, Family::Constant]);
    grammar.nonterminals.push(Nonterminal {
        name: sort.to_string().into(),
        sort: sort.clone(),
        productions: Vec::new(),
        families,
    });
    let mut add = |op: Op, sorts: &[&Sort]| {
        let template = Term::new(op, sorts.iter().enumerate().map(|(hole, sort)| Term::hole(hole, sort)).collect());
        let holes = sorts.iter().map(|sort| grammar.of_sort(sort)).collect::<Option<_>>();
        if let (Some(holes), Some(target)) = (holes, grammar.of_sort(template.sort())) {
            grammar.nonterminals[target].productions.push(Production { template, holes, text: None });
        }
    };
    add(Op::Eq, &[sort, sort]);
    add(Op::Ite, &[&Sort::Bool, sort, sort]);
    if let Some((index, element)) = sort.as_array() {
        add(Op::Store, &[sort, index, element]);
        add(Op::ConstArray(index.clone()), &[element]);
    }
    debug_assert_eq!(grammar.of_sort(sort), Some(own));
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
