//! Patterns and templates as expressions: in transformers, and in the procedures that help them.
//!
//! Syntax objects are not modelled, so these forms give `unknown`. They are expanded so that pattern
//! variables have binders and uses, and so that the variables which a template mentions escape.

use super::Handler::Expression;
use super::{ALL, Form, RACKET};
use crate::expand::environment::DefinitionKind;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::macros::{Notation, pattern_variables, split_options};
use crate::expand::naming::Binder;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{BindingKind, ExprId, Opacity};
use crate::limits::with_stack;

pub(super) const FORMS: &[Form] = &[
    Form::new("(syntax-rules (literal ...) (pattern template) ...)", ALL, Expression(syntax_rules)),
    Form::new("(syntax-case subject (literal ...) clause ...)", ALL, Expression(syntax_case)),
    Form::new(
        "(syntax-case* subject (literal ...) same? clause ...)",
        RACKET,
        Expression(syntax_case),
    ),
    Form::new("(syntax-parse subject clause ...)", RACKET, Expression(syntax_parse)),
    Form::new("(syntax-parser clause ...)", RACKET, Expression(syntax_parser)),
    Form::new("(with-syntax ((pattern value) ...) body ...)", ALL, Expression(with_syntax)),
    Form::new("(with-syntax* ((pattern value) ...) body ...)", RACKET, Expression(with_syntax)),
    Form::new("(syntax template)", ALL, Expression(syntax)),
    Form::new("(quasisyntax template)", ALL, Expression(syntax)),
    Form::new("(syntax/loc source template)", RACKET, Expression(syntax)),
    Form::new("(quasisyntax/loc source template)", RACKET, Expression(syntax)),
    Form::new("(quote-syntax template)", ALL, Expression(syntax)),
];

fn syntax_rules(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let operands = form.operands()?;
    let ellipsis = operands.first().and_then(Syntax::identifier);
    let [literals, rules @ ..] = &operands[usize::from(ellipsis.is_some())..] else {
        return Err(Malformed::Shape);
    };
    let notation = Notation { ellipsis, ..notation(expander, literals, scope) };
    let mut parts = Vec::new();
    for rule in rules {
        let Some([pattern, template]) = rule.list() else { continue };
        let Some((_, pattern)) = pattern.split_head() else { continue };
        let scope = bind_pattern(expander, &pattern, &notation, scope);
        parts.push(fill(expander, template, false, scope));
    }
    Ok(result(expander, form, parts))
}

