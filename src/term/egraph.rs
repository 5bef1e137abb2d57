//! Equalities between terms, kept in an egg e-graph: by rewriting, or told by a caller who proved them.

use super::{Op, Set, Sort, Term, Var, rules::rules};
use egg::{AstSize, EGraph, ENodeOrVar, Extractor, Id, Language, Pattern, PatternAst, Rewrite};
use hashbrown::HashMap;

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
        id
    }

    /// Records proved equalities, in one batch.
    pub fn unite(&mut self, pairs: &[(Term, Term)]) {
        for (left, right) in pairs {
            let (left, right) = (self.id(left), self.id(right));
            self.graph.union(left, right);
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

    fn rewrites(&mut self) -> Vec<Rewrite<Node, ()>> {
        let widths = super::unique(self.symbols.iter().filter_map(|(_, sort)| sort.as_ref()?.width()));
        let compile = |(left, right): (Term, Term)| {
            let [left, right] = [left, right].map(|side| {
                let mut ast = PatternAst::default();
                self.pattern(&side, &mut ast);
                Pattern::new(ast)
            });
            Rewrite::new("rule", left, right).ok()
        };
        rules(&widths).into_iter().filter_map(compile).collect()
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
