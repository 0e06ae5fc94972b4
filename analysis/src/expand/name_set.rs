//! Sets of names with their meanings: what a library exports, and what an import brings.

use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::environment::Meaning;
use super::standard::Standard;
use super::tables::Table;
use crate::ir::Family;
use crate::syntax::Symbol;

/// A standard library has thousands of names, so it is held as a view of its table, never copied.
#[derive(Clone, Debug, Default)]
pub(super) struct NameSet {
    named: IndexMap<Symbol, Meaning, FxBuildHasher>,
    views: Vec<View>,
    /// It may hold further names, which are not known.
    pub is_open: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct View {
    table: Table,
    prefix: String,
    /// The names that are left out, without the prefix.
    hidden: FxHashSet<Symbol>,
}

type Meanings = Arc<[(Symbol, Meaning)]>;

impl NameSet {
    pub fn of_table(table: Table) -> NameSet {
        let view = View { table, prefix: String::new(), hidden: FxHashSet::default() };
        NameSet { views: vec![view], ..NameSet::default() }
    }

    /// Some built-in forms, which no table need hold.
    pub fn of_forms(names: &[&str], family: Family) -> NameSet {
        let form =
            |&name: &&str| (name.into(), Meaning::Standard(Standard::named(name.into(), family)));
        NameSet { named: names.iter().map(form).collect(), ..NameSet::default() }
    }

    /// The exports of a library that was not found.
    pub fn unknown() -> NameSet {
        NameSet { is_open: true, ..NameSet::default() }
    }

    pub fn get(&self, name: Symbol) -> Option<Meaning> {
        let in_views = || self.views.iter().rev().find_map(|view| view.get(name));
        self.named.get(&name).copied().or_else(in_views)
    }

    /// Whether it shows a standard library.
    pub fn has_tables(&self) -> bool {
        !self.views.is_empty()
    }

    pub fn insert(&mut self, name: Symbol, meaning: Meaning) {
        self.named.insert(name, meaning);
    }

    /// Adds names of which nothing is known. They hide any built-ins of the same names.
    pub fn hiding(mut self, names: impl IntoIterator<Item = Symbol>) -> NameSet {
        self.named.extend(names.into_iter().map(|name| (name, Meaning::Unknown(name))));
        self
    }

    pub fn remove(&mut self, name: Symbol) {
        self.named.swap_remove(&name);
        for view in &mut self.views {
            view.hidden.extend(view.unprefixed(name));
        }
    }

    /// Adds names, which hide those that are here already.
    pub fn extend(&mut self, other: NameSet) {
        self.named.extend(other.named);
        for view in other.views {
            self.views.retain(|earlier| *earlier != view);
            self.views.push(view);
        }
        self.is_open |= other.is_open;
    }

    pub fn prefixed(mut self, prefix: &str) -> NameSet {
        let rename = |(name, meaning)| (Symbol::from(&format!("{prefix}{name}")), meaning);
        self.named = self.named.into_iter().map(rename).collect();
        self.views.iter_mut().for_each(|view| view.prefix.insert_str(0, prefix));
        self
    }

    /// The names that do not come from a standard library's table.
    pub fn named(&self) -> impl Iterator<Item = (Symbol, Meaning)> + '_ {
        self.named.iter().map(|(&name, &meaning)| (name, meaning))
    }

    /// Every name with its meaning. Where a name comes twice, the first counts.
    pub fn entries(&self) -> Vec<(Symbol, Meaning)> {
        let mut entries: Vec<_> = self.named().collect();
        for view in self.views.iter().rev() {
            let all = meanings(view.table);
            let shown = all.iter().filter(|(name, _)| !view.hidden.contains(name));
            entries.extend(shown.map(|&(name, meaning)| match view.prefix.as_str() {
                "" => (name, meaning),
                prefix => (Symbol::from(&format!("{prefix}{name}")), meaning),
            }));
        }
        entries
    }
}

/// All that a table holds. It is kept, as completion asks for it at every keystroke.
fn meanings(table: Table) -> Meanings {
    static KEPT: Mutex<Vec<(Table, Meanings)>> = Mutex::new(Vec::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, meanings)) = kept.iter().find(|(other, _)| *other == table) {
        return Arc::clone(meanings);
    }
    let meaning = |(name, entry)| (name, Meaning::Standard(Standard::of_entry(entry)));
    let meanings: Meanings = table.entries().map(meaning).collect();
    kept.push((table, Arc::clone(&meanings)));
    meanings
}

impl View {
    fn get(&self, name: Symbol) -> Option<Meaning> {
        let name = self.unprefixed(name).filter(|name| !self.hidden.contains(name))?;
        self.table.get(name).map(|entry| Meaning::Standard(Standard::of_entry(entry)))
    }

    fn unprefixed(&self, name: Symbol) -> Option<Symbol> {
        if self.prefix.is_empty() {
            return Some(name);
        }
        name.as_str().strip_prefix(&self.prefix).map(Symbol::from)
    }
}
