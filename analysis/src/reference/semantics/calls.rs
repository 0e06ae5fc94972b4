//! Applying each kind of procedure.

use super::{Invocation, Semantics, Step};
use crate::flow::primitives::{self, Outcome};
use crate::flow::{
    Arguments, ContextId, Entry, Kinds, Parameters, Place, Procedure, ProcedureId, SetId, Value,
    Via,
};
use crate::ir::{ExprId, ExprKind, Family, LambdaId, LambdaRole};
use crate::reference::Halt;
use crate::reference::anf::{Control, Origin, Passing};

/// `(apply apply …)` over a cyclic list could go on for ever.
const MOST_APPLIES: u8 = 4;

/// One call instruction, and what it has come to so far.
struct Application<'a> {
    semantics: &'a mut Semantics,
    place: Place,
    /// The value of the operator that is being applied.
    operator: SetId,
    result: SetId,
    callees: Vec<Invocation>,
}

#[derive(Clone, Copy)]
struct Route {
    via: Via,
    applies: u8,
}

impl Semantics {
    pub(super) fn call(
        &mut self,
        site: ExprId,
        passing: &Passing,
        via: Via,
        operands: &[SetId],
        context: ContextId,
    ) -> Step {
        let ways = match passing {
            Passing::Plain(keywords) => {
                let mut positional: Parameters =
                    operands[1..].iter().map(|&set| self.single(set)).collect();
                let named = positional.drain(positional.len() - keywords.len()..);
                let keywords = keywords.iter().copied().zip(named).collect();
                smallvec::smallvec![Arguments { positional, more: None, keywords }]
            }
            Passing::Values => self.store.receive(operands[1]),
            Passing::Unknown => {
                return self.call_from_outside(Place::new(site, context), operands[0], operands[1]);
            }
        };
        let (operators, place) = (self.single(operands[0]), Place::new(site, context));
        let mut application = Application {
            semantics: self,
            place,
            operator: operators,
            result: SetId::EMPTY,
            callees: Vec::new(),
        };
        for value in application.semantics.store.copy(operators) {
            application.operator = application.semantics.store.singleton(value);
            ways.iter().for_each(|way| application.apply(Route { via, applies: 0 }, value, way));
        }
        Step::Call { result: application.result, callees: application.callees }
    }

    pub(super) fn call_unknown(&mut self, site: ExprId, arguments: &Arguments) -> SetId {
        let unknown = self.store.call_unknown(site, arguments);
        self.run_unknown_code(unknown);
        unknown
    }

    /// Unknown code may raise, hear what a handler answers, and return twice.
    pub(super) fn run_unknown_code(&mut self, unknown: SetId) {
        self.raise(unknown);
        self.may_reenter();
        if let Some(cause) = self.store.unknown_in(unknown) {
            self.store.expose(self.resumptions, cause);
        }
    }

    /// Unknown code that runs the program's may have a handler around it.
    pub(super) fn handle_outside(&mut self, unknown: SetId) {
        self.store.write(self.resumptions, unknown);
        if let Some(cause) = self.store.unknown_in(unknown) {
            self.store.expose(self.all_raised, cause);
        }
    }

    /// Enters the clause whose body is at `place`.
    fn call_from_outside(&mut self, place: Place, closures: SetId, unknown: SetId) -> Step {
        let mut callees = Vec::new();
        self.handle_outside(unknown);
        let owner = self.code.structure.exprs[place.site].owner;
        for id in self.store.copy(closures).into_iter().filter_map(Value::as_procedure) {
            if let Procedure::Closure { environment, .. } = self.store.procedure(id)
                && let (Some(clause), Some(cause)) = (owner, self.store.unknown_in(unknown))
            {
                let parameters = self.store.bind_unknown(
                    &self.code.program.lambdas[clause].formals,
                    cause,
                    place,
                );
                self.observed.enter(clause, Entry::Unknown(cause));
                let routine = self.anf.routine(Origin::Clause(clause));
                callees.push(Invocation {
                    routine,
                    environment: Some(environment),
                    parameters,
                    operator: closures,
                });
            }
        }
        Step::Call { result: SetId::EMPTY, callees }
    }
}

