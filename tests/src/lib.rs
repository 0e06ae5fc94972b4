//! Drives the real `schemeflow` binary, as an editor and as a shell would.
//!
//! Everything here panics where the binary misbehaves, since that is a test's failure.

mod client;
mod project;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub use client::{Client, apply_edits, position};
pub use project::{Project, Run};

/// The binary under test: `$SCHEMEFLOW`, or else this workspace's, built if it is out of date.
pub fn binary() -> &'static Path {
    static BINARY: LazyLock<PathBuf> = LazyLock::new(|| match std::env::var_os("SCHEMEFLOW") {
        Some(path) => std::path::absolute(path).expect("SCHEMEFLOW is a path"),
        None => build(),
    });
    &BINARY
}

/// Cargo builds a binary for its own package's tests only, so this package has to ask.
fn build() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--quiet", "--bin", "schemeflow", "--message-format", "json"]);
    // With a test among the targets, dependencies get the features that `cargo test` built them with.
    cargo.args(["--test", "end_to_end"]);
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    // Build scripts watch some of the variables that Cargo sets for a test, and would run again.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|it| name.to_string_lossy().starts_with(it))
        {
            cargo.env_remove(name);
        }
    }
    cargo.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/..")).stderr(Stdio::inherit());
    let output = cargo.output().expect("cargo runs");
    assert!(output.status.success(), "the binary does not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    (messages.flatten())
        .filter(|message: &serde_json::Value| message["target"]["name"] == "schemeflow")
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .expect("cargo names the binary")
}
