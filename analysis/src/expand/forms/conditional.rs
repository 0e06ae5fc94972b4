//! `if` and the forms that derive from it.
//!
//! Tests are left on plain variables wherever the user's were, so that the flow analysis can narrow.

use super::Handler::{Auxiliary, Expression};
use super::{ALL, Form};
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax, SyntaxKind};
use crate::ir::{ExprId, ExprKind, Family, Source, VariableId};
use crate::syntax::Literal;

pub(super) const FORMS: &[Form] = &[
    Form::new("(if test then otherwise)", ALL, Expression(plain_if)),
    Form::new("(when test body ...)", ALL, Expression(when)),
    Form::new("(unless test body ...)", ALL, Expression(unless)),
    Form::new("(and test ...)", ALL, Expression(and)),
    Form::new("(or test ...)", ALL, Expression(or)),
    Form::new("(cond (test result ...) ... (else result ...))", ALL, Expression(cond)),
    Form::new("(case key ((datum ...) result ...) ... (else result ...))", ALL, Expression(case)),
    Form::new("else", ALL, Auxiliary),
    Form::new("=>", ALL, Auxiliary),
];

/// `(if test then …)`, or `(let ((kept test)) (if kept then …))`.
struct Arm {
    test: ExprId,
    kept: Option<VariableId>,
    then: ExprId,
    source: Source,
}

/// Expands `cond` clauses. `fall_through` gives what happens when none applies.
pub(super) fn cond_clauses(
    expander: &mut Expander,
    clauses: &[Syntax],
    scope: ScopeId,
    fall_through: impl FnOnce(&mut Expander) -> ExprId,
) -> Checked<ExprId> {
    let mut arms = Vec::with_capacity(clauses.len());
    for (index, clause) in clauses.iter().enumerate() {
        let Some([test, results @ ..]) = clause.list() else {
            return Err(Malformed::at(clause, "a clause must be `(test result ...)`"));
        };
        let source = clause.derived();
        if expander.take_word(test, scope, "else") {
            if index + 1 < clauses.len() {
                return Err(Malformed::at(clause, "the `else` clause must be the last"));
            }
            let otherwise = expander.sequence(results, scope, clause);
            return Ok(chain(expander, arms, otherwise));
        }
        let test = expander.expression(test, scope);
        arms.push(match results {
            [] => kept_arm(expander, test, source),
            [arrow, receiver] if expander.take_word(arrow, scope, "=>") => {
                let arm = kept_arm(expander, test, source);
                let receiver = expander.expression(receiver, scope);
                Arm { then: expander.call(receiver, [arm.then], source), ..arm }
            }
            // This is SRFI 61's `(generator guard => receiver)`.
            [_, arrow, _] if expander.word(arrow, scope) == Some("=>") => {
                return Err(Malformed::Unsupported);
            }
            _ => Arm { test, kept: None, then: expander.sequence(results, scope, clause), source },
        });
    }
    let otherwise = fall_through(expander);
    Ok(chain(expander, arms, otherwise))
}

fn plain_if(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let ([test, then] | [test, then, _]) = form.operands()? else { return Err(Malformed::Shape) };
    let (test, then) = (expander.expression(test, scope), expander.expression(then, scope));
    let needs_both = expander.dialect.family == Family::Racket && !expander.dialect.is_plain();
    let otherwise = match form.operands()?.get(2) {
        Some(otherwise) => expander.expression(otherwise, scope),
        None if needs_both && expander.is_users_text(form) => {
            expander.missing(form, "in Racket, `if` needs both branches: `when` takes just one")
        }
        None => expander.void(form.derived()),
    };
    Ok(expander.branch(test, then, otherwise, expander.source(form)))
}

fn when(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [test, body, nothing] = one_armed(expander, form, scope)?;
    Ok(expander.branch(test, body, nothing, form.derived()))
}

fn unless(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [test, body, nothing] = one_armed(expander, form, scope)?;
    Ok(expander.branch(test, nothing, body, form.derived()))
}

