//! Declarations and definitions, and the constraints of SyGuS-IF.

use super::{
    Parsed, fault,
    grammar::read_grammar,
    list, refuse_unsupported,
    scope::{Scope, Symbol},
    sorts::{array, spelling},
    symbol,
    terms::TermReader,
};
use crate::{
    problem::{Constraint, Label, Unknown, scoped_variable},
    term::{Helper, Op, Sexp, Sort, Term, Var},
};
use compact_str::CompactString;
use std::sync::Arc;

const MAX_PARAMS: usize = 10_000;

pub fn without_annotations(mut term: &Sexp) -> &Sexp {
    while let Some(("!", [inner, ..])) = term.form() {
        term = inner;
    }
    term
}

impl Scope {
    /// Carries out the command that starts on `line`.
    pub fn run(&mut self, command: &Sexp, line: usize) -> Parsed<()> {
        let Some((name, args)) = command.form() else {
            let cause = match command.word().and_then(|word| word.chars().find(|c| c.is_control())) {
                Some('\u{1b}') => "expected a command, not a terminal's colour code".into(),
                Some(control) => format!("expected a command, not the control character U+{:04X}", u32::from(control)),
                None => "expected a command, such as `(constraint …)`".to_string(),
            };
            return fault(command, cause);
        };
        match (name, args) {
            _ if self.run_theory_command(name, args)? => {}
            ("declare-sort", [name]) => self.sorts.define(name, None, None)?,
            ("declare-sort", [name, arity]) if arity.word() == Some("0") => self.sorts.define(name, None, None)?,
            ("declare-sort", [_, arity]) => return fault(arity, "declared sorts with parameters are not supported"),
            ("define-sort", [name, meaning]) => self.sorts.define(name, None, Some(meaning))?,
            ("define-sort", [name, params, meaning]) => self.sorts.define(name, Some(params), Some(meaning))?,
            ("declare-var", [name, sort]) => match sort.form() {
                Some(("->", [params @ .., result])) => self.declare_universal(name, "", params, result)?,
                _ => self.declare_universal(name, "", &[], sort)?,
            },
            ("declare-primed-var", [name, sort]) => {
                ["", "!"].iter().try_for_each(|prime| self.declare_universal(name, prime, &[], sort))?;
            }
            ("declare-const", [name, sort]) => self.declare_universal(name, "", &[], sort)?,
            ("declare-fun", [name, params, result]) => {
                self.declare_universal(name, "", list(params, "a list of sorts")?, result)?
            }
            ("define-fun", [name, params, result, body]) => {
                self.define(name, self.sorted_names(params)?, result, body)?
            }
            ("define-const", [name, result, body]) => self.define(name, Vec::new(), result, body)?,
            ("synth-fun", [name, params, result, grammar @ ..]) => {
                self.synth(command, name, params, Some(result), grammar)?
            }
            ("synth-inv", [name, params, grammar @ ..]) => self.synth(command, name, params, None, grammar)?,
            ("assume", [formula]) => {
                let formula = TermReader::new(self).read_as(formula, &Sort::Bool)?;
                self.problem.assumptions.push(formula);
            }
            ("constraint", [formula]) => self.constrain(self.universal_formula(formula)?, "constraint", line),
            ("chc-constraint", [variables, body, head]) => {
                let clause = self.universal(Some(variables), body, |reader, _| {
                    Ok(Term::new(
                        Op::Implies,
                        vec![reader.read_as(body, &Sort::Bool)?, reader.read_as(head, &Sort::Bool)?],
                    ))
                })?;
                self.constrain(clause, "chc-constraint", line);
            }
            ("inv-constraint", [invariant, pre, step, post]) => self.invariant([invariant, pre, step, post], line)?,
            _ => {
                refuse_unsupported(command, name)?;
                return fault(command, format!("`{name}` is not a known command, or has the wrong arguments"));
            }
        }
        Ok(())
    }

    pub fn constrain(&mut self, formula: Term, kind: &'static str, line: usize) {
        self.problem.constraints.push(Constraint { formula, label: Label { kind, line } });
    }

    pub fn scoped(&self, name: &str, sort: &Sort) -> Term {
        scoped_variable(name, self.problem.constraints.len(), sort)
    }

    /// Reads a constraint, with the variables of a leading `forall` free.
    pub fn universal_formula(&self, formula: &Sexp) -> Parsed<Term> {
        self.universal(None, without_annotations(formula), |reader, body| reader.read_as(body, &Sort::Bool))
    }

    /// Reads a constraint whose outermost universals, `variables` or those of a leading `forall`, become free.
    fn universal(
        &self,
        variables: Option<&Sexp>,
        formula: &Sexp,
        read: impl FnOnce(&mut TermReader, &Sexp) -> Parsed<Term>,
    ) -> Parsed<Term> {
        let (variables, body) = match (variables, formula.form()) {
            (None, Some(("forall", [variables, body]))) => (Some(variables), body),
            _ => (variables, formula),
        };
        let declared = variables.map_or(Ok(Vec::new()), |variables| self.sorted_names(variables))?;
        read(
            &mut TermReader::with_locals(self, declared.iter().map(|(name, sort)| (*name, self.scoped(name, sort)))),
            body,
        )
    }

