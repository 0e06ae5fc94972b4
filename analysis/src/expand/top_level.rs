//! Expanding a whole file, and each library or submodule in it.

use std::sync::{Arc, OnceLock};

use super::body::Body;
use super::dialect::{self, Dialect, Prelude};
use super::environment::{DefinitionId, DefinitionKind, Meaning};
use super::expander::Expander;
use super::host::{Host, Nowhere, Options};
use super::module::{Module, Unit};
use super::name_set::NameSet;
use super::opaque::Mentions;
use super::tree::Syntax;
use crate::ir::{Family, Provenance};
use crate::limits::{Cancellation, Cancelled, Limits};
use crate::syntax::{FileId, Parsed};

/// Expands a file, with those that it includes or loads.
pub(crate) fn expand_module(
    file: FileId,
    parsed: &Parsed,
    host: &dyn Host,
    options: Options,
    limits: &Limits,
    cancellation: &Cancellation,
) -> Result<Module, Cancelled> {
    let forms = forms_of(parsed);
    let (dialect, prelude) = dialect::detect(parsed, &forms, host.path(file).as_deref(), options);
    let mut expander = Expander::new(file, dialect, host, options, limits, cancellation);
    let (mut body, forms) = match prelude {
        Prelude::Names(names) => {
            let mut body = expander.open_unit(names.clone());
            body.required.extend(parsed.language.map(|(name, _)| (name.to_string(), names)));
            if parsed.language.is_some_and(|(name, _)| name == "plai") {
                body.exports.push(Box::new(|this, body, all| all.extend(body.defined(this.file))));
            }
            (body, &forms[..])
        }
        Prelude::Module(language, forms) => (expander.open_module(language, String::new()), forms),
    };
    expander.program.family = expander.dialect.family;
    let mut forms = forms;
    while let Some((start, name)) = expander.next_guile_module(forms) {
        expander.scan_file(&forms[..start], body.scope, &mut body);
        expander.close_unit(body);
        body = expander.open_guile_module(&name);
        forms = &forms[start..];
    }
    expander.scan_file(forms, body.scope, &mut body);
    expander.close_unit(body);
    cancellation.check()?;
    Ok(expander.finish())
}

/// Expands one definition of the built-in library.
pub(super) fn expand_library(form: &Syntax, family: Family) -> Module {
    let (options, limits, cancellation) = Default::default();
    let dialect = Dialect::of_library(family);
    let mut expander =
        Expander::new(FileId::LIBRARY, dialect, &Nowhere, options, &limits, &cancellation);
    let mut body = expander.open_unit(NameSet::default());
    expander.scan(form, body.scope, &mut body);
    expander.close_unit(body);
    expander.finish()
}

pub(super) fn forms_of(parsed: &Parsed) -> Vec<Syntax> {
    parsed.data.iter().map(|datum| Syntax::of_datum(datum, Provenance::Written)).collect()
}

impl Expander<'_> {
    /// Starts a top level that sees only `prelude`.
    pub fn open_unit(&mut self, prelude: NameSet) -> Body {
        let scope = self.environment.new_scope(None);
        self.environment.import(scope, prelude);
        Body::new(scope, true)
    }

    /// Expands what the first pass has left of a top level, and makes it available to imports.
    pub fn close_unit(&mut self, mut body: Body) {
        self.finish_scan(&mut body);
        let mut exports = NameSet::default();
        let is_program = body.exports.is_empty();
        for export in std::mem::take(&mut body.exports) {
            export(self, &body, &mut exports);
        }
        for (_, meaning) in exports.named() {
            if let Meaning::Defined(home, definition) = meaning
                && home == self.file
            {
                self.share(definition);
                if let Some(binding) = self.binding_mut(definition) {
                    binding.is_exported = true;
                }
            }
        }
        self.for_each_step(&mut body, |this, expr, source| {
            let form = this.form(expr, source);
            this.program.forms.push(form);
        });

        // In these dialects a macro can export, and in Guile so can code at run time.
        exports.is_open |= match self.dialect.family {
            Family::Racket => body.has_opaque_forms || self.dialect.is_guessed(),
            Family::Guile => self.environment.doubt(body.scope).is_some(),
            Family::Scheme | Family::R6rs => false,
        };

        let index = self.units.len();
        self.units.push(Unit { name: body.name.clone(), scope: body.scope, exports });
        self.expand_late_submodules(&body);
        // A unit comes after those inside it.
        self.units[index..].rotate_left(1);

        let reflected = self.redefinitions.reflected.iter().filter(|it| it.0 == body.scope);
        // A language that is not known may export or use any definition.
        let is_open = (self.options.top_level_escapes && is_program) || self.dialect.is_guessed();
        if let Some(assigns) = reflected.map(|it| it.1).chain(is_open.then_some(false)).max() {
            for &variable in &body.variables {
                let variable = &mut self.program.variables[variable];
                variable.escapes = true;
                variable.assigned_outside |= assigns;
            }
        }
    }

    /// Lets code outside the module use a definition.
    pub fn share(&mut self, definition: DefinitionId) {
        match self.environment.definitions[definition].kind.clone() {
            DefinitionKind::Variable(variable) => self.program.variables[variable].escapes = true,
            DefinitionKind::Macro(transformer) => self.shared_macros.push(transformer),
            DefinitionKind::Record(record) => {
                // A pattern or a subtype reaches the fields through the type's name alone.
                record.members.iter().for_each(|&member| self.share(member));
                if let Some(variable) = record.value {
                    self.program.variables[variable].escapes = true;
                }
            }
            DefinitionKind::PatternVariable | DefinitionKind::Unknown => {}
        }
    }

    fn finish(mut self) -> Module {
        let mut mentions = Mentions::default();
        let shared = std::mem::take(&mut self.shared_macros);
        self.mentions_of_macros(shared, None, &mut mentions);
        for (variable, is_operand) in mentions {
            let variable = &mut self.program.variables[variable];
            variable.escapes = true;
            // Racket forbids an importer to assign a variable, even through a macro.
            variable.assigned_outside |= is_operand && self.dialect.family != Family::Racket;
        }
        let mut mentions = Mentions::default();
        let exposed = std::mem::take(&mut self.exposed);
        self.mentions_of_macros(exposed, None, &mut mentions);
        mentions.into_keys().for_each(|variable| self.program.variables[variable].escapes = true);

        self.finish_redefinitions();
        let names = self.finish_names();
        let has_foreign_names = self.reports.has_foreign_names;
        let (problems, suggestions) = self.finish_reports(&names);
        Module {
            file: self.file,
            names: Arc::new(names),
            problems,
            suggestions,
            has_foreign_names,
            program: self.program,
            externals: self.externals,
            environment: self.environment,
            units: self.units,
            dependencies: self.dependencies,
            definers: OnceLock::new(),
        }
    }
}
