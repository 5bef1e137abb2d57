//! Undoes a front end's encoding of one clause: substitutes temporaries and resolves control flags.
//!
//! The clauses that come out say together what the one that went in says, so no back-translation is needed.

use super::{Application, Clause};
use crate::{
    run::{Stop, Task},
    term::{Linear, Op, RealForm, Set, Substitution, Term, subterms, unique},
};

/// Beyond this many paths a clause stays whole.
const MOST_PATHS: usize = 40;
/// Clauses of more nodes are not split: each path would be a copy of nearly all of it.
const LARGEST_SPLIT: usize = 700;

/// Whether a clause's choices are made into clauses of their own.
#[derive(Clone, Copy, PartialEq)]
pub enum Choices {
    Kept,
    Split,
}

pub fn normalize(clause: Clause, choices: Choices, task: &Task) -> Result<Vec<Clause>, Stop> {
    let Some(whole) = propagate(over_params(clause), task)? else { return Ok(Vec::new()) };
    let paths = if choices == Choices::Split { paths(&whole, task)? } else { None };
    let says_something = |clause: &Clause| clause.head.as_ref().is_none_or(|head| !clause.body.contains(head));
    Ok(paths.unwrap_or_else(|| vec![whole]).into_iter().filter(says_something).map(Clause::with_local_names).collect())
}

/// The clause with parameters as the arguments of its first application, and nowhere else in their place.
fn over_params(mut clause: Clause) -> Clause {
    // The application with most plain variables says most about the rest of the clause.
    let plain_variables = |atom: &Application| unique(atom.args.iter().filter(|arg| arg.is_var())).len();
    clause.body.sort_by_cached_key(|atom| std::cmp::Reverse(plain_variables(atom)));
    let args = clause.body.first().map_or(&[][..], |first| &first.args);
    let params: Vec<Term> = args.iter().enumerate().map(|(position, arg)| Term::param(position, arg.sort())).collect();
    if !args.is_empty() && args == params {
        return clause;
    }
    let mut bound = Substitution::default();
    for (arg, param) in args.iter().zip(&params).filter(|(arg, _)| arg.is_var()) {
        bound.entry(arg.clone()).or_insert(param.clone());
    }
    clause = clause.renamed("input", 0, bound);
    for (arg, param) in clause.body.iter_mut().take(1).flat_map(|first| &mut first.args).zip(params) {
        if *arg != param {
            clause.guard.push(param.equals(arg));
            *arg = param;
        }
    }
    clause
}

fn is_local(term: &Term) -> bool {
    term.as_var().is_some_and(|var| !matches!(var, crate::term::Var::Param(_)))
}

/// The paths through the clause's choices, or `None` if there are too many.
fn paths(whole: &Clause, task: &Task) -> Result<Option<Vec<Clause>>, Stop> {
    if subterms(&whole.guard).len() > LARGEST_SPLIT {
        return Ok(None);
    }
    let (mut pending, mut done, mut splits) = (vec![whole.clone()], Vec::new(), 0);
    while let Some(clause) = pending.pop() {
        let Some(cases) = cases(&clause) else {
            done.push(clause);
            continue;
        };
        splits += 1;
        if splits > 4 * MOST_PATHS || done.len() + pending.len() + cases.len() > MOST_PATHS {
            return Ok(None);
        }
        for guard in cases.into_iter().rev() {
            pending.extend(propagate(Clause { guard, ..clause.clone() }, task)?);
        }
    }
    Ok(Some(done))
}

/// Guards that together cover the clause's, chosen so that each lets more locals be substituted.
fn cases(clause: &Clause) -> Option<Vec<Vec<Term>>> {
    let with = |skipped: Option<&Term>, case: Term| {
        clause.guard.iter().filter(|&part| Some(part) != skipped).cloned().chain([case]).collect()
    };
    let choices = || clause.guard.iter().filter(|part| matches!(part.op(), Op::Or | Op::Ite));
    let flag_in = |part: &Term| {
        let literals = part.args().iter().map(|arg| if *arg.op() == Op::Not { &arg.args()[0] } else { arg });
        literals.into_iter().find(|literal| is_local(literal)).cloned()
    };
    if let Some(flag) = choices().find_map(flag_in) {
        return Some(vec![with(None, flag.clone()), with(None, flag.negated())]);
    }
    let hides_definition = |part: &&Term| {
        let mut inner = part.subterms().into_iter().filter(|term| term.is_closed() && *term.op() == Op::Eq);
        inner.any(|equation| definition(&equation).is_some())
    };
    let choice = choices().find(|part| clause.head.is_none() || hides_definition(part))?;
    let options = match choice.view() {
        (Op::Ite, [test, then, otherwise]) => vec![test.and(then), test.negated().and(otherwise)],
        (_, options) => options.to_vec(),
    };
    Some(options.into_iter().map(|option| with(Some(choice), option)).collect())
}

