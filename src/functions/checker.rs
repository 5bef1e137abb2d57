//! Counterexamples to a candidate, from the cheapest source that has one: random search, the bounded check, Z3.

use super::{
    axioms::{axioms, under_instances},
    examples::Examples,
    seeds::{opened, with_results_substituted},
    table::Table,
};
use crate::{
    bounded::World,
    problem::Phrase,
    restrict::{choose_cells, restrict_ranges},
    run::{Event, Stop},
    search::{Context, Rejection, palette::Palette, repair::Repair},
    term::{Answer, Model, Oracle, Query, Term, Value, evaluate, subterms},
};

pub struct Checker<'a> {
    context: Context<'a>,
    /// σ^b, a formula for each constraint.
    pub formulas: Vec<Term>,
    /// The same, with `true` for those in the table.
    open: Vec<Term>,
    table: Table,
    pub cells: Vec<i64>,
    variables: Vec<Term>,
    constants: Vec<Value>,
    bounded: Box<dyn Oracle + 'a>,
    /// How many more times the bounded check may run out of time before it is left out.
    patience: u32,
    rng: fastrand::Rng,
    submissions: u32,
}

impl<'a> Checker<'a> {
    /// For the constraints at this bound, on cells that suit them. Without quantifiers nothing needs restricting.
    pub fn at_bound(context: Context<'a>, bound: usize) -> Result<Checker<'a>, Stop> {
        let formulas: Vec<Term> = opened(context.spec).iter().map(with_results_substituted).collect();
        let cells = [(bound > 2).then_some(-1).as_slice(), &choose_cells(&formulas, bound)].concat();
        let axioms = axioms(context.spec);
        let restricted = |formula: &Term| match formula.has_quantifier() {
            true => restrict_ranges(&under_instances(&axioms, formula), &cells),
            false => Ok(formula.clone()),
        };
        let checker = Checker::new(
            context,
            formulas.iter().map(restricted).collect::<Result<_, _>>()?,
            crate::term::unique(cells),
        );
        checker.announce(bound)?;
        Ok(checker)
    }

    pub fn new(context: Context<'a>, formulas: Vec<Term>, cells: Vec<i64>) -> Checker<'a> {
        let (variables, constants) =
            (subterms(&formulas).into_iter().filter(Term::is_var).collect(), context.spec.constants());
        let (bounded, rng) =
            (context.bounded(World::covering(cells.clone(), &constants)), context.task.rng(cells.len() as u64));
        let (table, open) = Table::take(context, &formulas);
        Checker {
            context,
            formulas,
            open,
            table,
            cells,
            variables,
            constants,
            bounded,
            patience: 2,
            rng,
            submissions: 0,
        }
    }

    pub fn announce(&self, bound: usize) -> Result<(), Stop> {
        self.context.task.start_round(bound);
        self.context.task.dump(&format!("bound-{bound}.sl"), || self.context.spec.problem.sygus_text(&self.formulas))
    }

    /// Keeps the bounded check in play however long it takes, for a search that has no other.
    pub fn patient(self) -> Checker<'a> {
        Checker { patience: u32::MAX, ..self }
    }

    fn completed(&self, model: &Model) -> Model {
        let value = |variable: &Term| model.get(variable).cloned().unwrap_or_else(|| Value::nth(variable.sort(), 0));
        self.variables.iter().map(|variable| (variable.clone(), value(variable))).collect()
    }

    /// Adds the example in which everything is zero.
    pub fn add_zero(&self, examples: &mut Examples) {
        examples.add(&self.open, self.completed(&Model::default()));
    }

    /// Adds as many of the problem's own examples as fill about `words` words of a vector.
    pub fn add_sample(&self, examples: &mut Examples, words: usize) {
        self.table.add_sample(examples, words);
    }

    /// Up to `wanted` random models of `formula`.
    pub fn random_models(&mut self, formula: &Term, wanted: usize) -> Result<Vec<Model>, Stop> {
        let mut repair = Repair::new(|_| true, Palette::new(&[], 4, &mut self.rng), self.rng.fork());
        repair.evaluator.set_cells(&self.cells);
        repair.wide_cells.clone_from(&self.cells);
        let (mut models, size) = (Vec::new(), formula.subterms().len());
        for _ in 0..if self.variables.is_empty() { 1 } else { (wanted + 24).min(4 + 40_000 / size) } {
            self.context.task.spend(5 + size as u64 / 4)?;
            repair.palette = Palette::new(&self.constants, 8, &mut self.rng);
            repair.randomize(&self.variables);
            if repair.satisfy(std::slice::from_ref(formula)) {
                let values: Vec<Value> =
                    self.variables.iter().map(|variable| repair.evaluator.eval(variable)).collect();
                let reads = crate::restrict::Trigger::accesses(formula)
                    .into_iter()
                    .filter_map(|(_, index)| repair.evaluator.eval(&index).to_i64());
                let cells: Vec<i64> =
                    reads.chain(values.iter().filter_map(Value::to_i64)).chain(self.cells.iter().copied()).collect();
                models.push(
                    self.variables.iter().cloned().zip(values.iter().map(|value| value.settled(&cells))).collect(),
                );
            }
            if models.len() >= wanted {
                break;
            }
        }
        Ok(models)
    }

    pub fn add_random(&mut self, examples: &mut Examples, count: usize) -> Result<(), Stop> {
        for model in self.random_models(&Term::bool(true), count)? {
            examples.add(&self.open, model);
        }
        Ok(())
    }

    /// Models of `formula` from random search, or else one from the bounded check.
    pub fn small_models(&mut self, formula: &Term, wanted: usize) -> Result<Vec<Model>, Stop> {
        let models = self.random_models(formula, wanted)?;
        if !models.is_empty() || self.patience == 0 || formula.is_false() || self.variables.is_empty() {
            return Ok(models);
        }
        let effort = if self.patience > 2 { 1000 } else { 10 };
        Ok(match self.bounded.check(Query::new(std::slice::from_ref(formula), effort))? {
            Answer::Sat(model) => vec![self.completed(&model)],
            Answer::Unsat(_) => Vec::new(),
            Answer::Unknown => {
                self.patience -= 1;
                Vec::new()
            }
        })
    }

    fn violation(&self, bodies: &[Term]) -> Term {
        Term::new(crate::term::Op::And, self.open.clone()).with_unknowns(bodies).simplified().negated()
    }

    /// Adds the models that really refute the bodies; returns whether that taught the examples anything.
    fn learn(&self, examples: &mut Examples, bodies: &[Term], violation: &Term, models: Vec<Model>) -> bool {
        let before = examples.extent();
        for model in models
            .iter()
            .map(|model| self.completed(model))
            .filter(|model| evaluate(violation, model, &self.cells).is_true())
        {
            examples.add(&self.open, model);
            examples.add_points_reached_by(bodies);
        }
        examples.extent() > before
    }

    /// Adds up to `wanted` examples on which the bodies fail in the bounded world; returns whether there was any.
    pub fn refine(&mut self, examples: &mut Examples, bodies: &[Phrase], wanted: usize) -> Result<bool, Stop> {
        let bodies = Phrase::meanings(bodies);
        if self.table.add_failures(self.context, examples, &bodies, wanted)? {
            return Ok(true);
        }
        let violation = self.violation(&bodies);
        let models = self.small_models(&violation, wanted)?;
        let is_refuted = self.learn(examples, &bodies, &violation, models);
        // A candidate with a quantifier is a P* already.
        if !is_refuted && !bodies.iter().any(Term::has_quantifier) {
            self.context.task.emit(|| Event::Bounded(self.context.spec.problem.summary(&bodies)));
        }
        Ok(is_refuted)
    }

    /// Gives the bodies to Z3; returns whether its rejection led to a new example.
    pub fn submit(&mut self, examples: &mut Examples, bodies: &[Phrase]) -> Result<bool, Stop> {
        let rejection = self.context.propose(bodies, 1500 << self.submissions.min(6))?;
        self.submissions += u32::from(matches!(rejection, Rejection::Undecided));
        let bodies = Phrase::meanings(bodies);
        let violation = self.violation(&bodies);
        let Rejection::Broken(model) = rejection else { return Ok(false) };
        if self.learn(examples, &bodies, &violation, vec![model]) {
            return Ok(true);
        }
        // Z3's values may lie outside the cells, or leave an opened variable out.
        let ground = crate::restrict::expand(&violation, &self.cells)?;
        let Answer::Sat(model) = self.context.verifier.ask(Query::new(&[ground], 1000))? else { return Ok(false) };
        Ok(self.learn(examples, &bodies, &violation, vec![model]))
    }
}
