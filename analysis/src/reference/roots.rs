//! Where a machine starts: the top-level forms in order, and the closures that escape.
//!
//! As in the default analysis, a second round goes on past forms that cannot return, and tries the
//! procedures that nothing calls.

use super::anf::{Control, Origin};
use super::observed::FirstRound;
use super::semantics::Semantics;
use super::{Engine, Halt};
use crate::flow::{Cause, CauseId, ContextId, Entry, Procedure, Value};
use crate::ir::{LambdaId, Provenance};

/// Runs a machine to its fixed point. If that took a second round, this gives the first.
pub(super) fn run(
    engine: &mut dyn Engine,
    semantics: &mut Semantics,
) -> Result<Option<FirstRound>, Halt> {
    let program = semantics.store.program().clone();
    let mut roots = Roots { engine, semantics, first_round: None };
    for (index, &form) in program.linked.iter().chain(&program.forms).enumerate() {
        roots.semantics.observed.enter(form, Entry::Form);
        let root = roots.semantics.root(Origin::Clause(form), &[]);
        roots.engine.start(roots.semantics, root);
        roots.settle(Some(form))?;
        if !roots.semantics.observed.has_returned(form) {
            if index >= program.linked.len() {
                roots.begin_second_round();
            }
            for variable in program.definitions(form) {
                if roots.semantics.observed.is_unset_at_top_level(variable) {
                    roots.semantics.give_unknown(variable, Cause::Undefined(variable));
                }
            }
        }
    }
    roots.settle(None)?;
    while let Some((clause, closure)) = roots.last_uncalled() {
        roots.begin_second_round();
        let cause = roots.semantics.store.intern_cause(Cause::Uncalled(clause));
        roots.call_from_outside(clause, closure, cause);
        roots.settle(None)?;
    }
    Ok(roots.first_round)
}

struct Roots<'a> {
    engine: &'a mut dyn Engine,
    semantics: &'a mut Semantics,
    first_round: Option<FirstRound>,
}

impl Roots<'_> {
    /// Runs until nothing changes, or until a form is seen to return.
    fn settle(&mut self, form: Option<LambdaId>) -> Result<(), Halt> {
        let program = self.semantics.store.program().clone();
        loop {
            let mut has_worked = self.engine.run(self.semantics)?;
            self.semantics.check_budget()?;
            while let Some((first, environment, cause)) =
                self.semantics.store.next_escaped_closure()
            {
                program
                    .clauses(first)
                    .for_each(|clause| self.call_from_outside(clause, (first, environment), cause));
                has_worked = true;
            }
            if !has_worked || form.is_some_and(|form| self.semantics.observed.has_returned(form)) {
                return Ok(());
            }
        }
    }

    fn call_from_outside(
        &mut self,
        clause: LambdaId,
        (lambda, environment): (LambdaId, ContextId),
        cause: CauseId,
    ) {
        let store = &mut self.semantics.store;
        let origin =
            Origin::Control(Control::CallFromOutside, store.program().lambdas[clause].body);
        let parameters = [
            store.procedure_set(Procedure::Closure { lambda, environment }),
            store.singleton(Value::Unknown(cause)),
        ];
        let root = self.semantics.root(origin, &parameters);
        self.engine.start(self.semantics, root);
    }

    /// A clause of the program's own that nothing has called, and a closure of it. Callers tend to
    /// follow their helpers, which so get real arguments.
    fn last_uncalled(&mut self) -> Option<(LambdaId, (LambdaId, ContextId))> {
        let Semantics { store, observed, .. } = &mut *self.semantics;
        store.steps += store.procedures().count() as u64 / 4;
        let program = store.program();
        let closures = store.procedures().filter_map(|(_, procedure)| match procedure {
            Procedure::Closure { lambda, environment } => Some((lambda, environment)),
            _ => None,
        });
        let is_uncalled = |clause: LambdaId| {
            let source = program.lambdas[clause].source;
            !observed.has_entered(clause)
                && source.provenance != Provenance::Library
                && program.owns(source.span)
        };
        closures
            .filter_map(|closure| {
                Some((program.clauses(closure.0).find(|&clause| is_uncalled(clause))?, closure))
            })
            .last()
    }

    fn begin_second_round(&mut self) {
        let Semantics { store, observed, .. } = &*self.semantics;
        self.first_round.get_or_insert_with(|| FirstRound {
            observed: observed.clone(),
            cells: store.snapshot(),
        });
    }
}
