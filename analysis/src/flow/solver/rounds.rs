//! The order of the work: first what the program's roots reach, then the rest of its text.

use index_vec::IndexVec;

use super::Solver;
use super::contexts::Context;
use crate::flow::{
    ActivationId, Cause, CauseId, CellId, Entry, Parameters, Place, Procedure, Round, SetId,
};
use crate::ir::{ExprKind, LambdaId, Provenance};

impl Solver<'_> {
    /// Solves the program. If it took a second round, this gives the cells as the first left them.
    pub(super) fn run_rounds(&mut self) -> Option<IndexVec<CellId, SetId>> {
        let program = self.program;
        for (variable, usage) in self.structure.variables.iter_enumerated() {
            if usage.owner.is_none() {
                self.open_to_outside(variable, None);
            }
        }
        for &form in &program.linked {
            if !self.run_form(form) {
                self.abandon_definitions(form);
            }
        }
        let mut first_round_cells = None;
        for &form in &program.forms {
            if !self.run_form(form) && self.is_blocking(form) {
                first_round_cells = first_round_cells.or_else(|| Some(self.begin_second_round()));
                self.abandon_definitions(form);
            }
        }
        self.settle();
        let mut looked_at = 0;
        loop {
            let uncalled = self.uncalled_closures(&mut looked_at);
            if uncalled.is_empty() || self.has_stopped {
                break;
            }
            first_round_cells = first_round_cells.or_else(|| Some(self.begin_second_round()));
            self.enter_uncalled(&uncalled);
        }
        self.close_round();
        first_round_cells
    }

    /// Lets unknown code call one clause of a closure.
    pub(super) fn enter_from_unknown(
        &mut self,
        lambda: LambdaId,
        environment: ActivationId,
        cause: CauseId,
    ) {
        let key = (lambda, environment, Context::Unknown);
        if self.contexts.contains_key(&key) {
            return;
        }
        let code = &self.program.lambdas[lambda];
        let place =
            Place::new(code.body, self.graph.activations.next_idx()).part(UNKNOWN_REST_PART);
        let parameters = self.store.bind_unknown(&code.formals, cause, place);
        let activation =
            self.add_activation(lambda, Some(environment), Entry::Unknown(cause), parameters);
        self.states[activation].context = Context::Unknown;
        self.graph.activations[activation].anchor = self.graph.activations[environment].anchor;
        self.contexts.insert(key, activation);
        self.store.expose(self.states[activation].result, cause);
        // The caller may have a handler, which sees what is raised and may resume with anything.
        self.store.expose(self.states[activation].raises, cause);
        let unknown = self.store.singleton(crate::flow::Value::Unknown(cause));
        self.store.write(self.resumptions, unknown);
    }

    /// Evaluates a top-level form, and tells whether it can return.
    fn run_form(&mut self, form: LambdaId) -> bool {
        let activation = self.add_activation(form, None, Entry::Form, Parameters::new());
        self.bring_up_to_date(activation);
        let result = self.states[activation].result;
        if self.store.peek(result).is_empty() {
            self.settle();
        }
        !self.store.peek(result).is_empty()
    }

    /// A last form that defines nothing keeps nothing from running.
    fn is_blocking(&self, form: LambdaId) -> bool {
        let body = &self.program.exprs[self.program.lambdas[form].body].kind;
        self.program.forms.last() != Some(&form)
            || matches!(body, ExprKind::Define { .. } | ExprKind::Block { .. })
    }

    /// Gives `unknown` to the top-level variables that a form which cannot return leaves unset.
    fn abandon_definitions(&mut self, form: LambdaId) {
        for variable in self.program.definitions(form) {
            let is_top_level = self.structure.variables[variable].owner.is_none();
            if let Some(cell) = self.cell_of(variable, None).filter(|_| is_top_level)
                && self.store.peek(cell).is_empty()
            {
                let unknown = self.store.unknown(Cause::Undefined(variable));
                self.store.write(cell, unknown);
            }
        }
    }

    /// The clauses of the program's own that nothing has called, in each closure made since the
    /// first `looked_at` procedures. Those that nothing refers to come first, then later ones
    /// before earlier ones: callers tend to follow their helpers, which then get real arguments.
    fn uncalled_closures(&self, looked_at: &mut usize) -> Vec<(LambdaId, ActivationId)> {
        let mut uncalled = Vec::new();
        for (_, procedure) in self.store.procedures().skip(*looked_at) {
            *looked_at += 1;
            let Procedure::Closure { lambda, environment } = procedure else { continue };
            let source = self.program.lambdas[lambda].source;
            if source.provenance != Provenance::Library && self.is_in_own_form(lambda) {
                let clauses = self.program.clauses(lambda);
                let clauses = clauses.filter(|&clause| self.graph.of_lambda[clause].is_empty());
                uncalled.extend(clauses.map(|clause| (clause, environment)));
            }
        }
        uncalled.sort_by_cached_key(|&(lambda, _)| {
            let start = self.program.lambdas[lambda].source.span.start;
            (self.is_referred_to_elsewhere(lambda), std::cmp::Reverse(start), lambda)
        });
        uncalled
    }

    fn is_in_own_form(&self, lambda: LambdaId) -> bool {
        let form = self.structure.enclosing(lambda).last().unwrap_or(lambda);
        self.graph.of_lambda[form]
            .first()
            .is_some_and(|it| it.index() >= self.first_own_activation())
    }

    fn first_own_activation(&self) -> usize {
        let first = self.program.forms.first().and_then(|&form| self.graph.of_lambda[form].first());
        first.map_or(usize::MAX, |activation| activation.index())
    }

    fn is_referred_to_elsewhere(&self, lambda: LambdaId) -> bool {
        let parent =
            self.structure.lambdas[lambda].expr.and_then(|expr| self.structure.exprs[expr].parent);
        match parent.map(|parent| &self.program.exprs[parent].kind) {
            Some(ExprKind::Define { formals, .. }) => formals
                .variables()
                .any(|variable| self.structure.variables[variable].references > 0),
            _ => true,
        }
    }

    fn enter_uncalled(&mut self, uncalled: &[(LambdaId, ActivationId)]) {
        for closures in uncalled.chunk_by(|one, other| one.0 == other.0) {
            let lambda = closures[0].0;
            if self.graph.of_lambda[lambda].is_empty() {
                let cause = self.store.intern_cause(Cause::Uncalled(lambda));
                closures.iter().for_each(|&(_, environment)| {
                    self.enter_from_unknown(lambda, environment, cause)
                });
                self.settle();
            }
        }
    }

    fn begin_second_round(&mut self) -> IndexVec<CellId, SetId> {
        self.settle();
        self.close_round();
        self.graph.begin_second_round();
        self.store.snapshot()
    }

    /// Copies into the graph what so far only the store knows.
    fn close_round(&mut self) {
        for (variable, usage) in self.structure.variables.iter_enumerated() {
            let owners = usage.owner.map_or(1, |owner| self.graph.of_lambda[owner].len());
            for index in (0..owners).filter(|_| self.layout.variables[variable].cell.is_some()) {
                let owner = usage.owner.map(|owner| self.graph.of_lambda[owner][index]);
                let values = self.cell_of(variable, owner).map(|cell| self.store.peek(cell));
                if let Some(values) = values.filter(|values| !values.is_empty()) {
                    self.graph.record_variable(owner, variable, values);
                }
            }
        }
        if self.graph.round() == Round::First {
            self.graph.calls.iter_mut().for_each(|edge| edge.first_callee = Some(edge.callee));
        }
    }
}

/// Keeps the rest list that unknown code passes apart from what the body's own expression makes.
const UNKNOWN_REST_PART: usize = 255;
