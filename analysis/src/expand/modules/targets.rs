//! The files that a text names, found without expanding it.

use rustc_hash::FxHashSet;

use super::guile;
use super::locate::Locator;
use super::racket::{inner_specifications, module_path};
use super::reports::{library_name, name_parts};
use super::splice::LOADERS;
use crate::expand::host::{Host, Target};
use crate::expand::tables::table;
use crate::expand::tree::Syntax;
use crate::ir::{Family, Provenance};
use crate::syntax::{Datum, DatumKind, FileId, Parsed};

/// The files that a file imports, includes or loads itself, in the order written.
///
/// It goes by spelling, so it misses what only a macro makes an import, and may list too much.
pub(crate) fn targets(file: FileId, parsed: &Parsed, host: &dyn Host) -> Vec<Target> {
    search(Locator { host, file }, parsed, true)
}

/// Whether loading `start` certainly loads `goal`. A submodule is loaded by itself, so a circle of
/// files that passes through one may be no cycle of modules.
pub(super) fn certainly_loads(start: FileId, goal: FileId, host: &dyn Host) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::from_iter([start]));
    while let Some(file) = pending.pop() {
        if file == goal {
            return true;
        }
        let found = host.parsed(file).map(|parsed| search(Locator { host, file }, &parsed, false));
        pending.extend(found.iter().flatten().map(|it| it.file).filter(|&it| seen.insert(it)));
    }
    false
}

fn search(locator: Locator, parsed: &Parsed, is_exhaustive: bool) -> Vec<Target> {
    let mut search = Search { locator, is_exhaustive, found: Vec::new() };
    let is_whole_file = |datum: &Datum| {
        parsed.language.is_none() && matches!(&*parsed.data, [only] if only.span == datum.span)
    };
    let mut pending: Vec<_> = parsed.data.iter().rev().collect();
    while let Some(datum) = pending.pop() {
        let DatumKind::List(items) = &datum.kind else { continue };
        let head = match items.first().map(|head| &head.kind) {
            Some(DatumKind::Symbol(head)) => head.as_str(),
            _ => "",
        };
        let visit = match head {
            "quote" | "quasiquote" => continue,
            "import" => Search::imports,
            "require" | "local-require" | "#%require" => Search::requires,
            "use-modules" => Search::guile_modules,
            "define-module" => Search::guile_options,
            "@" | "@@" => Search::guile_reference,
            "include" | "include-ci" | "include-from-path" | "include-library-declarations" => {
                Search::paths
            }
            _ if LOADERS.contains(&head) => Search::paths,
            _ => {
                let is_unit =
                    matches!(head, "begin" | "define-library" | "library") || is_whole_file(datum);
                if is_exhaustive || is_unit {
                    pending.extend(items.iter().rev());
                }
                continue;
            }
        };
        visit(&mut search, &Syntax::of_datum(datum, Provenance::Written).children()[1..]);
    }
    search.found
}

struct Search<'h> {
    locator: Locator<'h>,
    /// Whether to count imports that may not happen when the file is loaded, such as a submodule's.
    is_exhaustive: bool,
    found: Vec<Target>,
}

impl Search<'_> {
    fn imports(&mut self, sets: &[Syntax]) {
        sets.iter().for_each(|set| self.library(library_name(set), Family::Scheme));
    }

    fn requires(&mut self, specifications: &[Syntax]) {
        let mut pending: Vec<&Syntax> = specifications.iter().rev().collect();
        while let Some(specification) = pending.pop() {
            match inner_specifications(specification) {
                Some(inner) => pending.extend(inner.iter().rev()),
                None => {
                    let path = module_path(specification);
                    let path = path.filter(|(_, steps)| self.is_exhaustive || steps.is_empty());
                    self.add(path.and_then(|(root, _)| root.locate(self.locator)), false);
                }
            }
        }
    }

    fn guile_modules(&mut self, specifications: &[Syntax]) {
        for specification in specifications {
            self.library(name_parts(guile::module_of(specification)), Family::Guile);
        }
    }

    fn guile_options(&mut self, options: &[Syntax]) {
        for pair in options.windows(2) {
            if let Some("use-module" | "use-syntax" | "autoload") = guile::option(&pair[0]) {
                self.guile_modules(&pair[1..]);
            }
        }
    }

    fn guile_reference(&mut self, operands: &[Syntax]) {
        if let [module, _] = operands {
            self.library(name_parts(module), Family::Guile);
        }
    }

    fn paths(&mut self, paths: &[Syntax]) {
        for path in paths.iter().filter_map(Syntax::string) {
            self.add(self.locator.spliced(path), true);
        }
    }

    fn library(&mut self, name: Option<Vec<String>>, family: Family) {
        let name = name.filter(|name| table(family, &name.join(" ")).is_none());
        self.add(name.and_then(|name| self.locator.library(&name)), false);
    }

    fn add(&mut self, file: Option<FileId>, is_spliced: bool) {
        if let Some(file) = file.filter(|&file| file != self.locator.file)
            && !self.found.contains(&Target { file, is_spliced })
        {
            self.found.push(Target { file, is_spliced });
        }
    }
}
