//! Many files, some of them open, as they and the settings change.

use schemeflow_tests::{Client, Project, apply_edits};
use serde_json::{Value, json};

use crate::{codes, literals};

const MAIN: &str =
    "#lang racket/base\n(require \"lib.rkt\")\n(define result (pick 1))\n(list result)\n";
const LIBRARY: &str = "#lang racket/base\n(provide pick)\n(define (pick item) 'first)\n";

/// Waits until the server has said something new of a buffer, often enough for a test to hold.
fn eventually(client: &mut Client, uri: &str, holds: impl Fn(&mut Client) -> bool) {
    while !holds(client) {
        client.diagnostics(uri);
    }
}

#[test]
fn an_open_buffer_hides_its_file_until_it_is_closed() {
    let project = Project::new(&[("main.rkt", MAIN), ("lib.rkt", LIBRARY)]);
    let (main, library) = (project.uri("main.rkt"), project.uri("lib.rkt"));
    let mut client = Client::start_in(&project);
    client.open(&main, MAIN);
    assert_eq!(literals(&mut client, &main, "result"), ["first"]);
    client.open(&library, &LIBRARY.replace("first", "second"));
    assert_eq!(literals(&mut client, &main, "result"), ["second"]);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": library } }));
    assert_eq!(literals(&mut client, &main, "result"), ["first"]);
}

#[test]
fn a_change_that_the_client_reports_shows_at_once() {
    let project = Project::new(&[("main.rkt", MAIN)]);
    let watching =
        json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut client =
        Client::start_with(json!({ "rootUri": project.uri(""), "capabilities": watching }));
    let registered = client.notification("client/registerCapability", |_| true);
    assert_eq!(registered["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    let main = project.uri("main.rkt");
    client.open(&main, MAIN);
    assert_eq!(client.diagnostics(&main).len(), 1, "the import is missing");
    for (kind, word) in [(1, "first"), (2, "second")] {
        project.write("lib.rkt", LIBRARY.replace("first", word));
        let changes = json!([{ "uri": project.uri("lib.rkt"), "type": kind }]);
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
        assert_eq!(literals(&mut client, &main, "result"), [word]);
    }
}

#[test]
fn a_client_that_pulls_is_told_when_an_import_changes() {
    let project = Project::new(&[("main.rkt", MAIN), ("lib.rkt", LIBRARY)]);
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "workspace": { "diagnostics": { "refreshSupport": true } },
        "experimental": { "schemeflowStatus": true },
    });
    let mut client = Client::start_with(json!({ "capabilities": capabilities }));
    let main = project.uri("main.rkt");
    client.open(&main, MAIN);
    client.notification("schemeflow/status", |status| status["state"] == "done");
    client.open(&project.uri("lib.rkt"), &LIBRARY.replace("pick item", "pick"));
    client.notification("workspace/diagnostic/refresh", |_| true);
    let report =
        client.request("textDocument/diagnostic", json!({ "textDocument": { "uri": main } }));
    assert_eq!(report["items"][0]["range"]["start"]["line"], 2);
}

#[test]
fn a_library_shows_the_values_of_an_importer_that_is_not_open() {
    let project = Project::new(&[("main.rkt", MAIN), ("lib.rkt", LIBRARY)]);
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let mut client =
        Client::start_with(json!({ "rootUri": project.uri(""), "capabilities": capabilities }));
    let library = project.uri("lib.rkt");
    client.open(&library, LIBRARY);
    while !literals(&mut client, &library, "item").contains(&"1".to_owned()) {
        client.notification("workspace/inlayHint/refresh", |_| true);
    }
}

#[test]
fn a_change_that_nobody_reports_is_noticed() {
    let project = Project::new(&[("main.rkt", MAIN), ("lib.rkt", LIBRARY)]);
    let (mut client, main) = (Client::start(), project.uri("main.rkt"));
    client.open(&main, MAIN);
    assert_eq!(literals(&mut client, &main, "result"), ["first"]);
    project.write("lib.rkt", LIBRARY.replace("first", "second"));
    eventually(&mut client, &main, |client| literals(client, &main, "result") == ["second"]);
}

