//! Examples, and what each leaves of the constraints: formulas over the unknowns' results at concrete points.

use super::calls::Functions;
use crate::{
    enumerate::{Columns, Enumerator, Group, OTHER_CHARACTERS},
    problem::{Closure, Contradiction, Instance, ignored_params, without_arguments},
    run::Stop,
    search::Context,
    term::{Answer, Evaluator, Map, Model, Op, Query, Set, Substitution, Term, Value},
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

impl Residual {
    /// Whether it speaks of at most one result, so that a term can be said to fit it at one point.
    pub fn is_pointwise(&self) -> bool {
        self.places.len() <= 1 && !self.formula.has_unknown()
    }
}

pub struct Examples<'a> {
    pub(super) context: Context<'a>,
    pub cells: Rc<[i64]>,
    pub models: Vec<Model>,
    /// The arguments at which each unknown is applied.
    pub points: Vec<Set<Rc<[Value]>>>,
    pub residuals: Vec<Residual>,
    known: Set<Term>,
    /// How many residuals there were when Z3 was last asked whether they contradict each other.
    questioned: usize,
    has_huge_constant: bool,
    /// For each unknown, the parameters that its grammar never mentions.
    ignored: Vec<Vec<usize>>,
}

fn is_huge(value: &Value) -> bool {
    value.as_int().is_some() && value.to_i64().is_none_or(|number| number.unsigned_abs() > 1 << 60)
}

impl<'a> Examples<'a> {
    pub fn new(context: Context<'a>, cells: &[i64]) -> Examples<'a> {
        let points = vec![Set::default(); context.spec.problem.unknowns.len()];
        let constants = context.spec.parts.iter().filter_map(Term::as_value);
        let characters = constants.clone().filter_map(Value::as_text).flat_map(|text| text.iter());
        let alphabet: Set<&u32> = characters.filter(|&&code| code > 127).collect();
        Examples {
            context,
            cells: cells.into(),
            models: Vec::new(),
            points,
            residuals: Vec::new(),
            known: Set::default(),
            questioned: 0,
            has_huge_constant: constants.clone().any(is_huge) || alphabet.len() > OTHER_CHARACTERS / 2,
            ignored: context.spec.problem.unknowns.iter().map(ignored_params).collect(),
        }
    }

    /// Adds what `formulas`, one for each constraint, ask at `model`, which must give each of their variables a value.
    pub fn add(&mut self, formulas: &[Term], model: Model) {
        let values: Substitution =
            model.iter().map(|(variable, value)| (variable.clone(), Term::constant(value.clone()))).collect();
        for (constraint, formula) in Term::substitute_all(formulas, &values).iter().enumerate() {
            self.add_conjuncts(formula, constraint);
        }
        self.models.push(model);
    }

    /// Whether some points count as one, since a grammar cannot tell them apart.
    fn ignores_params(&self) -> bool {
        self.ignored.iter().any(|params| !params.is_empty())
    }

    /// Adds a constraint that has no variables.
    pub fn add_ground(&mut self, formula: &Term, constraint: usize) {
        self.add_conjuncts(formula, constraint);
        self.models.push(Model::default());
    }

    fn add_conjuncts(&mut self, formula: &Term, constraint: usize) {
        let formula = match self.ignores_params() {
            true => without_arguments(formula, &self.ignored).simplified(),
            false => formula.clone(),
        };
        for conjunct in formula.conjuncts() {
            if self.known.insert(conjunct.clone()) {
                self.add_residual(&conjunct, constraint);
            }
        }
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

    /// Grows whenever the examples ask more, or of more points.
    pub fn extent(&self) -> usize {
        self.residuals.len() + self.points.iter().map(Set::len).sum::<usize>()
    }

    /// The points of one unknown from `first` on, as rows.
    pub fn groups(&self, unknown: usize, first: usize) -> Vec<Group> {
        self.points[unknown].iter().skip(first).map(|point| Group::single(point.clone(), self.cells.clone())).collect()
    }

    /// Whether the unknown's integers or alphabet are too large for lanes.
    pub fn is_wide(&self, unknown: usize) -> bool {
        self.has_huge_constant || self.points[unknown].iter().flat_map(|point| point.iter()).any(is_huge)
    }

    /// The points of one unknown as rows; an unknown without any gets one.
    pub fn columns(&mut self, unknown: usize) -> Columns {
        let sorts = &self.context.spec.problem.unknowns[unknown].params;
        if self.points[unknown].is_empty() {
            self.points[unknown].insert(sorts.iter().map(|sort| Value::nth(sort, 0)).collect());
        }
        Columns::new(&Term::params(sorts), self.groups(unknown, 0), self.is_wide(unknown))
    }

    /// Gives the enumerator of an unknown the points that it lacks, and takes it back to the sizes that it can split.
    pub fn refine(&mut self, unknown: usize, enumerator: &mut Enumerator) -> Result<(), Stop> {
        if self.is_wide(unknown) != enumerator.columns.is_wide() {
            enumerator.restart(self.columns(unknown));
            return Ok(());
        }
        enumerator.refine(self.groups(unknown, enumerator.columns.rows()))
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

    /// Whether Z3 has been asked about these very residuals.
    pub fn are_questioned(&self) -> bool {
        self.questioned == self.residuals.len()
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
        let verifier = self.context.verifier;
        verifier.contradiction(Contradiction { conditions: Vec::new(), instances: instances.clone() })?;
        if self.ignores_params() {
            verifier.closure(Closure { instances, tables: self.points.iter().map(|_| None).collect() })?;
        }
        Ok(true)
    }
}
