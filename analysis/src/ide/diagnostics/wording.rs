//! Puts a fault into words, in terms of what the user wrote.

use crate::flow::{Facts, Failure, Fault, Kinds, Procedure, ProcedureId, Round, Value, primitives};
use crate::ide::Analysis;
use crate::ide::cursor::head_at;
use crate::ide::note::{counted, excerpt};
use crate::ir::{Arity, ExprKind, LambdaRole, Provenance};
use crate::syntax::Span;

/// The code and the reason of a failure, for which the form at `blamed` is blamed.
pub(super) fn fault(
    analysis: &Analysis,
    blamed: Span,
    failure: &Failure,
) -> (&'static str, String) {
    let program = &analysis.facts.code.program;
    let name = |id| procedure(analysis, id);
    let show = |set| values(analysis, analysis.facts.store.values(set));
    let operator = failure.chain.first().and_then(|point| match &program.exprs[point.expr].kind {
        ExprKind::Call(call) => Some(&program.exprs[call.operator]),
        _ => None,
    });
    let is_hidden = operator.is_some_and(|it| {
        !it.source.is_verbatim() && matches!(it.kind, ExprKind::Builtin(_) | ExprKind::Record(_))
    });
    match failure.fault {
        Fault::WrongKind { given, .. }
        | Fault::NoSuchPart { given, .. }
        | Fault::Unfit { given, .. }
            if is_hidden =>
        {
            let shown = failure
                .chain
                .iter()
                .map(|it| program.exprs[it.expr].source)
                .find(|it| it.provenance != Provenance::Library);
            let user = head_name(analysis, shown.map_or(blamed, |it| it.span))
                .unwrap_or_else(|| "this form".to_owned());
            ("wrong-kind", format!("{user} cannot work on {}", show(given)))
        }
        Fault::NotProcedure(given) => {
            let variable =
                operator.filter(|it| it.source.is_verbatim()).and_then(|it| match it.kind {
                    ExprKind::Variable(variable) => Some(program.variables[variable].name),
                    _ => None,
                });
            let reason = match variable {
                Some(variable) => {
                    format!("`{variable}` is {}, which is not a procedure", show(given))
                }
                None => format!("{} is called, but it is not a procedure", show(given)),
            };
            ("not-a-procedure", reason)
        }
        Fault::ArgumentCount { procedure, count, is_exact } => {
            let (takes, more) =
                (arities(&analysis.facts, procedure), if is_exact { "" } else { " or more" });
            let takes = amount(&takes, "argument");
            (
                "wrong-argument-count",
                format!("{} takes {takes}, but gets {count}{more}", name(procedure)),
            )
        }
        Fault::UnknownKeyword { procedure, keyword } => (
            "wrong-keyword",
            format!("{} does not take the keyword `#:{keyword}`", name(procedure)),
        ),
        Fault::MissingKeyword { procedure, keyword } => {
            ("wrong-keyword", format!("{} needs the keyword `#:{keyword}`", name(procedure)))
        }
        Fault::WrongKind { procedure, index, given } => (
            "wrong-kind",
            format!("{}, but gets {}", need(analysis, procedure, index), show(given)),
        ),
        Fault::NoSuchPart { procedure, given } => (
            "no-such-part",
            format!("{} asks for a part that {} does not have", name(procedure), show(given)),
        ),
        Fault::Unfit { procedure, given } => {
            ("wrong-kind", format!("{} cannot work on {}", name(procedure), show(given)))
        }
        Fault::WrongMutability { procedure, needs_mutable } => {
            let kinds = ["an immutable", "a mutable"];
            let [wanted, given] = [needs_mutable, !needs_mutable].map(|it| kinds[usize::from(it)]);
            (
                "wrong-kind",
                format!("{} needs {wanted} hash table, but gets {given} one", name(procedure)),
            )
        }
        Fault::NoMatch(given) => ("no-match", format!("no pattern fits {}", show(given))),
        Fault::DivisionByZero => ("division-by-zero", "the divisor is zero".to_owned()),
        Fault::ValueCount { producer, given, wanted } => {
            let store = &analysis.facts.store;
            let count =
                store.values(given).iter().find_map(|&value| store.value_count(value)).unwrap_or(1);
            let source = program.exprs[producer].source;
            let text = analysis
                .text_of(source.span.file)
                .and_then(|text| text.as_str().get(source.span.range()));
            let producer =
                text.map_or("this".to_owned(), |text| format!("`{}`", excerpt(text, 30)));
            let wanted = amount(&[wanted], "value");
            (
                "wrong-value-count",
                format!(
                    "{producer} gives {}, but its place takes {wanted}",
                    counted(count, "value")
                ),
            )
        }
    }
}

/// "`car` needs a pair", "`vector-ref` needs a number as its second argument".
pub(super) fn need(analysis: &Analysis, id: ProcedureId, index: usize) -> String {
    let (store, program) = (&analysis.facts.store, &analysis.facts.code.program);
    let by_signature = |signature: &primitives::Signature| {
        let is_only = signature.rest.is_none() && signature.parameters.len() == 1;
        (kinds(signature.kinds(index)), is_only)
    };
    let other = || ("another kind of value".to_owned(), false);
    let (wanted, is_only) = match store.procedure(id) {
        Procedure::Builtin { model: Some(model), .. } => {
            by_signature(&model.definition().signature)
        }
        Procedure::Closure { lambda, .. } => {
            primitives::Primitive::checks_of(&program.lambdas[lambda])
                .map_or_else(other, by_signature)
        }
        Procedure::Record(expr) => match &program.exprs[expr].kind {
            ExprKind::Record(it) => {
                (format!("an instance of `{}`", program.record_types[it.record_type].name), true)
            }
            _ => ("a record".to_owned(), true),
        },
        _ => other(),
    };
    let place = match ["first", "second", "third", "fourth", "fifth"].get(index) {
        _ if is_only => String::new(),
        Some(ordinal) => format!(" as its {ordinal} argument"),
        None => format!(" as argument {}", index + 1),
    };
    format!("{} needs {wanted}{place}", procedure(analysis, id))
}

