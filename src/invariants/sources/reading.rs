//! How a formula of a clause reads over the parameters of one of its applications.

use super::vocabulary::{LARGEST_SEED, Role, Seed, Vocabulary};
use crate::{
    generalize::{binders_of, miniscope, next_binder},
    problem::Clause,
    restrict::{IndexDomain, Trigger},
    term::{Op, Set, Sort, Substitution, Term, Var},
};

const MOST_BINDERS: usize = 4;

fn is_covered(variable: &Term, view: &Substitution) -> bool {
    view.contains_key(variable) || matches!(variable.as_var(), Some(Var::Index(_) | Var::Fresh("scale", _)))
}

/// `term` under `view`, if that covers all its variables but the binders and the scale's symbols.
pub fn translate(term: &Term, view: &Substitution) -> Option<Term> {
    term.variables().iter().all(|variable| is_covered(variable, view)).then(|| term.substitute(view))
}

/// The formula with binders for the variables that `view` lacks, if those are a few possible indices.
pub fn with_binders(formula: &Term, view: &Substitution) -> Option<Term> {
    let (mut view, mut taken) = (view.clone(), binders_of(formula));
    for variable in formula.variables() {
        if !is_covered(&variable, &view) && !variable.is_bool() && IndexDomain::of(variable.sort()).is_some() {
            taken.push(next_binder(&taken, variable.sort()));
            view.extend(taken.last().map(|binder| (variable, binder.clone())));
        }
    }
    if taken.len() > MOST_BINDERS { None } else { translate(formula, &view) }
}

/// The conjuncts of the guard, with each quantifier around only what mentions its variable.
pub fn conjuncts(clause: &Clause) -> Vec<Term> {
    let split = |part: &Term| if part.has_quantifier() { miniscope(part).conjuncts() } else { vec![part.clone()] };
    clause.guard.iter().flat_map(split).collect()
}

/// The atoms and the outermost quantifiers of a formula, also those inside its terms.
fn atoms(formula: &Term) -> Vec<Term> {
    let (mut reached, mut next) = (Set::from_iter([formula.clone()]), 0);
    while let Some(current) = reached.get_index(next).cloned() {
        next += 1;
        reached.extend(current.args().iter().filter(|_| current.binder().is_none()).cloned());
    }
    reached.into_iter().filter(|term| term.is_bool() && !is_connective(term)).collect()
}

pub fn is_connective(term: &Term) -> bool {
    matches!(term.op(), Op::And | Op::Or | Op::Not | Op::Ite | Op::Const(_))
        || (*term.op() == Op::Eq && term.args()[0].is_bool())
}

/// The term with each read going to the array underneath its stores.
pub fn without_stores(term: &Term) -> Term {
    term.rewrite(|part| match part.op() {
        Op::Store | Op::Ite if part.sort().is_array() => {
            Trigger::roots(part).into_iter().find(|root| root.sort() == part.sort())
        }
        _ => None,
    })
}

/// The values that the `ite`s at the top of a small term choose among; any other term is its own only value.
pub fn choices(term: &Term) -> Vec<Term> {
    let mut parts = std::iter::once(term.clone()).chain(term.args().iter().filter(|_| *term.op() == Op::Add).cloned());
    match parts.find(|part| *part.op() == Op::Ite && term.size() < LARGEST_SEED) {
        Some(choice) => {
            choice.args()[1..].iter().flat_map(|value| choices(&term.replace(&choice, value))).take(16).collect()
        }
        None => vec![term.clone()],
    }
}

pub fn reads(term: &Term) -> impl Iterator<Item = Term> + use<> {
    term.subterms().into_iter().filter(|part| *part.op() == Op::Select && part.is_closed())
}

impl Vocabulary {
    /// Adds a formula whole, its atoms and reads, and those of the bodies of its quantifiers.
    pub fn add_formula(&mut self, formula: &Term, view: &Substitution, seed: Seed) {
        translate(formula, view).into_iter().for_each(|whole| self.add(whole, seed));
        self.add_parts(formula, view, seed);
    }

    pub fn add_parts(&mut self, formula: &Term, view: &Substitution, seed: Seed) {
        // Outside a property a number that the clause chooses is an arbitrary input, and no index.
        let is_index = |local: &Term| seed.role == Role::Goal || matches!(local.sort(), Sort::Opaque(_));
        let read = |term: &Term| match term.variables().iter().all(|it| is_covered(it, view) || is_index(it)) {
            true => with_binders(term, view),
            false => None,
        };
        for atom in atoms(formula) {
            for part in std::iter::once(atom.clone()).chain(reads(&atom)) {
                read(&without_stores(&part)).into_iter().for_each(|part| self.add(part, seed));
            }
            let Some(sort) = atom.binder().filter(|_| atom.size() <= 4 * LARGEST_SEED) else { continue };
            let Some(own) = with_binders(&atom, view).filter(|own| own.op() == atom.op()) else { continue };
            let body = own.instance(&next_binder(&binders_of(&own), sort));
            let identity: Substitution = self.variables.iter().map(|it| (it.clone(), it.clone())).collect();
            // Inside a property's own quantifier, a body is no claim about all cells.
            let seed = seed.at_best(Role::Effect);
            self.add_claim(&body.signed(matches!(atom.op(), Op::Forall(_))).nnf(), &identity, seed);
            self.add_parts(&body, &identity, seed);
        }
    }

    /// Adds a disjunction whole, and without the tests that read nothing, which leaves its range open.
    pub fn add_claim(&mut self, claim: &Term, view: &Substitution, seed: Seed) {
        let on_cells = Term::any(claim.disjuncts().into_iter().filter(Term::has_read));
        let whole = with_binders(claim, view);
        let is_kept = |part: &Term| part.has_read() || (part.has_index() && !matches!(part.op(), Op::Le | Op::Lt));
        let on_index = whole.iter().map(|whole| Term::any(whole.disjuncts().into_iter().filter(is_kept)));
        for part in with_binders(&on_cells, view).into_iter().chain(on_index) {
            self.add(part, seed);
        }
        whole.into_iter().for_each(|whole| self.add(whole, seed.at_best(Role::Whole)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    #[test]
    fn an_index_that_the_view_lacks_becomes_a_binder_and_an_array_cannot() {
        let read = formula("(= (select a i) 0)");
        let array = read.variables().into_iter().find(|it| it.sort().is_array()).unwrap();
        let view = crate::problem::Application { predicate: 0, args: vec![Term::int(1), array] }.view();
        assert_eq!(with_binders(&read, &view).unwrap().to_string(), "(= (select x1 k0) 0)");
        assert_eq!(with_binders(&formula("(= (select b i) 0)"), &view), None);
        assert_eq!(translate(&read, &view), None);
    }
}
