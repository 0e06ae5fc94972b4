//! The parameters of the call that is being typed.
//!
//! They come from the operator's flow set, so a call through a parameter has them too.

use std::ops::Range;

use super::calls::named_lambda;
use super::definition::bindings_at;
use super::procedure::Callee;
use super::signature::{Passing, Signature};
use super::{Analysis, Survey, cursor};
use crate::ir::BindingKind;
use crate::syntax::{Datum, DatumKind, Literal, Symbol};

const MOST_CALLEES: usize = 8;
/// The characters for the values of one parameter.
const WIDTH: usize = 30;

/// One way to call one of the procedures that an operator may be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// `scale : (amount: number, factor: 2 | 10) → number`.
    pub label: String,
    /// The bytes of the label that show each parameter.
    pub parameters: Vec<Range<usize>>,
    /// The parameter that the argument at the cursor goes to, if it takes one there.
    pub active: Option<usize>,
    /// The comment of the procedure's definition.
    pub comment: Option<String>,
}

/// Where in a call the cursor is.
#[derive(Clone, Copy)]
enum Argument {
    Positional(usize),
    Keyword(Symbol),
}

impl Survey {
    /// The usages of the innermost call that an offset is among the arguments of.
    pub fn signature_help(&self, offset: u32) -> Vec<Usage> {
        let home = self.analysis();
        // A header such as `(f x)`, or a binding such as `(f (g))`, is no expression.
        let form = home.open_form(offset).filter(|form| self.has_node(form.span));
        let Some([operator, arguments @ ..]) = form.map(cursor::children) else {
            return Vec::new();
        };
        let argument = argument_at(arguments, offset);
        let binding = bindings_at(&home.names, operator.span).next();
        // A call that is still wrong may keep the code after it from being reached.
        let flow = self.flow_at(operator.span).or_else(|| self.flow_at(binding?.binder?));
        let mut callees = Callee::all_in(&flow.unwrap_or_default().0);
        if callees.is_empty() {
            let named =
                home.index().exprs.at(operator.span).filter_map(|it| named_lambda(&home.code, it));
            callees.extend(named.take(1).map(|lambda| Callee::of_lambda(home, lambda)));
        }
        let mut usages = Vec::new();
        for callee in callees.iter().take(MOST_CALLEES) {
            let comment = callee.origin.and_then(|origin| callee.analysis.comment_of(origin));
            for signature in self.signatures(callee).into_iter().map(Signature::without_unknown) {
                usages.push(Usage {
                    comment: comment.clone(),
                    ..usage(&callee.label(), &signature, argument)
                });
            }
        }
        if let Some(BindingKind::BuiltinProcedure(builtin)) =
            binding.map(|it| it.kind).filter(|_| usages.is_empty())
        {
            usages.extend(
                Signature::of_builtin(builtin).map(|it| usage(&builtin.name, &it, argument)),
            );
        }
        usages
    }
}

impl Analysis {
    /// The innermost list whose first item is behind an offset, and whose closing bracket is not.
    fn open_form(&self, offset: u32) -> Option<&Datum> {
        let (mut data, mut found) = (self.data(self.file), None);
        while let Some(datum) = data.iter().rev().find(|datum| datum.span.start < offset) {
            data = cursor::children(datum);
            let is_closed = self.slice(datum.span).ends_with([')', ']', '}'])
                && data.iter().all(|last| last.span.end < datum.span.end);
            if is_closed && datum.span.end <= offset {
                break;
            }
            let is_past_head = data
                .first()
                .is_some_and(|head| head.span.end < offset && !cursor::is_mark(datum, head));
            if matches!(datum.kind, DatumKind::List(_)) && is_past_head {
                found = Some(datum);
            }
        }
        found
    }
}

fn argument_at(arguments: &[Datum], offset: u32) -> Argument {
    let (mut count, mut keyword) = (0, None);
    for argument in arguments.iter().take_while(|argument| argument.span.start <= offset) {
        match argument.kind {
            DatumKind::Literal(Literal::Keyword(name)) if keyword.is_none() => keyword = Some(name),
            _ if offset <= argument.span.end => break,
            _ => count += usize::from(keyword.take().is_none()),
        }
    }
    keyword.map_or(Argument::Positional(count), Argument::Keyword)
}

fn usage(name: &str, signature: &Signature, argument: Argument) -> Usage {
    let (mut label, mut parameters) = (format!("{name} : ("), Vec::new());
    for parameter in signature.labels(WIDTH) {
        label.push_str(if parameters.is_empty() { "" } else { ", " });
        parameters.push(label.len()..label.len() + parameter.len());
        label.push_str(&parameter);
    }
    let mut passings = signature.parameters.iter().map(|parameter| parameter.passing).enumerate();
    let active = passings.find(|&(index, passing)| match (argument, passing) {
        (Argument::Keyword(name), Passing::Keyword { keyword, .. }) => name == keyword,
        (Argument::Positional(count), Passing::Required | Passing::Optional) => count == index,
        (_, passing) => passing == Passing::Rest,
    });
    let label = format!("{label}){}", signature.arrow(WIDTH));
    Usage { label, parameters, active: active.map(|(index, _)| index), comment: None }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::fixture::Fixture;

    /// The active parameter is shown «so».
    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let usages =
            fixture.survey().signature_help(fixture.offset).into_iter().map(|mut usage| {
                if let Some(active) = usage.active.map(|index| &usage.parameters[index]) {
                    usage.label.insert(active.end, '»');
                    usage.label.insert(active.start, '«');
                }
                usage.label
            });
        expected.assert_eq(&usages.collect::<Vec<_>>().join("\n"));
    }

    #[test]
    fn works_through_a_parameter() {
        check(
            "(define (add a b) (+ a b)) (define (on f) (f 1 $02)) (on add) (on max)",
            expect![[r#"
            add : (a: 1, «b: 2») → 3
            max : (number, «number ...») → number"#]],
        );
    }

    #[test]
    fn works_while_the_call_is_unfinished() {
        check("(define (add a b) (+ a b))\n(add (- 1) $0)", expect!["add : (a, «b») → number"]);
        check(
            "(define (add a b) (+ a b))\n(define (f)\n  (add (- 1) $0",
            expect!["add : (a, «b») → number"],
        );
        check(
            "(begin (car) (substring $0))",
            expect!["substring : («string», [number], [number]) → string"],
        );
    }

    #[test]
    fn follows_keywords() {
        let definition = "#lang racket\n(define (f a #:key [k 1] . more) a)\n";
        check(
            &format!("{definition}(f #:key $0)"),
            expect!["f : (a, «[#:key: 1 | unknown]», . more)"],
        );
        check(
            &format!("{definition}(f #:key 2 $0)"),
            expect!["f : («a», [#:key: 1 | unknown], . more)"],
        );
        check(
            &format!("{definition}(f 1 2 $0)"),
            expect!["f : (a: 1, [#:key: 1], «. more: (list 2)») → 1"],
        );
    }

    #[test]
    fn none_outside_calls() {
        check("(display (let ((a 1)) $0a))", expect![""]);
        check("(display 1)$0", expect![""]);
        check("(define (f x $0) x) (f 1)", expect![""]);
    }
}
