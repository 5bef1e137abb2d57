//! What a model of a Horn file may choose, and the proof that a trace does not depend on it.
//!
//! With a value in place of each variable of its conditions, a trace needs no condition. If Z3 refutes it then, it does
//! so under every reading of the open operators; and for every size of a declared sort, if no two of its elements are
//! named.

use super::witness;
use crate::{
    run::Stop,
    term::{
        Answer, DataOp, Map, Model, Op, Oracle, Query, RealOp, Sort, Term, Value, Var, evaluate, is_unspecified,
        subterms, unique,
    },
    verify::{Smt, proof::refute, script::Names},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// How many elements a declared sort has.
    Size(Sort),
    /// The value of a division by zero.
    Division(Term),
    /// The value of a selector on another constructor, or of a recursive function where its definition leaves that open.
    Value(Term),
}

/// The divisor, if the term is a division by what may be zero.
fn open_divisor(term: &Term) -> Option<&Term> {
    match term.view() {
        (Op::Div | Op::Mod | Op::Real(RealOp::Div), [_, divisor])
            if divisor.as_value().is_none() || *divisor == Term::zero(divisor.sort()) =>
        {
            Some(divisor)
        }
        _ => None,
    }
}

/// The choices that these formulas could depend on.
pub fn among(conditions: &[Term], obligations: &[Term]) -> Vec<Choice> {
    let parts = subterms(conditions.iter().chain(obligations));
    let sorts = unique(parts.iter().flat_map(|part| part.binder().into_iter().chain([part.sort()])));
    let declared = unique(sorts.into_iter().flat_map(Sort::parts).filter(|sort| matches!(sort, Sort::Opaque(_))));
    let divisions = parts.iter().filter(|part| open_divisor(part).is_some()).cloned();
    let may_be_open = |part: &&Term| match part.op() {
        Op::Data(DataOp::Select(constructor, _)) => constructor.datatype().constructors().len() > 1,
        op => matches!(op, Op::Rec(_)),
    };
    let values = parts.iter().filter(may_be_open).cloned().map(Choice::Value);
    declared.into_iter().map(Choice::Size).chain(divisions.map(Choice::Division)).chain(values).collect()
}

/// Whether the formulas name two elements of one sort, which Z3 is told are distinct.
pub fn assumes_size(formulas: &[Term]) -> bool {
    let names = Names::of(formulas);
    let sorts: Vec<&Sort> = names.constants.iter().filter(|it| it.as_value().is_some()).map(Term::sort).collect();
    unique(&sorts).len() < sorts.len()
}

/// Values on which Z3 refutes the obligations whatever is chosen, if it finds some.
pub fn independent_witness(
    smt: &mut Smt,
    choices: &[Choice],
    conditions: &[Term],
    obligations: &[Term],
    effort: u64,
) -> Result<Option<Model>, Stop> {
    let (mut needed, mut wished) = (conditions.to_vec(), Vec::new());
    let variables = subterms(conditions);
    let is_chosen = |term: &Term| term.is_closed() && term.variables().iter().all(|it| variables.contains(it));
    for choice in choices {
        match choice {
            // What holds for every size holds for one element.
            Choice::Size(sort) => {
                let (one, other) = (Term::fresh("element", 0, sort), Term::fresh("element", 1, sort));
                needed.push(one.equals(&other).forall(&[one, other]));
            }
            Choice::Division(division) => {
                let divisor = open_divisor(division).filter(|it| is_chosen(it) && it.as_value().is_none());
                wished.extend(divisor.map(|it| it.equals(&Term::zero(it.sort())).negated()));
            }
            Choice::Value(term) => {
                if let (Op::Data(DataOp::Select(constructor, _)), [value]) = term.view()
                    && is_chosen(value)
                {
                    wished.push(Term::make(Op::Data(DataOp::Test(constructor.clone())), vec![value.clone()]));
                }
            }
        }
    }
    // A divisor may have to be zero on a branch that the trace does not take.
    while !wished.is_empty() {
        match smt.check(Query { formulas: &needed, tracked: &wished, effort })? {
            Answer::Sat(_) => needed.append(&mut wished),
            Answer::Unsat(core) if let Some(&position) = core.last() => drop(wished.remove(position)),
            _ => wished.clear(),
        }
    }
    let Some(model) = witness(smt, &needed, effort)? else { return Ok(None) };
    let values: Map<&Var, &Value> = model.iter().filter_map(|(var, value)| Some((var.as_var()?, value))).collect();
    let pinned = |formula: &Term| formula.bind(|var| values.get(var).map(|&value| Term::constant(value.clone())));
    let pinned: Vec<Term> = obligations.iter().map(pinned).collect();
    if assumes_size(&pinned) {
        return Ok(None);
    }
    for obligation in pinned {
        if !matches!(refute(smt, obligation, effort)?, Answer::Unsat(_)) {
            return Ok(None);
        }
    }
    Ok(Some(model))
}

/// The choices without the terms that the model shows to be harmless, and with the model's values in the others.
pub fn made(choices: Vec<Choice>, model: &Model) -> Vec<Choice> {
    let value = |term: &Term| Term::constant(evaluate(term, model, &[]));
    let with_values = |choice: &Choice| match choice {
        Choice::Division(division) if division.is_closed() => {
            let division = Term::new(division.op().clone(), division.args().iter().map(value).collect());
            open_divisor(&division).is_some().then_some(Choice::Division(division))
        }
        Choice::Value(term) if term.is_closed() => {
            let args: Vec<Value> = term.args().iter().map(|arg| evaluate(arg, model, &[])).collect();
            let is_open = matches!(term.op(), Op::Rec(_)) || is_unspecified(term.op(), &args);
            is_open.then(|| Choice::Value(Term::new(term.op().clone(), args.into_iter().map(Term::constant).collect())))
        }
        other => Some(other.clone()),
    };
    let made = unique(choices.iter().filter_map(with_values));
    if made.is_empty() { choices } else { made }
}
