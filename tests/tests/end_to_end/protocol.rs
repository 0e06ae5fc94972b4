//! What odd clients and broken messages do to the server.

use std::io::Write;
use std::process::Command;

use schemeflow_tests::{Client, binary};
use serde_json::{Value, json};

use crate::{codes, literals};

const URI: &str = "untitled:Untitled-1";
const PROGRAM: &str = "(define answer 42)\n(display answer)\n";

fn assert_serves(client: &mut Client) {
    client.open("untitled:after", PROGRAM);
    assert_eq!(literals(client, "untitled:after", "answer"), ["42"]);
}

#[test]
fn shutdown_takes_any_parameters_and_exit_needs_no_end_of_input() {
    for params in [Value::Null, json!({}), json!([])] {
        let mut client = Client::start();
        assert_eq!(client.request("shutdown", params.clone()), Value::Null);
        client.notify("exit", params);
        assert_eq!(client.exit_status(), Some(0));
    }
}

#[test]
fn exit_without_shutdown_has_status_1() {
    let mut client = Client::start();
    client.send(json!({ "method": "exit" }));
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn the_server_ends_when_the_editor_goes_away() {
    let mut client = Client::start();
    assert_serves(&mut client);
    drop(client.process().stdin.take());
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn a_request_before_initialize_is_refused() {
    let mut client = Client::spawn(Command::new(binary()).args(["lsp", "--stdio"]));
    let id = client.send_request("textDocument/codeAction", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32002);
}

#[test]
fn odd_parameters_do_not_fail_initialize() {
    let capabilities =
        json!({ "textDocument": { "hover": { "contentFormat": ["html"] } }, "window": [] });
    for params in
        [json!({}), json!({ "rootUri": "", "processId": "1", "capabilities": capabilities })]
    {
        assert_serves(&mut Client::start_with(params));
    }
}

#[test]
fn unknown_requests_are_answered() {
    let mut client = Client::start();
    for method in ["$/unknown", "textDocument/unknown"] {
        let id = client.send_request(method, json!({}));
        assert_eq!(client.response(id)["error"]["code"], -32601);
    }
}

#[test]
fn a_malformed_message_costs_only_itself() {
    let mut client = Client::start();
    let bodies: [(&[u8], i64); 4] =
        [(b"{not json", -32700), (b"", -32700), (b"[1]", -32600), (br#"{"id":7}"#, -32600)];
    for (body, code) in bodies {
        client.send_body(body);
        assert_eq!(client.take(|it| it.get("error").is_some())["error"]["code"], code);
    }
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    let input = client.process().stdin.as_mut().unwrap();
    input.write_all(b"noise\r\n\r\nContent-Length: many\r\n\r\n{}").unwrap();
    assert_serves(&mut client);
}

#[test]
fn half_a_surrogate_pair_keeps_its_column() {
    let mut client = Client::start();
    let text = r#"\"\ud83d\ud83d\ude00\\ud83d\" )"#;
    let document =
        format!(r#"{{"uri":"{URI}","languageId":"scheme","version":1,"text":"{text}"}}"#);
    let method = "textDocument/didOpen";
    let body = format!(
        r#"{{"jsonrpc":"2.0","method":"{method}","params":{{"textDocument":{document}}}}}"#
    );
    client.send_body(body.as_bytes());
    let published = client.notification("textDocument/publishDiagnostics", |_| true);
    let last = published["diagnostics"].as_array().unwrap().last().unwrap();
    assert_eq!(last["range"]["start"], json!({ "line": 0, "character": 12 }));
}

#[test]
fn each_answer_is_for_the_text_as_of_its_request() {
    let mut client = Client::start();
    client.open(URI, PROGRAM);
    let mut asked = Vec::new();
    for number in 10..60 {
        client.change(URI, 15..17, &number.to_string());
        asked.push((client.send_request("schemeflow/flow", client.place(URI, "answer")), number));
    }
    for (id, number) in asked {
        assert_eq!(client.response(id)["result"]["values"][0]["literal"], number.to_string());
    }
}

#[test]
fn columns_count_in_the_encoding_that_the_client_prefers() {
    for (encoding, column) in [("utf-8", 9), ("utf-16", 6), ("utf-32", 5)] {
        let general = json!({ "positionEncodings": ["ebcdic", encoding, "utf-16"] });
        let mut client = Client::start_with(json!({ "capabilities": { "general": general } }));
        assert_eq!(client.offers["capabilities"]["positionEncoding"], encoding);
        client.open(URI, ";\u{c}\u{2028}\r\"é😀\" )\r\n1");
        let [start, end] = [column, column + 1].map(|it| json!({ "line": 1, "character": it }));
        let range = json!({ "start": start, "end": end });
        assert_eq!(client.diagnostics(URI)[0]["range"], range);

        let change = json!({ "range": range, "text": "" });
        let document = json!({ "uri": URI, "version": 2 });
        let params = json!({ "textDocument": document, "contentChanges": [change] });
        client.notify("textDocument/didChange", params);
        let published = client.notification("textDocument/publishDiagnostics", |_| true);
        assert_eq!((&published["version"], &published["diagnostics"]), (&json!(2), &json!([])));
    }
}

#[test]
fn places_that_do_not_exist_are_no_fault() {
    let mut client = Client::start();
    client.open(URI, PROGRAM);
    for (uri, line, character) in
        [(URI, 0, 9999), (URI, 9999, 0), ("file:///never/opened.scm", 0, 0)]
    {
        let position = json!({ "line": line, "character": character });
        let params = json!({ "textDocument": { "uri": uri }, "position": position });
        client.request("textDocument/hover", params);
    }
    assert_serves(&mut client);
}

#[test]
fn a_uri_comes_back_as_the_client_spelled_it() {
    let mut client = Client::start();
    for uri in ["file:///d%3A/my%20work/a.rkt", "untitled:Untitled-2", "vscode-vfs://host/a.scm"] {
        client.open(uri, PROGRAM);
        assert_eq!(client.diagnostics(uri), [] as [Value; 0]);
        let definition = client.at("textDocument/definition", uri, "answer").to_string();
        assert!(definition.contains(uri), "{definition}");
    }
}

#[test]
fn a_client_that_pulls_diagnostics_is_sent_none() {
    let capabilities = json!({
        "textDocument": { "diagnostic": {} },
        "experimental": { "schemeflowStatus": true },
    });
    let mut client = Client::start_with(json!({ "capabilities": capabilities }));
    client.open(URI, "(display 1");
    let report =
        client.request("textDocument/diagnostic", json!({ "textDocument": { "uri": URI } }));
    assert_eq!(codes(report["items"].as_array().unwrap()), ["unclosed-bracket"]);
    for state in ["analysing", "done"] {
        let status = client.notification("schemeflow/status", |_| true);
        assert_eq!(status, json!({ "uri": URI, "version": 1, "state": state }));
    }
    assert_eq!(client.received, [] as [Value; 0]);
}

#[test]
fn closing_a_buffer_withdraws_its_diagnostics() {
    let mut client = Client::start();
    client.open(URI, "(display 1");
    assert_eq!(codes(&client.diagnostics(URI)), ["unclosed-bracket"]);
    client.notify("textDocument/didClose", json!({ "textDocument": { "uri": URI } }));
    let published = client.notification("textDocument/publishDiagnostics", |_| true);
    assert_eq!(published["diagnostics"], json!([]));
}
