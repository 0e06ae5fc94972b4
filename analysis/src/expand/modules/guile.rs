//! Guile's modules.

use super::aliases;
use super::reports::name_parts;
use crate::expand::body::Body;
use crate::expand::environment::Meaning;
use crate::expand::environment::ScopeId;
use crate::expand::expander::Expander;
use crate::expand::expression::Head;
use crate::expand::forms::Handler::{Definition, Expression};
use crate::expand::forms::{self, Form, GUILE, NOT_RACKET};
use crate::expand::name_set::NameSet;
use crate::expand::tables::default_table;
use crate::expand::tree::{Checked, Identifier, Malformed, Syntax};
use crate::ir::{ExprId, Family, Opacity};

pub(in crate::expand) const FORMS: &[Form] = &[
    Form::new("(define-module (name ...) option ...)", GUILE, Definition(define_module)),
    Form::new("(use-modules (name ...) ...)", GUILE, Definition(use_modules)),
    Form::new("(export name ...)", NOT_RACKET, Definition(export)),
    Form::new("(export! name ...)", GUILE, Definition(export)),
    Form::new("(export-syntax name ...)", GUILE, Definition(export)),
    Form::new("(re-export name ...)", GUILE, Definition(export)),
    Form::new("(re-export-syntax name ...)", GUILE, Definition(export)),
    Form::new("(define-public name value)", GUILE, Definition(define_public)),
    Form::new("(define*-public (name formal ...) body ...)", GUILE, Definition(starred_public)),
    Form::new("(defmacro-public name formals body ...)", GUILE, Definition(defmacro_public)),
    Form::new("(@ (module ...) name)", GUILE, Expression(public_reference)),
    Form::new("(@@ (module ...) name)", GUILE, Expression(private_reference)),
];

/// The name of the module in `(a b)` or `((a b) #:select …)`.
pub(super) fn module_of(specification: &Syntax) -> &Syntax {
    specification.head().filter(|head| head.list().is_some()).unwrap_or(specification)
}

/// The name of an option, which older code writes as `:name`.
pub(super) fn option(piece: &Syntax) -> Option<&'static str> {
    piece.keyword().map(|name| name.as_str()).or_else(|| piece.name()?.strip_prefix(':'))
}

impl Expander<'_> {
    /// The index and the name of the `define-module` that ends the first module in a file's forms.
    pub(in crate::expand) fn next_guile_module(&self, forms: &[Syntax]) -> Option<(usize, String)> {
        let mut headers =
            forms.iter().enumerate().filter_map(|(index, form)| match form.clause() {
                Some(("define-module", [name, ..])) => Some((index, name_parts(name)?.join(" "))),
                _ => None,
            });
        let (_, first) = headers.next().filter(|_| self.dialect.family == Family::Guile)?;
        headers.find(|(_, name)| *name != first)
    }

    /// Starts a further module of the file, or goes back into an earlier one.
    pub(in crate::expand) fn open_guile_module(&mut self, name: &str) -> Body {
        let Some(earlier) = self.units.iter().rfind(|unit| unit.name == name).cloned() else {
            return self.open_unit(NameSet::of_table(default_table(Family::Guile)));
        };
        // The earlier part is expanded already, and may use what this part defines.
        self.reflect(earlier.scope, true);
        let mut body = Body::new(earlier.scope, true);
        body.exports.push(Box::new(|_, _, exports| exports.extend(earlier.exports)));
        body
    }
}

