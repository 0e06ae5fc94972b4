//! Which activation is evaluated next, and what that has cost.
//!
//! The stale activation with the least work spent on it goes first. So cheap ones settle before a
//! costly one is evaluated again, and it sees their growth all at once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Solver;
use crate::flow::ActivationId;

#[derive(Default)]
pub(super) struct Schedule {
    /// Of two with equal work the younger goes first, as it tends to be the callee.
    queue: BinaryHeap<(Reverse<u64>, ActivationId)>,
    /// The work that had been spent on the activation last taken from the queue.
    level: u64,
    /// How many activations are under evaluation on the host's stack.
    depth: usize,
    /// The steps that finished evaluations account for.
    attributed: u64,
}

/// How many steps ahead of the queue a callee may get by being evaluated at its call.
const LEAD: u64 = 2_000;

impl Solver<'_> {
    /// Evaluates activations, and enters escaped closures, until nothing is left to do.
    pub(super) fn settle(&mut self) {
        while !self.has_stopped {
            self.collect_woken();
            if let Some((_, activation)) = self.schedule.queue.pop() {
                if self.states[activation].is_stale {
                    self.schedule.level = self.states[activation].work;
                    self.evaluate(activation);
                }
            } else if let Some((lambda, environment, cause)) = self.store.next_escaped_closure() {
                for clause in self.program.clauses(lambda) {
                    self.enter_from_unknown(clause, environment, cause);
                }
            } else {
                return;
            }
        }
    }

    /// Evaluates a callee at its call, which saves evaluating a body again for each call in it.
    pub(super) fn bring_up_to_date(&mut self, activation: ActivationId) {
        if self.states[activation].is_running
            || self.schedule.depth >= self.store.limits().nested_calls
        {
            return;
        }
        loop {
            self.collect_woken();
            let state = &self.states[activation];
            if !state.is_stale || state.work > self.schedule.level + LEAD || self.has_stopped {
                return;
            }
            self.evaluate(activation);
        }
    }

    pub(super) fn make_stale(&mut self, activation: ActivationId) {
        let state = &mut self.states[activation];
        if !std::mem::replace(&mut state.is_stale, true) {
            self.schedule.queue.push((Reverse(state.work), activation));
        }
    }

    pub(super) fn must_stop(&mut self) -> bool {
        self.has_stopped |=
            self.store.steps > self.step_limit || self.cancellation.check().is_err();
        self.has_stopped
    }

    fn evaluate(&mut self, activation: ActivationId) {
        if self.must_stop() {
            return;
        }
        let caller = std::mem::replace(&mut self.current, activation);
        let state = &mut self.states[activation];
        (state.is_stale, state.is_running) = (false, true);
        let callers_steps = self.store.steps - self.schedule.attributed;
        self.schedule.depth += 1;
        self.store.begin_reading(activation.index());
        self.evaluate_body();
        self.store.resume_reading(caller.index());
        self.schedule.depth -= 1;
        self.current = caller;

        let work = self.store.steps - self.schedule.attributed - callers_steps;
        self.schedule.attributed += work;
        let state = &mut self.states[activation];
        if state.work > 0 {
            self.budgets.charge_rework(self.graph.activations[activation].lambda, work);
        }
        state.work += work;
        state.is_running = false;
    }

    fn collect_woken(&mut self) {
        while let Some(reader) = self.store.next_woken() {
            self.make_stale(reader.into());
        }
    }
}
