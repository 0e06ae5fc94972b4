//! The way from a span back to the nodes that were made from it.

use std::sync::OnceLock;

use super::Analysis;
use super::calls::Calls;
use crate::ir::{ExprId, ExprKind, LambdaId, LambdaRole, Program, Provenance, VariableId};
use crate::syntax::{FileId, Span};

/// The tables that features work out from a program when they first need them.
#[derive(Default)]
pub(super) struct Lookups {
    index: OnceLock<Index>,
    calls: OnceLock<Calls>,
}

/// A program's nodes by their spans. A macro may have made several from one.
pub(super) struct Index {
    /// The expressions that give its value to each piece of text.
    pub exprs: BySpan<ExprId>,
    /// The variables of each binding identifier.
    pub variables: BySpan<VariableId>,
    /// The first clauses of the procedures that each form makes.
    pub lambdas: BySpan<LambdaId>,
}

pub(super) struct BySpan<T>(Vec<(Span, T)>);

impl Analysis {
    pub(super) fn index(&self) -> &Index {
        self.lookups.index.get_or_init(|| Index::of(&self.code.program))
    }

    pub(super) fn calls(&self) -> &Calls {
        self.lookups.calls.get_or_init(|| Calls::of(&self.facts))
    }
}

impl Index {
    fn of(program: &Program) -> Index {
        // A named `let` shares its span with its procedure, but its value is its expansion's.
        let expansions = BySpan::new(program.expansions.iter().copied());
        let written = (program.exprs.iter_enumerated())
            .filter(|(_, expr)| {
                expr.source.is_verbatim() || matches!(expr.kind, ExprKind::Define { .. })
            })
            .map(|(id, expr)| (expr.source.span, id))
            .filter(|&(span, _)| expansions.at(span).next().is_none());
        let variables = (program.variables.iter_enumerated())
            .filter(|(_, variable)| variable.source.is_verbatim())
            .map(|(id, variable)| (variable.source.span, id));
        let lambdas = program.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Lambda(id) if is_written(program, id) => {
                Some((program.lambdas[id].source.span, id))
            }
            _ => None,
        });
        Index {
            exprs: BySpan::new(written.chain(expansions.0.iter().copied())),
            variables: BySpan::new(variables),
            lambdas: BySpan::new(lambdas),
        }
    }
}

/// Whether a lambda is a procedure that a user wrote, and not the inner working of a built-in.
pub(super) fn is_written(program: &Program, lambda: LambdaId) -> bool {
    let lambda = &program.lambdas[lambda];
    lambda.role == LambdaRole::Procedure
        && !matches!(lambda.source.provenance, Provenance::Derived | Provenance::Library)
}

impl<T: Copy + Ord> BySpan<T> {
    pub fn at(&self, span: Span) -> impl Iterator<Item = T> + '_ {
        let rest = &self.0[self.0.partition_point(|entry| entry.0 < span)..];
        rest.iter().take_while(move |entry| entry.0 == span).map(|entry| entry.1)
    }

    /// The spans that start in a stretch of text, in order, each once.
    pub fn spans_in(&self, stretch: Span) -> impl Iterator<Item = Span> + '_ {
        let before = |offset| {
            self.0.partition_point(|(span, _)| (span.file, span.start) < (stretch.file, offset))
        };
        let entries = &self.0[before(stretch.start)..before(stretch.end.max(stretch.start))];
        entries.chunk_by(|left, right| left.0 == right.0).map(|same| same[0].0)
    }

    fn new(entries: impl Iterator<Item = (Span, T)>) -> BySpan<T> {
        let mut entries: Vec<_> = entries.filter(|entry| entry.0.file != FileId::LIBRARY).collect();
        entries.sort_unstable();
        entries.dedup();
        BySpan(entries)
    }
}

/// The span of all of a file.
pub(super) fn whole(file: FileId) -> Span {
    Span { file, start: 0, end: u32::MAX }
}
