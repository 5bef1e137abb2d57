use super::*;
use crate::{
    properties::{formula, z3},
    term::evaluate,
};

fn ask(solver: &mut Solver, tracked: &[Term]) -> Answer {
    let wanted = formula("(and p (= (select a i) (select b n)))").variables();
    solver.check(Query { formulas: &[], tracked, effort: 0 }, &wanted).unwrap()
}

fn text(rng: &mut fastrand::Rng, sort: char, depth: u32) -> String {
    let shapes: &[&str] = match (sort, depth) {
        ('I', 0) => &["i", "n", "0", "1", "(- 3)"],
        ('A', 0) => &["a", "b", "a", "b", "((as const (Array Int Int)) 1)"],
        ('B', 0) => &["p", "(< i n)", "(= a b)"],
        ('I', _) => &[
            "(+ I I)",
            "(- I (* 2 I))",
            "(select A I)",
            "(select A I)",
            "(ite B I I)",
            "(ite B 1 0)",
            "(mod I 3)",
            "(div I 2)",
            "(abs I)",
        ],
        ('A', _) => &["(store A I I)", "(store A I I)", "(ite B A A)"],
        _ => {
            &["(<= I I)", "(= I I)", "(= A A)", "(not B)", "(not B)", "(or B B)", "(and B B)", "(= B B)", "(ite B B B)"]
        }
    };
    let shape = shapes[rng.usize(..shapes.len())];
    let mut fill = |letter: char| match letter {
        'I' | 'A' | 'B' if depth > 0 => {
            let depth = rng.u32(..depth);
            text(rng, letter, depth)
        }
        _ => letter.to_string(),
    };
    shape.chars().map(&mut fill).collect()
}

#[test]
fn models_satisfy_the_formulas_and_z3_refutes_the_cores() {
    let (mut rng, mut counts) = (fastrand::Rng::with_seed(3), [0; 3]);
    for _ in 0..60 {
        let (mut solver, asserted) = (Solver::default(), formula(&text(&mut rng, 'B', 3)));
        solver.require(None, &asserted, true).unwrap();
        for _ in 0..10 {
            let tracked: Vec<Term> = (0..5).map(|_| formula(&text(&mut rng, 'B', 4))).collect();
            match ask(&mut solver, &tracked) {
                Answer::Sat(model) => {
                    let whole = Term::all(tracked).and(&asserted);
                    assert!(evaluate(&whole, &model, &[]).is_true(), "{whole} in {model:?}");
                    counts[0] += 1;
                }
                Answer::Unsat(core) => {
                    let whole = Term::all(core.iter().map(|&at| tracked[at].clone())).and(&asserted);
                    assert!(!matches!(z3(std::slice::from_ref(&whole)), Answer::Sat(_)), "{whole}");
                    counts[1] += 1;
                }
                Answer::Unknown => counts[2] += 1,
            }
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100 && counts[2] < 30, "{counts:?}");
}

#[test]
fn parity_is_seen_without_splitting() {
    let tracked = ["(= (mod i 2) 0)", "p", "(= (mod n 2) 1)", "(= i (+ n 4))"].map(formula);
    assert!(matches!(ask(&mut Solver::default(), &tracked), Answer::Unsat(core) if core == [0, 2, 3]));
}

#[test]
fn a_remainder_is_split_before_the_integers_are() {
    let tracked = ["(= (mod (+ i (* 2 n)) 3) 0)", "(distinct (mod (+ (* 4 i) (* 5 n)) 3) 0)"].map(formula);
    assert!(matches!(ask(&mut Solver::default(), &tracked), Answer::Unsat(_)));
}

#[test]
fn a_product_is_left_to_z3() {
    assert!(Solver::default().require(None, &formula("(< (* i n) 3)"), true).is_err());
}