fn define_module(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let [name, options @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    let name = name_parts(name).ok_or(Malformed::Shape)?;
    if body.name.is_empty() {
        body.name = name.join(" ");
    }
    for (index, word) in options.iter().enumerate() {
        match (option(word), &options[index + 1..]) {
            (Some("use-module" | "use-syntax"), [specification, ..]) => {
                use_module(expander, specification, body);
            }
            (Some("autoload"), [module, names, ..]) => {
                let found =
                    name_parts(module).and_then(|name| expander.library(&name, module).ok());
                let names = expander
                    .only(&found.unwrap_or_else(NameSet::unknown), &aliases(names.children()))?;
                expander.environment.import(body.scope, names);
            }
            (Some(word), [names, ..]) if word.contains("export") || word == "replace" => {
                export_all(names.children(), scope, body);
            }
            _ => {}
        }
    }
    Ok(())
}

fn use_modules(expander: &mut Expander, form: &Syntax, _: ScopeId, body: &mut Body) -> Checked<()> {
    form.operands()?.iter().for_each(|specification| use_module(expander, specification, body));
    Ok(())
}

fn use_module(expander: &mut Expander, specification: &Syntax, body: &Body) {
    let names = interface(expander, specification).unwrap_or_else(|fault| {
        expander.ill_formed(specification, "", fault);
        NameSet::unknown()
    });
    // Wherever the form stands, it imports into the whole module.
    let top = expander.environment.top_level(body.scope);
    expander.environment.import(top, names);
}

fn interface(expander: &mut Expander, specification: &Syntax) -> Checked<NameSet> {
    let module = module_of(specification);
    let name =
        name_parts(module).ok_or_else(|| Malformed::at(module, "expected a module's name"))?;
    let names = expander.library(&name, module);
    let mut names = names.unwrap_or_else(|failure| expander.unresolved(failure, module, true));
    let mut prefix = "";
    let options =
        if std::ptr::eq(module, specification) { &[] } else { &specification.children()[1..] };
    for pair in options.chunks_exact(2) {
        match (option(&pair[0]), &pair[1]) {
            (Some("select"), list) => names = expander.only(&names, &aliases(list.children()))?,
            (Some("hide"), list) => names = expander.except(names, list.children())?,
            (Some("prefix"), name) => prefix = name.expect_identifier()?.name.as_str(),
            (Some("renamer"), renamer) => match renamer.clause() {
                Some(("symbol-prefix-proc", [quoted])) => {
                    prefix = quoted
                        .children()
                        .get(1)
                        .and_then(Syntax::name)
                        .ok_or(Malformed::Unsupported)?;
                }
                _ => return Err(Malformed::Unsupported),
            },
            _ => {}
        }
    }
    Ok(if prefix.is_empty() { names } else { names.prefixed(prefix) })
}

fn export(_: &mut Expander, form: &Syntax, scope: ScopeId, body: &mut Body) -> Checked<()> {
    if !body.is_top_level {
        return Err(Malformed::Unsupported);
    }
    export_all(form.operands()?, scope, body);
    Ok(())
}

/// Exports each `name` or `(name . alias)`.
fn export_all(names: &[Syntax], scope: ScopeId, body: &mut Body) {
    let names = names.to_vec();
    body.exports.push(Box::new(move |expander, _, exports| {
        for (name, alias) in aliases(&names) {
            expander.export(name, alias, scope, exports);
        }
    }));
}

fn define_public(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    forms::define(expander, form, scope, body)?;
    export_defined(form, scope, body)
}

fn starred_public(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    forms::starred_define(expander, form, scope, body)?;
    export_defined(form, scope, body)
}

fn defmacro_public(
    expander: &mut Expander,
    form: &Syntax,
    scope: ScopeId,
    body: &mut Body,
) -> Checked<()> {
    let definition = expander.writer(form).form("defmacro", form.operands()?.to_vec());
    expander.scan(&definition, scope, body);
    export_defined(form, scope, body)
}

fn export_defined(form: &Syntax, scope: ScopeId, body: &mut Body) -> Checked<()> {
    let name = forms::defined_name(form.operands()?.first().ok_or(Malformed::Shape)?);
    // The name stands once in the text, as the binder.
    export_all(&[name.made_up(&name.expect_identifier()?.name, name)], scope, body);
    Ok(())
}

fn public_reference(expander: &mut Expander, form: &Syntax, _: ScopeId) -> Checked<ExprId> {
    let (module, parts, name) = reference_parts(form)?;
    let meaning = expander.library(&parts, module).ok().and_then(|names| names.get(name.name));
    Ok(reference(expander, form, name, meaning))
}

fn private_reference(expander: &mut Expander, form: &Syntax, scope: ScopeId) -> Checked<ExprId> {
    let (module, parts, name) = reference_parts(form)?;
    let joined = parts.join(" ");
    if let Some(unit) = expander.units.iter().rfind(|unit| unit.name == joined) {
        let meaning = expander.environment.find(expander.file, unit.scope, name);
        return Ok(reference(expander, form, name, meaning));
    }
    let meaning = match expander.library_module(&parts, module) {
        Ok(home) => {
            let unit = home.units.iter().rfind(|unit| unit.name == joined).or(home.units.last());
            unit.and_then(|unit| home.environment.find(home.file, unit.scope, name))
        }
        Err(_) => {
            // It may name this very module.
            expander.expose(form, scope);
            None
        }
    };
    Ok(reference(expander, form, name, meaning))
}

fn reference_parts(form: &Syntax) -> Checked<(&Syntax, Vec<String>, Identifier)> {
    let [module, name] = form.operands()? else { return Err(Malformed::Unsupported) };
    let parts = name_parts(module).ok_or(Malformed::Unsupported)?;
    Ok((module, parts, Identifier::plain(name.identifier().ok_or(Malformed::Unsupported)?.name)))
}

fn reference(
    expander: &mut Expander,
    form: &Syntax,
    name: Identifier,
    meaning: Option<Meaning>,
) -> ExprId {
    match meaning.filter(|&meaning| matches!(expander.classify(meaning), Head::Value)) {
        Some(meaning) => {
            let written = &form.children()[2];
            expander.note_reference(written, meaning);
            expander.value_of(meaning, expander.source(written))
        }
        None => expander.unknown(Opacity::Unresolved, Some(name.name), [], expander.source(form)),
    }
}
