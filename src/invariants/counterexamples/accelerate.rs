//! A clause for any number of turns of a loop whose integers move by constant strides.
//!
//! Along a straight line, a conjunction of linear literals that holds at both ends holds in between. So the guard of k
//! turns is that of the first and of the last. A value that no guard depends on may change in any way.

use crate::{
    problem::{Application, Carried, Clause, Induction},
    run::Stop,
    term::{Answer, Model, Op, Sort, Substitution, Term, Value, subterms},
};

/// A question to Z3: formulas, tracked formulas, and the variables that a model must have.
pub type Ask<'a> = dyn FnMut(&[Term], &[Term], &[Term]) -> Result<Answer, Stop> + 'a;

const MOST_QUESTIONS: usize = 8;

pub struct Loop {
    /// Its origins are those of the turn that the induction's counter numbers.
    pub clause: Clause,
    pub induction: Induction,
}

/// Each integer after `turns` turns.
fn after(turns: &Term, strides: &Substitution) -> Substitution {
    strides.iter().map(|(variable, stride)| (variable.clone(), variable.plus(&stride.times(turns)))).collect()
}

impl Loop {
    /// `turn` leads from a predicate to itself, and its guard is a conjunction of literals.
    pub fn new(turn: &Clause, relevant: &[Term], aliases: &Substitution, ask: &mut Ask) -> Result<Option<Loop>, Stop> {
        let (Some(before), Some(head)) = (turn.body.first(), &turn.head) else { return Ok(None) };
        let updates: Substitution = before.args.iter().cloned().zip(head.args.iter().cloned()).collect();
        let Some(strides) = strides(turn, relevant, &updates, ask)? else { return Ok(None) };
        let (counter, turns) = (Term::fresh("counter", 0, &Sort::Int), Term::fresh("turns", 0, &Sort::Int));
        let (mut during, mut finally, mut carried) = (after(&counter, &strides), after(&turns, &strides), Vec::new());
        for (position, (param, update)) in (0..).zip(&updates) {
            if param != update && !relevant.contains(param) && !aliases.contains_key(param) {
                let [current, last] = ["current", "last"].map(|tag| Term::fresh(tag, position, param.sort()));
                during.insert(param.clone(), current.clone());
                finally.insert(param.clone(), last.clone());
                carried.push(Carried { current, first: param.clone(), next: update.clone(), last });
            }
        }
        carried.iter_mut().for_each(|carried| carried.next = carried.next.substitute(&during));
        let state = |values: &Substitution| Application {
            predicate: head.predicate,
            args: before.args.iter().map(|param| param.substitute(aliases).substitute(values)).collect(),
        };
        let first = one_turn(turn, relevant, &updates, &strides);
        let at_last_turn = after(&turns.offset(-1), &strides);
        // The strides leave a remainder and a cell as they are.
        let last = first.rewrite(|part| match part.op() {
            Op::Mod | Op::Select => Some(part.clone()),
            _ => at_last_turn.get(part).cloned(),
        });
        let guard = Term::all([Term::int(0).below(&turns), first, last]).conjuncts();
        let origins = turn.origins.clone().substituted(during.clone());
        let induction =
            Induction { turn: 0..origins.instances().len(), counter, turns, state: state(&during).term(), carried };
        Ok(Some(Loop {
            clause: Clause { body: turn.body.clone(), guard, head: Some(state(&finally)), origins },
            induction,
        }))
    }
}

/// That a turn can be taken, and moves each relevant parameter by its stride.
fn one_turn(turn: &Clause, relevant: &[Term], updates: &Substitution, strides: &Substitution) -> Term {
    let moved = |param: &Term| updates[param].equals(&strides.get(param).map_or(param.clone(), |it| param.plus(it)));
    Term::all(turn.guard.iter().cloned().chain(relevant.iter().map(moved)))
}

/// A stride for each integer, with which three turns can follow each other. Few variables move, but some parameter does.
fn strides(
    turn: &Clause,
    relevant: &[Term],
    updates: &Substitution,
    ask: &mut Ask,
) -> Result<Option<Substitution>, Stop> {
    let parts = subterms(turn.guard.iter().chain(relevant).chain(relevant.iter().map(|param| &updates[param])));
    let stride = |(number, variable): (u64, &Term)| {
        let step = updates.get(variable).map(|update| update.minus(variable));
        (
            variable.clone(),
            step.filter(|step| step.as_int().is_some()).unwrap_or(Term::fresh("stride", number, &Sort::Int)),
        )
    };
    let strides: Substitution =
        (0..).zip(parts.iter().filter(|part| part.is_var() && part.is_int())).map(stride).collect();
    let (once, zero) = (one_turn(turn, relevant, updates, &strides), Term::int(0));
    let mut formulas: Vec<Term> = (0..3).map(|turns| once.substitute(&after(&Term::int(turns), &strides))).collect();
    formulas
        .push(Term::any(relevant.iter().filter_map(|param| strides.get(param)).map(|it| it.equals(&zero).negated())));
    let next = after(&Term::int(1), &strides);
    formulas.extend(parts.iter().map(|part| stays_linear(part, &next)));
    if formulas.iter().any(Term::is_false) {
        return Ok(None);
    }
    let open: Vec<Term> = strides.values().filter(|stride| stride.is_var()).cloned().collect();
    let mut wishes: Vec<Term> = open.iter().map(|stride| stride.equals(&zero)).collect();
    for _ in 0..MOST_QUESTIONS {
        match ask(&formulas, &wishes, &open)? {
            Answer::Sat(model) => return Ok(Some(with_values(strides, &model))),
            Answer::Unsat(core) if let Some(&position) = core.last() => drop(wishes.remove(position)),
            _ => break,
        }
    }
    Ok(None)
}

fn with_values(mut strides: Substitution, model: &Model) -> Substitution {
    for stride in strides.values_mut().filter(|stride| stride.is_var()) {
        *stride = Term::constant(model.get(stride).cloned().unwrap_or(Value::int(0)));
    }
    strides
}

/// What the strides must meet for this operator to be linear in the number of turns.
fn stays_linear(part: &Term, next: &Substitution) -> Term {
    let change = |arg: &Term| arg.substitute(next).minus(arg);
    match part.view() {
        (Op::Add | Op::Sub | Op::Neg | Op::Le | Op::Lt | Op::Eq, _) => Term::bool(true),
        (Op::Mul, [factor, _]) if factor.as_int().is_some() => Term::bool(true),
        (Op::Div | Op::Mod, [dividend, divisor]) if divisor.as_int().is_some() => {
            Term::make(Op::Mod, vec![change(dividend), divisor.clone()]).equals(&Term::int(0))
        }
        (_, args) => Term::all(args.iter().filter(|arg| arg.is_int()).map(|arg| change(arg).equals(&Term::int(0)))),
    }
}
