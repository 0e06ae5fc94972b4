//! Holds what a run sees against what an analysis claims.

use rustc_hash::FxHashSet;

use super::heap::ObjectId;
use super::{CallEvent, Heap, Object, Observer, Settings, Value, numbers};
use crate::flow::{self, Facts, Kind, Precision, Procedure, Round, Shape};
use crate::ir::{ExprId, ExprKind, LambdaId, VariableId};
use crate::syntax::{Literal, Span};

/// How many fields deep data is compared.
const DEPTH: usize = 4;

/// The first thing that a run does and the facts rule out, if there is one.
pub(crate) fn contradiction(facts: &Facts, settings: Settings) -> Option<(Span, String)> {
    let mut check = Check { facts, objects: FxHashSet::default(), fault: None };
    if facts.precision != Precision::None {
        super::run(&facts.code, settings, &mut check);
    }
    check.fault
}

struct Check<'a> {
    facts: &'a Facts,
    /// The data that each expression gave. It is compared again at the end, after all mutation.
    objects: FxHashSet<(ExprId, ObjectId)>,
    fault: Option<(Span, String)>,
}

impl Observer for Check<'_> {
    fn reach(&mut self, expr: ExprId) {
        let mut points = self.facts.points(expr);
        if !points.any(|point| self.facts.graph.value(point, Round::First).is_some()) {
            self.report(self.span(expr), || "is reached".to_owned());
        }
    }

    fn value(&mut self, heap: &Heap, expr: ExprId, value: Value) {
        if !matches!(value, Value::Object(object) if !self.objects.insert((expr, object))) {
            self.check_expr(heap, expr, value);
        }
    }

    fn bind(&mut self, heap: &Heap, variable: VariableId, value: Value) {
        let flow = self.facts.variable_flow_in(variable, Round::First);
        self.check(heap, self.facts.code.program.variables[variable].source.span, flow, value);
    }

    /// A closure that is called has an edge in the graph, or is entered by unknown code.
    fn call(&mut self, heap: &Heap, call: CallEvent) {
        let Facts { graph, code, .. } = self.facts;
        let Some((lambda, _)) = call.closure(heap) else { return };
        let clauses: Vec<_> = code.program.clauses(lambda).collect();
        let flow::Graph { activations, of_lambda, .. } = &**graph;
        let mut edges = self.facts.points(call.site).flat_map(|point| self.facts.calls_at(point));
        let mut entries =
            clauses.iter().flat_map(|&clause| &of_lambda[clause]).map(|&it| activations[it].entry);
        let ExprKind::Call(written) = &code.program.exprs[call.site].kind else { return };
        let takes = |&clause: &LambdaId| {
            code.program.lambdas[clause].formals.arity().accepts(written.arguments.len())
        };
        if written.keywords.is_empty()
            && clauses.iter().any(takes)
            && !edges.any(|edge| {
                edge.first_callee.is_some_and(|it| clauses.contains(&activations[it].lambda))
            })
            && !entries.any(|entry| matches!(entry, flow::Entry::Unknown(_)))
        {
            self.report(self.span(call.site), || {
                format!("calls {:?}", code.program.lambdas[lambda].name)
            });
        }
    }

    fn end(&mut self, heap: &Heap) {
        let mut objects: Vec<_> = self.objects.drain().collect();
        objects.sort_unstable();
        objects
            .into_iter()
            .for_each(|(expr, object)| self.check_expr(heap, expr, Value::Object(object)));
    }
}

