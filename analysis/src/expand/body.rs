//! Bodies and top levels: sequences in which definitions may stand.
//!
//! A body is expanded in two passes, as in chapter 10 of R6RS. The first expands just enough of
//! each form to find what it defines; the second expands what is left, with all names in scope.

use super::environment::{DefinitionId, DefinitionKind, Mark, Meaning, ScopeId};
use super::expander::Expander;
use super::expression::Head;
use super::forms::Handler;
use super::macros::Site;
use super::name_set::NameSet;
use super::naming::Binder;
use super::tree::{Checked, Identifier, Malformed, Syntax};
use crate::ir::{BindingKind, ExprId, Family, Opacity, Provenance, Source, VariableId};
use crate::limits::with_stack;
use crate::syntax::{FileId, Span};

/// A body between its two passes.
pub(super) struct Body {
    /// The name of the library or submodule that it is, with spaces between the parts.
    pub name: String,
    /// Where its definitions are bound.
    pub scope: ScopeId,
    pub is_top_level: bool,
    pub variables: Vec<VariableId>,
    /// What it defines, if it is a top level.
    pub definitions: Vec<(Identifier, DefinitionId)>,
    /// What each of Racket's module paths has brought in.
    pub required: Vec<(String, NameSet)>,
    /// Whether it holds a form that may define or export names that are not known.
    pub has_opaque_forms: bool,
    /// Code that runs only during expansion, such as transformers. It is read for its names alone.
    pub compile_time: Vec<(Syntax, ScopeId)>,
    /// The export forms, which are resolved once all definitions are known.
    pub exports: Vec<Export>,
    /// Racket's `module+` and `module*` forms, which are expanded after the body.
    pub submodules: Vec<Syntax>,
    steps: Vec<Step>,
    /// The forms that may define names that are not known.
    suspects: Vec<(Syntax, ScopeId)>,
}

pub(super) type Export = Box<dyn FnOnce(&mut Expander, &Body, &mut NameSet)>;

struct Step {
    work: Work,
    source: Source,
    position: u32,
    site: Option<Site>,
    /// The forms that the first pass expanded into this step.
    origins: Vec<Syntax>,
}

enum Work {
    Expression(Syntax, ScopeId),
    Opaque(Syntax, ScopeId, Opacity),
    Definition(Box<dyn FnOnce(&mut Expander) -> ExprId>),
    /// An expression that is made from some earlier steps.
    Wrapped(Box<dyn FnOnce(&mut Expander) -> ExprId>),
}

impl Body {
    pub fn new(scope: ScopeId, is_top_level: bool) -> Body {
        Body {
            name: String::new(),
            definitions: Vec::new(),
            required: Vec::new(),
            has_opaque_forms: false,
            scope,
            is_top_level,
            variables: Vec::new(),
            compile_time: Vec::new(),
            exports: Vec::new(),
            submodules: Vec::new(),
            steps: Vec::new(),
            suspects: Vec::new(),
        }
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// What a top level in the module of `file` defines, but for the names that macros introduce.
    pub fn defined(&self, file: FileId) -> NameSet {
        let mut names = NameSet::default();
        for (identifier, definition) in self.definitions.iter().filter(|it| it.0.mark == Mark::NONE)
        {
            names.insert(identifier.name, Meaning::Defined(file, *definition));
        }
        names
    }
}

impl Expander<'_> {
    /// Expands the body of `owner`, which must end with an expression.
    pub fn body(&mut self, forms: &[Syntax], scope: ScopeId, owner: &Syntax) -> ExprId {
        let mut body = self.scan_inner(forms, scope, owner);
        let fault = match body.steps.last().map(|step| &step.work) {
            None if forms.is_empty() || !self.dialect.is_plain() => "has no body",
            Some(Work::Definition(_)) if !self.dialect.is_plain() => {
                "needs an expression after its definitions"
            }
            _ => return self.finish_block(body, owner),
        };
        let what = owner.head().and_then(Syntax::name).unwrap_or("form");
        let mut steps = self.finish_steps(&mut body);
        steps.push(self.missing(owner, format!("this `{what}` {fault}")));
        self.block(body.variables, steps, owner.derived())
    }

