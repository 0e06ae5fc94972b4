//! Expanding an expression: references, calls, and dispatch on a form's head.

use std::sync::Arc;

use super::environment::{DefinitionKind, Meaning, ScopeId};
use super::expander::Expander;
use super::forms::{Form, Handler};
use super::macros::Macro;
use super::standard::{Standard, StandardKind};
use super::tables::default_table;
use super::tree::{Checked, Malformed, Shape, Syntax, SyntaxKind};
use crate::ir::{Call, ExprId, ExprKind, Family, Opacity, Provenance};
use crate::limits::with_stack;
use crate::syntax::{Datum, DatumKind, Literal};

/// What an identifier makes of a form that it heads.
pub(super) enum Head {
    /// The form is a call.
    Value,
    Form(&'static Form),
    Macro(Arc<Macro>),
    /// It may be a macro or a procedure.
    Opaque(Opacity),
}

impl Expander<'_> {
    pub fn expression(&mut self, form: &Syntax, scope: ScopeId) -> ExprId {
        if form.provenance == Provenance::Written {
            self.environment.cover(scope, form.span);
        }
        let expr = match &form.kind {
            SyntaxKind::Identifier(_) => self.headed(form, form, scope),
            SyntaxKind::Compound(Shape::List | Shape::Dotted, items) => {
                with_stack(|| match items.first() {
                    Some(head) if head.identifier().is_some() => self.headed(form, head, scope),
                    _ => self.application(form, None, scope),
                })
            }
            SyntaxKind::Error => self.unknown(Opacity::Malformed, None, [], form.derived()),
            _ => self.emit(ExprKind::Constant(form.to_constant()), self.source(form)),
        };
        self.note_expansion(form, expr);
        expr
    }

    pub fn expressions(&mut self, forms: &[Syntax], scope: ScopeId) -> Vec<ExprId> {
        forms.iter().map(|form| self.expression(form, scope)).collect()
    }

    /// Records that `expr` gives a form its value, unless it is that very form.
    pub fn note_expansion(&mut self, form: &Syntax, expr: ExprId) {
        let source = self.program.exprs[expr].source;
        if (source.span != form.span || !source.is_verbatim()) && self.is_users_text(form) {
            self.program.expansions.push((form.span, expr));
        }
    }

    pub fn classify(&self, meaning: Meaning) -> Head {
        match meaning {
            Meaning::Defined(home, definition) => match &self.definition(home, definition).kind {
                DefinitionKind::Variable(_) | DefinitionKind::Record(_) => Head::Value,
                DefinitionKind::Macro(transformer) => Head::Macro(Arc::clone(transformer)),
                DefinitionKind::PatternVariable | DefinitionKind::Unknown => {
                    Head::Opaque(Opacity::Macro)
                }
            },
            Meaning::Standard(standard) => match standard.kind {
                StandardKind::Form(form) => Head::Form(form),
                StandardKind::Library(item) if item.is_macro() => {
                    Head::Macro(Arc::clone(item.transformer()))
                }
                StandardKind::Macro => Head::Opaque(Opacity::Macro),
                _ => Head::Value,
            },
            Meaning::Unknown(_) => Head::Opaque(Opacity::Unresolved),
            Meaning::Unbound(_) => Head::Opaque(Opacity::Unbound),
        }
    }

    /// The value of a variable or built-in, for a meaning that is [`Head::Value`].
    pub fn value_of(&mut self, meaning: Meaning, source: crate::ir::Source) -> ExprId {
        let (home, definition) = match meaning {
            Meaning::Standard(standard) => return self.standard_value(standard, source),
            Meaning::Defined(home, definition) => (home, self.definition(home, definition)),
            Meaning::Unknown(name) | Meaning::Unbound(name) => {
                return self.unknown(Opacity::Unresolved, Some(name), [], source);
            }
        };
        let variable = match &definition.kind {
            &DefinitionKind::Variable(variable) => Some(variable),
            DefinitionKind::Record(record) => record.value,
            _ => None,
        };
        match variable {
            Some(variable) => {
                let variable = self.variable_of(home, variable);
                self.read(variable, source)
            }
            None => self.unknown(Opacity::Unmodelled, Some(definition.name), [], source),
        }
    }

