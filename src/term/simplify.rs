//! Local rewriting to a normal form: flat `and` and `or`, canonical linear atoms, folded constants.
//!
//! Every rule keeps meaning, also where a result is unspecified, and whatever the size of a declared sort.

use super::{BvOp, Int, Linear, Op, RealForm, RealOp, Set, Sort, Term, Value, apply, data, deep, is_unspecified, real};

/// Longer conjunctions and disjunctions stay nested, so that a deep chain is not copied at each link. Longer sums stay
/// as they are, since ordering them takes the square of their length.
const LONGEST_FLATTENED: usize = 256;
/// Constants past this many bits stay symbolic: repeated squaring would outgrow memory.
const LARGEST_FOLDED_BITS: usize = 4096;
/// The same for strings, fractions and trees, by [`Value::weight`].
const LARGEST_FOLDED_WEIGHT: usize = 1024;

impl Term {
    /// The simplified application of `op` to simplified arguments.
    pub fn make(op: Op, args: Vec<Term>) -> Term {
        folded(&op, &args).or_else(|| rewritten(&op, &args)).unwrap_or_else(|| Term::new(op, args))
    }

    /// The formula with its outermost negation moved inward by one step.
    pub fn negation_pushed(&self) -> Term {
        let (Op::Not, [inner]) = self.view() else { return self.clone() };
        match inner.view() {
            (Op::And, parts) => Term::any(parts.iter().map(Term::negated)),
            (Op::Or, parts) => Term::all(parts.iter().map(Term::negated)),
            (Op::Ite, [test, then, otherwise]) => test.ite(&then.negated(), &otherwise.negated()),
            (Op::Forall(sort), [body]) => Term::make(Op::Exists(sort.clone()), vec![body.negated()]),
            (Op::Exists(sort), [body]) => Term::make(Op::Forall(sort.clone()), vec![body.negated()]),
            _ => self.clone(),
        }
    }

    /// The simplified formula in negation normal form.
    pub fn nnf(&self) -> Term {
        fn visit(term: &Term, done: &mut hashbrown::HashMap<Term, Term>) -> Term {
            if let Some(known) = done.get(term) {
                return known.clone();
            }
            let pushed = term.negation_pushed();
            let result = match pushed.op() {
                Op::And | Op::Or | Op::Forall(_) | Op::Exists(_) | Op::Ite if pushed.is_bool() => {
                    Term::make(pushed.op().clone(), deep(|| pushed.args().iter().map(|arg| visit(arg, done)).collect()))
                }
                _ => pushed,
            };
            done.insert(term.clone(), result.clone());
            result
        }
        visit(&self.simplified(), &mut hashbrown::HashMap::new())
    }
}

fn is_huge(number: &Int) -> bool {
    dashu_int::ops::BitTest::bit_len(number) > LARGEST_FOLDED_BITS
}

fn folded(op: &Op, args: &[Term]) -> Option<Term> {
    if args.is_empty() || op.is_quantifier() || matches!(op, Op::Unknown(..) | Op::Call(_) | Op::Rec(_)) {
        return None;
    }
    if args.iter().any(|arg| arg.as_value().is_none()) {
        return None;
    }
    let values: Vec<Value> = args.iter().filter_map(Term::as_value).cloned().collect();
    let unspecified = is_unspecified(op, &values) || needs_more_than_spelling(op, &values);
    let too_large = match op {
        Op::Mul => values.iter().filter_map(Value::as_int).any(is_huge),
        Op::Real(_) | Op::Str(_) | Op::Data(_) => values.iter().any(|value| value.weight() > LARGEST_FOLDED_WEIGHT),
        _ => false,
    };
    // Long chains of stores stay terms, which share their prefixes.
    let too_long = *op == Op::Store && values.first()?.as_array()?.cells().len() > 512;
    (!unspecified && !too_large && !too_long).then(|| Term::constant(apply(op, &values)))
}

/// Whether it compares values that may be equal though spelled apart: regular expressions, and arrays whose stores
/// may cover an index sort of open size.
fn needs_more_than_spelling(op: &Op, values: &[Value]) -> bool {
    let has_open_index =
        |sort: &Sort| sort.parts().iter().any(|part| part.as_array().is_some_and(|(index, _)| index.mentions_opaque()));
    match (op, values) {
        (Op::Eq, [left @ (Value::Array(_) | Value::Data(_)), right]) => left != right && has_open_index(&left.sort()),
        (Op::Eq, [left @ Value::Regex(_), right]) => left != right,
        (Op::Select | Op::Store, [_, index @ (Value::Array(_) | Value::Data(_)), ..]) => has_open_index(&index.sort()),
        _ => false,
    }
}

