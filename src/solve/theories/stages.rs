//! The search for unknowns whose grammars call other unknowns.
//!
//! It finds the callees from the constraints on them alone, and tries the callers on each such choice for a while.
//! A failure may be the choice's fault, so nothing here claims that there is no solution.

use crate::{
    functions,
    problem::{Callees, Closure, Constraint, Grammar, Nonterminal, Phrase, Problem, Production, Spec, Trace},
    run::Stop,
    search::{Context, Rejection, Verifier},
    term::{Answer, Op, Query, Session, Set, Term},
};

/// Microseconds of work for the first attempt; each further one gets twice as many.
const FIRST_BUDGET: u64 = 400_000;
/// One choice of the callees gets this fraction of its stage's work.
const CHOICES: u64 = 8;

pub fn stages(context: Context) -> Result<(), Stop> {
    (0..40).try_for_each(|attempt| stage(context, context.spec, FIRST_BUDGET << attempt))
}

/// Searches `spec`, in which some callees of the context's problem may have been fixed.
fn stage(context: Context, spec: &Spec, budget: u64) -> Result<(), Stop> {
    let unknowns = &spec.problem.unknowns;
    let callees: Set<usize> =
        unknowns.iter().flat_map(|unknown| unknown.callees()).filter(|&it| unknowns[it].callees().is_empty()).collect();
    if callees.is_empty() {
        return search(context, spec, budget, &|bodies, effort| context.verifier.propose(bodies, effort));
    }
    let problem = about_callees(spec, &callees);
    let first = Spec::new(&problem)?;
    search(context, &first, budget, &|bodies, effort| {
        let broken = Term::all(first.simplified.iter().cloned()).with_unknowns(&Phrase::meanings(bodies)).negated();
        match context.verifier.ask(Query::new(&[broken], effort))? {
            Answer::Sat(model) => return Ok(Rejection::Broken(model)),
            Answer::Unsat(_) => {
                stage(context, &Spec::new(&with_fixed(spec.problem, &callees, bodies))?, budget / CHOICES)?
            }
            Answer::Unknown => {}
        }
        Ok(Rejection::Undecided)
    })
}

type Judge<'a> = dyn Fn(&[Phrase], u64) -> Result<Rejection, Stop> + 'a;

/// Flat search for about `budget` microseconds of work, whose candidates go to `judge`.
fn search(context: Context, spec: &Spec, budget: u64, judge: &Judge) -> Result<(), Stop> {
    let (task, verifier) = (&context.task.with_budget(budget), &Staged { outer: context.verifier, judge });
    match functions::flat(Context { spec, task, verifier, ..context }) {
        Err(Stop::Over) => context.task.spend(0),
        ending => ending,
    }
}

fn only(phrase: Phrase) -> Option<Grammar> {
    let (sort, productions) = (phrase.term.sort().clone(), vec![Production::leaf(phrase)]);
    let start = Nonterminal { name: "Start".into(), sort, productions, families: Vec::new() };
    Some(Grammar { nonterminals: vec![start], may_capture: false })
}

/// The problem with the constraints on `callees` alone. The other unknowns have one body, which does not matter.
fn about_callees(spec: &Spec, callees: &Set<usize>) -> Problem {
    let is_other = |part: &Term| matches!(part.op(), Op::Unknown(number, _) if !callees.contains(number));
    let mut formulas: Vec<Term> =
        spec.formulas.iter().filter(|it| !it.subterms().iter().any(is_other)).cloned().collect();
    let mut unknowns = spec.problem.unknowns.clone();
    for (number, unknown) in unknowns.iter_mut().enumerate() {
        if !callees.contains(&number) {
            unknown.grammar = only(Term::zero(&unknown.result).into());
            continue;
        }
        // A tautology that the simplifier leaves gives the search arguments on which to tell bodies apart.
        let [first, second] = ["first", "second"].map(|tag| {
            let args = unknown.params.iter().zip(0..).map(|(sort, at)| Term::fresh(tag, at, sort));
            unknown.apply(number, args.collect()).equals(&Term::fresh("result", 0, &unknown.result))
        });
        formulas.push(Term::any([first.and(&second), first.negated(), second.negated()]));
    }
    let constraints = formulas.into_iter().map(|formula| Constraint { formula, label: Default::default() }).collect();
    Problem { unknowns, constraints, assumptions: Vec::new(), ..spec.problem.clone() }
}

/// The problem in which each of `callees` has only its one of `bodies`, and is a helper to the other grammars.
fn with_fixed(problem: &Problem, callees: &Set<usize>, bodies: &[Phrase]) -> Problem {
    let known = bodies.iter().enumerate().map(|(number, body)| callees.contains(&number).then_some(&body.term));
    let (mut defined, mut problem) = (Callees::new(problem, known), problem.clone());
    for (number, (unknown, body)) in problem.unknowns.iter_mut().zip(bodies).enumerate() {
        let others = unknown.grammar.as_ref().map(|grammar| defined.grammar(grammar));
        unknown.grammar = if callees.contains(&number) { only(body.clone()) } else { others };
    }
    problem
}

struct Staged<'a> {
    outer: &'a dyn Verifier,
    judge: &'a Judge<'a>,
}

impl Verifier for Staged<'_> {
    fn ask(&self, query: Query) -> Result<Answer, Stop> {
        self.outer.ask(query)
    }

    fn session(&self) -> Box<dyn Session + '_> {
        self.outer.session()
    }

    fn propose(&self, bodies: &[Phrase], effort: u64) -> Result<Rejection, Stop> {
        (self.judge)(bodies, effort)
    }

    fn trace(&self, _: Trace) -> Result<(), Stop> {
        Ok(())
    }

    fn closure(&self, _: Closure) -> Result<(), Stop> {
        Ok(())
    }
}
