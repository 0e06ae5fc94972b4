//! What unknown code can reach.
//!
//! Escaped data shows unknown code all its parts, and may hold anything where it is mutable. An
//! escaped closure may be called with anything, which is for the analysis to follow up.

use rustc_hash::FxHashSet;

use super::{SetId, Shape, Store};
use crate::flow::{Cause, CauseId, ContextId, Kinds, ObjectId, Procedure, ProcedureId, Value};
use crate::ir::LambdaId;

#[derive(Clone, Debug, Default)]
pub(super) struct Escapes {
    sets: FxHashSet<SetId>,
    procedures: FxHashSet<ProcedureId>,
    /// The escaped closures that the analysis has yet to enter.
    closures: std::collections::VecDeque<(LambdaId, ContextId, CauseId)>,
}

/// The kinds of value that can lead to others.
const COMPOUND: Kinds = Kinds::PAIR
    .union(Kinds::VECTOR)
    .union(Kinds::PROCEDURE)
    .union(Kinds::RECORD)
    .union(Kinds::HASH)
    .union(Kinds::BOX)
    .union(Kinds::PROMISE)
    .union(Kinds::OTHER)
    .union(Kinds::VALUES);

impl Store {
    /// Hands values to unknown code.
    pub fn escape(&mut self, set: SetId, cause: Cause) {
        if self.kinds(set).intersects(COMPOUND) {
            let cause = self.intern_cause(cause);
            self.escape_for(set, cause);
        }
    }

    /// A closure that has escaped since this was last asked: its first clause and its environment.
    pub fn next_escaped_closure(&mut self) -> Option<(LambdaId, ContextId, CauseId)> {
        self.settle();
        self.escapes.closures.pop_front()
    }

    pub(super) fn escape_for(&mut self, set: SetId, cause: CauseId) {
        #[cfg(test)]
        if self.limits.broken_rule == Some(crate::limits::BrokenRule::Escape) {
            return;
        }
        if !self.kinds(set).intersects(COMPOUND) || !self.escapes.sets.insert(set) {
            return;
        }
        for value in self.copy(set) {
            match value {
                Value::Object(object) => self.escape_object(object, cause),
                Value::Procedure(procedure) => self.escape_procedure(procedure, cause),
                _ => {}
            }
        }
    }

    fn escape_object(&mut self, id: ObjectId, cause: CauseId) {
        if std::mem::replace(&mut self.objects[id].has_escaped, true) {
            return;
        }
        let object = self.objects[id];
        if object.shape == Shape::Bundle {
            return self.escape_bundle(id, cause);
        }
        let unknown = self.singleton(Value::Unknown(cause));
        for field in 0..self.width(id) {
            self.expose(object.cells + field, cause);
            if object.shape.is_mutable(field, &self.program) {
                self.write_field(id, field, unknown);
            }
        }
    }

    pub(super) fn escape_procedure(&mut self, id: ProcedureId, cause: CauseId) {
        if !self.escapes.procedures.insert(id) {
            return;
        }
        let unknown = self.singleton(Value::Unknown(cause));
        match self.procedure(id) {
            Procedure::Closure { lambda, environment } => {
                self.escapes.closures.push_back((lambda, environment, cause));
            }
            Procedure::Continuation { cell, .. } => self.write(cell, unknown),
            Procedure::Parameter { cell, .. } => {
                self.write(cell, unknown);
                self.expose(cell, cause);
                self.expose(cell + 1, cause);
            }
            // These reach only the data that they are given, which has escaped already.
            Procedure::Builtin { .. } | Procedure::Record(_) => {}
        }
    }
}
