//! Terms over datatypes: constructors, selectors, testers, updates, tuples and `match`.

use super::{TermReader, site::Site};
use crate::{
    parse::{Parsed, fault, list, sorts::numeral, symbol},
    term::{Constructor, DataKind, DataOp, Op, Sexp, Sort, Term},
};
use std::sync::Arc;

/// The constructor that a case is for, or `None` for any; and the names that it binds.
type Pattern = (Option<Constructor>, Vec<(Arc<str>, Term)>);

fn test(constructor: Constructor, term: &Term) -> Term {
    Term::new(Op::Data(DataOp::Test(constructor)), vec![term.clone()])
}

fn field(constructor: &Constructor, position: usize, term: &Term) -> Term {
    Term::new(constructor.selector(position), vec![term.clone()])
}

fn sorts(args: &[Term]) -> Vec<Sort> {
    args.iter().map(|arg| arg.sort().clone()).collect()
}

impl Site<'_> {
    pub fn construct(&self, constructor: &Constructor, args: Vec<Term>) -> Parsed<Term> {
        let term = self.apply(Op::Data(DataOp::Construct(constructor.clone())), args)?;
        Ok(if term.args().is_empty() { constructor.apply(Vec::new()) } else { term })
    }

    /// The first argument with the second in one field; a value of another constructor stays as it is.
    fn update(&self, constructor: Constructor, position: usize, args: Vec<Term>) -> Parsed<Term> {
        let args = self.checked(&[constructor.sort(), constructor.fields().swap_remove(position)], args)?;
        let part = |at: usize| if at == position { args[1].clone() } else { field(&constructor, at, &args[0]) };
        let updated = self.construct(&constructor, (0..constructor.fields().len()).map(part).collect())?;
        if constructor.is_only() {
            return Ok(updated);
        }
        Ok(Term::new(Op::Ite, vec![test(constructor, &args[0]), updated, args[0].clone()]))
    }

    fn needs_own_datatype<T>(&self, args: &[Term]) -> Parsed<T> {
        let got = args.first().map_or("nothing".into(), |arg| arg.sort().to_string());
        fault(self.places.first().unwrap_or(self.whole), format!("`{}` does not apply to {got}", self.head))
    }
}

