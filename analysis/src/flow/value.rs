//! Abstract values. Each stands for a set of the values of real runs.

use super::primitives::Primitive;
use super::{CellId, Kind};
use crate::ir::{Builtin, ExprId, LambdaId, VariableId, id};

id! {
    /// Tells apart the closures of one lambda, and the objects of one allocation site. Each
    /// analysis numbers its own contexts.
    ContextId;
    ObjectId;
    ProcedureId;
    LiteralId;
    CauseId;
}

/// The order of the variants is the order within a set: objects come last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Value {
    /// Anything that unknown code can make or has been given. A set holds at most one.
    Unknown(CauseId),
    /// Any value of a kind. For a pair, vector, hash or box, this is one that unknown code can
    /// reach, so its parts are unknown.
    Any(Kind),
    Boolean(bool),
    Integer(i32),
    /// A number that is no [`Value::Integer`].
    Number(LiteralId),
    Char(char),
    String(LiteralId),
    Symbol(LiteralId),
    Keyword(LiteralId),
    Null,
    Void,
    Eof,
    /// Stands in for an optional argument that was left out. No variable ever holds it.
    Absent,
    Procedure(ProcedureId),
    Object(ObjectId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Procedure {
    /// `lambda` is the first clause.
    Closure { lambda: LambdaId, environment: ContextId },
    /// Without a model, this is unknown code.
    Builtin { builtin: Builtin, model: Option<Primitive> },
    /// The value of this [`crate::ir::ExprKind::Record`].
    Record(ExprId),
    /// The values passed to it gather in `cell`, and come back from the `call/cc` at `site`.
    Continuation { site: ExprId, context: ContextId, cell: CellId },
    /// `cell` holds its values, and the next cell its converters, or `#f`.
    Parameter { site: ExprId, context: ContextId, cell: CellId },
}

/// Where knowledge was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    /// This opaque form gave the value, or can reach the variable, data or procedure.
    Opaque(ExprId),
    /// This constant is of a kind that is not modelled.
    Foreign(ExprId),
    /// This call, of an unknown or unmodelled procedure, returned or raised it.
    ResultOf(ExprId),
    /// The data or procedure was handed to unknown code by this call.
    PassedTo(ExprId),
    /// Other modules can reach the data or procedure through this variable.
    Exported(VariableId),
    /// Code outside the program can assign this variable.
    AssignedOutside(VariableId),
    /// Nothing calls this procedure, so it is tried with unknown arguments.
    Uncalled(LambdaId),
    /// This variable's definition never returns.
    Undefined(VariableId),
    /// It is a part of data that is known only by its kind.
    Part,
    /// The analysis ran out of steps.
    Budget,
}

impl Value {
    /// The kind of a constant that [`Value::Any`] of that kind includes.
    pub fn literal_kind(self) -> Option<Kind> {
        match self {
            Value::Integer(_) | Value::Number(_) => Some(Kind::Number),
            Value::Char(_) => Some(Kind::Char),
            Value::String(_) => Some(Kind::String),
            Value::Symbol(_) => Some(Kind::Symbol),
            Value::Keyword(_) => Some(Kind::Keyword),
            _ => None,
        }
    }

    pub fn as_object(self) -> Option<ObjectId> {
        match self {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn as_procedure(self) -> Option<ProcedureId> {
        match self {
            Value::Procedure(procedure) => Some(procedure),
            _ => None,
        }
    }
}
