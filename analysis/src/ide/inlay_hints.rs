//! Small notes within the text: the callees of higher-order calls, and the values of variables.

use super::survey::Node;
use super::{Kind, Span, Survey};
use crate::ir::ExprKind;

/// The characters in a hint of values.
const WIDTH: usize = 28;

/// A note to show after some text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hint {
    /// The operator or binder that it follows.
    pub span: Span,
    /// Its words in order, each with the place that it leads to.
    pub parts: Vec<(String, Option<Span>)>,
}

impl Survey {
    /// Names the callees of each call in a stretch of text whose operator does not.
    pub fn callee_hints(&self, stretch: Span) -> Vec<Hint> {
        let home = self.analysis();
        let hints = home.index().exprs.spans_in(stretch).filter_map(|call| {
            let operator = home.calls_written_at(call).next()?.1.operator;
            let mut parts = vec![("→ ".to_owned(), None)];
            for (index, callee) in self.hidden_callees(call)?.into_iter().enumerate() {
                parts.extend((index > 0).then(|| (", ".to_owned(), None)));
                parts.push(callee);
            }
            Some(Hint { span: home.span_of(operator).filter(|&it| call.contains(it))?, parts })
        });
        hints.collect()
    }

    /// Shows the values of each variable that is bound in a stretch, where its text does not.
    pub fn value_hints(&self, stretch: Span) -> Vec<Hint> {
        let binders = self.analysis().index().variables.spans_in(stretch);
        let hints = binders.filter(|&binder| !self.is_evident(binder)).filter_map(|span| {
            let flow = self
                .flow_at(span)
                .filter(|flow| flow.0.iter().any(|it| it.kind() != Kind::Unknown))?;
            Some(Hint { span, parts: vec![(format!(": {}", flow.describe_part(WIDTH)), None)] })
        });
        hints.collect()
    }

    /// Whether a binder keeps the constant or the procedure that is written next to it.
    pub(super) fn is_evident(&self, binder: Span) -> bool {
        let home = self.analysis();
        home.nodes_at(binder).into_iter().all(|node| {
            let Node::Variable(variable) = node else { return true };
            let usage = &home.code.structure.variables[variable];
            usage.initial.filter(|_| !usage.is_assigned).is_some_and(|initial| {
                let initial = &home.code.program.exprs[initial];
                match initial.kind {
                    ExprKind::Constant(_) => initial.source.is_verbatim(),
                    ExprKind::Lambda(_) | ExprKind::Record(_) => true,
                    _ => false,
                }
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use super::Hint;
    use crate::ide::fixture::Fixture;
    use crate::ide::index::whole;
    use crate::ide::{Edit, Span, Survey};

    fn check(hints: fn(&Survey, Span) -> Vec<Hint>, text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let edits: Vec<Edit> = (hints(&fixture.survey(), whole(fixture.file)).into_iter())
            .map(|Hint { span, parts }| Edit {
                span: Span { start: span.end, ..span },
                text: format!("«{}»", parts.into_iter().map(|part| part.0).collect::<String>()),
            })
            .collect();
        expected.assert_eq(&Edit::apply(text, &edits));
    }

    #[test]
    fn only_calls_that_hide_their_callee_get_a_hint() {
        check(
            Survey::callee_hints,
            "(define (one x) 1)\n(define (on f) (f (one 0)) (map f '(1)) (map one '(1)))\n(on one)\n(on (lambda (x) x))",
            expect![[r#"
                (define (one x) 1)
                (define (on f) (f«→ one, λ (line 4)» (one 0)) (map«→ one, λ (line 4)» f '(1)) (map one '(1)))
                (on one)
                (on (lambda (x) x))"#]],
        );
        check(
            Survey::callee_hints,
            "(define (on f) (f 1)) (for-each on (list + - * /))",
            expect!["(define (on f) (f«→ *, +, 2 more» 1)) (for-each on (list + - * /))"],
        );
        check(
            Survey::callee_hints,
            "(define (unused f) (f 1))",
            expect!["(define (unused f) (f 1))"],
        );
    }

    #[test]
    fn values_are_shown_where_they_are_not_written() {
        check(
            Survey::value_hints,
            "(define (f n) (let ((a 1) (b (list n))) b)) (f 2) (f 3)",
            expect![
                "(define (f n«: 2 | 3») (let ((a 1) (b«: (list 2) | (list 3)» (list n))) b)) (f 2) (f 3)"
            ],
        );
    }
}