    /// Expands an identifier, which is then its own `head`, or a list that starts with one.
    fn headed(&mut self, form: &Syntax, head: &Syntax, scope: ScopeId) -> ExprId {
        let Some(identifier) = head.identifier() else { return self.void(form.derived()) };
        let meaning = self.resolve(identifier, scope);
        self.note_reference(head, meaning);
        self.note_reflection(meaning, scope);
        match self.classify(meaning) {
            Head::Value => {
                let value = self.value_of(self.variant_for(meaning, form), self.source(head));
                match form.identifier() {
                    Some(_) => value,
                    None if is_check(meaning) => self.check(form, value, scope),
                    None => self.application(form, Some(value), scope),
                }
            }
            Head::Form(builtin) => self.builtin_form(builtin, form, scope),
            Head::Macro(transformer) => {
                let expand = |this: &mut Self, result: &Syntax| this.expression(result, scope);
                match self.use_macro(&transformer, form, scope, expand) {
                    Ok(expr) => expr,
                    Err(opacity) => self.opaque(form, scope, opacity),
                }
            }
            Head::Opaque(Opacity::Unbound) => {
                let opacity = self.unbound(head, identifier, scope);
                self.opaque(form, scope, opacity)
            }
            Head::Opaque(opacity) => self.opaque(form, scope, opacity),
        }
    }

    /// In a plain file, keywords show that a call means Guile's `with-exception-handler`. The
    /// models of Racket's `compose` and its kin pass no keywords on, so there they are unknown code.
    fn variant_for(&self, meaning: Meaning, call: &Syntax) -> Meaning {
        match meaning {
            Meaning::Standard(Standard { builtin, .. })
                if self.dialect.is_plain()
                    && builtin.name == "with-exception-handler"
                    && call.children().iter().any(|operand| operand.keyword().is_some()) =>
            {
                Meaning::Standard(Standard::named(builtin.name, Family::Guile))
            }
            Meaning::Standard(Standard { builtin, .. })
                if builtin.family == Family::Racket
                    && matches!(
                        builtin.name.as_str(),
                        "compose" | "compose1" | "negate" | "const"
                    )
                    && *self.has_own_keywords.get_or_init(|| self.finds_own_keywords()) =>
            {
                Meaning::Standard(Standard { builtin, kind: StandardKind::Primitive })
            }
            _ => meaning,
        }
    }

    /// Whether the file may give a keyword to a procedure that is not built in.
    fn finds_own_keywords(&self) -> bool {
        let Some(parsed) = self.host.parsed(self.file) else { return false };
        let is_built_in = |name| default_table(Family::Racket).get(name).is_some();
        let mut pending: Vec<&Datum> = parsed.data.iter().collect();
        while let Some(datum) = pending.pop() {
            let DatumKind::List(items) = &datum.kind else { continue };
            if let [head, operands @ .., _] = &**items
                && operands
                    .iter()
                    .any(|it| matches!(it.kind, DatumKind::Literal(Literal::Keyword(_))))
                && !matches!(head.kind, DatumKind::Symbol(name) if is_built_in(name))
            {
                return true;
            }
            pending.extend(items.iter());
        }
        false
    }

    fn builtin_form(&mut self, builtin: &'static Form, form: &Syntax, scope: ScopeId) -> ExprId {
        self.attempt(form, scope, builtin.usage, |this| match builtin.handler {
            // A plain file may have this name for its translations.
            Handler::Auxiliary if this.dialect.is_plain() && builtin.name() == "_" => {
                Err(Malformed::Unsupported)
            }
            Handler::Auxiliary => {
                let name = match builtin.name() {
                    "unquote" => ",",
                    "unquote-splicing" => ",@",
                    name => name,
                };
                Err(Malformed::at(form, format!("`{name}` has no meaning in this place")))
            }
            _ if form.identifier().is_some() => {
                let may_be_variable =
                    this.dialect.is_plain() && !crate::expand::is_universal(builtin.name().into());
                Err(if may_be_variable { Malformed::Unsupported } else { Malformed::Shape })
            }
            Handler::Expression(expand) => expand(this, form, scope),
            Handler::Rewrite(rewrite) => {
                let result = rewrite(this, form, scope)?;
                Ok(this.expression(&result, scope))
            }
            Handler::Splicing(_) => Ok(this.sequence(std::slice::from_ref(form), scope, form)),
            Handler::Definition(_) => this.stray_definition(builtin.name(), form, scope),
        })
    }

