//! A grammar's rule for a case split: `ite` itself, or a helper such as `(if-zero a b c)` with a test built in.

use crate::{
    enumerate::Enumerator,
    problem::{Grammar, Nonterminal, Phrase, Production},
    term::{Op, Sort, Term, Var},
};

pub struct Branch {
    rule: Production,
    /// The holes for where the test holds and where it does not.
    sides: [usize; 2],
    /// The nonterminal of the tests.
    pub tests: usize,
    /// Whether that nonterminal was made for the rule's own test, with the other holes as its operands.
    has_own_test: bool,
}

/// The test and the sides' holes, if the rule is a case split whose sides can be split again.
fn as_split(rule: &Production, start: usize) -> Option<(Term, [usize; 2])> {
    let template = rule.template.inlined();
    let (Op::Ite, [test, then, otherwise]) = template.view() else { return None };
    let hole = |side: &Term| match side.as_var() {
        Some(&Var::Hole(hole)) if rule.holes[hole as usize] == start && !test.contains(side) => Some(hole as usize),
        _ => None,
    };
    Some((test.clone(), [hole(then)?, hole(otherwise)?])).filter(|_| then != otherwise)
}

impl Branch {
    /// Takes the rule with the simplest test out of `start`.
    pub fn take(grammar: &mut Grammar, start: usize) -> Option<Branch> {
        let rules = grammar.nonterminals[start].productions.iter().enumerate();
        let splits = rules.filter_map(|(position, rule)| Some((position, as_split(rule, start)?)));
        let (position, (test, sides)) = splits.min_by_key(|(_, (test, _))| (!test.has_hole(), test.size()))?;
        let rule = grammar.nonterminals[start].productions.remove(position);
        let (mut holes, mut renumbered) = (Vec::new(), Vec::new());
        for (hole, &nonterminal) in rule.holes.iter().enumerate() {
            renumbered.push(Term::hole(holes.len(), &grammar.nonterminals[nonterminal].sort));
            holes.extend((!sides.contains(&hole)).then_some(nonterminal));
        }
        if let (true, &[tests]) = (test.is_var() && test.has_hole(), &holes[..]) {
            return Some(Branch { rule, sides, tests, has_own_test: false });
        }
        let productions = vec![Production { template: test.filled(&renumbered), holes, text: None }];
        grammar.nonterminals.push(Nonterminal {
            name: "test".into(),
            sort: Sort::Bool,
            productions,
            families: Vec::new(),
        });
        Some(Branch { rule, sides, tests: grammar.nonterminals.len() - 1, has_own_test: true })
    }

    /// `ite`, for a default grammar that leaves it out.
    pub fn plain(grammar: &Grammar, start: usize) -> Option<Branch> {
        let tests = grammar.of_sort(&Sort::Bool)?;
        let holes = vec![tests, start, start];
        let operands = holes.iter().enumerate().map(|(hole, &at)| Term::hole(hole, &grammar.nonterminals[at].sort));
        let rule = Production { template: Term::new(Op::Ite, operands.collect()), holes, text: None };
        Some(Branch { rule, sides: [1, 2], tests, has_own_test: false })
    }

    /// Whether the tests are phrases of the grammar, so that seeds can join them.
    pub fn takes_any_test(&self) -> bool {
        !self.has_own_test
    }

    /// The split of `sides` by the enumerated test with this number.
    pub fn build(&self, enumerator: &Enumerator, test: u32, sides: [Phrase; 2]) -> Phrase {
        let mut children = if self.has_own_test {
            enumerator.operands(self.tests, enumerator.derivation(self.tests, test))
        } else {
            vec![enumerator.phrase(self.tests, test)]
        };
        let mut placed: Vec<(usize, Phrase)> = self.sides.into_iter().zip(sides).collect();
        placed.sort_by_key(|(hole, _)| *hole);
        placed.into_iter().for_each(|(hole, side)| children.insert(hole, side));
        self.rule.build(&children)
    }
}
