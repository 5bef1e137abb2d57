//! The search by size for several unknowns: each new term is tested alone, and then with the earlier terms of the
//! others.

use super::{
    calls::Functions,
    cegis::{Cegis, Check, Found},
    requirement::Requirement,
    residuals::Residuals,
};
use crate::{
    enumerate::{Enumerator, Growth, Language},
    problem::Phrase,
    run::Stop,
    term::{Term, Value, deep},
};
use std::ops::Range;

/// Joining a term with more partners than these would not end in time anyway.
const MOST_ENTRIES: usize = 50_000;

/// `languages` has the language and the start of each unknown.
pub fn search(cegis: &mut Cegis, languages: &[(Language, usize)]) -> Result<Found, Stop> {
    let (task, arena) = (cegis.context.task, bumpalo::Bump::new());
    let starts: Vec<usize> = languages.iter().map(|(_, start)| *start).collect();
    let enumerator =
        |unknown: usize| Enumerator::new(&languages[unknown].0, cegis.examples.columns(unknown), &arena, task);
    let mut enumerators: Vec<Enumerator> = (0..languages.len()).map(enumerator).collect();
    loop {
        match Matcher::new(cegis, &mut enumerators).run(&mut enumerators, &starts)? {
            Found::Candidate(bodies) if cegis.offer(&bodies)? != Check::Taken => {}
            found => return Ok(found),
        }
        for (unknown, enumerator) in enumerators.iter_mut().enumerate() {
            cegis.examples.refine(unknown, enumerator)?;
        }
    }
}

/// A term that fits the residuals about its unknown alone.
struct Entry {
    results: Vec<Value>,
    phrase: Phrase,
}

struct Matcher<'m, 'c, 'a> {
    cegis: &'m mut Cegis<'c, 'a>,
    requirements: Vec<Requirement<'a>>,
    residuals: Residuals,
    /// The residuals about several unknowns, the last to fail first.
    shared: Vec<usize>,
    /// Nanoseconds of work not yet reported to the task.
    unpaid: u64,
}

type Outcome = Result<Option<Found>, Stop>;

impl<'m, 'c, 'a> Matcher<'m, 'c, 'a> {
    fn new(cegis: &'m mut Cegis<'c, 'a>, enumerators: &mut [Enumerator]) -> Self {
        let examples = &*cegis.examples;
        let requirement = |(unknown, it): (usize, &mut Enumerator)| {
            Requirement::new(cegis.context, examples, unknown, &mut it.columns)
        };
        Matcher {
            requirements: enumerators.iter_mut().enumerate().map(requirement).collect(),
            shared: (0..examples.residuals.len())
                .rev()
                .filter(|&at| examples.residuals[at].unknowns.len() > 1)
                .collect(),
            residuals: Residuals::default(),
            unpaid: 0,
            cegis,
        }
    }

    /// The first bodies that fit the examples. Sizes that the enumerators have are not built again.
    fn run(&mut self, enumerators: &mut [Enumerator], starts: &[usize]) -> Result<Found, Stop> {
        let mut entries: Vec<Vec<Entry>> = starts.iter().map(|_| Vec::new()).collect();
        let (mut sizes, mut ends) = (vec![0; starts.len()], vec![Growth::Grown; starts.len()]);
        let is_hopeless = self.cegis.examples.residuals.iter().any(|residual| residual.formula.is_false());
        while let Some(unknown) = (0..starts.len())
            .filter(|&unknown| ends[unknown] == Growth::Grown && !is_hopeless)
            .min_by_key(|&unknown| (!entries[unknown].is_empty(), sizes[unknown]))
        {
            let (enumerator, start, mut outcome) = (&mut enumerators[unknown], starts[unknown], Ok(None));
            sizes[unknown] += 1;
            if sizes[unknown] <= enumerator.size() {
                outcome =
                    self.visit(&mut entries, (unknown, start), enumerator, enumerator.level(start, sizes[unknown]));
            } else {
                ends[unknown] = enumerator.grow(&mut |enumerator, at, ids| {
                    outcome =
                        self.visit(&mut entries, (unknown, start), enumerator, if at == start { ids } else { 0..0 });
                    !matches!(outcome, Ok(None))
                })?;
            }
            if let Some(found) = outcome? {
                return Ok(found);
            }
            if let Some(found) = self.cegis.end(false)? {
                return Ok(found);
            }
            if ends[unknown] != Growth::Grown && entries[unknown].is_empty() {
                break;
            }
        }
        let table = |(unknown, enumerator): (usize, &mut Enumerator)| {
            let rows = Vec::from_iter(0..enumerator.columns.rows());
            let is_exhausted = ends[unknown] == Growth::Exhausted;
            is_exhausted.then(|| self.cegis.value_table((unknown, starts[unknown]), enumerator, &rows))?
        };
        let tables = enumerators.iter_mut().enumerate().map(table).collect();
        self.cegis.give_up(tables)
    }

