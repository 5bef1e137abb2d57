//! Existentials: that a witness exists, in some range or for some relations.

use super::{
    Atom, Role, Source, Tier, Vocabulary,
    enumerated::{CLAIM, Terms, apart, extras},
    reading::{conjuncts, translate, with_binders},
};
use crate::{
    generalize::{binders_of, range_variants},
    problem::{Application, Clause},
    restrict::IndexDomain,
    term::{Op, Sort, Term},
};
use itertools::Itertools;

/// A clause that chooses an index says that there is one.
pub fn read(vocabulary: &mut Vocabulary, clause: &Clause, application: &Application) {
    let mut view = application.view();
    let locals: Vec<Term> = clause.variables().into_iter().filter(|it| !view.contains_key(it)).collect();
    let mut facts = conjuncts(clause);
    let seed = Source::Witnesses.seed(Role::Effect);
    for local in locals.iter().filter(|local| matches!(local.sort(), Sort::Opaque(_))) {
        let is_about = |part: &&Term| part.contains(local) && with_binders(part, &view).is_some();
        let about: Vec<Term> = facts.iter().filter(is_about).cloned().collect();
        for body in about.iter().filter(|part| part.has_quantifier()).cloned().chain([Term::all(about.clone())]) {
            let witnessed = with_binders(&body.exists(std::slice::from_ref(local)), &view);
            witnessed.filter(|it| it.binder_depth() > 1).into_iter().for_each(|it| vocabulary.add(it, seed));
        }
    }
    if !clause.body.is_empty() {
        return;
    }
    // What the start says of an arbitrary cell holds of some cell.
    for (position, arg) in application.args.iter().enumerate() {
        let param = Term::param(position, arg.sort());
        facts.push(match arg.view() {
            (Op::Store, [_, index, value]) => param.select(index).equals(value),
            _ => param.equals(arg),
        });
        view.insert(param.clone(), param);
    }
    for local in locals.into_iter().filter(Term::is_int) {
        let about = Term::all(facts.iter().filter(|part| part.contains(&local)).cloned());
        let witnessed = translate(&about.exists(&[local]), &view).filter(|_| about.has_read());
        witnessed.into_iter().for_each(|it| vocabulary.add(it, seed));
    }
}

/// An atom that a lemma only claims. To assume one is to have more binders.
fn claimed(formula: Term, cost: u32) -> Atom {
    Atom { formula, costs: [Some(cost), None], tier: Tier::Rich, source: Source::Witnesses }
}

