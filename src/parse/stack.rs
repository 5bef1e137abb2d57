//! The assertion stack: `push`, `pop` and `reset-assertions`.

use super::{horn::Stores, scope::Scope};

/// All that `push` saves.
#[derive(Clone, Default)]
pub struct Level {
    scope: Scope,
    stores: Stores,
}

impl Level {
    /// Puts this level back, or with `keeps_declarations`, only its constraints.
    pub fn restore(self, scope: &mut Scope, stores: &mut Stores, keeps_declarations: bool) {
        // In Z3 a rule outlives the level that it was stated on.
        if stores.stated.are_rules && stores.stated.count > self.stores.stated.count {
            scope.problem.constraints.truncate(stores.stated.count);
        } else if keeps_declarations {
            scope.problem.constraints = self.scope.problem.constraints;
            scope.problem.assumptions = self.scope.problem.assumptions;
            stores.stated = self.stores.stated;
        } else {
            let format = scope.problem.format;
            (*scope, *stores) = (self.scope, self.stores);
            scope.problem.format = format;
        }
    }
}

/// Saved levels, each with the number of times that it was pushed.
#[derive(Default)]
pub struct Stack(Vec<(Level, u64)>);

impl Stack {
    pub fn depth(&self) -> u64 {
        self.0.iter().map(|(_, times)| times).sum()
    }

    pub fn push(&mut self, scope: &Scope, stores: &Stores, times: u32) {
        if times > 0 {
            self.0.push((Level { scope: scope.clone(), stores: stores.clone() }, times.into()));
        }
    }

    /// The level that `times` pops lead back to; `None` for zero, or for more than the depth.
    pub fn pop(&mut self, mut times: u64) -> Option<Level> {
        while times > 0 {
            let (level, pushed) = self.0.pop()?;
            if pushed > times {
                self.0.push((level.clone(), pushed - times));
            }
            if pushed >= times {
                return Some(level);
            }
            times -= pushed;
        }
        None
    }

    /// Takes the assertions out of each level, as Z3's `reset-assertions` does.
    pub fn forget_assertions(&mut self) {
        for (level, _) in &mut self.0 {
            Level::default().restore(&mut level.scope, &mut level.stores, true);
        }
    }
}
