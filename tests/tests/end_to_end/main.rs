//! Tests of the real binary. They are one program, so that it is linked and the binary built once.

mod analyses;
mod check;
mod inline;
mod protocol;
mod workspace;

use schemeflow_tests::Client;
use serde_json::Value;

/// The flow set at the last `needle` of a buffer: each value's literal, or else its kind.
fn literals(client: &mut Client, uri: &str, needle: &str) -> Vec<String> {
    let answer = client.at("schemeflow/flow", uri, needle);
    let values = answer["values"].as_array().into_iter().flatten();
    values.map(|it| it["literal"].as_str().or(it["kind"].as_str()).unwrap().to_owned()).collect()
}

fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|diagnostic| diagnostic["code"].as_str().unwrap()).collect()
}
mod features;
mod flow;
