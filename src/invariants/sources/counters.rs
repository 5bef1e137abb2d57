//! The parameters that loops change, with their strides and their first values, and the seeds at their earlier values.

use super::{Role, Source, Vocabulary, reading::translate};
use crate::{
    problem::{Clause, Horn},
    restrict::Trigger,
    term::{Linear, Map, Substitution, Term},
};

#[derive(Clone, Default)]
pub struct Counter {
    /// What each turn of the loop adds, where that is one constant.
    pub stride: Option<i64>,
    /// Its values on entry, over the predicate's own parameters.
    pub starts: Vec<Term>,
}

/// The counters of each predicate. `clauses` are those of `horn`, at any scale.
pub fn counters(horn: &Horn, clauses: &[Clause]) -> Vec<Map<Term, Counter>> {
    let (component, predicates) = (horn.components().numbers, horn.params.len());
    let mut found: Vec<Map<Term, Counter>> = vec![Map::default(); predicates];
    let in_loops = || {
        clauses
            .iter()
            .filter_map(|clause| Some((clause, clause.source()?, clause.head.as_ref()?)))
            .filter(|(_, source, head)| component[head.predicate] == component[*source])
    };
    for (_, source, head) in in_loops() {
        for (position, arg) in head.args.iter().enumerate().filter(|(_, arg)| arg.is_int()) {
            let param = Term::param(position, arg.sort());
            if (source == head.predicate && *arg != param) || !arg.is_var() {
                let stride = Linear::difference(arg, &param).term().to_i64().filter(|_| source == head.predicate);
                let counter =
                    found[head.predicate].entry(param.clone()).or_insert(Counter { stride, ..Counter::default() });
                counter.stride =
                    counter.stride.filter(|_| source != head.predicate || counter.stride == stride).or(stride);
            }
        }
    }
    // An outer loop's counter passes unchanged through the inner loop, and is a counter there too.
    for (clause, source, head) in in_loops().cycle().take(3 * in_loops().count()) {
        for (variable, param) in head.view() {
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
                (found[head.predicate].get_mut(&param), translate(arg, &others.view()))
            {
                counter.starts.push(start);
            }
        }
    }
    found
}

/// What holds at a counter's current value is a candidate for all its earlier values.
pub fn abstract_counters(vocabulary: &mut Vocabulary) {
    let (symbol, counters) = (Term::index(0), vocabulary.counters.clone());
    for (term, seed) in vocabulary.seeds.clone() {
        if term.has_index() || term.has_quantifier() || seed.role == Role::Whole {
            continue;
        }
        for counter in counters.keys() {
            if term.has_read() && !Trigger::accesses(&term).iter().any(|(_, index)| index.contains(counter)) {
                continue;
            }
            let variants = [term.substitute(&earlier(&counters, counter)), term.replace(counter, &symbol)];
            for variant in variants.into_iter().filter(Term::has_index) {
                for form in [variant.clone()].into_iter().chain(reindexed(&variant)) {
                    vocabulary.add(form, Source::Counters.seed(seed.role));
                }
            }
        }
    }
}

/// The values that the counters had when `counter` was at the first binder. Those that move in step keep their relation.
fn earlier(counters: &Map<Term, Counter>, counter: &Term) -> Substitution {
    let (symbol, about) = (Term::index(0), &counters[counter]);
    let mut values = Substitution::from_iter([(counter.clone(), symbol.clone())]);
    for (other, theirs) in counters.iter().filter(|(other, _)| *other != counter) {
        if let (Some(own), Some(stride), [own_start, ..], [start, ..]) =
            (about.stride, theirs.stride, &about.starts[..], &theirs.starts[..])
            && stride.checked_rem(own) == Some(0)
        {
            values.insert(other.clone(), start.plus(&Term::int(stride / own).times(&symbol.minus(own_start))));
        }
    }
    values
}

/// The same claim with the symbol moved, so that a shifted or mirrored read becomes a plain one.
fn reindexed(seed: &Term) -> Vec<Term> {
    let (symbol, cell) = (Term::index(0), Term::index(1));
    let solve = |(_, index): (Term, Term)| {
        let (slope, rest) = Linear::of(&index).split(&symbol).filter(|_| index.is_int() && index != symbol)?;
        let solution = Linear::difference(&index, &cell)
            .solve_exactly(&symbol)
            .filter(|_| rest.atoms.is_empty() || !slope.is_one())?;
        Some(seed.replace(&symbol, &solution.replace(&cell, &symbol)))
    };
    Trigger::accesses(seed).into_iter().filter_map(solve).collect()
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn a_counter_has_its_stride_and_start_and_gives_way_to_a_binder() {
        with_vocabularies(COPY, |_, _, all| {
            let about: Vec<_> = all[0]
                .counters
                .iter()
                .map(|(it, about)| (it.to_string(), about.stride, about.starts.clone()))
                .collect();
            assert_eq!(about, [("x2".into(), Some(1), vec![Term::int(0)])]);
        });
        assert_has(&seeds(COPY, 0, Source::Counters), "(= (select x0 k0) (select x1 k0))");
    }
}