fn syntax_case(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [subject, literals, clauses @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let has_comparison = form.clause().is_some_and(|(name, _)| name == "syntax-case*");
    let (comparison, clauses) =
        clauses.split_at_checked(has_comparison.into()).ok_or(Malformed::Shape)?;
    let notation = notation(expander, literals, scope);
    let mut parts = vec![expander.expression(subject, scope)];
    parts.extend(expander.expressions(comparison, scope));
    for clause in clauses {
        let [pattern, rest @ ..] = clause.expect_list()? else { return Err(Malformed::Shape) };
        let scope = bind_pattern(expander, pattern, &notation, scope);
        // A fender guards the result, so that what it tests is narrowed there.
        parts.push(match expander.expressions(rest, scope)[..] {
            [result] => result,
            [fender, result] => {
                let nothing = expander.void(clause.derived());
                expander.branch(fender, result, nothing, clause.derived())
            }
            _ => return Err(Malformed::Shape),
        });
    }
    Ok(result(expander, form, parts))
}

fn syntax_parse(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [subject, rest @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let parts =
        vec![expander.expression(subject, scope), parse_clauses(expander, form, rest, scope)?];
    Ok(result(expander, form, parts))
}

fn syntax_parser(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    parse_clauses(expander, form, form.operands()?, scope)
}

/// Patterns can hold code and bind names in too many ways to follow, so the clauses are guesses.
fn parse_clauses(
    expander: &mut Expander,
    form: &Syntax,
    operands: &[Syntax],
    scope: ScopeId,
) -> Checked<ExprId> {
    let (notation, clauses, _) = split_options(operands);
    let clauses: Vec<&[Syntax]> =
        clauses.iter().map(Syntax::expect_list).collect::<Checked<_>>()?;
    Ok(expander.opaque_with(form, scope, Opacity::Macro, |expander| {
        let mut parts = Vec::new();
        for clause in clauses {
            let [pattern, rest @ ..] = clause else { continue };
            let (mut scope, mut rest) = (bind_pattern(expander, pattern, &notation, scope), rest);
            while let [directive, after @ ..] = rest
                && let Some(directive) = directive.keyword()
            {
                let count = if matches!(directive.as_str(), "when" | "do" | "and" | "post") {
                    1
                } else {
                    2
                };
                let (operands, after) = after.split_at(count.min(after.len()));
                match (directive.as_str(), operands) {
                    ("with" | "attr", [pattern, value]) => {
                        parts.push(expander.expression(value, scope));
                        scope = bind_pattern(expander, pattern, &notation, scope);
                    }
                    ("do", [forms]) => {
                        parts.push(expander.sequence(forms.children(), scope, forms))
                    }
                    _ => parts.extend(expander.expressions(operands, scope)),
                }
                rest = after;
            }
            parts.push(expander.sequence(rest, scope, form));
        }
        (Vec::new(), parts)
    }))
}

fn with_syntax(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [bindings, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let is_sequential = form.clause().is_some_and(|(name, _)| name == "with-syntax*");
    let (mut parts, mut inner) = (Vec::new(), scope);
    for binding in bindings.expect_list()? {
        let [pattern, value] = binding.expect_list()? else { return Err(Malformed::Shape) };
        parts.push(expander.expression(value, if is_sequential { inner } else { scope }));
        inner = bind_pattern(expander, pattern, &Notation::default(), inner);
    }
    let steps = vec![result(expander, form, parts), expander.body(body, inner, form)];
    Ok(expander.block(Vec::new(), steps, form.derived()))
}

fn syntax(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let (name, operands) = form.clause().ok_or(Malformed::Shape)?;
    let (mut parts, template) = match operands {
        [source, template] if name.ends_with("/loc") => {
            (vec![expander.expression(source, scope)], template)
        }
        [template, ..] => (Vec::new(), template),
        [] => return Err(Malformed::Shape),
    };
    parts.push(fill(expander, template, name.starts_with("quasi"), scope));
    Ok(result(expander, form, parts))
}

fn notation(expander: &mut Expander, literals: &Syntax, scope: ScopeId) -> Notation {
    let mut notation = Notation::default();
    for literal in literals.children() {
        if let Some(identifier) = literal.identifier() {
            expander.note_reference(literal, expander.resolve(identifier, scope));
            notation.literals.push(identifier);
        }
    }
    notation
}

/// Gives a scope in which a pattern's variables are bound.
fn bind_pattern(
    expander: &mut Expander,
    pattern: &Syntax,
    notation: &Notation,
    scope: ScopeId,
) -> ScopeId {
    pattern.for_each_identifier(|piece, identifier, _| {
        if notation.literals.contains(&identifier) {
            expander.note_reference(piece, expander.resolve(identifier, scope));
        }
    });
    let scope = expander.new_scope(scope);
    for name in &pattern_variables(pattern, notation) {
        let Some(identifier) = name.identifier() else { continue };
        let binder = Binder { name, scope, kind: BindingKind::PatternVariable, form: None };
        let definition =
            expander.new_definition(binder, identifier, DefinitionKind::PatternVariable);
        expander.environment.bind(scope, identifier, definition);
    }
    scope
}

/// The syntax object of a template.
fn fill(expander: &mut Expander, template: &Syntax, is_quasi: bool, scope: ScopeId) -> ExprId {
    if expander.is_users_text(template) {
        expander.environment.cover(scope, template.span);
    }
    let mut parts = Vec::new();
    read_template(expander, template, is_quasi, scope, &mut parts);
    expander.syntax_object(template, scope, parts)
}

fn read_template(
    expander: &mut Expander,
    template: &Syntax,
    is_quasi: bool,
    scope: ScopeId,
    parts: &mut Vec<ExprId>,
) {
    if let Some(identifier) = template.identifier() {
        let meaning = expander.resolve(identifier, scope);
        match expander.defined_as(meaning) {
            Some(DefinitionKind::PatternVariable) => expander.note_reference(template, meaning),
            // The transformer's own variables do not exist where its output runs.
            Some(&DefinitionKind::Variable(variable))
                if expander.is_compile_time(meaning, variable) => {}
            _ => expander.note_tentatively(template, meaning),
        }
    }
    let mut items = template.children();
    if let [before @ .., word, operand] = items
        && is_quasi
        && matches!(word.name(), Some("unsyntax" | "unsyntax-splicing"))
    {
        parts.push(expander.expression(operand, scope));
        items = before;
    }
    for item in items {
        with_stack(|| read_template(expander, item, is_quasi, scope, parts));
    }
}

fn result(expander: &mut Expander, form: &Syntax, parts: Vec<ExprId>) -> ExprId {
    let name = form.head().and_then(Syntax::identifier).map(|head| head.name);
    expander.unknown(Opacity::Unmodelled, name, parts, expander.source(form))
}
