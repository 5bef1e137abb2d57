//! A researcher's own heuristic: try products late, and drop terms whose values are far beyond any example's.
//!
//! Run it with `scripts/with-z3 cargo run --release --example heuristic`.

use std::sync::Arc;
use synrg::{Candidate, Heuristic, Options, Problem, Rule, Solver};

struct Modest {
    largest: u64,
}

impl Heuristic for Modest {
    fn weight(&self, rule: &Rule) -> u32 {
        if rule.operator == "*" { 2 } else { rule.weight }
    }

    fn keep(&self, candidate: &Candidate) -> bool {
        candidate.integers.iter().all(|value| value.unsigned_abs() <= self.largest)
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = Problem::parse("hidden-polynomial.sl", include_str!("../benchmarks/grammars/hidden-polynomial.sl"))?;
    let modest: Arc<dyn Heuristic> = Arc::new(Modest { largest: 1000 });
    for (name, heuristic) in [("built in", None), ("modest", Some(modest))] {
        let mut options = Options::default();
        (options.heuristic, options.inversion) = (heuristic, false);
        let report = Solver::new(options).solve(&problem)?;
        println!("{name}: {} terms built", report.stats().built());
        print!("{}", report.outcome().response(problem.format(), synrg::Dialect::Standard));
    }
    Ok(())
}
