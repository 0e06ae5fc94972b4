//! Which activation a call enters. Any choice is sound; a finer one is more precise.
//!
//! A context is the closure's own environment, which keeps captured variables apart as m-CFA does,
//! and the abstract arguments, which see through any depth of wrappers as CFA2 does. When a
//! lambda's budget is spent the call site stands in for the arguments, and then nothing does.
//!
//! A call keeps its activation when its arguments grow, unless other calls share it. So the
//! growing arguments of one call cost one context, and no activation is ever left without callers.

use smallvec::SmallVec;

use super::budgets::Budget;
use super::{Attempt, Solver, State};
use crate::flow::{
    Activation, ActivationId, CallEdge, CellId, Entry, Kinds, Parameters, Point, Procedure, SetId,
    Value, Via,
};
use crate::ir::{ExprId, LambdaId, Provenance};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Context {
    /// With the call site too, where the lambda is small or has state.
    Arguments(Option<ExprId>, Parameters),
    Site(ExprId),
    Shared,
    /// Built-in code, called at `site` on behalf of the user's call at `anchor`.
    Use {
        anchor: Point,
        site: ExprId,
    },
    /// The later rounds of a recursion that this activation began.
    Again(ActivationId),
    /// The context of calls from unknown code.
    Unknown,
}

/// A clause, the environment of its closure, and a context.
pub(super) type ContextKey = (LambdaId, ActivationId, Context);

/// One way in which one call enters one closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct CallKey {
    pub call: Point,
    pub via: Via,
    pub lambda: LambdaId,
    pub environment: ActivationId,
    /// Where what the callee raises goes.
    pub raises: CellId,
}

/// How far up the chain of first callers a recursion is looked for.
const RECURSION_SEARCH: usize = 32;

