//! Scripts that ask several things, and the meaning of the two Horn formats.

use crate::{client::Client, support::*};

#[test]
fn each_command_gets_one_reply_before_the_next_is_sent() {
    Client::new("").converse(&[
        ("(set-option :print-success true)", "success"),
        ("(get-info :name)", "(:name \"synrg\")"),
        ("(set-logic HORN)", "success"),
        ("(declare-fun p (Int) Bool)", "success"),
        ("(declare-fun unused (Int) Int)", "success"),
        ("(declare-const spare Int)", "success"),
        ("(echo \"a \"\"b\"\"\")", "\"a \"\"b\"\"\""),
        ("(get-option :print-success)", "true"),
        ("(get-option :no-such-thing)", "unsupported"),
        ("(get-info :no-such-thing)", "unsupported"),
        ("(get-model)", "(error \"model is not available\")"),
        ("(assert (! (p 1) :named one))", "success"),
        ("(push 2)", "success"),
        ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 2)"),
        ("(assert (not one))", "success"),
        ("(check-sat-using (then simplify horn))", "unsat"),
        ("(get-unsat-core)", "unsupported"),
        ("(pop 1)", "success"),
        ("(assert (not (p 2)))", "success"),
        ("(check-sat-assuming ((p 2)))", "unsat"),
        ("(check-sat)", "sat"),
        ("(get-value (one (p 2) (+ spare 2)))", "((one true) ((p 2) false) ((+ spare 2) 2))"),
        ("(eval (exists ((x Int)) (and (p x) (< 0 x 2))))", "true"),
        ("(get-value (nothing))", "(error \"`nothing` is not declared\")"),
        ("(get-model)", "( (define-fun p …)"),
        ("(assert false)", "success"),
        ("(get-model)", "(error …"),
        ("(reset-assertions)", "success"),
        ("(assert (p 2))", "success"),
        ("(check-sat)", "sat"),
        ("(reset)", "success"),
        ("(synth-fun p () Int)", "success"),
        ("(constraint (= p 4))", "success"),
        ("(check-synth)", "( (define-fun p () Int 4) )"),
        ("(exit)", "success"),
    ]);
}

#[test]
fn pop_forgets_declarations_unless_they_are_global() {
    let script = "(push)(declare-fun p () Bool)(assert (not p))(pop)(assert p)(check-sat)";
    assert!(synrg(&["-in"], script).err.contains("`p` is not declared"));
    assert_eq!(response(&["-in"], format!("(set-option :global-declarations true){script}")), "sat\n");
    let sygus =
        "(synth-fun f () Int)(push 1)(constraint (= f 1))(assume false)(pop 1)(constraint (= f 2))(check-synth)";
    assert!(response(&[], sygus).contains("Int 2)"));
}

#[test]
fn check_looks_at_the_problem_that_was_asked() {
    let scratch = Scratch::new();
    let problem = scratch.write("p.smt2", "(declare-fun p () Bool)(push)(assert p)(check-sat)(pop)(reset)");
    let verdict = |body: &str| synrg(&["check", &problem, "-"], format!("(define-fun p () Bool {body})")).code;
    assert_eq!([verdict("true"), verdict("false")], [Some(0), Some(1)]);
}

#[test]
fn the_model_after_the_word_answers_one_get_model() {
    let scratch = Scratch::new();
    let file = |text: &str| response(&[&scratch.write("p.smt2", format!("(declare-fun p () Bool){text}"))], "");
    assert_eq!(file("(assert p)(check-sat)(get-model)"), "sat\n(\n(define-fun p () Bool true)\n)\n");
    assert_eq!(file("(assert p)(check-sat)(get-model)(get-model)").matches("define-fun").count(), 2);
    assert_eq!(file("(assert false)(check-sat)(get-model)"), "unsat\n");
}

#[test]
fn an_error_reaches_a_caller_on_stdout() {
    let (scratch, bad) = (Scratch::new(), "(assert |\"x\"|)(check-sat)");
    let file = scratch.write("bad.smt2", bad);
    assert_eq!(synrg(&[], bad).out, "(error \"<stdin>:1:9: `\"\"x\"\"` is not declared\")\n");
    for (args, is_told) in [(&["-smt2"][..], true), (&["--lang=smt2"], true), (&[], false), (&["--json", "-in"], false)]
    {
        let ran = synrg(&[args, &[&file]].concat(), "");
        assert!(ran.code == Some(1) && ran.out.starts_with("(error ") == is_told && ran.err.contains("1:9"), "{ran:?}");
    }
}

