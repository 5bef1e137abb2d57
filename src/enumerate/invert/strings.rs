//! The inverses for strings: `str.substr`, `str.++`, `str.replace` and the conversions.

use super::deducer::{Best, Deducer, Numbers, Shape, Solution, Wanted};
use crate::{
    enumerate::texts::{EMPTY, Texts, position},
    term::{Op, StrOp},
};

/// The classes that are considered as a whole string to cut from or to edit, and how many are tried.
const SOURCES_CONSIDERED: u32 = 300;
const MOST_SOURCES: usize = 4;
/// The classes that are considered as a separator, or as what `str.replace` takes out or puts in.
const MOST_PATTERNS: u32 = 64;
/// How many known first parts are tried, and as many last parts.
const MOST_AFFIXES: usize = 3;

type Rows = [Option<u64>];

/// The rows that ask for something.
fn asked(rows: &Rows) -> impl Iterator<Item = (usize, u64)> + Clone {
    rows.iter().enumerate().filter_map(|(row, lane)| Some((row, (*lane)?)))
}

fn is_subsequence(part: &[u8], whole: &[u8]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|byte| rest.any(|other| other == byte))
}

impl Deducer<'_, '_> {
    pub fn solve_strings(&mut self, at: usize, rows: &Rows, bound: u32) -> Option<Solution> {
        self.solve(at, &Wanted::Strings(rows.to_vec()), bound, |deducer, best| {
            let shapes = deducer.shapes.clone();
            for op in [StrOp::Substring, StrOp::At, StrOp::FromInt, StrOp::Replace, StrOp::Concat] {
                for shape in shapes.iter().filter(|shape| shape.at == at && shape.op == Op::Str(op)) {
                    match op {
                        StrOp::FromInt => deducer.invert_numeral(shape, rows, best),
                        StrOp::Replace => deducer.invert_deletions(shape, rows, best),
                        StrOp::Concat => deducer.invert_concatenation(shape, rows, best),
                        _ => deducer.invert_cut(shape, rows, best),
                    }
                }
            }
        })
    }

    /// An integer for each row: a position, or the value of a numeral.
    pub fn solve_integers(&mut self, at: usize, rows: &Rows, bound: u32) -> Option<Solution> {
        let exactly = |lane: &Option<u64>| lane.map(|lane| vec![(lane as i64, lane as i64)]);
        let mut best = Best { solution: None, bound };
        if let Some(solution) = self.solve_numbers(at, &rows.iter().map(exactly).collect::<Vec<_>>(), bound, true) {
            best.offer(solution);
        }
        for shape in self.shapes.clone().iter().filter(|shape| shape.at == at && shape.op == Op::Str(StrOp::ToInt)) {
            if asked(rows).all(|(_, lane)| lane as i64 >= 0) {
                let numerals: Vec<_> =
                    rows.iter().map(|lane| Some(self.intern((*lane)?.to_string().as_bytes()))).collect();
                if let Some(numeral) =
                    self.solve_strings(shape.holes[0], &numerals, best.bound.saturating_sub(shape.weight))
                {
                    best.offer(self.build(shape, &[&numeral]));
                }
            }
        }
        best.solution
    }

    fn invert_numeral(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        let number = |lane: &Option<u64>| match *lane {
            None => Some(None),
            Some(EMPTY) => Some(Some(vec![(i64::MIN, -1)])),
            Some(lane) => {
                let text = std::str::from_utf8(self.texts().get(lane)).ok()?;
                let number = text.parse::<i64>().ok().filter(|number| *number >= 0 && number.to_string() == text)?;
                Some(Some(vec![(number, number)]))
            }
        };
        let Some(numbers) = rows.iter().map(number).collect::<Option<Vec<_>>>() else { return };
        if let Some(number) =
            self.solve_numbers(shape.holes[0], &numbers, best.bound.saturating_sub(shape.weight), true)
        {
            best.offer(self.build(shape, &[&number]));
        }
    }

    /// The first classes whose string is in this relation to the wanted one, in each row.
    fn sources(&mut self, at: usize, rows: &Rows, bound: u32, holds: fn(&[u8], &[u8]) -> bool) -> Vec<u32> {
        let fits =
            |&class: &u32| asked(rows).all(|(row, lane)| holds(self.texts().get(lane), self.text(at, class, row)));
        let (considered, mut found) = (self.small(at, bound, SOURCES_CONSIDERED), Vec::<u32>::new());
        for class in considered.clone().filter(fits) {
            // Padding on the left moves no position relative to another, and only makes the source larger.
            let pads = |&earlier: &u32| {
                asked(rows).all(|(row, _)| self.text(at, class, row).ends_with(self.text(at, earlier, row)))
            };
            if !found.iter().any(pads) {
                found.push(class);
            }
            if found.len() == MOST_SOURCES {
                break;
            }
        }
        self.work += 20 * u64::from(considered.end);
        found
    }