/// "this call of `f`", or what else stands at a span.
pub(super) fn form(analysis: &Analysis, span: Span) -> String {
    head_name(analysis, span).map_or("this call".to_owned(), |name| format!("this use of {name}"))
}

pub(super) fn procedure(analysis: &Analysis, id: ProcedureId) -> String {
    let program = &analysis.facts.code.program;
    let name = match analysis.facts.store.procedure(id) {
        Procedure::Closure { lambda, .. } => match program.lambdas[lambda].role {
            LambdaRole::Builtin(builtin) => Some(builtin.name),
            _ => program.lambdas[lambda].name,
        },
        Procedure::Builtin { builtin, .. } => Some(builtin.name),
        Procedure::Record(expr) => match &program.exprs[expr].kind {
            ExprKind::Record(record) => Some(record.name),
            _ => None,
        },
        Procedure::Continuation { .. } | Procedure::Parameter { .. } => None,
    };
    let text = origin(&analysis.facts, id)
        .and_then(|span| analysis.text_of(span.file)?.as_str().get(span.range()));
    match (name, text) {
        (Some(name), _) => format!("`{name}`"),
        (None, Some(text)) => format!("`{}`", excerpt(text, 24)),
        (None, None) => "the procedure".to_owned(),
    }
}

/// Where the user wrote a procedure.
pub(super) fn origin(facts: &Facts, id: ProcedureId) -> Option<Span> {
    let source = match facts.store.procedure(id) {
        Procedure::Closure { lambda, .. } => facts.code.program.lambdas[lambda].source,
        Procedure::Record(expr) => facts.code.program.exprs[expr].source,
        _ => return None,
    };
    (source.provenance != Provenance::Library).then_some(source.span)
}

/// "`5`", "a string", "`(list 1 2)`".
pub(super) fn values(analysis: &Analysis, values: &[Value]) -> String {
    let facts = &analysis.facts;
    match *values {
        [Value::Any(kind)] => kinds(kind.into()),
        [Value::Void] => "an unspecified value".to_owned(),
        [Value::Procedure(id)] => format!("the procedure {}", procedure(analysis, id)),
        _ => {
            let text =
                analysis.describe(&facts.flow_set(values.iter().copied(), Round::Second), 48);
            // A bare kind in backquotes would read as a variable's name.
            match values
                .first()
                .map(|&value| facts.store.kind(value))
                .filter(|kind| kind.name() == text)
            {
                Some(kind) => kinds(kind.into()),
                None => format!("`{text}`"),
            }
        }
    }
}

fn head_name(analysis: &Analysis, span: Span) -> Option<String> {
    head_at(analysis.data(span.file), span).map(|name| format!("`{name}`"))
}

/// "a pair", "a string or a character".
fn kinds(mut wanted: Kinds) -> String {
    let named = [
        (Kinds::LIST, "a list"),
        (Kinds::BOOLEAN, "a boolean"),
        (Kinds::FALSE, "`#f`"),
        (Kinds::TRUE, "`#t`"),
        (Kinds::NULL, "`()`"),
        (Kinds::CHAR, "a character"),
        (Kinds::HASH, "a hash table"),
        (Kinds::EOF, "the end of a file"),
    ];
    let mut words = Vec::new();
    for (kinds, word) in named {
        if wanted.contains(kinds) {
            wanted -= kinds;
            words.push(word.to_owned());
        }
    }
    let plain: Vec<_> =
        (wanted - Kinds::OTHER).each().map(|kind| format!("a {}", kind.name())).collect();
    let other = wanted.contains(Kinds::OTHER).then(|| "a built-in object".to_owned());
    plain.into_iter().chain(words).chain(other).collect::<Vec<_>>().join(" or ")
}

fn arities(facts: &Facts, id: ProcedureId) -> Vec<Arity> {
    let program = &facts.code.program;
    match facts.store.procedure(id) {
        Procedure::Closure { lambda, .. } => match program.lambdas[lambda].role {
            LambdaRole::Builtin(builtin) if builtin.arity.is_some() => {
                builtin.arity.into_iter().collect()
            }
            _ => program
                .clauses(lambda)
                .map(|clause| program.lambdas[clause].formals.arity())
                .collect(),
        },
        Procedure::Builtin { builtin, model } => {
            primitives::arity(builtin, model).into_iter().collect()
        }
        Procedure::Record(expr) => match &program.exprs[expr].kind {
            ExprKind::Record(record) => {
                let count = u16::try_from(record.operation.arity()).unwrap_or(u16::MAX);
                vec![Arity { least: count, most: Some(count) }]
            }
            _ => Vec::new(),
        },
        Procedure::Continuation { .. } | Procedure::Parameter { .. } => Vec::new(),
    }
}

/// "2 arguments", "1 or 3 arguments", "at least 1 argument".
fn amount(arities: &[Arity], noun: &str) -> String {
    let range = |&Arity { least, most }: &Arity| match most {
        None => format!("at least {least}"),
        Some(most) if most == least => least.to_string(),
        Some(most) if most == least + 1 => format!("{least} or {most}"),
        Some(most) => format!("{least} to {most}"),
    };
    let is_one = matches!(arities, [Arity { least: 1, most: None | Some(1) }]);
    format!(
        "{} {noun}{}",
        arities.iter().map(range).collect::<Vec<_>>().join(" or "),
        if is_one { "" } else { "s" }
    )
}
