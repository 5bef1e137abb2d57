//! Generalization of a learned clause to the widest range on which its claim holds.
//!
//! The cheapest clause against one counterexample leans on accidents of it, such as that one cell lies before another.

use super::hitting::{Bits, has};

/// The literals that hold throughout a wider range than that of `chosen`, with its claims, and of those `truth` has.
/// No row has them all. `None` if the range cannot be widened.
pub fn wider(rows: &[&Bits], truth: &[u64], chosen: &[usize], is_guard: impl Fn(usize) -> bool) -> Option<Bits> {
    let (range, claims): (Vec<usize>, Vec<usize>) = chosen.iter().partition(|&&literal| is_guard(literal));
    let meets = |row: &Bits, literals: &[usize]| literals.iter().all(|&literal| has(row, literal));
    let implied = |range: &[usize]| {
        let inside = rows.iter().filter(|row| meets(row, range));
        let always = inside.fold(truth.to_vec(), |all, row| all.iter().zip(*row).map(|(a, b)| a & b).collect());
        (0..64 * truth.len()).filter(|&literal| has(&always, literal) && is_guard(literal)).collect::<Vec<_>>()
    };
    let broken: Vec<&Bits> = rows.iter().copied().filter(|row| meets(row, &claims)).collect();
    let before = implied(&range);
    let mut order = before.clone();
    order.sort_by_cached_key(|&literal| rows.iter().filter(|row| has(row, literal)).count());
    let mut kept = before.clone();
    for narrowest in order {
        kept.retain(|&literal| literal != narrowest);
        if broken.iter().any(|row| meets(row, &kept)) {
            kept.push(narrowest);
        }
    }
    let after = implied(&kept);
    if claims.is_empty() || after.len() == before.len() {
        return None;
    }
    let mut allowed = vec![0; truth.len()];
    after.iter().chain(&claims).for_each(|literal| allowed[literal / 64] |= 1 << (literal % 64));
    Some(allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_guard_gives_way_to_a_wider_one_that_still_avoids_the_broken_rows() {
        // Literal 0 implies 1, which implies 2. The claim's negation, 3, holds somewhere outside 1.
        let rows = [vec![0b0111], vec![0b0110], vec![0b1100], vec![0b1000]];
        let widen = |chosen: &[usize]| wider(&rows.each_ref(), &[0b1111], chosen, |literal| literal < 3);
        assert_eq!(widen(&[0, 3]), Some(vec![0b1110]));
        assert_eq!(widen(&[1, 3]), None);
    }
}
