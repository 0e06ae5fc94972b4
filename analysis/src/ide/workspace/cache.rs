//! Results that outlive the snapshot which made them.

use std::hash::Hash;
use std::sync::{Arc, Mutex, Weak};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lock;

/// The last result for each key, which may be out of date: the caller must check it.
///
/// A result can be found for as long as anybody holds it. The cache itself holds only the newest,
/// up to a total weight, so its memory is bounded however many files there are.
pub(super) struct Cache<K, V> {
    most_weight: usize,
    entries: Mutex<Entries<K, V>>,
}

struct Entries<K, V> {
    all: FxHashMap<K, Weak<V>>,
    /// Each with its weight, the oldest first.
    held: IndexMap<K, (Arc<V>, usize), FxBuildHasher>,
    weight: usize,
}

impl<K: Copy + Eq + Hash, V> Cache<K, V> {
    pub fn new(most_weight: usize) -> Self {
        let (all, held, weight) = Default::default();
        Cache { most_weight, entries: Mutex::new(Entries { all, held, weight }) }
    }

    pub fn get(&self, key: K) -> Option<Arc<V>> {
        lock(&self.entries).all.get(&key)?.upgrade()
    }

    /// Every result that still exists.
    pub fn values(&self) -> Vec<Arc<V>> {
        let mut entries = lock(&self.entries);
        entries.all.retain(|_, value| value.strong_count() > 0);
        entries.all.values().filter_map(Weak::upgrade).collect()
    }

    /// Stores a result, or marks it as just used.
    pub fn put(&self, key: K, value: &Arc<V>, weight: usize) {
        // Declared first, so that the slow work of freeing comes after the lock is released.
        let mut dropped = Vec::new();
        let mut entries = lock(&self.entries);
        entries.all.insert(key, Arc::downgrade(value));
        dropped.extend(entries.held.shift_remove(&key));
        entries.weight -= dropped.first().map_or(0, |(_, weight)| *weight);
        while entries.weight + weight > self.most_weight
            && let Some((_, oldest)) = entries.held.shift_remove_index(0)
        {
            entries.weight -= oldest.1;
            dropped.push(oldest);
        }
        entries.held.insert(key, (value.clone(), weight));
        entries.weight += weight;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_its_weight_a_cache_keeps_only_what_others_hold() {
        let (cache, held) = (Cache::new(10), Arc::new("held"));
        cache.put(0, &held, 4);
        for (key, value) in [(1, "old"), (2, "newer"), (3, "newest")] {
            cache.put(key, &Arc::new(value), 4);
        }
        let found = [0, 1, 2, 3].map(|key| cache.get(key).map(|value| *value));
        assert_eq!(found, [Some("held"), None, Some("newer"), Some("newest")]);
    }
}
