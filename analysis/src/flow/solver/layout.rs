//! What the solver decides about a program before it runs: above all, where variables live.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::flow::primitives::{Control, Model, Primitive, Signature};
use crate::ir::{Code, ExprId, ExprKind, LambdaId, LambdaRole, RecordTypeId, VariableId};

pub(super) struct Layout {
    pub variables: IndexVec<VariableId, Home>,
    pub lambdas: IndexVec<LambdaId, Plan>,
    pub top_level_cells: usize,
    /// Whether the program installs a handler. If not, what is raised need not follow the calls.
    pub catches: bool,
    /// The record types whose definitions may run more than once.
    pub generative: FxHashSet<RecordTypeId>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Home {
    /// Its cell among its owner's. One that is neither captured nor assigned needs none.
    pub cell: Option<u32>,
    /// Its cell is written once, so no reader needs waking once it holds something.
    pub is_settled: bool,
    /// A test of it still holds at later references.
    pub can_narrow: bool,
    /// The expression that a `let` bound it to, so that a test of it is a test of that too.
    pub origin: Option<ExprId>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Plan {
    pub cells: u32,
    /// It has variables that are assigned, which equal arguments are no reason to share.
    pub has_state: bool,
    /// If it is a predicate, the first of two cells for each parameter: the values for which it may
    /// be true, and those for which it may be false.
    pub verdicts: Option<u32>,
    /// If it is built in, what it checks before it does anything.
    pub checks: Option<&'static Signature>,
}

impl Layout {
    pub fn of(code: &Code) -> Layout {
        let (program, structure) = (&code.program, &code.structure);
        let mut layout = Layout {
            variables: IndexVec::with_capacity(program.variables.len()),
            lambdas: index_vec![Plan::default(); program.lambdas.len()],
            top_level_cells: 0,
            catches: false,
            generative: FxHashSet::default(),
        };
        let reenters = layout.scan(code);
        for (id, usage) in structure.variables.iter_enumerated() {
            let initial = usage.initial.map(|expr| &program.exprs[expr].kind);
            let is_fixed = matches!(
                initial,
                Some(
                    ExprKind::Lambda(_)
                        | ExprKind::Constant(_)
                        | ExprKind::Builtin(_)
                        | ExprKind::Record(_)
                )
            );
            let needs_cell =
                usage.is_captured || usage.is_assigned || program.variables[id].escapes;
            let cell = match usage.owner {
                None => Some(next(&mut layout.top_level_cells) as u32),
                Some(owner) => {
                    let plan = &mut layout.lambdas[owner];
                    plan.has_state |= usage.is_assigned;
                    plan.cells += u32::from(needs_cell);
                    needs_cell.then(|| plan.cells - 1)
                }
            };
            // A continuation that re-enters a definition assigns its variable.
            let may_be_redefined = reenters && usage.is_defined && !is_fixed;
            let can_narrow = !usage.is_assigned && !may_be_redefined;
            layout.variables.push(Home {
                cell,
                is_settled: is_fixed && !usage.is_assigned,
                can_narrow,
                origin: usage.initial.filter(|_| !usage.is_defined),
            });
        }
        for (id, lambda) in program.lambdas.iter_enumerated() {
            let (plan, count) = (&mut layout.lambdas[id], lambda.formals.required.len());
            plan.checks = Primitive::checks_of(lambda);
            let is_plain =
                lambda.next_clause.is_none() && lambda.formals.variables().count() == count;
            if is_plain && lambda.is_named_as_predicate() {
                plan.verdicts = Some(plan.cells);
                plan.cells += 2 * count as u32;
            }
        }
        layout
    }

    /// Notes handlers and local record types, and tells whether continuations are captured.
    fn scan(&mut self, code: &Code) -> bool {
        let mut reenters = false;
        let mut seen = FxHashSet::default();
        for (id, expr) in code.program.exprs.iter_enumerated() {
            match &expr.kind {
                &ExprKind::Builtin(builtin) if seen.insert((builtin.name, builtin.family)) => {
                    match Primitive::of(builtin).map(|primitive| &primitive.definition().model) {
                        Some(Model::Control(Control::Try | Control::WithExceptionHandler)) => {
                            self.catches = true
                        }
                        Some(Model::Control(Control::CallWithContinuation)) => reenters = true,
                        _ => {}
                    }
                }
                ExprKind::Record(procedure) => {
                    let owner = code.structure.exprs[id].owner;
                    if owner
                        .is_some_and(|owner| code.program.lambdas[owner].role != LambdaRole::Form)
                    {
                        self.generative.insert(procedure.record_type);
                    }
                }
                _ => {}
            }
        }
        reenters
    }
}

fn next(counter: &mut usize) -> usize {
    *counter += 1;
    *counter - 1
}
