//! Grammars, and the phrases that they derive.

use crate::term::{Int, Op, Sort, Term, Var, deep, unique};
use hashbrown::HashMap;
use std::sync::Arc;

/// The first nonterminal is the start.
#[derive(Clone, Debug, Default)]
pub struct Grammar {
    pub nonterminals: Vec<Nonterminal>,
    /// A rule binds an outer name around a nonterminal, so a text can mean more than its derivation does.
    pub may_capture: bool,
}

#[derive(Clone, Debug)]
pub struct Nonterminal {
    pub name: Arc<str>,
    pub sort: Sort,
    pub productions: Vec<Production>,
    pub families: Vec<Family>,
}

/// A rule such as `(Constant Int)` that stands for many. Users' grammars keep only `Constant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Constant,
    Variable,
    /// Terms taken from the problem.
    Seed,
    /// A read of an array parameter at an enumerated index.
    Read,
    /// A read of an array parameter at one of the bounded cells.
    Cell,
}

#[derive(Clone, Debug)]
pub struct Production {
    /// The meaning, over the parameters and one [`Var::Hole`] for each entry of `holes`.
    pub template: Term,
    /// The nonterminal in each hole.
    pub holes: Vec<usize>,
    /// The rule as the user wrote it, cut at its holes.
    pub text: Option<Vec<String>>,
}

/// A term, and the exact text by which a user's grammar derives it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Phrase {
    pub term: Term,
    pub text: Option<Arc<str>>,
}

impl From<Term> for Phrase {
    fn from(term: Term) -> Phrase {
        Phrase { term, text: None }
    }
}

impl Phrase {
    pub fn literal(term: &Term) -> Phrase {
        Phrase { term: term.clone(), text: Some(term.to_string().into()) }
    }

    /// The meanings of the phrases, without helper calls.
    pub fn meanings(phrases: &[Phrase]) -> Vec<Term> {
        phrases.iter().map(|phrase| phrase.term.inlined()).collect()
    }
}

impl Production {
    pub fn leaf(phrase: Phrase) -> Production {
        Production { template: phrase.term, holes: Vec::new(), text: phrase.text.map(|text| vec![text.to_string()]) }
    }

    pub fn build(&self, children: &[Phrase]) -> Phrase {
        let terms: Vec<Term> = children.iter().map(|child| child.term.clone()).collect();
        let text = self.text.as_ref().and_then(|pieces| {
            let mut text = pieces.first()?.clone();
            for (child, piece) in children.iter().zip(&pieces[1..]) {
                text += child.text.as_ref()?;
                text += piece;
            }
            Some(text.into())
        });
        Phrase { term: self.template.filled(&terms), text }
    }

    /// The nonterminal, if the rule is nothing else.
    fn chain(&self) -> Option<usize> {
        let is_bare = self.text.as_ref().is_none_or(|pieces| pieces.iter().all(String::is_empty));
        self.holes.first().copied().filter(|_| self.template.is_var() && is_bare)
    }

    /// What goes in each hole so that the template becomes `term`; `None` for a hole that the template drops.
    pub fn matches(&self, term: &Term) -> Option<Vec<Option<Term>>> {
        fn bind(pattern: &Term, term: &Term, found: &mut [Option<Term>]) -> bool {
            match pattern.as_var() {
                _ if !pattern.has_hole() => pattern == term,
                Some(Var::Hole(hole)) => {
                    let fits = term.is_closed() && term.sort() == pattern.sort();
                    fits && found[*hole as usize].get_or_insert_with(|| term.clone()) == term
                }
                // The parser reads `(- 1)` as one constant.
                _ if let (Op::Neg, [operand]) = pattern.view()
                    && let Some(number) = term.as_int() =>
                {
                    *number < Int::ZERO && bind(operand, &Term::int(-number), found)
                }
                _ => {
                    let same_head = pattern.op() == term.op() && pattern.args().len() == term.args().len();
                    same_head
                        && deep(|| pattern.args().iter().zip(term.args()).all(|(part, arg)| bind(part, arg, found)))
                }
            }
        }
        let mut found = vec![None; self.holes.len()];
        bind(&self.template, term, &mut found).then_some(found)
    }
}

impl Nonterminal {
    pub fn has_any_constant(&self) -> bool {
        self.families.contains(&Family::Constant)
    }
}

impl Grammar {
    /// The same language with each chain rule replaced by the rules that it leads to.
    pub fn without_chains(&self) -> Grammar {
        let expand = |(start, nonterminal): (usize, &Nonterminal)| {
            let mut reached = crate::term::Set::from_iter([start]);
            let mut flat = Nonterminal { productions: Vec::new(), families: Vec::new(), ..nonterminal.clone() };
            let mut next = 0;
            while let Some(&current) = reached.get_index(next) {
                next += 1;
                flat.families.extend(&self.nonterminals[current].families);
                for production in &self.nonterminals[current].productions {
                    match production.chain() {
                        Some(target) => drop(reached.insert(target)),
                        None => flat.productions.push(production.clone()),
                    }
                }
            }
            flat
        };
        Grammar { nonterminals: self.nonterminals.iter().enumerate().map(expand).collect(), ..*self }
    }