impl Terms<'_> {
    /// The stated existentials over other ranges, and enumerated ones.
    pub fn existentials(&self) -> Vec<Atom> {
        let ends = self.ends(&Sort::Int);
        let uppers: Vec<Term> = ends.iter().filter(|end| end.has_variable()).cloned().collect();
        let ranged = |quantifier: &Term| range_variants(quantifier, &[Term::int(0)], &uppers);
        let stated = self.seeds().into_keys().filter(|seed| seed.binder() == Some(&Sort::Int)).take(6);
        let mut atoms: Vec<Atom> = stated
            .flat_map(|it| ranged(&it))
            .map(|it| Atom { source: Source::Witnesses, ..Atom::new(it, CLAIM + 1, Tier::Plain) })
            .collect();
        for numbers in self.numbers().values() {
            for cell in numbers.iter().filter(|it| it.has_read() && binders_of(it).len() == 1).take(4) {
                let holds = |value: &Term| cell.equals(&apart(value, cell)).exists(&binders_of(cell));
                let somewhere = numbers.iter().filter(|value| *value != cell && (value.has_index() || value.is_var()));
                atoms
                    .extend(somewhere.take(6).flat_map(|value| ranged(&holds(value))).map(|it| claimed(it, CLAIM + 2)));
            }
        }
        atoms.extend(self.over_relations());
        atoms
    }

    /// Whether no clause writes the relation that the term reads.
    fn is_fixed(&self, read: &Term) -> bool {
        read.variables().iter().all(|variable| !self.changed.contains(variable))
    }

    /// `∃. r`, `∃y. r(y) ∧ s(y)` and `∃y ∀z. r(z, y) ⇒ s(z)`, for relations over declared sorts.
    fn over_relations(&self) -> Vec<Atom> {
        let is_element = |binder: &Term| IndexDomain::of(binder.sort()) == Some(IndexDomain::Elements);
        let with_binders = |reads: Vec<Term>| {
            let relations = reads.into_iter().filter(Term::is_bool).map(|read| (binders_of(&read), read));
            relations.filter(|(binders, _)| binders.iter().all(is_element)).collect::<Vec<_>>()
        };
        let mut atoms = Vec::new();
        for (binders, read) in with_binders(self.all_reads(2))
            .into_iter()
            .filter(|(binders, read)| binders.len() + extras(read) as usize <= 4)
        {
            for hidden in binders.into_iter().powerset().skip(1) {
                atoms.extend(
                    [true, false].map(|truth| claimed(read.signed(truth).exists(&hidden), CLAIM + 2 + extras(&read))),
                );
            }
        }
        let plain = with_binders(self.plain_reads());
        for ((own, first), (_, second)) in plain.iter().cartesian_product(&plain) {
            let second = apart(second, first);
            let others = binders_of(&second);
            for (shared, other) in own.iter().cartesian_product(&others).filter(|(a, b)| a.sort() == b.sort()) {
                let (second, shared) = (second.replace(other, shared), std::slice::from_ref(shared));
                if own.len() + others.len() <= 5 {
                    let pairs = [true, false].map(|truth| first.and(&second.signed(truth)).exists(shared).sorted());
                    atoms.extend(pairs.map(|pair| claimed(pair, CLAIM + 4)));
                }
                if let [_, _] = &own[..]
                    && self.is_fixed(first)
                    && let Some(set) = own.iter().find(|it| it.sort() != shared[0].sort())
                    && others.iter().all(|it| it.sort() != set.sort())
                {
                    let quorum = first.implies(&second).forall(shared).exists(std::slice::from_ref(set));
                    atoms.push(claimed(quorum, CLAIM + 4));
                    atoms.extend(members_with_two_properties(first, &second, &shared[0], &plain));
                }
            }
        }
        atoms
    }
}

/// `∃y. member(y) ∧ known(y) ∧ ¬other(y)`: some member of a quorum has done one thing and not another.
fn members_with_two_properties(
    member: &Term,
    known: &Term,
    shared: &Term,
    relations: &[(Vec<Term>, Term)],
) -> Vec<Atom> {
    let (both, mut atoms) = (member.and(known), Vec::new());
    for (_, other) in relations.iter().filter(|(own, _)| (2..=3).contains(&own.len()) && binders_of(known).len() <= 2) {
        let other = apart(other, &both);
        let binders = binders_of(&other);
        let is_about_sets = binders
            .iter()
            .any(|it| it.sort() != shared.sort() && binders_of(member).iter().any(|set| set.sort() == it.sort()));
        for own in binders.iter().filter(|own| own.sort() == shared.sort() && !is_about_sets) {
            atoms.push(claimed(
                both.and(&other.replace(own, shared).negated()).exists(std::slice::from_ref(shared)),
                CLAIM + 6,
            ));
        }
    }
    atoms
}

#[cfg(test)]
mod tests {
    use super::{
        super::{enumerated::tests::*, testing::*},
        *,
    };

    const QUORUM: &str = "(exists ((k Q)) (forall ((j N)) (or (select x1 j) (not (select (select x0 j) k)))))";

    #[test]
    fn a_guard_about_a_chosen_quorum_says_that_there_is_one() {
        assert_has(&seeds(VOTES, 0, Source::Witnesses), QUORUM);
    }

    #[test]
    fn relations_are_joined_on_a_witness() {
        let found = atoms(VOTES, |_, terms| terms.existentials());
        assert_has(&found, "(exists ((k N)) (and (select x1 k) (select (select x0 k) k0)))");
    }
}