    /// Expands forms in order. There may be none, and definitions among them are local to them.
    pub fn sequence(&mut self, forms: &[Syntax], scope: ScopeId, owner: &Syntax) -> ExprId {
        if self.dialect.is_plain() && !self.is_guessing() && self.ends_with_define(forms, scope) {
            let forms = match forms {
                [only] if self.starts_with(only, scope, "begin") => &only.children()[1..],
                _ => forms,
            };
            let steps = self.expressions(forms, scope);
            return self.block(Vec::new(), steps, owner.derived());
        }
        let body = self.scan_inner(forms, scope, owner);
        self.finish_block(body, owner)
    }

    pub fn scan_all(&mut self, forms: &[Syntax], scope: ScopeId, body: &mut Body) {
        forms.iter().for_each(|form| self.scan(form, scope, body));
    }

    /// The first pass over one form.
    pub fn scan(&mut self, form: &Syntax, scope: ScopeId, body: &mut Body) {
        if form.provenance == Provenance::Written {
            self.environment.cover(scope, form.span);
        }
        if body.is_top_level {
            self.budget.start_form();
        }
        let steps = body.steps.len();
        if let Err(work) = with_stack(|| self.scan_headed(form, scope, body)) {
            self.push_step(body, form, work);
        } else if let [.., last] = &mut body.steps[steps..]
            && !matches!(last.work, Work::Definition(_))
        {
            last.origins.push(form.clone());
        }
    }

    /// Leaves a definition's value for the second pass. `expand` gives the `Define` node.
    pub fn defer(
        &mut self,
        body: &mut Body,
        form: &Syntax,
        expand: impl FnOnce(&mut Expander) -> ExprId + 'static,
    ) {
        self.push_step(body, form, Work::Definition(Box::new(expand)));
    }

    /// Makes one step of those from `first` on that follow the last definition. In the second pass,
    /// `wrap` gets their value and gives the step's.
    pub fn wrap_last_expressions(
        &mut self,
        body: &mut Body,
        form: &Syntax,
        first: usize,
        wrap: impl FnOnce(&mut Expander, ExprId) -> ExprId + 'static,
    ) {
        let last =
            body.steps[first..].iter().rposition(|it| matches!(it.work, Work::Definition(_)));
        let mut inner = Body::new(body.scope, false);
        inner.steps = body.steps.split_off(first + last.map_or(0, |index| index + 1));
        let owner = form.clone();
        let expand = move |this: &mut Expander| {
            let value = this.finish_block(inner, &owner);
            wrap(this, value)
        };
        self.push_step(body, form, Work::Wrapped(Box::new(expand)));
    }

    /// Declares the variable that `form` defines. A second definition gives the same variable.
    pub fn define_variable(
        &mut self,
        name: &Syntax,
        form: &Syntax,
        body: &mut Body,
    ) -> Checked<VariableId> {
        let identifier = name.expect_identifier()?;
        if let Some(earlier) = self.environment.bound_in(body.scope, identifier)
            && let DefinitionKind::Variable(variable) = self.environment.definitions[earlier].kind
        {
            self.note_redefinition(name, Meaning::Defined(self.file, earlier));
            if self.dialect.family == Family::Racket && !self.dialect.is_plain() {
                let message = format!("`{}` is already defined", identifier.name);
                self.error(name.source(), "duplicate-name", message);
            }
            return Ok(variable);
        }
        let variable = self.new_variable(identifier.name, self.source(name));
        self.define(name, DefinitionKind::Variable(variable), form, body)?;
        body.variables.push(variable);
        Ok(variable)
    }

