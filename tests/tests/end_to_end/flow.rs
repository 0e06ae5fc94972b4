//! `schemeflow flow` and `schemeflow graph`.

use schemeflow_tests::Project;
use serde_json::json;

#[test]
fn flow_prints_remarks_beside_the_source() {
    let text = "(define (same v)\r\n\tv)\r\n(define 字 (same \"\x1b\"))\r\n(same 1)\r\n";
    let run = Project::new(&[("a.scm", text)]).run(&["flow", "a.scm"]);
    let listing = r#"
1 │ (define (same v)        ; same : (v: 1 | "\x1b;") → 1 | "\x1b;"
2 │         v)
3 │ (define 字 (same "␛"))  ; 字 : "\x1b;"
4 │ (same 1)                ; ⇒ 1
"#;
    assert_eq!((run.status, run.stdout.as_str()), (0, &listing[1..]));
}

#[test]
fn flow_answers_at_a_place() {
    let project = Project::new(&[("a.scm", "(define x (+ 1 2))  ; note\n")]);
    assert_eq!(project.run(&["flow", "a.scm:1:9"]).stdout, "x : 3\n");
    let values = json!({ "values": [{ "kind": "number", "literal": "3" }] });
    assert_eq!(project.run(&["flow", "a.scm:1:9", "--json"]).json(), [values]);
    assert_eq!(project.run(&["flow", "a.scm:1:23", "--json"]).stdout, "null\n");
    let remark = json!({ "line": 1, "column": 9, "topic": "values", "text": "x : 3" });
    assert_eq!(project.run(&["flow", "a.scm", "--json"]).json(), [remark]);
    let run = project.run(&["flow", "a.scm:1:23"]);
    assert!(run.status == 2 && run.stderr.contains("no expression"), "{run:?}");
}

#[test]
fn flow_tells_of_text_that_cannot_be_read() {
    let run =
        Project::new(&[("a.scm", "(define (f x)\n(define y (+ 1 2))\n")]).run(&["flow", "a.scm"]);
    assert!(run.stdout.contains("y : 3") && run.stdout.contains("; error: "), "{run:?}");
}

#[test]
fn every_example_has_remarks_and_no_problems() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");
    let project = Project::new(&[]);
    for name in ["tour.scm", "objects.scm", "control.scm", "shapes/main.rkt"] {
        let path = format!("{examples}/{name}");
        assert!(project.run(&["flow", &path]).stdout.contains(" → "), "{name}");
        assert_eq!(project.run(&["check", &path]).status, 0, "{name}");
    }
}

#[test]
fn graph_escapes_names() {
    let project =
        Project::new(&[("a.scm", "(define (|a\"<b>&| f) (f))\n(|a\"<b>&| (lambda () 1))")]);
    let dot = r#"digraph calls {
  rankdir=LR;
  node [shape=box, style=rounded];
  n0 [label="top level"];
  n1 [label="|a\"<b>&amp;|"];
  n2 [label="λ\nline 2"];
  n0 -> n1;
  n1 -> n2 [style=dashed];
}
"#;
    assert_eq!(project.run(&["graph", "a.scm"]).stdout, dot);
    let mermaid = r##"flowchart LR
  n0("top level")
  n1("#124;a#34;#60;b#62;#38;#124;")
  n2("λ<br>line 2")
  n0 --> n1
  n1 -.-> n2
"##;
    assert_eq!(project.run(&["graph", "a.scm", "--format", "mermaid"]).stdout, mermaid);
}
