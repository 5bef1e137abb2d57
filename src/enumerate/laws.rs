//! What the e-graph shows about a grammar's productions, whatever the examples.
//!
//! Terms that agree on the examples so far may be split by the next one. Shapes that are equal by rewriting, or by
//! a SAT proof, never are: they are one e-class, and no later round builds any but the smallest.

use crate::{
    problem::Grammar,
    run::{Rule, Stop, Task},
    term::{Equalities, Evaluator, Map, Sort, Term, Value, subterms},
};
use hashbrown::HashSet;

/// Whether two terms over Booleans and bit-vectors are equal for all values.
pub type Prover = fn(&Task, &Term, &Term) -> Result<bool, Stop>;

const MOST_SHAPES: usize = 3000;
const MOST_PROOFS: usize = 40;
const LARGEST_TEMPLATE: u32 = 30;

/// One or two productions with a variable in each open hole.
struct Shape {
    nonterminal: usize,
    term: Term,
    variables: Vec<Term>,
    /// Smaller ranks are built first: the weight, then the production's number.
    rank: (u32, usize),
    /// The hole and the production in it, for a shape of two.
    inner: Option<(usize, usize)>,
    /// Whether its variables are in their natural order, so that it stands for all uses of its productions.
    is_general: bool,
}

/// Nonterminal, production, and the hole and inner production if the law needs them.
type Pattern = (usize, usize, Option<(usize, usize)>);

#[derive(Default)]
pub struct Laws {
    symmetric: HashSet<(usize, usize)>,
    redundant: HashSet<Pattern>,
}

impl Laws {
    pub fn is_symmetric(&self, nonterminal: usize, rule: usize) -> bool {
        self.symmetric.contains(&(nonterminal, rule))
    }

    /// Whether each term of this shape equals one that is built earlier.
    pub fn is_redundant(&self, nonterminal: usize, rule: usize, inner: Option<(usize, usize)>) -> bool {
        self.redundant.contains(&(nonterminal, rule, inner))
    }

    /// The laws of the `active` nonterminals, whose productions `rules` weigh.
    pub fn new(
        grammar: &Grammar,
        active: &[usize],
        rules: &[Vec<Rule>],
        prover: Prover,
        task: &Task,
    ) -> Result<Laws, Stop> {
        let shapes = shapes(grammar, active, rules);
        let mut equalities = Equalities::default();
        for shape in &shapes {
            equalities.class(&shape.term);
        }
        equalities.saturate();
        task.spend(20 * shapes.len() as u64)?;
        let proved = proved_equalities(&shapes, &mut equalities, prover, task)?;
        equalities.unite(&proved);
        let mut classes: Map<(usize, usize), Vec<&Shape>> = Map::default();
        shapes.iter().for_each(|shape| {
            classes.entry((shape.nonterminal, equalities.class(&shape.term))).or_default().push(shape)
        });
        let mut laws = Laws::default();
        for class in classes.values() {
            for shape in class.iter().filter(|shape| shape.is_general) {
                let others = || {
                    class.iter().filter(|other| {
                        other.inner.is_none() && other.variables.iter().all(|it| shape.variables.contains(it))
                    })
                };
                let is_earlier =
                    |other: &&Shape| other.rank.0 < shape.rank.0 || (shape.inner.is_none() && other.rank < shape.rank);
                if others().any(is_earlier) {
                    laws.redundant.insert((shape.nonterminal, shape.rank.1, shape.inner));
                }
                if shape.inner.is_none()
                    && others()
                        .any(|other| other.rank == shape.rank && other.variables.iter().rev().eq(&shape.variables))
                {
                    laws.symmetric.insert((shape.nonterminal, shape.rank.1));
                }
            }
        }
        Ok(laws)
    }
}

/// The variable for the `count`-th open hole of this nonterminal.
fn variable(grammar: &Grammar, nonterminal: usize, count: usize) -> Term {
    Term::fresh("any", (nonterminal * 16 + count) as u64, &grammar.nonterminals[nonterminal].sort)
}

/// Variables for holes of these nonterminals, numbered in order within each.
fn variables(grammar: &Grammar, holes: &[usize]) -> Vec<Term> {
    let earlier = |position: usize| holes[..position].iter().filter(|&&other| other == holes[position]).count();
    (0..holes.len()).map(|position| variable(grammar, holes[position], earlier(position))).collect()
}

