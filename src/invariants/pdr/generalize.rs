//! From a blocked cube to a stronger lemma: with fewer literals, with two bounds added up, or along the line that
//! earlier lemmas of the same shape follow.

use super::{
    Search,
    cube::{Cube, Literal},
    system::Blocking,
    variables::{HEAD, next},
};
use crate::{
    run::Stop,
    term::{Evaluator, Int, Linear, Model, Term, subterms},
};
use dashu_int::ops::Abs;
use itertools::Itertools;

/// Dropping literals ends after this many in a row have been needed.
const MOST_FAILURES: usize = 12;
/// A cube of more bounds than this has too many pairs to try.
const MOST_BOUNDS: usize = 5;
const TRIES_FOR_A_PAIR: usize = 3;
const WEIGHTS: [(i64, i64); 7] = [(1, 1), (1, 2), (1, 3), (2, 3), (1, 4), (1, 5), (1, 10)];

/// A blocked cube as it grows.
struct Growth {
    predicate: usize,
    cube: Cube,
    /// The level that it must stay blocked at, and the one that it is blocked up to.
    needed: usize,
    level: usize,
    /// Derived states, which no larger cube may have.
    states: Vec<Model>,
    wanted: Vec<Term>,
}

impl Growth {
    fn admits(&self, cube: &Cube, evaluator: &mut Evaluator) -> bool {
        self.states.iter().rev().all(|state| {
            evaluator.load(state, &[]);
            !cube.literals().iter().all(|literal| evaluator.eval(&literal.term).is_true())
        })
    }
}

fn bounds(cube: &Cube) -> Vec<&Literal> {
    cube.literals().iter().filter(|literal| literal.constant.is_some()).collect()
}

impl Search<'_> {
    /// Learns lemmas that exclude the cube, which is blocked up to `level`. Returns the last cube and the best level.
    pub(super) fn generalize(
        &mut self,
        predicate: usize,
        cube: Cube,
        needed: usize,
        level: usize,
    ) -> Result<(Cube, usize), Stop> {
        let adds_bounds = self.is_recursive[predicate] && bounds(&cube).len() > 1;
        let variables = if adds_bounds {
            subterms(cube.literals().iter().map(|it| &it.term)).into_iter().filter(Term::is_var).collect()
        } else {
            Vec::new()
        };
        let wanted = variables.iter().map(next).collect();
        let mut growth = Growth { predicate, cube, needed, level, states: Vec::new(), wanted };
        self.drop_literals(&mut growth)?;
        // A sum may hold only because the level is low, so the plain lemma is kept too.
        let level = self.learn_from(&growth);
        let plain = growth.cube.clone();
        while adds_bounds && self.add_two_bounds(&mut growth)? {}
        Ok(if growth.cube == plain {
            (plain, level)
        } else {
            (growth.cube.clone(), level.max(self.learn_from(&growth)))
        })
    }

    fn learn_from(&mut self, growth: &Growth) -> usize {
        let level = self.capped(growth.level);
        self.describe(growth.predicate, || growth.cube.negation(), "a lemma of", level);
        growth.cube.literals().iter().for_each(|it| *self.activity.entry(it.shape.clone()).or_default() += 1);
        self.learn(growth.predicate, growth.cube.clone(), level);
        level
    }

    /// Takes the larger cube if it is blocked too.
    fn try_cube(&mut self, growth: &mut Growth, larger: &Cube) -> Result<bool, Stop> {
        match self.system.block(growth.predicate, larger, growth.needed, &growth.wanted)? {
            Blocking::Blocked(core, level) => {
                (growth.cube, growth.level) = (core, level);
                return Ok(true);
            }
            Blocking::Open(model) if !model.is_empty() => {
                growth.states.push(self.system.state(growth.predicate, HEAD, &model));
            }
            _ => {}
        }
        Ok(false)
    }

    fn drop_literals(&mut self, growth: &mut Growth) -> Result<(), Stop> {
        let mut order = growth.cube.literals().to_vec();
        // What other lemmas have needed is likely to be needed again.
        order.sort_by_key(|literal| {
            (self.activity.get(&literal.shape).copied().unwrap_or(0), literal.constant.is_none())
        });
        let mut failures = 0;
        for literal in order {
            let larger = growth.cube.filtered(|_, other| *other != literal);
            if larger == growth.cube || larger.literals().is_empty() || failures == MOST_FAILURES {
                continue;
            }
            failures = if growth.admits(&larger, &mut self.evaluator) && self.try_cube(growth, &larger)? {
                0
            } else {
                failures + 1
            };
        }
        Ok(())
    }

    /// Replaces two bounds by a weighted sum of them, which is the form that Farkas' lemma gives an interpolant.
    fn add_two_bounds(&mut self, growth: &mut Growth) -> Result<bool, Stop> {
        let cube = growth.cube.clone();
        let bounds = bounds(&cube);
        for [first, second] in bounds.iter().array_combinations().filter(|_| bounds.len() <= MOST_BOUNDS) {
            let rest = cube.filtered(|_, literal| literal != *first && literal != *second);
            let (Some(first), Some(second)) = (first.form(), second.form()) else { continue };
            let mut tries = 0;
            for sum in weighted_sums(&first, &second) {
                let larger = rest.with(sum);
                if growth.admits(&larger, &mut self.evaluator) {
                    tries += 1;
                    if self.try_cube(growth, &larger)? {
                        return Ok(true);
                    }
                }
                if tries == TRIES_FOR_A_PAIR {
                    break;
                }
            }
        }
        Ok(false)
    }
}

