//! Evaluates one activation's body over abstract values.
//!
//! An empty set means that the expression does not return, so what follows it is not reached.

use smallvec::SmallVec;

use super::Solver;
use crate::flow::{ActivationId, Cause, CellId, Kinds, Place, Point, Procedure, Round, SetId};
use crate::ir::{ExprId, ExprKind, Formals, Opaque, VariableId};
use crate::limits::with_stack;

impl Solver<'_> {
    pub(super) fn evaluate_body(&mut self) {
        let lambda = &self.program.lambdas[self.graph.activations[self.current].lambda];
        let mark = self.narrowing.mark();
        if self.bind_parameters(&lambda.formals) {
            let result = match self.verdicts(self.current) {
                Some(cells) => self.eval_predicate(lambda, cells),
                None => self.eval(lambda.body),
            };
            self.store.write(self.states[self.current].result, result);
        }
        self.narrowing.undo(mark);
    }

    /// Evaluates an expression. What it learns of variables stays noted, for the code after it.
    #[inline]
    pub(super) fn eval(&mut self, expr: ExprId) -> SetId {
        let result = match &self.program.exprs[expr].kind {
            &ExprKind::Variable(variable) => self.variable(variable),
            ExprKind::Constant(_) | ExprKind::Builtin(_) | ExprKind::Record(_) => {
                self.constant(expr)
            }
            kind => with_stack(|| self.eval_compound(expr, kind)),
        };
        self.record(expr, result)
    }

    /// Evaluates one of several operands, which must learn nothing from each other: their order is
    /// the implementation's choice.
    #[inline]
    pub(super) fn operand(&mut self, expr: ExprId) -> SetId {
        let result = self.eval_apart(expr);
        self.store.single(result)
    }

    #[inline]
    pub(super) fn record(&mut self, expr: ExprId, result: SetId) -> SetId {
        self.store.steps += 1;
        self.graph.record(self.here(expr), result);
        result
    }

    #[inline]
    pub(super) fn here(&self, expr: ExprId) -> Point {
        Point { activation: self.current, expr }
    }

    pub(super) fn place(&self, site: ExprId) -> Place {
        Place::new(site, self.current)
    }

    /// The values that a variable has at this point.
    pub(super) fn variable(&mut self, variable: VariableId) -> SetId {
        if let Some(narrowed) = self.narrowing.get(self.current, variable) {
            return narrowed;
        }
        let home = self.layout.variables[variable];
        if home.cell.is_none() {
            return self
                .graph
                .variable(Some(self.current), variable, Round::Second)
                .unwrap_or(SetId::EMPTY);
        }
        let Some(cell) = self.cell_in_scope(variable) else { return SetId::EMPTY };
        match self.store.peek(cell) {
            known if home.is_settled && !known.is_empty() => known,
            _ => self.store.read(cell),
        }
    }

    pub(super) fn bind(&mut self, variable: VariableId, set: SetId) {
        match self.cell_in_scope(variable) {
            Some(cell) => {
                self.store.write(cell, set);
                if self.program.variables[variable].escapes
                    && self.structure.variables[variable].owner.is_some()
                {
                    self.open_to_outside(variable, self.owner_in_scope(variable));
                }
            }
            None => self.graph.record_variable(Some(self.current), variable, set),
        }
    }

    /// Binds the variables of a `Let`, and tells whether its body is reached.
    pub(super) fn bind_all(&mut self, expr: ExprId, bindings: &[(Formals, ExprId)]) -> bool {
        let results: SmallVec<[SetId; 4]> =
            bindings.iter().map(|&(_, value)| self.eval_apart(value)).collect();
        !results.contains(&SetId::EMPTY)
            && bindings
                .iter()
                .zip(results)
                .all(|((formals, _), result)| self.bind_result(expr, formals, result))
    }

    /// A variable's cell in its owner's activation, or at the top level.
    pub(super) fn cell_of(
        &self,
        variable: VariableId,
        owner: Option<ActivationId>,
    ) -> Option<CellId> {
        let first = owner.map_or(self.top_level, |owner| self.states[owner].result + 1);
        Some(first + self.layout.variables[variable].cell? as usize)
    }

    /// Lets other modules read or assign a variable, if they can.
    pub(super) fn open_to_outside(&mut self, variable: VariableId, owner: Option<ActivationId>) {
        let declared = &self.program.variables[variable];
        let Some(cell) = self.cell_of(variable, owner) else { return };
        if declared.assigned_outside {
            let unknown = self.store.unknown(Cause::AssignedOutside(variable));
            self.store.write(cell, unknown);
        }
        if declared.escapes || declared.assigned_outside {
            let cause = self.store.intern_cause(Cause::Exported(variable));
            self.store.expose(cell, cause);
        }
    }

    fn eval_apart(&mut self, expr: ExprId) -> SetId {
        let mark = self.narrowing.mark();
        let result = self.eval(expr);
        self.narrowing.undo(mark);
        result
    }

    fn eval_compound(&mut self, expr: ExprId, kind: &ExprKind) -> SetId {
        match kind {
            &ExprKind::Lambda(lambda) => {
                self.store.procedure_set(Procedure::Closure { lambda, environment: self.current })
            }
            ExprKind::Call(call) => self.eval_call(expr, call),
            &ExprKind::If { test, then, otherwise } => self.eval_if(test, then, otherwise),
            &ExprKind::Assign { variable, value } => {
                let value = self.operand(value);
                if let Some(cell) = self.cell_in_scope(variable) {
                    self.store.write(cell, value);
                }
                if value.is_empty() { value } else { SetId::VOID }
            }
            ExprKind::Let { bindings, body } => {
                if self.enter_let(expr, bindings, *body) {
                    self.eval(*body)
                } else {
                    SetId::EMPTY
                }
            }
            ExprKind::Block { steps, .. } => {
                let mut result = SetId::VOID;
                for &step in steps {
                    result = self.eval(step);
                    if result.is_empty() {
                        break;
                    }
                }
                result
            }
            ExprKind::Define { formals, value } => {
                let result = self.eval(*value);
                if !result.is_empty() && self.bind_result(expr, formals, result) {
                    SetId::VOID
                } else {
                    SetId::EMPTY
                }
            }
            ExprKind::Opaque(opaque) => self.eval_opaque(expr, opaque),
            ExprKind::Constant(_)
            | ExprKind::Builtin(_)
            | ExprKind::Record(_)
            | ExprKind::Variable(_) => self.eval(expr),
        }
    }

    pub(super) fn constant(&mut self, expr: ExprId) -> SetId {
        if self.constants[expr].is_empty() {
            self.constants[expr] = self.store.invariant_value(expr);
        }
        self.constants[expr]
    }

    fn eval_opaque(&mut self, expr: ExprId, opaque: &Opaque) -> SetId {
        let cause = self.store.intern_cause(Cause::Opaque(expr));
        let unknown = self.store.unknown(Cause::Opaque(expr));
        for &variable in opaque.reads.iter().chain(&opaque.assigns) {
            if let Some(cell) = self.cell_in_scope(variable) {
                self.store.expose(cell, cause);
            }
        }
        for &variable in &opaque.assigns {
            if let Some(cell) = self.cell_in_scope(variable) {
                self.store.write(cell, unknown);
            }
        }
        for &part in &opaque.parts {
            let result = self.eval_apart(part);
            self.store.escape(result, Cause::Opaque(expr));
        }
        let raises = self.states[self.current].raises;
        self.store.write(raises, unknown);
        if !opaque.parts.is_empty() {
            // The form may put a handler around its parts.
            self.store.expose(raises, cause);
            self.store.write(self.resumptions, unknown);
        }
        unknown
    }

    /// Binds the parameters, running the defaults that are called for. It tells whether all return.
    fn bind_parameters(&mut self, formals: &Formals) -> bool {
        let parameters = self.states[self.current].parameters.clone();
        let optional =
            formals.optional.iter().map(|formal| (formal.variable, Some(formal.default)));
        let keywords = formals.keywords.iter().map(|formal| (formal.variable, formal.default));
        for (&variable, &set) in formals.required.iter().zip(&parameters) {
            self.bind(variable, set);
        }
        if let (Some(rest), Some(&set)) = (formals.rest, parameters.last()) {
            self.bind(rest, set);
        }
        for ((variable, default), &given) in
            optional.chain(keywords).zip(&parameters[formals.required.len()..])
        {
            let mut set = self.store.exclude(given, Kinds::ABSENT);
            if let Some(default) = default.filter(|_| set != given) {
                let default = self.operand(default);
                set = self.store.join(set, default);
            }
            if set.is_empty() {
                return false;
            }
            self.bind(variable, set);
        }
        true
    }

    /// Binds formals to the values of a result, and tells whether they can take them.
    fn bind_result(&mut self, site: ExprId, formals: &Formals, result: SetId) -> bool {
        if let Some(variable) = formals.as_single() {
            let value = self.store.single(result);
            self.bind(variable, value);
            return !value.is_empty();
        }
        self.store.write(self.states[self.current].raises, self.failure);
        let Some(all) = self.store.bind_values(formals, result, self.place(site)) else {
            return false;
        };
        formals.variables().zip(all).for_each(|(variable, set)| self.bind(variable, set));
        true
    }

    fn owner_in_scope(&self, variable: VariableId) -> Option<ActivationId> {
        self.graph.enclosing(self.current, self.structure.variables[variable].owner?)
    }

    #[inline]
    fn cell_in_scope(&self, variable: VariableId) -> Option<CellId> {
        self.layout.variables[variable].cell?;
        match self.structure.variables[variable].owner {
            None => self.cell_of(variable, None),
            Some(owner) => self.cell_of(variable, Some(self.graph.enclosing(self.current, owner)?)),
        }
    }
}