    fn invert_cut(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        for class in
            self.sources(shape.holes[0], rows, best.bound / 2, |part, whole| position(whole, part, 0).is_some())
        {
            let source = self.of_class(shape.holes[0], class);
            self.cut_from(shape, &source, rows, best);
        }
    }

    /// Seeks where the wanted strings start in the source, and then how long they are from there.
    fn cut_from(&mut self, shape: &Shape, source: &Solution, rows: &Rows, best: &mut Best) -> Option<()> {
        let (wholes, has_length) = (self.column(source)?, shape.holes.len() == 3);
        let mut starts: Vec<Option<Numbers>> = vec![None; rows.len()];
        for (row, lane) in asked(rows) {
            let (whole, part) = (self.texts().get(wholes[row]), self.texts().get(lane));
            let only = |at: usize| (at as i64, at as i64);
            let next = |&(at, _): &(i64, i64)| position(whole, part, at as usize + 1).map(only);
            starts[row] = match (part.len(), has_length) {
                (0, true) => None,
                (0, false) => Some(vec![(i64::MIN, -1), (whole.len() as i64, i64::MAX)]),
                (2.., false) => return None,
                _ => Some(std::iter::successors(Some(only(position(whole, part, 0)?)), next).collect()),
            };
        }
        let left = best.bound.checked_sub(shape.weight + source.size)?;
        let start = self.solve_numbers(shape.holes[1], &starts, left.checked_sub(has_length.into())?, true)?;
        if !has_length {
            best.offer(self.build(shape, &[source, &start]));
            return None;
        }
        let (firsts, mut lengths) = (self.column(&start)?, vec![None; rows.len()]);
        for (row, lane) in asked(rows) {
            let [whole, part] = [wholes[row], lane].map(|text| self.texts().get(text).len() as i64);
            lengths[row] = match firsts[row] as i64 {
                first if part == 0 => (0..whole).contains(&first).then(|| vec![(i64::MIN, 0)]),
                first if first + part == whole => Some(vec![(part, i64::MAX)]),
                _ => Some(vec![(part, part)]),
            };
        }
        let length = self.solve_numbers(shape.holes[2], &lengths, left - start.size, true)?;
        best.offer(self.build(shape, &[source, &start, &length]));
        None
    }

    /// Takes away from a source, one `str.replace` at a time, the most that leaves the wanted characters in it.
    fn invert_deletions(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        let (shapes, Some(class)) =
            (self.shapes.clone(), self.sources(shape.holes[0], rows, 1, is_subsequence).first().copied())
        else {
            return;
        };
        let mut edited = self.of_class(shape.holes[0], class);
        while shape.holes[0] == shape.at
            && edited.size + shape.weight + 2 <= best.bound
            && let Some(column) = self.column(&edited)
            && let Some([old, new]) = self.best_deletion(shape, rows, &column)
        {
            let (old, new) = (self.of_class(shape.holes[1], old), self.of_class(shape.holes[2], new));
            edited = self.build(shape, &[&edited, &old, &new]);
            if self.column(&edited).is_some_and(|column| Wanted::Strings(rows.to_vec()).is_met(&column)) {
                return best.offer(edited);
            }
            for cut in shapes
                .iter()
                .filter(|it| it.op == Op::Str(StrOp::Substring) && it.at == shape.at && it.holes[0] == shape.at)
            {
                self.cut_from(cut, &edited, rows, best);
            }
        }
    }

    /// The classes to take out and to put in that shorten the strings most for their size.
    fn best_deletion(&mut self, shape: &Shape, rows: &Rows, wholes: &[u64]) -> Option<[u32; 2]> {
        let (olds, news, mut best) = (shape.holes[1], shape.holes[2], (0.0, None));
        for (old, new) in itertools::iproduct!(self.small(olds, 5, MOST_PATTERNS), self.small(news, 1, 4)) {
            let removed = |(row, lane): (usize, u64)| {
                let (whole, part, new) =
                    (self.texts().get(wholes[row]), self.text(olds, old, row), self.text(news, new, row));
                let Some(at) = position(whole, part, 0) else { return Some(0) };
                let removed = part.len().checked_sub(new.len())?;
                is_subsequence(self.texts().get(lane), &[&whole[..at], new, &whole[at + part.len()..]].concat())
                    .then_some(removed)
            };
            let gain = asked(rows).map(removed).sum::<Option<usize>>().unwrap_or(0) as f64;
            let worth = gain / f64::from(2 + self.enumerator.size_of(olds, old));
            if worth > best.0 {
                best = (worth, Some([old, new]));
            }
            self.work += 40 * rows.len() as u64;
        }
        best.1
    }

