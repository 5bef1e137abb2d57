//! What the examples ask of one unknown alone, in the quickest form that says it all.

use super::{calls::Functions, examples::Examples, residuals::Residuals, table::as_definition};
use crate::{
    enumerate::{Choices, Columns, Enumerator, Goal, Layout, Sieve, bit, bits},
    search::Context,
    term::{Sort, Term, Value},
};
use hashbrown::HashMap;

/// Answers kept for each point.
const MOST_REMEMBERED: usize = 512;

pub struct Requirement<'a> {
    context: Context<'a>,
    unknown: usize,
    sort: Sort,
    rows: usize,
    /// Set if each point asks for one result, or for some of a small sort.
    pub sieve: Option<Sieve>,
    residuals: Residuals,
    /// The last term that had to be called outside the points.
    functions: Functions,
    /// The residuals about the unknown alone, the last to fail first.
    own: Vec<usize>,
    /// For each point, the residuals about it alone, and whether they accept each lane tried so far.
    by_point: Vec<(Vec<usize>, HashMap<u64, bool>)>,
    /// Nanoseconds of work since [`Requirement::take_work`].
    work: u64,
}

impl<'a> Requirement<'a> {
    /// For vectors over all the unknown's points, whose lanes `columns` gives their meaning.
    pub fn new(context: Context<'a>, examples: &Examples, unknown: usize, columns: &mut Columns) -> Requirement<'a> {
        let is_own = |&number: &usize| examples.residuals[number].unknowns.iter().all(|&other| other == unknown);
        let (own, rows) =
            (Vec::from_iter((0..examples.residuals.len()).rev().filter(is_own)), examples.points[unknown].len());
        let mut by_point = vec![(Vec::new(), HashMap::new()); rows];
        for &number in own.iter().filter(|&&number| examples.residuals[number].is_pointwise()) {
            for ((_, point), _) in &examples.residuals[number].places {
                by_point[*point].0.push(number);
            }
        }
        let sort = context.spec.problem.unknowns[unknown].result.clone();
        let residuals = Residuals::default();
        let mut requirement = Requirement {
            context,
            unknown,
            sort,
            rows,
            sieve: None,
            residuals,
            functions: Functions::new(context, &[], &examples.cells),
            own,
            by_point,
            work: 0,
        };
        if requirement.by_point.iter().map(|(own, _)| own.len()).sum::<usize>() == requirement.own.len() {
            requirement.sieve =
                requirement.as_goal(examples, columns).or_else(|| requirement.as_choices(examples, columns));
        }
        requirement
    }

    fn as_goal(&self, examples: &Examples, columns: &mut Columns) -> Option<Sieve> {
        let mut lanes = vec![None; self.rows];
        for residual in self.own.iter().map(|&number| &examples.residuals[number]) {
            let (((_, point), variable), (term, value)) = (residual.places.first()?, as_definition(&residual.formula)?);
            // Equal arrays can be stored in different ways.
            if term != variable || self.sort.parts().iter().any(Sort::is_array) {
                return None;
            }
            let lane = columns.encode(value)?;
            if *lanes[*point].get_or_insert(lane) != lane {
                return None;
            }
        }
        Some(Sieve::Goal(Goal::new(columns.layout(&self.sort), &lanes)))
    }

    fn as_choices(&mut self, examples: &Examples, columns: &Columns) -> Option<Sieve> {
        let layout = columns.layout(&self.sort);
        if !matches!(layout, Layout::Bits | Layout::Word(..=Choices::WIDEST)) {
            return None;
        }
        let mut accepted = vec![0; self.rows];
        for (row, accepted) in accepted.iter_mut().enumerate() {
            for lane in 0..=layout.value_mask() {
                *accepted |= u64::from(self.accepts(examples, columns, row, lane)) << lane;
            }
        }
        if accepted.contains(&0) {
            return None;
        }
        let choices = Choices { layout, accepted };
        Some(choices.as_goal().map_or(Sieve::Choices(choices), Sieve::Goal))
    }

    fn accepts(&mut self, examples: &Examples, columns: &Columns, row: usize, lane: u64) -> bool {
        let (own, known) = &mut self.by_point[row];
        if let Some(&answer) = known.get(&lane) {
            return answer;
        }
        let value = columns.value(&self.sort, lane);
        let holds =
            |&number: &usize| self.residuals.holds(examples, number, |_| value.clone(), &mut |_, _| value.clone());
        let answer = own.iter().all(holds);
        self.work += 200;
        if known.len() < MOST_REMEMBERED {
            known.insert(lane, answer);
        }
        answer
    }

    /// The work since the last call, in microseconds, once there is enough of it to report.
    pub fn take_work(&mut self) -> u64 {
        if self.work < 50_000 { 0 } else { std::mem::take(&mut self.work) / 1000 }
    }

    /// Sets `rows` to the points whose own residuals accept the vector.
    pub fn cover(&mut self, examples: &Examples, columns: &Columns, vector: &[u64], rows: &mut [u64]) {
        if let Some(sieve) = &self.sieve {
            self.work += 20 + 2 * self.rows as u64;
            return sieve.rows_met(vector, rows);
        }
        let layout = columns.layout(&self.sort);
        rows.fill(0);
        for row in 0..self.rows {
            Layout::Bits.put(rows, row, self.accepts(examples, columns, row, layout.get(vector, row)).into());
        }
        self.work += 20 * self.rows as u64;
    }

    /// Few rows of which each class of `start` fails one, or else all rows. A proof that nothing fits is far shorter
    /// on those.
    pub fn refuting_rows(&mut self, examples: &Examples, enumerator: &Enumerator, start: usize) -> Vec<usize> {
        let (mut covers, mut chosen, rows) = (Vec::new(), Vec::new(), self.rows);
        for class in enumerator.stored(start) {
            let mut cover = bits::first(0, rows);
            self.cover(examples, &enumerator.columns, enumerator.vector(start, class), &mut cover);
            covers.push(cover);
        }
        if covers.is_empty() || covers.contains(&bits::first(rows, rows)) {
            return (0..rows).collect();
        }
        while !covers.is_empty()
            && let Some(row) = (0..rows).min_by_key(|&row| covers.iter().filter(|cover| bit(cover, row)).count())
        {
            covers.retain(|cover| bit(cover, row));
            chosen.push(row);
        }
        chosen
    }

    /// Whether a term with this vector meets it all. `term` is asked for only if the unknown is applied to its own result.
    pub fn is_met(&mut self, examples: &Examples, columns: &Columns, vector: &[u64], term: impl Fn() -> Term) -> bool {
        if let Some(sieve) = &self.sieve {
            self.work += 10;
            return sieve.passing(vector) != 0;
        }
        let (result, mut is_defined) = (|row: usize| columns.decode(&self.sort, vector, row), false);
        let mut call = |_: usize, args: &[Value]| match examples.points[self.unknown].get_index_of(args) {
            Some(row) if row < self.rows => result(row),
            _ => {
                if !std::mem::replace(&mut is_defined, true) {
                    self.functions.define(self.context, &vec![term(); examples.points.len()]);
                }
                self.functions.call(self.unknown, args)
            }
        };
        let failed = self.own.iter().position(|&number| {
            self.work += 30 + 10 * u64::from(examples.residuals[number].formula.size().min(2000));
            !self.residuals.holds(examples, number, |(_, row)| result(row), &mut call)
        });
        self.work += if is_defined { 8000 } else { 0 };
        if let Some(position) = failed {
            self.own[..=position].rotate_right(1);
        }
        failed.is_none()
    }
}
