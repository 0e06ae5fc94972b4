//! `schemeflow check`: the diagnostics of files and folders.

mod excerpt;
mod sarif;

use std::collections::BTreeMap;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{iter, thread};

use anyhow::{anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;
use schemeflow_analysis::ide::{Diagnostic, FileId, Severity};
use serde_json::{Value, json};

use super::{Outcome, Session, terminal};
use crate::files;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, and folders to search for source files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each diagnostic
    #[arg(long, conflicts_with = "sarif")]
    json: bool,
    /// Print one SARIF 2.1.0 log, for code scanning services
    #[arg(long)]
    sarif: bool,
    /// Leave out hints, such as for unused names
    #[arg(long)]
    no_hints: bool,
}

/// A file to check.
struct Input {
    file: FileId,
    /// Its path as the user wrote it.
    name: String,
    /// The user named it, and not just its folder.
    is_named: bool,
}

pub(super) fn run(
    arguments: Arguments,
    mut session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let mut outcome = Outcome::Fine;
    let inputs = find_inputs(&arguments.paths, &session, &mut outcome);
    session.workspace.set_members(inputs.iter().map(|input| input.file));

    let style = ProgressStyle::with_template("Checking {bar:30} {pos}/{len} {wide_msg}")?;
    let bar = ProgressBar::new(inputs.len() as u64).with_style(style);
    let (mut counts, mut log) = (Counts::default(), sarif::Log::default());
    let finished = in_parallel(&inputs, &session, |input, found| {
        bar.set_message(terminal::harmless(&input.name).into_owned());
        bar.inc(1);
        let mut found = match found {
            Ok(found) => found,
            Err(error) => {
                bar.suspend(|| terminal::complain(&error));
                log.add_failure(&error);
                outcome = Outcome::Failed;
                return Ok(());
            }
        };
        counts.files += 1;
        found.retain(|diagnostic| !arguments.no_hints || diagnostic.severity != Severity::Hint);
        // Holding the text saves reading the file again for each diagnostic.
        let _text = (!found.is_empty()).then(|| session.snapshot().text(input.file));
        for diagnostic in &found {
            counts.add(diagnostic.severity);
            if arguments.sarif {
                log.add(&session, &input.name, diagnostic);
            } else if arguments.json {
                let value = as_json(&session, &input.name, diagnostic);
                bar.suspend(|| terminal::print_json(out, &value))?;
            } else {
                let excerpt = excerpt::render(&session, &input.name, diagnostic);
                bar.suspend(|| writeln!(out, "{excerpt}\n"))?;
            }
        }
        Ok(())
    });
    bar.finish_and_clear();
    if counts.errors + counts.warnings > 0 {
        outcome = outcome.max(Outcome::Problems);
    }
    if finished.as_ref().is_err_and(terminal::is_broken_pipe) {
        return Ok(outcome);
    }
    finished?;
    if arguments.sarif {
        terminal::print_json(out, &log.finish())?;
    } else if !arguments.json {
        writeln!(out, "{counts}")?;
    }
    // The process is about to end, which frees the modules faster than dropping them would.
    std::mem::forget(session);
    Ok(outcome)
}

fn find_inputs(paths: &[PathBuf], session: &Session, outcome: &mut Outcome) -> Vec<Input> {
    let (snapshot, mut seen, mut inputs) = (session.snapshot(), FxHashSet::default(), Vec::new());
    for path in paths {
        let is_named = !path.is_dir();
        let found: Box<dyn Iterator<Item = _>> = match is_named {
            true => Box::new(iter::once(Ok(path.clone()))),
            false => Box::new(files::sources_under(path)),
        };
        for path in found {
            let input = path.map_err(anyhow::Error::from).and_then(|path| {
                let file = snapshot.file(&std::path::absolute(&path)?);
                let name = path.strip_prefix(".").unwrap_or(&path).display().to_string();
                Ok(Input { file, name, is_named })
            });
            match input {
                Ok(input) => inputs.extend(seen.insert(input.file).then_some(input)),
                Err(error) => {
                    terminal::complain(&error);
                    *outcome = Outcome::Failed;
                }
            }
        }
    }
    inputs
}

/// Checks the inputs on all cores, and reports them in their own order as they come. Each analysis is
/// dropped once its diagnostics are taken.
fn in_parallel(
    inputs: &[Input],
    session: &Session,
    mut report: impl FnMut(&Input, anyhow::Result<Vec<Diagnostic>>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let (next, (sender, results)) = (&AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from).min(inputs.len()) {
            let sender = sender.clone();
            thread::Builder::new().stack_size(crate::STACK_BYTES).spawn_scoped(
                scope,
                move || {
                    while let index = next.fetch_add(1, Ordering::Relaxed)
                        && let Some(input) = inputs.get(index)
                        && sender.send((index, check(session, input))).is_ok()
                    {}
                },
            )?;
        }
        drop(sender);
        let (mut waiting, mut due) = (BTreeMap::new(), 0);
        for (index, found) in results {
            waiting.insert(index, found);
            while let Some(found) = waiting.remove(&due) {
                report(&inputs[due], found).inspect_err(|_| session.cancellation.cancel())?;
                due += 1;
            }
        }
        Ok(())
    })
}

fn check(
    session: &Session,
    Input { file, name, is_named }: &Input,
) -> anyhow::Result<Vec<Diagnostic>> {
    let snapshot = session.snapshot();
    let text = snapshot.text(*file);
    match &text {
        Ok(text) => terminal::note_encoding(name, text),
        Err(why) if *is_named => bail!("cannot read {name}: {why}"),
        // A file that is only met in a folder gets a diagnostic instead.
        Err(_) => {}
    }
    let found =
        catch_unwind(AssertUnwindSafe(|| snapshot.diagnostics(*file, &session.cancellation)));
    Ok(found.map_err(|_| anyhow!("cannot check {name}: schemeflow has a bug"))??)
}

fn as_json(session: &Session, name: &str, diagnostic: &Diagnostic) -> Value {
    let related = diagnostic.related.iter().filter_map(|related| {
        let (line, column) = session.line_column(related.span)?;
        let is_here = related.span.file == diagnostic.span.file;
        let file = if is_here { name.to_owned() } else { session.name(related.span.file) };
        Some(json!({ "file": file, "line": line, "column": column, "message": related.message }))
    });
    let (line, column) = session.line_column(diagnostic.span).unwrap_or((1, 1));
    json!({
        "file": name,
        "line": line,
        "column": column,
        "severity": severity_name(diagnostic.severity),
        "code": diagnostic.code,
        "message": diagnostic.message,
        "related": related.collect::<Vec<_>>(),
    })
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Hint => "hint",
    }
}

#[derive(Default)]
struct Counts {
    files: usize,
    errors: usize,
    warnings: usize,
    hints: usize,
}

impl Counts {
    fn add(&mut self, severity: Severity) {
        *match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
            Severity::Hint => &mut self.hints,
        } += 1;
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let kinds = [(self.errors, "error"), (self.warnings, "warning"), (self.hints, "hint")];
        let found = kinds.into_iter().filter(|&(count, _)| count > 0);
        let found = found.map(|(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ");
        let found = if found.is_empty() { "no problems" } else { &found };
        write!(formatter, "Checked {}: {found}.", counted(self.files, "file"))
    }
}
