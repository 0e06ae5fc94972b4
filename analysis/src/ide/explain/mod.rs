//! Why this value? Each value's way from where it is made to the cursor.

use indexmap::IndexMap;

use super::note::{Note, excerpt};
use super::procedure::Callee;
use super::survey::{Flow, Found, Node};
use super::{Analysis, Cancellation, Cancelled, Span, Survey, Value, describe};
use crate::flow::{self, ActivationId, Holder, Move, Point, Shape, shortest_path};
use crate::ir::{ExprKind, Provenance, VariableId};

/// No more values than this are explained at one place.
const MOST_VALUES: usize = 40;

/// How one value gets to a place.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The value, as [`Survey::flow`] gives it.
    pub value: Value,
    /// The value, as a hover shows it.
    pub description: String,
    /// From the value's making, or for `unknown` from where knowledge was lost, to the place.
    pub steps: Vec<Step>,
}

/// One thing that happens to a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// Where it happens, in any file.
    pub span: Span,
    /// What happens, as plain text.
    pub text: String,
}

impl Survey {
    /// A shortest path for each value at an offset, on which every return matches its call.
    /// `None` means that there is no binder or expression there.
    pub fn explain(
        &self,
        offset: u32,
        cancellation: &Cancellation,
    ) -> Result<Option<Vec<Explanation>>, Cancelled> {
        let Some(span) = self.path_to_node(offset).last().map(|datum| datum.span) else {
            return Ok(None);
        };
        let flow = self.flow_at(span).unwrap_or_default();
        let mut sources: IndexMap<Value, Option<Found>> = self
            .values_of(&flow)
            .into_iter()
            .take(MOST_VALUES)
            .map(|value| (value, None))
            .collect();
        for found in flow.0.iter().flat_map(|&found| members(found)) {
            let with_origin =
                found.origins().first().map(|&it| Value { origin: Some(it), ..found.plain() });
            let value =
                with_origin.filter(|it| sources.contains_key(it)).unwrap_or_else(|| found.plain());
            sources.entry(value).and_modify(|source| *source = source.or(Some(found)));
        }
        let mut explanations = Vec::new();
        for (value, found) in sources {
            cancellation.check()?;
            let Some(found) = found else { continue };
            let description = Flow(vec![found]).describe(60);
            explanations.push(Explanation { value, description, steps: self.steps(found, span) });
        }
        Ok(Some(explanations))
    }

    /// Where a value that has no identity, such as a number, is made on its way to a span.
    pub(super) fn source_of(&self, found: Found, span: Span) -> Option<Span> {
        let analysis = found.analysis;
        let ends = holders(analysis, span);
        match shortest_path(&analysis.facts, &ends, found.value, found.round)?.first()? {
            &Move::Made(point) => place(analysis, point),
            _ => None,
        }
    }

    /// The steps by which a value gets to the text at a span.
    fn steps(&self, found: Found, span: Span) -> Vec<Step> {
        let analysis = found.analysis;
        let moves =
            shortest_path(&analysis.facts, &holders(analysis, span), found.value, found.round);
        let mut steps: Vec<Step> = Vec::new();
        for (index, &step) in moves.iter().flatten().enumerate() {
            let step =
                if index == 0 { self.first_step(found, step) } else { later_step(analysis, step) };
            let Some(step) = step else { continue };
            match steps.last_mut().filter(|last| last.span == step.span) {
                Some(last) if last.text.contains(&step.text) => {}
                Some(last) => last.text += &format!(", then {}", step.text),
                None => steps.push(step),
            }
        }
        if steps.last().is_none_or(|last| last.span != span) {
            let lost = if moves.is_none() { ", by a way that was not found" } else { "" };
            steps.push(Step {
                span,
                text: format!("reaches `{}`{lost}", excerpt(analysis.slice(span), 30)),
            });
        }
        steps
    }

    fn first_step(&self, found: Found, first: Move) -> Option<Step> {
        let analysis = found.analysis;
        let span = match first {
            Move::Made(point) => place(analysis, point),
            Move::Supplied(Some(variable)) => binder(analysis, variable),
            _ => None,
        };
        if let flow::Value::Unknown(cause) = found.value {
            let cause = analysis.facts.store.cause(cause);
            let text =
                self.reason(Note::sentence("knowledge is lost: "), analysis, cause).to_string();
            return Some(Step { span: span.or_else(|| cause_span(analysis, cause))?, text });
        }
        let value = Flow(vec![found]).describe(40);
        let text = match first {
            Move::Made(point) => match &analysis.code.program.exprs
                [analysis.facts.graph.anchored(point).expr]
                .kind
            {
                _ if found.value == flow::Value::Void => "this gives no useful value".to_owned(),
                ExprKind::Constant(_) => format!("`{value}` is written here"),
                ExprKind::Builtin(_) => format!("`{value}` is built in"),
                _ => format!("`{value}` is made here"),
            },
            _ => format!("unknown code supplies a value, which a test later shows to be `{value}`"),
        };
        Some(Step { span: span?, text })
    }
}

/// A value, or the objects that a summary stands for.
fn members(found: Found) -> Vec<Found> {
    let Some(object) = found.value.as_object() else { return vec![found] };
    let members = found.analysis.facts.members(object).into_iter();
    members.map(|member| Found { value: flow::Value::Object(member), ..found }).collect()
}

