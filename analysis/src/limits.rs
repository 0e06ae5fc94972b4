//! Every budget of the analysis, and cancellation.
//!
//! Budgets count steps and never time, so that the same text always gives the same answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The budgets. Each is set above what real code needs; `docs/limits.md` says what happens past it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    // Reading.
    /// The size of one file, in bytes.
    pub file_bytes: usize,
    /// How deeply data may nest in the text.
    pub nesting: usize,

    // Expanding.
    /// The pieces of syntax that the macros in one top-level form may produce.
    pub expansion_steps: usize,

    // Solving.
    /// The expressions that the solver may evaluate, for each one in the program.
    pub solver_steps_per_node: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            file_bytes: 16 << 20,
            nesting: 1_000,

            expansion_steps: 1_000_000,

            solver_steps_per_node: 400,
        }
    }
}

/// A flag by which one thread asks another to drop its work. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

/// The work was dropped, because its answer is no longer wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("the analysis was cancelled")
    }
}

impl std::error::Error for Cancelled {}

impl Cancellation {
    /// Asks all work that holds this flag to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Fails once [`Cancellation::cancel`] has been called.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.0.load(Ordering::Relaxed) { Err(Cancelled) } else { Ok(()) }
    }
}

/// Runs one level of a recursion whose depth the user's text decides, on a stack that has room.
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
