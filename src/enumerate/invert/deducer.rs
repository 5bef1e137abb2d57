//! The state of the search from the top for strings and for positions in them, in the manner of Duet and Synthphonia.
//!
//! Each goal gets the smallest phrase found within a bound on its size. `strings` and `positions` have the inverses.

use crate::{
    enumerate::{columns::Column, enumerator::Enumerator, program::hole_number, texts::Texts},
    problem::Phrase,
    term::Op,
};
use hashbrown::HashMap;
use std::rc::Rc;

const NO_CLASS: u32 = u32::MAX;

/// The integers in any of some intervals.
pub type Numbers = Vec<(i64, i64)>;

/// What each row asks of a term; `None` where any value will do.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Wanted {
    Strings(Vec<Option<u64>>),
    Numbers(Vec<Option<Numbers>>),
}

#[derive(Clone)]
pub struct Solution {
    pub size: u32,
    pub phrase: Phrase,
}

/// A production that is one operator on its holes, in their order.
pub struct Shape {
    pub at: usize,
    pub rule: usize,
    pub weight: u32,
    pub op: Op,
    pub holes: Vec<usize>,
}

/// The classes that have each lane in one row, as linked lists in size order.
struct RowIndex {
    first: HashMap<u64, u32>,
    next: Vec<u32>,
}

/// What stays true as long as the bank does not change.
#[derive(Default)]
pub struct Knowledge {
    by_row: HashMap<(usize, usize), RowIndex>,
    /// The best solution of each goal, and the largest bound under which it was sought.
    pub goals: HashMap<(usize, Wanted), (Option<Solution>, u32)>,
}

pub struct Deducer<'d, 'a> {
    pub enumerator: &'d mut Enumerator<'a>,
    pub knowledge: &'d mut Knowledge,
    pub shapes: Rc<[Shape]>,
    /// In nanoseconds.
    pub work: u64,
    pub limit: u64,
    paid: u64,
    pub lookups: u64,
}

/// The best solution so far for one goal.
pub struct Best {
    pub solution: Option<Solution>,
    /// The largest size that is still of use.
    pub bound: u32,
}

impl Best {
    pub fn offer(&mut self, solution: Solution) {
        if solution.size <= self.bound {
            (self.bound, self.solution) = (solution.size - 1, Some(solution));
        }
    }
}

impl<'d, 'a> Deducer<'d, 'a> {
    pub fn new(enumerator: &'d mut Enumerator<'a>, knowledge: &'d mut Knowledge, micros: u64) -> Deducer<'d, 'a> {
        let (language, mut shapes) = (enumerator.language, Vec::new());
        for &at in &language.active {
            for (rule, production) in language.productions(at).iter().enumerate() {
                let (template, holes) = (production.template.inlined(), &production.holes);
                if !holes.is_empty() && template.args().iter().map(hole_number).eq((0..holes.len()).map(Some)) {
                    let weight = language.rules[at][rule].weight;
                    shapes.push(Shape { at, rule, weight, op: template.op().clone(), holes: holes.clone() });
                }
            }
        }
        Deducer {
            enumerator,
            knowledge,
            shapes: shapes.into(),
            work: 0,
            limit: micros.saturating_mul(1000),
            paid: 0,
            lookups: 0,
        }
    }

    pub fn texts(&self) -> &Texts {
        &self.enumerator.columns.lanes.texts
    }

    pub fn intern(&mut self, bytes: &[u8]) -> u64 {
        self.work += 40;
        self.enumerator.columns.lanes.texts.intern(bytes)
    }

    /// The string that a class has in a row.
    pub fn text(&self, at: usize, class: u32, row: usize) -> &[u8] {
        self.texts().get(self.enumerator.vector(at, class)[row])
    }

    /// Reports the work so far, and returns whether the search must end.
    pub fn is_over(&mut self) -> bool {
        if self.work - self.paid > 100_000
            && self.enumerator.task.spend((self.work - std::mem::replace(&mut self.paid, self.work)) / 1000).is_err()
        {
            self.limit = 0;
        }
        self.work > self.limit
    }

    /// The first `most` classes, of those up to a size.
    pub fn small(&self, at: usize, size: u32, most: u32) -> std::ops::Range<u32> {
        let end = self.enumerator.level(at, size.min(self.enumerator.size)).end;
        0..end.min(most).min(self.enumerator.stored(at).end)
    }

    pub fn of_class(&mut self, at: usize, class: u32) -> Solution {
        let size = self.enumerator.size_of(at, class);
        self.work += 500 * u64::from(size);
        Solution { size, phrase: self.enumerator.phrase(at, class) }
    }

    pub fn build(&mut self, shape: &Shape, children: &[&Solution]) -> Solution {
        let phrases: Vec<Phrase> = children.iter().map(|child| child.phrase.clone()).collect();
        let phrase = self.enumerator.language.productions(shape.at)[shape.rule].build(&phrases);
        self.work += 1000;
        Solution { size: shape.weight + children.iter().map(|child| child.size).sum::<u32>(), phrase }
    }

