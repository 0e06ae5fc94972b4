//! Top levels that behave like a REPL: where names are defined again, or reached by `eval`.
//!
//! After `(define old-car car) (define (car x) …)`, one variable has held both the built-in and the
//! user's procedure. The library and the derived forms keep the built-in.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::emit::LIBRARY_SOURCE;
use super::environment::{DefinitionId, DefinitionKind, Mark, Meaning, ScopeId};
use super::expander::Expander;
use super::expression::Head;
use super::opaque::Guessing;
use super::standard::Standard;
use super::tree::{Identifier, Syntax};
use crate::ir::{ExprId, ExprKind, Family, Opacity, Program, RecordTypeId, VariableId};
use crate::syntax::{FileId, Symbol};

#[derive(Default)]
pub(super) struct Redefinitions {
    /// For a definition that replaces a macro or is one, its position and the meaning before it.
    superseded: FxHashMap<DefinitionId, (u32, Meaning)>,
    /// The variables that hide a built-in or an import, with what they hide.
    hiding: Vec<(VariableId, Meaning)>,
    /// The variables that stand for built-ins which the program assigns.
    assigned: IndexMap<Symbol, (Standard, VariableId), FxBuildHasher>,
    /// The last `define` of each top-level variable, which a textual macro may call or replace.
    pub texts: IndexMap<VariableId, Syntax, FxBuildHasher>,
    /// The record type that each `nongenerative` name stands for.
    pub record_types: FxHashMap<Symbol, RecordTypeId>,
    /// The top levels that code made at run time can reach, with whether it can assign them.
    pub reflected: Vec<(ScopeId, bool)>,
}

/// The procedures through which code made at run time reaches a program's top level.
const REFLECTIVE: &[&str] = &[
    "define-top-level-value",
    "eval",
    "eval-string",
    "interaction-environment",
    "load",
    "load-from-path",
    "load-relative",
    "primitive-eval",
    "primitive-load",
    "primitive-load-path",
    "set-top-level-value!",
    "top-level-value",
];

/// The procedures by which a Guile module gains names that its text does not show.
const EXTENDING: &[&str] = &[
    "dynamic-call",
    "load-extension",
    "module-add!",
    "module-autoload!",
    "module-define!",
    "module-use!",
    "module-use-interfaces!",
];

impl Redefinitions {
    /// What a name that ends up with `meaning` means in the top-level form at `position`.
    pub fn current(&self, mut meaning: Meaning, file: FileId, position: u32) -> Meaning {
        while let Meaning::Defined(home, definition) = meaning
            && home == file
            && let Some(&(since, earlier)) = self.superseded.get(&definition)
            && position < since
        {
            meaning = earlier;
        }
        meaning
    }
}