    /// Cuts each wanted string in two, in a few likely ways, and solves both sides.
    fn invert_concatenation(&mut self, shape: &Shape, rows: &Rows, best: &mut Best) {
        let mut cuts = self.cuts_at_affixes(shape.holes[0], rows, best.bound, false);
        cuts.extend(self.cuts_at_affixes(shape.holes[1], rows, best.bound, true));
        cuts.extend(self.cuts_at_leaves(shape.holes[0], rows));
        for cut in crate::term::unique(cuts) {
            let mut sides = [vec![None; rows.len()], vec![None; rows.len()]];
            for ((row, lane), &at) in asked(rows).zip(&cut) {
                let whole = self.texts().get(lane).to_vec();
                (sides[0][row], sides[1][row]) = (Some(self.intern(&whole[..at])), Some(self.intern(&whole[at..])));
            }
            if sides.iter().any(|side| side == rows) {
                continue;
            }
            // The shorter side is the quicker to settle, and what it takes is gone from the other's bound.
            let length = |side: usize| asked(&sides[side]).map(|(_, lane)| self.texts().get(lane).len()).sum::<usize>();
            let (side, left) = (usize::from(length(1) < length(0)), best.bound.saturating_sub(shape.weight));
            if let Some(one) = self.solve_strings(shape.holes[side], &sides[side], left.saturating_sub(1))
                && let Some(other) = self.solve_strings(shape.holes[1 - side], &sides[1 - side], left - one.size)
            {
                best.offer(self.build(shape, &if side == 0 { [&one, &other] } else { [&other, &one] }));
            }
        }
    }

    /// Where the classes end that begin all wanted strings, or where those start that end them: the longest for
    /// their size.
    fn cuts_at_affixes(&mut self, at: usize, rows: &Rows, bound: u32, is_suffix: bool) -> Vec<Vec<usize>> {
        let Some((row, longest)) = asked(rows).max_by_key(|&(_, lane)| self.texts().get(lane).len()) else {
            return Vec::new();
        };
        let (whole, end, mut found) =
            (self.texts().get(longest).to_vec(), self.small(at, bound, u32::MAX).end, Vec::new());
        let fits = |texts: &Texts, vector: &[u64]| {
            let has = if is_suffix { <[u8]>::ends_with } else { <[u8]>::starts_with };
            asked(rows).all(|(row, lane)| has(texts.get(lane), texts.get(vector[row])))
        };
        for length in 1..whole.len() {
            let Some(lane) =
                self.texts().find(if is_suffix { &whole[whole.len() - length..] } else { &whole[..length] })
            else {
                continue;
            };
            let Some(class) = self.first_with(at, (row, lane), end, fits) else { continue };
            let own = |row: usize| self.text(at, class, row).len();
            let cut = |(row, lane)| if is_suffix { self.texts().get(lane).len() - own(row) } else { own(row) };
            let worth = asked(rows).map(|(row, _)| own(row)).sum::<usize>() as f64
                / f64::from(2 + self.enumerator.size_of(at, class));
            found.push((worth, asked(rows).map(cut).collect()));
        }
        self.work += 40 * whole.len() as u64;
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        found.into_iter().take(MOST_AFFIXES).map(|(_, cut)| cut).collect()
    }

    /// Where a leaf first occurs in all wanted strings, and how far their beginnings can be copied from one.
    fn cuts_at_leaves(&mut self, at: usize, rows: &Rows) -> Vec<Vec<usize>> {
        let mut cuts = Vec::new();
        for leaf in self.small(at, 1, MOST_PATTERNS) {
            let pairs = asked(rows).map(|(row, lane)| (self.texts().get(lane), self.text(at, leaf, row)));
            cuts.extend(pairs.clone().map(|(wanted, own)| position(wanted, own, 0)).collect::<Option<Vec<_>>>());
            let copied = |(wanted, own): (&[u8], &[u8])| {
                (1..=wanted.len()).take_while(|&end| position(own, &wanted[..end], 0).is_some()).count()
            };
            let copied: Vec<usize> = pairs.map(copied).collect();
            if let Some(&least @ 1..) = copied.iter().min() {
                cuts.extend([vec![least; copied.len()], copied]);
            }
            self.work += 150 * rows.len() as u64;
        }
        cuts
    }
}
