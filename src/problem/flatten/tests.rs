use super::*;
use crate::properties::script;

const SORTS: &str =
    "(declare-datatype Light ((red) (amber) (green)))(declare-datatype Span ((span (from Int) (to Int))))
    (declare-datatype Maybe ((none) (some (value Int))))(declare-datatype Ints ((nil) (cons (head Int) (tail Ints))))";

/// The flat form of a predicate on one value `x` of `sort`, under a constraint that uses `x` in `premise`.
fn flattened(sort: &str, premise: &str) -> Option<Flattened> {
    let script = script(&format!(
        "{SORTS}(synth-fun p ((x {sort})) Bool)(declare-var x {sort})(constraint (=> {premise} (p x)))"
    ));
    Flattened::new(&Spec::new(script.problem()).unwrap())
}

fn restored(flat: &Flattened, body: impl Fn(&[Term]) -> Term) -> String {
    flat.body(0, &body(&Term::params(&flat.problem.unknowns[0].params))).unwrap().to_string()
}

#[test]
fn each_sort_is_spread_over_its_leaves() {
    let cases = [
        ("Span", "true", "((x.from Int) (x.to Int))"),
        ("Maybe", "true", "((x Bool) (x.value Int))"),
        ("(Array Int Span)", "(= (select x 0) (span 1 2))", "((x.from (Array Int Int)) (x.to (Array Int Int)))"),
        ("(Array Span Bool)", "(select x (span 1 2))", "((x (Array Int (Array Int Bool))))"),
        ("(Array Light Bool)", "(select x red)", "((x.0 Bool) (x.1 Bool) (x.2 Bool))"),
        ("(Tuple Ints (Array Span Int))", "true", "((x.0 Ints) (x.1 (Array Span Int)))"),
    ];
    for (sort, premise, params) in cases {
        assert_eq!(flattened(sort, premise).unwrap().problem.unknowns[0].signature(), format!("p {params} Bool"));
    }
    assert!(flattened("Ints", "true").is_none());
}

#[test]
fn a_comparison_of_a_tag_comes_back_as_one_of_constructors() {
    let flat = flattened("Light", "true").unwrap();
    assert_eq!(restored(&flat, |x| x[0].below(&Term::int(2))), "(not (= x0 green))");
    assert_eq!(restored(&flat, |x| Term::int(0).at_most(&x[0])), "true");
}

#[test]
fn a_lemma_is_put_over_the_flat_parameters() {
    let flat = flattened("(Tuple Span Int)", "true").unwrap();
    let lemma = Term::param(2, &Sort::Int).below(&Term::param(1, &Sort::Int));
    assert_eq!(flat.flat_lemma(0, &flat.body(0, &lemma).unwrap()), Some(lemma));
}

#[test]
fn equal_columns_come_back_as_equal_fields_of_every_cell() {
    let flat = flattened("(Array Int Span)", "(= (select x 0) (span 1 2))").unwrap();
    let text = restored(&flat, |x| x[0].equals(&x[1]));
    let parts = ["(forall ((k Int)) (= ", "(from (select x0 k))", "(to (select x0 k))"];
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn a_value_survives_the_way_there_and_back() {
    let sort = "(Array (Tuple Light Int) Maybe)";
    let value = format!("(store ((as const {sort}) none) (tuple amber 4) (some 7))");
    let script = script(&format!(
        "{SORTS}(synth-fun p ((x {sort})) Bool)(declare-var x {sort})
        (constraint (or (p x) (p {value}) (= none (select x (tuple red 0)))))"
    ));
    let spec = Spec::new(script.problem()).unwrap();
    let args: Vec<&Term> = spec.invocations().map(|(_, call)| &call.args()[0]).collect();
    let flat = Flattened::new(&spec).unwrap();
    let model = flat.flat_model(&Model::from_iter([(args[0].clone(), args[1].as_value().unwrap().clone())]));
    let values = model.keys().map(|leaf| (leaf.clone(), leaf.clone())).collect();
    let instance = Instance { constraint: 0, values };
    assert!(flat.instance(&instance, None).is_none());
    assert_eq!(flat.instance(&instance, Some(&model)).unwrap().values[args[0]], *args[1]);
}
