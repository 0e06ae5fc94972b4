//! Racket's modules: `require`, `provide` and submodules. Imports for other phases are passed over.

use super::locate::Locator;
use super::provide::{provide, provide_contract};
use super::{Failure, aliases};
use crate::expand::body::Body;
use crate::expand::dialect::{Certainty, Dialect, IMPLICIT_FORMS};
use crate::expand::environment::{Meaning, ScopeId};
use crate::expand::expander::Expander;
use crate::expand::forms::Handler::Definition;
use crate::expand::forms::{ALL, Form, RACKET};
use crate::expand::name_set::NameSet;
use crate::expand::tables::{EntryKind, table};
use crate::expand::tree::{Checked, Identifier, Malformed, Syntax};
use crate::ir::Family;
use crate::limits::with_stack;
use crate::syntax::{FileId, Literal, Symbol};

pub(in crate::expand) const FORMS: &[Form] = &[
    Form::new("(require module ...)", RACKET, Definition(require)),
    Form::new("(local-require module ...)", RACKET, Definition(require)),
    Form::new("(#%require module ...)", ALL, Definition(require)),
    Form::new("(provide name ...)", RACKET, Definition(provide)),
    Form::new("(#%provide name ...)", ALL, Definition(provide)),
    Form::new("(provide/contract (name contract) ...)", RACKET, Definition(provide_contract)),
    Form::new("(module name language form ...)", RACKET, Definition(module)),
    Form::new("(module* name language form ...)", RACKET, Definition(late_module)),
    Form::new("(module+ name form ...)", RACKET, Definition(late_module)),
];

/// What a module path names.
pub(super) enum ModulePath {
    /// A library such as `racket/list`.
    Collection(String),
    File(String),
    /// The module that the path is written in.
    Here,
}

/// Splits a module path into its root and the submodules, or `..` steps, that follow.
pub(super) fn module_path(path: &Syntax) -> Option<(ModulePath, Vec<&str>)> {
    let Some(("submod", [root, steps @ ..])) = path.clause() else { return root_path(path) };
    let (root, mut names) = match root.string() {
        Some(".") => (ModulePath::Here, Vec::new()),
        Some("..") => (ModulePath::Here, vec![".."]),
        _ => root_path(root)?,
    };
    for step in steps {
        names.push(step.name().or(step.string())?);
    }
    Some((root, names))
}

/// The specifications inside one that only adapts them, or `None` for a module path.
pub(super) fn inner_specifications(specification: &Syntax) -> Option<&[Syntax]> {
    let (word, operands) = specification.clause()?;
    let is_phase_zero = operands.first().and_then(Syntax::literal) == Some(&Literal::Integer(0));
    match word {
        "only-in" | "except-in" | "rename-in" | "only" | "all-except" | "rename" => {
            operands.get(..1)
        }
        "prefix-in" | "prefix" | "prefix-all-except" => operands.get(1..2),
        "matching-identifiers-in" | "filtered-in" => operands.get(1..2),
        "subtract-in" => operands.get(..1),
        "combine-in" => Some(operands),
        "for-meta" | "only-meta-in" | "just-meta" if is_phase_zero => operands.get(1..),
        "for-syntax" | "for-template" | "for-label" | "for-meta" | "for-space" | "only-meta-in"
        | "just-meta" => Some(&[]),
        _ => None,
    }
}

impl ModulePath {
    /// The file, unless it is a standard library, which is known by its table.
    pub fn locate(&self, locator: Locator) -> Option<FileId> {
        match self {
            ModulePath::Collection(name) if table(Family::Racket, name).is_none() => {
                locator.collection(name)
            }
            ModulePath::File(path) => locator.relative(path),
            _ => None,
        }
    }
}

