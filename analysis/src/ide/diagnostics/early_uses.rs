//! Warnings for a variable that is read before its definition has run.

use super::failures::is_guessed;
use super::{Diagnostic, Related};
use crate::flow::{Failures, Round};
use crate::ide::Analysis;
use crate::ir::{ExprKind, LambdaRole, Provenance};
use crate::syntax::Severity;

/// Only a reference in the very body that holds the definition is certain to come too early. One
/// in a procedure has no value either when something else has kept the definition from running.
pub(super) fn warnings(analysis: &Analysis, failures: &mut Failures) -> Vec<Diagnostic> {
    let (facts, program, structure) =
        (&analysis.facts, &analysis.code.program, &analysis.code.structure);
    let mut warnings = Vec::new();
    for (id, expr) in program.exprs.iter_enumerated() {
        let ExprKind::Variable(variable) = expr.kind else { continue };
        let (usage, binder) =
            (&structure.variables[variable], program.variables[variable].source.span);
        let (span, user) = (expr.source.span, structure.exprs[id].owner);
        let is_in_form = user.is_some_and(|it| program.lambdas[it].role == LambdaRole::Form);
        // The second round goes on to the top-level definition, and then gives the reference a value.
        let round = match usage.owner {
            None if is_in_form && !analysis.module.has_foreign_names => Round::First,
            None => continue,
            owner if owner == user => Round::Second,
            _ => continue,
        };
        let is_early = usage.is_defined && binder.file == span.file && span.start < binder.start;
        if is_early
            && expr.source.provenance == Provenance::Written
            && facts.flow_in(id, round).is_some_and(|flow| flow.values.is_empty())
            && !is_guessed(facts, id)
            && !failures.is_expected(id)
        {
            let name = program.variables[variable].name;
            let message = format!("`{name}` is used before it is defined");
            let mut warning =
                Diagnostic::new(span, Severity::Warning, "use-before-definition", message);
            warning
                .related
                .push(Related { span: binder, message: format!("`{name}` is defined here") });
            warnings.push(warning);
        }
    }
    warnings
}
