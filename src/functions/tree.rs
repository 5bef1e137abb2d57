//! Decision trees over sets of points.

use crate::enumerate::{
    bit,
    bits::{self, common},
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
            Tree::Branch(_, sides) => crate::term::deep(|| sides[0].leaves() + sides[1].leaves()),
        }
    }
}

/// Few of `covers` that together hold all of `points`, each with the points that it takes over; earlier ones win ties.
fn partition(points: &[u64], covers: &[Vec<u64>]) -> Option<Vec<(usize, Vec<u64>)>> {
    let (mut open, mut parts) = (points.to_vec(), Vec::new());
    while open.iter().any(|&word| word != 0) {
        let (best, cover) = covers
            .iter()
            .enumerate()
            .rev()
            .max_by_key(|(_, cover)| common(cover, &open))
            .filter(|(_, cover)| common(cover, &open) > 0)?;
        parts.push((best, bits::both(&open, cover)));
        bits::remove(&mut open, cover);
    }
    Some(parts)
}

/// A tree whose leaves are `covers` that hold all the points that reach them.
/// `spend` is told the words compared, and ends the learning by returning `false`.
pub fn learn(
    points: &[u64],
    covers: &[Vec<u64>],
    tests: &[&[u64]],
    spend: &mut dyn FnMut(usize) -> bool,
) -> Option<Tree> {
    let parts = partition(points, covers)?;
    if parts.len() <= 1 {
        return Some(Tree::Leaf(parts.first().map_or(0, |part| part.0)));
    }
    if !spend(parts.len() * points.len() * (tests.len() + covers.len())) {
        return None;
    }
    // A point that several leaves would serve says little about where to cut, so it counts only if nothing else does.
    let is_alone = |row: &usize| parts.iter().filter(|(leaf, _)| bit(&covers[*leaf], *row)).count() == 1;
    let mut alone = vec![0u64; points.len()];
    (0..64 * points.len())
        .filter(|&row| bit(points, row))
        .filter(is_alone)
        .for_each(|row| alone[row / 64] |= 1 << (row % 64));
    let clear: Vec<Vec<u64>> = parts.iter().map(|(_, part)| bits::both(part, &alone)).collect();
    let classes = if clear.iter().filter(|class| bits::count(class) > 0).count() > 1 {
        clear
    } else {
        parts.into_iter().map(|part| part.1).collect()
    };
    let sizes: Vec<u32> = classes.iter().map(|class| bits::count(class)).collect();
    let weighted_entropy = |counts: &mut dyn Iterator<Item = u32>| {
        let (total, sum) = counts
            .filter(|&count| count > 0)
            .map(f64::from)
            .fold((0.0, 0.0), |(total, sum), count| (total + count, sum + count * count.ln()));
        if total > 0.0 { total * f64::ln(total) - sum } else { 0.0 }
    };
    let mut inside = Vec::new();
    let mut cost = |position: usize| {
        inside.clear();
        inside.extend(classes.iter().map(|class| common(class, tests[position])));
        let disorder = weighted_entropy(&mut inside.iter().copied())
            + weighted_entropy(&mut inside.iter().zip(&sizes).map(|(inside, size)| size - inside));
        // Among many tests one fits by chance, so a later one must do clearly better.
        disorder + 0.5 * (1.0 + position as f64).ln()
    };
    let splitting =
        (0..tests.len()).filter(|&position| (1..bits::count(points)).contains(&common(points, tests[position])));
    let (_, best) = splitting.map(|position| (cost(position), position)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut side = |flip: u64| {
        let points: Vec<u64> = points.iter().zip(tests[best]).map(|(points, test)| points & (test ^ flip)).collect();
        crate::term::deep(|| learn(&points, covers, tests, spend))
    };
    Some(Tree::Branch(best, Box::new([side(0)?, side(u64::MAX)?])))
}
