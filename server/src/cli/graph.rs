//! `schemeflow graph`: the call graph, for Graphviz or Mermaid.

use std::io::{self, Write};
use std::path::PathBuf;

use schemeflow_analysis::ide::{CallGraph, FileId, Routine};

use super::Outcome;
use super::session::{Session, Target};
use super::terminal::harmless;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program's file
    file: PathBuf,
    /// The language to print
    #[arg(long, value_enum, default_value_t = Format::Dot)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Mermaid,
}

pub(super) fn run(
    arguments: Arguments,
    session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let (analysis, _) = session.open(&Target::file(arguments.file))?;
    let graph = analysis.call_graph();
    let labels: Vec<_> =
        graph.nodes.iter().map(|it| label(it.as_ref(), analysis.file(), &session)).collect();
    let mut out = io::BufWriter::new(out);
    match arguments.format {
        Format::Dot => print_dot(&graph, &labels, &mut out)?,
        Format::Mermaid => print_mermaid(&graph, &labels, &mut out)?,
    }
    out.flush()?;
    Ok(Outcome::Fine)
}

/// A node's name, with its place where the name alone would not find it.
fn label(node: Option<&Routine>, home: FileId, session: &Session) -> String {
    let Some(Routine { name, form, container, .. }) = node else { return "top level".to_owned() };
    let line = session.line_column(*form).map_or(0, |(line, _)| line);
    let label = match container {
        _ if form.file != home => format!("{name}\n{}:{line}", session.name(form.file)),
        Some(container) => format!("{name}\nin {container}, line {line}"),
        None if name == "λ" => format!("{name}\nline {line}"),
        None => name.clone(),
    };
    harmless(&label).into_owned()
}

fn print_dot(graph: &CallGraph, labels: &[String], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "digraph calls {{\n  rankdir=LR;\n  node [shape=box, style=rounded];")?;
    for (index, label) in labels.iter().enumerate() {
        let label = label
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n");
        writeln!(out, "  n{index} [label=\"{label}\"];")?;
    }
    for arrow in &graph.arrows {
        let style = if arrow.is_indirect { " [style=dashed]" } else { "" };
        writeln!(out, "  n{} -> n{}{style};", arrow.from, arrow.to)?;
    }
    writeln!(out, "}}")
}

fn print_mermaid(graph: &CallGraph, labels: &[String], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "flowchart LR")?;
    for (index, label) in labels.iter().enumerate() {
        // Mermaid reads a label as Markdown and HTML, so other signs are written as entities.
        let escaped = label.char_indices().map(|(at, character)| match character {
            '\n' => "<br>".to_owned(),
            ' ' | '-' | ',' | '?' | '!' | '/' if at > 0 => character.to_string(),
            _ if character.is_alphanumeric() => character.to_string(),
            _ => format!("#{};", character as u32),
        });
        writeln!(out, "  n{index}(\"{}\")", escaped.collect::<String>())?;
    }
    graph.arrows.iter().try_for_each(|arrow| {
        writeln!(
            out,
            "  n{} {} n{}",
            arrow.from,
            if arrow.is_indirect { "-.->" } else { "-->" },
            arrow.to
        )
    })
}