/// The local that `fact` defines, and its value.
fn definition(fact: &Term) -> Option<(Term, Term)> {
    let either = |left: &Term, right: &Term, positive: bool| {
        let sides = [(left, right), (right, left)].into_iter();
        let mut solved = sides.filter(|(local, value)| is_local(local) && !value.contains(local));
        solved.next().map(|(local, value)| (local.clone(), value.signed(positive)))
    };
    match fact.view() {
        _ if is_local(fact) => Some((fact.clone(), Term::bool(true))),
        (Op::Not, [inner]) if is_local(inner) => Some((inner.clone(), Term::bool(false))),
        (Op::Not, [inner]) => match inner.view() {
            (Op::Eq, [left, right]) if left.is_bool() => either(left, right, false),
            _ => None,
        },
        (Op::Eq, [left, right]) if left.is_int() => {
            let form = Linear::difference(left, right);
            let solved = form
                .atoms
                .keys()
                .filter(|atom| is_local(atom))
                .filter_map(|local| Some((local.clone(), form.solve_exactly(local)?)));
            // A local that stands alone on its side is the one that the writer meant to define.
            solved.min_by_key(|(local, _)| local != left && local != right)
        }
        (Op::Eq, [left, right]) if left.is_real() => either(left, right, true).or_else(|| {
            let form = RealForm::difference(left, right);
            form.atoms.keys().filter(|atom| is_local(atom)).find_map(|local| Some((local.clone(), form.solve(local)?)))
        }),
        (Op::Eq, [left, right]) => either(left, right, true),
        _ => None,
    }
}

/// The conjuncts of `guard`, with a fresh local for each existential.
fn flattened(guard: &[Term]) -> Set<Term> {
    let (mut pending, mut facts): (Vec<Term>, _) = (guard.iter().rev().cloned().collect(), Set::default());
    while let Some(part) = pending.pop() {
        let part = part.negation_pushed();
        match part.view() {
            (Op::And, args) => pending.extend(args.iter().rev().cloned()),
            (Op::Exists(sort), _) => pending.push(part.instance(&Term::fresh("witness", part.fingerprint(), sort))),
            _ if part.is_true() => {}
            _ => drop(facts.insert(part)),
        }
    }
    facts
}

/// Substitutes defined locals and known facts until none is left; `None` if the guard turns out false.
pub fn propagate(mut clause: Clause, task: &Task) -> Result<Option<Clause>, Stop> {
    loop {
        let facts = flattened(&clause.guard);
        task.spend(10 * facts.len() as u64)?;
        if facts.iter().any(|fact| fact.is_false() || facts.contains(&fact.negated())) {
            return Ok(None);
        }
        // One batch holds definitions that do not mention each other.
        let (mut batch, mut mentioned) = (Substitution::default(), Set::default());
        for (local, value) in facts.iter().filter_map(definition) {
            let uses = value.variables();
            if !batch.contains_key(&local)
                && !mentioned.contains(&local)
                && !uses.iter().any(|used| batch.contains_key(used))
            {
                mentioned.extend(uses);
                batch.insert(local, value);
            }
        }
        let before: Vec<Term> = facts.into_iter().collect();
        clause.guard = if batch.is_empty() { with_units_applied(&before) } else { before.clone() };
        if batch.is_empty() && clause.guard == before {
            return Ok(Some(clause));
        }
        clause = clause.substitute(&batch);
    }
}

/// The facts, with the literals among them used to simplify the choices among them.
fn with_units_applied(facts: &[Term]) -> Vec<Term> {
    let is_choice = |fact: &&Term| matches!(fact.op(), Op::Or | Op::Ite);
    if !facts.iter().any(|fact| is_choice(&fact)) {
        return facts.to_vec();
    }
    let units = facts.iter().filter(|fact| !is_choice(fact));
    let known: Substitution =
        units.flat_map(|unit| [(unit.clone(), Term::bool(true)), (unit.negated(), Term::bool(false))]).collect();
    let choices: Vec<Term> = facts.iter().filter(is_choice).cloned().collect();
    let mut simplified = Term::substitute_all(&choices, &known).into_iter();
    facts.iter().filter_map(|fact| if is_choice(&fact) { simplified.next() } else { Some(fact.clone()) }).collect()
}