    /// Binds the name that `form` defines.
    pub fn define(
        &mut self,
        name: &Syntax,
        kind: DefinitionKind,
        form: &Syntax,
        body: &mut Body,
    ) -> Checked<DefinitionId> {
        let identifier = name.expect_identifier()?;
        let binding_kind = match kind {
            DefinitionKind::Macro(_) => BindingKind::Macro,
            DefinitionKind::Record(_) => BindingKind::RecordType,
            _ => BindingKind::Variable,
        };
        let binder = Binder { name, scope: body.scope, kind: binding_kind, form: Some(form) };
        let definition = self.new_definition(binder, identifier, kind);
        if body.is_top_level {
            self.define_at_top_level(identifier, definition, body.scope);
            body.definitions.push((identifier, definition));
        }
        self.environment.bind(body.scope, identifier, definition);
        Ok(definition)
    }

    /// Ends the first pass: all that is known to be defined is now in scope.
    pub fn finish_scan(&mut self, body: &mut Body) {
        for (form, scope) in std::mem::take(&mut body.suspects) {
            self.suspect_of_defining(&form, scope, body);
        }
    }

    /// The second pass. It gives each step's expression.
    pub fn finish_steps(&mut self, body: &mut Body) -> Vec<ExprId> {
        let mut exprs = Vec::with_capacity(body.steps.len());
        self.for_each_step(body, |_, expr, _| exprs.push(expr));
        exprs
    }

    pub fn for_each_step(
        &mut self,
        body: &mut Body,
        mut take: impl FnMut(&mut Self, ExprId, Source),
    ) {
        self.finish_scan(body);
        let site = self.budget.site;
        for step in std::mem::take(&mut body.steps) {
            if body.is_top_level {
                if self.cancellation.check().is_err() {
                    break;
                }
                self.budget.resume_form(step.position);
            }
            self.budget.site = step.site;
            let expr = match step.work {
                Work::Expression(form, scope) => self.expression(&form, scope),
                Work::Opaque(form, scope, opacity) => self.opaque(&form, scope, opacity),
                Work::Definition(expand) | Work::Wrapped(expand) => with_stack(|| expand(self)),
            };
            step.origins.iter().for_each(|origin| self.note_expansion(origin, expr));
            take(self, expr, step.source);
        }
        self.budget.site = site;
        for (code, scope) in std::mem::take(&mut body.compile_time) {
            self.read_names_in(&code, scope);
        }
    }

    /// Expands a definition that stands where an expression should, as in `(if x (define y 1))`.
    pub fn stray_definition(
        &mut self,
        name: &str,
        form: &Syntax,
        scope: ScopeId,
    ) -> Checked<ExprId> {
        // Guile's `export` and `use-modules` may stand anywhere.
        let is_module_form = self.dialect.family == Family::Guile && !name.starts_with("def");
        if !self.dialect.is_plain() && !is_module_form {
            let message = format!("`{name}` cannot stand where an expression is expected");
            return Err(Malformed::at(form, message));
        }
        // Older systems let it define a global variable, or assign one that exists.
        self.admit_unknown_names(scope);
        if name != "define" {
            return Err(Malformed::Unsupported);
        }
        let (target, value) = self.target_and_value(form)?;
        let identifier = target.identifier().ok_or(Malformed::Unsupported)?;
        if !matches!(self.classify(self.resolve(identifier, scope)), Head::Value) {
            let value = self.expression(&value, scope);
            return Ok(self.unknown(Opacity::Macro, Some(name.into()), [value], form.derived()));
        }
        let assignment = self.writer(form).form("set!", [target.clone(), value]);
        Ok(self.expression(&assignment, scope))
    }

