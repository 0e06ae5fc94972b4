//! The test oracle: a concrete interpreter of the ir, and a generator of programs for it.
//!
//! The interpreter shares no code with the analyses, so what it sees is an independent check on
//! what they claim. `docs/testing.md` describes the properties that are held against it.

mod control;
mod coverage;
mod generator;
mod heap;
mod machine;
mod models;
mod numbers;
mod outside;
mod primitives;
mod property;
mod shrink;
mod tests;
mod text;

pub(crate) use generator::{Features, generate};
pub(crate) use heap::{Environment, Heap, Location, Object, Value};
pub(crate) use property::{Subject, for_programs};
pub(crate) use shrink::shrink;

use crate::ir::{Code, ExprId, LambdaId, VariableId};

/// Runs a program to its end, or until the fuel is spent.
pub(crate) fn run(code: &Code, settings: Settings, observer: &mut dyn Observer) -> Run {
    machine::Machine::new(&code.program, settings, observer).run()
}

/// The names and texts of some whole R5RS programs, from where `tests/with-packages.sh` puts them.
pub(crate) fn benchmark_programs() -> impl Iterator<Item = (&'static str, String)> {
    let folder = std::env::var_os("SCHEMEFLOW_PROGRAMS").expect("SCHEMEFLOW_PROGRAMS is not set");
    let names = "boyer conform cpstak ctak dderiv destruct earley fft graphs integ2 lattice matrix \
                 nboyer puzzle scheme simplex sort traverse";
    names.split_whitespace().map(move |name| {
        let path = std::path::Path::new(&folder).join(name).with_extension("scm");
        let bytes = std::fs::read(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        (name, String::from_utf8_lossy(&bytes).into_owned())
    })
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// The number of steps after which the run is cut off. It also bounds the memory used.
    pub fuel: u64,
    /// Computes operands and initial values from right to left, as Scheme allows.
    pub right_to_left: bool,
    /// Decides what unknown code does.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { fuel: 20_000, right_to_left: false, seed: 0 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub outcome: Outcome,
    /// What the program wrote to the current output port.
    pub output: String,
    pub steps: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Finished,
    OutOfFuel,
    /// An exception that nothing handled, or a step whose meaning Scheme leaves open.
    Failed(String),
    /// The program needs something that the interpreter lacks.
    Unsupported(String),
}

/// Watches a run.
pub(crate) trait Observer {
    /// The run reached an expression.
    fn reach(&mut self, _expr: ExprId) {}

    /// The run got past an expression, with this value. Calls in tail position are reported too.
    /// Any number of values but one comes as an [`Object::Values`].
    fn value(&mut self, _heap: &Heap, _expr: ExprId, _value: Value) {}

    /// A variable was initialised or assigned.
    fn bind(&mut self, _heap: &Heap, _variable: VariableId, _value: Value) {}

    /// A call expression is about to apply its operator, whether or not that is a procedure.
    fn call(&mut self, _heap: &Heap, _call: CallEvent) {}

    /// The run is over.
    fn end(&mut self, _heap: &Heap) {}
}

impl Observer for () {}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CallEvent {
    pub site: ExprId,
    pub operator: Value,
    /// The caller's environment at the call.
    pub environment: Environment,
}

impl CallEvent {
    /// The operator's first clause and environment, if it is a closure.
    pub fn closure(&self, heap: &Heap) -> Option<(LambdaId, Environment)> {
        match heap.object(self.operator)? {
            &Object::Closure(lambda, environment) => Some((lambda, environment)),
            _ => None,
        }
    }

    /// Whether the operator is a closure to which a variable is the very binding that it is to the
    /// caller. A top-level variable has only one binding.
    pub fn shares_binding(&self, heap: &Heap, variable: VariableId) -> bool {
        self.closure(heap).is_some_and(|(_, captured)| {
            heap.locate(captured, variable) == heap.locate(self.environment, variable)
        })
    }
}
