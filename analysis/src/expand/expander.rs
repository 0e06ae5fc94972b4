//! The state of one module's expansion, and the resolution of identifiers.

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::dialect::Dialect;
use super::environment::{
    Definition, DefinitionId, DefinitionKind, Environment, Mark, Meaning, Place, ScopeId,
};
use super::host::{Host, Options};
use super::macros::{Budget, Context, Macro};
use super::module::{Dependencies, External, Externals, Unit};
use super::naming::Naming;
use super::opaque::Guessing;
use super::redefinition::Redefinitions;
use super::report::Reports;
use super::standard::Standard;
use super::tree::{Identifier, Syntax};
use crate::ir::{Program, RecordTypeId, Source, Variable, VariableId};
use crate::limits::{Cancellation, Limits};
use crate::syntax::{FileId, Symbol};

pub(super) struct Expander<'a> {
    pub file: FileId,
    pub host: &'a dyn Host,
    pub options: Options,
    pub limits: &'a Limits,
    pub cancellation: &'a Cancellation,
    /// The dialect of the unit that is being expanded.
    pub dialect: Dialect,

    pub program: Program,
    pub environment: Environment,
    pub units: Vec<Unit>,
    pub dependencies: Dependencies,
    pub externals: Externals,
    /// The inverses of [`Expander::externals`].
    imported_variables: FxHashMap<(FileId, VariableId), VariableId>,
    library_variables: FxHashMap<(Symbol, crate::ir::Family), VariableId>,
    imported_records: FxHashMap<(FileId, RecordTypeId), RecordTypeId>,

    pub naming: Naming,
    pub reports: Reports,
    pub budget: Budget,
    pub transformers: Context,
    pub guessing: Guessing,
    pub redefinitions: Redefinitions,
    /// The files that are being included or loaded, the innermost last.
    pub splicing: Vec<FileId>,
    /// How many times a file has been included or loaded.
    pub splices: usize,
    /// Macros that code outside the module may use.
    pub shared_macros: Vec<Arc<Macro>>,
    /// Text that is not analysed and assigns nothing, but may use the variables that it mentions.
    pub exposed: Vec<Arc<Macro>>,
    /// Whether the file may give a keyword to a procedure that is not built in.
    pub has_own_keywords: OnceCell<bool>,
}

impl<'a> Expander<'a> {
    pub fn new(
        file: FileId,
        dialect: Dialect,
        host: &'a dyn Host,
        options: Options,
        limits: &'a Limits,
        cancellation: &'a Cancellation,
    ) -> Self {
        Expander {
            file,
            host,
            options,
            limits,
            cancellation,
            dialect,
            program: Program { files: vec![file], family: dialect.family, ..Program::default() },
            environment: Environment::default(),
            units: Vec::new(),
            dependencies: Dependencies::default(),
            externals: Externals::default(),
            imported_variables: FxHashMap::default(),
            library_variables: FxHashMap::default(),
            imported_records: FxHashMap::default(),
            naming: Naming::default(),
            reports: Reports::default(),
            budget: Budget::new(limits),
            transformers: Context::default(),
            guessing: Guessing::default(),
            redefinitions: Redefinitions::default(),
            splicing: vec![file],
            splices: 0,
            shared_macros: Vec::new(),
            exposed: Vec::new(),
            has_own_keywords: OnceCell::new(),
        }
    }

    pub fn new_scope(&mut self, parent: ScopeId) -> ScopeId {
        self.environment.new_scope(Some(parent))
    }

    pub fn place(&self, scope: ScopeId) -> Place {
        Place::Module(self.file, scope)
    }

    pub fn resolve(&self, identifier: Identifier, scope: ScopeId) -> Meaning {
        self.resolve_at(identifier, self.place(scope))
    }

    pub fn resolve_at(&self, mut identifier: Identifier, start: Place) -> Meaning {
        let (name, is_marked) = (identifier.name, identifier.mark != Mark::NONE);
        let mut place = start;
        let (home, scope) = loop {
            let (home, scope) = match place {
                Place::Library(family) => return Meaning::Standard(Standard::named(name, family)),
                Place::Module(home, scope) => (home, scope),
            };
            let environment = self.environment_of(home);
            if let Some(meaning) = environment.find(home, scope, identifier) {
                return self.redefinitions.current(meaning, self.file, self.budget.position);
            }
            match environment.renaming(identifier.mark) {
                Some(renaming) => (identifier.mark, place) = (renaming.parent, renaming.place),
                None => break (home, scope),
            }
        };
        if let Some(guess) = self.environment_of(home).guessed(scope, name) {
            Meaning::Defined(home, guess)
        } else if home == FileId::LIBRARY || self.is_compile_time_form(name) {
            Meaning::Standard(Standard::named(name, self.dialect.family))
        } else if home == self.file {
            is_marked
                .then(|| self.imported_around(start, name))
                .flatten()
                .unwrap_or(Meaning::Unbound(name))
        } else {
            Meaning::Unknown(name)
        }
    }

