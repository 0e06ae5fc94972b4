//! What an analysis leaves behind.

use std::sync::{Arc, OnceLock};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::store::widen_literals;
use super::{
    ActivationId, CallEdge, Cause, CellId, Graph, ObjectId, Place, Point, Round, SetId, Store,
    Value,
};
use crate::ir::{Code, ExprId, Likeness, Provenance, VariableId};
use crate::limits::Limits;

#[derive(Clone, Debug)]
pub(crate) struct Facts {
    pub code: Code,
    /// Says what each [`Value`] is. Its cells are as the last round left them.
    pub store: Arc<Store>,
    pub graph: Arc<Graph>,
    pub precision: Precision,
    first_round_cells: Option<IndexVec<CellId, SetId>>,
    /// For each activation, the indices of the calls that enter it in either round.
    callers: OnceLock<IndexVec<ActivationId, Vec<u32>>>,
    members: OnceLock<FxHashMap<ObjectId, Vec<ObjectId>>>,
}

/// What running out of steps cost. The facts are sound at each level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    /// Nothing, though single activations may be [`super::Activation::is_merged`].
    Full,
    /// The calls of each procedure share one context.
    Coarse,
    /// Every flow set is `unknown`, and the graph is empty.
    None,
}

/// The values of something, joined over contexts. It is empty where no value arrives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FlowSet {
    /// Sorted and distinct.
    pub values: Vec<Value>,
    /// The round whose facts these are. The fields of their objects are to be read in it too.
    pub round: Round,
}

impl Facts {
    /// `first_round_cells` is a [`Store::snapshot`] from where the graph began its second round.
    pub fn new(
        code: &Code,
        mut store: Store,
        mut graph: Graph,
        first_round_cells: Option<IndexVec<CellId, SetId>>,
        precision: Precision,
    ) -> Facts {
        store.finish();
        graph.calls.sort_by_key(|edge| edge.call);
        let (callers, members) = (OnceLock::new(), OnceLock::new());
        let (store, graph) = (Arc::new(store), Arc::new(graph));
        Facts { code: code.clone(), store, graph, precision, first_round_cells, callers, members }
    }

    /// These facts as those of other code, if solving that would take the very same steps.
    pub fn moved_to(&self, code: &Code) -> Option<Facts> {
        let store = match self.code.likeness(code)? {
            Likeness::Same => self.store.clone(),
            Likeness::Respelt { old, new } => Arc::new(self.store.respelt(old, new)?),
        };
        Some(Facts { code: code.clone(), store, ..self.clone() })
    }

    /// The facts of an analysis that gave up.
    pub fn nothing_known(code: &Code, limits: &Limits) -> Facts {
        let mut store = Store::new(code.program.clone(), limits);
        store.intern_cause(Cause::Budget);
        Facts::new(code, store, Graph::new(code), None, Precision::None)
    }

    /// The results of an expression as users see them: the first round's, if that reached it.
    /// `None` means that no run reaches it.
    pub fn flow(&self, expr: ExprId) -> Option<FlowSet> {
        self.flow_in(expr, Round::First).or_else(|| self.flow_in(expr, Round::Second))
    }

    pub fn flow_in(&self, expr: ExprId, round: Round) -> Option<FlowSet> {
        self.join(self.points(expr).filter_map(|point| self.graph.value(point, round)), round)
    }

    /// The values of a variable. `None` means that no run binds it.
    pub fn variable_flow_in(&self, variable: VariableId, round: Round) -> Option<FlowSet> {
        let bound = |owner| self.graph.variable(owner, variable, round);
        match self.code.structure.variables[variable].owner {
            Some(owner) => self
                .join(self.graph.of_lambda[owner].iter().filter_map(|&id| bound(Some(id))), round),
            None => self.join(bound(None), round),
        }
    }