    /// The operands of the `set!` that does what a `define` does.
    pub fn target_and_value<'s>(&mut self, form: &'s Syntax) -> Checked<(&'s Syntax, Syntax)> {
        match form.operands()? {
            [target, value] if target.identifier().is_some() => Ok((target, value.clone())),
            [header, rest @ ..] => {
                let (target, formals) = header.split_head().ok_or(Malformed::Unsupported)?;
                target.identifier().ok_or(Malformed::Unsupported)?;
                let lambda = self.writer(form).name("lambda");
                let items = [lambda, formals].into_iter().chain(rest.to_vec());
                Ok((target, Syntax::list_of(items.collect(), None, form.source())))
            }
            [] => Err(Malformed::Unsupported),
        }
    }

    /// Such forms are no body, so their definitions are meant as stray ones.
    fn ends_with_define(&self, mut forms: &[Syntax], scope: ScopeId) -> bool {
        while let [.., last] = forms {
            if !self.starts_with(last, scope, "begin") {
                return self.starts_with(last, scope, "define");
            }
            forms = &last.children()[1..];
        }
        false
    }

    fn starts_with(&self, form: &Syntax, scope: ScopeId, word: &str) -> bool {
        form.clause().is_some_and(|(head, _)| head == word)
            && self.word(&form.children()[0], scope) == Some(word)
    }

    fn scan_inner(&mut self, forms: &[Syntax], scope: ScopeId, owner: &Syntax) -> Body {
        let mut body = Body::new(self.new_scope(scope), false);
        if let Some(span) = text_of_body(forms, owner) {
            self.environment.cover(body.scope, span);
        }
        self.scan_all(forms, body.scope, &mut body);
        // The last form of a body is an expression, so it defines nothing.
        if let (Some(last), Some((suspect, _))) = (forms.last(), body.suspects.last())
            && last.span == suspect.span
        {
            body.suspects.pop();
        }
        body
    }

    fn finish_block(&mut self, mut body: Body, owner: &Syntax) -> ExprId {
        let steps = self.finish_steps(&mut body);
        self.block(body.variables, steps, owner.derived())
    }

    /// Gives the work that is left, unless the form has been dealt with.
    fn scan_headed(&mut self, form: &Syntax, scope: ScopeId, body: &mut Body) -> Result<(), Work> {
        let as_expression = || Work::Expression(form.clone(), scope);
        let Some((head, identifier)) =
            form.head().and_then(|head| Some((head, head.identifier()?)))
        else {
            return Err(as_expression());
        };
        let meaning = self.resolve(identifier, scope);
        let outcome = match self.classify(meaning) {
            Head::Value if self.splice_load(meaning, form, scope, body) => Ok(()),
            Head::Value => return Err(as_expression()),
            Head::Opaque(_) => {
                body.suspects.push((form.clone(), scope));
                return Err(as_expression());
            }
            Head::Macro(transformer) => {
                self.use_macro(&transformer, form, scope, |this, it| this.scan(it, scope, body))
            }
            Head::Form(builtin) => match builtin.handler {
                Handler::Expression(_) | Handler::Auxiliary => return Err(as_expression()),
                Handler::Rewrite(rewrite) => {
                    rewrite(self, form, scope).map(|result| self.scan(&result, scope, body))
                }
                Handler::Definition(scan) | Handler::Splicing(scan) => {
                    scan(self, form, scope, body)
                }
            }
            .map_err(|fault| self.ill_formed(form, builtin.usage, fault)),
        };
        self.note_reference(head, meaning);
        outcome.map_err(|opacity| {
            body.suspects.push((form.clone(), scope));
            Work::Opaque(form.clone(), scope, opacity)
        })
    }

    fn push_step(&mut self, body: &mut Body, form: &Syntax, work: Work) {
        let (position, site) = (self.budget.position, self.budget.site);
        body.steps.push(Step { work, source: form.derived(), position, site, origins: Vec::new() });
    }
}

/// The text from the end of a form's header to the form's end, if the user wrote it so.
fn text_of_body(forms: &[Syntax], owner: &Syntax) -> Option<Span> {
    let items = owner.list().filter(|_| owner.provenance == Provenance::Written)?;
    let (header, rest) = items.split_at_checked(items.len().checked_sub(forms.len())?)?;
    let start = header.last()?.span.end;
    (forms.is_empty() || std::ptr::eq(rest, forms)).then_some(Span { start, ..owner.span })
}