const RELATIONS: &str = "(declare-rel p (Int))(declare-rel e ())(declare-var x Int)\n";

/// Each script after `RELATIONS`, and Z3's words for it.
#[rustfmt::skip]
const ANSWERED: &[(&str, &str)] = &[
    ("(assert (p 0))(assert (not (p 1)))(check-sat)", "sat"),
    ("(assert (p 0))(assert (not (p 0)))(check-sat)", "unsat"),
    ("(query e)(check-sat)(assert e)(check-sat)", "unsat sat sat"),
    ("(rule (p 0))(query e)(rule (=> (p x) e))(query e)", "unsat sat"),
    ("(rule (p 0) first)(rule (! (=> (or (p 1) (p 0)) e) :named second))(query e)", "sat"),
    ("(rule (p 0))(rule (=> (p x) (=> (not (=> (p 0) (> x 0))) e)))(query e)", "sat"),
    ("(declare-const unused Int)(declare-fun spare (Int) Bool)(rule (p 0))(query e)", "unsat"),
    ("(declare-const c Int)(rule (forall ((c Int)) (p c)))(query p)", "sat"),
    ("(push)(rule e)(pop)(query e)", "sat"),
    ("(push)(assert false)(pop)(query e)", "unsat"),
];

#[test]
fn the_question_decides_what_sat_means() {
    for (script, words) in ANSWERED {
        assert_eq!(squeezed(&response(&["-in"], format!("{RELATIONS}{script}"))), *words, "{script}");
    }
}

/// Each script after `RELATIONS`, the text at the place of its fault, and a part of the cause.
#[rustfmt::skip]
const REFUSED: &[(&str, &str, &str)] = &[
    ("(rule (p 0))(check-sat)", "(check-sat)", "cannot follow a `rule`"),
    ("(rule (p 0))(assert (p 1))", "(assert", "cannot follow a `rule`"),
    ("(assert (p 0))(query e)", "(query", "cannot follow an `assert`"),
    ("(assert (> 1 0))(rule e)", "(rule", "cannot follow an `assert`"),
    ("(rule (=> (not (p 1)) e))", "p 1", "this rule negates `p`"),
    ("(rule (=> (=> (p 1) false) e))", "p 1", "this rule negates `p`"),
    ("(rule (=> (= (p 1) (> x 0)) e))", "p 1", "`p` is equated"),
    ("(rule (=> (ite (p 1) false true) e))", "p 1", "`p` is equated, tested"),
    ("(rule (p (ite e 1 0)))", "e 1", "`e` is equated, tested or passed"),
    ("(define-fun h () Bool (not e))(rule (=> h (p 0)))", "(=> h", "negates `e`"),
    ("(query (not e))", "e))", "negates `e`"),
    ("(rule (=> (p x) false))", "false", "the head of a rule must be a relation"),
    ("(rule (forall ((y Int)) (=> (p y) (> y 0))))", "(> y", "the head of a rule must be a relation"),
    ("(rule (or e (p 0)))", "(or", "the head of a rule must be a relation"),
    ("(rule (exists ((y Int)) (p y)))", "(exists", "the head of a rule must be a relation"),
    ("(declare-const c Int)(rule (p c))", "c))", "`c` has one meaning in all clauses"),
    ("(declare-fun g (Int) Int)(assert (p (g 0)))", "g 0", "uninterpreted functions in Horn clauses"),
    ("(assert (p x))", "x))", "only rules quantify `x`"),
    ("(declare-fun q (Int) Bool)(rule (q 0))", "q 0", "`q` was made by `declare-fun`"),
    ("(declare-fun q () Bool)(query q)", "q)", "`q` was made by `declare-fun`"),
    ("\u{1b}[32m(query e)", "\u{1b}", "colour code"),
    ("(push)(pop 2)", "(pop", "`pop` asks for 2 of the levels"),
    ("(set-option :timeout soon)", "soon", "takes a number of milliseconds"),
    ("(assume false)", "(assume", "cannot stand in a file of Horn clauses"),
];

#[test]
fn what_would_change_its_meaning_is_refused_at_the_place() {
    for (script, place, cause) in REFUSED {
        let error = synrg::Problem::parse("f", format!("{RELATIONS}{script}")).expect_err(script);
        assert!(error.line == 2 && script[error.column - 1..].starts_with(place), "{error}");
        assert!(error.cause.contains(cause), "{error}");
    }
}