    pub fn column(&mut self, solution: &Solution) -> Option<Column> {
        self.work += 1000;
        self.enumerator.columns.column(&solution.phrase.term.inlined())
    }

    /// The first class before `end` that has this lane in this row, and that `accept` takes.
    pub fn first_with(
        &mut self,
        at: usize,
        (row, lane): (usize, u64),
        end: u32,
        accept: impl Fn(&Texts, &[u64]) -> bool,
    ) -> Option<u32> {
        let (store, texts) = (&self.enumerator.stores[at], &self.enumerator.columns.lanes.texts);
        let index = self.knowledge.by_row.entry((at, row)).or_insert_with(|| {
            let mut index = RowIndex { first: HashMap::new(), next: vec![NO_CLASS; store.len() as usize] };
            for class in (0..store.len()).rev() {
                index.next[class as usize] = index.first.insert(store.vector(class)[row], class).unwrap_or(NO_CLASS);
            }
            index
        });
        let mut class = index.first.get(&lane).copied().unwrap_or(NO_CLASS);
        self.work += 20;
        while class < end {
            self.work += 15;
            if accept(texts, store.vector(class)) {
                return Some(class);
            }
            class = index.next[class as usize];
        }
        None
    }

    /// The smallest class up to a size that meets the goal.
    pub fn look_up(&mut self, at: usize, wanted: &Wanted, size: u32) -> Option<u32> {
        let mut end = self.small(at, size, u32::MAX).end;
        self.lookups += 1;
        let (row, lanes) = wanted.fewest_lanes();
        match lanes {
            Some(lanes) => {
                let mut best = None;
                for lane in lanes {
                    best = self.first_with(at, (row, lane), end, |_, vector| wanted.is_met(vector)).or(best);
                    end = best.unwrap_or(end);
                }
                best
            }
            None => {
                let found = self.enumerator.stores[at].vectors(0..end).find(|(_, vector)| wanted.is_met(vector));
                self.work += 8 * u64::from(found.map_or(end, |(class, _)| class));
                found.map(|(class, _)| class)
            }
        }
    }

    /// The smallest phrase found for a goal, of at most `bound`: a class if there is one, else what `invert` offers.
    pub fn solve(
        &mut self,
        at: usize,
        wanted: &Wanted,
        bound: u32,
        invert: impl FnOnce(&mut Self, &mut Best),
    ) -> Option<Solution> {
        if bound == 0 || self.is_over() {
            return None;
        }
        let key = (at, wanted.clone());
        self.work += 600;
        match self.knowledge.goals.get(&key) {
            Some((Some(solution), _)) => return (solution.size <= bound).then(|| solution.clone()),
            Some((None, tried)) if *tried >= bound => return None,
            _ => {}
        }
        // A goal that comes up again below itself has no smaller solution there.
        self.knowledge.goals.insert(key.clone(), (None, bound));
        let mut best = Best { solution: None, bound };
        match self.look_up(at, wanted, bound) {
            Some(class) => best.offer(self.of_class(at, class)),
            None if bound > self.enumerator.size => crate::term::deep(|| invert(self, &mut best)),
            None => {}
        }
        self.knowledge.goals.insert(key, (best.solution.clone(), if self.work > self.limit { 0 } else { bound }));
        best.solution
    }
}

impl Wanted {
    #[inline]
    pub fn is_met(&self, vector: &[u64]) -> bool {
        match self {
            Wanted::Strings(rows) => rows.iter().zip(vector).all(|(wanted, lane)| wanted.is_none_or(|it| it == *lane)),
            Wanted::Numbers(rows) => rows.iter().zip(vector).all(|(wanted, &lane)| {
                wanted.as_ref().is_none_or(|it| it.iter().any(|&(low, high)| (low..=high).contains(&(lane as i64))))
            }),
        }
    }

    /// The row that is likely to fit the fewest classes, and its lanes if they are few.
    fn fewest_lanes(&self) -> (usize, Option<Vec<u64>>) {
        match self {
            Wanted::Strings(rows) => {
                let row = (0..rows.len()).max_by_key(|&row| rows[row]).unwrap_or(0);
                (row, rows[row].map(|lane| vec![lane]))
            }
            Wanted::Numbers(rows) => {
                let count = |it: &Numbers| it.iter().map(|(low, high)| high.abs_diff(*low).min(1000) + 1).sum::<u64>();
                // Numbers near zero are by far the commonest.
                let rank = |it: &Numbers| (it.iter().any(|&(low, high)| low <= 1 && high >= -1), count(it));
                let few = rows
                    .iter()
                    .enumerate()
                    .filter_map(|(row, it)| Some((row, it.as_ref()?)))
                    .filter(|(_, it)| count(it) <= 32);
                match few.min_by_key(|(_, it)| rank(it)) {
                    Some((row, it)) => {
                        (row, Some(it.iter().flat_map(|&(low, high)| low..=high).map(|it| it as u64).collect()))
                    }
                    None => (0, None),
                }
            }
        }
    }
}
