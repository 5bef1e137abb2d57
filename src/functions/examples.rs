//! Examples, and what each leaves of the constraints: formulas over the unknowns' results at concrete points.

use crate::{
    enumerate::{Columns, Goal, Group},
    problem::{Contradiction, Instance},
    run::Stop,
    search::Context,
    term::{Answer, Evaluator, Map, Model, Op, Query, Set, Slot, Substitution, Term, Value, Var},
};
use std::rc::Rc;

/// An unknown, and the number of one of its points.
pub type Place = (usize, usize);

pub struct Residual {
    pub formula: Term,
    /// The results that it mentions, each with its variable.
    pub places: Vec<(Place, Term)>,
    /// The unknowns that it mentions.
    pub unknowns: Vec<usize>,
    example: usize,
    constraint: usize,
}

pub struct Examples<'a> {
    context: Context<'a>,
    pub cells: Rc<[i64]>,
    pub models: Vec<Model>,
    /// The arguments at which each unknown is applied.
    pub points: Vec<Set<Rc<[Value]>>>,
    pub residuals: Vec<Residual>,
    known: Set<Term>,
    /// How many residuals there were when Z3 was last asked whether they contradict each other.
    questioned: usize,
}

impl<'a> Examples<'a> {
    pub fn new(context: Context<'a>, cells: &[i64]) -> Examples<'a> {
        let points = vec![Set::default(); context.spec.problem.unknowns.len()];
        Examples {
            context,
            cells: cells.into(),
            models: Vec::new(),
            points,
            residuals: Vec::new(),
            known: Set::default(),
            questioned: 0,
        }
    }

    /// Adds what `formulas`, one for each constraint, ask at `model`, which must give each of their variables a value.
    pub fn add(&mut self, formulas: &[Term], model: Model) {
        let values: Substitution =
            model.iter().map(|(variable, value)| (variable.clone(), Term::constant(value.clone()))).collect();
        for (constraint, formula) in Term::substitute_all(formulas, &values).iter().enumerate() {
            for conjunct in formula.conjuncts() {
                if self.known.insert(conjunct.clone()) {
                    self.add_residual(&conjunct, constraint);
                }
            }
        }
        self.models.push(model);
    }

    fn add_residual(&mut self, conjunct: &Term, constraint: usize) {
        let mut places = Map::default();
        let formula = conjunct.rewrite(|part| {
            let Op::Unknown(unknown, sort) = part.op() else { return None };
            let point = part.args().iter().map(|arg| arg.as_value().cloned()).collect::<Option<_>>()?;
            let place = (*unknown, self.points[*unknown].insert_full(point).0);
            Some(
                places
                    .entry(place)
                    .or_insert(Term::fresh("result", (place.0 as u64) << 32 | place.1 as u64, sort))
                    .clone(),
            )
        });
        let unknowns = conjunct
            .subterms()
            .into_iter()
            .filter_map(|part| if let Op::Unknown(unknown, _) = part.op() { Some(*unknown) } else { None });
        self.residuals.push(Residual {
            formula,
            places: places.into_iter().collect(),
            unknowns: crate::term::unique(unknowns),
            example: self.models.len(),
            constraint,
        });
    }

    /// Where an unknown is applied to an unknown's result, adds the points at which `bodies` are applied.
    pub fn add_points_reached_by(&mut self, bodies: &[Term]) {
        let (mut outer, mut functions) = (Evaluator::default(), Functions::new(self.context, bodies, &self.cells));
        for residual in self
            .residuals
            .iter()
            .filter(|residual| residual.example + 1 == self.models.len() && residual.formula.has_unknown())
        {
            for &((unknown, point), ref variable) in &residual.places {
                let slot = outer.compile(variable);
                outer.set(slot, functions.call(unknown, &self.points[unknown][point]));
            }
            let slot = outer.compile(&residual.formula);
            outer.value_with(slot, &mut |unknown, args| {
                self.points[unknown].insert(args.into());
                functions.call(unknown, args)
            });
        }
    }

    /// The points of one unknown as rows; an unknown without any gets one.
    pub fn columns(&mut self, unknown: usize) -> Columns {
        let sorts = &self.context.spec.problem.unknowns[unknown].params;
        if self.points[unknown].is_empty() {
            self.points[unknown].insert(sorts.iter().map(|sort| Value::nth(sort, 0)).collect());
        }
        let is_huge = |value: &Value| {
            value.as_int().is_some() && value.to_i64().is_none_or(|number| number.unsigned_abs() > 1 << 60)
        };
        let is_wide = self.points[unknown].iter().flat_map(|point| point.iter()).any(is_huge)
            || self.context.spec.parts.iter().filter_map(Term::as_value).any(is_huge);
        let groups =
            self.points[unknown].iter().map(|point| Group::single(point.clone(), self.cells.clone())).collect();
        Columns::new(&Term::params(sorts), groups, is_wide)
    }

    /// The lane that each point of `unknown` needs, if the residuals say no more than that.
    pub fn goal(&self, unknown: usize, columns: &mut Columns) -> Option<Goal> {
        let lane = |result: Option<Value>| match result {
            None => Some((0, 0)),
            Some(value) if value.as_array().is_some() => None,
            Some(value) => Some((columns.encode(value)?, u64::MAX)),
        };
        self.required_results(unknown)?.into_iter().map(lane).collect::<Option<_>>().map(Goal)
    }

    /// The one result that each point of `unknown` must have, if the residuals say no more than that.
    fn required_results(&self, unknown: usize) -> Option<Vec<Option<Value>>> {
        let mut results = vec![None; self.points[unknown].len()];
        for residual in self
            .residuals
            .iter()
            .filter(|residual| residual.unknowns.contains(&unknown) || residual.unknowns.is_empty())
        {
            let [((_, point), variable)] = &residual.places[..] else { return None };
            let value = match residual.formula.view() {
                (Op::Var(Var::Fresh(..), _), _) => Value::Bool(true),
                (Op::Not, [inner]) if inner == variable => Value::Bool(false),
                (Op::Eq, [left, right]) if left == variable => right.as_value()?.clone(),
                _ => return None,
            };
            if *results[*point].get_or_insert(value.clone()) != value {
                return None;
            }
        }
        Some(results)
    }

    /// All that the examples ask, over applications of the unknowns.
    pub fn requirement(&self) -> Term {
        Term::all(self.known.iter().cloned())
    }

    /// The original constraints at the examples that gave these residuals.
    pub fn instances<'r>(&self, residuals: impl IntoIterator<Item = &'r Residual>) -> Vec<Instance> {
        let instance = |(example, constraint): (usize, usize)| {
            let value = |variable: Term| {
                let value =
                    self.models[example].get(&variable).cloned().unwrap_or_else(|| Value::nth(variable.sort(), 0));
                (variable, Term::constant(value))
            };
            Instance {
                constraint,
                values: self.context.spec.formulas[constraint].variables().into_iter().map(value).collect(),
            }
        };
        crate::term::unique(residuals.into_iter().map(|residual| (residual.example, residual.constraint)))
            .into_iter()
            .map(instance)
            .collect()
    }

