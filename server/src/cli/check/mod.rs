//! `schemeflow check`: the diagnostics of files and folders.

use std::io::Write;
use std::path::PathBuf;

use super::{Outcome, Session};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, and folders to search for source files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
}

pub(super) fn run(_: Arguments, _: Session, _: &mut dyn Write) -> anyhow::Result<Outcome> {
    anyhow::bail!("not written yet")
}
