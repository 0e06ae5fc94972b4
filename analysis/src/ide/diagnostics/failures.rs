//! Warnings for the code that fails whenever it is reached.
//!
//! The blame goes to the innermost piece of the user's text that fails in every context. So in
//! `(define (first-of items) (car items))`, `(car items)` is blamed if nothing ever passes a pair,
//! and otherwise each call that passes something else is.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::guards::{is_guarded, rests_on_a_guess};
use super::{Diagnostic, Related, wording};
use crate::flow::{Facts, Failure, Failures, Fault, Point, Round};
use crate::ide::{Analysis, cursor};
use crate::ir::{ExprId, ExprKind, Provenance};
use crate::syntax::{Severity, Span};

/// How many of a failing procedure's calls a warning points to.
const MOST_CALLERS: usize = 3;

pub(super) fn warnings(analysis: &Analysis, failures: &mut Failures) -> Vec<Diagnostic> {
    let facts = &analysis.facts;
    let tables = tables(analysis);
    let is_code = |span: Span| {
        let next = tables.get(tables.partition_point(|table| table.end <= span.start));
        !next.is_some_and(|table| table.contains(span))
    };
    let doomed: Vec<_> = (suspects(facts).into_iter())
        .filter(|&(span, _)| is_code(span))
        .filter_map(|(span, exprs)| Some((span, failures.of(&exprs)?, exprs)))
        .filter(|(_, failure, exprs)| is_own_doing(facts, failure, exprs[0]))
        .collect();
    let blamable: FxHashSet<ExprId> =
        doomed.iter().flat_map(|(.., exprs)| exprs).copied().collect();
    let mut warnings = Vec::new();
    for (span, failure, exprs) in &doomed {
        let is_inner =
            |point: &Point| blamable.contains(&point.expr) && !exprs.contains(&point.expr);
        if !failure.chain.iter().any(is_inner)
            && !is_guarded(facts, failure)
            && !rests_on_a_guess(analysis, failure)
            && !exprs.iter().any(|&expr| failures.is_expected(expr))
        {
            warnings.push(warning(analysis, *span, failure));
        }
    }
    warnings.extend(miscounts(analysis, failures, &warnings));
    warnings
}

/// A loop whose sequence or body gives the wrong number of values still returns if it makes no turn.
/// So the blame goes to that part, where it has not gone to the whole.
fn miscounts(
    analysis: &Analysis,
    failures: &mut Failures,
    blamed: &[Diagnostic],
) -> Vec<Diagnostic> {
    let (facts, program) = (&analysis.facts, &analysis.code.program);
    let lets = program.exprs.iter_enumerated().filter(|(_, expr)| {
        matches!(expr.kind, ExprKind::Let { .. })
            && expr.source.provenance == Provenance::Derived
            && program.owns(expr.source.span)
    });
    let miscounted = lets.filter_map(|(id, expr)| {
        let failure = failures.of(&[id]).filter(|failure| failure.chain.len() == 1)?;
        let Fault::ValueCount { producer, .. } = failure.fault else { return None };
        let (whole, part) = (expr.source.span, program.exprs[producer].source.span);
        let is_new =
            whole != part && whole.contains(part) && blamed.iter().all(|it| it.span != whole);
        (is_new && !is_guessed(facts, id) && !failures.is_expected(id)).then(|| {
            let (code, reason) = wording::fault(analysis, part, &failure);
            Diagnostic::new(part, Severity::Warning, code, format!("on each turn, {reason}"))
        })
    });
    miscounted.collect()
}

/// Whether an expression is within an opaque form, which may never run it, or not as it reads.
pub(super) fn is_guessed(facts: &Facts, expr: ExprId) -> bool {
    let structure = &facts.code.structure;
    let outer = |&inner: &ExprId| {
        let place = structure.exprs[inner];
        place.parent.or_else(|| structure.lambdas[place.owner?].expr)
    };
    std::iter::successors(outer(&expr), outer)
        .any(|it| matches!(facts.code.program.exprs[it].kind, ExprKind::Opaque(_)))
}

/// The top-level forms that are data for some program to read. They start with a constant, and
/// either deep in brackets or as most of the file's forms do: a lone `(1 + 2)` is a slip.
fn tables(analysis: &Analysis) -> Vec<Span> {
    let forms = analysis.data(analysis.file);
    let depth_of_constant = |form| {
        let leftmost = std::iter::successors(Some(form), |&outer| cursor::children(outer).first());
        let (depth, leaf) = leftmost.enumerate().last()?;
        (depth > 0 && cursor::symbol(leaf).is_none()).then_some((depth, form.span))
    };
    let found: Vec<_> = forms.iter().filter_map(depth_of_constant).collect();
    let is_usual = found.len() > 2 && 2 * found.len() > forms.len();
    found.into_iter().filter(|&(depth, _)| is_usual || depth > 1).map(|(_, span)| span).collect()
}