fn rewritten(op: &Op, args: &[Term]) -> Option<Term> {
    Some(match (op, args) {
        (Op::Not, [inner]) => return negation(inner),
        (Op::And, _) => junction(Op::And, args, true),
        (Op::Or, _) => junction(Op::Or, args, false),
        (Op::Implies, [premise, conclusion]) => premise.negated().or(conclusion),
        (Op::Xor, [left, right]) => left.equals(right).negated(),
        (Op::Eq, [left, right]) => equality(left, right),
        (Op::Ite, [test, then, otherwise]) => return choice(test, then, otherwise),
        (Op::Forall(_) | Op::Exists(_), [body]) => return body.without_unused_binder(),
        (Op::Le, [left, right]) | (Op::Ge, [right, left]) => Linear::difference(left, right).at_most_zero(),
        (Op::Lt, [left, right]) | (Op::Gt, [right, left]) => Linear::difference(left, right).shifted(1).at_most_zero(),
        (Op::Add, _) if args.len() <= LONGEST_FLATTENED => {
            let mut sum = Linear::default();
            args.iter().for_each(|arg| sum.add(arg, &Int::ONE));
            sum.term()
        }
        (Op::Sub, [left, right]) => Linear::difference(left, right).term(),
        (Op::Neg, [inner]) => Linear::of(inner).scaled(&Int::NEG_ONE).term(),
        (Op::Mul, _) => return product(args),
        (Op::Div | Op::Mod, [dividend, divisor]) => return exact_division(op, dividend, divisor.as_int()?),
        (Op::Select, [array, index]) => return read(array, index),
        (Op::Store, [array, index, value]) => match array.view() {
            (Op::Store, [inner, written, _]) if written == index => {
                Term::make(Op::Store, vec![inner.clone(), index.clone(), value.clone()])
            }
            _ => return None,
        },
        (Op::Bv(op), [left, right]) => return word_operation(*op, left, right),
        (Op::Real(op), _) => return real::rewritten(*op, args),
        (Op::Data(op), _) => return op.rewritten(args),
        _ => return None,
    })
}

fn negation(inner: &Term) -> Option<Term> {
    match inner.view() {
        (Op::Not, [positive]) => Some(positive.clone()),
        (Op::Le | Op::Real(RealOp::Le), [left, right]) => Some(right.below(left)),
        (Op::Lt | Op::Real(RealOp::Lt), [left, right]) => Some(right.at_most(left)),
        _ => None,
    }
}

fn junction(op: Op, args: &[Term], unit: bool) -> Term {
    // Most junctions are two literals, which need no set.
    if let [left, right] = args
        && args.iter().all(|arg| arg.as_value().is_none() && *arg.op() != op)
        && left != right
        && [(left, right), (right, left)].iter().all(|(one, other)| *one.op() != Op::Not || one.args()[0] != **other)
    {
        return Term::new(op, args.to_vec());
    }
    let mut parts = Set::with_capacity_and_hasher(args.len(), Default::default());
    for arg in args {
        match arg.op() {
            Op::Const(value) if value.is_true() == unit => {}
            Op::Const(_) => return Term::bool(!unit),
            own if *own == op && arg.args().len() <= LONGEST_FLATTENED => parts.extend(arg.args().iter().cloned()),
            _ => drop(parts.insert(arg.clone())),
        }
    }
    if parts.iter().any(|part| matches!(part.view(), (Op::Not, [inner]) if parts.contains(inner))) {
        return Term::bool(!unit);
    }
    let mut parts: Vec<Term> = parts.into_iter().collect();
    match parts.len() {
        0 => Term::bool(unit),
        1 => parts.remove(0),
        _ => Term::new(op, parts),
    }
}

fn equality(left: &Term, right: &Term) -> Term {
    let (first, second) = if left <= right { (left, right) } else { (right, left) };
    match second.as_value() {
        _ if left == right => Term::bool(true),
        // A flag that is stored as a number, and compared again.
        Some(_)
            if let (Op::Ite, [test, then, otherwise]) = first.view()
                && first.args()[1..].iter().all(|it| it.as_value().is_some()) =>
        {
            test.ite(&then.equals(second), &otherwise.equals(second))
        }
        _ if left.is_int() => Linear::difference(left, right).equal_to_zero(),
        _ if left.is_real() => RealForm::difference(left, right).equal_to_zero(),
        _ if let Some(by_fields) = data::equality(left, right) => by_fields,
        Some(Value::Bool(truth)) => first.signed(*truth),
        _ if left.is_bool() && left.negated() == *right => Term::bool(false),
        _ => Term::new(Op::Eq, vec![first.clone(), second.clone()]),
    }
}

