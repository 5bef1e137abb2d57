//! Sort-checked terms. `let` is resolved by sharing.

mod data;
mod derived;
mod literal;
mod recursive;
mod site;

pub use literal::magnitude;

use super::{
    Parsed, fault, list,
    names::Names,
    refuse_unsupported,
    scope::{Scope, Symbol},
    sorts::width,
    symbol,
};
use crate::{
    problem::Format,
    term::{BitVec, Op, Sexp, Sort, Term, Text, Value, deep},
};
use compact_str::CompactString;

use literal::{literal, number};
use site::{Site, coerced, is_plainly_sorted};

/// Each quantifier walks its body once, so nesting costs its square.
const MAX_QUANTIFIER_DEPTH: usize = 1000;

/// Reads a rule's nonterminals: gives the hole for an expression that is one.
pub type Holes<'a> = dyn FnMut(&Sexp) -> Parsed<Option<Term>> + 'a;

pub struct TermReader<'a> {
    scope: &'a Scope,
    locals: Names<CompactString, Term>,
    quantifiers: usize,
    variables: u64,
    pub holes: Option<&'a mut Holes<'a>>,
}

impl<'a> TermReader<'a> {
    pub fn new(scope: &'a Scope) -> TermReader<'a> {
        TermReader { scope, locals: Names::default(), quantifiers: 0, variables: 0, holes: None }
    }

    pub fn with_locals<'n>(scope: &'a Scope, bound: impl Iterator<Item = (&'n str, Term)>) -> TermReader<'a> {
        let mut locals = Names::with_capacity(bound.size_hint().0);
        bound.for_each(|(name, term)| drop(locals.insert(CompactString::new(name), term)));
        TermReader { locals, ..TermReader::new(scope) }
    }

    /// A reader for the body of a function with these parameters.
    pub fn in_function(scope: &'a Scope, params: &[(&str, Sort)]) -> TermReader<'a> {
        TermReader::with_locals(
            scope,
            params.iter().enumerate().map(|(at, (name, sort))| (*name, Term::param(at, sort))),
        )
    }

    pub fn read_as(&mut self, sexp: &Sexp, sort: &Sort) -> Parsed<Term> {
        let term = self.read(sexp)?;
        if term.sort() == sort { Ok(term) } else { self.converted(term, sort, sexp) }
    }

    fn converted(&self, term: Term, sort: &Sort, place: &Sexp) -> Parsed<Term> {
        coerced(&term, sort, place, self.counts_booleans())
            .map_or_else(|| fault(place, format!("expected a term of sort {sort}, not {}", term.sort())), Ok)
    }

    fn local(&self, name: &str) -> Option<&Term> {
        self.locals.get(name)
    }

    pub fn read(&mut self, sexp: &Sexp) -> Parsed<Term> {
        if let Some(term) = literal(sexp) {
            return term;
        }
        if let Some(term) = sexp.symbol().and_then(|name| self.local(name)) {
            return Ok(term.clone());
        }
        if let Some(hole) = self.holes.as_mut().map(|holes| holes(sexp)).transpose()?.flatten() {
            return Ok(hole);
        }
        match sexp.list() {
            Some([head, args @ ..]) => deep(|| self.compound(sexp, head, args)),
            Some([]) => fault(sexp, "expected a term, not `()`"),
            None => self.call(&self.site(sexp, sexp, &[]), Vec::new()),
        }
    }

    fn under(&mut self, bindings: Vec<(impl AsRef<str>, Term)>, body: &Sexp) -> Parsed<Term> {
        let mut bind = |(name, term): (_, Term)| {
            let outer = self.locals.insert(CompactString::new(&name), term);
            (name, outer)
        };
        let hidden: Vec<_> = bindings.into_iter().map(&mut bind).collect();
        let body = self.read(body);
        hidden.into_iter().rev().for_each(|(name, outer)| self.locals.restore(name.as_ref(), outer));
        body
    }

    fn compound(&mut self, whole: &Sexp, head: &Sexp, args: &[Sexp]) -> Parsed<Term> {
        match (head.word(), args) {
            (Some("let"), [bindings, body]) => {
                let bindings = list(bindings, "a list of bindings")?.iter().map(|binding| self.binding(binding));
                let bindings = bindings.collect::<Parsed<Vec<_>>>()?;
                self.under(bindings, body)
            }
            (Some(kind @ ("forall" | "exists")), [variables, body]) => self.quantifier(kind, variables, body),
            (Some(kind @ ("let" | "forall" | "exists")), _) => {
                fault(whole, format!("`{kind}` takes a list of bindings and a body"))
            }
            (Some("!"), [term, ..]) => self.read(term),
            (Some("match"), [subject, cases]) if !self.scope.symbols.contains("match") => {
                self.matching(&self.site(whole, head, &[]), subject, cases)
            }
            (Some("as"), [term, sort]) => {
                let sort = self.scope.sorts.read(sort)?;
                match term.symbol().and_then(|name| self.constructor_of(name, &sort)) {
                    Some(constructor) => self.site(whole, term, &[]).construct(&constructor, Vec::new()),
                    None => self.read_as(term, &sort),
                }
            }
            (Some("_"), [name, code]) if name.word() == Some("char") => {
                let digits = code.word().and_then(|word| word.strip_prefix("#x")).unwrap_or("");
                match u32::try_from(number(code, digits, 16)?) {
                    Ok(code @ ..=Text::LAST_CODE) => Ok(Term::string(vec![code])),
                    _ => fault(code, "a character's code is at most #x2ffff"),
                }
            }
            (Some("_"), [name, bits]) if let Some(digits) = name.word().and_then(|word| word.strip_prefix("bv")) => {
                Ok(Term::constant(Value::BitVec(BitVec::new(width(bits)?, number(name, digits, 10)?))))
            }
            _ => {
                let mut terms = Vec::with_capacity(args.len());
                let read = args.iter().try_for_each(|arg| self.read(arg).map(|term| terms.push(term)));
                // An unsupported operator is the cause, even if its arguments fail for a lesser one.
                if let (Err(_), Some(name)) = (&read, head.symbol())
                    && !self.scope.is_declared(name)
                    && Op::named(name).is_none()
                {
                    refuse_unsupported(head, name)?;
                }
                read?;
                self.call(&self.site(whole, head, args), terms)
            }
        }
    }

    fn binding<'s>(&mut self, binding: &'s Sexp) -> Parsed<(&'s str, Term)> {
        match binding.list() {
            Some([name, value]) => Ok((symbol(name, "a name")?, self.read(value)?)),
            Some([name, sort, value]) => {
                Ok((symbol(name, "a name")?, self.read_as(value, &self.scope.sorts.read(sort)?)?))
            }
            _ => fault(binding, "expected `(name term)`"),
        }
    }

    fn quantifier(&mut self, kind: &str, variables: &Sexp, body: &Sexp) -> Parsed<Term> {
        if self.quantifiers >= MAX_QUANTIFIER_DEPTH {
            return fault(variables, format!("quantifiers nest deeper than the limit of {MAX_QUANTIFIER_DEPTH}"));
        }
        let declared = self.scope.sorted_names(variables)?;
        let fresh =
            declared.iter().zip(self.variables..).map(|((_, sort), number)| Term::fresh("parsed", number, sort));
        let fresh: Vec<Term> = fresh.collect();
        self.variables += fresh.len() as u64;
        self.quantifiers += 1;
        let formula = self.under(declared.into_iter().map(|(name, _)| name).zip(fresh.clone()).collect(), body)?;
        self.quantifiers -= 1;
        if !formula.is_bool() {
            return fault(body, format!("the body of `{kind}` must be Bool, not {}", formula.sort()));
        }
        Ok(formula.quantified(if kind == "forall" { Op::Forall } else { Op::Exists }, &fresh, Term::new))
    }

    fn site<'s>(&self, whole: &'s Sexp, head: &'s Sexp, places: &'s [Sexp]) -> Site<'s> {
        Site { whole, head, places, counts_booleans: self.counts_booleans() }
    }

