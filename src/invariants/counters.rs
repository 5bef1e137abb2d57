//! The parameters that loops change, with their strides and their first values.

use crate::{
    problem::{Application, Clause},
    term::{Linear, Map, Op, Set, Substitution, Term, Var},
};

#[derive(Clone, Default)]
pub struct Counter {
    /// What each turn of the loop adds, where that is one constant.
    pub stride: Option<i64>,
    /// The constants that some turn adds, other than zero.
    pub steps: Set<i64>,
    /// Its values on entry, over the predicate's own parameters.
    pub starts: Vec<Term>,
}

/// How the clause's variables read as parameters of `application`, for those that it passes on unchanged.
pub fn view(application: &Application) -> Substitution {
    let pairs = application.args.iter().enumerate().rev().filter(|(_, arg)| arg.is_var());
    pairs.map(|(position, arg)| (arg.clone(), Term::param(position, arg.sort()))).collect()
}

/// `term` under `view`, if that covers all its variables but the index and scale symbols.
pub fn translate(term: &Term, view: &Substitution) -> Option<Term> {
    let is_covered = |variable: &Term| {
        view.contains_key(variable) || matches!(variable.as_var(), Some(Var::Index(_) | Var::Fresh("scale", _)))
    };
    term.variables().iter().all(is_covered).then(|| term.substitute(view))
}

/// The values that the `ite`s at the top of a small term choose among; any other term is its own only value.
pub fn choices(term: &Term) -> Vec<Term> {
    let mut parts = std::iter::once(term.clone()).chain(term.args().iter().filter(|_| *term.op() == Op::Add).cloned());
    match parts.find(|part| *part.op() == Op::Ite && term.size() < 90) {
        Some(choice) => {
            choice.args()[1..].iter().flat_map(|value| choices(&term.replace(&choice, value))).take(16).collect()
        }
        None => vec![term.clone()],
    }
}

fn reachable(clauses: &[Clause], from: usize) -> Set<usize> {
    let (mut reached, mut next) = (Set::from_iter([from]), 0);
    while let Some(&current) = reached.get_index(next) {
        next += 1;
        reached.extend(
            clauses
                .iter()
                .filter(|clause| clause.body.iter().any(|atom| atom.predicate == current))
                .filter_map(Clause::target),
        );
    }
    reached
}

pub fn counters(clauses: &[Clause], predicates: usize) -> Vec<Map<Term, Counter>> {
    let reach: Vec<Set<usize>> = (0..predicates).map(|predicate| reachable(clauses, predicate)).collect();
    let mut found: Vec<Map<Term, Counter>> = vec![Map::default(); predicates];
    let in_loops = || {
        clauses
            .iter()
            .filter_map(|clause| Some((clause, clause.source()?, clause.head.as_ref()?)))
            .filter(|(_, source, head)| reach[head.predicate].contains(source))
    };
    for (_, source, head) in in_loops() {
        for (position, arg) in head.args.iter().enumerate().filter(|(_, arg)| arg.is_int()) {
            let param = Term::param(position, arg.sort());
            if (source == head.predicate && *arg != param) || !arg.is_var() {
                let stride = Linear::difference(arg, &param).term().to_i64().filter(|_| source == head.predicate);
                let counter =
                    found[head.predicate].entry(param.clone()).or_insert(Counter { stride, ..Counter::default() });
                let steps = choices(arg).into_iter().filter_map(|value| value.minus(&param).to_i64());
                counter.steps.extend(steps.filter(|&step| step != 0 && source == head.predicate));
                counter.stride =
                    counter.stride.filter(|_| source != head.predicate || counter.stride == stride).or(stride);
            }
        }
    }
    // An outer loop's counter passes unchanged through the inner loop, and is a counter there too.
    for (clause, source, head) in in_loops().cycle().take(3 * in_loops().count()) {
        for (variable, param) in view(head) {
            if found[source].contains_key(&variable) {
                found[head.predicate].entry(param).or_default();
            } else if found[head.predicate].contains_key(&param)
                && source != head.predicate
                && clause.body[0].args.contains(&variable)
            {
                found[source].entry(variable).or_default();
            }
        }
    }
    for (clause, head) in clauses.iter().filter_map(|clause| Some((clause, clause.head.as_ref()?))) {
        for (position, arg) in head.args.iter().enumerate().filter(|_| clause.source() != Some(head.predicate)) {
            let (param, mut others) = (Term::param(position, arg.sort()), head.clone());
            others.args[position] = Term::int(0);
            if let (Some(counter), Some(start)) =
                (found[head.predicate].get_mut(&param), translate(arg, &view(&others)))
            {
                counter.starts.push(start);
            }
        }
    }
    found
}
