//! Tells a real failure from a branch that only the analysis thinks is taken.
//!
//! In `(if (path? p) A (string-length p))` the analysis may not know what `path?` says of `p`, and
//! so it goes into both branches with the same value. The author's test is there to keep that value
//! out of one of them, and deserves the benefit of the doubt.

use crate::expand::is_universal;
use crate::flow::primitives::Model;
use crate::flow::{Facts, Failure, Fault, Kinds, Point, Procedure, Round, SetId};
use crate::ide::Analysis;
use crate::ir::{ExprId, ExprKind, Provenance, VariableId};

/// Whether a test that the analysis cannot see through stands guard over an offending variable.
pub(super) fn is_guarded(facts: &Facts, failure: &Failure) -> bool {
    let is_about_a_value = matches!(
        failure.fault,
        Fault::WrongKind { .. }
            | Fault::NoSuchPart { .. }
            | Fault::Unfit { .. }
            | Fault::NotProcedure(_)
            | Fault::WrongMutability { .. }
            | Fault::NoMatch(_)
    );
    is_about_a_value
        && failure.chain.iter().any(|&call| {
            let ExprKind::Call(_) = facts.code.program.exprs[call.expr].kind else { return false };
            let mut is_guarded = false;
            facts.code.program.exprs[call.expr].kind.for_each_child(|expr| {
                is_guarded |= has_blind_guard(facts, Point { expr, ..call }, failure.fault);
            });
            is_guarded
        })
}

/// Whether a failure rests on a built-in's name that the file may have from elsewhere, as SLIB has
/// a `last` of two arguments.
pub(super) fn rests_on_a_guess(analysis: &Analysis, failure: &Failure) -> bool {
    let program = &analysis.code.program;
    let is_rare = |&point: &Point| {
        let ExprKind::Call(call) = &program.exprs[point.expr].kind else { return false };
        let operator = &program.exprs[call.operator];
        let name = match operator.kind {
            ExprKind::Builtin(builtin) => builtin.name,
            ExprKind::Variable(it)
                if program.variables[it].source.provenance == Provenance::Library =>
            {
                program.variables[it].name
            }
            _ => return false,
        };
        operator.source.is_verbatim() && !is_universal(name)
    };
    analysis.module.has_foreign_names && failure.chain.iter().any(is_rare)
}

fn has_blind_guard(facts: &Facts, reference: Point, fault: Fault) -> bool {
    let (program, structure) = (&facts.code.program, &facts.code.structure);
    let ExprKind::Variable(variable) = program.exprs[reference.expr].kind else { return false };
    let outward =
        std::iter::successors(Some(reference.expr), |&inner| structure.exprs[inner].parent);
    outward.clone().zip(outward.skip(1)).any(|(inner, outer)| match program.exprs[outer].kind {
        ExprKind::If { test, .. } if test != inner => {
            let outcomes = value(facts, Point { expr: test, ..reference });
            let is_open = facts.store.may_be(outcomes, Kinds::FALSE)
                && facts.store.may_be(outcomes, Kinds::TRUTHY);
            // A list's length is mostly tested at one remove, as in `(> count 2)`.
            let is_about_length = matches!(fault, Fault::NoSuchPart { .. });
            is_open && (is_about_length || asks_in_vain(facts, test, variable, reference))
        }
        _ => false,
    })
}

/// Whether a test asks what kind of value a variable holds, and the answer narrowed nothing.
fn asks_in_vain(facts: &Facts, test: ExprId, variable: VariableId, reference: Point) -> bool {
    let program = &facts.code.program;
    let at = |expr| value(facts, Point { expr, ..reference });
    let is_same = |&expr: &ExprId| {
        matches!(program.exprs[expr].kind, ExprKind::Variable(it) if it == variable)
            && at(expr) == at(reference.expr)
    };
    let mut pending = vec![test];
    while let Some(expr) = pending.pop() {
        let kind = &program.exprs[expr].kind;
        if let ExprKind::Call(call) = kind
            && call.arguments.iter().any(is_same)
            && is_predicate(facts, at(call.operator))
        {
            return true;
        }
        kind.for_each_child(|child| pending.push(child));
    }
    is_same(&test)
}

/// `(< n 2)` says nothing about kinds that the analysis does not know already.
fn is_predicate(facts: &Facts, operator: SetId) -> bool {
    let procedure = facts.store.only_value(operator).and_then(|value| value.as_procedure());
    match procedure.map(|id| facts.store.procedure(id)) {
        Some(Procedure::Builtin { model: Some(model), .. }) => {
            let definition = model.definition();
            matches!(definition.model, Model::Predicate(_))
                || definition.signature.parameters == [Kinds::ANY]
        }
        _ => true,
    }
}

fn value(facts: &Facts, point: Point) -> SetId {
    facts.graph.value(point, Round::Second).unwrap_or_default()
}