    /// An expression in each activation of its owner, whether or not that reached it.
    pub fn points(&self, expr: ExprId) -> impl Iterator<Item = Point> + '_ {
        let owner = self.code.structure.exprs[expr].owner;
        let activations = owner.into_iter().flat_map(|owner| &self.graph.of_lambda[owner]);
        activations.map(move |&activation| Point { activation, expr })
    }

    /// The union of some sets, or `None` if there are none.
    pub fn join(&self, sets: impl IntoIterator<Item = SetId>, round: Round) -> Option<FlowSet> {
        if self.precision == Precision::None {
            return Some(FlowSet { values: vec![Value::Unknown(0.into())], round });
        }
        let mut sets: Vec<SetId> = sets.into_iter().collect();
        sets.sort_unstable();
        sets.dedup();
        let values = sets.iter().flat_map(|&set| self.store.values(set)).copied();
        (!sets.is_empty()).then(|| self.flow_set(values, round))
    }

    /// The flow set of these values.
    pub fn flow_set(&self, values: impl IntoIterator<Item = Value>, round: Round) -> FlowSet {
        let known = |value: Value| match value.literal_kind() {
            Some(kind) if self.store.literal(value).is_none() => Value::Any(kind),
            _ => value,
        };
        let mut values: Vec<Value> = values.into_iter().map(known).collect();
        values.sort_unstable();
        values.dedup();
        let limits = self.store.limits();
        widen_literals(&mut values, limits.constants_per_set, limits.symbols_per_set);
        FlowSet { values, round }
    }

    /// What a cell held at the end of a round.
    pub fn cell(&self, cell: CellId, round: Round) -> SetId {
        match (&self.first_round_cells, round) {
            (Some(first), Round::First) if cell < first.len() => first[cell],
            _ => self.store.peek(cell),
        }
    }

    /// What a field holds. [`super::Shape`] says how an object's fields are numbered.
    pub fn field(&self, object: ObjectId, field: usize, round: Round) -> SetId {
        self.cell(self.store.object(object).cells + field, round)
    }

    /// The objects that one stands for: itself, or all the members of a summary.
    pub fn members(&self, object: ObjectId) -> Vec<ObjectId> {
        if self.store.object(object).place.is_some() {
            return vec![object];
        }
        let members = self.members.get_or_init(|| {
            let mut members = FxHashMap::<_, Vec<_>>::default();
            for (member, _) in self.store.objects().filter(|(_, object)| object.place.is_some()) {
                for summary in self.store.with_summaries(member).skip(1) {
                    members.entry(summary).or_default().push(member);
                }
            }
            members
        });
        members.get(&object).cloned().unwrap_or_default()
    }

    /// The user's expression that made what was allocated at a place. For data that a built-in
    /// procedure made, that is the call of the procedure.
    pub fn maker(&self, place: Place) -> Option<ExprId> {
        if self.code.program.exprs[place.site].source.provenance != Provenance::Library {
            return Some(place.site);
        }
        let activation = self.graph.activations.get(place.context)?;
        let is_its_own = self.code.structure.exprs[place.site].owner == Some(activation.lambda);
        activation.anchor.filter(|_| is_its_own).map(|anchor| anchor.expr)
    }

    /// The calls of closures that an activation makes, in the order of their expressions' ids.
    pub fn calls_from(&self, activation: ActivationId) -> &[CallEdge] {
        let calls = &self.graph.calls;
        let start = calls.partition_point(|edge| edge.call.activation < activation);
        let length = calls[start..].partition_point(|edge| edge.call.activation == activation);
        &calls[start..start + length]
    }

    /// The calls of closures that a call expression makes in one activation.
    pub fn calls_at(&self, call: Point) -> &[CallEdge] {
        let calls = &self.graph.calls;
        let start = calls.partition_point(|edge| edge.call < call);
        &calls[start..start + calls[start..].partition_point(|edge| edge.call == call)]
    }

    /// The calls that enter an activation in a round.
    pub fn callers(
        &self,
        activation: ActivationId,
        round: Round,
    ) -> impl Iterator<Item = &CallEdge> {
        let callers = self.callers.get_or_init(|| {
            let mut callers = index_vec![Vec::new(); self.graph.activations.len()];
            for (index, edge) in self.graph.calls.iter().enumerate() {
                let earlier = edge.first_callee.filter(|&first| first != edge.callee);
                for callee in earlier.into_iter().chain([edge.callee]) {
                    callers[callee].push(index as u32);
                }
            }
            callers
        });
        let edges = callers[activation].iter().map(|&index| &self.graph.calls[index as usize]);
        edges.filter(move |edge| edge.callee_in(round) == Some(activation))
    }

    /// Whether a budget cost precision in the code around an expression.
    pub fn is_reduced_at(&self, expr: ExprId) -> bool {
        self.precision != Precision::Full
            || self.points(expr).any(|point| self.graph.activations[point.activation].is_merged)
    }
}
