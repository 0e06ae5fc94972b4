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
    /// The tokens and the top-level forms in one file. Memory grows with these, not with bytes.
    pub file_tokens: usize,
    pub file_forms: usize,
    /// How deeply data may nest in the text.
    pub nesting: usize,

    // Expanding.
    /// The pieces of syntax that the macros in one top-level form may produce.
    pub expansion_steps: usize,
    /// How many times in a row the result of a macro may hold another use of one.
    pub macro_depth: usize,
    /// The pieces of syntax in the patterns of one clause of `match`.
    pub pattern_size: usize,
    /// How many times one module may include or load a file.
    pub spliced_files: usize,
    /// The names that one module's unbound names may be compared with, for "did you mean".
    pub spelling_comparisons: usize,
    /// The expressions that linking may copy from imports into one program.
    pub linked_nodes: usize,

    // Solving.
    /// The steps that the solver may take on any program, and how many more for each expression.
    pub solver_steps: u64,
    pub solver_steps_per_node: u64,
    /// A lambda may have as many contexts as its size goes into this, within `contexts`.
    pub context_nodes: u32,
    pub contexts: std::ops::RangeInclusive<u32>,
    /// The steps of evaluating a lambda again, and how many more for each of its expressions, after
    /// which it gets no new contexts.
    pub rework_steps: u64,
    pub rework_steps_per_node: u64,
    /// The size up to which a lambda is analysed anew at each call site.
    pub small_lambda: u32,
    /// How many activations may wait on the host's stack for their callees.
    pub nested_calls: usize,
    /// The numbers, characters or strings, the symbols, and the objects of one shape in one set.
    pub constants_per_set: usize,
    pub symbols_per_set: usize,
    pub objects_per_set: usize,
    /// The procedures in one set, past which it grows together with the large sets that overlap it.
    pub procedures_per_set: usize,
    /// The lengths up to which lists and vectors are followed element by element.
    pub short_list: usize,
    pub short_vector: usize,
    /// The objects in one quoted datum that are followed one by one.
    pub quoted_objects: usize,

    // Reporting.
    /// The diagnostics of one severity in one file.
    pub diagnostics: usize,

    // Inlining.
    /// The steps of the proof that one call's bindings are the same.
    pub proof_steps: u32,
    /// The expressions that are read to show that some operands change nothing.
    pub effect_steps: u32,
    /// The expressions that may be expanded again, to list the inlines in macros' arguments.
    pub inline_check_nodes: usize,
    /// The places that the search for one value's path may look at.
    pub explanation_steps: usize,

    // The published analyses.
    /// The steps that one of them may take.
    pub reference_steps: u64,
    /// The frames that CFA2 keeps apart at one label of one entry.
    pub cfa2_frames: usize,
    /// The entries of one procedure that keep their numbers, and those that are kept apart at all.
    pub cfa2_entries: std::ops::RangeInclusive<usize>,
    /// How many calls may be pending in Big CFA2.
    pub big_cfa2_depth: usize,

    #[cfg(test)]
    pub broken_rule: Option<BrokenRule>,
}

/// A rule that a test switches off, to show that the oracle notices.
#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BrokenRule {
    /// A write to a field adds to its values.
    Mutation,
    /// Unknown code may call or overwrite what it is given.
    Escape,
    /// What a continuation is called with comes back from its `call/cc`.
    Continuation,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            file_bytes: 16 << 20,
            file_tokens: 2_500_000,
            file_forms: 250_000,
            nesting: 1_000,

            expansion_steps: 1_000_000,
            macro_depth: 5_000,
            pattern_size: 400,
            spliced_files: 1_000,
            spelling_comparisons: 500_000,
            linked_nodes: 10_000,

            solver_steps: 2_000_000,
            solver_steps_per_node: 400,
            context_nodes: 2_048,
            contexts: 4..=64,
            rework_steps: 1_000,
            rework_steps_per_node: 8,
            small_lambda: 40,
            nested_calls: 128,
            constants_per_set: 8,
            symbols_per_set: 32,
            objects_per_set: 12,
            procedures_per_set: 32,
            short_list: 8,
            short_vector: 16,
            quoted_objects: 48,

            diagnostics: 1_000,

            proof_steps: 50_000,
            effect_steps: 1_000,
            inline_check_nodes: 300_000,
            explanation_steps: 200_000,

            reference_steps: 50_000_000,
            cfa2_frames: 4,
            cfa2_entries: 8..=32,
            big_cfa2_depth: 20_000,

            #[cfg(test)]
            broken_rule: None,
        }
    }
}

#[cfg(test)]
impl Limits {
    /// Random budgets so small that short programs meet every kind of widening.
    pub fn tiny(seed: u64) -> Limits {
        let mut random = fastrand::Rng::with_seed(seed);
        Limits {
            solver_steps: 0,
            solver_steps_per_node: random.choice([3, 5, 8, 400, 400]).unwrap_or_default(),
            contexts: 0..=random.u32(..3),
            small_lambda: random.u32(..10),
            nested_calls: random.usize(1..4),
            constants_per_set: random.usize(1..3),
            symbols_per_set: random.usize(1..3),
            objects_per_set: random.usize(1..3),
            procedures_per_set: random.choice([1, 2, 32]).unwrap_or_default(),
            short_list: random.usize(..3),
            short_vector: random.usize(..3),
            quoted_objects: random.usize(..4),
            cfa2_frames: random.usize(..2),
            cfa2_entries: 0..=random.usize(..3),
            ..Limits::default()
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
