//! Choosing and comparing the published analyses.

use schemeflow_tests::{Client, Project};
use serde_json::json;

use crate::{codes, literals};

const TWO_CALLS: &str = "(define (same v) v)\n(define y (same 1))\n(define z (same 2))\ny\n";
const CAPTURE: &str = "(define y (call/cc (lambda (k) (k 1))))\ny\n";

#[test]
fn the_setting_switches_the_analysis_and_keeps_the_warnings() {
    let (mut client, uri) = (Client::start(), "untitled:a.scm");
    client.open(uri, &format!("{TWO_CALLS}(car z)"));
    assert_eq!(literals(&mut client, uri, "y"), ["1"]);
    let warnings = client.diagnostics(uri);
    let settings = json!({ "settings": { "schemeflow": { "analysis": "0cfa" } } });
    client.notify("workspace/didChangeConfiguration", settings);
    client.replace(uri, "(car z)", "(cdr z)");
    assert_eq!((codes(&client.diagnostics(uri)), warnings.len()), (codes(&warnings), 1));
    assert_eq!(literals(&mut client, uri, "y"), ["1", "2"]);
}

#[test]
fn an_analysis_that_stops_says_so_everywhere() {
    let reason = "big-cfa2 does not cover the continuation that is captured on line 1";
    let project = Project::new(&[("a.scm", CAPTURE)]);
    let run = project.run(&["flow", "a.scm:2:1", "--analysis", "big-cfa2"]);
    assert!(run.stdout.starts_with("y : unknown") && run.stdout.contains(reason), "{}", run.stdout);
    assert!(run.stderr.contains(reason), "{}", run.stderr);

    let mut client = Client::start_with(json!({
        "capabilities": { "experimental": { "schemeflowStatus": true } },
        "initializationOptions": { "analysis": "big-cfa2" },
    }));
    client.open(&project.uri("a.scm"), CAPTURE);
    let status = client.notification("schemeflow/status", |it| it["state"] != "analysing");
    assert_eq!((&status["state"], &status["reason"]), (&json!("reduced"), &json!(reason)));
}

#[test]
fn compare_has_a_row_for_each_analysis() {
    let project = Project::new(&[("a.scm", TWO_CALLS), ("k.scm", CAPTURE)]);
    let rows = project
        .run(&["compare", "a.scm", "--analysis", "p4f:0", "--analysis", "aac:1", "--json"])
        .json();
    let column = |name| rows.iter().map(|row| row[name].clone()).collect::<Vec<_>>();
    assert_eq!(column("analysis"), ["p4f:0", "aac:1"]);
    assert_eq!(column("constants"), [0, 3]);

    let table = project.run(&["compare", "k.scm"]).stdout;
    assert_eq!(table.lines().count(), 10);
    assert!(table.contains("ms  big-cfa2 does not cover"), "{table}");
}

#[test]
fn a_wrong_choice_of_analysis_is_explained() {
    let project = Project::new(&[("a.scm", TWO_CALLS)]);
    let complaint =
        |arguments: &[&str]| project.run(&[&["flow", "a.scm"], arguments].concat()).stderr;
    assert!(complaint(&["--analysis", "1cfa"]).contains("kcfa:K"));
    assert!(complaint(&["--analysis", "0cfa", "--analysis", "cfa2"]).contains("only `compare`"));
}