    /// Files for Z3 rely on it to read a Bool as 0 or 1.
    fn counts_booleans(&self) -> bool {
        self.scope.problem.format != Format::Sygus
    }

    /// Whether the name surely means the operator, which takes these arguments as they are.
    fn is_plain_application(&self, name: &str, op: &Op, args: &[Term]) -> bool {
        let may_be_hidden = self.locals.may_hide_operator() || self.scope.symbols.may_hide_operator();
        !may_be_hidden
            && (args.len() > 1 || *op == Op::Not)
            && is_plainly_sorted(op, args)
            && self.scope.sorts.members(name).is_empty()
    }

    fn call(&self, site: &Site, args: Vec<Term>) -> Parsed<Term> {
        let Some(name) = site.head.symbol() else { return self.qualified(site, args) };
        if let Some(op) = Op::common(name).filter(|op| self.is_plain_application(name, op, &args)) {
            return Ok(Term::new(op, args));
        }
        let local = self.local(name).cloned().map(Symbol::Variable);
        let by_user = match local.as_ref().or_else(|| self.scope.symbols.get(name)) {
            Some(Symbol::Variable(term) | Symbol::Function(term, _)) if self.holes.is_some() && term.has_global() => {
                fault(
                    site.head,
                    format!("`{name}` is declared, and a rule may use only parameters and defined functions"),
                )
            }
            Some(symbol) if site.whole.list().is_none() && self.scope.arity(symbol) > 0 => {
                fault(site.head, format!("`{name}` is a function, and functions cannot be equated or passed"))
            }
            Some(Symbol::Variable(variable)) if args.is_empty() => return Ok(variable.clone()),
            Some(Symbol::Variable(variable)) => site.checked(&[], args.clone()).map(|_| variable.clone()),
            Some(Symbol::Helper(helper)) => site.apply(Op::Call(helper.clone()), args.clone()),
            Some(&Symbol::Unknown(number)) => {
                let unknown = &self.scope.problem.unknowns[number];
                if args.iter().map(Term::sort).eq(&unknown.params) {
                    return Ok(unknown.apply(number, args));
                }
                site.checked(&unknown.params, args.clone()).map(|args| unknown.apply(number, args))
            }
            Some(Symbol::Function(table, arity)) => {
                let dimensions = std::iter::successors(table.sort().as_array(), |(_, element)| element.as_array());
                let params: Vec<Sort> = dimensions.take(*arity).map(|(index, _)| index.clone()).collect();
                let indices = site.checked(&params, args)?.into_iter();
                return Ok(indices.fold(table.clone(), |row, index| Term::new(Op::Select, vec![row, index])));
            }
            None => return self.undeclared(site, name, args),
        };
        // A variable named like an operator or a selector leaves that usable.
        by_user.or_else(|error| self.undeclared(site, name, args).map_err(|_| error))
    }

