//! What can be read off a program's shape: parents, owners, captures and assignments.

use index_vec::{IndexVec, index_vec};

use super::{ExprId, ExprKind, Formals, LambdaId, Program, VariableId};

#[derive(Debug)]
pub(crate) struct Structure {
    pub exprs: IndexVec<ExprId, ExprPlace>,
    pub variables: IndexVec<VariableId, VariableUse>,
    pub lambdas: IndexVec<LambdaId, LambdaPlace>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ExprPlace {
    /// The expression around this one. A lambda's body and defaults have none.
    pub parent: Option<ExprId>,
    /// The innermost lambda around it. An expression that no form reaches has none.
    pub owner: Option<LambdaId>,
    /// Whether its value is its owner's result.
    pub is_tail: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct VariableUse {
    /// The lambda in whose activation the variable is bound. A top-level variable has none.
    pub owner: Option<LambdaId>,
    /// The `Let` or `Block` that binds it. A parameter or top-level variable has none.
    pub binder: Option<ExprId>,
    /// The expression that gives it its first value, where it is bound alone.
    pub initial: Option<ExprId>,
    /// It may change: by `set!`, a second definition, an opaque form, or outside code.
    pub is_assigned: bool,
    /// A lambda other than its owner uses it.
    pub is_captured: bool,
    /// A `Define` initialises it.
    pub is_defined: bool,
    /// How many expressions read it, opaque forms included.
    pub references: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct LambdaPlace {
    /// The expression that makes its closures. A top-level form has none.
    pub expr: Option<ExprId>,
    /// The lambda around it.
    pub parent: Option<LambdaId>,
    /// The number of expressions that it owns.
    pub size: u32,
}

impl Structure {
    pub(super) fn of(program: &Program) -> Structure {
        let mut structure = Structure {
            exprs: index_vec![ExprPlace::default(); program.exprs.len()],
            variables: index_vec![VariableUse::default(); program.variables.len()],
            lambdas: index_vec![LambdaPlace::default(); program.lambdas.len()],
        };
        for (id, variable) in program.variables.iter_enumerated() {
            structure.variables[id].is_assigned = variable.assigned_outside;
        }
        let mut pending = Vec::new();
        for &form in program.linked.iter().chain(&program.forms) {
            structure.enter(program, form, &mut pending);
        }
        // A binder is visited before anything in its scope, so owners are known at each use.
        while let Some(expr) = pending.pop() {
            structure.visit(program, expr, &mut pending);
        }
        structure
    }

    /// The lambda that a variable always holds once it is initialised, if its definition shows one.
    pub fn known_lambda(&self, program: &Program, variable: VariableId) -> Option<LambdaId> {
        let usage = &self.variables[variable];
        match program.exprs[usage.initial.filter(|_| !usage.is_assigned)?].kind {
            ExprKind::Lambda(lambda) => Some(lambda),
            _ => None,
        }
    }

    /// A lambda, then those around it, out to its top-level form.
    pub fn enclosing(&self, lambda: LambdaId) -> impl Iterator<Item = LambdaId> + '_ {
        std::iter::successors(Some(lambda), |&inner| self.lambdas[inner].parent)
    }

    fn enter(&mut self, program: &Program, id: LambdaId, pending: &mut Vec<ExprId>) {
        let lambda = &program.lambdas[id];
        for variable in lambda.formals.variables() {
            self.variables[variable].owner = Some(id);
        }
        for expr in lambda.formals.defaults().chain([lambda.body]) {
            self.exprs[expr] =
                ExprPlace { parent: None, owner: Some(id), is_tail: expr == lambda.body };
            pending.push(expr);
        }
    }

    fn visit(&mut self, program: &Program, expr: ExprId, pending: &mut Vec<ExprId>) {
        let ExprPlace { owner, is_tail, .. } = self.exprs[expr];
        let kind = &program.exprs[expr].kind;
        if let Some(owner) = owner {
            self.lambdas[owner].size += 1;
        }
        kind.for_each_child(|child| {
            let is_tail = is_tail && gives_value_to(child, kind);
            self.exprs[child] = ExprPlace { parent: Some(expr), owner, is_tail };
            pending.push(child);
        });
        match kind {
            &ExprKind::Variable(variable) => self.used(variable, owner).references += 1,
            &ExprKind::Assign { variable, .. } => self.used(variable, owner).is_assigned = true,
            &ExprKind::Lambda(first) => {
                for clause in program.clauses(first) {
                    self.lambdas[clause].expr = Some(expr);
                    self.lambdas[clause].parent = owner;
                    self.enter(program, clause, pending);
                }
            }
            ExprKind::Let { bindings, .. } => {
                for (formals, value) in bindings {
                    self.declare(formals.variables(), expr);
                    self.initialise(formals, *value);
                }
            }
            ExprKind::Block { variables, .. } => self.declare(variables.iter().copied(), expr),
            ExprKind::Define { formals, value } => {
                self.initialise(formals, *value);
                for variable in formals.variables() {
                    let usage = self.used(variable, owner);
                    usage.is_assigned |= usage.is_defined;
                    usage.is_defined = true;
                }
            }
            ExprKind::Opaque(opaque) => {
                for &variable in opaque.reads.iter().chain(&opaque.assigns) {
                    // The form may read it at any later time, as a closure would.
                    let usage = &mut self.variables[variable];
                    usage.references += 1;
                    usage.is_captured = true;
                }
                opaque
                    .assigns
                    .iter()
                    .for_each(|&variable| self.variables[variable].is_assigned = true);
            }
            _ => {}
        }
    }

    fn declare(&mut self, variables: impl Iterator<Item = VariableId>, binder: ExprId) {
        for variable in variables {
            self.variables[variable].owner = self.exprs[binder].owner;
            self.variables[variable].binder = Some(binder);
        }
    }

    fn initialise(&mut self, formals: &Formals, value: ExprId) {
        if let Some(variable) = formals.as_single() {
            self.variables[variable].initial = Some(value);
        }
    }

    fn used(&mut self, variable: VariableId, user: Option<LambdaId>) -> &mut VariableUse {
        let usage = &mut self.variables[variable];
        usage.is_captured |= usage.owner != user;
        usage
    }
}

/// Whether the value of `child` is that of its parent, whose kind is given.
pub(crate) fn gives_value_to(child: ExprId, parent: &ExprKind) -> bool {
    match parent {
        ExprKind::If { test, .. } => child != *test,
        ExprKind::Let { body, .. } => child == *body,
        ExprKind::Block { steps, .. } => steps.last() == Some(&child),
        _ => false,
    }
}
