//! Unknowns, grammars, constraints, and their clause form.

mod arguments;
mod callees;
mod clause;
mod clausify;
mod components;
mod cover;
mod evidence;
mod flatten;
mod grammar;
mod horn;
mod inventory;
mod normalize;
mod spec;
#[cfg(test)]
mod tests;

pub use arguments::{ignored_params, without_arguments};
pub use callees::Callees;
pub use clause::{Application, Clause, Instance};
pub use components::Components;
pub use evidence::{Carried, Closure, Contradiction, Induction, Trace, ValueTable};
pub use flatten::Flattened;
pub use grammar::{Family, Grammar, Nonterminal, Phrase, Production};
pub use horn::Horn;
pub use inventory::Inventory;
pub use spec::Spec;

use crate::term::{Helper, Op, Printer, RealOp, Recursive, Set, Sexp, Sort, Term, Var, infix, quote};
use compact_str::{CompactString, ToCompactString};
use std::{cell::LazyCell, sync::Arc};

/// The format of a problem, which decides the words of its response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// SyGuS-IF: definitions, `infeasible` or `fail`.
    #[default]
    Sygus,
    /// CHC-COMP: `sat` when invariants exist.
    Horn,
    /// Z3's rules: `unsat` when the query is unreachable.
    Rules,
}

/// A function that the answer must define.
#[derive(Clone, Debug)]
pub struct Unknown {
    pub name: Arc<str>,
    pub param_names: Vec<Arc<str>>,
    pub params: Vec<Sort>,
    pub result: Sort,
    /// The parameter sorts and then the result sort, as the problem spells them.
    pub spelled_sorts: Vec<String>,
    pub grammar: Option<Grammar>,
    /// How many of the problem's helpers were defined before it; an answer may call only those.
    pub helpers_in_scope: usize,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// Its free variables are universal.
    pub formula: Term,
    pub label: Label,
}

/// How to point a user to a constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Label {
    pub kind: &'static str,
    pub line: usize,
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} at line {}", self.kind, self.line)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    pub format: Format,
    /// Whether the declared logic has only linear arithmetic.
    pub is_linear: bool,
    pub unknowns: Vec<Unknown>,
    pub helpers: Vec<Arc<Helper>>,
    pub assumptions: Vec<Term>,
    pub constraints: Vec<Constraint>,
}

/// The variable `name` of the binder numbered `scope`. No user's name holds a bar, so none collides with it.
pub fn scoped_variable(name: &str, scope: usize, sort: &Sort) -> Term {
    let mut full = CompactString::new(name);
    full.push('|');
    full.push_str(&scope.to_compact_string());
    Term::var(Var::Named(full.as_str().into()), sort)
}

/// The name that the user gave to a variable.
pub fn written_name(name: &str) -> &str {
    name.split('|').next().unwrap_or(name)
}

/// The term with `(- 0 x)` for `(- x)`, which some clients cannot read.
fn without_negations(term: &Term) -> Term {
    term.rebuilt(|part, args| match (part.op(), &args[..]) {
        (Op::Neg, [only]) => Term::new(Op::Sub, vec![Term::int(0), only.clone()]),
        (Op::Real(RealOp::Neg), [only]) => Term::new(Op::Real(RealOp::Sub), vec![Term::real(0), only.clone()]),
        (op, _) => Term::new(op.clone(), args),
    })
}

const LINE_WIDTH: usize = 100;

impl Unknown {
    pub fn apply(&self, number: usize, args: Vec<Term>) -> Term {
        Term::new(Op::Unknown(number, self.result.clone()), args)
    }

    /// The name, the parameters and the result sort, as in a `define-fun`.
    pub fn signature(&self) -> String {
        let params =
            self.param_names.iter().zip(&self.spelled_sorts).map(|(name, sort)| format!("({} {sort})", quote(name)));
        let result = self.spelled_sorts.last().map_or("", String::as_str);
        format!("{} ({}) {result}", quote(&self.name), params.collect::<Vec<_>>().join(" "))
    }
}

impl Problem {
    /// The helpers that an answer for `unknown` may call.
    pub fn helpers_for(&self, unknown: usize) -> impl Iterator<Item = &Arc<Helper>> {
        let in_scope = self.helpers.iter().take(self.unknowns[unknown].helpers_in_scope);
        let is_shadowed = move |helper: &Helper| self.unknowns[unknown].param_names.contains(&helper.name);
        in_scope.filter(move |helper| !helper.body.has_global() && !helper.body.has_unknown() && !is_shadowed(helper))
    }