impl Expander<'_> {
    /// Notes a top-level definition, just before it is bound.
    pub fn define_at_top_level(
        &mut self,
        name: Identifier,
        definition: DefinitionId,
        scope: ScopeId,
    ) {
        if let Some(binding) = self.binding_mut(definition) {
            binding.is_top_level = true;
        }
        if self.dialect.is_sealed {
            return;
        }
        // Some systems do not rename the top-level names that a macro introduces.
        if name.mark != Mark::NONE && self.dialect.is_plain() {
            self.environment.guess(scope, name.name, definition);
        }
        let Some(earlier) = self.environment.find(self.file, scope, name) else { return };
        let is_own = matches!(earlier, Meaning::Defined(home, _) if home == self.file);
        match (&self.environment.definitions[definition].kind, self.classify(earlier)) {
            (&DefinitionKind::Variable(variable), Head::Value) => {
                self.redefinitions.hiding.push((variable, earlier));
            }
            // A macro that the user defines a procedure for is one that their system lacks, if it can.
            (DefinitionKind::Variable(_), _)
                if !is_own && !crate::expand::is_universal(name.name) => {}
            // A procedure that is written earlier may run after the opaque form.
            (DefinitionKind::Unknown, Head::Value) => {}
            (_, Head::Opaque(_)) if !is_own => {}
            _ => {
                self.redefinitions.superseded.insert(definition, (self.budget.position, earlier));
            }
        }
    }

    /// The variable that a `set!` of a built-in assigns.
    pub fn assigned_builtin(&mut self, standard: Standard) -> VariableId {
        let name = standard.builtin.name;
        if let Some(&(_, variable)) = self.redefinitions.assigned.get(&name) {
            return variable;
        }
        let variable = self.new_variable(name, LIBRARY_SOURCE);
        self.redefinitions.assigned.insert(name, (standard, variable));
        variable
    }

    /// Notes a reference to `eval` or its kin.
    pub fn note_reflection(&mut self, meaning: Meaning, scope: ScopeId) {
        let Meaning::Standard(standard) = meaning else { return };
        let name = standard.builtin.name.as_str();
        let may_assign = match self.dialect.family {
            _ if matches!(self.guessing, Guessing::NamesOnly(_)) => return,
            Family::Racket if name == "define-namespace-anchor" => false,
            _ if EXTENDING.contains(&name) || name.starts_with("%init-") => {
                return self.admit_unknown_names(scope);
            }
            _ if self.dialect.is_sealed => return,
            Family::Guile if name == "current-module" => true,
            _ if REFLECTIVE.contains(&name) => true,
            _ => return,
        };
        self.reflect(scope, may_assign);
    }

    /// Notes that code which is not known can reach the top level around a scope.
    pub fn reflect(&mut self, scope: ScopeId, may_assign: bool) {
        self.redefinitions.reflected.push((self.environment.top_level(scope), may_assign));
        if may_assign {
            self.admit_unknown_names(scope);
        }
    }

    /// Notes that the top level around a scope may get definitions at run time.
    pub fn admit_unknown_names(&mut self, scope: ScopeId) {
        self.environment.cast_doubt(self.environment.top_level(scope), Opacity::Unresolved);
    }

    /// Gives each variable that replaces a built-in that built-in as its first value.
    pub fn finish_redefinitions(&mut self) {
        let mut initial = std::mem::take(&mut self.redefinitions.hiding);
        if !initial.is_empty() {
            let early = read_before_defined(&self.program);
            initial.retain(|(variable, _)| early.contains(variable));
        }
        for (standard, variable) in std::mem::take(&mut self.redefinitions.assigned).into_values() {
            self.redirect(standard, variable);
            initial.push((variable, Meaning::Standard(standard)));
        }
        for (variable, meaning) in initial {
            let value = self.value_of(meaning, LIBRARY_SOURCE);
            let definition = self.initialise(variable, value, LIBRARY_SOURCE);
            let form = self.form(definition, LIBRARY_SOURCE);
            self.program.linked.push(form);
        }
    }

    /// Makes the user's references to a built-in read a variable instead.
    fn redirect(&mut self, standard: Standard, variable: VariableId) {
        let checkpoint = self.checkpoint();
        let model = self.standard_value(standard, LIBRARY_SOURCE);
        let model = self.program.exprs[model].kind.clone();
        self.roll_back(checkpoint);
        for expr in self.program.exprs.iter_mut().filter(|expr| expr.source.is_verbatim()) {
            let is_reference = match (&expr.kind, &model) {
                (ExprKind::Builtin(a), ExprKind::Builtin(b)) => a.name == b.name,
                (ExprKind::Variable(a), ExprKind::Variable(b)) => a == b,
                _ => false,
            };
            if is_reference {
                expr.kind = ExprKind::Variable(variable);
            }
        }
    }
}

/// The variables that running the forms in order may read before their first definition.
fn read_before_defined(program: &Program) -> FxHashSet<VariableId> {
    let mut reached = FxHashSet::default();
    let mut early = FxHashSet::default();
    let mut defined = FxHashSet::default();
    // The procedures that have been defined, but that no code which has run can call.
    let mut dormant: FxHashMap<VariableId, Vec<ExprId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for &form in &program.forms {
        let body = program.lambdas[form].body;
        let definition = match &program.exprs[body].kind {
            ExprKind::Define { formals, value } => Some((formals, *value)),
            _ => None,
        };
        let procedure = definition
            .filter(|&(_, value)| matches!(program.exprs[value].kind, ExprKind::Lambda(_)))
            .and_then(|(formals, _)| formals.as_single());
        match procedure {
            Some(variable) if !reached.contains(&variable) => {
                dormant.entry(variable).or_default().push(body);
            }
            _ => pending.push(body),
        }
        while let Some(expr) = procedure.is_none().then(|| pending.pop()).flatten() {
            let kind = &program.exprs[expr].kind;
            kind.for_each_child(|child| pending.push(child));
            let reads = match kind {
                ExprKind::Variable(variable) => std::slice::from_ref(variable),
                ExprKind::Opaque(opaque) => &opaque.reads,
                &ExprKind::Lambda(first) => {
                    for clause in program.clauses(first).map(|clause| &program.lambdas[clause]) {
                        pending.extend(clause.formals.defaults().chain([clause.body]));
                    }
                    continue;
                }
                _ => continue,
            };
            for &variable in reads.iter().filter(|&&variable| reached.insert(variable)) {
                pending.extend(dormant.remove(&variable).unwrap_or_default());
                if !defined.contains(&variable) {
                    early.insert(variable);
                }
            }
        }
        defined.extend(definition.into_iter().flat_map(|(formals, _)| formals.variables()));
    }
    early
}
