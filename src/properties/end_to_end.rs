//! The whole solver never contradicts what a problem is known to be, however it is named or ordered, and settles
//! those that are easy.

use super::{
    POOL,
    generate::Generator,
    horn::{is_unsafe, system},
    pruning::{brute_force, synth_fun},
    script, task,
};
use crate::{
    Options, Outcome, Problem, Solver,
    parse::read_definitions,
    problem::{Contradiction, Instance, Spec},
    term::{Op, Printer, Term, Value, Var, evaluate, subterms},
    verify::{Smt, Verdict, confirm_contradiction, verify},
};
use std::{sync::LazyLock, time::Duration};

/// Solves a generated problem, and the same problem renamed and reordered.
pub fn end_to_end(bytes: &[u8]) {
    let mut generator = Generator::new(bytes);
    let kind = generator.below(3);
    let (text, is_solvable) = match kind {
        0 => {
            let text = system(&mut generator);
            let is_solvable = !is_unsafe(&Spec::new(script(&text).problem()).expect("there are no helpers"));
            (text, is_solvable)
        }
        1 => planted_function(&mut generator),
        _ => planted_invariant(&mut generator),
    };
    let mut lines: Vec<String> = text.lines().map(renamed).collect();
    lines[1..].reverse();
    for text in [text, lines.join("\n")] {
        offer_false_claims(&text, is_solvable, &mut generator);
        check(&text, is_solvable, &mut generator);
        if kind == 2 || (kind == 1 && is_solvable && !text.contains("bv")) {
            check_settled(&text);
        }
    }
}

/// Calls of the two solvers that an easy problem may take. It is counted, so it does not depend on the machine.
const MOST_CALLS: u64 = 3000;

/// A planted loop, or a small planted term over integers, gets its verdict.
fn check_settled(text: &str) {
    static SOLVER: LazyLock<Solver> =
        LazyLock::new(|| Solver::new(Options { timeout: Duration::from_secs(60), jobs: 1, ..Options::default() }));
    let problem = Problem::parse("fuzz", text).unwrap_or_else(|error| panic!("{error}"));
    let report = SOLVER.solve(&problem).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let phases = report.stats().rows.iter().filter(|row| row.size.is_none());
    let calls: u64 = phases.map(|row| row.sat_calls + row.z3_calls).sum();
    assert!(!matches!(report.outcome(), Outcome::Unknown(_)), "no verdict on\n{text}");
    assert!(calls <= MOST_CALLS, "{calls} calls for\n{text}");
}

/// The search seldom brings Z3 a false claim, so the verifier gets one directly.
fn offer_false_claims(text: &str, is_solvable: bool, generator: &mut Generator) {
    let (script, task) = (script(text), task());
    let (spec, mut smt) =
        (Spec::new(script.problem()).expect("there are no helpers"), Smt { pool: &POOL, task: &task });
    if is_solvable {
        let instance = |(constraint, formula): (usize, &Term)| {
            let model = generator.model(&formula.variables());
            let values = model.into_iter().map(|(variable, value)| (variable, Term::constant(value))).collect();
            Instance { constraint, values }
        };
        let instances = spec.formulas.iter().enumerate().map(instance).collect();
        let refuted = confirm_contradiction(&mut smt, &spec, Contradiction { conditions: Vec::new(), instances }, 100);
        assert!(refuted.expect("Z3 runs").is_none(), "refuted, but it has a solution:\n{text}");
    } else {
        let bodies: Vec<Term> =
            spec.problem.unknowns.iter().map(|it| Term::constant(generator.value(&it.result))).collect();
        let verdict = verify(&mut smt, &spec, &bodies, 100).expect("Z3 runs");
        assert!(!matches!(verdict, Verdict::Valid(_)), "{bodies:?} passed, but it has no solution:\n{text}");
    }
}

/// Names that need bars, or that the solver also gives out.
fn renamed(line: &str) -> String {
    let tokens = line.replace('(', " ( ").replace(')', " ) ");
    let rename = |token| match token {
        "x" => "|k|",
        "y" => "|v0 ;)|",
        "f" | "p0" => "t1",
        "a" => "v1",
        other => other,
    };
    tokens.split_whitespace().map(rename).collect::<Vec<_>>().join(" ")
}

