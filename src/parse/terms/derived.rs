//! Operators that are written with indices, and those that are defined by others: SMT-LIB 2.7's and Z3's own.

use super::{literal::number, site::Site};
use crate::{
    parse::{
        Parsed, fault, refuse_unsupported,
        sorts::{numeral, width},
        symbol,
    },
    term::{BitVec, BvOp, Int, Op, Sexp, Sort, StrOp, Term, Value},
};

fn not(formula: Term) -> Term {
    Term::new(Op::Not, vec![formula])
}

fn word(width: u32, number: impl Into<Int>) -> Term {
    Term::constant(Value::BitVec(BitVec::new(width, number)))
}

fn integer(place: &Sexp) -> Parsed<Term> {
    match (place.form(), place.word()) {
        (Some(("-", [inner])), _) => Ok(Term::int(-number(inner, inner.word().unwrap_or(""), 10)?)),
        (_, Some(word)) if let Some(digits) = word.strip_prefix('-') => Ok(Term::int(-number(place, digits, 10)?)),
        (_, word) => Ok(Term::int(number(place, word.unwrap_or(""), 10)?)),
    }
}

impl Site<'_> {
    /// The meaning of a plain symbol that is no operator of ours; `None` if it has none.
    pub fn derived(&self, name: &str, args: &[Term]) -> Option<Parsed<Term>> {
        let op = match name {
            "implies" => Op::Implies,
            "iff" => Op::Eq,
            "if" => Op::Ite,
            "ubv_to_int" | "bv2int" => Op::Bv(BvOp::ToNat),
            "bvudiv_i" | "bvurem_i" | "bvsdiv_i" | "bvsrem_i" | "bvsmod_i" => Op::named(name.strip_suffix("_i")?)?,
            "re.loop" if let [_, least, most] = args => {
                let count = |term: &Term| u32::try_from(term.as_int()?).ok();
                return Some(self.apply(Op::Str(StrOp::Loop(count(least)?, count(most)?)), args[..1].to_vec()));
            }
            "rem" => return Some(self.remainder(args)),
            "bvredor" | "bvredand" | "bvnego" | "sbv_to_int" => return Some(self.on_word(name, args)),
            "bvuaddo" | "bvsaddo" | "bvusubo" | "bvssubo" | "bvumulo" | "bvsmulo" | "bvsdivo" | "bvumul_noovfl"
            | "bvsmul_noovfl" | "bvsmul_noudfl" => return Some(self.overflow(name, args)),
            _ => return None,
        };
        Some(self.spread(op, args.to_vec()))
    }

    /// Z3's `rem` takes the sign of the divisor.
    fn remainder(&self, args: &[Term]) -> Parsed<Term> {
        let rest = self.apply(Op::Mod, args.to_vec())?;
        let is_positive = Term::new(Op::Ge, vec![rest.args()[1].clone(), Term::int(0)]);
        Ok(Term::new(Op::Ite, vec![is_positive, rest.clone(), Term::new(Op::Neg, vec![rest])]))
    }

    /// The width of the operands, which `like` checks.
    fn operand_width(&self, like: BvOp, args: &[Term]) -> Parsed<u32> {
        Ok(self.apply(Op::Bv(like), args.to_vec())?.sort().width().unwrap_or(1))
    }

    fn on_word(&self, name: &str, args: &[Term]) -> Parsed<Term> {
        let (bits, operand) = (self.operand_width(BvOp::Not, args)?, &args[0]);
        let with = |op: Op, number: Int| Term::new(op, vec![operand.clone(), word(bits, number)]);
        Ok(match name {
            "bvredand" => with(Op::Bv(BvOp::Comp), Int::NEG_ONE),
            "bvredor" => Term::new(Op::Bv(BvOp::Not), vec![with(Op::Bv(BvOp::Comp), Int::ZERO)]),
            "bvnego" => with(Op::Eq, Int::ONE << (bits as usize - 1)),
            _ => {
                let unsigned = Term::new(Op::Bv(BvOp::ToNat), args.to_vec());
                let negative = Term::new(Op::Sub, vec![unsigned.clone(), Term::int(Int::ONE << bits as usize)]);
                Term::new(Op::Ite, vec![with(Op::Bv(BvOp::Slt), Int::ZERO), negative, unsigned])
            }
        })
    }

    /// Does the operation where it cannot overflow, and compares the result with the operands' range.
    fn overflow(&self, name: &str, args: &[Term]) -> Parsed<Term> {
        let (bits, is_signed) = (self.operand_width(BvOp::Add, args)?, name.starts_with("bvs"));
        let half = Int::ONE << (bits as usize - 1);
        let (op, extra) = match &name[3..6] {
            "div" => {
                let equals = |arg: &Term, number: Int| Term::new(Op::Eq, vec![arg.clone(), word(bits, number)]);
                return Ok(Term::new(Op::And, vec![equals(&args[0], half), equals(&args[1], Int::NEG_ONE)]));
            }
            "add" => (BvOp::Add, 1),
            "sub" => (BvOp::Sub, 1),
            _ => (BvOp::Mul, bits),
        };
        let extend = Op::Bv(if is_signed { BvOp::SignExtend(extra) } else { BvOp::ZeroExtend(extra) });
        let widened = args.iter().map(|arg| self.apply(extend.clone(), vec![arg.clone()]));
        let exact = Term::new(Op::Bv(op), widened.collect::<Parsed<_>>()?);
        let is = |op: BvOp, bound: Int| Term::new(Op::Bv(op), vec![exact.clone(), word(bits + extra, bound)]);
        let (too_high, too_low) = (is(BvOp::Sge, half.clone()), is(BvOp::Slt, -&half));
        Ok(match name {
            "bvumul_noovfl" => is(BvOp::Ult, half << 1),
            "bvsmul_noovfl" => not(too_high),
            "bvsmul_noudfl" => not(too_low),
            _ if is_signed => Term::new(Op::Or, vec![too_high, too_low]),
            _ => is(BvOp::Uge, half << 1),
        })
    }

    /// `((_ name index …) arg …)`.
    pub fn indexed(&self, name: &Sexp, indices: &[Sexp], args: Vec<Term>) -> Parsed<Term> {
        let op = match (symbol(name, "an operator")?, indices) {
            ("extract", [high, low]) => Op::Bv(BvOp::Extract(numeral(high)?, numeral(low)?)),
            ("zero_extend", [extra]) => Op::Bv(BvOp::ZeroExtend(numeral(extra)?)),
            ("sign_extend", [extra]) => Op::Bv(BvOp::SignExtend(numeral(extra)?)),
            ("repeat", [times]) => Op::Bv(BvOp::Repeat(numeral(times)?)),
            ("rotate_left", [amount]) => Op::Bv(BvOp::RotateLeft(numeral(amount)?)),
            ("rotate_right", [amount]) => Op::Bv(BvOp::RotateRight(numeral(amount)?)),
            ("int2bv" | "int_to_bv" | "nat2bv", [bits]) => Op::IntToBv(width(bits)?),
            ("re.loop", [least, most]) => Op::Str(StrOp::Loop(numeral(least)?, numeral(most)?)),
            ("re.^", [times]) => Op::Str(StrOp::Loop(numeral(times)?, numeral(times)?)),
            ("bit2bool", [position]) => {
                let bit = self.apply(Op::Bv(BvOp::Extract(numeral(position)?, numeral(position)?)), args)?;
                return self.pair(&Op::Eq, &bit, &word(1, 1));
            }
            ("divisible", [divisor]) => {
                let divisor = Term::int(number(divisor, divisor.word().unwrap_or(""), 10)?);
                let rest = Term::new(Op::Mod, [self.checked(&[Sort::Int], args)?, vec![divisor]].concat());
                return self.pair(&Op::Eq, &rest, &Term::int(0));
            }
            ("at-most", [bound]) => return self.cardinality(Op::Le, bound, None, args),
            ("at-least", [bound]) => return self.cardinality(Op::Ge, bound, None, args),
            ("pble", [bound, weights @ ..]) => return self.cardinality(Op::Le, bound, Some(weights), args),
            ("pbge", [bound, weights @ ..]) => return self.cardinality(Op::Ge, bound, Some(weights), args),
            ("pbeq", [bound, weights @ ..]) => return self.cardinality(Op::Eq, bound, Some(weights), args),
            (unknown, _) => {
                refuse_unsupported(name, unknown)?;
                return fault(self.head, format!("unknown operator `{}`", self.head));
            }
        };
        self.apply(op, args)
    }

    /// Compares the weight of the true arguments with `bound`.
    fn cardinality(&self, comparison: Op, bound: &Sexp, weights: Option<&[Sexp]>, args: Vec<Term>) -> Parsed<Term> {
        let weights = match weights {
            Some(weights) => weights.iter().map(integer).collect::<Parsed<_>>()?,
            None => vec![Term::int(1); args.len()],
        };
        let args = self.checked(&vec![Sort::Bool; weights.len()], args)?;
        let weighed =
            args.into_iter().zip(weights).map(|(arg, weight)| Term::new(Op::Ite, vec![arg, weight, Term::int(0)]));
        let summands: Vec<Term> = weighed.collect();
        let total = if summands.is_empty() { Term::int(0) } else { self.spread(Op::Add, summands)? };
        self.pair(&comparison, &total, &integer(bound)?)
    }
}
