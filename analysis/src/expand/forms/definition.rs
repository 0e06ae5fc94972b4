//! `define` and its kin, and `begin`.

use super::Handler::{Definition, Splicing};
use super::{ALL, Form, GUILE, RACKET};
use crate::expand::body::Body;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::formals::{Style, value_formals};
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{ExprId, ExprKind, Family};
use crate::limits::with_stack;

pub(super) const FORMS: &[Form] = &[
    Form::new(DEFINE, ALL, Definition(define)),
    Form::new("(define* (name formal ...) body ...)", GUILE, Definition(starred_define)),
    Form::new("(define-values formals value)", ALL, Definition(define_values)),
    Form::new("(begin form ...)", ALL, Splicing(begin)),
    Form::new("(#%module-begin form ...)", RACKET, Splicing(begin)),
    Form::new("(#%plain-module-begin form ...)", RACKET, Splicing(begin)),
];

const DEFINE: &str = "(define name value)` or `(define (name formal ...) body ...)";

/// The name in `name`, `(name formal …)` or `((name formal …) formal …)`.
pub(in crate::expand) fn defined_name(mut header: &Syntax) -> &Syntax {
    while let Some(inner) = header.head() {
        header = inner;
    }
    header
}

pub(in crate::expand) fn define(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    styled_define(expander, form, scope, body, Style::Ordinary)
}

pub(in crate::expand) fn starred_define(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    styled_define(expander, form, scope, body, Style::Starred)
}

fn styled_define(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
    style: Style,
) -> Checked<()> {
    let header = form.operands()?.first().ok_or(Malformed::Shape)?;
    let variable = expander.define_variable(defined_name(header), form, body)?;
    if body.is_top_level {
        expander.redefinitions.texts.insert(variable, form.clone());
    }
    let definition = form.clone();
    expander.defer(body, form, move |expander| {
        let form = &definition;
        let value =
            expander.attempt(form, scope, DEFINE, |it| defined_value(it, form, scope, style));
        // The text of a procedure's definition stands for the procedure.
        let is_procedure = form.children()[1].head().is_some();
        let source = if is_procedure { form.derived() } else { expander.source(form) };
        expander.initialise(variable, value, source)
    });
    Ok(())
}

fn defined_value(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    style: Style,
) -> Checked<ExprId> {
    match form.operands()? {
        [header, body @ ..] if header.head().is_some() => {
            let mut layers = Vec::new();
            let mut header = header;
            while let Some((inner, formals)) = header.split_head() {
                layers.push(formals);
                header = inner;
            }
            let procedure = curried(expander, &layers, body, scope, form, style)?;
            let source = expander.source(form);
            expander.program.exprs[procedure].source = source;
            if let ExprKind::Lambda(lambda) = expander.program.exprs[procedure].kind {
                expander.program.lambdas[lambda].source = source;
            }
            Ok(procedure)
        }
        [_, value] => Ok(expander.expression(value, scope)),
        [_] if expander.dialect.family != Family::Racket => Ok(expander.void(form.derived())),
        _ => Err(Malformed::Shape),
    }
}

/// The procedure that takes the last of `layers`, and gives one that takes the layer before.
fn curried(
    expander: &mut Expander,
    layers: &[Syntax],
    body: &[Syntax],
    scope: ScopeId,
    form: &Syntax,
    style: Style,
) -> Checked<ExprId> {
    let Some((formals, inner)) = layers.split_last() else {
        return Ok(expander.body(body, scope, form));
    };
    let (formals, scope) = expander.parameters(formals, scope, style)?;
    let body = with_stack(|| curried(expander, inner, body, scope, form, style))?;
    Ok(expander.lambda(formals, body, form.derived()))
}

fn define_values(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [names, value] = form.operands()? else { return Err(Malformed::Shape) };
    // Nothing may be defined unless all can be, as each variable needs its initialiser.
    let (items, tail) = names.items_and_tail().unwrap_or((&[], Some(names)));
    items.iter().chain(tail).try_for_each(|name| name.expect_identifier().map(drop))?;
    let formals = value_formals(names, |name| expander.define_variable(name, form, body))?;
    let (value, source) = (value.clone(), expander.source(form));
    expander.defer(body, form, move |expander| {
        let value = expander.expression(&value, scope);
        expander.initialise_all(formals, value, source)
    });
    Ok(())
}

fn begin(expander: &mut Expander, form: &Syntax, scope: ScopeId, body: &mut Body) -> Checked<()> {
    expander.scan_all(form.operands()?, scope, body);
    Ok(())
}