impl Expander<'_> {
    /// Starts a module whose language is the given module path.
    pub(in crate::expand) fn open_module(&mut self, language: &Syntax, name: String) -> Body {
        let standard = match module_path(language) {
            Some((ModulePath::Collection(name), _)) => Dialect::of_language(&name),
            _ => None,
        };
        let (dialect, names) = standard.unwrap_or_else(Dialect::of_unknown_language);
        self.dialect = dialect;
        let mut body = self.open_unit(names.clone());
        body.required.push((path_key(language), names));
        body.name = name;
        body
    }

    /// Expands the `module*` and `module+` forms of a module, which can see its definitions.
    pub(in crate::expand) fn expand_late_submodules(&mut self, parent: &Body) {
        let mut modules: indexmap::IndexMap<_, Vec<&Syntax>> = indexmap::IndexMap::new();
        for form in &parent.submodules {
            modules.entry(form.children()[1].name()).or_default().push(form);
        }
        let dialect = self.dialect;
        for pieces in modules.into_values() {
            let name = submodule_name(parent, pieces[0]);
            let mut body = match pieces[0].clause() {
                Some(("module*", [_, language, ..])) if language.literal().is_none_or(is_path) => {
                    self.open_module(language, name)
                }
                _ => {
                    let mut body = Body::new(self.new_scope(parent.scope), true);
                    body.name = name;
                    body
                }
            };
            for piece in pieces {
                let header = if piece.children()[0].name() == Some("module*") { 3 } else { 2 };
                self.environment.cover(body.scope, piece.span);
                self.scan_all(
                    piece.children().get(header..).unwrap_or_default(),
                    body.scope,
                    &mut body,
                );
            }
            with_stack(|| self.close_unit(body));
            self.dialect = dialect;
        }
    }

    /// The exports of a module, for a path that is written in the module named `here`.
    fn required(&mut self, path: &Syntax, here: &str) -> Result<NameSet, Failure> {
        let (root, steps) = module_path(path).ok_or(Failure::NotUnderstood)?;
        let locator = self.locator(path);
        let module = match (root.locate(locator), &root) {
            (Some(file), _) if file == self.file && !here.is_empty() => None,
            (Some(file), _) => Some(self.depend_on(file)?),
            (None, ModulePath::Here) => None,
            (None, ModulePath::File(path)) if locator.has_folder() => {
                return Err(Failure::NoSuchFile(path.clone()));
            }
            (None, ModulePath::File(_)) => return Err(Failure::NotUnderstood),
            (None, ModulePath::Collection(name)) => {
                if let Some(names) =
                    unlike_racket(name).filter(|_| self.dialect.family == Family::Racket)
                {
                    return Ok(names);
                }
                return match table(Family::Racket, name) {
                    Some(table) if steps.is_empty() => Ok(NameSet::of_table(table)),
                    Some(_) => Err(Failure::NotUnderstood),
                    None => Err(Failure::NotInstalled(name.clone())),
                };
            }
        };
        let start = if matches!(root, ModulePath::Here) { here } else { "" };
        let mut names: Vec<&str> = start.split_whitespace().collect();
        for step in steps {
            if step == ".." {
                names.pop();
            } else {
                names.push(step);
            }
        }
        let units = module.as_ref().map_or(&self.units, |module| &module.units);
        if module.as_ref().is_some_and(|module| module.family() != Family::Racket) {
            // Racket's versions of the reports have their own ways of exporting.
            let mut exports = units.last().map(|unit| unit.exports.clone()).unwrap_or_default();
            exports.is_open = true;
            return Ok(exports);
        }
        let unit = units.iter().rfind(|unit| unit.name == names.join(" "));
        unit.map(|unit| unit.exports.clone()).ok_or(Failure::NotUnderstood)
    }
}

/// The exports of a library whose names look like Racket's but work on other data: the reports'
/// pairs are mutable ones, and the teaching loops take a string apart into strings.
fn unlike_racket(library: &str) -> Option<NameSet> {
    if library == "2htdp/abstraction" {
        let kinds = ["", "/list", "/and", "/or", "/sum", "/product", "/string"];
        let loops = kinds.iter().flat_map(|kind| [format!("for{kind}"), format!("for*{kind}")]);
        return Some(NameSet::unknown().hiding(loops.map(|name| Symbol::from(&name))));
    }
    let report = Some(library).filter(|it| *it == "r5rs" || it.starts_with("rnrs"))?;
    let exports = table(Family::Racket, &report.trim_end_matches("-6").replace('/', " "))?;
    let on_pairs = exports.entries().filter(|(name, entry)| {
        matches!(entry.kind, EntryKind::Procedure(_))
            || matches!(name.as_str(), "quote" | "quasiquote")
    });
    Some(NameSet::of_table(exports).hiding(on_pairs.map(|(name, _)| name)))
}

/// A text by which `all-from-out` finds the `require` of the same module path.
pub(super) fn path_key(path: &Syntax) -> String {
    match module_path(path) {
        Some((ModulePath::Collection(root) | ModulePath::File(root), steps)) => {
            root + &steps.join(" ")
        }
        Some((ModulePath::Here, steps)) => steps.join(" "),
        None => String::new(),
    }
}

