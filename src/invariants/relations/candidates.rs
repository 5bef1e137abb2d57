//! What is known of one predicate: equations among its numeric terms, and the candidate facts that no state has broken.

use super::hull::{Hull, coordinate};
use crate::{
    invariants::sources::calls::calls,
    problem::{Horn, Spec},
    term::{Op, RealOp, Substitution, Term, Value, subterms, unique},
};
use itertools::Itertools;

const MOST_CONSTANTS: usize = 8;
const MOST_FACTS: usize = 600;

pub struct Candidates {
    /// Parameters first, so that an equation defines a call by them.
    terms: Vec<Term>,
    hull: Hull,
    facts: Vec<Term>,
}

fn is_number(term: &Term) -> bool {
    term.is_int() || term.is_real()
}

/// Both ways round, each strict and not. Terms that are no numbers can only be equal.
fn comparisons(left: &Term, right: &Term) -> Vec<Term> {
    match left.sort() {
        sort if sort != right.sort() => Vec::new(),
        _ if is_number(left) => vec![left.at_most(right), right.at_most(left), left.below(right), right.below(left)],
        _ => vec![left.equals(right)],
    }
}

/// The comparisons that the clauses make, and the negated queries, as they read over the predicate's parameters.
fn stated(horn: &Horn, predicate: usize) -> (Vec<Term>, Vec<Term>) {
    let (mut atoms, mut goals) = (Vec::new(), Vec::new());
    for clause in &horn.clauses {
        for application in clause.applications().filter(|it| it.predicate == predicate) {
            let pairs = application.args.iter().cloned().zip(horn.params[predicate].iter().cloned());
            let view: Substitution = pairs.rev().filter(|(arg, _)| arg.is_var()).collect();
            let is_seen = |term: &&Term| term.is_closed() && term.variables().iter().all(|it| view.contains_key(it));
            for part in subterms(&clause.guard).iter().filter(|part| part.is_bool()).filter(is_seen) {
                match part.substitute(&view).view() {
                    (Op::Eq | Op::Le | Op::Lt | Op::Real(RealOp::Le | RealOp::Lt), [left, right]) => {
                        atoms.extend(comparisons(left, right));
                    }
                    (Op::Data(_) | Op::Rec(_), _) => {
                        atoms.extend([true, false].map(|it| part.substitute(&view).signed(it)))
                    }
                    _ => {}
                }
            }
            if clause.head.is_none() {
                goals.push(Term::all(clause.guard.iter().filter(is_seen).cloned()).substitute(&view).negated());
            }
        }
    }
    (atoms, goals)
}

impl Candidates {
    /// A later `round` has more calls, and facts of two cases.
    pub fn new(spec: &Spec, horn: &Horn, predicate: usize, round: usize) -> Candidates {
        let params = &horn.params[predicate];
        let calls = calls(&spec.simplified, params, round > 0, 24 << round);
        let all: Vec<&Term> = params.iter().chain(&calls).collect();
        let constants = spec.constants().into_iter().take(MOST_CONSTANTS).map(Term::constant);
        let constants = unique([Term::int(0), Term::real(0)].into_iter().chain(constants));
        let (atoms, goals) = stated(horn, predicate);
        let flags = all.iter().filter(|it| it.is_bool()).flat_map(|flag| [flag.signed(true), flag.negated()]);
        let mut facts: Vec<Term> = flags.chain(goals).chain(atoms).collect();
        let tests = unique(facts.iter().filter(|it| it.has_variable()).cloned());
        facts.extend(params.iter().cartesian_product(&constants).flat_map(|(it, bound)| comparisons(it, bound)));
        for (at, term) in all.iter().enumerate() {
            facts.extend(params.iter().take(at).flat_map(|param| comparisons(term, param)));
        }
        let mut facts = unique(facts.into_iter().filter(Term::has_variable));
        facts.truncate(MOST_FACTS);
        if round > 1 {
            let cases = tests.iter().cartesian_product(&facts).map(|(test, fact)| test.or(fact));
            facts = unique(facts.iter().cloned().chain(cases.filter(Term::has_variable)).take(4 * MOST_FACTS));
        }
        let terms: Vec<Term> = all.into_iter().filter(|it| is_number(it)).cloned().collect();
        Candidates { hull: Hull::empty(terms.len()), terms, facts }
    }

    /// The lemmas that every state so far satisfies; before the first, one of them is `false`.
    pub fn lemmas(&self) -> Vec<Term> {
        unique(self.hull.equations(&self.terms).into_iter().chain(self.facts.iter().cloned()))
    }

    /// The terms whose values describe a state.
    pub fn probes(&self) -> Vec<Term> {
        [&self.terms[..], &self.facts].concat()
    }

    /// Takes in a state, as the values of the probes. One that is irrational leaves no equation.
    pub fn admit(&mut self, values: &[Option<&Value>]) {
        let (point, truths) = values.split_at(self.terms.len());
        match point.iter().map(|value| coordinate((*value)?)).collect::<Option<Vec<_>>>() {
            Some(point) => self.hull.add(&point),
            None => self.give_up_equations(),
        }
        let mut truths = truths.iter();
        self.facts.retain(|_| truths.next().copied().flatten().is_some_and(Value::is_true));
    }

    pub fn give_up_equations(&mut self) {
        (self.terms, self.hull) = (Vec::new(), Hull::empty(0));
        self.hull.add(&[]);
    }
}
