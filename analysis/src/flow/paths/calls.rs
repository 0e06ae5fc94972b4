//! The steps back through calls: from results into callees, and from parameters out to callers.

use rustc_hash::FxHashSet;

use super::{Holder, Link, Move, Search, StackChange};
use crate::flow::primitives::{Control, Model};
use crate::flow::{ActivationId, CallEdge, Cause, Point, Procedure, Value, Via};
use crate::ir::{Call, ExprKind, VariableId};

impl Search<'_> {
    pub(super) fn call_links(&self, point: Point, call: &Call) -> Vec<Link> {
        let facts = self.facts;
        let mut links = Vec::new();
        for edge in facts.calls_at(point).iter().filter(|edge| edge.via.returns_to_call()) {
            let Some(callee) = edge.callee_in(self.round) else { continue };
            for exit in self.exits(callee) {
                let moves = [Move::Returned(exit), Move::Received { call: point, callee }];
                links.push(Link::new(Holder::Expr(exit), moves, StackChange::Push(point)));
            }
        }
        for jump in &facts.graph.jumps {
            if matches!(facts.store.procedure(jump.continuation),
                Procedure::Continuation { site, context, .. } if Point { activation: context, expr: site } == point)
            {
                let moves = [Move::Thrown(jump.call), Move::Fetched(point)];
                links.extend(
                    self.arguments(jump.call)
                        .into_iter()
                        .map(|it| Link::new(it, moves, StackChange::Clear)),
                );
            }
        }
        let is_own_unknown = |&value: &Value| matches!(value, Value::Unknown(cause) if facts.store.cause(cause) == Cause::ResultOf(point.expr));
        if self.may_be_from_outside()
            && facts.store.values(self.set(Holder::Expr(point))).iter().any(is_own_unknown)
        {
            links.push(Link::origin([Move::Made(point)]));
        }
        for procedure in self.procedures(Holder::Expr(Point { expr: call.operator, ..point })) {
            links.extend(self.primitive_links(point, procedure));
        }
        links
    }

    pub(super) fn parameter_links(&self, callee: ActivationId, variable: VariableId) -> Vec<Link> {
        let program = &self.facts.code.program;
        let formals = &program.lambdas[self.facts.graph.activations[callee].lambda].formals;
        let index = formals.variables().position(|it| it == variable).unwrap_or(0);
        let optional = formals.optional.iter().find(|formal| formal.variable == variable);
        let keyword = formals.keywords.iter().find(|formal| formal.variable == variable);
        let default =
            optional.map(|formal| formal.default).or(keyword.and_then(|formal| formal.default));
        let default = default.map(|expr| Holder::Expr(Point { activation: callee, expr }));
        let mut links: Vec<_> = default
            .map(|it| Link::new(it, [Move::Bound(variable)], StackChange::None))
            .into_iter()
            .collect();
        for edge in self.facts.callers(callee, self.round) {
            let call = edge.call;
            let ExprKind::Call(written) = &program.exprs[call.expr].kind else { continue };
            let passed =
                |argument| [Move::Passed { call, argument, callee }, Move::Bound(variable)];
            if formals.rest == Some(variable) || edge.via == Via::Receiver {
                links.push(Link::origin([Move::Made(call), Move::Bound(variable)]));
            } else if edge.via == Via::Direct && !formals.keywords_are_values {
                let argument = match keyword {
                    Some(formal) => written
                        .keywords
                        .iter()
                        .find(|given| given.0 == formal.keyword)
                        .map(|given| given.1),
                    None => written.arguments.get(index).copied(),
                };
                let from = argument.map(|expr| Holder::Expr(Point { expr, ..call }));
                links.extend(
                    from.map(|from| Link::new(from, passed(argument), StackChange::Pop(call))),
                );
            } else {
                links.extend(self.indirect_arguments(edge, index).into_iter().map(|mut link| {
                    link.moves.extend(passed(None));
                    link
                }));
            }
        }
        links
    }

    pub(super) fn arguments(&self, call: Point) -> Vec<Holder> {
        let ExprKind::Call(written) = &self.facts.code.program.exprs[call.expr].kind else {
            return Vec::new();
        };
        written.arguments.iter().map(|&expr| Holder::Expr(Point { expr, ..call })).collect()
    }

    pub(super) fn procedures(&self, holder: Holder) -> impl Iterator<Item = Procedure> + '_ {
        let store = &self.facts.store;
        store
            .values(self.set(holder))
            .iter()
            .filter_map(|value| value.as_procedure())
            .map(|id| store.procedure(id))
    }

    /// Where a primitive may have found the argument at an index that it passed to a procedure.
    fn indirect_arguments(&self, edge: &CallEdge, index: usize) -> Vec<Link> {
        let call = edge.call;
        let siblings = |via| {
            let edges = self.facts.calls_at(call).iter().filter(move |edge| edge.via == via);
            edges.filter_map(|edge| edge.callee_in(self.round))
        };
        match edge.via {
            Via::Consumer => {
                let exits = siblings(Via::Producer).flat_map(|producer| self.exits(producer));
                let holders = exits.flat_map(|exit| {
                    let whole = Holder::Expr(exit);
                    std::iter::once(whole).chain(self.tuple_fields(whole, index))
                });
                holders.map(|holder| Link::new(holder, [], StackChange::Clear)).collect()
            }
            Via::Catcher | Via::Handler => {
                let mut links = self.raises(siblings(Via::Protected).collect());
                if !links.iter().any(|link| link.from.is_none_or(|from| self.holds(from))) {
                    links.push(Link::origin([Move::Made(call)]));
                }
                links
            }
            _ => {
                let arguments = self.arguments(call);
                let spread = arguments.last().into_iter().flat_map(|&list| self.items(&[list]));
                let spread = spread.map(|item| Link::new(item, [], StackChange::Clear));
                arguments
                    .iter()
                    .map(|&it| Link::new(it, [], StackChange::Pop(call)))
                    .chain(spread)
                    .collect()
            }
        }
    }

    /// The raises that can leave some activations.
    fn raises(&self, mut pending: Vec<ActivationId>) -> Vec<Link> {
        let mut inside = FxHashSet::default();
        while let Some(activation) = pending.pop() {
            if inside.insert(activation) {
                let calls = self.facts.calls_from(activation).iter();
                pending.extend(calls.filter_map(|edge| edge.callee_in(self.round)));
            }
        }
        let mut links = Vec::new();
        for &(call, procedure) in
            self.writes.calls.iter().filter(|it| inside.contains(&it.0.activation))
        {
            let Procedure::Builtin { model: Some(model), .. } = procedure else { continue };
            match model.definition().model {
                Model::Control(Control::Raise | Control::RaiseContinuable) => {
                    let raised = self.arguments(call).into_iter().take(1);
                    links.extend(
                        raised.map(|it| Link::new(it, [Move::Raised(call)], StackChange::Clear)),
                    );
                }
                Model::Control(Control::Error) if self.is_made_at(call) => {
                    links.push(Link::origin([Move::Made(call), Move::Raised(call)]));
                }
                _ => {}
            }
        }
        links
    }

    /// The expressions in tail position that give an activation its results.
    fn exits(&self, activation: ActivationId) -> Vec<Point> {
        let program = &self.facts.code.program;
        let body = program.lambdas[self.facts.graph.activations[activation].lambda].body;
        program.tails(body).into_iter().map(|expr| Point { activation, expr }).collect()
    }
}
