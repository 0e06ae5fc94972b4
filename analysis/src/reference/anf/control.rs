//! The control primitives, as routines. Each call expression that uses one has its own copy.

use super::{Action, Anf, Atom, Destination, Label, Operation, Passing, Slot};
use crate::flow::Via;
use crate::ir::ExprId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::reference) enum Control {
    /// `(receiver)`.
    CallWithContinuation,
    /// `(producer consumer)`.
    CallWithValues,
    /// `(before thunk after)`.
    DynamicWind,
    /// `(handler thunk)`.
    WithHandler,
    /// `(thunk handler)`.
    Try,
    /// `(parameter value thunk)`.
    Parameterize,
    /// `(parameter value)`: a call of a parameter with an argument.
    SetParameter,
    /// `(closure unknown)`: a call that unknown code makes.
    CallFromOutside,
}

impl Control {
    pub fn parameter_count(self) -> usize {
        match self {
            Control::CallWithContinuation => 1,
            Control::DynamicWind | Control::Parameterize => 3,
            _ => 2,
        }
    }
}

impl Anf {
    pub(super) fn lower_control(&mut self, control: Control, site: ExprId) -> (Vec<Slot>, Label) {
        let slots = [(); 3].map(|()| self.temporary());
        let [first, second, third] = slots.map(Atom::Slot);
        let result = self.returning(site);
        let then = |next| Destination { slot: None, next };
        let start = match control {
            // The routine returns whatever its continuation is called with, from anywhere.
            Control::CallWithContinuation => {
                let thrown = self.compute(site, Operation::Thrown, &[], result);
                let receive = self.feeding(|anf, captured| {
                    anf.call(site, Via::Receiver, &[first, captured], result)
                });
                let capture = self.compute(site, Operation::Capture, &[], receive);
                self.fork(site, vec![capture, thrown])
            }
            Control::CallWithValues => {
                let action = Action::Call { passing: Passing::Values, via: Via::Consumer, result };
                let consume = self.feeding(|anf, values| anf.emit(site, &[second, values], action));
                self.call(site, Via::Producer, &[first], consume)
            }
            // A jump out of the thunk runs `after` too, so that waits for no result.
            Control::DynamicWind => {
                let after = self.call(site, Via::Wind, &[third], then(result.next));
                let body =
                    self.call(site, Via::Body, &[second], Destination { next: after, ..result });
                let stop = self.stop(site);
                let jump = self.call(site, Via::Wind, &[third], stop);
                let inside = self.fork(site, vec![body, jump]);
                self.call(site, Via::Wind, &[first], then(inside))
            }
            Control::WithHandler => {
                let stop = self.stop(site);
                let resume = self.feeding(|anf, answer| {
                    anf.compute(site, Operation::Resume, &[answer, third], stop)
                });
                let handle = self.call(site, Via::Handler, &[first, third], resume);
                self.handling(
                    site,
                    second,
                    result,
                    Destination { slot: Some(slots[2]), next: handle },
                )
            }
            Control::Try => {
                let handler = self
                    .feeding(|anf, raised| anf.call(site, Via::Catcher, &[second, raised], result));
                self.handling(site, first, result, handler)
            }
            Control::Parameterize => {
                let body = self.call(site, Via::Body, &[third], result);
                self.setting(site, first, second, then(body))
            }
            Control::SetParameter => self.setting(site, first, second, result),
            Control::CallFromOutside => {
                let result = self.escaping(site, &[second]);
                self.emit(
                    site,
                    &[first, second],
                    Action::Call { passing: Passing::Unknown, via: Via::Direct, result },
                )
            }
        };
        (slots[..control.parameter_count()].to_vec(), start)
    }

    fn call(&mut self, site: ExprId, via: Via, operands: &[Atom], result: Destination) -> Label {
        self.emit(site, operands, Action::Call { passing: Passing::Plain(Vec::new()), via, result })
    }

    fn handling(
        &mut self,
        site: ExprId,
        thunk: Atom,
        result: Destination,
        handler: Destination,
    ) -> Label {
        let caught = self.compute(site, Operation::Caught, &[], handler);
        let body = self.call(site, Via::Protected, &[thunk], result);
        self.fork(site, vec![body, caught])
    }

    fn setting(
        &mut self,
        site: ExprId,
        parameter: Atom,
        value: Atom,
        result: Destination,
    ) -> Label {
        let set = |anf: &mut Anf, value| {
            anf.compute(site, Operation::SetParameter, &[parameter, value], result)
        };
        let (otherwise, converted, converter) =
            (set(self, value), self.feeding(set), self.temporary());
        let then = self.call(site, Via::Converter, &[Atom::Last(converter), value], converted);
        let next = self.emit(site, &[Atom::Slot(converter)], Action::Branch { then, otherwise });
        self.compute(
            site,
            Operation::Converters,
            &[parameter],
            Destination { slot: Some(converter), next },
        )
    }
}