    /// Runs `print` with the user's names, and with the parameters of `unknown` if one is given.
    fn with_printer<T>(&self, unknown: Option<usize>, term: &Term, print: impl FnOnce(&Printer) -> T) -> T {
        let params = unknown.map_or(&[][..], |unknown| &self.unknowns[unknown].param_names);
        let name = |term: &Term| match term.op() {
            Op::Var(Var::Param(position), _) if let Some(name) = params.get(*position as usize) => quote(name),
            Op::Var(Var::Named(name), _) => quote(written_name(name)),
            Op::Unknown(number, _) => quote(&self.unknowns[*number].name),
            _ => term.plain_name(),
        };
        // Most terms have no binder to name, and a problem may have very many helpers.
        let taken = LazyCell::new(|| {
            let mut taken: Set<String> = term.variables().iter().map(name).collect();
            taken.extend(
                params.iter().chain(self.helpers.iter().map(|helper| &helper.name)).map(|name| name.to_string()),
            );
            taken.extend(self.unknowns.iter().map(|unknown| unknown.name.to_string()));
            let sorts = Sort::all_parts(crate::term::unique(term.subterms().iter().map(|part| part.sort().clone())));
            for constructor in sorts.iter().filter_map(Sort::as_datatype).flat_map(|datatype| datatype.constructors()) {
                taken.extend(constructor.field_names().chain([constructor.name()]).map(String::from));
            }
            taken
        });
        print(&Printer {
            name: &name,
            sort_name: &quote,
            is_taken: &|name| taken.contains(name),
            share_above: 2000,
            own_names: false,
        })
    }

    pub fn show(&self, unknown: Option<usize>, term: &Term) -> String {
        self.with_printer(unknown, term, |printer| printer.print(term))
    }

    pub fn show_infix(&self, unknown: Option<usize>, term: &Term) -> String {
        self.with_printer(unknown, term, |printer| infix(term, printer))
    }

    /// The phrase with the operators of the grammar that it comes from.
    pub fn phrase_text(&self, unknown: usize, phrase: &Phrase) -> String {
        phrase.text.as_ref().map_or_else(|| self.show(Some(unknown), &phrase.term), |text| text.to_string())
    }

    /// The same for an answer, which is spelled without negations where no grammar says otherwise.
    pub fn body_text(&self, unknown: usize, body: &Phrase) -> String {
        match body.text {
            Some(_) => self.phrase_text(unknown, body),
            None => self.show(Some(unknown), &without_negations(&body.term)),
        }
    }

    /// The `define-fun` of one unknown, with long lines wrapped.
    pub fn definition(&self, unknown: usize, body: &Phrase) -> String {
        let text = format!("(define-fun {} {})", self.unknowns[unknown].signature(), self.body_text(unknown, body));
        Sexp::parse_all(&text).ok().and_then(|parsed| Some(parsed.first()?.wrapped(LINE_WIDTH))).unwrap_or(text)
    }

    /// The bodies on one line, for a progress report.
    pub fn summary(&self, bodies: &[Term]) -> String {
        let show = |(unknown, body): (usize, &Term)| {
            format!("{} = {}", quote(&self.unknowns[unknown].name), self.show(Some(unknown), body))
        };
        bodies.iter().enumerate().map(show).collect::<Vec<_>>().join("; ")
    }

    /// A SyGuS file with this problem's unknowns, without their grammars, and with these helper-free constraints.
    pub fn sygus_text(&self, constraints: &[Term]) -> String {
        let recursive = Recursive::reached_from(constraints);
        let parts = crate::term::subterms(constraints.iter().chain(recursive.iter().map(|(_, body)| body)));
        let free = crate::term::subterms(constraints);
        let variables: Set<&Term> = free.iter().filter(|term| term.is_var()).collect();
        // Numbered names cannot collide with each other or with a reader's built-ins.
        let name = |term: &Term| match term.op() {
            Op::Unknown(number, _) => format!("f{number}"),
            _ => format!("v{}", variables.get_index_of(&term).unwrap_or(0)),
        };
        let printer = Printer { name: &name, own_names: true, ..Printer::PLAIN };
        let signatures = self.unknowns.iter().flat_map(|unknown| unknown.params.iter().chain([&unknown.result]));
        let sorts = signatures.chain(parts.iter().flat_map(|part| part.binder().into_iter().chain([part.sort()])));
        let mut text = String::from("(set-logic ALL)\n");
        let sorts = Sort::all_parts(sorts.cloned());
        for sort in sorts.iter().filter(|sort| matches!(sort, Sort::Opaque(_))) {
            text += &format!("(declare-sort {sort} 0)\n");
        }
        text += &(printer.declare_datatypes(&sorts) + &printer.define_recursive(&recursive));
        for (number, unknown) in self.unknowns.iter().enumerate() {
            let params: Vec<String> =
                unknown.params.iter().enumerate().map(|(at, sort)| format!("(x{at} {})", printer.sort(sort))).collect();
            text += &format!("(synth-fun f{number} ({}) {})\n", params.join(" "), printer.sort(&unknown.result));
        }
        text.extend(variables.iter().map(|var| format!("(declare-var {} {})\n", name(var), printer.sort(var.sort()))));
        text.extend(constraints.iter().map(|formula| format!("(constraint {})\n", printer.print(formula))));
        text + "(check-synth)\n"
    }
}
