//! The procedures that may be called at a place.

use super::calls::named_lambda;
use super::procedure::{Body, Callee};
use super::survey::{Flow, Node};
use super::{Span, Survey, cursor};
use crate::flow::Round;
use crate::ir::ExprKind;
use crate::syntax::Datum;

/// What a call may enter.
pub(super) struct Targets<'a> {
    /// The values of its operator.
    pub operator: Flow<'a>,
    /// The procedures that a built-in operator, such as `map` or `apply`, calls for it.
    pub through: Vec<Callee<'a>>,
}

impl Survey {
    /// The forms of the procedures that reach the operator or variable at an offset. On a call's
    /// bracket they are its operator's; on `map` or `apply` they are those that it calls.
    pub fn callees(&self, offset: u32) -> Vec<Span> {
        let callees = self.callees_at(offset).into_iter();
        let mut origins = callees.filter_map(|callee| callee.origin).collect();
        self.sort_spans(&mut origins);
        origins
    }

    pub(super) fn callees_at(&self, offset: u32) -> Vec<Callee<'_>> {
        let path = self.path_to_node(offset);
        let Some(datum) = path.last() else { return Vec::new() };
        let targets = self.call_of(&path).and_then(|call| self.targets(call));
        let targets = targets.unwrap_or_else(|| Targets {
            operator: self.flow_at(datum.span).unwrap_or_default(),
            through: Vec::new(),
        });
        let mut callees = Callee::all_in(&targets.operator.0);
        callees.extend(targets.through);
        // In code that is never reached, a name still means what it is defined as.
        if callees.is_empty() {
            let home = self.analysis();
            let exprs = home.index().exprs.at(datum.span);
            let lambdas = exprs.filter_map(|expr| named_lambda(&home.code, expr));
            callees.extend(lambdas.map(|lambda| Callee::of_lambda(home, lambda)));
        }
        callees
    }

    /// The call that a path ends in, or in whose operator it ends.
    pub(super) fn call_of(&self, path: &[&Datum]) -> Option<Span> {
        match path {
            [.., last] if self.is_call(last.span) => Some(last.span),
            [.., form, last] if cursor::children(form).first()?.span == last.span => {
                Some(form.span).filter(|&span| self.is_call(span))
            }
            _ => None,
        }
    }

    pub(super) fn is_call(&self, span: Span) -> bool {
        self.analyses().any(|analysis| analysis.calls_written_at(span).next().is_some())
    }

    /// What the call at a span may enter, if it is reached.
    pub(super) fn targets(&self, span: Span) -> Option<Targets<'_>> {
        let operator = self.gather(span, |analysis| {
            analysis.calls_written_at(span).map(|(_, call)| Node::Expr(call.operator)).collect()
        })?;
        let callees = Callee::all_in(&operator.0);
        let mut through = Vec::new();
        if callees.iter().any(|callee| matches!(callee.body, Body::Builtin(..))) {
            for analysis in self.analyses() {
                for (site, _) in analysis.calls_written_at(span) {
                    let is_first = analysis.facts.flow_in(site, Round::First).is_some();
                    let calls = analysis.calls().at(site).iter();
                    let calls = calls.filter(|call| !is_first || call.round == Round::First);
                    through.extend(calls.map(|call| Callee::of_lambda(analysis, call.callee)));
                }
            }
            through.retain(|it| !callees.iter().any(|callee| callee.origin == it.origin));
            Callee::sort(&mut through);
        }
        Some(Targets { operator, through })
    }

    /// Names the callees of the call at a span, where its text does not: `scale`, `add, sub`.
    pub(super) fn hidden_callees(&self, span: Span) -> Option<Vec<(String, Option<Span>)>> {
        const MOST: usize = 3;
        let (analysis, (_, call)) =
            self.analyses().find_map(|it| Some((it, it.calls_written_at(span).next()?)))?;
        let code = &analysis.code;
        let is_named = |&expr: &_| named_lambda(code, expr).is_some();
        let is_built_in = match named_lambda(code, call.operator) {
            Some(lambda) if Callee::of_lambda(analysis, lambda).origin.is_some() => return None,
            Some(_) => true,
            None => matches!(code.program.exprs[call.operator].kind, ExprKind::Builtin(_)),
        };
        if is_built_in && call.arguments.iter().any(is_named) {
            return None;
        }
        let Targets { operator, through } = self.targets(span)?;
        let callees = if is_built_in { through } else { Callee::all_in(&operator.0) };
        let spelling = analysis.slice(code.program.exprs[call.operator].source.span);
        let is_evident = |callee: &Callee| match callee.body {
            Body::Parameter => true,
            _ => callee.name.is_some_and(|name| spelling.ends_with(name.as_str())),
        };
        if callees.iter().all(is_evident) {
            return None;
        }
        let focus = |callee: &Callee| match callee.body {
            Body::Lambda(lambda) if callee.name.is_some() => {
                Some(callee.analysis.routine(lambda).focus)
            }
            _ => callee.origin,
        };
        let shown = if callees.len() > MOST { MOST - 1 } else { MOST };
        let mut names: Vec<_> = callees
            .iter()
            .take(shown)
            .map(|callee| (self.name_of(callee), focus(callee)))
            .collect();
        names.extend(
            (callees.len() > shown).then(|| (format!("{} more", callees.len() - shown), None)),
        );
        names.extend(operator.has_unknown().then(|| ("unknown".to_owned(), None)));
        Some(names)
    }

    /// A procedure's name, or else where it stands.
    pub(super) fn name_of(&self, callee: &Callee) -> String {
        match callee.origin.filter(|_| callee.name.is_none()) {
            Some(origin) => format!("{} ({})", callee.label(), self.place(origin)),
            None => callee.label(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    const PROCEDURES: &str = "(define (one x) 1)\n(define (two x) 2)\n";

    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(&format!("{PROCEDURES}{text}"));
        let callees = fixture.survey().callees(fixture.offset);
        assert_eq!(callees.iter().map(|&span| fixture.slice(span)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn through_a_parameter() {
        let both = ["(define (one x) 1)", "(define (two x) 2)"];
        check("(define (call f) ($0f 0)) (call two) (call one) (call -)", &both);
        check("(define (call f) $0(f 0)) (call two) (call one)", &both);
        check("(define (call $0f) (f 0)) (call two) (call one)", &both);
    }

    #[test]
    fn through_a_built_in() {
        check("(map one '(1)) ($0map two '(1))", &["(define (two x) 2)"]);
        check("$0(apply (lambda all 3) '(1))", &["(lambda all 3)"]);
    }

    #[test]
    fn a_continuation_is_where_it_was_captured() {
        check("(call/cc (lambda (k) ($0k 1)))", &["(call/cc (lambda (k) (k 1)))"]);
    }

    #[test]
    fn in_code_that_is_never_reached() {
        check("(if #f ($0one 1))", &["(define (one x) 1)"]);
    }
}
