//! A problem without its records and enumerations, and the way back from it.
//!
//! A record becomes its fields, a choice of constructors a tag, an array of records one array for each field, and an
//! array indexed by a record nested arrays. Recursive datatypes stay. Nothing here is trusted: what comes back is
//! checked on the problem as the user wrote it.

mod back;
mod forward;
mod layout;
#[cfg(test)]
mod tests;

use super::{Constraint, Instance, Problem, Spec, Unknown};
use crate::term::{Map, Model, Op, Sort, Term, Value, evaluate};
use back::{Restorer, View, constant_table, views};
use forward::{Flattener, leaf_variable};
use layout::{Layout, Layouts};
use std::sync::Arc;

pub struct Flattened {
    /// Its unknowns and constraints have the numbers of the original's.
    pub problem: Problem,
    layouts: Layouts,
    /// The layout of each parameter of each unknown.
    params: Vec<Vec<Arc<Layout>>>,
    /// The variables of each original constraint.
    variables: Vec<Map<Term, Arc<Layout>>>,
}

impl Flattened {
    /// `None` if there is nothing to flatten, or if a grammar or a result needs the datatypes themselves.
    pub fn new(spec: &Spec) -> Option<Flattened> {
        if spec.problem.unknowns.is_empty()
            || spec.has_grammar()
            || !spec.sorts().iter().any(|sort| sort.as_datatype().is_some())
        {
            return None;
        }
        let accesses = spec.parts.iter().filter(|part| matches!(part.op(), Op::Select | Op::Store));
        // Beside declared sorts an enumeration is one more finite sort, and a number would be the only infinite one.
        let is_relational = spec.sorts().iter().any(|sort| matches!(sort, Sort::Opaque(_)));
        let mut layouts = Layouts::new(accesses.map(|access| access.args()[0].sort().clone()).collect(), is_relational);
        let mut is_whole = |sort: &Sort| layouts.of(sort).is_whole();
        let original = spec.problem;
        if spec.sorts().iter().all(&mut is_whole) || !original.unknowns.iter().all(|it| is_whole(&it.result)) {
            return None;
        }
        let is_kept: Vec<bool> =
            original.helpers.iter().map(|it| it.params.iter().chain([it.body.sort()]).all(&mut is_whole)).collect();
        let params: Vec<Vec<_>> =
            original.unknowns.iter().map(|it| it.params.iter().map(|sort| layouts.of(sort)).collect()).collect();
        let variables = spec.formulas.iter().map(|formula| {
            formula.variables().into_iter().map(|variable| (variable.clone(), layouts.of(variable.sort()))).collect()
        });
        let (variables, mut flattener) = (variables.collect(), Flattener::new(layouts.clone()));
        let constraints = original.constraints.iter().zip(&spec.simplified).map(|(constraint, formula)| {
            Some(Constraint { formula: flattener.constraint(formula)?, ..constraint.clone() })
        });
        let problem = Problem {
            unknowns: original.unknowns.iter().zip(&params).map(|(it, own)| flat_unknown(it, own, &is_kept)).collect(),
            helpers: original.helpers.iter().zip(&is_kept).filter(|pair| *pair.1).map(|pair| pair.0.clone()).collect(),
            assumptions: Vec::new(),
            constraints: constraints.collect::<Option<_>>()?,
            ..original.clone()
        };
        Some(Flattened { problem, layouts, params, variables })
    }

    /// A body for the original unknown, from one for the flat unknown.
    pub fn body(&self, unknown: usize, flat: &Term) -> Option<Term> {
        let of_param = |(at, layout): (usize, &Arc<Layout>)| views(&Term::param(at, &layout.sort), layout);
        let params: Vec<Vec<View>> = self.params[unknown].iter().enumerate().map(of_param).collect::<Option<_>>()?;
        Restorer::restore(&params.concat(), flat)
    }

    /// A formula over the flat unknown's parameters, from one over the original's.
    pub fn flat_lemma(&self, unknown: usize, lemma: &Term) -> Option<Term> {
        let (mut flattener, flat) = (Flattener::new(self.layouts.clone()), &self.problem.unknowns[unknown]);
        let mut leaves = Vec::new();
        for (position, layout) in self.params[unknown].iter().enumerate() {
            leaves.extend(flattener.leaves(&Term::param(position, &layout.sort))?.iter().cloned());
        }
        let renaming = leaves.into_iter().zip(Term::params(&flat.params)).collect();
        Some(flattener.leaves(lemma)?.first()?.substitute(&renaming))
    }

    /// Values for the flat variables, from values for the original ones.
    pub fn flat_model(&self, model: &Model) -> Model {
        let (mut flattener, mut flat) = (Flattener::new(self.layouts.clone()), Model::default());
        for (variable, value) in model {
            if let Some((names, values)) =
                flattener.leaves(variable).zip(flattener.leaves(&Term::constant(value.clone())))
            {
                flat.extend(names.iter().cloned().zip(values.iter().map(|it| evaluate(it, &Model::default(), &[]))));
            }
        }
        flat
    }

    /// The instance of the original constraint. Tables can be put together only from constants, so where there are
    /// any it takes the `model` of the variables that the instance leaves open.
    pub fn instance(&self, flat: &Instance, model: Option<&Model>) -> Option<Instance> {
        let value = |variable: Term| match (flat.values.get(&variable), model) {
            (Some(term), Some(model)) => Term::constant(evaluate(term, model, &[])),
            (Some(term), None) => term.clone(),
            (None, _) => Term::constant(Value::nth(variable.sort(), 0)),
        };
        let pack = |(variable, layout): (&Term, &Arc<Layout>)| {
            let name =
                |(at, leaf)| if layout.is_whole() { variable.clone() } else { leaf_variable(variable, at, leaf) };
            let leaves: Vec<Term> = layout.leaves.iter().enumerate().map(name).map(value).collect();
            let packed =
                if model.is_some() { layout.pack_with(&leaves, &constant_table) } else { layout.pack(&leaves) };
            Some((variable.clone(), packed?))
        };
        let values = self.variables[flat.constraint].iter().map(pack).collect::<Option<_>>()?;
        Some(Instance { constraint: flat.constraint, values })
    }

    /// The application of the original unknown, from that of the flat one.
    pub fn application(&self, flat: &Term) -> Option<Term> {
        let (Op::Unknown(unknown, _), mut leaves) = flat.view() else { return None };
        let args = self.params[*unknown].iter().map(|layout| layout.pack(leaves.split_off(..layout.leaves.len())?));
        Some(Term::new(flat.op().clone(), args.collect::<Option<_>>()?))
    }
}

fn flat_unknown(original: &Unknown, params: &[Arc<Layout>], is_kept: &[bool]) -> Unknown {
    let leaves = original.param_names.iter().zip(params).flat_map(|(name, layout)| {
        layout.leaves.iter().map(move |leaf| (Arc::from(format!("{name}{}", leaf.path)), leaf.sort.clone()))
    });
    let (param_names, params): (_, Vec<Sort>) = leaves.unzip();
    Unknown {
        spelled_sorts: params.iter().chain([&original.result]).map(Sort::to_string).collect(),
        helpers_in_scope: is_kept[..original.helpers_in_scope].iter().filter(|is_kept| **is_kept).count(),
        param_names,
        params,
        ..original.clone()
    }
}
