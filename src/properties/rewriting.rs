//! Rewriting keeps meaning, instantiation keeps models, and restriction undoes generalization.

use super::{
    evaluators::has_open_result,
    generate::{CELLS, Generator, at_model, difference, equation},
    script, z3,
};
use crate::{
    generalize::generalize,
    parse::{Script, read_definitions},
    problem::{Constraint, Flattened, Problem, Spec},
    restrict::{Instantiator, expand, restrict},
    term::{Answer, Equalities, Model, Sort, Term, Value, Var, evaluate, simplify_in_context},
};

/// Checks each transformation on one generated term.
pub fn rewriting(bytes: &[u8]) {
    let mut generator = Generator::new(bytes);
    if generator.one_in(4) {
        return generalization(&mut generator);
    }
    if generator.one_in(8) {
        return names_are_only_names(&mut generator);
    }
    generator.has_theories = generator.one_in(3);
    let (asks_z3, sort) = (generator.one_in(8), if generator.one_in(2) { Sort::Bool } else { generator.sort() });
    generator.has_quantifiers = generator.one_in(2);
    let term = generator.term(&sort, 4);
    let expanded = expand(&term, &CELLS).expect("the term is small");
    assert!(!expanded.has_quantifier());
    let forms = [
        term.simplified(),
        term.nnf(),
        term.simplified().sorted(),
        simplify_in_context(&term),
        Equalities::smallest(&term),
        expanded,
    ];
    for model in (0..4).map(|_| generator.model(&term.variables())).collect::<Vec<_>>() {
        let expected = evaluate(&term, &model, &CELLS);
        for (number, form) in forms.iter().enumerate() {
            assert!(
                evaluate(form, &model, &CELLS).same(&expected),
                "form {number} of {term} is {form}, which differs at {model:?}"
            );
        }
    }
    if generator.has_theories && term.is_bool() {
        flattening(&term, &generator.model(&term.variables()));
    }
    if asks_z3 {
        // Z3 also tries the other readings of division by zero.
        let form = generator.pick(&forms[..5]);
        let answer = z3(&[difference(&term, form)]);
        assert!(!matches!(answer, Answer::Sat(_)), "Z3 tells {term} from {form}: {answer:?}");
        if term.is_bool() {
            instantiation(&term, &generator.model(&term.variables()));
        }
    }
}

/// The flat form of a formula has its value at the flat form of a model.
fn flattening(formula: &Term, model: &Model) {
    let constraints = vec![Constraint { formula: formula.clone(), label: Default::default() }];
    let problem = Problem { constraints, ..script("(synth-fun p () Bool)").problem().clone() };
    let Some(flat) = Flattened::new(&Spec::new(&problem).expect("the formula is small")) else { return };
    if !has_open_result(&at_model(formula, model)) {
        let value = evaluate(&flat.problem.constraints[0].formula, &flat.flat_model(model), &CELLS);
        assert_eq!(value, evaluate(formula, model, &CELLS), "{formula} at {model:?}");
    }
}

/// Names that clash are read as their scopes say, and what a rule prints is read back as what it means.
fn names_are_only_names(generator: &mut Generator) {
    let texts = generator.clashing_names();
    let [clashing, distinct] = texts.each_ref().map(|text| script(text));
    let grammar = |script: &Script| script.problem().unknowns[0].grammar.clone().expect("there is a grammar");
    let meanings = |script: &Script| {
        let rules = grammar(script).nonterminals.into_iter().flat_map(|nonterminal| nonterminal.productions);
        rules.map(|rule| (rule.template.inlined(), rule.holes)).collect::<Vec<_>>()
    };
    assert_eq!(meanings(&clashing), meanings(&distinct), "{}", texts[0]);
    if let Some(phrase) = grammar(&clashing).smallest(0).filter(|_| !grammar(&clashing).may_capture) {
        let answer = clashing.problem().definition(0, &phrase);
        assert!(!answer.contains(":named") && !answer.replace("|exit|", "").contains("exit"), "{answer}");
        assert_eq!(read_definitions(&clashing, "answer", answer.as_bytes()), Ok(vec![phrase.term]), "{}", texts[0]);
    }
}

fn pins(model: &Model) -> impl Iterator<Item = Term> {
    model.iter().map(|(variable, value)| equation(variable, &Term::constant(value.clone())))
}

fn instantiation(formula: &Term, model: &Model) {
    let holding = formula.simplified().signed(evaluate(formula, model, &CELLS).is_true());
    let ground = Instantiator::default().ground(std::slice::from_ref(&holding), &[]);
    assert!(!ground.formulas.iter().any(Term::has_quantifier));
    let pinned: Vec<Term> = pins(model).chain(ground.formulas).collect();
    assert!(!matches!(z3(&pinned), Answer::Unsat(_)), "the instances of {holding} lose its model {model:?}");
}

/// A formula about cells: it is unrolled, generalized, and restricted again.
fn generalization(generator: &mut Generator) {
    let cells: Vec<i64> = (0..2 + generator.below(2) as i64).collect();
    let bounded = expand(&about_cells(generator, &[], 3), &cells).expect("the formula is small");
    let general = generalize(&bounded, &cells);
    // The restriction of a formula says nothing where a read leaves the cells; these never do.
    let again = restrict(&general, &cells).expect("the formula is small");
    for _ in 0..20 {
        let model = generator.model(&bounded.variables());
        let [before, after] = [&bounded, &again].map(|formula| evaluate(formula, &model, &cells));
        assert_eq!(before, after, "{bounded} generalizes to {general}, which differs at {model:?}");
    }
}

fn about_cells(generator: &mut Generator, bound: &[Term], depth: u32) -> Term {
    let named = |name: &str, sort: &Sort| Term::var(Var::Named(name.into()), sort);
    let side = |generator: &mut Generator| {
        let index = generator.pick(&[bound, &[Term::int(0), Term::int(1)]].concat()).clone();
        match generator.below(5) {
            0 => named("n", &Sort::Int),
            1 => index,
            2 => Term::constant(Value::int(generator.below(3))),
            number => named(["a", "b"][number % 2], &Sort::array(Sort::Int, Sort::Int)).select(&index),
        }
    };
    match generator.below(if depth == 0 { 2 } else { 7 }) {
        0 => side(generator).equals(&side(generator)).signed(generator.one_in(2)),
        1 => side(generator).at_most(&side(generator)),
        2 => about_cells(generator, bound, depth - 1).and(&about_cells(generator, bound, depth - 1)),
        3 => about_cells(generator, bound, depth - 1).or(&about_cells(generator, bound, depth - 1)),
        kind => {
            let variable = [Term::fresh("generated", bound.len() as u64, &Sort::Int)];
            let body = about_cells(generator, &[&variable, bound].concat(), depth - 1);
            if kind == 4 { body.exists(&variable) } else { body.forall(&variable) }
        }
    }
}
