//! Lets a test of one part of some data narrow the whole.
//!
//! Where `(eq? (car e) 'add)` holds, `e` is one of the pairs whose `car` can be `add`, so `(cadr e)`
//! is an operand of a sum, and not of every kind of expression. A field's cell holds all that the
//! field ever holds, so this stays true whatever is written to it after the test.

use smallvec::SmallVec;

use super::conditions::{MOST_LESSONS, Test};
use super::{Attempt, Solver};
use crate::flow::primitives::{Model, Operator, Term};
use crate::flow::{Kinds, SetId, Store, Value};
use crate::ir::{ExprId, ExprKind, RecordOperation, RecordTypeId, VariableId};

/// One step from some data to a part of it.
#[derive(Clone, Copy)]
enum Step {
    Car,
    Cdr,
    Field(RecordTypeId, u32),
}

/// The steps from a variable to an expression's value, the last one first.
type Path = SmallVec<[Step; 4]>;

impl Solver<'_> {
    /// Notes the values left to an expression in each outcome, for the variables that it comes from.
    pub(super) fn learn(&mut self, test: &mut Test, mut expr: ExprId, mut split: (SetId, SetId)) {
        for _ in 0..MOST_LESSONS {
            let Some((variable, path)) = self.source_of(expr) else { return };
            if !path.is_empty() {
                // A closure may have captured the part, and not the whole.
                let owner = self.structure.variables[variable].owner;
                let is_own = owner == Some(self.graph.activations[self.current].lambda);
                if !is_own && self.layout.variables[variable].cell.is_none() {
                    return;
                }
                let whole = self.variable(variable);
                let Some(narrower) = self.store.split_by_part(whole, &path, split) else { return };
                split = narrower;
            }
            test.add(variable, split);
            let Some(origin) = self.layout.variables[variable].origin else { return };
            expr = origin;
        }
    }

    pub(super) fn is_narrowable(&mut self, expr: ExprId) -> bool {
        self.source_of(expr).is_some()
    }

    /// The variable that an expression is, or selects a part of, if a test can narrow it. Parts make
    /// many more sets, which a program that has already proved costly cannot afford.
    fn source_of(&mut self, mut expr: ExprId) -> Option<(VariableId, Path)> {
        let mut path = Path::new();
        loop {
            match &self.program.exprs[expr].kind {
                &ExprKind::Variable(variable) => {
                    return self.layout.variables[variable].can_narrow.then_some((variable, path));
                }
                ExprKind::Call(call)
                    if call.keywords.is_empty() && self.attempt == Attempt::Hopeful =>
                {
                    let &[whole] = &*call.arguments else { return None };
                    self.follow_selector(call.operator, &mut path)?;
                    expr = whole;
                }
                _ => return None,
            }
        }
    }

    /// Adds the steps of an operator that is a selector in every run.
    fn follow_selector(&mut self, mut operator: ExprId, path: &mut Path) -> Option<()> {
        if let ExprKind::Variable(variable) = self.program.exprs[operator].kind {
            let usage = &self.structure.variables[variable];
            operator = usage.initial.filter(|_| !usage.is_assigned)?;
        }
        match &self.program.exprs[operator].kind {
            ExprKind::Record(procedure) => {
                let RecordOperation::Get(field) = procedure.operation else { return None };
                path.push(Step::Field(procedure.record_type, field));
                Some(())
            }
            ExprKind::Builtin(_) => {
                let builtin = self.constant(operator);
                let Model::Term(term) = self.model(builtin)? else { return None };
                follow_term(term, path)
            }
            _ => None,
        }
    }
}

fn follow_term(term: &Term, path: &mut Path) -> Option<()> {
    let (step, operands) = match term {
        Term::Argument(0) => return Some(()),
        Term::Apply(Operator::Car, _, operands) => (Step::Car, operands),
        Term::Apply(Operator::Cdr, _, operands) => (Step::Cdr, operands),
        _ => return None,
    };
    path.push(step);
    follow_term(operands.first()?, path)
}

impl Store {
    /// The values whose part may be in each of two sets, unless that tells none of them apart.
    fn split_by_part(
        &mut self,
        whole: SetId,
        path: &[Step],
        (if_true, if_false): (SetId, SetId),
    ) -> Option<(SetId, SetId)> {
        if if_true == if_false || self.values(whole).len() < 2 {
            return None;
        }
        let mut dropped = [SmallVec::<[Value; 8]>::new(), SmallVec::new()];
        for value in self.copy(whole).into_iter().filter(|value| value.as_object().is_some()) {
            let alone = self.singleton(value);
            let part = path.iter().rev().fold(alone, |set, &step| self.take(step, set));
            for (dropped, left) in dropped.iter_mut().zip([if_true, if_false]) {
                let agreement = self.compare(part, left);
                if !self.may_be(agreement, Kinds::TRUE) {
                    dropped.push(value);
                }
            }
        }
        let split = dropped.map(|dropped| self.filter(whole, |_, value| !dropped.contains(&value)));
        (split != [whole; 2]).then_some(split.into())
    }

    fn take(&mut self, step: Step, set: SetId) -> SetId {
        match step {
            Step::Car => self.car(set),
            Step::Cdr => self.cdr(set),
            Step::Field(record, field) => self.record_field(set, record, field),
        }
    }
}
