//! Inlining, from an editor and from the command line.

use expect_test::expect;
use schemeflow_tests::{Client, Project, apply_edits};
use serde_json::{Value, json};

const TOTALS: &str = "\
(define (totals xs)
  (if (null? xs)
      '()
      (let ((head (car xs)))
        (define (each g items)
          (if (null? items) '() (cons (g (car items)) (each g (cdr items)))))
        (cons head (each (lambda (n) (+ head n)) (totals (cdr xs)))))))
(display (totals '(1 2 3)))
";

const OLDER: &str = "(define (visit n g) (if g (g) (lambda () n)))\n(visit 0 (visit 3 #f))\n";
const URI: &str = "untitled:inline.scm";

fn actions(client: &mut Client, needle: &str) -> Value {
    let position = client.place(URI, needle)["position"].clone();
    let range = json!({ "start": position, "end": position });
    let context = json!({ "diagnostics": [], "only": ["refactor.inline"] });
    let params = json!({ "textDocument": { "uri": URI }, "range": range, "context": context });
    client.request("textDocument/codeAction", params)
}

#[test]
fn the_action_names_its_proof_and_is_one_versioned_edit() {
    let mut client = Client::start();
    client.open(URI, TOTALS);
    let action = actions(&mut client, "(g (car")[0].clone();
    assert_eq!(action["title"], "Inline the lambda on line 7 (by the exact proof)");
    let [change] = &action["edit"]["documentChanges"].as_array().unwrap()[..] else { panic!() };
    assert!(change["textDocument"]["version"].is_number());
    let expected = TOTALS.replace("(g (car items))", "(+ head (car items))");
    assert_eq!(apply_edits(TOTALS, &change["edits"]), expected);
}

#[test]
fn a_refusal_is_a_disabled_action_and_a_line_of_the_hover() {
    let reason = "may be bound again between line 1, where the closure is made, and this call";
    let mut client = Client::start();
    client.open(URI, OLDER);
    let action = actions(&mut client, "(g)")[0].clone();
    assert_eq!(action["disabled"]["reason"], format!("`n` {reason}"));
    assert_eq!(action["edit"], Value::Null);
    let hover = client.at("textDocument/hover", URI, "(g)");
    assert!(hover["contents"]["value"].as_str().unwrap().contains(reason), "{hover}");
}

#[test]
fn a_client_that_cannot_show_a_refusal_gets_no_action() {
    let mut capabilities = Client::capabilities();
    capabilities["textDocument"]["codeAction"]["disabledSupport"] = json!(false);
    let mut client = Client::start_with(json!({ "capabilities": capabilities }));
    client.open(URI, OLDER);
    assert_eq!(actions(&mut client, "(g)"), json!([]));
}

#[test]
fn the_editors_marks_are_on_higher_order_calls_only() {
    let mut client = Client::start();
    client.open(URI, TOTALS);
    let sites = client.request("schemeflow/inlineSites", json!({ "textDocument": { "uri": URI } }));
    let range =
        json!({ "start": { "line": 5, "character": 38 }, "end": { "line": 5, "character": 53 } });
    assert_eq!(sites, json!([{ "range": range, "callee": "lambda on line 7", "proof": "exact" }]));
}

#[test]
fn the_command_lists_and_shows_a_diff() {
    let project = Project::new(&[("a.scm", TOTALS)]);
    expect![[r#"
        a.scm:6:39: lambda on line 7 (exact)
        a.scm:6:55: each (exact)
        a.scm:7:20: each (local)
        a.scm:7:50: totals (closed)
        a.scm:8:10: totals (closed)
    "#]]
    .assert_eq(&project.run(&["inline", "a.scm"]).stdout);
    expect![[r#"
        Inline the lambda on line 7 (by the exact proof)
        --- a.scm
        +++ a.scm
        @@ -3,6 +3,6 @@
               '()
               (let ((head (car xs)))
                 (define (each g items)
        -          (if (null? items) '() (cons (g (car items)) (each g (cdr items)))))
        +          (if (null? items) '() (cons (+ head (car items)) (each g (cdr items)))))
                 (cons head (each (lambda (n) (+ head n)) (totals (cdr xs)))))))
         (display (totals '(1 2 3)))
    "#]]
    .assert_eq(&project.run(&["inline", "a.scm:6:39"]).stdout);
    assert_eq!(project.read("a.scm"), TOTALS);
}

#[test]
fn the_provers_differ_on_the_running_totals() {
    let project = Project::new(&[("a.scm", TOTALS)]);
    let site = json!({ "line": 6, "column": 39, "callee": "lambda on line 7", "proof": "exact" });
    let sites = |prover| project.run(&["inline", "a.scm", "--json", "--prover", prover]).json();
    assert!(sites("pushdown-delta-cfa").contains(&site));
    assert!(sites("delta-cfa").iter().all(|site| site["line"] != 6));
}

#[test]
fn another_analysis_does_not_change_what_is_proved() {
    let project = Project::new(&[("a.scm", TOTALS)]);
    let usual = project.run(&["inline", "a.scm"]).stdout;
    assert_eq!(project.run(&["inline", "a.scm", "--analysis", "0cfa"]).stdout, usual);
}

#[test]
fn a_refusal_has_status_1_and_writes_nothing() {
    let project = Project::new(&[("a.scm", OLDER)]);
    let run = project.run(&["inline", "a.scm:1:27", "--write"]);
    assert!(run.stdout.starts_with("Cannot inline: `n` may be bound again"), "{run:?}");
    assert_eq!((run.status, &*project.read("a.scm")), (1, OLDER));
    assert_eq!(project.run(&["inline", "a.scm", "--write"]).status, 2);
}

#[cfg(unix)]
#[test]
fn a_write_keeps_the_encoding_the_line_ends_and_the_mode() {
    use std::fs;
    use std::os::unix::fs::PermissionsExt;

    let project = Project::new(&[]);
    let path = project.path("a.scm");
    project.write("a.scm", b"(define (f)\r\n  (display \"\xe9\")\r\n  1)\r\n(list (f))\r\n");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o750)).unwrap();
    assert_eq!(project.run(&["inline", "a.scm:1:10", "--write"]).status, 0);
    let expected = b"(list (begin\r\n        (display \"\xe9\")\r\n        1))\r\n";
    assert_eq!(fs::read(&path).unwrap(), expected);
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn a_failed_write_leaves_the_file_whole() {
    let project = Project::new(&[("a.scm", TOTALS)]);
    let mut permissions = std::fs::metadata(project.path("a.scm")).unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(project.path("a.scm"), permissions).unwrap();
    let run = project.run(&["inline", "a.scm:6:39", "--write"]);
    assert_eq!(
        (run.status, &*run.stderr),
        (2, "error: cannot write a.scm: the file is read-only\n")
    );
    assert_eq!(project.read("a.scm"), TOTALS);
}
