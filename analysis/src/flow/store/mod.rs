//! The one store of an analysis: interned sets of values, and the cells that hold them.
//!
//! Cells only grow. Whoever has read a cell is woken when it does, so an analysis is done when no
//! reader is awake. Everything is numbered in the order of first use, which keeps the answers the
//! same from run to run.

mod bundles;
mod cells;
mod constants;
mod escape;
mod lists;
mod narrowing;
mod objects;
mod sets;
mod spelling;
mod summaries;

use std::sync::Arc;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use cells::CellId;
pub(crate) use objects::{Object, Place, Shape};
pub(crate) use sets::SetId;
pub(super) use sets::widen_literals;

use super::value::LiteralId;
use super::{Cause, CauseId, ContextId, Kind, Kinds, ObjectId, Procedure, ProcedureId, Value};
use crate::ir::{Code, ExprId, Family, Program};
use crate::limits::Limits;
use crate::syntax::Literal;

#[derive(Clone, Debug)]
pub(crate) struct Store {
    /// The work done so far. Analyses add their own, and hold the sum against their budget.
    pub steps: u64,
    program: Arc<Program>,
    limits: Limits,
    sets: sets::Sets,
    cells: cells::Cells,
    objects: IndexVec<ObjectId, Object>,
    allocated: FxHashMap<(Place, Shape), ObjectId>,
    procedures: IndexVec<ProcedureId, Procedure>,
    procedure_ids: FxHashMap<Procedure, ProcedureId>,
    literals: IndexSet<Literal, FxBuildHasher>,
    causes: IndexSet<Cause, FxBuildHasher>,
    /// The cells that [`Store::cells_at`] has handed out.
    placed_cells: FxHashMap<Place, CellId>,
    /// String constants that the program writes to, which real implementations may allow.
    overwritten: FxHashSet<Value>,
    /// The constants that have been computed with, or computed.
    examined: FxHashSet<Value>,
    escapes: escape::Escapes,
    bundles: bundles::Bundles,
}

impl Store {
    pub fn new(program: Arc<Program>, limits: &Limits) -> Store {
        let mut store = Store {
            steps: 0,
            program,
            limits: limits.clone(),
            sets: sets::Sets::default(),
            cells: cells::Cells::default(),
            objects: IndexVec::new(),
            allocated: FxHashMap::default(),
            procedures: IndexVec::new(),
            procedure_ids: FxHashMap::default(),
            literals: IndexSet::default(),
            causes: IndexSet::default(),
            placed_cells: FxHashMap::default(),
            overwritten: FxHashSet::default(),
            examined: FxHashSet::default(),
            escapes: escape::Escapes::default(),
            bundles: bundles::Bundles::default(),
        };
        store.intern_common_sets();
        store
    }

    /// Frees what only a running analysis needs. The store can still be looked at.
    pub fn finish(&mut self) {
        self.settle();
        self.unbundle_sets();
        self.sets.finish();
        self.cells.finish();
        self.allocated = FxHashMap::default();
        self.procedure_ids = FxHashMap::default();
        self.placed_cells = FxHashMap::default();
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn procedure(&self, id: ProcedureId) -> Procedure {
        self.procedures[id]
    }

    pub fn procedures(&self) -> impl Iterator<Item = (ProcedureId, Procedure)> + '_ {
        self.procedures.iter_enumerated().map(|(id, &procedure)| (id, procedure))
    }

    /// The set that holds just this procedure.
    pub fn procedure_set(&mut self, procedure: Procedure) -> SetId {
        let id =
            *self.procedure_ids.entry(procedure).or_insert_with(|| self.procedures.push(procedure));
        self.singleton(Value::Procedure(id))
    }

    /// Gives each procedure and object the context that goes with the expression that made it.
    /// Those that then look alike keep their own identities.
    pub fn rename_contexts(&mut self, code: &Code, context_of: impl Fn(ExprId) -> ContextId) {
        for procedure in &mut self.procedures {
            match procedure {
                Procedure::Closure { lambda, environment } => {
                    *environment = context_of(
                        code.structure.lambdas[*lambda].expr.expect("a closure has an expression"),
                    )
                }
                Procedure::Continuation { site, context, .. }
                | Procedure::Parameter { site, context, .. } => *context = context_of(*site),
                Procedure::Builtin { .. } | Procedure::Record(_) => {}
            }
        }
        for place in self.objects.iter_mut().filter_map(|object| object.place.as_mut()) {
            place.context = context_of(place.site);
        }
    }

    pub fn cause(&self, id: CauseId) -> Cause {
        self.causes[id.index()]
    }

    pub fn intern_cause(&mut self, cause: Cause) -> CauseId {
        self.causes.insert_full(cause).0.into()
    }

    /// The set that holds just `unknown`.
    pub fn unknown(&mut self, cause: Cause) -> SetId {
        let cause = self.intern_cause(cause);
        self.singleton(Value::Unknown(cause))
    }

    /// The constant that a value is, if it is one.
    pub fn literal(&self, value: Value) -> Option<Literal> {
        Some(match value {
            Value::Boolean(truth) => Literal::Boolean(truth),
            Value::Integer(integer) => Literal::Integer(integer.into()),
            Value::Char(character) => Literal::Char(character),
            Value::String(_) if self.overwritten.contains(&value) => return None,
            Value::Number(id) | Value::String(id) | Value::Symbol(id) | Value::Keyword(id) => {
                self.literals[id.index()].clone()
            }
            Value::Null => Literal::Null,
            _ => return None,
        })
    }

    /// Forgets the text of the string constants in a set.
    pub fn overwrite_strings(&mut self, set: SetId) {
        let strings = self.copy(set).into_iter().filter(|value| matches!(value, Value::String(_)));
        self.overwritten.extend(strings);
    }

    /// The kind that a value is shown as. Several values at once count as [`Kind::Other`].
    pub fn kind(&self, value: Value) -> Kind {
        self.kinds_of(value).each().next().unwrap_or(Kind::Other)
    }

    fn kinds_of(&self, value: Value) -> Kinds {
        match value {
            Value::Unknown(_) => Kinds::UNKNOWN,
            Value::Any(kind) => kind.into(),
            Value::Boolean(true) => Kinds::TRUE,
            Value::Boolean(false) => Kinds::FALSE,
            Value::Integer(_) | Value::Number(_) => Kinds::NUMBER,
            Value::Char(_) => Kinds::CHAR,
            Value::String(_) => Kinds::STRING,
            Value::Symbol(_) => Kinds::SYMBOL,
            Value::Keyword(_) => Kinds::KEYWORD,
            Value::Null => Kinds::NULL,
            Value::Void => Kinds::VOID,
            Value::Eof => Kinds::EOF,
            Value::Absent => Kinds::ABSENT,
            Value::Procedure(_) => Kinds::PROCEDURE,
            Value::Object(object) => self.objects[object].shape.kinds(&self.program),
        }
    }

    /// The kinds that a value may turn out to have in a run.
    pub fn possible_kinds_of(&self, value: Value) -> Kinds {
        match value {
            Value::Unknown(_) => Kinds::ANY,
            Value::Void if self.program.family != Family::Racket => Kinds::ANY,
            Value::Object(object) => self.objects[object].shape.possible_kinds(&self.program),
            _ => self.kinds_of(value),
        }
    }

    fn intern_literal(&mut self, literal: &Literal) -> LiteralId {
        match self.literals.get_index_of(literal) {
            Some(index) => index.into(),
            None => self.literals.insert_full(literal.clone()).0.into(),
        }
    }
}
