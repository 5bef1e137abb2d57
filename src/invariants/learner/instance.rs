//! σ^b as one circuit: a state of each predicate is a list of inputs, and each clause a guard and a next state.

use super::{
    axioms::axioms,
    bounds::index_sorts,
    definitions::{Definition, definitions},
};
use crate::{
    bounded::{Finite, Input, Scope, Wire, Wires},
    generalize::{Lemma, binders_of},
    invariants::scale::Scale,
    problem::Clause,
    restrict::Bounds,
    run::Task,
    term::{Map, Substitution, Term},
};
use hashbrown::HashMap;
use std::rc::Rc;

/// The most ground clauses of one lemma.
const MOST_INSTANCES: usize = 20_000;

/// A literal's wire for each choice of cells for its binders, the last binder changing fastest.
pub struct Grounded {
    pub binders: Vec<Term>,
    sizes: Vec<usize>,
    wires: Vec<Wire>,
}

impl Grounded {
    /// The wire where each binder is at the cell that `cells` has at the binder's place.
    pub fn at(&self, places: &[usize], cells: &[usize]) -> Wire {
        self.wires[places.iter().zip(&self.sizes).fold(0, |offset, (&place, size)| offset * size + cells[place])]
    }

    /// Where its binders stand among `binders`.
    pub fn places(&self, binders: &[Term]) -> Vec<usize> {
        self.binders.iter().filter_map(|own| binders.iter().position(|binder| binder == own)).collect()
    }
}

/// The arguments of one application of a predicate.
pub struct State {
    pub predicate: usize,
    /// The world's sizes and symbols, and then the arguments. In a premise these are inputs.
    pub wires: Vec<Wire>,
    scope: Scope,
    grounded: HashMap<Term, Rc<Grounded>>,
}

pub struct Step {
    /// Positions in [`Instance::states`].
    pub premises: Vec<usize>,
    pub head: Option<usize>,
    pub guard: Wire,
    /// What the SAT check may assume of the first premise: the axioms, and that no renaming of it is smaller.
    pub background: Wire,
    /// The inputs that the clause chooses.
    pub locals: Vec<Input>,
}

/// One ground clause of a lemma: its wires are never all true.
pub struct GroundCube {
    pub cells: Vec<usize>,
    pub wires: Vec<Wire>,
}

pub struct Instance {
    pub world: Finite,
    pub bounds: Bounds,
    /// First the state of each predicate, which is the first premise of each clause from it.
    pub states: Vec<State>,
    pub steps: Vec<Step>,
    /// What no step changes: the inputs for the sizes of sorts and for the scale's symbols.
    pub globals: Vec<Input>,
    symbols: Scope,
    /// A free cell for each binder, with whether it is one.
    witnesses: Map<Term, (Wires, Wire)>,
}

/// Every choice of a number below each size, the last changing fastest.
pub fn choices(sizes: &[usize]) -> impl Iterator<Item = Vec<usize>> {
    (0..sizes.iter().product()).map(move |mut number: usize| {
        let mut choice = vec![0; sizes.len()];
        for (digit, size) in choice.iter_mut().zip(sizes).rev() {
            (*digit, number) = (number % size, number / size);
        }
        choice
    })
}

fn wires_of(inputs: &[Input]) -> impl Iterator<Item = Wire> {
    inputs.iter().flat_map(|input| input.wires.iter().copied())
}

impl Instance {
    /// `None` if the circuit would be too large, or the clauses use a theory that has none.
    pub fn new(task: &Task, scale: &Scale, params: &[Vec<Term>], bounds: Bounds, bits: usize) -> Option<Instance> {
        let mut world = Finite::new(task, &bounds.cells, bits);
        let (mut globals, mut symbols) = (Vec::new(), Scope::new());
        for symbol in scale.symbols() {
            symbols.insert(symbol.clone(), world.variable(symbol.sort(), &mut globals)?);
        }
        let (states, steps, witnesses) = Default::default();
        let mut instance = Instance { world, bounds, states, steps, globals, symbols, witnesses };
        for (predicate, params) in params.iter().enumerate() {
            instance.add_premise(predicate, params)?;
        }
        let (order, axioms) = (scale.order(), axioms(&scale.clauses));
        for clause in &scale.clauses {
            let step = instance.step(clause, params, &order, &axioms)?;
            instance.steps.push(step);
        }
        Some(instance)
    }

    fn add_state(&mut self, predicate: usize, scope: Scope, own: impl Iterator<Item = Wire>) -> usize {
        let wires = self.world.sizes.iter().copied().chain(wires_of(&self.globals)).chain(own).collect();
        self.states.push(State { predicate, wires, scope, grounded: HashMap::new() });
        self.states.len() - 1
    }

