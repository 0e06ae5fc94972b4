//! Scopes, and what identifiers mean in them.
//!
//! Hygiene is by renaming, after Clinger and Rees, "Macros That Work". Each use of a macro gives
//! the identifiers of its template a new [`Mark`]. A marked identifier that no binder with the same
//! mark captures means what it meant, without that mark, at the [`Place`] where the macro was made.

use std::sync::{Arc, Mutex, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::macros::Macro;
use super::name_set::NameSet;
use super::standard::Standard;
use super::tree::Identifier;
use crate::ir::{BindingId, Family, Opacity, RecordTypeId, VariableId, id};
use crate::syntax::{FileId, Span, Symbol};

id! {
    ScopeId;
    DefinitionId;
    Mark;
}

impl Mark {
    pub const NONE: Mark = Mark::from_raw_unchecked(0);
}

/// One module's scopes. They outlive its expansion, since importers use its macros.
#[derive(Debug)]
pub(super) struct Environment {
    pub definitions: IndexVec<DefinitionId, Definition>,
    /// Whether the module, or a submodule, exports or defines a name with a contract.
    pub has_contracts: bool,
    scopes: IndexVec<ScopeId, Scope>,
    renamings: IndexVec<Mark, Renaming>,
    bound: FxHashMap<(ScopeId, Identifier), DefinitionId>,
    imports: FxHashMap<ScopeId, NameSet>,
    /// What has been looked up in `imports`, since searching the tables is slow.
    lookups: Mutex<FxHashMap<(ScopeId, Symbol), Option<Meaning>>>,
    /// What opaque forms seem to define. These count only for names that are otherwise unbound.
    guesses: FxHashMap<(ScopeId, Symbol), DefinitionId>,
}

/// What an identifier refers to, in terms that hold in every module.
#[derive(Clone, Copy, Debug)]
pub(super) enum Meaning {
    /// A definition or binder in the module of this file.
    Defined(FileId, DefinitionId),
    Standard(Standard),
    /// A name that is imported from code that is not known.
    Unknown(Symbol),
    Unbound(Symbol),
}

#[derive(Clone, Debug)]
pub(super) struct Definition {
    pub name: Symbol,
    pub kind: DefinitionKind,
    /// A binder that a built-in form introduced has none.
    pub binding: Option<BindingId>,
}

#[derive(Clone, Debug)]
pub(super) enum DefinitionKind {
    Variable(VariableId),
    Macro(Arc<Macro>),
    Record(Arc<RecordName>),
    PatternVariable,
    /// An opaque form seems to define it, as a variable or as a macro.
    Unknown,
}

/// What the name of a record type stands for.
#[derive(Debug)]
pub(super) struct RecordName {
    pub record_type: RecordTypeId,
    /// What the name gives as an expression: in Racket, the constructor.
    pub value: Option<VariableId>,
    /// The other names that the definition binds, which `struct-out` exports with it.
    pub members: Vec<DefinitionId>,
}

/// Where the free identifiers of a template get their meaning.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Module(FileId, ScopeId),
    /// Each name means this family's built-in.
    Library(Family),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Renaming {
    /// The mark that the identifier had in the template, which counts in the module of `place`.
    pub parent: Mark,
    pub place: Place,
    /// The oldest scope with a binder that has this mark, where a search outward can stop.
    oldest_binder: Option<ScopeId>,
}

#[derive(Debug, Default)]
struct Scope {
    parent: Option<ScopeId>,
    /// A bit for each name bound here, by its hash, so that most scopes are passed without a probe.
    filter: u64,
    has_imports: bool,
    /// Why names that nothing is known to bind may be bound here all the same.
    doubt: Option<Opacity>,
    /// The stretch of the user's text that has been expanded in it.
    extent: Option<Span>,
}

impl Meaning {
    /// `free-identifier=?`. Built-ins go by name, as `else` is the same word in every library.
    pub fn is_same(self, other: Meaning) -> bool {
        match (self, other) {
            (Meaning::Defined(a, x), Meaning::Defined(b, y)) => a == b && x == y,
            _ => self.free_name() == other.free_name(),
        }
    }

    /// The name, if no known code defines it.
    pub fn free_name(self) -> Option<Symbol> {
        match self {
            Meaning::Defined(..) => None,
            Meaning::Standard(standard) => Some(standard.builtin.name),
            Meaning::Unknown(name) | Meaning::Unbound(name) => Some(name),
        }
    }
}

impl Default for Environment {
    fn default() -> Self {
        let (place, oldest_binder) = (Place::Library(Family::Scheme), Some(ScopeId::new(0)));
        Environment {
            definitions: IndexVec::new(),
            has_contracts: false,
            scopes: IndexVec::new(),
            renamings: index_vec![Renaming { parent: Mark::NONE, place, oldest_binder }],
            bound: FxHashMap::default(),
            imports: FxHashMap::default(),
            lookups: Mutex::default(),
            guesses: FxHashMap::default(),
        }
    }
}

impl Environment {
    pub fn new_scope(&mut self, parent: Option<ScopeId>) -> ScopeId {
        self.scopes.push(Scope { parent, ..Scope::default() })
    }

    pub fn new_mark(&mut self, parent: Mark, place: Place) -> Mark {
        self.renamings.push(Renaming { parent, place, oldest_binder: None })
    }

    pub fn renaming(&self, mark: Mark) -> Option<Renaming> {
        (mark != Mark::NONE).then(|| self.renamings[mark])
    }

    /// Gives the definition that this one replaces, if the scope had one.
    pub fn bind(
        &mut self,
        scope: ScopeId,
        identifier: Identifier,
        definition: DefinitionId,
    ) -> Option<DefinitionId> {
        self.scopes[scope].filter |= filter_bit(identifier.name);
        let oldest = self.renamings[identifier.mark].oldest_binder.get_or_insert(scope);
        *oldest = scope.min(*oldest);
        self.bound.insert((scope, identifier), definition)
    }

    pub fn bound_in(&self, scope: ScopeId, identifier: Identifier) -> Option<DefinitionId> {
        self.bound.get(&(scope, identifier)).copied()
    }

    /// Finds the binder or import of just this identifier, without undoing its mark.
    pub fn find(&self, home: FileId, scope: ScopeId, identifier: Identifier) -> Option<Meaning> {
        let oldest = self.renamings[identifier.mark].oldest_binder?;
        let bit = filter_bit(identifier.name);
        self.outward(scope).take_while(|&id| id >= oldest).find_map(|id| {
            let scope = &self.scopes[id];
            if scope.filter & bit != 0
                && let Some(definition) = self.bound_in(id, identifier)
            {
                return Some(Meaning::Defined(home, definition));
            }
            let may_be_imported = scope.has_imports && identifier.mark == Mark::NONE;
            may_be_imported.then(|| self.imported(id, identifier.name)).flatten()
        })
    }

    pub fn import(&mut self, scope: ScopeId, names: NameSet) {
        if names.is_open {
            self.cast_doubt(scope, Opacity::Unresolved);
        }
        self.scopes[scope].has_imports = true;
        self.lookups = Mutex::default();
        self.imports.entry(scope).or_default().extend(names);
    }

    pub fn imported(&self, scope: ScopeId, name: Symbol) -> Option<Meaning> {
        let mut lookups = self.lookups.lock().unwrap_or_else(PoisonError::into_inner);
        *lookups.entry((scope, name)).or_insert_with(|| self.imports.get(&scope)?.get(name))
    }

    /// The text of the innermost scope around a place where an import changes a name's meaning.
    pub fn inner_import(&self, home: FileId, name: Symbol, at: Span) -> Option<Span> {
        let changing = self.imports.keys().filter_map(|&id| {
            let extent = self.scopes[id].extent.filter(|extent| extent.contains(at))?;
            let (parent, inner) = (self.scopes[id].parent?, self.imported(id, name)?);
            let is_same = match (self.find(home, parent, Identifier::plain(name)), inner) {
                (Some(Meaning::Standard(one)), Meaning::Standard(other)) => {
                    one.builtin == other.builtin
                }
                (Some(outer @ Meaning::Defined(..)), _) => outer.is_same(inner),
                _ => false,
            };
            (!is_same).then_some((id, extent))
        });
        changing.max().map(|(_, extent)| extent)
    }

    /// What a scope and those around it import.
    pub fn imports(&self, scope: ScopeId) -> impl Iterator<Item = &NameSet> {
        self.outward(scope).filter_map(|scope| self.imports.get(&scope))
    }

    pub fn guess(&mut self, scope: ScopeId, name: Symbol, definition: DefinitionId) {
        self.guesses.entry((scope, name)).or_insert(definition);
    }

    pub fn guessed(&self, scope: ScopeId, name: Symbol) -> Option<DefinitionId> {
        self.outward(scope).find_map(|scope| self.guesses.get(&(scope, name)).copied())
    }

    pub fn cast_doubt(&mut self, scope: ScopeId, reason: Opacity) {
        self.scopes[scope].doubt.get_or_insert(reason);
    }

    /// Why a name that seems unbound in a scope may not be.
    pub fn doubt(&self, scope: ScopeId) -> Option<Opacity> {
        self.outward(scope).find_map(|scope| self.scopes[scope].doubt)
    }

    /// Notes that a stretch of text lies in a scope.
    pub fn cover(&mut self, scope: ScopeId, span: Span) {
        let extent = self.scopes[scope].extent.get_or_insert(span);
        if extent.file == span.file {
            extent.start = extent.start.min(span.start);
            extent.end = extent.end.max(span.end);
        }
    }

    /// Widens each scope's extent to hold those of the scopes inside it.
    pub fn settle_extents(&mut self) {
        for id in self.scopes.indices().rev() {
            if let Scope { parent: Some(parent), extent: Some(extent), .. } = self.scopes[id] {
                self.cover(parent, extent);
            }
        }
    }

    pub fn extent(&self, scope: ScopeId) -> Option<Span> {
        self.scopes[scope].extent
    }

    /// The outermost scope around this one.
    pub fn top_level(&self, scope: ScopeId) -> ScopeId {
        self.outward(scope).last().unwrap_or(scope)
    }

    /// A scope, then those around it.
    pub fn outward(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> + '_ {
        std::iter::successors(Some(scope), |&inner| self.scopes[inner].parent)
    }
}

fn filter_bit(name: Symbol) -> u64 {
    1 << (name.precomputed_hash() % 64)
}
