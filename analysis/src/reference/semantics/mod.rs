//! What one instruction does, whatever the machine.
//!
//! A machine supplies a [`Frame`] for the slots, and decides what calls and returns lead to.
//! Tests do not narrow variables, as none of the papers' analyses does.
//!
//! Only Big CFA2's paper treats exceptions. In the other machines one cell holds all that is ever
//! raised, and every handler is called with it.

mod calls;
mod operations;

use index_vec::{IndexVec, index_vec};
use smallvec::{SmallVec, smallvec};

use super::Halt;
use super::anf::{Action, Anf, Atom, Instruction, Label, Origin, RoutineId, Slot};
use super::observed::Observed;
use crate::flow::{Cause, CellId, ContextId, Kinds, Parameters, Procedure, SetId, Store};
use crate::ir::{Code, ExprId, ExprKind, VariableId};
use crate::limits::{Cancellation, Limits};

pub(super) struct Semantics {
    pub store: Store,
    pub anf: Anf,
    pub observed: Observed,
    /// What the routine under evaluation has raised, where [`Rules::summarises_raises`].
    pub raised: SetId,
    code: Code,
    rules: Rules,
    cancellation: Cancellation,
    /// Why the analysis cannot go on.
    obstacle: Option<Halt>,
    constants: IndexVec<ExprId, SetId>,
    /// A cell for each variable, of which those of the top level are used.
    top_level: CellId,
    all_raised: CellId,
    /// What handlers return to `raise-continuable`.
    resumptions: CellId,
}

/// What a machine can cope with.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    /// It passes [`Semantics::raised`] from callee to caller, and has no continuations.
    pub summarises_raises: bool,
    /// Its frames stay right when a call returns twice.
    pub allows_reentry: bool,
}

/// Where a machine keeps the local variables and temporaries of the routine under evaluation.
pub(super) trait Frame {
    /// The context of the closures and data that are made here.
    fn context(&self) -> ContextId;

    fn read(&mut self, store: &mut Store, slot: Slot) -> SetId;

    fn write(&mut self, store: &mut Store, slot: Slot, values: SetId);

    /// Notes that nothing will read a slot again.
    fn release(&mut self, _slot: Slot) {}
}

pub(super) enum Step {
    Go(SmallVec<[Label; 2]>),
    /// `result` is that of the callees which have no code. See [`Semantics::deliver`].
    Call {
        result: SetId,
        callees: Vec<Invocation>,
    },
    Return(SetId),
}

#[derive(Clone)]
pub(super) struct Invocation {
    pub routine: RoutineId,
    /// The closure's context. A top-level form and a control primitive have none.
    pub environment: Option<ContextId>,
    pub parameters: Parameters,
    /// The one value of the operator that led here.
    pub operator: SetId,
}

/// What keeping a state costs, in steps. This makes the budget bound memory as well.
const STEPS_PER_STATE: u64 = 16;

impl Semantics {
    pub fn new(
        code: &Code,
        rules: Rules,
        limits: &Limits,
        cancellation: &Cancellation,
    ) -> Semantics {
        let mut store = Store::new(code.program.clone(), limits);
        store.begin_reading(0);
        let mut semantics = Semantics {
            anf: Anf::new(code),
            observed: Observed::new(code),
            raised: SetId::EMPTY,
            code: code.clone(),
            rules,
            cancellation: cancellation.clone(),
            obstacle: None,
            constants: index_vec![SetId::EMPTY; code.program.exprs.len()],
            top_level: store.new_cells(code.program.variables.len()),
            all_raised: store.new_cells(1),
            resumptions: store.new_cells(1),
            store,
        };
        for (id, variable) in code.program.variables.iter_enumerated() {
            if variable.assigned_outside && code.structure.variables[id].owner.is_none() {
                semantics.give_unknown(id, Cause::AssignedOutside(id));
            }
        }
        semantics
    }

    pub fn step(&mut self, label: Label, frame: &mut dyn Frame) -> Result<Step, Halt> {
        self.check_budget()?;
        let instruction = self.anf.instructions[label].clone();
        let operands: Parameters =
            instruction.operands.iter().map(|&atom| self.atom(atom, frame)).collect();
        if operands.contains(&SetId::EMPTY) {
            return Ok(Step::Go(SmallVec::new()));
        }
        Ok(match &instruction.action {
            Action::Fork(labels) => Step::Go(SmallVec::from_slice(labels)),
            &Action::Branch { then, otherwise } => {
                let test = self.single(operands[0]);
                let branches = [(Kinds::TRUTHY, then), (Kinds::FALSE, otherwise)].into_iter();
                Step::Go(
                    branches
                        .filter(|branch| self.store.may_be(test, branch.0))
                        .map(|branch| branch.1)
                        .collect(),
                )
            }
            Action::Call { passing, via, .. } => {
                self.call(instruction.site, passing, *via, &operands, frame.context())
            }
            Action::Compute { operation, .. } => {
                let result = self.operate(instruction.site, operation, &operands, frame);
                Step::Go(
                    self.deliver(label, result, frame)
                        .map_or_else(SmallVec::new, |next| smallvec![next]),
                )
            }
            Action::Return => Step::Return(operands[0]),
        })
    }

