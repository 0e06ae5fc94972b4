//! What a person wants to know of the code under the pointer.
//!
//! A hover leads with the flow set, or with the signature where that is one procedure. Notes follow
//! only where they add something: the author's comment, the callees, the values call by call, why
//! a value is unknown, and whether precision was lost.

mod by_call;
mod callees;
#[cfg(test)]
mod tests;
mod unknown;

use super::calls::named_lambda;
use super::definition::bindings_at;
use super::describe::{self, literal};
use super::note::{Note, counted, excerpt};
use super::procedure::{Body, Callee};
use super::signature::Signature;
use super::survey::{Flow, Node};
use super::{Kind, Span, Survey, cursor};
use crate::flow::Precision;
use crate::ir::{BindingKind, Builtin, ExprKind};
use crate::syntax::{Datum, DatumKind};

/// The characters in a line of a hover's code.
const WIDTH: usize = 80;
/// The most items in one of its lists.
const MOST_ITEMS: usize = 5;

/// The answer to a hover.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// The text that it is about.
    pub span: Span,
    /// One or more lines to show as code.
    pub code: String,
    /// What follows the code.
    pub notes: Vec<Note>,
}

/// The hover as plain text.
impl std::fmt::Display for Hover {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&self.code)?;
        let gap = |note: &Note| if note.is_item { "\n" } else { "\n\n" };
        self.notes.iter().try_for_each(|note| write!(out, "{}{note}", gap(note)))
    }
}

impl Survey {
    /// The hover for the name or form at an offset.
    pub fn hover(&self, offset: u32) -> Option<Hover> {
        let mut path = self.path_to_node(offset);
        if path.is_empty() {
            let home = self.analysis();
            path = cursor::path_to_token(home.data(home.file), home.text().as_str(), offset);
            let name = path.pop().filter(|datum| cursor::symbol(datum).is_some())?;
            if let Some(hover) = self.hover_of_syntax(name.span) {
                return Some(hover);
            }
            // The keyword of a built-in form stands for the form.
            let form = path.last().filter(|form| cursor::children(form)[0].span == name.span)?;
            return self
                .has_node(form.span)
                .then(|| Hover { span: name.span, ..self.hover_of_node(&path) });
        }
        // A long string is prose, and would get a hover on every word.
        let last = path[path.len() - 1];
        let is_prose =
            matches!(last.kind, DatumKind::Literal(_)) && last.span.range().len() > WIDTH - 20;
        (!is_prose).then(|| self.hover_of_node(&path))
    }

    /// `path` is not empty.
    fn hover_of_node(&self, path: &[&Datum]) -> Hover {
        let datum = path[path.len() - 1];
        let (span, label) = (datum.span, self.label_of(datum));
        let mut notes = self.comment_notes(span);
        let Some(flow) = self.flow_at(span) else {
            notes.push(Note::sentence("No run of the program reaches this code."));
            return Hover { span, code: format!("{label} : never reached"), notes };
        };
        let callees = Callee::all_in(&flow.0);
        let signatures = self.only_signatures(&flow, &callees);
        let mut code = if !signatures.is_empty() {
            signatures.iter().map(|it| signature_lines(&label, it)).collect::<Vec<_>>().join("\n")
        } else if flow.0.is_empty() && cursor::symbol(datum).is_none() {
            format!("{label} : never returns")
        } else {
            let room = WIDTH.saturating_sub(label.chars().count() + 3).max(WIDTH - 10);
            format!("{label} : {}", flow.describe(room))
        };
        let call = self.call_of(path);
        // The signature of a built-in is the same everywhere, so this call's result follows it.
        if let [.., form, _] = path
            && call == Some(form.span)
            && callees.iter().all(|callee| !matches!(callee.body, Body::Lambda(_)))
            && !signatures.is_empty()
        {
            code.extend(self.result_line(form));
        }
        notes.extend(self.callee_notes(span, call, &flow));
        match &callees[..] {
            [only] if !signatures.is_empty() => notes.extend(self.procedure_by_call(only, &label)),
            _ => notes.extend(self.values_by_call(span)),
        }
        notes.extend(
            self.why_unknown(&flow, &signatures).filter(|_| code.contains(Kind::Unknown.name())),
        );
        notes.extend(call.and_then(|call| self.inline_note(call)));
        notes.extend(self.precision_note(span));
        let method = self.analysis().settings.method;
        if method != Default::default() && self.analysis().halt.is_none() {
            notes.push(Note::default().text("Found by ").code(method.to_string()).text("."));
        }
        Hover { span, code, notes }
    }

