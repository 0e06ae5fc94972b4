//! What a name would mean if it were written at some place.

use rustc_hash::FxHashMap;

use super::refusal::Refusal;
use crate::expand::{Module, tables};
use crate::ir::{Binding, BindingId, BindingKind, Family, MacroUse, Names, Occurrence};
use crate::syntax::{Span, Symbol};

/// A module's [`Names`], indexed so that each question takes logarithmic time.
pub(super) struct Scopes<'a> {
    pub names: &'a Names,
    module: &'a Module,
    family: Family,
    /// For each name, its local bindings in the order in which their scopes start.
    locals: FxHashMap<Symbol, Vec<Local>>,
    top_level: FxHashMap<Symbol, Vec<BindingId>>,
    /// The bindings that text can refer to, in the order of their binders.
    binders: Vec<(Span, BindingId)>,
    /// The macro uses that are in no other, in order.
    outer_macro_uses: Vec<MacroUse>,
    macro_uses: FxHashMap<Span, Symbol>,
}

/// A name that a procedure's body uses and does not bind.
#[derive(Clone, Copy, Debug)]
pub(super) struct FreeName {
    pub name: Symbol,
    pub span: Span,
    /// A name that is unbound, or that a macro only compares with its literals, has none.
    pub binding: Option<BindingId>,
}

struct Local {
    scope: Span,
    binding: BindingId,
    /// The index of the nearest one that has not ended where this one starts.
    outer: Option<usize>,
}

