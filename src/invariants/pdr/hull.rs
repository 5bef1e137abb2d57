//! The least description of some states by equations, congruences and widened bounds, grown a state at a time.

use super::projection::divides;
use crate::term::{Int, Linear, Model, Term, evaluate};
use dashu_int::ops::{Abs, Gcd};
use itertools::Itertools;

/// With more integers than this, their differences get no bounds; with more than the second number, nor do their sums.
const MOST_FOR_DIFFERENCES: usize = 14;
const MOST_FOR_SUMS: usize = 5;
/// A bound follows the states once, then moves to thresholds, and is dropped after this many moves.
const MOST_MOVES: usize = 4;
const LARGEST_MODULUS: i64 = 16;

/// That the form is at most zero.
struct Bound {
    form: Linear,
    moves: usize,
    literal: Term,
}

pub struct Hull {
    equations: Vec<Linear>,
    congruences: Vec<(Linear, Int)>,
    bounds: Vec<Bound>,
    /// Booleans with one value so far, and pairs of other variables that have been equal.
    others: Vec<Term>,
}

fn value(form: &Linear, state: &Model) -> Int {
    let product = |(variable, factor): (&Term, &Int)| Some(factor * state.get(variable)?.as_int()?);
    form.atoms.iter().filter_map(product).sum::<Int>() + &form.constant
}

fn plus(mut form: Linear, factor: &Int, other: &Linear) -> Linear {
    other.atoms.iter().for_each(|(atom, scale)| form.add_atom(atom, &(factor * scale)));
    form.constant += factor * &other.constant;
    form
}

/// The form, shifted to be zero in the state.
fn through(mut form: Linear, state: &Model) -> Linear {
    form.constant -= value(&form, state);
    form
}

/// Any few states lie on some plane. Its equation has several large factors, and a question with it can be too hard.
fn is_accidental(equation: &Linear) -> bool {
    equation.atoms.values().filter(|factor| factor.abs() > Int::from(LARGEST_MODULUS)).count() > 2
}

impl Hull {
    /// Only a `relational` hull has bounds on two variables.
    pub fn new(state: &Model, relational: bool) -> Hull {
        let integers: Vec<Linear> = state.keys().filter(|variable| variable.is_int()).map(Linear::of).collect();
        let mut forms = integers.clone();
        for (sign, most) in [(Int::NEG_ONE, MOST_FOR_DIFFERENCES), (Int::ONE, MOST_FOR_SUMS)] {
            if relational && integers.len() <= most {
                forms.extend(integers.iter().array_combinations().map(|[one, other]| plus(one.clone(), &sign, other)));
            }
        }
        let forms = forms.into_iter().flat_map(|form| [form.clone().scaled(&Int::NEG_ONE), form]);
        let bound = |form: Linear| Bound { literal: form.clone().at_most_zero(), form, moves: 0 };
        let flags = state.iter().filter(|it| it.0.is_bool()).map(|(flag, value)| flag.signed(value.is_true()));
        let pairs = state.iter().filter(|it| !it.0.is_int() && !it.0.is_bool()).array_combinations();
        let equal = pairs.filter(|[one, other]| one.0.sort() == other.0.sort() && one.1.same(other.1));
        Hull {
            equations: integers.into_iter().map(|form| through(form, state)).collect(),
            congruences: Vec::new(),
            bounds: forms.map(|form| bound(through(form, state))).collect(),
            others: flags.chain(equal.map(|[one, other]| one.0.equals(other.0))).collect(),
        }
    }

    /// Takes in a state. `thresholds` are sorted.
    pub fn add(&mut self, state: &Model, thresholds: &[Int]) {
        if !self.others.is_empty() {
            let variables: Model = state
                .iter()
                .filter(|it| it.0.is_var())
                .map(|(variable, value)| (variable.clone(), value.clone()))
                .collect();
            self.others.retain(|literal| evaluate(literal, &variables, &[]).is_true());
        }
        self.bounds.retain_mut(|bound| {
            let excess = value(&bound.form, state);
            if excess <= Int::ZERO {
                return true;
            }
            let reached = excess - &bound.form.constant;
            let is_usable = |threshold: &&Int| bound.form.atoms.len() == 1 || threshold.abs() <= Int::from(2);
            let limit = match bound.moves {
                0 => Some(&reached),
                MOST_MOVES => None,
                _ => thresholds.iter().filter(is_usable).find(|threshold| **threshold >= reached),
            };
            let Some(limit) = limit else { return false };
            (bound.form.constant, bound.moves) = (-limit, bound.moves + 1);
            bound.literal = bound.form.clone().at_most_zero();
            true
        });
        let broken = self.broken_equation(state);
        let (mut failing, kept): (Vec<_>, Vec<_>) =
            self.congruences.drain(..).partition(|(form, modulus)| !(value(form, state) % modulus).is_zero());
        self.congruences = kept;
        // A failing congruence may be mended by a multiple of something else that held so far, and fails now.
        let mut spare: Vec<(Linear, Int)> = broken.into_iter().map(|equation| (equation, Int::ZERO)).collect();
        for (form, modulus) in failing.drain(..) {
            let usable = spare.iter().filter(|(_, other)| (other % &modulus).is_zero());
            let mut sums =
                usable.cartesian_product(1..LARGEST_MODULUS).map(|(it, k)| plus(form.clone(), &k.into(), &it.0));
            match sums.find(|sum| (value(sum, state) % &modulus).is_zero()) {
                Some(mended) => self.congruences.push((mended, modulus)),
                None => spare.push((form, modulus)),
            }
        }
        let weakened = spare.into_iter().map(|(form, modulus)| (Int::from(value(&form, state).gcd(modulus)), form));
        let useful = weakened.filter(|(modulus, _)| (Int::from(2)..=LARGEST_MODULUS.into()).contains(modulus));
        self.congruences.extend(useful.map(|(modulus, form)| (form, modulus)));
    }