#[test]
fn a_loaded_file_is_part_of_a_loader_that_is_far_away_and_not_open() {
    let helper = "(define (twice n) (list n))\n";
    let project = Project::new(&[
        ("app/main.scm", "(load \"../lib/deep/helper.scm\")\n(twice 21)\n"),
        ("lib/deep/helper.scm", helper),
        ("ignored/old.scm", "(load \"../lib/deep/helper.scm\")\n(twice 0)\n"),
        (".gitignore", "ignored/\n"),
    ]);
    let (mut client, uri) = (Client::start_in(&project), project.uri("lib/deep/helper.scm"));
    client.open(&uri, helper);
    eventually(&mut client, &uri, |client| literals(client, &uri, "n))") == ["21"]);
}

#[test]
fn settings_take_effect_without_a_restart() {
    let project = Project::new(&[(
        "vendor/colours.sld",
        "(define-library (colours) (export best) (import (scheme base)) (begin (define (best) 'red)))",
    )]);
    let uri = "untitled:main";
    let capabilities = json!({ "workspace": { "configuration": true } });
    let options = json!({ "libraryPaths": [project.path("vendor")] });
    let mut client = Client::start_with(
        json!({ "capabilities": capabilities, "initializationOptions": options }),
    );
    client.open(uri, "(import (scheme base) (colours))\n(define colour (best))\n(list colour)");
    assert_eq!(literals(&mut client, uri, "colour"), ["red"]);

    let settings = json!({ "schemeflow": { "libraryPaths": [] } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert_eq!(literals(&mut client, uri, "colour"), ["unknown"]);

    client.configuration = options;
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    eventually(&mut client, uri, |client| literals(client, uri, "colour") == ["red"]);
}

#[test]
fn a_wrong_setting_is_named_and_ignored() {
    let options = json!({ "dialect": "lisp", "diagnostics.mayFail": "yes", "marks": 1 });
    let mut client =
        Client::start_with(json!({ "capabilities": {}, "initializationOptions": options }));
    for expected in [
        "The setting schemeflow.dialect is ignored: `lisp` is none of scheme, r6rs, guile, racket",
        "The setting schemeflow.diagnostics.mayFail is ignored: invalid type: string \"yes\", expected a boolean",
    ] {
        assert_eq!(client.notification("window/showMessage", |_| true)["message"], expected);
    }
}

#[test]
fn quick_fixes_mend_and_silence_a_warning() {
    let (mut client, uri) = (Client::start(), "untitled:fix");
    let text = "(import (scheme base))\r\n(define (f items)\r\n  (lenght items))\r\n(f '())\r\n";
    client.open(uri, text);
    let diagnostics = client.diagnostics(uri);
    assert_eq!(codes(&diagnostics), ["unbound-name"]);
    let context = json!({ "diagnostics": [], "only": ["quickfix"] });
    let range = &diagnostics[0]["range"];
    let params = json!({ "textDocument": { "uri": uri }, "range": range, "context": context });
    let actions = client.request("textDocument/codeAction", params);
    let edited = |action: &Value| apply_edits(text, &action["edit"]["documentChanges"][0]["edits"]);
    assert_eq!(actions[0]["edit"]["documentChanges"][0]["textDocument"]["version"], 1);
    assert_eq!(edited(&actions[0]), text.replace("lenght", "length"));
    let silenced = edited(&actions[1]);
    assert_eq!(silenced, text.replace("  (len", "  ;; schemeflow: ignore unbound-name\r\n  (len"));
    client.replace(uri, text, &silenced);
    assert_eq!(client.diagnostics(uri), [] as [Value; 0]);
}

#[cfg(unix)]
#[test]
fn a_folder_that_is_opened_through_a_link_keeps_that_name() {
    let project = Project::new(&[("real/main.rkt", MAIN), ("real/lib.rkt", LIBRARY)]);
    std::os::unix::fs::symlink("real", project.path("link")).unwrap();
    let mut client =
        Client::start_with(json!({ "rootUri": project.uri("link"), "capabilities": {} }));
    let main = project.uri("link/main.rkt");
    client.open(&main, MAIN);
    let definition = client.at("textDocument/definition", &main, "pick").to_string();
    assert!(definition.contains(&project.uri("link/lib.rkt")), "{definition}");
}
