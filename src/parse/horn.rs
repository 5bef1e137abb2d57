//! The commands of Horn files, with Z3's meaning.
//!
//! Z3 keeps two stores. `check-sat` asks for any model of the assertions, and sees no rule. `query` asks what the
//! least relations of the rules hold, and takes no assertion. Both become a search for predicates that meet
//! constraints; whatever would change its meaning on the way is refused.

use super::{
    Parsed,
    commands::without_annotations,
    fault, list,
    scope::{Scope, Symbol},
    terms::TermReader,
};
use crate::{
    problem::{Format, written_name},
    term::{Op, Sexp, Sort, Term, Var},
};
use hashbrown::HashSet;

/// What a Horn file has said beyond names, sorts and constraints.
#[derive(Clone, Default)]
pub struct Stores {
    /// The unknowns from `declare-rel`.
    relations: HashSet<usize>,
    /// The names from `declare-var`, which rules quantify.
    variables: HashSet<String>,
    /// Whether there is a constant or a function, which no clause may use.
    has_uninterpreted: bool,
    pub stated: Stated,
}

/// The assertions or the rules so far. Any constraints after them belong to the last question.
#[derive(Clone, Copy, Default)]
pub struct Stated {
    pub count: usize,
    pub are_rules: bool,
}

/// Carries out one command of a Horn file.
pub struct HornReader<'a> {
    pub scope: &'a mut Scope,
    pub stores: &'a mut Stores,
    pub command: &'a Sexp,
    pub line: usize,
}

impl Stores {
    /// Takes note of a variable, which may be declared before the language shows.
    pub fn note(&mut self, command: &Sexp) {
        if let Some(("declare-var", [name, _])) = command.form() {
            self.variables.extend(name.symbol().map(String::from));
        }
        self.has_uninterpreted |= matches!(command.form(), Some(("declare-primed-var", _)));
    }
}

