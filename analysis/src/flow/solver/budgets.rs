//! How many contexts each lambda may have.
//!
//! A lambda's size counts the lambdas within it, since each of its contexts gives them one more.
//! The larger it is, the fewer contexts it gets. It gets no more once they stop paying: when its
//! activations are evaluated again and again, it works on data that much of the program shares.

use index_vec::{IndexVec, index_vec};

use crate::ir::{Code, LambdaId, Structure};
use crate::limits::Limits;

pub(super) struct Budgets<'a> {
    structure: &'a Structure,
    lambdas: IndexVec<LambdaId, Budget>,
}

#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// How many contexts it may have that tell arguments apart.
    pub contexts: u32,
    pub spent: u32,
    /// It is cheap to analyse anew at each call site.
    pub is_small: bool,
    /// The steps left for evaluating its activations again. With none it gets no new contexts.
    rework: u64,
}

impl<'a> Budgets<'a> {
    pub fn new(code: &'a Code, limits: &Limits) -> Budgets<'a> {
        let structure = &*code.structure;
        let mut sizes: IndexVec<LambdaId, u32> = index_vec![0; structure.lambdas.len()];
        for (id, place) in structure.lambdas.iter_enumerated() {
            structure.enclosing(id).for_each(|outer| sizes[outer] += place.size);
        }
        let (least, most) = limits.contexts.clone().into_inner();
        let budget = |size: u32| Budget {
            contexts: (limits.context_nodes / size.max(1)).clamp(least, most),
            spent: 0,
            is_small: size <= limits.small_lambda,
            rework: limits.rework_steps + limits.rework_steps_per_node * u64::from(size),
        };
        Budgets { structure, lambdas: sizes.into_iter().map(budget).collect() }
    }

    /// The budget of a lambda, unless it is to have no new contexts.
    pub fn of(&self, lambda: LambdaId) -> Option<Budget> {
        Some(self.lambdas[lambda]).filter(|budget| budget.rework > 0)
    }

    pub fn spend_context(&mut self, lambda: LambdaId) {
        self.lambdas[lambda].spent += 1;
    }

    pub fn charge_rework(&mut self, lambda: LambdaId, steps: u64) {
        for outer in self.structure.enclosing(lambda) {
            self.lambdas[outer].rework = self.lambdas[outer].rework.saturating_sub(steps);
        }
    }

    /// Ends the contexts of the lambdas around one, so that it has no more closures.
    pub fn limit_closures(&mut self, lambda: LambdaId) {
        self.structure.enclosing(lambda).skip(1).for_each(|outer| self.lambdas[outer].rework = 0);
    }

    /// Leaves no contexts to the lambdas that had none left in an earlier attempt.
    pub fn learn_from(&mut self, earlier: &Budgets) {
        for (budget, _) in
            self.lambdas.iter_mut().zip(&earlier.lambdas).filter(|(_, it)| it.rework == 0)
        {
            budget.rework = 0;
        }
    }
}
