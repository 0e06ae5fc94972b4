//! The built-in forms that are written in Rust.
//!
//! To add one, put a line in a file's `FORMS`. A name means a form wherever a table of names offers
//! it under one of the form's families. A handler reports a bad shape by returning
//! [`Malformed`](super::tree::Malformed); the form is then undone and made opaque.

mod binding;
mod conditional;
mod contracts;
mod control;
mod definition;
mod iteration;
mod matching;
mod quotation;
mod r6rs_record;
mod record;
mod scripting;
mod structure;
mod syntax_object;
mod teaching;
mod transformer;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(super) use self::definition::{define, defined_name, starred_define};
use super::body::Body;
use super::environment::ScopeId;
use super::expander::Expander;
use super::modules;
use super::tree::{Checked, Syntax};
use crate::ir::{ExprId, Family};
use crate::syntax::Symbol;

/// Where two tables have a form for the same name and family, the first wins.
const TABLES: &[&[Form]] = &[
    binding::FORMS,
    conditional::FORMS,
    contracts::FORMS,
    control::FORMS,
    definition::FORMS,
    iteration::FORMS,
    matching::FORMS,
    quotation::FORMS,
    r6rs_record::FORMS,
    record::FORMS,
    scripting::FORMS,
    structure::FORMS,
    syntax_object::FORMS,
    teaching::FORMS,
    transformer::FORMS,
    modules::guile::FORMS,
    modules::racket::FORMS,
    modules::reports::FORMS,
    modules::splice::FORMS,
];

pub(super) const ALL: &[Family] = &[Family::Scheme, Family::R6rs, Family::Guile, Family::Racket];
pub(super) const NOT_RACKET: &[Family] = &[Family::Scheme, Family::R6rs, Family::Guile];
pub(super) const GUILE: &[Family] = &[Family::Guile];
pub(super) const RACKET: &[Family] = &[Family::Racket];

#[derive(Debug)]
pub(super) struct Form {
    /// Its shape, as an error shows it. The first word is its name.
    pub usage: &'static str,
    pub families: &'static [Family],
    pub handler: Handler,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Handler {
    /// Makes the ir of an expression.
    Expression(fn(&mut Expander, &Syntax, ScopeId) -> Checked<ExprId>),
    /// Gives other syntax, which may be an expression or definitions.
    Rewrite(fn(&mut Expander, &Syntax, ScopeId) -> Checked<Syntax>),
    /// Binds names in a body at once, and leaves their values to [`Expander::defer`].
    Definition(fn(&mut Expander, &Syntax, ScopeId, &mut Body) -> Checked<()>),
    /// As `Definition`, but it may also stand as an expression, as `begin` may.
    Splicing(fn(&mut Expander, &Syntax, ScopeId, &mut Body) -> Checked<()>),
    /// A word such as `else`, which only other forms give a meaning.
    Auxiliary,
}

impl Form {
    pub const fn new(usage: &'static str, families: &'static [Family], handler: Handler) -> Form {
        Form { usage, families, handler }
    }

    pub fn name(&self) -> &'static str {
        self.usage.trim_start_matches('(').split([' ', ')']).next().unwrap_or_default()
    }
}

pub(super) fn find(name: Symbol, family: Family) -> Option<&'static Form> {
    static INDEX: LazyLock<FxHashMap<(Symbol, Family), &Form>> = LazyLock::new(|| {
        let mut index = FxHashMap::default();
        for form in TABLES.iter().copied().flatten() {
            let name = Symbol::from(form.name());
            for &family in form.families {
                index.entry((name, family)).or_insert(form);
            }
        }
        index
    });
    INDEX.get(&(name, family)).copied()
}
