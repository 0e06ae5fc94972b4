//! What a built-in name is: a form in Rust, a definition in the library, or just a table's line.

use super::forms::{self, Form};
use super::library;
use super::tables::{Entry, EntryKind, table};
use crate::ir::{BindingKind, Builtin, Family};
use crate::syntax::Symbol;

#[derive(Clone, Copy, Debug)]
pub(super) struct Standard {
    pub builtin: Builtin,
    pub kind: StandardKind,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum StandardKind {
    Form(&'static Form),
    /// A macro or a variable in the library's Scheme source.
    Library(&'static library::Item),
    /// A procedure that the flow analysis may have a model of.
    Primitive,
    /// A macro that is not modelled, so that its uses are opaque.
    Macro,
    /// A value that is not modelled.
    Value,
}

/// Whether every Scheme has a name. A plain file may use any other for something else.
pub(crate) fn is_universal(name: Symbol) -> bool {
    table(Family::Scheme, "scheme r5rs").is_some_and(|names| names.get(name).is_some())
}

impl Standard {
    pub fn of_entry(entry: Entry) -> Standard {
        let (arity, otherwise) = match entry.kind {
            EntryKind::Procedure(arity) => (arity, StandardKind::Primitive),
            EntryKind::Macro => (None, StandardKind::Macro),
            EntryKind::Value => (None, StandardKind::Value),
        };
        Standard::modelled_or(Builtin { name: entry.name, family: entry.family, arity }, otherwise)
    }

    /// What a name means in the library and in derived forms, which need no imports.
    pub fn named(name: Symbol, family: Family) -> Standard {
        Standard::modelled_or(Builtin { name, family, arity: None }, StandardKind::Primitive)
    }

    pub fn binding_kind(self) -> BindingKind {
        match self.kind {
            StandardKind::Form(_) | StandardKind::Macro => BindingKind::BuiltinSyntax,
            StandardKind::Library(item) if item.is_macro() => BindingKind::BuiltinSyntax,
            StandardKind::Library(item) if item.is_value() && self.builtin.arity.is_none() => {
                BindingKind::BuiltinValue
            }
            StandardKind::Library(_) | StandardKind::Primitive => {
                BindingKind::BuiltinProcedure(self.builtin)
            }
            StandardKind::Value => BindingKind::BuiltinValue,
        }
    }

    fn modelled_or(builtin: Builtin, otherwise: StandardKind) -> Standard {
        let Builtin { name, family, .. } = builtin;
        let form = forms::find(name, family).map(StandardKind::Form);
        let kind = form.or_else(|| library::find(name, family).map(StandardKind::Library));
        Standard { builtin, kind: kind.unwrap_or(otherwise) }
    }
}