impl<'a> Scopes<'a> {
    pub fn new(names: &'a Names, module: &'a Module, family: Family) -> Scopes<'a> {
        let mut locals = FxHashMap::<_, Vec<Local>>::default();
        let mut top_level = FxHashMap::<_, Vec<_>>::default();
        let mut binders = Vec::new();
        for (id, binding) in names.bindings.iter_enumerated() {
            let Some(scope) = binding.scope else { continue };
            binders.extend(binding.binder.map(|binder| (binder, id)));
            if binding.is_top_level && scope.end == u32::MAX {
                top_level.entry(binding.name).or_default().push(id);
            } else {
                locals.entry(binding.name).or_default().push(Local {
                    scope,
                    binding: id,
                    outer: None,
                });
            }
        }
        binders.sort_unstable();
        for same_name in locals.values_mut() {
            same_name.sort_by_key(|it| (it.scope.file, it.scope.start, !it.scope.end));
            for index in 1..same_name.len() {
                let start =
                    Span { end: same_name[index].scope.start + 1, ..same_name[index].scope };
                same_name[index].outer = innermost(same_name, index - 1, start);
            }
        }
        let macro_uses = names.macro_uses.iter().map(|it| (it.span, it.name)).collect();
        let mut outer_macro_uses = names.macro_uses.clone();
        outer_macro_uses.sort_by_key(|it| (it.span.file, it.span.start, !it.span.end));
        outer_macro_uses.dedup_by(|later, earlier| earlier.span.contains(later.span));
        Scopes { names, module, family, locals, top_level, binders, outer_macro_uses, macro_uses }
    }

    /// Checks that a name of a procedure's body means the same at a call.
    pub fn check(&self, free: FreeName, call: Span) -> Result<(), Refusal> {
        let FreeName { name, span, binding } = free;
        match [call, span].map(|at| self.module.inner_import(name, at)) {
            [here, there] if here == there => {}
            [Some(_), _] => return Err(Refusal::Imported(name)),
            [None, _] => return Err(Refusal::OutOfScope(name)),
        }
        let is_local = |&id: &BindingId| {
            let binding = &self.names.bindings[id];
            binding.scope.is_some_and(|scope| !binding.is_top_level || scope.end != u32::MAX)
        };
        let wanted = binding.map_or_else(|| self.local(name, span), |id| Some(id).filter(is_local));
        let found = self.local(name, call);
        if found == wanted {
            return if found.is_none() { self.check_top_level(free, call) } else { Ok(()) };
        }
        let reaches_call = wanted.is_none_or(|wanted| {
            self.names.bindings[wanted].scope.is_some_and(|scope| scope.contains(call))
        });
        Err(match found.and_then(|found| self.names.bindings[found].binder) {
            Some(binder) if reaches_call => Refusal::Shadowed(name, binder),
            _ => Refusal::OutOfScope(name),
        })
    }

    /// Checks that the module does not give its own meaning to a name that the edit writes.
    pub fn check_built_in(&self, name: &'static str, call: Span) -> Result<(), Refusal> {
        let symbol = Symbol::from(name);
        if let Some(importer) = self.module.inner_import(symbol, call) {
            return Err(Refusal::KeywordRebound(name, importer));
        }
        let own =
            self.local(symbol, call).or_else(|| self.top_level.get(&symbol)?.first().copied());
        own.map_or(Ok(()), |own| {
            Err(Refusal::KeywordRebound(name, self.names.bindings[own].binder.unwrap_or(call)))
        })
    }

    pub fn occurrences(&self, identifier: Span) -> &'a [Occurrence] {
        occurrences_at(self.names, identifier)
    }

    /// The name of the built-in form that an identifier means, if that is all that it means.
    pub fn built_in_form(&self, identifier: Span) -> Option<&'static str> {
        let [occurrence] = self.occurrences(identifier) else { return None };
        let binding = &self.names.bindings[occurrence.binding];
        (binding.kind == BindingKind::BuiltinSyntax).then(|| binding.name.as_str())
    }

    /// The bindings whose binders are written in a span.
    pub fn bound_within(&self, span: Span) -> impl Iterator<Item = &'a Binding> {
        let first =
            self.binders.partition_point(|&(binder, _)| binder < Span { end: span.start, ..span });
        let inside = self.binders[first..].iter().take_while(move |(it, _)| span.contains(*it));
        inside.map(|&(_, id)| &self.names.bindings[id])
    }

    /// The outermost macro use that has a span among its arguments.
    pub fn macro_around(&self, span: Span) -> Option<MacroUse> {
        let uses = &self.outer_macro_uses;
        let after =
            uses.partition_point(|it| (it.span.file, it.span.start) < (span.file, span.start));
        uses[..after].last().copied().filter(|it| it.span.contains(span))
    }

    /// The macro of which the form at a span is a use.
    pub fn macro_at(&self, form: Span) -> Option<Symbol> {
        self.macro_uses.get(&form).copied()
    }

    /// The innermost binding of a name at a place, unless that is at the top level.
    pub fn local(&self, name: Symbol, at: Span) -> Option<BindingId> {
        let same_name = self.locals.get(&name)?;
        let after =
            same_name.partition_point(|it| (it.scope.file, it.scope.start) <= (at.file, at.start));
        Some(same_name[innermost(same_name, after.checked_sub(1)?, at)?].binding)
    }

    /// A variable's definition reaches back to earlier text. One that replaces a macro does not, nor
    /// in Chez Scheme one that replaces a built-in, so these must not lie between the two places.
    pub fn check_top_level(&self, free: FreeName, call: Span) -> Result<(), Refusal> {
        let definitions = self.top_level.get(&free.name).map_or(&[][..], Vec::as_slice);
        for &id in definitions {
            let binding = &self.names.bindings[id];
            let Some(binder) = binding.binder else { continue };
            let form = binding.definition.unwrap_or(binder);
            let is_before = |place: Span| place.start < form.start;
            let is_one_file = form.file == call.file && form.file == free.span.file;
            let may_be_between = match is_one_file {
                true => is_before(call) != is_before(free.span),
                false => call.file != free.span.file,
            };
            let replaces = || {
                let is_late_macro = binding.kind == BindingKind::Macro && is_one_file;
                let is_built_in = || tables::default_table(Family::R6rs).get(free.name).is_some();
                definitions.len() > 1
                    || free.binding.is_some_and(|it| it != id)
                    || (self.family != Family::Racket && (is_late_macro || is_built_in()))
            };
            if may_be_between && replaces() {
                return Err(Refusal::Redefined(free.name, binder));
            }
        }
        Ok(())
    }
}

pub(super) fn occurrences_at(names: &Names, identifier: Span) -> &[Occurrence] {
    let rest = &names.occurrences[names.occurrences.partition_point(|it| it.span < identifier)..];
    &rest[..rest.partition_point(|it| it.span == identifier)]
}

fn innermost(same_name: &[Local], from: usize, at: Span) -> Option<usize> {
    let mut outwards = std::iter::successors(Some(from), |&index| same_name[index].outer);
    outwards.find(|&index| same_name[index].scope.contains(at))
}
