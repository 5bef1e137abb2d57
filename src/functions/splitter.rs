//! Decision trees for one unknown, from enumerated terms and tests.

use super::{
    branch::Branch,
    examples::Examples,
    requirement::Requirement,
    seeds::{grammar_for, leaves},
    tree::{Tree, learn},
};
use crate::{
    enumerate::{Enumerator, Growth, Inverter, Language, Sieve, bit, bits},
    problem::{Phrase, Production},
    run::{Pruning, Stop},
    search::{Context, express_all, language},
    term::{Map, Term, deep},
};
use bumpalo::Bump;

/// Microseconds of work for a better answer than a tree with a leaf for every few points.
const PATIENCE: u64 = 1500;
/// The same for a tree with a leaf for nearly every one of the problem's own examples, which is only their table.
const PATIENCE_WITH_TABLES: u64 = 500_000;
/// Microseconds of work after which leaves are also sought from the top, a few points at a time.
const SEEK_LEAVES_FROM: u64 = 30_000;

/// What the trees of one unknown are made of.
pub struct Pieces {
    unknown: usize,
    language: Language,
    /// The nonterminal of the leaves.
    start: usize,
    branch: Branch,
}

impl Pieces {
    /// `None` if the unknown's grammar has no case split.
    pub fn new(context: Context, unknown: usize) -> Result<Option<Pieces>, Stop> {
        let (about, leaves) = (&context.spec.problem.unknowns[unknown], leaves(context, unknown));
        let (mut grammar, start) = grammar_for(about, &context.grammars.cheap, &leaves);
        let whole = grammar.clone();
        let branch = match Branch::take(&mut grammar, start) {
            None if about.grammar.is_none() => Branch::plain(&grammar, start),
            branch => branch,
        };
        let Some(branch) = branch else { return Ok(None) };
        if about.grammar.is_some() {
            let usable = leaves.seeds.iter().filter(|seed| !seed.is_bool() || branch.takes_any_test());
            let place = |seed: &Term| if seed.is_bool() { branch.tests } else { start };
            let wanted: Vec<(usize, Term)> = usable.map(|seed| (place(seed), seed.clone())).collect();
            for ((at, _), phrase) in wanted.iter().zip(express_all(context, unknown, &whole, &wanted)?) {
                grammar.nonterminals[*at].productions.extend(phrase.map(Production::leaf));
            }
        }
        let language = language(&grammar, &[start, branch.tests], context.task);
        Ok(Some(Pieces { unknown, language, start, branch }))
    }
}

enum Leaf {
    Class(u32),
    /// One that inversion found.
    Sought(Phrase),
}

/// For each set of points that some term fits, the first such term.
type Covers = Map<Vec<u64>, Leaf>;

