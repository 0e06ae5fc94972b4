//! The A-normal view of a program, on which all the machines run.
//!
//! Every operand is an atom, and every intermediate result has a slot. The control primitives are
//! small routines in the same form, so a machine needs to know only of calls and returns.
//!
//! Code is made when it is first entered. An instruction's successors have lower labels than it has.

mod control;
mod lower;

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) use control::Control;

use crate::flow::Via;
use crate::ir::{Code, ExprId, Formals, LambdaId, VariableId, id};
use crate::syntax::Symbol;

id! {
    Label;
    RoutineId;
}

pub(super) struct Anf {
    code: Code,
    pub instructions: IndexVec<Label, Rc<Instruction>>,
    pub routines: IndexVec<RoutineId, Routine>,
    made: FxHashMap<Origin, RoutineId>,
    temporaries: u32,
}

pub(super) struct Routine {
    pub origin: Origin,
    pub parameters: Vec<Slot>,
    pub start: Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    /// One clause of a lambda, or a top-level form.
    Clause(LambdaId),
    /// A control primitive, as one call expression uses it.
    Control(Control, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Slot {
    Variable(VariableId),
    Temporary(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Atom {
    /// A constant, a variable, a lambda or a built-in.
    Expr(ExprId),
    Slot(Slot),
    /// A slot that nothing reads afterwards.
    Last(Slot),
}

pub(super) struct Instruction {
    pub site: ExprId,
    /// Whether the instruction's result is that of the expression at `site`.
    pub is_its_value: bool,
    /// The instruction goes no further while one of these has no value.
    pub operands: SmallVec<[Atom; 4]>,
    pub action: Action,
}

pub(super) enum Action {
    /// Goes on at each of the labels.
    Fork(Vec<Label>),
    Branch {
        then: Label,
        otherwise: Label,
    },
    /// The first operand is the operator.
    Call {
        passing: Passing,
        via: Via,
        result: Destination,
    },
    Compute {
        operation: Operation,
        result: Destination,
    },
    Return,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Destination {
    pub slot: Option<Slot>,
    pub next: Label,
}

/// How the operands after the operator become arguments.
pub(super) enum Passing {
    /// One each. The last ones are for these keywords.
    Plain(Vec<Symbol>),
    /// The one operand is a result, whose values are the arguments.
    Values,
    /// The one operand is `unknown`, and the arguments are any that the callee takes.
    Unknown,
}

pub(super) enum Operation {
    Copy,
    /// Binds each operand's values to its formals.
    Bind(Vec<Formals>),
    Assign(VariableId),
    /// The operand, where the argument that it stands for was given.
    Given,
    /// Goes on only where the argument was left out.
    LeftOut,
    /// Hands the first operand to an opaque form, or to the code whose `unknown` is the second.
    Escape,
    /// What an opaque form does to its variables.
    Opaque,
    /// The continuation of this routine, as a procedure.
    Capture,
    /// What that procedure is called with.
    Thrown,
    /// What was raised in the calls before this instruction.
    Caught,
    /// Passes on a handler's result. The second operand is what it was called with.
    Resume,
    /// The converters of a parameter, where `#f` is none.
    Converters,
    /// Adds the second operand to the values of a parameter.
    SetParameter,
}

impl Anf {
    pub fn new(code: &Code) -> Anf {
        let (instructions, routines) = (IndexVec::new(), IndexVec::new());
        Anf {
            code: code.clone(),
            instructions,
            routines,
            made: FxHashMap::default(),
            temporaries: 0,
        }
    }

    pub fn routine(&mut self, origin: Origin) -> RoutineId {
        if let Some(&routine) = self.made.get(&origin) {
            return routine;
        }
        let (parameters, start) = match origin {
            Origin::Clause(lambda) => self.lower_clause(lambda),
            Origin::Control(control, site) => self.lower_control(control, site),
        };
        let routine = self.routines.push(Routine { origin, parameters, start });
        self.made.insert(origin, routine);
        routine
    }

    /// Whether a call's result is at once returned.
    pub fn is_tail_call(&self, call: Label) -> bool {
        let Action::Call { result, .. } = self.instructions[call].action else { return false };
        let next = &self.instructions[result.next];
        matches!(next.action, Action::Return)
            && result.slot.map(Atom::Last) == Some(next.operands[0])
    }

    fn temporary(&mut self) -> Slot {
        self.temporaries += 1;
        Slot::Temporary(self.temporaries)
    }

    /// Adds an instruction whose result is no expression's.
    fn emit(&mut self, site: ExprId, operands: &[Atom], action: Action) -> Label {
        let operands = SmallVec::from_slice(operands);
        self.instructions.push(Rc::new(Instruction { site, is_its_value: false, operands, action }))
    }

    fn compute(
        &mut self,
        site: ExprId,
        operation: Operation,
        operands: &[Atom],
        result: Destination,
    ) -> Label {
        self.emit(site, operands, Action::Compute { operation, result })
    }

    fn fork(&mut self, site: ExprId, labels: Vec<Label>) -> Label {
        self.emit(site, &[], Action::Fork(labels))
    }

    /// Drops a result, and goes no further.
    fn stop(&mut self, site: ExprId) -> Destination {
        Destination { slot: None, next: self.fork(site, Vec::new()) }
    }

    fn returning(&mut self, site: ExprId) -> Destination {
        self.feeding(|anf, result| anf.emit(site, &[result], Action::Return))
    }

    /// Hands a result to the code that `user` makes.
    fn feeding(&mut self, user: impl FnOnce(&mut Anf, Atom) -> Label) -> Destination {
        let slot = self.temporary();
        Destination { slot: Some(slot), next: user(self, Atom::Last(slot)) }
    }

    /// Hands a result to unknown code, and goes no further.
    fn escaping(&mut self, site: ExprId, unknown: &[Atom]) -> Destination {
        let stop = self.stop(site);
        self.feeding(|anf, result| {
            anf.compute(site, Operation::Escape, &[&[result], unknown].concat(), stop)
        })
    }
}