    /// Combines the equations by Euclid's algorithm until the state breaks at most one, and takes that one out.
    fn broken_equation(&mut self, state: &Model) -> Option<Linear> {
        let mut broken: Vec<Linear> = self.equations.extract_if(.., |form| !value(form, state).is_zero()).collect();
        loop {
            broken.sort_by_cached_key(|form| std::cmp::Reverse((value(form, state).abs(), form.atoms.len())));
            let pivot = broken.pop()?;
            for form in std::mem::take(&mut broken) {
                let quotient = value(&form, state) / value(&pivot, state);
                let reduced = plus(form, &-quotient, &pivot);
                if value(&reduced, state).is_zero() { self.equations.push(reduced) } else { broken.push(reduced) }
            }
            if broken.is_empty() {
                return Some(pivot);
            }
            broken.push(pivot);
        }
    }

    /// Whether the variable has bounds that are at most `width` apart.
    pub fn confines(&self, variable: &Term, width: i64) -> bool {
        let is_own = |form: &&Linear| form.atoms.len() == 1 && form.atoms.contains_key(variable);
        let own: Vec<&Linear> = self.bounds.iter().map(|bound| &bound.form).filter(is_own).collect();
        matches!(own[..], [lower, upper] if -(&lower.constant + &upper.constant) <= Int::from(width))
    }

    /// Its literals, without accidental equations, and without the bounds that an equation or two simpler bounds imply.
    pub fn literals(&self) -> Vec<Term> {
        let single = |atom: &Term, factor: &Int| {
            let mut singles = self.bounds.iter().map(|bound| &bound.form).take_while(|form| form.atoms.len() == 1);
            singles.find(|form| form.atoms.get(atom) == Some(factor)).map(|form| &form.constant)
        };
        let is_implied = |bound: &&Bound| {
            let Linear { atoms, constant } = &bound.form;
            let by_singles = atoms.iter().map(|(atom, factor)| single(atom, factor)).sum::<Option<Int>>();
            let is_opposite = |other: &Bound| {
                other.form.atoms.keys().eq(atoms.keys())
                    && plus(other.form.clone(), &Int::ONE, &bound.form) == Linear::default()
            };
            (atoms.len() > 1 && by_singles.is_some_and(|sum| sum >= *constant))
                || (bound.moves == 0 && self.bounds.iter().filter(|it| it.moves == 0).any(is_opposite))
        };
        let equations =
            self.equations.iter().filter(|form| !is_accidental(form)).map(|form| form.clone().equal_to_zero());
        let congruences = self.congruences.iter().map(|(form, modulus)| divides(modulus, form.clone()));
        let bounds = self.bounds.iter().filter(|bound| !is_implied(bound)).map(|bound| bound.literal.clone());
        self.others.iter().cloned().chain(equations).chain(bounds).chain(congruences).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        properties::{formula, z3},
        term::{Answer, Value},
    };

    #[test]
    fn a_plane_through_scattered_points_is_not_stated() {
        let variables = [0, 1, 2].map(Term::index);
        let equations = |points: [[i64; 3]; 3]| {
            let states = points.map(|point| Model::from_iter(variables.iter().cloned().zip(point.map(Value::int))));
            let mut hull = Hull::new(&states[0], false);
            states.iter().for_each(|state| hull.add(state, &[]));
            hull.literals()
                .iter()
                .filter(|it| {
                    *it.op() == crate::term::Op::Eq && it.variables().len() == 3 && !it.to_string().contains("mod")
                })
                .count()
        };
        assert_eq!(equations([[0, 0, 0], [1, 0, 100], [0, 1, 1]]), 1);
        assert_eq!(equations([[0, 0, 0], [17, 3, -11], [2, 19, 7]]), 0);
    }

    #[test]
    fn points_on_a_line_give_its_equation_its_stride_and_its_start() {
        let [i, n] = ["(< i 0)", "(< n 0)"].map(|text| formula(text).variables()[0].clone());
        let state =
            |step: i64| Model::from_iter([(i.clone(), Value::int(2 * step + 1)), (n.clone(), Value::int(6 * step))]);
        let mut hull = Hull::new(&state(0), true);
        [3, 5, 9].into_iter().for_each(|step| hull.add(&state(step), &[]));
        let expected = formula("(and (= (+ n 3) (* 3 i)) (= (mod i 2) 1) (<= 1 i))");
        assert!(matches!(z3(&[Term::all(hull.literals()).equals(&expected).negated()]), Answer::Unsat(_)));
    }
}
