//! Decision trees over sets of points.

use crate::{
    enumerate::bits::{self, common},
    term::deep,
};

pub enum Tree {
    Leaf(usize),
    /// A test, and the trees for where it holds and where it does not.
    Branch(usize, Box<[Tree; 2]>),
}

impl Tree {
    pub fn leaves(&self) -> usize {
        match self {
            Tree::Leaf(_) => 1,
            Tree::Branch(_, sides) => deep(|| sides[0].leaves() + sides[1].leaves()),
        }
    }
}

/// Few of `covers` that together hold all of `points`, each with the points that it takes over; earlier ones win ties.
fn partition(points: &[u64], covers: &[&[u64]]) -> Option<Vec<(usize, Vec<u64>)>> {
    let (mut open, mut parts) = (points.to_vec(), Vec::new());
    while bits::count(&open) > 0 {
        let best = (0..covers.len()).rev().max_by_key(|&cover| common(covers[cover], &open))?;
        if !bits::meet(covers[best], &open) {
            return None;
        }
        parts.push((best, bits::both(&open, covers[best])));
        bits::remove(&mut open, covers[best]);
    }
    Some(parts)
}

/// The sets of points that a test should keep apart. A point that several leaves would serve says little about where
/// to cut, so it counts only if nothing else does.
fn classes(parts: Vec<(usize, Vec<u64>)>, covers: &[&[u64]]) -> Vec<Vec<u64>> {
    let mut clear = Vec::new();
    for (own, part) in &parts {
        let mut alone = part.clone();
        for (other, _) in parts.iter().filter(|(other, _)| other != own) {
            bits::remove(&mut alone, covers[*other]);
        }
        if bits::count(&alone) > 0 {
            clear.push(alone);
        }
    }
    if clear.len() > 1 { clear } else { parts.into_iter().map(|(_, part)| part).collect() }
}

/// The test that leaves the least disorder among the classes, of those that split the points.
fn best_test(points: &[u64], classes: &[Vec<u64>], tests: &[&[u64]]) -> Option<usize> {
    let (count, sizes) = (bits::count(points), Vec::from_iter(classes.iter().map(|class| bits::count(class))));
    let n_log_n: Vec<f64> = (0..=count).map(|n| f64::from(n) * f64::from(n.max(1)).ln()).collect();
    let (total, mut best) = (sizes.iter().sum::<u32>(), None::<(f64, usize)>);
    for (position, test) in tests.iter().enumerate() {
        if !(1..count).contains(&common(points, test)) {
            continue;
        }
        let (mut inside, mut disorder) = (0, 0.0);
        for (class, size) in classes.iter().zip(&sizes) {
            let own = common(class, test);
            inside += own;
            disorder -= n_log_n[own as usize] + n_log_n[(size - own) as usize];
        }
        disorder += n_log_n[inside as usize] + n_log_n[(total - inside) as usize];
        // Among many tests one fits by chance, so a later one must do clearly better.
        let cost = disorder + 0.5 * (1.0 + position as f64).ln();
        if best.is_none_or(|(least, _)| cost < least) {
            best = Some((cost, position));
        }
    }
    best.map(|(_, position)| position)
}

/// A tree whose leaves are `covers` that hold all the points that reach them.
/// `spend` is told the words compared, and ends the learning by returning `false`.
pub fn learn(
    points: &[u64],
    covers: &[&[u64]],
    tests: &[&[u64]],
    spend: &mut dyn FnMut(usize) -> bool,
) -> Option<Tree> {
    let parts = partition(points, covers)?;
    if parts.len() <= 1 {
        return Some(Tree::Leaf(parts.first()?.0));
    }
    if !spend(parts.len() * points.len() * (tests.len() + covers.len())) {
        return None;
    }
    let best = best_test(points, &classes(parts, covers), tests)?;
    let (inside, mut outside) = (bits::both(points, tests[best]), points.to_vec());
    bits::remove(&mut outside, tests[best]);
    let mut side = |points: &[u64]| deep(|| learn(points, covers, tests, spend));
    Some(Tree::Branch(best, Box::new([side(&inside)?, side(&outside)?])))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_test_that_separates_the_leaves_wins() {
        let tree = learn(&[0xff], &[&[0x0f], &[0xf0]], &[&[0x55], &[0x03], &[0xf0]], &mut |_| true);
        let Some(Tree::Branch(2, sides)) = tree else { panic!("another root") };
        assert!(matches!(*sides, [Tree::Leaf(1), Tree::Leaf(0)]));
    }

    #[test]
    fn there_is_no_tree_without_a_leaf_or_a_test_for_a_point() {
        assert!(learn(&[0b111], &[&[0b011]], &[&[0b001]], &mut |_| true).is_none());
        assert!(learn(&[0b11], &[&[0b01], &[0b10]], &[&[0b11]], &mut |_| true).is_none());
    }
}
