//! Forms that cannot be expanded.
//!
//! An opaque form gives `unknown`. The variables written in it, or in the definitions of the macros
//! that it names, escape; the program's own may also be assigned, unless they stand only as
//! operators. In a body it may define names that are otherwise unbound. Its parts are expanded as
//! guesses, so that they have facts.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::body::Body;
use super::environment::{DefinitionKind, Meaning, Place, ScopeId};
use super::expander::Expander;
use super::expression::Head;
use super::macros::Macro;
use super::naming::Binder;
use super::tree::{Identifier, Syntax};
use crate::ir::{BindingKind, ExprId, ExprKind, Opacity, Opaque, Provenance, VariableId};
use crate::limits::with_stack;

/// Built-in macros that are not modelled, but are known to define nothing.
const EXPRESSIONS: [&str; 8] =
    ["send", "send*", "send+", "send/apply", "new", "instantiate", "get-field", "set-field!"];

/// Whether what is being expanded is known to be code.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Guessing {
    #[default]
    No,
    /// It is a part of an opaque form, which has accounted for all variables before this one.
    Part(VariableId),
    /// It does not run with the program, and its ir is dropped. Its variables start at this one.
    NamesOnly(VariableId),
}

/// The variables that some text mentions, each with whether it stands other than as an operator.
pub(super) type Mentions = IndexMap<VariableId, bool, FxBuildHasher>;

/// How much has been recorded, so that a failed attempt can be undone.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    exprs: usize,
    lambdas: usize,
    expansions: usize,
    occurrences: usize,
}

