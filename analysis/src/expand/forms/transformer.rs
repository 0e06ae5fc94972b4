//! The forms that define macros.

use std::sync::Arc;

use super::Handler::{Auxiliary, Definition, Rewrite, Splicing};
use super::definition::defined_name;
use super::{ALL, Form, GUILE, RACKET};
use crate::expand::body::Body;
use crate::expand::environment::DefinitionKind;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::expression::Head;
use crate::expand::macros::Macro;
use crate::expand::naming::Binder;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{BindingKind, Family, Provenance};

pub(super) const FORMS: &[Form] = &[
    Form::new("(define-syntax name transformer)", ALL, Definition(define_syntax)),
    Form::new("(define-syntaxes (name ...) transformers)", RACKET, Definition(define_syntaxes)),
    Form::new("(define-syntax-parameter name transformer)", ALL, Definition(define_parameter)),
    Form::new("(define-syntax-rule (name pattern ...) template)", ALL, Rewrite(syntax_rule)),
    Form::new("(define-simple-macro (name pattern ...) template)", RACKET, Rewrite(parse_rule)),
    Form::new(
        "(define-syntax-parse-rule (name pattern ...) template)",
        RACKET,
        Rewrite(parse_rule),
    ),
    Form::new("(define-syntax-parser name clause ...)", RACKET, Rewrite(syntax_parser)),
    Form::new("(define-macro (name formal ...) body ...)", ALL, Definition(define_macro)),
    Form::new("(defmacro name formals body ...)", ALL, Definition(define_macro)),
    Form::new("(defmacro* name formals body ...)", GUILE, Definition(define_macro)),
    Form::new("(let-syntax ((name transformer) ...) body ...)", ALL, Splicing(let_syntax)),
    Form::new("(letrec-syntax ((name transformer) ...) body ...)", ALL, Splicing(letrec_syntax)),
    Form::new("(begin-for-syntax form ...)", RACKET, Definition(for_syntax)),
    Form::new("(define-for-syntax name value)", RACKET, Definition(define_for_syntax)),
    Form::new("(define-values-for-syntax (name ...) value)", RACKET, Definition(values_for_syntax)),
    Form::new(
        "(syntax-error \"message\" form ...)",
        &[Family::Scheme, Family::Guile],
        Rewrite(syntax_error),
    ),
    Form::new("...", ALL, Auxiliary),
    Form::new("_", ALL, Auxiliary),
];

fn define_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let (name, text) = match form.operands()? {
        [name, text] if name.identifier().is_some() => (name, text.clone()),
        [header, _, ..] => (defined_name(header), as_lambda(expander, form)?),
        _ => return Err(Malformed::Shape),
    };
    let transformer = transformer(expander, &text, scope, body);
    expander.define(name, transformer, form, body).map(drop)
}

fn define_syntaxes(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [names, text] = form.operands()? else { return Err(Malformed::Shape) };
    let names = names.expect_list()?;
    let kind = match names {
        [_] => transformer(expander, text, scope, body),
        _ => opaque_transformer(expander, text, scope, body),
    };
    names.iter().try_for_each(|name| expander.define(name, kind.clone(), form, body).map(drop))
}

/// A syntax parameter's meaning depends on where it is used, so it is opaque.
fn define_parameter(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [name, text] = form.operands()? else { return Err(Malformed::Shape) };
    let kind = opaque_transformer(expander, text, scope, body);
    expander.define(name, kind, form, body).map(drop)
}

fn define_macro(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let (name, text) = match form.operands()? {
        [header, _, ..] if header.head().is_some() => {
            (defined_name(header), as_lambda(expander, form)?)
        }
        [name, text] => (name, text.clone()),
        [name, rest @ ..] => (name, expander.writer(form).form("lambda", rest.to_vec())),
        [] => return Err(Malformed::Shape),
    };
    let kind = DefinitionKind::Macro(Arc::new(Macro::textual(&text, expander.place(scope))));
    body.compile_time.push((text, scope));
    expander.define(name, kind, form, body).map(drop)
}

fn syntax_rule(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    // Guile allows a documentation string before the template.
    let ([pattern, template] | [pattern, _, template]) = form.operands()? else {
        return Err(Malformed::Shape);
    };
    let writer = expander.writer(form);
    let rule = writer.list([pattern.clone(), template.clone()]);
    macro_definition(expander, form, pattern, writer.form("syntax-rules", [writer.list([]), rule]))
}