pub struct Splitter<'a> {
    context: Context<'a>,
    pieces: &'a Pieces,
    enumerator: Enumerator<'a>,
    /// Leaves that inversion found in earlier turns.
    sought: Vec<Phrase>,
    is_by_example: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(context: Context<'a>, pieces: &'a Pieces, examples: &mut Examples, arena: &'a Bump) -> Splitter<'a> {
        let enumerator = Enumerator::new(&pieces.language, examples.columns(pieces.unknown), arena, context.task);
        let is_by_example = !context.spec.parts.iter().any(Term::is_var);
        Splitter { context, pieces, enumerator, sought: Vec::new(), is_by_example }
    }

    /// A body that fits all examples. Small pieces come first; the more turns have failed, the larger they get.
    pub fn assemble(&mut self, examples: &mut Examples, turn: usize, deadline: u64) -> Result<Option<Phrase>, Stop> {
        let (task, start, began) = (self.context.task, self.pieces.start, self.context.task.work());
        examples.refine(self.pieces.unknown, &mut self.enumerator)?;
        let mut requirement =
            Requirement::new(self.context, examples, self.pieces.unknown, &mut self.enumerator.columns);
        let (rows, least_candidates) = (self.enumerator.columns.rows(), 30 << (turn / 3).min(10));
        let (all, mut cover) = (bits::first(rows, rows), bits::first(0, rows));
        let (mut covers, mut best, mut size, mut is_last) = (Covers::default(), None::<(usize, Phrase)>, 0, false);
        while task.work() < deadline && !is_last {
            size += 1;
            let first = if size <= self.enumerator.size() {
                self.enumerator.level(start, size).start
            } else {
                self.enumerator.all(start).end
            };
            if size > self.enumerator.size() {
                is_last = self.enumerator.grow(&mut |_, _, _| task.work() > deadline)? != Growth::Grown;
            }
            let end = if is_last { self.enumerator.stored(start).end } else { self.enumerator.level(start, size).end };
            for class in first..end {
                requirement.cover(examples, &self.enumerator.columns, self.enumerator.vector(start, class), &mut cover);
                if !covers.contains_key(&cover) {
                    covers.insert(cover.clone(), Leaf::Class(class));
                }
                if let work @ 1.. = requirement.take_work() {
                    task.spend(work)?;
                }
            }
            let next_cost = self.enumerator.next_cost();
            let is_early = size < self.enumerator.size() || self.enumerator.nodes() + next_cost <= least_candidates;
            if is_early && !is_last && !covers.contains_key(&all) {
                continue;
            }
            let next_micros = next_cost.saturating_mul(self.enumerator.candidate_cost()) / 1000;
            if let Some(sieve) = &requirement.sieve
                && !covers.contains_key(&all)
            {
                let micros = next_micros.min(deadline.saturating_sub(task.work()));
                self.seek_leaves(
                    sieve,
                    &mut covers,
                    micros,
                    task.work() - began >= SEEK_LEAVES_FROM || !self.sought.is_empty(),
                )?;
            }
            if let Some((leaves, phrase)) = self.tree(&all, &covers, deadline)
                && best.as_ref().is_none_or(|(fewest, _)| leaves < *fewest)
            {
                best = Some((leaves, phrase));
            }
            match &best {
                Some((leaves, _)) if task.work() - began + next_micros >= self.patience(*leaves, least_candidates) => {
                    break;
                }
                None if requirement.sieve.is_none()
                    && self.enumerator.nodes() > 1000
                    && examples.are_contradictory()? =>
                {
                    break;
                }
                _ => {}
            }
        }
        task.spend(0)?;
        Ok(best.map(|(_, phrase)| phrase))
    }

    /// How long larger pieces get to explain the points that a tree with this many leaves may have only memorized.
    fn patience(&self, leaves: usize, least_candidates: u64) -> u64 {
        let rows = self.enumerator.columns.rows();
        match leaves {
            2.. if self.is_by_example && 2 * leaves >= rows => PATIENCE_WITH_TABLES,
            3.. if 6 * leaves > rows => PATIENCE.max(least_candidates),
            _ => 0,
        }
    }

    /// Looks from the top for one term that fits all points, and if `by_parts`, for terms that each fit many.
    fn seek_leaves(&mut self, sieve: &Sieve, covers: &mut Covers, micros: u64, by_parts: bool) -> Result<(), Stop> {
        let (options, rows) = (self.context.task.options(), self.enumerator.columns.rows());
        if !options.inversion || options.pruning == Pruning::None || micros < 300 || !self.is_by_example {
            return Ok(());
        }
        if let Some(whole) = self.seek(sieve, &bits::first(rows, rows), micros / 2)? {
            self.sought.push(whole.0);
        }
        let mut open = bits::first(rows, rows);
        for phrase in self.sought.clone() {
            if let Some(cover) = self.cover_of(sieve, &phrase) {
                covers.entry(cover).or_insert(Leaf::Sought(phrase));
            }
        }
        if !by_parts || covers.contains_key(&open) {
            return Ok(());
        }
        // A leaf starts from a point, and takes in each other point that some term fits along with those that it has.
        let deadline = self.context.task.work().saturating_add(micros);
        let mut order: Vec<usize> = (0..rows).collect();
        order.sort_by_key(|&row| covers.keys().filter(|cover| bit(cover, row)).map(|cover| bits::count(cover)).max());
        for &first in &order {
            let (mut points, mut leaf) = (bits::first(0, rows), None::<(Phrase, Vec<u64>)>);
            for row in
                std::iter::once(first).chain(order.iter().copied()).filter(|&row| bit(&open, first) && bit(&open, row))
            {
                if self.context.task.work() > deadline || (row != first && leaf.is_none()) {
                    break;
                }
                points[row / 64] |= 1 << (row % 64);
                if leaf.as_ref().is_none_or(|(_, cover)| !bit(cover, row)) {
                    match self.seek(sieve, &points, micros / 2 / rows.min(16) as u64)? {
                        Some(found) => leaf = Some(found),
                        None => points[row / 64] ^= 1 << (row % 64),
                    }
                }
            }
            if let Some((phrase, cover)) = leaf {
                bits::remove(&mut open, &cover);
                if !covers.contains_key(&cover) {
                    self.sought.push(phrase.clone());
                    covers.insert(cover, Leaf::Sought(phrase));
                }
            }
        }
        Ok(())
    }

    /// A term that fits these points, and all the points that it fits.
    fn seek(&mut self, sieve: &Sieve, points: &[u64], micros: u64) -> Result<Option<(Phrase, Vec<u64>)>, Stop> {
        let sizes = self.enumerator.size() + 1..=3 * self.enumerator.size() + 2;
        let found =
            Inverter::new(&mut self.enumerator, self.pieces.start).search(&sieve.restricted(points), sizes, micros)?;
        Ok(found.and_then(|(phrase, _)| self.cover_of(sieve, &phrase).map(|cover| (phrase, cover))))
    }

    fn cover_of(&mut self, sieve: &Sieve, phrase: &Phrase) -> Option<Vec<u64>> {
        let mut cover = bits::first(0, self.enumerator.columns.rows());
        sieve.rows_met(&self.enumerator.columns.column(&phrase.term.inlined())?, &mut cover);
        Some(cover)
    }

    /// A tree for `points`, with its number of leaves.
    fn tree(&self, points: &[u64], covers: &Covers, deadline: u64) -> Option<(usize, Phrase)> {
        let (task, at) = (self.context.task, self.pieces.branch.tests);
        let tests: Vec<&[u64]> = self.enumerator.stored(at).map(|id| self.enumerator.vector(at, id)).collect();
        let mut spend = |words: usize| task.spend(words as u64 / 200).is_ok() && task.work() < deadline;
        let tree = learn(points, &covers.keys().map(Vec::as_slice).collect::<Vec<_>>(), &tests, &mut spend)?;
        Some((tree.leaves(), self.phrase(&tree, covers)))
    }

    fn phrase(&self, tree: &Tree, covers: &Covers) -> Phrase {
        match tree {
            Tree::Leaf(cover) => match &covers[*cover] {
                Leaf::Class(class) => self.enumerator.phrase(self.pieces.start, *class),
                Leaf::Sought(phrase) => phrase.clone(),
            },
            Tree::Branch(test, sides) => {
                let sides = deep(|| sides.each_ref().map(|side| self.phrase(side, covers)));
                self.pieces.branch.build(&self.enumerator, *test as u32, sides)
            }
        }
    }
}
