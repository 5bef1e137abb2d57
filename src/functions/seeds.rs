//! What the constraints suggest for an unknown's body, rewritten over its parameters.

use crate::{
    problem::{Grammar, Phrase, Production, Spec, Unknown},
    search::{Context, Leaves},
    term::{Linear, Op, Set, Substitution, Term, Var, deep, subterms, unique},
};

const MOST_SEEDS: usize = 150;
const LARGEST_SEED: u32 = 200;

/// The constraints with a fresh variable for each universal around an unknown, so that invocations are closed.
pub fn opened(spec: &Spec) -> Vec<Term> {
    /// Conjuncts can share a variable, and so an invocation; disjuncts cannot.
    fn open(formula: &Term, next: u64) -> (Term, u64) {
        if !formula.has_unknown() || !formula.has_quantifier() || formula.size() > 100_000 {
            return (formula.clone(), next);
        }
        let (formula, mut last) = (formula.negation_pushed(), next);
        let mut part = |part: &Term, shares: bool| {
            let (opened, after) = deep(|| open(part, if shares { next } else { last }));
            last = last.max(after);
            opened
        };
        let result = match formula.view() {
            (Op::Forall(sort), _) => {
                return deep(|| open(&formula.instance(&Term::fresh("any", next, sort)), next + 1));
            }
            (op @ (Op::And | Op::Or), parts) => {
                Term::make(op.clone(), parts.iter().map(|it| part(it, *op == Op::And)).collect())
            }
            (Op::Ite, [test, then, otherwise]) => test.ite(&part(then, true), &part(otherwise, true)),
            _ => formula.clone(),
        };
        (result, last)
    }
    spec.simplified.iter().map(|formula| open(formula, 0).0).collect()
}

/// The formula, and its instances at each variable that it equates with a result of an unknown. On an example,
/// `x' = f(x) ⇒ p(x')` rules out one value of `f(x)`, and its instance `p(f(x))` all the wrong ones.
pub fn with_results_substituted(formula: &Term) -> Term {
    let parts = formula.subterms();
    let definitions = parts
        .iter()
        .filter(|part| *part.op() == Op::Eq && part.has_unknown() && part.is_closed())
        .flat_map(|equation| {
            let [left, right] = [0, 1].map(|side| &equation.args()[side]);
            [(left, right), (right, left)]
                .into_iter()
                .filter(|(variable, value)| variable.is_var() && !value.contains(variable))
        });
    let is_argument =
        |variable: &Term| parts.iter().any(|part| matches!(part.op(), Op::Unknown(..)) && part.contains(variable));
    let instances = definitions
        .take(8)
        .filter(|(variable, _)| !is_argument(variable))
        .map(|(variable, value)| formula.replace(variable, value));
    Term::all([formula.clone()].into_iter().chain(instances))
}

pub fn invocations(formulas: &[Term], unknown: usize) -> Vec<Term> {
    subterms(formulas)
        .into_iter()
        .filter(|part| matches!(part.op(), Op::Unknown(number, _) if *number == unknown))
        .collect()
}

/// The parameter for each argument of the invocation that is not a constant.
pub fn as_params(invocation: &Term) -> Substitution {
    let args = invocation.args().iter().enumerate().rev().filter(|(_, arg)| arg.has_variable() && arg.is_closed());
    args.map(|(position, arg)| (arg.clone(), Term::param(position, arg.sort()))).collect()
}

pub fn is_over_params(term: &Term) -> bool {
    term.is_closed()
        && !term.has_unknown()
        && term.variables().iter().all(|variable| matches!(variable.as_var(), Some(Var::Param(_))))
}

