//! Checks a rename by trying it: the edited modules are expanded, and their names compared.
//!
//! That catches a capture in either direction, through any macro, without a second copy of the
//! rules of scope.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ide::definition::occurrences_at;
use crate::ide::workspace::Expansion;
use crate::ide::{Cancellation, Cancelled, Edit, FileId, Severity, Snapshot, Span};
use crate::ir::Names;
use crate::syntax::Symbol;

/// An identifier and its binder, or else the built-in that it means.
type Meaning = (Span, Result<Span, Symbol>);

/// Says what the edits would break, if anything. Those of one file are together and in order.
pub(super) fn check(
    before: &Snapshot,
    modules: &[Arc<Expansion>],
    edits: &[Edit],
    cancellation: &Cancellation,
) -> Result<Option<String>, Cancelled> {
    let mut after = before.clone();
    let mut shifts = Shifts::default();
    for edits in edits.chunk_by(|left, right| left.span.file == right.span.file) {
        let file = edits[0].span.file;
        let Ok(text) = before.text(file) else { continue };
        after = after.with_text(file, Edit::apply(text.as_str(), edits));
        shifts.add(file, edits);
    }
    for old in modules {
        let new = after.expand(old.module.file, cancellation)?;
        let was = meanings(&old.module.names, |span| span);
        let is = meanings(&new.module.names, |span| shifts.undo(span));
        // An identifier that gains a meaning tells more than one that loses its own.
        if let Some(&(identifier, binder)) = is.difference(&was).next() {
            let is_renamed = edits.iter().any(|edit| identifier.contains(edit.span));
            let place = before.place(identifier);
            let name = before.symbol_at(identifier).unwrap_or_default();
            let other = binder.map_or_else(
                |name| format!("the built-in `{name}`"),
                |binder| {
                    let name = before.symbol_at(binder).unwrap_or_default();
                    format!("the `{name}` that is bound on {}", before.place(binder))
                },
            );
            let is_binder =
                occurrences_at(&old.module.names, identifier).iter().any(|it| it.is_binder);
            return Ok(Some(match is_renamed {
                true if is_binder => format!("it would clash with {other}"),
                false if is_binder => format!("`{name}` is already bound on {place}"),
                true => format!("on {place} it would be captured by {other}"),
                false => format!("it would capture the `{name}` on {place}"),
            }));
        }
        if let Some(&(identifier, _)) = was.difference(&is).next() {
            let name = before.symbol_at(identifier).unwrap_or_default();
            return Ok(Some(format!(
                "`{name}` on {} would lose its binding",
                before.place(identifier)
            )));
        }
        let known: BTreeSet<_> = old.problems().map(|it| (it.span, it.code)).collect();
        let mut problems = new.problems().filter(|it| it.severity != Severity::Hint);
        if let Some(problem) = problems.find(|it| !known.contains(&(shifts.undo(it.span), it.code)))
        {
            let place = before.place(shifts.undo(problem.span));
            return Ok(Some(format!("on {place}, {}", problem.message.trim_end_matches('.'))));
        }
    }
    Ok(None)
}

fn meanings(names: &Names, place: impl Fn(Span) -> Span) -> BTreeSet<Meaning> {
    let meanings = names.occurrences.iter().map(|occurrence| {
        let binding = &names.bindings[occurrence.binding];
        (place(occurrence.span), binding.binder.map(&place).ok_or(binding.name))
    });
    meanings.collect()
}

/// Where each edit ends, in the edited text and in the original.
#[derive(Default)]
struct Shifts(FxHashMap<FileId, Vec<(u32, u32)>>);

impl Shifts {
    fn add(&mut self, file: FileId, edits: &[Edit]) {
        let ends = edits.iter().scan((0, 0), |ends, Edit { span, text }| {
            *ends = (ends.0 + (span.start - ends.1) + text.len() as u32, span.end);
            Some(*ends)
        });
        self.0.insert(file, ends.collect());
    }

    /// Where a datum of the edited text stood in the original.
    fn undo(&self, span: Span) -> Span {
        let ends = self.0.get(&span.file).map_or(&[][..], Vec::as_slice);
        let undo = |offset| match ends[..ends.partition_point(|end| end.0 <= offset)].last() {
            Some(&(new, old)) => offset - new + old,
            None => offset,
        };
        Span { start: undo(span.start), end: undo(span.end), ..span }
    }
}
