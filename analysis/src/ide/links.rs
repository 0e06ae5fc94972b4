//! Which returns match which calls.
//!
//! Both directions follow the solver's edges between activations, so a call is linked only to the
//! returns that its own arguments can reach. Tail calls are looked through.

use rustc_hash::FxHashSet;

use super::{Analysis, Span, Survey, cursor};
use crate::flow::{ActivationId, Point, Procedure, Round, Value, Via};
use crate::ir::{ExprId, ExprKind, LambdaId, LambdaRole};

/// The links of the call and of the procedure around a place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Links {
    /// The expressions whose value comes back to the innermost call.
    pub returns_from: Vec<Span>,
    /// The non-tail calls that receive the result of the innermost procedure.
    pub returns_to: Vec<Span>,
}

impl Survey {
    /// The links at an offset.
    pub fn links(&self, offset: u32) -> Links {
        let home = self.analysis();
        let path = cursor::path_to(home.data(home.file), offset);
        let around = || path.iter().rev().map(|datum| datum.span);
        let call = around().find(|&span| self.is_call(span));
        let is_procedure =
            |&span: &Span| self.analyses().any(|it| it.index().lambdas.at(span).next().is_some());
        let procedure = around().find(is_procedure);
        let mut links = Links::default();
        for analysis in self.analyses() {
            for (site, _) in call.iter().flat_map(|&span| analysis.calls_written_at(span)) {
                analysis.returns_from(site, &mut links.returns_from);
            }
            for lambda in procedure.iter().flat_map(|&span| analysis.index().lambdas.at(span)) {
                analysis.returns_to(lambda, &mut links.returns_to);
            }
        }
        self.sort_spans(&mut links.returns_from);
        self.sort_spans(&mut links.returns_to);
        links
    }
}

impl Analysis {
    /// The text that stands for an expression: for the temporary of an `or`, its operand, and for
    /// what else a form adds, the form's opening.
    pub(super) fn shown_as(&self, mut expr: ExprId) -> Option<Span> {
        let program = &self.code.program;
        if let ExprKind::Variable(variable) = program.exprs[expr].kind
            && !program.exprs[expr].source.is_verbatim()
        {
            expr = self.code.structure.variables[variable].initial.unwrap_or(expr);
        }
        let span = self.span_of(expr)?;
        if program.exprs[expr].source.is_verbatim()
            || self.index().exprs.at(span).any(|it| it == expr)
        {
            return Some(span);
        }
        let form = cursor::path_to_span(self.data(span.file), span).and_then(|mut path| path.pop());
        let head = form.and_then(|form| cursor::children(form).first());
        Some(head.map_or(span, |head| Span { end: head.span.end, ..span }))
    }

    fn returns_from(&self, site: ExprId, spans: &mut Vec<Span>) {
        let facts = &self.facts;
        let round = facts.flow(site).map_or(Round::Second, |flow| flow.round);
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        for call in facts.points(site) {
            pending.extend(self.returning_callees(call, round));
            spans.extend(self.jumps_to(call, round));
        }
        while let Some(activation) = pending.pop() {
            if !seen.insert(activation) {
                continue;
            }
            let lambda = facts.graph.activations[activation].lambda;
            for expr in self.code.program.tails(self.code.program.lambdas[lambda].body) {
                let point = Point { activation, expr };
                if facts.graph.value(point, round).is_none_or(|set| set.is_empty()) {
                    continue;
                }
                let before = pending.len();
                pending.extend(self.returning_callees(point, round));
                spans.extend(self.jumps_to(point, round));
                let user = facts.graph.anchored(point).expr;
                let is_own =
                    pending.len() == before || self.may_call_other_than_closures(point, round);
                // The inside of `map` is not shown, and its call does not return to itself.
                if is_own && (user == expr || user != site) {
                    spans.extend(self.shown_as(user));
                }
            }
        }
    }

