//! The places where a name is written, but the expander cannot say what it means.

use super::Subject;
use crate::expand::{self, Module};
use crate::ide::definition::bindings_at;
use crate::ide::references::Identity;
use crate::ide::{Snapshot, Span, cursor};
use crate::ir::{BindingKind, ExprKind, Opacity};
use crate::limits::Limits;
use crate::syntax::Datum;

/// A form in which a name may have a meaning that was not seen.
struct Region {
    span: Span,
    /// The end of a sentence that says why.
    reason: String,
    /// The form may not be code at all, so even a name that was resolved in it is a guess.
    is_guesswork: bool,
}

/// The identifiers of a module that may name the subject, each with the reason for the doubt.
pub(super) fn find(snapshot: &Snapshot, module: &Module, subject: &Subject) -> Vec<(Span, String)> {
    let bindings = module.names.bindings.iter();
    let ours: Vec<_> =
        bindings.filter(|it| subject.identities.contains(&Identity::of(it))).collect();
    let is_in_scope = |span| {
        ours.iter().any(|it| it.is_top_level || it.scope.is_none_or(|scope| scope.contains(span)))
    };
    let mut doubts = Vec::new();
    for region in regions(snapshot, module) {
        let parsed = snapshot.source(region.span.file).parsed.clone();
        let form = cursor::path_to_span(&parsed.data, region.span).and_then(|mut path| path.pop());
        cursor::walk(form.map_or(&[], std::slice::from_ref), |datum| {
            if cursor::symbol(datum) == Some(subject.old) {
                let mut meanings =
                    bindings_at(&module.names, datum.span).map(Identity::of).peekable();
                let is_doubtful = match meanings.peek() {
                    None => is_in_scope(datum.span),
                    Some(_) => {
                        region.is_guesswork && meanings.any(|it| subject.identities.contains(&it))
                    }
                };
                if is_doubtful && !ours.iter().any(|it| it.binder == Some(datum.span)) {
                    let (name, place) = (subject.old, snapshot.place(datum.span));
                    doubts
                        .push((datum.span, format!("`{name}` on {place} is in {}", region.reason)));
                }
            }
            !is_quotation(datum)
        });
    }
    doubts
}

fn regions(snapshot: &Snapshot, module: &Module) -> Vec<Region> {
    let program = expand::link(module, &Limits::default()).program;
    let mut regions = Vec::new();
    for expr in program.exprs.iter().filter(|expr| program.owns(expr.source.span)) {
        let ExprKind::Opaque(opaque) = &expr.kind else { continue };
        let reason = match opaque.name {
            Some(name) => format!("a use of `{name}`, which is not expanded"),
            None => "a form that is not understood".to_owned(),
        };
        let is_guesswork = matches!(opaque.opacity, Opacity::Macro | Opacity::OverBudget);
        regions.push(Region { span: expr.source.span, reason, is_guesswork });
    }
    for binding in module.names.bindings.iter().filter(|it| it.kind == BindingKind::Macro) {
        if let Some(span) = binding.definition.filter(|&span| program.owns(span)) {
            let reason = format!("a part of the macro `{}` that is never expanded", binding.name);
            regions.push(Region { span, reason, is_guesswork: false });
        }
    }
    for parsed in module.files().iter().map(|&file| snapshot.source(file).parsed.clone()) {
        cursor::walk(&parsed.data, |datum| {
            if cursor::head(datum).is_some_and(|head| head == "cond-expand") {
                let reason = "a clause of `cond-expand` that is not taken".to_owned();
                regions.push(Region { span: datum.span, reason, is_guesswork: false });
            }
            !is_quotation(datum)
        });
    }
    regions
}

fn is_quotation(datum: &Datum) -> bool {
    cursor::head(datum).is_some_and(|head| head == "quote")
}
