//! The module systems: what each form imports and exports, and where the files are.
//!
//! The words inside these forms, such as `only` and `rename-out`, are known by their spelling.

mod features;
pub(super) mod guile;
mod locate;
mod provide;
pub(super) mod racket;
pub(super) mod reports;
pub(super) mod splice;
mod targets;

use std::sync::Arc;

pub(super) use reports::library_name;
pub(crate) use targets::targets;

use self::locate::Locator;
use super::environment::{Meaning, ScopeId};
use super::expander::Expander;
use super::host::Unavailable;
use super::module::Module;
use super::name_set::NameSet;
use super::tables::table;
use super::tree::{Checked, Syntax};
use crate::ir::Family;
use crate::syntax::{FileId, Severity};

/// Why an import brings no known names.
enum Failure {
    /// It names a library, which may well be installed where the program runs.
    NotInstalled(String),
    NoSuchFile(String),
    Unreadable,
    /// The file that it names leads back to this one.
    Cyclic(FileId),
    /// It is written in a way that is not followed.
    NotUnderstood,
}

impl Expander<'_> {
    fn locator(&self, reference: &Syntax) -> Locator<'_> {
        // A path counts from the file that it is written in.
        let file = if self.program.owns(reference.span) { reference.span.file } else { self.file };
        Locator { host: self.host, file }
    }

    /// The exports of the library of R7RS, R6RS or Guile with this name.
    fn library(&mut self, name: &[String], reference: &Syntax) -> Result<NameSet, Failure> {
        let joined = name.join(" ");
        if let Some(unit) = self.units.iter().rfind(|unit| unit.name == joined) {
            return Ok(unit.exports.clone());
        }
        if let Some(table) = table(self.dialect.family, &joined) {
            return Ok(NameSet::of_table(table));
        }
        let module = self.library_module(name, reference)?;
        let unit = module.units.iter().rfind(|unit| unit.name == joined);
        unit.map(|unit| unit.exports.clone()).ok_or(Failure::NotInstalled(format!("({joined})")))
    }

    fn library_module(
        &mut self,
        name: &[String],
        reference: &Syntax,
    ) -> Result<Arc<Module>, Failure> {
        let file = self.locator(reference).library(name);
        self.depend_on(file.ok_or_else(|| Failure::NotInstalled(format!("({})", name.join(" "))))?)
    }

    fn depend_on(&mut self, file: FileId) -> Result<Arc<Module>, Failure> {
        if let Some(module) = self.dependencies.get(&file) {
            return Ok(Arc::clone(module));
        }
        let cyclic = Failure::Cyclic(file);
        if file == self.file {
            return Err(cyclic);
        }
        let module = self.host.module(file).map_err(|why| match why {
            Unavailable::Cyclic => Failure::Cyclic(file),
            Unavailable::Unreadable => Failure::Unreadable,
        })?;
        if module.dependencies.contains_key(&self.file) {
            return Err(cyclic);
        }
        for (&file, dependency) in module.dependencies.iter().chain([(&file, &module)]) {
            self.dependencies.entry(file).or_insert_with(|| Arc::clone(dependency));
        }
        Ok(module)
    }

    /// Reports why an import failed, and gives the names that stand for it.
    fn unresolved(
        &mut self,
        failure: Failure,
        reference: &Syntax,
        is_cycle_allowed: bool,
    ) -> NameSet {
        let (severity, code, message) = match failure {
            Failure::NotUnderstood => return NameSet::unknown(),
            Failure::NotInstalled(name) => {
                let message = format!(
                    "the library `{name}` is not in the workspace or the library paths, \
                     so what it exports is unknown"
                );
                (Severity::Hint, "unresolved-import", message)
            }
            Failure::NoSuchFile(path) => {
                (Severity::Warning, "missing-file", format!("there is no file `{path}`"))
            }
            Failure::Unreadable => {
                (Severity::Warning, "missing-file", "this file cannot be read".to_owned())
            }
            Failure::Cyclic(file) => {
                let is_allowed = is_cycle_allowed
                    || self.dialect.family == Family::Guile
                    || !targets::certainly_loads(file, self.file, self.host);
                let message = "this leads back to the present file, so what it defines is unknown";
                let severity = if is_allowed { Severity::Hint } else { Severity::Warning };
                (severity, "cyclic-import", message.to_owned())
            }
        };
        self.report(reference.source(), severity, code, message);
        NameSet::unknown()
    }

    /// What a set means by a name that an import selects from it.
    fn select(&mut self, names: &NameSet, name: &Syntax) -> Checked<Meaning> {
        let symbol = name.expect_identifier()?.name;
        let Some(meaning) = names.get(symbol) else {
            // A standard library has further names in other versions and implementations.
            if !names.is_open && !names.has_tables() {
                let message = format!("`{symbol}` is not exported by this library");
                self.report(name.source(), Severity::Warning, "not-exported", message);
            }
            return Ok(Meaning::Unknown(symbol));
        };
        self.note_reference(name, meaning);
        Ok(meaning)
    }

    /// Adds to `chosen` a name from `names`, under the name `alias`.
    fn select_as(
        &mut self,
        names: &NameSet,
        name: &Syntax,
        alias: &Syntax,
        chosen: &mut NameSet,
    ) -> Checked<()> {
        let meaning = self.select(names, name)?;
        self.note_reference(alias, meaning);
        chosen.insert(alias.expect_identifier()?.name, meaning);
        Ok(())
    }

    /// Just these names, each with its alias.
    fn only(&mut self, names: &NameSet, pairs: &[(&Syntax, &Syntax)]) -> Checked<NameSet> {
        let mut chosen = NameSet::default();
        for (name, alias) in pairs {
            self.select_as(names, name, alias, &mut chosen)?;
        }
        Ok(chosen)
    }

    fn except(&mut self, mut names: NameSet, hidden: &[Syntax]) -> Checked<NameSet> {
        for name in hidden {
            self.select(&names, name)?;
            names.remove(name.expect_identifier()?.name);
        }
        Ok(names)
    }

    fn rename(&mut self, mut names: NameSet, pairs: &[(&Syntax, &Syntax)]) -> Checked<NameSet> {
        let renamed = self.only(&names, pairs)?;
        pairs.iter().filter_map(|(name, _)| name.identifier()).for_each(|it| names.remove(it.name));
        names.extend(renamed);
        Ok(names)
    }

    /// Exports what `name` means in `scope`, under the name `alias`.
    fn export(&mut self, name: &Syntax, alias: &Syntax, scope: ScopeId, exports: &mut NameSet) {
        let (Some(identifier), Some(exported)) = (name.identifier(), alias.identifier()) else {
            return self.error(name.source(), "ill-formed", "expected a name to export".to_owned());
        };
        let mut meaning = self.resolve(identifier, scope);
        if let Meaning::Unbound(symbol) = meaning {
            // Guile makes a variable for any name that is exported.
            if self.dialect.family != Family::Guile {
                self.unbound(name, identifier, scope);
            }
            meaning = Meaning::Unknown(symbol);
        }
        self.note_reference(name, meaning);
        self.note_reference(alias, meaning);
        exports.insert(exported.name, meaning);
    }
}

/// Reads `name` or `(name alias)` from each item.
fn aliases(items: &[Syntax]) -> Vec<(&Syntax, &Syntax)> {
    let pairs = items.iter().map(|item| match item.children() {
        [name, alias] => (name, alias),
        _ => (item, item),
    });
    pairs.collect()
}
