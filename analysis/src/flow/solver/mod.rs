//! The default analysis: a pushdown flow analysis that also keeps captured variables apart.
//!
//! The unit is an activation: a lambda in a context. As in "Pushdown Control-Flow Analysis for
//! Free", it is also the address of its continuations, so a result goes back only to the calls that
//! entered it. As in Big CFA2, a whole body is evaluated at a time. It is evaluated again only when
//! a cell that it read has grown.
//!
//! Guarantee: every value that a run produces is in the flow set, or the set holds `unknown`.
//!
//! Budgets: [`budgets`] bounds the activations of each lambda. If the steps run out all the same,
//! the program is solved again with fewer contexts, as [`Attempt`] says, and at last all is `unknown`.
//!
//! Gaps: an assigned variable or a field holds all that it ever holds, whatever the order.

mod budgets;
mod calls;
mod conditions;
mod contexts;
mod control;
mod crowds;
mod eval;
mod layout;
mod parts;
mod predicates;
mod rounds;
mod schedule;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use self::budgets::Budgets;
use self::conditions::Narrowing;
use self::contexts::{CallKey, Context, ContextKey};
use self::control::NestedRelay;
use self::crowds::Crowd;
use self::layout::Layout;
use self::schedule::Schedule;
use super::{
    ActivationId, CellId, Facts, Graph, Jump, Parameters, Point, Precision, SetId, Stop, Store,
};
use crate::ir::{Code, ExprId, Program, Structure};
use crate::limits::{Cancellation, Cancelled, Limits};

/// Finds the flow sets of a program.
pub(crate) fn solve(
    code: &Code,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Facts, Cancelled> {
    let layout = Layout::of(code);
    let mut earlier = None;
    for attempt in [Attempt::Hopeful, Attempt::Informed, Attempt::Coarse] {
        let mut solver = Solver::new(code, &layout, limits, cancellation, attempt);
        if let Some(earlier) = &earlier {
            solver.budgets.learn_from(earlier);
        }
        let first_round_cells = solver.run_rounds();
        cancellation.check()?;
        if !solver.has_stopped {
            let precision =
                if attempt == Attempt::Coarse { Precision::Coarse } else { Precision::Full };
            return Ok(Facts::new(code, solver.store, solver.graph, first_round_cells, precision));
        }
        earlier = Some(solver.budgets);
    }
    Ok(Facts::nothing_known(code, limits))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attempt {
    /// Every lambda starts with its budget. This takes a quarter of the steps at most.
    Hopeful,
    /// The lambdas that proved costly have one context a closure from the start.
    Informed,
    /// All have, and sets are smaller.
    Coarse,
}

struct Solver<'a> {
    program: &'a Program,
    structure: &'a Structure,
    layout: &'a Layout,
    cancellation: &'a Cancellation,
    attempt: Attempt,
    store: Store,
    graph: Graph,
    states: IndexVec<ActivationId, State>,

    contexts: FxHashMap<ContextKey, ActivationId>,
    budgets: Budgets<'a>,
    /// The index of each call's edge in the graph, and whether it closes a recursion.
    edges: FxHashMap<CallKey, (usize, bool)>,
    crowds: FxHashMap<Point, Crowd>,
    jumps: FxHashSet<Jump>,
    /// The results of relays that others apply, and the evaluation that last did.
    nested_relays: FxHashMap<NestedRelay, (CellId, Option<u64>)>,
    /// The values of the expressions that have the same one in every context.
    constants: IndexVec<ExprId, SetId>,
    narrowing: Narrowing,
    /// Why the call under evaluation may not return.
    stop: Option<Stop>,

    /// The first of the top-level variables' cells.
    top_level: CellId,
    /// What no handler of the program catches.
    uncaught: CellId,
    /// What handlers return to `raise-continuable`.
    resumptions: CellId,
    /// The error objects that built-in procedures raise.
    failure: SetId,

    /// The activation under evaluation.
    current: ActivationId,
    schedule: Schedule,
    step_limit: u64,
    has_stopped: bool,
}

/// What the solver keeps of an activation, beside the graph's [`super::Activation`].
struct State {
    context: Context,
    parameters: Parameters,
    /// The cell of its results. Those of its captured and assigned variables follow.
    result: CellId,
    /// Where what it raises goes.
    raises: CellId,
    /// The activation that first called it. The chain of these shows recursion.
    creator: Option<ActivationId>,
    /// How many calls, other than recursive ones, enter it.
    callers: u32,
    is_stale: bool,
    is_running: bool,
    /// The steps that its evaluations have taken, less those of its callees.
    work: u64,
}

impl<'a> Solver<'a> {
    fn new(
        code: &'a Code,
        layout: &'a Layout,
        limits: &Limits,
        cancellation: &'a Cancellation,
        attempt: Attempt,
    ) -> Solver<'a> {
        let program = &*code.program;
        let mut limits = limits.clone();
        if attempt == Attempt::Coarse {
            limits.objects_per_set = limits.objects_per_set.min(2);
            limits.constants_per_set = limits.constants_per_set.min(2);
            limits.symbols_per_set = limits.symbols_per_set.min(2);
        }
        let mut store = Store::new(code.program.clone(), &limits);
        store.enable_bundles();
        let steps = limits.solver_steps + limits.solver_steps_per_node * program.exprs.len() as u64;
        Solver {
            program,
            structure: &code.structure,
            layout,
            cancellation,
            attempt,
            graph: Graph::new(code),
            states: IndexVec::new(),
            contexts: FxHashMap::default(),
            budgets: Budgets::new(code, &limits),
            edges: FxHashMap::default(),
            crowds: FxHashMap::default(),
            jumps: FxHashSet::default(),
            nested_relays: FxHashMap::default(),
            constants: index_vec![SetId::EMPTY; program.exprs.len()],
            narrowing: Narrowing::new(program),
            stop: None,
            top_level: store.new_cells(layout.top_level_cells),
            uncaught: store.new_cells(1),
            resumptions: store.new_cells(1),
            failure: store.general(super::Kinds::OTHER),
            current: ActivationId::from_raw(0),
            schedule: Schedule::default(),
            step_limit: if attempt == Attempt::Hopeful { steps / 4 } else { steps },
            has_stopped: false,
            store,
        }
    }
}
