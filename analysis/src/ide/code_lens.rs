//! Above each top-level procedure, how it is called.

use super::index::whole;
use super::note::counted;
use super::{Span, Survey};
use crate::flow::Precision;

/// A summary of the calls of one procedure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lens {
    /// The procedure's name, or its keyword.
    pub span: Span,
    /// "3 calls, 1 indirect".
    pub title: String,
    /// The operators of the calls.
    pub calls: Vec<Span>,
}

impl Survey {
    /// A lens for each procedure that the file defines at its top level.
    pub fn lenses(&self) -> Vec<Lens> {
        let home = self.analysis();
        let (program, structure) = (&home.code.program, &home.code.structure);
        let mut lenses = Vec::new();
        if home.facts.precision == Precision::None {
            return lenses;
        }
        for binder in home.index().variables.spans_in(whole(home.file)) {
            let mut variables = home.index().variables.at(binder);
            let Some(lambda) = variables.find_map(|variable| {
                structure
                    .known_lambda(program, variable)
                    .filter(|_| structure.variables[variable].owner.is_none())
            }) else {
                continue;
            };
            let (mut calls, mut indirect) = (Vec::new(), Vec::new());
            let (form, name) = (program.lambdas[lambda].source.span, program.lambdas[lambda].name);
            for (analysis, copy) in self.copies_of(form, name) {
                for call in analysis.calls().to(copy) {
                    calls.extend(analysis.operator_span(call));
                    indirect.extend(analysis.operator_span(call).filter(|_| !call.is_direct));
                }
            }
            self.sort_spans(&mut calls);
            self.sort_spans(&mut indirect);
            let mut title = match (calls.len(), indirect.len()) {
                (0, _) => "no calls".to_owned(),
                (count, 0) => counted(count, "call"),
                (count, indirect) if count == indirect => counted(count, "indirect call"),
                (count, indirect) => format!("{}, {indirect} indirect", counted(count, "call")),
            };
            if home.is_called_from_outside(lambda) {
                title = if calls.is_empty() {
                    "called from outside".to_owned()
                } else {
                    title + ", and from outside"
                };
            }
            lenses.push(Lens { span: binder, title, calls });
        }
        lenses
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let lenses = fixture.survey().lenses().into_iter();
        let lines = lenses.map(|lens| format!("{}: {}\n", fixture.slice(lens.span), lens.title));
        expected.assert_eq(&lines.collect::<String>());
    }

    #[test]
    fn counts_direct_and_indirect_calls() {
        check(
            "#lang racket\n(provide on shared)\n(define (one) 1) (define (two) 2) (define (unused) 3)
             (define (shared) (define (inner) 4) (inner))
             (define on (λ (f) (f))) (one) (on one) (on two)",
            expect![[r#"
                one: 2 calls, 1 indirect
                two: 1 indirect call
                unused: no calls
                shared: called from outside
                on: 2 calls, and from outside
            "#]],
        );
    }
}
