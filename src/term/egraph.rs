//! Equalities between terms, kept in an egg e-graph: by rewriting, or told by a caller who proved them.

use super::{Op, Set, Sort, Term, Var, rules::rules};
use egg::{AstSize, EGraph, ENodeOrVar, Extractor, Id, Language, Pattern, PatternAst, Rewrite, Searcher};
use hashbrown::HashMap;
use itertools::Itertools;

/// `symbol` numbers an operator with its argument sort, in order of first use, so that ties break the same way
/// in every run.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Node {
    symbol: usize,
    children: Vec<Id>,
}

impl Language for Node {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.symbol
    }

    fn matches(&self, other: &Node) -> bool {
        self.symbol == other.symbol && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

#[derive(Default)]
pub struct Equalities {
    graph: EGraph<Node, ()>,
    symbols: Set<(Op, Option<Sort>)>,
    ids: HashMap<Term, Id>,
    /// For each class, the smallest term that was added to it or united with it.
    terms: HashMap<Id, Term>,
}

/// A pattern's match: the class, and what stands for each of the pattern's holes.
pub struct Match {
    pub class: usize,
    pub holes: Vec<(u32, usize)>,
}

/// A rule, ready to be searched for.
pub struct Detour {
    left: Term,
    pattern: Pattern<Node>,
    right: Term,
}

fn doubles(left: &Term, right: &Term) -> bool {
    left.is_var() || right.size() > 2 * left.size() + 1
}

impl Equalities {
    fn node(&mut self, term: &Term, children: Vec<Id>) -> Node {
        let key = (term.op().clone(), term.args().last().map(|arg| arg.sort().clone()));
        Node { symbol: self.symbols.insert_full(key).0, children }
    }

    /// The class of `term`, which is added if it is new.
    pub fn class(&mut self, term: &Term) -> usize {
        usize::from(self.id(term))
    }

    fn id(&mut self, term: &Term) -> Id {
        if let Some(&id) = self.ids.get(term) {
            return self.graph.find(id);
        }
        let children = super::deep(|| term.args().iter().map(|arg| self.id(arg)).collect());
        let node = self.node(term, children);
        let id = self.graph.add(node);
        self.ids.insert(term.clone(), id);
        self.terms.entry(id).or_insert_with(|| term.clone());
        id
    }

    /// Records proved equalities, in one batch.
    pub fn unite(&mut self, pairs: &[(Term, Term)]) {
        for (left, right) in pairs {
            let (left, right) = (self.id(left), self.id(right));
            let smaller =
                self.terms.get(&left).into_iter().chain(self.terms.get(&right)).min_by_key(|it| it.size()).cloned();
            self.graph.union(left, right);
            self.terms.extend(smaller.map(|term| (self.graph.find(left), term)));
        }
        self.rebuild();
    }

    fn rebuild(&mut self) {
        // egg times each rebuild for its log, and its clock spins for up to 200 ms to calibrate on first use.
        quanta::with_clock(&quanta::Clock::mock().0, || self.graph.rebuild());
    }

    fn pattern(&mut self, term: &Term, ast: &mut PatternAst<Node>) -> Id {
        if let Some(Var::Hole(number)) = term.as_var() {
            return ast.add(ENodeOrVar::Var(egg::Var::from_u32(*number)));
        }
        let children = term.args().iter().map(|arg| self.pattern(arg, ast)).collect();
        ast.add(ENodeOrVar::ENode(self.node(term, children)))
    }

    fn compile(&mut self, term: &Term) -> Pattern<Node> {
        let mut ast = PatternAst::default();
        self.pattern(term, &mut ast);
        Pattern::new(ast)
    }

    fn widths(&self) -> Vec<u32> {
        super::unique(self.symbols.iter().filter_map(|(_, sort)| sort.as_ref()?.width()))
    }

    fn rewrites(&mut self) -> Vec<Rewrite<Node, ()>> {
        let rules = rules(&self.widths(), false);
        rules
            .iter()
            .filter_map(|(left, right)| Rewrite::new("rule", self.compile(left), self.compile(right)).ok())
            .collect()
    }

    pub fn nodes(&self) -> usize {
        self.graph.total_size()
    }

    /// Each class with a term of it. The graph must have grown by [`Equalities::class`] and [`Equalities::unite`] alone.
    pub fn classes(&self) -> Vec<(usize, Term)> {
        let mut classes: Vec<_> =
            self.graph.classes().map(|class| (usize::from(class.id), self.terms[&class.id].clone())).collect();
        classes.sort_by_key(|(class, _)| *class);
        classes
    }

    /// Up to `limit` matches of a term with holes, among the classes that `is_wanted` picks.
    fn search(
        &self,
        term: &Term,
        pattern: &Pattern<Node>,
        is_wanted: &dyn Fn(usize) -> bool,
        limit: usize,
    ) -> Vec<Match> {
        let holes: Vec<u32> = term
            .variables()
            .iter()
            .filter_map(|it| if let Some(Var::Hole(hole)) = it.as_var() { Some(*hole) } else { None })
            .collect();
        let mut classes: Vec<Id> = match pattern.ast.as_ref().last() {
            Some(ENodeOrVar::ENode(node)) => self.graph.classes_for_op(&node.symbol).into_iter().flatten().collect(),
            _ => self.graph.classes().map(|class| class.id).filter(|id| self.terms[id].sort() == term.sort()).collect(),
        };
        classes.retain(|&class| is_wanted(class.into()));
        classes.sort_unstable();
        let mut found = Vec::new();
        for class in classes {
            let matches = pattern.search_eclass_with_limit(&self.graph, class, limit - found.len());
            for substitution in matches.iter().flat_map(|matches| &matches.substs) {
                let filling = |&hole: &u32| (hole, usize::from(substitution[egg::Var::from_u32(hole)]));
                found.push(Match { class: class.into(), holes: holes.iter().map(filling).collect() });
            }
            if found.len() >= limit {
                break;
            }
        }
        found
    }

    /// Where a term with holes occurs.
    pub fn matches(&mut self, term: &Term) -> Vec<Match> {
        let pattern = self.compile(term);
        self.search(term, &pattern, &|_| true, 8 * self.nodes())
    }

    /// All the rules, with those that make terms larger. One that more than doubles a term must lead from something
    /// that is not `is_sayable` at its top to something that for the most part is.
    pub fn detours(&mut self, is_sayable: impl Fn(&Term) -> bool) -> Vec<Detour> {
        let is_of_use = |(left, right): &(Term, Term)| {
            let is_main = |part: &&Term| 2 * part.size() > right.size();
            !doubles(left, right) || (!is_sayable(left) && right.subterms().iter().filter(is_main).any(&is_sayable))
        };
        let rules = rules(&self.widths(), true).into_iter().filter(is_of_use);
        rules.map(|(left, right)| Detour { pattern: self.compile(&left), left, right }).collect()
    }

    /// What up to `limit` uses of each rule make of the classes that `is_wanted` picks, as pairs to unite.
    pub fn rewritten(&self, detours: &[Detour], is_wanted: &dyn Fn(usize) -> bool, limit: usize) -> Vec<(Term, Term)> {
        let (term, mut pairs) = (|class: usize| self.terms[&Id::from(class)].clone(), Vec::new());
        for Detour { left, pattern, right } in detours {
            for Match { class, holes } in self.search(left, pattern, is_wanted, limit) {
                // Such a rule would otherwise feed on its own result.
                if doubles(left, right) && !holes.iter().map(|(_, class)| class).all_unique() {
                    continue;
                }
                let filling = |var: &Var| holes.iter().find(|(hole, _)| *var == Var::Hole(*hole)).map(|it| term(it.1));
                pairs.push((term(class), right.bind(filling)));
            }
        }
        pairs
    }

    /// Applies the rules for a few rounds. The limits count nodes, not time, so the result repeats.
    pub fn saturate(&mut self) {
        let rewrites = self.rewrites();
        let limit = 4 * self.graph.total_size() + 1000;
        self.rebuild();
        for _ in 0..4 {
            let matches: Vec<_> = rewrites.iter().map(|rule| rule.search_with_limit(&self.graph, limit)).collect();
            let changes: usize =
                rewrites.iter().zip(&matches).map(|(rule, found)| rule.apply(&mut self.graph, found).len()).sum();
            self.rebuild();
            if changes == 0 || self.graph.total_size() > limit {
                break;
            }
        }
    }

    /// The smallest term that the rules reach from `term`, or `term` itself if none is smaller.
    pub fn smallest(term: &Term) -> Term {
        let mut equalities = Equalities::default();
        let root = equalities.id(term);
        equalities.saturate();
        let (_, best) = Extractor::new(&equalities.graph, AstSize).find_best(root);
        let mut built: Vec<Term> = Vec::new();
        for node in best.as_ref() {
            let args = node.children.iter().map(|&child| built[usize::from(child)].clone()).collect();
            built.push(Term::new(equalities.symbols[node.symbol].0.clone(), args));
        }
        built.pop().filter(|best| best.size() < term.size()).unwrap_or_else(|| term.clone())
    }
}
