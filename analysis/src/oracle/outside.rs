//! A stand-in for unknown code, which does at random what the analyses must allow for.
//!
//! It keeps every value that it is given. It calls the procedures, takes the data apart and
//! overwrites it, runs an opaque form's parts, assigns its variables, raises, and returns twice.

use super::heap::{Environment, Object, Value};
use super::machine::{Frame, Machine, Next, Step};
use crate::ir::{ExprId, ExprKind};

pub(super) struct Outside {
    pub random: fastrand::Rng,
    kept: Vec<Value>,
}

impl Outside {
    pub fn new(seed: u64) -> Outside {
        let kept = vec![Value::Outside, Value::Boolean(false), Value::Integer(2)];
        Outside { random: fastrand::Rng::with_seed(seed), kept }
    }

    pub fn keep(&mut self, values: impl IntoIterator<Item = Value>) {
        self.kept.extend(values);
    }

    /// Recent values are the likeliest, as real code mostly works on its arguments.
    fn pick(&mut self) -> Value {
        let among = if self.random.bool() { 3 } else { self.kept.len() };
        self.kept[self.kept.len() - 1 - self.random.usize(..among)]
    }
}

impl Machine<'_> {
    pub fn enter_outside(&mut self, form: Option<(ExprId, Environment)>) -> Next {
        let moves = self.outside.random.u8(..6);
        self.outside_move(form, moves, Value::Void)
    }

    /// After the last form, the importers have their turn.
    pub fn use_exports(&mut self) -> Next {
        let variables = self.program.variables.iter_enumerated();
        let exported = variables.filter(|(_, variable)| variable.escapes);
        let values: Vec<_> =
            exported.filter_map(|(id, _)| self.heap.read(super::Location::Global(id))).collect();
        if values.is_empty() {
            return Ok(Step::Return(Value::Void));
        }
        self.outside.keep(values);
        self.outside_move(None, 40, Value::Void)
    }

    pub fn outside_move(
        &mut self,
        form: Option<(ExprId, Environment)>,
        moves: u8,
        result: Value,
    ) -> Next {
        self.outside.keep(self.heap.spread(result).into_iter().filter(|&it| it != Value::Void));
        let (subject, other) = (self.outside.pick(), self.outside.pick());
        let Some(moves) = moves.checked_sub(1) else { return Ok(Step::Return(subject)) };
        self.stack.push(Frame::Outside { form, moves });
        if let Some((expr, environment)) = form
            && let ExprKind::Opaque(opaque) = &self.program.exprs[expr].kind
        {
            let random = &mut self.outside.random;
            let read = random.choice(&opaque.reads).filter(|_| random.u8(..4) == 0);
            if let Some(&variable) = read {
                let value = self.heap.read(self.heap.locate(environment, variable));
                return Ok(Step::Return(value.unwrap_or(Value::Void)));
            }
            if let Some(&part) = random.choice(&opaque.parts).filter(|_| random.bool()) {
                return Ok(Step::Evaluate(part, environment));
            }
            if let Some(&variable) = random.choice(&opaque.assigns).filter(|_| random.u8(..12) == 0)
            {
                self.assign(environment, variable, other);
            }
        }
        match self.outside.random.u8(..60) {
            0 => self.raise(subject, false),
            1 => Ok(Step::Return(self.capture())),
            _ if self.heap.is_procedure(subject) => Ok(self.call_kept(subject)),
            choice => Ok(Step::Return(self.use_data(subject, (choice % 4 == 0).then_some(other)))),
        }
    }

    fn call_kept(&mut self, procedure: Value) -> Step {
        let count = match self.heap.object(procedure) {
            Some(&Object::Closure(lambda, _)) => {
                let formals = &self.program.lambdas[lambda].formals;
                let spare = formals.optional.len() + 2 * usize::from(formals.rest.is_some());
                formals.required.len() + self.outside.random.usize(..=spare)
            }
            Some(Object::Parameter { .. }) => 0,
            _ => 1,
        };
        Step::Apply(procedure, (0..count).map(|_| self.outside.pick()).collect())
    }

    /// Reads a field, and overwrites it if a replacement is given and the field is mutable.
    fn use_data(&mut self, data: Value, replacement: Option<Value>) -> Value {
        let random = &mut self.outside.random;
        let pairs_are_mutable = self.program.family != crate::ir::Family::Racket;
        let (field, is_mutable) = match self.heap.object_mut(data) {
            Some(Object::Pair(car, cdr)) => (random.choice([car, cdr]), pairs_are_mutable),
            Some(Object::Vector(items)) => (random.choice(items), true),
            Some(Object::Box(content)) => (Some(content), true),
            Some(Object::Condition { irritants, .. }) => (Some(irritants), false),
            _ => (None, false),
        };
        match (field, replacement) {
            (Some(field), Some(replacement)) if is_mutable => std::mem::replace(field, replacement),
            (field, _) => field.map_or(Value::Void, |field| *field),
        }
    }
}
