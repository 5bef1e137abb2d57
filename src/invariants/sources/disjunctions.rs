//! A short disjunction of scalar literals, made up for one counterexample that no lemma of the pool excludes.

use crate::{enumerate::bits::common, generalize::Lemma, term::Term};

/// Chooses greedily among `false_here`: literals, each with the sampled states on which it is false too.
pub fn separating(false_here: &[&(Term, Vec<u64>)], longest: usize, rng: &mut fastrand::Rng) -> Option<Lemma> {
    let (mut chosen, mut uncovered) = (Vec::new(), vec![u64::MAX; false_here.first()?.1.len()]);
    while uncovered.iter().any(|&word| word != 0) {
        if chosen.len() == longest {
            return None;
        }
        let (literal, states) = false_here.iter().min_by_key(|(_, states)| {
            let left = common(states, &uncovered);
            // Some noise in the first choice lets a later call find another clause for a like state.
            left + if chosen.is_empty() { rng.u32(..=left / 2) } else { 0 }
        })?;
        uncovered.iter_mut().zip(states).for_each(|(open, states)| *open &= states);
        chosen.push(literal.clone());
    }
    Some(Lemma { binders: Vec::new(), guard: Vec::new(), claim: Term::any(chosen) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::properties::formula;

    #[test]
    fn literals_are_joined_until_each_state_has_a_true_one() {
        let literals =
            [(formula("p"), vec![0b0011]), (formula("(< i n)"), vec![0b1100]), (formula("(< i 0)"), vec![0b1111])];
        let separate = |longest| separating(&literals.each_ref(), longest, &mut fastrand::Rng::with_seed(0));
        assert_eq!(separate(2).unwrap().claim.sorted(), formula("(or p (< i n))").sorted());
        assert_eq!(separate(1), None);
    }
}
