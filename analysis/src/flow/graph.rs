//! Activations, the calls between them, and the values that each one saw.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::{CauseId, ContextId, ProcedureId, SetId, Stop};
use crate::ir::{Code, ExprId, LambdaId, VariableId};

/// An activation is the context of the closures and objects that it makes.
pub(crate) type ActivationId = ContextId;

#[derive(Debug)]
pub(crate) struct Graph {
    pub activations: IndexVec<ActivationId, Activation>,
    pub calls: Vec<CallEdge>,
    pub jumps: Vec<Jump>,
    /// Why calls did not return when last evaluated, where that was not just for their callees.
    pub stops: FxHashMap<Point, Stop>,
    /// The activations of each lambda.
    pub of_lambda: IndexVec<LambdaId, Vec<ActivationId>>,
    /// Each activation's stretch holds a set for every expression and variable that its lambda
    /// owns. The top-level variables come first.
    traces: Vec<SetId>,
    first_round_traces: Option<Vec<SetId>>,
    expr_slots: IndexVec<ExprId, u32>,
    variable_slots: IndexVec<VariableId, u32>,
    widths: IndexVec<LambdaId, u32>,
}

/// One clause of a lambda in one context. It stands for any number of invocations in a run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Activation {
    pub lambda: LambdaId,
    /// The activation that made the closure. A top-level form has none.
    pub environment: Option<ActivationId>,
    pub entry: Entry,
    /// For the code of a built-in procedure, the user's call that it works for.
    pub anchor: Option<Point>,
    /// It serves calls with different arguments, because its lambda's budget ran out.
    pub is_merged: bool,
    trace: u32,
}

/// How an activation is entered, besides through [`Graph::calls`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    /// Only so.
    Calls,
    /// As a top-level form.
    Form,
    /// From unknown code, any number of times and with any arguments.
    Unknown(CauseId),
}

/// An expression in an activation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Point {
    pub activation: ActivationId,
    pub expr: ExprId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Round {
    /// What the program's own roots reach.
    First,
    /// That, and the procedures that nothing calls, and the forms after one that cannot return.
    Second,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CallEdge {
    pub call: Point,
    pub via: Via,
    /// The callee once both rounds are done.
    pub callee: ActivationId,
    /// The callee at the end of the first round, if the call was made by then.
    pub first_callee: Option<ActivationId>,
}

/// How a call expression comes to enter a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Via {
    /// The procedure is the operator, and gets the call's own arguments.
    Direct,
    /// `apply` calls it.
    Apply,
    /// It is the thunk of `dynamic-wind` or of `parameterize`.
    Body,
    /// It is the thunk around which a handler is installed.
    Protected,
    /// It is the first argument of `call-with-values`.
    Producer,
    /// It is the second argument of `call-with-values`.
    Consumer,
    /// `call/cc` calls it with the continuation.
    Receiver,
    /// It is called with what was raised, after unwinding, and gives the call's result.
    Catcher,
    /// It is called with what was raised, on top of the `raise`.
    Handler,
    /// It is the `before` or `after` of `dynamic-wind`, which a jump may also run.
    Wind,
    /// It is a parameter's converter.
    Converter,
}

/// A call of a continuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Jump {
    pub call: Point,
    pub continuation: ProcedureId,
}

/// Stands in a trace where nothing was evaluated.
const UNREACHED: SetId = SetId::from_raw_unchecked(u32::MAX);

impl Via {
    /// Whether the callee's result is the call's.
    pub fn returns_to_call(self) -> bool {
        !matches!(self, Via::Producer | Via::Handler | Via::Wind | Via::Converter)
    }
}

impl CallEdge {
    pub fn callee_in(&self, round: Round) -> Option<ActivationId> {
        if round == Round::First { self.first_callee } else { Some(self.callee) }
    }
}

