//! The instructions that neither call nor branch.

use super::{Frame, Semantics};
use crate::flow::{Arguments, Cause, CellId, Kinds, Place, Procedure, SetId, Value};
use crate::ir::{ExprId, ExprKind, Formals};
use crate::reference::anf::{Operation, Slot};

impl Semantics {
    /// Gives the operation's result, which is empty where the routine cannot go on.
    pub(super) fn operate(
        &mut self,
        site: ExprId,
        operation: &Operation,
        operands: &[SetId],
        frame: &mut dyn Frame,
    ) -> SetId {
        let place = Place::new(site, frame.context());
        let done_if = |succeeds| if succeeds { SetId::VOID } else { SetId::EMPTY };
        match operation {
            Operation::Copy => operands[0],
            Operation::Bind(all) => done_if(
                all.iter()
                    .zip(operands)
                    .all(|(formals, &result)| self.bind(place, formals, result, frame)),
            ),
            &Operation::Assign(variable) => {
                self.write(frame, Slot::Variable(variable), operands[0]);
                SetId::VOID
            }
            Operation::Given => self.store.exclude(operands[0], Kinds::ABSENT),
            Operation::LeftOut => done_if(self.store.kinds(operands[0]).contains(Kinds::ABSENT)),
            Operation::Escape => {
                let unknown = operands.get(1).and_then(|&unknown| self.store.unknown_in(unknown));
                let cause = unknown.map_or(Cause::Opaque(site), |cause| self.store.cause(cause));
                self.store.escape(operands[0], cause);
                SetId::VOID
            }
            Operation::Opaque => self.opaque(site, frame),
            Operation::Capture => {
                let cell = self.store.cells_at(place);
                self.store.procedure_set(Procedure::Continuation {
                    site,
                    context: place.context,
                    cell,
                })
            }
            Operation::Thrown => {
                let cell = self.store.cells_at(place);
                self.store.read(cell)
            }
            Operation::Caught if self.rules.summarises_raises => {
                std::mem::replace(&mut self.raised, SetId::EMPTY)
            }
            Operation::Caught => self.store.read(self.all_raised),
            Operation::Resume => {
                self.store.write(self.resumptions, operands[0]);
                // Returning from a plain `raise` is itself an error, or raises the value again.
                self.may_fail();
                self.raise(operands[1]);
                SetId::VOID
            }
            Operation::Converters => {
                let converters = |this: &mut Self, value| match this.parameter_cells(value) {
                    Some(cell) => this.store.read(cell + 1),
                    None => SetId::FALSE,
                };
                let all: Vec<_> = self
                    .store
                    .copy(operands[0])
                    .into_iter()
                    .map(|value| converters(self, value))
                    .collect();
                self.store.join_all(&all)
            }
            Operation::SetParameter => {
                let new = self.single(operands[1]);
                for parameter in self.store.copy(operands[0]) {
                    match self.parameter_cells(parameter) {
                        Some(cell) => self.store.write(cell, new),
                        None => {
                            let other = self.store.singleton(parameter);
                            self.call_unknown(site, &Arguments::of(&[other, new]));
                        }
                    }
                }
                SetId::VOID
            }
        }
    }

    /// Binds formals to the values of a result, and tells whether they can take them.
    fn bind(
        &mut self,
        place: Place,
        formals: &Formals,
        result: SetId,
        frame: &mut dyn Frame,
    ) -> bool {
        let parameters = match formals.as_single() {
            Some(_) => Some(smallvec::smallvec![result]),
            None => {
                self.may_fail();
                self.store.bind_values(formals, result, place)
            }
        };
        let Some(parameters) = parameters else { return false };
        formals
            .variables()
            .zip(parameters)
            .for_each(|(variable, set)| self.write(frame, Slot::Variable(variable), set));
        true
    }

    fn opaque(&mut self, site: ExprId, frame: &mut dyn Frame) -> SetId {
        let unknown = self.store.unknown(Cause::Opaque(site));
        let program = self.code.program.clone();
        let ExprKind::Opaque(opaque) = &program.exprs[site].kind else { return unknown };
        for &variable in opaque.reads.iter().chain(&opaque.assigns) {
            let values = self.read(frame, variable);
            self.store.escape(values, Cause::Opaque(site));
        }
        opaque
            .assigns
            .iter()
            .for_each(|&variable| self.write(frame, Slot::Variable(variable), unknown));
        self.run_unknown_code(unknown);
        if !opaque.parts.is_empty() {
            self.handle_outside(unknown);
        }
        unknown
    }

    fn parameter_cells(&self, value: Value) -> Option<CellId> {
        match self.store.procedure(value.as_procedure()?) {
            Procedure::Parameter { cell, .. } => Some(cell),
            _ => None,
        }
    }
}
