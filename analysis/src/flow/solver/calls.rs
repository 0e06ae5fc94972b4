//! Calls: of closures, of built-in procedures, and of whatever else reaches an operator.

use smallvec::SmallVec;

use super::Solver;
use super::contexts::CallKey;
use crate::flow::primitives::{Control, Outcome};
use crate::flow::{
    ActivationId, Arguments, CellId, Fault, Jump, Kinds, Procedure, ProcedureId, SetId, Stop,
    Value, Via,
};
use crate::ir::{Call, ExprId, ExprKind, LambdaId};

/// The call expression that some procedure is being applied for.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub site: ExprId,
    pub via: Via,
    /// Where what the callee raises goes.
    pub raises: CellId,
    /// How many primitives such as `apply` stand between the expression and this application.
    pub indirections: u8,
    /// Tells this evaluation of the expression from others.
    pub evaluation: u64,
    /// So many procedures reach the call that none gets a context of its own for it.
    pub is_crowded: bool,
}

impl Solver<'_> {
    /// Every operand is evaluated even if one cannot return, since it may be the last to run.
    pub(super) fn eval_call(&mut self, site: ExprId, call: &Call) -> SetId {
        let operator = self.operand(call.operator);
        let mut arguments = Arguments::default();
        for &argument in &call.arguments {
            arguments.positional.push(self.operand(argument));
        }
        for &(keyword, argument) in &call.keywords {
            arguments.keywords.push((keyword, self.operand(argument)));
        }
        let caller = Caller {
            site,
            via: Via::Direct,
            raises: self.states[self.current].raises,
            indirections: 0,
            is_crowded: false,
            evaluation: self.store.steps,
        };
        let outer = self.stop.take();
        let result = self.apply(caller, operator, &arguments);
        let stop = std::mem::replace(&mut self.stop, outer);
        if result.is_empty() {
            let call = self.here(site);
            match stop {
                Some(stop) => self.graph.stops.insert(call, stop),
                None => self.graph.stops.remove(&call),
            };
        }
        result
    }

    /// Notes one reason for which the call under evaluation does not return.
    pub(super) fn note(&mut self, stop: Stop) {
        if self.stop.is_none() || stop == Stop::Deliberate {
            self.stop = Some(stop);
        }
    }

    fn refuse(&mut self, procedure: ProcedureId, arguments: &Arguments) {
        if self.stop != Some(Stop::Deliberate)
            && let Some(stop) = self.store.refusal(procedure, arguments)
        {
            self.note(stop);
        }
    }

    pub(super) fn apply(
        &mut self,
        caller: Caller,
        operator: SetId,
        arguments: &Arguments,
    ) -> SetId {
        if arguments.all().any(SetId::is_empty) {
            return SetId::EMPTY;
        }
        if let Some(Value::Procedure(only)) = self.store.only_value(operator) {
            return self.apply_procedure(caller, only, arguments);
        }
        let operators = self.operators(operator);
        if caller.is_crowded || operators.len() > self.store.limits().procedures_per_set {
            return self.apply_crowd(Caller { is_crowded: true, ..caller }, operators, arguments);
        }
        self.apply_values(caller, &operators, arguments)
    }

    pub(super) fn apply_values(
        &mut self,
        caller: Caller,
        operators: &[Value],
        arguments: &Arguments,
    ) -> SetId {
        let results: SmallVec<[SetId; 8]> =
            operators.iter().map(|&value| self.apply_value(caller, value, arguments)).collect();
        self.store.join_all(&results)
    }

    /// The values of a set, with each bundle's procedures in its place.
    pub(super) fn operators(&mut self, set: SetId) -> SmallVec<[Value; 16]> {
        let mut operators = SmallVec::new();
        for value in self.store.copy(set) {
            match self.store.read_bundle(value) {
                Some(procedures) => operators.extend(procedures),
                None => operators.push(value),
            }
        }
        operators
    }

    /// Notes that a call may fail as a built-in procedure does.
    #[inline]
    pub(super) fn may_fail(&mut self, caller: Caller) {
        if self.layout.catches {
            self.store.write(caller.raises, self.failure);
        }
    }

    pub(super) fn apply_unknown(&mut self, caller: Caller, arguments: &Arguments) -> SetId {
        let unknown = self.store.call_unknown(caller.site, arguments);
        self.store.write(caller.raises, unknown);
        unknown
    }

    fn apply_value(&mut self, caller: Caller, value: Value, arguments: &Arguments) -> SetId {
        match value {
            Value::Procedure(procedure) => self.apply_procedure(caller, procedure, arguments),
            Value::Unknown(_) | Value::Object(_)
                if self.store.possible_kinds_of(value).contains(Kinds::PROCEDURE) =>
            {
                self.apply_unknown(caller, arguments)
            }
            _ => {
                self.may_fail(caller);
                let operator = self.store.singleton(value);
                self.note(Stop::Fault(Fault::NotProcedure(operator)));
                SetId::EMPTY
            }
        }
    }

    fn apply_procedure(&mut self, caller: Caller, id: ProcedureId, arguments: &Arguments) -> SetId {
        let place = self.place(caller.site);
        match self.store.procedure(id) {
            Procedure::Closure { lambda, environment } => {
                self.apply_closure(caller, id, (lambda, environment), arguments)
            }
            Procedure::Builtin { builtin, model } => {
                match self.store.apply_builtin(builtin, model, arguments, place) {
                    Outcome::Returns { values, may_fail } => {
                        if may_fail {
                            self.may_fail(caller);
                        }
                        if values.is_empty() {
                            self.refuse(id, arguments);
                        }
                        values
                    }
                    Outcome::Control(control, ways) => {
                        if ways.is_empty() || arguments.more.is_some() {
                            self.may_fail(caller);
                        }
                        if let (Control::Apply, &[_, .., list], None) =
                            (control, &*arguments.positional, arguments.more)
                            && !self.store.may_be(list, Kinds::LIST)
                        {
                            self.refuse(id, arguments);
                        }
                        let results: SmallVec<[SetId; 2]> =
                            ways.iter().map(|way| self.control(caller, control, way)).collect();
                        self.store.join_all(&results)
                    }
                    Outcome::Unknown => self.apply_unknown(caller, arguments),
                }
            }
            Procedure::Record(expr) => {
                let ExprKind::Record(procedure) = &self.program.exprs[expr].kind else {
                    return SetId::EMPTY;
                };
                let is_generative = self.layout.generative.contains(&procedure.record_type);
                self.may_fail(caller);
                let result = self.store.apply_record(procedure, is_generative, arguments, place);
                if result.is_empty() {
                    self.refuse(id, arguments);
                }
                result
            }
            Procedure::Continuation { cell, .. } => {
                let jump = Jump { call: self.here(caller.site), continuation: id };
                if self.jumps.insert(jump) {
                    self.graph.jumps.push(jump);
                }
                #[cfg(test)]
                if self.store.limits().broken_rule == Some(crate::limits::BrokenRule::Continuation)
                {
                    return SetId::EMPTY;
                }
                let values = self.store.multiple(place, arguments);
                self.store.write(cell, values);
                self.note(Stop::Deliberate);
                SetId::EMPTY
            }
            Procedure::Parameter { cell, .. } => self.apply_parameter(caller, cell, arguments),
        }
    }

    fn apply_closure(
        &mut self,
        caller: Caller,
        closure: ProcedureId,
        (first, environment): (LambdaId, ActivationId),
        arguments: &Arguments,
    ) -> SetId {
        let (call, via, raises) = (self.here(caller.site), caller.via, caller.raises);
        if self.layout.catches && self.program.lambdas[first].is_model() {
            self.may_fail(caller);
        }
        if let Some(checks) = self.layout.lambdas[first].checks
            && self.store.wrong_argument(checks, arguments).is_some()
        {
            self.refuse(closure, arguments);
            return SetId::EMPTY;
        }
        let mut results = SetId::EMPTY;
        for lambda in self.program.clauses(first) {
            let formals = &self.program.lambdas[lambda].formals;
            let (may_take, may_refuse) = arguments.fit(formals);
            if may_take {
                let parameters = self.store.bind(formals, arguments, self.place(caller.site));
                let callee = self.activation_for(
                    CallKey { call, via, lambda, environment, raises },
                    parameters,
                    caller.is_crowded,
                );
                self.bring_up_to_date(callee);
                let result = self.store.read(self.states[callee].result);
                results = self.store.join(results, result);
            }
            if formals.keywords_are_values {
                self.may_fail(caller);
            }
            if !may_refuse {
                return results;
            }
        }
        self.may_fail(caller);
        if arguments.exceed_definition(&self.program.lambdas[first]) {
            return self.apply_unknown(caller, arguments);
        }
        self.refuse(closure, arguments);
        results
    }
}
