//! Figures by which analyses can be compared, and why one found nothing.

use rustc_hash::FxHashSet;

use super::Analysis;
use crate::flow::{Facts, Kind, Procedure, Round, Value};
use crate::ir::{ExprId, ExprKind, LambdaId, Provenance};
use crate::reference::Halt;

/// What an analysis cost and found. All but `states` count the program's own expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measures {
    /// How much it explored, in its own unit.
    pub states: usize,
    /// The variable references that it reached.
    pub references: usize,
    /// Those with one value: one constant, one kind of atom, or what one expression makes.
    pub singletons: usize,
    /// The variable references and calls whose value is one known constant.
    pub constants: usize,
    /// The calls that it reached, other than those that name a built-in procedure.
    pub calls: usize,
    /// Those whose operator can only be one procedure.
    pub single_callees: usize,
}

/// A value without its context, which analyses choose differently.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Closure(LambdaId),
    MadeBy(ExprId, Kind),
    Atom(Value),
}

impl Analysis {
    /// Why the chosen analysis gives `unknown` everywhere, if it stopped short.
    pub fn halt_reason(&self) -> Option<String> {
        let method = self.settings.method;
        Some(match self.halt? {
            Halt::Continuation(call) => {
                let span = self.span_of(call).filter(|span| span.file == self.file);
                let line =
                    span.map(|span| format!(" on line {}", self.text().line_of(span.start) + 1));
                format!(
                    "{method} does not cover the continuation that is captured{}",
                    line.as_deref().unwrap_or(" in a library")
                )
            }
            Halt::OutOfBudget | Halt::Reentry => format!("{method} ran out of steps"),
        })
    }

    /// The figures of `schemeflow compare`.
    pub fn measures(&self) -> Measures {
        let (facts, program) = (&*self.facts, &*self.code.program);
        let is_built_in = |expr: ExprId| match program.exprs[expr].kind {
            ExprKind::Variable(variable) => {
                program.variables[variable].source.provenance == Provenance::Library
            }
            ref kind => matches!(kind, ExprKind::Builtin(_)),
        };
        let mut measures = Measures {
            states: self.visited.unwrap_or_else(|| reached_points(facts)),
            ..Measures::default()
        };
        for (id, expr) in program.exprs.iter_enumerated() {
            if !expr.source.is_verbatim()
                || !program.owns(expr.source.span)
                || is_built_in(id)
                || facts.flow(id).is_none()
            {
                continue;
            }
            let only = only_value(facts, id);
            match &expr.kind {
                ExprKind::Variable(_) => {
                    measures.references += 1;
                    measures.singletons += usize::from(only.is_some());
                }
                ExprKind::Call(call) if !is_built_in(call.operator) => {
                    let callee = only_value(facts, call.operator).and_then(Value::as_procedure);
                    measures.calls += 1;
                    measures.single_callees += usize::from(callee.is_some());
                }
                ExprKind::Call(_) => {}
                _ => continue,
            }
            measures.constants +=
                usize::from(only.is_some_and(|only| facts.store.literal(only).is_some()));
        }
        measures
    }
}

/// The default analysis keeps no states, so its measure is each expression in each activation.
fn reached_points(facts: &Facts) -> usize {
    let points = facts.code.program.exprs.indices().flat_map(|expr| facts.points(expr));
    points.filter(|&point| facts.graph.value(point, Round::Second).is_some()).count()
}

/// One of an expression's values, if they are known and differ in no more than their contexts.
fn only_value(facts: &Facts, expr: ExprId) -> Option<Value> {
    let (values, store) = (facts.flow(expr)?.values, &facts.store);
    let mut identities = FxHashSet::default();
    for &value in &values {
        match (value, value.as_procedure().map(|id| store.procedure(id))) {
            (Value::Unknown(_), _) => return None,
            (Value::Object(object), _) => {
                let places =
                    facts.members(object).into_iter().filter_map(|it| store.object(it).place);
                identities
                    .extend(places.map(|place| Identity::MadeBy(place.site, store.kind(value))));
            }
            (_, Some(Procedure::Closure { lambda, .. })) => {
                _ = identities.insert(Identity::Closure(lambda))
            }
            (_, Some(Procedure::Continuation { site, .. } | Procedure::Parameter { site, .. })) => {
                identities.insert(Identity::MadeBy(site, Kind::Procedure));
            }
            _ => _ = identities.insert(Identity::Atom(value)),
        }
    }
    values.first().copied().filter(|_| identities.len() == 1)
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;
    use crate::ide::{Analysis, Cancellation};

    fn analyse(text: &str, method: &str) -> Analysis {
        let analysis = Fixture::new(text).analysis();
        analysis.with_method(method.parse().unwrap(), &Cancellation::default()).unwrap()
    }

    #[test]
    fn a_sharper_analysis_measures_better() {
        let text = "(define (same v) v) (define p (same car)) (define n (same 1)) (p (list n))";
        let figures = |method| {
            let it = analyse(text, method).measures();
            [it.references, it.singletons, it.constants, it.calls, it.single_callees]
        };
        assert_eq!(figures("0cfa"), [5, 2, 0, 3, 2]);
        assert_eq!(figures("cfa2"), [5, 4, 3, 3, 3]);
        assert_eq!(figures("default"), figures("cfa2"));
    }

    #[test]
    fn an_uncovered_construct_is_named_with_its_line() {
        let text = "(define x 1)\n(call/cc (lambda (k) (k x)))";
        let reason = "big-cfa2 does not cover the continuation that is captured on line 2";
        assert_eq!(analyse(text, "big-cfa2").halt_reason().as_deref(), Some(reason));
        assert_eq!(analyse(text, "cfa2").halt_reason(), None);
    }
}