fn weighted_sum(first: &Linear, first_weight: &Int, second: &Linear, second_weight: &Int) -> Term {
    let mut sum = first.clone().scaled(first_weight);
    sum.add(&second.term(), second_weight);
    sum.at_most_zero()
}

/// Sums of two bounds: first those in which a variable cancels, and then by the size of their weights.
fn weighted_sums<'f>(first: &'f Linear, second: &'f Linear) -> impl Iterator<Item = Term> + 'f {
    let cancelling = first.atoms.iter().filter_map(|(atom, own)| {
        let other = second.atoms.get(atom)?;
        (own.signum() != other.signum()).then(|| (other.abs(), own.abs()))
    });
    let small = WEIGHTS.iter().flat_map(|&(one, other)| [(one, other), (other, one)]);
    let weights = cancelling.chain(small.map(|(one, other)| (Int::from(one), Int::from(other)))).unique();
    // Opposite bounds add up to a constant.
    weights.map(|(one, other)| weighted_sum(first, &one, second, &other)).take_while(|sum| sum.as_value().is_none())
}

/// The union of the cubes that go on from `earlier` and `later` in equal steps, as far as one cube can say it.
pub fn extrapolated(earlier: &Cube, later: &Cube) -> Option<Cube> {
    let (mut terms, mut tightening, mut loosening) = (Vec::new(), Vec::new(), Vec::new());
    for (old, new) in earlier.literals().iter().zip(later.literals()) {
        match (old.form(), new.constant.as_ref()) {
            (Some(form), Some(constant)) if *constant < form.constant => {
                loosening.push((&form.constant - constant, form))
            }
            (Some(form), Some(constant)) if *constant > form.constant => {
                tightening.push((constant - &form.constant, form));
                terms.push(old.term.clone());
            }
            _ => terms.push(old.term.clone()),
        }
    }
    if loosening.is_empty() {
        return None;
    }
    for ((loose_step, loose), (tight_step, tight)) in loosening.iter().cartesian_product(&tightening) {
        if loose_step == tight_step && loose.clone().scaled(&Int::NEG_ONE) == *tight {
            // The two are an equation, which holds only at whole steps.
            terms.push(super::projection::divides(tight_step, tight.clone()));
        } else {
            terms.push(weighted_sum(loose, tight_step, tight, loose_step));
        }
    }
    Some(Cube::new(terms))
}

#[cfg(test)]
mod tests {
    use super::{super::cube::cube, *};

    #[test]
    fn a_series_of_cubes_is_extrapolated_to_its_line() {
        let line = extrapolated(&cube("(and p (<= i 1) (>= n 3))"), &cube("(and p (<= i 2) (>= n 5))"));
        assert_eq!(line, Some(cube("(and p (>= n 3) (<= (+ (* 2 i) 1) n))")));
        assert_eq!(extrapolated(&cube("(= i 1)"), &cube("(= i 3)")), Some(cube("(and (>= i 1) (= (mod i 2) 1))")));
        assert_eq!(extrapolated(&cube("(<= i 2)"), &cube("(<= i 1)")), None);
    }

    #[test]
    fn the_first_sum_cancels_a_variable() {
        let form = |text: &str| cube(text).literals()[0].form().unwrap();
        let first = weighted_sums(&form("(<= (* 3 i) n)"), &form("(<= 2 i)")).next();
        assert_eq!(Cube::new(first), cube("(<= 6 n)"));
    }
}