fn one_armed(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<[ExprId; 3]> {
    let [test, body @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let test = expander.expression(test, scope);
    Ok([test, expander.sequence(body, scope, form), expander.void(form.derived())])
}

fn and(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let source = form.derived();
    let mut tests = expander.expressions(form.operands()?, scope);
    let last = tests.pop().unwrap_or_else(|| expander.literal(Literal::Boolean(true), source));
    Ok(tests.into_iter().rfold(last, |rest, test| {
        let failure = expander.literal(Literal::Boolean(false), source);
        expander.branch(test, rest, failure, source)
    }))
}

fn or(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let source = form.derived();
    let mut tests = expander.expressions(form.operands()?, scope);
    let last = tests.pop().unwrap_or_else(|| expander.literal(Literal::Boolean(false), source));
    let arms = tests.into_iter().map(|test| kept_arm(expander, test, source)).collect();
    Ok(chain(expander, arms, last))
}

fn cond(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    cond_clauses(expander, form.operands()?, scope, |expander| expander.void(form.derived()))
}

fn case(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let [key, clauses @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let value = expander.expression(key, scope);
    let kept = expander.temporary(form.derived());
    // Nothing runs between the tests, so they may read the key's own variable.
    let tested = match expander.program.exprs[value].kind {
        ExprKind::Variable(variable) => variable,
        _ => kept,
    };

    let (mut arms, mut otherwise) = (Vec::new(), None);
    for clause in clauses {
        let (Some([data, results @ ..]), None) = (clause.list(), otherwise) else {
            let message =
                "a clause must be `((datum ...) result ...)`, and `else` must be the last";
            return Err(Malformed::at(clause, message));
        };
        let source = clause.derived();
        let test = match data.list() {
            Some(data) => Some(membership(expander, tested, data, source)),
            None if expander.take_word(data, scope, "else") || data.name() == Some("else") => None,
            // Chez Scheme takes one datum without brackets.
            None if expander.dialect.family == Family::R6rs || expander.dialect.is_plain() => {
                Some(membership(expander, tested, std::slice::from_ref(data), source))
            }
            None => return Err(Malformed::at(data, "expected a list of data, as in `(a b)`")),
        };
        let then = match results {
            [arrow, receiver] if expander.take_word(arrow, scope, "=>") => {
                let (receiver, key) =
                    (expander.expression(receiver, scope), expander.read(kept, source));
                expander.call(receiver, [key], source)
            }
            _ => expander.sequence(results, scope, clause),
        };
        match test {
            Some(test) => arms.push(Arm { test, kept: None, then, source }),
            None => otherwise = Some(then),
        }
    }
    let otherwise = otherwise.unwrap_or_else(|| expander.void(form.derived()));
    let body = chain(expander, arms, otherwise);
    Ok(expander.let_one(kept, value, body, form.derived()))
}

/// Tests whether a variable holds one of some data.
fn membership(expander: &mut Expander, key: VariableId, data: &[Syntax], source: Source) -> ExprId {
    let tests = data.iter().map(|datum| {
        let has_parts = datum.string().is_some() || matches!(datum.kind, SyntaxKind::Compound(..));
        let by_parts = has_parts && expander.dialect.family == Family::Racket;
        let key = expander.read(key, source);
        let datum = expander.emit(ExprKind::Constant(datum.to_constant()), source);
        expander.call_builtin(if by_parts { "equal?" } else { "eqv?" }, [key, datum], source)
    });
    let mut tests: Vec<ExprId> = tests.collect();
    let last = tests.pop().unwrap_or_else(|| expander.literal(Literal::Boolean(false), source));
    tests.into_iter().rfold(last, |rest, test| {
        let success = expander.literal(Literal::Boolean(true), source);
        expander.branch(test, success, rest, source)
    })
}

/// An arm whose value is that of its test.
fn kept_arm(expander: &mut Expander, test: ExprId, source: Source) -> Arm {
    let kept = expander.temporary(source);
    // The value comes from the test, so that is where links to it should lead.
    let origin = Source { span: expander.program.exprs[test].source.span, ..source };
    let origin = if source.span.contains(origin.span) { origin } else { source };
    Arm { test, kept: Some(kept), then: expander.read(kept, origin), source }
}

fn chain(expander: &mut Expander, arms: Vec<Arm>, otherwise: ExprId) -> ExprId {
    arms.into_iter().rfold(otherwise, |rest, Arm { test, kept, then, source }| match kept {
        None => expander.branch(test, then, rest, source),
        Some(kept) => {
            let holds = expander.read(kept, source);
            let body = expander.branch(holds, then, rest, source);
            expander.let_one(kept, test, body, source)
        }
    })
}
