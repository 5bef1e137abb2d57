//! Where a term is looked up before it is built.
//!
//! An application is listed at its newest argument, and only leaves stand in a global table. That argument was just
//! used, so it is in the cache, and it seldom has another application. One table for all terms would cost a cache miss
//! for each term built and each dropped.

use hashbrown::HashTable;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Half of an item's hash, which leaves room for the tag of [`Entries`].
type Mark = u32;
type Entry<T> = (Mark, Weak<T>);

enum Entries<T> {
    None,
    One(Mark, Weak<T>),
    /// One cache line.
    Few(Box<[Option<Entry<T>>; 4]>),
    Many(Box<HashTable<Entry<T>>>),
}

/// A table takes its buckets from the low bits of a hash, and its tags from the high ones.
fn table_hash(mark: Mark) -> u64 {
    u64::from(mark) << 32 | u64::from(mark)
}

/// Items by their hash. It keeps none alive; an item must call [`Interner::forget`] when it is dropped.
pub struct Interner<T>(Mutex<Entries<T>>);

impl<T> Interner<T> {
    pub const fn new() -> Self {
        Interner(Mutex::new(Entries::None))
    }

    fn entries(&self) -> MutexGuard<'_, Entries<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The item that `key` describes, which is built if there is none.
    #[inline]
    pub fn intern<K>(&self, hash: u64, key: K, matches: impl Fn(&T, &K) -> bool, build: impl FnOnce(K) -> T) -> Arc<T> {
        // Dropping an item takes the lock, so those that only share the hash must outlive it.
        let mut namesakes = Vec::new();
        let (mut entries, wanted) = (self.entries(), hash as Mark);
        let mut matching = |mark: Mark, item: &Weak<T>| {
            let item = if mark == wanted { item.upgrade()? } else { return None };
            if matches(&item, &key) {
                return Some(item);
            }
            namesakes.push(item);
            None
        };
        let found = match &*entries {
            Entries::None => None,
            Entries::One(mark, item) => matching(*mark, item),
            Entries::Few(slots) => slots.iter().flatten().find_map(|(mark, item)| matching(*mark, item)),
            Entries::Many(table) => table.iter_hash(table_hash(wanted)).find_map(|(mark, item)| matching(*mark, item)),
        };
        if let Some(item) = found {
            return item;
        }
        let item = Arc::new(build(key));
        entries.insert((wanted, Arc::downgrade(&item)));
        item
    }

    /// Removes the entry of an item that is being dropped, which would otherwise keep its memory.
    pub fn forget(&self, hash: u64, item: &T) {
        let is_its = |entry: &Entry<T>| std::ptr::eq(entry.1.as_ptr(), item);
        let mut entries = self.entries();
        match &mut *entries {
            Entries::One(_, only) if std::ptr::eq(only.as_ptr(), item) => *entries = Entries::None,
            Entries::Few(slots) => slots.iter_mut().for_each(|slot| drop(slot.take_if(|entry| is_its(entry)))),
            Entries::Many(table) => drop(table.find_entry(table_hash(hash as Mark), is_its).map(|it| it.remove().0)),
            _ => {}
        }
    }
}

impl<T> Entries<T> {
    fn insert(&mut self, entry: Entry<T>) {
        let add = |table: &mut HashTable<Entry<T>>, entry: Entry<T>| {
            table.insert_unique(table_hash(entry.0), entry, |entry| table_hash(entry.0));
        };
        match self {
            Entries::None => *self = Entries::One(entry.0, entry.1),
            Entries::One(mark, item) => {
                *self = Entries::Few(Box::new([Some((*mark, std::mem::take(item))), Some(entry), None, None]));
            }
            Entries::Few(slots) => match slots.iter_mut().find(|slot| slot.is_none()) {
                Some(free) => *free = Some(entry),
                None => {
                    let mut table = HashTable::with_capacity(slots.len() + 1);
                    slots.iter_mut().filter_map(Option::take).chain([entry]).for_each(|entry| add(&mut table, entry));
                    *self = Entries::Many(Box::new(table));
                }
            },
            Entries::Many(table) => add(table, entry),
        }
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
        for count in [1, 3, 9] {
            let interner = Interner::new();
            let items: Vec<Arc<u32>> = (0..count).map(|key| interner.intern(7, key, u32::eq, |key| key)).collect();
            interner.forget(7, &items[0]);
            assert!(items.iter().all(|item| Arc::weak_count(item) == usize::from(**item != 0)));
        }
    }
}
