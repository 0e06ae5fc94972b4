//! The names that each standard library exports, as the real implementations list them.
//!
//! `library/names/generate/tables.py` writes two sorted files for each group of libraries, with
//! tabs between the columns. They are searched as they stand, so they cost nothing at start-up.
//!
//! - `GROUP-libraries.txt`: a library; then itself and the smaller libraries that it includes whole.
//! - `GROUP.txt`: a name; the libraries that hold it; `macro`, `value` or an arity such as `1-2` or
//!   `0-`, followed by Racket's keywords or `*` for any; then the binding's family and own name,
//!   where these differ.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::ir::{Arity, Builtin, Family};
use crate::syntax::Symbol;

/// The exports of one library.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    group: &'static Group,
    /// The libraries whose lines in the group's file make up this one, with commas between.
    parts: &'static str,
}

/// What a library means by a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    /// The binding's own name. One that a better-known library also uses, for something else, is
    /// qualified, as `srfi/43:vector-map` is, so that it is not taken for the other.
    pub name: Symbol,
    pub family: Family,
    pub kind: EntryKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EntryKind {
    Procedure(Option<Arity>),
    Macro,
    Value,
}

/// The library that a module of this family means by a name such as `scheme base`, `srfi 1`,
/// `srfi srfi-1`, `srfi :1 lists`, `ice-9 match`, `rnrs`, `racket/list`, `htdp/bsl` or `#%kernel`.
pub(crate) fn table(family: Family, library: &str) -> Option<Table> {
    let is_racket = family == Family::Racket || matches!(library, "r5rs" | "sicp");
    let groups = [if is_racket { &RACKET } else { &GUILE }, &SCHEME];
    let find = |name: &str| {
        let within = |group: &'static Group| {
            Some(Table { group, parts: rows(group.libraries, name).next()? })
        };
        groups.into_iter().find_map(within)
    };
    find(library).or_else(|| match library.strip_prefix("srfi") {
        // Guile's `(srfi srfi-171 meta)` is a library of its own, unlike `(srfi :1 lists)`.
        Some(rest) if rest.starts_with(" srfi-") && rest[1..].contains(' ') => None,
        Some(rest) if rest.split_whitespace().count() > 2 => None,
        Some(rest) => {
            let number = rest.split([' ', '-', ':']).find(|word| !matches!(*word, "" | "srfi"))?;
            find(&format!("srfi {number}"))
        }
        // This is CHICKEN's name for R5RS.
        None if library == "scheme" => find("scheme r5rs"),
        None => None,
    })
}

/// The names of a file that imports nothing. For plain Scheme, these are all that Guile, Chez
/// Scheme, MIT Scheme or CHICKEN offers, with those of SICP.
pub(crate) fn default_table(family: Family) -> Table {
    let library = match family {
        Family::Scheme => "#plain",
        Family::R6rs => "chezscheme",
        Family::Guile => "guile",
        Family::Racket => "racket",
    };
    table(family, library).expect("each family's default library has a table")
}

/// Whether a built-in procedure of Racket's is known not to take a keyword.
pub(crate) fn refuses_keyword(builtin: Builtin, keyword: Symbol) -> bool {
    let refuses = |kind: &str| {
        arity(kind).is_some() && !kind.split(' ').any(|taken| taken == "*" || keyword == taken)
    };
    let kinds = rows(RACKET.names, &builtin.name).filter_map(|row| row.split('\t').nth(1));
    builtin.family == Family::Racket && kinds.map(refuses).reduce(|all, it| all && it) == Some(true)
}

impl Table {
    pub fn get(self, name: Symbol) -> Option<Entry> {
        thread_local! {
            /// Modules ask for the same few names again and again.
            static FOUND: RefCell<FxHashMap<(*const str, Symbol), Option<Entry>>> = RefCell::default();
        }
        let search = || rows(self.group.names, &name).find_map(|row| self.entry(name, row));
        FOUND.with_borrow_mut(|found| *found.entry((self.parts, name)).or_insert_with(search))
    }

    /// Every export, in the order of the names.
    pub fn entries(self) -> impl Iterator<Item = (Symbol, Entry)> {
        self.group.names.lines().filter_map(move |line| {
            let (name, row) = line.split_once('\t').filter(|(_, row)| self.holds(row))?;
            let name = Symbol::from(name);
            Some((name, self.entry(name, row)?))
        })
    }

    fn holds(self, row: &str) -> bool {
        let holders = row.split('\t').next().unwrap_or(row);
        holders.split(',').any(|holder| self.parts.split(',').any(|part| part == holder))
    }

