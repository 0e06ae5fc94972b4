//! Record types, for `define-record-type`, `struct` and their kin.

use super::{RecordTypeId, Source};
use crate::syntax::Symbol;

#[derive(Clone, Debug)]
pub(crate) struct RecordType {
    /// The built-in library's type named `promise` is what users know as a promise.
    pub name: Symbol,
    pub source: Source,
    pub parent: Option<RecordTypeId>,
    /// All the fields, the parent's first.
    pub fields: Box<[Field]>,
    /// Unknown code may see every instance, as a structure property's procedure or an unknown
    /// parent type's accessors do.
    pub instances_escape: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Field {
    pub name: Symbol,
    pub is_mutable: bool,
}

/// One of the procedures that a record definition makes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RecordProcedure {
    pub name: Symbol,
    pub record_type: RecordTypeId,
    pub operation: RecordOperation,
}

/// Fields are named by their index in [`RecordType::fields`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum RecordOperation {
    /// Takes one argument for each of these fields, and leaves the others unspecified.
    Construct(Box<[u32]>),
    Test,
    Get(u32),
    Set(u32),
}

impl RecordOperation {
    /// The number of arguments that the procedure takes.
    pub fn arity(&self) -> usize {
        match self {
            RecordOperation::Construct(fields) => fields.len(),
            RecordOperation::Test | RecordOperation::Get(_) => 1,
            RecordOperation::Set(_) => 2,
        }
    }
}

impl super::Program {
    /// Whether a record type is `ancestor`, or inherits from it.
    pub fn extends(&self, record: RecordTypeId, ancestor: RecordTypeId) -> bool {
        std::iter::successors(Some(record), |&child| self.record_types[child].parent)
            .any(|it| it == ancestor)
    }
}
