//! The cheapest set of literals that meets each of some sets, by branch and bound.
//!
//! The sets are too many to list, so they come one at a time, each as a reason why a choice will not do.

/// A set of literals, a bit each.
pub type Bits = Vec<u64>;

/// A set that the chosen literals miss, if there is one.
pub type Refute<'r> = dyn FnMut(&[usize]) -> Option<Bits> + 'r;

pub struct Hitting<'h> {
    /// The cost of each literal, in ascending order.
    costs: &'h [u32],
    refute: &'h mut Refute<'h>,
    sets: Vec<Bits>,
    chosen: Vec<usize>,
    best: Option<Vec<usize>>,
    limit: u32,
    /// Sets that may still be looked at.
    fuel: u64,
}

pub fn has(set: &[u64], literal: usize) -> bool {
    set[literal / 64] >> (literal % 64) & 1 == 1
}

/// The cheapest choice of at most `limit` that `refute` accepts, or the best found when `fuel` runs out.
pub fn cheapest<'h>(costs: &'h [u32], limit: u32, fuel: &mut u64, refute: &'h mut Refute<'h>) -> Option<Vec<usize>> {
    let mut search = Hitting { costs, refute, sets: Vec::new(), chosen: Vec::new(), best: None, limit, fuel: *fuel };
    search.extend(0, vec![u64::MAX; costs.len().div_ceil(64)], Vec::new(), 0);
    *fuel = search.fuel;
    search.best
}

impl Hitting<'_> {
    /// Tries each way to add `allowed` literals. `missed` lists the sets, among the first `known`, that are not met yet.
    fn extend(&mut self, cost: u32, mut allowed: Bits, mut missed: Vec<usize>, known: usize) {
        let is_missed = |&set: &usize| !self.chosen.iter().any(|&literal| has(&self.sets[set], literal));
        missed.extend((known..self.sets.len()).filter(is_missed));
        if missed.is_empty() {
            let Some(set) = (self.refute)(&self.chosen) else {
                (self.best, self.limit) = (Some(self.chosen.clone()), cost.saturating_sub(1));
                return;
            };
            missed.push(self.sets.len());
            self.sets.push(set);
            self.fuel = self.fuel.saturating_sub(50);
        }
        self.fuel = self.fuel.saturating_sub(1 + (missed.len() + self.sets.len() - known) as u64);
        let affordable = self.costs.partition_point(|&own| cost + own <= self.limit);
        allowed.truncate(affordable.div_ceil(64));
        if let Some(last) = allowed.get_mut(affordable / 64) {
            *last &= !(u64::MAX << (affordable % 64));
        }
        let Some(narrowest) = self.narrowest(&missed, &allowed, self.limit.saturating_sub(cost)) else { return };
        let known = self.sets.len();
        for word in 0..allowed.len() {
            for literal in super::samples::ones(self.sets[narrowest][word] & allowed[word]).map(|bit| 64 * word + bit) {
                if cost + self.costs[literal] > self.limit || self.fuel == 0 {
                    return;
                }
                // The later branches leave it out, so no choice is met twice.
                allowed[word] &= !(1 << (literal % 64));
                let still_missed = missed.iter().copied().filter(|&set| !has(&self.sets[set], literal)).collect();
                self.chosen.push(literal);
                self.extend(cost + self.costs[literal], allowed.clone(), still_missed, known);
                self.chosen.pop();
            }
        }
    }

    /// The missed set with the fewest allowed literals; `None` if `budget` cannot meet them all.
    fn narrowest(&self, missed: &[usize], allowed: &[u64], budget: u32) -> Option<usize> {
        // Sets that share no literal each cost their cheapest.
        let (mut taken, mut least, mut narrowest) = (vec![0; allowed.len()], 0, None);
        for &number in missed {
            let words = || self.sets[number].iter().zip(allowed).map(|(set, allowed)| set & allowed);
            let (word, bits) = words().enumerate().find(|(_, bits)| *bits != 0)?;
            if words().zip(&taken).all(|(own, taken)| own & taken == 0) {
                least += self.costs[64 * word + bits.trailing_zeros() as usize];
                taken.iter_mut().zip(words()).for_each(|(taken, own)| *taken |= own);
            }
            if least > budget {
                return None;
            }
            let count: u32 = words().map(u64::count_ones).sum();
            if narrowest.is_none_or(|(fewest, _)| count < fewest) {
                narrowest = Some((count, number));
            }
        }
        narrowest.map(|(_, number)| number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_choice_is_as_cheap_as_the_best_of_all_subsets() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let mut costs: Vec<u32> = (0..10).map(|_| rng.u32(1..5)).collect();
            costs.sort();
            let (sets, limit): (Vec<u64>, _) =
                ((0..8).map(|_| rng.u64(..1024) & rng.u64(..1024)).collect(), rng.u32(..12));
            let cost_of = |choice: u64| (0..10).filter(|bit| choice >> bit & 1 == 1).map(|bit| costs[bit]).sum::<u32>();
            let hits = |choice: &u64| sets.iter().all(|set| set & choice != 0);
            let expected = (0..1024).filter(hits).map(cost_of).min().filter(|&cost| cost <= limit);
            let mut refute =
                |chosen: &[usize]| sets.iter().map(|&set| vec![set]).find(|set| !chosen.iter().any(|&it| has(set, it)));
            let found = cheapest(&costs, limit, &mut u64::MAX.clone(), &mut refute);
            assert_eq!(found.map(|chosen| chosen.iter().map(|&it| costs[it]).sum()), expected);
        }
    }
}