    /// Runs `expand`. If the form is ill-formed, undoes that work, reports it, and makes it opaque.
    pub fn attempt(
        &mut self,
        form: &Syntax,
        scope: ScopeId,
        usage: &str,
        expand: impl FnOnce(&mut Self) -> Checked<ExprId>,
    ) -> ExprId {
        // Trying a known failure again would take time exponential in the nesting of such forms.
        if let Some(opacity) = self.known_failure(form) {
            return self.opaque(form, scope, opacity);
        }
        let checkpoint = self.checkpoint();
        expand(self).unwrap_or_else(|fault| {
            self.roll_back(checkpoint);
            let opacity = self.ill_formed(form, usage, fault);
            self.opaque(form, scope, opacity)
        })
    }

    /// Expands a call, whose operator may have been expanded already.
    fn application(&mut self, form: &Syntax, operator: Option<ExprId>, scope: ScopeId) -> ExprId {
        let Some((head, operands)) = form.list().and_then(<[Syntax]>::split_first) else {
            return self.not_a_call(form, operator, scope);
        };
        let operator = operator.unwrap_or_else(|| self.expression(head, scope));
        let (mut arguments, mut keywords) = (Vec::with_capacity(operands.len()), Vec::new());
        let mut operands = operands.iter();
        while let Some(operand) = operands.next() {
            match operand.keyword().filter(|_| self.dialect.family == Family::Racket) {
                None => arguments.push(self.expression(operand, scope)),
                Some(keyword) => {
                    let value = match operands.next() {
                        Some(value) => self.expression(value, scope),
                        None => self.missing(operand, format!("`#:{keyword}` needs a value")),
                    };
                    keywords.push((keyword, value));
                }
            }
        }
        let call = Call { operator, arguments: arguments.into(), keywords: keywords.into() };
        self.emit(ExprKind::Call(call), self.source(form))
    }

    /// A call of one of rackunit's checks, which reports a failure of its operands and returns.
    fn check(&mut self, form: &Syntax, operator: ExprId, scope: ScopeId) -> ExprId {
        let test = self.writer(form).form("%boolean", []);
        let test = self.expression(&test, scope);
        let then = self.application(form, Some(operator), scope);
        let otherwise = self.void(form.derived());
        self.emit(ExprKind::If { test, then, otherwise }, form.derived())
    }

    fn not_a_call(&mut self, form: &Syntax, operator: Option<ExprId>, scope: ScopeId) -> ExprId {
        if form.children().is_empty() {
            // MIT Scheme and some others take `()` for the empty list.
            if self.dialect.is_plain() {
                return self.emit(ExprKind::Constant(form.to_constant()), self.source(form));
            }
            return self.missing(form, "`()` is not an expression: the empty list is `'()`");
        }
        let opacity = self.ill_formed(form, "", Malformed::at(form, "a call cannot have a dot"));
        let opaque = self.opaque(form, scope, opacity);
        self.block(Vec::new(), operator.into_iter().chain([opaque]).collect(), form.derived())
    }

    /// Reports that `owner` lacks an expression, and gives one to stand for it.
    pub fn missing(&mut self, owner: &Syntax, message: impl Into<String>) -> ExprId {
        self.ill_formed(owner, "", Malformed::at(owner, message));
        self.unknown(Opacity::Malformed, None, [], owner.derived())
    }
}

fn is_check(meaning: Meaning) -> bool {
    const CHECKS: &[&str] = &[
        "check",
        "check-=",
        "check-eq?",
        "check-equal?",
        "check-eqv?",
        "check-exn",
        "check-false",
        "check-not-eq?",
        "check-not-equal?",
        "check-not-eqv?",
        "check-not-exn",
        "check-not-false",
        "check-pred",
        "check-regexp-match",
        "check-true",
        "check-within",
    ];
    matches!(meaning, Meaning::Standard(Standard { builtin, .. })
        if builtin.family == Family::Racket && CHECKS.contains(&builtin.name.as_str()))
}
