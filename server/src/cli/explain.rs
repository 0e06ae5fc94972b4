//! `schemeflow explain`: how each value gets to a place.

use std::io::Write;

use anstyle::Style;
use anyhow::Context;
use schemeflow_analysis::ide::{self, Step};

use super::Outcome;
use super::session::{NO_EXPRESSION, Session, Target};
use super::terminal::{harmless, print_json};
use crate::values::Explanation;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A name, or a form's opening bracket
    #[arg(value_name = "FILE:LINE:COL")]
    target: Target,
    /// Print one JSON object a value
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    arguments: Arguments,
    session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let (analysis, offset) = session.open(&arguments.target)?;
    let offset = offset.context("name a place in the file, as FILE:LINE:COL")?;
    let survey = session.snapshot().survey(analysis.file(), &session.cancellation)?;
    let explanations = (survey.explain(offset, &session.cancellation)?).context(NO_EXPRESSION)?;
    if explanations.is_empty() && !arguments.json {
        writeln!(out, "No value gets here.")?;
    }
    for explanation in explanations {
        match arguments.json {
            true => print_json(out, &Explanation::new(explanation, &session.places()))?,
            false => print(&explanation, &session, out)?,
        }
    }
    Ok(Outcome::Fine)
}

fn print(
    explanation: &ide::Explanation,
    session: &Session,
    out: &mut dyn Write,
) -> std::io::Result<()> {
    let (bold, dim) = (Style::new().bold(), Style::new().dimmed());
    let place = |step: &Step| {
        let (line, column) = session.line_column(step.span).unwrap_or_default();
        format!("{}:{line}:{column}", harmless(&session.name(step.span.file)))
    };
    let places: Vec<String> = explanation.steps.iter().map(place).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
    writeln!(out, "{bold}{}{bold:#}", harmless(&explanation.description))?;
    for (place, step) in places.iter().zip(&explanation.steps) {
        writeln!(out, "  {dim}{place:width$}{dim:#}  {}", harmless(&step.text))?;
    }
    Ok(())
}