fn choice(test: &Term, then: &Term, otherwise: &Term) -> Option<Term> {
    Some(match test.view() {
        (Op::Const(value), _) => (if value.is_true() { then } else { otherwise }).clone(),
        _ if then == otherwise => then.clone(),
        (Op::Not, [positive]) => positive.ite(otherwise, then),
        _ if then.is_true() => test.or(otherwise),
        _ if then.is_false() => test.negated().and(otherwise),
        _ if otherwise.is_true() => test.implies(then),
        _ if otherwise.is_false() => test.and(then),
        _ => return None,
    })
}

/// Multiplies out short sums, so that `(i + 1)(i - 1)` and `i·i - 1` are one term.
fn product(factors: &[Term]) -> Option<Term> {
    let mut result = Linear::default().shifted(1);
    for factor in factors.iter().map(Linear::of) {
        let is_large = |form: &Linear| form.atoms.len() > 4 || form.atoms.keys().any(|atom| atom.args().len() > 3);
        if [&result, &factor].iter().any(|form| is_huge(&form.constant) || form.atoms.values().any(is_huge)) {
            return None;
        }
        if !result.atoms.is_empty() && !factor.atoms.is_empty() && (is_large(&result) || is_large(&factor)) {
            return None;
        }
        let mut next = result.clone().scaled(&factor.constant);
        for (atom, coefficient) in &factor.atoms {
            next.add_atom(atom, &(coefficient * &result.constant));
            for (other, scale) in &result.atoms {
                let powers =
                    |term: &Term| if *term.op() == Op::Mul { term.args().to_vec() } else { vec![term.clone()] };
                let mut monomial = [powers(atom), powers(other)].concat();
                monomial.sort();
                next.add_atom(&Term::new(Op::Mul, monomial), &(coefficient * scale));
            }
        }
        result = next;
    }
    Some(result.term())
}

fn exact_division(op: &Op, dividend: &Term, divisor: &Int) -> Option<Term> {
    let form = Linear::of(dividend);
    if *divisor <= Int::ZERO || !(form.content() % divisor).is_zero() {
        return None;
    }
    Some(match op {
        Op::Div => form.divided(divisor).term(),
        _ => Term::int(dashu_int::ops::RemEuclid::rem_euclid(form.constant, divisor)),
    })
}

fn read(array: &Term, index: &Term) -> Option<Term> {
    let mut source = array;
    // Bounded, so that many reads of one long chain stay linear.
    for _ in 0..64 {
        match source.view() {
            (Op::ConstArray(_), [element]) => return Some(element.clone()),
            (Op::Const(Value::Array(table)), _) if table.cells().is_empty() => match table.background() {
                super::Background::Constant(element) => return Some(Term::constant(element.clone())),
                super::Background::Noise { .. } => break,
            },
            (Op::Store, [_, written, value]) if written == index => return Some(value.clone()),
            (Op::Store, [inner, written, _]) if written.equals(index).is_false() => source = inner,
            _ => break,
        }
    }
    (source != array).then(|| source.select(index))
}

fn word_operation(op: BvOp, left: &Term, right: &Term) -> Option<Term> {
    let ordered = |op| Term::new(Op::Bv(op), vec![right.clone(), left.clone()]);
    match op {
        BvOp::Ugt => Some(ordered(BvOp::Ult)),
        BvOp::Uge => Some(ordered(BvOp::Ule)),
        BvOp::Sgt => Some(ordered(BvOp::Slt)),
        BvOp::Sge => Some(ordered(BvOp::Sle)),
        _ => (Op::Bv(op).is_commutative() && right < left).then(|| ordered(op)),
    }
}

#[cfg(test)]
mod tests {
    use crate::properties::formula;

    #[test]
    fn a_write_hides_the_one_before_it_at_the_same_index() {
        assert_eq!(formula("(= b (store (store a i 1) i 2))"), formula("(= b (store a i 2))"));
        assert_ne!(formula("(= b (store (store a n 1) i 2))"), formula("(= b (store a i 2))"));
    }

    #[test]
    fn a_read_at_an_index_that_may_equal_a_written_one_is_not_folded() {
        use super::*;
        let elements = Sort::Opaque("U".into());
        let set = |full| Value::constant_array(elements.clone(), Value::Bool(full));
        // With one element, the full set without it is the empty set.
        let nearly_full = apply(&Op::Store, &[set(true), Value::nth(&elements, 0), Value::Bool(false)]);
        let zeros = Value::constant_array(set(true).sort(), Value::int(0));
        let table = Term::constant(apply(&Op::Store, &[zeros, set(false), Value::int(3)]));
        assert_eq!(*table.select(&Term::constant(nearly_full)).op(), Op::Select);
    }

    #[test]
    fn a_test_never_equals_its_negation() {
        assert!(formula("(= (< i n) (>= i n))").is_false());
    }
}
