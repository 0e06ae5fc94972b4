//! The published analyses, over the same ir, values and primitives as the default one.
//!
//! They serve teachers and researchers, and are independent checks on the default solver.
//! `docs/analyses.md` says what each keeps and loses, and where it departs from its paper.
//!
//! Guarantee: the facts are sound. An analysis that runs past `Limits::reference_steps`, or meets a
//! construct that it does not cover, gives `unknown` everywhere and says why.

mod anf;
mod big_cfa2;
mod cfa2;
mod entries;
mod frames;
mod machine;
mod method;
mod observed;
mod roots;
mod semantics;
#[cfg(test)]
mod tests;

pub use method::Method;

use self::big_cfa2::BigCfa2;
use self::cfa2::Cfa2;
use self::frames::Heap;
use self::machine::{Allocator, Contexts, ContinuationStore, DyckGraph, Machine, Polyvariance};
use self::method::Published;
use self::semantics::{Invocation, Rules, Semantics};
use crate::flow::{self, Facts};
use crate::ir::{Code, ExprId};
use crate::limits::{Cancellation, Cancelled, Limits};

/// The outcome of any analysis, the default one included.
#[derive(Debug)]
pub(crate) struct Solution {
    pub facts: Facts,
    /// The states that a machine visited. The default analysis keeps none.
    pub visited: Option<usize>,
    pub halt: Option<Halt>,
}

/// Why a machine stopped short of its fixed point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    OutOfBudget,
    /// This call captures a continuation, which the machine does not cover.
    Continuation(ExprId),
    /// A call may return twice. [`solve`] starts again, with frames that allow for it.
    Reentry,
}

pub(crate) fn solve(
    code: &Code,
    method: Method,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Solution, Cancelled> {
    let Some(analysis) = method.0 else {
        let facts = flow::solve(code, limits, cancellation)?;
        return Ok(Solution { facts, visited: None, halt: None });
    };
    let has_frames = matches!(analysis, Published::Cfa2 | Published::BigCfa2);
    let mut rules =
        Rules { summarises_raises: analysis == Published::BigCfa2, allows_reentry: !has_frames };
    loop {
        let solution = attempt(code, analysis, rules, limits, cancellation);
        cancellation.check()?;
        match solution.halt {
            Some(Halt::Reentry) => rules.allows_reentry = true,
            _ => return Ok(solution),
        }
    }
}

/// A way of exploring the states that [`Semantics`] gives.
trait Engine {
    /// Adds a call with an empty stack.
    fn start(&mut self, semantics: &mut Semantics, root: Invocation);

    /// Does some of the work that is left, and tells whether there was any.
    fn run(&mut self, semantics: &mut Semantics) -> Result<bool, Halt>;

    fn states(&self) -> usize;
}

fn attempt(
    code: &Code,
    analysis: Published,
    rules: Rules,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Solution {
    let mut semantics = Semantics::new(code, rules, limits, cancellation);
    let last_calls = |k: u8| Contexts::new(code, Polyvariance::LastCalls(k.into()));
    let machine =
        |contexts, allocator| Box::new(Machine::new(contexts, ContinuationStore::new(allocator)));
    let heap;
    let mut engine: Box<dyn Engine> = match analysis {
        Published::ZeroCfa => machine(last_calls(0), Allocator::Finite),
        Published::KCfa(k) => machine(last_calls(k), Allocator::Finite),
        Published::P4f(k) => machine(last_calls(k), Allocator::P4f),
        Published::Aac(k) => machine(last_calls(k), Allocator::Aac),
        Published::MCfa(m) => {
            machine(Contexts::new(code, Polyvariance::TopFrames(m.into())), Allocator::P4f)
        }
        Published::Pdcfa(k) => Box::new(Machine::new(last_calls(k), DyckGraph::default())),
        Published::Cfa2 => {
            Box::new(Cfa2::new(Heap::new(code, &mut semantics.store, rules.allows_reentry, false)))
        }
        Published::BigCfa2 => {
            heap = Heap::new(code, &mut semantics.store, rules.allows_reentry, true);
            Box::new(BigCfa2::new(&heap))
        }
    };
    let (facts, halt) = match roots::run(&mut *engine, &mut semantics) {
        Ok(first_round) => (semantics.observed.into_facts(semantics.store, first_round), None),
        Err(halt) => (Facts::nothing_known(code, limits), Some(halt)),
    };
    Solution { facts, visited: Some(engine.states()), halt }
}
