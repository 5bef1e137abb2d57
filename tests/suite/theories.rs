//! Datatypes, reals, strings, recursive definitions and derived operators, from the text to the response.

use crate::support::*;

const LIST: &str = "(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T)))))))";

/// Each problem, and a part of its squeezed response.
#[rustfmt::skip]
const ANSWERED: &[(&str, &str)] = &[
    // Reals
    ("(synth-fun f () Real)(constraint (= (* 3 f) 1))", "(/ 1.0 3.0)"),
    ("(synth-fun f () Real ((R Real ((Constant Real)))))(constraint (= (* 8 f) -1.0))", "(- 0.125)"),
    ("(synth-fun f () Real ((R Real (1 (+ R R) (- R)))))(constraint (= f (- 2)))", "(- (+ 1 1))"),
    ("(synth-fun f ((x Real)) Int)(declare-var x Real)(constraint (<= (f x) x))(constraint (< x (+ (f x) 1)))", "(to_int x)"),
    ("(declare-var x Real)(constraint (not (< 0 x 1)))(check-synth)", "infeasible"),
    ("(declare-var x Real)(constraint (= (/ x 0) 0))(check-synth)", "infeasible"),
    // Strings
    (r#"(synth-fun f () String)(constraint (= f (str.++ "a""" "\u{a}" (_ char #x41))))"#, r#""a""\u{a}A""#),
    (r#"(synth-fun f ((n Int)) String ((S String ((int.to.str n) "|"))))(constraint (= (f 12) "12"))"#, "(str.from_int n)"),
    // Datatypes
    ("(declare-datatypes (T) ((L nil (cons (hd T) (tl L)))))(synth-fun f () (L Int))(constraint (= f (cons 1 nil)))",
     "(cons 1 (as nil (L Int)))"),
    ("(declare-datatypes ((A 0) (B 0)) (((a (of B)) (stop)) ((b (of A) (n Int)))))(synth-fun f ((x B)) Bool)(declare-var x B)
      (constraint (= (f x) (is-a (of x))))", "(of x)"),
    ("(declare-datatype P ((pair (k Int) (j Int))))(synth-fun f () P ((S P ((Constant P)))))(constraint (= (k f) (- (j f)) 40))",
     "(pair 40 (- 40))"),
    ("(declare-datatype M ((none) (some (v Int))))(constraint (= (v none) 0))(check-synth)", "infeasible"),
    ("(declare-datatype E ((p) (q) (r)))(synth-fun f ((x E) (y E)) E)(declare-var x E)(declare-var y E)
      (constraint (distinct (f x y) x))(constraint (distinct (f x y) y))", "(define-fun f"),
    ("(declare-fun p ((Array Int Int Int)) Bool)(assert (p ((as const (Array Int Int Int)) 0)))
      (assert (forall ((a (Array Int Int Int)) (i Int)) (=> (p a) (p (store a i 1 7)))))
      (assert (forall ((a (Array Int Int Int))) (=> (p a) (= (select a 3 2) 0))))(check-sat)", "(select x0 3 2)"),
    // Recursive definitions
    ("(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool)) ((or (<= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))
      (synth-fun f () Bool)(constraint (= f (odd 7)))", "f () Bool true"),
    ("(define-fun-rec spin ((n Int)) Int (spin (+ n 1)))(synth-fun f ((x Int)) Int ((S Int ((spin S) x 1 (+ S S)))))
      (constraint (= (f 2) 5))(constraint (= (f 3) 7))", "(define-fun f"),
    // Grammars that call earlier unknowns, here with no constraint on the callee alone
    ("(synth-fun f ((x Int)) Int ((I Int (0 x (+ I 1)))))(define-fun h ((x Int)) Int (* 2 (f x)))(synth-fun g ((x Int)) Int ((I Int ((h x)))))
      (declare-var y Int)(constraint (= (g y) (+ y y 2)))", "Int (+ x 1)) (define-fun g ((x Int)) Int (h x))"),
    // Sizes of sorts
    ("(define-sort K () (Array Bool Bool))(define-fun k ((b Bool)) K ((as const K) b))(define-fun n ((i Int)) (Array K Int) ((as const (Array K Int)) i))
      (synth-fun f () Bool)(constraint (= f (= (n 1)
        (store (store (store (store (n 0) (k true) 1) (k false) 1) (store (k true) true false) 1) (store (k false) true true) 1))))",
     "f () Bool true"),
    // Names, and answers that others can read
    ("(synth-fun f ((x Int)) Int ((S Int) (x Int)) ((S Int (x)) (x Int (5))))(constraint (= (f 0) 5))", "Int 5)"),
    ("(synth-fun push ((exit Int)) Int)(declare-var x Int)(constraint (= (push x) x))", "(define-fun |push| ((|exit| Int)) Int |exit|)"),
    ("(synth-fun f ((x Int)) Int ((S Int (x (! (+ S S) :named twice)))))(constraint (= (f 1) 2))", "Int (+ x x))"),
    ("(synth-fun f ((x Int)) Int)(declare-var x Int)(constraint (= (+ (f x) x) 0))", "Int (- 0 x))"),
];

#[test]
fn each_theory_gets_the_right_answer() {
    for (problem, part) in ANSWERED {
        let got = squeezed(&response(&[], problem));
        assert!(got.contains(part), "{problem}\ngave {got}");
    }
}

#[test]
fn an_answer_stays_in_a_linear_logic_if_it_can() {
    let examples = (2..30).map(|x| format!("(constraint (= (f {x} {}) {}))", 40 - x, x * (40 - x))).collect::<String>();
    let got = response(&[], format!("(set-logic LIA)(synth-fun f ((x Int) (y Int)) Int){examples}"));
    assert!(got.contains("define-fun") && !got.contains("(* x y)") && !got.contains("(* y x)"), "{got}");
}

/// Each operator that we define by others, with a formula that uses it.
#[rustfmt::skip]
const DERIVED: &[&str] = &[
    "(bvuaddo u v)", "(bvsaddo u v)", "(bvusubo u v)", "(bvssubo u v)", "(bvumulo u v)", "(bvsmulo u v)",
    "(bvsdivo u v)", "(bvnego u)", "(bvumul_noovfl u v)", "(bvsmul_noovfl u v)", "(bvsmul_noudfl u v)",
    "(= (sbv_to_int u) i)", "(= (bvsdiv_i u v) (bvurem_i v u))", "((_ bit2bool 2) u)", "(= (rem i (- 3)) j)",
    "(= (rem i 3) j)", "((_ at-most 1) p q (< i j))", "((_ at-least 2) p q (< i j))", "((_ pbeq 3 1 2 3) p q (< i j))",
    "(= (+ p q) i)",
];

#[test]
fn derived_operators_mean_what_z3_says() {
    let params = "((u (_ BitVec 3)) (v (_ BitVec 3)) (i Int) (j Int) (p Bool) (q Bool))";
    for formula in DERIVED {
        let clauses = format!(
            "(declare-fun r ((_ BitVec 3) (_ BitVec 3) Int Int Bool Bool) Bool)
            (assert (forall {params} (= (r u v i j p q) {formula})))(check-sat)"
        );
        let model = response(&[], clauses);
        let ours = model.trim().strip_prefix("sat\n(").and_then(|rest| rest.strip_suffix(')')).expect(&model);
        let differ = format!("{ours}(assert (exists {params} (distinct (r u v i j p q) {formula})))(check-sat)");
        assert_eq!(run(std::process::Command::new(z3()).arg("-in"), differ).out, "unsat\n", "{formula}: {ours}");
    }
}

/// Each problem after [`LIST`] and a line end, the column of its fault, and a part of the cause.
#[rustfmt::skip]
const REFUSED: &[(&str, usize, &str)] = &[
    ("(declare-datatype S ((more (rest S))))", 19, "`S` has no finite value"),
    ("(declare-datatype S ((leaf) (node (by (Array S Int)))))", 19, "the index of an array that it holds"),
    ("(declare-datatype G (par (T) ((end) (grow (next (G (L T)))))))(declare-var g (G Int))", 78, "ever larger"),
    ("(declare-datatype P ((p (x Int) (x Int))))", 34, "`x` is already declared"),
    ("(constraint (= nil nil))", 16, "write `(as nil sort)`"),
    ("(constraint (= (hd 1) 1))", 20, "`hd` does not apply to Int"),
    ("(declare-var l (L Int))(constraint (match l ((nil true))))", 45, "no case matches `cons`"),
    ("(declare-var l (L Int))(constraint (match l (((cons x) true) (y true))))", 47, "`cons` has 2 fields"),
    ("(declare-var t (Tuple Int))(constraint (= ((_ tuple.select 1) t) 0))", 63, "does not apply to (Tuple Int)"),
    ("(declare-codatatypes ((S 0)) (((s (t S)))))", 1, "codatatypes are not supported"),
    ("(declare-var g Int)(define-fun-rec r ((n Int)) Int (ite (< n g) 0 (r (- n 1))))", 52, "use a declared variable"),
    ("(synth-fun f () Int)(constraint (= f (mod 1.5 2)))", 43, "`mod` needs Int here, not Real"),
    ("(constraint (> 1.2.3 1))", 16, "`1.2.3` is not a number"),
    ("(constraint (> (exp 1.0) 1))", 17, "transcendental functions are not supported: `exp`"),
    ("(constraint (= (str.rev \"a\") \"a\"))", 17, "not supported: `str.rev`"),
    ("(constraint (= re.all re.none))", 13, "operands other than regular expressions"),
    ("(declare-var a (Array Int RegLan))", 27, "regular expressions inside other sorts"),
    ("(synth-fun f ((x Int)) Int ((S Int (x (f S)))))", 39, "call their own function are not supported"),
    ("(declare-var s (Seq Int))", 16, "sequences, sets and bags are not supported"),
];

#[test]
fn each_refusal_names_its_place_and_cause() {
    for (problem, column, cause) in REFUSED {
        let ran = synrg(&[], format!("{LIST}\n{problem}"));
        let is_named = ran.err.starts_with(&format!("error: <stdin>:2:{column}: ")) && ran.err.contains(cause);
        assert!(ran.code == Some(1) && is_named, "{problem}: {ran:?}");
    }
}

#[test]
fn check_lets_a_body_call_only_the_unknowns_of_its_grammar() {
    let path = benchmark("theories/calls-earlier.sl");
    let check = |larger: &str, largest: &str| {
        let larger = format!("(define-fun larger ((x Int) (y Int)) Int {larger})");
        synrg(&["check", &path, "-"], format!("{larger}(define-fun largest ((x Int) (y Int) (z Int)) Int {largest})"))
            .out
    };
    assert_eq!(check("(ite (<= x y) y x)", "(larger x (larger y z))"), "valid\n");
    assert!(check("(ite (<= x y) y x)", "(larger x y)").starts_with("invalid"));
    assert!(check("(largest x y y)", "(larger x (larger y z))").starts_with("invalid"));
}

#[test]
fn check_tells_a_guarded_selector_from_a_bare_one() {
    let path = benchmark("theories/list-first.sl");
    let check = |body: &str| {
        synrg(&["check", &path, "-"], format!("(define-fun first-or ((l (Chain Int)) (d Int)) Int {body})")).out
    };
    assert_eq!(check("(match l (((link x xs) x) (end d)))"), "valid\n");
    assert!(check("(item l)").starts_with("invalid"));
}
