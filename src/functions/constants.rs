//! Constants that no enumeration would reach: take a term with open constants, and let Z3 solve for them on the
//! examples.

use super::{
    checker::Checker,
    examples::Examples,
    seeds::{grammar_for, leaves},
};
use crate::{
    enumerate::{Enumerator, Growth},
    problem::{Phrase, Production, Spec},
    run::Stop,
    search::{Context, Leaves, express, language, palette::random_rows},
    term::{Answer, Model, Op, Query, Sort, Term, Value, Var, subterms},
};

/// Open constants of one sort that the enumerator tells apart, so that `(ite b c c)` is not pruned to `c`.
const STAND_INS: u64 = 2;

fn is_numeric(sort: &Sort) -> bool {
    matches!(sort, Sort::Int | Sort::BitVec(_))
}

/// Whether some unknown may hold any constant.
pub fn wants_constants(spec: &Spec) -> bool {
    spec.problem.unknowns.iter().any(|unknown| match &unknown.grammar {
        Some(grammar) => grammar.nonterminals.iter().any(|it| it.has_any_constant()) || unknown.result == Sort::Int,
        None => unknown.params.iter().chain([&unknown.result]).any(is_numeric),
    })
}

pub fn constants(context: Context) -> Result<(), Stop> {
    let checker = Checker::at_bound(context, context.task.options().bounds.at(2))?;
    let mut solver = Solver { context, examples: Examples::new(context, &checker.cells), checker };
    solver.checker.add_random(&mut solver.examples, 4)?;
    solver.checker.add_sample(&mut solver.examples, 8);
    let unknowns = &context.spec.problem.unknowns;
    if unknowns.iter().all(|unknown| unknown.result == Sort::Int) {
        solver.solve_linear()?;
    }
    if unknowns.iter().all(|unknown| {
        unknown.grammar.as_ref().is_some_and(|grammar| !grammar.nonterminals.iter().any(|it| it.has_any_constant()))
    }) {
        return Ok(());
    }
    let mut variables = Vec::new();
    let grammars: Vec<_> = (0..unknowns.len()).map(|unknown| open_grammar(context, unknown, &mut variables)).collect();
    let (languages, arena): (Vec<_>, _) = (
        grammars.iter().map(|(grammar, start)| language(grammar, &[*start], context.task)).collect(),
        bumpalo::Bump::new(),
    );
    let enumerator = |(unknown, language): (usize, _)| {
        let variables =
            crate::term::unique(Term::params(&unknowns[unknown].params).into_iter().chain(variables.iter().cloned()));
        Enumerator::new(language, random_rows(&variables, &[], 32, &mut context.task.rng(4)), &arena, context.task)
    };
    let mut shapes: Vec<(Enumerator, usize)> =
        languages.iter().enumerate().map(enumerator).zip(grammars.iter().map(|grammar| grammar.1)).collect();
    let mut is_growing = vec![true; shapes.len()];
    // Each turn tries the tuples whose latest member is the `newest` shape of some unknown.
    for newest in 0.. {
        for ((enumerator, start), is_growing) in shapes.iter_mut().zip(&mut is_growing) {
            while *is_growing && enumerator.all(*start).end <= newest {
                *is_growing = enumerator.grow(&mut |_, _, _| false)? == Growth::Grown;
            }
        }
        let counts: Vec<u32> =
            shapes.iter().map(|(enumerator, start)| enumerator.all(*start).end.min(newest + 1)).collect();
        if counts.iter().all(|&count| count <= newest) || counts.contains(&0) {
            break;
        }
        let mut ids = vec![0; counts.len()];
        loop {
            context.task.spend(1)?;
            if ids.contains(&newest) {
                solver.solve(&|values| fill(&shapes, &ids, values))?;
            }
            let Some(digit) = (0..ids.len()).find(|&digit| ids[digit] + 1 < counts[digit]) else { break };
            ids[..digit].fill(0);
            ids[digit] = if ids.len() == 1 { newest } else { ids[digit] + 1 };
        }
    }
    Ok(())
}

/// The unknown's grammar with stand-ins for its constants, which are added to `variables`.
fn open_grammar(context: Context, unknown: usize, variables: &mut Vec<Term>) -> (crate::problem::Grammar, usize) {
    let about = &context.spec.problem.unknowns[unknown];
    let (mut grammar, start) = match &about.grammar {
        Some(grammar) => (grammar.without_chains(), 0),
        None => grammar_for(
            about,
            &context.grammars.general,
            &Leaves { params: leaves(context, unknown).params, ..Leaves::default() },
        ),
    };
    for nonterminal in grammar
        .nonterminals
        .iter_mut()
        .filter(|it| it.has_any_constant() || (about.grammar.is_none() && is_numeric(&it.sort)))
    {
        nonterminal.productions.retain(|rule| rule.template.as_value().is_none());
        let stand_ins: Vec<Term> =
            (0..STAND_INS).map(|number| Term::fresh("open", number, &nonterminal.sort)).collect();
        nonterminal
            .productions
            .splice(0..0, stand_ins.iter().map(|stand_in| Production::leaf(stand_in.clone().into())));
        variables.extend(stand_ins);
    }
    (grammar, start)
}

