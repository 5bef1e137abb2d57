//! Numerals, decimals, bit-vector literals and strings.

use crate::{
    parse::{Parsed, fault, sorts::checked_width},
    term::{BitVec, Int, Op, RealOp, Sexp, SexpNode, Term, Text, Value},
};

const MAX_DIGITS: usize = 100_000;

fn check_length(place: &Sexp, digits: &str) -> Parsed<()> {
    if digits.len() > MAX_DIGITS {
        return fault(place, format!("a number has at most {MAX_DIGITS} digits"));
    }
    Ok(())
}

pub fn number(place: &Sexp, digits: &str, radix: u32) -> Parsed<Int> {
    if let (Ok(small), false) = (u64::from_str_radix(digits, radix), digits.starts_with('+')) {
        return Ok(small.into());
    }
    check_length(place, digits)?;
    match Int::from_str_radix(digits, radix) {
        Ok(number) if digits.chars().all(|digit| digit.is_digit(radix)) => Ok(number),
        _ => fault(place, format!("`{place}` is not a number")),
    }
}

/// The digits of a numeral or a decimal, which may have a minus sign before them.
pub fn magnitude(word: &str) -> Option<&str> {
    let digits = word.strip_prefix('-').unwrap_or(word);
    let is_number =
        digits.as_bytes().first()?.is_ascii_digit() && digits.bytes().all(|c| c.is_ascii_digit() || c == b'.');
    is_number.then_some(digits)
}

/// The term for a literal; `None` for anything else.
pub fn literal(sexp: &Sexp) -> Option<Parsed<Term>> {
    if let SexpNode::Text(text) = &sexp.node {
        let beyond = || fault(sexp, "a string has no characters past `\\u{2ffff}`");
        return Some(Text::from_literal(text).map_or_else(beyond, |text| Ok(Term::string(text))));
    }
    let word = sexp.word()?;
    let bits = |digits: &str, radix: u32| {
        let width = u32::try_from(digits.len()).unwrap_or(u32::MAX).saturating_mul(radix.ilog2());
        Ok(Term::constant(Value::BitVec(BitVec::new(checked_width(sexp, width)?, number(sexp, digits, radix)?))))
    };
    Some(match word.split_at_checked(2) {
        Some(("#x", digits)) => bits(digits, 16),
        Some(("#b", digits)) => bits(digits, 2),
        _ => signed(sexp, magnitude(word)?, word.starts_with('-')),
    })
}

fn signed(place: &Sexp, digits: &str, is_negative: bool) -> Parsed<Term> {
    if !digits.contains('.') {
        return number(place, digits, 10).map(|value| Term::int(if is_negative { -value } else { value }));
    }
    check_length(place, digits)?;
    match Value::decimal(digits).map(Term::constant) {
        Some(real) if is_negative => Ok(Term::new(Op::Real(RealOp::Neg), vec![real])),
        Some(real) => Ok(real),
        None => fault(place, format!("`{place}` is not a number")),
    }
}
