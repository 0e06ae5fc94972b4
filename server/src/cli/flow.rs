//! `schemeflow flow`: a file with its facts beside it, or the hover at one place.

use std::io::Write;

use anstyle::{AnsiColor, Style};
use anyhow::Context;
use schemeflow_analysis::ide::{Remark, Survey, Text, Topic, Units};
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::Outcome;
use super::session::{NO_EXPRESSION, Session, Target};
use super::terminal::{harmless, print_json};
use crate::values::Flow;

/// The columns of source after which remarks start, at most. Longer lines have theirs below.
const SOURCE_WIDTH: usize = 56;
/// The columns for a remark.
const REMARK_WIDTH: usize = 64;
const TAB_WIDTH: usize = 8;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, or one place in it
    #[arg(value_name = "FILE[:LINE:COL]")]
    target: Target,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

pub(super) fn run(
    arguments: Arguments,
    session: Session,
    out: &mut dyn Write,
) -> anyhow::Result<Outcome> {
    let (analysis, offset) = session.open(&arguments.target)?;
    let survey = session.snapshot().survey(analysis.file(), &session.cancellation)?;
    match (offset, arguments.json) {
        (Some(offset), true) => {
            print_json(
                out,
                &survey.flow(offset).map(|values| Flow::new(values, &session.places())),
            )?;
        }
        (Some(offset), false) => {
            let hover = (survey.hover(offset)).context(NO_EXPRESSION)?;
            let (bold, text) = (Style::new().bold(), hover.to_string());
            let (code, notes) = text.split_at(hover.code.len());
            writeln!(out, "{bold}{}{bold:#}{}", harmless(code), harmless(notes))?;
        }
        (None, true) => print_remarks(&survey, out)?,
        (None, false) => print_listing(analysis.text(), &survey.remarks(REMARK_WIDTH), out)?,
    }
    Ok(Outcome::Fine)
}

fn print_remarks(survey: &Survey, out: &mut dyn Write) -> std::io::Result<()> {
    survey.remarks(REMARK_WIDTH).into_iter().try_for_each(|remark| {
        let place = survey.analysis().text().line_column(remark.span.start, Units::Characters);
        let (line, column, topic) = (place.line + 1, place.column + 1, look(remark.topic).0);
        print_json(
            out,
            &json!({ "line": line, "column": column, "topic": topic, "text": remark.text }),
        )
    })
}

fn print_listing(text: &Text, mut remarks: &[Remark], out: &mut dyn Write) -> std::io::Result<()> {
    let mut lines = Vec::new();
    for number in 0..text.line_count() {
        let range = text.line_range(number);
        let (own, later) =
            remarks.split_at(remarks.partition_point(|it| it.span.start as usize <= range.end));
        remarks = later;
        lines.push((shown(&text.as_str()[range]), own));
    }
    lines.pop_if(|(source, _)| source.is_empty());
    let widths = lines.iter().filter(|(_, own)| !own.is_empty()).map(|(source, _)| source.width());
    let column =
        widths.filter(|&width| width <= SOURCE_WIDTH).max().unwrap_or(SOURCE_WIDTH / 2) + 2;
    let (dim, digits) = (Style::new().dimmed(), lines.len().to_string().len());
    let mut out = std::io::BufWriter::new(out);
    for (index, (source, own)) in lines.iter().enumerate() {
        let gap = if source.is_empty() { "" } else { " " };
        write!(out, "{dim}{:>digits$} │{dim:#}{gap}{source}", index + 1)?;
        let mut used = source.width();
        for remark in *own {
            if used + 2 > column {
                write!(out, "\n{dim}{:digits$} │{dim:#} ", "")?;
                used = 0;
            }
            let style = look(remark.topic).1.on_default();
            write!(out, "{:1$}{style}; {2}{style:#}", "", column - used, harmless(&remark.text))?;
            used = column;
        }
        writeln!(out)?;
    }
    out.flush()
}

/// A line of source with its tabs spread, so that it has a width.
fn shown(line: &str) -> String {
    let mut shown = String::new();
    let mut width = 0;
    for (index, part) in harmless(line.trim_end()).split('\t').enumerate() {
        let blanks = if index > 0 { TAB_WIDTH - width % TAB_WIDTH } else { 0 };
        shown.extend(std::iter::repeat_n(' ', blanks));
        shown.push_str(part);
        width += blanks + part.width();
    }
    shown
}

/// A topic's name in JSON, and its colour.
fn look(topic: Topic) -> (&'static str, AnsiColor) {
    match topic {
        Topic::Callees => ("callees", AnsiColor::Magenta),
        Topic::Inline => ("inline", AnsiColor::Green),
        Topic::Error => ("error", AnsiColor::Red),
        Topic::Result => ("result", AnsiColor::Cyan),
        _ => ("values", AnsiColor::Cyan),
    }
}