    fn undeclared(&self, site: &Site, name: &str, args: Vec<Term>) -> Parsed<Term> {
        match self.data_call(site, name, &args) {
            Some(term) => term.or_else(|error| site.builtin(name, args).map_err(|_| error)),
            None => site.builtin(name, args),
        }
    }

    /// An application whose head is `(as …)` or `(_ …)`.
    fn qualified(&self, site: &Site, args: Vec<Term>) -> Parsed<Term> {
        match site.head.form() {
            Some(("as", [name, sort])) => match (symbol(name, "an operator")?, self.scope.sorts.read(sort)?) {
                (name, sort) if let Some(constructor) = self.constructor_of(name, &sort) => {
                    site.construct(&constructor, args)
                }
                ("const", Sort::Array(parts)) => {
                    site.apply(Op::ConstArray(parts.0.clone()), site.checked(std::slice::from_ref(&parts.1), args)?)
                }
                ("const", _) => fault(site.head, "`const` needs an array sort"),
                (_, sort) => self.converted(self.call(&Site { head: name, ..*site }, args)?, &sort, site.whole),
            },
            Some(("_", [name, index]))
                if let Some(term) = name.word().and_then(|name| self.data_indexed(site, name, index, &args)) =>
            {
                term
            }
            Some(("_", [name, indices @ ..])) => site.indexed(name, indices, args),
            _ => fault(site.head, "expected an operator"),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::properties::script;

    #[test]
    fn a_users_function_or_constructor_hides_a_common_operator() {
        let first_operand = |declaration: &str| {
            let text = format!("{declaration}(declare-var x Int)(constraint (= (div x 2) (div x 3)))");
            script(&text).problem().constraints[0].formula.args()[0].clone()
        };
        assert!(first_operand("(define-fun div ((a Int) (b Int)) Int a)").has_call());
        assert!(!first_operand("(declare-datatype Pair ((div (left Int) (right Int))))").is_int());
        assert_eq!(*first_operand("(declare-var div Int)").op(), crate::term::Op::Div);
    }
}
