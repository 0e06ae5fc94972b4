//! `schemeflow inline`: lists the safe inlines of a file, or shows or makes one.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use schemeflow_analysis::ide::{Edit, FileId, Prover};
use serde_json::json;
use similar::{ChangeTag, TextDiff};

use super::Outcome;
use super::session::{Session, Target};
use super::terminal::{harmless, print_json};
use crate::files::replace_text;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or the place of a call or of a procedure's definition
    #[arg(value_name = "FILE[:LINE:COL]")]
    target: Target,
    /// Change the file, instead of printing the diff
    #[arg(long, conflicts_with = "json")]
    write: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    /// Use only this paper's proofs
    #[arg(long, value_parser = PossibleValuesParser::new(Prover::NAMES).try_map(|name| name.parse::<Prover>()))]
    prover: Option<Prover>,
}

pub(super) fn run(
    arguments: Arguments,
    session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let (analysis, offset) = session.open(&arguments.target)?;
    let (file, snapshot) = (analysis.file(), session.snapshot());
    let Some(offset) = offset else {
        ensure!(!arguments.write, "--write needs a place, as in FILE:LINE:COL");
        list(&arguments, &session, file, out)?;
        return Ok(Outcome::Fine);
    };
    let inline = snapshot.inline(file, offset, arguments.prover, &session.cancellation)?;
    let nothing = "no call's opening bracket or operator, and no procedure's definition, is there";
    let found = inline.map_or(Err(nothing.to_owned()), |it| Ok((it.title, it.edits?)));
    match found {
        Err(reason) if arguments.json => {
            print_json(out, &json!({ "refused": reason }))?;
            Ok(Outcome::Problems)
        }
        Err(reason) => {
            writeln!(out, "Cannot inline: {}.", harmless(&reason))?;
            Ok(Outcome::Problems)
        }
        Ok((title, edits)) if arguments.json => {
            let places = session.places();
            let convert =
                |it: &Edit| json!({ "location": places.location(it.span), "text": it.text });
            let edits: Vec<_> = edits.iter().map(convert).collect();
            print_json(out, &json!({ "title": title, "edits": edits }))?;
            Ok(Outcome::Fine)
        }
        Ok((title, edits)) => {
            writeln!(out, "{}", harmless(&title))?;
            change(&edits, arguments.write, &session, out)?;
            Ok(Outcome::Fine)
        }
    }
}

fn list(
    arguments: &Arguments,
    session: &Session,
    file: FileId,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    let sites = session.snapshot().inline_sites(file, arguments.prover, &session.cancellation)?;
    let name = session.name(file);
    for site in &sites {
        let Some((line, column)) = session.line_column(site.span) else { continue };
        let (callee, proof) = (&site.callee, site.proof);
        if arguments.json {
            let row = json!({ "line": line, "column": column, "callee": callee, "proof": proof });
            print_json(out, &row)?;
        } else {
            writeln!(out, "{}", harmless(&format!("{name}:{line}:{column}: {callee} ({proof})")))?;
        }
    }
    if sites.is_empty() && !arguments.json {
        let hint = "For the reason, name one as FILE:LINE:COL.";
        writeln!(io::stderr(), "No call in {} is safe to inline. {hint}", harmless(&name))?;
    }
    Ok(())
}

fn change(
    edits: &[Edit],
    write: bool,
    session: &Session,
    out: &mut dyn Write,
) -> anyhow::Result<()> {
    // A definition's removal comes last. If a write fails, no call is left without its procedure.
    let mut files: Vec<FileId> = Vec::new();
    for edit in edits {
        files.retain(|&file| file != edit.span.file);
        files.push(edit.span.file);
    }
    let snapshot = session.snapshot();
    for file in files {
        let (name, old) = (session.name(file), snapshot.text(file)?);
        let new = Edit::apply(old.as_str(), edits.iter().filter(|edit| edit.span.file == file));
        if write {
            replace_text(old.path(), old.as_str(), &new)
                .with_context(|| format!("cannot write {name}"))?;
        } else {
            print_diff(&harmless(&name), old.as_str(), &new, out)?;
        }
    }
    Ok(())
}

/// A unified diff. Off a terminal its lines keep their ends, so that `patch` can apply it.
fn print_diff(name: &str, old: &str, new: &str, out: &mut dyn Write) -> io::Result<()> {
    let is_terminal = io::stdout().is_terminal();
    writeln!(out, "--- {name}\n+++ {name}")?;
    for hunk in TextDiff::from_lines(old, new).unified_diff().iter_hunks() {
        writeln!(out, "{}", hunk.header())?;
        for change in hunk.iter_changes() {
            let (mark, style) = match change.tag() {
                ChangeTag::Equal => (' ', Style::new()),
                ChangeTag::Delete => ('-', AnsiColor::Red.on_default()),
                ChangeTag::Insert => ('+', AnsiColor::Green.on_default()),
            };
            let line = change.value().trim_end_matches('\n');
            let line = match is_terminal {
                true => harmless(line.trim_end_matches('\r')),
                false => Cow::Borrowed(line),
            };
            writeln!(out, "{style}{mark}{line}{style:#}")?;
            if change.missing_newline() {
                writeln!(out, "\\ No newline at end of file")?;
            }
        }
    }
    Ok(())
}
