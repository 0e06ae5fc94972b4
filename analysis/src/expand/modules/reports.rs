//! The libraries of R7RS and R6RS, and the modules of Chez Scheme and CHICKEN that they import.

use std::sync::Arc;

use super::aliases;
use crate::expand::body::Body;
use crate::expand::dialect::Dialect;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::forms::Handler::Definition;
use crate::expand::forms::{Form, NOT_RACKET};
use crate::expand::macros::Macro;
use crate::expand::name_set::NameSet;
use crate::expand::tables::table;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{Family, Opacity};
use crate::limits::with_stack;
use crate::syntax::Literal;

pub(in crate::expand) const FORMS: &[Form] = &[
    Form::new("(module name (export ...) form ...)", NOT_RACKET, Definition(module)),
    Form::new("(import (library name) ...)", NOT_RACKET, Definition(import)),
    Form::new(
        "(define-library (name ...) declaration ...)",
        NOT_RACKET,
        Definition(define_library),
    ),
    Form::new(
        "(library (name ...) (export name ...) (import (library name) ...) body ...)",
        NOT_RACKET,
        Definition(library),
    ),
];

/// The parts of the name of the library that an import set draws on.
pub(in crate::expand) fn library_name(mut set: &Syntax) -> Option<Vec<String>> {
    while let Some((_, inner, _)) = modifier(set) {
        set = inner;
    }
    match set.name() {
        // CHICKEN writes `(chicken base)` as `chicken.base` too.
        Some(name) => Some(name.split('.').map(str::to_owned).collect()),
        None => name_parts(set),
    }
}

/// The parts of a library's name, without the version of R6RS.
pub(super) fn name_parts(name: &Syntax) -> Option<Vec<String>> {
    let parts = name.list()?.iter().take_while(|part| part.list().is_none());
    let parts = parts.map(|part| match part.literal() {
        Some(Literal::Integer(number)) => Some(number.to_string()),
        _ => part.name().map(str::to_owned),
    });
    parts.collect::<Option<Vec<_>>>().filter(|parts| !parts.is_empty())
}

/// Splits `(only set name …)` and its kin.
fn modifier(set: &Syntax) -> Option<(&'static str, &Syntax, &[Syntax])> {
    match set.clause()? {
        (
            word @ ("only" | "except" | "prefix" | "rename" | "for" | "library"),
            [inner, rest @ ..],
        ) => Some((word, inner, rest)),
        _ => None,
    }
}

fn import(expander: &mut Expander, form: &Syntax, _: ScopeId, body: &mut Body) -> Checked<()> {
    for set in form.operands()? {
        let names = import_set(expander, set).unwrap_or_else(|fault| {
            expander.ill_formed(set, "(library name)", fault);
            NameSet::unknown()
        });
        expander.environment.import(body.scope, names);
    }
    Ok(())
}

fn import_set(expander: &mut Expander, set: &Syntax) -> Checked<NameSet> {
    let Some((word, inner, rest)) = modifier(set) else {
        let name =
            library_name(set).ok_or_else(|| Malformed::at(set, "expected a library's name"))?;
        let names = expander.library(&name, set);
        return Ok(names.unwrap_or_else(|failure| expander.unresolved(failure, set, false)));
    };
    let names = with_stack(|| import_set(expander, inner))?;
    match (word, rest) {
        ("only", _) => expander.only(&names, &aliases(rest)),
        ("except", _) => expander.except(names, rest),
        ("rename", _) => expander.rename(names, &aliases(rest)),
        ("prefix", [prefix]) => Ok(names.prefixed(&prefix.expect_identifier()?.name)),
        ("prefix", _) => Err(Malformed::at(set, "expected `(prefix library name)`")),
        _ => Ok(names),
    }
}

fn define_library(
    expander: &mut Expander,
    form: &Syntax,
    _: ScopeId,
    outer: &mut Body,
) -> Checked<()> {
    let family =
        if expander.dialect.family == Family::Guile { Family::Guile } else { Family::Scheme };
    within_library(expander, form, family, outer, declarations)
}

fn library(expander: &mut Expander, form: &Syntax, _: ScopeId, outer: &mut Body) -> Checked<()> {
    within_library(expander, form, Family::R6rs, outer, |expander, forms, body| {
        let is_header = |form: &&Syntax| matches!(form.clause(), Some(("export" | "import", _)));
        let (header, forms) = forms.split_at(forms.iter().take(2).take_while(is_header).count());
        declarations(expander, header, body);
        assume_core_forms(expander, body.scope);
        expander.scan_all(forms, body.scope, body);
    })
}

