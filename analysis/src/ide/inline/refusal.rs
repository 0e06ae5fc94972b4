//! Each reason not to inline, and how it is put to the user.

use crate::environment::Doubt;
use crate::ide::Analysis;
use crate::ir::ExprKind;
use crate::syntax::{Span, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Refusal {
    // The program.
    SyntaxError(Span),

    // The call.
    InTemplate,
    InOpaqueForm(Option<Symbol>),
    TextIsShown(Symbol),
    UnusualSyntax(Span),

    // What it calls.
    NeverReached,
    UnknownCallee,
    SeveralCallees(usize),
    NotAlwaysProcedure,
    MaybeWrapped,
    NoBody(Option<Symbol>),
    OtherModule,
    MadeByMacro,
    CalledBeforeDefinition(Symbol),
    WrongArguments,
    ComputedDefault(Symbol),
    KeywordsAtRunTime,

    // What the body means at the call.
    OpaqueBody(Option<Symbol>),
    Shadowed(Symbol, Span),
    MaybeShadowed(Symbol, Span),
    Imported(Symbol),
    OutOfScope(Symbol),
    Redefined(Symbol, Span),
    /// The variable, where the closure is made, and what the proof met.
    OtherBinding(Symbol, Span, Doubt),
    LiteralIdentity(Span),

    // The edit.
    OrderOfEffects,
    KeywordRebound(&'static str, Span),
    KeywordMissing(&'static str),
    NoSequence,
    MeaningChanged,

    // Inlining every call.
    NoCalls,
    Recursive,
    AtCall(Span, Box<Refusal>),
}

impl Refusal {
    /// The one reason that belongs to no single program.
    pub const PROGRAMS_DISAGREE: &str = "the programs that load this file need different edits";

    /// A clause with no capital and no full stop, with names between backquotes.
    pub fn explain(&self, analysis: &Analysis) -> String {
        let line = |span: &Span| line_of(analysis, *span);
        let quoted = |name: &Option<Symbol>, otherwise: &str| {
            name.map_or(otherwise.to_owned(), |name| format!("`{name}`"))
        };
        match self {
            Refusal::SyntaxError(at) => format!("the error on {} may hide other calls", line(at)),
            Refusal::InTemplate => "the call is in a macro's template".into(),
            Refusal::InOpaqueForm(name) => {
                format!("the call is inside {}, whose meaning is not known", quoted(name, "a form"))
            }
            Refusal::TextIsShown(name) => format!("`{name}` shows the text of this call"),
            Refusal::UnusualSyntax(at) => {
                format!("the notation on {} cannot be moved safely", line(at))
            }
            Refusal::NeverReached => "no procedure is known to reach this call".into(),
            Refusal::UnknownCallee => "code that cannot be seen may supply the procedure".into(),
            Refusal::SeveralCallees(count) => format!("{count} procedures may be called here"),
            Refusal::NotAlwaysProcedure => "the operator may not be a procedure".into(),
            Refusal::NoBody(name) => {
                format!("{} is built in, and has no body to copy", quoted(name, "the procedure"))
            }
            Refusal::OtherModule => "the procedure belongs to another module".into(),
            Refusal::MadeByMacro => "the procedure is made by a macro".into(),
            Refusal::CalledBeforeDefinition(name) => {
                format!("`{name}` is not yet defined when this call runs")
            }
            Refusal::WrongArguments => "the procedure does not take these arguments".into(),
            Refusal::ComputedDefault(name) => {
                format!("`{name}` is left out, and its default is not a simple constant")
            }
            Refusal::KeywordsAtRunTime => {
                "the procedure finds its keyword arguments at run time".into()
            }
            Refusal::OpaqueBody(name) => {
                format!(
                    "the body uses {}, which may mean something else here",
                    quoted(name, "a form")
                )
            }
            Refusal::Shadowed(name, by) => {
                format!(
                    "the procedure needs `{name}`, which the `{name}` on {} hides here",
                    line(by)
                )
            }
            Refusal::MaybeShadowed(name, by) => {
                format!("the procedure needs `{name}`, which the form on {} may define", line(by))
            }
            Refusal::OutOfScope(name) => {
                format!("the procedure needs `{name}`, which is not in scope here")
            }
            Refusal::Redefined(name, at) => {
                format!("the procedure needs `{name}`, which {} defines anew", line(at))
            }
            Refusal::OtherBinding(name, made, doubt) => doubt_of(analysis, *name, *made, *doubt),
            Refusal::LiteralIdentity(at) => {
                format!("a copy of the constant on {} could be told from the original", line(at))
            }
            Refusal::OrderOfEffects => {
                "the order of the effects in and around the call might change".into()
            }
            Refusal::KeywordRebound(name, by) => {
                format!("the edit needs the built-in `{name}`, which {} hides here", line(by))
            }
            Refusal::KeywordMissing(name) => {
                format!("the edit needs `{name}`, which this language lacks")
            }
            Refusal::MeaningChanged => "the edited text would not expand as intended".into(),
            Refusal::MaybeWrapped => "a contract may have wrapped the procedure in checks".into(),
            Refusal::Imported(name) => {
                format!("the procedure needs `{name}`, which an import hides here")
            }
            Refusal::NoSequence => {
                "the edit needs a body of several expressions, which this language lacks".into()
            }
            Refusal::NoCalls => "nothing calls it directly".into(),
            Refusal::Recursive => "it calls itself".into(),
            Refusal::AtCall(at, why) => {
                format!("at the call on {}, {}", line(at), why.explain(analysis))
            }
        }
    }
}

/// "line 4", with the file's name if it is not the one that was asked about.
pub(super) fn line_of(analysis: &Analysis, span: Span) -> String {
    let Some(text) = analysis.text_of(span.file) else { return "a line of a library".into() };
    let line = text.line_of(span.start) + 1;
    match text.path().file_name().filter(|_| span.file != analysis.file) {
        Some(name) => format!("line {line} of {}", name.display()),
        None => format!("line {line}"),
    }
}

fn doubt_of(analysis: &Analysis, name: Symbol, made: Span, doubt: Doubt) -> String {
    let program = &analysis.code.program;
    let made = line_of(analysis, made);
    let claim = format!(
        "`{name}` may be bound again between {made}, where the closure is made, and this call"
    );
    match doubt {
        Doubt::OutOfScope => Refusal::OutOfScope(name).explain(analysis),
        Doubt::Rebound => claim,
        Doubt::Lost(expr) => {
            let way = match program.exprs[expr].kind {
                ExprKind::Variable(it) => {
                    format!("`{}`, which may change,", program.variables[it].name)
                }
                _ => "data or a built-in procedure".into(),
            };
            let line = line_of(analysis, program.exprs[expr].source.span);
            format!("{claim}: a closure passes through {way} on {line}")
        }
        Doubt::UnknownCaller(lambda) => {
            let line = line_of(analysis, program.lambdas[lambda].source.span);
            format!("{claim}: the callers of the procedure on {line} are not all known")
        }
        Doubt::OverBudget => format!("{claim}: the proof ran out of steps"),
    }
}
