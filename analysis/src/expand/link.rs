//! Linking: a module's code, with a copy of each imported or library definition that it can reach.
//!
//! A module is solved without its imports' results. So an imported definition is evaluated again,
//! and whatever state it holds is marked as escaping, as other code may have changed it. Nearer
//! definitions are copied first; past [`Limits::linked_nodes`], an import is `unknown`.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::module::{External, Module};
use crate::ir::{
    Builtin, Call, Code, Constant, Expr, ExprId, ExprKind, Formals, Lambda, LambdaId, LambdaRole,
    Opacity, Opaque, Program, RecordTypeId, Variable, VariableId,
};
use crate::limits::{Limits, with_stack};
use crate::syntax::FileId;

pub(crate) fn link(module: &Module, limits: &Limits) -> Code {
    let mut linker = Linker {
        root: module,
        program: module.program.clone(),
        variables: FxHashMap::default(),
        record_types: FxHashMap::default(),
        builtins: FxHashMap::default(),
        pending: VecDeque::new(),
        copied: FxHashSet::default(),
        linked: Vec::new(),
        budget: limits.linked_nodes,
    };
    for (&stand_in, &(home, original)) in &module.externals.record_types {
        linker.record_types.insert((address(&module.dependencies[&home]), original), stand_in);
    }
    for expr in module.program.exprs.indices() {
        if let ExprKind::Variable(variable) | ExprKind::Assign { variable, .. } =
            &module.program.exprs[expr].kind
            && module.externals.variables.contains_key(variable)
        {
            let linked = linker.variable(module, *variable);
            if let ExprKind::Variable(variable) | ExprKind::Assign { variable, .. } =
                &mut linker.program.exprs[expr].kind
            {
                *variable = linked;
            }
        }
    }
    while let Some((home, variable)) = linker.pending.pop_front() {
        linker.define(home, variable);
    }

    let Linker { mut program, mut linked, .. } = linker;
    linked.sort_by_key(|&(order, _)| order);
    program.linked.splice(0..0, linked.into_iter().map(|(_, form)| form));
    Code::new(program)
}

struct Linker<'m> {
    root: &'m Module,
    program: Program,
    variables: FxHashMap<(*const Module, VariableId), VariableId>,
    record_types: FxHashMap<(*const Module, RecordTypeId), RecordTypeId>,
    /// What each variable that is copied from the library is known to users as.
    builtins: FxHashMap<VariableId, Builtin>,
    /// The top-level variables whose definitions have yet to be copied.
    pending: VecDeque<(&'m Module, VariableId)>,
    copied: FxHashSet<(*const Module, usize)>,
    linked: Vec<(Order, LambdaId)>,
    budget: usize,
}

/// When a copied definition runs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Order {
    /// It needs nothing else to have run.
    First,
    /// A value of the library. One that is found later is needed by one that is found earlier.
    Library(std::cmp::Reverse<usize>),
    /// By the module's place among the dependencies, then by the form's place in the module.
    Imported(usize, usize),
}

impl<'m> Linker<'m> {
    /// The linked program's variable for one in a module.
    fn variable(&mut self, module: &'m Module, variable: VariableId) -> VariableId {
        match module.externals.variables.get(&variable) {
            Some(&External::Imported(home, original)) => {
                self.variable(&module.dependencies[&home], original)
            }
            Some(&External::Library(item, builtin)) => {
                let home = item.module();
                let original = home.variable(builtin.name).expect("the library's test checks this");
                let copy = self.variable(home, original);
                let known = self.builtins.entry(copy).or_insert(builtin);
                known.arity = known.arity.or(builtin.arity);
                copy
            }
            None => *self.variables.entry((address(module), variable)).or_insert_with(|| {
                if module.definers().forms.contains_key(&variable) {
                    self.pending.push_back((module, variable));
                }
                let original = &module.program.variables[variable];
                self.program.variables.push(Variable { escapes: false, ..original.clone() })
            }),
        }
    }

    /// Copies the definitions of a top-level variable.
    fn define(&mut self, module: &'m Module, variable: VariableId) {
        let (from, definers) = (&module.program, module.definers());
        let copy = self.variable(module, variable);
        let is_library = module.file == FileId::LIBRARY;
        let mut holds_state = false;
        for &index in &definers.forms[&variable] {
            let form =
                *from.linked.get(index).unwrap_or_else(|| &from.forms[index - from.linked.len()]);
            let definition = &from.exprs[from.lambdas[form].body];
            let ExprKind::Define { formals, value } = &definition.kind else { continue };
            let kind = &from.exprs[*value].kind;
            let is_immediate = matches!(
                kind,
                ExprKind::Lambda(_)
                    | ExprKind::Builtin(_)
                    | ExprKind::Record(_)
                    | ExprKind::Constant(Constant::Literal(_))
            );
            holds_state |= !is_immediate && !matches!(kind, ExprKind::Variable(_));
            if !self.copied.insert((address(module), index)) {
                continue;
            }

            let before = self.program.exprs.len();
            let value = if is_library || self.budget > 0 {
                self.expr(module, *value)
            } else {
                self.over_budget(&from.variables[variable])
            };
            if is_library {
                self.mark_builtin(copy, value);
            } else {
                self.budget = self.budget.saturating_sub(self.program.exprs.len() - before);
            }
            let kind = ExprKind::Define { formals: Box::new(self.formals(module, formals)), value };
            let body = self.program.exprs.push(Expr { kind, source: definition.source });
            let form = self.program.lambdas.push(Lambda { body, ..from.lambdas[form].clone() });
            let order = match self.root.dependencies.get_index_of(&module.file) {
                Some(rank) => Order::Imported(rank, index),
                None if is_immediate => Order::First,
                None => Order::Library(std::cmp::Reverse(self.linked.len())),
            };
            self.linked.push((order, form));
        }
        let copy = &mut self.program.variables[copy];
        copy.assigned_outside |= definers.assigned.contains(&variable);
        copy.escapes = holds_state || copy.assigned_outside;
    }