fn check(text: &str, is_solvable: bool, generator: &mut Generator) {
    static SOLVER: LazyLock<Solver> = LazyLock::new(|| {
        Solver::new(Options { timeout: Duration::from_millis(400), jobs: 1, explain: true, ..Options::default() })
    });
    let report = SOLVER
        .solve(&Problem::parse("fuzz", text).unwrap_or_else(|error| panic!("{error}")))
        .unwrap_or_else(|error| panic!("{error}\n{text}"));
    assert!(is_solvable || !matches!(report.outcome(), Outcome::Solved(_)), "solved, but it has no solution:\n{text}");
    assert!(
        !is_solvable || !matches!(report.outcome(), Outcome::Infeasible),
        "infeasible, but it has a solution:\n{text}"
    );
    let Outcome::Solved(solution) = report.outcome() else { return };
    let (script, response): (_, String) =
        (script(text), solution.definitions().iter().map(|definition| definition.text()).collect());
    let bodies = read_definitions(&script, "response", response.as_bytes()).expect("the response can be read");
    for (unknown, body) in script.problem().unknowns.iter().zip(&bodies) {
        assert!(
            unknown.grammar.as_ref().is_none_or(|grammar| grammar.without_chains().derive(0, body).is_some()),
            "{response} is outside the grammar of\n{text}"
        );
    }
    let formulas = Spec::new(script.problem()).expect("there are no helpers").formulas;
    for formula in
        formulas.iter().map(|formula| formula.with_unknowns(&bodies)).filter(|formula| !formula.has_quantifier())
    {
        let model = generator.model(&formula.variables());
        assert!(evaluate(&formula, &model, &[]).is_true(), "{response} fails at {model:?} in\n{text}");
    }
}

/// Constraints that a term of the grammar meets, and perhaps two that nothing meets.
fn planted_function(generator: &mut Generator) -> (String, bool) {
    let (mut header, sort) = synth_fun(generator);
    let grammar = script(&header).problem().unknowns[0].grammar.as_ref().expect("it has one").without_chains();
    // Division by zero could mean something else to Z3 than to the planted examples.
    let is_total = |term: &Term| !subterms([term]).iter().any(|part| matches!(part.op(), Op::Div | Op::Mod));
    let terms: Vec<Term> = brute_force(&grammar).swap_remove(0).into_iter().flatten().filter(is_total).collect();
    let planted = terms[(generator.below(256) * 256 + generator.below(256)) % terms.len()].clone();
    if generator.one_in(2) {
        header = format!("(synth-fun f ((x {sort}) (y {sort})) {sort})");
    }
    let mut text = format!("{header} (declare-var x {sort}) (declare-var y {sort})\n");
    let at_most = if sort == "Int" { "<=" } else { "bvule" };
    for _ in 0..1 + generator.below(3) {
        let mut arg = || match generator.below(3) {
            0 => Term::constant(Value::nth(planted.sort(), generator.below(9) as i64 - 4)),
            name => Term::var(Var::Named(["x", "y"][name - 1].into()), planted.sort()),
        };
        let args = [arg(), arg()];
        let relation = *generator.pick(&["=", at_most]);
        text += &format!(
            "(constraint ({relation} (f {} {}) {}))\n",
            args[0],
            args[1],
            Printer::PLAIN.print(&planted.applied(&args))
        );
    }
    let is_solvable = !generator.one_in(3);
    if !is_solvable {
        let point = Term::constant(Value::nth(planted.sort(), generator.below(9) as i64));
        text += &format!("(constraint (= (f x {point}) x))\n(constraint (distinct (f {point} y) {point}))\n");
    }
    (text, is_solvable)
}

/// A loop that fills cells, with a property that it has, or one that it misses by a cell or by one.
fn planted_invariant(generator: &mut Generator) -> (String, bool) {
    let (start, slope, base) = (generator.below(3), generator.below(3), generator.below(4));
    let (extra_cells, error) = if generator.one_in(3) { *generator.pick(&[(1, 0), (0, 1)]) } else { (0, 0) };
    let relation = generator.pick(&["=", ">="]);
    let text = format!(
        "(synth-fun f ((a (Array Int Int)) (x Int) (y Int)) Bool) (declare-var a (Array Int Int)) (declare-var x Int) (declare-var y Int)\n\
         (constraint (f a {start} y))\n\
         (constraint (=> (and (f a x y) (< x y)) (f (store a x (+ (* {slope} x) {base})) (+ x 1) y)))\n\
         (constraint (=> (and (f a x y) (>= x y)) (forall ((j Int)) (=> (and (<= {start} j) (< j (+ y {extra_cells}))) \
         ({relation} (select a j) (+ (* {slope} j) {base} {error}))))))\n"
    );
    (text, extra_cells + error == 0)
}
