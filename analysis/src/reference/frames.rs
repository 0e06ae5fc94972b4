//! CFA2's split of variables between stack and heap.
//!
//! A reference in the lambda that binds its variable reads the top frame, which is exact. Any other
//! reads the heap, where all the variable's bindings are joined ("CFA2: Pushdown Flow Analysis for
//! Higher-Order Languages", §4.1.2).

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::anf::{Origin, Slot};
use super::semantics::Frame;
use crate::flow::{CellId, ContextId, SetId, Store};
use crate::ir::{Code, ExprId, ExprKind, VariableId};

/// The slots of a frame, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Slots(SmallVec<[(Slot, SetId); 4]>);

pub(super) struct Heap {
    code: Code,
    /// Two cells for each variable: all its values, then those that closures assign to it.
    cells: CellId,
    /// The variables whose stack references could miss a change, and so read the heap too.
    is_heap_only: IndexVec<VariableId, bool>,
}

/// A frame of one routine, with the heap behind it.
pub(super) struct StackFrame<'a> {
    pub heap: &'a Heap,
    pub origin: Origin,
    pub slots: Slots,
}

impl Heap {
    /// `follows_assignments` keeps assigned variables in frames where that is sound (§6.4).
    pub fn new(
        code: &Code,
        store: &mut Store,
        may_reenter: bool,
        follows_assignments: bool,
    ) -> Heap {
        let program = &code.program;
        // A continuation restores an old frame, but not the old values of its locations.
        let is_unsafe = |variable: VariableId| {
            let usage = &code.structure.variables[variable];
            let is_lambda =
                |initial: ExprId| matches!(program.exprs[initial].kind, ExprKind::Lambda(_));
            (usage.is_assigned && (may_reenter || !follows_assignments))
                || (usage.is_defined && may_reenter && !usage.initial.is_some_and(is_lambda))
        };
        let mut is_heap_only: IndexVec<VariableId, bool> =
            program.variables.indices().map(is_unsafe).collect();
        for (id, expr) in program.exprs.iter_enumerated() {
            match &expr.kind {
                &ExprKind::Assign { variable, .. } => {
                    is_heap_only[variable] |= is_unordered(code, id)
                }
                ExprKind::Opaque(opaque) => {
                    opaque.reads.iter().for_each(|&variable| is_heap_only[variable] = true)
                }
                _ => {}
            }
        }
        Heap {
            code: code.clone(),
            cells: store.new_cells(2 * program.variables.len()),
            is_heap_only,
        }
    }

    pub fn frame(&self, origin: Origin, slots: Slots) -> StackFrame<'_> {
        StackFrame { heap: self, origin, slots }
    }
}

impl Slots {
    pub fn get(&self, slot: Slot) -> SetId {
        self.find(slot).map_or(SetId::EMPTY, |index| self.0[index].1)
    }

    pub fn set(&mut self, slot: Slot, values: SetId) {
        match self.find(slot) {
            Ok(index) => self.0[index].1 = values,
            Err(index) => self.0.insert(index, (slot, values)),
        }
    }

    pub fn join(&mut self, store: &mut Store, other: &Slots) {
        store.steps += other.len() as u64;
        for &(slot, values) in &other.0 {
            self.set(slot, store.join(self.get(slot), values));
        }
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn find(&self, slot: Slot) -> Result<usize, usize> {
        self.0.binary_search_by_key(&slot, |entry| entry.0)
    }
}

impl StackFrame<'_> {
    pub fn is_stack_reference(&self, variable: VariableId) -> bool {
        let owner = self.heap.code.structure.variables[variable].owner;
        owner.map(Origin::Clause) == Some(self.origin) && !self.heap.is_heap_only[variable]
    }

    fn cell(&self, variable: VariableId) -> CellId {
        self.heap.cells + 2 * variable.index()
    }
}

impl Frame for StackFrame<'_> {
    /// CFA2's closures and data are monovariant.
    fn context(&self) -> ContextId {
        ContextId::new(0)
    }

    fn read(&mut self, store: &mut Store, slot: Slot) -> SetId {
        match slot {
            Slot::Variable(variable) if !self.is_stack_reference(variable) => {
                store.read(self.cell(variable))
            }
            Slot::Variable(variable)
                if self.heap.code.structure.variables[variable].is_captured =>
            {
                let assigned = store.read(self.cell(variable) + 1);
                store.join(self.slots.get(slot), assigned)
            }
            _ => self.slots.get(slot),
        }
    }

    fn write(&mut self, store: &mut Store, slot: Slot, values: SetId) {
        let Slot::Variable(variable) = slot else { return self.slots.set(slot, values) };
        let is_on_stack = self.is_stack_reference(variable);
        if !is_on_stack || self.heap.code.structure.variables[variable].is_captured {
            store.write(self.cell(variable), values);
        }
        if is_on_stack {
            self.slots.set(slot, values)
        } else {
            store.write(self.cell(variable) + 1, values)
        }
    }

    fn release(&mut self, slot: Slot) {
        self.slots.0.retain(|entry| entry.0 != slot);
    }
}

/// Whether an expression is within one of several operands, which run in no set order.
fn is_unordered(code: &Code, expr: ExprId) -> bool {
    let ancestors =
        || std::iter::successors(Some(expr), |&inner| code.structure.exprs[inner].parent);
    ancestors().zip(ancestors().skip(1)).any(|(child, parent)| {
        match &code.program.exprs[parent].kind {
            ExprKind::Call(_) => true,
            ExprKind::Let { bindings, body } => bindings.len() > 1 && child != *body,
            _ => false,
        }
    })
}
