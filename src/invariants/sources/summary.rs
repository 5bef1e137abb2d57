//! The affine summary of a predicate's loops: where each access began, how far it has got, and which indices it has
//! been at. Ranges end at those places, and claims are conditional on those indices.

use super::{Role, Vocabulary};
use crate::{
    restrict::threshold,
    term::{Linear, Op, Term, unique},
};

/// A test that stops a loop has at most this many nodes, and so many of them are tried.
const LARGEST_STOP: u32 = 6;
const MOST_STOPS: usize = 2;

impl Vocabulary {
    /// The counters that can matter.
    pub fn moving(&self) -> impl Iterator<Item = Term> {
        self.counters.keys().filter(|counter| self.relevant.contains(counter)).cloned()
    }

    fn starts(&self) -> impl Iterator<Item = Term> {
        self.counters.values().flat_map(|counter| counter.starts.iter().cloned())
    }

    fn is_relevant(&self, term: &Term) -> bool {
        term.variables().iter().all(|variable| self.relevant.contains(variable))
    }

    pub fn is_moving(&self, term: &Term) -> bool {
        self.moving().any(|counter| term.contains(&counter))
    }

    /// Whether the index is the first binder plus a base address.
    pub fn is_addressed(&self, index: &Term) -> bool {
        let parts = if index.is_int() { Linear::of(index).split(&Term::index(0)) } else { None };
        parts.is_some_and(|(slope, base)| slope.is_one() && !base.atoms.is_empty() && !self.is_moving(&base.term()))
    }

    /// The likeliest ends of a range: zero, the counters, what the clauses compare an index with, and the starts.
    pub fn ends(&self) -> Vec<Term> {
        let thresholds = |seed: &Term| [0, 1].map(|number| threshold(seed, &Term::index(number)));
        let compared = self.seeds.keys().flat_map(thresholds).flatten().map(|(end, _)| end);
        let ends = [Term::int(0)].into_iter().chain(self.moving()).chain(compared).chain(self.starts());
        unique(ends.filter(|end| self.is_relevant(end)))
    }

    /// Both sides of the cell that each index has got to, and of the one where it began. `indices` are over the first binder.
    pub fn fronts(&self, indices: &[Term]) -> Vec<Term> {
        let (binder, mut fronts) = (Term::index(0), Vec::new());
        for place in self.moving().chain(self.starts()) {
            for index in indices.iter().filter(|index| index.is_int() && !self.is_addressed(index)).chain([&binder]) {
                let front = index.replace(&binder, &place);
                fronts.extend([front.offset(1), front]);
            }
        }
        fronts.retain(|front| !front.has_read() && self.is_relevant(front));
        fronts
    }

    /// For each counter that skips indices, that the first binder is one that it takes.
    pub fn on_stride(&self) -> impl Iterator<Item = Term> {
        self.counters.values().filter_map(|counter| {
            let stride = counter.stride?.checked_abs().filter(|stride| *stride > 1)?;
            Some(Term::index(0).minus(counter.starts.first()?).modulo(stride).equals(&Term::int(0)))
        })
    }

    /// For each test of a cell that may stop a loop, that it has had one outcome at each index up to the first binder.
    pub fn before_stop(&self) -> Vec<Term> {
        let (binder, earlier) = (Term::index(0), Term::index(1));
        let is_test = |test: &Term| {
            let is_atom = test.is_bool() && !matches!(test.op(), Op::And | Op::Or) && !test.has_quantifier();
            is_atom
                && test.has_read()
                && test.size() <= LARGEST_STOP
                && test.contains(&binder)
                && !test.contains(&earlier)
        };
        let tests = self.seeds.iter().filter(|(test, seed)| seed.role <= Role::Test && is_test(test)).take(MOST_STOPS);
        let up_to_here = Term::int(0).at_most(&earlier).and(&earlier.at_most(&binder));
        let always =
            |test: Term| up_to_here.implies(&test.replace(&binder, &earlier)).forall(std::slice::from_ref(&earlier));
        unique(tests.flat_map(|(test, _)| [test.negated(), test.clone()])).into_iter().map(always).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    fn texts(text: &str, part: impl Fn(&Vocabulary) -> Vec<Term>) -> Vec<String> {
        with_vocabularies(text, |_, _, all| part(&all[0]).iter().map(Term::to_string).collect())
    }

    #[test]
    fn a_scaled_access_has_its_front_at_the_scaled_counter() {
        let fronts = texts(COPY, |vocabulary| vocabulary.fronts(&[Term::int(3).times(&Term::index(0))]));
        assert_has(&fronts, "(* 3 x2)");
    }

    #[test]
    fn a_loop_has_been_at_the_indices_on_its_stride_and_before_its_stop() {
        let skipping = COPY.replace("(+ i 1)", "(+ i 2)");
        assert_eq!(texts(&skipping, |vocabulary| vocabulary.on_stride().collect()), ["(= (mod k0 2) 0)"]);
        assert!(texts(COPY, |vocabulary| vocabulary.on_stride().collect()).is_empty());
        let reached = texts(&COPY.replace("(>= (select b j) 1)", "(>= (select a j) 1)"), Vocabulary::before_stop);
        assert!(reached.iter().any(|it| it.starts_with("(forall") && it.contains("(select x0 k)")), "{reached:?}");
    }
}
