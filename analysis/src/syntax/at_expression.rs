//! A rough reading of Scribble's `@name[data]{text}`, which is just enough to be safe.
//!
//! It becomes `(@ name …)`, with each word that may be code. Nothing binds `@`, so the form is
//! opaque, and the variables in it escape.

use super::{Datum, DatumKind, Span, Symbol};

/// `source` is the text at `span`.
pub(super) fn read(source: &str, span: Span) -> Datum {
    let symbol = |start: usize, end: usize| Datum {
        span: Span { start: span.start + start as u32, end: span.start + end as u32, ..span },
        kind: DatumKind::Symbol(Symbol::from(&source[start..end])),
    };
    let is_delimiter = |c: char| c.is_whitespace() || "()[]{}\"',`;|@".contains(c);
    let (mut items, mut open, mut start) = (vec![symbol(0, 1)], Vec::new(), 0);
    for (end, delimiter) in source.match_indices(is_delimiter) {
        let is_prose = open.last() == Some(&"{") && !source[..start].ends_with(['@', '|']);
        if start < end
            && !is_prose
            && !source[start..].starts_with(|c: char| c == '#' || c.is_numeric())
        {
            items.push(symbol(start, end));
        }
        match (open.last(), delimiter) {
            (_, "(" | "[" | "{") => open.push(delimiter),
            (Some(&"("), ")") | (Some(&"["), "]") | (Some(&"{"), "}") => _ = open.pop(),
            _ => {}
        }
        start = end + delimiter.len();
    }
    Datum { span, kind: DatumKind::List(items.into()) }
}
