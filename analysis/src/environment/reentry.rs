//! Which code can run more than once: the bound-once proof, and the reach of continuations.
//!
//! The core language has no loop but the call, so an expression runs twice in one frame only if a
//! call before it returns twice. That takes a continuation that outlives its `call/cc`, or unknown
//! code, which may have captured one.

use std::cell::{OnceCell, RefCell};

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::named_builtin;
use super::resolve::{is_unknown_procedure, values_at};
use crate::flow::primitives::{Control, Model, Primitive};
use crate::flow::{Entry, Facts, Point, Procedure, Round, Value, Via};
use crate::ir::{
    Builtin, Call, Code, ExprId, ExprKind, Family, LambdaId, LambdaRole, Opacity, Provenance,
    VariableId, gives_value_to,
};

pub(super) struct Reentry<'a> {
    facts: &'a Facts,
    returns_twice: IndexVec<ExprId, bool>,
    /// The top-level forms that follow one which may return twice.
    repeated_forms: FxHashSet<LambdaId>,
    entered_once: RefCell<FxHashMap<LambdaId, bool>>,
    references: OnceCell<FxHashMap<VariableId, Vec<ExprId>>>,
}

impl<'a> Reentry<'a> {
    pub fn of(facts: &'a Facts) -> Reentry<'a> {
        let Code { program, structure } = &facts.code;
        let mut reentry = Reentry {
            facts,
            returns_twice: index_vec![false; program.exprs.len()],
            repeated_forms: FxHashSet::default(),
            entered_once: RefCell::default(),
            references: OnceCell::new(),
        };
        let mut pending = Vec::new();
        for (id, expr) in program.exprs.iter_enumerated() {
            match &expr.kind {
                ExprKind::Call(call) => {
                    pending.extend(facts.points(id).filter(|&it| reentry.may_capture(it, call)))
                }
                ExprKind::Opaque(opaque) if opaque.opacity != Opacity::Unmodelled => {
                    pending.extend(facts.points(id))
                }
                _ => {}
            }
        }
        let mut is_done = index_vec![false; facts.graph.activations.len()];
        while let Some(Point { activation, expr }) = pending.pop() {
            let mut next = Some(expr);
            while let Some(expr) = next.filter(|&it| !reentry.returns_twice[it]) {
                reentry.returns_twice[expr] = true;
                next = structure.exprs[expr].parent;
            }
            if !std::mem::replace(&mut is_done[activation], true) {
                pending.extend(facts.callers(activation, Round::Second).map(|edge| edge.call));
            }
        }
        // Racket delimits the continuation of each form of a module.
        if program.family != Family::Racket {
            let forms = program.linked.iter().chain(&program.forms).copied();
            let returns_once =
                |&form: &LambdaId| !reentry.returns_twice[program.lambdas[form].body];
            reentry.repeated_forms = forms.skip_while(returns_once).skip(1).collect();
        }
        reentry
    }

    /// Whether no run makes two bindings of a local variable.
    pub fn is_bound_once(&self, variable: VariableId) -> bool {
        let Code { program, structure } = &self.facts.code;
        let usage = &structure.variables[variable];
        usage.owner.is_some_and(|owner| {
            let is_repeated = match usage.binder {
                Some(binder) => self.may_repeat(binder),
                None => program.lambdas[owner].formals.defaults().any(|it| self.returns_twice[it]),
            };
            !is_repeated && self.is_entered_once(owner)
        })
    }

    /// Whether a call, definition or binding form may take effect twice in one frame.
    pub fn may_repeat(&self, expr: ExprId) -> bool {
        let Code { program, structure } = &self.facts.code;
        let is_opaque = |expr: ExprId| matches!(program.exprs[expr].kind, ExprKind::Opaque(_));
        structure.exprs[expr].owner.is_some_and(|owner| self.repeated_forms.contains(&owner))
            || std::iter::successors(Some(expr), |&it| structure.exprs[it].parent).any(is_opaque)
            || any_before(&self.facts.code, expr, |earlier| self.returns_twice[earlier])
    }

    /// Follows the chain of only callers up to a top-level form.
    fn is_entered_once(&self, lambda: LambdaId) -> bool {
        let mut known = self.entered_once.borrow_mut();
        let (mut chain, mut next) = (Vec::new(), Some(lambda));
        let is_once = loop {
            let Some(lambda) = next else { break false };
            if self.facts.code.program.lambdas[lambda].role == LambdaRole::Form {
                break true;
            }
            if let Some(&is_once) = known.get(&lambda) {
                break is_once;
            }
            // A chain that comes back here is a loop.
            known.insert(lambda, false);
            chain.push(lambda);
            next = self.only_call(lambda).and_then(|it| self.facts.code.structure.exprs[it].owner);
        };
        known.extend(chain.into_iter().map(|lambda| (lambda, is_once)));
        is_once
    }

    /// The one expression that enters a lambda, if it does so at most once in each of its frames.
    fn only_call(&self, lambda: LambdaId) -> Option<ExprId> {
        let mut only = None;
        for &activation in &self.facts.graph.of_lambda[lambda] {
            if self.facts.graph.activations[activation].entry != Entry::Calls {
                return None;
            }
            for edge in self.facts.callers(activation, Round::Second) {
                if *only.get_or_insert((edge.call.expr, edge.via)) != (edge.call.expr, edge.via) {
                    return None;
                }
            }
        }
        let (call, via) = only?;
        let is_once = match via {
            // A built-in procedure's model may call once what the real one calls many times.
            _ if self.facts.code.program.exprs[call].source.provenance == Provenance::Library => {
                false
            }
            Via::Direct | Via::Receiver => true,
            Via::Handler | Via::Wind | Via::Converter => false,
            // These may come after another procedure that the same primitive called.
            _ => !self.returns_twice[call],
        };
        (is_once && !self.may_repeat(call)).then_some(call)
    }

    /// Whether a call itself may capture a continuation that is later used to return again.
    fn may_capture(&self, point: Point, call: &Call) -> bool {
        let values = |expr| values_at(self.facts, Point { expr, ..point }).iter().copied();
        let has_risky_argument = || {
            let mut arguments = call.arguments.iter().flat_map(|&argument| values(argument));
            arguments.any(|value| match self.builtin(value) {
                Some((_, model)) => model.is_none_or(|it| control(it).is_some()),
                None => is_unknown_procedure(self.facts, value),
            })
        };
        values(call.operator).any(|operator| match self.builtin(operator) {
            None => is_unknown_procedure(self.facts, operator),
            Some((_, None)) => true,
            Some((builtin, Some(model))) => match control(model) {
                _ if !model.definition().signature.accepts(call.arguments.len()) => true,
                Some(Control::CallWithContinuation) if !is_escape_only(builtin) => {
                    !self.only_escapes(call)
                }
                // The handler or the converter may be unknown code.
                Some(Control::RaiseContinuable | Control::Parameterize) => true,
                Some(Control::Raise | Control::Error | Control::Complain | Control::Exit) => false,
                Some(_) => has_risky_argument(),
                None => builtin.name == "%escape",
            },
        })
    }

    fn builtin(&self, value: Value) -> Option<(Builtin, Option<Primitive>)> {
        match self.facts.store.procedure(value.as_procedure()?) {
            Procedure::Builtin { builtin, model } => Some((builtin, model)),
            _ => None,
        }
    }

    /// Whether the text shows that a continuation is dead once its `call/cc` has returned: it is
    /// only ever called, and only by procedures of which the same is true.
    fn only_escapes(&self, capture: &Call) -> bool {
        let Code { program, structure } = &self.facts.code;
        let [argument] = *capture.arguments else { return false };
        let ExprKind::Lambda(receiver) = program.exprs[argument].kind else { return false };
        let Some(continuation) = program.lambdas[receiver].formals.as_single() else {
            return false;
        };
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        if program.lambdas[receiver].next_clause.is_some()
            || !self.add_uses(continuation, &mut pending)
        {
            return false;
        }
        while let Some(expr) = pending.pop() {
            let place = structure.exprs[expr];
            if !seen.insert(expr) {
                continue;
            }
            let (Some(parent), Some(owner)) = (place.parent, place.owner) else { return false };
            if owner != receiver {
                let Some(holder) = structure.lambdas[owner].expr else { return false };
                pending.push(holder);
            }
            let is_confined = match &program.exprs[parent].kind {
                kind if gives_value_to(expr, kind) => {
                    pending.push(parent);
                    true
                }
                ExprKind::Call(call) => call.operator == expr || self.only_calls(call, expr),
                ExprKind::Define { formals, .. } => {
                    formals.as_single().is_some_and(|name| self.add_uses(name, &mut pending))
                }
                ExprKind::Let { bindings, .. } => (bindings.iter())
                    .find_map(|(formals, value)| formals.as_single().filter(|_| *value == expr))
                    .is_some_and(|name| self.add_uses(name, &mut pending)),
                _ => false,
            };
            if !is_confined {
                return false;
            }
        }
        true
    }

    /// Whether a call is of a built-in procedure that does nothing with an argument but call it.
    fn only_calls(&self, call: &Call, argument: ExprId) -> bool {
        let Some(builtin) = named_builtin(&self.facts.code, call.operator) else { return false };
        match builtin.name.as_str() {
            "apply" | "map" | "for-each" | "vector-map" | "vector-for-each" | "string-for-each" => {
                call.arguments.first() == Some(&argument)
            }
            _ => matches!(
                Primitive::of(builtin).and_then(control),
                Some(
                    Control::CallWithContinuation
                        | Control::CallWithValues
                        | Control::DynamicWind
                        | Control::Try
                        | Control::WithExceptionHandler
                )
            ),
        }
    }

    /// Adds the references to a local variable, unless it has uses that they do not show.
    fn add_uses(&self, variable: VariableId, uses: &mut Vec<ExprId>) -> bool {
        let Code { program, structure } = &self.facts.code;
        let references = self.references.get_or_init(|| {
            let mut references = FxHashMap::<_, Vec<_>>::default();
            for (id, expr) in program.exprs.iter_enumerated() {
                if let (&ExprKind::Variable(it), Some(_)) = (&expr.kind, structure.exprs[id].owner)
                {
                    references.entry(it).or_default().push(id);
                }
            }
            references
        });
        let found = references.get(&variable).map_or(&[][..], Vec::as_slice);
        uses.extend(found);
        let usage = &structure.variables[variable];
        usage.owner.is_some() && !usage.is_assigned && usage.references as usize == found.len()
    }
}

fn control(primitive: Primitive) -> Option<Control> {
    match primitive.definition().model {
        Model::Control(control) => Some(control),
        _ => None,
    }
}

fn is_escape_only(builtin: Builtin) -> bool {
    matches!(builtin.name.as_str(), "call/ec" | "call-with-escape-continuation")
}

/// Whether a marked expression may have run in a frame before `expr` takes effect there, its own
/// operands included. An expression that holds a marked one must be marked too.
pub(super) fn any_before(code: &Code, expr: ExprId, is_marked: impl Fn(ExprId) -> bool) -> bool {
    let Code { program, structure } = code;
    let any_child = |parent: ExprId, but: ExprId| {
        let mut found = false;
        program.exprs[parent].kind.for_each_child(|it| found |= it != but && is_marked(it));
        found
    };
    let mut is_found = match program.exprs[expr].kind {
        ExprKind::Block { .. } => false,
        ExprKind::Let { body, .. } => any_child(expr, body),
        _ => any_child(expr, expr),
    };
    let mut child = expr;
    while let Some(parent) = structure.exprs[child].parent {
        is_found = is_found
            || is_marked(parent)
                && match &program.exprs[parent].kind {
                    &ExprKind::If { test, .. } => child != test && is_marked(test),
                    ExprKind::Let { bindings, .. } => {
                        bindings.iter().any(|&(_, value)| value != child && is_marked(value))
                    }
                    ExprKind::Block { steps, .. } => {
                        steps.iter().take_while(|&&step| step != child).any(|&it| is_marked(it))
                    }
                    _ => any_child(parent, child),
                };
        child = parent;
    }
    let owner = structure.exprs[expr].owner.map(|owner| &program.lambdas[owner].formals);
    is_found || owner.is_some_and(|it| it.defaults().any(|it| it != child && is_marked(it)))
}
