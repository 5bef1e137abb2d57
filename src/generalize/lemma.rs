//! A lemma: for all values of its binders, the guard implies the claim.

use crate::term::{Op, Sort, Substitution, Term, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lemma {
    pub binders: Vec<Term>,
    pub guard: Vec<Term>,
    pub claim: Term,
}

/// The binder of this number among those of its sort.
pub fn binder(number: usize, sort: &Sort) -> Term {
    Term::var(Var::Index(number as u32), sort)
}

/// The first binder of the sort that is not among `taken`.
pub fn next_binder(taken: &[Term], sort: &Sort) -> Term {
    let free = (0..taken.len()).find(|&number| !taken.contains(&binder(number, sort)));
    binder(free.unwrap_or(taken.len()), sort)
}

/// The binders that occur in a term, in order of appearance.
pub fn binders_of(term: &Term) -> Vec<Term> {
    if term.has_index() { term.variables().into_iter().filter(Term::has_index).collect() } else { Vec::new() }
}

/// The term with a new binder for each of `variables`.
pub fn with_binders_for(term: &Term, variables: &[Term]) -> Term {
    let (mut taken, mut renaming) = (binders_of(term), Substitution::default());
    for variable in variables {
        let binder = next_binder(&taken, variable.sort());
        taken.push(binder.clone());
        renaming.insert(variable.clone(), binder);
    }
    term.substitute(&renaming)
}

impl Lemma {
    /// The lemma that no choice of the binders makes all these literals true.
    pub fn excluding(cube: &[Term]) -> Lemma {
        let binders = binders_of(&Term::new(Op::And, cube.to_vec()));
        match cube.split_last() {
            Some((last, guard)) => Lemma { binders, guard: guard.to_vec(), claim: last.negated() },
            None => Lemma { binders, guard: Vec::new(), claim: Term::bool(false) },
        }
    }

    /// Lemmas that together say a closed formula: one for each conjunct, with the leading ∀s as binders.
    pub fn all_of(formula: &Term) -> Vec<Lemma> {
        let (mut pending, mut lemmas) = (vec![formula.nnf()], Vec::new());
        while let Some(clause) = pending.pop() {
            if *clause.op() == Op::And || clause.is_true() {
                pending.extend(clause.conjuncts().into_iter().rev());
                continue;
            }
            let mut literals = clause.disjuncts();
            let universal = literals.iter().position(|literal| matches!(literal.op(), Op::Forall(_)));
            match universal.and_then(|at| Some((at, literals[at].binder()?.clone()))) {
                Some((at, sort)) => {
                    literals[at] = literals[at].instance(&next_binder(&binders_of(&clause), &sort));
                    pending.push(Term::any(literals));
                }
                None => lemmas.push(Lemma::excluding(&literals.iter().map(Term::negated).collect::<Vec<_>>())),
            }
        }
        lemmas
    }

    /// The same lemma with `t` in place of a binder that it only considers at `t`.
    pub fn without_defined_binders(self) -> Lemma {
        let cube = self.cube();
        let equations = cube.iter().filter(|literal| *literal.op() == Op::Eq);
        let mut sides =
            equations.flat_map(|equation| [0, 1].map(|side| (&equation.args()[side], &equation.args()[1 - side])));
        let Some((binder, value)) = sides.find(|(it, value)| self.binders.contains(it) && !value.contains(it)) else {
            return self;
        };
        let rest = cube.iter().map(|literal| literal.replace(binder, value)).filter(|literal| !literal.is_true());
        Lemma::excluding(&rest.collect::<Vec<_>>()).without_defined_binders()
    }

    pub fn formula(&self) -> Term {
        let clause = Term::any(self.guard.iter().map(Term::negated).chain([self.claim.clone()]));
        clause.forall(&self.binders).nnf().sorted()
    }

    /// The literals that are all true where the lemma is false.
    pub fn cube(&self) -> Vec<Term> {
        self.guard.iter().cloned().chain([self.claim.negated()]).collect()
    }

    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        self.guard.iter().chain([&self.claim])
    }

    pub fn has_read(&self) -> bool {
        self.parts().any(Term::has_read)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    #[test]
    fn a_formula_splits_into_lemmas_with_its_universals_as_binders() {
        let grid = "(=> p (forall ((k Int) (j Int)) (=> (< k j) (exists ((l Int)) (= (select a l) (+ k j))))))";
        let lemmas = Lemma::all_of(&formula(&format!("(and (< i n) {grid})")));
        assert_eq!(lemmas.iter().map(|it| (it.binders.len(), it.guard.len())).collect::<Vec<_>>(), [(0, 0), (2, 2)]);
        assert_eq!(lemmas[0].formula(), formula("(< i n)"));
        assert_eq!(lemmas[1].formula().binder_depth(), 3);
    }

    #[test]
    fn a_binder_that_is_fixed_by_an_equation_goes() {
        let lemma = Lemma::all_of(&formula("(forall ((k Int)) (=> (= k i) (= (select a k) 0)))")).remove(0);
        assert_eq!(lemma.without_defined_binders().formula(), formula("(= (select a i) 0)"));
    }

    #[test]
    fn binders_are_numbered_within_each_sort() {
        let nodes = Sort::Opaque("N".into());
        let taken = [binder(0, &Sort::Int), binder(1, &nodes)];
        assert_eq!([next_binder(&taken, &Sort::Int), next_binder(&taken, &nodes)], [Term::index(1), binder(0, &nodes)]);
    }
}
