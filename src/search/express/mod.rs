//! Says a term in the words of a user's grammar: saturate it with the rewrite rules, then extract the smallest member
//! that the grammar derives. An enumerated term with the same values on random inputs may stand in for a class, so
//! what comes out is a guess until it is verified.

mod extraction;

use crate::{
    enumerate::{Enumerator, Growth},
    problem::{Grammar, Phrase, Production},
    run::Stop,
    search::{Context, language, palette::random_rows},
    term::{Equalities, Int, Linear, Op, Term, deep, subterms, unique},
};
use extraction::{Extraction, Place, binary};
use hashbrown::HashSet;

const MOST_ROUNDS: usize = 16;
/// The first round in which guesses count.
const GUESSES_FROM: usize = 2;
/// The candidates that are enumerated for guesses.
const MOST_ENUMERATED: u64 = 60_000;
/// Arithmetic up to this size is also put in its normal form.
const LARGEST_NORMALIZED: u32 = 40;
const LARGEST_NESTED: u32 = 1000;

/// The term as a phrase of the unknown's grammar; the term itself if it has none.
pub fn express(context: Context, unknown: usize, term: &Term) -> Result<Option<Phrase>, Stop> {
    let Some(grammar) = &context.spec.problem.unknowns[unknown].grammar else { return Ok(Some(term.clone().into())) };
    let most_nodes = 5000 + 60 * term.subterms().len().min(1000);
    Ok(respell(context, unknown, &grammar.without_chains(), &[(0, term.clone())], most_nodes)?.pop().flatten())
}

/// Each term as a phrase of its nonterminal, if a short search finds one. The grammar must have no chain rules.
pub fn express_all(
    context: Context,
    unknown: usize,
    grammar: &Grammar,
    wanted: &[(usize, Term)],
) -> Result<Vec<Option<Phrase>>, Stop> {
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let nodes = subterms(wanted.iter().map(|(_, term)| term)).len();
    respell(context, unknown, grammar, wanted, 300 + 10 * nodes.min(1000))
}

fn respell(
    context: Context,
    unknown: usize,
    grammar: &Grammar,
    wanted: &[(usize, Term)],
    most_nodes: usize,
) -> Result<Vec<Option<Phrase>>, Stop> {
    let (task, arena) = (context.task, bumpalo::Bump::new());
    let starts = unique(wanted.iter().map(|(at, _)| *at));
    let (language, mut enumerator) = (language(grammar, &starts, task), None);
    let (mut graph, mut detours, mut normalized) = (Equalities::default(), None, HashSet::new());
    let mut pairs: Vec<(Term, Term)> = wanted.iter().map(|(_, term)| (binary(term), binary(term))).collect();
    for rule in grammar.nonterminals.iter().flat_map(|it| &it.productions).filter(|rule| rule.holes.is_empty()) {
        pairs.push((binary(&rule.template.inlined()), binary(&rule.template.inlined().simplified())));
    }
    let mut round = 0;
    loop {
        let before = graph.nodes();
        for pairs in pairs.chunks(500) {
            if round == 0 || graph.nodes() <= most_nodes {
                graph.unite(pairs);
                task.spend(10 * pairs.len() as u64)?;
            }
        }
        task.spend(5 * graph.nodes() as u64)?;
        let is_last =
            round == MOST_ROUNDS || graph.nodes() > most_nodes || (graph.nodes() == before && round > GUESSES_FROM);
        if enumerator.is_none() && (round == GUESSES_FROM || is_last) {
            let params = Term::params(&context.spec.problem.unknowns[unknown].params);
            let columns = random_rows(&params, &context.spec.constants(), 200, &mut task.rng(3));
            enumerator = Some(grown(Enumerator::new(&language, columns, &arena, task))?);
        }
        let mut extraction = Extraction::new(grammar, &mut graph, enumerator.as_mut());
        let roots: Vec<Place> = wanted.iter().map(|(at, term)| (*at, graph.class(&binary(term)))).collect();
        let places = extraction.places();
        if is_last || roots.iter().all(|root| places.contains(root)) {
            return Ok(roots.iter().map(|&root| extraction.phrase(root, enumerator.as_ref())).collect());
        }
        // At first only what no nonterminal derives is rewritten; the others may be needed in another one's words.
        let derived: HashSet<usize> = places.iter().map(|&(_, class)| class).collect();
        let open: HashSet<usize> = roots.iter().filter(|it| !places.contains(*it)).map(|it| it.1).collect();
        let is_stuck = open.iter().all(|root| derived.contains(root)) || round % 4 == 3;
        let is_wanted = |class: usize| is_stuck || open.contains(&class) || !derived.contains(&class);
        let detours = detours.get_or_insert_with(|| graph.detours(|term| has_rule_for(grammar, term)));
        pairs.clear();
        if round == 0 {
            pairs.extend(wanted.iter().map(|(_, term)| (binary(term), binary(&with_atomic_tests(term)))));
        }
        for (class, term) in graph.classes() {
            if is_wanted(class) && normalized.insert(term.clone()) {
                pairs.extend(computed(&term).iter().map(|spelling| (term.clone(), binary(spelling))));
            }
        }
        pairs.extend(graph.rewritten(detours, &is_wanted, most_nodes / 20));
        round += 1;
    }
}

/// Whether some production has the top of `term`.
fn has_rule_for(grammar: &Grammar, term: &Term) -> bool {
    let fits = |rule: &Production| {
        let template = binary(&rule.template.inlined());
        !template.is_var() && Production { template, holes: rule.holes.clone(), text: None }.matches(term).is_some()
    };
    grammar.nonterminals.iter().flat_map(|it| &it.productions).any(fits)
}