impl Check<'_> {
    fn check_expr(&mut self, heap: &Heap, expr: ExprId, value: Value) {
        self.check(heap, self.span(expr), self.facts.flow_in(expr, Round::First), value);
    }

    fn check(&mut self, heap: &Heap, span: Span, flow: Option<flow::FlowSet>, value: Value) {
        let claimed = flow.map(|flow| flow.values).unwrap_or_default();
        if self.fault.is_none() && !claimed.iter().any(|&it| self.covers(heap, it, value, DEPTH)) {
            self.report(span, || {
                format!("has the value {}, outside {claimed:?}", heap.print(value, true))
            });
        }
    }

    fn report(&mut self, span: Span, message: impl FnOnce() -> String) {
        self.fault.get_or_insert_with(|| (span, message()));
    }

    fn span(&self, expr: ExprId) -> Span {
        self.facts.code.program.exprs[expr].source.span
    }

    fn covers(&self, heap: &Heap, claimed: flow::Value, value: Value, depth: usize) -> bool {
        let store = &self.facts.store;
        match (claimed, value, heap.object(value)) {
            (flow::Value::Unknown(_), ..)
            | (flow::Value::Void, Value::Void, _)
            | (flow::Value::Eof, Value::Eof, _) => true,
            (flow::Value::Any(kind), ..) => Some(kind) == nameable_kind(heap, value),
            (flow::Value::Object(claimed), _, Some(object)) => {
                self.covers_object(heap, claimed, object, depth)
            }
            (flow::Value::Procedure(id), _, object) => match (store.procedure(id), value, object) {
                (Procedure::Closure { lambda, .. }, _, Some(&Object::Closure(actual, _))) => {
                    lambda == actual
                }
                (Procedure::Builtin { builtin, .. }, Value::Builtin(actual), _) => {
                    builtin == actual
                }
                (Procedure::Record(expr), Value::RecordProcedure(actual), _) => expr == actual,
                (Procedure::Continuation { .. }, _, Some(Object::Continuation(_))) => true,
                (Procedure::Parameter { .. }, _, Some(Object::Parameter { .. })) => true,
                _ => false,
            },
            (.., object) => match (store.literal(claimed), object) {
                (Some(Literal::String(text)), Some(Object::String(actual))) => {
                    text.chars().eq(actual.iter().copied())
                }
                (Some(Literal::Number(Some(text))), _) => numbers::parse(&text) == Some(value),
                (Some(literal), _) => Value::of_atom(&literal) == Some(value),
                (None, _) => false,
            },
        }
    }

    fn covers_object(
        &self,
        heap: &Heap,
        claimed: flow::ObjectId,
        object: &Object,
        depth: usize,
    ) -> bool {
        let shape = self.facts.store.object(claimed).shape;
        let fields = match (shape, object) {
            (Shape::Pair, &Object::Pair(car, cdr)) => vec![car, cdr],
            (Shape::Condition, &Object::Condition { message, irritants }) => {
                vec![message, irritants]
            }
            (Shape::Box, &Object::Box(content)) => vec![content],
            (Shape::Vector, Object::Vector(items)) | (Shape::SomeValues, Object::Values(items)) => {
                items.clone()
            }
            (Shape::Record(record), Object::Record(actual, fields)) if record == *actual => {
                fields.clone()
            }
            (Shape::Tuple(count), Object::Vector(items))
            | (Shape::Values(count), Object::Values(items))
                if count as usize == items.len() =>
            {
                items.clone()
            }
            _ => return false,
        };
        depth == 0
            || fields.into_iter().enumerate().all(|(index, value)| {
                let field = self.facts.field(
                    claimed,
                    if matches!(shape, Shape::Vector | Shape::SomeValues) { 0 } else { index },
                    Round::First,
                );
                let claims = self
                    .facts
                    .flow_set(self.facts.store.values(field).iter().copied(), Round::First);
                claims.values.iter().any(|&claimed| self.covers(heap, claimed, value, depth - 1))
            })
    }
}

/// The kind of a value, where an analysis may know it by its kind alone.
fn nameable_kind(heap: &Heap, value: Value) -> Option<Kind> {
    Some(match (value, heap.object(value)) {
        (Value::Integer(_) | Value::Real(_), _) => Kind::Number,
        (Value::Char(_), _) => Kind::Char,
        (Value::Symbol(_), _) => Kind::Symbol,
        (Value::Keyword(_), _) => Kind::Keyword,
        (Value::Console, _) | (_, Some(Object::StringPort(_))) => Kind::Port,
        (_, Some(Object::String(_))) => Kind::String,
        (_, Some(Object::Bytevector(_))) => Kind::Bytevector,
        (_, Some(Object::Pair(..))) => Kind::Pair,
        (_, Some(Object::Vector(_))) => Kind::Vector,
        (_, Some(Object::Box(_))) => Kind::Box,
        (_, Some(Object::Condition { .. })) => Kind::Other,
        _ => return None,
    })
}
