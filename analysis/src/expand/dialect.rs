//! Finding a file's dialect: from `#lang`, its module forms, its ending, or the user's setting.

use std::path::Path;

use super::host::Options;
use super::modules::library_name;
use super::name_set::NameSet;
use super::tables::{default_table, table};
use super::tree::Syntax;
use crate::ir::Family;
use crate::syntax::Parsed;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub family: Family,
    pub certainty: Certainty,
    /// Its top level is a module's: a name has one meaning throughout, and `eval` cannot reach it.
    pub is_sealed: bool,
    /// In its patterns `empty`, `true` and `false` are constants, as in Advanced Student.
    pub matches_named_constants: bool,
}

/// How much is known of the names and forms that a text may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Certainty {
    /// It names its language or its imports.
    Declared,
    /// It may rely on any implementation's globals, and on files that load it.
    Plain,
    /// Its language is not known. It is read as Racket, and all its facts are guesses.
    Guessed,
}

/// What a file's first pass starts from.
pub(super) enum Prelude<'s> {
    Names(NameSet),
    /// The file is `(module name language form …)`.
    Module(&'s Syntax, &'s [Syntax]),
}

/// The forms that Racket puts around calls and constants. To rebind one is to change the language.
pub(super) const IMPLICIT_FORMS: [&str; 2] = ["#%app", "#%datum"];

/// The libraries that give a program its core forms, so that it needs no implementation's globals.
const BASES: &[(&str, Family)] = &[
    ("scheme base", Family::Scheme),
    ("scheme r5rs", Family::Scheme),
    ("rnrs", Family::R6rs),
    ("rnrs base", Family::R6rs),
    ("chezscheme", Family::R6rs),
];

impl Dialect {
    pub fn of_library(family: Family) -> Dialect {
        Dialect {
            family,
            certainty: Certainty::Declared,
            is_sealed: true,
            matches_named_constants: false,
        }
    }

    /// The dialect and the names of a `#lang` or of a module's language, if it is a standard one.
    pub fn of_language(name: &str) -> Option<(Dialect, NameSet)> {
        let names = NameSet::of_table(table(Family::Racket, name)?);
        Some(match name {
            "r5rs" | "sicp" => (Dialect::declared(Family::Scheme), names),
            // Each level refuses some of Racket, but that is for DrRacket to teach.
            _ if name.starts_with("htdp/") || name.starts_with("lang/htdp-") => {
                let mut all = NameSet::of_table(default_table(Family::Racket));
                all.extend(names);
                let matches_named_constants = matches!(name, "htdp/asl" | "lang/htdp-advanced");
                (Dialect { matches_named_constants, ..Dialect::of_library(Family::Racket) }, all)
            }
            // These older languages allow much that Racket does not.
            "mzscheme" | "eopl" => (
                Dialect { certainty: Certainty::Plain, ..Dialect::of_library(Family::Racket) },
                names,
            ),
            _ => (Dialect::of_library(Family::Racket), names),
        })
    }

    pub fn of_unknown_language() -> (Dialect, NameSet) {
        let mut names = NameSet::of_table(default_table(Family::Racket));
        names.is_open = true;
        (Dialect { certainty: Certainty::Guessed, ..Dialect::of_library(Family::Racket) }, names)
    }

    pub fn is_plain(self) -> bool {
        self.certainty == Certainty::Plain
    }

    pub fn is_guessed(self) -> bool {
        self.certainty == Certainty::Guessed
    }

    fn declared(family: Family) -> Dialect {
        Dialect { is_sealed: family == Family::R6rs, ..Dialect::of_library(family) }
    }
}

pub(super) fn detect<'s>(
    parsed: &Parsed,
    forms: &'s [Syntax],
    path: Option<&Path>,
    options: Options,
) -> (Dialect, Prelude<'s>) {
    let hinted = match parsed.language.map(|(name, _)| name.as_str()) {
        Some("r6rs") => Some(Family::R6rs),
        Some("r7rs") => Some(Family::Scheme),
        Some(name) => {
            // The code inside an at-expression is not read.
            let known = Dialect::of_language(name).filter(|_| !parsed.has_at_expressions());
            let (dialect, mut names) = known.unwrap_or_else(Dialect::of_unknown_language);
            for library in &parsed.teachpacks {
                let table = table(Family::Racket, library);
                names.extend(table.map_or_else(NameSet::unknown, NameSet::of_table));
            }
            return (dialect, Prelude::Names(names));
        }
        None => path.and_then(family_of_ending).or(options.family),
    };
    if let [only] = forms
        && let Some(("module", [name, language, body @ ..])) = only.clause()
        && name.identifier().is_some()
        && (hinted == Some(Family::Racket) || is_racket_language(language))
    {
        return (Dialect::of_library(Family::Racket), Prelude::Module(language, body));
    }

    let clauses = || forms.iter().filter_map(Syntax::clause);
    if clauses().any(|(head, _)| matches!(head, "define-module" | "use-modules")) {
        let names = NameSet::of_table(default_table(Family::Guile));
        return (Dialect::declared(Family::Guile), Prelude::Names(names));
    }
    let imports = clauses().filter(|it| it.0 == "import").flat_map(|it| it.1);
    let base = imports.filter_map(library_name).find_map(|name| {
        BASES.iter().find(|(base, _)| *base == name.join(" ")).map(|&(_, family)| family)
    });
    if let Some(family) = base {
        let names = NameSet::of_forms(&["import", "define-library", "library"], family);
        return (Dialect::declared(family), Prelude::Names(names));
    }

    let has_library = clauses().any(|(head, _)| head == "library");
    let family = hinted.unwrap_or(if has_library { Family::R6rs } else { Family::Scheme });
    let dialect =
        Dialect { certainty: Certainty::Plain, is_sealed: false, ..Dialect::of_library(family) };
    (dialect, Prelude::Names(NameSet::of_table(default_table(family))))
}

fn family_of_ending(path: &Path) -> Option<Family> {
    match path.extension()?.to_str()? {
        "rkt" | "rktl" => Some(Family::Racket),
        "sls" | "sps" => Some(Family::R6rs),
        "sld" => Some(Family::Scheme),
        _ => None,
    }
}

/// Tells Racket's `module` from those of Chez Scheme and CHICKEN, where a list of exports stands.
fn is_racket_language(language: &Syntax) -> bool {
    language.string().is_some()
        || language.name().is_some_and(|name| table(Family::Racket, name).is_some())
        || language.clause().is_some_and(|(head, _)| head == "quote")
}
