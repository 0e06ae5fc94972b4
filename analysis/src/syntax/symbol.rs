//! Interned names.
//!
//! The `ustr` crate does this job with tables of 8 MB, of which each new name touches another
//! page: a tenth of the time to a new server's first answer. These tables start empty.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Mutex, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// A name that is cheap to copy, compare and hash. It orders and hashes by its text, so nothing
/// depends on when it was first seen. It lives as long as the process.
#[derive(Clone, Copy)]
pub(crate) struct Symbol(&'static Entry);

struct Entry {
    hash: u64,
    text: Box<str>,
}

/// Threads that read at once seldom want the same shard.
const SHARDS: usize = 16;

static INTERNED: [Mutex<HashTable<Symbol>>; SHARDS] =
    [const { Mutex::new(HashTable::new()) }; SHARDS];

impl Symbol {
    pub fn from(text: &str) -> Symbol {
        let hash = FxBuildHasher.hash_one(text);
        let shard = &INTERNED[(hash >> 32) as usize % SHARDS];
        let mut table = shard.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = table.entry(hash, |known| known.as_str() == text, |known| known.0.hash);
        *entry
            .or_insert_with(|| Symbol(Box::leak(Box::new(Entry { hash, text: text.into() }))))
            .get()
    }

    pub fn as_str(&self) -> &'static str {
        &self.0.text
    }

    pub fn precomputed_hash(self) -> u64 {
        self.0.hash
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Symbol {
        Symbol::from(text)
    }
}

impl From<String> for Symbol {
    fn from(text: String) -> Symbol {
        Symbol::from(&text)
    }
}

impl Default for Symbol {
    fn default() -> Symbol {
        Symbol::from("")
    }
}

impl std::ops::Deref for Symbol {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl PartialEq<str> for Symbol {
    fn eq(&self, text: &str) -> bool {
        self.as_str() == text
    }
}

impl PartialEq<&str> for Symbol {
    fn eq(&self, text: &&str) -> bool {
        self.as_str() == *text
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> std::cmp::Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl std::fmt::Display for Symbol {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.as_str().fmt(out)
    }
}

impl std::fmt::Debug for Symbol {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Debug::fmt(self.as_str(), out)
    }
}