    fn returns_to(&self, first: LambdaId, spans: &mut Vec<Span>) {
        let (graph, program) = (&self.facts.graph, &self.code.program);
        let mut pending: Vec<ActivationId> =
            program.clauses(first).flat_map(|clause| &graph.of_lambda[clause]).copied().collect();
        let mut seen: FxHashSet<ActivationId> = pending.iter().copied().collect();
        while let Some(activation) = pending.pop() {
            for edge in self.facts.callers(activation, Round::Second) {
                let caller = graph.activations[edge.call.activation].lambda;
                let is_tail = edge.via.returns_to_call()
                    && self.code.structure.exprs[edge.call.expr].is_tail
                    && program.lambdas[caller].role != LambdaRole::Form;
                if !is_tail {
                    spans.extend(self.shown_as(graph.anchored(edge.call).expr));
                } else if seen.insert(edge.call.activation) {
                    pending.push(edge.call.activation);
                }
            }
        }
    }

    fn returning_callees(&self, call: Point, round: Round) -> impl Iterator<Item = ActivationId> {
        let edges = self.facts.calls_at(call).iter().filter(|edge| edge.via.returns_to_call());
        edges.filter_map(move |edge| edge.callee_in(round))
    }

    /// The calls of the continuation that a `call/cc` captures.
    fn jumps_to(&self, call: Point, round: Round) -> Vec<Span> {
        let facts = &self.facts;
        if !facts.calls_at(call).iter().any(|edge| edge.via == Via::Receiver) {
            return Vec::new();
        }
        let jumps = facts.graph.jumps.iter().filter(|jump| {
            facts.graph.value(jump.call, round).is_some()
                && matches!(facts.store.procedure(jump.continuation), Procedure::Continuation { site, context, .. }
                    if (site, context) == (call.expr, call.activation))
        });
        jumps.filter_map(|jump| self.shown_as(facts.graph.anchored(jump.call).expr)).collect()
    }

    fn may_call_other_than_closures(&self, point: Point, round: Round) -> bool {
        let facts = &self.facts;
        let ExprKind::Call(call) = &self.code.program.exprs[point.expr].kind else { return true };
        let operator = facts.graph.value(Point { expr: call.operator, ..point }, round);
        let is_other = |&value: &Value| match value {
            Value::Procedure(it) => !matches!(facts.store.procedure(it), Procedure::Closure { .. }),
            _ => matches!(value, Value::Unknown(_)),
        };
        facts.calls_at(point).iter().all(|edge| edge.via == Via::Direct)
            && operator.is_some_and(|set| facts.store.values(set).iter().any(is_other))
    }
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    fn check(text: &str, returns_from: &[&str], returns_to: &[&str]) {
        let fixture = Fixture::new(text);
        let links = fixture.survey().links(fixture.offset);
        let slices =
            |spans: Vec<_>| spans.into_iter().map(|it| fixture.slice(it)).collect::<Vec<_>>();
        assert_eq!(slices(links.returns_from), returns_from);
        assert_eq!(slices(links.returns_to), returns_to);
    }

    #[test]
    fn returns_are_followed_through_tail_calls() {
        let text = "(define (f x) (cond ((read) (g x)) ((read) (error \"no\")) (else (- x))))
                    (define (g x) (or (read) 'g))";
        check(&format!("{text} (display (f $01))"), &["(- x)", "(read)", "'g"], &[]);
    }

    #[test]
    fn a_result_goes_to_the_calls_that_wait_for_it() {
        let text = "(define (g) $01) (define (f) (g)) (list (f) (map (lambda (x) (g)) '(1))) (g)";
        check(text, &[], &["(f)", "(map (lambda (x) (g)) '(1))", "(g)"]);
    }

    #[test]
    fn a_continuation_returns_to_its_capture() {
        check("$0(call/cc (lambda (k) (if (read) (k 1)) 2))", &["(k 1)", "2"], &[]);
    }
}