    /// Whether no function at all fits the examples. If Z3 confirms that on the real constraints, the solve ends.
    pub fn are_contradictory(&mut self) -> Result<bool, Stop> {
        if std::mem::replace(&mut self.questioned, self.residuals.len()) == self.residuals.len() {
            return Ok(false);
        }
        let tracked: Vec<Term> = self.known.iter().cloned().collect();
        let Answer::Unsat(core) = self.context.verifier.ask(Query { formulas: &[], tracked: &tracked, effort: 200 })?
        else {
            return Ok(false);
        };
        let instances = self.instances(core.iter().map(|&position| &self.residuals[position]));
        self.context.verifier.contradiction(Contradiction { conditions: Vec::new(), instances })?;
        Ok(true)
    }
}

/// Candidate bodies, to be called on any arguments.
pub struct Functions {
    evaluator: Evaluator,
    bodies: Vec<(Vec<Slot>, Slot)>,
}

impl Functions {
    pub fn new(context: Context, bodies: &[Term], cells: &[i64]) -> Functions {
        let mut evaluator = Evaluator::default();
        evaluator.set_cells(cells);
        let unknowns = context.spec.problem.unknowns.iter().zip(bodies);
        let bodies = unknowns
            .map(|(unknown, body)| (evaluator.compile_all(&Term::params(&unknown.params)), evaluator.compile(body)))
            .collect();
        Functions { evaluator, bodies }
    }

    pub fn call(&mut self, unknown: usize, args: &[Value]) -> Value {
        let (params, body) = &self.bodies[unknown];
        self.evaluator.set_all(params, args);
        self.evaluator.value(*body)
    }
}

/// The residuals, compiled to test many candidates.
pub struct Tests {
    evaluator: Evaluator,
    compiled: Vec<(Slot, Vec<(Place, Slot)>)>,
}

impl Tests {
    pub fn new(examples: &Examples) -> Tests {
        let mut evaluator = Evaluator::default();
        let compile = |residual: &Residual| {
            (
                evaluator.compile(&residual.formula),
                residual.places.iter().map(|(place, variable)| (*place, evaluator.compile(variable))).collect(),
            )
        };
        Tests { compiled: examples.residuals.iter().map(compile).collect(), evaluator }
    }

    /// Whether a residual holds, given the result at each point, and `call` for any other arguments.
    pub fn passes(
        &mut self,
        residual: usize,
        result: impl Fn(Place) -> Value,
        call: &mut dyn FnMut(usize, &[Value]) -> Value,
    ) -> bool {
        let (formula, places) = &self.compiled[residual];
        self.evaluator.forget();
        places.iter().for_each(|&(place, slot)| self.evaluator.set(slot, result(place)));
        self.evaluator.value_with(*formula, call).is_true()
    }
}
