//! The clauses and the frames inside one incremental solver.
//!
//! Literals switch on a predicate's clauses and a level's lemmas, so each clause is asserted once.

use super::{
    cube::Cube,
    quick::Quick,
    variables::{Copies, HEAD, next, place, variable},
};
use crate::{
    problem::{Clause, Horn},
    run::Stop,
    search::Context,
    term::{Answer, Map, Model, Query, Session, Set, Sort, Substitution, Term, Value, subterms},
};
use std::rc::Rc;

/// The level of a lemma that holds of every reachable state.
pub const FOREVER: usize = usize::MAX;

/// A predicate as one premise of some clauses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Premise {
    pub predicate: usize,
    pub position: usize,
    /// Whether it closes a cycle, and so is read one level below the head.
    pub lags: bool,
}

impl Premise {
    pub fn level(self, head: usize) -> usize {
        if head == FOREVER { head } else { head - usize::from(self.lags) }
    }

    fn is_used(self) -> Term {
        switch("used", (self.predicate << 24 | self.position << 1) + usize::from(self.lags))
    }
}

/// A clause without the arguments that are sliced away.
pub struct Rule {
    /// Its number in a derivation.
    pub number: usize,
    pub premises: Vec<Premise>,
    pub guard: Vec<Term>,
    /// The value of each parameter of the head.
    pub args: Substitution,
}

/// The rules that derive one predicate.
struct Definition {
    rules: Vec<Rc<Rule>>,
    /// Implies that one of the rules fires.
    switch: Term,
    /// The rules' switches and variables.
    variables: Set<Term>,
}

pub enum Blocking {
    /// No rule leads from the frames into this part of the cube, up to this level.
    Blocked(Cube, usize),
    Open(Model),
    Unknown,
}

pub struct System<'a> {
    context: Context<'a>,
    horn: &'a Horn,
    session: Quick<'a>,
    copies: Copies,
    /// The head of the queries, as one more predicate.
    pub goal: usize,
    /// The parameters that are not sliced away.
    pub params: Vec<Vec<Term>>,
    /// A premise of a lower rank than its head closes no cycle.
    pub ranks: Vec<usize>,
    /// For each predicate, the clauses that derive it; they are asserted when they are first asked about.
    deriving: Vec<Vec<usize>>,
    definitions: Map<usize, Definition>,
    premises: Vec<Vec<Premise>>,
    /// For each predicate, its lemmas and their levels, for the premises that are still to come.
    lemmas: Vec<Map<Term, usize>>,
    highest_level: usize,
}

fn switch(kind: &'static str, number: usize) -> Term {
    Term::fresh(kind, number as u64, &Sort::Bool)
}

fn fires(rule: usize) -> Term {
    switch("fires", rule)
}

