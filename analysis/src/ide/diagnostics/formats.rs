//! Warnings for a format string of Racket's that asks for more or fewer values than it is given.
//!
//! This reads the facts and adds nothing to them, so typing in such a string solves nothing again.

use super::Diagnostic;
use super::failures::is_guessed;
use crate::flow::Failures;
use crate::ide::Analysis;
use crate::ide::note::counted;
use crate::ir::{Call, Constant, ExprKind, Family, Program, Provenance};
use crate::syntax::{Literal, Severity};

pub(super) fn warnings(analysis: &Analysis, failures: &mut Failures) -> Vec<Diagnostic> {
    let program = &analysis.code.program;
    let written = (program.exprs.iter_enumerated())
        .filter(|(_, expr)| expr.source.provenance == Provenance::Written);
    let warnings = written.filter_map(|(id, expr)| {
        let ExprKind::Call(call) = &expr.kind else { return None };
        let (wanted, given) = counts(program, call).filter(|(wanted, given)| wanted != given)?;
        (!is_guessed(&analysis.facts, id) && !failures.is_expected(id)).then(|| {
            let wanted = counted(wanted, "value");
            let message = format!("the format string takes {wanted}, but gets {given}");
            Diagnostic::new(expr.source.span, Severity::Warning, "wrong-argument-count", message)
        })
    });
    warnings.collect()
}

/// How many values a call's format string takes, and how many follow it.
fn counts(program: &Program, call: &Call) -> Option<(usize, usize)> {
    let ExprKind::Builtin(builtin) = program.exprs[call.operator].kind else { return None };
    let place = match (builtin.family, builtin.name.as_str()) {
        (Family::Racket, "format" | "printf" | "eprintf") => 0,
        (Family::Racket, "fprintf") => 1,
        _ => return None,
    };
    let (&format, values) = call.arguments.get(place..)?.split_first()?;
    let ExprKind::Constant(Constant::Literal(Literal::String(format))) =
        &program.exprs[format].kind
    else {
        return None;
    };
    let (mut characters, mut wanted) = (format.chars(), 0);
    while characters.any(|character| character == '~') {
        match characters.next()?.to_ascii_lowercase() {
            'a' | 's' | 'v' | 'e' | 'c' | 'b' | 'o' | 'x' | '.' => wanted += 1,
            directive if "n%~".contains(directive) || directive.is_whitespace() => {}
            _ => return None,
        }
    }
    Some((wanted, values.len()))
}
