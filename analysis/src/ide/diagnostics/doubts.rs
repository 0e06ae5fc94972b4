//! Opt-in hints for what may fail: a call that some of its known values do not fit.
//!
//! `(cdr (assq key table))` is one, since `assq` can give `#f`. An `unknown` is no reason for doubt.

use super::failures::is_guessed;
use super::{Diagnostic, wording};
use crate::flow::{Arguments, Kinds, Point, Procedure, ProcedureId, Round, SetId, Value};
use crate::ide::Analysis;
use crate::ir::{Call, ExprKind, Provenance, RecordOperation};
use crate::syntax::Severity;

pub(super) fn hints(analysis: &Analysis) -> Vec<Diagnostic> {
    let facts = &analysis.facts;
    let mut hints = Vec::new();
    for (id, expr) in facts.code.program.exprs.iter_enumerated() {
        let ExprKind::Call(call) = &expr.kind else { continue };
        if expr.source.provenance != Provenance::Written || expr.source.span.file != analysis.file {
            continue;
        }
        let returns = |&point: &Point| {
            facts.graph.value(point, Round::Second).is_some_and(|it| !it.is_empty())
        };
        let doubt = facts.points(id).filter(returns).find_map(|point| doubt(analysis, point, call));
        if let Some(message) = doubt.filter(|_| !is_guessed(facts, id)) {
            hints.push(Diagnostic::new(expr.source.span, Severity::Hint, "may-fail", message));
        }
    }
    hints
}

fn doubt(analysis: &Analysis, point: Point, call: &Call) -> Option<String> {
    let (facts, store) = (&analysis.facts, &analysis.facts.store);
    let set =
        |expr| facts.graph.value(Point { expr, ..point }, Round::Second).unwrap_or(SetId::EMPTY);
    let arguments = Arguments {
        positional: call.arguments.iter().map(|&argument| set(argument)).collect(),
        keywords: call
            .keywords
            .iter()
            .map(|&(keyword, argument)| (keyword, set(argument)))
            .collect(),
        more: None,
    };
    store.values(set(call.operator)).iter().find_map(|&operator| match operator {
        Value::Procedure(procedure) => misfit(analysis, procedure, &arguments),
        _ if store.possible_kinds_of(operator).contains(Kinds::PROCEDURE) => None,
        _ => Some(format!(
            "{} may be called here, but it is not a procedure",
            wording::values(analysis, &[operator])
        )),
    })
}

fn misfit(analysis: &Analysis, id: ProcedureId, arguments: &Arguments) -> Option<String> {
    let (store, program) = (&analysis.facts.store, &analysis.facts.code.program);
    let wrong = |index: usize, fits: &dyn Fn(Value) -> bool| {
        let given = store.values(*arguments.positional.get(index)?).iter().copied();
        let wrong: Vec<_> =
            given.filter(|&it| store.value_count(it) == Some(1) && !fits(it)).collect();
        let need = || {
            format!(
                "{}, but may get {}",
                wording::need(analysis, id, index),
                wording::values(analysis, &wrong)
            )
        };
        (!wrong.is_empty()).then(need)
    };
    match store.procedure(id) {
        Procedure::Closure { lambda, .. } => {
            let is_taken = program
                .clauses(lambda)
                .any(|clause| arguments.fit(&program.lambdas[clause].formals).0);
            let is_users = program.lambdas[lambda].source.provenance != Provenance::Library;
            let name = || wording::procedure(analysis, id);
            (is_users && !is_taken).then(|| {
                format!("{} may be called here, but does not take these arguments", name())
            })
        }
        Procedure::Builtin { model, .. } => {
            let signature = &model?.definition().signature;
            let count =
                Some(arguments.positional.len()).filter(|&count| signature.accepts(count))?;
            (0..count).find_map(|index| {
                wrong(index, &|it| store.possible_kinds_of(it).intersects(signature.kinds(index)))
            })
        }
        Procedure::Record(expr) => match &program.exprs[expr].kind {
            ExprKind::Record(record)
                if matches!(
                    record.operation,
                    RecordOperation::Get(_) | RecordOperation::Set(_)
                ) =>
            {
                wrong(0, &|it| store.is_instance(it, record.record_type) != Some(false))
            }
            _ => None,
        },
        Procedure::Continuation { .. } | Procedure::Parameter { .. } => None,
    }
}
