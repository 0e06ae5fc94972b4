//! Flow sets as plain data, and where their values were made.

use super::describe::{self, literal};
use super::procedure::Callee;
use super::survey::{Flow, Found};
use super::{Kind, Span, Survey};

/// Data from more places than this is given as one value, with no origin.
const MOST_ORIGINS: usize = 32;

/// One of the things that an expression may evaluate to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Value {
    /// What sort of thing it is.
    pub kind: Kind,
    /// A known constant, as `write` prints it. Without one, it is any value of its kind.
    pub literal: Option<String>,
    /// The name of a procedure, or of a record's type.
    pub name: Option<String>,
    /// The form that made a procedure or a piece of data.
    pub origin: Option<Span>,
}

impl Survey {
    /// The flow set of the binder, reference or form at an offset, if there is one. It is empty
    /// where no value ever arrives.
    pub fn flow(&self, offset: u32) -> Option<Vec<Value>> {
        let span = self.path_to_node(offset).last()?.span;
        Some(self.values_of(&self.flow_at(span).unwrap_or_default()))
    }

    /// The forms that made the values at an offset.
    pub fn origins(&self, offset: u32) -> Vec<Span> {
        let Some(datum) = self.path_to_node(offset).pop() else { return Vec::new() };
        let mut origins = Vec::new();
        for found in self.flow_at(datum.span).unwrap_or_default().0 {
            match found.value.as_object().is_some() || found.kind() == Kind::Procedure {
                true => origins.extend(found.origins()),
                false => origins.extend(self.source_of(found, datum.span)),
            }
        }
        self.sort_spans(&mut origins);
        origins
    }

    pub(super) fn values_of(&self, flow: &Flow) -> Vec<Value> {
        let mut values = Vec::new();
        for &found in &flow.0 {
            let (value, origins) = (found.plain(), found.origins());
            match origins.len() {
                1..=MOST_ORIGINS => values.extend(
                    origins.into_iter().map(|it| Value { origin: Some(it), ..value.clone() }),
                ),
                _ => values.push(value),
            }
        }
        // One program may know a constant where another knows only its kind.
        let general: Vec<Kind> =
            values.iter().filter(|value| value.literal.is_none()).map(|value| value.kind).collect();
        values.retain(|value| value.literal.is_none() || !general.contains(&value.kind));
        values.sort_by_cached_key(|value| {
            let number = value.literal.as_ref().and_then(|literal| literal.parse::<i64>().ok());
            let origin = value.origin.map(|origin| self.order_of(origin));
            (value.kind, number, value.literal.clone(), origin, value.name.clone())
        });
        values.dedup();
        values
    }
}

impl Found<'_> {
    /// The value, without an origin.
    pub fn plain(self) -> Value {
        let literal = self.analysis.facts.store.literal(self.value);
        let record = describe::record_type(self).map(|record| record.name);
        let name = record.or_else(|| Callee::of(self)?.name);
        Value {
            kind: self.kind(),
            literal: literal.as_ref().and_then(literal::written),
            name: name.map(|name| name.to_string()),
            origin: None,
        }
    }

    /// The forms that make this procedure or data.
    pub fn origins(self) -> Vec<Span> {
        let facts = &self.analysis.facts;
        let Some(object) = self.value.as_object() else {
            return Callee::of(self).and_then(|callee| callee.origin).into_iter().collect();
        };
        let places =
            facts.members(object).into_iter().filter_map(|it| facts.store.object(it).place);
        let mut origins: Vec<Span> = places.filter_map(|it| self.analysis.maker_of(it)).collect();
        origins.sort_unstable();
        origins.dedup();
        origins
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let values = fixture.survey().flow(fixture.offset).map(|values| {
            let values = values.into_iter().map(|value| {
                let origin = value.origin.map(|origin| format!("from {}", fixture.slice(origin)));
                let parts = [Some(value.kind.name().to_owned()), value.literal, value.name, origin];
                parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
            });
            values.collect::<Vec<_>>().join(", ")
        });
        expected.assert_eq(values.as_deref().unwrap_or("no expression"));
    }

    #[test]
    fn a_binder_a_reference_and_a_bracket_have_values() {
        check("(let (($0x (if (read) 10 'a))) x)", expect!["number 10, symbol a"]);
        check("(let ((x 1)) (list x$0))", expect!["number 1"]);
        check("$0(let loop ((i 0)) \"s\")", expect![[r#"string "s""#]]);
        check("$0(define (f) 1)", expect!["procedure f from (define (f) 1)"]);
        check("(list 'a$0b)", expect!["symbol ab"]);
        check("(define x 1) (set! $0x #t)", expect!["boolean #t, number 1"]);
    }

    #[test]
    fn blanks_keywords_and_quoted_parts_have_none() {
        for text in ["(list $0 1)", "($0if 1 2 3)", "'(a $0b)", "; $0x", "(let $0((x 1)) x)", ""] {
            check(text, expect!["no expression"]);
        }
    }

    #[test]
    fn data_and_procedures_name_their_origins() {
        check(
            "$0(if (read) car (if (read) map (lambda () 1)))",
            expect!["procedure car, procedure map, procedure from (lambda () 1)"],
        );
        check("(define x (map - '(1 2))) $0x", expect!["pair from (map - '(1 2))"]);
        check("(call/cc (lambda (k) $0k))", expect!["procedure from (call/cc (lambda (k) k))"]);
    }

    #[test]
    fn a_template_joins_its_uses() {
        check(
            "(define-syntax m (syntax-rules () ((_ e) (let ((t e)) $0t)))) (m 1) (m 2)",
            expect!["number 1, number 2"],
        );
    }
}
