//! Which enumerated terms fit the examples, alone and together.

use super::{
    examples::{Examples, Functions, Tests},
    flat::Flat,
};
use crate::{
    enumerate::{Enumerator, Goal, Inverter},
    problem::Phrase,
    run::{Pruning, Stop},
    term::{Term, Value},
};

/// Below this many candidates, building the next size is quicker than preparing lookups.
const INVERSION_PAYS_FROM: u64 = 20_000;

/// A term that fits the residuals about its unknown alone.
#[derive(Clone)]
struct Entry {
    results: Vec<Value>,
    phrase: Phrase,
}

/// Tests each new term by itself, and then together with the earlier terms of the other unknowns.
pub struct Matcher<'m> {
    flat: &'m Flat<'m>,
    examples: &'m Examples<'m>,
    tests: Tests,
    /// For each unknown, the residuals about it alone, the last to fail first.
    own: Vec<Vec<usize>>,
    shared: Vec<usize>,
    entries: Vec<Vec<Entry>>,
    /// For each unknown, the lane that each point needs, if that is all the residuals say.
    goals: Vec<Option<Goal>>,
    pub found: Option<Vec<Phrase>>,
    unpaid: u64,
    deadline: u64,
}

impl<'m> Matcher<'m> {
    pub fn new(flat: &'m Flat, examples: &'m Examples, enumerators: &mut [Enumerator], deadline: u64) -> Matcher<'m> {
        let about = |wanted: &dyn Fn(&[usize]) -> bool| {
            (0..examples.residuals.len()).rev().filter(|&at| wanted(&examples.residuals[at].unknowns)).collect()
        };
        let goal = |(unknown, enumerator): (usize, &mut Enumerator)| examples.goal(unknown, &mut enumerator.columns);
        Matcher {
            own: (0..enumerators.len()).map(|unknown| about(&|unknowns| unknowns == [unknown])).collect(),
            shared: about(&|unknowns| unknowns.len() > 1),
            entries: vec![Vec::new(); enumerators.len()],
            goals: enumerators.iter_mut().enumerate().map(goal).collect(),
            tests: Tests::new(examples),
            flat,
            examples,
            found: None,
            unpaid: 0,
            deadline,
        }
    }

    pub fn has_term_for(&self, unknown: usize) -> bool {
        !self.entries[unknown].is_empty()
    }

    /// Looks past the built sizes, for a part of what the next size would cost.
    pub fn look_ahead(&self, enumerator: &Enumerator, next_cost: u64) -> Result<Option<Phrase>, Stop> {
        let (task, [Some(goal)]) = (self.flat.context.task, &self.goals[..]) else { return Ok(None) };
        if !task.options().inversion || task.options().pruning == Pruning::None || next_cost < INVERSION_PAYS_FROM {
            return Ok(None);
        }
        let (start, built) = (self.flat.languages[0].1, enumerator.size());
        let Some(inverter) = Inverter::new(enumerator, start, goal.clone()) else { return Ok(None) };
        let limit = (next_cost / 2).min(self.deadline.saturating_sub(task.work()).saturating_mul(12));
        // Where every other size is empty, it is empty further up too.
        let step = if enumerator.level(start, built).is_empty() { 2 } else { 1 };
        for size in (built + 1..3 * built + 3).step_by(step).take_while(|_| inverter.cost() < limit) {
            if let Some(body) =
                inverter.search(size, limit)?.filter(|body| !self.flat.is_banned(std::slice::from_ref(body)))
            {
                return Ok(Some(body));
            }
        }
        Ok(None)
    }

    /// Returns whether the search must stop.
    fn pay(&mut self, nanoseconds: u64) -> bool {
        self.unpaid += nanoseconds;
        let task = self.flat.context.task;
        self.unpaid > 100_000
            && (task.spend(std::mem::take(&mut self.unpaid) / 1000).is_err() || task.work() > self.deadline)
    }

    /// Returns whether the search must stop, which it also does when it has found bodies.
    pub fn visit(&mut self, unknown: usize, enumerator: &Enumerator, id: u32) -> bool {
        let start = self.flat.languages[unknown].1;
        if let Some(goal) = &self.goals[unknown] {
            if !goal.rows_met(enumerator, start, id).all(|is_met| is_met) {
                return false;
            }
        } else if !self.fits_alone(unknown, enumerator, id) {
            return self.pay(0);
        }
        let results = (0..enumerator.columns.rows()).map(|row| enumerator.value(start, id, row)).collect();
        let entry = Entry { results, phrase: enumerator.phrase(start, id) };
        let mut chosen = vec![None; self.entries.len()];
        let entries = std::mem::take(&mut self.entries);
        chosen[unknown] = Some(&entry);
        let stops = self.join(&entries, &mut chosen, unknown) || self.pay(5000);
        self.entries = entries;
        // Joining a term with more partners than these would not end in time anyway.
        if self.entries[unknown].len() < 50_000 {
            self.entries[unknown].push(entry);
        }
        stops
    }

    fn fits_alone(&mut self, unknown: usize, enumerator: &Enumerator, id: u32) -> bool {
        let (context, examples, start) = (self.flat.context, self.examples, self.flat.languages[unknown].1);
        let mut functions = None;
        let mut call = |_: usize, args: &[Value]| match examples.points[unknown].get_index_of(args) {
            Some(row) => enumerator.value(start, id, row),
            None => {
                let bodies = || vec![enumerator.phrase(start, id).term; self.entries.len()];
                functions.get_or_insert_with(|| Functions::new(context, &bodies(), &examples.cells)).call(unknown, args)
            }
        };
        let mut work = 0;
        let failed = self.own[unknown].iter().position(|&residual| {
            work += 30 + 10 * u64::from(examples.residuals[residual].formula.size().min(2000));
            !self.tests.passes(residual, |(_, row)| enumerator.value(start, id, row), &mut call)
        });
        self.unpaid += work + if functions.is_some() { 20_000 } else { 0 };
        failed.inspect(|&position| self.own[unknown][..=position].rotate_right(1)).is_none()
    }

    /// Completes `chosen`, to which `latest` was just added, from the entries; returns whether to stop.
    fn join<'e>(&mut self, entries: &'e [Vec<Entry>], chosen: &mut [Option<&'e Entry>], latest: usize) -> bool {
        let (context, examples) = (self.flat.context, self.examples);
        let mut functions = None;
        let mut call = |unknown: usize, args: &[Value]| {
            let bodies = || {
                chosen
                    .iter()
                    .map(|entry| entry.map_or(Term::bool(false), |entry| entry.phrase.term.clone()))
                    .collect::<Vec<_>>()
            };
            functions.get_or_insert_with(|| Functions::new(context, &bodies(), &examples.cells)).call(unknown, args)
        };
        let is_due = |unknowns: &[usize]| {
            unknowns.contains(&latest) && unknowns.iter().all(|&unknown| chosen[unknown].is_some())
        };
        let result = |(unknown, row): (usize, usize)| {
            chosen[unknown].map_or(Value::Bool(false), |entry| entry.results[row].clone())
        };
        let failed = self
            .shared
            .iter()
            .position(|&at| is_due(&examples.residuals[at].unknowns) && !self.tests.passes(at, result, &mut call));
        let cost = 200 + if functions.is_some() { 20_000 } else { 0 };
        if let Some(position) = failed {
            self.shared[..=position].rotate_right(1);
            return self.pay(cost);
        }
        let Some(next) = chosen.iter().position(Option::is_none) else {
            let bodies: Vec<Phrase> = chosen.iter().flatten().map(|entry| entry.phrase.clone()).collect();
            self.found = Some(bodies).filter(|bodies| !self.flat.is_banned(bodies));
            return self.found.is_some();
        };
        let stops = entries[next].iter().any(|entry| {
            chosen[next] = Some(entry);
            crate::term::deep(|| self.join(entries, chosen, next))
        });
        chosen[next] = None;
        stops
    }
}
