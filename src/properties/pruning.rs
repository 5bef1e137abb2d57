//! Pruning loses nothing: each mode reaches every vector of values at the size at which brute force reaches it,
//! in whatever sequence the examples come and split the classes.

use super::{generate::Generator, script, task_with};
use crate::{
    enumerate::{Columns, Enumerator, Goal, Group, Growth, Inverter, Sieve},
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
        if pruning == Pruning::Egraph && generator.one_in(2) {
            language.learn_laws(&task).expect("nothing stops it");
        }
        let group = |model: &Model| Group::single(model.values().cloned().collect(), [].into());
        let first = 1 + generator.below(models.len());
        let columns = Columns::new(&params, models[..first].iter().map(group).collect(), false);
        let (mut enumerator, mut given) = (Enumerator::new(&language, columns, &arena, &task), first);
        // The other examples come a few at a time, at any point of the growth.
        while given < models.len() {
            for _ in 0..generator.below(4) {
                let stops = generator.one_in(4);
                if enumerator.size() < LARGEST {
                    enumerator.grow(&mut |_, _, _| stops).expect("nothing stops it");
                }
            }
            if pruning == Pruning::Egraph && generator.one_in(4) {
                language.learn_laws(&task).expect("nothing stops it");
            }
            let more = 1 + generator.below(models.len() - given);
            enumerator.refine(models[given..given + more].iter().map(group).collect()).expect("nothing stops it");
            given += more;
        }
        while enumerator.size() < LARGEST && enumerator.grow(&mut |_, _, _| false) == Ok(Growth::Grown) {
            if enumerator.size() == 3 && pruning != Pruning::None {
                let wanted = expected.get_index(generator.below(expected.len())).expect("x is a term").0;
                if let Some(term) = look_up(&mut enumerator, wanted) {
                    assert_eq!(results(&term), *wanted, "inversion gives {term} in {text}");
                }
            }
        }
        let mut found = Map::default();
        for id in enumerator.all(0) {
            let values: Vec<Value> = (0..models.len()).map(|row| enumerator.value(0, id, row)).collect();
            assert_eq!(values, results(&enumerator.phrase(0, id).term), "a vector is not its term's in {text}");
            assert!(!found.contains_key(&values) || pruning == Pruning::None, "two classes have one vector in {text}");
            found.entry(values).or_insert(enumerator.size_of(0, id) as usize);
        }
        assert!(
            found == expected || enumerator.has_gaps(),
            "{pruning:?} reaches {} vectors and brute force {} in {text}",
            found.len(),
            expected.len()
        );
    }
}

fn look_up(enumerator: &mut Enumerator, wanted: &[Value]) -> Option<Term> {
    let lanes: Vec<_> = wanted.iter().map(|value| enumerator.columns.encode(value.clone())).collect();
    let sieve = Sieve::Goal(Goal::new(enumerator.columns.layout(enumerator.sort(0)), &lanes));
    let found = Inverter::new(enumerator, 0).search(&sieve, 4..=LARGEST + 2, 2000).expect("nothing stops it");
    found.map(|(phrase, _)| phrase.term)
}