    fn mark_builtin(&mut self, variable: VariableId, value: ExprId) {
        if let ExprKind::Lambda(first) = self.program.exprs[value].kind
            && let Some(&builtin) = self.builtins.get(&variable)
        {
            for clause in self.program.clauses(first).collect::<Vec<_>>() {
                self.program.lambdas[clause].role = LambdaRole::Builtin(builtin);
            }
        }
    }

    fn over_budget(&mut self, variable: &Variable) -> ExprId {
        let (parts, reads, assigns) = Default::default();
        let name = Some(variable.name);
        let opaque = Opaque { opacity: Opacity::OverBudget, name, parts, reads, assigns };
        let source = super::emit::LIBRARY_SOURCE;
        self.program.exprs.push(Expr { kind: ExprKind::Opaque(Box::new(opaque)), source })
    }

    fn expr(&mut self, module: &'m Module, id: ExprId) -> ExprId {
        let Expr { kind, source } = &module.program.exprs[id];
        let kind = with_stack(|| self.kind(module, kind));
        self.program.exprs.push(Expr { kind, source: *source })
    }

    fn kind(&mut self, module: &'m Module, kind: &ExprKind) -> ExprKind {
        match kind {
            ExprKind::Constant(_) | ExprKind::Builtin(_) => kind.clone(),
            &ExprKind::Variable(variable) => ExprKind::Variable(self.variable(module, variable)),
            ExprKind::Record(procedure) => {
                let mut procedure = procedure.clone();
                procedure.record_type = self.record_type(module, procedure.record_type);
                ExprKind::Record(procedure)
            }
            &ExprKind::Lambda(lambda) => ExprKind::Lambda(self.lambda(module, lambda)),
            ExprKind::Call(call) => ExprKind::Call(Call {
                operator: self.expr(module, call.operator),
                arguments: self.exprs(module, &call.arguments),
                keywords: call.keywords.iter().map(|&(k, v)| (k, self.expr(module, v))).collect(),
            }),
            &ExprKind::If { test, then, otherwise } => ExprKind::If {
                test: self.expr(module, test),
                then: self.expr(module, then),
                otherwise: self.expr(module, otherwise),
            },
            &ExprKind::Assign { variable, value } => ExprKind::Assign {
                variable: self.variable(module, variable),
                value: self.expr(module, value),
            },
            ExprKind::Let { bindings, body } => ExprKind::Let {
                bindings: bindings
                    .iter()
                    .map(|(formals, value)| {
                        (self.formals(module, formals), self.expr(module, *value))
                    })
                    .collect(),
                body: self.expr(module, *body),
            },
            ExprKind::Block { variables, steps } => ExprKind::Block {
                variables: self.variables(module, variables),
                steps: self.exprs(module, steps),
            },
            ExprKind::Define { formals, value } => ExprKind::Define {
                formals: Box::new(self.formals(module, formals)),
                value: self.expr(module, *value),
            },
            ExprKind::Opaque(opaque) => ExprKind::Opaque(Box::new(Opaque {
                parts: self.exprs(module, &opaque.parts),
                reads: self.variables(module, &opaque.reads),
                assigns: self.variables(module, &opaque.assigns),
                ..**opaque
            })),
        }
    }

    fn exprs(&mut self, module: &'m Module, exprs: &[ExprId]) -> Box<[ExprId]> {
        exprs.iter().map(|&expr| self.expr(module, expr)).collect()
    }

    fn variables(&mut self, module: &'m Module, variables: &[VariableId]) -> Box<[VariableId]> {
        variables.iter().map(|&variable| self.variable(module, variable)).collect()
    }

    fn lambda(&mut self, module: &'m Module, id: LambdaId) -> LambdaId {
        let original = &module.program.lambdas[id];
        let lambda = Lambda {
            formals: self.formals(module, &original.formals),
            body: self.expr(module, original.body),
            next_clause: original.next_clause.map(|next| with_stack(|| self.lambda(module, next))),
            ..*original
        };
        self.program.lambdas.push(lambda)
    }

    fn formals(&mut self, module: &'m Module, original: &Formals) -> Formals {
        let mut formals = original.clone();
        for variable in formals.required.iter_mut().chain(&mut formals.rest) {
            *variable = self.variable(module, *variable);
        }
        for formal in &mut formals.optional {
            formal.variable = self.variable(module, formal.variable);
            formal.default = self.expr(module, formal.default);
        }
        for formal in &mut formals.keywords {
            formal.variable = self.variable(module, formal.variable);
            formal.default = formal.default.map(|default| self.expr(module, default));
        }
        formals
    }

    fn record_type(&mut self, module: &'m Module, id: RecordTypeId) -> RecordTypeId {
        if let Some(&(home, original)) = module.externals.record_types.get(&id) {
            return self.record_type(&module.dependencies[&home], original);
        }
        if let Some(&known) = self.record_types.get(&(address(module), id)) {
            return known;
        }
        let mut copy = module.program.record_types[id].clone();
        copy.parent = copy.parent.map(|parent| with_stack(|| self.record_type(module, parent)));
        let copy = self.program.record_types.push(copy);
        self.record_types.insert((address(module), id), copy);
        copy
    }
}

/// Library items share one [`FileId`], so modules are told apart by address. No order depends on it.
fn address(module: &Module) -> *const Module {
    module
}
