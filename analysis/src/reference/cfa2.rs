//! CFA2: the workset algorithm over path edges and summaries.
//!
//! This follows "CFA2: Pushdown Flow Analysis for Higher-Order Languages": figure 4.8, with stack
//! filtering (§4.5) and one global heap (§4.6.1). A continuation's values become a summary of each
//! entry over its `call/cc`, as in figure 5.2.
//!
//! Frames are kept apart along each path, which can take exponential time. So past
//! `Limits::cfa2_frames` at one label of one entry, further frames are joined (§4.6.1).

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::anf::{Atom, Label, Origin, RoutineId, Slot};
use super::entries::Entries;
use super::frames::{Heap, Slots, StackFrame};
use super::machine::Worklist;
use super::semantics::{Invocation, Semantics, Step};
use super::{Engine, Halt};
use crate::flow::{Parameters, SetId};
use crate::ir::{ExprKind, id};

id! { EntryId; }

pub(super) struct Cfa2 {
    heap: Heap,
    admitted: Entries,
    entry_ids: FxHashMap<(RoutineId, Parameters), EntryId>,
    entries: IndexVec<EntryId, Entry>,
    /// The paper's *Seen*, less the summaries.
    edges: IndexSet<PathEdge, FxBuildHasher>,
    workset: Worklist,
    /// The summaries that have yet to reach their entry's callers.
    new_summaries: Vec<(EntryId, SetId)>,
    /// How many frames have reached each label, and the join of those past the limit.
    arrivals: FxHashMap<(EntryId, Label), (usize, Slots)>,
}

/// A routine and its arguments.
struct Entry {
    origin: Origin,
    summaries: IndexSet<SetId, FxBuildHasher>,
    /// The calls of it, each with the frame that its return restores. A tail call has none.
    callers: IndexSet<PathEdge, FxBuildHasher>,
}

/// A local state, and the entry from which it is reached.
#[derive(Clone, PartialEq, Eq, Hash)]
struct PathEdge {
    entry: EntryId,
    label: Label,
    slots: Slots,
}

impl Engine for Cfa2 {
    fn start(&mut self, semantics: &mut Semantics, root: Invocation) {
        self.enter(semantics, &root);
    }

    fn run(&mut self, semantics: &mut Semantics) -> Result<bool, Halt> {
        let mut has_worked = false;
        while let Some(edge) = self.workset.next(semantics) {
            self.examine(semantics, self.edges[edge].clone())?;
            while let Some((entry, result)) = self.new_summaries.pop() {
                semantics.check_budget()?;
                for call in self.entries[entry].callers.clone() {
                    self.update(semantics, call, result);
                }
            }
            has_worked = true;
        }
        Ok(has_worked)
    }

    fn states(&self) -> usize {
        self.edges.len()
    }
}

impl Cfa2 {
    pub fn new(heap: Heap) -> Cfa2 {
        Cfa2 {
            heap,
            admitted: Entries::default(),
            entry_ids: FxHashMap::default(),
            entries: IndexVec::new(),
            edges: IndexSet::default(),
            workset: Worklist::default(),
            new_summaries: Vec::new(),
            arrivals: FxHashMap::default(),
        }
    }

    fn examine(&mut self, semantics: &mut Semantics, edge: PathEdge) -> Result<(), Halt> {
        let PathEdge { entry, label, slots } = edge;
        let mut frame = self.heap.frame(self.entries[entry].origin, slots);
        let step = semantics.step(label, &mut frame)?;
        let operator = stack_operator(semantics, &frame, label);
        let slots = frame.slots;
        match step {
            Step::Go(labels) => {
                for label in labels {
                    self.propagate(semantics, PathEdge { entry, label, slots: slots.clone() });
                }
            }
            Step::Return(result) => self.summarise(entry, result),
            Step::Call { result, callees } => {
                let is_tail = semantics.anf.is_tail_call(label);
                let call = PathEdge {
                    entry,
                    label,
                    slots: if is_tail { Slots::default() } else { slots },
                };
                self.update(semantics, call.clone(), result);
                for callee in callees {
                    let mut call = call.clone();
                    // Stack filtering: after this call, the operator can only be what was called.
                    if let Some(operator) = operator.filter(|_| !is_tail) {
                        call.slots.set(operator, callee.operator);
                    }
                    let callee = self.admitted.admit(&mut semantics.store, callee);
                    let callee = self.enter(semantics, &callee);
                    if self.entries[callee].callers.insert(call.clone()) {
                        for result in self.entries[callee].summaries.clone() {
                            self.update(semantics, call.clone(), result);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn enter(&mut self, semantics: &mut Semantics, callee: &Invocation) -> EntryId {
        let key = (callee.routine, callee.parameters.clone());
        let entry = *self.entry_ids.entry(key).or_insert(self.entries.next_idx());
        if entry == self.entries.next_idx() {
            let routine = &semantics.anf.routines[callee.routine];
            let (origin, label) = (routine.origin, routine.start);
            self.entries.push(Entry {
                origin,
                summaries: IndexSet::default(),
                callers: IndexSet::default(),
            });
            let mut frame = self.heap.frame(origin, Slots::default());
            semantics.bind_parameters(callee, &mut frame);
            let slots = frame.slots;
            self.propagate(semantics, PathEdge { entry, label, slots });
        }
        entry
    }

    /// Returns a result to a call. That of a tail call is a summary across procedures.
    fn update(&mut self, semantics: &mut Semantics, call: PathEdge, result: SetId) {
        semantics.store.steps += call.slots.len() as u64;
        let mut frame = self.heap.frame(self.entries[call.entry].origin, call.slots);
        let Some(label) = semantics.deliver(call.label, result, &mut frame) else { return };
        let slots = frame.slots;
        if semantics.anf.is_tail_call(call.label) {
            self.summarise(call.entry, result);
        } else {
            self.propagate(semantics, PathEdge { entry: call.entry, label, slots });
        }
    }

    fn summarise(&mut self, entry: EntryId, result: SetId) {
        if self.entries[entry].summaries.insert(result) {
            self.new_summaries.push((entry, result));
        }
    }

    fn propagate(&mut self, semantics: &mut Semantics, mut edge: PathEdge) {
        if self.edges.contains(&edge) {
            return;
        }
        let (count, joined) = self.arrivals.entry((edge.entry, edge.label)).or_default();
        *count += 1;
        if *count > semantics.store.limits().cfa2_frames {
            joined.join(&mut semantics.store, &edge.slots);
            edge.slots = joined.clone();
        }
        semantics.store.steps += edge.slots.len() as u64;
        if let (index, true) = self.edges.insert_full(edge) {
            semantics.charge_for_state();
            self.workset.push(index);
        }
    }
}

/// The slot that an instruction's first operand reads, if that is a stack reference.
fn stack_operator(semantics: &Semantics, frame: &StackFrame, label: Label) -> Option<Slot> {
    let &Atom::Expr(expr) = semantics.anf.instructions[label].operands.first()? else {
        return None;
    };
    let ExprKind::Variable(variable) = semantics.store.program().exprs[expr].kind else {
        return None;
    };
    frame.is_stack_reference(variable).then_some(Slot::Variable(variable))
}