    fn add_premise(&mut self, predicate: usize, params: &[Term]) -> Option<usize> {
        let (mut scope, mut inputs) = (self.symbols.clone(), Vec::new());
        for param in params {
            scope.insert(param.clone(), self.world.variable(param.sort(), &mut inputs)?);
        }
        Some(self.add_state(predicate, scope, wires_of(&inputs)))
    }

    fn step(&mut self, clause: &Clause, params: &[Vec<Term>], order: &Term, axioms: &[Term]) -> Option<Step> {
        let mut scope = clause.source().map_or(&self.symbols, |source| &self.states[source].scope).clone();
        let (mut premises, mut guard): (Vec<usize>, _) = (clause.source().into_iter().collect(), clause.guard.clone());
        for (position, atom) in clause.body.iter().enumerate().skip(1) {
            let premise = self.add_premise(atom.predicate, &params[atom.predicate])?;
            premises.push(premise);
            for (at, (arg, param)) in atom.args.iter().zip(&params[atom.predicate]).enumerate() {
                let is_new = arg.is_var() && !scope.contains_key(arg);
                let slot =
                    if is_new { arg.clone() } else { Term::fresh("join", (position << 16 | at) as u64, arg.sort()) };
                guard.push(slot.equals(arg));
                scope.insert(slot, self.states[premise].scope.get(param)?.clone());
            }
        }
        let mut background = self.world.gates.constant(true);
        if let Some(source) = clause.source() {
            // Each sampled state meets the axioms, and they are most of a guard's gates.

            let assumed: Vec<Term> = guard.extract_if(.., |part| axioms.contains(part)).collect();
            let assumed = self.world.formula(&self.bounds.guarded(&Term::all(assumed)), &mut scope)?;
            let is_least = self.is_least(source, &params[source], axioms)?;
            background = self.world.gates.and(assumed, is_least);
        }
        let in_range = Term::all(clause.terms().map(|term| self.bounds.in_range(term)));
        let guard = self.bounds.guarded(&Term::all(guard)).nnf();
        let (mut locals, mut undefined) = (Vec::new(), Vec::new());
        for local in clause.variables() {
            if !scope.contains_key(&local) {
                scope.insert(local.clone(), self.world.variable(local.sort(), &mut locals)?);
                undefined.extend(local.sort().is_array().then_some(local));
            }
        }
        self.define_arrays(&guard, undefined, &mut scope)?;
        let mut conditions = Vec::new();
        for formula in [&guard, &in_range, order] {
            conditions.push(self.world.formula(formula, &mut scope)?);
        }
        let mut head = None;
        if let Some(atom) = &clause.head {
            let (mut next, mut wires) = (self.symbols.clone(), Vec::new());
            for (arg, param) in atom.args.iter().zip(&params[atom.predicate]) {
                let value = self.world.term(&self.bounds.guarded(arg), &mut scope)?;
                conditions.push(self.world.as_inputs(&value, arg.sort(), &mut wires)?);
                next.insert(param.clone(), value);
            }
            head = Some(self.add_state(atom.predicate, next, wires.into_iter()));
        }
        Some(Step { premises, head, guard: self.world.gates.all(conditions), background, locals })
    }

    /// Breaks the symmetry of a predicate's state. An order that the axioms speak of goes first, which fixes it.
    fn is_least(&mut self, predicate: usize, params: &[Term], axioms: &[Term]) -> Option<Wire> {
        let is_order = |param: &Term| {
            matches!(&index_sorts(param.sort())[..], [first, second, ..] if first == second)
                && axioms.iter().any(|axiom| axiom.contains(param))
        };
        let (orders, others): (Vec<&Term>, Vec<&Term>) = params.iter().partition(|param| is_order(param));
        let value = |param: &Term| Some((self.states[predicate].scope.get(param)?.clone(), param.sort().clone()));
        let values: Vec<_> = orders.into_iter().chain(others).map(value).collect::<Option<_>>()?;
        Some(self.world.is_least(&values))
    }

    /// Gives each local array the cells that the guard forces, after the arrays that those depend on.
    fn define_arrays(&mut self, guard: &Term, mut undefined: Vec<Term>, scope: &mut Scope) -> Option<()> {
        while !undefined.is_empty() {
            let is_ready = |array: &Term| {
                definitions(guard, array, &undefined).len()
                    == definitions(guard, array, std::slice::from_ref(array)).len()
            };
            let next = undefined.iter().position(is_ready).unwrap_or(0);
            let found = definitions(guard, &undefined[next], &undefined);
            let array = undefined.remove(next);
            let mut table = scope.get(&array)?.clone();
            for definition in &found {
                for cells in choices(&self.sizes(&definition.binders)?) {
                    table = self.defined(&table, &array, definition, &cells, scope)?;
                }
            }
            scope.insert(array, table);
        }
        Some(())
    }

