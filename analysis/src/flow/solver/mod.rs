//! The default analysis: a pushdown flow analysis that also keeps captured variables apart.
//!
//! The unit is an activation: a lambda in a context. As in "Pushdown Control-Flow Analysis for
//! Free", it is also the address of its continuations, so a result goes back only to the calls that
//! entered it. As in Big CFA2, a whole body is evaluated at a time. It is evaluated again only when
//! a cell that it read has grown.
//!
//! Guarantee: every value that a run produces is in the flow set, or the set holds `unknown`.
//!
//! Budgets: [`contexts`] bounds the activations of each lambda. If the steps run out all the same,
//! the program is solved again with one context a closure, and failing that all is `unknown`.
//!
//! Gaps: an assigned variable or a field holds all that it ever holds, whatever the order.

mod calls;
mod conditions;
mod contexts;
mod control;
mod eval;
mod layout;
mod rounds;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use self::conditions::Narrowing;
use self::contexts::{CallKey, Context, ContextKey};
use self::layout::Layout;
use super::{ActivationId, CellId, Facts, Graph, Jump, Parameters, Precision, SetId, Stop, Store};
use crate::ir::{Code, ExprId, LambdaId, Program, Structure};
use crate::limits::{Cancellation, Cancelled, Limits};

/// Finds the flow sets of a program.
pub(crate) fn solve(
    code: &Code,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Facts, Cancelled> {
    let layout = Layout::of(code, limits);
    for precision in [Precision::Full, Precision::Coarse] {
        let mut solver = Solver::new(code, &layout, limits, cancellation, precision);
        let first_round_cells = solver.run_rounds();
        cancellation.check()?;
        if !solver.has_stopped {
            return Ok(Facts::new(code, solver.store, solver.graph, first_round_cells, precision));
        }
    }
    Ok(Facts::nothing_known(code, limits))
}

struct Solver<'a> {
    program: &'a Program,
    structure: &'a Structure,
    layout: &'a Layout,
    cancellation: &'a Cancellation,
    precision: Precision,
    store: Store,
    graph: Graph,
    states: IndexVec<ActivationId, State>,

    contexts: FxHashMap<ContextKey, ActivationId>,
    /// How many contexts each lambda has been given from its budget.
    spent: IndexVec<LambdaId, u32>,
    /// The index of each call's edge in the graph, and whether it closes a recursion.
    edges: FxHashMap<CallKey, (usize, bool)>,
    jumps: FxHashSet<Jump>,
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

    /// The activation under evaluation, and how many others wait for it on the host's stack.
    current: ActivationId,
    depth: usize,
    queue: Vec<ActivationId>,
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
}

impl<'a> Solver<'a> {
    fn new(
        code: &'a Code,
        layout: &'a Layout,
        limits: &Limits,
        cancellation: &'a Cancellation,
        precision: Precision,
    ) -> Solver<'a> {
        let program = &*code.program;
        let mut limits = limits.clone();
        if precision == Precision::Coarse {
            limits.objects_per_set = limits.objects_per_set.min(2);
            limits.constants_per_set = limits.constants_per_set.min(2);
            limits.symbols_per_set = limits.symbols_per_set.min(2);
        }
        let mut store = Store::new(code.program.clone(), &limits);
        Solver {
            program,
            structure: &code.structure,
            layout,
            cancellation,
            precision,
            graph: Graph::new(code),
            states: IndexVec::new(),
            contexts: FxHashMap::default(),
            spent: index_vec![0; program.lambdas.len()],
            edges: FxHashMap::default(),
            jumps: FxHashSet::default(),
            constants: index_vec![SetId::EMPTY; program.exprs.len()],
            narrowing: Narrowing::new(program),
            stop: None,
            top_level: store.new_cells(layout.top_level_cells),
            uncaught: store.new_cells(1),
            resumptions: store.new_cells(1),
            failure: store.general(super::Kinds::OTHER),
            current: ActivationId::from_raw(0),
            depth: 0,
            queue: Vec::new(),
            step_limit: limits.solver_steps
                + limits.solver_steps_per_node * program.exprs.len() as u64,
            has_stopped: false,
            store,
        }
    }

    /// Evaluates activations until none is stale. Callees come first, as they are younger.
    fn settle(&mut self) {
        while !self.has_stopped {
            self.collect_woken();
            if self.queue.is_empty() {
                let Some((lambda, environment, cause)) = self.store.next_escaped_closure() else {
                    return;
                };
                for clause in self.program.clauses(lambda) {
                    self.enter_from_unknown(clause, environment, cause);
                }
            }
            let mut batch = std::mem::take(&mut self.queue);
            batch.sort_unstable_by(|one, other| other.cmp(one));
            for activation in batch {
                self.bring_up_to_date(activation);
            }
        }
    }

    /// Evaluates an activation while it is stale, unless that is under way or must wait.
    ///
    /// Doing so at the call saves evaluating a body again for each call in it.
    fn bring_up_to_date(&mut self, activation: ActivationId) {
        if self.states[activation].is_running || self.depth >= self.store.limits().nested_calls {
            return;
        }
        self.collect_woken();
        while self.states[activation].is_stale && !self.must_stop() {
            let caller = std::mem::replace(&mut self.current, activation);
            let state = &mut self.states[activation];
            (state.is_stale, state.is_running) = (false, true);
            self.depth += 1;
            self.store.begin_reading(activation.index());
            self.evaluate_body();
            self.store.resume_reading(caller.index());
            self.depth -= 1;
            self.states[activation].is_running = false;
            self.current = caller;
            self.collect_woken();
        }
    }

    fn collect_woken(&mut self) {
        while let Some(reader) = self.store.next_woken() {
            self.make_stale(reader.into());
        }
    }

    fn make_stale(&mut self, activation: ActivationId) {
        if !std::mem::replace(&mut self.states[activation].is_stale, true) {
            self.queue.push(activation);
        }
    }

    fn must_stop(&mut self) -> bool {
        self.has_stopped |=
            self.store.steps > self.step_limit || self.cancellation.check().is_err();
        self.has_stopped
    }
}
