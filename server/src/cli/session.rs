//! What every command starts from: the settings, and the file or place that the user named.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use clap::builder::PossibleValuesParser;
use schemeflow_analysis::ide::{
    Analysis, Cancellation, Dialect, FileId, LineColumn, Method, Settings, Snapshot, Span, Units,
    Workspace,
};

use crate::files::RealFiles;
use crate::places::Places;

/// What is wrong with a [`Target`] whose place has no flow set.
pub(super) const NO_EXPRESSION: &str =
    "there is no expression there: point at a name, or at a form's opening bracket";

/// The flags that every command takes.
#[derive(clap::Args)]
#[command(next_help_heading = "Settings")]
pub(super) struct Options {
    /// The flow analysis: default, 0cfa, kcfa:K, p4f:K, aac:K, pdcfa:K, mcfa:M, cfa2 or big-cfa2
    /// (repeatable for `compare`)
    #[arg(long = "analysis", value_name = "NAME", global = true)]
    pub methods: Vec<Method>,
    /// The dialect of a file whose text does not say
    #[arg(long, global = true, value_parser = PossibleValuesParser::new(Dialect::NAMES))]
    dialect: Option<String>,
    /// Look for imported libraries in this folder too (repeatable)
    #[arg(short = 'L', long = "library-path", value_name = "FOLDER", global = true)]
    library_paths: Vec<PathBuf>,
    /// Assume that unseen code, such as a REPL, uses and assigns top-level definitions
    #[arg(long, global = true)]
    top_level_escapes: bool,
    /// Report what may fail, besides what must
    #[arg(long, global = true)]
    may_fail: bool,
}

/// `FILE`, or `FILE:LINE:COL` with both numbers counted from 1.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Target {
    pub path: PathBuf,
    place: Option<(u32, u32)>,
}

pub(super) struct Session {
    pub workspace: Workspace,
    /// Nothing cancels a command but the end of its process.
    pub cancellation: Cancellation,
    current_folder: PathBuf,
}

impl Options {
    pub fn settings(&self) -> anyhow::Result<Settings> {
        let mut settings = Settings::default();
        settings.method = self.methods.first().copied().unwrap_or_default();
        settings.dialect = self.dialect.as_deref().and_then(|name| name.parse().ok());
        for path in &self.library_paths {
            ensure!(path.is_dir(), "the library path {} is not a folder", path.display());
            settings.library_paths.push(std::path::absolute(path)?);
        }
        settings.top_level_escapes = self.top_level_escapes;
        settings.may_fail = self.may_fail;
        Ok(settings)
    }
}

impl Session {
    pub fn new(options: &Options) -> anyhow::Result<Session> {
        let mut workspace = Workspace::new(Arc::new(RealFiles));
        workspace.set_settings(options.settings()?);
        let current_folder = dunce::canonicalize(".").unwrap_or_default();
        Ok(Session { workspace, cancellation: Cancellation::default(), current_folder })
    }

    pub fn snapshot(&self) -> Snapshot {
        self.workspace.snapshot()
    }

    /// Converts spans to the LSP locations that JSON output holds.
    pub fn places(&self) -> Places {
        Places::new(self.snapshot(), Units::Utf16, Arc::default())
    }

    /// Analyses a target's file, and finds the offset of its place if it has one.
    pub fn open(&self, target: &Target) -> anyhow::Result<(Arc<Analysis>, Option<u32>)> {
        let (snapshot, name) = (self.snapshot(), target.path.display());
        let file = snapshot.file(&std::path::absolute(&target.path)?);
        let text = snapshot.text(file).with_context(|| format!("cannot read {name}"))?;
        super::terminal::note_encoding(&name, &text);
        let mut offset = None;
        if let Some((line, column)) = target.place {
            let lines =
                text.line_count() - text.line_range(text.line_count() - 1).is_empty() as u32;
            ensure!(line <= lines, "{name} has no line {line}: its last is line {lines}");
            let width = text.as_str()[text.line_range(line - 1)].chars().count();
            if column as usize > width + 1 {
                bail!("line {line} of {name} has no column {column}: its last is column {width}");
            }
            let place = LineColumn { line: line - 1, column: column - 1 };
            offset = Some(text.offset(place, Units::Characters));
        }
        let analysis = snapshot.analyse(file, &self.cancellation)?;
        if let Some(reason) = analysis.halt_reason() {
            super::terminal::warn(&format!("{reason}, so every value is unknown"));
        }
        Ok((analysis, offset))
    }

    /// A file's path as the user would write it: from the current folder, if it lies there.
    pub fn name(&self, file: FileId) -> String {
        let path = self.snapshot().path(file);
        path.strip_prefix(&self.current_folder).unwrap_or(&path).display().to_string()
    }

    /// The line and the column in characters where a span starts, both counted from 1.
    pub fn line_column(&self, span: Span) -> Option<(u32, u32)> {
        let text = self.snapshot().text(span.file).ok()?;
        let LineColumn { line, column } = text.line_column(span.start, Units::Characters);
        Some((line + 1, column + 1))
    }
}

impl Target {
    pub fn file(path: PathBuf) -> Target {
        Target { path, place: None }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(argument: &str) -> Result<Target, String> {
        /// Splits off a last part that is a number.
        fn split(text: &str) -> Option<(&str, &str)> {
            let (rest, last) = text.rsplit_once(':')?;
            (!last.is_empty() && last.bytes().all(|it| it.is_ascii_digit())).then_some((rest, last))
        }
        let number = |digits: &str| match digits.parse() {
            Ok(0) => Err("lines and columns count from 1".to_owned()),
            parsed => parsed.map_err(|_| format!("{digits} is too large for a line or column")),
        };
        // Compilers and grep end a place with a colon, and people paste it.
        let place = split(argument.strip_suffix(':').unwrap_or(argument));
        let Some((rest, column)) = place.filter(|_| !Path::new(argument).exists()) else {
            return Ok(Target { path: argument.into(), place: None });
        };
        let (path, line) = split(rest).ok_or("a place is written FILE:LINE:COL")?;
        Ok(Target { path: path.into(), place: Some((number(line)?, number(column)?)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn targets_are_read_from_the_right() {
        let target = |path: &str, place| Ok(Target { path: path.into(), place });
        assert_eq!("a.scm".parse(), target("a.scm", None));
        assert_eq!(r"C:\a:b.scm:12:3:".parse(), target(r"C:\a:b.scm", Some((12, 3))));
        assert_eq!("a.scm:3".parse::<Target>().unwrap_err(), "a place is written FILE:LINE:COL");
        assert_eq!("a.scm:0:1".parse::<Target>().unwrap_err(), "lines and columns count from 1");
    }
}
