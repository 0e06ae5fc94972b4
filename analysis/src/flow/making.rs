//! The values that every analysis makes in the same way.

use smallvec::SmallVec;

use super::primitives::Primitive;
use super::{Arguments, Kinds, Place, Procedure, SetId, Shape, Store};
use crate::ir::{ExprId, ExprKind};

impl Store {
    /// The value of a constant, a built-in or a record's procedure, which no context changes.
    pub fn invariant_value(&mut self, expr: ExprId) -> SetId {
        match &self.program().clone().exprs[expr].kind {
            ExprKind::Constant(constant) => self.constant(expr, constant),
            &ExprKind::Builtin(builtin) => {
                self.procedure_set(Procedure::Builtin { builtin, model: Primitive::of(builtin) })
            }
            _ => self.procedure_set(Procedure::Record(expr)),
        }
    }

    pub fn parameter(&mut self, place: Place, value: SetId, converter: SetId) -> SetId {
        let cell = self.cells_at(place.part(1));
        self.write(cell, value);
        self.write(cell + 1, converter);
        self.procedure_set(Procedure::Parameter { site: place.site, context: place.context, cell })
    }

    /// The error object for `(error message irritant …)`. Implementations differ on which argument
    /// is the message, so unless the first is a string, any may be an irritant.
    pub fn condition(&mut self, place: Place, arguments: &Arguments) -> SetId {
        let all: SmallVec<[SetId; 4]> = arguments.all().collect();
        let (message, irritants) = match all.split_first() {
            Some((&first, rest)) if self.kinds(first) == Kinds::STRING => (first, rest),
            _ => {
                let text = self.general(Kinds::STRING);
                (self.join(all.first().copied().unwrap_or(text), text), &all[..])
            }
        };
        let irritants = self.join_all(irritants);
        let irritants = self.list_of(place, irritants);
        // Guile gives `#f` where there are none.
        let irritants = if all.len() <= 1 { self.join(irritants, SetId::FALSE) } else { irritants };
        self.construct(place, Shape::Condition, &[message, irritants])
    }
}