fn grown(mut enumerator: Enumerator) -> Result<Enumerator, Stop> {
    let most = MOST_ENUMERATED * 200 / enumerator.candidate_cost().max(200);
    let mut spent = enumerator.next_cost();
    while spent <= most && enumerator.grow(&mut |_, _, _| false)? == Growth::Grown {
        spent = spent.saturating_add(enumerator.next_cost()).saturating_add(most / 100);
    }
    Ok(enumerator)
}

/// The term with each test of several parts as nested tests. The rules would take a round for each part.
fn with_atomic_tests(term: &Term) -> Term {
    fn nested(test: &Term, then: &Term, otherwise: &Term) -> Term {
        deep(|| match test.view() {
            _ if test.size() > LARGEST_NESTED => {
                Term::new(Op::Ite, vec![test.clone(), then.clone(), otherwise.clone()])
            }
            (Op::Not, [inner]) => nested(inner, otherwise, then),
            (Op::And, parts) => parts.iter().rfold(then.clone(), |rest, part| nested(part, &rest, otherwise)),
            (Op::Or, parts) => parts.iter().rfold(otherwise.clone(), |rest, part| nested(part, then, &rest)),
            _ => Term::new(Op::Ite, vec![test.clone(), then.clone(), otherwise.clone()]),
        })
    }
    term.rebuilt(|term, args| match (term.op(), &args[..]) {
        (Op::Ite, [test, then, otherwise]) => nested(test, then, otherwise),
        (op, _) => Term::new(op.clone(), args),
    })
}

/// Equal terms that take arithmetic on constants, which no pattern can do.
fn computed(term: &Term) -> Vec<Term> {
    if !term.args().iter().chain([term]).any(Term::is_int) || term.size() > LARGEST_NORMALIZED || !term.is_closed() {
        return Vec::new();
    }
    let (raw, zero) = (|op: Op, a: Term, b: Term| Term::new(op, vec![a, b]), Term::int(0));
    let mut found = vec![term.simplified()];
    match (Linear::of_comparison(&found[0]), term.view()) {
        // A grammar may compare only with a constant, or only with zero.
        (Some((form, is_equation)), _) => {
            let (op, constant) = (if is_equation { Op::Eq } else { Op::Le }, Term::int(-&form.constant));
            found.push(raw(op.clone(), form.term().plus(&constant), constant));
            found.push(raw(op, form.term(), zero.clone()));
            if !is_equation {
                let opposite = raw(Op::Lt, form.clone().scaled(&Int::NEG_ONE).term(), zero.clone());
                found.extend([Term::new(Op::Not, vec![opposite]), raw(Op::Lt, form.shifted(-1).term(), zero)]);
            }
        }
        (_, (Op::Mul, [factor, unit])) => found.extend(factor.to_i64().into_iter().flat_map(|it| multiples(it, unit))),
        _ => found.extend(term.to_i64().into_iter().flat_map(|number| multiples(number, &Term::int(1)))),
    }
    found
}

/// `factor · unit` as a sum of halves.
fn multiples(factor: i64, unit: &Term) -> Vec<Term> {
    let times = |factor: i64| Term::int(factor).times(unit);
    match factor {
        -5000..0 => vec![Term::new(Op::Neg, vec![times(-factor)])],
        // All halves at once, so that a large constant takes one round and not one for each of its bits.
        2..5000 => {
            let half = |factor: i64| multiples(factor, unit).pop().unwrap_or_else(|| unit.clone());
            let even = half(factor / 2);
            let double = Term::new(Op::Add, vec![even.clone(), even]);
            vec![if factor % 2 == 0 { double } else { Term::new(Op::Add, vec![double, unit.clone()]) }]
        }
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{solve::testing::solution_by, term::Sort};

    /// What the gate accepts of `body`, once it is respelled for a function that must equal `meaning`.
    fn respelled(rules: &str, meaning: &str, body: impl Fn(&Term, &Term) -> Term) -> Option<String> {
        let problem = format!(
            "(define-fun clip ((a Int) (b Int)) Int (ite (< a 0) b a))(synth-fun f ((x Int) (y Int)) Int ({rules}))
             (declare-var x Int)(declare-var y Int)(constraint (= (f x y) {meaning}))"
        );
        let body = body(&Term::param(0, &Sort::Int), &Term::param(1, &Sort::Int));
        solution_by(&problem, |context| context.propose_terms(&[body], 10_000).map(drop))
    }

    #[test]
    fn a_test_is_split_and_turned_round_for_the_comparison_that_the_grammar_has() {
        let body = |x: &Term, y: &Term| x.at_most(y).and(&y.at_most(&Term::int(9))).ite(x, y);
        let found =
            respelled("(S Int (x y 9 (ite B S S))) (B Bool ((> S S)))", "(ite (and (<= x y) (<= y 9)) x y)", body);
        assert!(found.is_some_and(|text| text.ends_with("(ite (> x y) y (ite (> y 9) y x)))")));
    }

    #[test]
    fn constants_and_products_become_sums() {
        let body = |x: &Term, y: &Term| Term::int(3).times(x).minus(y).offset(-37);
        assert!(respelled("(S Int (x y 0 1 (- S S)))", "(- (* 3 x) y 37)", body).is_some());
    }

    #[test]
    fn a_conditional_that_returns_what_it_tests_spells_any_other() {
        let body = |x: &Term, y: &Term| x.below(&Term::int(3)).ite(&y.plus(y), &Term::int(7));
        assert!(respelled("(S Int (x y 0 1 (+ S S) (- S S) (clip S S)))", "(ite (< x 3) (+ y y) 7)", body).is_some());
    }

    #[test]
    fn what_the_grammar_cannot_say_is_not_offered() {
        assert_eq!(respelled("(S Int (x 1 (+ S S)))", "(+ x y)", Term::plus), None);
    }
}
