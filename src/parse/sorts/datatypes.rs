//! `declare-datatype` and `declare-datatypes`, and the functions that they name.

use super::{
    Parsed, Sorts, fault, list, numeral, parameter_names,
    shape::{Declaration, Fields, Shape},
    symbol,
};
use crate::term::{Constructor, DataKind, Datatype, Sexp, Sort};
use std::sync::Arc;

/// A constructor or one of its selectors, before the parameters of its sort are known.
#[derive(Clone, Copy)]
pub struct Member {
    declaration: usize,
    pub constructor: usize,
    /// The position of the field, for a selector.
    pub field: Option<usize>,
}

/// One datatype of a command.
struct Written<'s> {
    name: &'s Sexp,
    params: Vec<&'s str>,
    constructors: &'s [Sexp],
}

impl<'s> Written<'s> {
    /// From `(constructor …)` or `(par (T …) (constructor …))`.
    fn new(name: &'s Sexp, body: &'s Sexp) -> Parsed<Written<'s>> {
        let (params, constructors) = match body.form() {
            Some(("par", [params, constructors])) => (parameter_names(params)?, constructors),
            _ => (Vec::new(), body),
        };
        Ok(Written { name, params, constructors: list(constructors, "a list of constructors")? })
    }

    fn group(heads: &'s Sexp, bodies: &'s Sexp) -> Parsed<Vec<Written<'s>>> {
        let (names, definitions) =
            (list(heads, "a list of `(name arity)` pairs")?, list(bodies, "a list of datatypes")?);
        // Before SMT-LIB 2.6, the first list held the parameters of all, and each datatype began with its name.
        if names.iter().all(|name| name.list().is_none()) {
            let old = |body: &'s Sexp| match body.list() {
                Some([name, constructors @ ..]) => Ok(Written { name, params: parameter_names(heads)?, constructors }),
                _ => fault(body, "expected `(name constructor …)`"),
            };
            return definitions.iter().map(old).collect();
        }
        if names.len() != definitions.len() {
            return fault(bodies, format!("expected {} datatypes, not {}", names.len(), definitions.len()));
        }
        let new = |(head, body): (&'s Sexp, &'s Sexp)| {
            let Some([name, arity]) = head.list() else { return fault(head, "expected `(name arity)`") };
            let written = Written::new(name, body)?;
            if numeral(arity)? as usize != written.params.len() {
                return fault(arity, format!("`{name}` is defined with {} parameters", written.params.len()));
            }
            Ok(written)
        };
        names.iter().zip(definitions).map(new).collect()
    }
}

impl Sorts {
    pub fn declare_datatype(&mut self, name: &Sexp, body: &Sexp) -> Parsed<()> {
        self.declare_group(&[Written::new(name, body)?])
    }

    pub fn declare_datatypes(&mut self, heads: &Sexp, bodies: &Sexp) -> Parsed<()> {
        self.declare_group(&Written::group(heads, bodies)?)
    }

    fn declare_group(&mut self, group: &[Written]) -> Parsed<()> {
        let first = self.datatypes().declarations.len();
        for (declaration, Written { name, params, .. }) in (first..).zip(group) {
            let params = params.len();
            self.name(name, params, Shape::Data(declaration, (0..params).map(Shape::Param).collect()))?;
            let (name, kind) = (symbol(name, "a sort's name")?.into(), DataKind::Declared);
            self.datatypes().declarations.push(Declaration { name, kind, params, constructors: Vec::new() });
        }
        for (declaration, written) in (first..).zip(group) {
            let read = |(number, place)| self.constructor(declaration, number, place, &written.params);
            let constructors = written.constructors.iter().enumerate().map(read).collect::<Parsed<_>>()?;
            self.datatypes().declarations[declaration].constructors = constructors;
        }
        for (declaration, written) in (first..).zip(group).filter(|(_, written)| written.params.is_empty()) {
            self.sort_of(written.name, &Shape::Data(declaration, Vec::new()))?;
        }
        Ok(())
    }

    fn constructor(
        &mut self,
        declaration: usize,
        constructor: usize,
        place: &Sexp,
        params: &[&str],
    ) -> Parsed<(Arc<str>, Fields)> {
        let (name, fields) = place.list().and_then(<[Sexp]>::split_first).unwrap_or((place, &[]));
        let name = self.add_member(name, Member { declaration, constructor, field: None })?;
        let field = |(position, field): (usize, &Sexp)| {
            let Some([selector, sort]) = field.list() else { return fault(field, "expected `(selector sort)`") };
            let selector = self.add_member(selector, Member { declaration, constructor, field: Some(position) })?;
            Ok((selector, self.part(sort, params)?))
        };
        Ok((name, fields.iter().enumerate().map(field).collect::<Parsed<_>>()?))
    }

    /// Datatypes may share a name of a function; its argument tells them apart.
    fn add_member(&mut self, place: &Sexp, member: Member) -> Parsed<Arc<str>> {
        let name: Arc<str> = symbol(place, "a name")?.into();
        let namesakes = self.members.entry(name.clone()).or_default();
        if namesakes.iter().any(|other| other.declaration == member.declaration) {
            return fault(place, format!("`{name}` is already declared"));
        }
        namesakes.push(member);
        Ok(name)
    }

    pub fn members(&self, name: &str) -> &[Member] {
        self.members.get(name).map_or(&[], Vec::as_slice)
    }

    /// The member's constructor in `sort`, if that is made from its declaration.
    pub fn constructor_in(&self, member: Member, sort: &Sort) -> Option<Constructor> {
        let datatype = sort.as_datatype()?;
        let is_own = matches!(self.datatypes().shape_of(sort), Shape::Data(own, _) if own == member.declaration);
        is_own.then(|| datatype.constructor(member.constructor))
    }

    /// The member's constructor as it applies to arguments of these sorts.
    pub fn constructor_for(&self, place: &Sexp, member: Member, args: &[Sort]) -> Parsed<Constructor> {
        let datatypes = self.datatypes();
        let declaration = &datatypes.declarations[member.declaration];
        let (name, fields) = &declaration.constructors[member.constructor];
        let mut params = vec![None; declaration.params];
        fields.iter().zip(args).for_each(|((_, field), arg)| field.infer(&datatypes.shape_of(arg), &mut params));
        let Some(params) = params.into_iter().collect() else {
            // Z3 takes the only instance that there is.
            return match &datatypes.instances_of(member.declaration)[..] {
                [only] => Ok(only.constructor(member.constructor)),
                _ => fault(place, format!("the sort of `{name}` is open here; write `(as {name} sort)`")),
            };
        };
        drop(datatypes);
        Ok(self.datatype_of(place, &Shape::Data(member.declaration, params))?.constructor(member.constructor))
    }

    pub fn tuple(&self, place: &Sexp, parts: &[Sort]) -> Parsed<Constructor> {
        if parts.contains(&Sort::Regex) {
            return fault(place, "a tuple cannot hold a regular expression");
        }
        let shapes = parts.iter().map(|part| self.datatypes().shape_of(part)).collect();
        let shape = self.datatypes().product(DataKind::Tuple, shapes);
        Ok(self.datatype_of(place, &shape)?.constructor(0))
    }

    fn datatype_of(&self, place: &Sexp, shape: &Shape) -> Parsed<Datatype> {
        self.sort_of(place, shape)?.as_datatype().cloned().map_or_else(|| fault(place, "expected a datatype"), Ok)
    }
}
