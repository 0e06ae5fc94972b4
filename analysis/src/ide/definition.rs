//! From an identifier to the name that binds it.

use super::{Analysis, FileId, Span, cursor};
use crate::ir::{Binding, Names, Occurrence};

impl Analysis {
    /// The binders of the identifier at an offset. One in a macro may have several.
    pub fn definitions(&self, offset: u32) -> Vec<Span> {
        let Some(identifier) = self.identifier_at(offset) else { return Vec::new() };
        let mut binders: Vec<Span> = (bindings_at(&self.names, identifier))
            .filter_map(|binding| self.field_at(offset, identifier, binding).or(binding.binder))
            .filter(|binder| binder.file != FileId::LIBRARY)
            .collect();
        self.sort_spans(&mut binders);
        binders
    }

    /// The field of an accessor such as `point-x`, if the offset is in the part that names it.
    fn field_at(&self, offset: u32, identifier: Span, binding: &Binding) -> Option<Span> {
        let field = binding.field?;
        let start = self.slice(identifier).rfind(self.slice(field))?;
        (offset >= identifier.start + start as u32).then_some(field)
    }

    /// The identifier that an offset is in or just after.
    pub(super) fn identifier_at(&self, offset: u32) -> Option<Span> {
        let path = cursor::path_to_token(self.data(self.file), self.text().as_str(), offset);
        path.last().filter(|datum| cursor::symbol(datum).is_some()).map(|datum| datum.span)
    }

    /// The text that a span covers.
    pub(super) fn slice(&self, span: Span) -> &str {
        self.text_of(span.file).and_then(|text| text.as_str().get(span.range())).unwrap_or_default()
    }

    /// Sorts spans by path and place, since the order of file ids means nothing, and drops repeats.
    pub(super) fn sort_spans(&self, spans: &mut Vec<Span>) {
        let path = |span: &Span| self.text_of(span.file).map(|text| text.path());
        spans.sort_by(|left, right| match left.file == right.file {
            true => left.cmp(right),
            false => path(left).cmp(&path(right)),
        });
        spans.dedup();
    }
}

/// What the identifier with this span binds or refers to.
pub(super) fn occurrences_at(names: &Names, identifier: Span) -> &[Occurrence] {
    let rest = &names.occurrences[names.occurrences.partition_point(|it| it.span < identifier)..];
    &rest[..rest.partition_point(|it| it.span == identifier)]
}

pub(super) fn bindings_at(names: &Names, identifier: Span) -> impl Iterator<Item = &Binding> {
    occurrences_at(names, identifier).iter().map(|occurrence| &names.bindings[occurrence.binding])
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    /// Each definition is given as the text from it to the end of its line.
    fn check(text: &str, expected: &[&str]) {
        let fixture = Fixture::new(text);
        let spans = fixture.analysis().definitions(fixture.offset);
        assert_eq!(fixture.rests_of_lines(spans), expected);
    }

    #[test]
    fn finds_the_innermost_binder() {
        check("(define x 1)\n(let ((x 2))\n x$0)", &["x 2))"]);
    }

    #[test]
    fn a_macro_does_not_capture() {
        let text = "(define t 1)\n(define-syntax m (syntax-rules () ((_ e) (let ((t 2)) e))))";
        check(&format!("{text}\n(m $0t)"), &["t 1)"]);
    }

    #[test]
    fn each_part_of_an_accessor_leads_to_its_own_name() {
        let definition = "#lang racket\n(struct point (x y))\n";
        check(&format!("{definition}po$0int-y"), &["point (x y))"]);
        check(&format!("{definition}point-$0y"), &["y))"]);
    }

    #[test]
    fn a_built_in_has_no_definition() {
        check("($0map car '())", &[]);
    }

    #[test]
    fn crosses_files() {
        let library = ";;; /a.rkt\n#lang racket\n(provide f)\n(define (f) 1)";
        check(
            &format!(
                ";;; /b.rkt\n#lang racket\n(require (prefix-in a: \"a.rkt\"))\n($0a:f)\n{library}"
            ),
            &["f) 1)"],
        );
    }
}
