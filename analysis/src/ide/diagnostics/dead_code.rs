//! Faded hints for code that no run reaches, and for local variables that nothing reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Diagnostic;
use super::failures::is_guessed;
use crate::flow::primitives::{Model, Primitive};
use crate::flow::{Facts, Failures, Point, Round};
use crate::ide::Analysis;
use crate::ir::{ExprId, ExprKind, Program, Provenance};
use crate::syntax::{Severity, Span};

pub(super) fn unreachable(analysis: &Analysis, failures: &mut Failures) -> Vec<Diagnostic> {
    let (facts, program) = (&analysis.facts, &analysis.facts.code.program);
    let mut dead: Vec<(ExprId, &str)> = Vec::new();
    for (id, expr) in
        program.exprs.iter_enumerated().filter(|it| it.1.source.span.file == analysis.file)
    {
        match expr.kind {
            ExprKind::If { test, then, otherwise } if returns(facts, test) => {
                let branches = [
                    (then, "its test is never true"),
                    (otherwise, "the test before it is always true"),
                ];
                dead.extend(branches.into_iter().filter(|&(branch, _)| !is_reached(facts, branch)));
            }
            ExprKind::Block { ref steps, .. } if is_reached(facts, id) => {
                let (live, rest) =
                    steps.split_at(steps.partition_point(|&step| is_reached(facts, step)));
                // After a failure, the warning says all that there is to say.
                if !rest.is_empty()
                    && live.last().is_some_and(|&last| failures.of(&[last]).is_none())
                {
                    dead.extend(
                        rest.iter().map(|&step| (step, "the code before it does not return")),
                    );
                }
            }
            _ => {}
        }
    }
    dead.retain(|&(expr, _)| !is_guessed(facts, expr));
    if dead.is_empty() {
        return Vec::new();
    }
    // `(begin a b)` gives its value through `b`, so of the forms that do, the smallest is meant.
    let mut forms = FxHashMap::<ExprId, Span>::default();
    for &(span, expr) in &program.expansions {
        forms
            .entry(expr)
            .and_modify(|known| *known = if known.contains(span) { span } else { *known })
            .or_insert(span);
    }
    let span_of = |expr: ExprId| {
        let source = program.exprs[expr].source;
        (source.provenance == Provenance::Written)
            .then_some(source.span)
            .or(forms.get(&expr).copied())
    };
    let mut found = FxHashMap::default();
    while let Some((expr, reason)) = dead.pop() {
        match span_of(expr) {
            _ if is_complaint(program, expr) => {}
            Some(span) => drop(found.insert(span, reason)),
            None => program.exprs[expr].kind.for_each_child(|child| dead.push((child, reason))),
        }
    }
    // A macro may have put the same text somewhere else as well.
    let written = program.exprs.iter_enumerated().map(|(id, expr)| (expr.source.span, id));
    for (span, expr) in written.chain(program.expansions.iter().copied()) {
        if found.contains_key(&span) && is_reached(facts, expr) {
            found.remove(&span);
        }
    }
    let hint = |(span, reason)| faded(span, "unreachable", format!("this never runs: {reason}"));
    merge_neighbours(analysis, found.into_iter().collect()).into_iter().map(hint).collect()
}

/// Drops the faded hints in top-level forms that have something worse, which may be their cause.
pub(super) fn drop_from_faulty_forms(analysis: &Analysis, found: &mut Vec<Diagnostic>) {
    let forms = analysis.data(analysis.file);
    let form = |it: &Diagnostic| forms.partition_point(|form| form.span.end <= it.span.start);
    let faulty: FxHashSet<usize> =
        found.iter().filter(|it| it.severity != Severity::Hint).map(form).collect();
    found.retain(|it| !it.is_faded || !faulty.contains(&form(it)));
}

/// Makes one stretch of the pieces that only brackets part, such as a `cond`'s last clauses.
fn merge_neighbours<'a>(
    analysis: &Analysis,
    mut pieces: Vec<(Span, &'a str)>,
) -> Vec<(Span, &'a str)> {
    pieces.retain(|(span, _)| span.file == analysis.file);
    pieces.sort_unstable();
    pieces.dedup_by(|(later, _), (earlier, _)| {
        let gap = analysis.text().as_str().get(earlier.end as usize..later.start as usize);
        let is_joined =
            gap.is_some_and(|gap| gap.chars().all(|it| it.is_whitespace() || "()[]".contains(it)));
        earlier.end = if is_joined { later.end } else { earlier.end };
        is_joined
    });
    pieces
}

pub(super) fn unused(analysis: &Analysis) -> Vec<Diagnostic> {
    let (program, structure) = (&analysis.code.program, &analysis.code.structure);
    let mut binders = FxHashMap::default();
    for (id, variable) in program.variables.iter_enumerated() {
        let usage = &structure.variables[id];
        if variable.source.span.file == analysis.file {
            let is_made_up = usage
                .initial
                .is_some_and(|it| matches!(program.exprs[it].kind, ExprKind::Record(_)));
            let is_unused = usage.references == 0
                && variable.source.provenance == Provenance::Written
                && !(variable.escapes || is_made_up || variable.name.starts_with('_'))
                && usage.binder.is_some_and(|binder| !is_guessed(&analysis.facts, binder));
            binders.entry(variable.source.span).or_insert((variable.name, true)).1 &= is_unused;
        }
    }
    let hint = |(span, (name, _))| faded(span, "unused-binding", format!("`{name}` is never used"));
    binders.into_iter().filter(|&(_, (_, is_unused))| is_unused).map(hint).collect()
}

fn faded(span: Span, code: &'static str, message: String) -> Diagnostic {
    Diagnostic { is_faded: true, ..Diagnostic::new(span, Severity::Hint, code, message) }
}

fn is_reached(facts: &Facts, expr: ExprId) -> bool {
    facts.points(expr).any(|point| facts.graph.value(point, Round::Second).is_some())
}

fn returns(facts: &Facts, expr: ExprId) -> bool {
    facts.points(expr).any(|point: Point| {
        facts.graph.value(point, Round::Second).is_some_and(|it| !it.is_empty())
    })
}

/// A call of `error` or its kin is meant not to run.
fn is_complaint(program: &Program, expr: ExprId) -> bool {
    let ExprKind::Call(call) = &program.exprs[expr].kind else { return false };
    let ExprKind::Builtin(builtin) = program.exprs[call.operator].kind else { return false };
    Primitive::of(builtin).is_some_and(|it| matches!(it.definition().model, Model::Control(control) if control.is_deliberate_stop()))
}
