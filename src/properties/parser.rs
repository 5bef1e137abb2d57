//! Any bytes give a problem or a located error, and printing a problem and reading it again changes nothing.

use super::{generate::Generator, script};
use crate::{
    parse::{InputError, Script},
    problem::Problem,
    term::{Op, Printer, Sort, Term, evaluate, subterms},
};
use hashbrown::HashSet;

/// Reads the bytes as a file, or if the first is odd, a problem that they generate.
pub fn parser(bytes: &[u8]) {
    if bytes.first().is_some_and(|first| first % 2 == 1 && !b"(; \n".contains(first)) {
        let mut generator = Generator::new(&bytes[1..]);
        generator.has_quantifiers = true;
        let term = if generator.one_in(2) { generator.quantifier(5) } else { generator.term(&Sort::Bool, 5) };
        return reprints(&Problem::default(), &[term]);
    }
    let whole = read(bytes, bytes.len().max(1));
    match &whole {
        Ok(script) => {
            let formulas: Vec<Term> =
                script.problem().constraints.iter().map(|constraint| constraint.formula.clone()).collect();
            if let Some(formulas) = Term::inline_helpers(&formulas, 10_000) {
                reprints(script.problem(), &formulas);
            }
        }
        Err(error) => {
            assert!(
                (1..=bytes.len() + 1).contains(&error.line) && (1..=bytes.len() + 1).contains(&error.column),
                "{error}"
            );
            assert!(!error.cause.is_empty() && error.to_string().lines().count() <= 4, "{error}");
        }
    }
    // A pipe may cut the bytes anywhere.
    let summary = |read: Result<Script, InputError>| {
        let formulas = |script: Script| {
            script
                .problem()
                .constraints
                .iter()
                .map(|it| (Printer::PLAIN.print(&it.formula), it.label))
                .collect::<Vec<_>>()
        };
        read.map(formulas).map_err(|error| (error.line, error.column, error.cause))
    };
    assert_eq!(summary(whole), summary(read(bytes, 3)));
}

fn read(bytes: &[u8], chunk: usize) -> Result<Script, InputError> {
    let mut script = Script::new("fuzz");
    for (piece, is_last) in bytes.chunks(chunk).map(|piece| (piece, false)).chain([(&[][..], true)]) {
        script.feed(piece, is_last);
        while script.next_request()?.is_some() {}
    }
    Ok(script)
}

/// The first reading frees a leading `forall` and folds `(- 1)`; from then on nothing may change.
fn reprints(problem: &Problem, formulas: &[Term]) {
    let wrapped: Vec<Term> = formulas.iter().map(|formula| Term::new(Op::Not, vec![formula.clone()])).collect();
    let again = |text: &str| {
        let script = script(text);
        let formulas: Vec<Term> =
            script.problem().constraints.iter().map(|constraint| constraint.formula.clone()).collect();
        // A recursive function is called through a helper.
        let formulas: Vec<Term> = formulas.iter().map(Term::inlined).collect();
        (script.problem().sygus_text(&formulas), formulas)
    };
    let (text, read_back) = again(&problem.sygus_text(&wrapped));
    assert_eq!(again(&text).0, text);
    // Each reading has datatypes and recursive functions of its own, so their values cannot be compared.
    let parts = subterms(&wrapped);
    let mut sorts = parts.iter().flat_map(|part| part.binder().into_iter().chain([part.sort()])).flat_map(Sort::parts);
    if sorts.any(|sort| sort.as_datatype().is_some()) || parts.iter().any(|part| matches!(part.op(), Op::Rec(_))) {
        return;
    }
    // Variables are numbered in the order of their first use.
    let variables = |formulas: &[Term]| subterms(formulas).into_iter().filter(Term::is_var).collect::<Vec<_>>();
    let renaming = variables(&read_back).into_iter().zip(variables(&wrapped)).collect();
    let simplified: Vec<Term> = Term::each_simplified(&wrapped).collect();
    // Evaluation seldom tells one bound variable from another.
    let depths = |formulas: &[Term]| {
        let parts = subterms(formulas).into_iter();
        parts.filter(|part| matches!(part.op(), Op::Bound(..))).collect::<HashSet<_>>()
    };
    assert_eq!(depths(&wrapped), depths(&read_back), "{text}");
    let mut generator = Generator::new(text.as_bytes());
    let model = generator.model(&variables(&wrapped));
    for (before, after) in simplified.iter().zip(Term::substitute_all(&read_back, &renaming)) {
        assert_eq!(
            evaluate(before, &model, &[0, 1]),
            evaluate(&after, &model, &[0, 1]),
            "{before} came back as {after}"
        );
    }
}
