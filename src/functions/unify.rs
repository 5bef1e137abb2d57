//! Unification for a single invocation: take the values that the constraints suggest for the result, and choose
//! among them by the constraints themselves. The answer's size plays no part.

use super::{
    checker::Checker,
    seeds::{as_params, boundary_values, invocations, is_over_params},
};
use crate::{
    run::Stop,
    search::Context,
    term::{Answer, Evaluator, Map, Model, Op, Query, Set, Sort, Substitution, Term, deep, simplify_in_context},
};

const MOST_VALUES: usize = 200;
/// Unification only tabulates examples, in quadratic time, and few grammars can spell a long table.
const MOST_TABULATED: usize = 32;
const LARGEST_SHORTENED: u32 = 150;

/// What the constraints ask of `output` at the parameters, if each conjunct applies the unknown in just one way.
fn requirement(conjuncts: &[Term], unknown: usize, output: &Term) -> Option<Term> {
    let of_conjunct = |conjunct: &Term| {
        let [invocation] = &invocations(std::slice::from_ref(conjunct), unknown)[..] else { return None };
        let mut renaming = as_params(invocation);
        let args = invocation.args().iter().enumerate().filter(|(_, arg)| arg.is_closed());
        let variables: Substitution =
            renaming.iter().filter(|(arg, _)| arg.is_var()).map(|(arg, param)| (arg.clone(), param.clone())).collect();
        let applies: Vec<Term> =
            args.map(|(position, arg)| Term::param(position, arg.sort()).equals(&arg.substitute(&variables))).collect();
        renaming.insert(invocation.clone(), output.clone());
        (applies.len() == invocation.args().len()).then(|| Term::all(applies).implies(&conjunct.substitute(&renaming)))
    };
    conjuncts.iter().map(of_conjunct).collect::<Option<Vec<_>>>().map(Term::all)
}

/// A formula that implies `formula` (or is implied by it, if not `positive`), with each atom that `is_lost` picks decided.
fn without(formula: &Term, positive: bool, is_lost: &dyn Fn(&Term) -> bool) -> Term {
    let part = |part: &Term, positive: bool| deep(|| without(part, positive, is_lost));
    match formula.view() {
        (Op::Not, [inner]) => part(inner, !positive).negated(),
        (op @ (Op::And | Op::Or), parts) => Term::make(op.clone(), parts.iter().map(|it| part(it, positive)).collect()),
        (Op::Ite, [test, then, otherwise]) if !is_lost(test) => {
            test.ite(&part(then, positive), &part(otherwise, positive))
        }
        (Op::Ite, [test, then, otherwise]) => part(&test.and(then).or(&test.negated().and(otherwise)), positive),
        _ if is_lost(formula) => Term::bool(!positive),
        _ => formula.clone(),
    }
}

/// A body for `unknown` that meets `conjuncts`, which mention no other unknown, as far as a quick check can tell.
pub fn unify(context: Context, unknown: usize, conjuncts: &[Term]) -> Result<Option<Term>, Stop> {
    let sort = &context.spec.problem.unknowns[unknown].result;
    let is_example = |call: &Term| call.args().iter().all(|arg| arg.as_value().is_some());
    let most_examples =
        if context.spec.problem.unknowns[unknown].grammar.is_some() { MOST_TABULATED } else { MOST_VALUES };
    if invocations(conjuncts, unknown).into_iter().filter(is_example).count() > most_examples {
        return Ok(None);
    }
    let output = Term::fresh("output", 0, sort);
    let Some(required) = requirement(conjuncts, unknown, &output).filter(|required| required.size() < 50_000) else {
        return Ok(None);
    };
    let suggested = if *sort == Sort::Bool {
        vec![Term::bool(true), Term::bool(false)]
    } else {
        boundary_values(&required.subterms(), &output)
    };
    let values: Vec<Term> =
        suggested.into_iter().filter(is_over_params).take(MOST_VALUES).chain([Term::zero(sort)]).collect();
    // Each quantifier is a flag here: the answer repeats it or does without it.
    let quantifiers = required
        .subterms()
        .into_iter()
        .filter(|part| part.binder().is_some() && part.is_closed() && !part.contains(&output));
    let flags: Substitution =
        quantifiers.map(|part| (part.clone(), Term::fresh("flag", part.fingerprint(), &Sort::Bool))).collect();
    let mut unifier = Unifier {
        context,
        checker: Checker::new(context, vec![required.substitute(&flags)], vec![0, 1]),
        required,
        output,
        flags,
    };
    if unifier.checker.formulas[0].has_quantifier() {
        return Ok(None);
    }
    let Some(cases) = unifier.cover(&values)? else { return Ok(None) };
    let chain = |cases: Vec<(Term, Term)>| {
        let mut cases = cases.into_iter().rev();
        let last = cases.next().map_or(Term::zero(sort), |(value, _)| value);
        cases.fold(last, |rest, (value, test)| test.ite(&value, &rest))
    };
    let (brief, full) = (chain(without_rematches(&cases)), chain(cases));
    let body = if brief != full && unifier.is_right(&brief, 500)? { brief } else { full };
    unifier.shorten(simplify_in_context(&body)).map(Some)
}

