//! A file after expansion: what is cached, imported and linked.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::environment::{DefinitionKind, Environment, Meaning, ScopeId};
use super::library;
use super::name_set::NameSet;
use super::tree::Identifier;
use crate::ir::{BindingKind, Builtin, ExprKind, Family, Names, Program, RecordTypeId, VariableId};
use crate::syntax::{FileId, Problem, Span, Symbol};

/// One file, with those that it includes or loads.
#[derive(Debug)]
pub(crate) struct Module {
    pub file: FileId,
    pub names: Arc<Names>,
    /// What expansion found wrong, in any of [`Module::files`]. The reader's problems are not here.
    pub problems: Vec<Problem>,
    /// The name that was probably meant, for the `unbound-name` problem at each span.
    pub suggestions: Vec<(Span, Symbol)>,
    /// It names no language, and uses names that nothing is known to bind. Whatever binds those may
    /// also give its own meaning to any name that is not in R5RS.
    pub has_foreign_names: bool,
    /// The module's own code, in which [`Module::externals`] have no definitions yet.
    pub(super) program: Program,
    pub(super) externals: Externals,
    pub(super) environment: Environment,
    /// The libraries and submodules that the file holds, then the file's own top level.
    pub(super) units: Vec<Unit>,
    /// Every module that it imports, directly or not, each after those that it needs.
    pub(super) dependencies: Dependencies,
    /// What only linking an importer needs.
    pub(super) definers: std::sync::OnceLock<Definers>,
}

pub(super) type Dependencies = IndexMap<FileId, Arc<Module>, FxBuildHasher>;

/// A top level with its own imports and exports.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    /// The parts of its name, with spaces between. The file's own top level has an empty name.
    pub name: String,
    pub scope: ScopeId,
    pub exports: NameSet,
}

/// The variables and record types of a program that stand for those of other modules.
#[derive(Debug, Default)]
pub(super) struct Externals {
    pub variables: FxHashMap<VariableId, External>,
    pub record_types: FxHashMap<RecordTypeId, (FileId, RecordTypeId)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum External {
    Imported(FileId, VariableId),
    Library(&'static library::Item, Builtin),
}

/// How a module's top-level variables get their values.
#[derive(Debug, Default)]
pub(super) struct Definers {
    /// The indices in [`Program::linked`], then [`Program::forms`], of a variable's definitions.
    pub forms: FxHashMap<VariableId, SmallVec<[usize; 1]>>,
    pub assigned: FxHashSet<VariableId>,
}

impl Module {
    /// The module's own file, then those that it includes or loads.
    pub fn files(&self) -> &[FileId] {
        &self.program.files
    }

    pub fn family(&self) -> Family {
        self.program.family
    }

    /// The imported and built-in names at the file's top levels, sorted, each with its binder.
    pub fn visible(&self) -> Vec<(Symbol, BindingKind, Option<Span>)> {
        let mut visible = Vec::new();
        // Units have mostly the same imports, so each name is described once.
        let mut seen = FxHashSet::default();
        let imports = self.units.iter().rev().flat_map(|unit| self.environment.imports(unit.scope));
        for (name, meaning) in imports.flat_map(NameSet::entries).filter(|it| seen.insert(it.0)) {
            visible.extend(self.describe(meaning).map(|(kind, binder)| (name, kind, binder)));
        }
        visible.sort_by_key(|&(name, ..)| name);
        visible
    }

    /// The submodule or body around a place that imports another meaning for a name.
    pub fn inner_import(&self, name: Symbol, at: Span) -> Option<Span> {
        self.environment.inner_import(self.file, name, at)
    }

    /// Whether a procedure may come here inside a contract's wrapper. The contracts on a module's
    /// exports do not bind the module itself, but they may bind its submodules.
    pub fn may_wrap_procedures(&self) -> bool {
        let defines_with_contract = |module: &Module| {
            module.names.bindings.iter().any(|it| {
                it.kind == BindingKind::BuiltinSyntax
                    && it.name.ends_with("/contract")
                    && it.name != "provide/contract"
            })
        };
        defines_with_contract(self)
            || (self.environment.has_contracts && self.units.len() > 1)
            || (self.dependencies.values())
                .any(|it| it.environment.has_contracts || defines_with_contract(it))
    }

    /// The variable that the file's own top level defines under a name.
    pub(super) fn variable(&self, name: Symbol) -> Option<VariableId> {
        let scope = self.units.last()?.scope;
        let definition = self.environment.bound_in(scope, Identifier::plain(name))?;
        match self.environment.definitions[definition].kind {
            DefinitionKind::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub(super) fn definers(&self) -> &Definers {
        self.definers.get_or_init(|| {
            let program = &self.program;
            let mut definers = Definers::default();
            for (index, &form) in program.linked.iter().chain(&program.forms).enumerate() {
                if let ExprKind::Define { formals, .. } =
                    &program.exprs[program.lambdas[form].body].kind
                {
                    for variable in formals.variables() {
                        definers.forms.entry(variable).or_default().push(index);
                    }
                }
            }
            for expr in &program.exprs {
                match &expr.kind {
                    ExprKind::Assign { variable, .. } => definers.assigned.extend([*variable]),
                    ExprKind::Opaque(opaque) => definers.assigned.extend(&opaque.assigns),
                    _ => {}
                }
            }
            definers
        })
    }

    fn describe(&self, meaning: Meaning) -> Option<(BindingKind, Option<Span>)> {
        match meaning {
            Meaning::Standard(standard) => Some((standard.binding_kind(), None)),
            Meaning::Defined(home, definition) => {
                let module = self.dependencies.get(&home).map_or(self, |module| module);
                let binding = module.environment.definitions[definition].binding?;
                let binding = &module.names.bindings[binding];
                Some((binding.kind, binding.binder))
            }
            Meaning::Unknown(_) | Meaning::Unbound(_) => Some((BindingKind::Variable, None)),
        }
    }
}
