//! Forms that hand a procedure to the library: handlers, parameters and promises.

use super::Handler::Expression;
use super::conditional::cond_clauses;
use super::{ALL, Form};
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};
use crate::ir::{ExprId, ExprKind, Formals};

pub(super) const FORMS: &[Form] = &[
    Form::new("(guard (name (test result ...) ...) body ...)", ALL, Expression(guard)),
    Form::new("(parameterize ((parameter value) ...) body ...)", ALL, Expression(parameterize)),
    Form::new("(delay expression)", ALL, Expression(delay)),
    Form::new("(delay-force expression)", ALL, Expression(delay_force)),
];

fn guard(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [header, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let [name, clauses @ ..] = header.expect_list()? else { return Err(Malformed::Shape) };
    let (source, inner) = (form.derived(), expander.new_scope(scope));
    let variable = expander.bind_variable(name, inner)?;
    // The clauses may assign the variable, and what is raised again is the original.
    let raised = expander.temporary(source);
    let clauses = cond_clauses(expander, clauses, inner, |expander| {
        let raised = expander.read(raised, source);
        expander.call_builtin("%reraise", [raised], source)
    })?;
    let value = expander.read(raised, source);
    let handler = expander.let_one(variable, value, clauses, source);
    let handler = expander.lambda(Formals::single(raised), handler, source);
    let body = expander.body(body, scope, form);
    let thunk = expander.thunk(body, source);
    Ok(expander.call_builtin("%try", [thunk, handler], source))
}

fn parameterize(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [clauses, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let source = form.derived();
    // Every parameter and value is computed before any takes effect.
    let (mut bindings, mut pairs) = (Vec::new(), Vec::new());
    for clause in clauses.expect_list()? {
        let Some([parameter, value]) = clause.list() else {
            return Err(Malformed::at(clause, "a binding must be `(parameter value)`"));
        };
        pairs.push([parameter, value].map(|part| {
            let variable = expander.temporary(source);
            bindings.push((Formals::single(variable), expander.expression(part, scope)));
            variable
        }));
    }
    let body = expander.body(body, scope, form);
    if pairs.is_empty() {
        return Ok(body);
    }
    let body = pairs.into_iter().rfold(body, |body, pair| {
        let [parameter, value] = pair.map(|variable| expander.read(variable, source));
        let thunk = expander.thunk(body, source);
        expander.call_builtin("%parameterize", [parameter, value, thunk], source)
    });
    Ok(expander.emit(ExprKind::Let { bindings: bindings.into(), body }, source))
}

fn delay(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let body = expander.body(form.operands()?, scope, form);
    Ok(promise(expander, body, form))
}

fn delay_force(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let inner = expander.body(form.operands()?, scope, form);
    let body = expander.call_builtin("force", [inner], form.derived());
    Ok(promise(expander, body, form))
}

fn promise(expander: &mut Expander, body: ExprId, form: &Syntax) -> ExprId {
    let thunk = expander.thunk(body, form.derived());
    expander.call_builtin("%delay", [thunk], form.derived())
}
