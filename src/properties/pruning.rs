//! Pruning loses nothing: each mode reaches every vector of values at the size at which brute force reaches it.

use super::{generate::Generator, script, task_with};
use crate::{
    enumerate::{Columns, Enumerator, Goal, Group, Growth, Inverter},
    problem::Grammar,
    run::{Options, Pruning},
    search::language,
    term::{Map, Model, Term, Value, evaluate},
};

const LARGEST: u32 = 5;

#[rustfmt::skip]
const INTEGER_RULES: [&[&str]; 2] = [
    &["x", "y", "0", "1", "T", "(+ S S)", "(- S S)", "(* S T)", "(- S)", "(+ T S)", "(ite B S S)", "(abs S)", "(div S T)",
      "(mod S S)", "(let ((t S)) (* t t))", "(+ S 1)", "(- 1 S)", "(* S S)"],
    &["(<= S S)", "(>= S S)", "(< S T)", "(> S S)", "(= S S)", "(not B)", "(and B B)", "(or B B)", "(=> B B)", "true"],
];

#[rustfmt::skip]
const WORD_RULES: [&[&str]; 2] = [
    &["x", "y", "#x0", "#xf", "T", "(bvadd S S)", "(bvsub S S)", "(bvmul S T)", "(bvneg S)", "(bvnot S)", "(ite B S S)",
      "(bvand S S)", "(bvor S S)", "(bvxor S S)", "(bvshl S T)", "(bvnand S S)", "(bvudiv S S)", "(bvmul S S)"],
    &["(bvule S S)", "(bvuge S S)", "(bvslt S T)", "(bvugt S S)", "(= S S)", "(not B)", "(and B B)", "(xor B B)", "false"],
];

/// A `synth-fun f` of `x` and `y` with a small grammar, and their sort.
pub fn synth_fun(generator: &mut Generator) -> (String, &'static str) {
    let (sort, [values, tests]) =
        if generator.one_in(2) { ("(_ BitVec 4)", WORD_RULES) } else { ("Int", INTEGER_RULES) };
    let mut rules = |from: &[&str], most: usize| {
        (0..1 + generator.below(most)).map(|_| *generator.pick(from)).collect::<Vec<_>>().join(" ")
    };
    let grammar = format!(
        "((S {sort} (x {})) (T {sort} (y {})) (B Bool ({})))",
        rules(values, 5),
        rules(values, 2),
        rules(tests, 3)
    );
    (format!("(synth-fun f ((x {sort}) (y {sort})) {sort} {grammar})"), sort)
}

/// Every term of each nonterminal and size, with no pruning and no vectors.
pub fn brute_force(grammar: &Grammar) -> Vec<Vec<Vec<Term>>> {
    let mut terms: Vec<Vec<Vec<Term>>> = vec![vec![Vec::new()]; grammar.nonterminals.len()];
    for size in 1..=LARGEST {
        for (at, nonterminal) in grammar.nonterminals.iter().enumerate() {
            let mut level = Vec::new();
            for rule in &nonterminal.productions {
                let weight = if rule.holes.is_empty() {
                    1
                } else {
                    rule.template.size().saturating_sub(rule.holes.len() as u32).max(1)
                };
                let mut partial = vec![(weight, Vec::new())];
                for &hole in &rule.holes {
                    let options: Vec<(u32, &Term)> = (1..size)
                        .flat_map(|own| terms[hole][own as usize].iter().map(move |term| (own, term)))
                        .collect();
                    let longer = partial.iter().flat_map(|(used, chosen): &(u32, Vec<Term>)| {
                        options
                            .iter()
                            .filter(move |(own, _)| used + own <= size)
                            .map(move |&(own, term)| (used + own, [&chosen[..], std::slice::from_ref(term)].concat()))
                    });
                    partial = longer.collect();
                }
                level.extend(
                    partial.iter().filter(|(used, _)| *used == size).map(|(_, chosen)| rule.template.filled(chosen)),
                );
            }
            terms[at].push(crate::term::unique(level));
        }
    }
    terms
}

/// Enumerates one generated grammar under each pruning mode.
pub fn pruning(bytes: &[u8]) {
    let mut generator = Generator::new(bytes);
    let text = synth_fun(&mut generator).0;
    let script = script(&text);
    let unknown = &script.problem().unknowns[0];
    let (grammar, params) =
        (unknown.grammar.as_ref().expect("it has one").without_chains(), Term::params(&unknown.params));
    let point = |_| {
        params.iter().map(|param| (param.clone(), Value::nth(param.sort(), generator.below(16) as i64 - 6))).collect()
    };
    let models: Vec<Model> = (0..5).map(point).collect();
    let results = |term: &Term| models.iter().map(|model| evaluate(term, model, &[])).collect::<Vec<_>>();
    let mut expected: Map<Vec<Value>, usize> = Map::default();
    for (size, level) in brute_force(&grammar)[0].iter().enumerate() {
        for term in level {
            expected.entry(results(term)).or_insert(size);
        }
    }
    for pruning in [Pruning::None, Pruning::Observational, Pruning::Egraph] {
        let task = task_with(Options { pruning, ..Options::default() });
        let (language, arena) = (language(&grammar, &[0], &task), bumpalo::Bump::new());
        if pruning == Pruning::Egraph {
            language.learn_laws(&task).expect("nothing stops it");
        }
        let groups = models.iter().map(|model| Group::single(model.values().cloned().collect(), [].into())).collect();
        let (mut enumerator, mut found) =
            (Enumerator::new(&language, Columns::new(&params, groups, false), &arena, &task), Map::default());
        while enumerator.size() < LARGEST && enumerator.grow(&mut |_, _, _| false) == Ok(Growth::Grown) {
            for id in enumerator.level(0, enumerator.size()) {
                let values: Vec<Value> = (0..models.len()).map(|row| enumerator.value(0, id, row)).collect();
                assert_eq!(values, results(&enumerator.phrase(0, id).term), "a vector is not its term's in {text}");
                found.entry(values).or_insert(enumerator.size() as usize);
            }
            if enumerator.size() == 3 && pruning != Pruning::None {
                let wanted = expected.get_index(generator.below(expected.len())).expect("x is a term").0;
                let goal = Goal(
                    wanted
                        .iter()
                        .map(|value| (enumerator.columns.encode(value.clone()).expect("it is small"), u64::MAX))
                        .collect(),
                );
                let looked_up = Inverter::new(&enumerator, 0, goal)
                    .and_then(|inverter| inverter.search(LARGEST + 2, 100_000).expect("nothing stops it"));
                looked_up.iter().for_each(|phrase| {
                    assert_eq!(results(&phrase.term), *wanted, "inversion gives {:?} in {text}", phrase.text)
                });
            }
        }
        assert!(
            found == expected || enumerator.has_gaps(),
            "{pruning:?} reaches {} vectors and brute force {} in {text}",
            found.len(),
            expected.len()
        );
    }
}
