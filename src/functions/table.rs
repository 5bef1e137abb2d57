//! Constraints that each give one result at one point. A search sees a few of them, and the others confirm its
//! candidates.

use super::{calls::Functions, examples::Examples};
use crate::{
    enumerate::{Columns, Group},
    run::Stop,
    search::Context,
    term::{Op, Set, Sort, Term, Value},
};
use std::rc::Rc;

/// Up to this many rows are all searched on.
const FEW: usize = 8;

pub struct Table {
    /// For each unknown with more than a few rows.
    parts: Vec<Part>,
}

struct Part {
    unknown: usize,
    rows: Vec<Row>,
    columns: Columns,
}

struct Row {
    constraint: usize,
    formula: Term,
    point: Rc<[Value]>,
    result: Value,
}

/// The term that a formula gives a value, and that value.
pub fn as_definition(formula: &Term) -> Option<(&Term, Value)> {
    match formula.view() {
        (Op::Eq, [term, value] | [value, term]) if value.as_value().is_some() => {
            Some((term, value.as_value()?.clone()))
        }
        (Op::Not, [term]) => Some((term, Value::Bool(false))),
        _ => Some((formula, Value::Bool(true))),
    }
}

fn as_row(constraint: usize, formula: &Term) -> Option<(usize, Row)> {
    let (call, result) = as_definition(formula)?;
    let Op::Unknown(unknown, _) = call.op() else { return None };
    let point = call.args().iter().map(|arg| arg.as_value().cloned()).collect::<Option<_>>()?;
    Some((*unknown, Row { constraint, formula: formula.clone(), point, result }))
}

impl Table {
    /// The table among `formulas`, and the formulas with `true` in the place of its rows.
    pub fn take(context: Context, formulas: &[Term]) -> (Table, Vec<Term>) {
        let (unknowns, mut open, mut parts) = (&context.spec.problem.unknowns, formulas.to_vec(), Vec::new());
        let mut all_rows: Vec<Vec<Row>> = unknowns.iter().map(|_| Vec::new()).collect();
        for (unknown, row) in formulas.iter().enumerate().filter_map(|(at, formula)| as_row(at, formula)) {
            all_rows[unknown].push(row);
        }
        for (unknown, mut rows) in all_rows.into_iter().enumerate().filter(|(_, rows)| rows.len() > FEW) {
            // Two results for one point are a contradiction, which the search must see to report.
            let mut results = hashbrown::HashMap::new();
            let is_disputed =
                |row: &&Row| *results.entry(row.point.clone()).or_insert(row.result.clone()) != row.result;
            let disputed: Set<Rc<[Value]>> = rows.iter().filter(is_disputed).map(|row| row.point.clone()).collect();
            rows.retain(|row| !disputed.contains(&row.point));
            rows.iter().for_each(|row| open[row.constraint] = Term::bool(true));
            let mut seen = Set::default();
            rows.retain(|row| seen.insert(row.point.clone()));
            if !rows.is_empty() {
                let groups = rows.iter().map(|row| Group::single(row.point.clone(), [0, 1].into())).collect();
                let columns = Columns::new(&Term::params(&unknowns[unknown].params), groups, false);
                parts.push(Part { unknown, rows, columns });
            }
        }
        (Table { parts }, open)
    }

    /// Adds rows from all over the table, as many as fill about `words` words of a vector.
    pub fn add_sample(&self, examples: &mut Examples, words: usize) {
        for Part { rows, columns, .. } in &self.parts {
            let wanted = match rows[0].result.sort() {
                // Few operands are Boolean, even where the result is.
                Sort::Bool => 2 * words,
                sort if columns.layout(&sort).is_interned() => FEW,
                sort => 64 * words / columns.layout(&sort).lane_bits().max(16),
            };
            for position in 0..wanted.min(rows.len()) {
                let row = &rows[position * rows.len() / wanted.min(rows.len())];
                examples.add_ground(&row.formula, row.constraint);
            }
        }
    }

    /// Adds up to `wanted` rows on which the bodies fail; returns whether there was any.
    pub fn add_failures(
        &mut self,
        context: Context,
        examples: &mut Examples,
        bodies: &[Term],
        wanted: usize,
    ) -> Result<bool, Stop> {
        let before = examples.extent();
        for Part { unknown, rows, columns } in &mut self.parts {
            let body = &bodies[*unknown];
            context.task.spend(5 + (rows.len() * (20 + body.subterms().len())) as u64 / 500)?;
            columns.forget();
            let results: Vec<Value> = match columns.column(body) {
                Some(column) => (0..rows.len()).map(|row| columns.decode(body.sort(), &column, row)).collect(),
                None => {
                    let mut functions = Functions::new(context, bodies, &examples.cells);
                    rows.iter().map(|row| functions.call(*unknown, &row.point)).collect()
                }
            };
            let failures = rows.iter().zip(results).filter(|(row, result)| !row.result.same(result));
            for (row, _) in failures.take(wanted) {
                examples.add_ground(&row.formula, row.constraint);
            }
        }
        Ok(examples.extent() > before)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{run::Options, solve::testing::with_context, term::Sort};

    #[test]
    fn only_a_sample_and_the_failures_become_examples() {
        let rows: String =
            (0..100).map(|x| format!("(constraint (= (f {x}) {}))", if x == 77 { 0 } else { x })).collect();
        with_context(&format!("(synth-fun f ((x Int)) Int){rows}"), Options::default(), |context| {
            let (mut table, open) = Table::take(context, &context.spec.simplified);
            assert!(open.iter().all(Term::is_true));
            let mut examples = Examples::new(context, &[]);
            table.add_sample(&mut examples, 8);
            assert_eq!(examples.points[0].len(), 8);
            assert!(table.add_failures(context, &mut examples, &[Term::param(0, &Sort::Int)], 4).unwrap());
            assert_eq!(examples.points[0].len(), 9);
            assert_eq!(examples.points[0][8][..], [Value::int(77)]);
        });
    }
}
