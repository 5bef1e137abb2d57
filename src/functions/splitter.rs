//! Decision trees for one unknown, from enumerated terms and tests.

use super::{
    branch::Branch,
    examples::Examples,
    requirement::Requirement,
    seeds::{grammar_for, leaves},
    seeker::Seeker,
    tree::{Tree, learn},
};
use crate::{
    enumerate::{Enumerator, Growth, INVERSION_PAYS_FROM, Language, Sieve, bit, bits},
    problem::{Phrase, Production},
    run::{Pruning, Stop},
    search::{Context, express_all, language},
    term::{Map, Term, deep},
};
use bumpalo::Bump;
use itertools::Itertools;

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
        let (task, began) = (self.context.task, self.context.task.work());
        examples.refine(self.pieces.unknown, &mut self.enumerator)?;
        let mut requirement =
            Requirement::new(self.context, examples, self.pieces.unknown, &mut self.enumerator.columns);
        let (rows, least_candidates) = (self.enumerator.columns.rows(), 30 << (turn / 3).min(10));
        let (all, mut covers, mut best) = (bits::first(rows, rows), Covers::default(), None);
        for size in 1.. {
            let is_last = size > self.enumerator.size()
                && self.enumerator.grow(&mut |_, _, _| task.work() > deadline)? != Growth::Grown;
            self.add_covers(examples, &mut requirement, size, &mut covers)?;
            let next_cost = self.enumerator.next_cost();
            let is_early = size < self.enumerator.size() || self.enumerator.nodes() + next_cost <= least_candidates;
            if is_early && !is_last && !covers.contains_key(&all) {
                continue;
            }
            let next_micros = next_cost.saturating_mul(self.enumerator.candidate_cost()) / 1000;
            let is_settled = |splitter: &Self, best: &Option<(usize, Phrase)>| {
                let spent = (task.work() - began).saturating_add(next_micros);
                best.as_ref().is_some_and(|(leaves, _)| spent >= splitter.patience(*leaves, least_candidates))
            };
            self.improve(&mut best, &all, &covers, deadline);
            if let Some(sieve) = &requirement.sieve
                && (!is_settled(self, &best) || best.as_ref().is_some_and(|(leaves, _)| self.is_table(*leaves)))
            {
                let (known, micros) = (covers.len(), next_micros.min(deadline.saturating_sub(task.work())));
                self.seek_leaves(sieve, &mut covers, micros, task.work() - began >= SEEK_LEAVES_FROM)?;
                if covers.len() > known {
                    self.improve(&mut best, &all, &covers, deadline);
                }
            }
            let is_doubtful = best.is_none() && requirement.sieve.is_none() && self.enumerator.nodes() > 1000;
            if is_last
                || is_settled(self, &best)
                || task.work() >= deadline
                || (is_doubtful && examples.are_contradictory()?)
            {
                break;
            }
        }
        task.spend(0)?;
        Ok(best.map(|(_, phrase)| phrase))
    }

    /// Adds the covers of the classes of one size, which may be incomplete.
    fn add_covers(
        &self,
        examples: &Examples,
        requirement: &mut Requirement,
        size: u32,
        covers: &mut Covers,
    ) -> Result<(), Stop> {
        let (enumerator, start) = (&self.enumerator, self.pieces.start);
        let end =
            if size <= enumerator.size() { enumerator.level(start, size).end } else { enumerator.stored(start).end };
        let mut cover = bits::first(0, enumerator.columns.rows());
        for class in enumerator.level(start, size - 1).end..end {
            requirement.cover(examples, &enumerator.columns, enumerator.vector(start, class), &mut cover);
            if !covers.contains_key(&cover) {
                covers.insert(cover.clone(), Leaf::Class(class));
            }
            if let work @ 1.. = requirement.take_work() {
                self.context.task.spend(work)?;
            }
        }
        Ok(())
    }

    /// Whether a tree with this many leaves is little more than a table of the problem's own examples.
    fn is_table(&self, leaves: usize) -> bool {
        self.is_by_example && leaves > 1 && 2 * leaves >= self.enumerator.columns.rows()
    }

    /// How long larger pieces get to explain the points that a tree with this many leaves may have only memorized.
    fn patience(&self, leaves: usize, least_candidates: u64) -> u64 {
        let rows = self.enumerator.columns.rows();
        match leaves {
            _ if self.is_table(leaves) => PATIENCE_WITH_TABLES,
            3.. if 6 * leaves > rows => PATIENCE.max(least_candidates),
            _ => 0,
        }
    }

    /// Looks from the top for one term that fits all points, and if `by_parts`, for terms that each fit many.
    fn seek_leaves(&mut self, sieve: &Sieve, covers: &mut Covers, micros: u64, by_parts: bool) -> Result<(), Stop> {
        let (options, rows) = (self.context.task.options(), self.enumerator.columns.rows());
        if !options.inversion || options.pruning == Pruning::None || micros < INVERSION_PAYS_FROM || !self.is_by_example
        {
            return Ok(());
        }
        let mut seeker = Seeker::new(self.context.task, &mut self.enumerator, self.pieces.start, sieve);
        if let Some((whole, _)) = seeker.seek(&bits::first(rows, rows), micros / 2)? {
            self.sought.push(whole);
        } else if by_parts {
            let best_company = |row: usize| covers.keys().filter(|it| bit(it, row)).map(|it| bits::count(it)).max();
            let hardest_first: Vec<usize> = (0..rows).sorted_by_key(|&row| best_company(row)).collect();
            self.sought.extend(seeker.cover(&hardest_first, micros)?);
        }
        for phrase in &self.sought {
            if let Some(cover) = seeker.cover_of(phrase) {
                covers.entry(cover).or_insert_with(|| Leaf::Sought(phrase.clone()));
            }
        }
        Ok(())
    }

    /// Learns a tree for `points`, and keeps it with its number of leaves if that is the least so far.
    fn improve(&self, best: &mut Option<(usize, Phrase)>, points: &[u64], covers: &Covers, deadline: u64) {
        let (task, at) = (self.context.task, self.pieces.branch.tests);
        let tests: Vec<&[u64]> = self.enumerator.stored(at).map(|id| self.enumerator.vector(at, id)).collect();
        let mut spend = |words: usize| task.spend(words as u64 / 200).is_ok() && task.work() < deadline;
        if let Some(tree) = learn(points, &covers.keys().map(Vec::as_slice).collect::<Vec<_>>(), &tests, &mut spend)
            && best.as_ref().is_none_or(|(fewest, _)| tree.leaves() < *fewest)
        {
            *best = Some((tree.leaves(), self.phrase(&tree, covers)));
        }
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
