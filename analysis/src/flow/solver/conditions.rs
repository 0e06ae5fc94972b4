//! Conditionals, and what each outcome of a test says about the variables in it.
//!
//! In `(if (and (pair? x) y) A B)`, `x` is a pair in `A` and `y` is true there. What is learnt
//! holds within one evaluation of one body: a closure made in `A` may be called after other
//! invocations have bound `x`, and sees all their values.

use index_vec::{IndexVec, index_vec};
use smallvec::SmallVec;

use super::Solver;
use crate::flow::primitives::{Model, Predicate};
use crate::flow::{ActivationId, Kinds, Procedure, Round, SetId, Value};
use crate::ir::{Call, ExprId, ExprKind, Formals, Program, RecordOperation, VariableId};
use crate::limits::with_stack;

/// The narrowed values of variables, with a trail by which to take them back.
pub(super) struct Narrowing {
    values: IndexVec<VariableId, Option<(ActivationId, SetId)>>,
    trail: Vec<(VariableId, Option<(ActivationId, SetId)>)>,
    /// The test that a `let` has just bound, for the `if` on its variable that comes next.
    bound_test: Option<(VariableId, Test)>,
}

/// An expression's result, and what follows from its being true or false.
#[derive(Default)]
pub(super) struct Test {
    pub result: SetId,
    /// `None` where it cannot be true.
    pub if_true: Option<Lessons>,
    pub if_false: Option<Lessons>,
}

/// Variables, each at most once, with the values that are left to them.
type Lessons = SmallVec<[(VariableId, SetId); 2]>;

/// No more variables than this are followed through one test.
pub(super) const MOST_LESSONS: usize = 16;

impl Test {
    /// Notes the values left to a variable in each outcome.
    pub fn add(&mut self, variable: VariableId, (if_true, if_false): (SetId, SetId)) {
        for (lessons, set) in [(&mut self.if_true, if_true), (&mut self.if_false, if_false)] {
            if let Some(lessons) = lessons {
                add(lessons, variable, set);
            }
        }
    }
}

impl Narrowing {
    pub fn new(program: &Program) -> Narrowing {
        Narrowing {
            values: index_vec![None; program.variables.len()],
            trail: Vec::new(),
            bound_test: None,
        }
    }

    #[inline]
    pub fn get(&self, activation: ActivationId, variable: VariableId) -> Option<SetId> {
        self.values[variable].filter(|&(owner, _)| owner == activation).map(|(_, set)| set)
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    #[inline]
    pub fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some((variable, earlier)) = self.trail.pop()
        {
            self.values[variable] = earlier;
        }
    }

    fn assume(&mut self, activation: ActivationId, lessons: &Lessons) {
        for &(variable, set) in lessons {
            self.trail.push((variable, self.values[variable].replace((activation, set))));
        }
    }

    /// All that was learnt since a mark.
    fn since(&self, mark: usize) -> Lessons {
        let mut lessons = Lessons::new();
        for &(variable, _) in self.trail[mark..].iter().rev().take(MOST_LESSONS) {
            if let Some((_, set)) = self.values[variable] {
                add(&mut lessons, variable, set);
            }
        }
        lessons
    }
}

