//! Where a quantified variable is used as an index, and so which values are worth trying for it.

use crate::term::{BvOp, Linear, Op, Set, Sort, Term, Value, unique};

/// A place where a variable is used as an index.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Trigger {
    /// The array variables that the read can reach.
    pub arrays: Vec<Term>,
    /// The variable's value at which the read is of the cell [`Trigger::cell`].
    pub solution: Term,
}

/// The one value of `variable` at which `index` equals `cell`, where each cell has one.
pub fn solve_index(index: &Term, variable: &Term, cell: &Term) -> Option<Term> {
    let word = |op: BvOp, left: &Term, right: &Term| Term::make(Op::Bv(op), vec![left.clone(), right.clone()]);
    match index.view() {
        _ if index == variable => Some(cell.clone()),
        _ if index.is_int() => Linear::difference(index, cell).solve_exactly(variable),
        (Op::Bv(op @ (BvOp::Add | BvOp::Sub)), [left, right]) if index.size() < 64 => {
            match (op, left.contains(variable), right.contains(variable)) {
                (BvOp::Add, true, false) => solve_index(left, variable, &word(BvOp::Sub, cell, right)),
                (BvOp::Add, false, true) => solve_index(right, variable, &word(BvOp::Sub, cell, left)),
                (_, true, false) => solve_index(left, variable, &word(BvOp::Add, cell, right)),
                (_, false, true) => solve_index(right, variable, &word(BvOp::Sub, left, cell)),
                _ => None,
            }
        }
        _ => None,
    }
}

impl Trigger {
    pub fn cell(sort: &Sort) -> Term {
        Term::fresh("cell", 0, sort)
    }

    /// The reads in `body` whose index depends on `variable` and on no other quantified one.
    pub fn all(body: &Term, variable: &Term) -> Vec<Trigger> {
        let trigger = |(array, index): (Term, Term)| {
            let cell = Trigger::cell(index.sort());
            let solution = if index.is_int() && index != *variable {
                Linear::difference(&index, &cell).solve(variable)?
            } else {
                solve_index(&index, variable, &cell)?
            };
            Some(Trigger { arrays: Trigger::roots(&array), solution })
        };
        unique(Trigger::accesses(body).into_iter().filter_map(trigger))
    }

    /// The array and the closed index of each read and write.
    pub fn accesses(formula: &Term) -> Vec<(Term, Term)> {
        Trigger::accesses_of_all([formula])
    }

    pub fn accesses_of_all<'a>(formulas: impl IntoIterator<Item = &'a Term>) -> Vec<(Term, Term)> {
        let access = |term: Term| match term.view() {
            (Op::Select | Op::Store, [array, index, ..]) if index.is_closed() => Some((array.clone(), index.clone())),
            _ => None,
        };
        crate::term::subterms(formulas).into_iter().filter_map(access).collect()
    }

    pub fn roots(array: &Term) -> Vec<Term> {
        let (mut reached, mut next) = (Set::from_iter([array.clone()]), 0);
        while let Some(current) = reached.get_index(next).cloned() {
            next += 1;
            reached.extend(current.args().iter().filter(|arg| arg.sort().is_array()).cloned());
        }
        reached.into_iter().filter(|term| term.args().is_empty()).collect()
    }
}

/// What is known of one quantifier, whatever formula it stands in.
pub struct Pattern {
    pub triggers: Vec<Trigger>,
    /// Instances worth trying whatever is read: the ends of its range, and cells that it writes itself.
    pub fixed: Vec<Term>,
}

pub fn pattern(quantifier: &Term) -> Pattern {
    let Some((variable, body)) = quantifier.opened() else {
        return Pattern { triggers: Vec::new(), fixed: Vec::new() };
    };
    let triggers = Trigger::all(&body, &variable);
    let mut fixed = Vec::new();
    if variable.sort().small_cardinality().is_some_and(|count| count <= 4) {
        fixed.extend(Value::domain(variable.sort(), &[]).into_iter().map(Term::constant));
    }
    let written =
        body.subterms().into_iter().filter(|term| *term.op() == Op::Store).map(|store| store.args()[1].clone());
    for index in written.filter(|index| index.is_closed() && !index.contains(&variable)) {
        let fitting = triggers.iter().filter(|trigger| trigger.solution.sort() == index.sort());
        fixed.extend(fitting.map(|trigger| trigger.solution.replace(&Trigger::cell(index.sort()), &index)));
    }
    // A witness is often an end of its range; an equation names its instance outright.
    let wants_ends = triggers.is_empty() || matches!(quantifier.op(), Op::Exists(_));
    for (form, is_equation) in body.subterms().iter().filter(|term| term.is_closed()).filter_map(Linear::of_comparison)
    {
        if wants_ends || is_equation {
            let outside = (!is_equation && matches!(quantifier.op(), Op::Forall(_))).then(|| form.clone().shifted(-1));
            fixed.extend(outside.iter().chain([&form]).filter_map(|form| form.solve(&variable)));
        }
    }
    if wants_ends && fixed.is_empty() && variable.is_int() {
        fixed.extend(body.subterms().into_iter().filter(|part| part.as_int().is_some()).take(2).chain([Term::int(0)]));
    }
    Pattern { triggers, fixed: unique(fixed) }
}
