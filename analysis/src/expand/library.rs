//! The built-in procedures and macros that are written in Scheme, under `analysis/library`.
//!
//! A process pays only for what it uses. The files are indexed by their lines, without parsing;
//! each definition is read and expanded by itself when first needed, and then kept.
//!
//! So each top-level form must start in column 0, and be a `define`, a `define-syntax` with
//! `syntax-rules`, or an R7RS `define-record-type`. A free name in it means the built-in of that
//! name in the file's first family.

use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::environment::Place;
use super::macros::Macro;
use super::tree::Syntax;
use super::{Module, top_level};
use crate::ir::Family::{self, Guile, R6rs, Racket, Scheme};
use crate::ir::{Builtin, ExprKind, LambdaId, Program, Provenance};
use crate::limits::Limits;
use crate::syntax::{self, FileId, Symbol};

/// Each file, with the families that it serves. For each family, the first definition wins.
const FILES: &[(&str, &[Family])] = &[
    (include_str!("../../library/racket/forms.scm"), &[Racket]),
    (include_str!("../../library/racket/lists.scm"), &[Racket]),
    (include_str!("../../library/racket/collections.scm"), &[Racket]),
    (include_str!("../../library/racket/teaching.scm"), &[Racket]),
    (include_str!("../../library/guile.scm"), &[Guile]),
    (include_str!("../../library/r6rs.scm"), &[R6rs]),
    (include_str!("../../library/r7rs.scm"), &[Scheme, R6rs, Guile, Racket]),
    (include_str!("../../library/r7rs-strings.scm"), &[Scheme, R6rs]),
    (include_str!("../../library/srfi.scm"), &[Scheme, Guile]),
    (include_str!("../../library/common.scm"), &[Scheme, R6rs, Guile, Racket]),
];

/// One top-level form of the library.
#[derive(Debug)]
pub(super) struct Item {
    text: &'static str,
    family: Family,
    transformer: OnceLock<Arc<Macro>>,
    module: OnceLock<Box<Module>>,
}

pub(super) fn find(name: Symbol, family: Family) -> Option<&'static Item> {
    INDEX.get(&(name, family)).copied()
}

/// The first clause of a built-in procedure that is written in Scheme, and the code that holds it.
pub(crate) fn library_procedure(builtin: Builtin) -> Option<(&'static Program, LambdaId)> {
    let program =
        &find(builtin.name, builtin.family).filter(|item| !item.is_macro())?.module().program;
    let &form = program.forms.first()?;
    let ExprKind::Define { value, .. } = program.exprs[program.lambdas[form].body].kind else {
        return None;
    };
    let ExprKind::Lambda(first) = program.exprs[value].kind else { return None };
    Some((program, first))
}

/// The code of each definition that is no macro.
#[cfg(test)]
pub(crate) fn library_programs() -> impl Iterator<Item = &'static Program> {
    ITEMS.iter().filter(|(item, _)| !item.is_macro()).map(|(item, _)| &item.module().program)
}

static ITEMS: LazyLock<Vec<(Item, &[Family])>> = LazyLock::new(|| {
    let items = FILES.iter().flat_map(|&(text, families)| {
        top_level_forms(text).map(move |text| (Item::new(text, families[0]), families))
    });
    items.collect()
});

static INDEX: LazyLock<FxHashMap<(Symbol, Family), &Item>> = LazyLock::new(|| {
    let mut index = FxHashMap::default();
    for (item, families) in ITEMS.iter() {
        for name in item.names().into_iter().map(Symbol::from) {
            for &family in *families {
                index.entry((name, family)).or_insert(item);
            }
        }
    }
    index
});

impl Item {
    pub fn is_macro(&self) -> bool {
        self.text.starts_with("(define-syntax")
    }

    /// Whether it defines a variable with no sign of being a procedure.
    pub fn is_value(&self) -> bool {
        let definition = self.text.strip_prefix("(define ");
        definition.is_some_and(|rest| !rest.starts_with('(') && !rest.contains("lambda"))
    }

    /// The macro, for an item that defines one.
    pub fn transformer(&self) -> &Arc<Macro> {
        self.transformer.get_or_init(|| {
            let form = self.read();
            let transformer = form.children().last().unwrap_or(&form);
            Arc::new(Macro::of_transformer(transformer, Place::Library(self.family)))
        })
    }

    /// The item as a module of its own, for the linker to copy from.
    pub fn module(&self) -> &Module {
        self.module.get_or_init(|| Box::new(top_level::expand_library(&self.read(), self.family)))
    }

    fn new(text: &'static str, family: Family) -> Item {
        Item { text, family, transformer: OnceLock::new(), module: OnceLock::new() }
    }

    fn read(&self) -> Syntax {
        let parsed = syntax::read(FileId::LIBRARY, self.text, &Limits::default());
        Syntax::of_datum(&parsed.data[0], Provenance::Library)
    }

    /// The names that it defines.
    fn names(&self) -> Vec<&'static str> {
        let words = |text: &'static str| {
            text.split(|c: char| c.is_whitespace() || c == '(' || c == ')')
                .filter(|w| !w.is_empty())
        };
        let Some(record) = self.text.strip_prefix("(define-record-type") else {
            return words(self.text).skip(1).take(1).collect();
        };
        // What follows each `(` is `constructor field …) predicate`, then `field accessor mutator)`.
        let code = &record[..record.find("))").unwrap_or(record.len())];
        let mut lists = code.split('(').skip(1);
        let (constructor, predicate) = lists.next().and_then(|l| l.split_once(')')).unzip();
        let firsts = [constructor, predicate].into_iter().flatten().filter_map(|t| words(t).next());
        firsts.chain(lists.flat_map(|field| words(field).skip(1))).collect()
    }
}

/// The text of each form, with the comments after it.
fn top_level_forms(text: &'static str) -> impl Iterator<Item = &'static str> {
    let mut starts = text.match_indices("\n(").map(|(at, _)| at + 1).peekable();
    std::iter::from_fn(move || Some(&text[starts.next()?..*starts.peek().unwrap_or(&text.len())]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_is_well_formed_and_defines_the_names_that_it_is_indexed_by() {
        for (item, _) in ITEMS.iter() {
            let parsed = syntax::read(FileId::LIBRARY, item.text, &Limits::default());
            assert_eq!((parsed.data.len(), &parsed.problems[..]), (1, &[][..]), "{}", item.text);
            if item.is_macro() {
                assert!(!item.transformer().is_opaque(), "{}", item.text);
                continue;
            }
            assert_eq!(item.module().problems, [], "{}", item.text);
            for name in item.names() {
                assert!(item.module().variable(name.into()).is_some(), "{name} in {}", item.text);
            }
        }
    }
}