    /// Imports bind plain names, so this finds what a template has imported for its own use.
    fn imported_around(&self, place: Place, name: Symbol) -> Option<Meaning> {
        match place {
            Place::Module(home, scope) if home == self.file => {
                self.environment.imports(scope).find_map(|names| names.get(name))
            }
            _ => None,
        }
    }

    /// Imports for expansion time are not followed, so such code is taken to have every form.
    fn is_compile_time_form(&self, name: Symbol) -> bool {
        matches!(self.guessing, Guessing::NamesOnly(_))
            && super::forms::find(name, self.dialect.family).is_some()
    }

    /// The built-in word that a piece stands for, such as `else`. A word that nothing binds counts.
    pub fn word(&self, piece: &Syntax, scope: ScopeId) -> Option<&'static str> {
        Some(self.resolve(piece.identifier()?, scope).free_name()?.as_str())
    }

    /// Whether a piece is the built-in word `word`. If so, its occurrence is noted.
    pub fn take_word(&mut self, piece: &Syntax, scope: ScopeId, word: &str) -> bool {
        let Some(identifier) = piece.identifier() else { return false };
        let meaning = self.resolve(identifier, scope);
        let is_word = meaning.free_name().is_some_and(|name| name == word);
        if is_word {
            self.note_reference(piece, meaning);
        }
        is_word
    }

    pub fn environment_of(&self, home: FileId) -> &Environment {
        if home == self.file { &self.environment } else { &self.dependencies[&home].environment }
    }

    pub fn definition(&self, home: FileId, definition: DefinitionId) -> &Definition {
        &self.environment_of(home).definitions[definition]
    }

    /// What a meaning is defined as, if it is a user's definition.
    pub fn defined_as(&self, meaning: Meaning) -> Option<&DefinitionKind> {
        match meaning {
            Meaning::Defined(home, definition) => Some(&self.definition(home, definition).kind),
            _ => None,
        }
    }

    /// The variable of this module that a meaning is, if it is one.
    pub fn own_variable(&self, meaning: Meaning) -> Option<VariableId> {
        match (meaning, self.defined_as(meaning)?) {
            (Meaning::Defined(home, _), &DefinitionKind::Variable(it)) if home == self.file => {
                Some(it)
            }
            _ => None,
        }
    }

    /// A variable that nothing is bound to yet.
    pub fn new_variable(&mut self, name: Symbol, source: Source) -> VariableId {
        let variable = Variable { name, source, escapes: false, assigned_outside: false };
        self.program.variables.push(variable)
    }

    /// This program's variable for one of any module.
    pub fn variable_of(&mut self, home: FileId, variable: VariableId) -> VariableId {
        if home == self.file {
            return variable;
        }
        if let Some(&known) = self.imported_variables.get(&(home, variable)) {
            return known;
        }
        let Variable { name, source, .. } = self.dependencies[&home].program.variables[variable];
        let stand_in = self.new_variable(name, source);
        self.imported_variables.insert((home, variable), stand_in);
        self.externals.variables.insert(stand_in, External::Imported(home, variable));
        stand_in
    }

    /// This program's variable for one that the library defines.
    pub fn library_variable(
        &mut self,
        item: &'static super::library::Item,
        builtin: crate::ir::Builtin,
    ) -> VariableId {
        let key = (builtin.name, builtin.family);
        let stand_in = self.library_variables.get(&key).copied().unwrap_or_else(|| {
            let stand_in = self.new_variable(builtin.name, super::emit::LIBRARY_SOURCE);
            self.library_variables.insert(key, stand_in);
            stand_in
        });
        // A derived form does not know the arity, so a reference that does takes its place.
        if builtin.arity.is_some() || !self.externals.variables.contains_key(&stand_in) {
            self.externals.variables.insert(stand_in, External::Library(item, builtin));
        }
        stand_in
    }

    /// The record type that an identifier names, as one of this program. Its occurrence is noted.
    pub fn record_type(&mut self, name: &Syntax, scope: ScopeId) -> Option<RecordTypeId> {
        let meaning = self.resolve(name.identifier()?, scope);
        let Meaning::Defined(home, definition) = meaning else { return None };
        let DefinitionKind::Record(record) = &self.definition(home, definition).kind else {
            return None;
        };
        let record_type = self.record_type_of(home, record.record_type);
        self.note_reference(name, meaning);
        Some(record_type)
    }

    fn record_type_of(&mut self, home: FileId, id: RecordTypeId) -> RecordTypeId {
        if home == self.file {
            return id;
        }
        let module = Arc::clone(&self.dependencies[&home]);
        if let Some(&(home, id)) = module.externals.record_types.get(&id) {
            return self.record_type_of(home, id);
        }
        if let Some(&known) = self.imported_records.get(&(home, id)) {
            return known;
        }
        let mut copy = module.program.record_types[id].clone();
        copy.parent = copy
            .parent
            .map(|parent| crate::limits::with_stack(|| self.record_type_of(home, parent)));
        let stand_in = self.program.record_types.push(copy);
        self.imported_records.insert((home, id), stand_in);
        self.externals.record_types.insert(stand_in, (home, id));
        stand_in
    }
}
