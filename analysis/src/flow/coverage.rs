//! Tests of how much of the standard libraries is modelled.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::primitives::Primitive;
use crate::expand::{library_programs, standalone};
use crate::ir::{BindingKind, ExprKind, Opacity};

/// A slip in the library's source would otherwise just be unknown code.
#[test]
fn the_library_calls_only_what_is_modelled() {
    let mut faults = Vec::new();
    for program in library_programs() {
        faults.extend(program.exprs.iter().filter_map(|expr| match &expr.kind {
            &ExprKind::Builtin(builtin) if Primitive::of(builtin).is_none() => Some(builtin.name),
            ExprKind::Opaque(form) => Some(form.name.unwrap_or_default()),
            _ => None,
        }));
    }
    assert!(faults.is_empty(), "{faults:?}");
}

/// Prints the commonest opaque forms and unmodelled procedures, with `--nocapture`.
#[test]
#[ignore = "needs racket, guile-3.0 and slib"]
fn most_uses_of_built_ins_are_modelled() {
    let racket = "(display (simplify-path (build-path (collection-path \"racket\") 'up)))";
    let slib = output_of("dpkg", &["-L", "slib"]);
    let slib = slib.lines().find(|line| line.ends_with("/share/slib")).expect("slib is installed");
    for (root, ending) in [
        (output_of("racket", &["-I", "racket/base", "-e", racket]), "rkt"),
        (output_of("guile", &["-c", "(display (%library-dir))"]), "scm"),
        (slib.to_owned(), "scm"),
    ] {
        let mut census = Census::default();
        sources(Path::new(&root), ending).iter().for_each(|path| census.add(path));
        println!("{root}");
        let forms = census.forms.report("forms");
        let procedures = census.procedures.report("procedures");
        assert!(forms > 0.9 && procedures > 0.8, "{root}: {forms} and {procedures}");
    }
}

#[derive(Default)]
struct Census {
    forms: Tally,
    procedures: Tally,
}

#[derive(Default)]
struct Tally {
    uses: usize,
    unmodelled: BTreeMap<&'static str, usize>,
}

impl Census {
    fn add(&mut self, path: &Path) {
        let (code, names, _) = standalone(&String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        let (mut opaque, mut unmodelled) = (BTreeMap::new(), BTreeMap::new());
        for expr in &code.program.exprs {
            let start = expr.source.span.start;
            match &expr.kind {
                _ if !code.program.owns(expr.source.span) => {}
                ExprKind::Opaque(form)
                    if matches!(form.opacity, Opacity::Macro | Opacity::Malformed) =>
                {
                    opaque.extend(form.name.map(|name| (start + 1, name)));
                }
                &ExprKind::Builtin(builtin) if Primitive::of(builtin).is_none() => {
                    unmodelled.insert(start, builtin.name);
                }
                _ => {}
            }
        }
        for occurrence in &names.occurrences {
            let (tally, missing) = match names.bindings[occurrence.binding].kind {
                BindingKind::BuiltinSyntax => (&mut self.forms, &opaque),
                BindingKind::BuiltinProcedure(_) => (&mut self.procedures, &unmodelled),
                _ => continue,
            };
            tally.uses += 1;
            if let Some(name) = missing.get(&occurrence.span.start) {
                *tally.unmodelled.entry(name.as_str()).or_default() += 1;
            }
        }
    }
}

impl Tally {
    /// Prints the tally, and gives the share of the uses that are modelled.
    fn report(&self, what: &str) -> f64 {
        let share = 1.0 - self.unmodelled.values().sum::<usize>() as f64 / self.uses as f64;
        let mut ranked: Vec<_> = self.unmodelled.iter().collect();
        ranked.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let listed: Vec<_> =
            ranked.iter().take(90).map(|(name, count)| format!("{name} {count}")).collect();
        println!(
            "  {what}: {:.1}% of {} modelled; not {}",
            share * 100.0,
            self.uses,
            listed.join(", ")
        );
        share
    }
}

fn output_of(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().expect("the program is installed");
    String::from_utf8(output.stdout).unwrap()
}

/// The files under a folder, without following links.
fn sources(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (kind, path) = (entry.file_type().unwrap(), entry.path());
        if kind.is_dir() {
            found.extend(sources(&path, ending));
        } else if kind.is_file() && path.extension().is_some_and(|it| it == ending) {
            found.push(path);
        }
    }
    found
}
