//! Where knowledge of a value was lost.

use crate::flow::primitives::Primitive;
use crate::flow::{Cause, Value};
use crate::ide::note::{Note, excerpt};
use crate::ide::procedure::Callee;
use crate::ide::signature::{Signature, Values};
use crate::ide::survey::{Flow, Found};
use crate::ide::{Analysis, FileId, Span, Survey, describe};
use crate::ir::{ExprId, ExprKind, Opacity, VariableId};

/// How many values are looked at, in the search for an `unknown` within data.
const MOST_SEARCHED: usize = 200;

impl Survey {
    /// Explains the first `unknown` that a hover shows.
    pub(super) fn why_unknown(&self, flow: &Flow, signatures: &[Signature]) -> Option<Note> {
        let parts = signatures.iter().flat_map(|signature| {
            signature.parameters.iter().map(|it| &it.values).chain([&signature.result])
        });
        let parts = parts.filter_map(|values| match values {
            Some(Values::Found(flow)) => Some(&flow.0),
            _ => None,
        });
        let mut pending: Vec<Found> = flow.0.iter().chain(parts.flatten()).copied().collect();
        for index in 0..MOST_SEARCHED {
            let found = *pending.get(index)?;
            if let Value::Unknown(cause) = found.value {
                let cause = found.analysis.facts.store.cause(cause);
                return Some(
                    self.reason(Note::sentence("`unknown` because "), found.analysis, cause)
                        .text("."),
                );
            }
            pending.extend((0..describe::width(found)).flat_map(|field| found.field(field).0));
        }
        None
    }

    /// Adds to a note how knowledge was lost.
    pub(in crate::ide) fn reason(&self, note: Note, analysis: &Analysis, cause: Cause) -> Note {
        let program = &analysis.code.program;
        let name = |variable: VariableId| program.variables[variable].name.as_str();
        match cause {
            Cause::Opaque(expr) => self.opaque(note, analysis, expr),
            Cause::Foreign(expr) => {
                self.at(note.text("this kind of constant is not modelled"), analysis.span_of(expr))
            }
            Cause::ResultOf(call) => {
                self.unknown_callee(note.text("it comes from "), analysis, call)
            }
            Cause::PassedTo(call) => {
                self.unknown_callee(note.text("a procedure or data is handed to "), analysis, call)
            }
            Cause::Exported(variable) => {
                note.text("code outside this module can reach ").code(name(variable))
            }
            Cause::AssignedOutside(variable) => {
                note.text("code outside this module can assign ").code(name(variable))
            }
            Cause::Uncalled(lambda) => {
                let name = self.name_of(&Callee::of_lambda(analysis, lambda));
                note.text("nothing calls ").code(name)
            }
            Cause::Undefined(variable) => {
                note.text("the definition of ").code(name(variable)).text(" never returns")
            }
            Cause::Part => note.text("some data is known only by its kind"),
            Cause::Budget => note
                .text(analysis.halt_reason().as_deref().unwrap_or("the analysis ran out of steps")),
        }
    }

    fn opaque(&self, note: Note, analysis: &Analysis, expr: ExprId) -> Note {
        let ExprKind::Opaque(opaque) = &analysis.code.program.exprs[expr].kind else { return note };
        let (lead, rest) = match opaque.opacity {
            Opacity::Macro => ("the macro ", " is not expanded"),
            Opacity::Unresolved => ("", " may come from an import that was not found"),
            Opacity::Unbound => ("", " is not defined"),
            Opacity::Unmodelled => ("the value of ", " is not modelled"),
            Opacity::Malformed => ("", " is ill-formed"),
            Opacity::OverBudget => ("", " is past a limit of the analysis"),
        };
        let note = match opaque.name {
            Some(name) => note.text(lead).code(name.as_str()),
            None => note.text("a form"),
        };
        self.at(note.text(rest), analysis.span_of(expr))
    }

    fn unknown_callee(&self, note: Note, analysis: &Analysis, site: ExprId) -> Note {
        let exprs = &analysis.code.program.exprs;
        let (ExprKind::Call(call), Some(span)) = (&exprs[site].kind, analysis.span_of(site)) else {
            return note.text("unknown code, which a built-in procedure calls");
        };
        let operator = &exprs[call.operator];
        let note = match &operator.kind {
            ExprKind::Builtin(builtin) if !builtin.name.starts_with('%') => {
                let is_modelled = Primitive::of(*builtin).is_some();
                note.code(builtin.name.as_str()).text(if is_modelled {
                    ", which may reach unknown code"
                } else {
                    ", which is not modelled"
                })
            }
            _ if operator.source.is_verbatim() => note
                .code(excerpt(analysis.slice(operator.source.span), 30))
                .text(", which may be unknown code"),
            _ => {
                note.code(excerpt(analysis.slice(span), 30)).text(", which may reach unknown code")
            }
        };
        self.at(note, Some(span))
    }

    fn at(&self, note: Note, span: Option<Span>) -> Note {
        match span.filter(|span| span.file != FileId::LIBRARY) {
            Some(span) => note.text(" (").link(self.place(span), span).text(")"),
            None => note,
        }
    }
}