impl HornReader<'_> {
    pub fn run(&mut self) -> Parsed<()> {
        match self.command.form() {
            Some(("declare-const", [name, sort])) => self.function(name, &[], sort),
            Some(("declare-fun", [name, params, result])) => {
                self.function(name, list(params, "a list of sorts")?, result)
            }
            Some(("declare-rel", [name, params, ..])) => {
                if self.stores.stated.count == 0 {
                    self.scope.problem.format = Format::Rules;
                }
                self.scope.declare_predicate(name, list(params, "a list of sorts")?)?;
                self.stores.relations.insert(self.scope.problem.unknowns.len() - 1);
                Ok(())
            }
            Some(("assert", [formula])) => self.clause(Format::Horn, "assert", formula),
            Some(("rule", [formula, ..])) => self.clause(Format::Rules, "rule", formula),
            Some(("check-sat", []) | ("check-sat-using", [_, ..])) => self.begin(Format::Horn),
            Some(("check-sat-assuming", [literals])) => self.assume(list(literals, "a list of assumptions")?),
            Some(("query", [goal, ..])) => self.query(goal),
            _ => self.scope.run(self.command, self.line),
        }
    }

    fn function(&mut self, name: &Sexp, params: &[Sexp], result: &Sexp) -> Parsed<()> {
        if self.scope.sorts.read(result)? == Sort::Bool {
            return self.scope.declare_predicate(name, params);
        }
        self.stores.has_uninterpreted = true;
        self.scope.run(self.command, self.line)
    }

    /// Forgets the last question, and turns to the store that the command uses, unless the other is in use.
    fn begin(&mut self, format: Format) -> Parsed<()> {
        if self.stores.stated.count > 0 && self.stores.stated.are_rules != (format == Format::Rules) {
            let name = self.command.form().map_or("", |(name, _)| name);
            let cause = if self.stores.stated.are_rules {
                format!("`{name}` cannot follow a `rule`: Z3 keeps rules apart from assertions; use `rule` and `query`")
            } else {
                format!(
                    "`{name}` cannot follow an `assert`: rules take no background axioms; use `rule` or `check-sat`"
                )
            };
            return fault(self.command, cause);
        }
        self.scope.problem.constraints.truncate(self.stores.stated.count);
        self.scope.problem.format = format;
        Ok(())
    }

    fn clause(&mut self, format: Format, kind: &'static str, place: &Sexp) -> Parsed<()> {
        self.begin(format)?;
        let formula = self.scope.universal_formula(place)?;
        self.check_variables(&formula, place)?;
        if format == Format::Rules {
            self.check_least_relations(&formula, Role::Head, place)?;
        }
        self.scope.constrain(formula, kind, self.line);
        self.stores.stated = Stated { count: self.stores.stated.count + 1, are_rules: format == Format::Rules };
        Ok(())
    }

    fn assume(&mut self, literals: &[Sexp]) -> Parsed<()> {
        self.begin(Format::Horn)?;
        for place in literals {
            let formula = self.scope.universal_formula(place)?;
            self.check_variables(&formula, place)?;
            self.scope.constrain(formula, "assumption", self.line);
        }
        Ok(())
    }

    fn query(&mut self, goal: &Sexp) -> Parsed<()> {
        self.begin(Format::Rules)?;
        let reached = match goal.symbol().and_then(|name| self.scope.symbols.get(name)) {
            Some(&Symbol::Unknown(number)) => {
                let unknown = &self.scope.problem.unknowns[number];
                let params = unknown.param_names.iter().zip(&unknown.params);
                unknown.apply(number, params.map(|(name, sort)| self.scope.scoped(name, sort)).collect())
            }
            _ => TermReader::new(self.scope).read_as(goal, &Sort::Bool)?,
        };
        self.check_variables(&reached, goal)?;
        self.check_least_relations(&reached, Role::Premise, goal)?;
        self.scope.constrain(Term::new(Op::Not, vec![reached]), "query", self.line);
        Ok(())
    }

    /// A constraint's free variables are universal, but a declared constant has one value, which a model chooses.
    fn check_variables(&self, formula: &Term, place: &Sexp) -> Parsed<()> {
        let is_rule = self.scope.problem.format == Format::Rules;
        if !self.stores.has_uninterpreted && (is_rule || self.stores.variables.is_empty()) {
            return Ok(());
        }
        for variable in formula.inlined().variables() {
            let name = match variable.as_var() {
                Some(Var::Named(name)) if written_name(name) == &**name => name,
                _ => continue,
            };
            let cause = match (self.stores.variables.contains(&**name), is_rule) {
                (true, true) => continue,
                (true, false) => format!("only rules quantify `{name}`; in an assertion, bind it with `forall`"),
                (false, _) => format!(
                    "uninterpreted functions in Horn clauses are not supported, nor are constants: `{name}` has one \
                     meaning in all clauses; make it a variable of each, or an argument of the predicates"
                ),
            };
            return fault(first_use(place, name), cause);
        }
        Ok(())
    }

    /// If each head is a relation and no premise negates one, then the least relations hold what all solutions hold.
    fn check_least_relations(&self, formula: &Term, role: Role, place: &Sexp) -> Parsed<()> {
        let (mut pending, mut seen) = (vec![(formula.inlined(), role)], HashSet::new());
        while let Some((term, role)) = pending.pop() {
            if (role != Role::Head && !term.has_unknown()) || !seen.insert((term.clone(), role)) {
                continue;
            }
            if let Op::Unknown(number, _) = term.op() {
                self.check_relation(*number, role, place)?;
            }
            for (position, arg) in term.args().iter().enumerate() {
                pending.push((arg.clone(), role.of_argument(&term, position)));
            }
            if role == Role::Head && !matches!(term.op(), Op::Unknown(..) | Op::Implies | Op::And | Op::Forall(_)) {
                let cause = "the head of a rule must be a relation; derive one from the bad states, and `query` it";
                return fault(head_of(place), cause);
            }
            if matches!(term.op(), Op::Call(_)) {
                return fault(place, "the expansion of the helper functions in this rule is too large");
            }
        }
        Ok(())
    }

    fn check_relation(&self, number: usize, role: Role, place: &Sexp) -> Parsed<()> {
        let name = &self.scope.problem.unknowns[number].name;
        let cause = match role {
            _ if !self.stores.relations.contains(&number) => {
                format!("`{name}` was made by `declare-fun`, but a rule's predicates need `declare-rel`")
            }
            Role::Head | Role::Premise => return Ok(()),
            Role::Negated => format!("negated relations are not supported: this rule negates `{name}`"),
            Role::Operand => format!(
                "negated relations are not supported: `{name}` is equated, tested or passed here, which negates it too"
            ),
        };
        fault(first_use(place, name), cause)
    }
}

/// Where a subterm stands in a rule.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Head,
    /// In the body, where its truth can only help the rule to fire.
    Premise,
    Negated,
    /// Where both its truth and its falsehood count.
    Operand,
}

impl Role {
    fn of_argument(self, term: &Term, position: usize) -> Role {
        match (term.op(), position) {
            (Op::Not | Op::Implies, 0) => match self {
                Role::Head | Role::Negated => Role::Premise,
                Role::Premise => Role::Negated,
                Role::Operand => Role::Operand,
            },
            (Op::And | Op::Or | Op::Implies | Op::Forall(_) | Op::Exists(_), _) | (Op::Ite, 1..) => self,
            _ => Role::Operand,
        }
    }
}

/// The conclusion of a rule, as it is written.
fn head_of(mut rule: &Sexp) -> &Sexp {
    while let Some(("forall" | "let" | "=>" | "implies", [_, .., last])) = without_annotations(rule).form() {
        rule = last;
    }
    rule
}

/// Where `name` first stands in `formula`; the whole formula if only a helper uses it.
fn first_use<'s>(formula: &'s Sexp, name: &str) -> &'s Sexp {
    let mut pending = vec![formula];
    while let Some(part) = pending.pop() {
        if part.symbol() == Some(name) {
            return part;
        }
        pending.extend(part.list().into_iter().flatten().rev());
    }
    formula
}