/// The forms in the program's own text that somewhere do not return, each with all its expressions.
fn suspects(facts: &Facts) -> IndexMap<Span, Vec<ExprId>, FxBuildHasher> {
    let program = &facts.code.program;
    let is_stuck = |expr| {
        facts
            .points(expr)
            .any(|it| facts.graph.value(it, Round::Second).is_some_and(|set| set.is_empty()))
    };
    // A form that is rewritten to a definition has no value, and so no expansion.
    let written =
        program.exprs.iter_enumerated().filter(|&(id, expr)| match expr.source.provenance {
            Provenance::Derived => matches!(expr.kind, ExprKind::Define { .. }) && is_stuck(id),
            provenance => provenance == Provenance::Written,
        });
    let forms =
        written.map(|(id, expr)| (expr.source.span, id)).chain(program.expansions.iter().copied());
    let mut suspects: IndexMap<_, Vec<_>, _> = (forms.clone())
        .filter(|&(span, expr)| is_stuck(expr) && program.owns(span) && !is_guessed(facts, expr))
        .map(|(span, _)| (span, Vec::new()))
        .collect();
    if !suspects.is_empty() {
        for (span, expr) in forms {
            suspects.entry(span).and_modify(|exprs| exprs.push(expr));
        }
    }
    suspects
}

/// Whether a form fails by what it does itself, and not just because the user's text within it does.
fn is_own_doing(facts: &Facts, failure: &Failure, expr: ExprId) -> bool {
    let program = &facts.code.program;
    let Some((outermost, inner)) = failure.chain.split_last() else { return false };
    let span = program.exprs[expr].source.span;
    let within = inner.iter().rev().take_while(|point| point.activation == outermost.activation);
    !within
        .map(|point| program.exprs[point.expr].source)
        .any(|it| it.provenance == Provenance::Written && it.span != span)
}

fn warning(analysis: &Analysis, span: Span, failure: &Failure) -> Diagnostic {
    let facts = &analysis.facts;
    let source = |point: &Point| facts.code.program.exprs[point.expr].source;
    let (code, reason) = wording::fault(analysis, span, failure);
    let shown = failure.chain.iter().find(|point| source(point).provenance != Provenance::Library);
    let elsewhere = shown.map(|point| source(point).span).filter(|&place| !span.contains(place));
    let message = match elsewhere {
        Some(_) => format!("{} fails: {reason}", wording::form(analysis, span)),
        None => reason.clone(),
    };
    let mut warning = Diagnostic::new(span, Severity::Warning, code, message);
    warning.related.extend(elsewhere.map(|span| Related { span, message: reason }));
    warning.related.extend(definition(analysis, failure.fault));
    if let (None, Some(point)) = (elsewhere, failure.chain.last()) {
        warning.related.extend(callers(facts, *point, span));
    }
    warning
}

/// The procedure that refuses its arguments.
fn definition(analysis: &Analysis, fault: Fault) -> Option<Related> {
    let (Fault::ArgumentCount { procedure, .. }
    | Fault::UnknownKeyword { procedure, .. }
    | Fault::MissingKeyword { procedure, .. }) = fault
    else {
        return None;
    };
    let span = wording::origin(&analysis.facts, procedure)?;
    Some(Related {
        span,
        message: format!("{} is defined here", wording::procedure(analysis, procedure)),
    })
}

/// The calls that lead to a failing place, one of which may be what is wrong.
fn callers(facts: &Facts, point: Point, span: Span) -> Vec<Related> {
    let lambda = &facts.code.program.lambdas[facts.graph.activations[point.activation].lambda];
    if lambda.formals.variables().next().is_none() {
        return Vec::new();
    }
    let calls =
        facts.callers(point.activation, Round::Second).map(|edge| facts.graph.anchored(edge.call));
    let sources = calls.map(|call| facts.code.program.exprs[call.expr].source);
    let mut spans: Vec<_> = sources
        .filter(|it| it.provenance == Provenance::Written && !it.span.contains(span))
        .map(|it| it.span)
        .collect();
    spans.dedup();
    spans
        .into_iter()
        .take(MOST_CALLERS)
        .map(|span| Related { span, message: "it is reached from this call".to_owned() })
        .collect()
}
