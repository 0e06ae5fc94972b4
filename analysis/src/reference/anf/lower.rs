//! From expressions to instructions. Code is made backward, so each piece knows what follows it.

use std::rc::Rc;

use super::{Action, Anf, Atom, Destination, Instruction, Label, Operation, Passing, Slot};
use crate::flow::Via;
use crate::ir::{ExprId, ExprKind, Family, LambdaId};
use crate::limits::with_stack;

impl Anf {
    pub(super) fn lower_clause(&mut self, id: LambdaId) -> (Vec<Slot>, Label) {
        let program = self.code.program.clone();
        let (formals, body) = (&program.lambdas[id].formals, program.lambdas[id].body);
        let result = self.returning(body);
        let mut next = self.lower(body, result);
        let mut parameters: Vec<Slot> = formals.variables().map(Slot::Variable).collect();
        let optional = formals.optional.iter().map(|formal| Some(formal.default));
        let defaults: Vec<_> =
            optional.chain(formals.keywords.iter().map(|formal| formal.default)).collect();
        for (parameter, default) in
            parameters[formals.required.len()..].iter_mut().zip(defaults).rev()
        {
            let Some(default) = default else { continue };
            let bound = Destination { slot: Some(*parameter), next };
            *parameter = self.temporary();
            let argument = [Atom::Last(*parameter)];
            let given = self.compute(default, Operation::Given, &argument, bound);
            let computed = Destination { slot: None, next: self.lower(default, bound) };
            let left_out = self.compute(default, Operation::LeftOut, &argument, computed);
            next = self.fork(default, vec![given, left_out]);
        }
        (parameters, next)
    }

    fn lower(&mut self, expr: ExprId, result: Destination) -> Label {
        let program = self.code.program.clone();
        let compute = |operation, result| Action::Compute { operation, result };
        with_stack(|| match &program.exprs[expr].kind {
            kind @ ExprKind::Call(call) => {
                let mut operands = Vec::new();
                kind.for_each_child(|child| operands.push(child));
                let passing =
                    Passing::Plain(call.keywords.iter().map(|keyword| keyword.0).collect());
                self.with_operands(
                    expr,
                    true,
                    &operands,
                    Action::Call { passing, via: Via::Direct, result },
                )
            }
            &ExprKind::If { test, then, otherwise } => {
                let (otherwise, then) = (self.lower(otherwise, result), self.lower(then, result));
                self.with_operands(expr, false, &[test], Action::Branch { then, otherwise })
            }
            &ExprKind::Assign { variable, value } => self.with_operands(
                expr,
                true,
                &[value],
                compute(Operation::Assign(variable), result),
            ),
            ExprKind::Define { formals, value } => {
                let bind = Operation::Bind(vec![(**formals).clone()]);
                self.with_operands(expr, true, &[*value], compute(bind, result))
            }
            ExprKind::Let { bindings, body } => {
                let (formals, values): (Vec<_>, Vec<_>) = bindings.iter().cloned().unzip();
                let body = Destination { slot: None, next: self.lower(*body, result) };
                self.with_operands(expr, false, &values, compute(Operation::Bind(formals), body))
            }
            ExprKind::Block { steps, .. } => {
                let step =
                    |result, &step| Destination { slot: None, next: self.lower(step, result) };
                steps.iter().rev().fold(result, step).next
            }
            ExprKind::Opaque(opaque) => {
                let escape = self.escaping(expr, &[]);
                let mut ways: Vec<_> =
                    opaque.parts.iter().map(|&part| self.lower(part, escape)).collect();
                ways.push(self.with_operands(expr, true, &[], compute(Operation::Opaque, result)));
                self.fork(expr, ways)
            }
            _ => self.with_operands(expr, false, &[expr], compute(Operation::Copy, result)),
        })
    }

    /// Computes operands from left to right, then acts on them.
    ///
    /// Scheme allows other orders, in which an operand runs although one to its left never returns.
    /// So each may also be started on its own.
    fn with_operands(
        &mut self,
        site: ExprId,
        is_its_value: bool,
        exprs: &[ExprId],
        action: Action,
    ) -> Label {
        let atom = |&expr| {
            if self.is_atomic(expr) { Atom::Expr(expr) } else { Atom::Last(self.temporary()) }
        };
        let operands: smallvec::SmallVec<_> = exprs.iter().map(atom).collect();
        let instruction = Instruction { site, is_its_value, operands: operands.clone(), action };
        let mut next = self.instructions.push(Rc::new(instruction));
        let mut starts = Vec::new();
        starts.extend(operands.iter().any(|atom| matches!(atom, Atom::Expr(_))).then_some(next));
        for (&expr, &atom) in exprs.iter().zip(&operands).rev() {
            if let Atom::Last(slot) = atom {
                next = self.lower(expr, Destination { slot: Some(slot), next });
                starts.push(next);
            }
        }
        if starts.len() < 2 {
            return next;
        }
        if self.code.program.family == Family::Racket {
            // Here the order is fixed, but atoms to the left of an operand are still reached.
            starts.retain(|&start| start == next || self.instructions[start].site == site);
        }
        self.fork(site, starts)
    }

    fn is_atomic(&self, expr: ExprId) -> bool {
        use ExprKind::*;
        matches!(
            self.code.program.exprs[expr].kind,
            Constant(_) | Variable(_) | Builtin(_) | Record(_) | Lambda(_)
        )
    }
}
