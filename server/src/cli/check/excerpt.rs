//! A diagnostic for a person: the source, with underlines.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use schemeflow_analysis::ide::{Diagnostic, Severity, Span, Text, Units};

use crate::cli::Session;
use crate::cli::terminal::harmless;

pub(super) fn render(session: &Session, name: &str, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level.primary_title(harmless(&diagnostic.message)).id(diagnostic.code);
    let fix = diagnostic.fix.as_ref().map(|fix| Level::HELP.message(harmless(&fix.title)));
    let excerpt = snippet(session, name, diagnostic.span, AnnotationKind::Primary);
    let bare_name = excerpt.is_none().then(|| Origin::path(harmless(name)));
    let first = Group::with_title(title).elements(excerpt).elements(bare_name).elements(fix);
    let mut groups = vec![first];
    for related in &diagnostic.related {
        let is_here = related.span.file == diagnostic.span.file;
        let name = if is_here { name.to_owned() } else { session.name(related.span.file) };
        let title = Level::NOTE.secondary_title(harmless(&related.message));
        groups.push(title.elements(snippet(session, &name, related.span, AnnotationKind::Context)));
    }
    Renderer::styled().render(&groups)
}

/// The line on which a span starts. A form's first line is enough to know it by.
fn snippet<'a>(
    session: &Session,
    name: &str,
    span: Span,
    kind: AnnotationKind,
) -> Option<Snippet<'a, Annotation<'a>>> {
    let text = session.snapshot().text(span.file).ok()?;
    let number = text.line_column(span.start, Units::Bytes).line;
    let (line, underlined) = shown_line(&text, number, span)?;
    let snippet = Snippet::source(line).line_start(number as usize + 1);
    Some(snippet.path(harmless(name).into_owned()).annotation(kind.span(underlined)))
}

/// A line made harmless, and the bytes of that which a span covers.
fn shown_line(text: &Text, number: u32, span: Span) -> Option<(String, Range<usize>)> {
    let line = text.line_range(number);
    let [start, end] = [span.start, span.end].map(|it| (it as usize).clamp(line.start, line.end));
    let part = |range: Range<usize>| text.as_str().get(range).map(harmless);
    let (before, inside) = (part(line.start..start)?, part(start..end)?);
    let underlined = before.len()..before.len() + inside.len();
    Some(([before, inside, part(end..line.end)?].concat(), underlined))
}
