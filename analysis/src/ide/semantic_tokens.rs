//! What each identifier is, so that a shadowed `list` is not coloured as the built-in.

use super::{Analysis, NameKind, Span};
use crate::ir::BindingKind;

/// One identifier and its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// The identifier. It lies on one line.
    pub span: Span,
    /// What it names.
    pub kind: NameKind,
    /// Whether the name is bound here.
    pub is_binder: bool,
    /// Whether it is the target of a `set!`.
    pub is_assignment: bool,
    /// Whether it belongs to a standard library.
    pub is_built_in: bool,
}

impl Analysis {
    /// The file's identifiers in order. None overlaps another.
    pub fn tokens(&self) -> Vec<Token> {
        let mut kinds = vec![None; self.names.bindings.len()];
        let mut tokens: Vec<Token> = Vec::new();
        for occurrence in self.names.occurrences.iter().filter(|it| it.span.file == self.file) {
            let (span, binding) = (occurrence.span, &self.names.bindings[occurrence.binding]);
            let spelling = self.slice(span);
            let is_mark = matches!(spelling.trim_start_matches('#'), "" | "'" | "`" | "," | ",@");
            let is_repeat = tokens.last().is_some_and(|last| last.span.end > span.start);
            if is_mark || is_repeat || spelling.contains(['\n', '\r']) {
                continue;
            }
            tokens.push(Token {
                span,
                kind: *kinds[occurrence.binding.index()]
                    .get_or_insert_with(|| self.kind_of(binding)),
                is_binder: occurrence.is_binder,
                is_assignment: occurrence.is_assignment,
                is_built_in: matches!(
                    binding.kind,
                    BindingKind::BuiltinProcedure(_) | BindingKind::BuiltinValue
                ),
            });
        }
        tokens
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};

    use crate::ide::fixture::Fixture;

    fn check(text: &str, expected: Expect) {
        let fixture = Fixture::new(text);
        let tokens = fixture.analysis().tokens().into_iter().map(|token| {
            let marks =
                [(token.is_binder, "+"), (token.is_assignment, "!"), (token.is_built_in, "*")];
            let marks: String = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
            format!("{}:{:?}{marks}", fixture.slice(token.span), token.kind)
        });
        expected.assert_eq(&tokens.collect::<Vec<_>>().join(" "));
    }

    #[test]
    fn a_name_is_coloured_by_its_binding() {
        check(
            "(define (f list) (set! list 'car) (car list))",
            expect![
                "define:Keyword f:Procedure+ list:Parameter+ set!:Keyword list:Parameter! car:Procedure* list:Parameter"
            ],
        );
    }

    #[test]
    fn macros_and_record_types() {
        check(
            "(define-syntax m (syntax-rules () ((_ a) a))) (define-record-type t (new) t?)",
            expect![
                "define-syntax:Keyword m:Macro+ syntax-rules:Keyword a:Parameter+ a:Parameter define-record-type:Keyword t:Type+ new:Procedure+ t?:Procedure+"
            ],
        );
    }
}
