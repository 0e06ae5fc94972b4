//! Procedures as users know them: a name and a place.

use super::describe::literal::identifier;
use super::index::is_written;
use super::survey::Found;
use super::{Analysis, FileId, Span};
use crate::flow::{Place, Procedure};
use crate::ir::{Builtin, ExprId, ExprKind, LambdaId, LambdaRole, RecordProcedure};
use crate::syntax::Symbol;

/// A procedure, whichever of its closures is meant.
#[derive(Clone, Copy)]
pub(super) struct Callee<'a> {
    pub analysis: &'a Analysis,
    pub name: Option<Symbol>,
    /// The form that makes it. A built-in has none.
    pub origin: Option<Span>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Body<'a> {
    /// The first clause.
    Lambda(LambdaId),
    Builtin(Builtin),
    Record(&'a RecordProcedure),
    Continuation,
    Parameter,
}

impl<'a> Callee<'a> {
    /// The procedures among some values, each once, built-in ones last.
    pub fn all_in(values: &[Found<'a>]) -> Vec<Callee<'a>> {
        let mut callees: Vec<Callee> = values.iter().filter_map(|&it| Callee::of(it)).collect();
        Callee::sort(&mut callees);
        callees
    }

    /// Sorts procedures by place, and drops repeats.
    pub fn sort(callees: &mut Vec<Callee>) {
        callees.sort_by_cached_key(|callee| {
            let path = callee.origin.and_then(|it| Some(callee.analysis.text_of(it.file)?.path()));
            (path.is_none(), path, callee.origin.map(|it| (it.start, it.end)), callee.name)
        });
        callees.dedup_by_key(|callee| (callee.origin, callee.name));
    }

    pub fn of(found: Found<'a>) -> Option<Callee<'a>> {
        let Found { analysis, value, .. } = found;
        let made_at = |site, context| analysis.maker_of(Place::new(site, context));
        let (name, origin, body) = match analysis.facts.store.procedure(value.as_procedure()?) {
            Procedure::Closure { lambda, environment } => {
                let mut callee = Callee::of_lambda(analysis, lambda);
                // What `compose` returns is known by the call of `compose`.
                if callee.origin.is_none() && matches!(callee.body, Body::Lambda(_)) {
                    let site = analysis.code.structure.lambdas[lambda].expr;
                    callee.origin = site.and_then(|site| made_at(site, environment));
                }
                return Some(callee);
            }
            Procedure::Builtin { builtin, .. } => {
                (Some(builtin.name), None, Body::Builtin(builtin))
            }
            Procedure::Record(expr) => {
                let ExprKind::Record(procedure) = &analysis.code.program.exprs[expr].kind else {
                    return None;
                };
                (Some(procedure.name), analysis.span_of(expr), Body::Record(procedure))
            }
            Procedure::Continuation { site, context, .. } => {
                (None, made_at(site, context), Body::Continuation)
            }
            Procedure::Parameter { site, context, .. } => {
                (None, made_at(site, context), Body::Parameter)
            }
        };
        Some(Callee { analysis, name, origin, body })
    }

    pub fn of_lambda(analysis: &'a Analysis, id: LambdaId) -> Callee<'a> {
        let lambda = &analysis.code.program.lambdas[id];
        if let LambdaRole::Builtin(builtin) = lambda.role {
            let body = Body::Builtin(builtin);
            return Callee { analysis, name: Some(builtin.name), origin: None, body };
        }
        let origin = Some(lambda.source.span).filter(|span| span.file != FileId::LIBRARY);
        Callee {
            analysis,
            name: lambda.name.filter(|_| origin.is_some()),
            origin,
            body: Body::Lambda(id),
        }
    }

    /// Its name, or a word for what it is.
    pub fn label(&self) -> String {
        match (self.name, self.body) {
            (Some(name), _) => identifier(&name),
            (None, Body::Continuation) => "continuation".to_owned(),
            (None, Body::Parameter) => "parameter".to_owned(),
            (None, _) => "λ".to_owned(),
        }
    }

    /// How it is shown among other values.
    pub fn as_value(&self) -> String {
        match (self.name, self.body) {
            (Some(_), _) => format!("#<procedure {}>", self.label()),
            (None, Body::Lambda(lambda)) if is_written(&self.analysis.code.program, lambda) => {
                let program = &self.analysis.code.program;
                let formals = &program.lambdas[lambda].formals;
                let names = formals.variables().map(|variable| {
                    let dot = if formals.rest == Some(variable) { ". " } else { "" };
                    format!("{dot}{}", identifier(&program.variables[variable].name))
                });
                match names.collect::<Vec<_>>().join(" ") {
                    rest if rest.starts_with(". ") => format!("(λ {} …)", &rest[2..]),
                    names => format!("(λ ({names}) …)"),
                }
            }
            (None, Body::Lambda(_)) => "#<procedure>".to_owned(),
            (None, _) => format!("#<{}>", self.label()),
        }
    }
}

impl Analysis {
    /// Where an expression stands, unless that is in the built-in library.
    pub(super) fn span_of(&self, expr: ExprId) -> Option<Span> {
        Some(self.code.program.exprs[expr].source.span).filter(|span| span.file != FileId::LIBRARY)
    }

    pub(super) fn maker_of(&self, place: Place) -> Option<Span> {
        self.span_of(self.facts.maker(place)?)
    }
}
