//! Where a term is looked up before it is built.
//!
//! An application is listed at its newest argument, and only leaves stand in a global table. That argument was just
//! used, so it is in the cache, and it seldom has another application. One table for all terms would cost a cache miss
//! for each term built and each dropped.

use hashbrown::HashTable;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

type Entry<T> = (u64, Weak<T>);

enum Entries<T> {
    One(Entry<T>),
    Many(Option<Box<HashTable<Entry<T>>>>),
}

/// Items by their hash. It keeps none alive; an item must call [`Interner::forget`] when it is dropped.
pub struct Interner<T>(Mutex<Entries<T>>);

impl<T> Interner<T> {
    pub const fn new() -> Self {
        Interner(Mutex::new(Entries::Many(None)))
    }

    fn entries(&self) -> MutexGuard<'_, Entries<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The item that `key` describes, which is built if there is none.
    #[inline]
    pub fn intern<K>(&self, hash: u64, key: K, matches: impl Fn(&T, &K) -> bool, build: impl FnOnce(K) -> T) -> Arc<T> {
        // Dropping an item takes the lock, so those that only share the hash must outlive it.
        let mut namesakes = Vec::new();
        let mut entries = self.entries();
        let mut matching = |entry: &Entry<T>| {
            let item = if entry.0 == hash { entry.1.upgrade()? } else { return None };
            if matches(&item, &key) {
                return Some(item);
            }
            namesakes.push(item);
            None
        };
        let found = match &*entries {
            Entries::One(entry) => matching(entry),
            Entries::Many(Some(table)) => table.iter_hash(hash).find_map(matching),
            Entries::Many(None) => None,
        };
        if let Some(item) = found {
            return item;
        }
        let item = Arc::new(build(key));
        entries.insert((hash, Arc::downgrade(&item)));
        item
    }

    /// Removes the entry of an item that is being dropped, which would otherwise keep its memory.
    pub fn forget(&self, hash: u64, item: &T) {
        let is_its = |entry: &Entry<T>| std::ptr::eq(entry.1.as_ptr(), item);
        let mut entries = self.entries();
        match &mut *entries {
            Entries::One(entry) if is_its(entry) => *entries = Entries::Many(None),
            Entries::Many(Some(table)) => drop(table.find_entry(hash, is_its).map(|entry| entry.remove().0)),
            _ => {}
        }
    }
}

impl<T> Entries<T> {
    fn insert(&mut self, entry: Entry<T>) {
        let mut table = match std::mem::replace(self, Entries::Many(None)) {
            Entries::Many(None) => return *self = Entries::One(entry),
            Entries::Many(Some(table)) => table,
            Entries::One(first) => {
                let mut table = Box::new(HashTable::new());
                table.insert_unique(first.0, first, |entry| entry.0);
                table
            }
        };
        table.insert_unique(entry.0, entry, |entry| entry.0);
        *self = Entries::Many(Some(table));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_that_share_a_hash_stay_apart() {
        let interner = Interner::new();
        let intern = |key: u32| interner.intern(u64::from(key % 2), key, |item, key| item == key, |key| key);
        let items: Vec<Arc<u32>> = (0..9).map(intern).collect();
        assert!((0..9).all(|key| Arc::ptr_eq(&intern(key), &items[key as usize])));
    }

    #[test]
    fn a_forgotten_item_leaves_no_entry_and_takes_no_other_along() {
        for count in [1, 3] {
            let interner = Interner::new();
            let items: Vec<Arc<u32>> = (0..count).map(|key| interner.intern(7, key, u32::eq, |key| key)).collect();
            interner.forget(7, &items[0]);
            assert!(items.iter().all(|item| Arc::weak_count(item) == usize::from(**item != 0)));
        }
    }
}
