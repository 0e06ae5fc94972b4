//! `lambda`, `set!`, and the forms that bind local variables.

use super::Handler::Expression;
use super::{ALL, Form, GUILE, NOT_RACKET, RACKET};
use crate::expand::environment::ScopeId;
use crate::expand::environment::{DefinitionKind, Meaning};
use crate::expand::expander::Expander;
use crate::expand::expression::Head;
use crate::expand::formals::{Style, value_formals};
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{ExprId, ExprKind, Formals, Opacity, Provenance};
use crate::syntax::Span;

pub(super) const FORMS: &[Form] = &[
    Form::new("(lambda formals body ...)", ALL, Expression(lambda)),
    Form::new("(λ formals body ...)", ALL, Expression(lambda)),
    Form::new("(#%plain-lambda formals body ...)", RACKET, Expression(lambda)),
    Form::new("(lambda* formals body ...)", GUILE, Expression(starred_lambda)),
    Form::new("(named-lambda (name formal ...) body ...)", NOT_RACKET, Expression(named_lambda)),
    Form::new("(case-lambda (formals body ...) ...)", ALL, Expression(case_lambda)),
    Form::new("(case-lambda* (formals body ...) ...)", GUILE, Expression(starred_case_lambda)),
    Form::new("(set! name value)", ALL, Expression(assignment)),
    Form::new("(let ((name value) ...) body ...)", ALL, Expression(plain_let)),
    Form::new("(let* ((name value) ...) body ...)", ALL, Expression(let_star)),
    Form::new("(letrec ((name value) ...) body ...)", ALL, Expression(letrec)),
    Form::new("(letrec* ((name value) ...) body ...)", ALL, Expression(letrec)),
    Form::new("(let-values ((formals value) ...) body ...)", ALL, Expression(let_values)),
    Form::new("(let*-values ((formals value) ...) body ...)", ALL, Expression(let_star_values)),
    Form::new("(letrec-values ((formals value) ...) body ...)", ALL, Expression(letrec_values)),
    Form::new(
        "(do ((name initial step) ...) (test result ...) command ...)",
        ALL,
        Expression(do_loop),
    ),
];

/// Whether a binding takes one value, or has formals for several.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Takes {
    One,
    Several,
}

/// One `(target value)`. A half-typed one has no value.
struct Clause<'s> {
    whole: &'s Syntax,
    target: &'s Syntax,
    value: Option<&'s Syntax>,
}

fn lambda(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    styled_lambda(expander, form, scope, Style::Ordinary)
}

fn starred_lambda(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    styled_lambda(expander, form, scope, Style::Starred)
}

