//! Diagnostics as a SARIF 2.1.0 log.

use std::collections::BTreeSet;
use std::path::Path;

use schemeflow_analysis::ide::{Diagnostic, Severity, Span};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::cli::Session;

#[derive(Default)]
pub(super) struct Log {
    codes: BTreeSet<&'static str>,
    results: Vec<Value>,
    failures: Vec<Value>,
}

impl Log {
    pub fn add(&mut self, session: &Session, name: &str, diagnostic: &Diagnostic) {
        let related = diagnostic.related.iter().enumerate().map(|(id, related)| {
            let mut location = location(session, &session.name(related.span.file), related.span);
            location["id"] = json!(id);
            location["message"] = message(&related.message);
            location
        });
        self.codes.insert(diagnostic.code);
        self.results.push(json!({
            "ruleId": diagnostic.code,
            "level": match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Hint => "note",
            },
            "message": message(&diagnostic.message),
            "locations": [location(session, name, diagnostic.span)],
            "relatedLocations": related.collect::<Vec<_>>(),
        }));
    }

    pub fn add_failure(&mut self, error: &anyhow::Error) {
        self.failures.push(json!({ "level": "error", "message": message(&format!("{error:#}")) }));
    }

    pub fn finish(self) -> Value {
        let rules: Vec<Value> = self.codes.iter().map(|code| json!({ "id": code })).collect();
        let version = env!("CARGO_PKG_VERSION");
        json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": { "name": "schemeflow", "version": version, "rules": rules } },
                "columnKind": "unicodeCodePoints",
                "invocations": [{
                    "executionSuccessful": self.failures.is_empty(),
                    "toolExecutionNotifications": self.failures,
                }],
                "results": self.results,
            }],
        })
    }
}

/// In SARIF `[text](target)` is a link, and text from a program must not become one.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (") })
}

fn location(session: &Session, name: &str, span: Span) -> Value {
    let start = session.line_column(span).unwrap_or((1, 1));
    let end = session.line_column(Span { start: span.end, ..span }).unwrap_or(start);
    json!({ "physicalLocation": {
        "artifactLocation": { "uri": uri(Path::new(name)) },
        "region": { "startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1 },
    } })
}

/// Services match results to a repository by relative references, so those are kept where possible.
fn uri(path: &Path) -> Option<String> {
    let absolute = Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    let here = Url::from_directory_path(std::env::current_dir().ok()?).ok()?;
    Some(
        absolute
            .as_str()
            .strip_prefix(here.as_str())
            .unwrap_or(absolute.as_str())
            .replace(' ', "%20"),
    )
}
