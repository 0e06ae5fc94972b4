//! Continuations in a store, and the three ways to allocate them.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{StateId, Worklist};
use crate::flow::{ContextId, Parameters};
use crate::ir::id;
use crate::reference::anf::Label;

id! {
    /// Where the frames on top of a state's stack are kept.
    Address;
}

impl Address {
    /// The empty stack.
    pub const HALT: Address = Address::from_raw_unchecked(0);
}

/// What the machine knows of its stack. A change wakes the returns that it gives a new frame.
pub(in crate::reference) trait Stack {
    fn allocate(&mut self, transition: Transition) -> Address;

    fn push(&mut self, caller: StateId, entry: StateId, address: Address, worklist: &mut Worklist);

    /// Notes that a state leads to another with the same stack, and gives the work that this took.
    fn advance(&mut self, _from: StateId, _to: StateId, _worklist: &mut Worklist) -> u64 {
        0
    }

    /// The calls that a returning state may return to.
    fn pop(&mut self, exit: StateId, address: Address) -> Vec<StateId>;
}

/// A call, from one label and environment to another.
pub(in crate::reference) struct Transition<'a> {
    pub source: (Label, ContextId),
    pub target: (Label, ContextId),
    pub arguments: &'a Parameters,
}

/// What a continuation's address is made of ("Pushdown Control-Flow Analysis for Free").
#[derive(Clone, Copy, Debug)]
pub(in crate::reference) enum Allocator {
    /// The target expression (§2.2), so all calls of a procedure share their returns.
    Finite,
    /// The target expression and environment (§4).
    P4f,
    /// The target, the source and the store (§3.4). There is only one store, so what the call read
    /// from it stands in for it: the arguments.
    Aac,
}

pub(in crate::reference) struct ContinuationStore {
    allocator: Allocator,
    keys: IndexSet<Key, FxBuildHasher>,
    continuations: IndexVec<Address, Continuations>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Halt,
    Finite(Label),
    P4f((Label, ContextId)),
    Aac((Label, ContextId), (Label, ContextId), Parameters),
}

#[derive(Default)]
struct Continuations {
    frames: IndexSet<StateId, FxBuildHasher>,
    exits: IndexSet<StateId, FxBuildHasher>,
}

impl ContinuationStore {
    pub fn new(allocator: Allocator) -> ContinuationStore {
        let continuations = index_vec::index_vec![Continuations::default()];
        ContinuationStore { allocator, keys: IndexSet::from_iter([Key::Halt]), continuations }
    }
}

impl Stack for ContinuationStore {
    fn allocate(&mut self, Transition { source, target, arguments }: Transition) -> Address {
        let (index, _) = self.keys.insert_full(match self.allocator {
            Allocator::Finite => Key::Finite(target.0),
            Allocator::P4f => Key::P4f(target),
            Allocator::Aac => Key::Aac(target, source, arguments.clone()),
        });
        self.continuations.resize_with(self.keys.len(), Continuations::default);
        index.into()
    }

    fn push(
        &mut self,
        caller: StateId,
        _entry: StateId,
        address: Address,
        worklist: &mut Worklist,
    ) {
        let Continuations { frames, exits } = &mut self.continuations[address];
        if frames.insert(caller) {
            exits.iter().for_each(|exit| worklist.push(exit.index()));
        }
    }

    fn pop(&mut self, exit: StateId, address: Address) -> Vec<StateId> {
        let Continuations { frames, exits } = &mut self.continuations[address];
        exits.insert(exit);
        frames.iter().copied().collect()
    }
}
