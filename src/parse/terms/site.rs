//! One application in the source: its sorts are checked, and n-ary spellings become binary ones.

use crate::{
    parse::{Parsed, fault, refuse_unsupported, sorts::checked_width},
    term::{BvOp, Int, Op, RealOp, Sexp, Sort, StrOp, Term, Value, deep},
};

/// `distinct` becomes a comparison for each pair.
const MAX_DISTINCT: usize = 1000;

pub struct Site<'s> {
    pub whole: &'s Sexp,
    pub head: &'s Sexp,
    pub places: &'s [Sexp],
    /// Whether a Bool may stand for 0 or 1, as in Z3.
    pub counts_booleans: bool,
}

/// The real that an integer stands for. Arithmetic on numerals is read as if they had been decimals.
fn as_real(term: &Term) -> Term {
    fn of_numerals(term: &Term) -> Option<Term> {
        let all = |args: &[Term]| deep(|| args.iter().map(of_numerals).collect::<Option<Vec<_>>>());
        Some(match (term.view(), term.as_int()) {
            (_, Some(number)) if *number < Int::ZERO => Term::new(Op::Real(RealOp::Neg), vec![Term::real(-number)]),
            (_, Some(number)) => Term::real(number.clone()),
            ((Op::Ite, [test, branches @ ..]), _) => Term::new(Op::Ite, [vec![test.clone()], all(branches)?].concat()),
            ((op, args), _) => Term::new(Op::Real(RealOp::like(op)?), all(args)?),
        })
    }
    // The walk follows the tree, not the shared graph.
    let direct = if term.size() < 10_000 { of_numerals(term) } else { None };
    direct.unwrap_or_else(|| Term::new(Op::Real(RealOp::FromInt), vec![term.clone()]))
}

/// The term that was written at `place` as one of `sort`, if it may stand for one.
pub fn coerced(term: &Term, sort: &Sort, place: &Sexp, counts_booleans: bool) -> Option<Term> {
    let count = || Term::new(Op::Ite, vec![term.clone(), Term::int(1), Term::int(0)]);
    match (term.sort(), sort) {
        (own, wanted) if own == wanted => Some(term.clone()),
        (Sort::Int, Sort::Real) => Some(as_real(term)),
        (Sort::Bool, Sort::Int) if counts_booleans => Some(count()),
        (Sort::Bool, Sort::Real) if counts_booleans => Some(as_real(&count())),
        // In SyGuS 1.0 these are predicates.
        (Sort::BitVec(1), Sort::Bool) if matches!(place.form(), Some(("bvredor" | "bvredand", _))) => {
            Some(Term::new(Op::Eq, vec![term.clone(), Term::constant(Value::nth(term.sort(), 1))]))
        }
        _ => None,
    }
}