    /// The hover for a name that has no values: a macro, a record type, or a built-in in `import`.
    fn hover_of_syntax(&self, span: Span) -> Option<Hover> {
        let home = self.analysis();
        let binding = bindings_at(&home.names, span).next()?;
        let name = literal::identifier(&binding.name);
        let what = match binding.kind {
            BindingKind::Macro => "macro",
            BindingKind::PatternVariable => "pattern variable",
            BindingKind::RecordType => "record type",
            BindingKind::BuiltinProcedure(builtin) => {
                return Some(Hover {
                    span,
                    code: builtin_lines(&name, builtin)?,
                    notes: Vec::new(),
                });
            }
            _ => return None,
        };
        let mut hover =
            Hover { span, code: format!("{name} : {what}"), notes: self.comment_notes(span) };
        let path = cursor::path_to_span(home.data(home.file), span)?;
        if let [.., form, _] = path[..]
            && cursor::children(form)[0].span == span
        {
            hover.code.extend(self.result_line(form));
            let flow =
                self.flow_at(form.span).filter(|_| hover.code.contains(Kind::Unknown.name()));
            hover.notes.extend(flow.and_then(|flow| self.why_unknown(&flow, &[])));
        }
        Some(hover)
    }

    /// A further line with the values of a form, unless it is there for its effect.
    fn result_line(&self, form: &Datum) -> Option<String> {
        let values = self.flow_at(form.span)?.describe_part(WIDTH - 20);
        let is_telling = !["void", describe::NOTHING].contains(&values.as_str());
        is_telling.then(|| format!("\n{} : {values}", self.label_of(form)))
    }

    /// What stands before the colon: a name, or the start of a form.
    fn label_of(&self, datum: &Datum) -> String {
        let home = self.analysis();
        if let DatumKind::Symbol(name) = datum.kind {
            return literal::identifier(&name);
        }
        if let [Node::Variable(variable), ..] = home.nodes_at(datum.span)[..] {
            return literal::identifier(&home.code.program.variables[variable].name);
        }
        match (cursor::head(datum), home.slice(datum.span)) {
            (Some(head), source)
                if !self.is_call(datum.span) && head != "quote" || source.len() > 32 =>
            {
                format!("({} …)", literal::identifier(&head))
            }
            (_, source) => excerpt(source, 32),
        }
    }

    /// The comment of the definition that a name refers to, or that a form is.
    fn comment_notes(&self, span: Span) -> Vec<Note> {
        let home = self.analysis();
        let is_definition = || home.names.bindings.iter().any(|it| it.definition == Some(span));
        let definition = bindings_at(&home.names, span).find_map(|binding| binding.definition);
        let comment = definition
            .or_else(|| is_definition().then_some(span))
            .and_then(|it| home.comment_of(it));
        comment.map(|comment| Note::default().text(comment)).into_iter().collect()
    }

    fn precision_note(&self, span: Span) -> Option<Note> {
        let home = self.analysis();
        let is_fixed = |expr| {
            named_lambda(&home.code, expr).is_some()
                || matches!(
                    home.code.program.exprs[expr].kind,
                    ExprKind::Builtin(_) | ExprKind::Constant(_)
                )
        };
        let is_merged = |&node: &Node| match node {
            Node::Expr(expr) => !is_fixed(expr) && home.facts.is_reduced_at(expr),
            Node::Variable(variable) => (home.code.structure.variables[variable].owner)
                .is_some_and(|owner| {
                    home.facts.is_reduced_at(home.code.program.lambdas[owner].body)
                }),
        };
        Some(Note::sentence(match home.facts.precision {
            Precision::Coarse => {
                "Precision is reduced: the program is too costly to follow call by call."
            }
            Precision::Full if home.nodes_at(span).iter().any(is_merged) => {
                "Precision is reduced: this procedure has too many calls to keep them all apart."
            }
            Precision::Full | Precision::None => return None,
        }))
    }
}

/// A signature on one line, or else with a parameter on each.
fn signature_lines(label: &str, signature: &Signature) -> String {
    let lead = format!("{label} : ");
    let line =
        |width| format!("{lead}({}){}", signature.labels(width).join(", "), signature.arrow(width));
    if let Some(line) = [60, 40].map(line).into_iter().find(|it| it.chars().count() <= WIDTH) {
        return line;
    }
    let (labels, arrow) = (signature.labels(WIDTH - 20), signature.arrow(WIDTH - 10));
    let arrow = if arrow.is_empty() { arrow } else { format!("\n {arrow}") };
    match format!("{lead}({})", labels.join(", ")) {
        line if line.chars().count() <= WIDTH => line + &arrow,
        _ => format!("{label} :\n  ({}){arrow}", labels.join(",\n   ")),
    }
}

fn builtin_lines(name: &str, builtin: Builtin) -> Option<String> {
    Some(signature_lines(name, &Signature::of_builtin(builtin)?))
}

/// The last item of a list that has too many.
fn more(count: usize, noun: &str) -> Option<Note> {
    let rest = count.checked_sub(MOST_ITEMS).filter(|&rest| rest > 0)?;
    Some(Note::item().text(format!("and {}", counted(rest, noun))))
}

/// A set in an item of a list.
fn brief(flow: &Flow, width: usize) -> String {
    match flow.describe_part(width) {
        text if text == describe::NOTHING => "never returns".to_owned(),
        text => text,
    }
}