impl Solver<'_> {
    /// Where one branch cannot return, as in `(unless (pair? x) (error …))`, what holds in the
    /// other also holds afterwards.
    pub(super) fn eval_if(&mut self, test: ExprId, then: ExprId, otherwise: ExprId) -> SetId {
        let Test { if_true, if_false, .. } = self.test(test);
        let mark = self.narrowing.mark();
        let then_result = self.eval_assuming(if_true, then);
        let is_followed = !then_result.is_empty() && !self.structure.exprs[then].is_tail;
        let learnt = if is_followed { self.narrowing.since(mark) } else { Lessons::new() };
        self.narrowing.undo(mark);
        let otherwise_result = self.eval_assuming(if_false, otherwise);
        if !then_result.is_empty() {
            self.narrowing.undo(mark);
        }
        if otherwise_result.is_empty() {
            self.narrowing.assume(self.current, &learnt);
        }
        self.store.join(then_result, otherwise_result)
    }

    /// Binds the variables of a `Let`, and tells whether its body is reached.
    ///
    /// `or` expands to `(let ((t A)) (if t t B))`, where `A` is as much a test as `t` is.
    pub(super) fn enter_let(
        &mut self,
        expr: ExprId,
        bindings: &[(Formals, ExprId)],
        body: ExprId,
    ) -> bool {
        let kind = |expr: ExprId| &self.program.exprs[expr].kind;
        if let ([(formals, value)], &ExprKind::If { test, .. }) = (bindings, kind(body))
            && let &ExprKind::Variable(variable) = kind(test)
            && formals.as_single() == Some(variable)
            && self.layout.variables[variable].can_narrow
        {
            let test = self.test(*value);
            let value = self.store.single(test.result);
            if !value.is_empty() {
                self.bind(variable, value);
                self.narrowing.bound_test = Some((variable, test));
            }
            return !value.is_empty();
        }
        self.bind_all(expr, bindings)
    }

    fn eval_assuming(&mut self, lessons: Option<Lessons>, branch: ExprId) -> SetId {
        let Some(lessons) = lessons else { return SetId::EMPTY };
        self.narrowing.assume(self.current, &lessons);
        self.eval(branch)
    }

    /// Evaluates an expression, and leaves nothing assumed.
    pub(super) fn test(&mut self, expr: ExprId) -> Test {
        let mark = self.narrowing.mark();
        let test = match &self.program.exprs[expr].kind {
            &ExprKind::Variable(variable) => self.test_variable(expr, variable),
            &ExprKind::If { test, then, otherwise } => {
                with_stack(|| self.test_if(test, then, otherwise))
            }
            ExprKind::Let { bindings, body } => with_stack(|| {
                if self.enter_let(expr, bindings, *body) {
                    self.test(*body)
                } else {
                    Test::default()
                }
            }),
            ExprKind::Call(call) => with_stack(|| self.test_call(expr, call)),
            _ => {
                let result = self.eval(expr);
                self.outcomes(result)
            }
        };
        self.narrowing.undo(mark);
        self.record(expr, test.result);
        test
    }

    /// The test that teaches nothing.
    fn outcomes(&mut self, result: SetId) -> Test {
        let value = self.store.single(result);
        let lessons = |kinds| self.store.may_be(value, kinds).then(Lessons::new);
        Test { result, if_true: lessons(Kinds::TRUTHY), if_false: lessons(Kinds::FALSE) }
    }

    fn test_variable(&mut self, expr: ExprId, variable: VariableId) -> Test {
        let bound = self.narrowing.bound_test.take().filter(|&(bound, _)| bound == variable);
        let result = self.variable(variable);
        let mut test = self.outcomes(result);
        if let Some((_, bound)) = bound {
            test.if_true = test.if_true.and(bound.if_true);
            test.if_false = test.if_false.and(bound.if_false);
        }
        let truthy = self.store.exclude(result, Kinds::FALSE);
        self.learn(&mut test, expr, (truthy, SetId::FALSE));
        test
    }

    fn test_if(&mut self, test: ExprId, then: ExprId, otherwise: ExprId) -> Test {
        let Test { if_true, if_false, .. } = self.test(test);
        let (one, other) =
            (self.test_assuming(if_true, then), self.test_assuming(if_false, otherwise));
        Test {
            result: self.store.join(one.result, other.result),
            if_true: self.either(one.if_true, other.if_true),
            if_false: self.either(one.if_false, other.if_false),
        }
    }

    fn test_assuming(&mut self, assumed: Option<Lessons>, branch: ExprId) -> Test {
        let Some(assumed) = assumed else { return Test::default() };
        let mark = self.narrowing.mark();
        self.narrowing.assume(self.current, &assumed);
        let mut test = self.test(branch);
        self.narrowing.undo(mark);
        for lessons in [&mut test.if_true, &mut test.if_false].into_iter().flatten() {
            assumed.iter().for_each(|&(variable, set)| add(lessons, variable, set));
        }
        test
    }

    /// What holds after either of two paths.
    fn either(&mut self, one: Option<Lessons>, other: Option<Lessons>) -> Option<Lessons> {
        let (Some(one), Some(other)) = (&one, &other) else { return one.or(other) };
        let in_both = one.iter().filter_map(|&(variable, set)| {
            let &(_, also) = other.iter().find(|lesson| lesson.0 == variable)?;
            Some((variable, self.store.join(set, also)))
        });
        Some(in_both.collect())
    }

    fn test_call(&mut self, expr: ExprId, call: &Call) -> Test {
        if let (ExprKind::Builtin(_), &[argument]) =
            (&self.program.exprs[call.operator].kind, &*call.arguments)
        {
            let operator = self.eval(call.operator);
            if let Some(Model::Predicate(Predicate {
                holds: Kinds::FALSE,
                may_hold: Kinds::FALSE,
            })) = self.model(operator)
            {
                let inner = self.test(argument);
                let result = SetId::booleans(inner.if_false.is_some(), inner.if_true.is_some());
                return Test { result, if_true: inner.if_false, if_false: inner.if_true };
            }
        }
        let result = self.eval_call(expr, call);
        let mut test = self.outcomes(result);
        if result.is_empty() || !call.keywords.is_empty() {
            return test;
        }
        let operator = self.seen(call.operator);
        match (self.model(operator), &*call.arguments) {
            (Some(&Model::Predicate(predicate)), &[argument]) if self.is_narrowable(argument) => {
                let split = self.split(predicate, self.seen(argument));
                self.learn(&mut test, argument, split);
            }
            (Some(Model::Equivalence), &[one, other]) => {
                for (tested, against) in [(one, other), (other, one)] {
                    if self.is_narrowable(tested) {
                        let (set, against) =
                            (self.seen(tested), self.store.single(self.seen(against)));
                        let split = (
                            self.store.equal_to(set, against),
                            self.store.unequal_to(set, against),
                        );
                        self.learn(&mut test, tested, split);
                    }
                }
            }
            (None, &[argument]) if self.is_narrowable(argument) => {
                if let Some(split) = self.split_by_record(operator, self.seen(argument)) {
                    self.learn(&mut test, argument, split);
                }
            }
            _ => {}
        }
        self.learn_from_callee(&mut test, expr, call, operator);
        test
    }

    fn split(&mut self, predicate: Predicate, set: SetId) -> (SetId, SetId) {
        (self.store.restrict(set, predicate.may_hold), self.store.exclude(set, predicate.holds))
    }

    fn split_by_record(&mut self, operator: SetId, set: SetId) -> Option<(SetId, SetId)> {
        let Procedure::Record(expr) = self.only_procedure(operator)? else { return None };
        let ExprKind::Record(procedure) = &self.program.exprs[expr].kind else { return None };
        let is_generative = self.layout.generative.contains(&procedure.record_type);
        (procedure.operation == RecordOperation::Test)
            .then(|| self.store.split_by_record(set, procedure.record_type, is_generative))
    }

    /// The result of an expression that this evaluation has just been through.
    pub(super) fn seen(&self, expr: ExprId) -> SetId {
        self.graph.value(self.here(expr), Round::Second).unwrap_or(SetId::EMPTY)
    }

    pub(super) fn only_procedure(&self, set: SetId) -> Option<Procedure> {
        self.store.only_value(set).and_then(Value::as_procedure).map(|id| self.store.procedure(id))
    }

    pub(super) fn model(&self, operator: SetId) -> Option<&'static Model> {
        match self.only_procedure(operator)? {
            Procedure::Builtin { model, .. } => Some(&model?.definition().model),
            _ => None,
        }
    }
}

/// Adds a lesson, unless there is one on the variable already.
fn add(lessons: &mut Lessons, variable: VariableId, set: SetId) {
    if lessons.len() < MOST_LESSONS && lessons.iter().all(|lesson| lesson.0 != variable) {
        lessons.push((variable, set));
    }
}