impl Solver<'_> {
    /// The activation that a call enters, with `parameters` among its own.
    pub(super) fn activation_for(
        &mut self,
        key: CallKey,
        parameters: Parameters,
        is_crowded: bool,
    ) -> ActivationId {
        let Some(&(edge, is_recursive)) = self.edges.get(&key) else {
            return self.enter_anew(key, None, parameters, is_crowded);
        };
        let callee = self.graph.calls[edge].callee;
        if self.includes(callee, &parameters) {
            return callee;
        }
        let state = &mut self.states[callee];
        let is_by_arguments = !is_recursive && matches!(state.context, Context::Arguments(..));
        let is_shared = is_by_arguments && state.callers > 1;
        state.callers -= u32::from(is_shared);
        if is_shared || (is_recursive && self.keeps_first_entry_apart(callee)) {
            return self.enter_anew(key, Some(edge), parameters, is_crowded);
        }
        self.grow(callee, &parameters, is_recursive);
        if is_by_arguments {
            self.file_under(callee, key, &parameters);
        }
        callee
    }

    /// The activation that a call has last entered.
    pub(super) fn callee(&self, key: CallKey) -> Option<ActivationId> {
        self.edges.get(&key).map(|&(edge, _)| self.graph.calls[edge].callee)
    }

    pub(super) fn add_activation(
        &mut self,
        lambda: LambdaId,
        environment: Option<ActivationId>,
        entry: Entry,
        parameters: Parameters,
    ) -> ActivationId {
        let activation = self.graph.add(lambda, environment, entry);
        self.store.steps += u64::from(self.structure.lambdas[lambda].size);
        let result = self.store.new_cells(1 + self.layout.lambdas[lambda].cells as usize);
        let raises = if self.layout.catches { self.store.new_cells(1) } else { self.uncaught };
        self.states.push(State {
            context: Context::Shared,
            parameters,
            result,
            raises,
            creator: None,
            callers: 0,
            is_stale: false,
            is_running: false,
            work: 0,
        });
        self.make_stale(activation);
        activation
    }

    fn enter_anew(
        &mut self,
        key: CallKey,
        edge: Option<usize>,
        parameters: Parameters,
        is_crowded: bool,
    ) -> ActivationId {
        let ancestor = self.recursion_into(key, &parameters);
        let callee = match ancestor {
            Some(ancestor) => self.recur(key, ancestor, parameters),
            None => self.find_or_add(key, parameters, is_crowded),
        };
        let edge = edge.unwrap_or_else(|| {
            self.graph.calls.push(CallEdge {
                call: key.call,
                via: key.via,
                callee,
                first_callee: None,
            });
            self.graph.calls.len() - 1
        });
        self.graph.calls[edge].callee = callee;
        self.edges.insert(key, (edge, ancestor.is_some()));
        if self.states[callee].raises != key.raises {
            self.store.connect(self.states[callee].raises, key.raises);
        }
        callee
    }

    fn find_or_add(
        &mut self,
        key: CallKey,
        parameters: Parameters,
        is_crowded: bool,
    ) -> ActivationId {
        let context = self.choose_context(key, &parameters, is_crowded);
        let context_key = (key.lambda, key.environment, context);
        if let Some(&found) = self.contexts.get(&context_key) {
            let is_fallback = matches!(context_key.2, Context::Site(_) | Context::Shared);
            self.graph.activations[found].is_merged |=
                is_fallback && self.states[found].parameters != parameters;
            self.states[found].callers += 1;
            self.grow(found, &parameters, false);
            return found;
        }
        self.add_context(key, context_key.2, parameters)
    }

    /// The activation for a recursive call. In `(map f '(1 2))` only a later round of the loop can
    /// meet the empty list, so the result is known to be a pair if the first has its own.
    fn recur(
        &mut self,
        key: CallKey,
        ancestor: ActivationId,
        mut parameters: Parameters,
    ) -> ActivationId {
        let again = (key.lambda, key.environment, Context::Again(ancestor));
        let callee = match self.contexts.get(&again).copied() {
            Some(later) => later,
            None if self.keeps_first_entry_apart(ancestor)
                && !self.includes(ancestor, &parameters) =>
            {
                for (index, new) in parameters.iter_mut().enumerate() {
                    *new = self.widen_counter(self.states[ancestor].parameters[index], *new);
                }
                return self.add_context(key, again.2, parameters);
            }
            None => ancestor,
        };
        self.grow(callee, &parameters, true);
        callee
    }

    fn keeps_first_entry_apart(&self, activation: ActivationId) -> bool {
        let budget = self.budgets.of(self.graph.activations[activation].lambda);
        match self.states[activation].context {
            Context::Use { .. } => self.attempt == Attempt::Hopeful,
            Context::Arguments(..) => {
                budget.is_some_and(|it| it.is_small && it.spent < it.contexts)
            }
            _ => false,
        }
    }

    fn add_context(
        &mut self,
        key: CallKey,
        context: Context,
        parameters: Parameters,
    ) -> ActivationId {
        let activation =
            self.add_activation(key.lambda, Some(key.environment), Entry::Calls, parameters);
        if self.program.lambdas[key.lambda].source.provenance == Provenance::Library {
            self.graph.activations[activation].anchor = Some(self.graph.anchored(key.call));
        }
        self.budgets.spend_context(key.lambda);
        let state = &mut self.states[activation];
        (state.context, state.creator, state.callers) =
            (context.clone(), Some(key.call.activation), 1);
        self.contexts.insert((key.lambda, key.environment, context), activation);
        activation
    }

    fn choose_context(
        &mut self,
        key: CallKey,
        parameters: &Parameters,
        is_crowded: bool,
    ) -> Context {
        if is_crowded {
            return Context::Shared;
        }
        let anchor = self.graph.anchored(key.call);
        if self.program.lambdas[key.lambda].source.provenance == Provenance::Library {
            return Context::Use { anchor, site: key.call.expr };
        }
        let budget = self.budgets.of(key.lambda).filter(|_| self.attempt != Attempt::Coarse);
        let Some(Budget { contexts, spent, is_small, .. }) = budget else { return Context::Shared };
        let takes_procedures =
            parameters.iter().any(|&set| self.store.kinds(set).contains(Kinds::PROCEDURE));
        let most = if takes_procedures { 2 * contexts } else { contexts };
        let by_arguments = self.by_arguments(key, parameters);
        let exists = |context: &Context| {
            self.contexts.contains_key(&(key.lambda, key.environment, context.clone()))
        };
        if spent < most || exists(&by_arguments) {
            return by_arguments;
        }
        // With one environment there are no more such contexts than the program has calls.
        let is_free = is_small && self.graph.activations[key.environment].entry == Entry::Form;
        let by_site = Context::Site(anchor.expr);
        if is_free || spent < most + contexts || exists(&by_site) {
            by_site
        } else {
            Context::Shared
        }
    }

    fn by_arguments(&mut self, key: CallKey, parameters: &Parameters) -> Context {
        let is_small = self.budgets.of(key.lambda).is_some_and(|budget| budget.is_small);
        let site = (is_small || self.layout.lambdas[key.lambda].has_state)
            .then(|| self.graph.anchored(key.call).expr);
        Context::Arguments(
            site,
            parameters.iter().map(|&set| self.store.without_cause(set)).collect(),
        )
    }

    /// Files an activation under its only caller's new arguments, where other calls may find it.
    fn file_under(&mut self, activation: ActivationId, key: CallKey, parameters: &Parameters) {
        let new = self.by_arguments(key, parameters);
        let old = std::mem::replace(&mut self.states[activation].context, new.clone());
        let old = (key.lambda, key.environment, old);
        if self.contexts.get(&old) == Some(&activation) {
            self.contexts.remove(&old);
        }
        self.contexts.entry((key.lambda, key.environment, new)).or_insert(activation);
    }

    fn includes(&mut self, activation: ActivationId, parameters: &Parameters) -> bool {
        let held = &self.states[activation].parameters;
        held.iter().zip(parameters).all(|(&old, &new)| self.store.includes(old, new))
    }

    fn grow(&mut self, activation: ActivationId, parameters: &Parameters, is_recursive: bool) {
        for (index, &new) in parameters.iter().enumerate() {
            let old = self.states[activation].parameters[index];
            let new = if is_recursive { self.widen_counter(old, new) } else { new };
            let all = self.store.join(old, new);
            if all != old {
                self.states[activation].parameters[index] = all;
                self.make_stale(activation);
            }
        }
    }

    /// A counter that a recursion changes is any number, at once.
    fn widen_counter(&mut self, old: SetId, new: SetId) -> SetId {
        let store = &mut self.store;
        let is_new_number =
            |&value: &Value| matches!(value, Value::Integer(_)) && !store.covers(old, value);
        let counts = old != new
            && store.may_be(old, Kinds::NUMBER)
            && store.values(new).iter().any(is_new_number);
        if counts { store.join(new, SetId::NUMBER) } else { new }
    }

    /// The activation of the same closure that this call comes from, unless the call is a new use
    /// of it: one with other procedures as arguments, or with another message to dispatch on.
    fn recursion_into(&self, key: CallKey, parameters: &Parameters) -> Option<ActivationId> {
        let is_built_in = self.program.lambdas[key.lambda].source.provenance == Provenance::Library;
        std::iter::successors(Some(key.call.activation), |&callee| self.states[callee].creator)
            .take(RECURSION_SEARCH)
            .take_while(|&id| !is_built_in || self.graph.activations[id].anchor.is_some())
            .find(|&id| {
                let Activation { lambda, environment, .. } = self.graph.activations[id];
                let mut pairs = self.states[id].parameters.iter().zip(parameters);
                (lambda, environment) == (key.lambda, Some(key.environment))
                    && (is_built_in || !pairs.any(|(&old, &new)| self.is_new_use(old, new)))
            })
    }

    fn is_new_use(&self, old: SetId, new: SetId) -> bool {
        let store = &self.store;
        if old == new {
            return false;
        }
        if let (Some(Value::Symbol(_)), Some(Value::Symbol(_))) =
            (store.only_value(old), store.only_value(new))
        {
            return true;
        }
        let code = |set: SetId| {
            let procedures = store.values(set).iter().filter_map(|value| value.as_procedure());
            procedures.map(|id| match store.procedure(id) {
                Procedure::Closure { lambda, .. } => Ok(lambda),
                _ => Err(id),
            })
        };
        let known: SmallVec<[_; 4]> = code(old).collect();
        store.kinds(new) == Kinds::PROCEDURE
            && code(new).any(|procedure| !known.contains(&procedure))
    }
}
