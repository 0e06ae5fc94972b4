//! The store-widened small-step machine: k-CFA, m-CFA, P4F, AAC and PDCFA.
//!
//! A state is a label, an environment, a time and a continuation address, and all states share one
//! store ("Pushdown Control-Flow Analysis for Free", §2.4). The analyses differ in two things only:
//! how [`Contexts`] allocates variables, and how a [`Stack`] finds the frames that a return pops.

mod contexts;
mod dyck;
mod stack;

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(super) use contexts::{Contexts, Polyvariance};
pub(super) use dyck::DyckGraph;
pub(super) use stack::{Allocator, ContinuationStore};

use self::contexts::History;
use self::stack::{Address, Stack, Transition};
use super::anf::Label;
use super::semantics::{Invocation, Semantics, Step};
use super::{Engine, Halt};
use crate::flow::{ContextId, SetId};
use crate::ir::id;

id! { StateId; }

pub(super) struct Machine<S> {
    contexts: Contexts,
    stack: S,
    states: IndexSet<State, FxBuildHasher>,
    worklist: Worklist,
}

/// A state that makes a call also serves as the frame that the call pushes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    label: Label,
    environment: ContextId,
    time: History,
    continuation: Address,
}

/// States or edges to be examined, each of which waits at most once.
#[derive(Default)]
pub(super) struct Worklist {
    queue: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

impl Worklist {
    pub fn push(&mut self, item: usize) {
        if self.is_waiting.len() <= item {
            self.is_waiting.resize(item + 1, false);
        }
        if !std::mem::replace(&mut self.is_waiting[item], true) {
            self.queue.push_back(item);
        }
    }

    /// The next item, which becomes the store's reader. Readers of cells that grew come up again.
    pub fn next(&mut self, semantics: &mut Semantics) -> Option<usize> {
        while let Some(reader) = semantics.store.next_woken() {
            self.push(reader);
        }
        let item = self.queue.pop_front()?;
        self.is_waiting[item] = false;
        semantics.store.begin_reading(item);
        Some(item)
    }
}

impl<S: Stack> Engine for Machine<S> {
    fn start(&mut self, semantics: &mut Semantics, root: Invocation) {
        let (environment, time) = self.contexts.enter(semantics, None, &root);
        let label = semantics.anf.routines[root.routine].start;
        self.reach(semantics, State { label, environment, time, continuation: Address::HALT });
    }

    fn run(&mut self, semantics: &mut Semantics) -> Result<bool, Halt> {
        let mut has_worked = false;
        while let Some(state) = self.worklist.next(semantics) {
            self.step(semantics, state.into())?;
            has_worked = true;
        }
        Ok(has_worked)
    }

    fn states(&self) -> usize {
        self.states.len()
    }
}

impl<S: Stack> Machine<S> {
    pub fn new(contexts: Contexts, stack: S) -> Self {
        Machine { contexts, stack, states: IndexSet::default(), worklist: Worklist::default() }
    }

    fn step(&mut self, semantics: &mut Semantics, id: StateId) -> Result<(), Halt> {
        let state = self.states[id.index()];
        match semantics.step(state.label, &mut self.contexts.frame(state.environment))? {
            Step::Go(labels) => {
                for label in labels {
                    self.advance(semantics, id, State { label, ..state });
                }
            }
            Step::Call { result, callees } => {
                self.resume(semantics, id, result, state.time);
                callees.iter().for_each(|callee| self.call(semantics, id, callee));
            }
            Step::Return(result) => {
                for caller in self.stack.pop(id, state.continuation) {
                    self.resume(semantics, caller, result, state.time);
                }
            }
        }
        Ok(())
    }

    fn call(&mut self, semantics: &mut Semantics, caller: StateId, callee: &Invocation) {
        let source = self.states[caller.index()];
        let from = (source.label, source.environment, source.time);
        let (environment, time) = self.contexts.enter(semantics, Some(from), callee);
        let label = semantics.anf.routines[callee.routine].start;
        let continuation = self.stack.allocate(Transition {
            source: (source.label, source.environment),
            target: (label, environment),
            arguments: &callee.parameters,
        });
        let entry = self.reach(semantics, State { label, environment, time, continuation });
        self.stack.push(caller, entry, continuation, &mut self.worklist);
    }

    /// Gives a result to the state that made a call.
    fn resume(&mut self, semantics: &mut Semantics, caller: StateId, result: SetId, time: History) {
        let call = self.states[caller.index()];
        if let Some(label) =
            semantics.deliver(call.label, result, &mut self.contexts.frame(call.environment))
        {
            self.advance(semantics, caller, State { label, time, ..call });
        }
    }

    fn advance(&mut self, semantics: &mut Semantics, from: StateId, to: State) {
        let to = self.reach(semantics, to);
        semantics.store.steps += self.stack.advance(from, to, &mut self.worklist);
    }

    fn reach(&mut self, semantics: &mut Semantics, state: State) -> StateId {
        let (index, is_new) = self.states.insert_full(state);
        if is_new {
            semantics.charge_for_state();
            self.worklist.push(index);
        }
        index.into()
    }
}
