//! Calls that very many procedures reach, as in an interpreter that compiles to closures.
//!
//! Such a call is evaluated again each time that one of them joins it or returns more, nearly always
//! with the same arguments. So it enters only the newcomers, and of the others it just reads the
//! results. Connecting those to the call would cost more, as each small growth would be passed on.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::calls::Caller;
use super::contexts::CallKey;
use super::{Attempt, Solver};
use crate::flow::{Arguments, CellId, Procedure, SetId, Value, Via};

/// What a call has done with its latest arguments.
#[derive(Default)]
pub(super) struct Crowd {
    arguments: Arguments,
    entered: FxHashSet<Value>,
    /// The cells for the results of the entered closures.
    cells: Vec<CellId>,
    result: SetId,
}

impl Solver<'_> {
    pub(super) fn apply_crowd(
        &mut self,
        caller: Caller,
        mut operators: SmallVec<[Value; 16]>,
        arguments: &Arguments,
    ) -> SetId {
        // Past this, the program is better started afresh, with fewer closures.
        let is_hopeless = operators.len() > 4 * self.store.limits().procedures_per_set;
        self.has_stopped |= is_hopeless && self.attempt == Attempt::Hopeful;
        // A primitive such as `apply` makes several calls at one point, with different arguments.
        if caller.via != Via::Direct {
            let goes_on = self.admit(&operators);
            return if goes_on {
                self.apply_values(caller, &operators, arguments)
            } else {
                SetId::EMPTY
            };
        }
        let call = self.here(caller.site);
        let known = self.crowds.remove(&call).filter(|crowd| crowd.arguments == *arguments);
        // A call that does not return needs each callee's reason.
        let mut crowd = (known.filter(|crowd| !crowd.result.is_empty()))
            .unwrap_or_else(|| Crowd { arguments: arguments.clone(), ..Crowd::default() });
        operators.retain(|value| !crowd.entered.contains(value));
        if !self.admit(&operators) {
            return SetId::EMPTY;
        }
        let mut results = vec![crowd.result, self.apply_values(caller, &operators, arguments)];
        results.extend(crowd.cells.iter().map(|&cell| self.store.read(cell)));
        results.dedup();
        let result = self.store.join_all(&results);
        operators.into_iter().for_each(|operator| self.note_entered(caller, operator, &mut crowd));
        self.crowds.insert(call, Crowd { result, ..crowd });
        result
    }

    /// Keeps a crowd from growing further, and tells whether to go on.
    fn admit(&mut self, operators: &[Value]) -> bool {
        for procedure in operators.iter().filter_map(|value| value.as_procedure()) {
            if let Procedure::Closure { lambda, .. } = self.store.procedure(procedure) {
                self.budgets.limit_closures(lambda);
            }
        }
        self.store.steps += operators.len() as u64;
        !self.must_stop()
    }

    /// Only a closure is noted: a built-in reads its arguments' parts, which may grow.
    fn note_entered(&mut self, caller: Caller, operator: Value, crowd: &mut Crowd) {
        if let Some(procedure) = operator.as_procedure()
            && let Procedure::Closure { lambda, environment } = self.store.procedure(procedure)
            && crowd.entered.insert(operator)
        {
            let (call, Caller { via, raises, .. }) = (self.here(caller.site), caller);
            for lambda in self.program.clauses(lambda) {
                if let Some(callee) =
                    self.callee(CallKey { call, via, lambda, environment, raises })
                {
                    crowd.cells.push(self.states[callee].result);
                }
            }
        }
    }
}
