//! A derivation says which clauses fire. Z3 chooses the values.

use super::Loop;
use crate::{
    problem::{Carried, Clause, Contradiction, Horn, Induction, Instance, Trace},
    term::{Map, Set, Substitution, Term, stable_hash},
};

/// Clauses by number, each with the earlier steps that give its premises. The last is a query. Loops are numbered on
/// from the clauses.
#[derive(Default)]
pub struct Derivation {
    pub steps: Vec<(usize, Vec<usize>)>,
    /// For some steps, formulas over their clause's variables that are known to hold, and that spare Z3 a search.
    pub hints: Map<usize, Vec<Term>>,
}

/// The variables of one step, apart from those of every other.
struct Copy {
    step: usize,
    bound: Substitution,
}

impl Copy {
    fn of(&self, term: &Term) -> Term {
        term.rewrite(|part| match self.bound.get(part) {
            Some(value) => Some(value.clone()),
            None if part.is_var() => Some(Term::fresh("copy", stable_hash(&(self.step, part)), part.sort())),
            None => (!part.has_variable()).then(|| part.clone()),
        })
    }

    fn instance(&self, instance: &Instance) -> Instance {
        let values = instance.values.iter().map(|(variable, value)| (variable.clone(), self.of(value)));
        Instance { constraint: instance.constraint, values: values.collect() }
    }

    fn induction(&self, induction: &Induction, first_instance: usize) -> Induction {
        let carried = |it: &Carried| {
            let [current, first, next, last] = [&it.current, &it.first, &it.next, &it.last].map(|term| self.of(term));
            Carried { current, first, next, last }
        };
        Induction {
            turn: first_instance..first_instance + induction.turn.len(),
            counter: self.of(&induction.counter),
            turns: self.of(&induction.turns),
            state: self.of(&induction.state),
            carried: induction.carried.iter().map(carried).collect(),
        }
    }
}

impl Derivation {
    pub fn contradiction(&self, horn: &Horn) -> Contradiction {
        self.trace(horn, &[]).steps
    }

    /// The instances that the last step rests on.
    pub fn trace(&self, horn: &Horn, loops: &[Loop]) -> Trace {
        let mut trace = Trace::from(Contradiction { conditions: Vec::new(), instances: Vec::new() });
        let (mut heads, mut origins) = (vec![Vec::<Term>::new(); self.steps.len()], Map::default());
        // No condition may mention what a loop has carried, so such a value is substituted and not equated.
        let mut carried = Set::default();
        for step in self.used() {
            let (number, parents) = &self.steps[step];
            let accelerated = number.checked_sub(horn.clauses.len()).map(|number| &loops[number]);
            let clause: &Clause = accelerated.map_or_else(|| &horn.clauses[*number], |it| &it.clause);
            let (mut copy, mut equal) = (Copy { step, bound: Substitution::default() }, Vec::new());
            for (arg, value) in clause.body.iter().zip(parents).flat_map(|(atom, &it)| atom.args.iter().zip(&heads[it]))
            {
                let is_carried = !carried.is_empty() && value.variables().iter().any(|it| carried.contains(it));
                if arg.is_var() && !copy.bound.contains_key(arg) && (is_carried || value.args().is_empty()) {
                    copy.bound.insert(arg.clone(), value.clone());
                } else {
                    equal.push((arg, value));
                }
            }
            let equations = equal.into_iter().map(|(arg, value)| copy.of(arg).equals(value));
            let guard = clause.guard.iter().chain(self.hints.get(&step).into_iter().flatten());
            let conditions = equations.chain(guard.map(|part| copy.of(part)));
            trace.steps.conditions.extend(conditions.filter(|condition| !condition.is_true()));
            if let Some(accelerated) = accelerated {
                let induction = copy.induction(&accelerated.induction, trace.steps.instances.len());
                carried.extend(induction.carried.iter().map(|it| it.last.clone()));
                trace.loops.push(induction);
            }
            let instances: &mut Vec<Instance> = origins.entry(number).or_insert_with(|| clause.origins.instances());
            trace.steps.instances.extend(instances.iter().map(|instance| copy.instance(instance)));
            heads[step] = clause.head.iter().flat_map(|head| &head.args).map(|arg| copy.of(arg)).collect();
        }
        trace
    }

    fn used(&self) -> Vec<usize> {
        let mut is_used = vec![false; self.steps.len()];
        for (step, (_, parents)) in self.steps.iter().enumerate().rev() {
            is_used[step] |= step + 1 == self.steps.len();
            if is_used[step] {
                parents.iter().for_each(|&parent| is_used[parent] = true);
            }
        }
        (0..self.steps.len()).filter(|&step| is_used[step]).collect()
    }
}