impl<'a> System<'a> {
    pub fn new(context: Context<'a>, horn: &'a Horn) -> System<'a> {
        let goal = horn.params.len();
        let (mut ranks, mut deriving) = (vec![goal; goal + 1], vec![Vec::new(); goal + 1]);
        horn.in_order().into_iter().enumerate().for_each(|(rank, predicate)| ranks[predicate] = rank);
        horn.clauses.iter().enumerate().for_each(|(number, it)| deriving[it.target().unwrap_or(goal)].push(number));
        System {
            context,
            horn,
            session: Quick::new(context.task, context.verifier.session()),
            copies: Copies::default(),
            goal,
            params: horn.relevant_params().into_iter().chain([Vec::new()]).collect(),
            ranks,
            deriving,
            definitions: Map::default(),
            premises: vec![Vec::new(); goal + 1],
            lemmas: vec![Map::default(); goal + 1],
            highest_level: 1,
        }
    }

    pub fn of_premise(&self, premise: Premise, formula: &Term) -> Term {
        self.copies.at(premise.position, formula)
    }

    pub fn of_head(&self, formula: &Term) -> Term {
        self.copies.at(HEAD, formula)
    }

    /// The state that a model gives to the predicate at this position of a clause.
    pub fn state(&self, predicate: usize, position: usize, model: &Model) -> Model {
        let value = |param: &Term| Some((param.clone(), model.get(&variable(position, param))?.clone()));
        self.params[predicate].iter().filter_map(value).collect()
    }

    fn definition(&mut self, predicate: usize) -> &Definition {
        if !self.definitions.contains_key(&predicate) {
            let empty = Definition { rules: Vec::new(), switch: Term::bool(false), variables: Set::default() };
            self.definitions.insert(predicate, empty);
            let horn = self.horn;
            let clauses: Vec<_> =
                self.deriving[predicate].iter().map(|&number| (number, &horn.clauses[number])).collect();
            self.add_rules(predicate, &clauses);
        }
        &self.definitions[&predicate]
    }

    /// Adds clauses that derive the predicate, each with its number in a derivation.
    pub fn add_rules(&mut self, predicate: usize, clauses: &[(usize, &Clause)]) {
        self.definition(predicate);
        for &(number, clause) in clauses {
            let rule = self.rule(predicate, number, clause);
            rule.premises.iter().for_each(|&premise| self.add_premise(premise));
            let equations = rule.args.iter().map(|(param, arg)| next(param).equals(arg));
            let used = rule.premises.iter().map(|premise| premise.is_used());
            self.session.assert(&fires(number).implies(&Term::all(used.chain(rule.guard.clone()).chain(equations))));
            let own = subterms(rule.guard.iter().chain(rule.args.values())).into_iter().filter(Term::is_var);
            let params = |it: &Premise| {
                self.params[it.predicate].iter().map(|param| variable(it.position, param)).collect::<Vec<_>>()
            };
            let definition = &mut self.definitions[&predicate];
            definition.variables.extend(own.chain(rule.premises.iter().flat_map(params)).chain([fires(number)]));
            definition.rules.push(Rc::new(rule));
        }
        let definition = &mut self.definitions[&predicate];
        definition.switch = switch("derived", predicate << 24 | definition.rules.len());
        // Rules with few premises end a derivation soonest, and a loop takes it furthest.
        definition.rules.sort_by_key(|rule| (rule.premises.len(), rule.number < self.horn.clauses.len()));
        self.session.assert(&definition.switch.implies(&Term::any(definition.rules.iter().map(|it| fires(it.number)))));
    }

    fn rule(&self, head: usize, number: usize, clause: &Clause) -> Rule {
        let (mut bound, mut guard, mut premises) = (Substitution::default(), clause.guard.clone(), Vec::new());
        for (position, atom) in clause.body.iter().enumerate() {
            premises.push(Premise {
                predicate: atom.predicate,
                position,
                lags: self.ranks[atom.predicate] >= self.ranks[head],
            });
            for param in &self.params[atom.predicate] {
                let (arg, variable) = (&atom.args[place(param)], variable(position, param));
                if arg.is_var() && !bound.contains_key(arg) {
                    bound.insert(arg.clone(), variable);
                } else {
                    guard.push(variable.equals(arg));
                }
            }
        }
        bound.retain(|arg, variable| arg != variable);
        let args =
            clause.head.iter().flat_map(|it| self.params[head].iter().map(|param| it.args[place(param)].clone()));
        let mut args: Vec<Term> = args.collect();
        if !bound.is_empty() {
            (guard, args) = (Term::substitute_all(&guard, &bound), Term::substitute_all(&args, &bound));
        }
        Rule { number, premises, guard, args: self.params[head].iter().cloned().zip(args).collect() }
    }

    fn add_premise(&mut self, premise: Premise) {
        if self.premises[premise.predicate].contains(&premise) {
            return;
        }
        self.premises[premise.predicate].push(premise);
        // At level 0 nothing has been derived.
        let nothing = premise.lags.then(|| (Term::bool(false), 0));
        for (lemma, level) in self.lemmas[premise.predicate].clone().into_iter().chain(nothing) {
            self.session.assert(&self.assertion(premise, &lemma, level));
        }
    }

    fn assertion(&self, premise: Premise, lemma: &Term, level: usize) -> Term {
        let switches = [premise.is_used(), switch("level", level.saturating_add(usize::from(premise.lags)))];
        Term::any(switches.iter().map(Term::negated).chain([self.of_premise(premise, lemma)]))
    }

    pub fn add_lemma(&mut self, predicate: usize, lemma: &Term, level: usize) {
        if level != FOREVER {
            self.highest_level = self.highest_level.max(level + 1);
        }
        self.lemmas[predicate].insert(lemma.clone(), level);
        for &premise in &self.premises[predicate] {
            self.session.assert(&self.assertion(premise, lemma, level));
        }
    }

    /// Lets go of a lemma that another implies.
    pub fn retire_lemma(&mut self, predicate: usize, lemma: &Term) {
        if let Some(level) = self.lemmas[predicate].swap_remove(lemma) {
            for &premise in &self.premises[predicate] {
                self.session.retire(self.assertion(premise, lemma, level));
            }
        }
    }

    /// That the lemma holds wherever its predicate is a premise.
    pub fn assumption(&self, predicate: usize, lemma: &Term) -> Term {
        let premises = self.premises[predicate].iter();
        Term::all(premises.map(|&premise| premise.is_used().implies(&self.of_premise(premise, lemma))))
    }

    pub fn rules(&mut self, predicate: usize) -> Vec<Rc<Rule>> {
        self.definition(predicate).rules.clone()
    }

    /// The variables that tell how a rule derives a state of the predicate.
    pub fn variables(&mut self, predicate: usize) -> Vec<Term> {
        self.definition(predicate).variables.iter().cloned().collect()
    }

    pub fn fired(&mut self, predicate: usize, model: &Model) -> Option<Rc<Rule>> {
        let rules = &self.definition(predicate).rules;
        rules.iter().find(|rule| model.get(&fires(rule.number)).is_some_and(Value::is_true)).cloned()
    }

    pub fn ask(&mut self, formulas: &[Term], tracked: &[Term], wanted: &[Term]) -> Result<Answer, Stop> {
        // Z3's time for one question grows with the search's.
        let effort = (500 + self.context.task.work() / 2000).next_power_of_two();
        self.session.check(Query { formulas, tracked, effort }, wanted)
    }

    /// Whether some rule derives a state of the predicate where the formulas hold, with no frame assumed.
    pub fn ask_without_frames(&mut self, predicate: usize, formula: Term, tracked: &[Term]) -> Result<Answer, Stop> {
        let formulas = [self.definition(predicate).switch.clone(), formula];
        self.ask(&formulas, tracked, &[])
    }

    /// Whether this rule fires where the formulas hold.
    pub fn ask_rule(&mut self, head: usize, rule: &Rule, formulas: &[Term]) -> Result<Answer, Stop> {
        let wanted = self.variables(head);
        self.ask(formulas, &[fires(rule.number)], &wanted)
    }

    /// Whether a state of the cube where the formulas hold is derived from the frames of this level.
    pub fn ask_frames(
        &mut self,
        (predicate, cube, level): (usize, &Cube, usize),
        formulas: &[Term],
        wanted: &[Term],
    ) -> Result<Blocking, Stop> {
        let levels: Vec<usize> = (level..=self.highest_level).chain([FOREVER]).collect();
        let mut tracked: Vec<Term> = cube.terms().map(|literal| self.of_head(&literal)).collect();
        let count = tracked.len();
        tracked.extend(levels.iter().rev().map(|&level| switch("level", level)));
        tracked.push(self.definition(predicate).switch.clone());
        Ok(match self.ask(formulas, &tracked, wanted)? {
            Answer::Sat(model) => Blocking::Open(model),
            Answer::Unsat(core) => {
                let used = core.iter().filter_map(|at| levels.iter().rev().nth(at.checked_sub(count)?)).min();
                Blocking::Blocked(cube.filtered(|at, _| core.contains(&at)), used.copied().unwrap_or(FOREVER))
            }
            Answer::Unknown => Blocking::Unknown,
        })
    }

    /// As [`System::ask_frames`], by induction: the predicate's own premises are outside the cube.
    pub fn block(&mut self, predicate: usize, cube: &Cube, level: usize, wanted: &[Term]) -> Result<Blocking, Stop> {
        let is_own_premise = |rule: &Rc<Rule>| rule.premises.iter().any(|premise| premise.predicate == predicate);
        let hypothesis = match self.definition(predicate).rules.iter().any(is_own_premise) {
            true => vec![self.assumption(predicate, &cube.plain_negation())],
            false => Vec::new(),
        };
        self.ask_frames((predicate, cube, level), &hypothesis, wanted)
    }

    pub fn release(&mut self) {
        self.session.release();
    }
}
