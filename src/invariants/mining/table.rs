//! States as rows for the vector evaluator: a row for each state and each choice of the index symbols.

use super::sample::State;
use crate::{
    enumerate::{Columns, Group, bits},
    generalize::Lemma,
    invariants::sources::Vocabulary,
    search::palette::Palette,
    term::{Evaluator, Term, Value, unique},
};
use fastrand::Rng;
use hashbrown::HashMap;

/// Reachable rows, and after them rows of noise. On reachable rows alone all true lemmas would look alike, and the
/// enumerator would keep only one of them.
pub struct Table {
    pub columns: Columns,
    /// A bit for each reachable row.
    pub reachable: Vec<u64>,
}

pub struct Shape<'a> {
    pub arity: usize,
    /// Terms near whose values the index symbols are placed.
    pub bounds: &'a [Term],
    /// About how many reachable rows to make.
    pub rows: usize,
    /// Whether arrays mean something only at each state's own cells.
    pub is_windowed: bool,
}

impl Table {
    pub fn new(vocabulary: &Vocabulary, states: &[&State], shape: &Shape, noise_rows: usize, rng: &mut Rng) -> Table {
        let mut placer = Placer::new(vocabulary, shape);
        let (mut groups, mut rows) = (Vec::new(), 0);
        for state in states {
            if rows >= shape.rows {
                break;
            }
            groups.push(placer.group(state, rng));
            rows += groups.last().map_or(0, |group| group.indices.len());
        }
        let mut total = rows;
        while total < rows + noise_rows.max(1) {
            let mut group = placer.group(&noise(vocabulary, rng.choice(states).copied(), rng), rng);
            group.indices.truncate(4);
            total += group.indices.len();
            groups.push(group);
        }
        let reachable = bits::first(rows, total);
        Table { columns: Columns::new(&vocabulary.variables, groups, false), reachable }
    }
}

/// Puts one state for each choice of the scalars first, then a second, and so on. Most runs stop early, so a table of
/// states drawn evenly would have few from deep in a loop.
pub fn spread_by_scalars(states: &mut [&State]) {
    let mut counts: HashMap<Vec<&Value>, usize> = HashMap::new();
    states.sort_by_cached_key(|&state| {
        let scalars = state.values.iter().filter(|value| !matches!(value, Value::Array(_)));
        let count = counts.entry(scalars.collect()).or_default();
        *count += 1;
        *count
    });
}

/// The rows on which the lemma is false.
pub fn violations(lemma: &Lemma, columns: &mut Columns) -> Vec<u64> {
    let mut violated = bits::first(columns.rows(), columns.rows());
    for (part, flip) in lemma.guard.iter().map(|part| (part, 0)).chain([(&lemma.claim, u64::MAX)]) {
        if bits::count(&violated) == 0 {
            break;
        }
        match columns.column(part) {
            Some(column) => violated.iter_mut().zip(column.iter()).for_each(|(word, bits)| *word &= bits ^ flip),
            None => violated.fill(0),
        }
    }
    violated
}

/// A state with a few of its values drawn anew, or with all of them.
fn noise(vocabulary: &Vocabulary, near: Option<&State>, rng: &mut Rng) -> State {
    let palette = Palette::new(&vocabulary.constants, 6, rng);
    // With the scalars kept, noise tells apart what lemmas say of cells.
    let keeps_scalars = rng.bool() && vocabulary.relevant.iter().any(|variable| variable.sort().is_array());
    let odds = if near.is_some() { [1, 2, 4, vocabulary.relevant.len().max(1)][rng.usize(..4)] } else { 1 };
    let value = |(position, variable): (usize, &Term)| match near {
        Some(state) if keeps_scalars && !variable.sort().is_array() => state.values[position].clone(),
        Some(state) if (rng.usize(..odds) > 0 && !keeps_scalars) || !vocabulary.relevant.contains(variable) => {
            state.values[position].clone()
        }
        Some(state) if let (Value::Int(number), true) = (&state.values[position], rng.bool()) => {
            Value::Int(number + rng.i64(-2..=2))
        }
        _ => palette.value(variable.sort(), rng),
    };
    State {
        values: vocabulary.variables.iter().enumerate().map(value).collect(),
        cells: near.map_or((-1..6).collect(), |state| state.cells.clone()),
    }
}

struct Placer<'a> {
    shape: &'a Shape<'a>,
    evaluator: Evaluator,
    variables: Vec<crate::term::Slot>,
    bounds: Vec<crate::term::Slot>,
}

impl<'a> Placer<'a> {
    fn new(vocabulary: &Vocabulary, shape: &'a Shape<'a>) -> Placer<'a> {
        let mut evaluator = Evaluator::default();
        Placer {
            shape,
            variables: evaluator.compile_all(&vocabulary.variables),
            bounds: evaluator.compile_all(shape.bounds),
            evaluator,
        }
    }

    fn group(&mut self, state: &State, rng: &mut Rng) -> Group {
        let mut group = Group::single(state.values.clone(), state.cells.clone());
        if self.shape.arity == 0 {
            return group;
        }
        self.evaluator.set_all(&self.variables, &state.values);
        let ends = self
            .bounds
            .iter()
            .filter_map(|&bound| self.evaluator.value(bound).to_i64())
            .filter(|end| end.unsigned_abs() < 1 << 40);
        let mut ends: Vec<i64> = unique(ends.chain([0]));
        ends.sort_unstable();
        // Both sides of each bound, and something from between each two.
        let between: Vec<i64> = ends
            .windows(2)
            .flat_map(|pair| [pair[0] + 1, rng.i64(pair[0]..pair[1]), rng.i64(pair[0]..pair[1])])
            .collect();
        let mut places = unique(
            ends.iter().flat_map(|&end| [end - 1, end]).chain(between).chain([ends[0] - 2, ends[ends.len() - 1] + 1]),
        );
        if self.shape.is_windowed {
            places = state.cells.to_vec();
        } else {
            // A cell is often its own witness.
            group.cells = unique(state.cells.iter().chain(&places).copied()).into();
        }
        group.indices = match self.shape.arity {
            1 => places.iter().map(|&place| [place, 0]).collect(),
            _ => (0..24).map(|_| [0; 2].map(|_| places[rng.usize(..places.len())])).collect(),
        };
        rng.shuffle(&mut group.indices);
        group.indices.truncate(12 * self.shape.arity);
        group
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::Sort;

    #[test]
    fn a_rare_counter_comes_before_a_second_state_with_a_common_one() {
        let state = |(cells, counter): (i64, i64)| State {
            values: [Value::nth(&Sort::array(Sort::Int, Sort::Int), cells), Value::int(counter)].into(),
            cells: [].into(),
        };
        let sampled = [(1, 0), (2, 0), (3, 0), (4, 1), (5, 1), (6, 2)].map(state);
        let mut states: Vec<&State> = sampled.iter().collect();
        spread_by_scalars(&mut states);
        assert_eq!(states.iter().filter_map(|it| it.values[1].to_i64()).collect::<Vec<_>>(), [0, 1, 2, 0, 1, 0]);
    }
}