/// A named module, which sees what is defined before it.
fn module(expander: &mut Expander, form: &Syntax, scope: ScopeId, outer: &mut Body) -> Checked<()> {
    let [name, names, forms @ ..] = form.operands()? else { return Err(Malformed::Unsupported) };
    let exports_all = names.name() == Some("*");
    let is_understood =
        exports_all || names.list().is_some_and(|it| it.iter().all(|it| it.name().is_some()));
    let (Some(name), true) = (name.name(), outer.is_top_level && is_understood) else {
        return Err(Malformed::Unsupported);
    };
    let mut body = Body::new(expander.new_scope(scope), true);
    body.name = name.to_owned();
    let (scope, names) = (body.scope, names.clone());
    expander.environment.cover(scope, form.span);
    expander.scan_all(forms, scope, &mut body);
    body.exports.push(Box::new(move |expander, body, exports| {
        names.children().iter().for_each(|name| expander.export(name, name, scope, exports));
        if exports_all {
            exports.extend(body.defined(expander.file));
        }
    }));
    // It is expanded at once, so it takes later definitions for unknown names.
    expander.shared_macros.push(Arc::new(Macro::opaque(form, expander.place(outer.scope))));
    expander.close_unit(body);
    Ok(())
}

fn within_library(
    expander: &mut Expander,
    form: &Syntax,
    family: Family,
    outer: &Body,
    scan: fn(&mut Expander, &[Syntax], &mut Body),
) -> Checked<()> {
    let [name, forms @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let name = name_parts(name).ok_or(Malformed::Shape)?;
    if !outer.is_top_level {
        return Err(Malformed::Unsupported);
    }
    let dialect = std::mem::replace(&mut expander.dialect, Dialect::of_library(family));
    let mut body = expander.open_unit(NameSet::default());
    body.name = name.join(" ");
    expander.environment.cover(body.scope, form.span);
    scan(expander, forms, &mut body);
    expander.close_unit(body);
    expander.dialect = dialect;
    Ok(())
}

fn declarations(expander: &mut Expander, forms: &[Syntax], body: &mut Body) {
    for form in forms {
        if let Err(fault) = with_stack(|| declaration(expander, form, body)) {
            expander.ill_formed(form, "", fault);
            expander.environment.cast_doubt(body.scope, Opacity::Unresolved);
            expander.expose(form, body.scope);
        }
    }
}

fn declaration(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Checked<()> {
    let scope = body.scope;
    match form.clause() {
        Some(("import", _)) => import(expander, form, scope, body)?,
        Some(("export", specifications)) => {
            let specifications = specifications.to_vec();
            body.exports.push(Box::new(move |expander, _, exports| {
                for (name, alias) in specifications.iter().flat_map(export_pairs) {
                    expander.export(name, alias, scope, exports);
                }
            }));
        }
        Some(("begin", forms)) => {
            assume_core_forms(expander, scope);
            expander.scan_all(forms, scope, body);
        }
        Some(("include" | "include-ci", _)) => {
            assume_core_forms(expander, scope);
            super::splice::include(expander, form, scope, body)?;
        }
        Some(("include-library-declarations", paths)) => {
            for path in paths {
                expander
                    .splice(path, scope, body, |it, forms, body| declarations(it, forms, body))?;
            }
        }
        Some(("cond-expand", _)) => {
            expander.join_clauses(form, scope, body, declarations)?;
        }
        Some((word @ ("define" | "define-syntax" | "define-record-type" | "define-values"), _)) => {
            expander.scan(form, scope, body);
            let message = format!("in a library, `{word}` must stand inside `(begin ...)`");
            expander.error(form.source(), "ill-formed", message);
        }
        // Implementations have declarations of their own.
        _ => return Err(Malformed::Unsupported),
    }
    Ok(())
}

/// `name`, R7RS's `(rename name alias)`, or R6RS's `(rename (name alias) …)`.
fn export_pairs(specification: &Syntax) -> Vec<(&Syntax, &Syntax)> {
    match specification.clause() {
        Some(("rename", [name, alias])) if name.identifier().is_some() => vec![(name, alias)],
        Some(("rename", pairs)) => aliases(pairs),
        _ => vec![(specification, specification)],
    }
}

/// A library whose base is not known, as `(chibi)` is not, is taken to have its report's names.
fn assume_core_forms(expander: &mut Expander, scope: ScopeId) {
    let (environment, family) = (&mut expander.environment, expander.dialect.family);
    let base = if family == Family::R6rs { "rnrs" } else { "scheme base" };
    if environment.doubt(scope).is_some()
        && environment.imported(scope, "define".into()).is_none()
        && let Some(base) = table(Family::Scheme, base)
    {
        environment.import(scope, NameSet::of_table(base));
    }
}
