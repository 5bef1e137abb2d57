//! The properties on seeded bytes, and on the inputs with which fuzzing once broke them.

fn bytes(seed: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..rng.usize(40..400)).map(|_| rng.u8(..)).collect()
}

fn seeded(property: fn(&[u8]), cases: u64) {
    (0..cases).for_each(|seed| property(&bytes(seed)));
}

macro_rules! seeded {
    ($($name:ident: $cases:expr),*) => { $(#[test] fn $name() { seeded(super::$name, $cases) })* };
}

seeded!(parser: 1500, evaluators: 1500, rewriting: 1000, horn: 200, pruning: 150, end_to_end: 40);

#[test]
fn differential() {
    let words: Vec<String> = (0..120).flat_map(|seed| super::differential::agreed_words(&bytes(seed))).collect();
    for word in ["sat", "unsat"] {
        assert!(words.iter().filter(|agreed| *agreed == word).count() >= 10, "too few were compared: {words:?}");
    }
}

#[test]
fn an_answer_that_negates_a_numeral_is_in_its_grammar() {
    super::end_to_end(b"`@@?\xfa\xffbvxor");
}

#[test]
fn each_benchmark_reads_the_same_from_a_pipe_and_from_its_own_print() {
    let entries = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/benchmarks")).into_iter().flatten();
    let files: Vec<_> = entries.filter(|entry| entry.file_type().is_file()).collect();
    assert!(files.len() > 100);
    files.iter().for_each(|file| super::parser(&std::fs::read(file.path()).unwrap()));
}

#[test]
fn a_doubled_quote_that_a_pipe_cuts_in_two() {
    super::parser(b"(\"\"\"");
}
