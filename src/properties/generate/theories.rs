//! Reals, strings, datatypes, declared sorts, and arrays whose index sorts are finite or nested.

use super::Generator;
use crate::{
    properties::script,
    term::{DataOp, Op, Rational, RealOp, Recursive, Sort, StrOp, Term, Value},
};
use std::sync::LazyLock;

/// The sorts, as the parameters of an unknown, and a recursive function.
static DECLARED: LazyLock<(Vec<Sort>, Recursive)> = LazyLock::new(|| {
    let script = script(
        "(declare-sort U 0)(declare-datatype Light ((red) (amber) (green)))(declare-datatype Unit ((unit)))
        (declare-datatype Maybe (par (T) ((none) (some (value T)))))
        (declare-datatype Ints ((nil) (cons (head Int) (tail Ints))))
        (define-fun-rec total ((l Ints)) Int (match l ((nil 0) ((cons h t) (+ h (total t))))))
        (synth-fun f ((a Real) (b Real) (c String) (d String) (e Light) (g Ints) (h (Maybe Int)) (i (Maybe Light))
            (j (Tuple Int Bool)) (k U) (l (Array U Bool)) (m (Array Light Int)) (n (Array (Array Bool Bool) Bool))
            (o (Array (Array U Bool) Int)) (p (Array (Array Int Unit) Int)) (q (Array (Tuple Int Bool) (Maybe Int)))
            (r (Array Int (Tuple Light Int)))) Bool)",
    );
    let Op::Rec(total) = script.problem().helpers[0].body.op() else { panic!("`total` is recursive") };
    (script.problem().unknowns[0].params.clone(), total.clone())
});

impl Generator<'_> {
    pub(super) fn theory_sort(&mut self) -> Sort {
        self.pick(&DECLARED.0).clone()
    }

    pub(super) fn theory_value(&mut self, sort: &Sort) -> Value {
        match sort {
            Sort::Real => Value::real(Rational::from_parts(self.number(), (1 + self.below(4)).into())),
            Sort::String => {
                let letters = [0x61, 0x61, 0x62, 0x30, 0x37, 0x22, 0x5c, 0x75, 0xa, 0xd800];
                Value::string((0..self.below(5)).map(|_| *self.pick(&letters)).collect::<Vec<u32>>())
            }
            Sort::Data(datatype) => {
                let constructor = datatype.constructor(self.below(datatype.constructors().len()));
                constructor.value(constructor.fields().iter().map(|field| self.value(field)).collect())
            }
            _ => Value::nth(sort, self.below(2) as i64),
        }
    }

    /// An operator of these theories with this result, and the sorts of its arguments.
    pub(super) fn theory_operator(&mut self, result: &Sort) -> Option<(Op, Vec<Sort>)> {
        use {RealOp as R, StrOp as S};
        #[rustfmt::skip]
        let strings = [
            S::Concat, S::Length, S::At, S::Substring, S::IndexOf, S::Replace, S::ReplaceAll, S::PrefixOf, S::SuffixOf,
            S::Contains, S::Lt, S::Le, S::IsDigit, S::ToInt, S::FromInt, S::ToCode, S::FromCode, S::InRegex, S::InRegex,
            S::ToRegex, S::Nothing, S::Everything, S::AnyCharacter, S::Range, S::Sequence, S::Union, S::Intersection,
            S::Difference, S::Complement, S::Star, S::Plus, S::Optional, S::Loop(self.below(3) as u32, 2),
        ];
        let mut all: Vec<_> = strings.iter().map(|op| (Op::Str(*op), op.signature().0.to_vec())).collect();
        let binary = [R::Add, R::Sub, R::Mul, R::Div, R::Le, R::Lt, R::Ge, R::Gt];
        all.extend(binary.map(|op| (Op::Real(op), vec![Sort::Real; 2])));
        all.extend([R::Neg, R::Abs, R::ToInt, R::IsInt].map(|op| (Op::Real(op), vec![Sort::Real])));
        all.extend([
            (Op::Real(R::FromInt), vec![Sort::Int]),
            (Op::Rec(DECLARED.1.clone()), DECLARED.1.params().into()),
        ]);
        for sort in Sort::all_parts(DECLARED.0.clone()) {
            all.extend(sort.as_array().map(|(index, _)| (Op::Select, vec![sort.clone(), index.clone()])));
            for constructor in sort.as_datatype().into_iter().flat_map(|datatype| datatype.constructors()) {
                let fields = constructor.fields();
                all.extend((0..fields.len()).map(|field| (constructor.selector(field), vec![sort.clone()])));
                all.push((Op::Data(DataOp::Test(constructor.clone())), vec![sort.clone()]));
                if !fields.is_empty() {
                    all.push((Op::Data(DataOp::Construct(constructor)), fields));
                }
            }
        }
        all.retain(|(op, sorts)| Term::new(op.clone(), Term::params(sorts)).sort() == result);
        (!all.is_empty()).then(|| self.pick(&all).clone())
    }
}