    /// Gives an instruction its result, and tells where the routine goes on, if it does.
    pub fn deliver(&mut self, label: Label, values: SetId, frame: &mut dyn Frame) -> Option<Label> {
        let Instruction { site, is_its_value, ref action, .. } = *self.anf.instructions[label];
        let (&Action::Call { result, .. } | &Action::Compute { result, .. }) = action else {
            return None;
        };
        self.store.steps += 1;
        if is_its_value {
            self.observed.record(&mut self.store, site, values);
        }
        if values.is_empty() {
            return None;
        }
        if let Some(slot) = result.slot {
            self.write(frame, slot, values);
        }
        Some(result.next)
    }

    pub fn bind_parameters(&mut self, callee: &Invocation, frame: &mut dyn Frame) {
        for (index, &values) in callee.parameters.iter().enumerate() {
            self.write(frame, self.anf.routines[callee.routine].parameters[index], values);
        }
    }

    /// An invocation that the program's own code does not make.
    pub fn root(&mut self, origin: Origin, parameters: &[SetId]) -> Invocation {
        let (routine, parameters) = (self.anf.routine(origin), Parameters::from_slice(parameters));
        Invocation { routine, environment: None, parameters, operator: SetId::EMPTY }
    }

    /// Adds `unknown` to a top-level variable.
    pub fn give_unknown(&mut self, variable: VariableId, cause: Cause) {
        let unknown = self.store.unknown(cause);
        self.note_binding(variable, unknown);
        self.store.write(self.top_level + variable.index(), unknown);
    }

    pub fn charge_for_state(&mut self) {
        self.store.steps += STEPS_PER_STATE;
    }

    pub fn check_budget(&mut self) -> Result<(), Halt> {
        self.store.steps += 1;
        if self.store.steps > self.store.limits().reference_steps
            || self.cancellation.check().is_err()
        {
            return Err(Halt::OutOfBudget);
        }
        self.obstacle.map_or(Ok(()), Err)
    }

    fn atom(&mut self, atom: Atom, frame: &mut dyn Frame) -> SetId {
        let expr = match atom {
            Atom::Expr(expr) => expr,
            Atom::Slot(slot) => return frame.read(&mut self.store, slot),
            Atom::Last(slot) => {
                let values = frame.read(&mut self.store, slot);
                frame.release(slot);
                return values;
            }
        };
        let values = match self.code.program.exprs[expr].kind {
            ExprKind::Variable(variable) => self.read(frame, variable),
            ExprKind::Lambda(lambda) => self
                .store
                .procedure_set(Procedure::Closure { lambda, environment: frame.context() }),
            _ => self.constant(expr),
        };
        self.observed.record(&mut self.store, expr, values);
        values
    }

    fn constant(&mut self, expr: ExprId) -> SetId {
        if self.constants[expr].is_empty() {
            self.constants[expr] = self.store.invariant_value(expr);
        }
        self.constants[expr]
    }

    fn read(&mut self, frame: &mut dyn Frame, variable: VariableId) -> SetId {
        match self.code.structure.variables[variable].owner {
            None => self.store.read(self.top_level + variable.index()),
            Some(_) => frame.read(&mut self.store, Slot::Variable(variable)),
        }
    }

    fn write(&mut self, frame: &mut dyn Frame, slot: Slot, mut values: SetId) {
        if let Slot::Variable(variable) = slot {
            values = self.single(values);
            if self.code.program.variables[variable].assigned_outside {
                let unknown = self.store.unknown(Cause::AssignedOutside(variable));
                values = self.store.join(values, unknown);
            }
            self.note_binding(variable, values);
            if self.code.structure.variables[variable].owner.is_none() {
                return self.store.write(self.top_level + variable.index(), values);
            }
        }
        frame.write(&mut self.store, slot, values);
    }

    fn note_binding(&mut self, variable: VariableId, values: SetId) {
        self.observed.record_variable(&mut self.store, variable, values);
        let declared = &self.code.program.variables[variable];
        if declared.escapes || declared.assigned_outside {
            self.store.escape(values, Cause::Exported(variable));
        }
    }

    /// A result where one value is expected.
    fn single(&mut self, result: SetId) -> SetId {
        if self.store.kinds(result).contains(Kinds::VALUES) {
            self.may_fail();
        }
        self.store.single(result)
    }

    fn raise(&mut self, values: SetId) {
        self.store.write(self.all_raised, values);
        if self.rules.summarises_raises {
            self.raised = self.store.join(self.raised, values);
        }
    }

    fn may_fail(&mut self) {
        let error_objects = self.store.general(Kinds::OTHER);
        self.raise(error_objects);
    }

    /// Notes that a call may return more than once.
    fn may_reenter(&mut self) {
        if !self.rules.allows_reentry {
            self.obstacle.get_or_insert(Halt::Reentry);
        }
    }
}
