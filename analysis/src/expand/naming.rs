//! Binding identifiers, and recording for the editor what each identifier means.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dialect::{Certainty, IMPLICIT_FORMS};
use super::environment::{Definition, DefinitionId, DefinitionKind, Mark, Meaning, Place, ScopeId};
use super::expander::Expander;
use super::tree::{Checked, Identifier, Syntax};
use crate::ir::{
    Binding, BindingId, BindingKind, Family, MacroUse, Names, Occurrence, Provenance, VariableId,
};
use crate::syntax::{Span, Symbol};

#[derive(Default)]
pub(super) struct Naming {
    pub names: Names,
    /// One binder in the text is one binding, however often a macro copies it.
    by_binder: FxHashMap<(Span, Symbol), BindingId>,
    builtins: FxHashMap<(Symbol, Family), BindingId>,
    /// The scopes of the bindings that the user's text can see, whose extents are known last.
    scopes: Vec<(BindingId, ScopeId)>,
    /// What identifiers in templates seem to mean. They count where no use of the macro tells.
    tentative: Vec<Occurrence>,
}

/// How an identifier is bound.
#[derive(Clone, Copy)]
pub(super) struct Binder<'s> {
    pub name: &'s Syntax,
    pub scope: ScopeId,
    pub kind: BindingKind,
    /// The form that defines it, for a definition.
    pub form: Option<&'s Syntax>,
}

