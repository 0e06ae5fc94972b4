//! Racket's `command-line` and `define-logger`.

use super::Handler::Rewrite;
use super::{Form, RACKET};
use crate::expand::emit::Writer;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::tree::{Checked, Malformed, Syntax};

pub(super) const FORMS: &[Form] = &[
    Form::new("(command-line flag ... #:args formals body ...)", RACKET, Rewrite(command_line)),
    Form::new("(define-logger name)", RACKET, Rewrite(define_logger)),
];

/// Any flag may be given any number of times, and every argument is a string.
fn command_line(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let writer = expander.writer(form);
    let (mut steps, mut flags, mut operands) = (Vec::new(), Vec::new(), form.operands()?);
    let mut finish = writer.form("void", []);
    while let [first, rest @ ..] = operands {
        operands = match (first.keyword().map(|keyword| keyword.as_str()), rest) {
            (Some("program" | "argv"), [value, rest @ ..]) => {
                steps.push(value.clone());
                rest
            }
            (Some("args"), procedure) => {
                let arguments = writer.form("%list-of", [writer.form("%string", [])]);
                finish =
                    writer.form("apply", [writer.form("lambda", procedure.to_vec()), arguments]);
                &[]
            }
            (
                Some(
                    "multi" | "once-each" | "once-any" | "final" | "usage-help" | "help-labels"
                    | "ps",
                ),
                _,
            ) => rest,
            (None, _) if first.string().is_some() => rest,
            (None, _) => {
                flags.push(flag(first, writer)?);
                rest
            }
            _ => return Err(Malformed::Unsupported),
        };
    }
    steps.extend([writer.form("%repeat", flags), writer.form("%may-fail", []), finish]);
    Ok(writer.form("let", [writer.list([])].into_iter().chain(steps)))
}

/// `[flags name … help body …]`.
fn flag(clause: &Syntax, writer: Writer) -> Checked<Syntax> {
    let parts = clause.operands().map_err(|_| Malformed::Unsupported)?;
    let (names, rest) =
        parts.split_at(parts.iter().take_while(|part| part.name().is_some()).count());
    let body = rest.get(1..).filter(|body| !body.is_empty()).ok_or(Malformed::Unsupported)?;
    if names.iter().any(|name| name.name() == Some("=>")) {
        return Err(Malformed::Unsupported);
    }
    let bindings = names.iter().map(|name| writer.list([name.clone(), writer.form("%string", [])]));
    let action = writer.form("let", [writer.list(bindings)].into_iter().chain(body.to_vec()));
    Ok(writer.form("when", [writer.form("%boolean", []), action]))
}

/// The logging forms evaluate their operands only if someone listens.
fn define_logger(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<Syntax> {
    let [name] = form.operands()? else { return Err(Malformed::Unsupported) };
    let (topic, writer) = (name.expect_identifier()?.name, expander.writer(form));
    let spelled = |spelling: String| name.made_up(&spelling, name);
    let levels = ["fatal", "error", "warning", "info", "debug"];
    let forms =
        levels.map(|level| writer.form("%define-log", [spelled(format!("log-{topic}-{level}"))]));
    let logger =
        writer.form("define", [spelled(format!("{topic}-logger")), writer.form("%other", [])]);
    Ok(writer.form("begin", forms.into_iter().chain([logger])))
}
