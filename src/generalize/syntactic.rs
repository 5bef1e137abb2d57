//! Syntactic generalization (Algorithm 4 and the appendix): operands of `and` or `or` that are one predicate at
//! each cell become a quantifier.
//!
//! From one operand we guess the predicate: each read stays or moves with the index, and so does each comparison's
//! constant. A guess is right if its instances at the other cells are operands too.

use crate::term::{Linear, Op, Set, Sort, Substitution, Term, deep, unique};

/// The most guesses from one operand.
const MOST_GUESSES: usize = 3000;

/// The term with quantifiers wherever its operands span `cells`.
pub fn generalize(term: &Term, cells: &[i64]) -> Term {
    term.nnf().rewrite(|part| {
        let (op @ (Op::And | Op::Or), operands) = part.view() else { return None };
        let operands = operands.iter().map(|operand| deep(|| generalize(operand, cells))).collect();
        let joined = Term::make(op.clone(), operands);
        Some(if joined.op() == op { quantify(op, joined.args(), cells) } else { joined })
    })
}

fn quantify(op: &Op, operands: &[Term], cells: &[i64]) -> Term {
    let index = Term::fresh("cell", 1, &Sort::Int);
    let (mut left, mut results): (Set<Term>, _) = (operands.iter().map(Term::sorted).collect(), Vec::new());
    for operand in operands {
        if !left.contains(&operand.sorted()) {
            continue;
        }
        match guesses(operand, &index)
            .into_iter()
            .find_map(|guess| Some((instances(op, &guess, &index, cells, &left)?, guess)))
        {
            Some((matched, predicate)) => {
                left.retain(|operand| !matched.contains(operand));
                let variable = std::slice::from_ref(&index);
                results
                    .push((if *op == Op::And { predicate.forall(variable) } else { predicate.exists(variable) }, true));
            }
            None => results.push((operand.clone(), false)),
        }
    }
    let results: Vec<Term> = results
        .into_iter()
        .filter(|(term, is_new)| *is_new || left.contains(&term.sorted()))
        .map(|result| result.0)
        .collect();
    // A quantifier that was just introduced can be matched in turn, as the inner one of ∀∀ is.
    if results.len() < operands.len() && results.len() > 1 {
        quantify(op, &results, cells)
    } else {
        Term::make(op.clone(), results)
    }
}

/// The operands that `predicate` gives at the cells, if each is there, is trivial, or reads outside the cells.
fn instances(op: &Op, predicate: &Term, index: &Term, cells: &[i64], operands: &Set<Term>) -> Option<Vec<Term>> {
    let mut matched = Vec::new();
    for &cell in cells {
        let instance = predicate.replace(index, &Term::int(cell)).nnf().sorted();
        if operands.contains(&instance) {
            matched.push(instance);
        } else if instance != Term::bool(*op == Op::And)
            && constant_reads(&instance).iter().all(|(_, read)| cells.contains(read))
        {
            return None;
        }
    }
    Some(unique(matched)).filter(|matched| matched.len() >= 2.min(cells.len()))
}

fn constant_reads(term: &Term) -> Vec<(Term, i64)> {
    term.subterms()
        .into_iter()
        .filter(|part| *part.op() == Op::Select)
        .filter_map(|read| Some((read.clone(), read.args()[1].to_i64()?)))
        .collect()
}

/// Predicates over `index` that give `operand` at one of the cells that it reads; those that move least come first.
fn guesses(operand: &Term, index: &Term) -> Vec<Term> {
    let reads = constant_reads(operand);
    let comparisons: Vec<Term> =
        operand.subterms().into_iter().filter(|part| Linear::of_comparison(part).is_some()).collect();
    let (subsets, slopes) = (1usize << reads.len().min(8), 3usize.pow(comparisons.len().min(5) as u32));
    let mut choices: Vec<(usize, usize)> =
        (0..slopes).flat_map(|slope| (1..subsets).map(move |subset| (slope, subset))).collect();
    choices.truncate(MOST_GUESSES);
    let guess = |(slope, subset): (usize, usize)| {
        let moved: Vec<&(Term, i64)> =
            reads.iter().take(8).enumerate().filter(|(at, _)| subset >> at & 1 == 1).map(|read| read.1).collect();
        let distance = index.minus(&Term::int(moved.iter().map(|read| read.1).min()?));
        let mut map: Substitution =
            moved.iter().map(|(read, cell)| (read.clone(), read.args()[0].select(&distance.offset(*cell)))).collect();
        for (position, comparison) in comparisons.iter().take(5).enumerate() {
            let shift = Term::int([0, 1, -1][slope / 3usize.pow(position as u32) % 3]).times(&distance);
            let sides = Term::substitute_all(comparison.args(), &map);
            map.insert(
                comparison.clone(),
                Term::make(comparison.op().clone(), vec![sides[0].plus(&shift), sides[1].clone()]),
            );
        }
        Some(operand.substitute(&map))
    };
    choices.into_iter().filter_map(guess).collect()
}
