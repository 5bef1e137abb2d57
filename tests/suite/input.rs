//! Files as people have them, and errors that name their place.

use crate::support::*;

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = format!("; café\n{SUCCESSOR}");
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let files = [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        format!("\u{feff}{text}").into_bytes(),
        text.trim_end().into(),
        text.chars().map(|c| c as u8).collect(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
    ];
    let scratch = Scratch::new();
    for bytes in files {
        assert_eq!(response(&[&scratch.write("problem.txt", &bytes)], ""), SUCCESSOR_ANSWER, "{bytes:?}");
        assert_eq!(response(&[], &bytes), SUCCESSOR_ANSWER, "{bytes:?}");
    }
}

/// Each problem, and a part of its squeezed response.
#[rustfmt::skip]
const ACCEPTED: &[(&str, &str)] = &[
    // SyGuS 1.0 and other spellings
    ("(synth-fun f ((x (BitVec 8))) (BitVec 8) ((Start (BitVec 8) (x (bvnot Start)))))(declare-var x (BitVec 8))(constraint (= (bvor x (f x)) #xff))",
     "f ((x (_ BitVec 8))) (_ BitVec 8) (bvnot x))"),
    ("(declare-primed-var y Int)(synth-inv p ((x Int) (y Int)))(declare-primed-var x Int)(constraint (= (p x! y) (< x! y)))", "Bool (< x y))"),
    ("(synth-fun f ((x Int)) Int ((S Int (-1 (let ((t Int x)) (* t S))))))(declare-var x Int)(constraint (= (f x) (let ((m Int -1)) (* m x))))",
     "(let ((t x)) (* t (- 1)))"),
    ("(set-option :fancy 3)(set-info :source |a (b|)(synth-fun f () Int)(constraint (! (and (or (= (f) 7))) :named seven))", "f () Int 7)"),
    ("(synth-fun f () Int)(declare-const c Int)(constraint (= f (select ((as const (Array Int Int)) 4) c)))", "f () Int 4)"),
    ("(synth-fun f ((x Int)) Int)(declare-var x Int)(assume (> x 0))(constraint (and (> (f x) 0) (= (* (f x) (f x)) (* x x))))", "(define-fun f"),
    // What has bitten users of other solvers
    ("(declare-var x Int)(synth-fun f ((x Int)) Int)(constraint (and (= (f x) x) (exists ((x Int)) (> x 5))))", "f ((x Int)) Int x)"),
    ("(define-fun g ((x Int)) Bool (forall ((x Int)) (> x 0)))(synth-fun f () Bool)(constraint (= f (g 1)))", "(define-fun f"),
    ("(synth-fun f ((x Int)) Int)(declare-var y Int)(constraint (exists ((x Int)) (= (f x) y)))", "f ((x Int)) Int x)"),
    ("(synth-fun f ((a (Array Int Bool)) (i Int)) Bool)(declare-var a (Array Int Bool))(declare-var i Int)(constraint (xor (f a i) (select a i)))",
     "(not (select a i))"),
    ("(define-sort M (E) (Array Int (Array Int E)))(synth-fun f ((m (M Int)) (i Int)) Int)(declare-var m (M Int))(declare-var i Int)
      (constraint (= (f m i) (select (select m i) i)))", "f ((m (M Int)) (i Int)) Int (select (select m i) i))"),
    ("(synth-fun f () Int ((S Int)) ((S Int ((Constant Int)))))(constraint (= (* 3 f) 123456789))", "f () Int 41152263)"),
    ("(define-sort A () (Array Int Int))(synth-fun f ((a A)) A)(declare-var a A)(constraint (forall ((k Int)) (= (select (f a) k) (select a k))))",
     "f ((a A)) A a)"),
    ("(declare-sort U 0)(synth-fun f ((u U) (v U)) U)(declare-var u U)(declare-var v U)(constraint (=> (distinct u v) (distinct (f u v) u)))",
     "f ((u U) (v U)) U v)"),
    ("(declare-var g (-> Int Int))(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (= (g (f x)) (g (+ x 2))))", "Int (+ x 2))"),
    ("(declare-fun g (Int) Int)(synth-fun f () Int)(constraint (= f (g 0)))", "infeasible"),
    ("(synth-fun f ((x Int)) Int)", "(define-fun f ((x Int)) Int"),
    ("(synth-fun |a b;(| ((|) x| Int) (k Int) (v0 Int)) Int)(declare-var |;| Int)(declare-var p0 Int)(constraint (= (|a b;(| |;| p0 0) (- |;| p0)))",
     "(define-fun |a b;(| ((|) x| Int) (k Int) (v0 Int)) Int (- |) x| k))"),
    ("(define-fun rem ((x Int) (y Int)) Int (+ x y))(declare-var map Int)(synth-fun union ((set Int)) Int)(constraint (= (union map) (rem map 1)))",
     "(define-fun union ((set Int)) Int (+ set 1))"),
    ("(synth-fun f ((k Int) (a (Array Int Int))) Bool)(declare-var n Int)(declare-var a (Array Int Int))
      (constraint (= (f n a) (exists ((i Int)) (= (select a i) n))))", "(exists ((j Int))"),
    // An answer may not use what is out of its scope
    ("(declare-var g Int)(define-fun h () Int g)(synth-fun f () Int)(constraint (= f h))", "infeasible"),
    ("(synth-fun f ((x Int)) Int)(define-fun late ((x Int)) Int (+ (* 7 x) (* x x) 3))(declare-var x Int)(constraint (= (f x) (late x)))", "(* x x)"),
    // The edges of the theories
    ("(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (= (f x) (+ x 1000000000000000000000000000000)))", "(+ x 1000000000000000000000000000000)"),
    ("(synth-fun f () Int)(constraint (= f (+ (div (- 7) 2) (mod (- 7) (- 2)))))", "f () Int (- 3))"),
    ("(synth-fun f () (_ BitVec 4))(constraint (= f (bvadd (bvudiv #x3 #x0) (bvshl #x1 #x9) (bvsrem #x5 #x0))))", "#x4)"),
    ("(declare-var x Int)(constraint (>= (* x x) 0))(check-synth)", "( )"),
    ("(declare-var x Int)(constraint (> x 0))(check-synth)", "infeasible"),
];

#[test]
fn each_spelling_gets_the_right_answer() {
    for (problem, part) in ACCEPTED {
        let got = squeezed(&response(&[], problem));
        assert!(got.contains(part), "{problem}\ngave {got}");
    }
}

/// Each problem, the place of its fault, and a part of the cause.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, &str)] = &[
    ("(declare-var x Int)\r\n(constraint (> y 0))", "2:16", "`y` is not declared"),
    ("(declare-var x Int)\r(constraint (and x true))", "2:18", "`and` needs Bool here, not Int"),
    ("(define-fun g ((x Int)) Int x)(constraint (= (g 1 2) 1))", "1:46", "`g` takes 1 argument, not 2"),
    ("(constraint (+ 1 2))", "1:13", "expected a term of sort Bool, not Int"),
    ("(declare-var x Int)(declare-var x Bool)", "1:33", "`x` is already declared"),
    ("(constraint (> 1 0)", "1:1", "never closed"),
    ("(check-synth))", "1:14", "closes nothing"),
    ("(frobnicate)", "1:1", "`frobnicate` is not a known command"),
    ("(synth-fun f () Int ((S Bool (true))))", "1:21", "the first nonterminal must have sort Int"),
    ("(declare-var g Int)(synth-fun f () Int ((S Int (g))))", "1:49", "`g` is declared"),
    ("(declare-var b (_ BitVec 4))(constraint (= ((_ extract 4 0) b) #b00000))", "1:44", "low ≤ high < width"),
    ("(declare-var b (_ BitVec 0))", "1:26", "1 to 65536 bits"),
    ("(declare-var b (_ BitVec 65536))(constraint (= (concat b b) b))", "1:48", "1 to 65536 bits"),
    ("(synth-fun f () Int)(assert (> f 0))", "1:21", "`assert` cannot stand in a SyGuS problem"),
    ("(declare-fun g (Int) Int)(assert (> (g 0) 0))", "1:38", "uninterpreted functions in Horn clauses"),
    ("(declare-fun p (Int) Bool)(declare-fun q (Int) Bool)(assert (= p q))", "1:64", "functions cannot be equated"),
    ("(declare-var x (_ FloatingPoint 8 24))", "1:16", "floats are not supported"),
    ("(declare-oracle-fun o (Int) Int prog)", "1:1", "oracles are not supported"),
    ("; nothing", "1:1", "there is nothing to solve"),
];

#[test]
fn each_error_names_its_place_and_cause() {
    for (problem, place, cause) in REFUSED {
        let ran = synrg(&[], problem);
        assert_eq!(ran.code, Some(1), "{problem}: {ran:?}");
        assert!(
            ran.err.starts_with(&format!("error: <stdin>:{place}: ")) && ran.err.contains(cause),
            "{problem}: {}",
            ran.err
        );
    }
}

#[test]
fn an_error_shows_the_file_and_the_line() {
    let scratch = Scratch::new();
    let path = scratch.write("bad.sl", "(declare-var x Int)\n(constraint (> y 0))\n");
    let ran = synrg(&[&path], "");
    let expected = format!("error: {path}:2:16: `y` is not declared\n  |\n2 | (constraint (> y 0))\n  | {:15}^\n", "");
    assert_eq!((ran.code, &*ran.out, ran.err), (Some(1), "", expected));
}

#[test]
fn a_missing_file_is_bad_input_and_a_bad_flag_is_bad_usage() {
    assert_eq!(synrg(&["no-such-file.sl"], "").code, Some(1));
    for flags in [
        &["--frobnicate"][..],
        &["--timeout", "0"],
        &["--timeout", "nan"],
        &["--jobs", "0"],
        &["--bounds", "3:1:2"],
        &["--weight", "+"],
    ] {
        assert_eq!(synrg(flags, "").code, Some(2), "{flags:?}");
    }
}