    fn pay(&mut self, nanoseconds: u64) -> Outcome {
        self.unpaid += nanoseconds;
        if self.unpaid < 100_000 {
            return Ok(None);
        }
        self.cegis.context.task.spend(std::mem::take(&mut self.unpaid) / 1000)?;
        self.cegis.end(false)
    }

    fn visit(
        &mut self,
        entries: &mut [Vec<Entry>],
        (unknown, start): (usize, usize),
        enumerator: &Enumerator,
        ids: Range<u32>,
    ) -> Outcome {
        for id in ids {
            let (requirement, term) = (&mut self.requirements[unknown], || enumerator.phrase(start, id).term);
            let fits = requirement.is_met(self.cegis.examples, &enumerator.columns, enumerator.vector(start, id), term);
            let work = 1000 * requirement.take_work() + if fits { 5000 } else { 0 };
            if let Some(found) = self.pay(work)? {
                return Ok(Some(found));
            }
            if !fits {
                continue;
            }
            let results = (0..enumerator.columns.rows()).map(|row| enumerator.value(start, id, row)).collect();
            let (entry, mut chosen) =
                (Entry { results, phrase: enumerator.phrase(start, id) }, vec![None; entries.len()]);
            chosen[unknown] = Some(&entry);
            if let Some(found) = self.join(entries, &mut chosen, unknown)? {
                return Ok(Some(found));
            }
            if entries[unknown].len() < MOST_ENTRIES {
                entries[unknown].push(entry);
            }
        }
        self.cegis.end(false)
    }

    /// Whether the chosen terms meet the shared residuals that `latest` completes, and the nanoseconds that took.
    fn agree(&mut self, chosen: &[Option<&Entry>], latest: usize) -> (bool, u64) {
        let (context, examples, mut functions) = (self.cegis.context, &*self.cegis.examples, None);
        let mut call =
            |unknown: usize, args: &[Value]| match (examples.points[unknown].get_index_of(args), chosen[unknown]) {
                (Some(row), Some(entry)) => entry.results[row].clone(),
                _ => {
                    let body =
                        |entry: &Option<&Entry>| entry.map_or(Term::bool(false), |entry| entry.phrase.term.clone());
                    let new = || Functions::new(context, &Vec::from_iter(chosen.iter().map(body)), &examples.cells);
                    functions.get_or_insert_with(new).call(unknown, args)
                }
            };
        let is_due = |unknowns: &[usize]| unknowns.contains(&latest) && unknowns.iter().all(|&it| chosen[it].is_some());
        let result =
            |(unknown, row): (usize, usize)| chosen[unknown].map_or(Value::Bool(false), |it| it.results[row].clone());
        let fails = |&at: &usize| {
            is_due(&examples.residuals[at].unknowns) && !self.residuals.holds(examples, at, result, &mut call)
        };
        let failed = self.shared.iter().position(fails);
        if let Some(position) = failed {
            self.shared[..=position].rotate_right(1);
        }
        (failed.is_none(), 200 + if functions.is_some() { 20_000 } else { 0 })
    }

    /// Completes `chosen`, to which `latest` was just added, from the entries.
    fn join<'e>(&mut self, entries: &'e [Vec<Entry>], chosen: &mut [Option<&'e Entry>], latest: usize) -> Outcome {
        let (agree, cost) = self.agree(chosen, latest);
        if !agree {
            return self.pay(cost);
        }
        let Some(next) = chosen.iter().position(Option::is_none) else {
            let bodies: Vec<Phrase> = chosen.iter().flatten().map(|entry| entry.phrase.clone()).collect();
            return Ok((!self.cegis.banned.contains(&bodies)).then_some(Found::Candidate(bodies)));
        };
        for entry in &entries[next] {
            chosen[next] = Some(entry);
            if let Some(found) = deep(|| self.join(entries, chosen, next))? {
                return Ok(Some(found));
            }
        }
        chosen[next] = None;
        Ok(None)
    }
}
