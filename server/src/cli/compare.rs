//! `schemeflow compare`: the analyses side by side on one file.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anstyle::Style;
use schemeflow_analysis::ide::Method;
use serde_json::json;

use super::Outcome;
use super::session::{Options, Session, Target};
use super::terminal::print_json;

/// What is compared when no `--analysis` is given.
const USUAL: [&str; 9] =
    ["0cfa", "kcfa:1", "p4f:1", "aac:1", "pdcfa:1", "mcfa:1", "cfa2", "big-cfa2", "default"];

const HEADINGS: [&str; 7] =
    ["analysis", "states", "time", "singletons", "constants", "one callee", "inlines"];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The program to analyse
    file: PathBuf,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    arguments: Arguments,
    options: &Options,
    mut session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let usual: Vec<Method> = USUAL.iter().filter_map(|name| name.parse().ok()).collect();
    let mut settings = options.settings()?;
    settings.method = Method::default();
    session.workspace.set_settings(settings);
    let (expanded, _) = session.open(&Target::file(arguments.file))?;
    if !arguments.json {
        let bold = Style::new().bold();
        writeln!(out, "{bold}{}{bold:#}", row(&HEADINGS))?;
    }
    for &method in if options.methods.is_empty() { &usual } else { &options.methods } {
        let start = Instant::now();
        let analysis = expanded.with_method(method, &session.cancellation)?;
        let milliseconds = start.elapsed().as_micros() as f64 / 1000.0;
        let (measures, halt) = (analysis.measures(), analysis.halt_reason());
        let inlines = session.snapshot().inline_count(&analysis, &session.cancellation)?;
        if arguments.json {
            let found = |count: usize| halt.is_none().then_some(count);
            print_json(
                out,
                &json!({
                    "analysis": method.to_string(),
                    "states": measures.states,
                    "milliseconds": milliseconds,
                    "references": found(measures.references),
                    "singletons": found(measures.singletons),
                    "constants": found(measures.constants),
                    "calls": found(measures.calls),
                    "singleCallees": found(measures.single_callees),
                    "inlines": found(inlines),
                    "stopped": halt,
                }),
            )?;
            continue;
        }
        let cells = [
            method.to_string(),
            measures.states.to_string(),
            format!("{milliseconds:.1} ms"),
            format!("{}/{}", measures.singletons, measures.references),
            measures.constants.to_string(),
            format!("{}/{}", measures.single_callees, measures.calls),
            inlines.to_string(),
        ];
        match halt {
            Some(reason) => writeln!(out, "{}  {reason}", row(&cells[..3]))?,
            None => writeln!(out, "{}", row(&cells))?,
        }
    }
    Ok(Outcome::Fine)
}

/// The columns have fixed widths, so that each row can be shown as soon as it is ready.
fn row(cells: &[impl std::fmt::Display]) -> String {
    let cell =
        |(index, cell)| if index == 0 { format!("{cell:<9}") } else { format!("{cell:>12}") };
    cells.iter().enumerate().map(cell).collect()
}
