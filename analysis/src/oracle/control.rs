//! Continuations, `dynamic-wind`, exceptions and parameters.

use std::rc::Rc;

use super::Outcome;
use super::heap::{Object, Value};
use super::machine::{Frame, Machine, Next, Step, Stop, error, unsupported};
use crate::ir::Builtin;

#[derive(Debug)]
pub(crate) struct Continuation {
    stack: Vec<Frame>,
    dynamic: Dynamic,
}

/// What a continuation keeps beside the stack. Each list has its innermost entry last.
#[derive(Clone, Debug, Default)]
pub(super) struct Dynamic {
    winds: Vec<Rc<Wind>>,
    handlers: Vec<Handler>,
    parameters: Vec<(Value, Value)>,
}

#[derive(Debug)]
struct Wind {
    before: Value,
    after: Value,
    outside: Dynamic,
}

#[derive(Clone, Copy, Debug)]
struct Handler {
    procedure: Value,
    /// The continuation of a `%try`, in which its handler runs.
    unwinds_to: Option<Value>,
}

impl Dynamic {
    pub fn parameter(&self, parameter: Value) -> Option<Value> {
        self.parameters.iter().rev().find(|entry| entry.0 == parameter).map(|entry| entry.1)
    }
}

impl Machine<'_> {
    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Next {
        let call = |procedure, arguments: &[Value]| Ok(Step::Apply(procedure, arguments.to_vec()));
        if builtin.arity.is_some_and(|arity| !arity.accepts(arguments.len())) {
            return error(format!("{}: a wrong number of arguments", builtin.name));
        }
        match (builtin.name.as_str(), arguments) {
            ("apply", &[procedure, ref leading @ .., last]) => match self.heap.items(last) {
                Some(items) => {
                    self.steps += items.len() as u64;
                    call(procedure, &[leading, &items].concat())
                }
                None => error("apply: not a list"),
            },
            ("values", _) => Ok(Step::Return(self.heap.values(arguments))),
            ("call-with-values", &[producer, consumer]) => {
                self.stack.push(Frame::Consume(consumer));
                call(producer, &[])
            }
            ("call/cc" | "call-with-current-continuation" | "call/ec", &[receiver]) => {
                call(receiver, &[self.capture()])
            }
            ("dynamic-wind", &[before, thunk, after]) => {
                let outside = self.save_dynamic();
                let mut inside = outside.clone();
                inside.winds.push(Rc::new(Wind { before, after, outside: outside.clone() }));
                self.stack.extend([
                    Frame::Unwind(after),
                    Frame::Restore(outside),
                    Frame::Then(Step::Apply(thunk, Vec::new())),
                    Frame::Restore(inside),
                ]);
                call(before, &[])
            }
            ("with-exception-handler" | "%with-exception-handler", &[procedure, thunk]) => {
                if !self.heap.is_procedure(procedure) {
                    return error("with-exception-handler: not a procedure");
                }
                self.scope().handlers.push(Handler { procedure, unwinds_to: None });
                call(thunk, &[])
            }
            ("%try", &[thunk, procedure]) => {
                let unwinds_to = Some(self.capture());
                self.scope().handlers.push(Handler { procedure, unwinds_to });
                call(thunk, &[])
            }
            ("raise" | "%reraise", &[raised]) => self.raise(raised, false),
            ("raise-continuable", &[raised]) => self.raise(raised, true),
            ("error", &[message, ref irritants @ ..]) => {
                let irritants = self.heap.list(irritants);
                let raised = self.heap.allocate(Object::Condition { message, irritants });
                self.raise(raised, false)
            }
            ("%make-parameter", &[value, converter]) => {
                Ok(Step::Return(self.heap.allocate(Object::Parameter { value, converter })))
            }
            ("%parameterize", &[parameter, value, thunk]) => match self.heap.object(parameter) {
                Some(&Object::Parameter { converter, .. }) if converter.is_true() => {
                    self.stack.push(Frame::Parameterize { parameter, thunk });
                    call(converter, &[value])
                }
                Some(Object::Parameter { .. }) => self.parameterize(parameter, value, thunk),
                _ if self.heap.is_procedure(parameter) => unsupported("a built-in parameter"),
                _ => error("parameterize: not a parameter"),
            },
            ("%unknown" | "%unknown-of" | "%escape", _) => {
                self.outside.keep(arguments.iter().copied());
                Ok(Step::Return(if builtin.name == "%escape" {
                    Value::Void
                } else {
                    Value::Outside
                }))
            }
            ("%boolean", []) => Ok(Step::Return(Value::Boolean(self.outside.random.bool()))),
            ("%fail", _) => error("a built-in procedure failed"),
            ("exit" | "emergency-exit", _) => Err(Stop::End(Outcome::Finished)),
            (name, _) => self.primitive(name, arguments).map(Step::Return),
        }
    }

    pub fn parameterize(&mut self, parameter: Value, value: Value, thunk: Value) -> Next {
        self.expect_single(&[value])?;
        self.scope().parameters.push((parameter, value));
        Ok(Step::Apply(thunk, Vec::new()))
    }

    pub fn capture(&mut self) -> Value {
        // Copying is paid for, so that fuel bounds time and memory.
        self.steps += self.stack.len() as u64 / 8;
        let continuation = Continuation { stack: self.stack.clone(), dynamic: self.save_dynamic() };
        self.heap.allocate(Object::Continuation(Rc::new(continuation)))
    }

    /// Leaves and enters the extents on the way to a continuation, and takes a step there.
    pub fn throw(&mut self, target: &Continuation, step: Step) -> Next {
        let (from, to) = (&self.dynamic.winds, &target.dynamic.winds);
        let shared = from.iter().zip(to).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        let leaving = from[shared..].iter().rev().map(|wind| (wind.after, wind));
        let entering = to[shared..].iter().map(|wind| (wind.before, wind));
        let mut stack = target.stack.clone();
        stack.extend([Frame::Then(step), Frame::Restore(target.dynamic.clone())]);
        for (thunk, wind) in leaving.chain(entering).rev() {
            stack.push(Frame::Then(Step::Apply(thunk, Vec::new())));
            stack.push(Frame::Restore(wind.outside.clone()));
        }
        self.steps += stack.len() as u64 / 8;
        self.stack = stack;
        Ok(Step::Return(Value::Void))
    }

    /// Raises an error of the implementation's own.
    pub fn signal(&mut self, message: &str) -> Next {
        let message = self.heap.string(message);
        let raised = self.heap.allocate(Object::Condition { message, irritants: Value::Null });
        self.raise(raised, false)
    }

    pub fn raise(&mut self, raised: Value, is_continuable: bool) -> Next {
        let Some(handler) = self.scope().handlers.pop() else {
            return Err(Stop::End(Outcome::Failed(self.heap.print(raised, false))));
        };
        let step = Step::Apply(handler.procedure, vec![raised]);
        if let Some(Object::Continuation(target)) =
            handler.unwinds_to.and_then(|it| self.heap.object(it))
        {
            return self.throw(&target.clone(), step);
        }
        if !is_continuable {
            self.stack.push(Frame::HandlerReturned);
        }
        Ok(step)
    }

    /// The dynamic context, to be changed until the next result is returned.
    fn scope(&mut self) -> &mut Dynamic {
        let saved = self.save_dynamic();
        self.stack.push(Frame::Restore(saved));
        &mut self.dynamic
    }

    fn save_dynamic(&mut self) -> Dynamic {
        let Dynamic { winds, handlers, parameters } = &self.dynamic;
        self.steps += (winds.len() + handlers.len() + parameters.len()) as u64 / 8;
        self.dynamic.clone()
    }
}