/// Every way to fill these holes with different variables, from the first three of each nonterminal.
fn arrangements(grammar: &Grammar, holes: &[usize]) -> Vec<Vec<Term>> {
    holes.iter().fold(vec![Vec::new()], |partial, &hole| {
        let longer = partial.iter().flat_map(|chosen: &Vec<Term>| {
            (0..3)
                .map(|count| variable(grammar, hole, count))
                .filter(|next| !chosen.contains(next))
                .map(|next| [&chosen[..], &[next]].concat())
        });
        longer.collect()
    })
}

fn shapes(grammar: &Grammar, active: &[usize], rules: &[Vec<Rule>]) -> Vec<Shape> {
    let usable = |nonterminal: usize| {
        let rules = grammar.nonterminals[nonterminal].productions.iter().zip(&rules[nonterminal]).enumerate();
        let inlined = rules.map(|(number, (rule, about))| (number, rule.template.inlined(), &rule.holes, about.weight));
        inlined.filter(|(_, template, holes, _)| {
            if holes.is_empty() {
                template.as_value().is_some()
            } else {
                holes.len() <= 3 && template.size() <= LARGEST_TEMPLATE
            }
        })
    };
    let mut shapes = Vec::new();
    for &nonterminal in active {
        for count in 0..3 {
            let term = variable(grammar, nonterminal, count);
            shapes.push(Shape {
                nonterminal,
                variables: vec![term.clone()],
                term,
                rank: (0, 0),
                inner: None,
                is_general: false,
            });
        }
        for (number, template, holes, weight) in usable(nonterminal) {
            for chosen in arrangements(grammar, holes) {
                let is_general = chosen == variables(grammar, holes);
                shapes.push(Shape {
                    nonterminal,
                    term: template.filled(&chosen),
                    variables: chosen,
                    rank: (weight, number),
                    inner: None,
                    is_general,
                });
            }
            for (hole, &child) in holes.iter().enumerate() {
                for (inner_number, inner, inner_holes, inner_weight) in usable(child) {
                    let all = variables(grammar, &[&holes[..hole], inner_holes, &holes[hole + 1..]].concat());
                    let after = hole + inner_holes.len();
                    let term =
                        template.filled(&[&all[..hole], &[inner.filled(&all[hole..after])], &all[after..]].concat());
                    let rank = (weight + inner_weight, number);
                    shapes.push(Shape {
                        nonterminal,
                        term,
                        variables: all,
                        rank,
                        inner: Some((hole, inner_number)),
                        is_general: true,
                    });
                }
            }
            if shapes.len() > MOST_SHAPES {
                return shapes;
            }
        }
    }
    shapes
}

/// Equalities that random values suggest, rewriting missed, and the SAT check proves.
fn proved_equalities(
    shapes: &[Shape],
    equalities: &mut Equalities,
    prover: Prover,
    task: &Task,
) -> Result<Vec<(Term, Term)>, Stop> {
    let is_finite = |shape: &&Shape| {
        shape
            .term
            .subterms()
            .iter()
            .all(|part| matches!(part.sort(), Sort::Bool | Sort::BitVec(_)) && part.binder().is_none())
    };
    let mut finite: Vec<&Shape> = shapes.iter().filter(is_finite).collect();
    finite.sort_by_key(|shape| shape.rank);
    let (mut evaluator, mut rng) = (Evaluator::default(), fastrand::Rng::with_seed(7));
    let inputs: Vec<Term> = subterms(finite.iter().map(|shape| &shape.term)).into_iter().filter(Term::is_var).collect();
    let mut traces = vec![0u64; finite.len()];
    for _ in 0..24 {
        let value = |input: &Term| {
            (input.clone(), Value::nth(input.sort(), if rng.bool() { rng.i64(-2..6) } else { rng.i64(..) }))
        };
        evaluator.load(&inputs.iter().map(value).collect(), &[]);
        finite
            .iter()
            .zip(&mut traces)
            .for_each(|(shape, trace)| *trace = crate::term::stable_hash(&(*trace, evaluator.eval(&shape.term))));
    }
    let (mut firsts, mut proved, mut attempts) = (Map::default(), Vec::new(), 0);
    for (shape, trace) in finite.into_iter().zip(traces) {
        let first: &Shape = firsts.entry((shape.nonterminal, trace)).or_insert(shape);
        if first.inner.is_none()
            && attempts < MOST_PROOFS
            && equalities.class(&first.term) != equalities.class(&shape.term)
        {
            attempts += 1;
            if prover(task, &first.term, &shape.term)? {
                proved.push((first.term.clone(), shape.term.clone()));
            }
        }
    }
    Ok(proved)
}
