//! What holds for the reading of any text. Property tests and the fuzzer both check it.

use super::{Datum, DatumKind, FileId, Notation, Parsed, Span, read_as};
use crate::limits::{Limits, with_stack};

/// Reads the versions of a text in turn, in every notation, and panics where a reading is amiss.
pub fn check_readings(versions: &[&str]) {
    let limits = Limits::default();
    for hint in [Notation::Scheme, Notation::Guile, Notation::Racket] {
        let mut edited = read_as(FileId(0), "", hint, &limits);
        for text in versions {
            edited = edited.reread(text, &limits);
            check_reading(&edited, text, hint, &limits);
        }
    }
}

/// A reading equals a fresh one, and its spans are in order and can slice the text.
pub(super) fn check_reading(parsed: &Parsed, text: &str, hint: Notation, limits: &Limits) {
    let fresh = read_as(FileId(0), text, hint, limits);
    assert_eq!(parsed.data, fresh.data, "{text:?}");
    assert_eq!(parsed.problems, fresh.problems, "{text:?}");
    assert_eq!(parsed.comments, fresh.comments, "{text:?}");
    assert_eq!(parsed.language, fresh.language, "{text:?}");

    let problems = parsed.problems.iter().map(|problem| problem.span);
    for span in problems.chain(parsed.comments.iter().copied()) {
        assert!(text.get(span.range()).is_some(), "{span:?} in {text:?}");
    }
    assert!(parsed.data.is_sorted_by(|a, b| a.span.end <= b.span.start), "{text:?}");
    check_parts(&parsed.data, Span::of(FileId(0), 0..text.len()), text);
}

fn check_parts(parts: &[Datum], whole: Span, text: &str) {
    for Datum { span, kind } in parts {
        assert!(whole.contains(*span) && text.get(span.range()).is_some(), "{span:?} in {text:?}");
        let inner = match kind {
            DatumKind::List(items)
            | DatumKind::Dotted(items)
            | DatumKind::Vector(items)
            | DatumKind::Hash(items) => items,
            DatumKind::Box(item) | DatumKind::Labelled(_, item) => std::slice::from_ref(&**item),
            _ => &[],
        };
        with_stack(|| check_parts(inner, *span, text));
    }
}
