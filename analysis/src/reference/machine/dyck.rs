//! PDCFA: the stack as paths through a Dyck state graph.
//!
//! States hold no continuation. The frames on top of a state are those pushed on the way into any
//! state that reaches it with no net change to the stack, which the epsilon closure records
//! ("Pushdown Control-Flow Analysis for Free", §3.3). A push and its pop add an epsilon edge.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::stack::{Address, Stack, Transition};
use super::{StateId, Worklist};

type States = IndexSet<StateId, FxBuildHasher>;

#[derive(Default)]
pub(in crate::reference) struct DyckGraph {
    nodes: IndexVec<StateId, Node>,
}

#[derive(Default)]
struct Node {
    /// The sources of the push edges into it.
    pushes: States,
    /// Its predecessors and successors in the epsilon closure, itself included.
    before: States,
    after: States,
    pops: bool,
}

impl DyckGraph {
    fn node(&mut self, state: StateId) -> &mut Node {
        while self.nodes.len() <= state.index() {
            let itself = States::from_iter([self.nodes.next_idx()]);
            self.nodes.push(Node { before: itself.clone(), after: itself, ..Node::default() });
        }
        &mut self.nodes[state]
    }
}

impl Stack for DyckGraph {
    fn allocate(&mut self, _: Transition) -> Address {
        Address::HALT
    }

    fn push(&mut self, caller: StateId, entry: StateId, _: Address, worklist: &mut Worklist) {
        if self.node(entry).pushes.insert(caller) {
            let exits = self.nodes[entry].after.iter().filter(|&&state| self.nodes[state].pops);
            exits.for_each(|exit| worklist.push(exit.index()));
        }
    }

    fn advance(&mut self, from: StateId, to: StateId, worklist: &mut Worklist) -> u64 {
        if self.node(from).after.contains(&to) {
            return 0;
        }
        let (sources, targets) = (self.node(from).before.clone(), self.node(to).after.clone());
        for &source in &sources {
            for &target in &targets {
                let is_new = self.nodes[source].after.insert(target)
                    && self.nodes[target].before.insert(source);
                if is_new && self.nodes[target].pops && !self.nodes[source].pushes.is_empty() {
                    worklist.push(target.index());
                }
            }
        }
        // Each edge is stored at both ends.
        2 * (sources.len() * targets.len()) as u64
    }

    fn pop(&mut self, exit: StateId, _: Address) -> Vec<StateId> {
        self.node(exit).pops = true;
        self.nodes[exit]
            .before
            .iter()
            .flat_map(|&entry| &self.nodes[entry].pushes)
            .copied()
            .collect()
    }
}
