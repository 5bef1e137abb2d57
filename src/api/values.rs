//! The values of terms under a solution, for `get-value`.

use super::{Solution, Solver};
use crate::{
    parse::Wanted,
    problem::Format,
    run::Run,
    term::{Sexp, Term},
    verify::{Smt, holds},
};

/// How many milliseconds Z3 has to decide one formula.
const EFFORT: u64 = 5000;

impl Solver {
    /// The reply to `get-value`, or the cause that there is none.
    pub(super) fn values(&self, solution: &Solution, wanted: &[(String, Wanted)]) -> Result<String, String> {
        let pair = |(text, term): &(String, Wanted)| Ok(format!("({text} {})", self.value(solution, term)?));
        Ok(format!("({})", wanted.iter().map(pair).collect::<Result<Vec<_>, String>>()?.join("\n ")))
    }

    pub(super) fn value(&self, solution: &Solution, wanted: &Wanted) -> Result<String, String> {
        match wanted {
            Wanted::Function(unknown) => lambda(&solution.definitions[*unknown].text).ok_or("it has no text".into()),
            Wanted::Term(term) => Ok(solution.problem.0.problem().show(None, &self.evaluate(solution, term)?)),
        }
    }

    fn evaluate(&self, solution: &Solution, term: &Term) -> Result<Term, String> {
        let problem = solution.problem.0.problem();
        let bodies: Vec<Term> = solution.verified.bodies().iter().map(Term::inlined).collect();
        let defined = term.inlined().with_unknowns(&bodies);
        if problem.format == Format::Sygus && defined.has_global() {
            return Err("a term with a universal variable has no one value".into());
        }
        // No clause uses a declared constant, so any value of it belongs to the model.
        let ground = defined.rewrite(|part| part.is_var().then(|| Term::zero(part.sort())));
        if ground.as_value().is_some() || !ground.is_bool() {
            return Ok(ground);
        }
        let task = Run::new(self.options.clone()).task("check");
        for truth in [true, false] {
            let is_proved = holds(&mut Smt { pool: &self.pool, task: &task }, &ground.signed(truth), EFFORT);
            if is_proved.map_err(|stop| task.reason(&stop))? {
                return Ok(Term::bool(truth));
            }
        }
        Err(format!("Z3 cannot tell the value of {}", problem.show(None, term)))
    }
}

/// A `define-fun` as Z3 gives the value of a function.
fn lambda(definition: &str) -> Option<String> {
    let parsed = Sexp::parse_all(definition).ok()?;
    let (_, [_, params, _, body]) = parsed.first()?.form()? else { return None };
    Some(format!("(lambda {params} {body})"))
}