impl Expander<'_> {
    /// Binds a new variable of a `let` or the like.
    pub fn bind_variable(&mut self, name: &Syntax, scope: ScopeId) -> Checked<VariableId> {
        self.bind_variable_as(Binder { name, scope, kind: BindingKind::Variable, form: None })
    }

    pub fn bind_variable_as(&mut self, binder: Binder) -> Checked<VariableId> {
        let identifier = binder.name.expect_identifier()?;
        let variable = self.new_variable(identifier.name, self.source(binder.name));
        let definition =
            self.new_definition(binder, identifier, DefinitionKind::Variable(variable));
        let earlier = self.environment.bind(binder.scope, identifier, definition);
        if earlier.is_some() && binder.form.is_none() {
            let message = format!("`{}` is bound twice in the same form", identifier.name);
            self.error(binder.name.source(), "duplicate-name", message);
        }
        Ok(variable)
    }

    /// Makes a definition and notes its binder, but does not put it in scope.
    pub fn new_definition(
        &mut self,
        binder: Binder,
        identifier: Identifier,
        kind: DefinitionKind,
    ) -> DefinitionId {
        if IMPLICIT_FORMS.contains(&identifier.name.as_str()) {
            self.dialect.certainty = Certainty::Guessed;
        }
        let binding = self.has_binding(binder, identifier).then(|| {
            let span = binder.name.span;
            let binding = self.binding_at(Binding {
                name: identifier.name,
                kind: binder.kind,
                binder: Some(span),
                field: None,
                definition: binder.form.map(|form| form.span),
                scope: None,
                is_top_level: false,
                is_exported: false,
            });
            if identifier.mark == Mark::NONE {
                self.naming.scopes.push((binding, binder.scope));
            }
            self.note(binder.name, binding, true, false);
            binding
        });
        self.environment.definitions.push(Definition { name: identifier.name, kind, binding })
    }

    pub fn note_reference(&mut self, name: &Syntax, meaning: Meaning) {
        self.note_meaning(name, meaning, false, false);
    }

    pub fn note_assignment(&mut self, name: &Syntax, meaning: Meaning) {
        self.note_meaning(name, meaning, false, true);
    }

    /// Notes a second definition of a name.
    pub fn note_redefinition(&mut self, name: &Syntax, meaning: Meaning) {
        self.note_meaning(name, meaning, true, false);
    }

    /// Notes what an identifier in a template means where the macro is defined.
    pub fn note_tentatively(&mut self, name: &Syntax, meaning: Meaning) {
        let count = self.naming.names.occurrences.len();
        self.note_reference(name, meaning);
        self.naming.tentative.extend(self.naming.names.occurrences.drain(count..));
    }

    /// Notes the use of a macro, or of a form that shows its own text.
    pub fn note_macro_use(&mut self, form: &Syntax, name: Symbol) {
        if self.is_users_text(form) {
            self.naming.names.macro_uses.push(MacroUse { span: form.span, name });
        }
    }

    /// The binding of a definition in this module.
    pub fn binding_mut(&mut self, definition: DefinitionId) -> Option<&mut Binding> {
        let binding = self.environment.definitions[definition].binding?;
        Some(&mut self.naming.names.bindings[binding])
    }

    /// Whether a piece stands, just as it is, in one of the module's files.
    pub fn is_users_text(&self, piece: &Syntax) -> bool {
        piece.source().is_verbatim() && self.program.owns(piece.span)
    }

    pub fn finish_names(&mut self) -> Names {
        self.environment.settle_extents();
        let Naming { mut names, scopes, tentative, .. } = std::mem::take(&mut self.naming);
        let top = self.units.last().map(|unit| unit.scope);
        for (binding, scope) in scopes {
            let binding = &mut names.bindings[binding];
            let whole_file = binding.binder.map(|span| Span { start: 0, end: u32::MAX, ..span });
            let extent =
                if Some(scope) == top { whole_file } else { self.environment.extent(scope) };
            binding.scope = match (binding.scope, extent) {
                (Some(old), Some(new)) if old.file == new.file => {
                    Some(Span { start: old.start.min(new.start), end: old.end.max(new.end), ..old })
                }
                (old, new) => old.or(new),
            };
        }
        if !tentative.is_empty() {
            let mut open: FxHashSet<Span> = tentative.iter().map(|guess| guess.span).collect();
            for occurrence in &names.occurrences {
                open.remove(&occurrence.span);
            }
            names.occurrences.extend(tentative.iter().filter(|guess| open.contains(&guess.span)));
        }
        // One number compares several times faster than its parts, and this is the largest sort here.
        names.occurrences.sort_unstable_by_key(|Occurrence { span, binding, .. }| {
            let parts = [span.file.0, span.start, span.end, binding.raw()];
            parts.into_iter().fold(0, |key, part| key << 32 | u128::from(part))
        });
        names.occurrences.dedup_by(|later, kept| {
            let is_same = (later.span, later.binding) == (kept.span, kept.binding);
            kept.is_binder |= is_same && later.is_binder;
            kept.is_assignment |= is_same && later.is_assignment;
            is_same
        });
        names.macro_uses.sort_by_key(|it| it.span);
        names.macro_uses.dedup();
        names
    }

    /// Whether the user can refer to a binder: it is written, or made up from one that is.
    fn has_binding(&self, binder: Binder, identifier: Identifier) -> bool {
        let is_made_up = || {
            let place = self.environment.renaming(identifier.mark).map(|renaming| renaming.place);
            binder.name.provenance == Provenance::Derived
                && binder.form.is_some()
                && !matches!(place, Some(Place::Library(_)))
        };
        self.program.owns(binder.name.span) && (binder.name.source().is_verbatim() || is_made_up())
    }

    fn note_meaning(&mut self, name: &Syntax, meaning: Meaning, binds: bool, assigns: bool) {
        if self.is_users_text(name)
            && let Some(binding) = self.binding_of(meaning)
        {
            self.note(name, binding, binds, assigns);
        }
    }

    fn note(&mut self, name: &Syntax, binding: BindingId, is_binder: bool, is_assignment: bool) {
        if name.source().is_verbatim() {
            let occurrence = Occurrence { span: name.span, binding, is_binder, is_assignment };
            self.naming.names.occurrences.push(occurrence);
        }
    }

    fn binding_of(&mut self, meaning: Meaning) -> Option<BindingId> {
        match meaning {
            Meaning::Defined(home, definition) => {
                let binding = self.definition(home, definition).binding?;
                if home == self.file {
                    return Some(binding);
                }
                let original = &self.dependencies[&home].names.bindings[binding];
                Some(self.binding_at(Binding { scope: None, ..original.clone() }))
            }
            Meaning::Standard(standard) => {
                let Naming { names, builtins, .. } = &mut self.naming;
                let name = standard.builtin.name;
                let binding =
                    builtins.entry((name, standard.builtin.family)).or_insert_with(|| {
                        names.bindings.push(Binding {
                            name,
                            kind: standard.binding_kind(),
                            binder: None,
                            field: None,
                            definition: None,
                            scope: None,
                            is_top_level: true,
                            is_exported: false,
                        })
                    });
                Some(*binding)
            }
            Meaning::Unknown(_) | Meaning::Unbound(_) => None,
        }
    }

    fn binding_at(&mut self, binding: Binding) -> BindingId {
        let Naming { names, by_binder, .. } = &mut self.naming;
        match binding.binder {
            Some(span) => *by_binder
                .entry((span, binding.name))
                .or_insert_with(|| names.bindings.push(binding)),
            None => names.bindings.push(binding),
        }
    }
}