/// The text at a span, in each context.
fn holders(analysis: &Analysis, span: Span) -> Vec<Holder> {
    let (facts, mut holders) = (&analysis.facts, Vec::new());
    for node in analysis.nodes_at(span) {
        match node {
            Node::Expr(expr) => holders.extend(facts.points(expr).map(Holder::Expr)),
            Node::Variable(variable) => match analysis.code.structure.variables[variable].owner {
                Some(owner) => holders.extend(
                    facts.graph.of_lambda[owner]
                        .iter()
                        .map(|&it| Holder::Variable(Some(it), variable)),
                ),
                None => holders.push(Holder::Variable(None, variable)),
            },
        }
    }
    holders
}

fn later_step(analysis: &Analysis, step: Move) -> Option<Step> {
    let program = &analysis.code.program;
    let at = |point, text: String| Some(Step { span: place(analysis, point)?, text });
    let is_inside_builtin =
        |point: Point| analysis.facts.graph.activations[point.activation].anchor.is_some();
    match step {
        Move::Made(_) | Move::Supplied(_) => None,
        Move::Bound(variable) => {
            let usage = &analysis.code.structure.variables[variable];
            let role =
                if usage.binder.is_none() && !usage.is_defined { "the parameter " } else { "" };
            Some(Step {
                span: binder(analysis, variable)?,
                text: format!("bound to {role}`{}`", program.variables[variable].name),
            })
        }
        Move::Assigned(point, variable) => {
            at(point, format!("assigned to `{}`", program.variables[variable].name))
        }
        Move::Passed { call, argument, callee } => {
            let callee = name(analysis, callee)?;
            match is_inside_builtin(call) {
                true => at(call, format!("passed by {} to {callee}", operator(analysis, call))),
                false => at(
                    Point { expr: argument.unwrap_or(call.expr), ..call },
                    format!("passed to {callee}"),
                ),
            }
        }
        Move::Returned(exit) if is_inside_builtin(exit) => None,
        Move::Returned(exit) => {
            at(exit, format!("returned from {}", name(analysis, exit.activation)?))
        }
        Move::Received { call, .. } if is_inside_builtin(call) => None,
        Move::Received { call, callee } => {
            at(call, format!("comes back from {}", name(analysis, callee)?))
        }
        Move::Stored(call, object) => {
            let data =
                Found { analysis, round: flow::Round::Second, value: flow::Value::Object(object) };
            let noun =
                match (describe::record_type(data), analysis.facts.store.object(object).shape) {
                    (Some(record), _) => format!("a `{}`", describe::record_name(record.name)),
                    (_, Shape::Values(_) | Shape::SomeValues) => {
                        return at(call, "given as one of several values".to_owned());
                    }
                    (_, Shape::Condition) => "an error object".to_owned(),
                    _ => format!("a {}", data.kind().name()),
                };
            at(call, format!("stored in {noun}"))
        }
        Move::Fetched(call) if is_inside_builtin(call) => None,
        Move::Fetched(call) => at(call, format!("comes out of {}", operator(analysis, call))),
        Move::Raised(call) => at(call, "raised".to_owned()),
        Move::Thrown(call) => at(call, "passed to a continuation".to_owned()),
    }
}

/// Where the user sees a point: for one in a built-in procedure, at its call.
fn place(analysis: &Analysis, point: Point) -> Option<Span> {
    analysis.span_of(analysis.facts.graph.anchored(point).expr)
}

fn binder(analysis: &Analysis, variable: VariableId) -> Option<Span> {
    let source = analysis.code.program.variables[variable].source;
    source.is_verbatim().then_some(source.span)
}

/// An activation's procedure, unless it is only the inner working of a built-in form or procedure.
fn name(analysis: &Analysis, activation: ActivationId) -> Option<String> {
    let lambda = analysis.facts.graph.activations[activation].lambda;
    let callee = Callee::of_lambda(analysis, super::calls::first_clause(&analysis.code, lambda));
    match (callee.name, analysis.code.program.lambdas[lambda].source.provenance) {
        (Some(_), _) => Some(format!("`{}`", callee.label())),
        (None, Provenance::Derived | Provenance::Library) => None,
        (None, _) => Some(format!("`{}`", excerpt(analysis.slice(callee.origin?), 24))),
    }
}

/// The user's name for what a call applies.
fn operator(analysis: &Analysis, call: Point) -> String {
    place(analysis, call)
        .and_then(|span| super::cursor::head_at(analysis.data(span.file), span))
        .map_or("this call".to_owned(), |name| format!("`{name}`"))
}

fn cause_span(analysis: &Analysis, cause: flow::Cause) -> Option<Span> {
    use flow::Cause::*;
    match cause {
        Opaque(expr) | Foreign(expr) | ResultOf(expr) | PassedTo(expr) => analysis.span_of(expr),
        Exported(variable) | AssignedOutside(variable) | Undefined(variable) => {
            binder(analysis, variable)
        }
        Uncalled(lambda) => Callee::of_lambda(analysis, lambda).origin,
        Part | Budget => None,
    }
}

#[cfg(test)]
mod tests;