impl TermReader<'_> {
    /// The constructor of `sort` that has this name, or a selector of this name; and then that selector's position.
    fn member_of(&self, name: &str, sort: &Sort) -> Option<(Constructor, Option<usize>)> {
        let sorts = &self.scope.sorts;
        sorts.members(name).iter().find_map(|&member| Some((sorts.constructor_in(member, sort)?, member.field)))
    }

    pub(super) fn constructor_of(&self, name: &str, sort: &Sort) -> Option<Constructor> {
        self.member_of(name, sort).filter(|(_, field)| field.is_none()).map(|(constructor, _)| constructor)
    }

    /// The application of a function that a datatype names; `None` if none has this name.
    pub(super) fn data_call(&self, site: &Site, name: &str, args: &[Term]) -> Option<Parsed<Term>> {
        let members = self.scope.sorts.members(name);
        if members.is_empty() {
            return match (name, name.strip_prefix("is-")) {
                ("tuple" | "mkTuple" | "tuple.unit", _) => Some(
                    self.scope.sorts.tuple(site.whole, &sorts(args)).and_then(|it| site.construct(&it, args.into())),
                ),
                (_, Some(tested)) if !self.scope.sorts.members(tested).is_empty() => {
                    Some(self.tester(site, tested, args))
                }
                _ => None,
            };
        }
        if let [only] = args
            && let Some((constructor, Some(position))) = self.member_of(name, only.sort())
        {
            return Some(Ok(field(&constructor, position, only)));
        }
        let constructors = members.iter().filter(|member| member.field.is_none());
        let (fitting, faults): (Vec<_>, Vec<_>) = constructors
            .map(|&it| site.construct(&self.scope.sorts.constructor_for(site.head, it, &sorts(args))?, args.into()))
            .partition(Result::is_ok);
        if fitting.len() > 1 {
            return Some(fault(site.head, format!("several datatypes have `{name}`; write `(as {name} sort)`")));
        }
        Some(fitting.into_iter().chain(faults).next().unwrap_or_else(|| match args {
            [_] => site.needs_own_datatype(args),
            _ => fault(site.whole, format!("`{name}` takes 1 argument, not {}", args.len())),
        }))
    }

    fn tester(&self, site: &Site, name: &str, args: &[Term]) -> Parsed<Term> {
        match args.first().and_then(|arg| self.constructor_of(name, arg.sort())) {
            Some(constructor) => site.apply(Op::Data(DataOp::Test(constructor)), args.into()),
            None => site.needs_own_datatype(args),
        }
    }

    /// `((_ name index) arg …)`; `None` if it is no operator of datatypes.
    pub(super) fn data_indexed(&self, site: &Site, name: &str, index: &Sexp, args: &[Term]) -> Option<Parsed<Term>> {
        let sort = args.first().map_or(&Sort::Bool, Term::sort);
        // Z3 writes a function with its signature: `(_ is (cons (Int List) List))`.
        let named = index.list().and_then(<[Sexp]>::first).unwrap_or(index).symbol().unwrap_or("");
        let component = || {
            let tuple = sort.as_datatype().filter(|datatype| datatype.kind() == DataKind::Tuple)?.constructor(0);
            let position = numeral(index).ok()? as usize;
            (position < tuple.fields().len()).then_some((tuple, Some(position)))
        };
        let (found, is_update) = match name {
            "is" => return Some(self.tester(site, named, args)),
            "update" | "update-field" => (self.member_of(named, sort), true),
            "tuple.select" | "tuple_select" | "tupSel" => (component(), false),
            "tuple.update" | "tuple_update" => (component(), true),
            _ => return None,
        };
        Some(match found {
            Some((constructor, Some(position))) if is_update => site.update(constructor, position, args.into()),
            Some((constructor, Some(position))) => site.apply(constructor.selector(position), args.into()),
            _ => site.needs_own_datatype(args),
        })
    }

    /// `match` as a chain of `ite`.
    pub(super) fn matching(&mut self, site: &Site, subject: &Sexp, cases: &Sexp) -> Parsed<Term> {
        let term = self.read(subject)?;
        let Some(datatype) = term.sort().as_datatype() else {
            return fault(subject, format!("`match` needs a datatype, not {}", term.sort()));
        };
        let (mut branches, mut open) = (Vec::new(), datatype.constructors().collect::<Vec<_>>());
        for case in list(cases, "a list of cases")? {
            let Some([pattern, body]) = case.list() else { return fault(case, "expected `(pattern term)`") };
            let (constructor, bindings) = self.pattern(pattern, &term)?;
            let body = self.under(bindings, body)?;
            if let Some(first) = open.iter().find(|it| constructor.as_ref().is_none_or(|own| own == *it)) {
                branches.push((case, first.clone(), body));
            }
            open.retain(|it| constructor.as_ref().is_some_and(|own| own != it));
        }
        if let Some(missing) = open.first() {
            return fault(cases, format!("no case matches `{}`", missing.name()));
        }
        // The last branch takes all that the others leave.
        let Some((_, _, last)) = branches.pop() else { return fault(cases, "expected a case") };
        branches.into_iter().rev().try_fold(last, |rest, (case, constructor, body)| {
            Site { whole: case, places: &[], ..*site }.apply(Op::Ite, vec![test(constructor, &term), body, rest])
        })
    }

    fn pattern(&self, pattern: &Sexp, subject: &Term) -> Parsed<Pattern> {
        let (head, names) = pattern.list().and_then(<[Sexp]>::split_first).unwrap_or((pattern, &[]));
        let name = symbol(head, "a constructor or a variable")?;
        let constructor = match self.constructor_of(name, subject.sort()) {
            Some(constructor) if constructor.fields().len() == names.len() => constructor,
            Some(constructor) => return fault(pattern, format!("`{name}` has {} fields", constructor.fields().len())),
            None if names.is_empty() => return Ok((None, vec![(name.into(), subject.clone())])),
            None => return fault(head, format!("`{name}` is no constructor of {}", subject.sort())),
        };
        let bind = |(position, name)| Ok((symbol(name, "a variable")?.into(), field(&constructor, position, subject)));
        let bindings = names.iter().enumerate().map(bind).collect::<Parsed<_>>()?;
        Ok((Some(constructor), bindings))
    }
}