fn parse_rule(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let [pattern, directives @ .., template] = form.operands()? else {
        return Err(Malformed::Shape);
    };
    let (_, rest) = pattern.split_head().ok_or(Malformed::Shape)?;
    let writer = expander.writer(form);
    let headless = Syntax::list_of(vec![writer.name("_")], Some(rest), pattern.derived());
    let result = writer.form("syntax", [template.clone()]);
    let clause = writer.list([headless].into_iter().chain(directives.to_vec()).chain([result]));
    macro_definition(expander, form, pattern, writer.form("syntax-parser", [clause]))
}

fn syntax_parser(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let [name, clauses @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let text = expander.writer(form).form("syntax-parser", clauses.to_vec());
    macro_definition(expander, form, name, text)
}

fn macro_definition(
    expander: &mut Expander,
    form: &Syntax,
    header: &Syntax,
    text: Syntax,
) -> Checked<Syntax> {
    let name = header.head().unwrap_or(header);
    name.expect_identifier()?;
    Ok(expander.writer(form).form("define-syntax", [name.clone(), text]))
}

/// Outside a template, this is some system's procedure of the same name.
fn syntax_error(_: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    match form.operands()?.first().and_then(Syntax::string) {
        Some(message) if form.provenance == Provenance::Template => {
            Err(Malformed::at(form, message))
        }
        _ => Err(Malformed::Unsupported),
    }
}

fn let_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let inner = expander.new_scope(scope);
    local_macros(expander, form, scope, inner, body)
}

fn letrec_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let inner = expander.new_scope(scope);
    local_macros(expander, form, inner, inner, body)
}

fn local_macros(
    expander: &mut Expander,
    form: &Syntax,
    outer: ScopeId,
    inner: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [bindings, forms @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    for binding in bindings.expect_list()? {
        let [name, text] = binding.expect_list()? else { return Err(Malformed::Shape) };
        let (identifier, kind) =
            (name.expect_identifier()?, transformer(expander, text, outer, body));
        let binder = Binder { name, scope: inner, kind: BindingKind::Macro, form: None };
        let definition = expander.new_definition(binder, identifier, kind);
        expander.environment.bind(inner, identifier, definition);
    }
    // Definitions inside it are local in R7RS and Racket, and spliced in the other dialects.
    match expander.dialect.family {
        Family::Scheme | Family::Racket if !expander.dialect.is_plain() => {
            let writer = expander.writer(form);
            let block = writer.form("let", [writer.list([])].into_iter().chain(forms.to_vec()));
            expander.scan(&block, inner, body);
        }
        _ => expander.scan_all(forms, inner, body),
    }
    Ok(())
}

/// Code for expansion time may put any name that it mentions into the output of a macro.
fn for_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    for inner in form.operands()? {
        expander.transformers.add_class(inner);
    }
    compile_time(expander, form, "begin", scope, body)
}

fn define_for_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    compile_time(expander, form, "define", scope, body)
}

fn values_for_syntax(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    compile_time(expander, form, "define-values", scope, body)
}

fn compile_time(
    expander: &mut Expander,
    form: &Syntax,
    head: &str,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let code = expander.writer(form).form(head, form.operands()?.to_vec());
    expander.expose(&code, scope);
    expander.guess_definitions(&code, body, false);
    body.compile_time.push((code, scope));
    Ok(())
}

/// The `lambda` that `(define-something (name formal …) body …)` stands for.
fn as_lambda(expander: &mut Expander, form: &Syntax) -> Checked<Syntax> {
    let [header, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let (_, formals) = header.split_head().ok_or(Malformed::Shape)?;
    Ok(expander.writer(form).form("lambda", [formals].into_iter().chain(body.to_vec())))
}

fn transformer(
    expander: &mut Expander,
    text: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> DefinitionKind {
    let place = expander.place(scope);
    expander.transformers.has_phases = expander.dialect.family == Family::Racket;
    let fault = match Macro::checked(text, place, &expander.transformers) {
        Ok(transformer) => {
            body.compile_time.push((text.clone(), scope));
            return DefinitionKind::Macro(Arc::new(transformer));
        }
        Err(fault) => fault,
    };
    // The transformer may be the result of a macro.
    if let Some(head) = text.head().and_then(Syntax::identifier)
        && let Head::Macro(maker) = expander.classify(expander.resolve(head, scope))
        && let Ok(kind) = expander.use_macro(&maker, text, scope, |expander, result| {
            transformer(expander, result, scope, body)
        })
    {
        expander.note_reference(&text.children()[0], expander.resolve(head, scope));
        return kind;
    }
    expander.ill_formed(text, "", fault);
    opaque_transformer(expander, text, scope, body)
}

fn opaque_transformer(
    expander: &Expander,
    text: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> DefinitionKind {
    body.compile_time.push((text.clone(), scope));
    DefinitionKind::Macro(Arc::new(Macro::opaque(text, expander.place(scope))))
}