    fn declare_universal(&mut self, place: &Sexp, suffix: &str, params: &[Sexp], result: &Sexp) -> Parsed<()> {
        let mut name = CompactString::new(symbol(place, "a name")?);
        name.push_str(suffix);
        let name: Arc<str> = name.as_str().into();
        let sort = params
            .iter()
            .rev()
            .try_fold(self.sorts.read(result)?, |sort, param| array(param, self.sorts.read(param)?, sort))?;
        let term = Term::var(Var::Named(name.clone()), &sort);
        self.declare(
            place,
            name,
            if params.is_empty() { Symbol::Variable(term) } else { Symbol::Function(term, params.len()) },
        )
    }

    pub fn declare_predicate(&mut self, name: &Sexp, sorts: &[Sexp]) -> Parsed<()> {
        let params = sorts.iter().enumerate().map(|(at, sort)| Ok((format!("x{at}").into(), self.sorts.read(sort)?)));
        let spelled = sorts.iter().map(spelling).chain(["Bool".into()]).collect();
        self.add_unknown(name, params.collect::<Parsed<_>>()?, Sort::Bool, spelled, None)
    }

    fn add_unknown(
        &mut self,
        place: &Sexp,
        params: Vec<(Arc<str>, Sort)>,
        result: Sort,
        spelled_sorts: Vec<String>,
        grammar: Option<crate::problem::Grammar>,
    ) -> Parsed<()> {
        if params.len() > MAX_PARAMS {
            return fault(place, format!("an unknown has at most {MAX_PARAMS} parameters"));
        }
        let name = symbol(place, "a name")?;
        self.declare(place, name, Symbol::Unknown(self.problem.unknowns.len()))?;
        let ((param_names, params), helpers_in_scope) = (params.into_iter().unzip(), self.problem.helpers.len());
        self.problem.unknowns.push(Unknown {
            name: name.into(),
            param_names,
            params,
            result,
            spelled_sorts,
            grammar,
            helpers_in_scope,
        });
        Ok(())
    }

    fn synth(
        &mut self,
        command: &Sexp,
        name: &Sexp,
        declared: &Sexp,
        result: Option<&Sexp>,
        rules: &[Sexp],
    ) -> Parsed<()> {
        let params = self.sorted_names(declared)?;
        let sort = result.map_or(Ok(Sort::Bool), |result| self.sorts.read(result))?;
        let grammar = (!rules.is_empty()).then(|| read_grammar(self, Some(&params), command, rules)).transpose()?;
        if let Some(start) =
            grammar.as_ref().and_then(|grammar| grammar.nonterminals.first()).filter(|start| start.sort != sort)
        {
            return fault(&rules[0], format!("the first nonterminal must have sort {sort}, not {}", start.sort));
        }
        let written = declared.list().into_iter().flatten().filter_map(|pair| pair.list()?.last()).map(spelling);
        let params = params.into_iter().map(|(name, sort)| (name.into(), sort)).collect();
        self.add_unknown(name, params, sort, written.chain([result.map_or("Bool".into(), spelling)]).collect(), grammar)
    }

    fn define(&mut self, place: &Sexp, params: Vec<(&str, Sort)>, result: &Sexp, body: &Sexp) -> Parsed<()> {
        let name = symbol(place, "a name")?;
        let body = TermReader::in_function(self, &params).read_as(body, &self.sorts.read(result)?)?;
        let helper =
            Arc::new(Helper { name: name.into(), params: params.iter().map(|(_, sort)| sort.clone()).collect(), body });
        self.problem.helpers.push(helper.clone());
        self.declare(place, helper.name.clone(), Symbol::Helper(helper))
    }

    fn invariant(&mut self, [invariant, pre, step, post]: [&Sexp; 4], line: usize) -> Parsed<()> {
        let lookup = |place| Ok(self.symbols.get(symbol(place, "a function's name")?));
        let number = match lookup(invariant)? {
            Some(&Symbol::Unknown(number)) if self.problem.unknowns[number].result == Sort::Bool => number,
            _ => return fault(invariant, format!("`{invariant}` is not a predicate to synthesize")),
        };
        let unknown = &self.problem.unknowns[number];
        // The second bar keeps a primed name apart from a parameter that is itself primed.
        let state = |prime: &str| -> Vec<Term> {
            unknown
                .param_names
                .iter()
                .zip(&unknown.params)
                .map(|(name, sort)| self.scoped(&format!("{name}{prime}"), sort))
                .collect()
        };
        let (now, next) = (state(""), state("'|"));
        let call = |place, args: Vec<Term>| match lookup(place)? {
            Some(Symbol::Helper(helper))
                if helper.body.is_bool() && helper.params.iter().eq(args.iter().map(Term::sort)) =>
            {
                Ok(Term::new(Op::Call(helper.clone()), args))
            }
            Some(_) => fault(
                place,
                format!(
                    "`{place}` must be a defined Bool function of {} arguments that match `{invariant}`",
                    args.len()
                ),
            ),
            None => fault(place, format!("`{place}` is not declared")),
        };
        let (holds, holds_next) = (unknown.apply(number, now.clone()), unknown.apply(number, next.clone()));
        let stepped = Term::new(Op::And, vec![holds.clone(), call(step, [now.clone(), next].concat())?]);
        let parts = [
            ("precondition of the inv-constraint", call(pre, now.clone())?, holds.clone()),
            ("step of the inv-constraint", stepped, holds_next),
            ("postcondition of the inv-constraint", holds, call(post, now)?),
        ];
        for (role, premise, conclusion) in parts {
            self.constrain(Term::new(Op::Implies, vec![premise, conclusion]), role, line);
        }
        Ok(())
    }
}