impl Application<'_> {
    fn apply(&mut self, route: Route, operator: Value, arguments: &Arguments) {
        if arguments.all().any(SetId::is_empty) {
            return;
        }
        match operator {
            Value::Procedure(id) => self.apply_procedure(route, id, arguments),
            Value::Unknown(_) | Value::Object(_)
                if self.semantics.store.possible_kinds_of(operator).contains(Kinds::PROCEDURE) =>
            {
                self.apply_unknown(arguments);
            }
            _ => self.semantics.may_fail(),
        }
    }

    fn apply_procedure(&mut self, route: Route, id: ProcedureId, arguments: &Arguments) {
        let Semantics { store, code, observed, .. } = &mut *self.semantics;
        match store.procedure(id) {
            Procedure::Closure { lambda, environment } => {
                self.apply_closure(route.via, lambda, environment, arguments)
            }
            Procedure::Builtin { builtin, model } => {
                match store.apply_builtin(builtin, model, arguments, self.place) {
                    Outcome::Returns { values, may_fail } => self.returns(values, may_fail),
                    Outcome::Control(control, ways) => {
                        self.returns(SetId::EMPTY, ways.is_empty() || arguments.more.is_some());
                        ways.iter().for_each(|way| self.control(route, control, way));
                    }
                    Outcome::Unknown => self.apply_unknown(arguments),
                }
            }
            Procedure::Record(expr) => {
                let ExprKind::Record(procedure) = &code.program.exprs[expr].kind else { return };
                let owner = code.structure.exprs[expr].owner;
                let is_generative =
                    owner.is_some_and(|owner| code.program.lambdas[owner].role != LambdaRole::Form);
                let values = store.apply_record(procedure, is_generative, arguments, self.place);
                self.returns(values, true);
            }
            Procedure::Continuation { cell, .. } => {
                observed.jump(self.place.site, id);
                let values = store.multiple(self.place, arguments);
                store.write(cell, values);
            }
            // A parameter gives its value, or in most implementations takes a new one.
            Procedure::Parameter { cell, .. } => {
                if arguments.positional.is_empty() || code.program.family != Family::Racket {
                    let values = store.read(cell);
                    self.returns(values, false);
                }
                if let Some(value) = arguments.get(0) {
                    let parameter = self.semantics.store.singleton(Value::Procedure(id));
                    self.semantics.may_fail();
                    self.enter_control(Control::SetParameter, &[parameter, value]);
                }
            }
        }
    }

    fn apply_closure(
        &mut self,
        via: Via,
        first: LambdaId,
        environment: ContextId,
        arguments: &Arguments,
    ) {
        let program = self.semantics.code.program.clone();
        if program.lambdas[first].is_model() {
            self.semantics.may_fail();
        }
        if let Some(checks) = primitives::Primitive::checks_of(&program.lambdas[first])
            && self.semantics.store.wrong_argument(checks, arguments).is_some()
        {
            return;
        }
        for clause in program.clauses(first) {
            let formals = &program.lambdas[clause].formals;
            let (may_take, may_refuse) = arguments.fit(formals);
            if may_take {
                let parameters = self.semantics.store.bind(formals, arguments, self.place);
                self.semantics.observed.call(self.place.site, via, clause);
                self.enter(Origin::Clause(clause), Some(environment), parameters);
            }
            if !may_refuse {
                return self.returns(SetId::EMPTY, formals.keywords_are_values);
            }
        }
        self.semantics.may_fail();
        if arguments.exceed_definition(&program.lambdas[first]) {
            self.apply_unknown(arguments);
        }
    }

    fn control(&mut self, route: Route, control: primitives::Control, arguments: &Arguments) {
        use primitives::Control::*;
        let semantics = &mut *self.semantics;
        match (control, &*arguments.positional) {
            (Apply, &[operators, ref leading @ .., list])
                if arguments.more.is_none() && route.applies < MOST_APPLIES =>
            {
                semantics.may_fail();
                let via = if route.via == Via::Direct { Via::Apply } else { route.via };
                let ways = semantics.store.spread(Arguments::of(leading), list);
                for operator in semantics.store.copy(operators) {
                    ways.iter().for_each(|way| {
                        self.apply(Route { via, applies: route.applies + 1 }, operator, way)
                    });
                }
            }
            (CallWithContinuation, _) if semantics.rules.summarises_raises => {
                semantics.obstacle = Some(Halt::Continuation(self.place.site));
            }
            (CallWithContinuation, &[receiver, ..]) => {
                semantics.may_reenter();
                self.enter_control(Control::CallWithContinuation, &[receiver]);
            }
            (CallWithValues, given @ [_, _]) => self.enter_control(Control::CallWithValues, given),
            (DynamicWind, given @ [_, _, _]) => self.enter_control(Control::DynamicWind, given),
            (Try, given @ [_, _]) => self.enter_control(Control::Try, given),
            (WithExceptionHandler, given @ [_, _]) => {
                self.enter_control(Control::WithHandler, given)
            }
            (Parameterize, given @ [_, _, _]) => self.enter_control(Control::Parameterize, given),
            (Raise, &[raised, ..]) => semantics.raise(raised),
            (RaiseContinuable, &[raised, ..]) => {
                semantics.raise(raised);
                let answers = semantics.store.read(semantics.resumptions);
                self.returns(answers, false);
            }
            (Error, _) => {
                let condition = semantics.store.condition(self.place, arguments);
                semantics.raise(condition);
            }
            (Complain | Exit, _) => semantics.may_fail(),
            (MakeParameter, &[value, converter]) => {
                let parameter = semantics.store.parameter(self.place, value, converter);
                self.returns(parameter, false);
            }
            _ => self.apply_unknown(arguments),
        }
    }

    fn apply_unknown(&mut self, arguments: &Arguments) {
        let unknown = self.semantics.call_unknown(self.place.site, arguments);
        self.returns(unknown, false);
    }

    fn returns(&mut self, values: SetId, may_fail: bool) {
        self.result = self.semantics.store.join(self.result, values);
        if may_fail {
            self.semantics.may_fail();
        }
    }

    fn enter_control(&mut self, control: Control, arguments: &[SetId]) {
        self.enter(
            Origin::Control(control, self.place.site),
            None,
            Parameters::from_slice(arguments),
        );
    }

    fn enter(&mut self, origin: Origin, environment: Option<ContextId>, parameters: Parameters) {
        let routine = self.semantics.anf.routine(origin);
        self.callees.push(Invocation { routine, environment, parameters, operator: self.operator });
    }
}