    fn entry(self, name: Symbol, row: &str) -> Option<Entry> {
        let mut columns = self.holds(row).then(|| row.split('\t').skip(1))?;
        let kind = match columns.next()? {
            "macro" => EntryKind::Macro,
            "value" => EntryKind::Value,
            // Another implementation, or a library such as SLIB, may give it other arguments.
            _ if self.parts.starts_with("#plain") && row.starts_with("#plain") => {
                EntryKind::Procedure(None)
            }
            range => EntryKind::Procedure(arity(range)),
        };
        let family = match columns.next() {
            Some("scheme") => Family::Scheme,
            Some("r6rs") => Family::R6rs,
            Some("guile") => Family::Guile,
            _ => self.group.family,
        };
        Some(Entry { name: columns.next().map_or(name, Symbol::from), family, kind })
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.group.family == other.group.family && self.parts == other.parts
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Table({})", self.parts)
    }
}

struct Group {
    family: Family,
    libraries: &'static str,
    names: &'static str,
}

macro_rules! group {
    ($family:ident, $file:literal) => {
        Group {
            family: Family::$family,
            libraries: include_str!(concat!("../../library/names/", $file, "-libraries.txt")),
            names: include_str!(concat!("../../library/names/", $file, ".txt")),
        }
    };
}

static SCHEME: Group = group!(Scheme, "scheme");
static GUILE: Group = group!(Guile, "guile");
static RACKET: Group = group!(Racket, "racket");

fn arity(range: &str) -> Option<Arity> {
    let (least, most) = range.split(' ').next()?.split_once('-')?;
    Some(Arity { least: least.parse().ok()?, most: most.parse().ok() })
}

/// What follows the key on each line of a sorted file whose first column is that key.
fn rows(file: &'static str, key: &str) -> impl Iterator<Item = &'static str> {
    let bytes = file.as_bytes();
    let (mut low, mut high) = (0, bytes.len());
    while low < high {
        let middle = low + (high - low) / 2;
        let start = bytes[..middle].iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        if &bytes[start..] < key.as_bytes() {
            low = bytes[middle..]
                .iter()
                .position(|&byte| byte == b'\n')
                .map_or(high, |at| middle + at + 1);
        } else {
            high = start;
        }
    }
    file[low..].lines().map_while(move |line| line.strip_prefix(key)?.strip_prefix('\t'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(family: Family, library: &str, name: &str, wanted: &str) {
        let entry = table(family, library).unwrap().get(name.into());
        let found = entry.map_or("absent".into(), |Entry { name, family, kind }| match kind {
            EntryKind::Procedure(Some(Arity { least, most })) => {
                format!("{family:?} {name} {least} {most:?}")
            }
            other => format!("{family:?} {name} {other:?}"),
        });
        assert_eq!(found, wanted);
    }

    #[test]
    fn libraries_give_kinds_and_arities() {
        check(Family::Racket, "racket/base", "first", "absent");
        check(Family::Racket, "racket", "first", "Racket first 1 Some(1)");
        check(Family::Racket, "racket", "sort", "Racket sort 2 Some(2)");
        check(Family::Racket, "racket", "null", "Racket null Value");
        check(Family::Racket, "sicp", "cons-stream", "Scheme cons-stream Macro");
        check(Family::Guile, "srfi srfi-1", "fold", "Scheme fold 3 None");
        check(Family::R6rs, "srfi :1 lists", "fold", "Scheme fold 3 None");
        check(Family::Scheme, "#plain", "hashq-ref", "Guile hashq-ref Procedure(None)");
    }

    #[test]
    fn racket_keeps_its_libraries_to_itself() {
        assert!(table(Family::Racket, "json").is_some());
        assert!(table(Family::Guile, "json").is_none());
    }

    #[test]
    fn a_part_of_a_srfi_is_not_the_srfi() {
        assert!(table(Family::Guile, "srfi srfi-171 meta").is_none());
        assert!(table(Family::R6rs, "srfi :23 error tricks").is_none());
    }

    #[test]
    fn a_clashing_name_is_qualified() {
        check(Family::Scheme, "srfi 43", "vector-map", "Scheme srfi/43:vector-map 1 None");
        check(Family::Racket, "htdp/bsl", "member", "Racket htdp:member 2 Some(2)");
    }

    #[test]
    fn the_search_finds_every_name() {
        for family in [Family::Scheme, Family::R6rs, Family::Guile, Family::Racket] {
            let table = default_table(family);
            assert!(table.entries().count() > 1500);
            table.entries().for_each(|(name, entry)| assert_eq!(table.get(name), Some(entry)));
        }
    }
}
