//! The variables that all clauses share: the parameters for the first premise, others for each later premise, and
//! others again for the head. A question is about one clause or another, never two at once.

use crate::term::{Op, Term, Var, deep};
use hashbrown::HashMap;
use std::cell::RefCell;

/// The position of the head, after those of all premises.
pub const HEAD: usize = u32::MAX as usize;

/// The position of a parameter.
pub fn place(param: &Term) -> usize {
    match param.as_var() {
        Some(Var::Param(position)) => *position as usize,
        _ => 0,
    }
}

/// The variable for a parameter of the application at this position of a clause.
pub fn variable(position: usize, param: &Term) -> Term {
    match position {
        0 => param.clone(),
        _ => Term::fresh("argument", (position as u64) << 32 | place(param) as u64, param.sort()),
    }
}

pub fn next(param: &Term) -> Term {
    variable(HEAD, param)
}

/// A formula over the variables of one position, over the parameters again.
pub fn over_params(formula: &Term) -> Term {
    formula.rewrite(|part| match part.as_var()? {
        Var::Fresh(_, number) => Some(Term::param(*number as u32 as usize, part.sort())),
        _ => None,
    })
}

/// Formulas over the parameters as they read at each position. The same literals come again and again.
#[derive(Default)]
pub struct Copies(RefCell<HashMap<(Term, usize), Term>>);

impl Copies {
    pub fn at(&self, position: usize, formula: &Term) -> Term {
        if position == 0 {
            return formula.clone();
        }
        let key = (formula.clone(), position);
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let copy = match formula.view() {
            (op @ (Op::And | Op::Or | Op::Not), parts) => {
                Term::new(op.clone(), deep(|| parts.iter().map(|part| self.at(position, part)).collect()))
            }
            _ => formula.rewrite(|part| part.is_var().then(|| variable(position, part))),
        };
        let mut copies = self.0.borrow_mut();
        if copies.len() > 200_000 {
            copies.clear();
        }
        copies.insert(key, copy.clone());
        copy
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn positions_share_no_variable_and_lead_back_to_the_parameters() {
        let (literal, copies) = (Term::param(0, &Sort::Int).below(&Term::param(3, &Sort::Int)), Copies::default());
        let all = [0, 1, HEAD].map(|position| copies.at(position, &literal));
        assert_eq!(Term::all(all.clone()).variables().len(), 6);
        assert!(all.iter().all(|copy| over_params(copy) == literal));
    }
}
