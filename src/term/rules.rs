//! The e-graph's rewrite rules, written in SMT-LIB.
//!
//! A variable's letter gives its sort: `p q r` are Boolean, `x y z` integers and `u v w` bit-vectors.
//! `zero` and `ones` are the bit-vectors of no and all bits.

use super::{Op, Sexp, Sort, Term, Value, Var};

#[rustfmt::skip]
const RULES: &[(&str, &str)] = &[
    ("(not (not p))", "p"), ("(and p q)", "(and q p)"), ("(or p q)", "(or q p)"), ("(xor p q)", "(xor q p)"),
    ("(and p p)", "p"), ("(or p p)", "p"), ("(xor p p)", "false"), ("(= p q)", "(= q p)"), ("(= p p)", "true"),
    ("(and p true)", "p"), ("(and p false)", "false"), ("(or p true)", "true"), ("(or p false)", "p"),
    ("(xor p false)", "p"), ("(and p (not p))", "false"), ("(or p (not p))", "true"),
    ("(and p (or p q))", "p"), ("(or p (and p q))", "p"), ("(=> p q)", "(or (not p) q)"),
    ("(or (not p) q)", "(=> p q)"), ("(and (not p) (not q))", "(not (or p q))"),
    ("(or (not p) (not q))", "(not (and p q))"), ("(or (and p q) (and p r))", "(and p (or q r))"),
    ("(and (or p q) (or p r))", "(or p (and q r))"), ("(or (and p q) (and (not p) r))", "(ite p q r)"),
    ("(ite p q q)", "q"), ("(ite (not p) q r)", "(ite p r q)"), ("(ite p true false)", "p"),
    ("(+ x y)", "(+ y x)"), ("(* x y)", "(* y x)"), ("(= x y)", "(= y x)"), ("(= x x)", "true"),
    ("(+ x 0)", "x"), ("(- x 0)", "x"), ("(- x x)", "0"), ("(* x 1)", "x"), ("(* x 0)", "0"), ("(- (- x))", "x"),
    ("(div x 1)", "x"), ("(mod x 1)", "0"), ("(abs (abs x))", "(abs x)"), ("(abs (- x))", "(abs x)"),
    ("(+ x (- y))", "(- x y)"), ("(- x (- y))", "(+ x y)"), ("(- (- x y))", "(- y x)"), ("(- (+ x y) y)", "x"),
    ("(>= x y)", "(<= y x)"), ("(> x y)", "(< y x)"), ("(not (<= x y))", "(< y x)"), ("(not (< x y))", "(<= y x)"),
    ("(<= x x)", "true"), ("(< x x)", "false"), ("(<= (+ x 1) y)", "(< x y)"), ("(< x (+ y 1))", "(<= x y)"),
    ("(and (<= x y) (<= y x))", "(= x y)"), ("(or (< x y) (= x y))", "(<= x y)"),
    ("(or (< x y) (< y x))", "(not (= x y))"), ("(and (<= x y) (not (= x y)))", "(< x y)"),
    ("(ite p x x)", "x"), ("(ite true x y)", "x"), ("(ite false x y)", "y"), ("(ite (not p) x y)", "(ite p y x)"),
    ("(ite p x (ite q x y))", "(ite (or p q) x y)"), ("(ite p (ite q x y) y)", "(ite (and p q) x y)"),
    ("(ite (= x y) x y)", "y"),
    ("(bvadd u v)", "(bvadd v u)"), ("(bvmul u v)", "(bvmul v u)"), ("(bvand u v)", "(bvand v u)"),
    ("(bvor u v)", "(bvor v u)"), ("(bvxor u v)", "(bvxor v u)"), ("(= u v)", "(= v u)"),
    ("(bvnot (bvnot u))", "u"), ("(bvneg (bvneg u))", "u"), ("(bvand u u)", "u"), ("(bvor u u)", "u"),
    ("(bvadd u zero)", "u"), ("(bvsub u zero)", "u"), ("(bvor u zero)", "u"), ("(bvxor u zero)", "u"),
    ("(bvand u zero)", "zero"), ("(bvmul u zero)", "zero"), ("(bvand u ones)", "u"), ("(bvor u ones)", "ones"),
    ("(bvxor u ones)", "(bvnot u)"), ("(bvsub zero u)", "(bvneg u)"), ("(bvshl u zero)", "u"),
    ("(bvlshr u zero)", "u"), ("(bvashr u zero)", "u"), ("(bvadd u (bvneg v))", "(bvsub u v)"),
    ("(bvsub u (bvneg v))", "(bvadd u v)"), ("(bvneg (bvsub u v))", "(bvsub v u)"),
    ("(bvuge u v)", "(bvule v u)"), ("(bvugt u v)", "(bvult v u)"), ("(bvsge u v)", "(bvsle v u)"),
    ("(bvsgt u v)", "(bvslt v u)"), ("(not (bvule u v))", "(bvult v u)"), ("(not (bvult u v))", "(bvule v u)"),
    ("(ite p u u)", "u"), ("(ite (not p) u v)", "(ite p v u)"),
];

/// The rules as pairs of terms over [`Var::Hole`], those on bit-vectors once for each of `widths`.
pub fn rules(widths: &[u32]) -> Vec<(Term, Term)> {
    let read = |text: &str, width| Sexp::parse_all(text).ok()?.first().and_then(|sexp| pattern(sexp, width));
    let widths = std::iter::once(None).chain(widths.iter().copied().map(Some));
    let instances = widths.flat_map(|width| RULES.iter().map(move |(left, right)| (left, right, width)));
    super::unique(instances.filter_map(|(left, right, width)| Some((read(left, width)?, read(right, width)?))))
}

fn pattern(sexp: &Sexp, width: Option<u32>) -> Option<Term> {
    if let Some((name, args)) = sexp.form() {
        let op = if name == "-" && args.len() == 1 { Op::Neg } else { Op::named(name)? };
        return Some(Term::new(op, args.iter().map(|arg| pattern(arg, width)).collect::<Option<_>>()?));
    }
    let word = sexp.word()?;
    let variable = |sort: Sort| Some(Term::var(Var::Hole(word.bytes().next()?.into()), &sort));
    match word {
        "true" | "false" => Some(Term::bool(word == "true")),
        "zero" | "ones" => Some(Term::constant(Value::nth(&Sort::BitVec(width?), -i64::from(word == "ones")))),
        "p" | "q" | "r" => variable(Sort::Bool),
        "x" | "y" | "z" => variable(Sort::Int),
        "u" | "v" | "w" => variable(Sort::BitVec(width?)),
        number => number.parse::<i64>().ok().map(Term::int),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Model, evaluate};

    #[test]
    fn every_rule_is_read() {
        assert_eq!(rules(&[8]).len(), RULES.len());
    }

    #[test]
    fn every_rule_agrees_with_the_reference_evaluator() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (left, right) in rules(&[1, 4, 70]) {
            for _ in 0..200 {
                let values =
                    left.variables().into_iter().map(|var| (var.clone(), Value::nth(var.sort(), rng.i64(-4..5))));
                let model: Model = values.collect();
                assert_eq!(
                    evaluate(&left, &model, &[]),
                    evaluate(&right, &model, &[]),
                    "{left} → {right} at {model:?}"
                );
            }
        }
    }
}