/// The cases without each comparison whose converse an earlier test has made. A value that has lost its own case
/// need not be beaten again, and Z3 needs exponential time to see that some full test holds.
fn without_rematches(cases: &[(Term, Term)]) -> Vec<(Term, Term)> {
    let mut made = Set::default();
    let shorten = |(value, test): &(Term, Term)| {
        let is_rematch = |part: &Term| matches!(part.view(), (Op::Le | Op::Lt, [a, b]) if made.contains(&b.at_most(a)) || made.contains(&b.below(a)));
        let shorter = Term::all(test.conjuncts().into_iter().filter(|part| !is_rematch(part)));
        made.extend(test.conjuncts());
        (value.clone(), shorter)
    };
    cases.iter().map(shorten).collect()
}

struct Unifier<'a> {
    context: Context<'a>,
    checker: Checker<'a>,
    required: Term,
    output: Term,
    flags: Substitution,
}

impl Unifier<'_> {
    /// A test over the parameters under which `value` meets the requirement.
    /// Unless `is_exact`, it leaves out where `value` equals another suggested value by coincidence.
    fn test_for(&self, value: &Term, is_exact: bool) -> Term {
        let is_coincidence = |atom: &Term| {
            *atom.op() == Op::Eq
                && !value.is_bool()
                && atom.contains(&self.output)
                && !atom.replace(&self.output, value).is_true()
        };
        let required = if is_exact { self.required.clone() } else { without(&self.required, true, &is_coincidence) };
        without(&required.replace(&self.output, value), true, &|atom| !is_over_params(atom))
    }

    /// Values with their tests, such that some test always holds; in the order of `values`.
    fn cover(&mut self, values: &[Term]) -> Result<Option<Vec<(Term, Term)>>, Stop> {
        let mut tests: Map<(usize, bool), Term> = Map::default();
        let mut chosen: Map<usize, Term> = Map::default();
        let mut evaluator = Evaluator::default();
        for _ in 0..2 * values.len() + 2 {
            let covered = Term::any(chosen.values().cloned()).substitute(&self.flags);
            let Some(model) = self.model_of(&covered.negated())? else {
                chosen.sort_keys();
                return Ok(Some(chosen.into_iter().map(|(at, test)| (values[at].clone(), test)).collect()));
            };
            evaluator.load(&model, &[]);
            let mut options =
                [false, true].into_iter().flat_map(|is_exact| (0..values.len()).map(move |at| (at, is_exact)));
            let Some(key) = options.find(|&(at, is_exact)| {
                let test = tests.entry((at, is_exact)).or_insert_with(|| self.test_for(&values[at], is_exact));
                !self.context.task.is_over() && evaluator.eval(&test.substitute(&self.flags)).is_true()
            }) else {
                return Ok(None);
            };
            chosen.insert(key.0, tests[&key].clone());
        }
        Ok(None)
    }

    /// `None` also if Z3 cannot tell; the final check has the last word.
    fn model_of(&mut self, formula: &Term) -> Result<Option<Model>, Stop> {
        if let Some(model) = self.checker.small_models(formula, 1)?.pop() {
            return Ok(Some(model));
        }
        Ok(match self.context.verifier.ask(Query::new(std::slice::from_ref(formula), 300))? {
            Answer::Sat(mut model) => {
                for variable in self.checker.formulas[0].variables() {
                    model.entry(variable.clone()).or_insert_with(|| crate::term::Value::nth(variable.sort(), 0));
                }
                Some(model)
            }
            _ => None,
        })
    }

    fn is_right(&mut self, body: &Term, effort: u64) -> Result<bool, Stop> {
        let violation = self.required.replace(&self.output, body).substitute(&self.flags).negated();
        Ok(self.checker.random_models(&violation, 1)?.is_empty()
            && matches!(self.context.verifier.ask(Query::new(&[violation], effort))?, Answer::Unsat(_)))
    }

    /// Decides the tests in `body` that it can do without: the constraints leave the result open where they differ.
    fn shorten(&mut self, mut body: Term) -> Result<Term, Stop> {
        let mut tests: Vec<Term> = body
            .subterms()
            .into_iter()
            .filter(|part| part.is_bool() && part.is_closed() && part.as_value().is_none())
            .collect();
        tests.sort_by_key(|test| std::cmp::Reverse(test.size()));
        for test in tests.iter().take(if body.size() > LARGEST_SHORTENED { 0 } else { 24 }) {
            for truth in [true, false] {
                let shorter = simplify_in_context(&body.replace(test, &Term::bool(truth)));
                if shorter.size() < body.size() && self.is_right(&shorter, 50)? {
                    body = shorter;
                }
            }
        }
        Ok(body)
    }
}
