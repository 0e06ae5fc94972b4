//! The primitives that call procedures, raise, or capture continuations.
//!
//! What an activation raises flows back along its calls as its result does, so a handler gets only
//! what its own body can raise. A continuation is a cell that its `call/cc` reads.

use smallvec::SmallVec;

use super::Solver;
use super::calls::Caller;
use crate::flow::primitives::Control;
use crate::flow::{Arguments, Cause, CellId, Kinds, Point, Procedure, SetId, Stop, Value, Via};
use crate::limits::with_stack;

/// How many primitives may stand between a call and the procedure that it comes to apply.
const MOST_INDIRECTIONS: u8 = 32;

/// A call, where what it raises goes, and what it comes to apply with some arguments.
pub(super) type NestedRelay = (Point, CellId, Relay, Arguments);

/// A procedure that applies others with no activation of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Relay {
    Control(Control),
    /// It applies its converter.
    Parameter(CellId),
}

impl Solver<'_> {
    pub(super) fn control(
        &mut self,
        caller: Caller,
        control: Control,
        arguments: &Arguments,
    ) -> SetId {
        if caller.indirections >= MOST_INDIRECTIONS {
            return self.apply_unknown(caller, arguments);
        }
        self.relay(caller, Relay::Control(control), arguments)
    }

    pub(super) fn apply_parameter(
        &mut self,
        caller: Caller,
        cell: CellId,
        arguments: &Arguments,
    ) -> SetId {
        self.relay(caller, Relay::Parameter(cell), arguments)
    }

    fn relay(&mut self, caller: Caller, relay: Relay, arguments: &Arguments) -> SetId {
        let carry_out = |this: &mut Self| match relay {
            Relay::Control(control) => this.carry_out(caller, control, arguments),
            Relay::Parameter(cell) => this.use_parameter(caller, cell, arguments),
        };
        if caller.indirections == 0 {
            return carry_out(self);
        }
        // An interpreter's table of primitives holds `apply` and `call/cc`, which are then applied
        // to each other, and parameters may seem to be each other's converters. Each combination is
        // carried out once, and leaves its results in a cell.
        let key = (self.here(caller.site), caller.raises, relay, arguments.clone());
        let new = || (self.store.new_cells(1), None);
        let (cell, evaluation) = self.nested_relays.entry(key).or_insert_with(new);
        let cell = *cell;
        if evaluation.replace(caller.evaluation) != Some(caller.evaluation) {
            let result = with_stack(|| carry_out(self));
            self.store.write(cell, result);
        }
        self.store.read(cell)
    }

    fn carry_out(&mut self, caller: Caller, control: Control, arguments: &Arguments) -> SetId {
        let through = |via| Caller { via, indirections: caller.indirections + 1, ..caller };
        let place = self.place(caller.site);
        let none = Arguments::default();
        if control.is_deliberate_stop() {
            self.note(Stop::Deliberate);
        }
        match (control, &*arguments.positional) {
            (Control::Apply, &[operator, ref leading @ .., list])
                if arguments.more.is_none() && caller.indirections == 0 =>
            {
                self.may_fail(caller);
                let ways = self.store.spread(Arguments::of(leading), list);
                self.apply_each(through(Via::Apply), operator, &ways)
            }
            (Control::Apply, &[operator, ref others @ ..]) => {
                self.may_fail(caller);
                let others = self.store.join_all(others);
                let items = self.store.items(others);
                let more = Some(self.store.join(others, items)).filter(|more| !more.is_empty());
                self.apply(through(Via::Apply), operator, &Arguments { more, ..none })
            }
            (Control::CallWithValues, &[producer, consumer]) => {
                let produced = self.apply(through(Via::Producer), producer, &none);
                let ways = self.store.receive(produced);
                self.apply_each(through(Via::Consumer), consumer, &ways)
            }
            (Control::CallWithContinuation, &[receiver, ..]) => {
                let cell = self.store.cells_at(place);
                let continuation =
                    Procedure::Continuation { site: place.site, context: place.context, cell };
                let continuation = self.store.procedure_set(continuation);
                let returned =
                    self.apply(through(Via::Receiver), receiver, &Arguments::of(&[continuation]));
                let thrown = self.store.read(cell);
                self.store.join(returned, thrown)
            }
            (Control::DynamicWind, &[before, body, after]) => {
                if self.apply(through(Via::Wind), before, &none).is_empty() {
                    return SetId::EMPTY;
                }
                let result = self.apply(through(Via::Body), body, &none);
                if self.apply(through(Via::Wind), after, &none).is_empty() {
                    SetId::EMPTY
                } else {
                    result
                }
            }
            (Control::Try, &[body, catcher]) => {
                let (result, raised) = self.apply_protected(through(Via::Protected), body);
                let caught = self.apply(through(Via::Catcher), catcher, &Arguments::of(&[raised]));
                self.store.join(result, caught)
            }
            (Control::WithExceptionHandler, &[handler, body]) => {
                let (result, raised) = self.apply_protected(through(Via::Protected), body);
                let returned =
                    self.apply(through(Via::Handler), handler, &Arguments::of(&[raised]));
                self.store.write(self.resumptions, returned);
                if !returned.is_empty() {
                    // Returning from a plain `raise` is itself an error, or raises the value again.
                    self.may_fail(caller);
                    self.store.write(caller.raises, raised);
                }
                if self.store.unknown_in(raised).is_some() {
                    self.store.escape(returned, Cause::PassedTo(caller.site));
                }
                result
            }
            (Control::Raise | Control::RaiseContinuable, &[raised, ..]) => {
                self.store.write(caller.raises, raised);
                if control == Control::Raise {
                    SetId::EMPTY
                } else {
                    self.store.read(self.resumptions)
                }
            }
            (Control::Error, _) => {
                let condition = self.store.condition(place, arguments);
                self.store.write(caller.raises, condition);
                SetId::EMPTY
            }
            // Guile exits by raising.
            (Control::Complain | Control::Exit, _) => {
                self.may_fail(caller);
                SetId::EMPTY
            }
            (Control::MakeParameter, &[value, converter]) => {
                self.store.parameter(place, value, converter)
            }
            (Control::Parameterize, &[parameter, value, body]) => {
                if self.parameterize(through(Via::Converter), parameter, value) {
                    self.apply(through(Via::Body), body, &none)
                } else {
                    SetId::EMPTY
                }
            }
            _ => self.apply_unknown(caller, arguments),
        }
    }

    /// A parameter gives its value, or in most implementations takes a new one.
    fn use_parameter(&mut self, caller: Caller, cell: CellId, arguments: &Arguments) -> SetId {
        let mut result =
            if arguments.positional.is_empty() { self.store.read(cell) } else { SetId::EMPTY };
        if let Some(value) = arguments.get(0) {
            self.may_fail(caller);
            let converter =
                Caller { via: Via::Converter, indirections: caller.indirections + 1, ..caller };
            if self.set_parameter(converter, cell, value) {
                // Guile returns the old value.
                let old = if self.program.family == crate::ir::Family::Racket {
                    SetId::EMPTY
                } else {
                    self.store.read(cell)
                };
                result = self.store.join_all(&[result, old, SetId::VOID]);
            }
        }
        result
    }

    fn apply_each(&mut self, caller: Caller, operator: SetId, ways: &[Arguments]) -> SetId {
        let results: SmallVec<[SetId; 2]> =
            ways.iter().map(|way| self.apply(caller, operator, way)).collect();
        self.store.join_all(&results)
    }

    /// Calls a thunk, and gives its results and what it raises.
    fn apply_protected(&mut self, caller: Caller, body: SetId) -> (SetId, SetId) {
        let raises = self.store.cells_at(self.place(caller.site)) + 1;
        let result = self.apply(Caller { raises, ..caller }, body, &Arguments::default());
        (result, self.store.read(raises))
    }

    /// Gives each parameter in a set a value, and tells whether that can succeed.
    fn parameterize(&mut self, caller: Caller, parameters: SetId, value: SetId) -> bool {
        let mut succeeds = false;
        for parameter in self.operators(parameters) {
            succeeds |= match parameter.as_procedure().map(|id| self.store.procedure(id)) {
                Some(Procedure::Parameter { cell, .. }) => self.set_parameter(caller, cell, value),
                // A built-in parameter takes the value, and Chez Scheme calls any other procedure.
                _ => {
                    let held = self.store.singleton(parameter);
                    self.apply_unknown(caller, &Arguments::of(&[held, value]));
                    true
                }
            };
        }
        succeeds
    }

    fn set_parameter(&mut self, caller: Caller, cell: CellId, value: SetId) -> bool {
        let converters = self.store.read(cell + 1);
        let procedures =
            self.store.filter(converters, |_, converter| converter != Value::Boolean(false));
        let mut converted = if caller.indirections > MOST_INDIRECTIONS {
            self.apply_unknown(caller, &Arguments::of(&[procedures, value]))
        } else {
            self.apply(caller, procedures, &Arguments::of(&[value]))
        };
        converted = self.store.single(converted);
        if self.store.may_be(converters, Kinds::FALSE) {
            converted = self.store.join(converted, value);
        }
        self.store.write(cell, converted);
        !converted.is_empty()
    }
}