impl Graph {
    pub fn new(code: &Code) -> Graph {
        let mut widths = index_vec![0; code.program.lambdas.len()];
        let mut top_level = 0;
        let mut slot = |owner: Option<LambdaId>| {
            let width = owner.map_or(&mut top_level, |owner| &mut widths[owner]);
            *width += 1;
            *width - 1
        };
        let variable_slots =
            code.structure.variables.iter().map(|usage| slot(usage.owner)).collect();
        let expr_slots = code.structure.exprs.iter().map(|place| slot(place.owner)).collect();
        Graph {
            activations: IndexVec::new(),
            calls: Vec::new(),
            jumps: Vec::new(),
            stops: FxHashMap::default(),
            of_lambda: index_vec![Vec::new(); code.program.lambdas.len()],
            traces: vec![UNREACHED; top_level as usize],
            first_round_traces: None,
            expr_slots,
            variable_slots,
            widths,
        }
    }

    /// Adds an activation that has evaluated nothing.
    pub fn add(
        &mut self,
        lambda: LambdaId,
        environment: Option<ActivationId>,
        entry: Entry,
    ) -> ActivationId {
        let trace = self.traces.len();
        self.traces.resize(trace + self.widths[lambda] as usize, UNREACHED);
        let trace = trace as u32;
        let activation =
            Activation { lambda, environment, entry, anchor: None, is_merged: false, trace };
        let id = self.activations.push(activation);
        self.of_lambda[lambda].push(id);
        id
    }

    /// The round that is under way, or was the last.
    pub fn round(&self) -> Round {
        if self.first_round_traces.is_some() { Round::Second } else { Round::First }
    }

    /// Keeps the traces so far as those of the first round.
    pub fn begin_second_round(&mut self) {
        self.first_round_traces = Some(self.traces.clone());
    }

    #[inline]
    pub fn record(&mut self, point: Point, set: SetId) {
        let slot = self.expr_slot(point);
        self.traces[slot] = set;
    }

    /// Records a variable's values in its owner's activation, or at the top level.
    #[inline]
    pub fn record_variable(
        &mut self,
        owner: Option<ActivationId>,
        variable: VariableId,
        set: SetId,
    ) {
        let slot = self.variable_slot(owner, variable);
        self.traces[slot] = set;
    }

    /// The results of an expression, if the activation, which must be its owner's, reached it.
    #[inline]
    pub fn value(&self, point: Point, round: Round) -> Option<SetId> {
        self.slot(self.expr_slot(point), round)
    }

    /// The values of a variable, if the activation, which must be its owner's, bound it.
    #[inline]
    pub fn variable(
        &self,
        owner: Option<ActivationId>,
        variable: VariableId,
        round: Round,
    ) -> Option<SetId> {
        self.slot(self.variable_slot(owner, variable), round)
    }

    /// The activation of `owner` that an activation's environment leads to, itself included.
    #[inline]
    pub fn enclosing(&self, mut activation: ActivationId, owner: LambdaId) -> Option<ActivationId> {
        while self.activations[activation].lambda != owner {
            activation = self.activations[activation].environment?;
        }
        Some(activation)
    }

    /// The user's call on whose behalf a point runs: the point itself, unless it is built in.
    pub fn anchored(&self, point: Point) -> Point {
        self.activations[point.activation].anchor.unwrap_or(point)
    }

    #[inline]
    fn slot(&self, slot: usize, round: Round) -> Option<SetId> {
        let traces = match (&self.first_round_traces, round) {
            (Some(first), Round::First) => first,
            _ => &self.traces,
        };
        traces.get(slot).copied().filter(|&set| set != UNREACHED)
    }

    #[inline]
    fn expr_slot(&self, point: Point) -> usize {
        (self.activations[point.activation].trace + self.expr_slots[point.expr]) as usize
    }

    #[inline]
    fn variable_slot(&self, owner: Option<ActivationId>, variable: VariableId) -> usize {
        (owner.map_or(0, |owner| self.activations[owner].trace) + self.variable_slots[variable])
            as usize
    }
}
