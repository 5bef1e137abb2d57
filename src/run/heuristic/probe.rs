//! Just-in-time learning, after Barke, Peleg and Polikarpova's Probe (OOPSLA 2020).

use super::{Heuristic, PartialSolution, Rule};

/// Learns weights during the search: a production gets cheaper the more examples a term with it has fitted.
///
/// A production's probability is proportional to `u^(1 - fit)`, where `u` is uniform over its nonterminal and `fit`
/// is that of its best partial solution. Its weight is the probability's length in bits.
///
/// ```
/// let mut options = synrg::Options::default();
/// options.heuristic = Some(std::sync::Arc::new(synrg::Probe::default()));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Probe {}

impl Heuristic for Probe {
    fn prunes(&self) -> bool {
        false
    }

    fn learns(&self) -> bool {
        true
    }

    fn learn(&self, rules: &[Rule], partial: &[PartialSolution]) -> Vec<u32> {
        if partial.is_empty() {
            return rules.iter().map(|rule| rule.weight).collect();
        }
        let mut fits = vec![0.0f64; rules.len()];
        for solution in partial {
            for &rule in solution.rules.iter().filter(|&&rule| rule < rules.len()) {
                fits[rule] = fits[rule].max(solution.fit);
            }
        }
        let weight = |(rule, &fit): (&Rule, &f64)| {
            let rivals: Vec<usize> = (0..rules.len()).filter(|&at| rules[at].nonterminal == rule.nonterminal).collect();
            let score = |fit: f64| (rivals.len() as f64).powf(fit - 1.0);
            let total: f64 = rivals.iter().map(|&at| score(fits[at])).sum();
            (total / score(fit)).log2().round().max(1.0) as u32
        };
        rules.iter().zip(&fits).map(weight).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn productions_of_a_good_partial_solution_get_cheaper() {
        let rules = vec![Rule { nonterminal: "S".into(), operator: "x".into(), arity: 0, weight: 1 }; 8];
        let partial = [PartialSolution { rules: vec![0, 1], fit: 2.0 / 3.0 }];
        // The scores are 1/2 twice and 1/8 six times, of 7/4 in all.
        assert_eq!(Probe::default().learn(&rules, &partial), [2, 2, 4, 4, 4, 4, 4, 4]);
        assert_eq!(Probe::default().learn(&rules, &[]), [1; 8]);
    }
}
