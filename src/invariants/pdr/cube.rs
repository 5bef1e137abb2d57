//! Sets of states as conjunctions of literals, in a form that makes them easy to weaken and to compare.

use crate::term::{Int, Linear, Op, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub term: Term,
    /// For a bound `shape + constant ≤ 0`, its sum of variables; any other literal is its own shape.
    pub shape: Term,
    pub constant: Option<Int>,
}

impl Literal {
    fn new(term: Term) -> Literal {
        match Linear::of_comparison(&term) {
            Some((mut form, false)) => {
                let constant = Some(std::mem::take(&mut form.constant));
                Literal { term, shape: form.term(), constant }
            }
            _ => Literal { shape: term.clone(), term, constant: None },
        }
    }

    /// The form that a bound says is at most zero.
    pub fn form(&self) -> Option<Linear> {
        let constant = self.constant.clone()?;
        Some(Linear { constant, ..Linear::of(&self.shape) })
    }

    /// Whether the two bounds make an equation.
    fn is_opposite(&self, other: &Literal) -> bool {
        let is_tight =
            self.constant.as_ref().zip(other.constant.as_ref()).is_some_and(|(own, it)| (own + it).is_zero());
        is_tight && Term::int(0).minus(&self.shape) == other.shape
    }

    fn implies(&self, other: &Literal) -> bool {
        self.shape == other.shape && self.constant >= other.constant
    }
}

/// Sorted by shape, with one literal for each. An equation of integers is two bounds, so that either can be dropped.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Cube(Vec<Literal>);

impl Cube {
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Cube {
        Cube::over(terms, &[])
    }

    /// An equation of a program counter or a remainder stays whole, since the order of their values means nothing.
    pub fn over(terms: impl IntoIterator<Item = Term>, counters: &[Term]) -> Cube {
        let is_label = |term: &Term| *term.op() == Op::Mod || counters.contains(term);
        let halves = |term: Term| match term.view() {
            (Op::Eq, sides @ [left, right]) if (left.is_int() || left.is_real()) && !sides.iter().any(is_label) => {
                vec![left.at_most(right), right.at_most(left)]
            }
            _ => vec![term],
        };
        Cube::of(terms.into_iter().flat_map(halves).filter(|term| !term.is_true()).map(Literal::new).collect())
    }

    /// The cube with one more bound.
    pub fn with(&self, bound: Term) -> Cube {
        Cube::of(self.0.iter().cloned().chain([Literal::new(bound)]).collect())
    }

    fn of(mut literals: Vec<Literal>) -> Cube {
        literals.sort_by(|one, other| one.shape.cmp(&other.shape).then(other.constant.cmp(&one.constant)));
        literals.dedup_by(|weaker, stronger| weaker.shape == stronger.shape);
        Cube(literals)
    }

    pub fn literals(&self) -> &[Literal] {
        &self.0
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> {
        self.0.iter().map(|literal| literal.term.clone())
    }

    pub fn filtered(&self, mut is_kept: impl FnMut(usize, &Literal) -> bool) -> Cube {
        Cube(self.0.iter().enumerate().filter(|(at, literal)| is_kept(*at, literal)).map(|it| it.1.clone()).collect())
    }

    /// Whether its literals show that it has all the states of `other`.
    pub fn includes(&self, other: &Cube) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().all(|own| other.0.iter().any(|literal| literal.implies(own)))
    }

    /// Whether the two differ at most in the constants of their bounds.
    pub fn has_shape_of(&self, other: &Cube) -> bool {
        self.0.iter().map(|literal| &literal.shape).eq(other.0.iter().map(|literal| &literal.shape))
    }

    /// The literals, with opposite bounds joined to equations again.
    pub fn conjuncts(&self) -> Vec<Term> {
        let mut conjuncts = Vec::new();
        for (position, literal) in self.0.iter().enumerate() {
            match (self.0.iter().position(|other| other.is_opposite(literal)), &literal.constant) {
                (Some(other), _) if other < position => {}
                (Some(_), Some(constant)) => conjuncts.push(literal.shape.equals(&Term::int(-constant))),
                _ => conjuncts.push(literal.term.clone()),
            }
        }
        conjuncts
    }

    pub fn formula(&self) -> Term {
        Term::all(self.conjuncts())
    }

    /// Its negation for a solver, built at least cost.
    pub fn plain_negation(&self) -> Term {
        Term::all(self.terms()).negated()
    }

    /// The lemma that excludes it.
    pub fn negation(&self) -> Term {
        Term::any(self.conjuncts().iter().map(Term::negated))
    }
}

#[cfg(test)]
pub fn cube(text: &str) -> Cube {
    Cube::new(crate::properties::formula(text).conjuncts())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equations_are_split_and_joined_again() {
        let split = cube("(and (= i (+ n 1)) (< i (+ n 9)) p)");
        assert_eq!(split.literals().len(), 3);
        assert_eq!(split.formula().sorted(), crate::properties::formula("(and p (= i (+ n 1)))").sorted());
    }

    #[test]
    fn a_weaker_bound_includes_a_stronger_one() {
        let (weak, strong) = (cube("(< i 5)"), cube("(and p (= i 3))"));
        assert!(weak.includes(&strong) && !strong.includes(&weak) && !cube("(< i 3)").includes(&strong));
        assert!(weak.has_shape_of(&cube("(<= i 0)")) && !weak.has_shape_of(&cube("(> i 5)")));
    }
}
