//! Big CFA2: a recursive interpreter that evaluates a whole body at a time.
//!
//! This follows chapter 6 of "CFA2: Pushdown Flow Analysis for Higher-Order Languages". A summary
//! holds what a call returns and what it raises, and is good for one timestamp of the heap. Frames
//! are joined where paths meet, and an assignment replaces a frame's binding.
//!
//! It departs from the chapter in two places, both for soundness. A summary that a recursive call
//! read, and that then grows, advances the timestamp, since other summaries may rest on it. And a
//! stack reference joins what closures assign to its variable, where §6.4 compares timestamps:
//! those stand still when the heap already holds the assigned value.
//!
//! It does not cover `call/cc`.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::anf::{Label, RoutineId};
use super::entries::Entries;
use super::frames::{Heap, Slots};
use super::semantics::{Invocation, Semantics, Step};
use super::{Engine, Halt};
use crate::flow::{CellId, Parameters, SetId};
use crate::limits::with_stack;

pub(super) struct BigCfa2<'a> {
    heap: &'a Heap,
    admitted: Entries,
    roots: Vec<Invocation>,
    /// How many of the roots have been applied at all.
    applied: usize,
    summaries: FxHashMap<(RoutineId, Parameters), Summary>,
    timestamp: u64,
    /// The timestamp at which all the roots were last begun.
    swept: Option<u64>,
    depth: usize,
    evaluated: usize,
}

#[derive(Clone, Copy)]
struct Summary {
    /// Holds the result. The next cell holds what is raised.
    cells: CellId,
    timestamp: Option<u64>,
    is_pending: bool,
}

impl Engine for BigCfa2<'_> {
    fn start(&mut self, _: &mut Semantics, root: Invocation) {
        self.roots.push(root);
    }

    fn run(&mut self, semantics: &mut Semantics) -> Result<bool, Halt> {
        let mut first = std::mem::replace(&mut self.applied, self.roots.len());
        if first == self.roots.len() {
            let now = self.now(semantics);
            if self.swept.replace(now) == Some(now) {
                return Ok(false);
            }
            first = 0;
        }
        for index in first..self.roots.len() {
            self.apply(semantics, &self.roots[index].clone())?;
            semantics.raised = SetId::EMPTY;
        }
        Ok(true)
    }

    /// It keeps no states, so this counts the instructions that it evaluated.
    fn states(&self) -> usize {
        self.evaluated
    }
}

impl BigCfa2<'_> {
    pub fn new(heap: &Heap) -> BigCfa2<'_> {
        let (roots, summaries) = (Vec::new(), FxHashMap::default());
        BigCfa2 {
            heap,
            admitted: Entries::default(),
            roots,
            applied: 0,
            summaries,
            timestamp: 0,
            swept: None,
            depth: 0,
            evaluated: 0,
        }
    }

    /// The timestamp, which advances when something that was read has grown.
    fn now(&mut self, semantics: &mut Semantics) -> u64 {
        let grown = std::iter::from_fn(|| semantics.store.next_woken()).count();
        self.timestamp += u64::from(grown > 0);
        self.timestamp
    }

    /// Gives a call's result, and adds what it raises to the caller's.
    fn apply(&mut self, semantics: &mut Semantics, callee: &Invocation) -> Result<SetId, Halt> {
        let key = (callee.routine, callee.parameters.clone());
        let new =
            || Summary { cells: semantics.store.new_cells(2), timestamp: None, is_pending: false };
        let mut summary = *self.summaries.entry(key.clone()).or_insert_with(new);
        let (cells, raised_before) = (summary.cells, semantics.raised);
        while !summary.is_pending && summary.timestamp != Some(self.now(semantics)) {
            summary.timestamp = Some(self.timestamp);
            self.summaries.insert(key.clone(), Summary { is_pending: true, ..summary });
            semantics.raised = SetId::EMPTY;
            let result = with_stack(|| self.evaluate(semantics, callee))?;
            self.summaries.insert(key.clone(), summary);
            let old = [cells, cells + 1].map(|cell| semantics.store.peek(cell));
            semantics.store.write(cells, result);
            semantics.store.write(cells + 1, semantics.raised);
            if old == [cells, cells + 1].map(|cell| semantics.store.peek(cell)) {
                break;
            }
        }
        let raised = semantics.store.read(cells + 1);
        semantics.raised = semantics.store.join(raised_before, raised);
        Ok(semantics.store.read(cells))
    }

    fn evaluate(&mut self, semantics: &mut Semantics, callee: &Invocation) -> Result<SetId, Halt> {
        self.depth += 1;
        if self.depth > semantics.store.limits().big_cfa2_depth {
            return Err(Halt::OutOfBudget);
        }
        let routine = &semantics.anf.routines[callee.routine];
        let (origin, start) = (routine.origin, routine.start);
        let mut frame = self.heap.frame(origin, Slots::default());
        semantics.bind_parameters(callee, &mut frame);
        // Labels fall along every path, so all of an instruction's frames arrive before its turn.
        let mut waiting = BTreeMap::<Label, Slots>::from([(start, frame.slots)]);
        let mut returned = SetId::EMPTY;
        while let Some((label, slots)) = waiting.pop_last() {
            self.evaluated += 1;
            let mut frame = self.heap.frame(origin, slots);
            let labels = match semantics.step(label, &mut frame)? {
                Step::Go(labels) => labels,
                Step::Return(result) => {
                    returned = semantics.store.join(returned, result);
                    continue;
                }
                Step::Call { mut result, callees } => {
                    for callee in callees {
                        let callee = self.admitted.admit(&mut semantics.store, callee);
                        let more = self.apply(semantics, &callee)?;
                        result = semantics.store.join(result, more);
                    }
                    semantics.deliver(label, result, &mut frame).into_iter().collect()
                }
            };
            for label in labels {
                waiting.entry(label).or_default().join(&mut semantics.store, &frame.slots);
            }
        }
        self.depth -= 1;
        Ok(returned)
    }
}