impl Site<'_> {
    /// The arguments, as terms of the expected sorts.
    pub fn checked(&self, expected: &[Sort], mut args: Vec<Term>) -> Parsed<Vec<Term>> {
        if expected.len() != args.len() {
            let plural = if expected.len() == 1 { "" } else { "s" };
            return fault(
                self.whole,
                format!("`{}` takes {} argument{plural}, not {}", self.head, expected.len(), args.len()),
            );
        }
        for (at, (sort, arg)) in expected.iter().zip(&mut args).enumerate().filter(|(_, it)| it.0 != it.1.sort()) {
            let place = if self.places.len() == expected.len() { &self.places[at] } else { self.whole };
            match coerced(arg, sort, place, self.counts_booleans) {
                Some(term) => *arg = term,
                None => return fault(place, format!("`{}` needs {sort} here, not {}", self.head, arg.sort())),
            }
        }
        Ok(args)
    }

    pub fn apply(&self, op: Op, args: Vec<Term>) -> Parsed<Term> {
        if is_plainly_sorted(&op, &args) {
            return Ok(Term::new(op, args));
        }
        let mut sorts: Vec<Sort> = args.iter().map(|arg| arg.sort().clone()).collect();
        let op = if sorts.contains(&Sort::Real) { RealOp::like(&op).map_or(op, Op::Real) } else { op };
        // Operands that must be alike take the sort that both can stand for.
        if let (Op::Eq | Op::Ite, [.., left, right]) = (&op, &mut sorts[..]) {
            match (&*left, &*right) {
                (Sort::Int, Sort::Real) | (Sort::BitVec(1), Sort::Bool) => *left = right.clone(),
                (Sort::Bool, Sort::Int | Sort::Real) if self.counts_booleans => *left = right.clone(),
                _ => {}
            }
        }
        let args = match op.expects(&sorts) {
            Ok(expected) => self.checked(&expected, args)?,
            Err(need) => return fault(self.whole, format!("`{}` needs {need}", self.head)),
        };
        let term = Term::new(op, args);
        term.sort().width().map(|bits| checked_width(self.whole, bits)).transpose()?;
        Ok(term)
    }

    pub fn pair(&self, op: &Op, left: &Term, right: &Term) -> Parsed<Term> {
        self.apply(op.clone(), vec![left.clone(), right.clone()])
    }

    pub fn builtin(&self, name: &str, args: Vec<Term>) -> Parsed<Term> {
        let op = match (name, &args[..]) {
            ("true" | "and", []) => return Ok(Term::bool(true)),
            ("false" | "or", []) => return Ok(Term::bool(false)),
            // Only SMT-LIB's spelling of a negative number is folded, so that a grammar can still tell how it was written.
            ("-", [only])
                if let Some(number) = only.as_int()
                    && *number > Int::ZERO =>
            {
                return Ok(Term::int(-number));
            }
            ("-", [_]) => Op::Neg,
            ("distinct", [_, _, ..]) => return self.distinct(&args),
            _ if let Some(op) = Op::named(name) => op,
            _ if let Some(term) = self.derived(name, &args) => return term,
            _ => {
                refuse_unsupported(self.head, name)?;
                return fault(self.head, format!("`{name}` is not declared"));
            }
        };
        self.spread(op, args)
    }

    /// `op` on any number of operands that it may be written with.
    pub fn spread(&self, op: Op, args: Vec<Term>) -> Parsed<Term> {
        match (&op, &args[..]) {
            (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Str(StrOp::Lt | StrOp::Le), [_, _, _, ..]) => {
                args.windows(2).map(|link| self.pair(&op, &link[0], &link[1])).collect::<Parsed<_>>().map(conjunction)
            }
            (Op::Implies, [premises @ .., last]) if premises.len() > 1 => {
                premises.iter().rev().try_fold(last.clone(), |rest, premise| self.pair(&op, premise, &rest))
            }
            (_, [first, rest @ ..]) if rest.len() > 1 && is_left_associative(&op) => {
                rest.iter().try_fold(first.clone(), |left, right| self.pair(&op, &left, right))
            }
            (Op::And | Op::Or | Op::Add | Op::Mul, [_]) => Ok(self.apply(op, args)?.args()[0].clone()),
            (Op::Str(StrOp::Concat | StrOp::Sequence | StrOp::Union | StrOp::Intersection), [only]) => {
                self.pair(&op, only, only).map(|_| only.clone())
            }
            (Op::Str(StrOp::IndexOf), [_, _]) => self.apply(op, [args, vec![Term::int(0)]].concat()),
            (Op::Real(RealOp::FromInt), [only]) if only.is_real() => Ok(only.clone()),
            (Op::Select | Op::Store, [array, rest @ ..])
                if let Some((Sort::Data(indices), _)) = array.sort().as_array().filter(|it| it.0.is_indices()) =>
            {
                let (written, stored) = rest.split_at(rest.len().saturating_sub(usize::from(op == Op::Store)));
                let index = self.construct(&indices.constructor(0), written.to_vec())?;
                self.apply(op, [&[array.clone(), index], stored].concat())
            }
            _ => self.apply(op, args),
        }
    }

    fn distinct(&self, args: &[Term]) -> Parsed<Term> {
        if args.len() > MAX_DISTINCT {
            return fault(self.whole, format!("`distinct` takes at most {MAX_DISTINCT} arguments"));
        }
        let pairs =
            args.iter().enumerate().flat_map(|(at, left)| args[at + 1..].iter().map(move |right| (left, right)));
        let differ = pairs.map(|(left, right)| Ok(Term::new(Op::Not, vec![self.pair(&Op::Eq, left, right)?])));
        differ.collect::<Parsed<_>>().map(conjunction)
    }
}

/// A quick yes for the most common applications, which need no conversion and no list of sorts.
pub fn is_plainly_sorted(op: &Op, args: &[Term]) -> bool {
    match (op, args) {
        (Op::Not, [_]) | (Op::Implies, [_, _]) | (Op::And | Op::Or, _) => args.iter().all(Term::is_bool),
        (Op::Sub | Op::Div | Op::Mod | Op::Le | Op::Lt | Op::Ge | Op::Gt, [_, _]) | (Op::Add | Op::Mul, [_, ..]) => {
            args.iter().all(Term::is_int)
        }
        (Op::Eq, [left, right]) => (left.is_int() && right.is_int()) || (left.is_bool() && right.is_bool()),
        (Op::Select, [array, index]) => index.is_int() && matches!(array.sort().as_array(), Some((Sort::Int, _))),
        (Op::Ite, [test, then, otherwise]) => test.is_bool() && then.sort() == otherwise.sort(),
        _ => false,
    }
}

fn is_left_associative(op: &Op) -> bool {
    use BvOp::{Add, And, Concat, Mul, Or, Xor};
    matches!(op, Op::Sub | Op::Div | Op::Xor | Op::Real(RealOp::Div) | Op::Bv(Add | And | Concat | Mul | Or | Xor))
        || matches!(op, Op::Str(op) if op.is_left_associative())
}

fn conjunction(mut parts: Vec<Term>) -> Term {
    if parts.len() == 1 { parts.remove(0) } else { Term::new(Op::And, parts) }
}
