//! The residuals of the examples, compiled to test many candidates.

use super::examples::{Examples, Place};
use crate::term::{Evaluator, Slot, Value};

/// Each is compiled when it is first tested.
#[derive(Default)]
pub struct Residuals {
    evaluator: Evaluator,
    compiled: Vec<Option<(Slot, Vec<Slot>)>>,
}

impl Residuals {
    /// Whether a residual holds, given the result at each point, and `call` for any other arguments.
    pub fn holds(
        &mut self,
        examples: &Examples,
        number: usize,
        result: impl Fn(Place) -> Value,
        call: &mut dyn FnMut(usize, &[Value]) -> Value,
    ) -> bool {
        let (residual, evaluator) = (&examples.residuals[number], &mut self.evaluator);
        self.compiled.resize(examples.residuals.len(), None);
        let (formula, slots) = self.compiled[number].get_or_insert_with(|| {
            let slots = residual.places.iter().map(|(_, variable)| evaluator.compile(variable)).collect();
            (evaluator.compile(&residual.formula), slots)
        });
        evaluator.forget();
        for (&(place, _), &slot) in residual.places.iter().zip(slots.iter()) {
            evaluator.set(slot, result(place));
        }
        evaluator.value_with(*formula, call).is_true()
    }
}
