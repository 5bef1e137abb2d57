//! The enumerator's speed and memory, beside a floor: a bare loop that only evaluates, hashes and probes.

use hashbrown::HashTable;
use std::{hint::black_box, ops::ControlFlow, time::Instant};
use synrg::{Options, Problem, Pruning};

const LARGEST: u32 = 11;
const RUNS: usize = 5;
const EXAMPLES: usize = 16;
const BOOLEAN_EXAMPLES: usize = 256;

/// Bottom-up enumeration over three binary operators, of which the first two commute; gives candidates a second.
fn floor<const WORDS: usize>(leaves: Vec<[u64; WORDS]>, largest: usize, apply: impl Fn(usize, u64, u64) -> u64) -> f64 {
    let hash = |vector: &[u64; WORDS]| std::hash::BuildHasher::hash_one(&foldhash::fast::FixedState::default(), vector);
    let (mut table, mut built, start) = (HashTable::<(u32, u32)>::new(), 0u64, Instant::now());
    let (mut levels, mut bank) = (Vec::from_iter(std::iter::once(0..leaves.len())), leaves);
    let spread = |hash: u32| u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    for operators in 1..=largest / 2 {
        let first = bank.len();
        for (operator, left_level) in (0..3).flat_map(|operator| (0..operators).map(move |level| (operator, level))) {
            for left in levels[left_level].clone() {
                let rights = levels[operators - 1 - left_level].clone();
                for right in if operator < 2 { left.max(rights.start) } else { rights.start }..rights.end {
                    let vector: [u64; WORDS] =
                        std::array::from_fn(|word| apply(operator, bank[left][word], bank[right][word]));
                    let key = hash(&vector) as u32;
                    if table.find(spread(key), |&(known, id)| known == key && bank[id as usize] == vector).is_none() {
                        table.insert_unique(spread(key), (key, bank.len() as u32), |entry| spread(entry.0));
                        bank.push(vector);
                    }
                    built += 1;
                }
            }
        }
        levels.push(first..bank.len());
    }
    black_box(&bank);
    built as f64 / start.elapsed().as_secs_f64()
}

/// A grammar of three binary operators over some variables.
struct Grammar {
    sort: &'static str,
    variables: usize,
    operators: [&'static str; 3],
    examples: usize,
}

/// Candidates a second, terms kept, and bytes a kept term.
fn measure(Grammar { sort, variables, operators, examples }: &Grammar, jobs: usize) -> (f64, u64, f64) {
    let params: String = (0..*variables).map(|number| format!("(x{number} {sort})")).collect();
    let rules: String = operators.iter().map(|operator| format!(" ({operator} S S)")).collect();
    let text = format!("(synth-fun f ({params}) {sort} ((S {sort} ((Variable {sort}){rules}))))");
    let problem = Problem::parse("bench", text).expect("the grammar is well-formed");
    let mut options = Options::default();
    (options.pruning, options.jobs) = (Pruning::Egraph, jobs);
    let stop_past = |term: &synrg::Enumerated| {
        if term.size() > LARGEST { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let stats = problem.enumerate(0, *examples, &options, stop_past).expect("it needs no Z3");
    let kept: u64 = stats.rows.iter().filter(|row| row.size.is_none()).map(|row| row.kept).sum();
    (stats.built() as f64 / stats.seconds, kept, stats.bank_bytes as f64 / kept as f64)
}

/// The first run also pays for memory that the system has yet to map, which in a virtual machine can be most of its time.
fn median(grammar: &Grammar, jobs: usize) -> (f64, u64, f64) {
    let mut runs = [(); RUNS].map(|()| measure(grammar, jobs));
    runs.sort_by(|one, other| one.0.total_cmp(&other.0));
    runs[RUNS / 2]
}

fn leaves<const WORDS: usize>(count: usize, mut lane: impl FnMut() -> u64) -> Vec<[u64; WORDS]> {
    (0..count).map(|_| std::array::from_fn(|_| lane())).collect()
}

fn report(name: &str, floor: f64, grammar: &Grammar) {
    let ((one, kept, bytes), (two, ..)) = (median(grammar, 1), median(grammar, 2));
    println!("{name:<8}{:>12.1}{:>12.1}{:>12.1}{kept:>12}{bytes:>14.1}", one / 1e6, two / 1e6, floor / 1e6);
}

fn main() {
    let (mut rng, largest) = (fastrand::Rng::with_seed(1), LARGEST as usize);
    println!("Million candidates a second, and the bank:");
    println!(
        "{:<8}{:>12}{:>12}{:>12}{:>12}{:>14}",
        "grammar", "one core", "two cores", "floor", "kept", "bytes a term"
    );
    let integer = |operator, a: u64, b: u64| [a.wrapping_add(b), a.wrapping_mul(b), a.wrapping_sub(b)][operator];
    let rate = floor::<EXAMPLES>(leaves(5, || rng.i64(-8..=8) as u64), largest, integer);
    report("Int", rate, &Grammar { sort: "Int", variables: 5, operators: ["+", "*", "-"], examples: EXAMPLES });
    let boolean = |operator, a: u64, b: u64| [a & b, a ^ b, !a | b][operator];
    let rate = floor::<{ BOOLEAN_EXAMPLES / 64 }>(leaves(7, || rng.u64(..)), largest, boolean);
    let operators = ["and", "xor", "=>"];
    report("Bool", rate, &Grammar { sort: "Bool", variables: 7, operators, examples: BOOLEAN_EXAMPLES });
    let word = |operator, a: u64, b: u64| [a.wrapping_mul(b), a ^ b, a.wrapping_sub(b)][operator] & 0xffff_ffff;
    let rate = floor::<EXAMPLES>(leaves(5, || rng.u32(..).into()), largest, word);
    let operators = ["bvmul", "bvxor", "bvsub"];
    report("BitVec", rate, &Grammar { sort: "(_ BitVec 32)", variables: 5, operators, examples: EXAMPLES });
}
