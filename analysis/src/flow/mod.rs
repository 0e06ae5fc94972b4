//! The flow analysis: which values each expression can have.
//!
//! [`Store`] and [`primitives`] say what values are and what built-in procedures do to them; every
//! analysis shares them. [`solve`] runs the default analysis, and leaves [`Facts`].

mod arguments;
#[cfg(test)]
mod coverage;
mod facts;
mod failures;
mod graph;
mod kind;
mod making;
mod paths;
pub(crate) mod primitives;
mod refusals;
mod solver;
mod store;
mod value;

pub(crate) use arguments::{Arguments, Parameters};
pub(crate) use facts::{Facts, FlowSet, Precision};
pub(crate) use failures::{Failure, Failures, Fault, Stop};
pub(crate) use graph::{Activation, ActivationId, CallEdge, Entry, Graph, Jump, Point, Round, Via};
pub use kind::Kind;
pub(crate) use kind::Kinds;
pub(crate) use paths::{Holder, Move, shortest_path};
pub(crate) use solver::solve;
pub(crate) use store::{CellId, Place, SetId, Shape, Store};
pub(crate) use value::{Cause, CauseId, ContextId, ObjectId, Procedure, ProcedureId, Value};