/// The values of `output` at which an atom of `parts` changes its truth, those from equations first.
pub fn boundary_values(parts: &Set<Term>, output: &Term) -> Vec<Term> {
    let (mut exact, mut near) = (Vec::new(), Vec::new());
    for atom in parts
        .iter()
        .filter(|part| part.is_bool() && part.is_closed() && part.args().len() == 2 && !part.args()[0].is_bool())
    {
        match (Linear::of_comparison(atom), atom.args()) {
            (Some((form, is_equation)), _) => {
                let Some(value) = form.solve(output) else { continue };
                near.extend([value.offset(1), value.offset(-1)]);
                if is_equation { exact.push(value) } else { near.insert(0, value) }
            }
            (_, [left, right]) if left == output || right == output => {
                exact.push((if left == output { right } else { left }).clone())
            }
            _ => {}
        }
    }
    unique(exact.into_iter().chain(near))
}

/// The parameters, the constants and, if seeding is on, the subterms and solved forms of the constraints.
pub fn leaves(context: Context, unknown: usize) -> Leaves {
    let params = Term::params(&context.spec.problem.unknowns[unknown].params);
    if !context.task.options().seeding {
        return Leaves { params, ..Leaves::default() };
    }
    let (formulas, mut seeds) = (opened(context.spec), Set::default());
    let parts = subterms(&formulas);
    let is_piece = |part: &&Term| {
        part.size() > 1
            && part.size() <= LARGEST_SEED
            && !part.has_unknown()
            && !matches!(part.op(), Op::And | Op::Or | Op::Not)
    };
    for invocation in invocations(&formulas, unknown).iter().filter(|it| it.has_variable() && it.is_closed()).take(4) {
        let renaming = as_params(invocation);
        let solved =
            boundary_values(&parts, invocation).into_iter().filter(|value| value.size() <= LARGEST_SEED).take(40);
        let pieces: Vec<Term> = solved.chain(parts.iter().filter(is_piece).take(2000).cloned()).collect();
        seeds.extend(
            Term::substitute_all(&pieces, &renaming).into_iter().filter(|seed| seed.size() > 1 && is_over_params(seed)),
        );
    }
    // A helper whose parameters can be filled in order is worth a try even if no constraint calls it so.
    for helper in context
        .spec
        .problem
        .helpers_for(unknown)
        .filter(|helper| !helper.params.is_empty() && helper.body.size() < LARGEST_SEED)
        .take(12)
    {
        let mut unused = params.iter();
        let args: Option<Vec<Term>> =
            helper.params.iter().map(|sort| unused.find(|param| param.sort() == sort).cloned()).collect();
        seeds.extend(
            args.map(|args| Term::new(Op::Call(helper.clone()), args).inlined().simplified())
                .filter(|seed| seed.size() > 4),
        );
    }
    Leaves {
        params,
        constants: context.spec.constants(),
        seeds: seeds.into_iter().take(MOST_SEEDS).collect(),
        cells: Vec::new(),
    }
}

/// The grammar to enumerate for an unknown and its start: the user's, else `default` with the seeds.
pub fn grammar_for(about: &Unknown, default: &Grammar, leaves: &Leaves) -> (Grammar, usize) {
    let Some(grammar) = &about.grammar else { return leaves.fit(default, &about.result) };
    let (start, mut grammar) = (true_start(grammar), grammar.without_chains());
    for nonterminal in grammar.nonterminals.iter_mut().filter(|nonterminal| nonterminal.has_any_constant()) {
        nonterminal
            .productions
            .extend(leaves.constants_of(&nonterminal.sort).iter().map(Phrase::literal).map(Production::leaf));
    }
    (grammar, start)
}

/// A start that only names another nonterminal would have a copy of that one's bank, and none of its case splits.
fn true_start(grammar: &Grammar) -> usize {
    let mut start = 0;
    for _ in &grammar.nonterminals {
        let nonterminal = &grammar.nonterminals[start];
        let is_bare = |rule: &Production| rule.template.is_var() && rule.text.iter().flatten().all(String::is_empty);
        match &nonterminal.productions[..] {
            [only] if only.holes.len() == 1 && is_bare(only) && nonterminal.families.is_empty() => {
                start = only.holes[0]
            }
            _ => break,
        }
    }
    start
}