fn root_path(path: &Syntax) -> Option<(ModulePath, Vec<&str>)> {
    let root = match (path.name(), path.string(), path.clause()) {
        (Some(name), ..) => ModulePath::Collection(name.to_owned()),
        (_, Some(file), _) => ModulePath::File(file.to_owned()),
        (.., Some(("file", [file]))) => ModulePath::File(file.string()?.to_owned()),
        (.., Some(("quote", [name]))) => match name.name()? {
            name if name.starts_with("#%") => ModulePath::Collection(name.to_owned()),
            name => return Some((ModulePath::Here, vec![name])),
        },
        (.., Some(("lib", [file, folders @ ..]))) => {
            let parts = folders.iter().chain([file]).map(Syntax::string);
            let name = parts.collect::<Option<Vec<_>>>()?.join("/");
            let stem = name.trim_end_matches(".rkt").trim_end_matches(".ss");
            let folder = if stem != name && !stem.contains('/') { "mzlib/" } else { "" };
            ModulePath::Collection(format!("{folder}{stem}"))
        }
        _ => return None,
    };
    Some((root, Vec::new()))
}

fn is_path(literal: &Literal) -> bool {
    matches!(literal, Literal::String(_))
}

fn require(expander: &mut Expander, form: &Syntax, _: ScopeId, body: &mut Body) -> Checked<()> {
    for specification in form.operands()? {
        let names = imported(expander, specification, body).unwrap_or_else(|fault| {
            expander.ill_formed(specification, "", fault);
            NameSet::unknown()
        });
        let is_rebound =
            |&form: &&str| matches!(names.get(form.into()), Some(Meaning::Defined(..)));
        if IMPLICIT_FORMS.iter().any(is_rebound) {
            expander.dialect.certainty = Certainty::Guessed;
        }
        let mut path = specification;
        while let Some([inner]) = inner_specifications(path) {
            path = inner;
        }
        body.required.push((path_key(path), names.clone()));
        expander.environment.import(body.scope, names);
    }
    Ok(())
}

fn imported(expander: &mut Expander, specification: &Syntax, body: &Body) -> Checked<NameSet> {
    let Some(inner) = inner_specifications(specification) else {
        // A submodule is loaded by itself, so one file's may need another's and the reverse.
        let is_submodule =
            !body.name.is_empty() || matches!(specification.clause(), Some(("submod", _)));
        let names = expander.required(specification, &body.name);
        return Ok(names.unwrap_or_else(|it| expander.unresolved(it, specification, is_submodule)));
    };
    let mut names = NameSet::default();
    for inner in inner {
        names.extend(with_stack(|| imported(expander, inner, body))?);
    }
    match specification.clause() {
        Some(("only-in" | "only", [_, chosen @ ..])) => expander.only(&names, &aliases(chosen)),
        // Which names these let through is not worked out, so each may or may not hide another.
        Some(("matching-identifiers-in" | "filtered-in" | "subtract-in", _)) => {
            let is_new = |&(name, meaning): &(Symbol, Meaning)| match (
                expander.resolve(Identifier::plain(name), body.scope),
                meaning,
            ) {
                (Meaning::Standard(old), Meaning::Standard(new)) => old.builtin != new.builtin,
                _ => true,
            };
            Ok(NameSet::unknown().hiding(names.entries().into_iter().filter(is_new).map(|it| it.0)))
        }
        // What is imported for templates can be provided to an importer's macros.
        Some(("for-template", _)) => Ok(NameSet::unknown()),
        Some(("except-in" | "all-except", [_, hidden @ ..])) => expander.except(names, hidden),
        Some(("rename-in", [_, pairs @ ..])) => expander.rename(names, &aliases(pairs)),
        Some(("rename", [_, alias, name])) => expander.only(&names, &[(name, alias)]),
        Some(("prefix-in" | "prefix" | "prefix-all-except", [prefix, _, hidden @ ..])) => {
            Ok(expander.except(names, hidden)?.prefixed(&prefix.expect_identifier()?.name))
        }
        _ => Ok(names),
    }
}

fn module(expander: &mut Expander, form: &Syntax, _: ScopeId, parent: &mut Body) -> Checked<()> {
    let [name, language, forms @ ..] = form.operands()? else { return Err(Malformed::Shape) };
    name.expect_identifier()?;
    if !parent.is_top_level {
        return Err(Malformed::Unsupported);
    }
    let dialect = expander.dialect;
    let mut body = expander.open_module(language, submodule_name(parent, form));
    expander.environment.cover(body.scope, form.span);
    expander.scan_all(forms, body.scope, &mut body);
    expander.close_unit(body);
    expander.dialect = dialect;
    Ok(())
}

fn late_module(_: &mut Expander, form: &Syntax, _: ScopeId, parent: &mut Body) -> Checked<()> {
    form.operands()?.first().ok_or(Malformed::Shape)?.expect_identifier()?;
    if !parent.is_top_level {
        return Err(Malformed::Unsupported);
    }
    parent.submodules.push(form.clone());
    Ok(())
}

fn submodule_name(parent: &Body, form: &Syntax) -> String {
    let own = form.children()[1].name().unwrap_or_default();
    format!("{} {own}", parent.name).trim_start().to_owned()
}
