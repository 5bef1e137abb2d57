//! Random testing, for a bug that is too deep to unroll and depends too much on data to accelerate.

use super::sample::{Purpose, Sampler};
use crate::{invariants::scale::Scale, problem::Horn, run::Stop, search::Context, term::Term};

const LENGTHS: [usize; 4] = [256, 256, 256, 1024];
/// The inputs of a program that has survived this many runs need more than chance.
const MOST_RUNS: usize = 5000;

/// Runs the clauses with their real constants. Z3 gets the path of each run that reaches a query.
pub fn random_runs(context: Context, horn: &Horn) -> Result<(), Stop> {
    // A run can meet a quantified premise only on a few cells.
    if horn.clauses.iter().any(|clause| clause.head.is_some() && clause.guard.iter().any(Term::has_quantifier)) {
        return Ok(());
    }
    let mut sampler =
        Sampler::new(context, horn, &Scale::real(horn, &context.spec.constants()), Purpose::Bugs, usize::MAX);
    for (run, &longest) in LENGTHS.iter().cycle().take(MOST_RUNS).enumerate() {
        sampler.run(2 + run as i64 % 7, longest)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        run::Options,
        solve::{
            Finding,
            testing::{horn_of, with_context},
        },
    };

    #[test]
    fn a_failure_at_the_end_of_a_long_loop_is_found() {
        let text = "(declare-fun P ((Array Int Int) Int Int) Bool)(assert (forall ((a (Array Int Int))) (P a 0 0)))
            (assert (forall ((a (Array Int Int)) (i Int) (s Int))
              (=> (and (P a i s) (< i 150)) (P a (+ i 1) (+ s (select a i))))))
            (assert (forall ((a (Array Int Int)) (i Int) (s Int)) (=> (and (P a i s) (>= i 150)) (>= s 0))))";
        let finding = with_context(text, Options::default(), |context| random_runs(context, &horn_of(context))).1;
        assert!(matches!(finding, Finding::Infeasible(_)));
    }
}
