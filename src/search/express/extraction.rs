//! Extraction from an e-graph under a grammar: each production is a pattern, and costs settle by relaxation.

use crate::{
    enumerate::Enumerator,
    problem::{Grammar, Phrase},
    term::{Equalities, Map, Op, Term, deep},
};
use hashbrown::{HashMap, HashSet};

/// Nested tests repeat their branches, so a spelling can grow fast.
const LARGEST_PHRASE: u64 = 30_000;
/// What a guess costs beyond its size, so that a spelling that is sure to be equal comes first.
const GUESS_COST: u64 = 1 << 20;

/// The term with two operands for each associative operator, as the rules have them.
pub fn binary(term: &Term) -> Term {
    term.rebuilt(|term, mut args| {
        while matches!(term.op(), Op::And | Op::Or | Op::Add | Op::Mul) && args.len() > 2 {
            let last_two = args.split_off(args.len() - 2);
            args.push(Term::new(term.op().clone(), last_two));
        }
        Term::new(term.op().clone(), args)
    })
}

/// A nonterminal, and a class that it is to derive.
pub type Place = (usize, usize);

/// One way for a nonterminal to derive a class.
#[derive(Clone)]
enum Way {
    Literal(Term),
    /// A production, and the class in each hole; `None` in one that the production's meaning drops.
    Rule(usize, Vec<Option<usize>>),
    /// An enumerated term.
    Guess(u32),
}

/// The cheapest derivation of each class from each nonterminal.
pub struct Extraction<'g> {
    grammar: &'g Grammar,
    best: Map<Place, (u64, Way)>,
    phrases: HashMap<Place, Option<Phrase>>,
}

impl<'g> Extraction<'g> {
    pub fn new(
        grammar: &'g Grammar,
        graph: &mut Equalities,
        mut enumerator: Option<&mut Enumerator>,
    ) -> Extraction<'g> {
        let (classes, mut best, mut uses): (Map<usize, Term>, _, _) =
            (graph.classes().into_iter().collect(), Map::default(), Vec::new());
        let mut matches = HashMap::new();
        for (at, nonterminal) in grammar.nonterminals.iter().enumerate() {
            for (&class, term) in
                classes.iter().filter(|(_, term)| *term.sort() == nonterminal.sort && term.is_closed())
            {
                if nonterminal.has_any_constant() && term.is_literal() {
                    best.insert((at, class), (1, Way::Literal(term.clone())));
                } else if let Some(enumerator) = &mut enumerator
                    && let Some(id) = enumerator.columns.column(term).and_then(|column| enumerator.find(at, &column))
                {
                    best.insert((at, class), (GUESS_COST + u64::from(enumerator.size_of(at, id)), Way::Guess(id)));
                }
            }
            for (rule, production) in nonterminal.productions.iter().enumerate() {
                let template = binary(&production.template.inlined());
                for found in matches.entry(template.clone()).or_insert_with(|| graph.matches(&template)) {
                    let filling = |hole: usize| found.holes.iter().find(|it| it.0 as usize == hole).map(|it| it.1);
                    if found.holes.iter().all(|(_, class)| classes[class].is_closed()) {
                        uses.push(((at, found.class), rule, Vec::from_iter((0..production.holes.len()).map(filling))));
                    }
                }
            }
        }
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (place, rule, children) in uses.iter().chain(uses.iter().rev()) {
                let production = &grammar.nonterminals[place.0].productions[*rule];
                let cost_of =
                    |(&at, class): (&usize, &Option<usize>)| class.map_or(Some(1), |it| Some(best.get(&(at, it))?.0));
                let mut costs = production.holes.iter().zip(children).map(cost_of);
                if let Some(cost) = costs.try_fold(1u64, |sum, cost| sum.checked_add(cost?))
                    && best.get(place).is_none_or(|(known, _)| cost < *known)
                {
                    best.insert(*place, (cost, Way::Rule(*rule, children.clone())));
                    has_changed = true;
                }
            }
        }
        best.retain(|_, (cost, _)| *cost % GUESS_COST + *cost / GUESS_COST <= LARGEST_PHRASE);
        Extraction { grammar, best, phrases: HashMap::new() }
    }

    /// The places that are derived.
    pub fn places(&self) -> HashSet<Place> {
        self.best.keys().copied().collect()
    }

    pub fn phrase(&mut self, place: Place, enumerator: Option<&Enumerator>) -> Option<Phrase> {
        if let Some(known) = self.phrases.get(&place) {
            return known.clone();
        }
        let phrase = match self.best.get(&place)?.1.clone() {
            Way::Literal(term) => Some(Phrase::literal(&term)),
            Way::Guess(id) => enumerator.map(|enumerator| enumerator.phrase(place.0, id)),
            Way::Rule(rule, children) => {
                let (grammar, production) = (self.grammar, &self.grammar.nonterminals[place.0].productions[rule]);
                let child = |(&at, class): (&usize, Option<usize>)| match class {
                    Some(class) => deep(|| self.phrase((at, class), enumerator)),
                    None => grammar.smallest(at),
                };
                production
                    .holes
                    .iter()
                    .zip(children)
                    .map(child)
                    .collect::<Option<Vec<_>>>()
                    .map(|it| production.build(&it))
            }
        };
        self.phrases.insert(place, phrase.clone());
        phrase
    }
}