fn styled_lambda(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    style: Style,
) -> Checked<ExprId> {
    let [formals, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let lambda = expander.procedure(formals, body, scope, form, style)?;
    Ok(expander.emit(ExprKind::Lambda(lambda), expander.source(form)))
}

fn named_lambda(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [header, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let (name, formals) = header.split_head().ok_or(Malformed::Shape)?;
    let lambda = expander.procedure(&formals, body, scope, form, Style::Ordinary)?;
    expander.program.lambdas[lambda].name = Some(name.expect_identifier()?.name);
    Ok(expander.emit(ExprKind::Lambda(lambda), expander.source(form)))
}

fn case_lambda(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    styled_case_lambda(expander, form, scope, Style::Ordinary)
}

/// Which clause takes a call with keywords depends on the arguments' values, so those are opaque.
fn starred_case_lambda(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let mut formals = form.operands()?.iter().filter_map(Syntax::head).flat_map(Syntax::children);
    if formals.any(|formal| formal.keyword().is_some_and(|it| it == "key")) {
        return Err(Malformed::Unsupported);
    }
    styled_case_lambda(expander, form, scope, Style::Starred)
}

fn styled_case_lambda(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    style: Style,
) -> Checked<ExprId> {
    let source = expander.source(form);
    let mut clauses = Vec::new();
    for clause in form.operands()?.iter().filter(|clause| clause.string().is_none()) {
        let [formals, body @ ..] = clause.expect_list()? else { return Err(Malformed::Shape) };
        let lambda = expander.procedure(formals, body, scope, clause, style)?;
        expander.program.lambdas[lambda].source = source;
        clauses.push(lambda);
    }
    for pair in clauses.windows(2) {
        expander.program.lambdas[pair[0]].next_clause = Some(pair[1]);
    }
    let &first = clauses.first().ok_or(Malformed::Unsupported)?;
    Ok(expander.emit(ExprKind::Lambda(first), source))
}

fn assignment(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [target, value] = form.operands()? else { return Err(Malformed::Shape) };
    if target.list().is_some() {
        // This is SRFI 17's `(set! (car x) value)`.
        return Err(Malformed::Unsupported);
    }
    let identifier = target.expect_identifier()?;
    let meaning = expander.resolve(identifier, scope);
    let variable = match (meaning, expander.defined_as(meaning), expander.classify(meaning)) {
        (Meaning::Defined(home, _), Some(&DefinitionKind::Variable(variable)), _) => {
            Ok(expander.variable_of(home, variable))
        }
        (Meaning::Standard(_), _, Head::Value) if expander.is_guessing() => Err(Opacity::Macro),
        (Meaning::Standard(_), _, Head::Value) if expander.dialect.is_sealed => {
            let message = format!("`{}` is imported, so it cannot be assigned", identifier.name);
            return Err(Malformed::at(target, message));
        }
        (Meaning::Standard(standard), _, Head::Value) => Ok(expander.assigned_builtin(standard)),
        (.., Head::Opaque(Opacity::Unbound)) => Err(expander.unbound(target, identifier, scope)),
        (Meaning::Unknown(_), ..) => Err(Opacity::Unresolved),
        _ => return Err(Malformed::Unsupported),
    };
    expander.note_assignment(target, meaning);
    let (value, source) = (expander.expression(value, scope), expander.source(form));
    Ok(match variable {
        Ok(variable) => expander.emit(ExprKind::Assign { variable, value }, source),
        Err(opacity) => expander.unknown(opacity, Some(identifier.name), [value], source),
    })
}

fn plain_let(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    match form.operands()? {
        [name, bindings, body @ ..] if name.identifier().is_some() => {
            let clauses = clauses(bindings)?;
            let initials = clauses.iter().map(|clause| clause.expand(expander, scope)).collect();
            let outer = expander.new_scope(scope);
            let name = expander.bind_variable(name, outer)?;
            let inner = expander.new_scope(outer);
            let names = clauses.iter().map(|clause| expander.bind_variable(clause.target, inner));
            let formals =
                Formals { required: names.collect::<Checked<_>>()?, ..Formals::default() };
            let body = expander.body(body, inner, form);
            let procedure = expander.lambda(formals, body, expander.source(form));
            Ok(expander.named_loop(name, procedure, initials, form.derived()))
        }
        _ => parallel(expander, form, scope, Takes::One),
    }
}

fn let_values(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    parallel(expander, form, scope, Takes::Several)
}

fn let_star(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    sequential(expander, form, scope, Takes::One)
}

fn let_star_values(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    sequential(expander, form, scope, Takes::Several)
}

fn letrec(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    recursive(expander, form, scope, Takes::One)
}

fn letrec_values(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    recursive(expander, form, scope, Takes::Several)
}

fn parallel(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    takes: Takes,
) -> Checked<ExprId> {
    let [bindings, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let inner = expander.new_scope(scope);
    let bindings =
        clauses(bindings)?.into_iter().map(|it| it.binding(expander, scope, inner, takes));
    let bindings: Box<[_]> = bindings.collect::<Checked<_>>()?;
    let body = expander.body(body, inner, form);
    if bindings.is_empty() {
        return Ok(body);
    }
    Ok(expander.emit(ExprKind::Let { bindings, body }, expander.source(form)))
}

fn sequential(
    expander: &mut Expander,
    form: &Syntax,
    mut scope: ScopeId,
    takes: Takes,
) -> Checked<ExprId> {
    let [bindings, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let mut done = Vec::new();
    for clause in clauses(bindings)? {
        let inner = expander.new_scope(scope);
        cover_from(expander, inner, form, clause.whole.span.end);
        done.push(clause.binding(expander, scope, inner, takes)?);
        scope = inner;
    }
    let body = expander.body(body, scope, form);
    Ok(done.into_iter().rfold(body, |body, binding| {
        expander.emit(ExprKind::Let { bindings: Box::new([binding]), body }, form.derived())
    }))
}

fn recursive(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    takes: Takes,
) -> Checked<ExprId> {
    let [bindings, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let (clauses, scope) = (clauses(bindings)?, expander.new_scope(scope));
    cover_from(expander, scope, form, bindings.span.start);
    let formals = clauses.iter().map(|clause| clause.bind(expander, scope, takes));
    let formals: Vec<Formals> = formals.collect::<Checked<_>>()?;
    let variables = formals.iter().flat_map(Formals::variables).collect();
    let mut steps = Vec::new();
    for (clause, formals) in clauses.iter().zip(formals) {
        let value = clause.expand(expander, scope);
        steps.push(expander.initialise_all(formals, value, clause.whole.derived()));
    }
    steps.push(expander.body(body, scope, form));
    Ok(expander.block(variables, steps, form.derived()))
}

fn do_loop(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [bindings, exit, commands @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let [test, results @ ..] = exit.expect_list()? else { return Err(Malformed::Shape) };
    let (source, inner) = (form.derived(), expander.new_scope(scope));
    cover_from(expander, inner, form, bindings.span.end);
    let (mut formals, mut initials, mut steps) = (Formals::default(), Vec::new(), Vec::new());
    for binding in bindings.expect_list()? {
        let Some([name, initial, step @ ..]) = binding.list().filter(|it| it.len() <= 3) else {
            return Err(Malformed::at(
                binding,
                "expected `(name initial step)` or `(name initial)`",
            ));
        };
        initials.push(expander.expression(initial, scope));
        formals.required.push(expander.bind_variable(name, inner)?);
        steps.push(step.first());
    }
    let steps = steps.into_iter().zip(&formals.required).map(|(step, &variable)| match step {
        Some(step) => expander.expression(step, inner),
        None => expander.read(variable, source),
    });
    let steps: Vec<ExprId> = steps.collect();

    let name = expander.new_variable("do".into(), source);
    let test = expander.expression(test, inner);
    let result = expander.sequence(results, inner, exit);
    let operator = expander.read(name, source);
    let mut again = vec![expander.call(operator, steps, source)];
    if !commands.is_empty() {
        again.insert(0, expander.sequence(commands, inner, form));
    }
    let again = expander.block(Vec::new(), again, source);
    let body = expander.branch(test, result, again, source);
    let procedure = expander.lambda(formals, body, source);
    Ok(expander.named_loop(name, procedure, initials, source))
}

fn clauses(bindings: &Syntax) -> Checked<Vec<Clause<'_>>> {
    let clauses = bindings.expect_list()?.iter().map(|whole| match whole.list() {
        Some([target, value]) => Ok(Clause { whole, target, value: Some(value) }),
        Some([target]) => Ok(Clause { whole, target, value: None }),
        _ => Err(Malformed::at(whole, "a binding must be `(name value)`")),
    });
    clauses.collect()
}

/// Notes that a scope takes in the rest of a form, from an offset on.
fn cover_from(expander: &mut Expander, scope: ScopeId, form: &Syntax, start: u32) {
    if form.provenance == Provenance::Written {
        expander.environment.cover(scope, Span { start, ..form.span });
    }
}

impl Clause<'_> {
    fn expand(&self, expander: &mut Expander, scope: ScopeId) -> ExprId {
        match self.value {
            Some(value) => expander.expression(value, scope),
            None => expander.missing(self.whole, "this binding has no value"),
        }
    }

    fn bind(&self, expander: &mut Expander, scope: ScopeId, takes: Takes) -> Checked<Formals> {
        match takes {
            Takes::One => expander.bind_variable(self.target, scope).map(Formals::single),
            Takes::Several => {
                value_formals(self.target, |name| expander.bind_variable(name, scope))
            }
        }
    }

    /// Expands the value in `outer`, and binds the target in `inner`.
    fn binding(
        &self,
        expander: &mut Expander,
        outer: ScopeId,
        inner: ScopeId,
        takes: Takes,
    ) -> Checked<(Formals, ExprId)> {
        let value = self.expand(expander, outer);
        let formals = self.bind(expander, inner, takes)?;
        if let Some(variable) = formals.as_single() {
            expander.name_procedure(value, variable);
        }
        Ok((formals, value))
    }
}
