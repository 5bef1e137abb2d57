//! The reference evaluator, the vector evaluator, the bit-blaster and Z3 agree.

use super::{
    generate::{CELLS, Generator, at_model, difference, equation},
    task, z3,
};
use crate::{
    bounded::{SatCheck, World},
    enumerate::{Columns, Group},
    term::{Answer, Model, Op, Oracle, Query, Term, Value, evaluate, is_unspecified},
};

/// Compares the evaluators on one generated term.
pub fn evaluators(bytes: &[u8]) {
    let mut generator = Generator::new(bytes);
    generator.has_theories = generator.one_in(3);
    // Z3 is the only other evaluator of most theories.
    let asks_z3 = generator.one_in(if generator.has_theories { 2 } else { 8 });
    let (is_wide, sort) = (generator.one_in(4), generator.sort());
    generator.has_quantifiers = generator.one_in(3);
    let term = generator.term(&sort, 4);
    let models: Vec<Model> = (0..3).map(|_| generator.model(&term.variables())).collect();
    let expected = evaluate(&term, &models[0], &CELLS);
    assert_eq!(expected.sort(), sort, "{term}");
    by_vectors(&term, &models, is_wide);
    by_bits(&term, &models[0], &expected);
    if asks_z3 {
        by_z3(&at_model(&term, &models[0]), &Term::constant(expected));
    }
}

fn by_vectors(term: &Term, models: &[Model], is_wide: bool) {
    // More than 64 rows, so that bitsets take two words.
    let groups =
        models.iter().cycle().take(67).map(|model| Group::single(model.values().cloned().collect(), CELLS.into()));
    let mut columns = Columns::new(&term.variables(), groups.collect(), is_wide);
    let expected: Vec<Value> = models.iter().map(|model| evaluate(term, model, &CELLS)).collect();
    let Some(column) = columns.column(term) else {
        return assert!(
            !is_wide && expected.iter().any(|value| value.as_int().is_some() && value.to_i64().is_none()),
            "{term} does not overflow"
        );
    };
    for (row, expected) in expected.iter().cycle().take(67).enumerate() {
        let got = columns.decode(term.sort(), &column, row);
        assert!(
            got.same(expected),
            "{term} at {:?}: vectors give {got:?}, not {expected:?}",
            models[row % models.len()]
        );
    }
}

fn by_bits(term: &Term, model: &Model, expected: &Value) {
    let mut check = SatCheck::new(&task(), World { cells: CELLS.into(), bits: 4 });
    let mut ask = |formulas: &[Term]| check.check(Query::new(formulas, 4)).expect("nothing stops the check");
    let ground = difference(&at_model(term, model), &Term::constant(expected.clone()));
    assert!(!matches!(ask(&[ground]), Answer::Sat(_)), "{term} at {model:?}: the circuit does not give {expected:?}");
    // With free inputs no gate folds away, and a model must be a true one.
    let open = equation(term, &Term::constant(expected.clone()));
    if let Answer::Sat(found) = ask(std::slice::from_ref(&open)) {
        assert!(evaluate(&open, &found, &CELLS).is_true(), "{found:?} is no model of {open}");
    }
}

fn by_z3(ground: &Term, expected: &Term) {
    assert!(
        !matches!(z3(&[equation(ground, expected)]), Answer::Unsat(_)),
        "Z3 says that {ground} cannot be {expected}"
    );
    // Where a result is left open, our value need only be a possible one.
    if !has_open_result(ground) {
        assert!(
            !matches!(z3(&[difference(ground, expected)]), Answer::Sat(_)),
            "Z3 says that {ground} need not be {expected}"
        );
    }
}

/// Whether the value may depend on an unspecified result, or on the size of a declared sort.
pub(super) fn has_open_result(ground: &Term) -> bool {
    ground.subterms().iter().any(|part| {
        let is_partial = matches!(part.op(), Op::Div | Op::Mod | Op::Real(_) | Op::Data(_));
        let values = || part.args().iter().map(|arg| evaluate(arg, &Model::default(), &CELLS)).collect::<Vec<_>>();
        (is_partial && (!part.is_closed() || is_unspecified(part.op(), &values())))
            || part.sort().as_array().is_some_and(|(index, _)| index.mentions_opaque())
    })
}
