//! Which numbers of a program have to do with each other. Indices seldom meet data, so comparing them is seldom of use.

use crate::{
    problem::Clause,
    term::{Op, Set, Term, Var, subterms},
};
use petgraph::unionfind::UnionFind;

/// What a term belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Clause(usize),
    Predicate(usize),
    Everyone,
}

/// A partition of terms by what the clauses compare, add and assign. An array stands for its elements.
pub struct Classes {
    members: Set<(Owner, Term)>,
    roots: Vec<usize>,
    /// Each constant, with a term that it meets.
    constants: Set<(usize, Term)>,
}

/// The member that stands for all indices.
const INDICES: usize = 0;

impl Classes {
    pub fn new(clauses: &[Clause]) -> Classes {
        let members = Set::from_iter([(Owner::Everyone, Term::index(0))]);
        let mut classes = Classes { members, roots: Vec::new(), constants: Set::default() };
        let mut pairs = Vec::new();
        for (number, clause) in clauses.iter().enumerate() {
            let owner = Owner::Clause(number);
            for application in clause.applications() {
                for (position, arg) in application.args.iter().enumerate() {
                    let param =
                        classes.member(Owner::Predicate(application.predicate), &Term::param(position, arg.sort()));
                    classes.join(param, owner, arg, &mut pairs);
                }
            }
            for term in subterms(clause.terms()) {
                let own = classes.member(owner, &term);
                let (related, index) = match term.view() {
                    (Op::Select, [array, index]) => (vec![array], Some(index)),
                    (Op::Store, [array, index, value]) => (vec![array, value], Some(index)),
                    (Op::Mul | Op::Div | Op::Mod, args) => {
                        (args.iter().filter(|it| it.as_value().is_none()).collect(), None)
                    }
                    (Op::Bound(..), _) => (Vec::new(), Some(&term)),
                    (_, args) => (args.iter().filter(|arg| !arg.is_bool()).collect(), None),
                };
                related.into_iter().for_each(|arg| classes.join(own, owner, arg, &mut pairs));
                index.into_iter().for_each(|index| classes.join(INDICES, owner, index, &mut pairs));
            }
        }
        let mut partition = UnionFind::new(classes.members.len());
        pairs.into_iter().for_each(|(a, b)| _ = partition.union(a, b));
        Classes { roots: partition.into_labeling(), ..classes }
    }

    fn key(owner: Owner, term: &Term) -> (Owner, Term) {
        (if matches!(term.as_var(), Some(Var::Fresh("scale", _))) { Owner::Everyone } else { owner }, term.clone())
    }

    fn member(&mut self, owner: Owner, term: &Term) -> usize {
        self.members.insert_full(Classes::key(owner, term)).0
    }

    fn join(&mut self, member: usize, owner: Owner, term: &Term, pairs: &mut Vec<(usize, usize)>) {
        match term.as_value() {
            Some(value) => {
                let scalar =
                    std::iter::successors(Some(value), |it| Some(it.as_array()?.background().typical())).last();
                self.constants.extend(scalar.map(|scalar| (member, Term::constant(scalar.clone()))));
            }
            None => pairs.push((member, self.member(owner, term))),
        }
    }

    pub fn indices(&self) -> usize {
        self.roots[INDICES]
    }

    /// The class of a parameter of the predicate, of a read of one, or of a binder.
    pub fn of(&self, predicate: usize, mut term: &Term) -> Option<usize> {
        while let (Op::Select, [array, _]) = term.view() {
            term = array;
        }
        if term.has_index() {
            return Some(self.indices());
        }
        Some(self.roots[self.members.get_index_of(&Classes::key(Owner::Predicate(predicate), term))?])
    }

    pub fn constants(&self, class: usize) -> impl Iterator<Item = &Term> {
        self.constants.iter().filter(move |(member, _)| self.roots[*member] == class).map(|(_, constant)| constant)
    }
}

#[cfg(test)]
mod tests {
    use super::{super::testing::*, *};

    #[test]
    fn counters_go_with_indices_and_copied_cells_with_each_other() {
        with_vocabularies(COPY, |_, scale, all| {
            let classes = Classes::new(&scale.clauses);
            let of: Vec<usize> = all[0].variables.iter().map(|param| classes.of(0, param).unwrap()).collect();
            assert_eq!(of, [of[1], of[0], classes.indices(), classes.indices()]);
            assert_ne!(of[0], classes.indices());
            assert!(classes.constants(of[0]).any(|constant| *constant == Term::int(0)));
        });
    }
}