/// Gives the phrase for the next open constant of a sort.
type Values<'v> = dyn FnMut(&Sort) -> Phrase + 'v;

fn fill(shapes: &[(Enumerator, usize)], ids: &[u32], values: &mut Values) -> Vec<Phrase> {
    let mut replace = |rule: &Production| {
        matches!(rule.template.as_var(), Some(Var::Fresh("open", _))).then(|| values(rule.template.sort()))
    };
    shapes.iter().zip(ids).map(|((enumerator, start), &id)| enumerator.phrase_with(*start, id, &mut replace)).collect()
}

struct Solver<'a> {
    context: Context<'a>,
    checker: Checker<'a>,
    examples: Examples<'a>,
}

impl Solver<'_> {
    /// Tries a linear combination of its parameters for every unknown.
    fn solve_linear(&mut self) -> Result<(), Stop> {
        let unknowns = &self.context.spec.problem.unknowns;
        let linear = |values: &mut Values| {
            let body = |unknown: &crate::problem::Unknown| {
                let terms = Term::params(&unknown.params).into_iter().filter(Term::is_int).chain([Term::int(1)]);
                Phrase::from(terms.fold(Term::int(0), |sum, term| sum.plus(&values(&Sort::Int).term.times(&term))))
            };
            unknowns.iter().map(body).collect()
        };
        for _ in 0..8 + 4 * unknowns.iter().map(|unknown| unknown.params.len()).sum::<usize>() {
            let Some(bodies) = self.fit(&linear)? else { break };
            if !self.checker.refine(&mut self.examples, &bodies, 2)? {
                let expressed =
                    bodies.iter().enumerate().map(|(unknown, body)| express(self.context, unknown, &body.term));
                let Some(bodies) = expressed.collect::<Result<Option<Vec<_>>, _>>()? else { break };
                if !self.checker.submit(&mut self.examples, &bodies)? {
                    break;
                }
            }
        }
        Ok(())
    }

    fn solve(&mut self, shape: &dyn Fn(&mut Values) -> Vec<Phrase>) -> Result<(), Stop> {
        // Each counterexample may move a threshold by only one, so a shape gets a limited number of them.
        for _ in 0..40 {
            let Some(bodies) = self.fit(shape)? else { break };
            if !self.checker.refine(&mut self.examples, &bodies, 1)?
                && !self.checker.submit(&mut self.examples, &bodies)?
            {
                break;
            }
        }
        Ok(())
    }

    /// The shape with constants that fit the examples.
    fn fit(&mut self, shape: &dyn Fn(&mut Values) -> Vec<Phrase>) -> Result<Option<Vec<Phrase>>, Stop> {
        let with = |model: Option<&Model>| {
            let mut numbers = 0..;
            shape(&mut |sort| {
                let variable = Term::fresh("constant", numbers.next().unwrap_or(0), sort);
                let value = |model: &Model| model.get(&variable).cloned().unwrap_or_else(|| Value::nth(sort, 0));
                model.map_or(variable.clone().into(), |model| Phrase::literal(&Term::constant(value(model))))
            })
        };
        let open = Phrase::meanings(&with(None));
        // Z3 would pick the value of a division by zero to suit it, which no answer may rely on.
        let divisors = subterms(&open)
            .into_iter()
            .filter(|part| matches!(part.op(), Op::Div | Op::Mod))
            .map(|part| part.args()[1].clone());
        let constant_divisors = divisors.filter(|divisor| matches!(divisor.as_var(), Some(Var::Fresh("constant", _))));
        let proper = Term::all(constant_divisors.map(|divisor| divisor.equals(&Term::int(0)).negated()));
        let required = self.examples.requirement().with_unknowns(&open).simplified().and(&proper);
        self.context.task.spend(20 * self.examples.residuals.len() as u64)?;
        if required.is_false() {
            return Ok(None);
        }
        let required = crate::restrict::expand(&required, &self.checker.cells)?;
        Ok(if let Answer::Sat(model) = self.context.verifier.ask(Query::new(&[required], 300))? {
            Some(with(Some(&model)))
        } else {
            None
        })
    }
}