impl Expander<'_> {
    pub fn is_guessing(&self) -> bool {
        self.guessing != Guessing::No || self.dialect.is_guessed()
    }

    /// Makes an identifier, or a form that starts with one, opaque.
    pub fn opaque(&mut self, form: &Syntax, scope: ScopeId, opacity: Opacity) -> ExprId {
        let has_name = form.head().is_some_and(|head| head.identifier().is_some());
        let operands = &form.children()[usize::from(has_name)..];
        // What a runaway macro has built is large, and is not the user's text.
        let is_wanted = opacity != Opacity::OverBudget || form.provenance == Provenance::Written;
        self.opaque_with(form, scope, opacity, |this| match operands {
            [_, ..] if is_wanted => this.guess_parts(form, operands, scope),
            _ => Default::default(),
        })
    }

    /// As [`Expander::opaque`]. `guess` gives the variables that the parts define, and the parts.
    pub fn opaque_with(
        &mut self,
        form: &Syntax,
        scope: ScopeId,
        opacity: Opacity,
        guess: impl FnOnce(&mut Self) -> (Vec<VariableId>, Vec<ExprId>),
    ) -> ExprId {
        let name = form.head().unwrap_or(form).identifier().map(|identifier| identifier.name);
        let mut mentions = self.mentions_of_form(form, scope);
        if !matches!(opacity, Opacity::Unbound | Opacity::Malformed | Opacity::Unmodelled)
            && let Some(name) = name.filter(|_| form.head().is_some())
        {
            self.note_macro_use(form, name);
        }

        let outer = self.guessing;
        if !matches!(outer, Guessing::NamesOnly(_)) {
            self.guessing = Guessing::Part(self.program.variables.next_idx());
        }
        let (variables, parts) = guess(self);
        self.guessing = outer;
        mentions.extend(variables.iter().map(|&variable| (variable, true)));

        // A call of a name that is certainly unbound fails before it can assign anything.
        let may_assign = match opacity {
            Opacity::Unbound => self.dialect.is_plain(),
            Opacity::Unmodelled => false,
            _ => true,
        };
        let reads = mentions.keys().copied().collect();
        let assigned = mentions.iter().filter(|&(_, &is_operand)| is_operand && may_assign);
        let assigns = assigned.map(|(&variable, _)| variable).collect();
        let opaque = Opaque { opacity, name, parts: parts.into(), reads, assigns };
        let expr = self.emit(ExprKind::Opaque(Box::new(opaque)), self.source(form));
        self.block(variables, vec![expr], form.derived())
    }

    /// The value of a template that is made at run time. It may end up as code anywhere, and there
    /// it can reach just the top-level variables that it mentions.
    pub fn syntax_object(
        &mut self,
        template: &Syntax,
        scope: ScopeId,
        parts: Vec<ExprId>,
    ) -> ExprId {
        if !matches!(self.guessing, Guessing::NamesOnly(_)) {
            let top = self.environment.top_level(scope);
            self.shared_macros.push(Arc::new(Macro::opaque(template, self.place(top))));
        }
        self.unknown(Opacity::Unmodelled, Some("syntax".into()), parts, template.derived())
    }

    /// Lets the variables escape that some text mentions, which is otherwise passed over.
    pub fn expose(&mut self, text: &Syntax, scope: ScopeId) {
        self.exposed.push(Arc::new(Macro::opaque(text, self.place(scope))));
    }

    /// Whether a variable belongs to the expansion-time code that is being read.
    pub fn is_compile_time(&self, meaning: Meaning, variable: VariableId) -> bool {
        matches!(meaning, Meaning::Defined(home, _) if home == self.file)
            && matches!(self.guessing, Guessing::NamesOnly(first) if variable >= first)
    }

    /// Notes what the identifiers mean in code that runs only during expansion.
    pub fn read_names_in(&mut self, code: &Syntax, scope: ScopeId) {
        let is_from_template = code.provenance == Provenance::Template;
        if is_from_template || !self.program.owns(code.span) {
            return;
        }
        let checkpoint = self.checkpoint();
        let first = self.program.variables.next_idx();
        let outer = std::mem::replace(&mut self.guessing, Guessing::NamesOnly(first));
        self.sequence(std::slice::from_ref(code), scope, code);
        self.guessing = outer;
        let occurrences = self.naming.names.occurrences.len();
        self.roll_back(Checkpoint { occurrences, ..checkpoint });
    }

    /// Allows for the definitions that a form in a body may make, if it is still opaque now that
    /// the body's own definitions are known.
    pub fn suspect_of_defining(&mut self, form: &Syntax, scope: ScopeId, body: &mut Body) {
        let Some(head) = form.head().and_then(Syntax::identifier) else { return };
        let meaning = self.resolve(head, scope);
        if matches!(meaning, Meaning::Standard(it) if EXPRESSIONS.contains(&it.builtin.name.as_str()))
        {
            return;
        }
        let reason = match self.classify(meaning) {
            Head::Value => return,
            Head::Opaque(Opacity::Unbound) if !self.dialect.is_plain() => {
                let Some(reason) = self.environment.doubt(scope) else { return };
                reason
            }
            Head::Opaque(Opacity::Unbound) => Opacity::Unbound,
            Head::Opaque(Opacity::Unresolved) => Opacity::Unresolved,
            _ => Opacity::Macro,
        };
        // A plain file may use any name, so an unbound head there adds no doubt of its own.
        if reason != Opacity::Unbound {
            self.environment.cast_doubt(body.scope, reason);
        }
        body.has_opaque_forms = true;
        self.guess_definitions(form, body, true);
    }

    /// Takes a name to be defined by `form`, wherever it is otherwise unbound.
    fn guess_definition(&mut self, name: &Syntax, form: &Syntax, body: &mut Body) {
        let Some(identifier) = name.identifier() else { return };
        let scope = body.scope;
        let binder = Binder { name, scope, kind: BindingKind::Variable, form: Some(form) };
        let definition = self.new_definition(binder, identifier, DefinitionKind::Unknown);
        body.definitions.push((identifier, definition));
        if let Some(binding) = self.binding_mut(definition) {
            binding.is_top_level = body.is_top_level;
        }
        self.environment.guess(scope, identifier.name, definition);
    }

    /// Adds the variables that a macro's definition mentions, through the macros that it mentions.
    /// Gives the textual macros among them all.
    pub fn mentions_of_macros(
        &self,
        mut pending: Vec<Arc<Macro>>,
        use_scope: Option<ScopeId>,
        mentions: &mut Mentions,
    ) -> Vec<Arc<Macro>> {
        let (mut seen, mut textual) = (FxHashSet::default(), Vec::new());
        while let Some(transformer) = pending.pop() {
            if !seen.insert(Arc::as_ptr(&transformer)) {
                continue;
            }
            textual.extend(transformer.is_textual.then(|| Arc::clone(&transformer)));
            let is_own = matches!(transformer.place, Place::Module(home, _) if home == self.file);
            let captured = use_scope.filter(|_| transformer.is_unhygienic());
            if !is_own && captured.is_none() {
                continue;
            }
            for &(identifier, is_operand) in transformer.identifiers() {
                let meaning = self.resolve_at(identifier, transformer.place);
                self.mention(meaning, is_operand, mentions, &mut pending);
                if let Some(scope) = captured {
                    let meaning = self.resolve(Identifier::plain(identifier.name), scope);
                    self.mention(meaning, is_operand, mentions, &mut pending);
                }
            }
        }
        textual
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            exprs: self.program.exprs.len(),
            lambdas: self.program.lambdas.len(),
            expansions: self.program.expansions.len(),
            occurrences: self.naming.names.occurrences.len(),
        }
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.program.exprs.truncate(checkpoint.exprs);
        self.program.lambdas.truncate(checkpoint.lambdas);
        self.program.expansions.truncate(checkpoint.expansions);
        self.naming.names.occurrences.truncate(checkpoint.occurrences);
    }

    fn mentions_of_form(&self, form: &Syntax, scope: ScopeId) -> Mentions {
        let mut mentions = Mentions::default();
        let first = match self.guessing {
            Guessing::No => VariableId::new(0),
            Guessing::Part(first) if first < self.program.variables.next_idx() => first,
            Guessing::Part(_) | Guessing::NamesOnly(_) => return mentions,
        };
        let mut macros = Vec::new();
        form.for_each_identifier(|_, identifier, is_operator| {
            self.mention(self.resolve(identifier, scope), !is_operator, &mut mentions, &mut macros);
        });
        let textual = self.mentions_of_macros(macros, Some(scope), &mut mentions);
        self.mentions_of_textual(&textual, form, scope, &mut mentions);
        mentions.retain(|&variable, _| variable >= first);
        mentions
    }

    /// Imported variables are left out: they are exported, so their own module allows for this.
    pub fn mention(
        &self,
        meaning: Meaning,
        is_operand: bool,
        mentions: &mut Mentions,
        macros: &mut Vec<Arc<Macro>>,
    ) {
        let Meaning::Defined(home, definition) = meaning else { return };
        match &self.definition(home, definition).kind {
            DefinitionKind::Macro(transformer) => macros.push(Arc::clone(transformer)),
            _ if home != self.file => {}
            &DefinitionKind::Variable(variable) => {
                *mentions.entry(variable).or_default() |= is_operand
            }
            DefinitionKind::Record(record) => {
                // A macro can reach a type's constructor, accessors and mutators through its name.
                let members = record.members.iter().map(|&member| Meaning::Defined(home, member));
                members.for_each(|member| self.mention(member, false, mentions, macros));
                if let Some(variable) = record.value {
                    mentions.entry(variable).or_default();
                }
            }
            DefinitionKind::PatternVariable | DefinitionKind::Unknown => {}
        }
    }

    /// Expands operands as if they were a body. Gives the variables that they define, and the parts.
    fn guess_parts(
        &mut self,
        form: &Syntax,
        operands: &[Syntax],
        scope: ScopeId,
    ) -> (Vec<VariableId>, Vec<ExprId>) {
        let mut body = Body::new(self.new_scope(scope), false);
        let mut operands = operands;
        if let Some((header, rest)) = operands.split_first()
            && defined_name(form).is_some()
        {
            self.guess_parameters(header, &body);
            operands = rest;
        }
        for operand in operands.iter().filter(|operand| operand.keyword().is_none()) {
            self.scan(operand, body.scope, &mut body);
        }
        let parts = self.finish_steps(&mut body);
        (body.variables, parts)
    }

    /// Binds `a` and `b` in the header of `(define-something (name a [b 1]) …)`.
    fn guess_parameters(&mut self, header: &Syntax, body: &Body) {
        let (scope, kind) = (body.scope, BindingKind::Parameter);
        for (index, formal) in header.children().iter().enumerate() {
            let name = formal.head().unwrap_or(formal);
            let Some(identifier) = name.identifier() else { continue };
            if index == 0 || identifier.name == "..." {
                self.note_reference(name, self.resolve(identifier, scope));
                continue;
            }
            let binder = Binder { name, scope, kind, form: None };
            let definition = self.new_definition(binder, identifier, DefinitionKind::Unknown);
            self.environment.bind(scope, identifier, definition);
        }
        if let Some(identifier) = header.identifier() {
            self.note_reference(header, self.resolve(identifier, scope));
        }
    }

    /// Guesses at the names in `(define-something name …)`, and in definitions just inside a form.
    pub fn guess_definitions(&mut self, form: &Syntax, body: &mut Body, is_outermost: bool) {
        let Some(name) = defined_name(form) else {
            let is_group = |part: &&Syntax| {
                defined_name(part).is_some() || part.clause().is_some_and(|it| it.0 == "begin")
            };
            for part in form.children().iter().filter(is_group) {
                with_stack(|| self.guess_definitions(part, body, false));
            }
            return;
        };
        let Some(identifier) = name.identifier() else { return };
        match self.resolve(identifier, body.scope) {
            Meaning::Unbound(_) => self.guess_definition(name, form, body),
            // A method extends a built-in procedure, which stays one.
            meaning @ Meaning::Standard(standard)
                if form.clause().is_some_and(|it| it.0 == "define-method")
                    && matches!(self.classify(meaning), Head::Value) =>
            {
                let variable = self.assigned_builtin(standard);
                self.program.variables[variable].assigned_outside = true;
            }
            // It is safer to know nothing of `length` after `(define-generic length)`.
            Meaning::Standard(_) if is_outermost => {
                let _ = self.define(name, DefinitionKind::Unknown, form, body);
            }
            meaning if is_outermost && body.is_top_level && !self.dialect.is_sealed => {
                if let Some(variable) = self.own_variable(meaning) {
                    self.program.variables[variable].assigned_outside = true;
                }
            }
            _ => {}
        }
    }
}

/// The name in `(define-something name …)` or `(define-something (name …) …)`.
fn defined_name(form: &Syntax) -> Option<&Syntax> {
    let (head, operands) = form.clause()?;
    let is_definer = head.trim_start_matches('-').starts_with("define") || head == "defmacro";
    let name = super::forms::defined_name(operands.first().filter(|_| is_definer)?);
    name.identifier().map(|_| name)
}
