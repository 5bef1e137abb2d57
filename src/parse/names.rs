//! A table of the names that a script binds.

use crate::term::{Map, Op};
use std::{borrow::Borrow, hash::Hash};

/// It knows whether any name is that of a common operator. Mostly none is, and an application then needs no lookup.
#[derive(Clone)]
pub struct Names<K, T> {
    meanings: Map<K, T>,
    may_hide_operator: bool,
}

impl<K, T> Default for Names<K, T> {
    fn default() -> Self {
        Names::with_capacity(0)
    }
}

impl<K, T> Names<K, T> {
    pub fn with_capacity(names: usize) -> Self {
        Names { meanings: Map::with_capacity_and_hasher(names, Default::default()), may_hide_operator: false }
    }

    pub fn may_hide_operator(&self) -> bool {
        self.may_hide_operator
    }
}

impl<K: Borrow<str> + Hash + Eq, T> Names<K, T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.meanings.get(name)
    }

    pub fn contains(&self, name: &str) -> bool {
        self.meanings.contains_key(name)
    }

    /// Returns what the name meant before.
    pub fn insert(&mut self, name: K, meaning: T) -> Option<T> {
        self.may_hide_operator |= Op::common(name.borrow()).is_some();
        self.meanings.insert(name, meaning)
    }

    /// Takes back the latest [`Names::insert`] that is still in force, given its result.
    pub fn restore(&mut self, name: &str, earlier: Option<T>) {
        let Some(earlier) = earlier else { return drop(self.meanings.pop()) };
        if let Some(meaning) = self.meanings.get_mut(name) {
            *meaning = earlier;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bindings_are_taken_back_in_reverse() {
        let mut names: Names<String, i32> = Names::default();
        let earlier = [("x", 1), ("y", 2), ("x", 3)].map(|(name, meaning)| names.insert(name.into(), meaning));
        assert_eq!((names.get("x"), earlier), (Some(&3), [None, None, Some(1)]));
        names.restore("x", Some(1));
        names.restore("y", None);
        assert_eq!((names.get("x"), names.contains("y"), names.may_hide_operator()), (Some(&1), false, false));
        names.insert("and".into(), 4);
        assert!(names.may_hide_operator());
    }
}