    /// The nonterminals that derivations from `starts` can use.
    pub fn reachable(&self, starts: &[usize]) -> Vec<usize> {
        let mut reached = crate::term::Set::from_iter(starts.iter().copied());
        let mut next = 0;
        while let Some(&current) = reached.get_index(next) {
            next += 1;
            reached.extend(self.nonterminals[current].productions.iter().flat_map(|rule| rule.holes.iter().copied()));
        }
        reached.into_iter().collect()
    }

    pub fn of_sort(&self, sort: &Sort) -> Option<usize> {
        self.nonterminals.iter().position(|nonterminal| nonterminal.sort == *sort)
    }

    /// Adds the nonterminals of `other`, joining those of the same name and sort.
    pub fn merge(&mut self, other: &Grammar) {
        let place = |theirs: &Nonterminal| {
            let is_same = |ours: &Nonterminal| ours.name == theirs.name && ours.sort == theirs.sort;
            self.nonterminals.iter().position(is_same).unwrap_or_else(|| {
                self.nonterminals.push(Nonterminal { productions: Vec::new(), ..theirs.clone() });
                self.nonterminals.len() - 1
            })
        };
        let places: Vec<usize> = other.nonterminals.iter().map(place).collect();
        for (theirs, &place) in other.nonterminals.iter().zip(&places) {
            for rule in &theirs.productions {
                let moved = Production { holes: rule.holes.iter().map(|&hole| places[hole]).collect(), ..rule.clone() };
                let ours = &mut self.nonterminals[place].productions;
                if !ours.iter().any(|known| known.template == moved.template && known.holes == moved.holes) {
                    ours.push(moved);
                }
            }
        }
    }

    /// A default grammar with each family replaced by its members, which `members` gives for each but `Read`.
    pub fn instantiate(&self, arrays: &[Term], members: impl Fn(Family, &Sort) -> Vec<Term>) -> Grammar {
        let mut grammar = self.without_chains();
        let sorts: Vec<Sort> = grammar.nonterminals.iter().map(|nonterminal| nonterminal.sort.clone()).collect();
        for nonterminal in &mut grammar.nonterminals {
            let families = std::mem::take(&mut nonterminal.families);
            let leaves = unique(families.iter().flat_map(|&family| members(family, &nonterminal.sort)));
            let mut productions: Vec<Production> =
                leaves.into_iter().map(|leaf| Production::leaf(leaf.into())).collect();
            if families.contains(&Family::Read) {
                productions.extend(arrays.iter().filter_map(|array| read_of(array, &nonterminal.sort, &sorts)));
            }
            productions.extend(nonterminal.productions.drain(..).map(|rule| Production { text: None, ..rule }));
            nonterminal.productions = productions;
        }
        grammar
    }

    /// The phrase by which `nonterminal` derives exactly `term`. The grammar must have no chain rules.
    pub fn derive(&self, nonterminal: usize, term: &Term) -> Option<Phrase> {
        self.derive_with(nonterminal, term, &mut HashMap::new())
    }

    fn derive_with(&self, at: usize, term: &Term, done: &mut HashMap<(usize, Term), Option<Phrase>>) -> Option<Phrase> {
        if let Some(known) = done.get(&(at, term.clone())) {
            return known.clone();
        }
        done.insert((at, term.clone()), None);
        let nonterminal = &self.nonterminals[at];
        let by_rule = nonterminal.productions.iter().find_map(|rule| {
            let parts = rule.matches(term)?.into_iter().zip(&rule.holes);
            let children = parts.map(|(part, &hole)| match part {
                Some(part) => deep(|| self.derive_with(hole, &part, done)),
                None => self.smallest(hole),
            });
            Some(rule.build(&children.collect::<Option<Vec<_>>>()?))
        });
        let is_constant = nonterminal.has_any_constant() && *term.sort() == nonterminal.sort && term.is_literal();
        let phrase = by_rule.or_else(|| is_constant.then(|| Phrase::literal(term)));
        done.insert((at, term.clone()), phrase.clone());
        phrase
    }

    /// A shallowest phrase of `nonterminal`, if it derives any.
    pub fn smallest(&self, nonterminal: usize) -> Option<Phrase> {
        let mut found: Vec<Option<Phrase>> = vec![None; self.nonterminals.len()];
        for _ in 0..self.nonterminals.len() {
            for (at, candidate) in self.nonterminals.iter().enumerate() {
                let build = |rule: &Production| {
                    Some(rule.build(&rule.holes.iter().map(|&hole| found[hole].clone()).collect::<Option<Vec<_>>>()?))
                };
                let constant = || candidate.has_any_constant().then(|| Phrase::literal(&Term::zero(&candidate.sort)));
                found[at] =
                    found[at].clone().or_else(constant).or_else(|| candidate.productions.iter().find_map(build));
            }
            if found[nonterminal].is_some() {
                break;
            }
        }
        found.swap_remove(nonterminal)
    }
}

/// The rule that reads `array`, through as many dimensions as it takes to reach `element`.
fn read_of(array: &Term, element: &Sort, sorts: &[Sort]) -> Option<Production> {
    let (mut template, mut holes) = (array.clone(), Vec::new());
    while holes.is_empty() || template.sort() != element {
        let index = template.sort().as_array()?.0.clone();
        template = Term::new(Op::Select, vec![template, Term::hole(holes.len(), &index)]);
        holes.push(sorts.iter().position(|sort| *sort == index)?);
    }
    Some(Production { template, holes, text: None })
}
