//! Finds the data at a place in a text.

use crate::syntax::{Datum, DatumKind, Span, Symbol};

/// The data that hold the byte at an offset, outermost first.
pub(super) fn path_to(data: &[Datum], offset: u32) -> Vec<&Datum> {
    let holds = |datum: &&Datum| datum.span.start <= offset && offset < datum.span.end;
    // Racket's `(a . < . b)` reorders a list, so a short one is searched in full.
    let find = |items: &'_ [Datum]| match items.len() {
        0..=16 => items.iter().position(|item| holds(&item)),
        _ => Some(items.partition_point(|item| item.span.end <= offset)),
    };
    let (mut path, mut items) = (Vec::new(), data);
    while let Some(datum) = find(items).and_then(|index| items.get(index)).filter(holds) {
        path.push(datum);
        items = children(datum);
    }
    path
}

/// The path to what a cursor points at: an atom that it is in or just after, or the form whose
/// bracket or quotation mark it is on. It is empty in blanks and comments.
pub(super) fn path_to_token<'a>(data: &'a [Datum], text: &str, offset: u32) -> Vec<&'a Datum> {
    let mut path = path_to(data, offset);
    match path[..] {
        [.., form, mark] if is_mark(form, mark) => {
            path.pop();
            return path;
        }
        [.., last] if is_atom(last) || is_on_opening(last, text, offset) => return path,
        _ => {}
    }
    let before = offset.checked_sub(1).map_or(Vec::new(), |offset| path_to(data, offset));
    if before.last().is_some_and(|datum| is_atom(datum)) {
        before
    } else if path.last().is_some_and(|form| form.span.end == offset + 1) {
        path
    } else {
        Vec::new()
    }
}

/// The path to the outermost datum with just this span.
pub(super) fn path_to_span(data: &[Datum], span: Span) -> Option<Vec<&Datum>> {
    let mut path = path_to(data, span.start);
    path.truncate(path.iter().position(|datum| datum.span == span)? + 1);
    Some(path)
}

/// Visits data before their parts, in the order written. The parts of a datum are skipped when the
/// visitor answers `false`.
pub(super) fn walk<'a>(data: &'a [Datum], mut visit: impl FnMut(&'a Datum) -> bool) {
    let mut pending: Vec<&Datum> = data.iter().rev().collect();
    while let Some(datum) = pending.pop() {
        if visit(datum) {
            pending.extend(children(datum).iter().rev());
        }
    }
}

pub(super) fn children(datum: &Datum) -> &[Datum] {
    match &datum.kind {
        DatumKind::List(items)
        | DatumKind::Dotted(items)
        | DatumKind::Vector(items)
        | DatumKind::Hash(items) => items,
        DatumKind::Box(inner) | DatumKind::Labelled(_, inner) => std::slice::from_ref(inner),
        _ => &[],
    }
}

pub(super) fn symbol(datum: &Datum) -> Option<Symbol> {
    match datum.kind {
        DatumKind::Symbol(name) => Some(name),
        _ => None,
    }
}

/// The name at the head of a form.
pub(super) fn head(form: &Datum) -> Option<Symbol> {
    match &form.kind {
        DatumKind::List(items) | DatumKind::Dotted(items) => symbol(items.first()?),
        _ => None,
    }
}

/// The name at the head of the form with just this span.
pub(super) fn head_at(data: &[Datum], span: Span) -> Option<Symbol> {
    head(path_to_span(data, span)?.last()?)
}

/// Whether `part` is the mark of an abbreviation, as the `'` of `'x` is.
pub(super) fn is_mark(form: &Datum, part: &Datum) -> bool {
    part.span.start == form.span.start && symbol(part).is_some()
}

fn is_atom(datum: &Datum) -> bool {
    matches!(datum.kind, DatumKind::Symbol(_) | DatumKind::Literal(_))
}

/// Whether an offset is on a form's `(`, `#(` or `#hash(`.
fn is_on_opening(form: &Datum, text: &str, offset: u32) -> bool {
    let before = text.as_bytes().get(form.span.start as usize..offset as usize);
    before.is_some_and(|before| !before.iter().any(|byte| b"([{".contains(byte)))
}
