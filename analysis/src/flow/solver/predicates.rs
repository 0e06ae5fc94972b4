//! Lets the user's own predicates narrow their arguments.
//!
//! Given `(define (atom? x) (not (pair? x)))`, `t` is a pair where `(atom? t)` is false. Each
//! activation of a predicate keeps the values of its parameters for which it may be true, and those
//! for which it may be false. A caller learns their kinds, and which of its objects are among them.

use super::Solver;
use super::conditions::Test;
use super::contexts::CallKey;
use crate::flow::{ActivationId, CellId, Procedure, SetId, Via};
use crate::ir::{Call, ExprId, Lambda};

impl Solver<'_> {
    /// The cells that [`super::layout::Plan::verdicts`] describes, if an activation has them.
    pub(super) fn verdicts(&self, activation: ActivationId) -> Option<CellId> {
        let first = self.layout.lambdas[self.graph.activations[activation].lambda].verdicts?;
        Some(self.states[activation].result + 1 + first as usize)
    }

    pub(super) fn eval_predicate(&mut self, lambda: &Lambda, cells: CellId) -> SetId {
        let test = self.test(lambda.body);
        for (index, &parameter) in lambda.formals.required.iter().enumerate() {
            for (outcome, lessons) in [&test.if_true, &test.if_false].into_iter().enumerate() {
                let Some(lessons) = lessons else { continue };
                let learnt =
                    lessons.iter().find(|lesson| lesson.0 == parameter).map(|lesson| lesson.1);
                let values = learnt.unwrap_or_else(|| self.variable(parameter));
                self.store.write(cells + 2 * index + outcome, values);
            }
        }
        test.result
    }

    /// Narrows the arguments of a call that has just been evaluated, if it is of one predicate.
    pub(super) fn learn_from_callee(
        &mut self,
        test: &mut Test,
        site: ExprId,
        call: &Call,
        operator: SetId,
    ) {
        let Some(Procedure::Closure { lambda, environment }) = self.only_procedure(operator) else {
            return;
        };
        let raises = self.states[self.current].raises;
        let key = CallKey { call: self.here(site), via: Via::Direct, lambda, environment, raises };
        let Some(cells) = self.callee(key).and_then(|callee| self.verdicts(callee)) else { return };
        for (index, &argument) in call.arguments.iter().enumerate() {
            let [if_true, if_false] = [0, 1].map(|outcome| {
                let values = self.store.read(cells + 2 * index + outcome);
                let kinds = self.store.possible_kinds(values);
                let given = self.store.restrict(self.seen(argument), kinds);
                self.store
                    .filter(given, |store, it| it.as_object().is_none() || store.covers(values, it))
            });
            self.learn(test, argument, (if_true, if_false));
        }
    }
}
