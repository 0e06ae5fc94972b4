//! Inlining a procedure at every call, and removing its definition if nothing else refers to it.

use rustc_hash::FxHashSet;

use super::Inliner;
use super::refusal::Refusal;
use super::site::Approved;
use super::source::{LINE_ENDS, Source, last_line};
use super::writer::Replacement;
use crate::ide::Edit;
use crate::ide::cursor::{children, path_to, symbol, walk};
use crate::ir::{ExprId, ExprKind, LambdaId, Provenance, VariableId};
use crate::syntax::{Datum, Span, Symbol};

/// A `define` of a procedure, or its binding in a `let`.
pub(super) struct Definition<'a> {
    pub name: Symbol,
    binder: Span,
    form: &'a Datum,
    variable: VariableId,
    lambda: LambdaId,
}

pub(super) struct Everywhere<'a> {
    pub calls: Vec<Approved<'a>>,
    /// The edit that removes the definition, if nothing else refers to it.
    pub removal: Option<Replacement>,
}

impl<'a> Inliner<'a> {
    /// The definition or `let` binding that an offset is in, no later than its name.
    pub fn definition_at(&self, offset: u32) -> Option<Definition<'a>> {
        let code = &self.analysis.code;
        let path = path_to(self.analysis.data(self.analysis.file), offset);
        let named = |depth: usize| {
            let (form, owner) = (path[depth], depth.checked_sub(2).map(|outer| path[outer]));
            let binder = match (self.keyword(form), owner.and_then(|it| self.keyword(it))) {
                (Some("define" | "define*"), _) => {
                    children(form).get(1).map(|target| children(target).first().unwrap_or(target))
                }
                (None, Some("let" | "let*" | "letrec" | "letrec*")) => children(form).first(),
                _ => None,
            }?;
            let mut variables = self.analysis.index().variables.at(binder.span);
            let variable = variables.next().filter(|_| variables.next().is_none())?;
            (offset <= binder.span.end).then_some((form, binder, variable))
        };
        let (form, binder, variable) = (0..path.len()).rev().take(3).find_map(named)?;
        let name = symbol(binder)?;
        let lambda = code.structure.known_lambda(&code.program, variable)?;
        Some(Definition { name, binder: binder.span, form, variable, lambda })
    }

    /// Every call by name must be safe to inline. Any other call is inlined if it is safe.
    pub fn everywhere(&self, definition: &Definition<'a>) -> Result<Everywhere<'a>, Refusal> {
        let code = &self.analysis.code;
        let operator_of = |call: ExprId| match &code.program.exprs[call].kind {
            ExprKind::Call(call) => Some(call.operator),
            _ => None,
        };
        let is_named = |operator: ExprId| match code.program.exprs[operator].kind {
            ExprKind::Variable(name) => name == definition.variable,
            _ => false,
        };
        let (mut calls, mut named_calls) = (Vec::new(), 0);
        for (span, copies) in super::calls(self.analysis, |span| code.program.owns(span)) {
            let Some(operator) = operator_of(copies[0]) else { continue };
            if is_named(operator) {
                if definition.form.span.contains(span) {
                    return Err(Refusal::Recursive);
                }
                calls.push((
                    self.approve(span, &copies)
                        .map_err(|why| Refusal::AtCall(span, Box::new(why)))?,
                    copies.clone(),
                ));
                named_calls += copies.len();
            } else if !definition.form.span.contains(span)
                && self.named_callee(operator).or_else(|| self.only_callee(operator).ok())
                    == Some(definition.lambda)
            {
                calls.extend(self.approve(span, &copies).ok().map(|call| (call, copies)));
            }
        }
        if calls.is_empty() {
            return Err(Refusal::NoCalls);
        }

        // The inner one of `(f (f x))` brings names into an argument of the outer one.
        let spans: Vec<Span> = calls.iter().map(|(call, _)| call.site.form.span).collect();
        let mut incoming: FxHashSet<Symbol> =
            ["let", "begin", "list", "quote"].map(Symbol::from).into_iter().collect();
        incoming.extend(
            calls.iter().flat_map(|(call, _)| &call.callee.free_names).map(|free| free.name),
        );
        for (index, (call, copies)) in calls.iter_mut().enumerate() {
            let span = call.site.form.span;
            if let ExprKind::Call(parts) = &code.program.exprs[copies[0]].kind
                && spans.get(index + 1).is_some_and(|&next| span.contains(next))
            {
                call.plan = (self.plan(&call.site, &call.callee, copies[0], parts, &incoming))
                    .map_err(|why| Refusal::AtCall(span, Box::new(why)))?;
            }
        }

        let calls: Vec<Approved> = calls.into_iter().map(|(call, _)| call).collect();
        let removal = self.is_used_only_by(definition, &calls, named_calls).then(|| {
            let span = with_its_lines(self.source(definition.form.span.file), definition.form.span);
            Replacement {
                edit: Edit { span, text: String::new() },
                code: 0..0,
                identifiers: Vec::new(),
            }
        });
        Ok(Everywhere { calls, removal })
    }

    /// Both the expansion and the text must agree: a macro's template or an export may name a
    /// procedure that no expression reads.
    fn is_used_only_by(
        &self,
        definition: &Definition,
        calls: &[Approved],
        named_calls: usize,
    ) -> bool {
        let (code, names) = (&self.analysis.code, self.scopes.names);
        let [binder] = self.scopes.occurrences(definition.binder) else { return false };
        let operators: FxHashSet<Span> =
            calls.iter().map(|call| children(call.site.form)[0].span).collect();
        let mut mentions =
            names.occurrences.iter().filter(|it| it.binding == binder.binding && !it.is_binder);
        let variable = &code.program.variables[definition.variable];
        !variable.escapes
            && !names.bindings[binder.binding].is_exported
            && variable.source.provenance == Provenance::Written
            && code.structure.variables[definition.variable].references as usize == named_calls
            && mentions.all(|mention| operators.contains(&mention.span))
            && self.scopes.macro_around(definition.form.span).is_none()
            && !self.is_in_a_template(definition)
    }

    /// Whether the name stands in a macro's definition, where it is resolved only by each use.
    fn is_in_a_template(&self, definition: &Definition) -> bool {
        let mut is_found = false;
        for &file in &self.analysis.code.program.files {
            let mut macro_end = 0;
            walk(self.source(file).data, |datum| {
                let is_macro = self
                    .keyword(datum)
                    .is_some_and(|it| it.contains("syntax") || it.contains("macro"));
                if is_macro {
                    macro_end = macro_end.max(datum.span.end);
                }
                is_found |= datum.span.start < macro_end && symbol(datum) == Some(definition.name);
                true
            });
        }
        is_found
    }
}

