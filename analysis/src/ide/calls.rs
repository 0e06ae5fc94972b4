//! Who calls whom, in terms of what the user wrote.
//!
//! A call that `map` makes counts as made by the call of `map`, and the procedures that a `do` or a
//! `guard` expands into count as part of the procedure around them.

use super::index::is_written;
use super::{Analysis, Span, Survey};
use crate::flow::{Cause, Entry, Facts, Round, Via};
use crate::ir::{self, Code, Expr, ExprId, ExprKind, LambdaId, LambdaRole, Provenance};
use crate::syntax::Symbol;

/// The calls of written procedures in one program, sorted both ways.
pub(super) struct Calls {
    by_site: Vec<Call>,
    by_callee: Vec<Call>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Call {
    pub site: ExprId,
    /// The first clause.
    pub callee: LambdaId,
    /// The first round in which the call is made.
    pub round: Round,
    /// The operator is a name that can mean nothing but the callee.
    pub is_direct: bool,
}

impl Calls {
    pub fn of(facts: &Facts) -> Calls {
        let code = &facts.code;
        let mut by_site = Vec::new();
        for edge in &facts.graph.calls {
            let callee = first_clause(code, facts.graph.activations[edge.callee].lambda);
            let site = facts.graph.anchored(edge.call).expr;
            let provenance = code.program.exprs[site].source.provenance;
            if is_written(&code.program, callee) && provenance != Provenance::Library {
                let is_first = edge.first_callee.is_some();
                let round = if is_first { Round::First } else { Round::Second };
                let is_direct = edge.via == Via::Direct && named_callee(code, site) == Some(callee);
                by_site.push(Call { site, callee, round, is_direct });
            }
        }
        by_site.sort_unstable();
        by_site.dedup_by_key(|call| (call.site, call.callee));
        let mut by_callee = by_site.clone();
        by_callee.sort_by_key(|call| call.callee);
        Calls { by_site, by_callee }
    }

    pub fn all(&self) -> &[Call] {
        &self.by_site
    }

    pub fn at(&self, site: ExprId) -> &[Call] {
        let rest = &self.by_site[self.by_site.partition_point(|call| call.site < site)..];
        &rest[..rest.partition_point(|call| call.site == site)]
    }

    pub fn to(&self, callee: LambdaId) -> &[Call] {
        let rest = &self.by_callee[self.by_callee.partition_point(|call| call.callee < callee)..];
        &rest[..rest.partition_point(|call| call.callee == callee)]
    }
}

impl Analysis {
    /// The written procedure, or else the top-level form, that an expression is part of.
    pub(super) fn host_of(&self, expr: ExprId) -> Option<LambdaId> {
        let Code { program, structure } = &self.code;
        let is_host = |&it: &LambdaId| {
            is_written(program, it) || program.lambdas[it].role == LambdaRole::Form
        };
        let host = structure.enclosing(structure.exprs[expr].owner?).find(is_host)?;
        Some(first_clause(&self.code, host))
    }

    /// Whether code that the analysis cannot see may call a procedure.
    pub(super) fn is_called_from_outside(&self, first: LambdaId) -> bool {
        let facts = &self.facts;
        let mut activations =
            self.code.program.clauses(first).flat_map(|it| &facts.graph.of_lambda[it]);
        activations.any(|&activation| match facts.graph.activations[activation].entry {
            Entry::Unknown(cause) => !matches!(facts.store.cause(cause), Cause::Uncalled(_)),
            _ => false,
        })
    }

    /// The calls that were written at a span.
    pub(super) fn calls_written_at(&self, span: Span) -> impl Iterator<Item = (ExprId, &ir::Call)> {
        self.index().exprs.at(span).filter_map(move |id| match &self.code.program.exprs[id] {
            Expr { kind: ExprKind::Call(call), source }
                if source.is_verbatim() && source.span == span =>
            {
                Some((id, call))
            }
            _ => None,
        })
    }
}

impl Survey {
    /// The copies of a written procedure in every program.
    pub(super) fn copies_of(
        &self,
        form: Span,
        name: Option<Symbol>,
    ) -> impl Iterator<Item = (&Analysis, LambdaId)> {
        self.analyses().flat_map(move |analysis| {
            let copies = analysis.index().lambdas.at(form);
            let copies = copies.filter(move |&it| analysis.code.program.lambdas[it].name == name);
            copies.map(move |copy| (analysis, copy))
        })
    }
}

pub(super) fn first_clause(code: &Code, clause: LambdaId) -> LambdaId {
    match code.structure.lambdas[clause].expr.map(|expr| &code.program.exprs[expr].kind) {
        Some(&ExprKind::Lambda(first)) => first,
        _ => clause,
    }
}

/// The lambda that an expression is, or that it names for certain.
pub(super) fn named_lambda(code: &Code, mut expr: ExprId) -> Option<LambdaId> {
    loop {
        match &code.program.exprs[expr].kind {
            &ExprKind::Lambda(lambda) => return Some(lambda),
            &ExprKind::Variable(it) => return code.structure.known_lambda(&code.program, it),
            // The operator of a named `let`.
            ExprKind::Block { steps, .. } => expr = *steps.last()?,
            _ => return None,
        }
    }
}

fn named_callee(code: &Code, site: ExprId) -> Option<LambdaId> {
    match &code.program.exprs[site].kind {
        ExprKind::Call(call) => named_lambda(code, call.operator),
        _ => None,
    }
}
