//! Horn preprocessing keeps meaning, on systems small enough to compute their least models outright.

use super::{generate::Generator, script, task};
use crate::{
    problem::{Clause, Horn, Spec},
    term::{Evaluator, Set, Sort, Term, Value},
};

const ARITIES: [usize; 3] = [2, 1, 0];
type Relations = Vec<Set<Vec<Value>>>;

/// A system over the numbers 0 to 2, as CHC-COMP text.
pub fn system(generator: &mut Generator) -> String {
    let mut text = String::from("(declare-fun p0 (Int Int) Bool)(declare-fun p1 (Int) Bool)(declare-fun p2 () Bool)\n");
    for _ in 0..2 + generator.below(5) {
        let body: String = (0..*generator.pick(&[0, 1, 1, 1, 2])).map(|_| application(generator) + " ").collect();
        let head = if generator.one_in(4) { "false".into() } else { application(generator) };
        let premise = format!("(<= 0 x 2) (<= 0 y 2) (<= 0 z 2) {body}{}", guard(generator, 3));
        let clause = if generator.one_in(3) {
            format!("(or {head} (not (and {premise})))")
        } else {
            format!("(=> (and {premise}) {head})")
        };
        text += &format!("(assert (forall ((x Int) (y Int) (z Int) (b Bool)) {clause}))\n");
    }
    text
}

fn application(generator: &mut Generator) -> String {
    let predicate = generator.below(3);
    let args: String =
        (0..ARITIES[predicate]).map(|_| format!(" {}", generator.pick(&["x", "y", "z", "0", "(- 2 x)"]))).collect();
    format!("(p{predicate}{args})")
}

fn guard(generator: &mut Generator, depth: u32) -> String {
    let number = |generator: &mut Generator| {
        *generator.pick(&["x", "y", "z", "1", "(+ x 1)", "(- y z)", "(* 2 z)", "(ite b x 2)"])
    };
    match generator.below(if depth == 0 { 5 } else { 12 }) {
        0 => "true".into(),
        1 => "b".into(),
        kind @ 2..5 => format!("({} {} {})", ["=", "=", "<"][kind - 2], number(generator), number(generator)),
        5 => format!("(not {})", guard(generator, depth - 1)),
        6 => format!(
            "(ite {} {} {})",
            guard(generator, depth - 1),
            guard(generator, depth - 1),
            guard(generator, depth - 1)
        ),
        kind => format!(
            "({} {} {})",
            ["and", "or", "=>", "=", "distinct"][kind - 7],
            guard(generator, depth - 1),
            guard(generator, depth - 1)
        ),
    }
}

/// Calls `visit` with the evaluator at each assignment of the variables; `false` if there are too many.
fn each_assignment(variables: &[Term], evaluator: &mut Evaluator, mut visit: impl FnMut(&mut Evaluator)) -> bool {
    let (slots, domains): (_, Vec<Vec<Value>>) =
        (evaluator.compile_all(variables), variables.iter().map(|it| Value::domain(it.sort(), &[0, 1, 2])).collect());
    let count = domains.iter().map(Vec::len).fold(1, usize::saturating_mul);
    for mut number in 0..if count > 5000 { 0 } else { count } {
        for (&slot, domain) in slots.iter().zip(&domains) {
            evaluator.set(slot, domain[number % domain.len()].clone());
            number /= domain.len();
        }
        visit(evaluator);
    }
    count <= 5000
}

/// Whether the least model of the original constraints breaks one. A false clause names its own head: the
/// one application that would mend it.
pub fn is_unsafe(spec: &Spec) -> bool {
    let (mut relations, mut evaluator): (Relations, _) = (vec![Set::default(); 3], Evaluator::default());
    loop {
        let (before, mut is_broken) = (relations.clone(), false);
        for formula in &spec.formulas {
            let slot = evaluator.compile(formula);
            each_assignment(&formula.variables(), &mut evaluator, |evaluator| {
                let mut absent = Vec::new();
                let mut lookup = |predicate: usize, args: &[Value]| {
                    absent.extend((!before[predicate].contains(args)).then(|| (predicate, args.to_vec())));
                    Value::Bool(before[predicate].contains(args))
                };
                if !evaluator.value_with(slot, &mut lookup).is_true() {
                    is_broken |= absent.is_empty();
                    absent.into_iter().for_each(|(predicate, args)| relations[predicate].extend([args]));
                }
            });
        }
        if is_broken || relations == before {
            return is_broken;
        }
    }
}

/// The least model of the clauses, unless it reaches a query; `None` if a clause has too many variables.
fn least_model(clauses: &[Clause]) -> Option<Option<Relations>> {
    let (mut relations, mut evaluator): (Relations, _) = (vec![Set::default(); 3], Evaluator::default());
    loop {
        let (before, mut is_broken) = (relations.clone(), false);
        for clause in clauses {
            let fire = |evaluator: &mut Evaluator| {
                let values = |args: &[Term], evaluator: &mut Evaluator| {
                    args.iter().map(|arg| evaluator.eval(arg)).collect::<Vec<_>>()
                };
                if clause.guard.iter().all(|part| evaluator.eval(part).is_true())
                    && clause.body.iter().all(|atom| before[atom.predicate].contains(&values(&atom.args, evaluator)))
                {
                    is_broken |= clause.head.is_none();
                    clause
                        .head
                        .iter()
                        .for_each(|head| relations[head.predicate].extend([values(&head.args, evaluator)]));
                }
            };
            each_assignment(&clause.variables(), &mut evaluator, fire).then_some(())?;
        }
        if is_broken || relations == before {
            return Some((!is_broken).then_some(relations));
        }
    }
}

/// Compares a generated system with its preprocessed form, and checks the back-translation of a solution.
pub fn horn(bytes: &[u8]) {
    let text = system(&mut Generator::new(bytes));
    let script = script(&text);
    let spec = Spec::new(script.problem()).expect("there are no helpers");
    let horn = Horn::new(&spec, &task())
        .expect("nothing stops it")
        .unwrap_or_else(|| panic!("not recognised as Horn:\n{text}"));
    let Some(model) = least_model(&horn.clauses) else { return };
    assert_eq!(model.is_none(), is_unsafe(&spec), "{text}\nbecame {:#?}", horn.clauses);
    let relaxed =
        horn.without_temporaries(&task()).expect("nothing stops it").and_then(|relaxed| least_model(&relaxed.clauses)?);
    for relations in model.into_iter().chain(relaxed) {
        let tuple = |args: &Vec<Value>| {
            Term::all(
                args.iter()
                    .enumerate()
                    .map(|(at, value)| Term::param(at, &Sort::Int).equals(&Term::constant(value.clone()))),
            )
        };
        let bodies = horn.complete(relations.iter().map(|relation| Term::any(relation.iter().map(tuple))).collect());
        for formula in spec.formulas.iter().map(|formula| formula.with_unknowns(&bodies)) {
            each_assignment(&formula.variables(), &mut Evaluator::default(), |evaluator| {
                assert!(evaluator.eval(&formula).is_true(), "{bodies:?} do not solve\n{text}")
            });
        }
        assert!(!bodies.iter().any(Term::has_unknown));
    }
}
