//! The e-graph's rewrite rules, written in SMT-LIB.
//!
//! A variable's letter gives its sort: `p q r` are Boolean, `x y z` integers and `u v w` bit-vectors.
//! `zero` and `ones` are the bit-vectors of no and all bits.

use super::{Op, Sexp, Sort, Term, Value, Var};

/// Rules that make a term no larger.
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

/// Rules that make a term no smaller, for a grammar that lacks its operators or their order.
#[rustfmt::skip]
const DETOURS: &[(&str, &str)] = &[
    ("p", "(and p p)"), ("p", "(or p p)"), ("p", "(not (not p))"), ("(not p)", "(xor p true)"),
    ("(and p q)", "(not (or (not p) (not q)))"), ("(or p q)", "(not (and (not p) (not q)))"),
    ("(and p q)", "(ite p q false)"), ("(or p q)", "(ite p true q)"), ("(not p)", "(ite p false true)"),
    ("(and (and p q) r)", "(and p (and q r))"), ("(or (or p q) r)", "(or p (or q r))"),
    ("(xor (xor p q) r)", "(xor p (xor q r))"), ("(not (xor p q))", "(xor (not p) q)"),
    ("(xor (not p) q)", "(not (xor p q))"), ("(and p (xor q r))", "(xor (and p q) (and p r))"),
    ("(and p (or q r))", "(or (and p q) (and p r))"), ("(= p q)", "(not (xor p q))"), ("(xor p q)", "(not (= p q))"),
    ("(xor p q)", "(or (and p (not q)) (and (not p) q))"), ("(ite p q r)", "(or (and p q) (and (not p) r))"),
    ("(<= x y)", "(>= y x)"), ("(< x y)", "(> y x)"), ("(<= x y)", "(not (< y x))"), ("(< x y)", "(not (<= y x))"),
    ("(<= x y)", "(< x (+ y 1))"), ("(< x y)", "(<= (+ x 1) y)"), ("(<= x y)", "(or (< x y) (= x y))"),
    ("(= x y)", "(and (<= x y) (<= y x))"), ("(not (= x y))", "(or (< x y) (< y x))"),
    ("(- x y)", "(+ x (- y))"), ("(+ x y)", "(- x (- 0 y))"), ("(- x)", "(- 0 x)"), ("(- x)", "(* (- 1) x)"),
    ("(abs x)", "(ite (< x 0) (- x) x)"),
    ("(ite p x y)", "(ite (not p) y x)"), ("(ite (and p q) x y)", "(ite p (ite q x y) y)"),
    ("(ite (or p q) x y)", "(ite p x (ite q x y))"),
    // A conditional may return the value that it tests; any other is that one, shifted.
    ("(ite (< x 0) y z)", "(+ (- z x) (ite (< x 0) (+ x (- y z)) x))"),
    ("(ite (< x 0) y z)", "(+ (- y x) (ite (< x 0) x (+ x (- z y))))"),
    ("(bvule u v)", "(bvuge v u)"), ("(bvult u v)", "(bvugt v u)"), ("(bvsle u v)", "(bvsge v u)"),
    ("(bvslt u v)", "(bvsgt v u)"), ("(bvule u v)", "(not (bvult v u))"), ("(bvult u v)", "(not (bvule v u))"),
    ("(bvsle u v)", "(not (bvslt v u))"), ("(bvslt u v)", "(not (bvsle v u))"),
    ("(bvsub u v)", "(bvadd u (bvneg v))"), ("(bvadd u v)", "(bvsub u (bvneg v))"), ("(bvneg u)", "(bvsub zero u)"),
    ("(bvneg u)", "(bvnot (bvadd u ones))"), ("(bvnot u)", "(bvxor u ones)"), ("(bvnot u)", "(bvsub ones u)"),
    ("(bvand u v)", "(bvnot (bvor (bvnot u) (bvnot v)))"), ("(bvor u v)", "(bvnot (bvand (bvnot u) (bvnot v)))"),
    ("(bvxor u v)", "(bvand (bvor u v) (bvnot (bvand u v)))"),
    ("(ite p u v)", "(ite (not p) v u)"), ("(ite (and p q) u v)", "(ite p (ite q u v) v)"),
    ("(ite (or p q) u v)", "(ite p u (ite q u v))"),
];

/// The rules as pairs of terms over [`Var::Hole`], those on bit-vectors once for each of `widths`.
pub fn rules(widths: &[u32], with_detours: bool) -> Vec<(Term, Term)> {
    let mut found = Vec::new();
    for (left, right) in RULES.iter().chain(if with_detours { DETOURS } else { &[] }) {
        let sides = Sexp::parse_all(&format!("{left} {right}")).unwrap_or_default();
        let [left, right] = &sides[..] else { continue };
        let instance = |width: Option<u32>| Some((pattern(left, width)?, pattern(right, width)?));
        match instance(None) {
            Some(rule) => found.push(rule),
            None => found.extend(widths.iter().filter_map(|&width| instance(Some(width)))),
        }
    }
    found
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
        assert_eq!(rules(&[8], true).len(), RULES.len() + DETOURS.len());
    }

    #[test]
    fn every_rule_agrees_with_the_reference_evaluator() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (left, right) in rules(&[1, 4, 70], true) {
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