    fn defined(
        &mut self,
        table: &Wires,
        array: &Term,
        definition: &Definition,
        cells: &[usize],
        scope: &mut Scope,
    ) -> Option<Wires> {
        let mut conditions = self.presence(&definition.binders, cells)?;
        self.world.bind(&definition.binders, cells, scope)?;
        conditions.push(self.world.formula(&definition.condition, scope)?);
        let condition = self.world.gates.all(conditions);
        let value = self.world.term(&definition.value, scope)?;
        let indices: Vec<Wires> =
            definition.indices.iter().map(|it| self.world.term(it, scope)).collect::<Option<_>>()?;
        self.world.updated(table, array.sort(), &indices, condition, &value)
    }

    /// How many cells each binder ranges over.
    pub fn sizes(&self, binders: &[Term]) -> Option<Vec<usize>> {
        let sizes: Vec<usize> = binders.iter().map(|binder| self.bounds.size(binder.sort())).collect();
        let count = sizes.iter().fold(1usize, |all, &size| all.saturating_mul(size));
        (1..=MOST_INSTANCES).contains(&count).then_some(sizes)
    }

    /// For each binder, whether the instance has its cell.
    pub fn presence(&self, binders: &[Term], cells: &[usize]) -> Option<Vec<Wire>> {
        binders.iter().zip(cells).map(|(binder, &cell)| self.world.is_present(binder.sort(), cell)).collect()
    }

    /// The literal, which is false wherever it would read outside the cells.
    fn restricted(&self, literal: &Term) -> Term {
        self.bounds.in_range(literal).and(&self.bounds.guarded(literal))
    }

    pub fn ground(&mut self, state: usize, literal: &Term) -> Option<Rc<Grounded>> {
        if let Some(known) = self.states[state].grounded.get(literal) {
            return Some(known.clone());
        }
        let (binders, restricted) = (binders_of(literal), self.restricted(literal));
        let (sizes, scope, mut wires) = (self.sizes(&binders)?, &mut self.states[state].scope, Vec::new());
        for cells in choices(&sizes) {
            self.world.bind(&binders, &cells, scope)?;
            wires.push(self.world.formula(&restricted, scope)?);
        }
        let grounded = Rc::new(Grounded { binders, sizes, wires });
        self.states[state].grounded.insert(literal.clone(), grounded.clone());
        Some(grounded)
    }

    /// The instances of a lemma on a state, but for those that hold trivially.
    pub fn instances(&mut self, state: usize, lemma: &Lemma) -> Option<Vec<GroundCube>> {
        let mut literals = Vec::new();
        for literal in lemma.cube() {
            let grounded = self.ground(state, &literal)?;
            literals.push((grounded.places(&lemma.binders), grounded));
        }
        let (truth, mut cubes) = (self.world.gates.constant(true), Vec::new());
        for cells in choices(&self.sizes(&lemma.binders)?) {
            let mut wires: Vec<Wire> = literals.iter().map(|(places, literal)| literal.at(places, &cells)).collect();
            if !wires.iter().any(|&wire| wire == !truth || wires.contains(&!wire)) {
                wires.extend(self.presence(&lemma.binders, &cells)?);
                wires.retain(|&wire| wire != truth);
                cubes.push(GroundCube { cells, wires });
            }
        }
        Some(cubes)
    }

    /// Wires that can all be true just if the lemma is false of the state. The SAT check chooses the binders' cells.
    pub fn violation(&mut self, state: usize, lemma: &Lemma) -> Option<Vec<Wire>> {
        let mut wires = Vec::new();
        for binder in &lemma.binders {
            if !self.witnesses.contains_key(binder) {
                let cell = self.world.variable(binder.sort(), &mut Vec::new())?;
                let is_cell = self.bounds.is_cell(binder);
                let is_cell = self.world.formula(&is_cell, &mut Scope::from([(binder.clone(), cell.clone())]))?;
                self.witnesses.insert(binder.clone(), (cell, is_cell));
            }
            let (cell, is_cell) = self.witnesses.get(binder)?.clone();
            self.states[state].scope.insert(binder.clone(), cell);
            wires.push(is_cell);
        }
        for literal in lemma.cube() {
            wires.push(self.world.formula(&self.restricted(&literal), &mut self.states[state].scope)?);
        }
        Some(wires)
    }

    /// The lemma's clause about these cells alone.
    pub fn clause_at(&self, lemma: &Lemma, cells: &[usize]) -> Term {
        let value =
            |binder: &Term, cell: usize| Some(Term::constant(self.bounds.cells.get(binder.sort())?.get(cell)?.clone()));
        let values: Substitution = lemma
            .binders
            .iter()
            .zip(cells)
            .filter_map(|(binder, &cell)| Some((binder.clone(), value(binder, cell)?)))
            .collect();
        Term::all(lemma.cube()).substitute(&values).negated().nnf()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_count_like_digits() {
        assert_eq!(choices(&[2, 3]).skip(2).take(2).collect::<Vec<_>>(), [[0, 2], [1, 0]]);
        assert_eq!(choices(&[]).count(), 1);
    }
}