/// A form with the lines that it has to itself, and with one of the blank lines around them.
fn with_its_lines(source: Source, form: Span) -> Span {
    /// The length of the first line of a text with its line end, if that line is blank.
    fn blank_line(text: &str) -> Option<usize> {
        let rest = text.trim_start_matches([' ', '\t']);
        let next = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(LINE_ENDS))?;
        Some(text.len() - next.len())
    }
    let (indentation, after) = (source.line_before(form.start), &source.text[form.end as usize..]);
    let before = source.between(0, form.start).trim_end();
    if after.starts_with([')', ']']) && !last_line(before).contains(';') {
        return Span { start: before.len() as u32, ..form };
    }
    let Some(line_end) = blank_line(after).filter(|_| indentation.trim().is_empty()) else {
        let is_first = indentation.ends_with(['(', '[']);
        let rest =
            if is_first { after.trim_start() } else { after.trim_start_matches([' ', '\t']) };
        return Span { end: form.end + (after.len() - rest.len()) as u32, ..form };
    };
    let start = form.start - indentation.len() as u32;
    let above = source.between(0, start);
    let above =
        above.strip_suffix("\r\n").or_else(|| above.strip_suffix(LINE_ENDS)).unwrap_or(above);
    let follows_blank = last_line(above).trim().is_empty();
    let extra = blank_line(&after[line_end..]).filter(|_| follows_blank).unwrap_or(0);
    Span { start, end: form.end + (line_end + extra) as u32, ..form }
}
