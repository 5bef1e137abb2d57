//! Random inputs. Each palette has a character of its own, so that over many of them rare tests come out both ways.

use crate::{
    enumerate::{Columns, Group},
    term::{Array, Background, Datatype, Int, Rational, Sort, Term, Value},
};
use fastrand::Rng;
use std::{ops::RangeInclusive, sync::Arc};

/// `count` random examples for the vector evaluator.
pub fn random_rows(variables: &[Term], constants: &[Value], count: usize, rng: &mut Rng) -> Columns {
    let group = |_| {
        let palette = Palette::new(constants, 8, rng);
        Group::single(variables.iter().map(|variable| palette.value(variable.sort(), rng)).collect(), (-1..9).collect())
    };
    Columns::new(variables, (0..count).map(group).collect(), false)
}

/// A palette of a problem with more constants has a sample of them.
const MOST_CONSTANTS: usize = 256;

pub struct Palette {
    constants: Vec<Value>,
    scalars: RangeInclusive<i64>,
    elements: RangeInclusive<i64>,
    /// In how many of eight draws a constant of the problem is taken.
    constant_odds: u8,
    /// If set, all arrays are alike but for a few cells, so that comparisons of them run long.
    shared_noise: Option<u64>,
    /// If set, integer arrays are monotone near zero, with steps in this direction; at 0 they are constant there.
    slope: Option<i64>,
    /// How many values an array holds. With one or two, its cells agree with each other as random ones never do.
    variety: usize,
}

impl Palette {
    /// `reach` is about the largest scalar.
    pub fn new(constants: &[Value], reach: i64, rng: &mut Rng) -> Palette {
        let scalars = match rng.u8(..8) {
            0 => -2..=2,
            1 | 2 => -reach..=reach,
            3 | 4 => 0..=reach,
            _ => 2..=reach.max(3),
        };
        let elements = match rng.u8(..8) {
            0 => 0..=1,
            1 => -1..=2,
            2 => 0..=reach,
            3 | 4 => -reach..=reach,
            5 => 1..=30,
            6 => -30..=-1,
            _ => -40..=40,
        };
        let shared_noise = (rng.u8(..6) == 0).then(|| rng.u64(..));
        Palette {
            constants: match constants.len() {
                ..=MOST_CONSTANTS => constants.to_vec(),
                count => (0..MOST_CONSTANTS).map(|_| constants[rng.usize(..count)].clone()).collect(),
            },
            scalars,
            elements,
            constant_odds: [0, 0, 1, 4][rng.usize(..4)],
            slope: [1, 1, -1, 0].get(rng.usize(..20)).copied(),
            shared_noise,
            variety: [1, 2].get(rng.usize(..16)).copied().unwrap_or(24),
        }
    }

    pub fn value(&self, sort: &Sort, rng: &mut Rng) -> Value {
        // An occasional outlier keeps chance relations between scalars from lasting.
        let range =
            if rng.u8(..16) == 0 { -3 * self.scalars.end()..=2 * self.scalars.end() } else { self.scalars.clone() };
        self.draw(sort, range, rng)
    }

    fn draw(&self, sort: &Sort, range: RangeInclusive<i64>, rng: &mut Rng) -> Value {
        let constant =
            rng.choice(&self.constants).filter(|constant| rng.u8(..8) < self.constant_odds && constant.sort() == *sort);
        match (sort, constant) {
            (_, Some(Value::Int(number))) => Value::Int(number + Int::from([0, 0, 0, 1, -1, 2, 3, 5][rng.usize(..8)])),
            (_, Some(Value::Real(number))) if rng.bool() => Value::real(&**number + fraction(-2..=2, rng)),
            (Sort::String, _) => self.string(rng),
            (_, Some(constant)) => constant.clone(),
            (Sort::Array(parts), _) => {
                let mut noise = self.shared_noise.map_or_else(|| rng.fork(), Rng::with_seed);
                let count = if parts.1.is_array() { 2 } else { self.variety };
                let palette: Arc<[Value]> =
                    (0..count).map(|_| self.draw(&parts.1, self.elements.clone(), &mut noise)).collect();
                let mut array = Array::new(parts.0.clone(), Background::Noise { seed: noise.u64(..), palette });
                if let (Some(slope), (Sort::Int, Sort::Int)) = (self.slope, &**parts) {
                    let mut level = rng.i64(self.elements.clone()) - 4 * slope;
                    for cell in -4..16 {
                        array.set(Value::int(cell), Value::int(level));
                        level += slope * rng.i64(0..3);
                    }
                } else if self.shared_noise.is_some() && rng.bool() {
                    array.set(self.value(&parts.0, rng), self.draw(&parts.1, self.elements.clone(), rng));
                }
                array.into()
            }
            (Sort::BitVec(width), _) if rng.u8(..4) > 0 => {
                let bits = (0..width.div_ceil(64)).fold(Int::ZERO, |high, _| (high << 64) + rng.u64(..));
                let shift = if rng.u8(..4) == 0 { rng.usize(..*width as usize) } else { 0 };
                Value::BitVec(crate::term::BitVec::new(*width, bits << shift))
            }
            (Sort::Real, _) => Value::real(fraction(range, rng)),
            (Sort::Data(datatype), _) => self.tree(datatype, range, rng.usize(..12), rng),
            _ => Value::nth(sort, rng.i64(range)),
        }
    }

    /// A few pieces, each a character or a string of the problem.
    fn string(&self, rng: &mut Rng) -> Value {
        let known: Vec<_> = self.constants.iter().filter_map(Value::as_text).collect();
        let mut codes = Vec::new();
        for _ in 0..rng.usize(..7) {
            match rng.choice(&known) {
                Some(text) if rng.u8(..3) == 0 => codes.extend(text.iter()),
                _ => codes.extend(rng.choice(b"aabbcZ 019").map(|&byte| u32::from(byte))),
            }
        }
        Value::string(codes)
    }

    /// `budget` is about the most constructors to choose freely, beyond those that a smallest value needs.
    fn tree(&self, datatype: &Datatype, range: RangeInclusive<i64>, budget: usize, rng: &mut Rng) -> Value {
        let mut any = || datatype.constructor(rng.usize(..datatype.constructors().len()));
        let constructor = match (budget, any()) {
            _ if !datatype.is_recursive() => any(),
            (0, _) => datatype.base(),
            // A second draw makes long values likelier.
            (_, first) if first == datatype.base() => any(),
            (_, first) => first,
        };
        let fields = constructor.fields();
        let inner = fields.iter().filter(|sort| sort.as_datatype().is_some()).count();
        let field = |sort: &Sort| match sort {
            Sort::Data(datatype) => self.tree(datatype, range.clone(), budget.saturating_sub(1) / inner, rng),
            _ if Sort::all_parts([sort.clone()]).contains(&constructor.sort()) => Value::nth(sort, rng.i64(0..4)),
            _ => self.draw(sort, range.clone(), rng),
        };
        constructor.value(fields.iter().map(field).collect())
    }
}

/// A number in `range`, most often whole or a half.
fn fraction(range: RangeInclusive<i64>, rng: &mut Rng) -> Rational {
    let denominator = [1, 1, 1, 2, 2, 3, 4, 10][rng.usize(..8)];
    let numerator = rng.i64(range.start() * denominator..=range.end() * denominator);
    Rational::from_parts(numerator.into(), denominator.unsigned_abs().into())
}
